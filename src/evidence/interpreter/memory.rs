//! The blocks of a run, and their contents.

use std::collections::BTreeMap;

use super::Choices;
use super::access::Access;
use super::cells::{Cell, Cells};
use super::halt::{Halt, Step, halt};
use super::value::{BlockId, POISON, Tag, Value};
use crate::ir::arithmetic::truncate;
use crate::ir::{FunctionId, GlobalId, Site, Storage};

/// No block starts lower, and smaller numbers are never taken for addresses.
pub const NULL_PAGES: u128 = 1 << 20;
/// The least alignment of a block, and the gap after it, which keeps a pointer just past one block
/// from equalling a pointer into the next.
const SPACING: u64 = 16;
/// The longest copy or partial fill that is carried out.
const LONGEST_RANGE: u64 = 1 << 24;

/// Where blocks are put. Either is one that a real run may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Each is aligned at least as `malloc` aligns it.
    Usual,
    /// Each is aligned no better than it must be.
    Strict,
}

/// What made a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Function(FunctionId),
    Global { id: GlobalId, read_only: bool, defined: bool },
    Allocated(Storage),
}

#[derive(Clone, Debug)]
pub struct Block {
    pub address: u64,
    pub size: u64,
    pub align: u64,
    pub class: Class,
    /// Its name in [`Inputs::bytes`](crate::evidence::inputs::Inputs::bytes).
    pub key: (Site, u32),
    /// Where the user's code made it, and ended it.
    pub made: Site,
    pub ended: Option<Site>,
    /// Its address went into a computation that provenance cannot follow, so it is never lost.
    pub disguised: bool,
    /// A pointer into it was made from an integer.
    pub recast: bool,
    /// A byte with the provenance of a block has been written to it.
    pub holds_pointers: bool,
    pub cells: Cells,
    /// Under the `uninit` check, the bits of each byte that were never written, if there are any.
    pub unset: Option<Box<Cells>>,
}

impl Block {
    pub fn is_live_heap(&self) -> bool {
        self.ended.is_none() && matches!(self.class, Class::Allocated(Storage::Heap(_)))
    }

    /// Visits the blocks that it points into, maybe more than once.
    pub fn for_each_target(&self, mut visit: impl FnMut(BlockId)) {
        if self.holds_pointers {
            self.cells.for_each_tag(|tag| tag.block().into_iter().for_each(&mut visit));
        }
    }

    /// Whether no run changes its bytes.
    pub fn is_constant(&self) -> bool {
        matches!(
            self.class,
            Class::Function(_) | Class::Global { read_only: true, defined: true, .. }
        )
    }
}

/// A range that has been checked to lie in a live block.
#[derive(Clone, Copy)]
pub struct Place {
    pub block: BlockId,
    pub offset: u64,
}

/// Addresses rise with block ids and are never reused.
#[derive(Clone, Debug)]
pub struct Memory {
    pub blocks: Vec<Block>,
    pub pointer_bits: u32,
    pub live_heap_blocks: usize,
    pub live_heap_bytes: u64,
    /// The bytes of our own memory in use.
    pub footprint: usize,
    next_address: u64,
    pub layout: Layout,
    /// In a run that is traced, what the program calls the blocks that it has from the system.
    pub labels: BTreeMap<BlockId, String>,
}

impl Memory {
    pub fn new(pointer_bits: u32, layout: Layout) -> Memory {
        // Near where Linux puts a program's heap, so that addresses look like native ones.
        let next_address = if pointer_bits == 32 { 0x0810_0000 } else { 0x5510_0000_0000 };
        Memory {
            blocks: Vec::new(),
            pointer_bits,
            live_heap_blocks: 0,
            live_heap_bytes: 0,
            footprint: 0,
            next_address,
            layout,
            labels: BTreeMap::new(),
        }
    }

