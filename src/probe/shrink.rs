//! Makes a violating run shorter and its inputs smaller.

use super::ROOM;
use crate::evidence::inputs::Inputs;
use crate::evidence::interpreter::{Bug, Interpreter, Run, Sighting};
use crate::ir::Site;
use crate::ir::arithmetic::{signed, truncate};

/// The instructions that shrinking may take.
const BUDGET: u64 = 300_000;

/// The bug of the shortest violating run that is found near `bug`'s, whatever its kind.
pub fn shrink(interpreter: &Interpreter, bug: Bug) -> Bug {
    let inputs = bug.inputs.clone();
    let mut search = Search { interpreter, inputs, steps: bug.steps + 1, best: None, spent: 0 };
    let mut sites: Vec<_> = bug.drawn.iter().map(|drawn| (drawn.site, drawn.width)).collect();
    sites.sort_unstable();
    sites.dedup();
    if !search.inputs.bytes.is_empty() {
        search.attempt(|inputs| inputs.bytes.clear());
    }
    // Lower values may make more rounds needless, so both are tried twice.
    for _ in 0..2 {
        for &(site, _) in &sites {
            search.drop_values(site);
        }
        for &(site, width) in &sites {
            search.lower_values(site, width);
        }
    }
    match search.best {
        Some(sighting) => interpreter.trace(sighting, &mut &search.inputs),
        None => bug,
    }
}

struct Search<'a, 'p> {
    interpreter: &'a Interpreter<'p>,
    inputs: Inputs,
    /// Within this many steps, `inputs` lead to a violation.
    steps: u64,
    best: Option<Sighting>,
    spent: u64,
}

impl Search<'_, '_> {
    fn has_budget(&self) -> bool {
        self.spent + self.steps <= BUDGET
    }

    /// Keeps a change of the inputs if the run still has a violation and is no longer.
    fn attempt(&mut self, change: impl FnOnce(&mut Inputs)) -> bool {
        if !self.has_budget() {
            return false;
        }
        let mut inputs = self.inputs.clone();
        change(&mut inputs);
        let mut execution = self.interpreter.start(ROOM);
        self.interpreter.advance(&mut execution, &mut &inputs, self.steps);
        self.spent += execution.steps() + execution.overhead() + inputs.bytes.len() as u64;
        let Run::Bug(sighting) = self.interpreter.judge(&execution) else { return false };
        self.steps = self.steps.min(sighting.steps + 1);
        self.inputs = inputs;
        self.best = Some(sighting);
        true
    }

    /// Removes ever shorter stretches of a site's values, which is to say rounds of its loop.
    fn drop_values(&mut self, site: Site) {
        let mut length = self.inputs.values[&site].len();
        while length > 0 {
            let mut start = 0;
            while start + length <= self.inputs.values[&site].len() && self.has_budget() {
                let cut = |values: &mut Vec<u128>| _ = values.drain(start..start + length);
                if !self.attempt(|inputs| _ = inputs.values.entry(site).and_modify(cut)) {
                    start += length;
                }
            }
            length /= 2;
        }
    }

    /// Moves each value towards zero, by bisection.
    fn lower_values(&mut self, site: Site, width: u32) {
        for index in 0..self.inputs.values[&site].len() {
            let works = |search: &mut Self, value: i128| {
                let set = |values: &mut Vec<u128>| values[index] = truncate(value as u128, width);
                search.attempt(|inputs| _ = inputs.values.entry(site).and_modify(set))
            };
            let (mut low, mut high) = (0, signed(self.inputs.values[&site][index], width));
            let held = truncate(high as u128, width);
            // Bisection could step over the smallest values, so they are tried first.
            if (0..held.min(3)).any(|small| works(self, small as i128)) || held <= 3 {
                continue;
            }
            while high.abs_diff(low) > 1 && self.has_budget() {
                let middle = i128::midpoint(low, high);
                if works(self, middle) { high = middle } else { low = middle }
            }
        }
    }
}
