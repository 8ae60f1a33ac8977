//! A companion as it grows: one skeleton, and a domain for its numbers and for each case of each
//! of its shapes.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::arrays::may_move;
use super::flags::Flags;
use super::layout::CellType;
use super::policy::{Partition, Policy};
use crate::invariant::{Domain, Effort, Instance, Setting, Solved};
use crate::logic::{Base, Case, Edge, Heap, Int, Logic, Mode, Parts, Shape, Slot, Spatial};
use crate::smt::{Big, Facts, Oracle, Symbol, Term};

/// The data of a cell is related to at most this many numbers outside it.
const MAX_OUTER: usize = 6;

/// What growing and weakening a template needs.
pub struct Context<'a> {
    pub logic: &'a Logic<'a>,
    pub policy: &'a Policy,
    pub setting: &'a Setting,
    pub oracle: &'a mut Oracle,
    pub widen: bool,
}

/// What tells formulas of one skeleton apart: some of their constants, and their cells' types.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Class {
    constants: Vec<Option<Big>>,
    types: Vec<Option<CellType>>,
    flags: Flags,
}

impl Class {
    /// The class of the `parts` that were taken out of `heap` and what surrounds it.
    pub fn of(parts: &Parts, heap: &Heap, facts: &Facts, logic: &Logic, policy: &Policy) -> Self {
        let constant = |(int, slot): &(Int, Slot)| {
            let value = constant(int, facts)?;
            let small = i64::try_from(&value).unwrap_or(i64::MAX);
            let counts = match (*slot, policy.partition) {
                (_, Partition::All) => true,
                // Whether the block has been indexed yet is no part of the skeleton.
                (Slot::Offset(Base::Block(_)), _) if small == 0 && policy.mode != Mode::Plain => {
                    false
                }
                (Slot::Offset(base), _) => !may_move(logic, heap, policy.mode, base, small),
                (Slot::Data, Partition::Small(limit)) => small.unsigned_abs() <= limit.into(),
                (Slot::Data, Partition::Compared) => {
                    int.term.constant().is_some()
                        && logic.system.constants.binary_search(&value).is_ok()
                }
                (
                    Slot::Data
                    | Slot::BlockSize(_)
                    | Slot::Index
                    | Slot::Count
                    | Slot::Name
                    | Slot::Extent,
                    _,
                ) => false,
            };
            counts.then_some(value)
        };
        let types = parts
            .shapes
            .iter()
            .map(|shape| {
                Some(CellType::of(
                    shape.cases.first().filter(|case| case.index.is_none())?.cell()?.1,
                ))
            })
            .collect();
        Class { constants: parts.numbers.iter().map(constant).collect(), types, flags: Vec::new() }
    }

    pub fn with_flags(self, flags: Flags) -> Self {
        Class { flags, ..self }
    }
}

/// The value of `int`, read as signed, if it has only one.
pub fn constant(int: &Int, facts: &Facts) -> Option<Big> {
    let term = facts.settled(&int.term);
    term.constant()?;
    facts.wrap(&term, Int { signed: true, ..int.clone() }.sort()).constant().cloned()
}

/// A formula without its skeleton.
pub struct Template {
    /// Each is a constant or a symbol.
    numbers: Vec<Int>,
    /// The outer symbols that `domain` was made for.
    outer: Vec<Symbol>,
    domain: Option<Domain>,
    shapes: Vec<ShapeTemplate>,
}

#[derive(Default)]
struct ShapeTemplate {
    cases: Vec<(CaseKey, Template)>,
    edge: Option<Template>,
}

/// The number of children, the skeleton and the class.
type CaseKey = (u8, Heap, Class);

/// A formula taken apart at every depth, ready to be compared with a template.
pub struct Sample {
    numbers: Vec<Int>,
    /// What holds in addition to the facts around it.
    facts: Vec<Term>,
    shapes: Vec<ShapeSample>,
}

/// The cases and the edges.
type ShapeSample = (Vec<(CaseKey, Sample)>, Vec<Sample>);

impl Sample {
    pub fn of(parts: Parts, local: &[Term], facts: &Facts, logic: &Logic, policy: &Policy) -> Self {
        let case = |case: &Case| {
            let mut skeleton = case.heap.clone();
            let parts = skeleton.dissect();
            let class = Class::of(&parts, &skeleton, facts, logic, policy);
            ((case.children, skeleton, class), Sample::of(parts, &case.facts, facts, logic, policy))
        };
        let edge = |edge: &Edge| Sample {
            numbers: edge.keys.clone(),
            facts: edge.facts.clone(),
            shapes: Vec::new(),
        };
        Sample {
            numbers: parts.numbers.into_iter().map(|number| number.0).collect(),
            facts: local.to_vec(),
            shapes: parts
                .shapes
                .iter()
                .map(|shape| {
                    (shape.cases.iter().map(case).collect(), shape.edges.iter().map(edge).collect())
                })
                .collect(),
        }
    }
}

/// How a template has changed.
#[derive(Clone, Copy, Default)]
pub struct Growth {
    /// It has a new case.
    pub extended: bool,
    /// A domain has started afresh, and has forgotten the instances that it had seen.
    pub reset: bool,
}

