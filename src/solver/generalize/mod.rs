//! Rule (generalise): chooses the weakenings that bring a bud into a canonical form.

mod forget;
mod spell;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use spell::Owner;

use super::arrays::blur;
use super::bud::Bud;
use super::cells::{Cell, Home, fixed_subscripts, named_cells};
use super::cuts::cut;
use super::footprint::footprint;
use super::globals::Globals;
use super::graph::{Arrow, Graph, Via};
use super::layout::{CellType, Layouts};
use super::overlay::Overlay;
use super::pairs::sample;
use super::policy::Policy;
use super::ranges::{Closer, spread};
use super::relevance::{Need, Relevance};
use super::results::Results;
use super::scratch::Scratch;
use super::shapes::Folder;
use super::strings::Outliner;
use super::weights::Weights;
use super::{loans, tallies};
use crate::chc::FunctionId;
use crate::logic::{Footprint, Form, Holder, Logic, Mode, Place, State, Weakening};

/// What one attempt has learned of the program's data.
#[derive(Clone)]
pub struct Generalizer<'a> {
    logic: &'a Logic<'a>,
    pub policy: Policy,
    /// Empty where no contracts are followed.
    pub relevance: Rc<Relevance>,
    subscripts: BTreeSet<(FunctionId, i64)>,
    /// See [`named_cells`].
    named_cells: BTreeMap<FunctionId, Option<BTreeSet<Cell>>>,
    globals: Globals,
    results: Results,
    weights: Weights,
    scratch: Scratch,
    layouts: Layouts,
    overlay: Option<Overlay>,
    /// The fields seen in zero-filled blocks: their size, and whether they are pointers.
    fields: BTreeMap<Owner, BTreeMap<u64, (u8, bool)>>,
    /// Set when the layouts change, which outdates the companions made so far.
    pub has_learned: bool,
}

impl<'a> Generalizer<'a> {
    pub fn new(logic: &'a Logic<'a>, policy: Policy) -> Self {
        let (relevance, subscripts) = match policy.mode {
            Mode::Plain => Default::default(),
            _ => (Relevance::of(logic.system), fixed_subscripts(logic.system)),
        };
        Generalizer {
            logic,
            policy,
            relevance: Rc::new(relevance),
            subscripts,
            named_cells: BTreeMap::new(),
            globals: Globals::default(),
            results: Results::default(),
            weights: Weights::default(),
            scratch: Scratch::default(),
            layouts: Layouts::default(),
            overlay: None,
            fields: BTreeMap::new(),
            has_learned: false,
        }
    }

    /// How much to keep of each number of `form`, if not all of everything.
    pub fn needs(&self, form: &Form) -> Vec<Need> {
        match self.policy.is_sparing {
            true => self.relevance.of_numbers(self.logic.system, form),
            false => Vec::new(),
        }
    }

    /// The part of the heap that the call which `form` is about to make gets. A callee that never
    /// names the back pointer of a type does not get what lies above its argument.
    pub fn footprint(&mut self, form: &Form, tight: bool) -> Footprint {
        let system = self.logic.system;
        let callee = form.stack.last().map(|frame| system.predicate(frame.predicate).function);
        let named = callee.and_then(|id| {
            self.named_cells.entry(id).or_insert_with(|| named_cells(system, id)).as_ref()
        });
        let is_unread = |arrow: &Arrow| {
            let back = self.layouts.at(&form.heap, arrow.from).and_then(|layout| layout.back);
            let record = CellType::at(&form.heap, arrow.from).and_then(|ty| ty.record);
            let (Some((field, _)), Some(record), Some(named)) = (back, record, named) else {
                return false;
            };
            (arrow.via == Via::Before || arrow.via == Via::Field(field))
                && !named.contains(&(Home::Record(record), field))
        };
        footprint(self.logic, form, tight, is_unread)
    }

