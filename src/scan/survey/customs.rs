//! Which objects may be passed together, and who frees what, as the runs so far have shown it.

use std::collections::BTreeSet;

use super::Habits;
use super::api::{Api, Input};
use super::objects::{Objects, Relation};
use super::passing::Passed;
use super::survivors::Survivors;

#[derive(Default)]
pub struct Customs {
    /// The entry and the parameter, which takes an object that stands so to the first.
    accepted: BTreeSet<(usize, usize, Relation)>,
    /// The entries that have returned a heap block which none of their objects leads to.
    pub giving: BTreeSet<usize>,
    pub survivors: Survivors,
}

impl Customs {
    pub fn habits(&self, api: &Api) -> Habits {
        let taking = |wanted| {
            let accepted = self.accepted.iter().filter(move |it| it.2 == wanted);
            accepted.map(|it| api.entries[it.0].function).collect()
        };
        let gives = self.giving.iter().map(|entry| api.entries[*entry].function).collect();
        Habits { gives, inserts: taking(Relation::Apart), removes: taking(Relation::Member) }
    }

    /// An object that stood apart and is now linked was to be inserted, and a member that is now
    /// unlinked was to be removed. Beside an insertion, a member marks the place.
    pub fn learn(&mut self, entry: usize, passed: &Passed, objects: &Objects) {
        let Some(first) = passed.objects.first().map(|first| &objects.all[first.0]) else { return };
        let is_linked = |index: usize| {
            first.leads_to(&objects.all[index]) || objects.all[index].leads_to(first)
        };
        let inserts = |&(_, index, relation): &(usize, usize, Relation)| {
            relation == Relation::Apart && is_linked(index)
        };
        let has_inserted = passed.relations.iter().any(inserts);
        for own @ &(param, index, relation) in &passed.relations {
            let is_removed = !first.leads_to(&objects.all[index]);
            if inserts(own) {
                self.accepted.insert((entry, param, relation));
                self.accepted.remove(&(entry, param, Relation::Member));
            } else if relation == Relation::Member
                && (is_removed || has_inserted)
                && !self.accepted.contains(&(entry, param, Relation::Apart))
            {
                self.accepted.insert((entry, param, relation));
            }
        }
    }

    pub fn accepts(&self, api: &Api, entry: usize, passed: &Passed, objects: &Objects) -> bool {
        passed.relations.iter().all(|&(param, index, relation)| {
            let (first, object) = (&objects.all[passed.objects[0].0], &objects.all[index]);
            let is_const =
                matches!(api.entries[entry].params[param].1, Input::Object { is_const: true, .. });
            let may_hold = api.kinds[&first.kind].leads_to.contains(&object.kind);
            is_const || !may_hold || self.accepted.contains(&(entry, param, relation))
        })
    }
}
