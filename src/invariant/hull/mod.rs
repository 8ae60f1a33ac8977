//! A conjunction that holds of several sets of states: the equalities that all of them satisfy,
//! bounds on each number and on each difference, and those of their own facts that they share.

mod bounds;
mod candidates;

use super::points::{Points, Source, Trial};
use super::{Solved, define};
use crate::smt::linear::{Affine, Linear, gcd};
use crate::smt::{Big, Kind, Sort, Symbol, Term};

/// A guessed inequality has at most this many parts, and factors of at most this size.
const MAX_PARTS: usize = 4;
const MAX_FACTOR: i128 = 8;

/// A number of a companion.
#[derive(Clone, Copy)]
pub struct Dimension {
    pub symbol: Symbol,
    /// For an offset or a size, which is `unit · symbol + origin`: both.
    pub scale: Option<(i128, i128)>,
    /// Whether it is the index of an element.
    pub is_index: bool,
    /// Whether that element owns a row of a table. Several numbers outside may equal its length
    /// by chance, so the case remembers which of them were equal.
    pub has_row: bool,
    /// Whether it is a place in a string.
    pub is_textual: bool,
    /// Whether it is an offset or a size in a block whose elements may be bytes.
    pub counts_bytes: bool,
    pub is_size: bool,
    /// For an offset or a size: which block it is of.
    pub block: Option<u64>,
    /// Whether it is the offset of a pointer from a case into a block outside.
    pub points_outside: bool,
    /// Whether it may count something, unlike a flag or a character in a variable.
    pub is_wide: bool,
    pub circle: Circle,
}

impl Dimension {
    /// Makes this stand for `twin` too, which is always equal to it.
    pub fn absorb(&mut self, twin: Dimension) {
        self.is_textual &= twin.is_textual;
        self.counts_bytes |= twin.counts_bytes;
        self.points_outside |= twin.points_outside;
        self.is_wide |= twin.is_wide;
        if self.block.is_none() || twin.is_size && !self.is_size {
            self.block = twin.block;
        }
        self.is_size |= twin.is_size;
        self.circle.home |= twin.circle.home;
        self.circle.reach |= twin.circle.reach;
    }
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
    /// The small constants that variables hold, which later rounds may count up from.
    pub counts: Vec<i128>,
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
    let minds_text = widening.relates_cells || all.iter().any(|it| it.points_outside);
    all.extend(outer.iter().filter(|it| minds_text || !it.is_textual).filter(is_constrained));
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
    facts.extend(others.into_iter().filter(|fact| all[0].has_row || is_own(fact)));
    let index = solved.definitions.get(&symbols[0]).filter(|_| all[0].is_index);
    let differences = hull.differences(index.is_some_and(|index| index.constant().is_none()));
    let mut candidates = hull.candidates(&first);
    let is_related = |fact: &Term| {
        let inner = || all[..own].iter().filter(|it| fact.symbols().contains(&it.symbol));
        widening.relates_cells
            || inner().count() == fact.symbols().len()
            || inner().all(|it| it.is_index || it.points_outside)
            || Term::have([fact], Kind::is_nonlinear)
    };
    candidates.retain(|candidate| {
        is_own(candidate) && is_related(candidate) && hull.points.holds(candidate)
    });
    candidates.extend(order.iter().filter_map(in_sort));
    let (ratios, others): (Vec<&Term>, Vec<&Term>) =
        candidates.iter().partition(|it| hull.is_ratio(it));
    for (index, fact) in facts.iter().chain(ratios).chain(&differences).chain(others).enumerate() {
        let fact = solved.apply(fact);
        if fact != Term::TRUE
            && !solved.facts.contains(&fact)
            && (index < kept || !context.proves(&fact))
        {
            context.assume(&fact);
            solved.facts.push(fact);
        }
    }
    facts.extend(differences);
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
        form.term(self.symbols)
    }

    fn form(&self, term: &Term) -> Option<Affine> {
        Affine::of(term, self.symbols)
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
