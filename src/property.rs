//! What can go wrong in a run, and which of it the user asked about.

use serde::{Deserialize, Serialize};

/// Calling one of these is a failed assertion, unless a property file names the error function.
pub(crate) const ERROR_FUNCTIONS: [&str; 3] = ["reach_error", "__VERIFIER_error", "ERROR"];

/// The properties to decide.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Checks {
    /// `assert`, `s2td_assert` and the calls of an error function.
    pub assertions: bool,
    /// Invalid accesses and frees. Unchecked, a reachable one makes the verdict unknown.
    pub memory: bool,
    /// Heap blocks that no global and no variable in scope reaches.
    pub leaks: bool,
    /// Heap blocks still allocated when the program ends.
    pub cleanup: bool,
    /// Unchecked, runs with a signed overflow do not count, and a safe verdict says so.
    pub overflow: bool,
    /// Unchecked, runs that divide by zero do not count, and a safe verdict says so.
    pub division: bool,
    /// A value that was never written decides a branch or an address, or leaves the program.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub uninit: bool,
    /// Undefined behaviour that no other check covers, such as a misaligned access.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub undefined: bool,
    /// A descriptor or a directory that is lost while open, or used after it is closed.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub handles: bool,
}

impl Checks {
    /// No property at all: a start for choosing some.
    pub const NONE: Checks = Checks {
        assertions: false,
        memory: false,
        leaks: false,
        cleanup: false,
        overflow: false,
        division: false,
        uninit: false,
        undefined: false,
        handles: false,
    };
}

impl Default for Checks {
    fn default() -> Self {
        Checks { assertions: true, memory: true, leaks: true, division: true, ..Checks::NONE }
    }
}

/// A kind of violation.
#[expect(missing_docs, reason = "`s2td explain` has a page for each")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    Assertion,
    NullDereference,
    UseAfterFree,
    UseAfterScope,
    OutOfBounds,
    UninitializedPointer,
    InvalidPointer,
    WriteToConstant,
    OverlappingCopy,
    DoubleFree,
    InvalidFree,
    MismatchedFree,
    MemoryLeak,
    UnfreedMemory,
    SignedOverflow,
    DivisionByZero,
    UninitializedValue,
    InvalidShift,
    MisalignedAccess,
    InvalidConversion,
    InvalidArrayLength,
    MemberOverrun,
    InvalidValue,
    InvalidOffset,
    WrongLayout,
    BrokenPromise,
    HandleLeak,
    UseAfterClose,
}

impl Kind {
    /// The name in reports and for `s2td explain`, such as `use-after-free`.
    pub fn name(self) -> String {
        let value = clap::ValueEnum::to_possible_value(&self);
        value.map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    /// The property that it violates, by its name in SV-COMP where it has one.
    pub fn property(self) -> &'static str {
        self.rule(Checks::default()).0
    }

    /// Whether `checks` asks for it.
    pub(crate) fn is_checked(self, checks: Checks) -> bool {
        self.rule(checks).1
    }

    fn rule(self, checks: Checks) -> (&'static str, bool) {
        match self {
            Kind::Assertion => ("unreach-call", checks.assertions),
            Kind::NullDereference
            | Kind::UseAfterFree
            | Kind::UseAfterScope
            | Kind::OutOfBounds
            | Kind::UninitializedPointer
            | Kind::InvalidPointer
            | Kind::WriteToConstant
            | Kind::OverlappingCopy => ("valid-deref", checks.memory),
            Kind::DoubleFree | Kind::InvalidFree | Kind::MismatchedFree => {
                ("valid-free", checks.memory)
            }
            Kind::MemoryLeak => ("valid-memtrack", checks.leaks),
            Kind::UnfreedMemory => ("valid-memcleanup", checks.cleanup),
            Kind::SignedOverflow => ("no-overflow", checks.overflow),
            Kind::DivisionByZero => ("division-by-zero", checks.division),
            Kind::UninitializedValue => ("uninit", checks.uninit),
            Kind::InvalidShift
            | Kind::MisalignedAccess
            | Kind::InvalidConversion
            | Kind::InvalidArrayLength
            | Kind::MemberOverrun
            | Kind::InvalidValue
            | Kind::InvalidOffset
            | Kind::WrongLayout
            | Kind::BrokenPromise => ("undefined", checks.undefined),
            Kind::HandleLeak | Kind::UseAfterClose => ("handles", checks.handles),
        }
    }
}
