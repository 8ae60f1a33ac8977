//! Arithmetic on addresses and their comparison, where the layout of memory does not matter.

use std::rc::Rc;

use super::machine::Machine;
use super::{Attempt, Base, Block, BlockId, Halt, Int, Value};
use crate::chc::{BinaryOp, Comparison, Global, Storage, Type};
use crate::smt::{Big, BitOp, Interval, Sort, Term, power_of_two};

/// No block lies within twice this distance of either end of the address space.
const MARGIN: i64 = 4096;
/// Of a larger block, only so many bytes are known to lie below the end.
const MOST_ROOM: i64 = 1 << 30;

impl Machine<'_, '_> {
    /// Some low bits that `value` may have: up to its block's alignment, those of its offset.
    pub(super) fn low_bits(&mut self, value: &Value, bits: u32) -> Int {
        let unknown = self.state.pure.fresh_int(bits, false);
        match (value, value.block().and_then(|id| self.block(id).ok().flatten())) {
            (Value::Pointer(_, offset), Some(block)) if bits <= self.system.pointer_bits => {
                Int { term: unknown.term.scaled(block.align).plus(offset), ..unknown }
            }
            _ => unknown,
        }
    }

    /// Rule (address): a block or a function lies at some address, clear of both ends of the address
    /// space. It gets a name, which [`Machine::address`] then reads, until the next link or call.
    pub(super) fn name_address(&mut self, value: &Value) {
        let Value::Pointer(base, _) = *value else { return };
        let size = match base {
            Base::Block(id) if id == self.logic.sealed() => return,
            Base::Block(id) if self.state.form.heap.deferred.contains_key(&id) => return,
            Base::Block(id) => self.block(id).ok().flatten().and_then(|block| block.size.small()),
            Base::Function(_) => None,
            Base::Null => return,
        };
        let (bits, pure) = (self.system.pointer_bits, &mut self.state.pure);
        if pure.addresses.iter().all(|known| known.0 != base) {
            // A block may be too large to lie anywhere, and the runs with it must still count.
            let room = size.unwrap_or(0).min(MOST_ROOM) + 2 * MARGIN;
            let high = Some(power_of_two(bits) - Big::from(room));
            let address = pure.fresh(Sort::machine(bits, false));
            pure.facts
                .assume(&address.within(&Interval { low: Some(Big::from(2 * MARGIN)), high }));
            pure.addresses.push_front_mut((base, address));
        }
    }

    /// A pointer as a number, if the address of its base has a name.
    pub(super) fn address(&self, value: &Value) -> Option<Int> {
        let Value::Pointer(base, offset) = value else { return None };
        let (_, address) = self.state.pure.addresses.iter().find(|known| known.0 == *base)?;
        Some(Int::new(address.plus(offset), self.system.pointer_bits, false))
    }

