//! Turns the model of a path into inputs for the interpreter.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::chc::Site;
use crate::evidence::inputs::{Form, Inputs};
use crate::logic::{BlockId, Choice, Int, Logic, State};
use crate::smt::{Model, Term};

/// What is loaded from further into a filling is left to chance.
const LONGEST_FILLING: u64 = 1 << 20;

/// Bytes that have got any values, and those of them that were loaded, by distance from the start.
struct Filling {
    block: BlockId,
    range: Range<u64>,
    loaded: BTreeMap<u64, u8>,
}

impl Filling {
    fn text(&self) -> Option<Vec<u8>> {
        let last = *self.loaded.range(..LONGEST_FILLING).next_back()?.0;
        Some((0..=last).map(|at| self.loaded.get(&at).copied().unwrap_or(0)).collect())
    }
}

/// The choices of the path to `state`, as `model` makes them.
pub fn inputs(logic: &Logic, state: &State, model: &Model) -> Inputs {
    let bits = |int: &Int| model.bits(&int.term, int.bits);
    let number = |term: &Term| model.bits(term, 64) as u64;
    let bytes = |offset: &Term, int: &Int| {
        let bytes = bits(int).to_le_bytes().into_iter().take(usize::from(int.bits / 8));
        bytes.zip(number(offset)..=u64::MAX)
    };
    let globals = logic.system.globals.iter().zip(0..);
    let mut origins: FxHashMap<BlockId, (Site, u32)> =
        globals.map(|(global, index)| (BlockId::top(index), (global.site, 0))).collect();
    let (mut inputs, mut fillings) = (Inputs::default(), Vec::new());
    let mut counts: FxHashMap<Site, u32> = FxHashMap::default();
    for choice in state.choices.reverse().iter() {
        match choice {
            Choice::Input(site, int) => inputs.values.entry(*site).or_default().push(bits(int)),
            Choice::Allocation(site, block) => {
                let count = counts.entry(*site).or_default();
                origins.insert(*block, (*site, *count));
                *count += 1;
            }
            Choice::Bytes(block, offset, int) => {
                let Some(&(site, count)) = origins.get(block) else { continue };
                for (byte, offset) in bytes(offset, int) {
                    inputs.bytes.entry((site, count, offset)).or_insert(byte);
                }
            }
            Choice::Filling(block, offset, length) => {
                let range = number(offset)..number(offset).saturating_add(number(length));
                fillings.push(Filling { block: *block, range, loaded: BTreeMap::new() });
            }
            Choice::Load(block, offset, int) => {
                for (byte, at) in bytes(offset, int) {
                    let covers = |it: &&mut Filling| it.block == *block && it.range.contains(&at);
                    if let Some(filling) = fillings.iter_mut().rfind(covers) {
                        filling.loaded.entry(at - filling.range.start).or_insert(byte);
                    }
                }
            }
        }
    }
    inputs.texts.insert(Form::Filling, fillings.iter().map(Filling::text).collect());
    inputs
}

/// That two loads from one place agree, unless its block was filled in between. The logic leaves
/// that open for bytes that have any values, so a model of the path alone may fit no run.
pub fn agreement(state: &State) -> Term {
    let mut seen: FxHashMap<BlockId, FxHashMap<(Term, u8), &Int>> = FxHashMap::default();
    let mut equations = Vec::new();
    for choice in state.choices.iter() {
        match choice {
            Choice::Filling(block, ..) => _ = seen.remove(block),
            Choice::Load(block, offset, int) => {
                let place = (state.facts().settled(offset), int.bits);
                let later = seen.entry(*block).or_default().insert(place, int);
                equations.extend(later.map(|later| later.equals(int, state.facts())));
            }
            Choice::Input(..) | Choice::Allocation(..) | Choice::Bytes(..) => {}
        }
    }
    Term::all(equations)
}
