//! Finds a destructor that does not free the object which a constructor has allocated.

use std::collections::{BTreeMap, BTreeSet};

use super::api::{Api, Input};
use super::names;
use super::script::{Call, Script};
use crate::ir::interface::TypeId;

#[derive(Default)]
pub struct Survivors {
    /// The kinds of which some call has freed an object.
    pub freed: BTreeSet<TypeId>,
    /// For each destructor, the shortest script that ends with it, on a new object that lives on.
    scripts: BTreeMap<usize, Script>,
}

impl Survivors {
    /// The last of `calls` has not freed the heap object that the one before it has made.
    pub fn add(&mut self, api: &Api, calls: &[Call]) {
        let [.., made, ended] = calls else { return };
        let (constructor, destructor) = (&api.entries[made.entry], &api.entries[ended.entry]);
        let [(_, Input::Object { kind, .. })] = destructor.params[..] else { return };
        // Where the caller may provide the memory, it is also the caller who frees it.
        let is_in_place = api.entries.iter().any(|entry| {
            let mut inputs = entry.params.iter().map(|param| &param.1);
            entry.initialises(kind)
                && inputs.any(|it| *it == Input::Object { kind, is_const: false })
        });
        if !is_in_place
            && !api.kinds[&kind].is_vague
            && names::frees_whole(&destructor.name, &constructor.name, &api.kinds[&kind].name)
            && self.scripts.get(&ended.entry).is_none_or(|known| calls.len() < known.len())
        {
            self.scripts.insert(ended.entry, calls.into());
        }
    }

    /// The scripts whose object no call of the library was ever seen to free.
    pub fn conclude(&self, api: &Api) -> Vec<Script> {
        let is_freed = |entry: usize| api.entries[entry].takes().any(|it| self.freed.contains(&it));
        self.scripts.iter().filter(|it| !is_freed(*it.0)).map(|it| it.1.clone()).collect()
    }
}
