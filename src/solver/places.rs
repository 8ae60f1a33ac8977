//! What the prover makes of the place in the program that a state is at.

use super::loops::body;
use crate::chc::{Atom, BinaryOp, Expression, Operand, Role, System, Tail};
use crate::logic::{Base, Form, Frame, Logic, Piece, State, Value};
use crate::smt::{Kind, Term};

/// Where the library models and their contracts are.
const MODELS: &str = "./runtime/";
/// A remainder by less is a test of parity, and no index.
const SMALLEST_RING: i64 = 3;

/// Whether a run from the place `from` to the place `to` ends a round of the loop there.
pub fn is_cyclic(system: &System, from: &Form, to: &Form) -> bool {
    let Some((head, callers)) = to.stack.split_last() else { return true };
    let mut alike = callers.iter().zip(&from.stack);
    let Some(origin) = from.stack.get(callers.len()) else { return false };
    match system.predicate(head.predicate).role {
        Role::Loop => {
            alike.all(|(a, b)| a.predicate == b.predicate)
                && body(system, head.predicate).contains(&origin.predicate)
        }
        Role::Function => true,
        Role::Join | Role::Branch | Role::Continuation => false,
    }
}

/// Whether a library model is going through a constant, such as a format. That ends by itself.
pub fn reads_a_constant(logic: &Logic, form: &Form) -> bool {
    let source = &logic.system.source;
    let is_model = |frame: &&std::rc::Rc<Frame>| {
        let entry = logic.system.predicate(logic.system.function_of(frame.predicate).entry);
        source
            .files
            .get(source.location(entry.site).file as usize)
            .is_some_and(|it| it.name.starts_with(MODELS))
    };
    let is_constant =
        |value: &Value| value.place().is_some_and(|place| logic.constant(place.0).is_some());
    form.stack.iter().rev().take_while(is_model).any(|frame| {
        let locals = frame.locals.iter().filter_map(|id| form.heap.blocks.get(id));
        let mut held = locals.flat_map(|block| block.content.pieces());
        // One that calls back goes on for as long as the program says.
        let calls_back =
            frame.values.iter().any(|it| matches!(it, Value::Pointer(Base::Function(_), _)));
        !calls_back
            && (frame.values.iter().any(is_constant)
                || held.any(|it| matches!(it, Piece::Value(value) if is_constant(value))))
    })
}

/// The comparisons that the next step of `state` depends on: those of a branch, or whether a number
/// is below the constant that it is reduced by.
pub fn guards(system: &System, state: &State) -> Vec<Term> {
    let Some(frame) = state.form.stack.last() else { return Vec::new() };
    let predicate = system.predicate(frame.predicate);
    let term = |operand: &Operand| match operand {
        Operand::Reg(reg) => match &frame.values[reg.index()] {
            Value::Int(int) => Some(int.term.clone()),
            Value::Pointer(..) | Value::Any => None,
        },
        Operand::Int { value, .. } => Some(Term::int(*value)),
        _ => None,
    };
    let guard = match (predicate.atoms.get(frame.position), &predicate.tail.0) {
        (Some((Atom::Assign { value: Expression::Binary { op, left, right, .. }, .. }, _)), _) => {
            let limit = term(right).filter(|it| it.small().is_some_and(|it| it >= SMALLEST_RING));
            match (op, term(left).zip(limit)) {
                (BinaryOp::UnsignedRem | BinaryOp::SignedRem, Some((a, b))) => Some(a.less(&b)),
                (BinaryOp::And, Some((a, b))) => Some(a.at_most(&b)),
                _ => None,
            }
        }
        (None, Tail::Cases { value, .. }) => term(value),
        _ => None,
    };
    guard.iter().flat_map(comparisons).collect()
}

/// The comparisons that `formula` is made of.
pub fn comparisons(formula: &Term) -> Vec<Term> {
    match formula.kind() {
        Some(Kind::NotPositive(_) | Kind::Zero(_)) => vec![formula.clone()],
        Some(kind @ (Kind::Not(_) | Kind::And(_) | Kind::Or(_))) => {
            kind.children().into_iter().flat_map(comparisons).collect()
        }
        _ => Vec::new(),
    }
}
