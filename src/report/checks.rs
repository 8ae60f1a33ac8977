//! What the checks are called, on the command line and in prose.

use crate::property::{Checks, Kind};

/// Each check that `--check` can name: whether it is on, its name, and what it rules out.
fn table(checks: Checks) -> [(bool, &'static str, &'static str); 8] {
    [
        (checks.assertions, "assertions", "a failed assertion"),
        (checks.memory, "memory", "a memory error"),
        (checks.leaks, "leaks", "a leak"),
        (checks.cleanup, "cleanup", "memory left at its end"),
        (checks.overflow, "overflow", "a signed overflow"),
        (checks.uninit, "uninit", "a use of an unwritten value"),
        (checks.undefined, "undefined", "an undefined operation"),
        (checks.handles, "handles", "a lost or closed descriptor"),
    ]
}

/// The names of the checks that are off.
pub fn unchecked(checks: Checks) -> Vec<String> {
    table(checks).iter().filter(|check| !check.0).map(|check| check.1.into()).collect()
}

/// What a proof rules out, as a list in prose.
pub fn excluded(checks: Checks) -> String {
    let named = table(checks).into_iter().filter(|check| check.0).map(|check| check.2);
    let names: Vec<_> = named.chain(checks.division.then_some("a division by zero")).collect();
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

/// The name that `--check` needs to look for `kind`, unless it is on by default.
pub fn needed_for(kind: Kind) -> Option<&'static str> {
    let none = Checks::NONE;
    let optional = [
        Checks { cleanup: true, ..none },
        Checks { overflow: true, ..none },
        Checks { uninit: true, ..none },
        Checks { undefined: true, ..none },
        Checks { handles: true, ..none },
    ];
    let own = optional.into_iter().find(|&checks| kind.is_checked(checks))?;
    table(own).iter().find(|check| check.0).map(|check| check.1)
}
