//! Guesses which elements of an array are in order, and which lie on one side of a variable.
//!
//! Each guess is a clause over two indices, their values and the numbers outside. It is dropped
//! at the first point that breaks it, so few of the many reach the simplex.

use super::points::{Points, Source};
use crate::smt::linear::{Affine, Linear};
use crate::smt::{Symbol, Term};

/// The positions of the keys among the symbols.
const INDICES: [u32; 2] = [0, 2];
const VALUES: [u32; 2] = [1, 3];
const MAX_CLAUSES: usize = 16;

/// The numbers outside, as forms over the symbols.
pub struct Landmarks {
    /// Those that may be indices.
    pub cursors: Vec<Affine>,
    /// The number of elements.
    pub count: Option<Affine>,
    /// Those that may be values.
    pub scalars: Vec<Affine>,
}

/// If each of `guards` is at most zero, and `hole` is not zero, then `claim` is at most zero.
struct Clause {
    guards: Vec<Affine>,
    hole: Option<Affine>,
    claim: Affine,
}

/// The indices from a low end up to a high one. `None` is an end of the array.
type Stretch = (Option<Affine>, Option<Affine>);

fn minus(a: &Affine, b: &Affine) -> Affine {
    a.minus(b).unwrap_or_default()
}

fn less(a: &Affine, b: &Affine) -> Affine {
    minus(a, b).shifted(1).unwrap_or_default()
}

fn inside(index: &Affine, (low, high): &Stretch) -> Vec<Affine> {
    let above = low.iter().map(|low| minus(low, index));
    above.chain(high.iter().map(|high| less(index, high))).collect()
}

impl Clause {
    fn new(guards: Vec<Affine>, claim: Affine) -> Self {
        Clause { guards, hole: None, claim }
    }

    fn is_broken_at(&self, point: &[i128]) -> bool {
        let at = |form: &Affine| form.value(|index| point[index as usize]).unwrap_or(0);
        at(&self.claim) > 0
            && self.guards.iter().all(|guard| at(guard) <= 0)
            && self.hole.iter().all(|hole| at(hole) != 0)
    }

    fn formula(&self, symbols: &[Symbol]) -> Term {
        let escapes = self.guards.iter().map(|guard| guard.term(symbols).is_not_positive().not());
        let hole = self.hole.iter().map(|hole| hole.term(symbols).is_zero());
        Term::any(escapes.chain(hole).chain([self.claim.term(symbols).is_not_positive()]))
    }
}

impl Landmarks {
    /// Each cursor, and the index after it.
    fn places(&self) -> Vec<Affine> {
        self.cursors.iter().flat_map(|it| [it.shifted(0), it.shifted(1)]).flatten().collect()
    }

    /// Those, and each cursor counted from the far end.
    fn ends(&self) -> Vec<Affine> {
        let mirrored =
            self.count.iter().flat_map(|count| self.cursors.iter().map(|it| minus(count, it)));
        let mut ends: Vec<Affine> = self.places().into_iter().chain(mirrored).collect();
        ends.sort();
        ends.dedup();
        ends
    }

    /// The stretches between them that `may_have` an element, widest first by the `points`.
    fn stretches(
        &self,
        points: &[Vec<i128>],
        mut may_have: impl FnMut(&Affine) -> bool,
    ) -> Vec<Stretch> {
        let ends: Vec<Option<Affine>> =
            [None].into_iter().chain(self.ends().into_iter().map(Some)).collect();
        let all =
            ends.iter().flat_map(|low| ends.iter().map(move |high| (low.clone(), high.clone())));
        let width = |(low, high): &Stretch| {
            let high = high.as_ref().or(self.count.as_ref())?;
            Some(minus(high, &low.clone().unwrap_or_default()))
        };
        let mut stretches: Vec<Stretch> =
            all.filter(|it| width(it).is_none_or(|it| may_have(&it))).collect();
        stretches.sort_by_cached_key(|stretch| {
            let at = |point: &Vec<i128>| width(stretch)?.value(|index| point[index as usize]);
            let total = points.iter().filter_map(at).fold(0, i128::saturating_add);
            (u8::from(stretch.0.is_some()) + u8::from(stretch.1.is_some()), -total)
        });
        stretches
    }

