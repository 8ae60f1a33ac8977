//! Rule (link): a bud entails its companion if they have one skeleton under a renaming of blocks,
//! and the companion's numbers and shapes cover the bud's.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    BlockId, Case, Edge, Formula, Int, Logic, Parts, Refusal, Shape, Spatial, State, Value, require,
};
use crate::smt::{Big, Facts, Sort, Symbol, Term};

/// Terms of the bud for symbols of the companion.
#[derive(Clone, Default)]
pub struct Substitution(FxHashMap<Symbol, Term>);

impl Substitution {
    /// Binds each symbol of `depth` that is all of a number in `pattern` to the number of
    /// `instance` in its place, and likewise one that counts the elements in an offset. Returns
    /// the pairs that this has not made equal.
    pub(super) fn bind<'a>(
        &mut self,
        pattern: &'a [Int],
        instance: &'a [Int],
        depth: u8,
        facts: &Facts,
    ) -> Vec<(&'a Int, &'a Int)> {
        let mut open = Vec::new();
        for (place, (general, special)) in pattern.iter().zip(instance).enumerate() {
            let (origin, unit, form) = general.term.factored();
            let is_whole = origin == Big::ZERO && unit == Big::ONE;
            match form
                .as_symbol()
                .filter(|symbol| symbol.depth == depth && !self.0.contains_key(symbol))
            {
                Some(symbol)
                    if is_whole && symbol.sort.bits().unwrap_or(0) == u32::from(special.bits) =>
                {
                    self.0.insert(symbol, facts.wrap(&special.term, symbol.sort));
                }
                Some(symbol)
                    if unit > Big::ONE
                        && symbol.index as usize == place
                        && (symbol.sort, special.bits) == (Sort::Unbounded, 0) =>
                {
                    self.0.insert(symbol, special.term.offset(-origin).div(&Term::int(unit)));
                    open.push((general, special));
                }
                _ if general.term.constant().is_some() && general.term == special.term => {}
                _ => open.push((general, special)),
            }
        }
        open
    }

    pub(super) fn get(&self, symbol: Symbol) -> Option<&Term> {
        self.0.get(&symbol)
    }

    fn apply(&self, term: &Term) -> Result<Term, Refusal> {
        require(
            term.symbols().iter().all(|symbol| self.0.contains_key(symbol)),
            "a symbol of the companion is not in any of its numbers",
        )?;
        Ok(term.substitute(&mut |symbol| self.0[&symbol].clone()))
    }

    /// Extends this to the symbols of `pattern`, and returns what must hold for it to fit.
    fn fit<'a>(
        &mut self,
        pattern: &Parts,
        conditions: impl Iterator<Item = &'a Term>,
        instance: &Parts,
        depth: u8,
        facts: &Facts,
    ) -> Result<Term, Refusal> {
        let [pattern, instance] = [pattern, instance]
            .map(|parts| parts.numbers.iter().map(|number| number.0.clone()).collect::<Vec<_>>());
        let mut goal = Vec::new();
        for (general, special) in self.bind(&pattern, &instance, depth, facts) {
            goal.push(Int { term: self.apply(&general.term)?, ..*general }.equals(special, facts));
        }
        for condition in conditions {
            goal.push(self.apply(condition)?);
        }
        Ok(Term::all(goal))
    }
}

/// What is left to prove of a back-link once the skeletons agree.
pub struct Entailment {
    /// Must follow from the bud's facts.
    pub goal: Term,
    substitution: Substitution,
    shapes: Vec<(Rc<Shape>, Rc<Shape>)>,
}

type Prover<'p> = &'p mut dyn FnMut(&Facts, &Term) -> bool;

impl Entailment {
    /// Whether, given the bud's `facts`, each of its shapes is included in the companion's.
    pub fn shapes_hold(&self, facts: &Facts, proves: Prover) -> bool {
        self.shapes.iter().all(|(special, general)| {
            includes(general, special, &self.substitution, 1, facts, proves)
        })
    }
}

