//! One formula for several of the same skeleton: a hull of their numbers, and of each case of each
//! of their shapes.

use std::rc::Rc;

use super::dimensions::{Input, circles, inside_blocks, name_numbers};
use super::pairs::{self, Surroundings};
use super::relevance::Need;
use crate::chc::Storage;
use crate::invariant::{Circle, Dimension, Found, Solved, Source, Widening, hull};
use crate::logic::{
    Base, BlockId, Case, Edge, Form, Formula, Int, Logic, Parts, Shape, Slot, Spatial, State,
};
use crate::smt::linear::Linear;
use crate::smt::{Big, Kind, Sort, Symbol, Term};

/// What the cases of a shape may refer to.
#[derive(Clone, Default)]
struct Scope {
    depth: u8,
    dimensions: Vec<Dimension>,
    solved: Solved,
    known: Linear,
    /// For each shape of the formula itself: the array whose pairs it relates, if it does.
    arrays: Vec<Option<(BlockId, u8)>>,
}

/// A formula or a case that has its numbers.
struct Filled {
    facts: Vec<Term>,
    /// The bounds on the index of a case that speak of no other number of it.
    fences: Vec<Term>,
    sources: Vec<Source>,
    scope: Scope,
}

pub struct Join<'a> {
    pub logic: &'a Logic<'a>,
    pub widening: Widening,
    /// For the formula's own numbers. Where it ends, all is kept.
    pub needs: Vec<Need>,
    pub queries: u64,
}

