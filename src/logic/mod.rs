//! The separation logic: its formulas and every rule that a proof may use.
//!
//! The solver chooses rules and the checker replays them; both apply them through this module.
//! Nothing here searches or calls Z3, and a rule gives the same result in every run. Each rule
//! over-approximates: every concrete state of its premise is in one of its conclusions.

mod addresses;
mod bytes;
mod call;
mod constants;
mod copy;
mod elements;
mod entail;
mod expressions;
mod failure;
mod floats;
mod fold;
mod heap;
mod hints;
mod indexing;
mod layers;
mod machine;
mod memory;
mod nesting;
mod open;
mod pairs;
mod pointer_bytes;
mod print;
mod range;
mod reach;
mod reduce;
mod scalars;
mod seal;
mod sequences;
mod state;
mod tally;
mod text;
mod traverse;
mod unfold;
mod unset;
mod validate;
mod value;
mod weaken;

pub use bytes::{Content, Field, Piece, Write};
pub use call::{Caller, Footprint};
pub use entail::{Entailment, Substitution};
pub use failure::Failure;
pub use fold::{Child, Fold};
pub use heap::{Block, Case, Deferred, Edge, Heap, Key, Links, Segment, Shape};
pub use hints::Hints;
pub use print::Printer;
pub use range::{Element, Grid, Holder, Range};
pub use reduce::Exit;
pub use seal::{Held, Seal};
pub use state::{Choice, Form, Formula, Frame, Mode, Pure, State};
pub use tally::{Step, Sum, Tally, Weight};
pub use traverse::{Parts, Slot, Spatial};
pub use unfold::{Logic, Progress};
pub use value::{Base, BlockId, Int, Value};
pub use weaken::{Mark, Place, Weakening};

use crate::smt::Term;

/// Why a rule does not apply.
pub type Refusal = &'static str;

/// Why an atom cannot be executed as the formula stands. After a case split it is tried again, so
/// an atom changes nothing until it has passed its last decision.
enum Halt {
    /// It depends on this formula.
    Split(Term),
    /// It needs the cell at this end of a segment.
    Open(BlockId),
    /// It needs this element of the range of a block.
    Element(BlockId, Term),
    /// It needs the result of this deferred call.
    Force(BlockId),
    /// Its result is one of these.
    Either(Vec<Value>),
    Fail(Failure),
}

type Attempt<T> = Result<T, Halt>;

fn require(condition: bool, refusal: Refusal) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(refusal) }
}
