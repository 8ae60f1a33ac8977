//! Bounds on each number of a hull and on each difference, and how they are widened.

use std::collections::BTreeSet;

use super::{Dimension, Hull, small};
use crate::invariant::points::Source;
use crate::smt::linear::Affine;
use crate::smt::{Kind, Term};

/// What the size of something in memory stays below, and what a multiple of that does.
const MEMORY: [i128; 2] = [1 << 47, 1 << 56];
/// An index that is further than this from a number is not compared with it.
const FAR: i128 = 16;

impl Hull<'_> {
    /// For each own number, the tightest bounds that hold among those that widening allows.
    pub(super) fn bounds(&mut self) -> Vec<Term> {
        let mut found = Vec::new();
        for (index, sign) in (0..self.own).flat_map(|index| [(index, 1), (index, -1)]) {
            let form = Affine { constant: 0, parts: vec![(index as u32, sign)] };
            let natural = small(self.term(&form).range().high).unwrap_or(i128::MAX);
            let mut rungs: Vec<i128> =
                self.rungs(index, sign).into_iter().filter(|it| *it < natural).collect();
            let mut best = None;
            // The lowest rung that may hold is tried first, and then the others by halves.
            let mut is_first = true;
            loop {
                let seen = self.points.highest(&form);
                rungs.retain(|rung| *rung >= seen);
                let at = if std::mem::take(&mut is_first) { 0 } else { rungs.len() / 2 };
                let Some(&rung) = rungs.get(at) else { break };
                if self.points.is_at_most(&form, rung) {
                    best = Some(rung);
                    rungs.truncate(at);
                } else {
                    rungs.drain(..=at);
                }
            }
            found.extend(best.map(|limit| self.term(&form).at_most(&Term::int(limit))));
        }
        found
    }

    /// Whether the number `index` has the same bounds in all sources.
    fn is_steady(&self, index: usize) -> bool {
        let sources = self.points.sources().iter();
        let mut ranges = sources.map(|it| it.facts.bounds(&it.terms[&self.symbols[index]]));
        ranges.next().is_none_or(|first| ranges.all(|other| other == first))
    }

    fn was_constant(&self, index: usize) -> bool {
        let mut old = self.points.sources().iter().filter(|source| source.is_old);
        old.all(|source| source.terms[&self.symbols[index]].constant().is_some())
    }

    /// The upper bounds to try for `sign` times the number `index`.
    fn rungs(&self, index: usize, sign: i128) -> BTreeSet<i128> {
        let (symbol, widening) = (self.symbols[index], self.widening);
        let own = Term::symbol(symbol).scaled(sign);
        let range = |source: &Source| source.facts.deep_bounds(&source.terms[&symbol].scaled(sign));
        let (old, new): (Vec<&Source>, Vec<&Source>) =
            self.points.sources().iter().partition(|it| it.is_old);
        let before = old.iter().map(|source| small(range(source).high)).max().flatten();
        let mut rungs: BTreeSet<i128> = before.into_iter().chain([-1, 0, 1]).collect();
        let was_constant = self.was_constant(index);
        let is_free = !widening.is_cyclic || old.is_empty();
        // A bound like this one comes from an enclosing loop's test, and not from counting.
        let is_a_leap = |end: &i128| {
            widening.ladder.binary_search(&(sign * end)).is_ok()
                && before.is_some_and(|it| end - it > 8)
        };
        let ends = new.iter().filter_map(|source| small(range(source).high));
        rungs.extend(ends.filter(|end| is_free || was_constant || is_a_leap(end)));
        if is_free || was_constant {
            rungs.extend(widening.ladder.iter().map(|rung| sign * rung));
        }
        for guess in widening.guesses.iter().filter(|guess| guess.symbols() == [symbol]) {
            if let Some(Kind::NotPositive(term) | Kind::Zero(term)) = guess.kind() {
                let limit = [own.minus(term), own.plus(term)].into_iter().find_map(|it| it.small());
                // A test against a larger number only guards against overflow.
                let limit = limit.filter(|limit| i128::from(*limit) < MEMORY[0]);
                let is_itself =
                    *guess == term.is_not_positive() && own.minus(term).small().is_some();
                let near = if is_itself { 0..=1 } else { -1..=1 };
                rungs.extend(
                    limit.iter().flat_map(|it| near.clone().map(|by| i128::from(*it) + by)),
                );
            }
        }
        if sign > 0 && symbol.sort.bits().is_none_or(|bits| bits == 64) {
            rungs
                .extend(MEMORY.into_iter().skip(usize::from(!is_free && before < Some(MEMORY[0]))));
        }
        rungs
    }

    /// Small bounds on the difference of two numbers. Offsets are also compared in bytes.
    /// `is_placed` says that the index of a case is equal to a number outside.
    pub(super) fn differences(&mut self, is_placed: bool) -> Vec<Term> {
        let is_wide = |index: &usize| self.all[*index].is_wide;
        let is_related = |a: usize, b: usize| match (self.all[a].is_index, b < self.own) {
            (true, _) => !self.all[b].is_textual && (b >= self.own || self.widening.relates_cells),
            (false, true) => self.all[a].circle.meets(self.all[b].circle),
            (false, false) if self.all[a].points_outside && self.all[b].is_textual => true,
            (false, false) => self.widening.relates_cells && !self.all[b].is_textual,
        };
        let pairs = (0..self.own).flat_map(|a| (a + 1..self.all.len()).map(move |b| (a, b)));
        let pairs: Vec<(usize, usize)> =
            pairs.filter(|(a, b)| is_wide(a) && is_wide(b) && is_related(*a, *b)).collect();
        let (mut found, mut by_chance, mut capped) = (Vec::new(), Vec::new(), BTreeSet::new());
        for (a, b) in pairs {
            let (x, y) = (self.all[a], self.all[b]);
            let weighted = |p: i128, q: i128, constant| Affine {
                constant,
                parts: vec![(a as u32, p), (b as u32, -q)],
            };
            let mut forms = vec![weighted(1, 1, 0)];
            let in_bytes = |own: Dimension, other: Dimension| {
                own.scale.or(other.counts_bytes.then_some((1, 0)))
            };
            if let (Some((p, from)), Some((q, to))) = (in_bytes(x, y), in_bytes(y, x))
                && (p, from) != (q, to)
            {
                forms.push(weighted(p, q, from - to));
            }
            let limits: &[i128] = match (x.is_index || y.is_index, self.widening.is_cyclic) {
                (true, _) => &[-2, -1, 0, 1],
                (false, true) if self.was_constant(a) || self.was_constant(b) => &[-1, 0, 1, 2],
                (false, true) => &[-1, 0],
                (false, false) => &[-8, -7, -6, -5, -4, -3, -2, -1, 0, 1, 2],
            };
            for form in
                forms.iter().flat_map(|form| [Some(form.clone()), form.scaled(-1)]).flatten()
            {
                // An order that the bounds give as well is likely to be chance. Only one that keeps
                // something inside a block is kept, since the bounds may be about to be widened.
                let boxed = self.highest_by_bounds(&form);
                let is_inside = |it: &(u32, i128)| it.1 < 0 && self.all[it.0 as usize].is_size;
                let is_meant = |limit: &&i128| match boxed.filter(|boxed| boxed <= *limit) {
                    None => true,
                    Some(boxed) if x.is_index || y.is_index || b >= self.own => {
                        boxed >= -FAR && !is_placed
                    }
                    Some(_) => form.parts.iter().any(is_inside) && (-1..=0).contains(*limit),
                };
                let meant: Vec<i128> = limits.iter().filter(is_meant).copied().collect();
                let limit = self.points.least_limit(&form, &meant);
                let Some(limit) = limit else { continue };
                let fact = (limit, self.term(&form).at_most(&Term::int(limit)));
                let (lower, upper) = if form.parts[0].1 > 0 { (a, b) } else { (b, a) };
                if b < self.own && !x.is_index && boxed.is_some_and(|boxed| boxed <= limit) {
                    by_chance.push((lower, upper, fact));
                } else {
                    capped.insert(lower);
                    found.push(fact);
                }
            }
        }
        let is_wanted = |lower: usize, upper: usize| match self.all[lower].block {
            Some(block) => self.all[upper].block == Some(block),
            None => !capped.contains(&lower) || !self.is_steady(upper),
        };
        found.extend(by_chance.into_iter().filter(|it| is_wanted(it.0, it.1)).map(|it| it.2));
        found.sort_by_key(|bound| bound.0);
        found.into_iter().map(|bound| bound.1).collect()
    }

    /// The greatest value of `form` that the bounds on each number in all sources allow.
    fn highest_by_bounds(&self, form: &Affine) -> Option<i128> {
        form.parts.iter().try_fold(form.constant, |sum, (index, factor)| {
            let (low, high) = self.ranges[*index as usize];
            sum.checked_add(if *factor > 0 { high? } else { low? }.checked_mul(*factor)?)
        })
    }
}
