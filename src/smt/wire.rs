//! Terms in proof files. Reading goes through the ordinary constructors, so a file cannot hold a
//! term that breaks their normal form.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Big, BitOp, Kind, Sort, Symbol, Term};

/// A longer numeral is refused.
const MAX_DIGITS: usize = 400;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Wire {
    Int(String),
    Symbol(u8, u32, Sort),
    Sum(Vec<Term>),
    Product(Vec<Term>),
    Div(Term, Term),
    Mod(Term, Term),
    Bits(BitOp, u8, Term, Term),
    Ite(Term, Term, Term),
    NotPositive(Term),
    Zero(Term),
    Not(Term),
    And(Vec<Term>),
    Or(Vec<Term>),
}

impl Serialize for Term {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let wire = match self.kind().cloned() {
            None => Wire::Int(format!("{self:?}")),
            Some(Kind::Symbol(symbol)) => Wire::Symbol(symbol.depth, symbol.index, symbol.sort),
            Some(Kind::Sum(constant, parts)) => match parts.as_slice() {
                [(term, factor)] if constant == Big::ZERO => {
                    Wire::Product(vec![Term::int(factor.clone()), term.clone()])
                }
                _ => Wire::Sum(
                    parts
                        .into_iter()
                        .map(|(term, factor)| term.scaled(factor))
                        .chain([Term::int(constant)])
                        .collect(),
                ),
            },
            Some(Kind::Product(factors)) => Wire::Product(factors),
            Some(Kind::Div(a, b)) => Wire::Div(a, b),
            Some(Kind::Mod(a, b)) => Wire::Mod(a, b),
            Some(Kind::Bits(op, bits, a, b)) => Wire::Bits(op, bits, a, b),
            Some(Kind::Ite(condition, a, b)) => Wire::Ite(condition, a, b),
            Some(Kind::NotPositive(a)) => Wire::NotPositive(a),
            Some(Kind::Zero(a)) => Wire::Zero(a),
            Some(Kind::Not(a)) => Wire::Not(a),
            Some(Kind::And(terms)) => Wire::And(terms),
            Some(Kind::Or(terms)) => Wire::Or(terms),
            Some(Kind::Relation(..)) => {
                return Err(serde::ser::Error::custom("an unsolved relation"));
            }
        };
        wire.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Term {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let bad = |what: &str| Err(serde::de::Error::custom(what));
        let is_width = |bits: u32| (1..=128).contains(&bits);
        Ok(match Wire::deserialize(deserializer)? {
            Wire::Int(text) if text.len() > MAX_DIGITS => return bad("a numeral is too long"),
            Wire::Int(text) => Term::Constant(text.parse().map_err(serde::de::Error::custom)?),
            Wire::Symbol(depth, index, sort) if sort.bits().is_none_or(is_width) => {
                Term::symbol(Symbol { depth, index, sort })
            }
            Wire::Bits(op, bits, a, b) if is_width(bits.into()) => {
                Term::bits(op, bits.into(), &a, &b)
            }
            Wire::Symbol(..) | Wire::Bits(..) => return bad("a width is not between 1 and 128"),
            Wire::Sum(terms) => {
                Term::sum(Big::ZERO, terms.into_iter().map(|term| (term, Big::ONE)))
            }
            Wire::Product(factors) => {
                factors.iter().fold(Term::ONE, |product, term| product.times(term))
            }
            Wire::Div(a, b) => a.div(&b),
            Wire::Mod(a, b) => a.modulo(&b),
            Wire::Ite(condition, a, b) => Term::ite(&condition, &a, &b),
            Wire::NotPositive(a) => a.is_not_positive(),
            Wire::Zero(a) => a.is_zero(),
            Wire::Not(a) => a.not(),
            Wire::And(terms) => Term::all(terms),
            Wire::Or(terms) => Term::any(terms),
        })
    }
}
