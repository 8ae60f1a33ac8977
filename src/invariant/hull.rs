//! A conjunction that holds of several sets of states: the equalities that all of them satisfy,
//! bounds on each number and on each difference, and those of their own facts that they share.

use std::collections::BTreeSet;

use super::points::{Points, Source, Trial};
use super::{Solved, define};
use crate::smt::linear::{Affine, Linear, gcd};
use crate::smt::{Big, Kind, Sort, Symbol, Term};

/// What the size of something in memory stays below, and what a multiple of that does.
const MEMORY: [i128; 2] = [1 << 47, 1 << 56];
/// A guessed inequality has at most this many parts, and factors of at most this size.
const MAX_PARTS: usize = 4;
const MAX_FACTOR: i128 = 8;
/// An index that is further than this from a number is not compared with it.
const FAR: i128 = 16;

/// A number of a companion.
#[derive(Clone, Copy)]
pub struct Dimension {
    pub symbol: Symbol,
    /// For an offset or a size, which is `unit · symbol + origin`: both.
    pub scale: Option<(i128, i128)>,
    /// Whether it is the index of an element.
    pub is_index: bool,
    /// Whether it is a place in a string.
    pub is_textual: bool,
    /// Whether it is an offset or a size in a block whose elements may be bytes.
    pub counts_bytes: bool,
    pub is_size: bool,
    /// Whether it may count something, unlike a flag or a character in a variable.
    pub is_wide: bool,
    pub circle: Circle,
}

/// Sets, one bit each. Two numbers are compared if one is at home in a set that the other reaches.
#[derive(Clone, Copy)]
pub struct Circle {
    pub home: u64,
    pub reach: u64,
}

impl Circle {
    pub const ALL: Circle = Circle { home: u64::MAX, reach: u64::MAX };

    fn meets(self, other: Circle) -> bool {
        (self.home & other.reach) | (self.reach & other.home) != 0
    }
}

/// Where the candidates come from.
pub struct Widening {
    /// Whether some source has come round a loop. Then only so many hulls can follow each other.
    pub is_cyclic: bool,
    /// Whether the facts of new sources are tried too.
    pub harvests: bool,
    /// Whether more of a case than its index is compared with the numbers outside it.
    pub relates_cells: bool,
    /// The program's constants and their neighbours, sorted.
    pub ladder: Vec<i128>,
    /// Comparisons that the program makes.
    pub guesses: Vec<Term>,
}

/// What a hull has found.
#[derive(Default)]
pub struct Found {
    pub solved: Solved,
    /// All bounds on the own numbers and their differences, with no symbol defined away.
    pub bounds: Vec<Term>,
    pub queries: u64,
}

struct Hull<'a> {
    all: &'a [Dimension],
    /// The first so many are its own, and the others an enclosing formula's.
    own: usize,
    symbols: &'a [Symbol],
    /// The bounds on each, in all sources together.
    ranges: Vec<(Option<i128>, Option<i128>)>,
    points: Points<'a>,
    widening: &'a Widening,
}

