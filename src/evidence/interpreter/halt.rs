//! Why a machine stops before its fuel is spent.

use super::bug::Need;
use super::code::Pc;
use super::value::BlockId;
use crate::property::Kind;

/// The instruction that halts has no effect, and the machine stays in front of it.
#[derive(Clone, Debug)]
pub enum Halt {
    /// The program ended.
    Stop,
    /// An assumption was false.
    Discard,
    /// Whether it counts depends on the checks.
    Fault { kind: Kind, message: String, block: Option<BlockId> },
    /// A use of bits that the operation at `source` left unwritten.
    Unset { need: Need, source: Pc },
    /// What happens next is not modelled.
    Stuck(String),
    /// The run needs more of our memory, or more addresses, than there are.
    Exhausted,
}

/// Boxed, to keep the common result small.
pub type Step<T> = Result<T, Box<Halt>>;

#[cold]
pub fn halt<T>(why: Halt) -> Step<T> {
    Err(Box::new(why))
}

#[cold]
pub fn fault<T>(kind: Kind, message: String, block: Option<BlockId>) -> Step<T> {
    halt(Halt::Fault { kind, message, block })
}
