//! The pure reduction of a predicate: its branches with memory abstracted away.

use super::{Base, Formula, Logic, Pure, State, Value};
use crate::chc::{Atom, Instance, Operand, PredicateId, Tail, Type};
use crate::smt::Term;

/// A branch that may return.
pub struct Exit {
    pub pure: Pure,
    pub params: Vec<Value>,
    /// The predicates that it uses, each with its arguments and then its results.
    pub instances: Vec<(PredicateId, Vec<Value>)>,
    pub results: Vec<Value>,
}

impl Logic<'_> {
    pub fn pure_branches(&self, id: PredicateId) -> Vec<Exit> {
        let predicate = self.system.predicate(id);
        let mut state = self.state(&Formula::default(), true);
        let params = arbitrary(
            &mut state,
            predicate.variables[..predicate.arity]
                .iter()
                .map(|variable| (variable.ty, variable.signed)),
        );
        self.machine(&mut state).push(id, params.clone(), None);
        for (atom, site) in &predicate.atoms {
            let before = state.clone();
            if !matches!(atom, Atom::Assign { .. } | Atom::Assume(_))
                || self.machine(&mut state).atom(predicate, atom, *site).is_err()
            {
                state = before;
                let results = arbitrary(
                    &mut state,
                    atom.results().iter().map(|dst| (predicate.variables[dst.index()].ty, None)),
                );
                self.machine(&mut state).frame_mut().values.extend(results);
            }
        }
        let results =
            arbitrary(&mut state, self.system.function_of(id).results.iter().map(|ty| (*ty, None)));
        let read = |state: &mut State, operands: &[Operand]| {
            operands.iter().map(|operand| self.machine(state).read(operand)).collect::<Vec<_>>()
        };
        let exit = |state: &State, instances, results| Exit {
            pure: state.pure.clone(),
            params: params.clone(),
            instances,
            results,
        };
        let goto = |state: &mut State, next: &Instance| {
            let values = [read(state, &next.args), results.clone()].concat();
            exit(state, vec![(next.predicate, values)], results.clone())
        };
        match &predicate.tail.0 {
            Tail::Goto(next) => vec![goto(&mut state, next)],
            Tail::Cases { value, cases, otherwise } => {
                let (value, mut exits) = (self.machine(&mut state).integer_of(value), Vec::new());
                for (case, next) in cases {
                    let matches = value.read(state.facts(), false).equals(&Term::int(*case));
                    let mut taken = state.clone();
                    taken.pure.facts.assume(&matches);
                    state.pure.facts.assume(&matches.not());
                    exits.push(goto(&mut taken, next));
                }
                exits.into_iter().chain([goto(&mut state, otherwise)]).collect()
            }
            Tail::Call { callee, args, then, .. } => {
                let rest = self.system.predicate(then.predicate);
                let returned = arbitrary(
                    &mut state,
                    rest.variables[..rest.results]
                        .iter()
                        .map(|variable| (variable.ty, variable.signed)),
                );
                let mut exit = goto(&mut state, then);
                exit.instances[0].1.splice(..returned.len(), returned.clone());
                if let Value::Pointer(Base::Function(callee), _) =
                    self.machine(&mut state).read(callee)
                {
                    let entry = self.system.functions[callee.index()].entry;
                    let mut values = read(&mut state, args);
                    values.resize(self.system.predicate(entry).arity, Value::Any);
                    exit.instances.push((entry, [values, returned].concat()));
                }
                vec![exit]
            }
            Tail::Return(values) => {
                let values = read(&mut state, values);
                vec![exit(&state, Vec::new(), values)]
            }
            Tail::Stop(_) | Tail::Idle | Tail::Fail(_) | Tail::Unsupported(_) => Vec::new(),
        }
    }
}

fn arbitrary(state: &mut State, types: impl Iterator<Item = (Type, Option<bool>)>) -> Vec<Value> {
    let value = |(ty, signed): (Type, Option<bool>)| match ty {
        Type::Int(bits) => Value::Int(state.pure.fresh_int(bits, signed.unwrap_or(true))),
        Type::Pointer => Value::Any,
    };
    types.map(value).collect()
}
