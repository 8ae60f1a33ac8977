//! Operations that the core program spells out in simpler ones.

use super::builder::{Builder, int};
use crate::ir::{BinaryOp, Comparison, Expression, FloatOp, Operand, Type};

impl Builder {
    pub fn less(&mut self, signed: bool, left: &Operand, right: &Operand) -> Operand {
        let op = if signed { Comparison::SignedLess } else { Comparison::UnsignedLess };
        self.compare(op, left, right)
    }

    pub fn minimum(&mut self, signed: bool, left: &Operand, right: &Operand) -> Operand {
        let less = self.less(signed, left, right);
        self.select(&less, left, right)
    }

    pub fn maximum(&mut self, signed: bool, left: &Operand, right: &Operand) -> Operand {
        let less = self.less(signed, left, right);
        self.select(&less, right, left)
    }

    /// -1, 0 or 1.
    pub fn three_way(
        &mut self,
        signed: bool,
        left: &Operand,
        right: &Operand,
        ty: Type,
    ) -> Operand {
        let (below, above) = (self.less(signed, left, right), self.less(signed, right, left));
        let otherwise = self.convert(&above, ty);
        self.select(&below, &int(self.bits(&otherwise), u128::MAX), &otherwise)
    }

    pub fn absolute(&mut self, value: &Operand, no_signed_wrap: bool) -> Operand {
        let zero = int(self.bits(value), 0);
        let negated = self.arithmetic(BinaryOp::Sub, &zero, value, no_signed_wrap);
        let negative = self.less(true, value, &zero);
        self.select(&negative, &negated, value)
    }

    /// `Add` or `Sub`, stopping at the ends of the type.
    pub fn saturating(
        &mut self,
        op: BinaryOp,
        signed: bool,
        left: &Operand,
        right: &Operand,
    ) -> Operand {
        let bits = self.bits(left);
        let limit = if signed {
            let (negative, sign) = (self.less(true, left, &int(bits, 0)), 1 << (bits - 1));
            self.select(&negative, &int(bits, sign), &int(bits, sign - 1))
        } else {
            int(bits, if op == BinaryOp::Add { u128::MAX } else { 0 })
        };
        let (wraps, wrapped) =
            (self.overflows(op, signed, left, right), self.binary(op, left, right));
        self.select(&wraps, &limit, &wrapped)
    }

    /// Whether a float of `bits`, cut to an integer, is not below and not above the range of an
    /// integer type. A NaN is neither.
    pub fn fits_integer(
        &mut self,
        value: &Operand,
        bits: u32,
        width: u32,
        signed: bool,
    ) -> [Operand; 2] {
        let end = 2f64.powi((width - u32::from(signed)) as i32);
        let start = if signed { -end } else { 0.0 };
        let encode = |number: f64| match bits {
            32 => int(32, (number as f32).to_bits().into()),
            _ => int(64, number.to_bits().into()),
        };
        // Where one less than the start rounds to the start, no float lies between them.
        let (below, is_start) = (encode(start - 1.0), encode(start - 1.0) == encode(start));
        [(below, false, is_start), (encode(end), true, false)].map(|(bound, less, equal)| {
            let op = FloatOp::Compare { less, equal, greater: !less, unordered: false };
            self.compute(
                Type::Int(1),
                Expression::Float { op, bits, args: vec![value.clone(), bound] },
            )
        })
    }

    /// Converts a float of `bits`, stopping at the ends of the type. A NaN gives 0.
    pub fn saturating_conversion(
        &mut self,
        value: &Operand,
        bits: u32,
        ty: Type,
        signed: bool,
    ) -> Operand {
        let width = ty.bits(self.pointer_bits);
        let [above_start, below_end] = self.fits_integer(value, bits, width, signed);
        let least = if signed { 1 << (width - 1) } else { 0 };
        let fits = self.binary(BinaryOp::And, &above_start, &below_end);
        let inside = self.select(&fits, value, &int(bits, 0));
        let op = if signed { FloatOp::ToSigned } else { FloatOp::ToUnsigned };
        let converted = self.compute(ty, Expression::Float { op, bits, args: vec![inside] });
        let unless_low = self.select(&below_end, &converted, &int(width, !least));
        let low_or_nan = self.select(&below_end, &int(width, least), &int(width, 0));
        self.select(&above_start, &unless_low, &low_or_nan)
    }

    /// Whether `address` is a multiple of two to the power `logarithm`.
    pub fn is_aligned(&mut self, address: &Operand, logarithm: &Operand) -> Operand {
        let [address, logarithm] =
            [address, logarithm].map(|value| self.convert(value, self.word()));
        let alignment = self.binary(BinaryOp::Shl, &self.size(1), &logarithm);
        let low_bits = self.with(BinaryOp::Sub, &alignment, 1);
        let excess = self.binary(BinaryOp::And, &address, &low_bits);
        self.compare(Comparison::Equal, &excess, &self.size(0))
    }

