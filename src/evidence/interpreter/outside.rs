//! How a run takes values and texts from outside.

use super::access::Access;
use super::cells::Cell;
use super::code::{Code, Slot};
use super::halt::Step;
use super::machine::Machine;
use super::memory::Place;
use super::value::{BlockId, Value};
use super::{Choices, Drawn, Request, Role, TextRequest};
use crate::evidence::inputs::Form;
use crate::ir::arithmetic::truncate;
use crate::ir::{FunctionId, InputKind, Origin, Type};

/// Making up a byte of text takes about as long as so many instructions.
const STEPS_A_BYTE: u64 = 1;

/// What a run has got from outside, if that is wanted.
#[derive(Clone, Default)]
pub struct Log {
    pub drawn: Vec<Drawn>,
    /// See [`Facts::answers`](super::bug::Facts::answers).
    pub answers: Vec<(FunctionId, u128)>,
    /// Whether the open call of the library has asked the environment.
    has_asked: bool,
}

#[derive(Clone, Default)]
pub struct Texts {
    counts: [u32; Form::COUNT],
    /// A text whose length the model has, and whose bytes it will ask for next.
    pending: Option<Vec<u8>>,
}

impl Machine {
    /// The result of an `Input` instruction.
    pub(super) fn choose(
        &mut self,
        code: &Code,
        choices: &mut dyn Choices,
        counter: u32,
        ty: Type,
        kind: &InputKind,
    ) -> u128 {
        let (site, width) = (code.position(self.pc).site, ty.bits(self.memory.pointer_bits));
        let is_environment = *kind == InputKind::Environment;
        let role = if is_environment { self.role(code, width) } else { Role::Other };
        self.log.iter_mut().for_each(|log| log.has_asked |= is_environment);
        if let Role::UpTo(limit) = role
            && let Some((form, least)) = self.measured_text(code)
            && let Some(text) = self.ask(choices, form, least, limit.saturating_add(least))
        {
            let length = text.len() as u64 - least;
            self.texts.pending = Some(text).filter(|text| !text.is_empty());
            return length.into();
        }
        let request = Request { site, index: self.count(counter), width, kind, role };
        let bits = truncate(choices.value(&request), width);
        let user = code.position(self.user_pc());
        if let Some(log) = &mut self.log {
            let (at, function, kind) = (user.site, user.function, kind.clone());
            log.drawn.push(Drawn { site, at, function, kind, ty, width, bits, role });
        }
        bits
    }

    fn ask(
        &mut self,
        choices: &mut dyn Choices,
        form: Form,
        least: u64,
        most: u64,
    ) -> Option<Vec<u8>> {
        let count = &mut self.texts.counts[form as usize];
        let request = TextRequest { form, index: *count, least, most };
        *count = count.saturating_add(1);
        let mut text = choices.text(&request)?;
        text.resize((text.len() as u64).clamp(least, most) as usize, 0);
        self.steps += STEPS_A_BYTE * text.len() as u64;
        Some(text)
    }

    /// Gives `length` bytes any values.
    pub(super) fn receive(
        &mut self,
        code: &Code,
        choices: &mut dyn Choices,
        to: Value,
        length: u64,
    ) -> Step<()> {
        self.fill(to, Cell::FRESH, length)?;
        let place = self.memory.access(to, length, Access::Write)?;
        let text = self.texts.pending.take().or_else(|| {
            let form = self.sized_text(code)?;
            self.ask(choices, form, length, length)
        });
        if let Some(text) = text {
            self.memory.receive(place, &text[..text.len().min(length as usize)]);
        }
        Ok(())
    }

    /// A string of the system is arbitrary from the start, unless it has to count as written.
    pub(super) fn fill_string(&mut self, code: &Code, block: BlockId) {
        let fits = |text: &mut Vec<u8>| text.len() as u64 <= self.memory.block(block).size;
        if !code.checks.uninit
            && self.library_calls(code)[0] == "any_string"
            && let Some(text) = self.texts.pending.take_if(fits)
        {
            self.memory.receive(Place { block, offset: 0 }, &text);
        }
    }

    #[cold]
    pub(super) fn log_answer(&mut self, code: &Code, caller: FunctionId, values: &[Slot]) {
        let (callee, value) = (self.frame().function, values.first().map(|&it| self.get(code, it)));
        if let Some(log) = &mut self.log
            && code.function(caller).origin == Origin::User
            && std::mem::take(&mut log.has_asked)
        {
            log.answers.extend(value.map(|value| (callee, value.bits)));
        }
    }
}