    /// `initial` again, which this has come from. It is cheaper than a copy.
    pub fn restored(mut self, initial: &Memory) -> Memory {
        self.blocks.truncate(initial.blocks.len());
        for (block, initial) in self.blocks.iter_mut().zip(&initial.blocks) {
            if block.is_constant() {
                (block.disguised, block.recast) = (initial.disguised, initial.recast);
            } else {
                block.clone_from(initial);
            }
        }
        Memory { blocks: self.blocks, labels: initial.labels.clone(), ..*initial }
    }

    pub fn block(&self, id: BlockId) -> &Block {
        &self.blocks[id.0 as usize]
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        (0..self.blocks.len() as u32).map(BlockId)
    }

    pub fn pointer(&self, id: BlockId, offset: i64) -> Value {
        let address = self.block(id).address.wrapping_add_signed(offset);
        Value { bits: truncate(address.into(), self.pointer_bits), tag: Tag::of(id) }
    }

    pub fn allocate(
        &mut self,
        class: Class,
        (size, align): (u64, u64),
        background: Cell,
        key: (Site, u32),
        made: Site,
    ) -> Step<BlockId> {
        let address = self.next_start(class, align);
        let end = address + u128::from(size) + u128::from(SPACING);
        if end >> self.pointer_bits != 0 || self.blocks.len() == Tag::BLOCKS {
            return halt(Halt::Exhausted);
        }
        self.next_address = end as u64;
        let (address, cells) = (address as u64, Cells::new(size, background));
        let block = Block {
            address,
            size,
            align,
            class,
            key,
            made,
            ended: None,
            disguised: false,
            recast: false,
            holds_pointers: false,
            cells,
            unset: None,
        };
        self.footprint += size_of::<Block>() + block.cells.footprint();
        self.live_heap_blocks += usize::from(block.is_live_heap());
        self.live_heap_bytes += if block.is_live_heap() { size } else { 0 };
        self.blocks.push(block);
        Ok(BlockId(self.blocks.len() as u32 - 1))
    }

    /// Where the next block goes. What another compiler has laid out keeps the usual alignment.
    fn next_start(&self, class: Class, align: u64) -> u128 {
        let next = |align: u128| u128::from(self.next_address).next_multiple_of(align);
        match class {
            Class::Allocated(_) | Class::Global { defined: true, .. }
                if self.layout == Layout::Strict =>
            {
                let align = u128::from(align.max(1));
                next(2 * align) + align
            }
            Class::Allocated(_) | Class::Global { .. } | Class::Function(_) => {
                next(align.max(SPACING).into())
            }
        }
    }

    pub fn end(&mut self, id: BlockId, site: Site) {
        let block = &mut self.blocks[id.0 as usize];
        self.live_heap_blocks -= usize::from(block.is_live_heap());
        self.live_heap_bytes -= if block.is_live_heap() { block.size } else { 0 };
        self.footprint -= block.cells.footprint();
        block.cells = Cells::new(0, Cell::ZERO);
        (block.unset, block.holds_pointers) = (None, false);
        block.ended = Some(site);
    }

    /// The block that a pointer belongs to: by provenance, or failing that by address.
    #[inline(always)]
    pub fn owner(&self, pointer: Value) -> Option<BlockId> {
        pointer.tag.block().or_else(|| {
            let after = self.blocks.partition_point(|b| u128::from(b.address) <= pointer.bits);
            let block = &self.blocks[after.checked_sub(1)?];
            let inside = pointer.bits <= u128::from(block.address + block.size);
            (inside && matches!(pointer.tag, Tag::PLAIN | Tag::MIXED))
                .then_some(BlockId(after as u32 - 1))
        })
    }

    /// A pointer that was made from an integer belongs to whichever block its address was computed
    /// from. This gives it to that block, if it has left its own and both addresses were mixed up.
    pub fn strayed(&self, pointer: Value) -> Option<Value> {
        let own = pointer.tag.block()?;
        let other = self.owner(Value::plain(pointer.bits)).filter(|&other| other != own)?;
        let (own, there) = (self.block(own), self.block(other));
        let is_exposed = own.recast && own.disguised && there.disguised;
        is_exposed.then_some(Value { tag: Tag::of(other), ..pointer })
    }

