//! Hash-consed terms. Equal terms of one thread are one allocation.

use std::cell::{OnceCell, RefCell};
use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::{Big, Interval, power_of_two};

/// The values that a symbol may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Sort {
    Signed(u8),
    Unsigned(u8),
    Unbounded,
}

impl Sort {
    pub fn machine(bits: u32, signed: bool) -> Self {
        if signed && bits > 1 { Sort::Signed(bits as u8) } else { Sort::Unsigned(bits as u8) }
    }

    pub fn bits(self) -> Option<u32> {
        match self {
            Sort::Signed(bits) | Sort::Unsigned(bits) => Some(bits.into()),
            Sort::Unbounded => None,
        }
    }

    pub fn range(self) -> Interval {
        match self {
            Sort::Signed(bits) => {
                let half = power_of_two(u32::from(bits).saturating_sub(1));
                Interval::new(-&half, half - Big::ONE)
            }
            Sort::Unsigned(bits) => Interval::new(0, power_of_two(bits.into()) - Big::ONE),
            Sort::Unbounded => Interval::default(),
        }
    }
}

/// An unknown integer. One of depth `d > 0` is bound by the shape predicate nested `d` deep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Symbol {
    pub depth: u8,
    pub index: u32,
    pub sort: Sort,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BitOp {
    And,
    Or,
    Xor,
}

/// The top operator of a term that is not a constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Symbol(Symbol),
    /// A constant plus non-zero multiples of distinct, sorted terms, none of them a sum.
    Sum(Big, Vec<(Term, Big)>),
    Product(Vec<Term>),
    /// Rounds down; 0 unless the divisor is positive.
    Div(Term, Term),
    /// Never negative; 0 unless the divisor is positive.
    Mod(Term, Term),
    /// On the low bits of both operands; never negative.
    Bits(BitOp, u8, Term, Term),
    Ite(Term, Term, Term),
    NotPositive(Term),
    Zero(Term),
    Not(Term),
    And(Vec<Term>),
    Or(Vec<Term>),
    /// An unknown relation, to be solved for by [`super::horn`].
    Relation(u32, Vec<Term>),
}

#[derive(Debug)]
pub struct Node {
    kind: Kind,
    hash: u64,
    range: Interval,
    depth: u32,
    symbols: OnceCell<Vec<Symbol>>,
}

/// An integer-valued expression.
#[derive(Clone)]
pub enum Term {
    Constant(Big),
    Node(Rc<Node>),
}

#[derive(Default)]
struct Table {
    nodes: FxHashMap<u64, Vec<Rc<Node>>>,
    sweep_at: usize,
}

thread_local! {
    // Never dropped: a thread's last terms go with the process, and not by deep recursion.
    static TABLE: std::mem::ManuallyDrop<RefCell<Table>> = Default::default();
}

/// Frees the terms of a thread that has no more use for them, in a process that goes on.
pub fn release_terms() {
    TABLE.with(|table| drop(table.take()));
}

impl Kind {
    pub fn children(&self) -> Vec<&Term> {
        match self {
            Kind::Symbol(_) => Vec::new(),
            Kind::Sum(_, parts) => parts.iter().map(|part| &part.0).collect(),
            Kind::Product(terms)
            | Kind::And(terms)
            | Kind::Or(terms)
            | Kind::Relation(_, terms) => terms.iter().collect(),
            Kind::Div(a, b) | Kind::Mod(a, b) | Kind::Bits(_, _, a, b) => vec![a, b],
            Kind::Ite(condition, a, b) => vec![condition, a, b],
            Kind::NotPositive(a) | Kind::Zero(a) | Kind::Not(a) => vec![a],
        }
    }

    /// Whether it multiplies two unknowns, or divides by one.
    pub fn is_nonlinear(&self) -> bool {
        matches!(self, Kind::Product(_) | Kind::Div(_, Term::Node(_)) | Kind::Mod(_, Term::Node(_)))
    }

