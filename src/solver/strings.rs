//! What is kept of an array that is no range: where its string ends, and how far it is written.

use std::cell::OnceCell;

use super::bud::Bud;
use crate::chc::Storage;
use crate::logic::{
    Block, Content, Field, Form, Grid, Hints, Holder, Logic, Piece, State, Value, Weakening, Write,
};
use crate::smt::linear::Linear;
use crate::smt::{Facts, Term};

/// At most this many places of one array are tried for a terminator.
const MAX_ZEROS: usize = 4;
/// The room for a string that is kept in place of a capacity.
const SHORT_TEXT: u64 = 24;
const LONGEST_HEADER: u64 = 32;
const LARGEST_STRUCT: i64 = 256;

/// Tries claims about the contents of a bud, whose facts stay the same meanwhile.
#[derive(Default)]
pub struct Outliner {
    known: OnceCell<Linear>,
}

/// The bytes of one array.
struct Region {
    start: u64,
    end: Term,
    /// Whether its elements are bytes.
    is_text: bool,
}

impl Region {
    fn is_short(&self) -> bool {
        self.is_text
            && self.start > 0
            && self.end.small().is_some_and(|end| end.unsigned_abs() <= self.start + SHORT_TEXT)
    }

    fn has(&self, offset: u64) -> bool {
        offset >= self.start && self.end.small().is_none_or(|end| offset < end.unsigned_abs())
    }
}

impl Outliner {
    pub fn outline(&mut self, logic: &Logic, bud: &mut Bud, holder: Holder) {
        let Some((content, size, hints)) = bud.state.form.heap.part(holder) else { return };
        let range = bud.state.form.heap.blocks[&holder.block].range.as_ref();
        let grid = range.map(|range| range.grid).filter(|_| holder.element.is_none());
        let mut regions = regions(logic, hints, &size, grid, content);
        if let ([region], Some(length)) = (&mut regions[..], header(&bud.state.form, holder)) {
            region.start = region.start.max(length);
        }
        let (is_element, word) =
            (holder.element.is_some(), u64::from(logic.system.pointer_bits / 8));
        let is_struct =
            !is_element && is_unnamed_struct(&bud.state.form.heap.blocks[&holder.block]);
        let kept = |content: &Content| -> Vec<u64> {
            let is_kept = |offset: u64, length: u64, piece: &Piece| match piece {
                Piece::Value(Value::Pointer(..)) => true,
                // What is left of a pointer marks an element that has been emptied.
                Piece::Value(Value::Any) if is_element && length != word => {
                    content.rest != Piece::ANY
                }
                Piece::Value(Value::Int(_)) if is_struct => length > 1 || content.writes.is_empty(),
                // A word at the start of a short text is likely to be another member of a union.
                Piece::Value(Value::Int(_))
                    if length == word
                        && regions.iter().any(|it| it.start == offset && it.is_short()) =>
                {
                    true
                }
                _ => hints.array.is_none() || !regions.iter().any(|region| region.has(offset)),
            };
            content
                .fields
                .iter()
                .filter(|(at, it)| is_kept(**at, it.length, &it.piece))
                .map(|it| *it.0)
                .collect()
        };
        let is_outline =
            content.writes.is_empty() || content.rest == Piece::ANY && are_claims(&content.writes);
        if is_outline && kept(content).len() == content.fields.len() {
            return;
        }
        // The members beside the arrays keep what the block was filled with.
        if content.rest != Piece::ANY && hints.array.is_some() {
            let arrays = regions.iter().map(|it| (it.start, it.end.small().map(i64::unsigned_abs)));
            let mut taken: Vec<(u64, Option<u64>)> =
                arrays.chain(grid.map(|it| (it.start, it.end))).collect();
            taken.extend(size.small().map(|size| (size.unsigned_abs(), None)));
            taken.sort();
            let mut offset = Some(0);
            for (start, end) in taken {
                if let Some(offset) = offset.filter(|offset| *offset < start) {
                    let Holder { block, element } = holder;
                    bud.weaken(
                        logic,
                        Weakening::Raise { block, element, offset, bytes: start - offset },
                    );
                }
                offset = offset.zip(end).map(|(offset, end)| offset.max(end));
            }
        }
        let Some((content, ..)) = bud.state.form.heap.part(holder) else { return };
        let (fields, mut claims) = (kept(content), Vec::new());
        for region in &regions {
            if logic.system.checks.uninit {
                claims.extend(self.written(&bud.state, holder, content, region));
            }
            if region.is_text && !fields.contains(&region.start) {
                claims
                    .extend(self.string(&bud.state, holder, content, region).into_iter().flatten());
            }
        }
        bud.weaken(logic, Weakening::Outline { holder, fields, claims });
    }

