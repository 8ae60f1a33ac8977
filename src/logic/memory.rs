//! The memory atoms: allocation, LD, ST, DEL and fill.

use std::rc::Rc;

use super::bytes::Named;
use super::machine::Machine;
use super::{
    Attempt, Base, Block, BlockId, Choice, Content, Failure, Halt, Int, Piece, Value, Write,
};
use crate::chc::{Allocator, Dimension, Effect, Operand, Site, Storage, Type};
use crate::smt::{Big, Term};

/// A pointer at one of so few offsets is taken to be at each in turn, and so stays a field.
const MAX_ENUMERATED_BYTES: u32 = 512;

/// A range of a block that an access has been found to stay within.
pub(super) struct Access {
    pub id: BlockId,
    pub offset: Term,
    pub length: Term,
}

impl Machine<'_, '_> {
    /// The live block `id`, unless it is dead or a caller's.
    pub(super) fn block(&self, id: BlockId) -> Attempt<Option<&Rc<Block>>> {
        let heap = &self.state.form.heap;
        match heap.blocks.get(&id).or_else(|| self.logic.constant(id)) {
            None if heap.segment_at(id).is_some() => Err(Halt::Open(id)),
            found => Ok(found),
        }
    }

    pub(super) fn live(&self, id: BlockId) -> Attempt<&Rc<Block>> {
        self.block(id)?.ok_or(Halt::Fail(Failure::Access))
    }

    /// The error branches of an access: null, dangling, out of bounds, read-only.
    pub(super) fn access(&self, pointer: &Operand, length: Term, write: bool) -> Attempt<Access> {
        let Value::Pointer(Base::Block(id), offset) = self.inspect(pointer)? else {
            return Err(Halt::Fail(Failure::Access));
        };
        let (block, offset) = (self.live(id)?, self.state.facts().settled(&offset));
        let inside = match (offset.small(), length.small(), block.size.small()) {
            (Some(offset), Some(length), Some(size)) => {
                offset >= 0 && offset.checked_add(length).is_some_and(|end| end <= size)
            }
            _ => self.state.pure.decide(&Term::all([
                Term::ZERO.at_most(&offset),
                offset.plus(&length).at_most(&block.size),
            ]))?,
        };
        if !inside || (write && self.logic.constant(id).is_some()) {
            return Err(Halt::Fail(Failure::Access));
        }
        Ok(Access { id, offset, length })
    }

    /// The unsigned value of `length`, unless it is zero.
    pub(super) fn extent(&mut self, length: &Operand) -> Attempt<Option<Term>> {
        let length = self.integer_of(length).read(self.state.facts(), false);
        Ok((!self.state.pure.decide(&length.is_zero())?).then_some(length))
    }

    pub(super) fn allocate(
        &mut self,
        size: &Operand,
        align: u64,
        storage: Storage,
        zeroed: bool,
        site: Site,
    ) -> Value {
        let (size, id) =
            (self.integer_of(size).read(self.state.facts(), false), self.state.fresh_block());
        let content = Content::filled(if zeroed { Piece::ZERO } else { Piece::ANY });
        let heap = &mut self.state.form.heap;
        heap.blocks.insert(id, Rc::new(Block::new(size, align, storage, content)));
        match storage {
            Storage::Stack => self.frame_mut().locals.push(id),
            Storage::Heap(_) | Storage::Static => heap.freed.clear(),
        }
        self.state.choices.push_front_mut(Choice::Allocation(site, id));
        Value::at(id, 0)
    }

    /// The block that `pointer` starts, if `allocator` may free it; `None` for null.
    fn owned(&self, pointer: &Operand, allocator: Allocator) -> Attempt<Option<BlockId>> {
        let invalid = Err(Halt::Fail(Failure::Free));
        let Value::Pointer(base, offset) = self.convert(self.inspect(pointer)?, Type::Pointer)
        else {
            return invalid;
        };
        match base {
            _ if !self.state.pure.decide(&offset.is_zero())? => invalid,
            Base::Null => Ok(None),
            Base::Block(id)
                if self
                    .block(id)?
                    .is_some_and(|block| block.storage == Storage::Heap(allocator)) =>
            {
                Ok(Some(id))
            }
            Base::Block(_) | Base::Function(_) => invalid,
        }
    }

    pub(super) fn free(&mut self, pointer: &Operand, allocator: Allocator) -> Attempt<()> {
        if let Some(id) = self.owned(pointer, allocator)? {
            self.before_change(id);
            let heap = &mut self.state.form.heap;
            heap.freed.extend(heap.blocks.remove(&id).map(|block| (id, block.least_size())));
        }
        Ok(())
    }

    /// Sealed pointers say what their blocks hold, so they do not outlive a change to one.
    pub(super) fn before_change(&mut self, id: BlockId) {
        if self.state.form.heap.blocks.get(&id).is_some_and(|block| block.sealed) {
            self.logic.break_seal(&mut self.state.form);
        }
    }

