//! Says what is known of a state in terms of the numbers of a companion. These are only guesses.

use super::affine::factor;
use crate::smt::{Big, Kind, Symbol, Term, abs};

/// A longer fact is unlikely to be an invariant.
const MAX_SYMBOLS: usize = 4;
const MAX_RESOLVENTS: usize = 8;
const MAX_DEPTH: u8 = 3;

/// Equations between a state's terms and a companion's, in echelon form.
pub struct Translation {
    /// An operand, a term of the state that has it once, and what that term is in the companion.
    rows: Vec<(Term, Term, Term)>,
    /// Numbers of the companion that are products, quotients and the like of others.
    pub definitions: Vec<Term>,
}

/// `term`, as it is where nothing wraps around.
fn unwrapped(term: &Term) -> Term {
    let (constant, parts) = term.linear();
    let part = |(part, factor): (Term, Big)| match part.kind() {
        Some(Kind::Mod(inner, Term::Constant(modulus))) if *modulus >= Big::from(u32::MAX) => {
            (unwrapped(inner), factor)
        }
        _ => (part, factor),
    };
    Term::sum(constant, parts.into_iter().map(part))
}

impl Translation {
    /// From each symbol of a companion and the term that it stands for.
    pub fn new<'a>(names: impl Iterator<Item = (Symbol, &'a Term)>) -> Self {
        let mut names: Vec<(Symbol, Term)> =
            names.map(|(name, term)| (name, unwrapped(term))).collect();
        let is_linear =
            |term: &Term| term.linear().1.iter().all(|part| part.0.as_symbol().is_some());
        names.sort_by_key(|(_, term)| (!is_linear(term), term.symbols().len()));
        let mut translation = Translation { rows: Vec::new(), definitions: Vec::new() };
        for (name, term) in names {
            let name = Term::symbol(name);
            if let Some(value) = translation.term(&term).filter(|_| !is_linear(&term)) {
                translation.definitions.push(name.equals(&value));
            }
            let (rest, known) = translation.reduce(&term);
            // Only an operation is put in terms of others, so that no symbol stands for its own quotient.
            let is_pivot = |it: &(Term, Big)| {
                abs(&it.1) == Big::ONE && it.0.as_symbol().is_some() == is_linear(&rest)
            };
            if let Some((operand, sign)) = rest.linear().1.into_iter().find(is_pivot) {
                translation.rows.push((
                    operand,
                    rest.scaled(sign.clone()),
                    name.minus(&known).scaled(sign),
                ));
            }
        }
        translation
    }

    /// `term` as the sum of a term of the state and one of the companion.
    fn reduce(&self, term: &Term) -> (Term, Term) {
        let (mut rest, mut known) = (term.clone(), Term::ZERO);
        for (operand, own, value) in &self.rows {
            if operand.symbols().iter().all(|symbol| rest.symbols().contains(symbol)) {
                let times = factor(&rest, Some(operand));
                (rest, known) =
                    (rest.minus(&own.scaled(times.clone())), known.plus(&value.scaled(times)));
            }
        }
        (rest, known)
    }

    pub fn term(&self, term: &Term) -> Option<Term> {
        self.nested(term, MAX_DEPTH)
    }

    fn nested(&self, term: &Term, depth: u8) -> Option<Term> {
        let inner = |term: &Term| self.nested(term, depth.checked_sub(1)?);
        let (rest, known) = self.reduce(&unwrapped(term));
        let (constant, parts) = rest.linear();
        let operation = |(part, factor): (Term, Big)| {
            let value = match part.kind()? {
                Kind::Product(factors) => {
                    factors.iter().try_fold(Term::ONE, |all, it| Some(all.times(&inner(it)?)))?
                }
                Kind::Div(a, b) => inner(a)?.div(&inner(b)?),
                Kind::Mod(a, b) => inner(a)?.modulo(&inner(b)?),
                _ => return None,
            };
            Some((value, factor))
        };
        let parts: Vec<(Term, Big)> = parts.into_iter().map(operation).collect::<Option<_>>()?;
        Some(known.plus(&Term::sum(constant, parts)))
    }

    /// What follows from two of `formulas` by eliminating a symbol that the companion lacks.
    pub fn resolvents(&self, formulas: &[Term]) -> Vec<Term> {
        let not_positive = |formula: &Term| match formula.kind() {
            Some(Kind::NotPositive(term)) => vec![term.clone()],
            Some(Kind::Zero(term)) => vec![term.clone(), term.scaled(-1)],
            _ => Vec::new(),
        };
        let with_one_unknown = |term: Term| {
            let (rest, known) = self.reduce(&term);
            let (constant, parts) = rest.linear();
            let [(unknown, factor)] = <[_; 1]>::try_from(parts).ok()?;
            known.constant().is_none().then(|| (unknown, factor, known.offset(constant)))
        };
        let bounds: Vec<(Term, Big, Term)> =
            formulas.iter().flat_map(not_positive).filter_map(with_one_unknown).collect();
        let (uppers, lowers): (Vec<_>, Vec<_>) = bounds.iter().partition(|it| it.1 > Big::ZERO);
        let pairs = uppers.iter().flat_map(|upper| lowers.iter().map(move |lower| (upper, lower)));
        let sums = pairs
            .filter(|(upper, lower)| upper.0 == lower.0)
            .map(|(upper, lower)| upper.2.scaled(-&lower.1).plus(&lower.2.scaled(upper.1.clone())));
        // Differences are tried anyway.
        let is_new = |sum: &Term| (3..=MAX_SYMBOLS).contains(&sum.symbols().len());
        sums.filter(is_new).take(MAX_RESOLVENTS).map(|sum| sum.is_not_positive()).collect()
    }

    /// A comparison, or a choice between comparisons.
    pub fn formula(&self, formula: &Term) -> Option<Term> {
        let translated =
            match formula.kind().filter(|_| formula.symbols().len() <= 2 * MAX_SYMBOLS)? {
                Kind::NotPositive(term) => self.term(term)?.is_not_positive(),
                Kind::Zero(term) => self.term(term)?.is_zero(),
                Kind::Not(inner) => self.formula(inner)?.not(),
                Kind::Or(terms) if terms.len() == 2 => {
                    Term::any([self.formula(&terms[0])?, self.formula(&terms[1])?])
                }
                _ => return None,
            };
        (1..=MAX_SYMBOLS).contains(&translated.symbols().len()).then_some(translated)
    }
}