    /// Bounds on the value, given bounds on each child.
    pub(super) fn range(&self, of: &mut impl FnMut(&Term) -> Interval) -> Interval {
        let truth = |always: bool, never: bool| Interval::new(u8::from(always), u8::from(!never));
        let (zero, one) = (Big::ZERO, Big::ONE);
        match self {
            Kind::Symbol(symbol) => symbol.sort.range(),
            Kind::Sum(constant, parts) => {
                parts.iter().fold(Interval::point(constant.clone()), |sum, (term, factor)| {
                    sum.plus(&of(term).scaled(factor))
                })
            }
            Kind::Product(factors) => {
                let product = factors
                    .iter()
                    .fold(Interval::point(one), |product, term| product.times(&of(term)));
                let square = factors.chunks(2).all(|pair| pair.first() == pair.get(1));
                product.meet(&Interval { low: square.then_some(zero), high: None })
            }
            Kind::Div(a, b) => of(a).quotient(&of(b)),
            Kind::Mod(a, b) => of(a).remainder(&of(b)),
            Kind::Bits(op, bits, a, b) => {
                let modulus = Interval::point(power_of_two((*bits).into()));
                let (a, b) = (of(a).remainder(&modulus), of(b).remainder(&modulus));
                // Both ranges start at zero, so their lower ends bound nothing from below.
                let bound = match op {
                    BitOp::And => a.meet(&b),
                    BitOp::Or | BitOp::Xor => a.plus(&b).meet(&a.hull(&b).as_wide()),
                };
                bound.meet(&Sort::Unsigned(*bits).range())
            }
            Kind::Ite(condition, a, b) => match of(condition).single() {
                Some(value) => of(if *value == zero { b } else { a }),
                None => of(a).hull(&of(b)),
            },
            Kind::NotPositive(a) => {
                let range = of(a);
                truth(range.at_most(&zero), range.at_least(&one))
            }
            Kind::Zero(a) => {
                let range = of(a);
                truth(range.single() == Some(&zero), !range.contains(&zero))
            }
            Kind::Not(a) => of(a).scaled(&Big::NEG_ONE).shifted(&one),
            Kind::And(terms) | Kind::Or(terms) => {
                let ranges: Vec<Interval> = terms.iter().map(of).collect();
                let trues = ranges.iter().filter(|range| range.at_least(&one)).count();
                let falses = ranges.iter().filter(|range| range.at_most(&zero)).count();
                if matches!(self, Kind::And(_)) {
                    truth(trues == terms.len(), falses > 0)
                } else {
                    truth(trues > 0, falses == terms.len())
                }
            }
            Kind::Relation(..) => truth(false, false),
        }
    }
}

impl Term {
    pub const ZERO: Term = Term::Constant(Big::ZERO);
    pub const ONE: Term = Term::Constant(Big::ONE);
    pub const FALSE: Term = Term::ZERO;
    pub const TRUE: Term = Term::ONE;

    /// The term of a `kind` that is in normal form; a constant if it can have only one value.
    pub(super) fn intern(kind: Kind) -> Term {
        super::meter::note(2);
        let hash = FxBuildHasher.hash_one(&kind);
        TABLE.with(|table| {
            let mut table = table.borrow_mut();
            if let Some(node) =
                table.nodes.get(&hash).and_then(|nodes| nodes.iter().find(|node| node.kind == kind))
            {
                return Term::Node(node.clone());
            }
            let range = kind.range(&mut Term::range);
            if let Some(value) = range.single() {
                return Term::Constant(value.clone());
            }
            if table.nodes.len() >= table.sweep_at {
                table.nodes.retain(|_, nodes| {
                    nodes.retain(|node| Rc::strong_count(node) > 1);
                    !nodes.is_empty()
                });
                table.sweep_at = (2 * table.nodes.len()).max(1 << 14);
            }
            let depth = 1 + kind.children().into_iter().map(Term::depth).max().unwrap_or(0);
            let node = Rc::new(Node { kind, hash, range, depth, symbols: OnceCell::new() });
            table.nodes.entry(hash).or_insert_with(|| Vec::with_capacity(1)).push(node.clone());
            Term::Node(node)
        })
    }

