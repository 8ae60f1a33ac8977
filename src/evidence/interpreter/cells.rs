//! The bytes of one block, each with its provenance. Large blocks hold only the pages in use.

use rustc_hash::FxHashMap;

use super::value::Tag;

/// In cells, which take four bytes each: one page of our own memory.
const PAGE: u64 = 1024;
/// Up to this size a block is kept whole, which makes an access faster.
const LARGEST_DENSE: u64 = 4 * PAGE;

/// One byte and its tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell(u32);

impl Cell {
    pub const ZERO: Cell = Cell::new(0, Tag::PLAIN);
    pub const FRESH: Cell = Cell::new(0, Tag::FRESH);

    pub const fn new(byte: u8, tag: Tag) -> Cell {
        Cell(tag.0 << 8 | byte as u32)
    }

    pub fn byte(self) -> u8 {
        self.0 as u8
    }

    pub fn tag(self) -> Tag {
        Tag(self.0 >> 8)
    }
}

/// Callers check bounds.
#[derive(Clone, Debug)]
pub enum Cells {
    Dense(Box<[Cell]>),
    Paged(Box<Pages>),
}

#[derive(Clone, Debug)]
pub struct Pages {
    pages: FxHashMap<u64, Box<[Cell]>>,
    /// Every cell of the pages that are absent.
    background: Cell,
}

impl Cells {
    pub fn new(size: u64, background: Cell) -> Cells {
        if size <= LARGEST_DENSE {
            Cells::Dense(vec![background; size as usize].into())
        } else {
            Cells::Paged(Box::new(Pages { pages: FxHashMap::default(), background }))
        }
    }

    /// The bytes of our own memory that the cells take.
    pub fn footprint(&self) -> usize {
        size_of::<Cell>()
            * match self {
                Cells::Dense(cells) => cells.len(),
                Cells::Paged(paged) => paged.pages.len() * PAGE as usize,
            }
    }

    #[inline(always)]
    pub fn read(&self, offset: u64, into: &mut [Cell]) {
        match self {
            Cells::Dense(cells) => into.copy_from_slice(&cells[offset as usize..][..into.len()]),
            Cells::Paged(paged) => paged.read(offset, into),
        }
    }

    #[inline(always)]
    pub fn write(&mut self, offset: u64, from: &[Cell]) {
        match self {
            Cells::Dense(cells) => cells[offset as usize..][..from.len()].copy_from_slice(from),
            Cells::Paged(paged) => paged.write(offset, from),
        }
    }

    /// `N` cells in a row, if they are kept side by side.
    #[inline(always)]
    pub fn word<const N: usize>(&self, offset: u64) -> Option<&[Cell; N]> {
        match self {
            Cells::Dense(cells) => cells[offset as usize..].first_chunk(),
            Cells::Paged(paged) => {
                paged.pages.get(&(offset / PAGE))?[(offset % PAGE) as usize..].first_chunk()
            }
        }
    }

    #[inline(always)]
    pub fn word_mut<const N: usize>(&mut self, offset: u64) -> Option<&mut [Cell; N]> {
        match self {
            Cells::Dense(cells) => cells[offset as usize..].first_chunk_mut(),
            Cells::Paged(paged) => {
                paged.pages.get_mut(&(offset / PAGE))?[(offset % PAGE) as usize..].first_chunk_mut()
            }
        }
    }

    /// The first of `length` cells from `offset` on that is `wanted`.
    pub fn find(&self, offset: u64, length: u64, wanted: impl Fn(Cell) -> bool) -> Option<Cell> {
        let mut at = offset;
        for (start, cells) in self.parts() {
            let end = (start + cells.len() as u64).min(offset + length);
            if start > at && wanted(self.background()) || start >= offset + length {
                break;
            }
            if at.max(start) < end {
                let part = &cells[(at.max(start) - start) as usize..(end - start) as usize];
                if let Some(&cell) = part.iter().find(|&&cell| wanted(cell)) {
                    return Some(cell);
                }
                at = end;
            }
        }
        Some(self.background()).filter(|&cell| at < offset + length && wanted(cell))
    }

    /// Whether the first `size` cells hold `bytes` at an offset that is a multiple of their number.
    pub fn holds(&self, size: u64, bytes: &[u8]) -> bool {
        let is_same = |cell: &Cell, byte: &u8| {
            cell.byte() == *byte && !matches!(cell.tag(), Tag::FRESH | Tag::UNSET)
        };
        let (parts, background) = (self.parts(), self.background());
        let is_in = |&(start, cells): &(u64, &[Cell])| {
            let cells = &cells[..cells.len().min((size - start) as usize)];
            cells
                .chunks_exact(bytes.len())
                .any(|at| at.iter().zip(bytes).all(|(a, b)| is_same(a, b)))
        };
        let has_gap = parts.iter().map(|part| part.1.len() as u64).sum::<u64>() < size;
        parts.iter().any(is_in) || has_gap && bytes.iter().all(|byte| is_same(&background, byte))
    }

    /// The stretches that are kept cell by cell, each with its offset, in order.
    fn parts(&self) -> Vec<(u64, &[Cell])> {
        let mut parts = match self {
            Cells::Dense(cells) => vec![(0, &cells[..])],
            Cells::Paged(paged) => paged.pages.iter().map(|(n, it)| (n * PAGE, &it[..])).collect(),
        };
        parts.sort_unstable_by_key(|part| part.0);
        parts
    }

    /// Every cell outside [`Cells::parts`].
    fn background(&self) -> Cell {
        match self {
            Cells::Dense(_) => Cell::FRESH,
            Cells::Paged(paged) => paged.background,
        }
    }

    /// Visits every tag that occurs, in no particular order and maybe more than once.
    pub fn for_each_tag(&self, mut visit: impl FnMut(Tag)) {
        let mut all = |cells: &[Cell]| {
            cells.chunk_by(|a, b| a.tag() == b.tag()).for_each(|run| visit(run[0].tag()));
        };
        match self {
            Cells::Dense(cells) => all(cells),
            Cells::Paged(paged) => {
                all(&[paged.background]);
                paged.pages.values().for_each(|page| all(page));
            }
        }
    }
}

impl Pages {
    fn read(&self, mut offset: u64, mut into: &mut [Cell]) {
        while !into.is_empty() {
            let start = (offset % PAGE) as usize;
            let (part, rest) = into.split_at_mut(into.len().min(PAGE as usize - start));
            match self.pages.get(&(offset / PAGE)) {
                Some(page) => part.copy_from_slice(&page[start..][..part.len()]),
                None => part.fill(self.background),
            }
            offset += part.len() as u64;
            into = rest;
        }
    }

    fn write(&mut self, mut offset: u64, mut from: &[Cell]) {
        while !from.is_empty() {
            let start = (offset % PAGE) as usize;
            let (part, rest) = from.split_at(from.len().min(PAGE as usize - start));
            let blank = || vec![self.background; PAGE as usize].into();
            let page = self.pages.entry(offset / PAGE).or_insert_with(blank);
            page[start..][..part.len()].copy_from_slice(part);
            offset += part.len() as u64;
            from = rest;
        }
    }
}