/// What holds of `own` in all `sources`, given what `context` knows of `outer`, which then knows
/// this too.
pub fn hull(
    own: &[Dimension],
    outer: &[Dimension],
    sources: &mut [Source],
    context: &mut Linear,
    widening: &Widening,
) -> Found {
    let is_constrained =
        |it: &&Dimension| it.is_index || !sources.iter().any(|source| is_arbitrary(it, source));
    let mut all: Vec<Dimension> = own.iter().filter(is_constrained).copied().collect();
    let own = all.len();
    all.extend(outer.iter().filter(is_constrained));
    if own == 0 {
        return Found::default();
    }
    let symbols: Vec<Symbol> = all.iter().map(|dimension| dimension.symbol).collect();
    let range = |symbol: &Symbol| {
        let each = sources.iter().map(|source| source.facts.bounds(&source.terms[symbol]));
        let all = each.reduce(|a, b| a.hull(&b)).unwrap_or_default();
        (small(all.low), small(all.high))
    };
    let ranges = symbols.iter().map(range).collect();
    let mut hull = Hull {
        all: &all,
        own,
        symbols: &symbols,
        ranges,
        points: Points::new(&symbols, sources),
        widening,
    };
    let (first, zeros) = hull.equalities();
    let zeros: Vec<Term> = plainest(zeros).iter().map(|zero| hull.term(zero)).collect();
    let mut order = symbols[..own].to_vec();
    order.sort_by_key(|symbol| symbol.sort == Sort::Unbounded);
    let (mut solved, others) = define(&zeros, &order);
    let in_sort =
        |symbol: &Symbol| Some(solved.definitions.get(symbol)?.within(&symbol.sort.range()));
    let is_own = |fact: &Term| fact.symbols().iter().any(|symbol| symbols[..own].contains(symbol));
    let mut facts: Vec<Term> = hull.bounds();
    let kept = if outer.is_empty() { facts.len() } else { 0 };
    facts.extend(others.into_iter().filter(is_own));
    facts.extend(hull.differences());
    let mut candidates = hull.candidates(&first);
    let is_related = |fact: &Term| {
        let inner = || all[..own].iter().filter(|it| fact.symbols().contains(&it.symbol));
        widening.relates_cells
            || inner().count() == fact.symbols().len()
            || inner().all(|it| it.is_index)
            || Term::have([fact], Kind::is_nonlinear)
    };
    candidates.retain(|candidate| {
        is_own(candidate) && is_related(candidate) && hull.points.holds(candidate)
    });
    candidates.extend(order.iter().filter_map(in_sort));
    for (index, fact) in facts.iter().chain(&candidates).enumerate() {
        let fact = solved.apply(fact);
        if fact != Term::TRUE
            && !solved.facts.contains(&fact)
            && (index < kept || !context.proves(&fact))
        {
            context.assume(&fact);
            solved.facts.push(fact);
        }
    }
    Found { solved, bounds: facts, queries: hull.points.queries }
}

/// Whether `dimension` takes all its values in `source`, whatever the other numbers are.
fn is_arbitrary(dimension: &Dimension, source: &Source) -> bool {
    let term = &source.terms[&dimension.symbol];
    let shares = |(other, value): (&Symbol, &Term)| {
        *other != dimension.symbol && value.symbols().iter().any(|it| term.symbols().contains(it))
    };
    dimension.symbol.sort.bits().is_some_and(|bits| bits > 64)
        || term.as_symbol().is_some_and(|it| it.sort == dimension.symbol.sort)
            && source.facts.is_tight(term)
            && source.facts.bounds(term) == term.range()
            && !source.terms.iter().any(shares)
}

fn small(value: Option<Big>) -> Option<i128> {
    i128::try_from(value?).ok().filter(|value| value.unsigned_abs() <= 1 << 100)
}

fn primitive(form: Affine) -> Affine {
    let divisor = form.divisor(form.constant);
    form.divided(divisor)
}

