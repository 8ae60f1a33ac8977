//! Counts what hard queries cost, in units of about a microsecond, with no look at the clock.

use super::linear::rows;

/// What Z3 takes for a query over linear integers and for another: with an answer, and with none.
const LINEAR: (u64, u64) = (1_200, 8_000);
const OTHER: (u64, u64) = (10_000, 60_000);
/// A simplex goes through so many rows in one unit.
const ROWS_A_UNIT: u64 = 60;

#[derive(Clone, Copy)]
pub struct Meter {
    in_z3: u64,
    allowance: u64,
    rows_before: u64,
}

impl Meter {
    pub fn new(allowance: u64) -> Meter {
        Meter { in_z3: 0, allowance, rows_before: rows() }
    }

    pub fn charge(&mut self, is_linear: bool, is_answered: bool) {
        let (answered, open) = if is_linear { LINEAR } else { OTHER };
        self.in_z3 += if is_answered { answered } else { open };
    }

    pub fn is_spent(&self) -> bool {
        self.in_z3 >= self.allowance
    }

    pub fn work(&self) -> u64 {
        self.in_z3 + (rows() - self.rows_before) / ROWS_A_UNIT
    }
}
