//! Rule (unfold): replaces the first pending predicate by its branches, and replays its atoms.

use std::cell::RefCell;
use std::rc::Rc;

use super::constants::initial;
use super::machine::Machine;
use super::{Block, BlockId, Failure, Formula, Halt, Mode, State, Value};
use crate::chc::{Operand, Site, System};
use crate::smt::Interval;

/// Where unfolding has got to.
#[derive(Debug)]
pub enum Progress {
    /// At the start of a loop, a join or a function that may have a summary.
    Paused,
    /// The state is gone, and these cover it.
    Split(Vec<State>),
    /// The summarised call has returned.
    Returned,
    /// The run is over, with no error.
    Ended,
    /// The state has this error status; a proof must show that it has no model.
    Failed(Failure, Site),
}

/// The rules, for the clauses of one program.
pub struct Logic<'s> {
    pub system: &'s System,
    /// The read-only globals, which no formula needs to repeat.
    constants: Vec<Option<Rc<Block>>>,
    /// Which predicates have been unfolded.
    pub entered: RefCell<Vec<bool>>,
}

impl<'s> Logic<'s> {
    pub fn new(system: &'s System) -> Self {
        let constants = system
            .globals
            .iter()
            .map(|global| global.read_only.then(|| initial(global, system)))
            .collect();
        Logic { system, constants, entered: vec![false; system.predicates.len()].into() }
    }

    /// How many names mean the same in every formula.
    pub fn globals(&self) -> u32 {
        self.sealed().index + 1
    }

    pub fn is_global(&self, id: BlockId) -> bool {
        id.depth == 0 && id.index < self.globals()
    }

    pub fn constant(&self, id: BlockId) -> Option<&Rc<Block>> {
        self.constants.get(id.index as usize).filter(|_| id.depth == 0)?.as_ref()
    }

    /// The state in which the program starts.
    pub fn query(&self, mode: Mode) -> State {
        let mut state = self.state(&Formula::default(), false);
        state.form.mode = mode;
        let writable = self.system.globals.iter().zip(0..).filter(|(global, _)| !global.read_only);
        state.form.heap.blocks = writable
            .map(|(global, index)| (BlockId::top(index), initial(global, self.system)))
            .collect();
        self.machine(&mut state).push(
            self.system.functions[self.system.start.index()].entry,
            Vec::new(),
            None,
        );
        state
    }

    /// The states of `formula`.
    pub fn state(&self, formula: &Formula, in_summary: bool) -> State {
        let (mut state, checks) =
            (State::of(formula, self.globals(), in_summary), self.system.checks);
        (state.minds_losses, state.pure.tracks_unset) =
            (checks.leaks || checks.cleanup, checks.uninit);
        self.assume_finite(&mut state);
        state
    }

    /// Where memory is finite, no block or list is larger than it.
    pub(super) fn assume_finite(&self, state: &mut State) {
        let Some(limit) = self.system.memory_limit else { return };
        let (heap, fits) = (&state.form.heap, Interval::new(0, limit));
        let sizes = heap.blocks.values().filter(|block| block.is_heap()).map(|block| &block.size);
        let counts = heap.segments.values().filter_map(|segment| segment.size.as_ref());
        sizes.chain(counts).for_each(|size| state.pure.facts.assume(&size.within(&fits)));
    }

    pub(super) fn machine<'m>(&'m self, state: &'m mut State) -> Machine<'m, 's> {
        Machine { logic: self, system: self.system, state }
    }

    /// The value of an operand of the first pending predicate.
    pub fn operand(&self, state: &mut State, operand: &Operand) -> Value {
        self.machine(state).read(operand)
    }

    /// Where `state` is in the source.
    pub fn site(&self, state: &State) -> Site {
        let Some(frame) = state.form.stack.last() else { return self.system.predicates[0].site };
        let predicate = self.system.predicate(frame.predicate);
        match predicate.atoms.get(frame.position) {
            _ if frame.position == 0 => predicate.site,
            Some(atom) => atom.1,
            None => predicate.tail.1,
        }
    }

    /// Unfolds up to the next pause, case split or end.
    pub fn unfold(&self, state: &mut State) -> Progress {
        loop {
            if let Some(progress) = self.step(state) {
                return progress;
            }
        }
    }

    /// Replays one atom, or takes one branch.
    #[inline]
    pub fn step(&self, state: &mut State) -> Option<Progress> {
        if state.facts().is_absurd() {
            return Some(Progress::Split(Vec::new()));
        }
        if let Some((failure, site)) = &state.doom {
            return Some(Progress::Failed(failure.clone(), *site));
        }
        let Some(frame) = state.form.stack.last() else { return Some(Progress::Returned) };
        let predicate = self.system.predicate(frame.predicate);
        let (atom, known_symbols) = (predicate.atoms.get(frame.position), state.pure.symbols);
        let mut machine = self.machine(state);
        let (attempt, site) = match atom {
            Some((atom, site)) => (machine.atom(predicate, atom, *site).map(|()| None), *site),
            None => (machine.tail(&predicate.tail.0), predicate.tail.1),
        };
        Some(match attempt {
            // Only an atom or a return has risks, and neither pauses.
            Ok(_) if !state.risks.is_empty() => Progress::Split(state.face_risks(site)),
            Ok(progress) => return progress,
            // Trying again would make up new symbols, and split for ever.
            Err(Halt::Split(formula))
                if formula.symbols().iter().any(|symbol| symbol.index >= known_symbols) =>
            {
                Progress::Failed(
                    Failure::Unsupported(
                        "a decision on an indeterminate value or an address".into(),
                    ),
                    site,
                )
            }
            Err(Halt::Split(formula)) => Progress::Split(state.clone().split(&formula)),
            Err(Halt::Open(end)) => Progress::Split(state.open(end)),
            Err(Halt::Element(id, index)) => Progress::Split(state.open_element(id, &index)),
            Err(Halt::Either(values)) => {
                let with = |value| {
                    let mut state = state.clone();
                    self.machine(&mut state).complete(Some(value));
                    state
                };
                Progress::Split(values.into_iter().map(with).collect())
            }
            Err(Halt::Fail(failure)) => Progress::Failed(failure, site),
            Err(Halt::Force(id)) => {
                let call = state.form.heap.deferred.remove(&id)?;
                self.machine(state).push(call.predicate, call.args, Some(id));
                return None;
            }
        })
    }
}
