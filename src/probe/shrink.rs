//! Makes a violating run shorter and its inputs smaller.

use super::ROOM;
use crate::evidence::inputs::{Form, Inputs};
use crate::evidence::interpreter::{Bug, Interpreter, Role, Run, Sighting};
use crate::ir::Site;
use crate::ir::arithmetic::{signed, truncate};

/// The instructions that shrinking may take.
const BUDGET: u64 = 300_000;
/// A long text is hard to read, so it may take this many more for each byte of it, up to a limit.
const BUDGET_A_BYTE: u64 = 50_000;
const MOST_FOR_TEXT: u64 = 3_000_000;

/// The bug of the shortest violating run that is found near `bug`'s, whatever its kind.
pub fn shrink(interpreter: &Interpreter, bug: Bug) -> Bug {
    let inputs = bug.inputs.clone();
    let length: usize = inputs.texts.values().flatten().flatten().map(Vec::len).sum();
    let budget = BUDGET + MOST_FOR_TEXT.min(BUDGET_A_BYTE * length as u64);
    let mut search =
        Search { interpreter, inputs, steps: bug.steps + 1, best: None, spent: 0, budget };
    let forms: Vec<Form> = bug.inputs.texts.keys().copied().collect();
    let mut sites: Vec<_> =
        bug.drawn.iter().map(|drawn| (drawn.site, drawn.width, drawn.role)).collect();
    sites.sort_unstable_by_key(|site| site.0);
    sites.dedup_by_key(|site| site.0);
    if !search.inputs.bytes.is_empty() {
        search.attempt(|inputs| inputs.bytes.clear());
    }
    // Lower values may make more rounds needless, so both are tried twice.
    for _ in 0..2 {
        for &form in &forms {
            search.drop_items(|inputs| inputs.texts.get_mut(&form));
        }
        for &(site, ..) in &sites {
            search.drop_items(|inputs| inputs.values.get_mut(&site));
        }
        for &(site, width, role) in &sites {
            // A lower character is no easier to read.
            if !matches!(role, Role::Character | Role::Letter | Role::Delimiter) {
                search.lower_values(site, width);
            }
        }
        for &form in &forms {
            for index in 0..search.inputs.texts[&form].len() {
                search.drop_items(|inputs| inputs.texts.get_mut(&form)?[index].as_mut());
            }
        }
    }
    for &form in &forms {
        (0..search.inputs.texts[&form].len()).for_each(|index| search.simplify_text(form, index));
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
    budget: u64,
}

impl Search<'_, '_> {
    fn has_budget(&self) -> bool {
        self.spent + self.steps <= self.budget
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

    /// Removes ever shorter stretches of a list: rounds of a loop, lines, or characters.
    fn drop_items<T>(&mut self, list: impl Fn(&mut Inputs) -> Option<&mut Vec<T>>) {
        let count = |search: &mut Self| list(&mut search.inputs).map_or(0, |items| items.len());
        let mut length = count(self);
        while length > 0 {
            let mut start = 0;
            while start + length <= count(self) && self.has_budget() {
                let cut = |items: &mut Vec<T>| _ = items.drain(start..start + length);
                if !self.attempt(|inputs| _ = list(inputs).map(cut)) {
                    start += length;
                }
            }
            length /= 2;
        }
    }

    /// Lowers the digits of a text, and makes letters of what cannot be printed.
    fn simplify_text(&mut self, form: Form, index: usize) {
        let text = self.inputs.texts[&form][index].clone().unwrap_or_default();
        for (at, byte) in text.into_iter().enumerate() {
            let simpler: &[u8] = match byte {
                _ if form == Form::Number => &[0, 1][..usize::from(byte.min(2))],
                b'0'..=b'9' => &b"012345678"[..usize::from(byte - b'0')],
                b' '..=b'~' | b'\n' => b"",
                _ => b"a",
            };
            _ = simpler.iter().any(|&byte| {
                self.attempt(|inputs| {
                    let text = inputs.texts.get_mut(&form).and_then(|texts| texts[index].as_mut());
                    text.into_iter().for_each(|text| text[at] = byte);
                })
            });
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
            // It also loses its way where the lowest bits matter, which these keep.
            let short = [3, 5, 8, 12, 16].map(|bits| high % (1 << bits));
            high = short.into_iter().find(|&it| it != high && works(self, it)).unwrap_or(high);
            while high.abs_diff(low) > 1 && self.has_budget() {
                let middle = i128::midpoint(low, high);
                if works(self, middle) { high = middle } else { low = middle }
            }
        }
    }
}
