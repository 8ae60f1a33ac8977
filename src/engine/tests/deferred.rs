//! The result of a deferred call may be null, so no rule may hide the call and leave a pointer to it.

use std::rc::Rc;

use super::load;
use crate::chc::{Allocator, Storage, encode};
use crate::logic::{
    Block, BlockId, Content, Deferred, Field, Fold, Footprint, Grid, Links, Logic, Mode, Piece,
    State, Value, Weakening,
};
use crate::property::Checks;
use crate::smt::Term;
use crate::testing::Scratch;

/// Applies `rule` to a cell that holds the result of a deferred call, and to the same where another
/// pointer does too.
fn is_refused_if_shared(
    rule: impl Fn(&Logic, &mut State, [BlockId; 2]) -> Result<(), &'static str>,
) {
    let scratch = Scratch::new();
    let program = load(scratch.write("main.c", "int main(void) { return 0; }"));
    let system = encode(&program, Checks { leaks: false, ..Checks::default() });
    let logic = Logic::new(&system);
    let mut state = logic.query(Mode::Contracts);
    let (cell, result) = (state.fresh_block(), state.fresh_block());
    let mut content = Content::filled(Piece::ANY);
    content.fields.insert(0, Field { length: 8, piece: Piece::Value(Value::at(result, 0)) });
    let block = Block::new(Term::int(64), 8, Storage::Heap(Allocator::Malloc), content);
    let call = Deferred { predicate: state.form.stack[0].predicate, args: Vec::new() };
    state.form.heap.blocks.insert(cell, Rc::new(block));
    state.form.heap.deferred.insert(result, call);

    assert_eq!(rule(&logic, &mut state.clone(), [cell, result]), Ok(()));
    state.form.ghosts.push(Value::at(result, 0));
    let refusal = rule(&logic, &mut state, [cell, result]).unwrap_err();
    assert!(refusal.contains("held elsewhere"), "{refusal}");
}

#[test]
fn a_cell_owns_a_call_only_if_nothing_else_holds_its_result() {
    is_refused_if_shared(|logic, state, [cell, result]| {
        let links = Links { entry: 0, back: None, keys: Vec::new() };
        let (children, to_last, owned) = (Vec::new(), Vec::new(), vec![result]);
        let fold = Fold { cell, links, children, parent: None, owned, sized: false, to_last };
        logic.weaken(state, &Weakening::Fold(fold))
    });
}

#[test]
fn so_does_an_element() {
    is_refused_if_shared(|logic, state, [block, result]| {
        logic.weaken(state, &Weakening::Spread(block, Grid { start: 0, end: None, stride: 8 }))?;
        logic.weaken(state, &Weakening::Close { block, element: 0, owned: vec![result], tag: 0 })
    });
}

#[test]
fn so_does_a_callee() {
    is_refused_if_shared(|logic, state, local| {
        logic.enter(state, &Footprint { local: local.into(), shared: Vec::new() }).map(drop)
    });
}