impl Template {
    pub fn new(sample: &Sample, facts: &Facts, depth: u8) -> Self {
        let number = |(int, index): (&Int, u32)| Int {
            term: constant(int, facts).map_or_else(|| symbol(int, depth, index), Term::int),
            ..*int
        };
        let numbers = sample.numbers.iter().zip(0..).map(number).collect();
        Template {
            numbers,
            outer: Vec::new(),
            domain: None,
            shapes: sample.shapes.iter().map(|_| ShapeTemplate::default()).collect(),
        }
    }

    fn own(&self) -> Vec<Symbol> {
        self.numbers.iter().filter_map(|int| int.term.as_symbol()).collect()
    }

    /// Makes room for `sample`: a symbol where its constant differs, and a case for each of its.
    pub fn grow(
        &mut self,
        sample: &Sample,
        facts: &Facts,
        outer: &[Symbol],
        depth: u8,
        context: &Context,
        growth: &mut Growth,
    ) {
        let mut is_outdated = false;
        for ((own, int), index) in self.numbers.iter_mut().zip(&sample.numbers).zip(0..) {
            if own.term.constant().is_some_and(|value| Some(value) != constant(int, facts).as_ref())
            {
                *own = Int { term: symbol(int, depth, index), ..*int };
                is_outdated = true;
            }
        }
        let own = self.own();
        let related = if own.is_empty() || context.policy.effort == Effort::Syntactic {
            &[]
        } else {
            &outer[outer.len().saturating_sub(MAX_OUTER)..]
        };
        if is_outdated || self.outer != related || self.domain.is_none() {
            growth.reset |= self.domain.is_some();
            growth.extended = true;
            self.outer = related.to_vec();
            let is_edge = depth > 0 && self.shapes.is_empty() && context.policy.keys;
            self.domain =
                Some(Domain::new(own.clone(), self.outer.clone(), is_edge, context.setting));
        }
        let outer = [outer, &own].concat();
        for (shape, (cases, edges)) in self.shapes.iter_mut().zip(&sample.shapes) {
            for (key, case) in cases {
                let position =
                    shape.cases.iter().position(|known| known.0 == *key).unwrap_or_else(|| {
                        shape.cases.push((key.clone(), Template::new(case, facts, depth + 1)));
                        shape.cases.len() - 1
                    });
                shape.cases[position].1.grow(case, facts, &outer, depth + 1, context, growth);
            }
            for edge in edges {
                shape.edge.get_or_insert_with(|| Template::new(edge, facts, depth + 1)).grow(
                    edge,
                    facts,
                    &[],
                    depth + 1,
                    context,
                    growth,
                );
            }
        }
    }

    /// Weakens the domains until they cover `sample`, for which there is room. Says if it had to.
    pub fn absorb(
        &mut self,
        sample: &Sample,
        facts: &Facts,
        outer: &FxHashMap<Symbol, Term>,
        context: &mut Context,
    ) -> bool {
        let (mut facts, mut terms) = (facts.clone(), outer.clone());
        sample.facts.iter().for_each(|fact| facts.assume(fact));
        let own = self
            .numbers
            .iter()
            .zip(&sample.numbers)
            .filter_map(|(own, int)| Some((own.term.as_symbol()?, int)));
        terms.extend(own.map(|(symbol, int)| (symbol, facts.wrap(&int.term, symbol.sort))));
        let instance = Instance { facts: &facts, terms: &terms };
        let mut changed = self.domain.as_mut().is_some_and(|domain| {
            domain.absorb(&instance, context.widen, context.setting, context.oracle)
        });
        for (shape, (cases, edges)) in self.shapes.iter_mut().zip(&sample.shapes) {
            for (key, case) in cases {
                changed |= shape
                    .cases
                    .iter_mut()
                    .find(|known| known.0 == *key)
                    .is_some_and(|known| known.1.absorb(case, &facts, &terms, context));
            }
            for edge in edges {
                changed |= shape
                    .edge
                    .as_mut()
                    .is_some_and(|known| known.absorb(edge, &facts, &terms, context));
            }
        }
        changed
    }

    /// Puts the numbers and shapes into `skeleton`, and returns the facts.
    pub fn fill(&self, skeleton: &mut impl Spatial, outer: &Solved) -> Vec<Term> {
        let own = self.domain.as_ref().and_then(Domain::solved).cloned().unwrap_or_default();
        let mut known = Solved { definitions: outer.definitions.clone(), facts: Vec::new() };
        known
            .definitions
            .extend(own.definitions.iter().map(|(symbol, term)| (*symbol, outer.apply(term))));
        let case = |((children, heap, _), template): &(CaseKey, Template)| {
            let mut heap = heap.clone();
            Case {
                facts: template.fill(&mut heap, &known),
                children: *children,
                heap,
                index: None,
                tag: 0,
            }
        };
        let edge = |template: &Template| {
            let mut edge = Edge { keys: template.numbers.clone(), facts: Vec::new() };
            edge.facts = template.fill(&mut edge, &known);
            edge
        };
        let shapes = self.shapes.iter().map(|shape| {
            Rc::new(Shape {
                cases: shape.cases.iter().map(case).collect(),
                edges: shape.edge.iter().map(edge).collect(),
            })
        });
        skeleton.assemble(
            self.numbers.iter().map(|int| Int { term: known.apply(&int.term), ..*int }).collect(),
            shapes.collect(),
        );
        own.facts.iter().map(|fact| outer.apply(fact)).filter(|fact| *fact != Term::TRUE).collect()
    }
}

fn symbol(int: &Int, depth: u8, index: u32) -> Term {
    Term::symbol(Symbol { depth, index, sort: int.sort() })
}
