//! Integer terms, their simplifier, and the only code that knows Z3.
//!
//! A term denotes a mathematical integer, and a formula is a term whose value is 0 or 1. Machine
//! arithmetic is spelled out with `mod`, so one language serves both of Z3's encodings.

mod algebra;
mod arithmetic;
mod bitvectors;
mod connectives;
mod facts;
mod guess;
pub mod horn;
mod integers;
mod interval;
pub mod linear;
mod meter;
mod model;
mod oracle;
mod print;
mod rewrite;
mod term;
#[cfg(test)]
mod tests;
mod wire;

pub use dashu_int::IBig as Big;
pub use facts::Facts;
pub use interval::Interval;
pub use model::Model;
pub use oracle::{Answer, Oracle, version};
pub use term::{BitOp, Kind, Sort, Symbol, Term, release_terms};

/// `2^exponent`.
pub fn power_of_two(exponent: u32) -> Big {
    Big::ONE << exponent as usize
}

/// The quotient rounded down, for a positive divisor.
pub fn floor_div(a: &Big, b: &Big) -> Big {
    (a - floor_mod(a, b)) / b
}

/// The remainder in `0..b`, for a positive divisor.
pub fn floor_mod(a: &Big, b: &Big) -> Big {
    let rest = a % b;
    if rest < Big::ZERO { rest + b } else { rest }
}

pub fn abs(a: &Big) -> Big {
    if *a < Big::ZERO { -a } else { a.clone() }
}

/// The greatest common divisor; 0 only if both are 0.
pub fn gcd(a: &Big, b: &Big) -> Big {
    let (mut a, mut b) = (abs(a), abs(b));
    while b != Big::ZERO {
        (a, b) = (b.clone(), a % b);
    }
    a
}

/// `k`, if `value` is `2^k`.
fn exponent_of(value: &Big) -> Option<u32> {
    let exponent = u32::try_from(value.trailing_zeros()?).ok()?;
    (*value == power_of_two(exponent)).then_some(exponent)
}
