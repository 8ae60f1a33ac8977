//! The other facts that a hull tries: those of its sources, the program's tests, and gaps.

use std::collections::BTreeSet;

use super::{Hull, MAX_FACTOR, MAX_PARTS, primitive};
use crate::smt::linear::{Affine, gcd};
use crate::smt::{Kind, Term};

/// A bound below this may be the size of a buffer.
const SMALL: i128 = 1 << 16;
const FAR_APART: i128 = 1 << 10;
const MAX_SHARING: usize = 6;
const MAX_STRIDE: i128 = 64;
const TAG_SIZES: [i128; 2] = [8, 4];
/// How often a refuted form is tilted again by the point that refutes it.
const LEANING_TRIES: usize = 3;

impl Hull<'_> {
    /// What else may hold, likeliest to imply the others first.
    pub(super) fn candidates(&mut self, first: &[Affine]) -> Vec<Term> {
        let (mut found, mut orders) = (Vec::new(), Vec::new());
        let sources = self.points.sources();
        for source in sources.iter().filter(|it| it.is_old || self.widening.harvests) {
            for fact in source.harvest(self.symbols, self.own) {
                // The first source is the old one, if there is one.
                if std::ptr::eq(source, &sources[0]) {
                    let is_telling =
                        |it: &Affine| it.parts.len() > 1 || (2..SMALL).contains(&-it.constant);
                    orders.extend(self.order(&fact).filter(is_telling));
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
        let broken = self.broken(first);
        let sums: Vec<Affine> = found.iter().filter_map(|fact| self.order(fact)).collect();
        let mut tilted = self.tilted(&broken);
        if self.own == self.all.len() {
            tilted.extend(self.leaning(&broken, &orders));
            tilted.extend(self.shares(&broken));
            tilted.extend(self.doubled(&broken));
            tilted.extend(self.levelled(&[broken.as_slice(), &sums].concat()));
            found.extend(self.strides());
            found.extend(self.tags());
        }
        found.extend(tilted.iter().map(|form| self.term(form).is_not_positive()));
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
        found.retain(|candidate| {
            !self.is_bound(candidate)
                && !self.is_far_fetched(candidate)
                && seen.insert(candidate.clone())
        });
        found
    }

    /// The form that `fact` says to be at most zero, if it is linear.
    fn order(&self, fact: &Term) -> Option<Affine> {
        if let Some(Kind::NotPositive(term)) = fact.kind() { self.form(term) } else { None }
    }

    /// Whether `fact` is a bound on one number, as the hull has found already. One on a byte of an
    /// element that is read with the other sign is not.
    fn is_bound(&self, fact: &Term) -> bool {
        let Some(Kind::NotPositive(term)) = fact.kind() else { return false };
        let is_reread =
            self.widening.relates_cells && self.all[0].is_index && self.form(term).is_none();
        fact.symbols().len() <= 1 && !is_reread
    }

    /// Whether `fact` says that one number is at most a multiple of another, or a sum of two. While
    /// they are small a difference implies that, and is about to be widened.
    pub(super) fn is_ratio(&self, fact: &Term) -> bool {
        self.order(fact).is_some_and(|form| match form.parts[..] {
            [(_, a), (_, b)] => a.max(b) == 1 && a.min(b) < -1 && form.constant == 0,
            [_, _, _] => !self.widening.is_cyclic && form.parts.iter().all(|it| it.1.abs() == 1),
            _ => false,
        })
    }

    /// Whether `fact` lets one number exceed another by very much, as their bounds may by chance.
    fn is_far_fetched(&self, fact: &Term) -> bool {
        self.order(fact).is_some_and(|form| {
            matches!(form.parts[..], [(_, a), (_, b)] if a == -b) && form.constant < -FAR_APART
        })
    }

    /// That the index of a case is below one number outside or at another or above, where the
    /// points so far lie on both sides.
    fn gaps(&self) -> Vec<Term> {
        let (points, mut found) = (&self.points.points, Vec::new());
        let is_count = |at: &usize| !self.all[*at].is_textual && self.all[*at].is_wide;
        let counts = (self.own..self.all.len()).filter(is_count).filter(|_| self.all[0].is_index);
        let counts: Vec<Affine> = counts.map(|at| Affine::variable(at as u32)).collect();
        let lows = counts.iter().flat_map(|count| [count.shifted(0), count.shifted(1)]).flatten();
        let constants = self.widening.counts.iter().map(|count| Affine::constant(*count));
        let highs: Vec<Affine> = counts.iter().cloned().chain(constants).collect();
        for low in lows {
            for high in highs.iter().filter(|high| high.parts != low.parts) {
                let is_below = |it: &Vec<i128>| it[0] < at(&low, it);
                let is_above = |it: &Vec<i128>| it[0] >= at(high, it);
                if points
                    .iter()
                    .all(|it| at(&low, it) <= at(high, it) && (is_below(it) || is_above(it)))
                    && !points.iter().all(is_below)
                    && !points.iter().all(is_above)
                {
                    let index = Term::symbol(self.symbols[0]);
                    found.push(Term::any([
                        index.less(&self.term(&low)),
                        self.term(high).at_most(&index),
                    ]));
                }
            }
        }
        found
    }

    /// That a number which a first round has moved by more than one stays a multiple of that away.
    fn strides(&self) -> Vec<Term> {
        let stride = |index: usize| {
            let symbol = self.symbols[index];
            let values = self.points.sources().iter().map(|source| source.terms[&symbol].small());
            let values: Vec<i64> = values.collect::<Option<_>>()?;
            let step = values
                .iter()
                .fold(0, |step, value| gcd(step, i128::from(*value) - i128::from(values[0])));
            let is_counter = self.widening.is_cyclic
                && self.all[index].is_wide
                && self.all[index].scale.is_none();
            (is_counter
                && (2..=MAX_STRIDE).contains(&step)
                && (values[0].abs() <= 1 || i128::from(values[0]) % step == 0))
                .then(|| Term::symbol(symbol).offset(-values[0]).modulo(&Term::int(step)).is_zero())
        };
        (0..self.own).filter_map(stride).collect()
    }

    /// That a byte in memory keeps a tag in its low bits, while the others change.
    fn tags(&self) -> Vec<Term> {
        let Some(point) = self.points.points.first() else { return Vec::new() };
        let is_byte =
            |at: &usize| self.all[*at].is_wide && self.symbols[*at].sort.bits() == Some(8);
        let tag = |at: usize| {
            let agrees = |modulus: &i128| {
                self.points.points.iter().all(|it| (it[at] - point[at]) % modulus == 0)
            };
            let tagged = move |modulus: i128| {
                let low = Term::symbol(self.symbols[at]).modulo(&Term::int(modulus));
                low.equals(&Term::int(point[at].rem_euclid(modulus)))
            };
            TAG_SIZES.into_iter().filter(agrees).map(tagged).collect::<Vec<_>>()
        };
        (0..self.own).filter(is_byte).flat_map(tag).collect()
    }

    /// The equalities of the `first` source that others break.
    fn broken(&self, first: &[Affine]) -> Vec<Affine> {
        let is_broken = |row: &&Affine| self.points.points.iter().any(|it| at(row, it) != 0);
        first.iter().filter(is_broken).cloned().collect()
    }

    /// Halves of `broken` equalities and of the sums of a few. When a loop's first round moves
    /// some numbers, these say that one keeps up with the others.
    fn tilted(&self, broken: &[Affine]) -> BTreeSet<Affine> {
        let points = &self.points.points;
        let mut forms: BTreeSet<Affine> = broken.iter().cloned().collect();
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
        let halves = forms
            .into_iter()
            .map(primitive)
            .filter(is_simple)
            .flat_map(|it| [it.scaled(-1), Some(it)]);
        halves.flatten().filter(|form| self.points.highest(form) <= 0).collect()
    }

    /// That of two numbers which were equal so far, one is at most twice the other.
    fn doubled(&self, broken: &[Affine]) -> Vec<Affine> {
        let pair = |row: &Affine| match row.parts[..] {
            [(a, p), (b, q)] if p == -q => Some(
                [(1, -2), (-2, 1)]
                    .map(|(p, q)| Affine { constant: 0, parts: vec![(a, p), (b, q)] }),
            ),
            _ => None,
        };
        broken
            .iter()
            .filter_map(pair)
            .flatten()
            .filter(|form| self.points.highest(form) <= 0)
            .collect()
    }

    /// That a number which was a multiple of a sum so far is at least that sum, as room that is
    /// made ahead is.
    fn levelled(&self, rows: &[Affine]) -> Vec<Affine> {
        let level = |row: &Affine| {
            let parts = row.parts.iter().map(|(at, factor)| (*at, factor.signum())).collect();
            Affine {
                constant: if row.constant.abs() < FAR_APART { row.constant } else { 0 },
                parts,
            }
        };
        let sums = rows.iter().filter(|row| row.parts.len() == 3).map(level);
        let halves = sums.flat_map(|form| [form.scaled(-1), Some(form)]).flatten();
        halves.filter(|form| self.points.highest(form) <= 0).collect()
    }

    /// That two of the `broken` equalities are together off by no more than a third, as where
    /// each round moves one cursor or the other.
    fn shares(&self, broken: &[Affine]) -> Vec<Affine> {
        let points = &self.points.points;
        let is_rising =
            |row: &&Affine| row.parts.len() == 1 && points.iter().all(|it| at(row, it) >= 0);
        let rising: Vec<&Affine> = broken.iter().filter(is_rising).take(MAX_SHARING).collect();
        let pairs = (0..rising.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let triples = pairs.flat_map(|(a, b)| (0..rising.len()).map(move |whole| (a, b, whole)));
        triples
            .filter(|(a, b, whole)| a != whole && b != whole)
            .filter_map(|(a, b, whole)| rising[a].combined(1, rising[b], 1)?.minus(rising[whole]))
            .filter(|form| self.points.highest(form) <= 0)
            .collect()
    }

    /// Each of the old `orders`, plus the multiple of a `broken` equality that makes it just hold.
    fn leaning(&mut self, broken: &[Affine], orders: &[Affine]) -> Vec<Affine> {
        let mut found = Vec::new();
        for row in broken {
            let sign = self.points.points.iter().map(|it| at(row, it).signum()).find(|it| *it != 0);
            let Some(row) = row.scaled(sign.unwrap_or(1)) else { continue };
            for order in orders {
                for _ in 0..LEANING_TRIES {
                    let Some(form) = self.steepest(order, &row) else { break };
                    if self.points.is_at_most(&form, 0) {
                        found.push(form);
                        break;
                    }
                }
            }
        }
        found
    }

    /// `order` plus as much of `row` as the points allow. Only a form that some new point meets
    /// exactly is likely to be meant.
    fn steepest(&self, order: &Affine, row: &Affine) -> Option<Affine> {
        let points = self.points.points.iter().map(|it| (-at(order, it), at(row, it)));
        let moved: Vec<(i128, i128)> = points.filter(|(_, distance)| *distance > 0).collect();
        let factor = moved.iter().map(|(room, distance)| room.div_euclid(*distance)).min()?;
        let is_met =
            moved.iter().any(|(room, distance)| factor.checked_mul(*distance) == Some(*room));
        let least = if order.parts.len() > 1 { -2 } else { 1 };
        let is_meant = is_met && factor != 0 && (least..=4).contains(&factor);
        let is_plain = |form: &Affine| {
            form.parts.len() > 1 && is_simple(&Affine { constant: 0, ..form.clone() })
        };
        is_meant.then(|| order.combined(1, row, factor)).flatten().filter(is_plain)
    }
}

fn at(form: &Affine, point: &[i128]) -> i128 {
    form.value(|index| point[index as usize]).unwrap_or(0)
}

fn is_simple(form: &Affine) -> bool {
    let is_near = form.parts.len() > 2 || form.constant.abs() <= MAX_FACTOR;
    is_near
        && form.parts.len() <= MAX_PARTS
        && form.parts.iter().all(|part| part.1.abs() <= MAX_FACTOR)
}
