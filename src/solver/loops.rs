//! What the code of one loop does.

use std::collections::BTreeSet;

use crate::chc::{Atom, BinaryOp, Expression, Operand, PredicateId, Role, System, Tail};

/// The predicates of the loop at `head`, none of which ranks above its block.
pub fn body(system: &System, head: PredicateId) -> BTreeSet<PredicateId> {
    // The head's block goes on after each of its calls.
    let mut last = system.predicate(head);
    while let Tail::Call { then, .. } = &last.tail.0 {
        last = system.predicate(then.predicate);
    }
    let (mut found, mut pending) = (BTreeSet::new(), vec![head]);
    while let Some(id) = pending.pop() {
        if system.predicate(id).rank <= last.rank && found.insert(id) {
            pending
                .extend(system.predicate(id).tail.0.instances().iter().map(|next| next.predicate));
        }
    }
    found
}

/// Whether the loop at `head` has no write of its own.
pub fn only_reads(system: &System, head: PredicateId) -> bool {
    let writes =
        |atom: &Atom| matches!(atom, Atom::Store { .. } | Atom::Copy { .. } | Atom::Fill { .. });
    let mut atoms = body(system, head).into_iter().flat_map(|id| &system.predicate(id).atoms);
    !atoms.any(|(atom, _)| writes(atom))
}

/// A variable of a predicate.
type Variable = (PredicateId, usize);

fn is_register(operand: &Operand, index: usize) -> bool {
    matches!(operand, Operand::Reg(reg) if reg.index() == index)
}

/// The variables of the loop at `head` that hold `start`, or what `derives` accepts as made of one
/// of them. The second result is the parameters of the head that one of them is passed to.
fn follow(
    system: &System,
    head: PredicateId,
    start: Variable,
    derives: impl Fn(&Expression, usize) -> bool,
) -> (BTreeSet<Variable>, BTreeSet<usize>) {
    let (body, mut pending) = (body(system, head), vec![start]);
    let (mut found, mut next_round) = (BTreeSet::new(), BTreeSet::new());
    while let Some((id, index)) = pending.pop() {
        if !found.insert((id, index)) {
            continue;
        }
        let predicate = system.predicate(id);
        pending.extend(predicate.atoms.iter().filter_map(|(atom, _)| match atom {
            Atom::Assign { dst, value } if derives(value, index) => Some((id, dst.index())),
            _ => None,
        }));
        for next in predicate.tail.0.instances() {
            let positions = (0..next.args.len()).filter(|at| is_register(&next.args[*at], index));
            if next.predicate == head {
                next_round.extend(positions);
            } else if body.contains(&next.predicate) {
                pending.extend(positions.map(|at| (next.predicate, at)));
            }
        }
    }
    (found, next_round)
}

fn is_resized(value: &Expression, index: usize) -> bool {
    matches!(value, Expression::Copy(it) | Expression::Resize { value: it, .. } if is_register(it, index))
}

/// Whether the loop at `head` does more with its variable `index` than to pass it on.
pub fn is_read(system: &System, head: PredicateId, index: usize) -> bool {
    follow(system, head, (head, index), |_, _| false).0.into_iter().any(|(id, index)| {
        let predicate = system.predicate(id);
        let own = match &predicate.tail.0 {
            Tail::Cases { value, .. } => std::slice::from_ref(value),
            Tail::Call { args, .. } => args,
            _ => &[],
        };
        let operands = predicate.atoms.iter().flat_map(|(atom, _)| atom.operands());
        operands.chain(own).any(|operand| is_register(operand, index))
    })
}

/// Whether some round of the loop at `head` gives its variable `index` a constant.
pub fn is_set(system: &System, head: PredicateId, index: usize) -> bool {
    let (copies, _) = follow(system, head, (head, index), |_, _| false);
    let body = body(system, head);
    body.iter().flat_map(|id| system.predicate(*id).tail.0.instances()).any(|next| {
        let mut constants =
            (0..next.args.len()).filter(|at| matches!(next.args[*at], Operand::Int { .. }));
        constants.any(|at| copies.contains(&(next.predicate, at)))
    })
}

/// Whether the loop at `head` writes out the digits of a number: it has one path, which writes and
/// divides a variable that is no index. It then ends after as many rounds as that has bits.
pub fn writes_digits(system: &System, head: PredicateId) -> bool {
    let body = body(system, head);
    let is_straight =
        body.iter().all(|id| *id == head || system.predicate(*id).role == Role::Branch);
    let divides = |value: &Expression, index: usize| {
        use BinaryOp::{SignedDiv, SignedShr, UnsignedDiv, UnsignedShr};
        matches!(value, Expression::Binary { op: SignedDiv | UnsignedDiv | SignedShr | UnsignedShr, left, .. }
            if is_register(left, index))
    };
    let is_subscript = |(id, index): Variable| {
        system.predicate(id).atoms.iter().any(|(atom, _)| {
            matches!(atom, Atom::Assign { value: Expression::Offset { indices, .. }, .. }
                if indices.iter().any(|it| is_register(&it.0, index)))
        })
    };
    let shrinks = |index: usize| {
        let is_part = |value: &Expression, at: usize| is_resized(value, at) || divides(value, at);
        let (parts, next_round) = follow(system, head, (head, index), is_part);
        next_round.contains(&index)
            && !follow(system, head, (head, index), is_resized).1.contains(&index)
            && !parts.into_iter().any(is_subscript)
    };
    is_straight && !only_reads(system, head) && (0..system.predicate(head).arity).any(shrinks)
}

/// Whether the function that starts at `entry` has a loop of its own.
pub fn has_loop(system: &System, entry: PredicateId) -> bool {
    let function = system.predicate(entry).function;
    let mut own =
        system.predicates[entry.index()..].iter().take_while(|it| it.function == function);
    own.any(|predicate| predicate.role == Role::Loop)
}
