//! Refutes claims that a polynomial is not zero, by subtracting multiples of others that are.
//!
//! Z3 does this unreliably over the integers, and not at all where the polynomials wrap around.

use super::{Big, Kind, Term};

/// A division is given up after this many steps.
const MAX_STEPS: usize = 200;

/// `formula` without those of its alternatives that the equations among `known` contradict.
pub fn simplified(formula: &Term, known: &[Term]) -> Term {
    let is_refuted = |atom: &Term| nonzero_part(atom).is_some_and(|term| is_zero(&term, known));
    if let Some(Kind::Or(atoms)) = formula.kind() {
        Term::any(atoms.iter().filter(|atom| !is_refuted(atom)).cloned())
    } else if is_refuted(formula) {
        Term::FALSE
    } else {
        formula.clone()
    }
}

/// A term that is not zero where `atom` holds.
fn nonzero_part(atom: &Term) -> Option<Term> {
    if let Kind::NotPositive(term) = atom.kind()? {
        return Some(term.offset(-1));
    }
    zero_part(&atom.not()).cloned()
}

fn zero_part(atom: &Term) -> Option<&Term> {
    if let Kind::Zero(term) = atom.kind()? { Some(term) } else { None }
}

/// Whether `term` is a sum of multiples of the terms that `known` says are zero. If it lies
/// strictly between `-m` and `m`, it is enough that it is such a sum modulo `m`.
fn is_zero(term: &Term, known: &[Term]) -> bool {
    let zeros = || known.iter().filter_map(zero_part);
    let is_multiple = |modulus: &Big| {
        let zeros: Vec<Term> = zeros().map(|zero| zero.unwrapped(modulus)).collect();
        let rest = remainder(term.unwrapped(modulus), &zeros);
        rest.modulo(&Term::int(modulus.clone())) == Term::ZERO
    };
    remainder(term.clone(), &zeros().cloned().collect::<Vec<_>>()) == Term::ZERO
        || term
            .linear()
            .1
            .iter()
            .filter_map(|part| modulus(&part.0))
            .filter(|modulus| term.range().is_smaller_than(modulus))
            .any(is_multiple)
}

fn modulus(term: &Term) -> Option<&Big> {
    if let Kind::Mod(_, Term::Constant(modulus)) = term.kind()? { Some(modulus) } else { None }
}

/// `term` less some multiples of `zeros`.
fn remainder(mut term: Term, zeros: &[Term]) -> Term {
    let leads: Vec<_> = zeros.iter().filter_map(|zero| Some((zero, zero.leading()?))).collect();
    for _ in 0..MAX_STEPS {
        let multiple = term.linear().1.iter().find_map(|(monomial, factor)| {
            leads.iter().find_map(|(zero, (lead, weight))| {
                let cofactor = monomial.without(lead).filter(|_| factor % weight == Big::ZERO)?;
                Some(zero.times(&cofactor).scaled(factor / weight))
            })
        });
        let Some(multiple) = multiple else { break };
        term = term.minus(&multiple);
    }
    term
}

impl Term {
    /// Orders monomials by degree first, and in a way that multiplying both keeps.
    pub fn monomial_rank(&self) -> (usize, Vec<Term>) {
        (self.factors().len(), self.factors().to_vec())
    }

    /// The highest monomial and its factor.
    pub fn leading(&self) -> Option<(Term, Big)> {
        self.linear().1.into_iter().max_by_key(|part| part.0.monomial_rank())
    }

    /// This monomial divided by another, if it has all of that one's factors.
    pub fn without(&self, divisor: &Term) -> Option<Term> {
        let mut rest = self.factors().to_vec();
        for factor in divisor.factors() {
            rest.remove(rest.iter().position(|own| own == factor)?);
        }
        Some(rest.iter().fold(Term::ONE, |product, factor| product.times(factor)))
    }

    /// A term congruent to this one modulo `m`, in whose sums and products nothing is taken
    /// modulo a multiple of `m`.
    fn unwrapped(&self, m: &Big) -> Term {
        if let Some(Kind::Mod(inner, Term::Constant(k))) = self.kind()
            && k % m == Big::ZERO
        {
            inner.unwrapped(m)
        } else if let Some(Kind::Sum(constant, parts)) = self.kind() {
            let part = |(term, factor): &(Term, Big)| (term.unwrapped(m), factor.clone());
            Term::sum(constant.clone(), parts.iter().map(part))
        } else if let Some(Kind::Product(factors)) = self.kind() {
            factors.iter().fold(Term::ONE, |product, factor| product.times(&factor.unwrapped(m)))
        } else {
            self.clone()
        }
    }
}
