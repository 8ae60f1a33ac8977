//! The table of companions, and the order in which they are brought up to date.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Obstacle;
use super::flags::FlagBook;
use super::open::Doubt;
use super::template::{Class, Context, Growth, Sample, Template};
use crate::evidence::checker::Position;
use crate::evidence::proof::{Companion, CompanionId, Proof, Step};
use crate::invariant::Solved;
use crate::logic::{Form, Formula, Logic, Mode, Spatial, State};
use crate::smt::{Facts, Term};

const DEAD_END_DEPTH: u32 = 3;

/// Whose part a companion is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
    Query,
    /// It starts a summary.
    Entry,
    Summary(CompanionId),
}

/// A leaf that links to a companion, which does not cover it yet.
pub struct Arrival {
    /// The companion whose tree it is a leaf of, and that one's version.
    pub origin: Option<(CompanionId, u32)>,
    pub leaf: Leaf,
}

pub enum Leaf {
    /// For a template.
    Sampled(Sample, Facts),
    /// For a join.
    Whole(Box<State>),
}

pub struct Entry {
    pub summary: Option<CompanionId>,
    pub skeleton: Form,
    template: Option<Template>,
    /// `None` until it covers a first leaf.
    pub formula: Option<Formula>,
    pub widen: bool,
    /// How often its tree has been built.
    pub version: u32,
    /// How often it has been widened by a join.
    pub rounds: u32,
    pub tree: Tree,
    pub is_stale: bool,
    arrivals: Vec<Arrival>,
    /// Of a summary's entry: its exits, and the trees that call it (`None` is the query's).
    pub exits: Vec<CompanionId>,
    pub callers: BTreeSet<Option<CompanionId>>,
    priority: Priority,
}

/// The steps from a companion.
#[derive(Clone, Default)]
pub struct Tree {
    pub steps: Vec<Step>,
    /// The steps that claim that a leaf has no model, although it may have one.
    pub doubts: Vec<(usize, Obstacle)>,
    /// The comparisons of the companion's numbers that its branches depend on.
    pub guards: Vec<Term>,
}

/// In program order. A summary stands where the query first called for it, earlier ones first, so that no
/// chain of new summaries keeps an old one from its exits.
type Priority = (Vec<u32>, Option<CompanionId>, Vec<u32>);

#[derive(Default)]
pub struct Companions {
    pub entries: Vec<Entry>,
    index: FxHashMap<(Scope, Form, Class), CompanionId>,
    agenda: BTreeSet<(Priority, CompanionId)>,
    pub flags: FlagBook,
}

impl std::ops::Index<CompanionId> for Companions {
    type Output = Entry;

    fn index(&self, id: CompanionId) -> &Entry {
        &self.entries[id.index()]
    }
}

impl std::ops::IndexMut<CompanionId> for Companions {
    fn index_mut(&mut self, id: CompanionId) -> &mut Entry {
        &mut self.entries[id.index()]
    }
}

impl Companions {
    /// The companion for formulas of this skeleton and class.
    pub fn find(
        &mut self,
        logic: &Logic,
        scope: Scope,
        skeleton: Form,
        class: Class,
        widen: bool,
        place: Vec<u32>,
    ) -> CompanionId {
        let next = CompanionId(self.entries.len() as u32);
        let mut key = skeleton.clone();
        if key.mode != Mode::Plain {
            key.heap.forget_array_hints();
        }
        *self.index.entry((scope, key, class)).or_insert_with(|| {
            let summary = match scope {
                Scope::Query => None,
                Scope::Entry => Some(next),
                Scope::Summary(entry) => Some(entry),
            };
            let ranks =
                if skeleton.stack.is_empty() { vec![u32::MAX] } else { ranks(logic, &skeleton) };
            self.entries.push(Entry {
                summary,
                skeleton,
                template: None,
                formula: None,
                widen,
                version: 0,
                rounds: 0,
                tree: Tree::default(),
                is_stale: false,
                arrivals: Vec::new(),
                exits: Vec::new(),
                callers: BTreeSet::new(),
                priority: (place, summary, ranks),
            });
            next
        })
    }

    /// Where in the query's run the state `form` of `root`'s tree stands.
    pub fn place(&self, logic: &Logic, root: Option<CompanionId>, form: &Form) -> Vec<u32> {
        root.filter(|root| self[*root].summary.is_some())
            .map_or_else(|| ranks(logic, form), |root| self[root].priority.0.clone())
    }

    pub fn arrive(&mut self, id: CompanionId, arrival: Arrival) {
        let mut priority = self[id].priority.clone();
        if matches!(arrival.leaf, Leaf::Whole(_)) && self.is_dead_end(id, DEAD_END_DEPTH) {
            priority.0.insert(0, u32::MAX);
        }
        self[id].arrivals.push(arrival);
        self.agenda.insert((priority, id));
    }