impl Join<'_> {
    /// A formula of this `skeleton` that covers `old` and each of `new`, which comes with the
    /// comparisons that were made on the way to it. `None` if none of them has a model.
    pub fn formula(
        &mut self,
        skeleton: &Form,
        old: Option<&State>,
        new: &[(&State, &[Term])],
    ) -> Option<Formula> {
        let input = |state: &State, is_old: bool| {
            Some(Input {
                source: Source::new(state.facts(), is_old)?,
                parts: state.form.clone().dissect(),
            })
        };
        let old = old.and_then(|state| Some((input(state, true)?, &[][..])));
        let new = new.iter().filter_map(|(state, guards)| Some((input(state, false)?, *guards)));
        let (mut inputs, guards): (Vec<Input>, Vec<&[Term]>) = old.into_iter().chain(new).unzip();
        let slots = inputs.first()?.parts.numbers.clone();
        let traits: Vec<(Need, Circle)> = (self.needs.iter().copied())
            .chain(std::iter::repeat(Need::Relations))
            .zip(circles(skeleton, &slots))
            .collect();
        let (numbers, own) = name_numbers(&mut inputs, &skeleton.heap, &traits, 0);
        let symbols: Vec<Symbol> = own.iter().map(|dimension| dimension.symbol).collect();
        for (input, guards) in inputs.iter().zip(guards).filter(|it| !it.1.is_empty()) {
            let translation = input.source.translation(&symbols);
            self.widening
                .guesses
                .extend(guards.iter().filter_map(|guard| translation.formula(guard)));
        }
        self.widening.guesses.extend(inside_blocks(self.logic, &numbers, &slots));
        let constants = numbers.iter().filter_map(|int| int.term.small()).map(i128::from);
        self.widening.ladder.extend(constants.flat_map(|constant| constant - 1..=constant + 1));
        self.widening.ladder.sort_unstable();
        let variables =
            numbers.iter().zip(&slots).take_while(|it| !matches!(it.1.1, Slot::BlockSize(_)));
        let counts = variables.filter(|it| it.1.1 == Slot::Data).filter_map(|it| it.0.term.small());
        self.widening.counts =
            counts.filter(|count| (2..=3).contains(count)).map(i128::from).collect();
        self.widening.guesses.sort();
        self.widening.guesses.dedup();
        let mut form = skeleton.clone();
        let arrays: Vec<_> =
            (0..inputs[0].parts.shapes.len()).map(|at| pairs::owner(skeleton, at)).collect();
        let facts = self
            .fill(&mut form, (numbers, own), inputs, &Scope { arrays, ..Scope::default() })
            .facts;
        Some(Formula { form, facts, lemmas: Vec::new() })
    }

    /// Gives `skeleton` its numbers and shapes.
    fn fill(
        &mut self,
        skeleton: &mut impl Spatial,
        (numbers, own): (Vec<Int>, Vec<Dimension>),
        inputs: Vec<Input>,
        outer: &Scope,
    ) -> Filled {
        let (parts, mut sources): (Vec<Parts>, Vec<Source>) =
            inputs.into_iter().map(|it| (it.parts, it.source)).unzip();
        let mut scope = Scope { depth: outer.depth + 1, arrays: Vec::new(), ..outer.clone() };
        let Found { solved, bounds, queries } =
            hull(&own, &outer.dimensions, &mut sources, &mut scope.known, &self.widening);
        self.queries += queries;
        let definitions =
            solved.definitions.iter().map(|(symbol, term)| (*symbol, outer.solved.apply(term)));
        scope.solved.definitions.extend(definitions);
        let slots = parts.first().into_iter().flat_map(|parts| &parts.numbers).map(|it| it.1);
        let named: Vec<(Int, Slot)> = numbers.iter().cloned().zip(slots).collect();
        let numbers =
            numbers.iter().map(|int| Int { term: scope.solved.apply(&int.term), ..*int }).collect();
        let count = parts.first().map_or(0, |parts| parts.shapes.len());
        if count > 0 {
            // A number that is another one, or next to it, has nothing of its own to say.
            let is_new = |it: &&Dimension| {
                solved
                    .definitions
                    .get(&it.symbol)
                    .is_none_or(|term| term.constant().is_none() && term.as_symbol().is_none())
            };
            scope.dimensions.extend(own.iter().filter(is_new));
            solved
                .definitions
                .iter()
                .for_each(|(symbol, term)| scope.known.assume(&Term::symbol(*symbol).equals(term)));
        }
        let shapes = (0..count).map(|index| {
            let shapes: Vec<&Shape> = parts.iter().map(|parts| &*parts.shapes[index]).collect();
            if let Some(Some(array)) = outer.arrays.get(index) {
                let around =
                    Surroundings { numbers: &named, dimensions: &own, known: scope.known.clone() };
                let (mut edge, queries) = around.join(*array, &shapes, &sources);
                self.queries += queries;
                edge.facts.iter_mut().for_each(|fact| *fact = scope.solved.apply(fact));
                return Rc::new(Shape { cases: Vec::new(), edges: vec![edge] });
            }
            let kept = (outer.depth == 0).then(|| common_shape(&shapes, &sources, &own)).flatten();
            Rc::new(match kept {
                Some(shape) => {
                    rewritten(&shape, |symbol| scope.solved.apply(&Term::symbol(symbol)))
                }
                None => self.shape(&shapes, &sources, &scope),
            })
        });
        skeleton.assemble(numbers, shapes.collect());
        let facts = solved
            .facts
            .iter()
            .map(|fact| outer.solved.apply(fact))
            .filter(|fact| *fact != Term::TRUE);
        let is_fence = |bound: &Term| {
            let is_bound = matches!(bound.kind(), Some(Kind::NotPositive(_)));
            let mut inner =
                own.iter().filter(|it| is_bound && bound.symbols().contains(&it.symbol));
            inner.next().is_some_and(|it| it.is_index) && inner.next().is_none()
        };
        Filled {
            facts: facts.collect(),
            fences: bounds.into_iter().filter(is_fence).collect(),
            sources,
            scope,
        }
    }

    fn shape(&mut self, shapes: &[&Shape], sources: &[Source], scope: &Scope) -> Shape {
        let (mut groups, mut edges) = (Vec::<(CaseKey, Case, Vec<Input>)>::new(), Vec::new());
        for (shape, source) in shapes.iter().zip(sources) {
            for case in &shape.cases {
                let Some(source) = source.given(&case.facts) else { continue };
                let (skeleton, parts) = case.split();
                let (key, input) = (CaseKey::of(&skeleton, &parts), Input { parts, source });
                match groups.iter_mut().find(|group| group.0 == key) {
                    Some((_, common, inputs)) => {
                        common.heap.adopt_array_hints(&skeleton.heap);
                        common.heap.adopt_loans(&skeleton.heap);
                        inputs.push(input);
                    }
                    None => groups.push((key, skeleton, vec![input])),
                }
            }
            edges.extend(shape.edges.first());
        }
        let fill = |(_, mut case, mut inputs): (CaseKey, Case, Vec<Input>)| {
            let named = name_numbers(&mut inputs, &case.heap, &[], scope.depth);
            let filled = self.fill(&mut case, named, inputs, scope);
            (case, filled)
        };
        let (cases, mut filled): (Vec<Case>, Vec<Filled>) = groups.into_iter().map(fill).unzip();
        let index = Symbol { depth: scope.depth, index: 0, sort: Sort::Unbounded };
        let gaps: Vec<Vec<Term>> = filled.iter().map(|case| gaps(&case.fences, index)).collect();
        for (position, case) in filled.iter_mut().enumerate() {
            let others = gaps.iter().enumerate().filter(|other| other.0 != position);
            others.flat_map(|other| other.1).for_each(|gap| case.try_fact(gap));
        }
        let cases =
            cases.into_iter().zip(filled).map(|(case, it)| Case { facts: it.facts, ..case });
        // With no keys, an edge only says that a cell may have a child in its segment.
        let edge = edges.first().map(|_| Edge { keys: Vec::new(), facts: Vec::new() });
        Shape { cases: cases.collect(), edges: edge.into_iter().collect() }
    }
}