    /// That elements are in order, rising with `sign`: where one of them is in a stretch at an
    /// end of the array, where both are, and where both are but for one place.
    fn sorted(&self, stretches: &[Stretch], sign: i128) -> Vec<Clause> {
        let ([first, second], [a, b]) =
            (INDICES.map(Affine::variable), VALUES.map(Affine::variable));
        let claim = minus(&a, &b).scaled(sign).unwrap_or_default();
        let clause = |index: &Affine, stretch: &Stretch| {
            Clause::new(
                [vec![less(&first, &second)], inside(index, stretch)].concat(),
                claim.clone(),
            )
        };
        let prefixes = || stretches.iter().filter(|it| it.0.is_none());
        let suffixes = || stretches.iter().filter(|it| it.1.is_none());
        let mut clauses: Vec<Clause> = prefixes().map(|it| clause(&first, it)).collect();
        clauses.extend(suffixes().map(|it| clause(&second, it)));
        clauses.extend(prefixes().map(|it| clause(&second, it)));
        clauses.extend(suffixes().map(|it| clause(&first, it)));
        for (prefix, place) in
            prefixes().flat_map(|it| self.places().into_iter().map(move |place| (it, place)))
        {
            clauses.push(Clause { hole: Some(minus(&second, &place)), ..clause(&second, prefix) });
        }
        clauses
    }

    /// That no element of a stretch is beyond the one at a cursor, or beyond a scalar.
    fn bounded(&self, stretches: &[Stretch], sign: i128) -> Vec<Clause> {
        let ([first, second], [a, b]) =
            (INDICES.map(Affine::variable), VALUES.map(Affine::variable));
        let at_cursors =
            self.cursors.iter().map(|it| (vec![minus(&second, it), minus(it, &second)], &b));
        let limits = at_cursors.chain(self.scalars.iter().map(|scalar| (Vec::new(), scalar)));
        let mut clauses = Vec::new();
        for (guards, limit) in limits {
            let claim = minus(&a, limit).scaled(sign).unwrap_or_default();
            let each = stretches.iter().map(|it| [guards.clone(), inside(&first, it)].concat());
            clauses.extend(each.map(|guards| Clause::new(guards, claim.clone())));
        }
        clauses
    }
}

/// Clauses that hold in all `sources`, none of which follows from the others and what is `known`.
/// `symbols` are the four keys and then the numbers outside. Also returns how many queries it took.
pub fn orders(
    symbols: &[Symbol],
    landmarks: &Landmarks,
    sources: &mut [Source],
    known: &mut Linear,
) -> (Vec<Term>, u64) {
    let mut points = Points::new(symbols, sources);
    let ([first, second], [a, b]) = (INDICES.map(Affine::variable), VALUES.map(Affine::variable));
    let [first, second, a, b] = [first, second, a, b].map(|it| it.term(symbols));
    known.assume(&Term::any([first.equals(&second).not(), a.equals(&b)]));
    // Points at which the cursors are spread out tell wide stretches from narrow ones.
    for cursor in &landmarks.cursors {
        points.is_at_most(cursor, points.highest(cursor).max(0).saturating_add(1));
    }
    let may_have = |width: &Affine| !known.proves(&width.term(symbols).is_not_positive());
    let stretches = landmarks.stretches(&points.points, may_have);
    let sorted = [1, -1].into_iter().flat_map(|sign| landmarks.sorted(&stretches, sign));
    let bounded = [1, -1].into_iter().flat_map(|sign| landmarks.bounded(&stretches, sign));
    let mut found = Vec::new();
    for clause in sorted.chain(bounded) {
        if found.len() < MAX_CLAUSES && !points.points.iter().any(|it| clause.is_broken_at(it)) {
            let formula = clause.formula(symbols);
            points.queries += 1;
            if !known.proves(&formula) && points.holds(&formula) {
                known.assume(&formula);
                found.push(formula);
            }
        }
    }
    (found, points.queries)
}
