//! Looks for bugs by running the program: on small and boundary numbers and on text, and then on
//! variants of the inputs that have taken it somewhere new.

mod corpus;
mod mutation;
mod name;
mod script;
mod shrink;
mod strategy;
#[cfg(test)]
mod tests;
mod text;
mod tidy;
mod vocabulary;

use std::rc::Rc;

use corpus::{Corpus, Sample};
use mutation::Mutator;
use strategy::{Strategy, one_in, seeded};
pub use vocabulary::Vocabulary;

use crate::evidence::interpreter::{Bug, Execution, Interpreter, Run};
use crate::ir::{Program, Site};
use crate::property::Checks;

/// The bytes of our own memory that one run may take.
const ROOM: usize = 64 << 20;
/// The steps after which a run is first looked at. The next look comes after twice as many.
const FIRST_LOOK: u64 = 4_000;
/// More doublings than any run lives to see.
const LEVELS: usize = 48;
/// The runs that are cut short at one level may take one part in so many of all instructions.
const SHARES: u64 = 12;
/// What they may take besides, so that the first runs can already grow.
const HEAD_START: u64 = 8 * FIRST_LOOK;
/// So many runs are made up from nothing before any is varied.
const FIRST_ORIGINALS: u64 = 48;
/// What a variant may take more for each byte of text that it adds.
const STEPS_A_NEW_BYTE: u64 = 50;

/// The same bug or another, as it is best shown and repeated.
pub fn presentable(program: &Program, checks: Checks, bug: Bug) -> Bug {
    name::with_program_name(program, checks, tidy::without_garbage(program, checks, bug))
}

/// A deterministic series of runs. It does not depend on how its budget is handed out.
pub struct Probe<'p> {
    /// `None` once further runs can show nothing new.
    interpreter: Option<Interpreter<'p>>,
    vocabulary: Rc<Vocabulary>,
    corpus: Corpus,
    /// Whether all that was never written reads as zero.
    is_tidy: bool,
    /// So many steps come before any input, and so are the same in all runs.
    prelude: u64,
    /// A run that has taken them.
    after_prelude: Option<Execution>,
    originals: u64,
    variants: u64,
    longest: u64,
    current: Option<Current>,
    /// Instructions spent on originals that were cut short, by how long they were allowed to get.
    wasted: [u64; LEVELS],
    spent: u64,
    /// The part of that which went to variants, in all and until the last discovery.
    varied: u64,
    varied_fruitfully: u64,
    stuck: Option<(u64, Site, String)>,
}

/// The run in progress.
struct Current {
    execution: Execution,
    strategy: Strategy,
    /// The steps that do not count towards its length.
    prelude: u64,
    sort: Sort,
}

#[derive(Clone, Copy)]
enum Sort {
    /// It is next looked at after `FIRST_LOOK << level` steps.
    Original {
        level: usize,
    },
    Variant {
        fuel: u64,
    },
}

impl Current {
    fn length(&self) -> u64 {
        self.execution.steps().saturating_sub(self.prelude)
    }

    /// The length at which it is next looked at.
    fn look(&self) -> u64 {
        match self.sort {
            Sort::Original { level } => FIRST_LOOK << level,
            Sort::Variant { fuel } => fuel,
        }
    }
}

impl<'p> Probe<'p> {
    pub fn new(program: &'p Program, checks: Checks) -> Self {
        Probe {
            interpreter: Interpreter::new(program, checks),
            vocabulary: Rc::new(Vocabulary::of(program)),
            corpus: Corpus::default(),
            is_tidy: false,
            prelude: 0,
            after_prelude: None,
            originals: 0,
            variants: 0,
            longest: 0,
            current: None,
            wasted: [0; LEVELS],
            spent: 0,
            varied: 0,
            varied_fruitfully: 0,
            stuck: None,
        }
    }

    /// Whether there is nothing left to try: the program reads no input and has had its run.
    pub fn is_exhausted(&self) -> bool {
        self.interpreter.is_none()
    }

    /// The first thing that a run reached and that is not modelled, and [`Probe::spent`] by then.
    pub fn stuck(&self) -> Option<&(u64, Site, String)> {
        self.stuck.as_ref()
    }

    /// Instructions spent in all.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// How many runs it has begun, and the instructions of the longest.
    pub fn extent(&self) -> (u64, u64) {
        (self.originals + self.variants, self.longest)
    }

    /// Goes on for about `budget` instructions.
    pub fn run(&mut self, budget: u64) -> Option<Bug> {
        let end = self.spent.saturating_add(budget);
        while self.spent < end {
            let mut current = self.current.take().or_else(|| self.begin())?;
            self.advance(&mut current, end - self.spent)?;
            if !current.execution.has_halted() && current.length() < current.look() {
                self.current = Some(current);
            } else if let Some(bug) = self.judge(&mut current) {
                return Some(bug);
            } else if self.prolong(&mut current) {
                self.current = Some(current);
            } else {
                self.retire(current);
            }
        }
        None
    }

