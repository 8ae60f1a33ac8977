//! The other facts that a hull tries: those of its sources, the program's tests, and gaps.

use std::collections::BTreeSet;

use super::{Hull, MAX_FACTOR, MAX_PARTS, primitive};
use crate::smt::linear::{Affine, gcd};
use crate::smt::{Kind, Term};

impl Hull<'_> {
    /// What else may hold, likeliest to imply the others first.
    pub(super) fn candidates(&self, first: &[Affine]) -> Vec<Term> {
        let is_general =
            |it: &Term| it.symbols().len() > 1 || !matches!(it.kind(), Some(Kind::NotPositive(_)));
        let (mut found, mut orders) = (Vec::new(), Vec::new());
        for source in self.points.sources().iter().filter(|it| it.is_old || self.widening.harvests)
        {
            for fact in source.harvest(self.symbols) {
                if let Some(Kind::NotPositive(term)) = fact.kind().filter(|_| source.is_old) {
                    orders.extend(self.form(term).filter(|form| form.parts.len() > 1));
                }
                found.extend(match fact.kind() {
                    Some(Kind::Zero(term)) => {
                        vec![fact.clone(), term.is_not_positive(), Term::ZERO.at_most(term)]
                    }
                    Some(Kind::NotPositive(term)) if !source.is_old => {
                        vec![fact.clone(), term.at_most(&Term::ONE)]
                    }
                    _ => vec![fact],
                });
            }
        }
        for guess in &self.widening.guesses {
            if let Some(Kind::NotPositive(term) | Kind::Zero(term)) = guess.kind() {
                found.extend([-1, 0, 1].map(|limit| term.at_most(&Term::int(limit))));
                found.extend([1, 0].map(|limit| Term::int(limit).at_most(term)));
            }
        }
        found.extend(
            self.tilted(first, &orders).iter().map(|form| self.term(form).is_not_positive()),
        );
        for index in
            self.all[..self.own].iter().filter(|it| it.is_index).map(|it| Term::symbol(it.symbol))
        {
            let others = self.all[self.own..].iter().filter(|it| !it.is_textual && it.is_wide);
            found.extend(others.flat_map(|it| {
                [0, 1].map(|by| index.equals(&Term::symbol(it.symbol).offset(by)).not())
            }));
        }
        found.extend(self.gaps());
        let mut seen = BTreeSet::new();
        found.retain(|candidate| is_general(candidate) && seen.insert(candidate.clone()));
        found
    }

    /// That the index of a case is below one number outside or at another or above, where the
    /// points so far lie on both sides.
    fn gaps(&self) -> Vec<Term> {
        let (points, mut found) = (&self.points.points, Vec::new());
        let is_count = |at: &usize| !self.all[*at].is_textual && self.all[*at].is_wide;
        let counts =
            || (self.own..self.all.len()).filter(is_count).filter(|_| self.all[0].is_index);
        for (low, high) in counts().flat_map(|low| counts().map(move |high| (low, high))) {
            let (is_below, is_above) =
                (|it: &Vec<i128>| it[0] < it[low], |it: &Vec<i128>| it[0] >= it[high]);
            if points.iter().all(|it| it[low] <= it[high] && (is_below(it) || is_above(it)))
                && !points.iter().all(is_below)
                && !points.iter().all(is_above)
            {
                let [index, low, high] = [0, low, high].map(|at| Term::symbol(self.symbols[at]));
                found.push(Term::any([index.less(&low), high.at_most(&index)]));
            }
        }
        found
    }

    /// Halves of the equalities of the `first` source that others break, of the sums of two, and
    /// its `orders` tightened by one.
    /// When a loop's first round moves two numbers, these say that one keeps up with the other.
    fn tilted(&self, first: &[Affine], orders: &[Affine]) -> BTreeSet<Affine> {
        let at = |form: &Affine, point: &Vec<i128>| {
            form.value(|index| point[index as usize]).unwrap_or(0)
        };
        let points = &self.points.points;
        let broken: Vec<&Affine> =
            first.iter().filter(|row| points.iter().any(|it| at(row, it) != 0)).collect();
        let mut forms: BTreeSet<Affine> = broken.iter().map(|row| (*row).clone()).collect();
        for (position, a) in broken.iter().enumerate().filter(|_| self.own == self.all.len()) {
            for b in &broken[..position] {
                let ratios = points
                    .iter()
                    .map(|it| (at(a, it), at(b, it)))
                    .filter(|it| it.0 != 0 && it.1 != 0);
                let ratios: BTreeSet<(i128, i128)> =
                    ratios.map(|(x, y)| (x / gcd(x, y), y / gcd(x, y))).collect();
                forms.extend(ratios.into_iter().filter_map(|(x, y)| a.combined(y, b, -x)));
            }
        }
        let mut tightened = Vec::new();
        for row in broken.iter().filter(|_| self.own == self.all.len()) {
            let sign = points
                .iter()
                .map(|point| at(row, point).signum())
                .find(|sign| *sign != 0)
                .unwrap_or(0);
            // Only an order that some new point meets exactly is likely to be meant.
            let is_met =
                |form: &Affine| points.iter().any(|it| at(row, it) != 0 && at(form, it) == 0);
            tightened.extend(
                orders.iter().filter_map(|order| order.combined(1, row, sign)).filter(is_met),
            );
        }
        let is_simple = |form: &Affine| {
            let is_near = form.parts.len() > 2 || form.constant.abs() <= MAX_FACTOR;
            is_near
                && form.parts.len() <= MAX_PARTS
                && form.parts.iter().all(|part| part.1.abs() <= MAX_FACTOR)
        };
        let halves = forms
            .into_iter()
            .map(primitive)
            .filter(is_simple)
            .flat_map(|it| [it.scaled(-1), Some(it)]);
        halves
            .flatten()
            .chain(tightened.into_iter().filter(is_simple))
            .filter(|form| self.points.highest(form) <= 0)
            .collect()
    }
}
