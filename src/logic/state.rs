//! The formula at a node of the tree.

use std::rc::Rc;

use rpds::List;
use serde::{Deserialize, Serialize};

use super::floats::Floats;
use super::pairs::Read;
use super::pointer_bytes::Spelling;
use super::sequences::Entry;
use super::{
    Attempt, Base, BlockId, Failure, Halt, Heap, Int, Piece, Refusal, Spatial, Value, require,
};
use crate::chc::{PredicateId, Site};
use crate::smt::{Facts, Sort, Symbol, Term};

/// A pending predicate instance, partly replayed.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Frame {
    pub predicate: PredicateId,
    /// The next atom.
    pub position: usize,
    pub values: Vec<Value>,
    /// The stack blocks of this call, oldest first.
    pub locals: Vec<BlockId>,
    /// Set if this is a deferred call, unfolded late: the name of its result.
    pub forcing: Option<BlockId>,
}

/// How a proof treats library functions and arrays. Each way covers every run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    /// Library models run as they are written, and no array becomes a range.
    #[default]
    Plain,
    /// Contracts stand for models, and arrays of pointers and of structs become ranges.
    Contracts,
    /// So do arrays of numbers.
    Elements,
    /// So do the arrays of bytes that the program indexes, and contents get names.
    Values,
}

impl Mode {
    /// Whether it keeps what arrays of numbers hold.
    pub fn minds_numbers(self) -> bool {
        matches!(self, Mode::Elements | Mode::Values)
    }
}

/// Everything of a formula but its pure part.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Form {
    /// In a summary, what the caller knows of the state at entry. Nothing changes these.
    pub ghosts: Vec<Value>,
    /// The last runs first. Empty once a summarised call has returned.
    pub stack: Vec<Rc<Frame>>,
    pub returned: Vec<Value>,
    pub heap: Heap,
    #[serde(default)]
    pub mode: Mode,
}

impl Form {
    /// The results of deferred calls, folded or being unfolded. Unlike any other name, one of
    /// these may turn out to be null or another block.
    pub(super) fn awaited(&self) -> impl Iterator<Item = BlockId> {
        let forcing = self.stack.iter().filter_map(|frame| frame.forcing);
        self.heap.deferred.keys().copied().chain(forcing)
    }

    /// Of a `part` that has been taken from this. A name that nothing defines is not null, so
    /// none may be left behind for the result of a deferred call.
    pub(super) fn require_apart(&self, part: &Heap) -> Result<(), Refusal> {
        let is_shared = part.deferred.keys().any(|id| self.mentions(*id));
        require(!is_shared, "the result of a deferred call is held elsewhere too")
    }
}

/// A companion: the states that fit for some values of its symbols.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Formula {
    pub form: Form,
    pub facts: Vec<Term>,
    /// More facts, which take no part in case splits.
    pub lemmas: Vec<Term>,
}

/// An arbitrary value that a path has read.
#[derive(Clone, Debug)]
pub enum Choice {
    Input(Site, Int),
    Allocation(Site, BlockId),
    /// Indeterminate bytes of a block, at an offset.
    Bytes(BlockId, Term, Int),
    /// So many bytes at an offset of a block get any values.
    Filling(BlockId, Term, Term),
    /// What a load at an offset has given, if it made up a symbol. The next may make up another.
    Load(BlockId, Term, Int),
}

/// The facts of a path, and its supply of symbols.
#[derive(Clone, Debug, Default)]
pub struct Pure {
    pub facts: Facts,
    pub(super) symbols: u32,
    /// What the current atom takes for granted, and the facts do not say yet.
    pub(super) granted: Vec<Term>,
    /// Indeterminate integers this wide are read as unsigned.
    pub unsigned_width: u32,
    /// Whether the `uninit` check is on.
    pub(super) tracks_unset: bool,
    pub(super) floats: Floats,
    /// For pairs of blocks that have been compared: whether the first lies below the second.
    pub(super) orders: List<(BlockId, BlockId, Term)>,
    pub(super) spellings: List<Spelling>,
    /// The addresses that have been given a name.
    pub(super) addresses: List<(Base, Term)>,
}

impl Pure {
    pub fn fresh(&mut self, sort: Sort) -> Term {
        self.symbols += 1;
        Term::symbol(Symbol { depth: 0, index: self.symbols - 1, sort })
    }

    pub fn fresh_int(&mut self, bits: u32, signed: bool) -> Int {
        Int::new(self.fresh(Sort::machine(bits, signed)), bits, signed)
    }

    /// The piece for any bytes that have been written.
    pub(super) fn written(&self) -> Piece {
        if self.tracks_unset { Piece::Data } else { Piece::ANY }
    }