/// Every tree of `special` is one of `general` if that holds cell by cell and edge by edge.
fn includes(
    general: &Shape,
    special: &Shape,
    outer: &Substitution,
    depth: u8,
    facts: &Facts,
    proves: Prover,
) -> bool {
    let mut covered = |pattern: &Parts, conditions: &[Term], instance: &Parts, given: &[Term]| {
        let (mut substitution, mut facts) = (outer.clone(), facts.clone());
        given.iter().for_each(|fact| facts.assume(fact));
        substitution
            .fit(pattern, conditions.iter(), instance, depth, &facts)
            .is_ok_and(|goal| proves(&facts, &goal))
            && instance.shapes.iter().zip(&pattern.shapes).all(|(special, general)| {
                includes(general, special, &substitution, depth + 1, &facts, proves)
            })
    };
    fn split<T: Spatial + Clone>(whole: &T) -> (T, Parts) {
        let mut skeleton = whole.clone();
        let parts = skeleton.dissect();
        (skeleton, parts)
    }
    let bare = |case: &Case| {
        let (mut skeleton, parts) = case.split();
        skeleton.heap.forget_array_hints();
        (skeleton, parts)
    };
    let patterns: Vec<_> = general.cases.iter().map(|case| (case, bare(case))).collect();
    let mut unfit = Vec::new();
    for case in &special.cases {
        let (skeleton, instance) = bare(case);
        let is_like = |pattern: &Case| {
            let mut skeleton = skeleton.clone();
            skeleton.heap.adopt_loans(&pattern.heap);
            skeleton == *pattern
        };
        let mut alike = patterns.iter().filter(|(_, split)| is_like(&split.0));
        if !alike.any(|(other, split)| covered(&split.1, &other.facts, &instance, &case.facts)) {
            unfit.push(case);
        }
    }
    let edges_fit = special.edges.iter().all(|edge| {
        let widths = |edge: &Edge| edge.keys.iter().map(|key| key.bits).collect::<Vec<_>>();
        let mut alike = general.edges.iter().filter(|other| widths(other) == widths(edge));
        alike.any(|other| covered(&split(other).1, &other.facts, &split(edge).1, &edge.facts))
    });
    // A case that no cell fits needs no counterpart.
    edges_fit
        && unfit.iter().all(|case| proves(facts, &Term::all(case.facts.iter().cloned()).not()))
}

impl Logic<'_> {
    /// Gives the blocks of `order` the names that follow the globals', in turn. Distinct blocks
    /// stay distinct, since all of them must be listed, and none twice.
    pub fn rename(&self, state: &mut State, order: &[BlockId]) -> Result<(), Refusal> {
        let names: FxHashMap<BlockId, BlockId> =
            order.iter().copied().zip((self.globals()..).map(BlockId::top)).collect();
        let mut present = FxHashSet::default();
        state
            .form
            .names(&mut |id| present.extend((id.depth == 0 && !self.is_global(id)).then_some(id)));
        let exact = order.len() == names.len()
            && names.len() == present.len()
            && order.iter().all(|id| present.contains(id));
        require(exact, "the substitution does not list each block once")?;
        state.form.redirect(&mut |id| {
            names.get(&id).filter(|name| **name != id).map(|name| Value::at(*name, 0))
        });
        state.blocks = self.globals() + order.len() as u32;
        // A companion's state has this too, so a join with it may rely on it.
        self.assume_finite(state);
        Ok(())
    }

    /// The side conditions of a back-link from `bud`, and the rest of its entailment. Each cycle
    /// makes progress since each link does; a cycle loses no block since no bud has lost one.
    pub fn link(&self, bud: &State, companion: &Formula) -> Result<Entailment, Refusal> {
        require(bud.progressed, "no predicate of the program was unfolded on the way")?;
        require(bud.doom.is_none(), "the branch has an error status")?;
        require(!self.system.checks.leaks || bud.form.lost().is_none(), "a block may be lost")?;
        let (mut special, mut general) = (bud.form.clone(), companion.form.clone());
        let (instance, pattern) = (special.dissect(), general.dissect());
        [&mut special, &mut general].into_iter().for_each(|form| form.heap.forget_array_hints());
        require(special == general, "the bud and its companion have different skeletons")?;
        let mut substitution = Substitution::default();
        let goal = substitution.fit(
            &pattern,
            companion.facts.iter().chain(&companion.lemmas),
            &instance,
            0,
            bud.facts(),
        )?;
        Ok(Entailment {
            goal: Term::all(bud.owed.iter().cloned().chain([goal])),
            substitution,
            shapes: instance.shapes.into_iter().zip(pattern.shapes).collect(),
        })
    }
}