    fn begin(&mut self) -> Option<Current> {
        let interpreter = self.interpreter.as_ref()?;
        let execution =
            self.after_prelude.clone().unwrap_or_else(|| interpreter.start_counting(ROOM));
        let original = self.spent - self.varied;
        // What variants may take, in all and since the last discovery.
        // Text that is made up from nothing seldom gets far into a parser.
        let (most, most_fruitless) = match self.corpus.has_text {
            true => (4 * original, 2 * original),
            false => (2 * original, original / 2),
        };
        let may_vary = self.originals >= FIRST_ORIGINALS
            && !self.corpus.is_empty()
            && self.varied < most
            && self.varied - self.varied_fruitfully < most_fruitless;
        let (mut strategy, sort) = if may_vary { self.variant() } else { self.original() };
        strategy.is_tidy = self.is_tidy;
        Some(Current { execution, strategy, prelude: self.prelude, sort })
    }

    fn original(&mut self) -> (Strategy, Sort) {
        self.originals += 1;
        (Strategy::new(self.originals - 1, &self.vocabulary), Sort::Original { level: 0 })
    }

    fn variant(&mut self) -> (Strategy, Sort) {
        self.variants += 1;
        let rng = &mut seeded(("variant", self.variants));
        let (parent, donor) = (self.corpus.promising(rng), self.corpus.any(rng));
        let script = Mutator::new(&self.vocabulary, &parent, &donor.script, rng).vary();
        let run = if one_in(rng, 8) { donor.run } else { parent.run };
        let growth = if one_in(rng, 8) { 16 } else { 2 };
        let added = script.size().saturating_sub(parent.script.size());
        let fuel = growth * (parent.steps + FIRST_LOOK / 2) + STEPS_A_NEW_BYTE * added;
        (Strategy::following(script, run, &self.vocabulary), Sort::Variant { fuel })
    }

    /// Takes up to `budget` steps towards the next look.
    fn advance(&mut self, current: &mut Current, budget: u64) -> Option<()> {
        let before = current.execution.steps();
        let mut steps = (current.prelude + current.look()).saturating_sub(before).min(budget);
        if !current.strategy.asked {
            // The first run finds out how long the prelude is, and the second keeps its end.
            steps = steps.min(FIRST_LOOK - before % FIRST_LOOK);
            if self.originals == 1 {
                self.prelude = before - before % FIRST_LOOK;
            } else if self.after_prelude.is_none() && before >= self.prelude {
                self.after_prelude = Some(current.execution.clone());
            }
        }
        self.interpreter.as_ref()?.advance(&mut current.execution, &mut current.strategy, steps);
        self.longest = self.longest.max(current.execution.steps());
        self.charge(current, current.execution.steps() - before);
        Some(())
    }

    fn charge(&mut self, current: &Current, instructions: u64) {
        self.spent += instructions;
        if let Sort::Variant { .. } = current.sort {
            self.varied += instructions;
        }
    }

    fn judge(&mut self, current: &mut Current) -> Option<Bug> {
        self.charge(current, current.execution.overhead());
        let interpreter = self.interpreter.as_ref()?;
        match interpreter.judge(&current.execution) {
            Run::Bug(sighting) => {
                let bug = interpreter.trace(sighting, &mut current.strategy);
                return Some(shrink::shrink(interpreter, bug));
            }
            Run::Stuck { site, reason } => _ = self.stuck.get_or_insert((self.spent, site, reason)),
            Run::Ended | Run::Discarded | Run::OutOfFuel => {}
        }
        None
    }

    /// Originals of each length get a like share of the time, so that longer ones are tried as
    /// time goes by and endless ones never take over.
    fn prolong(&mut self, current: &mut Current) -> bool {
        let Sort::Original { level } = current.sort else { return false };
        let share = (self.spent - self.varied) / SHARES + HEAD_START;
        let is_affordable = self.wasted[level + 1] + 2 * current.look() <= share;
        let goes_on = !current.execution.has_halted() && (is_affordable || !current.strategy.asked);
        if goes_on {
            current.sort = Sort::Original { level: level + 1 };
        } else if level > 0 {
            self.wasted[level] += current.length();
        }
        goes_on
    }

    fn retire(&mut self, current: Current) {
        // An endless run must not pass for a long one, or its variants would get ever more fuel.
        let length = match current.execution.has_halted() {
            true => current.length(),
            false => current.execution.last_input().saturating_sub(current.prelude),
        };
        let steps = length + current.execution.overhead();
        self.interpreter.take_if(|_| !current.strategy.asked);
        if let Some(interpreter) = &self.interpreter
            && let Some((run, script)) = current.strategy.into_script()
            && let rivals = current.execution.rivals().clone()
            && self
                .corpus
                .offer(Sample { run, script, steps, rivals }, interpreter.edges(&current.execution))
        {
            self.varied_fruitfully = self.varied;
        }
    }
}
