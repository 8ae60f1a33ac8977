//! The objects that a client holds, and which of them it may pass where.
//!
//! No documentation is read, so ownership is taken from what the calls do to the heap. Where a
//! careful client could be in doubt, the object is not used again.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::evidence::interpreter::{BlockId, Session, Value};
use crate::ir::interface::TypeId;

pub struct Object {
    pub kind: TypeId,
    /// The client's variable, and its address.
    pub variable: usize,
    pub cell: Value,
    pub block: Option<BlockId>,
    pub state: State,
    /// Whether another object leads to it, so that it is not the client's to give away.
    pub is_held: bool,
    /// Whether it was already held when the client got it.
    pub is_borrowed: bool,
    /// Whether it led into another object from the start, as an iterator does.
    pub is_view: bool,
    /// The live blocks that it leads to, and whether it also leads to one that has ended.
    pub reach: BTreeSet<BlockId>,
    pub dangles: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Usable,
    /// An allocation has failed in a call on it, so it may only be destroyed.
    Failed,
    Retired,
}

/// How a further object of a call stands to the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Relation {
    Apart,
    Member,
}

/// What a call has done, as far as it bears on objects.
pub struct Effect<'a> {
    /// The objects that it was passed, in order, and whether it may have changed each.
    pub passed: &'a [(usize, bool)],
    /// Objects from this index on are new.
    pub first_new: usize,
    pub first_block: BlockId,
    pub has_failed: bool,
    pub ends_object: bool,
    /// Whether it takes nothing but one object and returns nothing, as a destructor does.
    pub is_bare: bool,
}

#[derive(Default)]
pub struct Objects {
    pub all: Vec<Object>,
    /// The client's own data, which no object owns.
    pub data: BTreeSet<BlockId>,
}

impl Object {
    pub fn new(kind: TypeId, variable: usize, cell: Value) -> Object {
        Object {
            kind,
            variable,
            cell,
            block: None,
            state: State::Usable,
            is_held: false,
            is_borrowed: false,
            is_view: false,
            reach: BTreeSet::new(),
            dangles: false,
        }
    }

    pub fn leads_to(&self, other: &Object) -> bool {
        other.block.is_some_and(|block| self.reach.contains(&block))
    }

    /// `None` if the two share memory in any other way.
    pub fn relation(&self, first: &Object) -> Option<Relation> {
        let is_apart = self.reach.is_disjoint(&first.reach);
        if self.is_view {
            // A view goes with the object that it looks into, unless it only stands for that.
            (!is_apart && self.kind != first.kind).then_some(Relation::Member)
        } else if is_apart {
            (!self.is_held).then_some(Relation::Apart)
        } else {
            (first.leads_to(self) && first.block != self.block).then_some(Relation::Member)
        }
    }
}

impl Objects {
    /// Follows a call. Tells whether the objects that are left can still be trusted.
    pub fn update(&mut self, session: &Session, pointer_bytes: u32, effect: &Effect) -> bool {
        self.retire_dependents(effect);
        let mut targets = FxHashMap::default();
        for object in self.all.iter_mut().filter(|object| object.state != State::Retired) {
            let pointer = session.read(object.cell, 0, pointer_bytes);
            object.block = pointer.and_then(|pointer| session.block(pointer));
            (object.reach, object.dangles) = reach(session, object.block, &self.data, &mut targets);
        }
        self.introduce(session, effect);
        let is_sound = self.retire_ended(session, effect);
        self.find_holders(effect);
        is_sound
    }

    /// A change to an object may make what was borrowed from it stale, and a view of it too.
    fn retire_dependents(&mut self, effect: &Effect) {
        let changed = effect.passed.iter().filter(|(_, is_changed)| *is_changed);
        let changed: BTreeSet<BlockId> =
            changed.flat_map(|(index, _)| self.all[*index].reach.iter().copied()).collect();
        for (index, object) in self.all[..effect.first_new].iter_mut().enumerate() {
            if (object.is_view || object.is_borrowed && object.is_held)
                && effect.passed.iter().all(|passed| passed.0 != index)
                && !object.reach.is_disjoint(&changed)
            {
                object.state = State::Retired;
            }
        }
    }

