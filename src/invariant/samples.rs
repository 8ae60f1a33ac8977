//! Runs pure Horn clauses on small inputs, for some of the points that each relation holds of.

use std::collections::{BTreeSet, VecDeque};
use std::ops::Range;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::smt::horn::Clause;
use crate::smt::{Answer, Big, Facts, Oracle, Symbol, Term};

/// Inputs are so small that loops end and products do not wrap around.
const INPUTS: Range<i64> = -3..24;
/// How often the clauses that need no relation are run.
const RUNS: usize = 60;
const MAX_POINTS: usize = 800;
/// How often a clause is tried in all, and how many of those tries may go to Z3.
const MAX_TRIES: usize = 40_000;
const MAX_QUERIES: u64 = 150;
/// Looking through so many points for a match counts as one try.
const POINTS_A_TRY: usize = 16;

/// Values for a relation's arguments.
pub type Point = Vec<Big>;

type Values = FxHashMap<Symbol, Big>;

struct Sampler<'a> {
    points: Vec<BTreeSet<Point>>,
    /// The points that no clause has been run from yet.
    fresh: VecDeque<(usize, Point)>,
    tries: usize,
    last_query: u64,
    random: Rng,
    oracle: &'a mut Oracle,
}

/// The points of each of `count` relations.
pub fn sample(clauses: &[Clause], count: usize, oracle: &mut Oracle) -> Vec<BTreeSet<Point>> {
    let mut sampler = Sampler {
        points: vec![BTreeSet::new(); count],
        fresh: VecDeque::new(),
        tries: 0,
        last_query: oracle.queries + MAX_QUERIES,
        random: Rng::with_seed(0),
        oracle,
    };
    let rules = || clauses.iter().filter(|clause| clause.head.as_relation().is_some());
    for clause in rules().filter(|clause| clause.premises().next().is_none()) {
        (0..RUNS).for_each(|_| _ = sampler.derive(clause, Values::default()));
    }
    while let Some((id, point)) = sampler.fresh.pop_front().filter(|_| sampler.tries < MAX_TRIES) {
        for clause in rules() {
            let premises: Vec<_> = clause.premises().collect();
            for first in (0..premises.len()).filter(|index| premises[*index].0 == id) {
                let mut others = premises.clone();
                let values = bind(&Values::default(), others.remove(first).1, &point);
                values.into_iter().for_each(|values| sampler.join(clause, &others, values));
            }
        }
    }
    sampler.points
}

/// The value of `term` where the sorted `symbols` are `point`.
pub fn value(term: &Term, symbols: &[Symbol], point: &Point) -> Big {
    term.evaluate(&|symbol| {
        symbols.binary_search(&symbol).map(|index| point[index].clone()).unwrap_or_default()
    })
}

/// `values`, extended so that `args` are `point`. Only an argument with at most one open symbol,
/// of which it is a linear function, can be matched.
fn bind(values: &Values, args: &[Term], point: &Point) -> Option<Values> {
    let mut values = values.clone();
    for (arg, value) in args.iter().zip(point) {
        let difference = known(arg, &values).offset(-value);
        if difference != Term::ZERO {
            let (offset, factor, form) = difference.factored();
            let symbol = form.as_symbol().filter(|_| &offset % &factor == Big::ZERO)?;
            values.insert(symbol, -offset / factor);
        }
    }
    Some(values)
}

fn known(term: &Term, values: &Values) -> Term {
    term.substitute(&mut |symbol| {
        values.get(&symbol).map_or_else(|| Term::symbol(symbol), |value| Term::int(value.clone()))
    })
}

impl Sampler<'_> {
    /// Runs `clause` on the first points that fit its other `premises`.
    fn join(&mut self, clause: &Clause, premises: &[(usize, &[Term])], values: Values) {
        let matched = premises.iter().try_fold(values, |values, (id, args)| {
            self.tries += self.points[*id].len() / POINTS_A_TRY;
            self.points[*id].iter().find_map(|point| bind(&values, args, point))
        });
        matched.and_then(|values| self.derive(clause, values));
    }

    /// Adds the point of the head of `clause`, for `values` and some values of the other symbols.
    fn derive(&mut self, clause: &Clause, mut values: Values) -> Option<()> {
        let (id, args) = clause.head.as_relation()?;
        if self.points[id].len() >= MAX_POINTS || self.oracle.is_late() {
            return None;
        }
        self.tries += 1;
        let mut facts = Facts::default();
        for condition in clause.conditions() {
            facts.assume(&known(condition, &values));
            if facts.is_absurd() {
                return None;
            }
        }
        let open: BTreeSet<Symbol> =
            clause.symbols().filter(|it| !values.contains_key(it)).collect();
        let mut guessed = values.clone();
        for symbol in &open {
            let range = facts.bounds(&Term::symbol(*symbol));
            let near = range.clamp(Big::ZERO) + Big::from(self.random.i64(INPUTS));
            guessed.insert(*symbol, range.clamp(near));
        }
        if clause.conditions().all(|condition| known(condition, &guessed) != Term::FALSE) {
            values = guessed;
        } else if self.oracle.queries < self.last_query {
            // Some symbols keep their guess, so that the points differ.
            for symbol in open.iter().filter(|_| self.random.bool()) {
                facts.assume(&Term::symbol(*symbol).equals(&Term::int(guessed[symbol].clone())));
            }
            let Answer::Satisfiable(model) = self.oracle.solve(&facts) else { return None };
            values.extend(open.iter().map(|symbol| (*symbol, model.value(&Term::symbol(*symbol)))));
        } else {
            return None;
        }
        let point: Point = args.iter().map(|arg| arg.evaluate(&|it| values[&it].clone())).collect();
        if self.points[id].insert(point.clone()) {
            self.fresh.push_back((id, point));
        }
        Some(())
    }
}
