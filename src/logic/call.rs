//! Rule (call): a callee runs on a part of the heap, and the rest is framed.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{
    BlockId, Deferred, Form, Formula, Int, Logic, Refusal, Spatial, State, Substitution, Value,
    require,
};
use crate::chc::{Role, Storage, Type};
use crate::smt::Term;

/// How a call divides the heap.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Footprint {
    /// The blocks, segments and deferred calls that the callee gets.
    pub local: Vec<BlockId>,
    /// The names that both sides use. They become the callee's first ghosts. Any other name that
    /// both use is, on the side that does not define it, that of an unknown block.
    pub shared: Vec<BlockId>,
}

/// What waits for a summarised call to return.
pub struct Caller {
    state: State,
    call: Deferred,
    is_pure: bool,
    shared: Vec<BlockId>,
    /// The values of the callee's other ghosts.
    numbers: Vec<Int>,
}

impl Logic<'_> {
    /// Splits a state that is at the start of a call into the callee's and the caller's.
    ///
    /// The callee's ghosts count as roots, and the caller's blocks are not looked at until it
    /// returns. So if leaks are checked, the caller must reach all of these by itself.
    pub fn enter(&self, state: &State, footprint: &Footprint) -> Result<(State, Caller), Refusal> {
        // What the weakenings so far owe is proved with the link of the callee.
        let mut caller = State { owed: Vec::new(), ..state.clone() };
        let frame = caller.form.stack.pop().ok_or("no call is pending")?;
        let at_entry =
            self.system.predicate(frame.predicate).role == Role::Function && frame.position == 0;
        require(at_entry && frame.forcing.is_none(), "no call is pending")?;
        let call = Deferred { predicate: frame.predicate, args: frame.values.clone() };
        let mut form = Form {
            stack: vec![frame],
            heap: caller.form.heap.take(&footprint.local),
            mode: state.form.mode,
            ..Form::default()
        };
        caller.form.require_apart(&form.heap)?;
        let is_pure = form.heap.defined().next().is_none()
            && call.args.iter().all(|arg| matches!(arg, Value::Int(_)));
        let outside = &caller.form.heap;
        let awaited: Vec<BlockId> = caller.form.awaited().collect();
        require(
            !awaited.iter().any(|id| form.mentions(*id)),
            "an argument is the result of a deferred call",
        )?;
        let stays_known = |id: &BlockId| {
            form.heap.blocks[id].storage != Storage::Stack || footprint.shared.contains(id)
        };
        require(
            form.heap.blocks.keys().all(stays_known),
            "a frame would lose track of a stack block",
        )?;
        for id in &footprint.shared {
            require(
                id.depth == 0 && id.index < state.blocks && !self.is_global(*id),
                "a shared name is not a block's",
            )?;
            require(
                !awaited.contains(id) && !form.heap.deferred.contains_key(id),
                "a shared name is not a block's",
            )?;
            form.ghosts.push(Value::at(*id, 0));
            // The two ends of a segment may be one block, so only one of them counts as distinct.
            let is_second_end = outside
                .segment_at(*id)
                .is_some_and(|first| first != *id && footprint.shared.contains(&first));
            if let Some(size) = outside.freed.get(id) {
                form.heap.freed.insert(*id, *size);
            } else if let Some(size) = outside.least_size(*id).filter(|_| !is_second_end) {
                form.heap.framed.insert(*id, size);
            }
        }
        if self.system.checks.leaks {
            let reached = caller.form.reached();
            let mut roots =
                outside.allocated().chain(footprint.shared.iter().copied().filter(|id| {
                    form.heap.defines(*id)
                        && form.heap.blocks.get(id).is_none_or(|block| block.is_heap())
                }));
            require(
                roots.all(|id| reached.contains(&id)),
                "the caller alone does not reach its blocks",
            )?;
        }
        form.heap.seal.clone_from(&caller.form.heap.seal);
        if form.heap.has_sealed_block() {
            self.break_seal(&mut caller.form);
        }
        // Only a call that is all that is left to do could be the very one that it summarises.
        let progressed = state.progressed || !caller.form.stack.is_empty();
        let callee = State { form, in_summary: true, progressed, ..state.clone() };
        Ok((
            callee,
            Caller {
                state: caller,
                call,
                is_pure,
                shared: footprint.shared.clone(),
                numbers: Vec::new(),
            },
        ))
    }

    /// The state after the call, if it returns in `exit`, whose symbols and blocks get new names
    /// except where its ghosts tie them to the caller's.
    pub fn resume(&self, caller: &Caller, exit: &Formula) -> State {
        let (mut state, mut form) = (caller.state.clone(), exit.form.clone());
        state.pure.facts.mark();
        let (mut names, mut aliases) = (FxHashMap::default(), FxHashMap::default());
        for (ghost, id) in form.ghosts.iter().zip(&caller.shared) {
            if let Some(inner) = ghost.block() {
                let name = *names.entry(inner).or_insert(*id);
                aliases.extend((name != *id).then_some((*id, name)));
            }
        }
        state.form.redirect(&mut |id| aliases.get(&id).map(|name| Value::at(*name, 0)));
        form.redirect(&mut |id| {
            (id.depth == 0 && !self.is_global(id))
                .then(|| Value::at(*names.entry(id).or_insert_with(|| state.fresh_block()), 0))
        });

        let numbers = |form: &Form| {
            let ghosts = form.ghosts.iter().skip(caller.shared.len());
            ghosts
                .map_while(
                    |ghost| if let Value::Int(int) = ghost { Some(int.clone()) } else { None },
                )
                .collect::<Vec<Int>>()
        };
        let (mut known, mut fresh) = (Substitution::default(), FxHashMap::default());
        known.bind(&numbers(&form), &caller.numbers, 0, state.facts());
        let mut rename = |symbol| match known.get(symbol) {
            Some(term) => term.clone(),
            None if symbol.depth > 0 => Term::symbol(symbol),
            None => fresh.entry(symbol).or_insert_with(|| state.pure.fresh(symbol.sort)).clone(),
        };
        form.substitute(&mut rename);
        let [facts, lemmas] = [&exit.facts, &exit.lemmas]
            .map(|terms| terms.iter().map(|term| term.substitute(&mut rename)).collect::<Vec<_>>());
        facts.iter().for_each(|fact| state.pure.facts.assume(fact));
        lemmas.into_iter().for_each(|lemma| state.pure.facts.assume_lemma(lemma));
        numbers(&form)
            .iter()
            .zip(&caller.numbers)
            .for_each(|(after, before)| state.assume_equal(before, after));

        state.form.heap.freed.clear();
        (state.pure.orders, state.reads) = Default::default();
        (state.pure.spellings, state.pure.addresses) = Default::default();
        if form.heap.seal.is_some() && form.heap.seal != state.form.heap.seal {
            self.break_seal(&mut state.form);
            state.form.heap.seal = form.heap.seal.take();
        }
        state.form.heap.join(form.heap);
        self.machine(&mut state).deliver(form.returned);
        state
    }

    /// Rule (defer): the caller goes on while the call stays folded, to be unfolded when its
    /// result is looked at. Its summary shows that it runs without error on an empty heap, so it
    /// touches nothing that the atoms replayed past it do, and that its result reaches all that it
    /// leaves allocated.
    pub fn defer(&self, caller: &Caller) -> Result<State, Refusal> {
        let builds = self.system.function_of(caller.call.predicate).results == [Type::Pointer];
        require(
            caller.is_pure && builds,
            "only a call from integers to a pointer, on no heap, may be deferred",
        )?;
        let mut state = caller.state.clone();
        let result = state.fresh_block();
        state.form.heap.freed.clear();
        state.form.heap.deferred.insert(result, caller.call.clone());
        self.machine(&mut state).deliver(vec![Value::at(result, 0)]);
        Ok(state)
    }
}

impl Caller {
    /// Makes the callee's numbers at these positions ghosts, so that its exits can refer to them.
    pub fn remember(&mut self, callee: &mut State, positions: &[usize]) -> Result<(), Refusal> {
        let all = callee.form.clone().dissect().numbers;
        self.numbers = positions
            .iter()
            .map(|position| Some(all.get(*position)?.0.clone()))
            .collect::<Option<_>>()
            .ok_or("the callee has no such number")?;
        // Weakening the callee's state may have made symbols, which `numbers` now mention.
        self.state.pure.symbols = callee.pure.symbols;
        callee.form.ghosts.extend(self.numbers.iter().cloned().map(Value::Int));
        Ok(())
    }
}
