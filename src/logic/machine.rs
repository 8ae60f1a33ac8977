//! Replays one atom or one branch of the first pending predicate.

use std::rc::Rc;

use super::constants::constant;
use super::{
    Attempt, Base, BlockId, Choice, Failure, Frame, Halt, Int, Logic, Mode, Progress, Spatial,
    State, Value,
};
use crate::chc::{
    Atom, InputKind, Instance, Operand, Predicate, PredicateId, Role, Site, Storage, System, Tail,
    Type,
};
use crate::smt::Term;

/// A state whose first pending predicate is being replayed.
pub(super) struct Machine<'m, 's> {
    pub logic: &'m Logic<'s>,
    pub system: &'s System,
    pub state: &'m mut State,
}

impl Machine<'_, '_> {
    pub fn frame(&self) -> &Frame {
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
        let variables = || &self.system.predicate(self.frame().predicate).variables;
        let ty = operand.ty_with(|reg| variables()[reg.index()].ty)?;
        Some(ty.bits(self.system.pointer_bits))
    }

    pub fn atom(&mut self, predicate: &Predicate, atom: &Atom, site: Site) -> Attempt<()> {
        let ty =
            atom.results().first().map_or(Type::Pointer, |dst| predicate.variables[dst.index()].ty);
        let mut result = None;
        self.state.pure.granted.clear();
        self.require_deciding_set(atom)?;
        match atom {
            Atom::Assign { value, .. } => {
                let value = self.evaluate(value, ty)?;
                result = Some(if self.spreads_unset(atom) { Value::Any } else { value });
            }
            Atom::Input { kind: InputKind::Uninitialized { .. }, .. }
                if self.system.checks.uninit =>
            {
                result = Some(Value::Any)
            }
            Atom::Input { kind, .. } => {
                let signed = match kind {
                    InputKind::Call { signed, .. } | InputKind::Parameter { signed, .. } => *signed,
                    InputKind::Environment if self.state.form.mode != Mode::Plain => {
                        ty != Type::Int(self.system.pointer_bits)
                    }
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
                let size = self.amount(size)?;
                if let Some(limit) = self.system.memory_limit.filter(|_| *storage != Storage::Stack)
                {
                    self.state.pure.take_for_granted(size.at_most(&Term::int(limit)));
                    self.grant(predicate)?;
                }
                result = Some(self.allocate(size, *align, *storage, *zeroed, site))
            }
            Atom::Free { pointer, allocator } => self.free(pointer, *allocator)?,
            Atom::Release { pointer, and_later } => self.release(pointer, *and_later),
            Atom::Load { pointer, .. } => {
                let value = self.load(pointer, ty)?;
                // With ranges, the result of a deferred call is never copied, so its holder can own it.
                let is_eager = self.state.form.mode != Mode::Plain;
                result = Some(if is_eager { self.forced(value)? } else { value })
            }
            Atom::Store { pointer, value, ty } => self.store(pointer, value, *ty)?,
            Atom::Copy { to, from, length, may_overlap } => {
                self.copy(to, from, length, *may_overlap)?
            }
            Atom::Fill { to, byte, length } => self.fill(to, byte, length)?,
            Atom::Touch { pointer, length, effect } => self.touch(pointer, length, *effect)?,
            Atom::Use(_) => {}
            Atom::Measure { pointer, allocator, dimension, .. } => {
                result = Some(self.measure(pointer, *allocator, *dimension)?)
            }
            Atom::IsStored { value, .. } => result = Some(self.is_stored(value)),
            Atom::Primitive { op, args, results } => {
                result = self.primitive(*op, args)?.filter(|_| !results.is_empty())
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

    /// Does `work`, which changes no blocks but these and may halt half way.
    pub fn undone_on_halt(
        &mut self,
        ids: [BlockId; 2],
        work: impl FnOnce(&mut Self) -> Attempt<()>,
    ) -> Attempt<()> {
        let (blocks, risks) = (&self.state.form.heap.blocks, self.state.risks.len());
        let before = ids.map(|id| Some((id, blocks.get(&id)?.clone())));
        let result = work(self);
        if result.is_err() {
            self.state.form.heap.blocks.extend(before.into_iter().flatten());
            self.state.risks.truncate(risks);
        }
        result
    }

    pub fn complete(&mut self, result: Option<Value>) {
        let frame = self.frame_mut();
        frame.values.extend(result);
        frame.position += 1;
    }

    pub fn tail(&mut self, tail: &Tail) -> Attempt<Option<Progress>> {
        match tail {
            Tail::Goto(next) => Ok(self.goto(next)),
            Tail::Cases { value, cases, otherwise } => {
                if self.may_be_unset(value) {
                    return Err(Halt::Fail(Failure::UNSET));
                }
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
                    Value::Pointer(..) | Value::Int(_) | Value::Any => None,
                };
                let function = function.ok_or(Halt::Fail(Failure::Call))?;
                let args = args.iter().map(|arg| self.read(arg)).collect();
                self.goto(then);
                // A frame that would only pass the results on, and has no blocks, is not needed.
                let replaced = (*is_last && self.frame().locals.is_empty())
                    .then(|| self.state.form.stack.pop())
                    .flatten();
                self.push(function.entry, args, replaced.and_then(|frame| frame.forcing));
                let may_be_summarised = function.recursive
                    || function.is_maker && self.state.form.mode != Mode::Plain
                    || function.is_heavy && self.state.form.mode == Mode::Contracts;
                Ok(may_be_summarised.then_some(Progress::Paused))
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
            Tail::Fail(kind) => Err(Halt::Fail(Failure::of(*kind))),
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
                    other @ (Value::Pointer(..) | Value::Any) => other,
                }),
        );
        values
    }

    fn goto(&mut self, next: &Instance) -> Option<Progress> {
        let values = self.parameters(next.predicate, next.args.iter().map(|arg| self.read(arg)));
        let frame = self.frame_mut();
        (frame.predicate, frame.position, frame.values) = (next.predicate, 0, values);
        self.state.progressed = true;
        self.logic.entered.borrow_mut()[next.predicate.index()] = true;
        matches!(self.system.predicate(next.predicate).role, Role::Loop | Role::Join)
            .then_some(Progress::Paused)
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
        self.state.progressed = true;
        let Some(frame) = self.state.form.stack.pop() else { return };
        self.state.discard(&frame.locals);
        let results = &self.system.function_of(frame.predicate).results;
        let values: Vec<Value> =
            values.into_iter().zip(results).map(|(value, ty)| self.convert(value, *ty)).collect();
        match frame.forcing {
            Some(id) => {
                // The call ran in the past, so later blocks may have the addresses that it freed.
                self.state.form.heap.freed.clear();
                self.state.form.redirect(&mut |name| {
                    (name == id).then(|| values.first().cloned().unwrap_or(Value::Any))
                });
            }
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