    fn introduce(&mut self, session: &Session, effect: &Effect) {
        for index in effect.first_new..self.all.len() {
            let (older, [object, ..]) = self.all.split_at_mut(index) else { continue };
            let mut live = older.iter().filter(|it| it.state != State::Retired);
            let Some(block) = object.block.filter(|_| !object.dangles) else {
                object.state = State::Retired;
                continue;
            };
            if live.clone().any(|it| it.block == Some(block) && it.kind == object.kind) {
                object.state = State::Retired;
            }
            let is_foreign = !session.is_heap(block) || self.data.contains(&block);
            object.is_borrowed = is_foreign || live.clone().any(|it| it.leads_to(object));
            object.is_held = object.is_borrowed;
            object.is_view = !object.is_borrowed
                && block >= effect.first_block
                && live.any(|it| !it.reach.is_disjoint(&object.reach));
        }
    }

    fn retire_ended(&mut self, session: &Session, effect: &Effect) -> bool {
        let mut is_sound = true;
        for (index, object) in self.all.iter_mut().enumerate() {
            let is_new = index >= effect.first_new;
            let is_passed = effect.passed.iter().any(|passed| passed.0 == index);
            let is_freed = object.block.is_some_and(|block| !session.is_live(block));
            let is_destroyed = effect.ends_object || effect.is_bare && object.dangles;
            if object.state == State::Retired {
                continue;
            }
            if is_freed || is_passed && is_destroyed {
                object.state = State::Retired;
            } else if object.dangles && !is_passed {
                object.state = State::Retired;
                is_sound &= object.is_view || object.is_held;
            } else if effect.has_failed && (is_passed || is_new) {
                object.state = State::Failed;
            }
        }
        is_sound
    }

    /// Of two objects that lead to each other, the one that was passed first holds the other.
    fn find_holders(&mut self, effect: &Effect) {
        let is_later = |index| effect.passed.iter().skip(1).any(|passed| passed.0 == index);
        let holds = |holder: &Object, object: &Object, index: usize| {
            holder.state != State::Retired
                && holder.leads_to(object)
                && (!object.leads_to(holder)
                    || !holder.is_held && (object.is_held || is_later(index)))
        };
        let held: Vec<bool> = (self.all.iter().enumerate())
            .map(|(index, object)| {
                let mut others = self.all.iter().enumerate().filter(|other| other.0 != index);
                others.any(|(_, holder)| holds(holder, object, index))
            })
            .collect();
        for (object, is_held) in self.all.iter_mut().zip(held) {
            // What was borrowed never becomes the client's own.
            object.is_held = is_held || object.is_borrowed;
        }
    }
}

/// The live blocks that `start` leads to, but for `data` and constants, and whether it dangles.
fn reach(
    session: &Session,
    start: Option<BlockId>,
    data: &BTreeSet<BlockId>,
    targets: &mut FxHashMap<BlockId, Vec<BlockId>>,
) -> (BTreeSet<BlockId>, bool) {
    let (mut reached, mut dangles) = (BTreeSet::from_iter(start), false);
    let mut pending = Vec::from_iter(start);
    while let Some(id) = pending.pop() {
        let found = targets.entry(id).or_insert_with(|| {
            let mut found = Vec::new();
            session.for_each_target(id, |target| found.push(target));
            found
        });
        for target in found.iter().copied() {
            if !session.is_live(target) {
                dangles |= session.is_heap(target);
            } else if session.is_writable(target)
                && !data.contains(&target)
                && reached.insert(target)
            {
                pending.push(target);
            }
        }
    }
    (reached, dangles)
}
