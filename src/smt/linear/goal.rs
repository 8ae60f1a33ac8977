//! Formulas with no negation, over linear inequalities.

use std::rc::Rc;

use super::affine::Affine;

/// What a formula implies. A part that cannot be written, as when a number overflows, is true.
#[derive(Clone)]
pub enum Goal {
    NotPositive(Affine),
    All(Rc<[Goal]>),
    Any(Rc<[Goal]>),
}

impl Goal {
    pub fn all(goals: impl IntoIterator<Item = Goal>) -> Goal {
        Goal::All(goals.into_iter().collect())
    }

    pub fn any(goals: impl IntoIterator<Item = Goal>) -> Goal {
        Goal::Any(goals.into_iter().collect())
    }

    /// `form ≤ limit`.
    pub fn at_most(form: Option<&Affine>, limit: i128) -> Goal {
        match form.and_then(|form| form.shifted(limit.checked_neg()?)) {
            Some(form) => {
                let divisor = form.divisor(0);
                Goal::NotPositive(form.divided(divisor))
            }
            None => Goal::all([]),
        }
    }

    /// `form ≥ limit`, for a limit that is not the least number.
    pub fn at_least(form: Option<&Affine>, limit: i128) -> Goal {
        Goal::at_most(form.and_then(|form| form.scaled(-1)).as_ref(), -limit)
    }

    pub fn equals(form: Option<&Affine>, value: i128) -> Goal {
        Goal::all([Goal::at_most(form, value), Goal::at_least(form, value)])
    }

    pub fn nonzero(form: Option<&Affine>) -> Goal {
        Goal::any([Goal::at_least(form, 1), Goal::at_most(form, -1)])
    }

    pub(super) fn holds(&self, of: &impl Fn(u32) -> i128) -> bool {
        match self {
            Goal::NotPositive(form) => form.value(of).is_some_and(|value| value <= 0),
            Goal::All(goals) => goals.iter().all(|goal| goal.holds(of)),
            Goal::Any(goals) => goals.iter().any(|goal| goal.holds(of)),
        }
    }
}
