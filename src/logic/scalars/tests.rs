//! Seeded tests of the arithmetic against the interpreter's.

use fastrand::Rng;

use super::BinaryOp::*;
use super::*;
use crate::ir::arithmetic;

fn edge_value(random: &mut Rng, bits: u32) -> u128 {
    let near = [0, 1 << (bits - 1), u128::from(bits), random.u128(..)][random.usize(..4)];
    near.wrapping_add(random.u128(..5)).wrapping_sub(2) & (u128::MAX >> (128 - bits))
}

/// Follows the case splits of `attempt` the way that `values` go.
fn along<T>(
    pure: &mut Pure,
    values: &[Big],
    attempt: impl Fn(&mut Pure) -> Attempt<T>,
) -> Option<T> {
    loop {
        match attempt(pure) {
            Ok(result) => return Some(result),
            Err(Halt::Split(formula)) => pure
                .facts
                .assume(&if value(&formula, values) == Big::ONE { formula } else { formula.not() }),
            Err(_) => return None,
        }
    }
}

fn value(term: &Term, values: &[Big]) -> Big {
    term.evaluate(&|symbol| values[symbol.index as usize].clone())
}

#[test]
fn arithmetic_agrees_with_the_interpreter_at_every_width() {
    let ops = [
        Add,
        Sub,
        Mul,
        SignedDiv,
        UnsignedDiv,
        SignedRem,
        UnsignedRem,
        And,
        Or,
        Xor,
        Shl,
        SignedShr,
        UnsignedShr,
    ];
    let comparisons = [
        Comparison::Equal,
        Comparison::NotEqual,
        Comparison::SignedLess,
        Comparison::SignedLessEqual,
        Comparison::UnsignedLess,
        Comparison::UnsignedLessEqual,
    ];
    let (mut random, checks) = (Rng::with_seed(5), Checks { overflow: true, ..Checks::default() });
    for _ in 0..20_000 {
        let (bits, mut pure, mut values) =
            ([1, 3, 8, 16, 32, 64, 65, 128][random.usize(..8)], Pure::default(), Vec::new());
        let [(x, a), (y, b)] = [(); 2].map(|()| {
            let (known, int) = (edge_value(&mut random, bits), pure.fresh_int(bits, random.bool()));
            let constant = Term::int(known).wrap(int.sort());
            values.push(constant.constant().unwrap().clone());
            (known, if random.u8(..3) == 0 { Int { term: constant, ..int } } else { int })
        });
        let comparison = comparisons[random.usize(..6)];
        assert_eq!(
            value(&pure.compare(comparison, &a, &b), &values),
            arithmetic::compare(comparison, bits, x, y).into(),
            "{x} {comparison:?} {y}"
        );
        let op = ops[random.usize(..13)];
        if matches!(op, Shl | SignedShr | UnsignedShr) && y >= bits.into() {
            continue;
        }
        let no_signed_wrap = matches!(op, Add | Sub | Mul | Shl) && random.bool();
        let result =
            along(&mut pure, &values, |pure| pure.binary(op, &a, &b, no_signed_wrap, checks));
        let expected = arithmetic::binary(op, no_signed_wrap, bits, x, y).ok().map(Big::from);
        assert_eq!(
            result.map(|int| value(&int.read(&pure.facts, false), &values)),
            expected,
            "{x} {op:?} {y} at {bits} bits, {no_signed_wrap}"
        );
    }
}