    fn proves(&mut self, facts: &Facts, goal: &Term) -> bool {
        facts.truth(goal).unwrap_or_else(|| {
            self.known.get_or_init(|| Linear::new(&facts.everything(), facts));
            self.known.get_mut().is_some_and(|known| known.proves(goal))
        })
    }

    fn holds(&mut self, state: &State, holder: Holder, claim: &Write) -> bool {
        state
            .clone()
            .doubt(holder, claim)
            .is_some_and(|doubt| self.proves(state.facts(), &doubt.not()))
    }

    /// The greatest of `places`, or else an early one that none is known to exceed.
    fn greatest(&mut self, facts: &Facts, places: &[Term]) -> Option<Term> {
        places
            .iter()
            .cloned()
            .reduce(|best, next| if self.proves(facts, &best.at_most(&next)) { next } else { best })
    }

    /// The longest start of `region` that has been written.
    fn written(
        &mut self,
        state: &State,
        holder: Holder,
        content: &Content,
        region: &Region,
    ) -> Option<Write> {
        let start = Term::int(region.start);
        let data = |end: &Term| Write {
            offset: start.clone(),
            length: end.minus(&start),
            piece: Piece::Data,
        };
        if self.holds(state, holder, &data(&region.end)) {
            return Some(data(&region.end));
        }
        let fields = content
            .fields
            .iter()
            .rev()
            .filter(|it| region.has(*it.0))
            .map(|(at, it)| Term::int(at + it.length));
        let mut ends: Vec<Term> =
            content.writes.iter().rev().map(Write::end).chain(fields.take(MAX_ZEROS)).collect();
        ends.retain(|end| self.holds(state, holder, &data(end)));
        Some(data(&self.greatest(state.facts(), &ends).unwrap_or(start.clone())))
    }

    /// The first terminator in `region` with the text before it, and the last one.
    fn string(
        &mut self,
        state: &State,
        holder: Holder,
        content: &Content,
        region: &Region,
    ) -> Option<[Write; 3]> {
        let (facts, start) = (state.facts(), Term::int(region.start));
        let fields =
            content.fields.iter().filter(|it| region.has(*it.0)).map(|(at, field)| Write {
                offset: Term::int(*at),
                length: Term::int(field.length),
                piece: field.piece.clone(),
            });
        let all = Write {
            offset: start.clone(),
            length: region.end.minus(&start),
            piece: content.rest.clone(),
        };
        let layers: Vec<Write> =
            content.writes.iter().rev().cloned().chain(fields).chain([all]).collect();
        let (mut zeros, mut tried): (Vec<Term>, Vec<Term>) = Default::default();
        for layer in layers.iter().filter(|layer| layer.piece.is_zero(facts)) {
            for at in [layer.offset.clone(), layer.end().offset(-1)] {
                let is_inside = Term::all([start.at_most(&at), at.less(&region.end)]);
                let is_new = !tried.contains(&at);
                tried.push(at.clone());
                if zeros.len() < MAX_ZEROS
                    && is_new
                    && self.proves(facts, &is_inside)
                    && self.holds(state, holder, &Write::string(&at, &at, &at)[1])
                {
                    zeros.push(at);
                }
            }
        }
        // A loop that copies a string stores its terminator like any other byte.
        let mut bytes =
            layers.iter().filter(|it| it.length == Term::ONE && !it.piece.is_zero(facts)).take(1);
        let copied = bytes.find(|it| {
            self.holds(state, holder, &Write::string(&it.offset, &it.offset, &it.offset)[1])
        });
        zeros.extend(
            copied.map(|it| it.offset.clone()).filter(|at| facts.holds(&start.at_most(at))),
        );
        let last = self.greatest(facts, &zeros)?;
        let texts = layers
            .iter()
            .filter(|layer| layer.piece == Piece::Text)
            .map(|text| text.offset.clone());
        let starts: Vec<Term> = [start].into_iter().chain(texts.take(2)).collect();
        // Only a buffer is cut up into several strings.
        let is_single = holder.element.is_some() || region.is_short();
        let string =
            |from: &Term, end: &Term| Write::string(from, end, if is_single { end } else { &last });
        let mut strings = starts.iter().flat_map(|from| zeros.iter().map(|end| string(from, end)));
        let is_text = |it: &[Write; 3]| self.holds(state, holder, &it[0]);
        Some(strings.find(is_text).unwrap_or_else(|| Write::string(&last, &last, &last)))
    }
}

