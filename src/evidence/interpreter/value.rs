//! Concrete values: bits, and where they came from.

/// The bits of an indeterminate pointer that the inputs do not fix: not null, and in no block.
pub const POISON: u128 = 0xbebe_bebe_bebe_bebe;

/// An index into the blocks of a run. Never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockId(pub u32);

/// The provenance of a value or of one byte of memory. It fits 24 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tag(pub u32);

impl Tag {
    /// A number. As a pointer, it points to whichever block has that address.
    pub const PLAIN: Tag = Tag(0);
    /// Computed from several pointers; like [`Tag::PLAIN`], but it cancels another provenance.
    pub const MIXED: Tag = Tag(1);
    /// A pointer that the environment chose: nothing is known of what it points to.
    pub const FOREIGN: Tag = Tag(2);
    /// A byte that was never written and that has not been drawn from the inputs yet.
    pub const FRESH: Tag = Tag(3);
    /// Indeterminate, and not fixed by the inputs: zero as a number, [`POISON`] as a pointer.
    pub const UNSET: Tag = Tag(4);
    /// Indeterminate, with the bits that the inputs gave it.
    pub const DRAWN: Tag = Tag(5);
    const FIRST_BLOCK: u32 = 6;
    /// How many blocks a tag can tell apart.
    pub const BLOCKS: usize = (1 << 24) - Self::FIRST_BLOCK as usize;

    pub fn of(block: BlockId) -> Tag {
        Tag(block.0 + Self::FIRST_BLOCK)
    }

    pub fn block(self) -> Option<BlockId> {
        self.0.checked_sub(Self::FIRST_BLOCK).map(BlockId)
    }

    pub fn is_indeterminate(self) -> bool {
        matches!(self, Tag::FRESH | Tag::UNSET | Tag::DRAWN)
    }
}

/// The content of a register. Bits above its width are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value {
    pub bits: u128,
    pub tag: Tag,
}

impl Value {
    pub const UNSET: Value = Value { bits: 0, tag: Tag::UNSET };

    pub fn plain(bits: u128) -> Value {
        Value { bits, tag: Tag::PLAIN }
    }
}
