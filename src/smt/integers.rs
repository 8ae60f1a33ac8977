//! Translates terms to Z3's integers. Bit operations are left open, as unknowns with some bounds,
//! and so are products if the translation is to be linear. The rest is exact.

use std::str::FromStr;

use rustc_hash::FxHashMap;
use z3::FuncDecl;
use z3::ast::{Ast, Bool, Int};

use super::{Big, BitOp, Interval, Kind, Sort, Symbol, Term, floor_div};

/// A `mod` whose argument spans at most this many periods becomes a case distinction.
const MAX_PERIODS: u8 = 3;

/// Remembers what it has translated.
#[derive(Default)]
pub struct Integers {
    is_linear: bool,
    numbers: FxHashMap<Term, Int>,
    formulas: FxHashMap<Term, Bool>,
    relations: FxHashMap<u32, FuncDecl>,
}

pub fn numeral(value: &Big) -> Int {
    i64::try_from(value).map_or_else(
        |_| Int::from_str(&value.to_string()).expect("a decimal numeral"),
        Int::from_i64,
    )
}

/// The value of a numeral.
pub fn parse(value: &Int) -> Option<Big> {
    value.as_i64().map(Big::from).or_else(|| {
        let text: String = value.to_string().chars().filter(|c| !"() ".contains(*c)).collect();
        text.parse().ok()
    })
}

pub fn name(symbol: Symbol) -> String {
    format!("{:?}.{}.{}", symbol.sort, symbol.depth, symbol.index)
}

impl Integers {
    pub fn linear() -> Self {
        Integers { is_linear: true, ..Integers::default() }
    }

    fn leaves_open(&self, kind: &Kind) -> bool {
        matches!(kind, Kind::Bits(..)) || (self.is_linear && kind.is_nonlinear())
    }

    pub fn len(&self) -> usize {
        self.numbers.len() + self.formulas.len()
    }