impl Hull<'_> {
    fn term(&self, form: &Affine) -> Term {
        let part = |(index, factor): &(u32, i128)| {
            (Term::symbol(self.symbols[*index as usize]), Big::from(*factor))
        };
        Term::sum(form.constant.into(), form.parts.iter().map(part))
    }

    fn form(&self, term: &Term) -> Option<Affine> {
        let (constant, parts) = term.linear();
        let part = |(term, factor): (Term, Big)| {
            let symbol = term.as_symbol()?;
            Some((self.symbols.iter().position(|own| *own == symbol)? as u32, small(Some(factor))?))
        };
        let mut parts: Vec<(u32, i128)> = parts.into_iter().map(part).collect::<Option<_>>()?;
        parts.sort_unstable();
        Some(Affine { constant: small(Some(constant))?, parts })
    }

    /// A basis of the forms that are zero in the first source, and one of those that are in all.
    fn equalities(&mut self) -> (Vec<Affine>, Vec<Affine>) {
        let units = (0..self.all.len() as u32).map(Affine::variable);
        let (mut rows, mut first): (Vec<Affine>, _) =
            ([Affine::constant(1)].into_iter().chain(units).collect(), None);
        for source in 0..self.points.sources().len() {
            let mut settled = 0;
            while let Some(row) = rows.get(settled) {
                let count = rows.len();
                match self.points.try_zero(source, row) {
                    Trial::Holds => settled += 1,
                    Trial::Broken => {
                        self.points
                            .points
                            .last()
                            .into_iter()
                            .for_each(|it| restrict(&mut rows, it));
                        rows.truncate(count - 1);
                    }
                    Trial::Unknown => _ = rows.remove(settled),
                }
            }
            first.get_or_insert_with(|| rows.clone());
        }
        (first.unwrap_or_default(), rows)
    }

    /// For each own number, the tightest bounds that hold among those that widening allows.
    fn bounds(&mut self) -> Vec<Term> {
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
    fn differences(&mut self) -> Vec<Term> {
        let is_wide = |index: &usize| self.all[*index].is_wide;
        let is_related = |a: usize, b: usize| match (self.all[a].is_index, b < self.own) {
            (true, _) => !self.all[b].is_textual && (b >= self.own || self.widening.relates_cells),
            (false, true) => self.all[a].circle.meets(self.all[b].circle),
            (false, false) => self.widening.relates_cells && !self.all[b].is_textual,
        };
        let pairs = (0..self.own).flat_map(|a| (a + 1..self.all.len()).map(move |b| (a, b)));
        let pairs: Vec<(usize, usize)> =
            pairs.filter(|(a, b)| is_wide(a) && is_wide(b) && is_related(*a, *b)).collect();
        let mut found = Vec::new();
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
                    Some(boxed) if x.is_index || y.is_index || b >= self.own => boxed >= -FAR,
                    Some(_) => form.parts.iter().any(is_inside) && (-1..=0).contains(*limit),
                };
                let limit = limits
                    .iter()
                    .filter(is_meant)
                    .find(|limit| self.points.is_at_most(&form, **limit));
                found.extend(
                    limit.map(|limit| (*limit, self.term(&form).at_most(&Term::int(*limit)))),
                );
            }
        }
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

    /// What else may hold, likeliest to imply the others first.
    fn candidates(&self, first: &[Affine]) -> Vec<Term> {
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

/// Keeps the combinations of `rows` that are zero at `point`.
fn restrict(rows: &mut Vec<Affine>, point: &[i128]) {
    let at = |row: &Affine| row.value(|index| point[index as usize]);
    rows.retain(|row| at(row).is_some());
    let broken = rows
        .iter()
        .enumerate()
        .filter_map(|(index, row)| Some((index, at(row).filter(|it| *it != 0)?)));
    let simplest =
        broken.min_by_key(|(index, value)| (value.unsigned_abs(), rows[*index].parts.len()));
    let Some((index, weight)) = simplest else { return };
    let pivot = rows.remove(index);
    let eliminate = |row: &Affine| {
        let (own, common) = at(row).map(|own| (own, gcd(own, weight)))?;
        row.combined(weight / common, &pivot, -own / common).map(primitive)
    };
    *rows = rows.iter().filter_map(eliminate).collect();
}

/// A basis of `rows` with small factors. A row that keeps large ones is a line through two points.
fn plainest(mut rows: Vec<Affine>) -> Vec<Affine> {
    let weight = |row: &Affine| {
        row.parts.iter().fold(0u128, |sum, part| sum.saturating_add(part.1.unsigned_abs()))
    };
    for heavy in 0..rows.len() {
        let lighter = |rows: &[Affine]| {
            let (row, others) =
                (&rows[heavy], rows.iter().enumerate().filter(|other| other.0 != heavy));
            let sums = others.flat_map(|(_, other)| {
                other
                    .parts
                    .iter()
                    .filter_map(|(at, factor)| row.combined(*factor, other, -row.factor(*at)))
            });
            sums.map(primitive).filter(|sum| weight(sum) < weight(row)).min_by_key(weight)
        };
        while weight(&rows[heavy]) > 2
            && let Some(row) = lighter(&rows)
        {
            rows[heavy] = row;
        }
    }
    let is_plain =
        |row: &Affine| row.parts.iter().filter(|part| part.1.abs() > MAX_FACTOR).count() <= 1;
    rows.into_iter().filter(is_plain).collect()
}