    /// Adds neighbouring groups of bits, doubling their width each round.
    pub fn count_ones(&mut self, value: &Operand) -> Operand {
        let (bits, mut sum) = (self.bits(value), value.clone());
        for width in (0..7).map(|round| 1 << round).take_while(|&width| width < bits) {
            let even_groups = u128::MAX / ((1 << width) + 1);
            let low = self.with(BinaryOp::And, &sum, even_groups);
            let shifted = self.with(BinaryOp::UnsignedShr, &sum, width.into());
            let high = self.with(BinaryOp::And, &shifted, even_groups);
            sum = self.binary(BinaryOp::Add, &low, &high);
        }
        sum
    }

    /// Halves the part that may hold the highest one. A proof can follow that with no bit-vectors.
    pub fn leading_zeros(&mut self, value: &Operand) -> Operand {
        let (bits, mut top) = (self.bits(value), value.clone());
        let mut zeros = int(bits, bits.into());
        for width in (0..7).rev().map(|round| 1u32 << round).filter(|&width| width < bits) {
            let shifted = self.with(BinaryOp::UnsignedShr, &top, width.into());
            let (is_high, fewer) =
                (self.is_nonzero(&shifted), self.with(BinaryOp::Sub, &zeros, width.into()));
            top = self.select(&is_high, &shifted, &top);
            zeros = self.select(&is_high, &fewer, &zeros);
        }
        self.binary(BinaryOp::Sub, &zeros, &top)
    }

    pub fn trailing_zeros(&mut self, value: &Operand) -> Operand {
        let below = self.with(BinaryOp::Sub, value, 1);
        let inverse = self.with(BinaryOp::Xor, value, u128::MAX);
        let zeros = self.binary(BinaryOp::And, &below, &inverse);
        self.count_ones(&zeros)
    }

    /// Reverses the order of the pieces of `width` bits.
    pub fn reverse(&mut self, value: &Operand, width: u32) -> Operand {
        let types = vec![Type::Int(width); (self.bits(value) / width) as usize];
        let mut pieces = self.regroup(std::slice::from_ref(value), &types);
        pieces.reverse();
        self.regroup(&pieces, &[self.type_of(value)]).remove(0)
    }

    /// Shifts `high` and `low` as one number, and gives the half that the shift moves into.
    pub fn funnel_shift(
        &mut self,
        leftwards: bool,
        high: &Operand,
        low: &Operand,
        amount: &Operand,
    ) -> Operand {
        let bits = self.bits(high);
        let amount = self.with(BinaryOp::UnsignedRem, amount, bits.into());
        let rest = self.binary(BinaryOp::Sub, &int(bits, bits.into()), &amount);
        let rest = self.with(BinaryOp::UnsignedRem, &rest, bits.into());
        let (up, down, unshifted) =
            if leftwards { (&amount, &rest, high) } else { (&rest, &amount, low) };
        let (upper, lower) =
            (self.binary(BinaryOp::Shl, high, up), self.binary(BinaryOp::UnsignedShr, low, down));
        let (joined, moves) = (self.binary(BinaryOp::Or, &upper, &lower), self.is_nonzero(&amount));
        self.select(&moves, &joined, unshifted)
    }

    /// Cuts the bits of `pieces`, lowest first, into scalars of other widths.
    pub fn regroup(&mut self, pieces: &[Operand], types: &[Type]) -> Vec<Operand> {
        let mut start = 0;
        let mut cut = |ty: Type| {
            let end = start + ty.bits(self.pointer_bits);
            let (mut joined, mut piece_start) = (None, 0);
            for piece in pieces {
                let piece_end = piece_start + self.bits(piece);
                if piece_start < end && start < piece_end {
                    let part = self.shift_by(
                        BinaryOp::UnsignedShr,
                        piece,
                        start.saturating_sub(piece_start),
                    );
                    let part = self.convert(&part, ty);
                    let part =
                        self.shift_by(BinaryOp::Shl, &part, piece_start.saturating_sub(start));
                    joined = Some(match joined {
                        Some(lower) => self.binary(BinaryOp::Or, &lower, &part),
                        None => part,
                    });
                }
                piece_start = piece_end;
            }
            start = end;
            joined.unwrap_or(Operand::Undefined)
        };
        types.iter().map(|&ty| cut(ty)).collect()
    }

    fn shift_by(&mut self, op: BinaryOp, value: &Operand, amount: u32) -> Operand {
        if amount == 0 { value.clone() } else { self.with(op, value, amount.into()) }
    }
}