    pub fn int(value: impl Into<Big>) -> Term {
        Term::Constant(value.into())
    }

    pub fn symbol(symbol: Symbol) -> Term {
        Term::intern(Kind::Symbol(symbol))
    }

    pub fn relation(id: u32, args: Vec<Term>) -> Term {
        Term::intern(Kind::Relation(id, args))
    }

    pub fn kind(&self) -> Option<&Kind> {
        match self {
            Term::Constant(_) => None,
            Term::Node(node) => Some(&node.kind),
        }
    }

    pub fn constant(&self) -> Option<&Big> {
        match self {
            Term::Constant(value) => Some(value),
            Term::Node(_) => None,
        }
    }

    /// The value of a constant that fits.
    pub fn small(&self) -> Option<i64> {
        i64::try_from(self.constant()?).ok()
    }

    pub fn as_symbol(&self) -> Option<Symbol> {
        if let Kind::Symbol(symbol) = self.kind()? { Some(*symbol) } else { None }
    }

    /// The number and the arguments of an unknown relation.
    pub fn as_relation(&self) -> Option<(usize, &[Term])> {
        if let Kind::Relation(id, args) = self.kind()? { Some((*id as usize, args)) } else { None }
    }

    /// Bounds that hold for all values of the symbols.
    pub fn range(&self) -> Interval {
        match self {
            Term::Constant(value) => Interval::point(value.clone()),
            Term::Node(node) => node.range.clone(),
        }
    }

    /// How deeply its operators nest.
    pub fn depth(&self) -> u32 {
        match self {
            Term::Constant(_) => 0,
            Term::Node(node) => node.depth,
        }
    }

    pub fn is_formula(&self) -> bool {
        matches!(
            self.kind(),
            Some(
                Kind::NotPositive(_)
                    | Kind::Zero(_)
                    | Kind::Not(_)
                    | Kind::And(_)
                    | Kind::Or(_)
                    | Kind::Relation(..)
            )
        )
    }

    /// Visits each distinct operator of `terms` once.
    pub fn walk<'a>(terms: impl IntoIterator<Item = &'a Term>, mut visit: impl FnMut(&'a Kind)) {
        let mut seen = FxHashSet::default();
        let mut pending: Vec<&Term> = terms.into_iter().collect();
        while let Some(term) = pending.pop() {
            if let Some(kind) = term.kind().filter(|_| seen.insert(term)) {
                visit(kind);
                pending.extend(kind.children());
            }
        }
        super::meter::note(seen.len());
    }

    /// Whether `test` accepts some operator of `terms`.
    pub fn have<'a>(
        terms: impl IntoIterator<Item = &'a Term>,
        test: impl Fn(&Kind) -> bool,
    ) -> bool {
        let mut found = false;
        Term::walk(terms, |kind| found |= test(kind));
        found
    }

    /// Sorted, without repeats.
    pub fn symbols(&self) -> &[Symbol] {
        let Term::Node(node) = self else { return &[] };
        node.symbols.get_or_init(|| {
            let mut symbols = Vec::new();
            Term::walk([self], |kind| {
                if let Kind::Symbol(symbol) = kind {
                    symbols.push(*symbol);
                }
            });
            symbols.sort();
            symbols
        })
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other) == Ordering::Equal
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Term::Constant(value) => value.hash(state),
            Term::Node(node) => state.write_u64(node.hash),
        }
    }
}

/// By structural hash, so that the order is the same in every run.
impl Ord for Term {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Term::Constant(a), Term::Constant(b)) => a.cmp(b),
            (Term::Constant(_), Term::Node(_)) => Ordering::Less,
            (Term::Node(_), Term::Constant(_)) => Ordering::Greater,
            (Term::Node(a), Term::Node(b)) => (a.hash, Rc::as_ptr(a)).cmp(&(b.hash, Rc::as_ptr(b))),
        }
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