    pub(super) fn measure(
        &mut self,
        pointer: &Operand,
        allocator: Allocator,
        dimension: Dimension,
    ) -> Attempt<Value> {
        let block = self.live(self.owned(pointer, allocator)?.ok_or(Halt::Fail(Failure::Free))?)?;
        let number = match dimension {
            Dimension::Size => block.size.clone(),
            Dimension::Alignment => Term::int(block.align),
        };
        Ok(Value::Int(Int::new(number, self.system.pointer_bits, false)))
    }

    /// Ends stack blocks. A formula that has forgotten which would keep a dead block alive, so
    /// [`super::Weakening`] never forgets a pointer to one.
    pub(super) fn release(&mut self, pointer: &Operand, and_later: bool) {
        let value = self.read(pointer);
        let locals = &mut self.frame_mut().locals;
        let ended: Vec<BlockId> = match locals.iter().position(|id| Some(*id) == value.block()) {
            Some(position) if and_later => locals.split_off(position),
            Some(position) => vec![locals.remove(position)],
            None => Vec::new(),
        };
        self.state.form.heap.take(&ended);
    }

    pub(super) fn load(&mut self, pointer: &Operand, ty: Type) -> Attempt<Value> {
        let count = ty.bytes(self.system.pointer_bits);
        if let Some(values) = self
            .logic
            .through_seal(&self.state.form.heap, &self.read(pointer))
            .filter(|_| ty == Type::Pointer)
        {
            return Err(Halt::Either(values));
        }
        let access = self.access(pointer, Term::int(count), false)?;
        if ty == Type::Pointer && !self.logic.traces_pointers {
            self.enumerate(&access)?;
        }
        let (block, mut named) = (self.live(access.id)?.clone(), Named::new());
        if let Some(whole) =
            access.offset.small().and_then(|offset| block.content.field(offset as u64))
            && whole.block().is_some()
            && 8 * count < self.system.pointer_bits.into()
        {
            return Ok(Value::Int(self.low_bits(whole, 8 * count as u32)));
        }
        let value = block.content.load(
            &mut self.state.pure,
            &access.offset,
            count,
            ty == Type::Pointer,
            &mut named,
        )?;
        drop(block);
        let value = self.name_pointer(value, &access, &mut named);
        self.keep(access.id, named);
        Ok(value)
    }

    /// Records the indeterminate bytes of `id` that a load has named, so that they stay the same.
    pub(super) fn keep(&mut self, id: BlockId, named: Named) {
        for (offset, int) in named {
            self.state.choices.push_front_mut(Choice::Bytes(id, offset.clone(), int.clone()));
            if let Some(block) = self.state.form.heap.blocks.get_mut(&id) {
                Rc::make_mut(block).content.remember(offset, int);
            }
        }
    }

    pub(super) fn store(&mut self, pointer: &Operand, value: &Operand, ty: Type) -> Attempt<()> {
        let count = ty.bytes(self.system.pointer_bits);
        let access = self.access(pointer, Term::int(count), true)?;
        // The value may be a sealed pointer, so it is read only after this.
        self.before_change(access.id);
        let mut value = self.convert(self.read(value), ty);
        if let Value::Int(_) = value {
            value = self.convert(value, Type::Int(8 * count as u32));
        }
        if ty == Type::Pointer || value.block().is_some() {
            self.enumerate(&access)?;
            self.note_link(access.id, &value);
        }
        self.write(access, Piece::Value(value))
    }

    /// Splits until the offset is a constant, if it has only a few values.
    fn enumerate(&self, access: &Access) -> Attempt<()> {
        if let Some((low, high)) = self.state.facts().bounds(&access.offset).ends()
            && low < high
            && high - low <= Big::from(MAX_ENUMERATED_BYTES)
        {
            self.state.pure.decide(&access.offset.at_most(&Term::int(low.clone())))?;
        }
        Ok(())
    }

    fn write(&mut self, Access { id, offset, length }: Access, piece: Piece) -> Attempt<()> {
        self.before_change(id);
        let block = Rc::make_mut(
            self.state.form.heap.blocks.get_mut(&id).ok_or(Halt::Fail(Failure::Access))?,
        );
        if matches!(piece, Piece::Repeat(_) | Piece::Value(Value::Any)) && length == block.size {
            block.content = Content::filled(piece);
            return Ok(());
        }
        block.content.store(&self.state.pure, Write { offset, length, piece }, block.hints.array)
    }

    pub(super) fn fill(&mut self, to: &Operand, byte: &Operand, length: &Operand) -> Attempt<()> {
        let Some(length) = self.extent(length)? else { return Ok(()) };
        let (access, byte) = (self.access(to, length, true)?, self.integer(self.read(byte), 8));
        self.write(access, Piece::Repeat(Int { signed: false, ..byte }))
    }

    pub(super) fn touch(
        &mut self,
        pointer: &Operand,
        length: &Operand,
        effect: Effect,
    ) -> Attempt<()> {
        let write = matches!(effect, Effect::Input | Effect::Clear);
        let Some(length) = self.extent(length)? else { return Ok(()) };
        let access = self.access(pointer, length, write)?;
        if write { self.write(access, Piece::ANY) } else { Ok(()) }
    }
}
