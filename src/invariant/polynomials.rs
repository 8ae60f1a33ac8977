//! Guesses the polynomial equations of a relation from its points.
//!
//! The elimination works modulo a prime, since exact numbers would grow to thousands of digits.

use std::collections::BTreeSet;

use super::samples::{Point, value};
use crate::smt::{Big, Sort, Symbol, Term, abs, floor_mod, power_of_two};

const PRIME: u64 = (1 << 61) - 1;
/// The degree is as high as this many monomials allow, given two points for each.
const MAX_MONOMIALS: usize = 130;
const MAX_DEGREE: usize = 6;
/// A point with a larger number may have wrapped around, and an equation with one is chance.
const LARGEST_VALUE_BITS: u32 = 30;
const LARGEST_FACTOR: u64 = 100;

/// A factor for each monomial, modulo [`PRIME`].
type Row = Vec<u64>;

/// Equations over `symbols` that hold of `points`, exactly or in their low bits.
pub fn equations(symbols: &[Symbol], points: &BTreeSet<Point>) -> Vec<Term> {
    let points: Vec<Point> = points.iter().filter_map(|point| signed(symbols, point)).collect();
    let monomials = monomials(symbols, points.len() / 2);
    let values = |point: &Point| {
        let residue = |monomial| floor_mod(&value(monomial, symbols, point), &PRIME.into());
        monomials.iter().map(|monomial| u64::try_from(residue(monomial)).unwrap_or(0)).collect()
    };
    // The rows rise by leading monomial, so a multiple of an equation comes after it.
    let (mut leads, mut equations) = (Vec::new(), Vec::new());
    for row in null_space(monomials.len(), points.iter().map(values)) {
        let Some(factors) = small_multiple(&row) else { continue };
        let zero = Term::sum(Big::ZERO, monomials.iter().cloned().zip(factors));
        let Some((lead, _)) = zero.leading() else { continue };
        if leads.iter().all(|earlier| lead.without(earlier).is_none()) {
            leads.push(lead);
            let unsigned = zero.symbols().iter().filter(|it| matches!(it.sort, Sort::Unsigned(_)));
            let sort = unsigned.map(|symbol| symbol.sort).max();
            equations.extend(sort.map(|sort| zero.wrap(sort).is_zero()));
            equations.push(zero.is_zero());
        }
    }
    equations
}

fn times(a: u64, b: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64
}

/// By Fermat's little theorem.
fn inverse(a: u64) -> u64 {
    let step = |power: u64, bit: u32| {
        times(times(power, power), if (PRIME - 2) >> bit & 1 == 1 { a } else { 1 })
    };
    (0..u64::BITS).rev().fold(1, step)
}

/// A basis of the rows of `length` whose product with each of `points` is zero. The last factor
/// of each is 1, and stands further on than that of the row before.
fn null_space(length: usize, points: impl Iterator<Item = Row>) -> Vec<Row> {
    let mut rows: Vec<Row> =
        (0..length).map(|own| (0..length).map(|at| u64::from(at == own)).collect()).collect();
    for point in points {
        let product =
            |row: &Row| row.iter().zip(&point).fold(0, |sum, (a, b)| (sum + times(*a, *b)) % PRIME);
        let Some(position) = rows.iter().position(|row| product(row) != 0) else { continue };
        let pivot = rows.remove(position);
        let unit = inverse(product(&pivot));
        for row in &mut rows[position..] {
            let weight = PRIME - times(product(row), unit);
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(own, by)| *own = (*own + times(*by, weight)) % PRIME);
        }
    }
    rows
}

/// The least multiple of `row` whose factors are all small integers.
fn small_multiple(row: &Row) -> Option<Vec<Big>> {
    let small = |residue: u64| {
        let shifted = (residue + LARGEST_FACTOR) % PRIME;
        (shifted <= 2 * LARGEST_FACTOR).then(|| Big::from(shifted) - Big::from(LARGEST_FACTOR))
    };
    (1..=LARGEST_FACTOR).find_map(|by| row.iter().map(|factor| small(times(*factor, by))).collect())
}

/// `point`, with the numbers just below a wrap-around read as negative, unless one is large.
fn signed(symbols: &[Symbol], point: &Point) -> Option<Point> {
    let read = |(symbol, value): (&Symbol, &Big)| {
        let sort = symbol.sort.bits().map_or(Sort::Unbounded, |bits| Sort::machine(bits, true));
        let value = Term::int(value.clone()).wrap(sort).constant()?.clone();
        (abs(&value) < power_of_two(LARGEST_VALUE_BITS)).then_some(value)
    };
    symbols.iter().zip(point).map(read).collect()
}

/// In rising order, all up to the highest degree at which there are at most `limit`.
fn monomials(symbols: &[Symbol], limit: usize) -> Vec<Term> {
    let (mut all, mut highest) = (vec![Term::ONE], BTreeSet::from([Term::ONE]));
    for _ in 0..MAX_DEGREE {
        let multiples = |monomial: &Term| {
            symbols.iter().map(|symbol| monomial.times(&Term::symbol(*symbol))).collect::<Vec<_>>()
        };
        highest = highest.iter().flat_map(multiples).collect();
        if all.len() + highest.len() > limit.min(MAX_MONOMIALS) {
            break;
        }
        all.extend(highest.iter().cloned());
    }
    all[1..].sort_by_key(Term::monomial_rank);
    all
}
