//! Rule (unfold): replaces the first pending predicate by its branches, and replays its atoms.

use std::cell::RefCell;
use std::rc::Rc;

use super::{
    Attempt, Base, Block, BlockId, Choice, Content, Field, Formula, Frame, Halt, Hints, Int, Piece,
    Spatial, State, Value,
};
use crate::chc::{
    Atom, Global, InputKind, Instance, Operand, Predicate, PredicateId, Role, Site, Storage,
    System, Tail, Type,
};
use crate::smt::Term;

/// The error status of a branch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    Assertion,
    Access,
    Free,
    Leak,
    Cleanup,
    Overflow,
    DivisionByZero,
    Call,
    Unsupported(String),
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Failure::Assertion => "a failed assertion",
            Failure::Access => "an invalid access",
            Failure::Free => "an invalid free",
            Failure::Leak => "a lost block",
            Failure::Cleanup => "a block left allocated",
            Failure::Overflow => "a signed overflow",
            Failure::DivisionByZero => "a division by zero",
            Failure::Call => "a call through an invalid pointer",
            Failure::Unsupported(what) => what,
        })
    }
}

/// Where unfolding has got to.
#[derive(Debug)]
pub enum Progress {
    /// At the start of a loop, a join or a recursive function.
    Paused,
    /// The state is gone, and these cover it.
    Split(Vec<State>),
    /// The summarised call has returned.
    Returned,
    /// The run is over, with no error.
    Ended,
    /// The state has this error status; a proof must show that it has no model.
    Failed(Failure, Site),
}

/// The rules, for the clauses of one program.
pub struct Logic<'s> {
    pub system: &'s System,
    /// The read-only globals, which no formula needs to repeat.
    constants: Vec<Option<Rc<Block>>>,
    /// Give an unknown pointer a symbol, so that it can be traced to where it was loaded from.
    pub traces_pointers: bool,
    /// Which predicates have been unfolded.
    pub entered: RefCell<Vec<bool>>,
}

impl<'s> Logic<'s> {
    pub fn new(system: &'s System) -> Self {
        let constants = system
            .globals
            .iter()
            .map(|global| global.read_only.then(|| initial(global, system)))
            .collect();
        Logic {
            system,
            constants,
            traces_pointers: false,
            entered: vec![false; system.predicates.len()].into(),
        }
    }

    /// How many names mean the same in every formula.
    pub fn globals(&self) -> u32 {
        self.sealed().index + 1
    }

    pub fn is_global(&self, id: BlockId) -> bool {
        id.depth == 0 && id.index < self.globals()
    }

    pub fn constant(&self, id: BlockId) -> Option<&Rc<Block>> {
        self.constants.get(id.index as usize).filter(|_| id.depth == 0)?.as_ref()
    }

    /// The state in which the program starts.
    pub fn query(&self) -> State {
        let mut state = self.state(&Formula::default(), false);
        let writable = self.system.globals.iter().zip(0..).filter(|(global, _)| !global.read_only);
        state.form.heap.blocks = writable
            .map(|(global, index)| (BlockId::top(index), initial(global, self.system)))
            .collect();
        self.machine(&mut state).push(
            self.system.functions[self.system.start.index()].entry,
            Vec::new(),
            None,
        );
        state
    }

    pub fn state(&self, formula: &Formula, in_summary: bool) -> State {
        State::of(formula, self.globals(), in_summary)
    }