    /// Whether all runs from `id` have so far ended within `depth` links, as an error exit does.
    /// Such a companion can wait until the loops before it have settled.
    fn is_dead_end(&self, id: CompanionId, depth: u32) -> bool {
        let (entry, mut seen) = (&self[id], BTreeSet::new());
        let mut targets = entry.tree.steps.iter().filter_map(Step::link).map(|it| it.companion);
        entry.summary.is_none()
            && !entry.tree.steps.is_empty()
            && targets.all(|next| {
                depth > 0 && next != id && (!seen.insert(next) || self.is_dead_end(next, depth - 1))
            })
    }

    pub fn invalidate(&mut self, id: CompanionId) {
        self[id].is_stale = true;
        self.agenda.insert((self[id].priority.clone(), id));
    }

    /// The next companion to attend to, and its leaves from trees that still stand.
    pub fn next(&mut self) -> Option<(CompanionId, Vec<Arrival>)> {
        let (_, id) = self.agenda.pop_first()?;
        let mut arrivals = std::mem::take(&mut self[id].arrivals);
        arrivals.retain(|arrival| {
            arrival.origin.is_none_or(|(origin, version)| self[origin].version == version)
        });
        Some((id, arrivals))
    }

    /// The proof that starts with `query`, and the positions of its doubts.
    pub fn proof(&self, logic: &Logic, mode: Mode, query: &Tree) -> (Proof, Vec<Doubt>) {
        let targets = |tree: &Tree| {
            tree.steps.iter().filter_map(Step::link).map(|link| link.companion).collect::<Vec<_>>()
        };
        let (mut used, mut pending) = (BTreeSet::new(), targets(query));
        while let Some(id) = pending.pop() {
            if used.insert(id) {
                pending.extend(targets(&self[id].tree).iter().chain(&self[id].exits));
            }
        }
        let numbers: FxHashMap<CompanionId, CompanionId> =
            used.iter().copied().zip((0..).map(CompanionId)).collect();
        let steps = |tree: &Tree| {
            let mut steps = tree.steps.clone();
            steps
                .iter_mut()
                .filter_map(Step::link_mut)
                .for_each(|link| link.companion = numbers[&link.companion]);
            steps
        };
        let companions = used.iter().map(|id| Companion {
            summary: self[*id].summary.map(|entry| numbers[&entry]),
            formula: self[*id].formula.clone().unwrap_or_default(),
            steps: steps(&self[*id].tree),
        });
        let trees =
            used.iter().map(|id| (Some(numbers[id]), &self[*id].tree)).chain([(None, query)]);
        let doubts = trees
            .flat_map(|(id, tree)| {
                tree.doubts.iter().map(move |(step, it)| Doubt {
                    position: Position { tree: id, step: *step },
                    obstacle: it.clone(),
                })
            })
            .collect();
        let system = logic.system;
        (
            Proof {
                checks: system.checks,
                pointer_bits: system.pointer_bits,
                mode,
                query: steps(query),
                companions: companions.collect(),
            },
            doubts,
        )
    }
}

fn ranks(logic: &Logic, form: &Form) -> Vec<u32> {
    form.stack.iter().map(|frame| logic.system.predicate(frame.predicate).rank).collect()
}

impl Entry {
    pub fn is_exit(&self) -> bool {
        self.skeleton.stack.is_empty()
    }

    /// Weakens the formula until it covers `arrivals` too, and says whether it had to.
    pub fn absorb(&mut self, arrivals: &[Arrival], context: &mut Context) -> bool {
        let arrivals: Vec<(&Sample, &Facts)> = arrivals
            .iter()
            .filter_map(|arrival| match &arrival.leaf {
                Leaf::Sampled(sample, facts) => Some((sample, facts)),
                Leaf::Whole(_) => None,
            })
            .collect();
        let Some(first) = arrivals.first() else { return false };
        let template = self.template.get_or_insert_with(|| Template::new(first.0, first.1, 0));
        let (mut growth, none) = (Growth::default(), FxHashMap::default());
        arrivals
            .iter()
            .for_each(|arrival| template.grow(arrival.0, arrival.1, &[], 0, context, &mut growth));
        if let Some(old) = self.formula.as_ref().filter(|_| growth.reset) {
            let sample = Sample::of(
                old.form.clone().dissect(),
                &old.facts,
                &Facts::default(),
                context.logic,
                context.policy,
            );
            template.absorb(&sample, &Facts::default(), &none, context);
        }
        let changed = arrivals.iter().fold(growth.extended, |changed, arrival| {
            template.absorb(arrival.0, arrival.1, &none, context) | changed
        });
        if !changed {
            return false;
        }
        let mut form = self.skeleton.clone();
        let formula = Formula {
            facts: template.fill(&mut form, &Solved::default()),
            form,
            lemmas: Vec::new(),
        };
        self.formula.replace(formula) != self.formula
    }
}
