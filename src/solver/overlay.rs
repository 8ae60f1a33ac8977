//! Finds a list that runs through the cells of another structure, such as the leaves of a tree.

use super::graph::{Graph, Via};
use super::layout::CellType;
use crate::logic::{Base, BlockId, Form, Heap, Held, Place, Seal, Value, Weakening};
use crate::smt::Term;

/// A field whose pointers own nothing.
#[derive(Clone)]
pub struct Overlay {
    ty: CellType,
    field: u64,
    seal: Seal,
    /// Whether the list starts in a register, and not in memory.
    seals_variables: bool,
}

impl Overlay {
    /// Looks for a cell that two fields of its own type point to. Of these, the overlay's is the
    /// one whose cell is itself pointed to twice.
    pub fn find(heap: &Heap, graph: &Graph) -> Option<Self> {
        heap.blocks.iter().filter(|(_, block)| block.is_heap()).find_map(|(id, block)| {
            let ty = CellType::of(block);
            let is_mutual = |other: BlockId| graph.from(*id).iter().any(|arrow| arrow.to == other);
            let arrows: Vec<_> = graph
                .toward(*id)
                .filter(|arrow| {
                    CellType::at(heap, arrow.from) == Some(ty) && !is_mutual(arrow.from)
                })
                .collect();
            let shared = arrows.iter().find(|arrow| {
                graph.toward(arrow.from).count() + usize::from(graph.roots.contains(&arrow.from))
                    > 1
                    && arrows.iter().any(|other| other.via != arrow.via)
            })?;
            let Via::Field(field) = shared.via else { return None };
            let nulls = block.content.fields.keys().filter(|offset| {
                block.content.field(**offset) == Some(&Value::Pointer(Base::Null, Term::ZERO))
            });
            let seals_variables =
                graph.toward(shared.from).all(|arrow| CellType::at(heap, arrow.from).is_some());
            Some(Overlay {
                ty,
                field,
                seals_variables,
                seal: Seal(
                    nulls
                        .map(|offset| (*offset, Held::Null))
                        .chain([(field, Held::NullOrSealed)])
                        .collect(),
                ),
            })
        })
    }

    /// The weakenings that would seal the overlay's pointers, and the variables that lead into it.
    pub fn seals(&self, form: &Form, graph: &Graph) -> Vec<Weakening> {
        let heap = &form.heap;
        let targets = heap.blocks.keys().filter(|id| CellType::at(heap, **id) == Some(self.ty));
        let places = targets.flat_map(|id| graph.toward(*id)).filter_map(|arrow| {
            match (arrow.via, CellType::at(heap, arrow.from)) {
                (Via::Field(field), None) => Some(Place::Field(arrow.from, field)),
                (Via::Field(field), Some(ty)) if (ty, field) == (self.ty, self.field) => {
                    Some(Place::Field(arrow.from, field))
                }
                _ => None,
            }
        });
        let is_cell = |value: &Value| {
            value.block().is_some_and(|id| {
                heap.blocks.contains_key(&id) && CellType::at(heap, id) == Some(self.ty)
            })
        };
        let variables = form.stack.iter().enumerate().flat_map(|(depth, frame)| {
            frame
                .values
                .iter()
                .enumerate()
                .filter(move |(_, value)| is_cell(value))
                .map(move |(index, _)| Place::Variable(depth, index))
        });
        places
            .chain(variables.filter(|_| self.seals_variables))
            .map(|place| Weakening::Seal(place, self.seal.clone()))
            .collect()
    }
}