/// The length of what lies before the place where the program holds a heap block, as the length of
/// a string may lie before its text.
fn header(form: &Form, holder: Holder) -> Option<u64> {
    let block = form.heap.blocks.get(&holder.block).filter(|_| holder.element.is_none())?;
    let least = |values: &mut dyn Iterator<Item = &Value>| {
        values.filter_map(Value::place).filter(|it| it.0 == holder.block).map(|it| it.1).min()
    };
    let fields = form.heap.blocks.values().flat_map(|it| it.content.fields.values());
    let mut stored = fields
        .filter_map(|it| if let Piece::Value(value) = &it.piece { Some(value) } else { None });
    let outermost = || form.stack.iter().find_map(|frame| least(&mut frame.values.iter()));
    let handle = least(&mut stored).or_else(outermost).or_else(|| least(&mut form.returned.iter()));
    let length = u64::try_from(handle?).ok().filter(|it| (1..=LONGEST_HEADER).contains(it))?;
    let (last, field) = block.content.fields.range(..length).next_back()?;
    (block.is_heap() && last + field.length == length).then_some(length)
}

/// Whether a variable of no known type, as all of Rust's are, seems to have members beside its array.
fn is_unnamed_struct(block: &Block) -> bool {
    let holds_pointer = |field: &Field| matches!(field.piece, Piece::Value(Value::Pointer(..)));
    block.storage == Storage::Stack
        && (block.hints.record, block.hints.grid) == (None, None)
        && block.size.small().is_some_and(|size| size <= LARGEST_STRUCT)
        && block.content.fields.values().any(holds_pointer)
}

/// Whether `writes` have the form that an outline gives them.
fn are_claims(writes: &[Write]) -> bool {
    let is_zero = |write: &Write| write.piece == Piece::ZERO && write.length == Term::ONE;
    match writes {
        [] => true,
        [data, rest @ ..] if data.piece == Piece::Data && data.offset.constant().is_some() => {
            rest.first().is_none_or(|next| next.piece == Piece::Text) && are_claims(rest)
        }
        [text, end, last] => text.piece == Piece::Text && is_zero(end) && is_zero(last),
        _ => false,
    }
}

/// The arrays of a block or an element, but for the one that is a range.
fn regions(
    logic: &Logic,
    hints: Hints,
    size: &Term,
    range: Option<Grid>,
    content: &Content,
) -> Vec<Region> {
    let Some((low, high)) = hints.array.or((!content.writes.is_empty()).then_some((0, u64::MAX)))
    else {
        return Vec::new();
    };
    let record = hints.record.and_then(|record| logic.system.source.records.get(record.index()));
    let low = low.max(hints.header(logic.system, size).unwrap_or(0));
    let members =
        record.filter(|record| high <= record.size).into_iter().flat_map(|record| &record.fields);
    let is_array = |start: u64, size: u64| {
        low <= start && start + size <= high && (size > 8 || start == low || start + size == high)
    };
    let mut spans: Vec<(u64, Term)> = members
        .filter(|it| is_array(it.offset, it.size))
        .map(|it| (it.offset, Term::int(it.offset + it.size)))
        .collect();
    // The members of a union are one array.
    spans.sort_by_key(|span| (span.0, std::cmp::Reverse(span.1.small())));
    spans.dedup_by(|next, kept| kept.1.small().is_some_and(|end| next.0 < end.unsigned_abs()));
    if spans.len() < 2 {
        let is_bounded = size.small().map_or(high != u64::MAX, |size| high < size.unsigned_abs());
        spans = vec![(low, if is_bounded { Term::int(high) } else { size.clone() })];
    }
    spans.retain(|span| !range.is_some_and(|grid| grid.holds(span.0)));
    let region = |(start, end)| {
        let region = Region { start, end, is_text: false };
        // A word at the start may be another member of a union.
        let is_word = |(at, field): (&u64, &Field)| {
            *at > start
                && region.has(*at)
                && field.length > 2
                && matches!(&field.piece, Piece::Value(Value::Int(int)) if int.term != Term::ZERO)
        };
        let is_text = !hints.grid.is_some_and(|grid| grid.holds(start))
            && content.field(start).is_none_or(|it| !matches!(it, Value::Pointer(..)))
            && !content.fields.iter().any(is_word);
        Region { is_text, ..region }
    };
    spans.into_iter().map(region).collect()
}
