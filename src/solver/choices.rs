//! Turns the model of a path into inputs for the interpreter.

use rustc_hash::FxHashMap;

use crate::chc::Site;
use crate::evidence::inputs::Inputs;
use crate::logic::{BlockId, Choice, Int, Logic, State};
use crate::smt::{Model, Term};

/// The choices of the path to `state`, as `model` makes them.
pub fn inputs(logic: &Logic, state: &State, model: &Model) -> Inputs {
    let bits = |int: &Int| model.bits(&int.term, int.bits);
    let globals = logic
        .system
        .globals
        .iter()
        .zip(0..)
        .map(|(global, index)| (BlockId::top(index), (global.site, 0)));
    let (mut inputs, mut origins): (Inputs, FxHashMap<BlockId, (Site, u32)>) =
        (Inputs::default(), globals.collect());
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
                let (Some((site, count)), Some(start)) =
                    (origins.get(block), Term::int(model.value(offset)).small())
                else {
                    continue;
                };
                for (byte, offset) in bits(int)
                    .to_le_bytes()
                    .into_iter()
                    .take(usize::from(int.bits / 8))
                    .zip(start as u64..)
                {
                    inputs.bytes.entry((*site, *count, offset)).or_insert(byte);
                }
            }
        }
    }
    inputs
}
