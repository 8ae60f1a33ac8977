//! Finds a rational point that satisfies linear inequalities, or some that contradict each other.
//!
//! Each variable is written over columns that are zero at the current point. A column is free, or
//! is the slack of an inequality and may only grow. So only inequalities that bind cost a pivot.

use super::affine::{Affine, gcd};
use crate::smt::meter;

/// Bland's rule ends far sooner on any problem of ours.
const MAX_PIVOTS: usize = 2000;

/// The decisions that an inequality rests on, one bit each.
pub type Reasons = u128;

/// Why there is no point.
pub enum Stop {
    Conflict(Reasons),
    /// The numbers or the work grew too large.
    GaveUp,
}

/// A form over the columns, divided by a positive number.
#[derive(Clone)]
struct Fraction {
    form: Affine,
    denominator: i128,
}

#[derive(Clone, Default)]
pub struct Simplex {
    variables: Vec<Fraction>,
    /// The inequality whose slack each column is.
    columns: Vec<Option<usize>>,
    /// Each form is at most zero.
    inequalities: Vec<(Affine, Reasons)>,
    /// Whether a pivot has had a factor other than one.
    is_skewed: bool,
}

impl Fraction {
    fn reduced(form: Affine, denominator: i128) -> Fraction {
        let divisor =
            if denominator == 1 { 1 } else { form.divisor(gcd(denominator, form.constant)) };
        Fraction { form: form.divided(divisor), denominator: denominator / divisor }
    }
}

impl Simplex {
    pub fn variable(&mut self, start: i128) -> u32 {
        let index = self.variables.len() as u32;
        let form = Affine { constant: start, ..Affine::variable(index) };
        self.variables.push(Fraction { form, denominator: 1 });
        self.columns.push(None);
        index
    }

    pub fn require(&mut self, not_positive: Affine, reasons: Reasons) {
        self.inequalities.push((not_positive, reasons));
    }

    pub fn len(&self) -> usize {
        self.inequalities.len()
    }

    /// Withdraws all but the first `count` inequalities. The point stays.
    pub fn truncate(&mut self, count: usize) {
        self.inequalities.truncate(count);
        self.columns.iter_mut().for_each(|column| _ = column.take_if(|index| *index >= count));
    }

    /// Gives each variable its own free column again, if large factors may have built up.
    pub fn straighten(&mut self) {
        if std::mem::take(&mut self.is_skewed) {
            let point: Vec<i128> =
                (0..self.variables.len() as u32).map(|it| self.floor(it)).collect();
            (self.variables, self.columns) = (Vec::new(), Vec::new());
            point.into_iter().for_each(|value| _ = self.variable(value));
        }
    }

    /// The value of a variable, rounded down.
    pub fn floor(&self, variable: u32) -> i128 {
        match &self.variables[variable as usize] {
            Fraction { form, denominator: 1 } => form.constant,
            Fraction { form, denominator } => form.constant.div_euclid(*denominator),
        }
    }

    /// A variable whose value is no integer.
    pub fn fractional(&self) -> Option<u32> {
        let is_fraction =
            |it: &Fraction| it.denominator != 1 && it.form.constant % it.denominator != 0;
        self.variables.iter().position(is_fraction).map(|index| index as u32)
    }

    /// Moves the point until it satisfies every inequality. If the numbers grow too large, it does
    /// without those that have the largest factors: what is left is still implied.
    pub fn solve(&mut self) -> Result<(), Stop> {
        for largest in [1 << 24, 1 << 12, 1 << 6] {
            let result = self.repair();
            if !matches!(result, Err(Stop::GaveUp)) {
                return result;
            }
            let is_large =
                |form: &Affine| form.parts.iter().any(|part| part.1.unsigned_abs() > largest);
            self.inequalities
                .iter_mut()
                .filter(|it| is_large(&it.0))
                .for_each(|it| it.0 = Affine::default());
            self.is_skewed = true;
            self.straighten();
        }
        self.repair()
    }

    fn repair(&mut self) -> Result<(), Stop> {
        for _ in 0..MAX_PIVOTS {
            meter::note(self.inequalities.len() + self.variables.len());
            let Some(broken) = self.first_broken().ok_or(Stop::GaveUp)? else { return Ok(()) };
            let whole = self.over_columns(&self.inequalities[broken].0).ok_or(Stop::GaveUp)?;
            let excess = &whole.form;
            let owner = |part: &(u32, i128)| self.columns[part.0 as usize];
            let helpful = excess.parts.iter().filter(|part| owner(part).is_none() || part.1 < 0);
            // A free column comes first; one with a factor of one keeps the point whole.
            let Some(&(column, _)) =
                helpful.min_by_key(|part| (owner(part), part.1.unsigned_abs()))
            else {
                // The excess is positive, and no slack can lessen it.
                let involved = excess.parts.iter().filter_map(owner).chain([broken]);
                return Err(Stop::Conflict(
                    involved.fold(0, |reasons, index| reasons | self.inequalities[index].1),
                ));
            };
            self.pivot(column, &whole).ok_or(Stop::GaveUp)?;
            self.columns[column as usize] = Some(broken);
        }
        Err(Stop::GaveUp)
    }

    fn first_broken(&self) -> Option<Option<usize>> {
        for (index, (form, _)) in self.inequalities.iter().enumerate() {
            let (mut sum, mut denominator) = (form.constant, 1);
            for &(variable, factor) in &form.parts {
                let value = &self.variables[variable as usize];
                let mut term = value.form.constant.checked_mul(factor)?;
                if value.denominator != denominator {
                    let common = gcd(denominator, value.denominator);
                    term = term.checked_mul(denominator / common)?;
                    sum = sum.checked_mul(value.denominator / common)?;
                    denominator = denominator.checked_mul(value.denominator / common)?;
                }
                sum = sum.checked_add(term)?;
            }
            if sum > 0 {
                return Some(Some(index));
            }
        }
        Some(None)
    }

    fn over_columns(&self, form: &Affine) -> Option<Fraction> {
        let (mut sum, mut denominator) = (Affine::constant(form.constant), 1);
        for &(variable, factor) in &form.parts {
            let value = &self.variables[variable as usize];
            let common = gcd(denominator, value.denominator);
            let (up, other) = (value.denominator / common, denominator / common);
            sum = sum.combined(up, &value.form, factor.checked_mul(other)?)?;
            denominator = denominator.checked_mul(up)?;
        }
        Some(Fraction::reduced(sum, denominator))
    }

    /// Makes `column` stand for the slack `-whole`, which is then zero.
    fn pivot(&mut self, column: u32, whole: &Fraction) -> Option<()> {
        let (excess, weight) = (&whole.form, whole.form.factor(column));
        self.is_skewed |= excess.parts.iter().any(|part| part.1.unsigned_abs() > 1);
        // `excess + denominator · slack` is zero. Each variable gets the multiple of that which
        // cancels its old column.
        let mut changes = Vec::new();
        for (index, variable) in self.variables.iter().enumerate() {
            let own = variable.form.factor(column);
            if own != 0 {
                let (up, by) = (weight.checked_abs()?, own.checked_mul(-weight.signum())?);
                let without = variable.form.combined(up, excess, by)?;
                let form = without.combined(
                    1,
                    &Affine::variable(column),
                    by.checked_mul(whole.denominator)?,
                )?;
                changes
                    .push((index, Fraction::reduced(form, variable.denominator.checked_mul(up)?)));
            }
        }
        changes.into_iter().for_each(|(index, fraction)| self.variables[index] = fraction);
        Some(())
    }
}
