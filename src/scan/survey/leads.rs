//! Changes a script so that a comparison which it has met goes the other way.
//!
//! Where the library has compared something that the script passes with something that it wants,
//! the one is replaced by the other. That gets past magic numbers, keywords and checksums.

use std::collections::BTreeMap;

use super::api::{Api, Extent, Input};
use super::invent::{LARGEST_NUMBER, LONGEST_DATA};
use super::script::{Argument, Call, Script};
use crate::evidence::interpreter::{Comparison, Datum};

/// From how many scripts one comparison is tried, and how often all those at one place.
const TRIES: u8 = 2;
const TRIES_A_PLACE: u8 = 40;
/// How many changes are made for one comparison, and for one script.
const VARIANTS: usize = 5;
const VARIANTS_A_SCRIPT: usize = 48;

#[derive(Default)]
pub struct Leads {
    tries: BTreeMap<(u32, Datum), u8>,
    places: BTreeMap<u32, u8>,
}

impl Leads {
    /// `all` are the comparisons of `script`, each with its call.
    pub fn follow(
        &mut self,
        api: &Api,
        script: &Script,
        all: Vec<(usize, Comparison)>,
    ) -> Vec<Script> {
        let mut scripts = Vec::new();
        for (last, Comparison { place, wanted, seen }) in all.into_iter().rev() {
            let place = place ^ api.entries[script[last].entry].salt();
            let tries = self.tries.entry((place, wanted.clone())).or_default();
            let here = self.places.entry(place).or_default();
            if wanted == seen {
                *tries = TRIES;
            }
            if *tries >= TRIES || *here >= TRIES_A_PLACE || scripts.len() >= VARIANTS_A_SCRIPT {
                continue;
            }
            let changed = script[..=last].iter().enumerate().rev().flat_map(|(index, call)| {
                variants(api, call, &seen, &wanted).into_iter().map(move |call| (index, call))
            });
            let changed: Vec<_> = changed.take(VARIANTS).collect();
            if !changed.is_empty() {
                (*tries, *here) = (*tries + 1, *here + 1);
            }
            for (index, call) in changed {
                let mut script = script.clone();
                script[index] = call;
                scripts.extend((!scripts.contains(&script)).then_some(script));
            }
        }
        scripts
    }
}

/// `call` with `wanted` in one of the places where it has `seen`.
fn variants(api: &Api, call: &Call, seen: &Datum, wanted: &Datum) -> Vec<Call> {
    let (mut calls, mut own) = (Vec::new(), call.clone());
    for position in call.positions() {
        let arguments: Vec<_> = match (api.input(call, position), &*own.at(position)) {
            (Input::Number { values, .. }, Argument::Number(number))
                if values.is_empty() && *seen == Datum::Number(*number) =>
            {
                beside(*number, wanted).map(Argument::Number).into_iter().collect()
            }
            (Input::Data { stride: 1, extent }, Argument::Bytes(bytes)) => {
                let all = rewritten(bytes, seen, wanted, *extent != Extent::Length);
                all.into_iter().map(Argument::Bytes).collect()
            }
            _ => Vec::new(),
        };
        for argument in arguments {
            let mut call = call.clone();
            *call.at(position) = argument;
            calls.push(call);
        }
    }
    if !call.input.is_empty() {
        let inputs = rewritten(&call.input, seen, wanted, false);
        calls.extend(inputs.into_iter().map(|input| Call { input, ..call.clone() }));
    }
    calls
}

/// What is to stand for `number`. A bound is reached first, and passed from there.
fn beside(number: i64, wanted: &Datum) -> Option<i64> {
    let other = match *wanted {
        Datum::Bound(bound) if bound == number => bound.saturating_add(1),
        Datum::Bound(other) | Datum::Number(other) => other,
        Datum::Text(_) => return None,
    };
    (i128::from(other).abs() <= LARGEST_NUMBER).then_some(other)
}

/// `bytes` with `wanted` where they last and first have `seen`, or of that length.
fn rewritten(bytes: &[u8], seen: &Datum, wanted: &Datum, has_terminator: bool) -> Vec<Vec<u8>> {
    let padded = [bytes, &[0][..has_terminator.into()]].concat();
    let places = |part: &[u8]| {
        let mut all = (0..padded.len()).filter(|at| padded[*at..].starts_with(part));
        [all.next_back(), all.next()].into_iter().flatten()
    };
    let replaced = |old: &[u8], new: &[u8]| -> Vec<_> {
        let rest = |at: usize| &bytes[bytes.len().min(at + old.len())..];
        places(old).map(|at| [&bytes[..at], new, rest(at)].concat()).collect()
    };
    let mut all = match (seen, wanted) {
        (Datum::Text(seen), Datum::Text(wanted)) if seen.is_empty() => {
            vec![[bytes, wanted].concat()]
        }
        (Datum::Text(seen), Datum::Text(wanted)) => {
            let mut starts = (1..=seen.len()).rev().map(|length| replaced(&seen[..length], wanted));
            starts.find(|all| !all.is_empty()).unwrap_or_default()
        }
        (Datum::Number(seen), Datum::Number(wanted) | Datum::Bound(wanted)) => {
            let fits = |width: &usize| {
                let range = -(1 << (8 * width - 1))..1 << (8 * width);
                range.contains(seen) && range.contains(wanted)
            };
            let Some(width) = [1, 2, 4].into_iter().find(fits) else { return Vec::new() };
            let [mut old, mut new] = [seen, wanted].map(|it| it.to_le_bytes()[..width].to_vec());
            let mut all = replaced(&old, &new);
            [&mut old, &mut new].into_iter().for_each(|bytes| bytes.reverse());
            all.extend(if width > 1 { replaced(&old, &new) } else { Vec::new() });
            all
        }
        _ => Vec::new(),
    };
    if *seen == Datum::Number(bytes.len() as i64)
        && let Some(length) = beside(bytes.len() as i64, wanted).filter(|it| *it > 0)
    {
        let filled = bytes.iter().copied().chain((b'a'..=b'z').cycle());
        all.insert(0, filled.take(length as usize).collect());
    }
    all.retain(|bytes| bytes.len() <= LONGEST_DATA);
    all
}