    pub(super) fn decide(&self, formula: &Term) -> Attempt<bool> {
        self.facts.truth(formula).ok_or_else(|| Halt::Split(formula.clone()))
    }
}

/// A formula that rules are being applied to.
#[derive(Clone, Debug)]
pub struct State {
    pub form: Form,
    pub pure: Pure,
    /// Latest first.
    pub choices: List<Choice>,
    /// The elements that were written, latest first. Only the solver looks at this.
    pub written: List<(BlockId, Term)>,
    /// The elements that [`super::pairs::Pairs`] has been asked about.
    pub(super) reads: List<Read>,
    /// What the elements that were loaded say of named sequences, latest first.
    pub(super) entries: List<Entry>,
    pub(super) blocks: u32,
    /// Whether a predicate of the program has been unfolded since the last companion.
    pub(super) progressed: bool,
    /// Whether callers hold a part of the heap.
    pub(super) in_summary: bool,
    /// Whether a lost block is an error.
    pub(super) minds_losses: bool,
    /// How the current atom may fail: each formula holds, for some values of the symbols that
    /// only it has, of the runs with that failure.
    pub(super) risks: Vec<(Term, Failure)>,
    /// Set on the branch that such a failure has split off.
    pub(super) doom: Option<(Failure, Site)>,
    /// What its weakenings have claimed, and its link has to prove.
    pub(super) owed: Vec<Term>,
}

impl State {
    /// The state of `formula`, in a program with `globals` globals.
    pub(super) fn of(formula: &Formula, globals: u32, in_summary: bool) -> Self {
        let (mut form, mut pure, mut blocks) = (formula.form.clone(), Pure::default(), globals);
        let mut reserve = |term: &Term| {
            for symbol in term.symbols().iter().filter(|symbol| symbol.depth == 0) {
                pure.symbols = pure.symbols.max(symbol.index.saturating_add(1));
            }
        };
        formula.facts.iter().chain(&formula.lemmas).for_each(&mut reserve);
        form.dissect().numbers.iter().for_each(|(int, _)| reserve(&int.term));
        formula.form.names(&mut |id| {
            blocks = blocks.max(if id.depth == 0 { id.index.saturating_add(1) } else { 0 })
        });
        formula.facts.iter().for_each(|fact| pure.facts.assume(fact));
        formula.lemmas.iter().for_each(|lemma| pure.facts.assume_lemma(lemma.clone()));
        State {
            form: formula.form.clone(),
            pure,
            choices: List::new(),
            written: List::new(),
            reads: List::new(),
            entries: List::new(),
            blocks,
            progressed: false,
            in_summary,
            minds_losses: true,
            risks: Vec::new(),
            doom: None,
            owed: Vec::new(),
        }
    }

    pub fn facts(&self) -> &Facts {
        &self.pure.facts
    }

    pub fn is_in_summary(&self) -> bool {
        self.in_summary
    }

    pub fn has_progressed(&self) -> bool {
        self.progressed
    }

    /// How many symbols it has made.
    pub fn symbols(&self) -> u32 {
        self.pure.symbols
    }

    pub fn fresh_block(&mut self) -> BlockId {
        self.blocks += 1;
        BlockId::top(self.blocks - 1)
    }

    pub(super) fn risk(&mut self, formula: Term, failure: Failure) {
        let counts = failure != Failure::Leak || self.minds_losses;
        if counts && self.facts().truth(&formula) != Some(false) {
            self.risks.push((formula, failure));
        }
    }

    /// The branches that fail by each risk, and then the one that goes on.
    pub(super) fn face_risks(&mut self, site: Site) -> Vec<State> {
        self.pure.facts.mark();
        let doomed = |(formula, failure): (Term, Failure)| {
            let mut state = State { doom: Some((failure, site)), ..self.clone() };
            state.pure.facts.assume(&formula);
            state
        };
        let risks = self.risks.clone();
        let mut branches: Vec<State> =
            risks.into_iter().map(doomed).chain([self.clone()]).collect();
        branches.iter_mut().for_each(|branch| branch.risks.clear());
        branches
    }

    /// Rule (cases): a formula holds or it does not.
    pub fn cases(&self, formula: &Term) -> Option<Vec<State>> {
        self.knows(formula).then(|| self.clone().split(formula))
    }

    /// Whether all symbols of `term` are its own.
    pub(super) fn knows(&self, term: &Term) -> bool {
        term.symbols().iter().all(|symbol| symbol.depth == 0 && symbol.index < self.pure.symbols)
    }

    pub(super) fn split(mut self, formula: &Term) -> Vec<State> {
        self.pure.facts.mark();
        let mut other = self.clone();
        self.pure.facts.assume(formula);
        other.pure.facts.assume(&formula.not());
        [self, other].into_iter().filter(|state| !state.facts().is_absurd()).collect()
    }
}