    /// Weakens `bud`. Cells are folded only where the run `recurs`.
    pub fn generalize(&mut self, bud: &mut Bud, recurs: bool) {
        self.forget_held(bud);
        if self.policy.mode != Mode::Plain {
            self.forget_spent(bud);
        }
        let blank = self.forget_globals(bud);
        self.collect_garbage(bud);
        self.choose_sums(bud);
        while self.policy.lends
            && let Some(loan) = loans::next(self.logic, &bud.state.form)
            && bud.attempt(self.logic, vec![loan], |_| true)
        {}
        if self.policy.is_sparing && !self.logic.system.checks.uninit {
            for weakening in self.scratch.weakenings(self.logic, &bud.state) {
                bud.weaken(self.logic, weakening);
            }
        }
        let (ids, mut outliner) =
            (bud.state.form.heap.blocks.keys().copied().collect::<Vec<_>>(), Outliner::default());
        for id in ids.into_iter().filter(|id| !blank.contains(id)) {
            if self.policy.mode == Mode::Plain {
                self.spell(bud, id.into());
                blur(self.logic, &self.policy, bud, id);
                continue;
            }
            if let Some(sample) = sample(&bud.state.form, id).filter(|_| self.policy.pairs)
                && bud.attempt(self.logic, vec![sample], |_| true)
            {
                continue;
            }
            if self.policy.is_sparing && !self.logic.system.checks.uninit {
                self.forget_members(bud, id);
                if self.forget_arrays(bud, id) {
                    continue;
                }
            }
            spread(&bud.state, id).into_iter().for_each(|it| bud.weaken(self.logic, it));
            let open = bud.state.form.heap.blocks[&id].range.as_ref().map_or(0, |it| it.open.len());
            for element in (0..open).map(Some).chain([None]) {
                self.spell(bud, Holder { block: id, element });
                outliner.outline(self.logic, bud, Holder { block: id, element });
            }
        }
        let (is_passing, recurs) = (!recurs, recurs || self.policy.mode != Mode::Plain);
        if self.policy.mode != Mode::Plain {
            self.forget_stale(bud);
        }
        if self.policy.overlay {
            self.seal(bud);
        }
        // Folding by the wrong links could hide the cells that show the overlay.
        if self.policy.fold
            && recurs
            && (!self.policy.overlay || self.overlay.is_some())
            && !self.has_learned
        {
            let form = &bud.state.form;
            let known = self.layouts.count();
            self.has_learned |= self.layouts.learn(&form.heap, &Graph::of(form), &self.policy);
            if (known, self.layouts.count()) == (1, 2) && !self.policy.overlay {
                self.layouts.survey(self.logic, &self.policy);
            }
        }
        if self.policy.fold && recurs {
            self.fold(bud);
            while self.close(bud, is_passing) {
                self.fold(bud);
            }
        }
        if self.policy.mode == Mode::Values {
            for id in bud.state.form.heap.blocks.keys().copied().collect::<Vec<_>>() {
                let cut = cut(&self.relevance, &bud.state.form, bud.state.facts(), id);
                cut.into_iter().for_each(|cut| bud.weaken(self.logic, cut));
            }
        }
    }

    fn choose_sums(&mut self, bud: &mut Bud) {
        let (system, relevance) = (self.logic.system, &*self.relevance);
        for (id, sum) in tallies::sums(&bud.state.form) {
            self.has_learned |= self.weights.learn(system, relevance, &bud.state, &sum);
            let weighing = self.weights.weigh(system, &bud.state, id, &sum);
            let choice =
                weighing.or_else(|| tallies::review(system, relevance, &bud.state.form, id, &sum));
            choice.into_iter().for_each(|weakening| bud.weaken(self.logic, weakening));
        }
    }

    fn closer<'s>(&'s self, state: &'s State, is_passing: bool) -> Closer<'s> {
        Closer::new(self.logic, state, &self.layouts, &self.relevance, &self.subscripts, is_passing)
    }

    fn forget_stale(&self, bud: &mut Bud) {
        let has_elements =
            |bud: &Bud| bud.state.form.heap.blocks.values().any(|it| it.contents().count() > 1);
        while has_elements(bud)
            && let Some(weakening) = self.closer(&bud.state, false).stale()
            && bud.attempt(self.logic, vec![weakening], |_| true)
        {}
    }

    /// Closes elements, and says whether there were any to close.
    fn close(&self, bud: &mut Bud, is_passing: bool) -> bool {
        let (mut refused, before) = (Vec::new(), bud.weakenings.len());
        while bud.state.form.heap.blocks.values().any(|block| block.contents().count() > 1)
            && let Some(weakening @ Weakening::Close { block, element, .. }) =
                self.closer(&bud.state, is_passing).next(&refused)
        {
            if !bud.attempt(self.logic, vec![weakening], |_| true) {
                let range = bud.state.form.heap.blocks[&block].range.iter();
                refused.extend(range.map(|range| (block, range.open[element].index.clone())));
            }
        }
        bud.weakenings.len() > before
    }

    fn seal(&mut self, bud: &mut Bud) {
        let (heap, graph) = (&bud.state.form.heap, Graph::of(&bud.state.form));
        match &self.overlay {
            Some(overlay) => {
                for weakening in overlay.seals(&bud.state.form, &graph) {
                    bud.attempt(self.logic, vec![weakening], |state| state.form.lost().is_none());
                }
            }
            None => {
                self.overlay = Overlay::find(heap, &graph);
                self.has_learned |= self.overlay.is_some();
            }
        }
    }

    fn fold(&self, bud: &mut Bud) {
        if self.policy.forget_backs {
            let heap = &bud.state.form.heap;
            let named = Graph::of(&bud.state.form).named;
            let backs = heap
                .blocks
                .keys()
                .filter(|id| !named.contains(id))
                .filter_map(|id| Some(Place::Field(*id, self.layouts.at(heap, *id)?.back?.0)));
            let places: Vec<Place> =
                backs.chain(heap.segments.keys().map(|first| Place::Before(*first))).collect();
            places.into_iter().for_each(|place| bud.weaken(self.logic, Weakening::Forget(place)));
        }
        let mut refused = Vec::new();
        while let Some(weakening) =
            Folder::new(&bud.state, &self.layouts, &self.policy).next(&refused)
        {
            let cell = if let Weakening::Fold(fold) = &weakening { Some(fold.cell) } else { None };
            if !bud.attempt(self.logic, vec![weakening], |_| true) {
                let Some(cell) = cell else { return };
                refused.push(cell);
            }
        }
    }
}
