//! Goes through the neighbours of a short text that has reached new code, as chance would not.
//!
//! A parser is likeliest to read too far where its text ends early, and to go on if the byte that it
//! has turned down is another.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::api::{Api, Extent, Input};
use super::run::Observer;
use super::script::{Argument, Call};

/// Only so many bytes of a text are looked at.
const LONGEST: usize = 32;

/// The way that the last call of a run has taken through the user's code.
#[derive(Default, PartialEq)]
pub struct Way(u64);

impl Observer for Way {
    fn began(&mut self, _: usize, _: u32) {
        self.0 = 0;
    }

    fn moved(&mut self, place: u32) {
        self.0 = FxBuildHasher.hash_one((self.0, place));
    }
}

pub struct Texts {
    /// One of each class that a parser may tell apart.
    alphabet: Vec<u8>,
    /// A call that stands alone, and the parameter of its text.
    calls: Vec<(Call, usize)>,
    /// Each with its length, so that the shortest come first, and its place among the calls.
    waiting: BTreeSet<(usize, Vec<u8>, usize)>,
    known: BTreeSet<(usize, Vec<u8>)>,
}

fn text_of(api: &Api, entry: usize, ends: &[Extent]) -> Option<usize> {
    let is_text =
        |it: &Input| matches!(it, Input::Data { stride: 1, extent } if ends.contains(extent));
    api.entries[entry].params.iter().position(|param| is_text(&param.1))
}

/// The end of a string is more forgiving than that of a buffer. So this is a function like `entry`
/// that takes a length, if there is one.
pub fn strictest(api: &Api, entry: usize) -> usize {
    let is_like = |other: &usize| {
        let (own, other) = (&api.entries[entry], &api.entries[*other]);
        own.result.is_some() && own.result == other.result && other.takes().next().is_none()
    };
    let mut all = [entry].into_iter().chain((0..api.entries.len()).filter(is_like));
    all.find(|it| text_of(api, *it, &[Extent::Length]).is_some()).unwrap_or(entry)
}

impl Texts {
    /// `characters` are those that the library mentions.
    pub fn new(characters: &[u8]) -> Texts {
        let signs = characters.iter().copied().filter(|it| !it.is_ascii_alphanumeric());
        let alphabet: BTreeSet<_> = signs.chain(*b"a1 ").collect();
        let (calls, waiting, known) = Default::default();
        Texts { alphabet: alphabet.into_iter().collect(), calls, waiting, known }
    }

    /// Queues the neighbours of the text of `call`, for `strict` to be called on. `way` runs a call.
    pub fn add(&mut self, api: &Api, call: &Call, strict: Call, mut way: impl FnMut(Call) -> Way) {
        let ends = [Extent::Length, Extent::Terminator];
        let [Some(param), Some(place)] = [call, &strict].map(|it| text_of(api, it.entry, &ends))
        else {
            return;
        };
        let Argument::Bytes(text) = &call.arguments[param] else { return };
        let mut way_of = |length: usize| {
            let mut call = Call { failing: None, ..call.clone() };
            call.arguments[param] = Argument::Bytes(text[..length].into());
            way(call)
        };
        // The shortest start that goes the same way is all that was looked at.
        let (mut low, mut high) = (0, text.len().min(LONGEST));
        let whole = way_of(high);
        while low < high {
            let middle = (low + high) / 2;
            if way_of(middle) == whole { high = middle } else { low = middle + 1 }
        }
        let cuts = (1..=high).map(|length| text[..length].to_vec());
        let stems = [high.checked_sub(1), Some(high).filter(|it| *it == text.len())];
        let stems = stems.into_iter().flatten().filter(|_| high < LONGEST);
        let others = stems.flat_map(|stem| {
            self.alphabet.iter().map(move |last| [&text[..stem], &[*last]].concat())
        });
        let new = cuts.chain(others).filter(|it| self.known.insert((strict.entry, it.clone())));
        self.waiting.extend(new.map(|text| (text.len(), text, self.calls.len())));
        self.calls.push((Call { failing: None, ..strict }, place));
    }

    pub fn pop(&mut self) -> Option<Call> {
        let (_, text, at) = self.waiting.pop_first()?;
        let (mut call, param) = self.calls[at].clone();
        call.arguments[param] = Argument::Bytes(text);
        Some(call)
    }
}
