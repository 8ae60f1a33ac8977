//! Follows each number of a program to its uses.
//!
//! Numbers that are copied, combined or compared with each other form a class, and a class matters
//! as much as its most demanding use.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::unread::unread_arrays;
use super::{Need, Number, Relevance};
use crate::chc::{
    Atom, BinaryOp, Expression, FunctionId, GlobalId, Instance, Operand, PredicateId, System, Tail,
    Type,
};
use crate::solver::cells::{Addresses, Cell, Home, reachable};

/// A program tests it just after the call that sets it, with no loop between.
const ERRNO: &str = "__s2td_errno";

/// Collects the classes and the uses.
struct Survey<'s> {
    system: &'s System,
    indices: FxHashMap<Number, usize>,
    links: Vec<(usize, usize)>,
    uses: Vec<(usize, Need)>,
    /// Numbers that are mixed as in a hash. Their values tell nothing, so these count only for
    /// others: a link to a remainder or to some bits, and a store to an unknown place.
    mixed: Vec<usize>,
    narrowings: Vec<(usize, usize)>,
    stored: Vec<usize>,
    subscripts: Vec<usize>,
    types: BTreeMap<Cell, Type>,
    /// The address of each of these is passed on, so it and those after it may be reached otherwise.
    exposed: BTreeSet<Cell>,
    /// What each function adds a constant to. `None` is a pointer.
    stepped: BTreeMap<FunctionId, Vec<Option<usize>>>,
}

pub fn survey(system: &System) -> Relevance {
    let mut survey = Survey {
        system,
        indices: FxHashMap::default(),
        links: Vec::new(),
        uses: Vec::new(),
        mixed: Vec::new(),
        narrowings: Vec::new(),
        stored: Vec::new(),
        subscripts: Vec::new(),
        types: BTreeMap::new(),
        exposed: BTreeSet::new(),
        stepped: BTreeMap::new(),
    };
    reachable(system).into_iter().for_each(|id| survey.predicate(id));
    survey.conclude()
}

/// Whether the operation is typical of a hash or a checksum.
fn mixes(op: BinaryOp, left: &Operand, right: &Operand) -> bool {
    let is_scrambler =
        |it: &Operand| matches!(it, Operand::Int { value, .. } if *value >= 31 && value % 2 == 1);
    match op {
        BinaryOp::Xor | BinaryOp::Or => matches!((left, right), (Operand::Reg(_), Operand::Reg(_))),
        _ => op == BinaryOp::Mul && (is_scrambler(left) || is_scrambler(right)),
    }
}

