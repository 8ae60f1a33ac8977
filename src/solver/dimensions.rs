//! Gives the numbers of the formulas that are joined their symbols, and says what each is like.

use super::graph::Graph;
use super::relevance::Need;
use crate::invariant::{Circle, Dimension, Source};
use crate::logic::{Base, BlockId, Form, Grid, Heap, Int, Logic, Parts, Slot};
use crate::smt::{Big, Facts, Sort, Symbol, Term, floor_mod, gcd};

/// A formula to cover, taken apart.
pub struct Input {
    pub parts: Parts,
    pub source: Source,
}

/// Which numbers are worth comparing: those of variables and of the blocks that they name with
/// each other, and those of any block with its own and with those of the blocks that it points to.
pub fn circles(skeleton: &Form, slots: &[(Int, Slot)]) -> Vec<Circle> {
    let (graph, heap) = (Graph::of(skeleton), &skeleton.heap);
    let bit = |id: BlockId| 2 << (id.index % 63);
    let mut circle = Circle { home: 1, reach: 1 };
    let each = |(_, slot): &(Int, Slot)| {
        match *slot {
            Slot::BlockSize(id) => {
                let is_named = u64::from(graph.named.contains(&id) || !heap.blocks[&id].is_heap());
                let home = bit(id) | is_named;
                circle = Circle {
                    home,
                    reach: graph.from(id).iter().fold(home, |all, it| all | bit(it.to)),
                };
            }
            Slot::Count => circle = Circle::ALL,
            Slot::Data | Slot::Offset(_) | Slot::Index | Slot::Name | Slot::Extent => {}
        }
        circle
    };
    slots.iter().map(each).collect()
}

/// That each offset is near an end of its block at most, where the block's size is a constant.
pub fn inside_blocks(logic: &Logic, numbers: &[Int], slots: &[(Int, Slot)]) -> Vec<Term> {
    let size_of =
        |id| Some(&numbers[slots.iter().position(|it| it.1 == Slot::BlockSize(id))?].term);
    let (mut guesses, mut latest) = (Vec::new(), None);
    for (int, (_, slot)) in numbers.iter().zip(slots) {
        let size = match *slot {
            Slot::BlockSize(id) => {
                latest = size_of(id);
                None
            }
            Slot::Offset(Base::Block(id)) => size_of(id).or(logic.constant(id).map(|it| &it.size)),
            Slot::Extent => latest,
            Slot::Offset(Base::Null | Base::Function(_))
            | Slot::Data
            | Slot::Index
            | Slot::Name
            | Slot::Count => None,
        };
        guesses
            .extend(size.filter(|size| size.constant().is_some()).map(|size| int.term.less(size)));
    }
    guesses
}

