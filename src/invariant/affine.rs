//! Equalities, found by Karr's elimination.

use crate::smt::{Big, Term, abs, gcd};

/// A basis of the linear combinations of some terms that have been zero so far.
#[derive(Clone, Debug, Default)]
pub struct Equalities {
    pub zeros: Vec<Term>,
}

impl Equalities {
    /// Everything holds of no state at all: even 1 is zero.
    pub fn of_nothing(terms: impl IntoIterator<Item = Term>) -> Self {
        Equalities { zeros: [Term::ONE].into_iter().chain(terms).collect() }
    }

    /// Keeps the combinations that `residue`, which is linear, maps to the zero term. Returns the
    /// members of the basis that it does not.
    pub fn restrict(&mut self, residue: impl Fn(&Term) -> Term) -> Vec<Term> {
        let mut rows: Vec<(Term, Term)> =
            self.zeros.drain(..).map(|zero| (residue(&zero), zero)).collect();
        let broken =
            rows.iter().filter(|row| row.0 != Term::ZERO).map(|row| row.1.clone()).collect();
        while let Some(position) = rows.iter().position(|row| row.0 != Term::ZERO) {
            let (pivot_residue, pivot) = rows.remove(position);
            let atom = pivot_residue.linear().1.first().map(|part| part.0.clone());
            let weight = factor(&pivot_residue, atom.as_ref());
            for (residue, zero) in &mut rows {
                let own = factor(residue, atom.as_ref());
                if own != Big::ZERO {
                    let common = gcd(&own, &weight);
                    let (up, down) = (&weight / &common, own / common);
                    *residue =
                        residue.scaled(up.clone()).minus(&pivot_residue.scaled(down.clone()));
                    *zero = zero.scaled(up).minus(&pivot.scaled(down));
                }
            }
        }
        self.zeros = rows.into_iter().map(|row| primitive(&row.1)).collect();
        broken
    }
}

/// The factor of `atom` in `term`, or with no atom its constant.
pub fn factor(term: &Term, atom: Option<&Term>) -> Big {
    let (constant, parts) = term.linear();
    atom.map_or(constant, |atom| {
        parts.into_iter().find(|part| part.0 == *atom).map(|part| part.1).unwrap_or_default()
    })
}

/// `term` divided by the greatest common divisor of its numbers.
pub fn primitive(term: &Term) -> Term {
    let (constant, parts) = term.linear();
    let divisor = parts.iter().fold(abs(&constant), |divisor, part| gcd(&divisor, &part.1));
    term.div(&Term::int(divisor))
}