    /// Integer arithmetic on an address, where that has a meaning whatever the address is.
    pub(super) fn on_address(
        &mut self,
        op: BinaryOp,
        a: &Value,
        b: &Value,
    ) -> Attempt<Option<Value>> {
        let bits = self.system.pointer_bits;
        let commutes = matches!(op, BinaryOp::Add | BinaryOp::And | BinaryOp::Or | BinaryOp::Xor);
        let (id, offset, int) = match (a, b) {
            (Value::Pointer(base, offset), Value::Pointer(other, less))
                if op == BinaryOp::Sub
                    && base == other
                    && *base != Base::Block(self.logic.sealed()) =>
            {
                return Ok(Some(Value::Int(Int::new(offset.minus(less), bits, true))));
            }
            (Value::Pointer(Base::Function(_), _), Value::Int(int)) if op == BinaryOp::Add => {
                return Ok(Some(a.moved(&self.distance(int))));
            }
            (Value::Pointer(Base::Function(_), _), Value::Int(int)) if op == BinaryOp::Sub => {
                return Ok(Some(a.moved(&self.distance(int).scaled(-1))));
            }
            (Value::Pointer(Base::Block(id), offset), Value::Int(int)) => (*id, offset, int),
            (Value::Int(int), Value::Pointer(Base::Block(id), offset)) if commutes => {
                (*id, offset, int)
            }
            _ => return Ok(None),
        };
        let (number, pointer) =
            (self.distance(int), |offset: Term| Some(Value::Pointer(Base::Block(id), offset)));
        let bitwise = match op {
            BinaryOp::Add => return Ok(pointer(offset.plus(&number))),
            BinaryOp::Sub => return Ok(pointer(offset.minus(&number))),
            BinaryOp::And => Some(BitOp::And),
            BinaryOp::Or => Some(BitOp::Or),
            BinaryOp::Xor => Some(BitOp::Xor),
            BinaryOp::Mul
            | BinaryOp::SignedDiv
            | BinaryOp::UnsignedDiv
            | BinaryOp::SignedRem
            | BinaryOp::UnsignedRem
            | BinaryOp::Shl
            | BinaryOp::SignedShr
            | BinaryOp::UnsignedShr => None,
        };
        // The low bits of an address are those of its offset, up to the block's alignment.
        let Some(align) = self.block(id)?.map(|block| Big::from(block.align)) else {
            return Ok(None);
        };
        let (low, range) =
            (offset.modulo(&Term::int(align.clone())), self.state.facts().bounds(&number));
        let is_tag = range.at_least(&Big::ZERO) && range.at_most(&(&align - Big::ONE));
        let is_mask = range.at_least(&-&align) && range.at_most(&Big::NEG_ONE);
        let combined = |op: BitOp| Term::bits(op, bits, &low, &number);
        let divides_alignment = number
            .constant()
            .is_some_and(|divisor| *divisor > Big::ZERO && &align % divisor == Big::ZERO);
        Ok(match bitwise {
            Some(BitOp::And) if is_tag => {
                Some(Value::Int(Int::new(combined(BitOp::And), bits, false)))
            }
            Some(BitOp::And) if is_mask => pointer(offset.minus(&low).plus(&combined(BitOp::And))),
            Some(op @ (BitOp::Or | BitOp::Xor)) if is_tag => {
                pointer(offset.minus(&low).plus(&combined(op)))
            }
            None if op == BinaryOp::UnsignedRem && divides_alignment => {
                Some(Value::Int(Int::new(offset.modulo(&number), bits, false)))
            }
            _ => None,
        })
    }

    /// The comparison of two values of which one points into a block or to a function, where it
    /// does not depend on the layout of memory.
    pub(super) fn compare_addresses(
        &mut self,
        op: Comparison,
        a: &Value,
        b: &Value,
    ) -> Attempt<Option<Term>> {
        if matches!((a, b), (Value::Int(_), Value::Int(_))) {
            return Ok(None);
        }
        let (a, b) =
            (self.convert(a.clone(), Type::Pointer), self.convert(b.clone(), Type::Pointer));
        let (Value::Pointer(left, x), Value::Pointer(right, y)) = (&a, &b) else { return Ok(None) };
        let equality = matches!(op, Comparison::Equal | Comparison::NotEqual);
        if (*left, *right) == (Base::Null, Base::Null)
            || matches!(op, Comparison::SignedLess | Comparison::SignedLessEqual)
        {
            return Ok(None);
        }
        let holds = |x: &Term, y: &Term| match op {
            Comparison::Equal => x.equals(y),
            Comparison::NotEqual => x.equals(y).not(),
            Comparison::SignedLess | Comparison::UnsignedLess => x.less(y),
            Comparison::SignedLessEqual | Comparison::UnsignedLessEqual => x.at_most(y),
        };
        let sealed = Base::Block(self.logic.sealed());
        match (*left, *right) {
            (Base::Null, _) | (_, Base::Null) => {}
            (p, q) if p == sealed || q == sealed => return Ok(None),
            (p, q) if p == q => {}
            (Base::Block(p), Base::Block(q)) if !equality => return self.order((p, x), (q, y)),
            (p, q) => {
                return Ok((equality && self.differ(p, q, &x.minus(y))?)
                    .then(|| Term::truth(op == Comparison::NotEqual)));
            }
        }
        if !self.is_near(*left, x)? || !self.is_near(*right, y)? {
            return Ok(None);
        }
        // An address near null stands below every block, or above if it is negative.
        let level = |base: &Base, offset: &Term| {
            if *base == Base::Null { offset.less(&Term::ZERO).scaled(2) } else { Term::ONE }
        };
        Ok(Some(if left == right { holds(x, y) } else { holds(&level(left, x), &level(right, y)) }))
    }

