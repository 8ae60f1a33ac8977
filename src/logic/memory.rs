//! The memory atoms: allocation, LD, ST, DEL and fill.

use std::rc::Rc;

use super::bytes::{Named, place};
use super::indexing::Located;
use super::machine::Machine;
use super::{
    Attempt, Base, Block, BlockId, Choice, Content, Failure, Field, Halt, Holder, Int, Mode, Piece,
    Tally, Value, Write,
};
use crate::chc::{Allocator, Dimension, Effect, Operand, Site, Storage, Type};
use crate::smt::{Big, Sort, Term, power_of_two};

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
        if !inside || (write && (block.is_lent || self.logic.constant(id).is_some())) {
            return Err(Halt::Fail(Failure::Access));
        }
        Ok(Access { id, offset, length })
    }

    /// The unsigned value of `operand`. Where ranges are in use it is worth a case split on
    /// whether it has wrapped around, since its form then shows what it is a multiple of.
    pub(super) fn amount(&mut self, operand: &Operand) -> Attempt<Term> {
        let int = self.integer_of(operand);
        let (value, sort) = (int.read(self.state.facts(), false), Sort::Unsigned(int.bits));
        if self.state.form.mode == Mode::Plain || !matches!(self.read(operand), Value::Int(_)) {
            return Ok(value);
        }
        let plain = int.term.reduced(&power_of_two(int.bits.into()));
        Ok(if plain != value && self.state.pure.decide(&plain.within(&sort.range()))? {
            plain
        } else {
            value
        })
    }

    /// The unsigned value of `length`, unless it is zero.
    pub(super) fn extent(&mut self, length: &Operand) -> Attempt<Option<Term>> {
        let length = self.amount(length)?;
        Ok((!self.state.pure.decide(&length.is_zero())?).then_some(length))
    }

    pub(super) fn allocate(
        &mut self,
        size: Term,
        align: u64,
        storage: Storage,
        zeroed: bool,
        site: Site,
    ) -> Value {
        let id = self.state.fresh_block();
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
            let size = self.live(id)?.least_size();
            self.state.discard(&[id]);
            self.state.form.heap.freed.insert(id, size);
        }
        Ok(())
    }

    /// Tallies and sealed pointers say what their blocks hold, so they do not outlive a change.
    pub(super) fn before_change(&mut self, id: BlockId) {
        self.set_tally(id, None);
        self.unname_elements(id);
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
        self.state.discard(&ended);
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
        let value = self.load_from(&access, ty)?;
        self.tally_load(&access, &value);
        Ok(value)
    }

    pub(super) fn load_from(&mut self, access: &Access, ty: Type) -> Attempt<Value> {
        let count = ty.bytes(self.system.pointer_bits);
        self.consider_range(access.id, ty == Type::Pointer);
        match ty {
            Type::Pointer => self.enumerate(access)?,
            _ => self.name_elements(access.id),
        }
        let Some(Located { holder, offset }) = self.locate(access)? else { return Ok(Value::Any) };
        let (block, mut named) = (self.live(access.id)?.clone(), Named::new());
        let (content, ..) = block.part(holder.element).ok_or(Halt::Fail(Failure::Access))?;
        self.recall(content);
        if let Some(start) = place(&offset)
            && let Some(value) = self.put_together(content, start, count)
        {
            return Ok(value);
        }
        if let Some(whole) = offset.small().and_then(|offset| content.field(offset as u64))
            && whole.block().is_some()
            && 8 * count < self.system.pointer_bits.into()
        {
            return Ok(Value::Int(self.low_bits(whole, 8 * count as u32)));
        }
        if count == 1
            && self.state.form.mode != Mode::Plain
            && let Some(byte) = self.name_byte(content, holder, &offset)?
        {
            return Ok(byte);
        }
        let symbols = self.state.pure.symbols;
        let value =
            content.load(&mut self.state.pure, &offset, count, ty == Type::Pointer, &mut named)?;
        if holder.element.is_none() {
            self.state.relate(access.id, content, &named);
        }
        if let (Value::Int(int), None) = (&value, holder.element)
            && self.state.pure.symbols > symbols
        {
            self.state.choices.push_front_mut(Choice::Load(holder.block, offset, int.clone()));
        }
        drop(block);
        self.keep(holder, named);
        Ok(value)
    }

    /// A symbol for a byte that no single layer tells, with what all of them say of it as a fact.
    /// It is kept as a new layer, so that the next load finds it.
    fn name_byte(
        &mut self,
        content: &Content,
        holder: Holder,
        at: &Term,
    ) -> Attempt<Option<Value>> {
        let pure = &mut self.state.pure;
        let is_told = match content.layers(at, &Term::ONE, &pure.facts).first() {
            Some(Write { piece: Piece::Text | Piece::Data | Piece::Value(Value::Any), .. }) => {
                false
            }
            Some(top) => pure.facts.holds(&top.covers(at)),
            None => content.rest != Piece::Text,
        };
        if is_told || content.is_unset(pure, at, 1)? {
            return Ok(None);
        }
        let byte = pure.fresh_int(8, true);
        let fact = content.may_hold(at, &byte, &pure.facts);
        pure.facts.assume(&fact);
        if holder.element.is_none() {
            let choice = Choice::Bytes(holder.block, at.clone(), byte.clone());
            self.state.choices.push_front_mut(choice);
        }
        let write = Write {
            offset: at.clone(),
            length: Term::ONE,
            piece: Piece::Value(Value::Int(byte.clone())),
        };
        self.state
            .form
            .heap
            .content_mut(holder)
            .into_iter()
            .for_each(|it| it.writes.push(write.clone()));
        Ok(Some(Value::Int(byte)))
    }

    /// Records the indeterminate bytes that a load has named, so that they stay the same.
    pub(super) fn keep(&mut self, holder: Holder, named: Named) {
        for (offset, int) in named {
            if holder.element.is_none() {
                self.state.choices.push_front_mut(Choice::Bytes(
                    holder.block,
                    offset.clone(),
                    int.clone(),
                ));
            }
            if let Some(content) = self.state.form.heap.content_mut(holder) {
                content.remember(offset, int);
            }
        }
    }

    /// Whether a block holds `value`: certainly if an aligned field does, and otherwise perhaps.
    pub(super) fn is_stored(&mut self, value: &Operand) -> Value {
        let (wanted, facts) = (self.integer_of(value), self.state.facts());
        let holds = |(offset, field): (&u64, &Field)| {
            matches!(&field.piece, Piece::Value(Value::Int(int))
                if int.bits == wanted.bits && offset.is_multiple_of(field.length) && facts.holds(&int.equals(&wanted, facts)))
        };
        let mut plain = self.state.form.heap.blocks.values().filter(|block| block.range.is_none());
        Value::Int(match plain.any(|block| block.content.fields.iter().any(holds)) {
            true => Int::new(Term::TRUE, 1, false),
            false => self.state.pure.fresh_int(1, false),
        })
    }

    pub(super) fn store(&mut self, pointer: &Operand, value: &Operand, ty: Type) -> Attempt<()> {
        let count = ty.bytes(self.system.pointer_bits);
        let access = self.access(pointer, Term::int(count), true)?;
        let tally = self.live(access.id)?.tally.as_deref().cloned();
        let count = self.count_store(&access, &self.convert(self.read(value), ty))?;
        let (id, result) = (access.id, self.store_value(access, value, ty));
        self.set_tally(id, if result.is_ok() { count.map(Tally::Count) } else { tally });
        result
    }

    fn store_value(&mut self, access: Access, value: &Operand, ty: Type) -> Attempt<()> {
        let count = ty.bytes(self.system.pointer_bits);
        // The value may be a sealed pointer, so it is read only after this.
        self.before_change(access.id);
        let mut value = self.convert(self.read(value), ty);
        if let Value::Int(_) = value {
            value = self.convert(value, Type::Int(8 * count as u32));
        }
        let is_pointer = ty == Type::Pointer || value.block().is_some();
        self.consider_range(access.id, is_pointer);
        if is_pointer {
            self.enumerate(&access)?;
            self.note_link(access.id, &value);
        }
        self.write(access, Piece::Value(value))
    }

    /// Splits until the offset is a constant, if it has only a few values.
    fn enumerate(&self, access: &Access) -> Attempt<()> {
        if let Some((low, high)) = self.state.facts().bounds(&access.offset).ends()
            && low < high
            && self.range(access.id).is_none()
            && high - low <= Big::from(MAX_ENUMERATED_BYTES)
        {
            self.state.pure.decide(&access.offset.at_most(&Term::int(low.clone())))?;
        }
        Ok(())
    }

    pub(super) fn write(&mut self, access: Access, piece: Piece) -> Attempt<()> {
        self.before_change(access.id);
        if piece.is_uniform() {
            self.consider_range(access.id, false);
        }
        if let Some(span) = self.span(&access)?.filter(|_| piece.is_uniform()) {
            return self.fill_elements(access.id, &span, piece);
        }
        let (id, has_range) = (access.id, self.range(access.id).is_some());
        let work = |machine: &mut Self| {
            let Located { holder, offset } = machine.locate_target(&access)?;
            machine.store_in(holder, Write { offset, length: access.length, piece })
        };
        if has_range { self.undone_on_halt([id; 2], work) } else { work(self) }
    }

    pub(super) fn store_in(&mut self, holder: Holder, write: Write) -> Attempt<()> {
        let heap = &mut self.state.form.heap;
        let (_, size, hints) = heap.part(holder).ok_or(Halt::Fail(Failure::Access))?;
        let header =
            hints.header(self.system, &size).filter(|_| self.state.form.mode != Mode::Plain);
        let array = hints.array.map(|(low, high)| (low.max(header.unwrap_or(0)), high));
        let content = heap.content_mut(holder).ok_or(Halt::Fail(Failure::Access))?;
        match write.length == size {
            true if write.piece.is_uniform() => *content = Content::filled(write.piece),
            true if holder.element.is_some() => {
                let length = size.small().map_or(0, i64::unsigned_abs);
                *content = Content::scalar(length, write.piece.clone());
                if let Piece::Value(Value::Int(int)) = &write.piece {
                    self.cite(holder, int);
                }
            }
            _ => content.store(&self.state.pure, write, array)?,
        }
        Ok(())
    }

    pub(super) fn fill(&mut self, to: &Operand, byte: &Operand, length: &Operand) -> Attempt<()> {
        let Some(length) = self.extent(length)? else { return Ok(()) };
        let access = self.access(to, length, true)?;
        if self.may_be_unset(byte) {
            return self.write(access, Piece::ANY);
        }
        let byte = self.integer(self.read(byte), 8);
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
        match effect {
            Effect::Input => {
                let filling =
                    Choice::Filling(access.id, access.offset.clone(), access.length.clone());
                self.write(access, self.state.pure.written())?;
                self.state.choices.push_front_mut(filling);
            }
            Effect::Clear => self.write(access, Piece::ANY)?,
            Effect::Output if self.system.checks.uninit => self.output(&access)?,
            Effect::Output | Effect::Read | Effect::Span => {}
        }
        Ok(())
    }

    /// A run fails unless all bytes of `access` have been written.
    fn output(&mut self, access: &Access) -> Attempt<()> {
        let block = self.live(access.id)?.clone();
        if let Some((span, range)) = self.span(access)?.zip(block.range.as_ref()) {
            self.require_elements_set(range, &span);
            return Ok(());
        }
        let Located { holder, offset } = self.locate(access)?.ok_or(Halt::Fail(Failure::UNSET))?;
        let (content, ..) = block.part(holder.element).ok_or(Halt::Fail(Failure::Access))?;
        self.require_set(content, &offset, &access.length);
        Ok(())
    }
}
