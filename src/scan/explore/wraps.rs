//! Asks that the arithmetic behind an access does not wrap around.

use super::Explorer;
use crate::chc::Site;
use crate::scan::path::{Origin, Path};
use crate::scan::precondition::{Number, Slot};
use crate::smt::{Big, Interval, Kind, Sort, Term, floor_mod, power_of_two};

/// An index may name the last element of an array, or the one before it.
const MAX_FROM_THE_END: i32 = 2;
/// Narrower arithmetic is taken to wrap on purpose.
const NARROWEST: u32 = 32;
/// No bound on an input is above this power of two, and each leaves room for a sum of eight parts.
const HIGHEST_BOUND: u32 = 48;
const PARTS: u32 = 8;

impl Explorer<'_> {
    /// `offset` with each index such as `size - 1` taken not to wrap around, and whether that is
    /// more than the path knew. It then becomes a limit of the precondition.
    pub(super) fn without_wraps(
        &mut self,
        path: &mut Path,
        offset: &Term,
        site: Site,
    ) -> (Term, bool) {
        let (mut unwrapped, mut is_assumed) = (offset.clone(), false);
        for (atom, factor) in offset.linear().1 {
            let Some(index) = from_the_end(path, &atom) else { continue };
            is_assumed |= self.ask_for_natural(path, &index, site);
            unwrapped = unwrapped.plus(&index.minus(&atom).scaled(factor));
        }
        (unwrapped, is_assumed)
    }

    /// Makes a limit of `0 ≤ term` unless the path knows that, and tells whether it has.
    fn ask_for_natural(&mut self, path: &mut Path, term: &Term, site: Site) -> bool {
        let fits = Term::ZERO.at_most(term);
        let is_open = !self.worker.oracle.proves(path.state.facts(), &fits);
        if is_open {
            self.observations.limit(path, &term.scaled(-1), site);
            path.state.pure.facts.assume(&fits);
        }
        is_open
    }

    /// In a bold exploration, `term` as it is if its inputs are small, which `path` then assumes.
    pub(super) fn unwrapped(&mut self, path: &mut Path, term: &Term, site: Site) -> Term {
        let (mut sum, parts) = (term.clone(), term.linear().1);
        for (atom, factor) in parts {
            let Some((inner, modulus)) = Self::as_wrap(path, &atom) else { continue };
            self.has_wraps = true;
            if self.is_bold {
                let inner = self.unwrapped(path, &inner, site);
                if self.keep_below(path, &inner, &modulus, site) {
                    sum = sum.plus(&inner.minus(&atom).scaled(factor));
                }
            }
        }
        sum
    }

    /// Asks, in a bold exploration, that the sizes among the arguments which `terms` speak of are small.
    pub(super) fn bound_sizes(&mut self, path: &Path, terms: [&Term; 3]) {
        let bits = self.logic.system.pointer_bits;
        let (word, most) = (Sort::machine(bits, false), power_of_two(HIGHEST_BOUND.min(bits - 4)));
        for symbol in terms.into_iter().flat_map(Term::symbols).filter(|it| it.sort == word) {
            if let Some(Origin::Param(index)) = path.origins.get(symbol) {
                self.has_wraps = true;
                if self.is_bold {
                    self.observations.bound((Slot::Param(*index), word), most.clone());
                }
            }
        }
    }

    /// What `atom` is the low bits of, with the coefficients that the program is likely to mean.
    fn as_wrap(path: &Path, atom: &Term) -> Option<(Term, Big)> {
        let Kind::Mod(inner, Term::Constant(modulus)) = atom.kind()? else { return None };
        let is_wrap = *modulus >= power_of_two(NARROWEST)
            && path.over_inputs(atom).is_none()
            && atom
                .symbols()
                .iter()
                .all(|it| path.origins.contains_key(it) && !path.is_pointer(*it));
        // A signed result is shifted by half of the modulus.
        let quarter = modulus / Big::from(4);
        let centred = |value: Big| floor_mod(&(value + &quarter), modulus) - &quarter;
        let (constant, parts) = is_wrap.then(|| inner.linear())?;
        let parts = parts.into_iter().map(|(part, factor)| (part, centred(factor)));
        Some((Term::sum(centred(constant), parts), modulus.clone()))
    }

    /// Asks enough of the inputs for `0 ≤ term < modulus`, if it can.
    fn keep_below(&mut self, path: &mut Path, term: &Term, modulus: &Big, site: Site) -> bool {
        let range = Interval::new(Big::ZERO, modulus - Big::ONE);
        if self.worker.oracle.proves(path.state.facts(), &term.within(&range)) {
            return true;
        }
        let Some((_, parts)) = path.over_inputs(term) else { return false };
        for (slot, sort, factor) in parts.into_iter().filter(|it| it.1.bits() >= Some(NARROWEST)) {
            let factor = if factor < Big::ZERO { -factor } else { factor };
            let most = modulus / (factor * Big::from(PARTS));
            let powers = (0..=HIGHEST_BOUND).rev().map(power_of_two);
            if powers
                .into_iter()
                .find(|it| *it <= most)
                .and_then(|it| self.bound(path, (slot, sort), it))
                .is_none()
            {
                return false;
            }
        }
        self.ask_for_natural(path, term, site);
        true
    }

    /// Asks that an input is from 0 to `most`, or only not above that if the path has tested its sign.
    fn bound(&mut self, path: &mut Path, (slot, sort): Number, most: Big) -> Option<()> {
        let bits = sort.bits()?;
        let most = most.min(power_of_two(bits - 2));
        let own = path.view((slot, sort))?;
        let known = path.state.facts().bounds(&own);
        if known.at_least(&(&most + Big::ONE)) || known.at_most(&Big::NEG_ONE) {
            return None;
        }
        if !(known.at_least(&Big::ZERO) && known.at_most(&most)) {
            let is_tested = known.at_least(&Big::ZERO) && !self.observations.is_natural(slot);
            let sort = if is_tested { sort } else { Sort::machine(bits, false) };
            path.state.pure.facts.assume(&own.within(&Interval::new(Big::ZERO, most.clone())));
            self.observations.bound((slot, sort), most);
        }
        Some(())
    }
}

/// `count - n`, if `atom` is that for an unsigned input and a small `n`, wrapped around.
fn from_the_end(path: &Path, atom: &Term) -> Option<Term> {
    let ([symbol], None) = (atom.symbols(), atom.as_symbol()) else { return None };
    // Room for every value of a narrower index can be asked for.
    let mut views = path.views(*symbol).filter(|it| matches!(it.1, Sort::Unsigned(32..)));
    views.find_map(|(_, sort, count)| {
        (1..=MAX_FROM_THE_END).map(|n| count.offset(-n)).find(|index| index.wrap(sort) == *atom)
    })
}