impl Survey<'_> {
    fn index(&mut self, number: Number) -> usize {
        let next = self.indices.len();
        *self.indices.entry(number).or_insert(next)
    }

    fn operand(&mut self, id: PredicateId, operand: &Operand) -> Option<usize> {
        let Operand::Reg(reg) = operand else { return None };
        Some(self.index(Number::Variable(id, reg.index())))
    }

    fn link(&mut self, id: PredicateId, operand: &Operand, to: Number) {
        let to = self.index(to);
        let link = self.operand(id, operand).map(|from| (from, to));
        self.links.extend(link);
    }

    fn require(&mut self, id: PredicateId, operand: &Operand, need: Need) {
        let number = self.operand(id, operand);
        self.uses.extend(number.map(|number| (number, need)));
    }

    fn predicate(&mut self, id: PredicateId) {
        let predicate = self.system.predicate(id);
        let addresses = Addresses::of(self.system, predicate);
        for (index, variable) in predicate.variables.iter().enumerate() {
            let number = self.index(Number::Variable(id, index));
            self.uses.extend((variable.ty == Type::Pointer).then_some((number, Need::Relations)));
        }
        for (atom, _) in &predicate.atoms {
            self.atom(id, atom, &addresses);
            let passed_on = match atom {
                Atom::Load { .. } => Vec::new(),
                Atom::Store { value, .. } => vec![value],
                _ => atom.operands(),
            };
            self.expose(passed_on, &addresses);
        }
        self.expose(predicate.tail.0.operands(), &addresses);
        self.tail(id, &predicate.tail.0);
    }

    /// The address of a whole struct leads to its members by their names again.
    fn expose(&mut self, operands: Vec<&Operand>, addresses: &Addresses) {
        for operand in operands {
            match (operand, addresses.cell(operand)) {
                (Operand::Global(..), Some((Home::Record(_), 0))) | (_, None) => {}
                (_, Some(cell)) => _ = self.exposed.insert(cell),
            }
        }
    }

    fn atom(&mut self, id: PredicateId, atom: &Atom, addresses: &Addresses) {
        match atom {
            Atom::Assign { dst, value } => self.expression(id, value, dst.index()),
            Atom::Load { dst, pointer } => {
                if let Some(cell) = addresses.cell(pointer) {
                    let ty = self.system.predicate(id).variables[dst.index()].ty;
                    self.types.entry(cell).or_insert(ty);
                    self.link(id, &Operand::Reg(*dst), Number::Cell(cell));
                }
            }
            Atom::Store { pointer, value, ty } => match addresses.cell(pointer) {
                Some(cell) => {
                    self.types.entry(cell).or_insert(*ty);
                    self.link(id, value, Number::Cell(cell));
                }
                None => {
                    let number = self.operand(id, value);
                    self.stored.extend(number);
                }
            },
            Atom::Use(_) | Atom::Input { .. } | Atom::Assume(_) => {}
            _ => {
                let results: Vec<Operand> =
                    atom.results().iter().copied().map(Operand::Reg).collect();
                for operand in atom.operands().into_iter().chain(&results) {
                    self.require(id, operand, Need::Relations);
                }
            }
        }
    }

    fn expression(&mut self, id: PredicateId, expression: &Expression, dst: usize) {
        let (result, function) = (Number::Variable(id, dst), self.system.predicate(id).function);
        match expression {
            Expression::ByContract => {}
            Expression::Copy(value) | Expression::Resize { value, .. } => {
                self.link(id, value, result)
            }
            Expression::Binary { op, left, right, no_signed_wrap } => {
                let number = self.index(result);
                self.link(id, right, result);
                if matches!(op, BinaryOp::UnsignedRem | BinaryOp::And | BinaryOp::UnsignedShr) {
                    let narrowing = self.operand(id, left).map(|whole| (whole, number));
                    self.narrowings.extend(narrowing);
                } else {
                    self.link(id, left, result);
                }
                self.mixed.extend(mixes(*op, left, right).then_some(number));
                let divides = matches!(
                    op,
                    BinaryOp::SignedDiv
                        | BinaryOp::UnsignedDiv
                        | BinaryOp::SignedRem
                        | BinaryOp::UnsignedRem
                );
                let is_constant = matches!(right, Operand::Int { .. });
                if *no_signed_wrap && self.system.checks.overflow || divides && !is_constant {
                    self.uses.push((number, Need::Relations));
                }
                if is_constant && matches!(op, BinaryOp::Add | BinaryOp::Sub) {
                    self.stepped.entry(function).or_default().push(Some(number));
                }
            }
            Expression::Compare { left, right, .. } | Expression::Overflows { left, right, .. } => {
                [left, right].into_iter().for_each(|it| self.require(id, it, Need::Constant));
                if let Operand::Reg(other) = right {
                    self.link(id, left, Number::Variable(id, other.index()));
                }
            }
            Expression::Select { condition, then, otherwise } => {
                self.require(id, condition, Need::Constant);
                [then, otherwise].into_iter().for_each(|it| self.link(id, it, result));
            }
            Expression::Offset { indices, hint, .. } => {
                for (index, _) in indices {
                    self.require(id, index, Need::Relations);
                    let subscript = self.operand(id, index);
                    self.subscripts.extend(subscript);
                }
                if indices.is_empty() && hint.array.is_some() {
                    self.stepped.entry(function).or_default().push(None);
                }
            }
            Expression::Float { args, .. } => args.iter().for_each(|it| self.link(id, it, result)),
        }
    }

    fn pass(&mut self, id: PredicateId, args: &[Operand], to: PredicateId) {
        for (index, arg) in args.iter().enumerate() {
            self.link(id, arg, Number::Variable(to, index));
        }
    }

    fn tail(&mut self, id: PredicateId, tail: &Tail) {
        tail.instances().iter().for_each(|next| self.pass(id, &next.args, next.predicate));
        match tail {
            Tail::Cases { value, .. } => {
                self.require(id, value, Need::Constant);
                if tail.instances().into_iter().any(|next| self.fails(next)) {
                    self.require_sources(id, value);
                }
            }
            Tail::Call { callee: Operand::Function(callee), args, then, .. } => {
                self.pass(id, args, self.system.functions[callee.index()].entry);
                for index in 0..self.system.predicate(then.predicate).results {
                    let variable = self.index(Number::Variable(then.predicate, index));
                    let result = self.index(Number::Result(*callee, index));
                    self.links.push((variable, result));
                }
            }
            Tail::Call { args, .. } => {
                args.iter().for_each(|it| self.require(id, it, Need::Relations))
            }
            Tail::Return(values) => {
                let function = self.system.predicate(id).function;
                for (index, value) in values.iter().enumerate() {
                    self.link(id, value, Number::Result(function, index));
                }
            }
            Tail::Goto(_) | Tail::Stop(_) | Tail::Idle | Tail::Fail(_) | Tail::Unsupported(_) => {}
        }
    }

    fn fails(&self, next: &Instance) -> bool {
        matches!(self.system.predicate(next.predicate).tail.0, Tail::Fail(_) | Tail::Unsupported(_))
    }

    /// All that `tested` is computed from, in the predicate `id`, decides whether a run fails.
    fn require_sources(&mut self, id: PredicateId, tested: &Operand) {
        let mut sources = vec![tested];
        for (atom, _) in self.system.predicate(id).atoms.iter().rev() {
            if atom.results().iter().any(|result| sources.contains(&&Operand::Reg(*result))) {
                sources.extend(atom.operands());
            }
        }
        sources.into_iter().for_each(|operand| self.require(id, operand, Need::Relations));
    }

    fn conclude(self) -> Relevance {
        let mut classes = UnionFind::new(self.indices.len());
        self.links.iter().for_each(|(a, b)| _ = classes.union(*a, *b));
        let hashes: BTreeSet<usize> = self.mixed.iter().map(|it| classes.find(*it)).collect();
        let is_plain = |number: usize| !hashes.contains(&classes.find(number));
        let stored = self.stored.iter().filter(|it| is_plain(**it));
        let stored: Vec<(usize, Need)> = stored.map(|it| (*it, Need::Relations)).collect();
        let narrowings: Vec<_> = self.narrowings.iter().filter(|it| is_plain(it.0)).collect();
        narrowings.into_iter().for_each(|(a, b)| _ = classes.union(*a, *b));
        let (class, mut needs) = (classes.into_labeling(), vec![Need::Nothing; self.indices.len()]);
        let examined: BTreeSet<usize> = self.uses.iter().map(|it| class[it.0]).collect();
        let is_exposed = |number: &Number| matches!(number, Number::Cell(cell) if self.exposed.range((cell.0, 0)..=*cell).next().is_some());
        let exposed = self.indices.iter().filter(|it| is_exposed(it.0));
        for (number, need) in
            exposed.map(|it| (*it.1, Need::Relations)).chain(stored).chain(self.uses)
        {
            needs[class[number]] = needs[class[number]].max(need);
        }
        // A counter that is tested may keep step with a cursor, as in `while (n--) *p++ = 0`.
        for stepped in self.stepped.values() {
            if stepped.iter().any(|it| it.is_none_or(|it| needs[class[it]] == Need::Relations)) {
                for number in stepped.iter().flatten() {
                    if needs[class[*number]] == Need::Constant {
                        needs[class[*number]] = Need::Relations;
                    }
                }
            }
        }
        let needs = self.indices.iter().map(|(number, index)| (*number, needs[class[*index]]));
        let subscripts: BTreeSet<usize> = self.subscripts.iter().map(|it| class[*it]).collect();
        let indices = self.indices.iter().filter(|it| subscripts.contains(&class[*it.1]));
        let indices = indices.map(|it| *it.0).collect();
        let mut globals = self.system.globals.iter();
        let errno = globals
            .position(|global| global.name == ERRNO)
            .map(|index| (Number::Cell((Home::Global(GlobalId(index as u32)), 0)), Need::Nothing));
        let is_examined = |number: Number| {
            self.indices.get(&number).is_some_and(|index| examined.contains(&class[*index]))
        };
        let unread = unread_arrays(self.system, is_examined);
        Relevance { needs: needs.chain(errno).collect(), indices, types: self.types, unread }
    }
}
