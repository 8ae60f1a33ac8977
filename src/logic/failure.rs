//! What can go wrong on a branch.

use crate::property::Kind;

/// The error status of a branch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    Assertion,
    Access,
    Free,
    Leak,
    Cleanup,
    Overflow,
    DivisionByZero,
    Call,
    /// Any other kind that the front end has made a branch for.
    Other(Kind),
    Unsupported(String),
}

impl Failure {
    pub(super) const UNSET: Failure = Failure::Other(Kind::UninitializedValue);

    pub(super) fn of(kind: Kind) -> Self {
        if kind == Kind::Assertion { Failure::Assertion } else { Failure::Other(kind) }
    }
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Failure::Assertion => "a failed assertion",
            Failure::Access => "an invalid access",
            Failure::Free => "an invalid free",
            Failure::Leak => "a lost block",
            Failure::Cleanup => "a block left allocated",
            Failure::Overflow => "a signed overflow",
            Failure::DivisionByZero => "a division by zero",
            Failure::Call => "a call through an invalid pointer",
            Failure::Other(kind) => return write!(f, "a violation of the kind {}", kind.name()),
            Failure::Unsupported(what) => what,
        })
    }
}
