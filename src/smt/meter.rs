//! Counts what large terms and hard queries cost, in units of about a microsecond, with no look at the clock.

use std::cell::Cell;

/// What Z3 takes for a query over linear integers and for another: with an answer, and with none.
const LINEAR: (u64, u64) = (1_200, 8_000);
const OTHER: (u64, u64) = (10_000, 60_000);
const STEPS_A_UNIT: u64 = 60;

thread_local! {
    static STEPS: Cell<u64> = const { Cell::new(0) };
}

/// A step is a row of a simplex, or a node of a term. No answer depends on their count.
pub fn note(steps: usize) {
    STEPS.set(STEPS.get() + steps as u64);
}

#[derive(Clone, Copy)]
pub struct Meter {
    in_z3: u64,
    allowance: u64,
    steps_before: u64,
}

impl Meter {
    pub fn new(allowance: u64) -> Meter {
        Meter { in_z3: 0, allowance, steps_before: STEPS.get() }
    }

    pub fn charge(&mut self, is_linear: bool, is_answered: bool) {
        let (answered, open) = if is_linear { LINEAR } else { OTHER };
        self.in_z3 += if is_answered { answered } else { open };
    }

    pub fn is_spent(&self) -> bool {
        self.in_z3 >= self.allowance
    }

    pub fn work(&self) -> u64 {
        self.in_z3 + (STEPS.get() - self.steps_before) / STEPS_A_UNIT
    }
}
