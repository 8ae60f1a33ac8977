//! An invariant for each predicate, whatever its context: a relation between its integer
//! parameters and its results in every run that returns. Memory is abstracted away.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Domain, Effort, Instance, Setting};
use crate::chc::{self, Operand, PredicateId, Role, System, Type};
use crate::logic::{Exit, Logic, Pure, Value};
use crate::smt::{Oracle, Sort, Symbol, Term};

/// The least fixed point of the clauses, widened.
pub struct Invariants<'a> {
    logic: &'a Logic<'a>,
    domains: Vec<Domain>,
    complete: bool,
}

/// The integer parameters and results of `id`, as symbols numbered by position.
fn symbols(system: &System, id: PredicateId) -> Vec<Symbol> {
    let predicate = system.predicate(id);
    let params = predicate.variables[..predicate.arity]
        .iter()
        .map(|variable| (variable.ty, variable.signed));
    let all = params.chain(system.function_of(id).results.iter().map(|ty| (*ty, None))).zip(0..);
    all.filter_map(|((ty, signed), index)| match ty {
        Type::Int(bits) => {
            Some(Symbol { depth: 1, index, sort: Sort::machine(bits, signed.unwrap_or(true)) })
        }
        Type::Pointer => None,
    })
    .collect()
}

impl<'a> Invariants<'a> {
    pub fn infer(logic: &'a Logic<'a>, oracle: &mut Oracle) -> Self {
        let system = logic.system;
        let setting = Setting::new(Effort::Relational, &system.constants);
        let ids = || (0..system.predicates.len() as u32).map(PredicateId);
        let domains =
            ids().map(|id| Domain::new(symbols(system, id), Vec::new(), false, &setting)).collect();
        let mut users = vec![Vec::new(); system.predicates.len()];
        for id in ids() {
            let tail = &system.predicate(id).tail.0;
            let callee = if let chc::Tail::Call { callee: Operand::Function(callee), .. } = tail {
                Some(system.functions[callee.index()].entry)
            } else {
                None
            };
            tail.instances()
                .iter()
                .map(|next| next.predicate)
                .chain(callee)
                .for_each(|used| users[used.index()].push(id));
        }
        let mut invariants = Invariants { logic, domains, complete: false };
        let mut pending: BTreeSet<PredicateId> = ids().collect();
        while let Some(id) = pending.pop_last() {
            if oracle.is_late() {
                return invariants;
            }
            if invariants.update(id, &setting, oracle) {
                pending.extend(&users[id.index()]);
            }
        }
        Invariants { complete: true, ..invariants }
    }

    /// Makes the invariant of `id` cover its branches; says whether it had to change.
    fn update(&mut self, id: PredicateId, setting: &Setting, oracle: &mut Oracle) -> bool {
        let (system, mut changed) = (self.logic.system, false);
        for Exit { mut pure, params, instances, results } in self.logic.pure_branches(id) {
            let returns = instances.iter().all(|(callee, values)| {
                let terms = self.terms(*callee, values, &mut pure);
                let Some(solved) = self.domains[callee.index()].solved() else { return false };
                let definitions = symbols(system, *callee).into_iter().filter_map(|symbol| {
                    Some(Term::symbol(symbol).equals(solved.definitions.get(&symbol)?))
                });
                definitions.chain(solved.facts.iter().cloned()).for_each(|fact| {
                    pure.facts.assume(&fact.substitute(&mut |symbol| terms[&symbol].clone()))
                });
                true
            });
            if returns && !oracle.solve(&pure.facts).is_unsatisfiable() {
                let terms = self.terms(id, &[params, results].concat(), &mut pure);
                let widen = matches!(system.predicate(id).role, Role::Loop | Role::Function);
                changed |= self.domains[id.index()].absorb(
                    &Instance { facts: &pure.facts, terms: &terms },
                    widen,
                    setting,
                    oracle,
                );
            }
        }
        changed
    }

    fn terms(&self, id: PredicateId, values: &[Value], pure: &mut Pure) -> FxHashMap<Symbol, Term> {
        let term = |symbol: Symbol| match values.get(symbol.index as usize) {
            Some(Value::Int(int)) if symbol.sort.bits() == Some(int.bits.into()) => {
                (symbol, pure.facts.wrap(&int.term, symbol.sort))
            }
            _ => (symbol, pure.fresh(symbol.sort)),
        };
        symbols(self.logic.system, id).into_iter().map(term).collect()
    }

    pub fn show(&self, id: PredicateId) -> String {
        let predicate = self.logic.system.predicate(id);
        let name = |symbol: Symbol| match (symbol.index as usize).checked_sub(predicate.arity) {
            None => predicate.variable_name(symbol.index as usize),
            Some(0) => "res".into(),
            Some(result) => format!("res{result}"),
        };
        let solved = match self.domains[id.index()].solved() {
            _ if !self.complete => return "true (out of time)".into(),
            None => return "it never returns".into(),
            Some(solved) => solved,
        };
        let definitions = solved
            .definitions
            .iter()
            .map(|(symbol, term)| format!("{} = {}", name(*symbol), term.show(&name)));
        let mut facts: Vec<String> =
            definitions.chain(solved.facts.iter().map(|fact| fact.show(&name))).collect();
        facts.sort();
        if facts.is_empty() { "true".into() } else { format!("on return, {}", facts.join(" ∧ ")) }
    }
}