impl Filled {
    fn try_fact(&mut self, fact: &Term) {
        let said = self.scope.solved.apply(fact);
        if !self.scope.known.proves(&said) && self.sources.iter_mut().all(|it| it.proves(fact)) {
            self.scope.known.assume(&said);
            self.facts.push(said);
        }
    }
}

/// `shape`, with a term for each symbol of the formula around it.
fn rewritten(shape: &Shape, mut outer: impl FnMut(Symbol) -> Term) -> Shape {
    let mut shape = shape.clone();
    shape.substitute(&mut |symbol| {
        if symbol.depth == 0 { outer(symbol) } else { Term::symbol(symbol) }
    });
    shape
}

/// What all `shapes` are, word for word, once they speak of `dimensions`. Most code leaves most
/// shapes alone, and they then need no hull.
fn common_shape(shapes: &[&Shape], sources: &[Source], dimensions: &[Dimension]) -> Option<Shape> {
    let (first, symbols) = (shapes.first()?, dimensions.iter().map(|it| it.symbol));
    let keys: Vec<CaseKey> =
        first.cases.iter().map(Case::split).map(|it| CaseKey::of(&it.0, &it.1)).collect();
    let is_settled = keys.iter().enumerate().all(|(at, key)| !keys[..at].contains(key))
        && shapes.iter().all(|shape| shape.cases.len() == keys.len());
    if !is_settled {
        return None;
    }
    let (translation, mut is_whole) = (sources[0].translation(&symbols.collect::<Vec<_>>()), true);
    let common = rewritten(first, |symbol| {
        let term = translation.term(&Term::symbol(symbol));
        is_whole &= term.is_some();
        term.unwrap_or(Term::ZERO)
    });
    let is_it = |(shape, source): (&&Shape, &Source)| {
        rewritten(&common, |symbol| source.terms[&symbol].clone()) == **shape
    };
    (is_whole && shapes.iter().zip(sources).all(is_it)).then_some(common)
}

/// That `index` is outside a stretch between two of `fences`. One kind of element often lies on
/// both sides of another.
fn gaps(fences: &[Term], index: Symbol) -> Vec<Term> {
    let is_upper = |fence: &&Term| {
        let Some(Kind::NotPositive(term)) = fence.kind() else { return false };
        term.linear().1.iter().any(|part| part.0.as_symbol() == Some(index) && part.1 > Big::ZERO)
    };
    let (uppers, lowers): (Vec<&Term>, Vec<&Term>) = fences.iter().partition(is_upper);
    let pairs = lowers.iter().flat_map(|lower| uppers.iter().map(move |upper| (lower, upper)));
    let moving = pairs.filter(|(lower, upper)| lower.symbols().len() + upper.symbols().len() > 2);
    moving.map(|(lower, upper)| Term::any([lower.not(), upper.not()])).collect()
}

/// What keeps two cases apart: their skeletons, and which member or address a pointer names.
#[derive(PartialEq)]
struct CaseKey {
    skeleton: Case,
    offsets: Vec<Option<i64>>,
}

impl CaseKey {
    fn of(skeleton: &Case, parts: &Parts) -> Self {
        let offset = |(int, slot): &(Int, Slot)| match slot {
            Slot::Offset(Base::Block(id)) => {
                let is_kept = |offset: &i64| match skeleton.heap.blocks.get(id) {
                    // The arguments that a program has moved into lie before the others.
                    Some(block) if block.storage == Storage::Static => *offset == 0,
                    Some(block) => *offset != 0 && block.hints.array.is_none(),
                    None => id.depth > 0,
                };
                int.term.small().filter(is_kept)
            }
            Slot::Offset(Base::Null | Base::Function(_)) => {
                int.term.small().filter(|offset| *offset == 0)
            }
            Slot::Data
            | Slot::BlockSize(_)
            | Slot::Index
            | Slot::Count
            | Slot::Name
            | Slot::Extent => None,
        };
        let mut bare = skeleton.clone();
        bare.heap.forget_array_hints();
        // Many programs keep their name, and some of them write to the other arguments.
        let is_first =
            parts.numbers.iter().any(|it| it.1 == Slot::Index && it.0.term == Term::ZERO);
        for block in bare.heap.blocks.values_mut().filter(|block| block.is_lent && !is_first) {
            Rc::make_mut(block).is_lent = false;
        }
        CaseKey { offsets: parts.numbers.iter().map(offset).collect(), skeleton: bare }
    }
}
