//! What can go wrong on a branch.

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
    Unsupported(String),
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
            Failure::Unsupported(what) => what,
        })
    }
}
