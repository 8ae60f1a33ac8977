//! Whether an error is the fault of a number that the caller has chosen.

/// Values that no function's documentation is likely to rule out.
pub const ORDINARY: [i64; 3] = [1, 2, 8];
/// Values that lie beyond most tables, by so much.
pub const BEYOND: [i64; 2] = [1_000, 30_001];

/// How a run goes with another value of the number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trial {
    Passes,
    /// In the same way, and at this offset if that is known.
    Fails(Option<i128>),
    Unclear,
}

#[derive(Clone, Copy)]
pub struct Role {
    /// Whether the number was passed to the call that has made the block of the error.
    pub sizes_block: bool,
    /// Whether it was passed to the call that fails.
    pub is_last: bool,
}

/// It is not the caller's duty to avoid `number` if the error does not depend on it, or if the
/// function turns down larger values, and so has taken this one for valid.
pub fn is_callers_duty(number: i64, role: Role, trial: &mut dyn FnMut(i64) -> Trial) -> bool {
    let trials = ORDINARY.map(&mut *trial);
    let always_fails = trials.iter().all(|it| matches!(it, Trial::Fails(_)));
    let is_alike =
        trials.iter().all(|it| *it == trials[0]) && (role.is_last || trial(0) == trials[0]);
    if always_fails && (role.sizes_block || is_alike) {
        return false;
    }
    let is_guarded = role.is_last
        && number > 0
        && [0, number - 1].into_iter().any(|smaller| trial(smaller) == Trial::Passes)
        && BEYOND.into_iter().all(|distance| trial(number + distance) == Trial::Passes);
    !is_guarded
}