    pub(super) fn machine<'m>(&'m self, state: &'m mut State) -> Machine<'m, 's> {
        Machine { logic: self, system: self.system, state }
    }

    /// The value of an operand of the first pending predicate.
    pub fn operand(&self, state: &mut State, operand: &Operand) -> Value {
        self.machine(state).read(operand)
    }

    /// Where `state` is in the source.
    pub fn site(&self, state: &State) -> Site {
        let Some(frame) = state.form.stack.last() else { return self.system.predicates[0].site };
        let predicate = self.system.predicate(frame.predicate);
        match predicate.atoms.get(frame.position) {
            _ if frame.position == 0 => predicate.site,
            Some(atom) => atom.1,
            None => predicate.tail.1,
        }
    }

    /// Unfolds up to the next pause, case split or end.
    pub fn unfold(&self, state: &mut State) -> Progress {
        loop {
            if let Some(progress) = self.step(state) {
                return progress;
            }
        }
    }

    /// Replays one atom, or takes one branch.
    #[inline]
    pub fn step(&self, state: &mut State) -> Option<Progress> {
        if state.facts().is_absurd() {
            return Some(Progress::Split(Vec::new()));
        }
        let Some(frame) = state.form.stack.last() else { return Some(Progress::Returned) };
        let predicate = self.system.predicate(frame.predicate);
        let (atom, known_symbols) = (predicate.atoms.get(frame.position), state.pure.symbols);
        let mut machine = self.machine(state);
        let (attempt, site) = match atom {
            Some((atom, site)) => (machine.atom(predicate, atom, *site).map(|()| None), *site),
            None => (machine.tail(&predicate.tail.0), predicate.tail.1),
        };
        Some(match attempt {
            Ok(progress) => return progress,
            // Trying again would make up new symbols, and split for ever.
            Err(Halt::Split(formula))
                if formula.symbols().iter().any(|symbol| symbol.index >= known_symbols) =>
            {
                Progress::Failed(
                    Failure::Unsupported(
                        "a decision on an indeterminate value or an address".into(),
                    ),
                    site,
                )
            }
            Err(Halt::Split(formula)) => Progress::Split(state.clone().split(&formula)),
            Err(Halt::Open(end)) => Progress::Split(state.open(end)),
            Err(Halt::Either(values)) => {
                let with = |value| {
                    let mut state = state.clone();
                    self.machine(&mut state).complete(Some(value));
                    state
                };
                Progress::Split(values.into_iter().map(with).collect())
            }
            Err(Halt::Fail(failure)) => Progress::Failed(failure, site),
            Err(Halt::Force(id)) => {
                let call = state.form.heap.deferred.remove(&id)?;
                self.machine(state).push(call.predicate, call.args, Some(id));
                return None;
            }
        })
    }
}

fn constant(operand: &Operand) -> Value {
    match operand {
        Operand::Int { bits, value } => {
            let unused = if *bits > 1 { 128 - bits } else { 0 };
            Value::Int(Int::new(Term::int(((value << unused) as i128) >> unused), *bits, true))
        }
        Operand::Address(address) => Value::Pointer(Base::Null, Term::int(*address as i64)),
        Operand::Global(global, offset) => Value::at(BlockId::top(global.0), *offset),
        Operand::Function(function) => Value::Pointer(Base::Function(*function), Term::ZERO),
        Operand::Reg(_) | Operand::Undefined => Value::Any,
    }
}

fn initial(global: &Global, system: &System) -> Rc<Block> {
    let mut content = Content::filled(if global.defined { Piece::ZERO } else { Piece::ANY });
    for (offset, operand) in &global.contents {
        let (length, value) = match operand {
            Operand::Int { bits, value } => (
                bits.div_ceil(8),
                constant(&Operand::Int { bits: bits.next_multiple_of(8), value: *value }),
            ),
            other => (system.pointer_bits / 8, constant(other)),
        };
        content.fields.insert(*offset, Field { length: length.into(), piece: Piece::Value(value) });
    }
    let hints = Hints { record: global.record, ..Hints::default() };
    Rc::new(Block {
        hints,
        ..Block::new(Term::int(global.size), global.align, Storage::Static, content)
    })
}

/// A state whose first pending predicate is being replayed.
pub(super) struct Machine<'m, 's> {
    pub logic: &'m Logic<'s>,
    pub system: &'s System,
    pub state: &'m mut State,
}

impl Machine<'_, '_> {
    fn frame(&self) -> &Frame {
        self.state.form.stack.last().expect("a predicate is pending")
    }

    pub fn frame_mut(&mut self) -> &mut Frame {
        Rc::make_mut(self.state.form.stack.last_mut().expect("a predicate is pending"))
    }

    pub fn read(&self, operand: &Operand) -> Value {
        if let Operand::Reg(reg) = operand {
            self.frame().values[reg.index()].clone()
        } else {
            constant(operand)
        }
    }

    pub fn width(&self, operand: &Operand) -> Option<u32> {
        let ty = match operand {
            Operand::Reg(reg) => {
                self.system.predicate(self.frame().predicate).variables[reg.index()].ty
            }
            Operand::Int { bits, .. } => Type::Int(*bits),
            Operand::Address(_) | Operand::Global(..) | Operand::Function(_) => Type::Pointer,
            Operand::Undefined => return None,
        };
        Some(ty.bits(self.system.pointer_bits))
    }