    /// Whether a pointer into `p` is below one into `q`. Two live blocks do not overlap, so the
    /// answer is the same for all pointers to their bytes, and is remembered.
    fn order(
        &mut self,
        (p, x): (BlockId, &Term),
        (q, y): (BlockId, &Term),
    ) -> Attempt<Option<Term>> {
        if self.may_be_merged(Base::Block(p), Base::Block(q)) {
            return Ok(None);
        }
        for (id, offset) in [(p, x), (q, y)] {
            let is_own =
                |block: &&Rc<Block>| block.storage != Storage::Static || self.logic.is_global(id);
            let Some(block) = self.block(id)?.filter(is_own) else { return Ok(None) };
            if !self
                .state
                .pure
                .decide(&Term::all([Term::ZERO.at_most(offset), offset.less(&block.size)]))?
            {
                return Ok(None);
            }
        }
        let (pure, pair) = (&mut self.state.pure, (p.min(q), p.max(q)));
        let known = pure.orders.iter().find(|it| (it.0, it.1) == pair).map(|it| it.2.clone());
        let is_below = known.unwrap_or_else(|| {
            let is_below = pure.fresh(Sort::Unsigned(1)).is_nonzero();
            pure.orders.push_front_mut((pair.0, pair.1, is_below.clone()));
            is_below
        });
        Ok(Some(if p < q { is_below } else { is_below.not() }))
    }

    fn may_be_merged(&self, p: Base, q: Base) -> bool {
        self.global(p)
            .zip(self.global(q))
            .is_some_and(|(p, q)| p.read_only && q.read_only && (p.mergeable || q.mergeable))
    }

    /// Whether `q` cannot start `distance` bytes after `p`, since the two would overlap.
    fn differ(&self, p: Base, q: Base, distance: &Term) -> Attempt<bool> {
        let heap = &self.state.form.heap;
        if let (Base::Block(p), Base::Block(q)) = (p, q)
            && heap.segment_at(p).is_some_and(|first| Some(first) == heap.segment_at(q))
        {
            return Err(Halt::Open(p));
        }
        if self.may_be_merged(p, q) {
            return Ok(false);
        }
        let (Some(p), Some(q)) = (self.addresses(p), self.addresses(q)) else { return Ok(false) };
        let after =
            Term::all([Term::ZERO.at_most(distance), distance.less(&p), Term::ZERO.less(&q)]);
        let before = Term::all([
            distance.at_most(&Term::ZERO),
            distance.scaled(-1).less(&q),
            Term::ZERO.less(&p),
        ]);
        self.state.pure.decide(&Term::any([after, before]))
    }

    fn global(&self, base: Base) -> Option<&Global> {
        let Base::Block(id) = base else { return None };
        self.system.globals.get(id.index as usize)
    }

    /// How many addresses from `base` on no other block has. A later block may have a dead one's.
    fn addresses(&self, base: Base) -> Option<Term> {
        let Base::Block(id) = base else { return Some(Term::ONE) };
        let heap = &self.state.form.heap;
        match (heap.blocks.get(&id), self.global(base)) {
            (Some(block), _)
                if block.size.constant().is_none() && block.storage != Storage::Static =>
            {
                Some(Term::ite(&block.size.is_zero(), &Term::int(block.least_size()), &block.size))
            }
            (_, Some(global)) => Some(Term::int(global.size)),
            (_, None) => heap.least_size(id).map(Term::int),
        }
    }

    /// Whether a pointer is so near to its base that it has not wrapped around.
    fn is_near(&self, base: Base, offset: &Term) -> Attempt<bool> {
        if offset.small().is_some_and(|offset| (-MARGIN..=MARGIN).contains(&offset)) {
            return Ok(true);
        }
        let size = match base {
            Base::Block(id) => self.block(id)?.map_or(Term::ZERO, |block| block.size.clone()),
            Base::Null | Base::Function(_) => Term::ZERO,
        };
        let above = offset.within(&Interval { low: Some(Big::from(-MARGIN)), high: None });
        self.state.pure.decide(&Term::all([above, offset.at_most(&size.offset(MARGIN))]))
    }
}