/// For each number, the constant that it is in all `inputs`, or else a symbol of this `depth`,
/// whose term each source is then told. A number that repeats an earlier one shares its symbol.
/// Where `traits` end, a number is needed in full and compared with all.
pub fn name_numbers(
    inputs: &mut [Input],
    heap: &Heap,
    traits: &[(Need, Circle)],
    depth: u8,
) -> (Vec<Int>, Vec<Dimension>) {
    let (mut numbers, mut dimensions) = (Vec::new(), Vec::<Dimension>::new());
    for index in 0..inputs.first().map_or(0, |input| input.parts.numbers.len()) {
        let (first, slot) = inputs[0].parts.numbers[index].clone();
        let ints =
            || inputs.iter().map(|input| (&input.parts.numbers[index].0, &input.source.facts));
        let signed = Int { signed: true, ..first.clone() }.sort();
        let values: Vec<Term> = ints().map(|(int, facts)| facts.wrap(&int.term, signed)).collect();
        // The index of a case stays a symbol, so that it is compared with the numbers outside.
        let is_index = slot == Slot::Index && depth > 0;
        let (need, circle) = traits.get(index).copied().unwrap_or((Need::Relations, Circle::ALL));
        if !is_index
            && need != Need::Nothing
            && values[0].constant().is_some()
            && values.iter().all(|value| *value == values[0])
        {
            numbers.push(Int { term: values[0].clone(), ..first });
            continue;
        }
        // All ones among small numbers is a mark, which lies next to them if it is negative.
        let is_marked = first.bits > 8 && values.contains(&Term::int(-1));
        let varying =
            ints().find(|(int, _)| int.term.constant().is_none()).map_or(&first, |it| it.0);
        let fits = |signed: bool| {
            let range = Int { signed, ..first.clone() }.sort().range();
            ints().all(|(int, facts)| {
                int.term.constant().is_some() || facts.holds(&int.term.within(&range))
            })
        };
        let must_flip = first.bits > 8 && !fits(varying.signed) && fits(!varying.signed);
        let int = Int { signed: is_marked || varying.signed != must_flip, ..first.clone() };
        let symbol = Symbol { depth, index: index as u32, sort: int.sort() };
        if need != Need::Relations {
            numbers.push(Int { term: Term::symbol(symbol), ..int });
            continue;
        }
        let scale = scale(slot, heap, &values).filter(|_| symbol.sort == Sort::Unbounded);
        let (unit, origin) = scale.unwrap_or((1, 0));
        let counted = |(int, facts): (&Int, &Facts)| {
            facts.wrap(&int.term, symbol.sort).offset(-origin).div(&Term::int(unit))
        };
        let terms: Vec<Term> = ints().map(counted).collect();
        let is_textual = scale.is_some_and(|it| it.0 == 1) && is_text(slot, heap);
        let is_in_memory =
            inputs[0].parts.numbers[..index].iter().any(|it| matches!(it.1, Slot::BlockSize(_)));
        let is_flag = ints()
            .zip(&terms)
            .all(|((_, facts), term)| facts.bounds(term).is_smaller_than(&Big::from(2)));
        let is_wide =
            slot != Slot::Name && (int.bits == 0 || int.bits > 8 || is_in_memory && !is_flag);
        let counts_bytes = scale.is_some() && grid_of(slot, heap).is_none();
        let dimension = Dimension {
            symbol,
            scale,
            is_index,
            has_row: is_index && heap.blocks.values().any(|block| block.hints.grid.is_some()),
            is_textual,
            counts_bytes,
            is_wide,
            is_size: matches!(slot, Slot::BlockSize(_)),
            points_outside: matches!(slot, Slot::Offset(Base::Block(id)) if id.depth < depth),
            block: match slot {
                Slot::Offset(Base::Block(id)) | Slot::BlockSize(id) => Some(id.into()),
                _ => None,
            },
            circle,
        };
        let is_repeated = |earlier: &&mut Dimension| {
            let mut each = inputs.iter().zip(&terms);
            (earlier.symbol.sort, earlier.scale) == (symbol.sort, scale)
                && !(is_index || earlier.is_index)
                && each.all(|(input, term)| input.source.terms[&earlier.symbol] == *term)
        };
        let symbol = match dimensions.iter_mut().find(is_repeated) {
            Some(earlier) => {
                earlier.absorb(dimension);
                earlier.symbol
            }
            None => {
                for (input, term) in inputs.iter_mut().zip(terms) {
                    input.source.terms.insert(symbol, term);
                }
                dimensions.push(dimension);
                symbol
            }
        };
        numbers.push(Int { term: Term::symbol(symbol).scaled(unit).offset(origin), ..int });
    }
    (numbers, dimensions)
}

fn grid_of(slot: Slot, heap: &Heap) -> Option<Grid> {
    let (Slot::Offset(Base::Block(id)) | Slot::BlockSize(id)) = slot else { return None };
    let block = heap.blocks.get(&id)?;
    block.range.as_ref().map(|range| range.grid).or(block.hints.grid)
}

fn is_text(slot: Slot, heap: &Heap) -> bool {
    match slot {
        Slot::Offset(Base::Block(id)) | Slot::BlockSize(id) => heap
            .blocks
            .get(&id)
            .is_some_and(|block| block.range.is_none() && !block.content.writes.is_empty()),
        Slot::Extent => true,
        Slot::Offset(Base::Null | Base::Function(_))
        | Slot::Data
        | Slot::Index
        | Slot::Count
        | Slot::Name => false,
    }
}

/// For an offset or a size with these `values`: the bytes that it moves by, and from where.
fn scale(slot: Slot, heap: &Heap, values: &[Term]) -> Option<(i128, i128)> {
    match slot {
        // An unbounded number among the data is a ghost of a size or an offset.
        Slot::Offset(Base::Block(_)) | Slot::BlockSize(_) | Slot::Data => {}
        Slot::Extent => return Some((1, 0)),
        Slot::Offset(Base::Null | Base::Function(_)) | Slot::Index | Slot::Count | Slot::Name => {
            return None;
        }
    }
    let grid = grid_of(slot, heap);
    let (first, mut unit) =
        (values.first()?.linear().0, Big::from(grid.map_or(0, |grid| grid.stride)));
    for (constant, parts) in values.iter().map(Term::linear) {
        unit =
            parts.iter().fold(gcd(&unit, &(constant - &first)), |unit, part| gcd(&unit, &part.1));
    }
    if grid.is_none()
        && !matches!(slot, Slot::Offset(_))
        && values.iter().all(|value| value.constant().is_some())
    {
        unit = Big::ONE;
    }
    let start = Big::from(grid.map_or(0, |grid| grid.start)) * Big::from(unit > Big::ONE);
    let origin = floor_mod(&(first - &start), &unit.clone().max(Big::ONE)) + start;
    Some((i128::try_from(unit).ok()?.max(1), i128::try_from(origin).ok()?))
}