    pub fn atom(&mut self, predicate: &Predicate, atom: &Atom, site: Site) -> Attempt<()> {
        let ty =
            atom.results().first().map_or(Type::Pointer, |dst| predicate.variables[dst.index()].ty);
        let mut result = None;
        self.state.pure.granted.clear();
        match atom {
            Atom::Assign { value, .. } => result = Some(self.evaluate(value, ty)?),
            Atom::Input { kind, .. } => {
                let signed = match kind {
                    InputKind::Call { signed, .. } | InputKind::Parameter { signed, .. } => *signed,
                    InputKind::Uninitialized { .. }
                    | InputKind::AllocationFails
                    | InputKind::Environment => true,
                };
                let int = self.state.pure.fresh_int(ty.bits(self.system.pointer_bits), signed);
                self.state.choices.push_front_mut(Choice::Input(site, int.clone()));
                result = Some(Value::Int(int));
            }
            Atom::Assume(condition) => {
                let condition = self.truth_of(condition);
                self.state.pure.granted.push(condition);
            }
            Atom::Allocate { size, align, storage, zeroed, .. } => {
                result = Some(self.allocate(size, *align, *storage, *zeroed, site))
            }
            Atom::Free { pointer, allocator } => self.free(pointer, *allocator)?,
            Atom::Release { pointer, and_later } => self.release(pointer, *and_later),
            Atom::Load { pointer, .. } => result = Some(self.load(pointer, ty)?),
            Atom::Store { pointer, value, ty } => self.store(pointer, value, *ty)?,
            Atom::Copy { to, from, length, may_overlap } => {
                self.copy(to, from, length, *may_overlap)?
            }
            Atom::Fill { to, byte, length } => self.fill(to, byte, length)?,
            Atom::Touch { pointer, length, write } => self.touch(pointer, length, *write)?,
            Atom::BlockSize { pointer, allocator, .. } => {
                result = Some(self.block_size(pointer, *allocator)?)
            }
            Atom::Call { .. } => return Err(Halt::Fail(Failure::Call)),
        }
        self.grant(predicate)?;
        self.complete(result.map(|value| self.convert(value, ty)));
        Ok(())
    }

    /// Cuts off the runs that do not count. They end here, so they must have lost nothing so far.
    fn grant(&mut self, predicate: &Predicate) -> Attempt<()> {
        if self.state.pure.granted.is_empty() {
            return Ok(());
        }
        if self.system.checks.leaks && self.state.form.heap.allocated().next().is_some() {
            let later = predicate.atoms[self.frame().position..]
                .iter()
                .flat_map(|(atom, _)| atom.operands())
                .chain(predicate.tail.0.operands());
            let known = |operand: &Operand| {
                if let Operand::Reg(reg) = operand {
                    self.frame().values.get(reg.index()).cloned()
                } else {
                    None
                }
            };
            self.finish(later.filter_map(known).collect(), false)?;
        }
        let pure = &mut self.state.pure;
        std::mem::take(&mut pure.granted).iter().for_each(|condition| pure.facts.assume(condition));
        Ok(())
    }

    fn complete(&mut self, result: Option<Value>) {
        let frame = self.frame_mut();
        frame.values.extend(result);
        frame.position += 1;
    }

    fn tail(&mut self, tail: &Tail) -> Attempt<Option<Progress>> {
        match tail {
            Tail::Goto(next) => Ok(self.goto(next)),
            Tail::Cases { value, cases, otherwise } => {
                let value = self.integer_of(value);
                for (case, next) in cases {
                    let case = Int::new(Term::int(*case), value.bits.into(), false);
                    if self.state.pure.decide(&value.equals(&case, self.state.facts()))? {
                        return Ok(self.goto(next));
                    }
                }
                Ok(self.goto(otherwise))
            }
            Tail::Call { callee, args, then, is_last } => {
                let function = match self.inspect(callee)? {
                    Value::Pointer(Base::Function(id), offset) if offset == Term::ZERO => {
                        self.system.functions.get(id.index())
                    }
                    _ => None,
                };
                let function = function.ok_or(Halt::Fail(Failure::Call))?;
                let args = args.iter().map(|arg| self.read(arg)).collect();
                self.goto(then);
                // A frame that would only pass the results on, and has no blocks, is not needed.
                let replaced = (*is_last && self.frame().locals.is_empty())
                    .then(|| self.state.form.stack.pop())
                    .flatten();
                self.push(function.entry, args, replaced.and_then(|frame| frame.forcing));
                Ok(function.recursive.then_some(Progress::Paused))
            }
            Tail::Return(values) => {
                let values = values.iter().map(|value| self.read(value)).collect();
                self.leave(values);
                Ok(None)
            }
            Tail::Stop(held) => self.finish(
                held.iter().map(|value| self.read(value)).collect(),
                self.system.checks.cleanup,
            ),
            Tail::Idle => self.finish(self.frame().values.clone(), false),
            Tail::Fail => Err(Halt::Fail(Failure::Assertion)),
            Tail::Unsupported(what) => Err(Halt::Fail(Failure::Unsupported(what.clone()))),
        }
    }