    /// The unknowns that stand for `terms`' symbols and open operations, and what holds of them.
    pub fn unknowns<'a>(
        &mut self,
        terms: impl IntoIterator<Item = &'a Term>,
    ) -> (Vec<Int>, Vec<Bool>) {
        let (mut unknowns, mut axioms) = (Vec::new(), Vec::new());
        let mut kinds = Vec::new();
        Term::walk(terms, |kind| {
            kinds
                .extend((matches!(kind, Kind::Symbol(_)) || self.leaves_open(kind)).then_some(kind))
        });
        for kind in kinds {
            let term = Term::intern(kind.clone());
            let (unknown, Interval { low, high }) = (self.number(&term), term.range());
            axioms.extend(low.map(|low| unknown.ge(numeral(&low))));
            axioms.extend(high.map(|high| unknown.le(numeral(&high))));
            if let Kind::Bits(op, bits, a, b) = kind {
                let [a, b] = [a, b].map(|side| self.number(&side.wrap(Sort::Unsigned(*bits))));
                axioms.extend(match op {
                    BitOp::And => [unknown.le(&a), unknown.le(&b)],
                    BitOp::Or => [unknown.ge(&a), unknown.ge(&b)],
                    BitOp::Xor => [unknown.ge(&a - &b), unknown.ge(&b - &a)],
                });
                axioms.push(unknown.le(&a + &b));
            }
            if let Kind::Mod(_, divisor) = kind {
                let divisor = self.number(divisor);
                axioms.push(Bool::or(&[unknown.lt(&divisor), unknown.eq(Int::from_i64(0))]));
            }
            unknowns.push(unknown);
        }
        (unknowns, axioms)
    }

    pub fn number(&mut self, term: &Term) -> Int {
        if let Some(known) = self.numbers.get(term) {
            return known.clone();
        }
        let result = match term.kind() {
            None => numeral(term.constant().unwrap_or(&Big::ZERO)),
            Some(Kind::Symbol(symbol)) => Int::new_const(name(*symbol)),
            Some(kind) if self.is_linear && kind.is_nonlinear() => Int::fresh_const("product"),
            Some(Kind::Sum(constant, parts)) => {
                let mut terms: Vec<Int> = parts
                    .iter()
                    .map(|(term, factor)| match self.number(term) {
                        term if *factor == Big::ONE => term,
                        term => Int::mul(&[numeral(factor), term]),
                    })
                    .collect();
                terms.extend((*constant != Big::ZERO).then(|| numeral(constant)));
                Int::add(&terms)
            }
            Some(Kind::Product(factors)) => {
                Int::mul(&factors.iter().map(|term| self.number(term)).collect::<Vec<_>>())
            }
            Some(Kind::Div(a, b)) => self.divide(a, b, |a, b| a.div(b)),
            Some(Kind::Mod(a, b)) => {
                self.few_periods(a, b).unwrap_or_else(|| self.divide(a, b, |a, b| a.modulo(b)))
            }
            Some(Kind::Bits(..)) => Int::fresh_const("bits"),
            Some(Kind::Ite(condition, a, b)) => {
                self.formula(condition).ite(&self.number(a), &self.number(b))
            }
            Some(
                Kind::NotPositive(_)
                | Kind::Zero(_)
                | Kind::Not(_)
                | Kind::And(_)
                | Kind::Or(_)
                | Kind::Relation(..),
            ) => self.formula(term).ite(&Int::from_i64(1), &Int::from_i64(0)),
        };
        self.numbers.insert(term.clone(), result.clone());
        result
    }

    fn divide(&mut self, a: &Term, b: &Term, op: fn(&Int, &Int) -> Int) -> Int {
        let result = op(&self.number(a), &self.number(b));
        match Term::ZERO.less(b) {
            positive if positive == Term::TRUE => result,
            positive => self.formula(&positive).ite(&result, &Int::from_i64(0)),
        }
    }

    fn few_periods(&mut self, a: &Term, b: &Term) -> Option<Int> {
        let (modulus, range) = (b.constant()?, a.range());
        let (low, high) = range.ends()?;
        let (mut period, last) = (floor_div(low, modulus), floor_div(high, modulus));
        if &last - &period >= Big::from(MAX_PERIODS) {
            return None;
        }
        let a = self.number(a);
        let mut result = &a - numeral(&(&period * modulus));
        while period < last {
            period += Big::ONE;
            let start = numeral(&(&period * modulus));
            result = a.ge(&start).ite(&(&a - &start), &result);
        }
        Some(result)
    }

    pub fn formula(&mut self, term: &Term) -> Bool {
        if let Some(known) = self.formulas.get(term) {
            return known.clone();
        }
        let mut each =
            |terms: &[Term]| terms.iter().map(|term| self.formula(term)).collect::<Vec<_>>();
        let result = match term.kind() {
            None => Bool::from_bool(*term != Term::FALSE),
            Some(Kind::And(terms)) => Bool::and(&each(terms)),
            Some(Kind::Or(terms)) => Bool::or(&each(terms)),
            Some(Kind::Not(a)) => self.formula(a).not(),
            Some(Kind::NotPositive(a)) => self.number(a).le(Int::from_i64(0)),
            Some(Kind::Zero(a)) => self.number(a).eq(Int::from_i64(0)),
            Some(Kind::Relation(id, args)) => {
                let args: Vec<Int> = args.iter().map(|arg| self.number(arg)).collect();
                let relation = self.relations.entry(*id).or_insert_with(|| {
                    let sort = z3::Sort::int();
                    FuncDecl::new(
                        format!("relation{id}"),
                        &vec![&sort; args.len()],
                        &z3::Sort::bool(),
                    )
                });
                let args: Vec<&dyn Ast> = args.iter().map(|arg| arg as &dyn Ast).collect();
                relation.apply(&args).as_bool().expect("a relation is Boolean")
            }
            Some(
                Kind::Symbol(_)
                | Kind::Sum(..)
                | Kind::Product(_)
                | Kind::Div(..)
                | Kind::Mod(..)
                | Kind::Bits(..)
                | Kind::Ite(..),
            ) => self.number(term).eq(Int::from_i64(0)).not(),
        };
        self.formulas.insert(term.clone(), result.clone());
        result
    }
}
