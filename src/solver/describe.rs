//! Replays a tree to describe it for people.

use std::collections::BTreeMap;

use crate::chc::Role;
use crate::evidence::checker::{Judge, Position, replay};
use crate::evidence::proof::{CompanionId, Proof, Step};
use crate::logic::{Entailment, Form, Logic, Printer, Spatial, State, Weakening};
use crate::outline::{Outline, OutlineNode};
use crate::smt::Term;

const MAX_NODES: usize = 5000;

/// A formula and the shapes that it uses, for the log.
pub fn describe(logic: &Logic, form: &Form, facts: &[Term]) -> String {
    let mut printer = Printer::new(logic.system);
    let formula = printer.formula(form, facts);
    [vec![formula], printer.definitions()].concat().join("\n    ")
}

struct Scribe<'a> {
    logic: &'a Logic<'a>,
    proof: &'a Proof,
    printer: Printer<'a>,
    nodes: Vec<OutlineNode>,
    places: BTreeMap<Position, usize>,
    /// The nodes that link to each companion, first one first.
    buds: BTreeMap<CompanionId, Vec<usize>>,
}

pub fn outline(logic: &Logic, proof: &Proof) -> Outline {
    let mut scribe = Scribe {
        logic,
        proof,
        printer: Printer::new(logic.system),
        nodes: Vec::new(),
        places: BTreeMap::new(),
        buds: BTreeMap::new(),
    };
    let truncated = replay(logic, proof, &mut scribe).is_err();
    for (id, buds) in std::mem::take(&mut scribe.buds) {
        let formula = &proof.companions[id.index()].formula;
        let companion = match scribe.places.get(&Position { tree: Some(id), step: 0 }) {
            Some(node) => *node,
            None if formula.form.stack.is_empty() => {
                let text = scribe
                    .printer
                    .formula(&formula.form, &[formula.facts.as_slice(), &formula.lemmas].concat());
                let site = scribe.nodes[buds[0]].site;
                scribe.nodes.push(OutlineNode {
                    parent: Some(buds[0]),
                    formula: text,
                    site,
                    rule: "exit of the summary".into(),
                    link: None,
                    invariant: false,
                });
                scribe.nodes.len() - 1
            }
            None => continue,
        };
        for bud in buds {
            if scribe.nodes[companion].parent != Some(bud) {
                scribe.nodes[bud].link = Some(companion);
            } else if scribe.nodes[bud].rule.starts_with("back-link") {
                scribe.nodes[bud].rule =
                    scribe.nodes[bud].rule.replace("back-link", "new companion");
            }
        }
    }
    Outline { predicates: scribe.printer.definitions(), nodes: scribe.nodes, truncated }
}

impl Judge for Scribe<'_> {
    fn proceed(
        &mut self,
        position: Position,
        parent: Option<usize>,
        state: &State,
        step: &Step,
    ) -> bool {
        if self.places.contains_key(&position) {
            return true;
        }
        let predicate =
            state.form.stack.last().map(|frame| self.logic.system.predicate(frame.predicate));
        let name = predicate.map_or("", |predicate| &predicate.name);
        let folds = step.link().map_or(0, |link| {
            link.weakenings
                .iter()
                .filter(|weakening| matches!(weakening, Weakening::Fold(_)))
                .count()
        });
        let rule = match step {
            Step::Unfold(_) | Step::Branch(_) => format!("unfold {name}"),
            Step::Cases(_) => "cases".into(),
            Step::Absurd | Step::Refute => "unsatisfiable".into(),
            Step::End => "ends with no error".into(),
            Step::Link(_) => "back-link".into(),
            Step::Return(_) => "return".into(),
            Step::Call(_) => format!("summary of {name}"),
            Step::Defer(_) => format!("defer {name}"),
            Step::Open => "open".into(),
        };
        let root = position.tree.filter(|_| parent.is_none());
        let facts = match root {
            Some(id) => [
                self.proof.companions[id.index()].formula.facts.as_slice(),
                &self.proof.companions[id.index()].formula.lemmas,
            ]
            .concat(),
            None => {
                // Facts about values that are no longer anywhere say nothing to a reader.
                let numbers = state.form.clone().dissect().numbers;
                let mut facts = state.facts().about(
                    &numbers
                        .iter()
                        .flat_map(|number| number.0.term.symbols())
                        .copied()
                        .collect::<Vec<_>>(),
                );
                facts.sort();
                facts
            }
        };
        let node = OutlineNode {
            parent: parent
                .and_then(|step| self.places.get(&Position { step, ..position }))
                .or(root.and_then(|id| self.buds.get(&id)?.first()))
                .copied(),
            formula: self.printer.formula(&state.form, &facts),
            site: self.logic.site(state),
            rule: if folds > 0 { format!("{rule}, folding {folds}") } else { rule },
            link: None,
            invariant: root.is_some()
                && predicate
                    .is_some_and(|predicate| matches!(predicate.role, Role::Loop | Role::Function)),
        };
        self.places.insert(position, self.nodes.len());
        step.link()
            .into_iter()
            .for_each(|link| self.buds.entry(link.companion).or_default().push(self.nodes.len()));
        self.nodes.push(node);
        self.nodes.len() < MAX_NODES
    }

    fn has_no_model(&mut self, _: Position, _: &State) -> bool {
        true
    }

    fn entails(&mut self, _: &State, _: &Entailment) -> bool {
        true
    }

    fn tolerates_open_leaves(&self) -> bool {
        true
    }
}
