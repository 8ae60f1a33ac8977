//! Finds the recursive calls after which a function only returns.

use std::collections::BTreeMap;

use super::{Function, FunctionId, Instance, Operand, Predicate, Reg, Tail};

/// A return is looked for across at most this many empty predicates.
const MAX_HOPS: usize = 16;

pub fn mark(
    predicates: &mut [Predicate],
    functions: &mut [Function],
    cycles: &BTreeMap<FunctionId, usize>,
) {
    for index in 0..predicates.len() {
        let caller = predicates[index].function;
        let (Some(cycle), Tail::Call { callee, then, .. }) =
            (cycles.get(&caller), &predicates[index].tail.0)
        else {
            continue;
        };
        let last = match callee {
            Operand::Function(callee) if cycles.get(callee) != Some(cycle) => continue,
            Operand::Function(callee) => {
                functions[callee.index()].results == functions[caller.index()].results
                    && only_returns(predicates, then, functions)
            }
            Operand::Reg(_)
            | Operand::Int { .. }
            | Operand::Address(_)
            | Operand::Global(..)
            | Operand::Undefined => false,
        };
        functions[caller.index()].iterative &= last;
        if let Tail::Call { is_last, .. } = &mut predicates[index].tail.0 {
            *is_last = last;
        }
    }
}

fn only_returns(predicates: &[Predicate], then: &Instance, functions: &[Function]) -> bool {
    let mut predicate = &predicates[then.predicate.index()];
    let types = predicate.variables[..predicate.results].iter().map(|variable| &variable.ty);
    if !types.eq(&functions[predicate.function.index()].results) {
        return false;
    }
    let mut results: Vec<Operand> =
        (0..predicate.results as u32).map(|index| Operand::Reg(Reg(index))).collect();
    for _ in 0..MAX_HOPS {
        match &predicate.tail.0 {
            Tail::Return(values) => return predicate.atoms.is_empty() && *values == results,
            Tail::Goto(next) if predicate.atoms.is_empty() => {
                let target = &predicates[next.predicate.index()];
                let passed = |result: &Operand| {
                    next.args
                        .iter()
                        .zip(&target.variables)
                        .position(|(arg, param)| arg == result && !param.only_held)
                };
                let Some(positions) = results.iter().map(passed).collect::<Option<Vec<usize>>>()
                else {
                    return false;
                };
                (predicate, results) = (
                    target,
                    positions.into_iter().map(|index| Operand::Reg(Reg(index as u32))).collect(),
                );
            }
            Tail::Goto(_)
            | Tail::Cases { .. }
            | Tail::Call { .. }
            | Tail::Stop(_)
            | Tail::Idle
            | Tail::Fail(_)
            | Tail::Unsupported(_) => return false,
        }
    }
    false
}