    /// See [`Instruction::IsStored`](crate::ir::Instruction::IsStored).
    pub fn is_stored(&self, bytes: &[u8]) -> bool {
        self.blocks.iter().any(|block| {
            let is_constant = matches!(block.class, Class::Global { read_only: true, .. });
            block.ended.is_none() && !is_constant && block.cells.holds(block.size, bytes)
        })
    }

    pub fn disguise(&mut self, tag: Tag) {
        if let Some(id) = tag.block() {
            self.blocks[id.0 as usize].disguised = true;
        }
    }

    #[inline(always)]
    pub fn load(
        &mut self,
        place: Place,
        width: u32,
        as_pointer: bool,
        choices: &mut dyn Choices,
    ) -> Value {
        let whole = match width {
            8 => self.whole::<1>(place),
            32 => self.whole::<4>(place),
            64 => self.whole::<8>(place),
            _ => None,
        };
        whole.unwrap_or_else(|| self.gather(place, width, as_pointer, choices))
    }

    /// The value of `N` bytes that have been written, and have one provenance.
    #[inline(always)]
    fn whole<const N: usize>(&self, place: Place) -> Option<Value> {
        let cells = self.block(place.block).cells.word::<N>(place.offset)?;
        let (tag, mut bits, mut is_uniform) = (cells[0].tag(), 0, true);
        for (cell, index) in cells.iter().zip(0..) {
            bits |= u64::from(cell.byte()) << (8 * index);
            is_uniform &= cell.tag() == tag;
        }
        (is_uniform && !tag.is_indeterminate()).then_some(Value { bits: bits.into(), tag })
    }

    fn gather(
        &mut self,
        place: Place,
        width: u32,
        as_pointer: bool,
        choices: &mut dyn Choices,
    ) -> Value {
        let mut buffer = [Cell::ZERO; 16];
        let cells = &mut buffer[..width.div_ceil(8) as usize];
        self.block(place.block).cells.read(place.offset, cells);
        let mut tag = cells[0].tag();
        if tag == Tag::FRESH || cells.iter().any(|cell| cell.tag() != tag) {
            self.draw(place, cells, as_pointer, choices);
            tag = self.merge_tags(cells, as_pointer);
        }
        let bits = match tag {
            Tag::UNSET if as_pointer => POISON,
            _ => u128::from_le_bytes(buffer.map(Cell::byte)),
        };
        Value { bits: truncate(bits, width), tag }
    }

    /// `None` outside a live block. What was never written is zero, and stays unwritten.
    pub fn inspect(&self, base: Value, offset: u64, bytes: u32) -> Option<Value> {
        let pointer = Value { bits: base.bits + u128::from(offset), ..base };
        let place = self.access(pointer, bytes.into(), Access::Read).ok()?;
        let mut cells = [Cell::ZERO; 16];
        self.block(place.block).cells.read(place.offset, cells.get_mut(..bytes as usize)?);
        Some(Value { bits: u128::from_le_bytes(cells.map(Cell::byte)), tag: cells[0].tag() })
    }

    /// The provenance of a value whose bytes may differ in theirs. A wide integer may hold a
    /// pointer beside padding, so it is indeterminate only if all of it is.
    fn merge_tags(&mut self, cells: &[Cell], as_pointer: bool) -> Tag {
        let tags = || cells.iter().map(|cell| cell.tag());
        if tags().all(|tag| tag == Tag::UNSET) {
            return Tag::UNSET;
        }
        let indeterminate = tags().filter(|tag| tag.is_indeterminate()).count();
        if indeterminate == cells.len() || (as_pointer && indeterminate > 0) {
            return Tag::DRAWN;
        }
        let mut known = tags().filter(|&tag| tag != Tag::PLAIN && !tag.is_indeterminate());
        let first = known.next().unwrap_or(Tag::PLAIN);
        if known.all(|tag| tag == first) {
            return first;
        }
        tags().for_each(|tag| self.disguise(tag));
        if tags().any(|tag| tag == Tag::FOREIGN) { Tag::FOREIGN } else { Tag::MIXED }
    }

