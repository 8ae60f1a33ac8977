//! Terms as text.

use std::fmt;

use super::{Big, BitOp, Kind, Symbol, Term, abs};

/// Sharing can make a term's text exponential. So beyond the first of these depths, subterms are
/// shown as `…` once the text is long.
const DEPTHS: [u32; 8] = [7, 9, 11, 13, 15, 18, 21, 24];
const LONG_TEXT: usize = 1000;

type Names<'a> = &'a dyn Fn(Symbol) -> String;

impl Term {
    pub fn show(&self, names: Names) -> String {
        let mut text = String::new();
        for depth in DEPTHS {
            text = self.text(names, depth);
            if !text.contains('…') || text.len() > LONG_TEXT {
                break;
            }
        }
        text
    }

    fn text(&self, names: Names, depth: u32) -> String {
        let Some(kind) = self.kind() else {
            return self.constant().map(Big::to_string).unwrap_or_default();
        };
        let Some(depth) = depth.checked_sub(1) else { return "…".into() };
        let operand = |term: &Term| term.operand(names, depth);
        let list = |terms: &[Term], between: &str| {
            let nested = |term: &Term| matches!(term.kind(), Some(Kind::And(_) | Kind::Or(_)));
            let mut texts: Vec<String> = terms
                .iter()
                .map(|term| if nested(term) { operand(term) } else { term.text(names, depth) })
                .collect();
            texts.sort();
            texts.join(between)
        };
        match kind {
            Kind::Symbol(symbol) => names(*symbol),
            Kind::Sum(constant, parts) => sum(constant, parts, &operand),
            Kind::Product(factors) => factors.iter().map(operand).collect::<Vec<_>>().join("·"),
            Kind::Div(a, b) => format!("{} div {}", operand(a), operand(b)),
            Kind::Mod(a, b) => format!("{} mod {}", operand(a), operand(b)),
            Kind::Bits(BitOp::And, _, a, b) => format!("{} & {}", operand(a), operand(b)),
            Kind::Bits(BitOp::Or, _, a, b) => format!("{} | {}", operand(a), operand(b)),
            Kind::Bits(BitOp::Xor, _, a, b) => format!("{} ^ {}", operand(a), operand(b)),
            Kind::Ite(condition, a, b) => {
                format!("{} ? {} : {}", condition.text(names, depth), operand(a), operand(b))
            }
            Kind::NotPositive(term) => comparison(term, "≤", "≥", &operand),
            Kind::Zero(term) => comparison(term, "=", "=", &operand),
            Kind::Not(inner) => match inner.kind() {
                Some(Kind::Zero(term)) => comparison(term, "≠", "≠", &operand),
                _ => format!("¬{}", operand(inner)),
            },
            Kind::And(terms) => list(terms, " ∧ "),
            Kind::Or(terms) => list(terms, " ∨ "),
            Kind::Relation(id, args) => {
                format!("R{id}({})", args.iter().map(operand).collect::<Vec<_>>().join(", "))
            }
        }
    }

    fn operand(&self, names: Names, depth: u32) -> String {
        match self.kind() {
            None | Some(Kind::Symbol(_) | Kind::Product(_)) => self.text(names, depth + 1),
            Some(_) => format!("({})", self.text(names, depth)),
        }
    }
}

fn sum(constant: &Big, parts: &[(Term, Big)], operand: &dyn Fn(&Term) -> String) -> String {
    let multiple = |(term, factor): &(Term, Big)| match abs(factor) {
        size if size == Big::ONE => (*factor < Big::ZERO, operand(term)),
        size => (*factor < Big::ZERO, format!("{size}·{}", operand(term))),
    };
    let mut signed: Vec<(bool, String)> = parts.iter().map(multiple).collect();
    signed.sort();
    if *constant != Big::ZERO || parts.is_empty() {
        signed.push((*constant < Big::ZERO, abs(constant).to_string()));
    }
    let text: String = signed
        .iter()
        .map(|(negative, text)| format!(" {} {text}", if *negative { '-' } else { '+' }))
        .collect();
    text.strip_prefix(" + ").map_or_else(|| text.replacen(" - ", "-", 1), str::to_string)
}

/// `term` against zero, with its negative parts moved to the other side.
fn comparison(
    term: &Term,
    sign: &str,
    mirrored: &str,
    operand: &dyn Fn(&Term) -> String,
) -> String {
    let (constant, parts) = term.linear();
    let (left, right): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| part.1 > Big::ZERO);
    let right: Vec<(Term, Big)> = right.into_iter().map(|(term, factor)| (term, -factor)).collect();
    if left.is_empty() {
        return format!("{} {mirrored} {constant}", sum(&Big::ZERO, &right, operand));
    }
    format!("{} {sign} {}", sum(&Big::ZERO, &left, operand), sum(&-constant, &right, operand))
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "v{}{}", self.index, "'".repeat(self.depth.into()))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.show(&|symbol| symbol.to_string()))
    }
}