    /// `args` as the parameters of `id` hold them.
    fn parameters(&self, id: PredicateId, args: impl Iterator<Item = Value>) -> Vec<Value> {
        let predicate = self.system.predicate(id);
        let mut values = Vec::with_capacity(predicate.variables.len());
        values.extend(
            args.chain(std::iter::repeat(Value::Any))
                .zip(&predicate.variables[..predicate.arity])
                .map(|(arg, variable)| match self.convert(arg, variable.ty) {
                    Value::Int(int) => {
                        Value::Int(Int { signed: variable.signed.unwrap_or(int.signed), ..int })
                    }
                    other => other,
                }),
        );
        values
    }

    fn goto(&mut self, next: &Instance) -> Option<Progress> {
        let values = self.parameters(next.predicate, next.args.iter().map(|arg| self.read(arg)));
        let frame = self.frame_mut();
        (frame.predicate, frame.position, frame.values) = (next.predicate, 0, values);
        self.count_progress();
        self.logic.entered.borrow_mut()[next.predicate.index()] = true;
        matches!(self.system.predicate(next.predicate).role, Role::Loop | Role::Join)
            .then_some(Progress::Paused)
    }

    /// Unfolding a deferred call is a case split on the past, and so no progress.
    fn count_progress(&mut self) {
        self.state.progressed = self.state.progressed
            || self.state.form.stack.iter().all(|frame| frame.forcing.is_none());
    }

    pub fn push(&mut self, predicate: PredicateId, args: Vec<Value>, forcing: Option<BlockId>) {
        let values = self.parameters(predicate, args.into_iter());
        self.state.form.stack.push(Rc::new(Frame {
            predicate,
            position: 0,
            values,
            locals: Vec::new(),
            forcing,
        }));
    }

    fn leave(&mut self, values: Vec<Value>) {
        self.count_progress();
        let Some(frame) = self.state.form.stack.pop() else { return };
        self.state.form.heap.take(&frame.locals);
        let results = &self.system.function_of(frame.predicate).results;
        let values: Vec<Value> =
            values.into_iter().zip(results).map(|(value, ty)| self.convert(value, *ty)).collect();
        match frame.forcing {
            Some(id) => self.state.form.redirect(&mut |name| {
                (name == id).then(|| values.first().cloned().unwrap_or(Value::Any))
            }),
            None => self.deliver(values),
        }
    }

    /// Hands the results of a call to the predicate that waits for them.
    pub fn deliver(&mut self, values: Vec<Value>) {
        let Some(frame) = self.state.form.stack.last() else {
            self.state.form.returned = values;
            return;
        };
        let predicate = self.system.predicate(frame.predicate);
        for (index, value) in values.into_iter().enumerate().take(predicate.results) {
            self.frame_mut().values[index] = self.convert(value, predicate.variables[index].ty);
        }
    }

    /// A run ends, or goes on for ever, with `held` in scope. A lost block stays lost, so it is
    /// enough to look here and at back-links.
    fn finish(&mut self, held: Vec<Value>, cleanup: bool) -> Attempt<Option<Progress>> {
        let mut form = self.state.form.clone();
        form.stack.pop();
        form.returned = held;
        let (left, failure) = match cleanup {
            true if self.state.in_summary => return Err(Halt::Fail(Failure::Cleanup)),
            true => (form.heap.allocated().next(), Failure::Cleanup),
            false => (self.system.checks.leaks.then(|| form.lost()).flatten(), Failure::Leak),
        };
        match left {
            None => Ok(Some(Progress::Ended)),
            Some(id) if form.heap.deferred.contains_key(&id) => Err(Halt::Force(id)),
            Some(_) => Err(Halt::Fail(failure)),
        }
    }
}