    /// Gives the fresh ones among `cells`, just read from `place`, their values for good.
    fn draw(
        &mut self,
        place: Place,
        cells: &mut [Cell],
        as_pointer: bool,
        choices: &mut dyn Choices,
    ) {
        if cells.iter().all(|cell| cell.tag() != Tag::FRESH) {
            return;
        }
        let block = self.block(place.block);
        let foreign = matches!(block.class, Class::Global { defined: false, .. });
        for (cell, offset) in cells.iter_mut().zip(place.offset..) {
            if cell.tag() == Tag::FRESH {
                let key = (block.key.0, block.key.1, offset);
                let byte = if as_pointer && !foreign {
                    Some(choices.pointer_byte(key))
                } else {
                    choices.byte(key)
                };
                *cell = match byte {
                    byte if foreign => Cell::new(byte.unwrap_or(0), Tag::FOREIGN),
                    Some(byte) => Cell::new(byte, Tag::DRAWN),
                    None => Cell::new(0, Tag::UNSET),
                };
            }
        }
        self.write(place, cells);
    }

    #[inline(always)]
    pub fn store(&mut self, place: Place, value: Value, bytes: usize) {
        let block = &mut self.blocks[place.block.0 as usize];
        block.holds_pointers |= value.tag.block().is_some();
        let done = match bytes {
            1 => block.cells.word_mut::<1>(place.offset).map(|cells| *cells = spread(value)),
            4 => block.cells.word_mut::<4>(place.offset).map(|cells| *cells = spread(value)),
            8 => block.cells.word_mut::<8>(place.offset).map(|cells| *cells = spread(value)),
            _ => None,
        };
        if done.is_none() {
            self.write(place, &spread::<16>(value)[..bytes]);
        }
    }

    /// Stores bytes that come from outside.
    pub fn receive(&mut self, place: Place, bytes: &[u8]) {
        let cells: Vec<_> = bytes.iter().map(|&byte| Cell::new(byte, Tag::DRAWN)).collect();
        self.write(place, &cells);
    }

    fn write(&mut self, place: Place, from: &[Cell]) {
        let cells = &mut self.blocks[place.block.0 as usize].cells;
        self.footprint -= cells.footprint();
        cells.write(place.offset, from);
        self.footprint += cells.footprint();
    }

    pub fn copy(
        &mut self,
        to: Place,
        from: Place,
        length: u64,
        choices: &mut dyn Choices,
    ) -> Step<()> {
        let mut cells = range(Cell::ZERO, length)?;
        self.block(from.block).cells.read(from.offset, &mut cells);
        self.draw(from, &mut cells, false, choices);
        self.blocks[to.block.0 as usize].holds_pointers |= self.block(from.block).holds_pointers
            && cells.iter().any(|cell| cell.tag().block().is_some());
        self.write(to, &cells);
        Ok(())
    }

    pub fn fill(&mut self, to: Place, cell: Cell, length: u64) -> Step<()> {
        let block = &mut self.blocks[to.block.0 as usize];
        if length == block.size {
            self.footprint -= block.cells.footprint();
            block.cells = Cells::new(length, cell);
            self.footprint += block.cells.footprint();
        } else {
            self.write(to, &range(cell, length)?);
        }
        Ok(())
    }
}

/// The cells of the low `N` bytes of `value`.
#[inline(always)]
fn spread<const N: usize>(value: Value) -> [Cell; N] {
    std::array::from_fn(|index| Cell::new((value.bits >> (8 * index)) as u8, value.tag))
}

pub fn range(cell: Cell, length: u64) -> Step<Vec<Cell>> {
    if length > LONGEST_RANGE { halt(Halt::Exhausted) } else { Ok(vec![cell; length as usize]) }
}
