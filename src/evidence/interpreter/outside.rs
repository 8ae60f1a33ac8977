//! How a run takes values and texts from outside.

use super::access::Access;
use super::cells::Cell;
use super::code::Code;
use super::exchange::{LONGEST_TEXT, Log, Piece};
use super::halt::Step;
use super::machine::Machine;
use super::memory::Place;
use super::value::{BlockId, Value};
use super::{Choices, Drawn, Request, Role, TextRequest};
use crate::evidence::inputs::Form;
use crate::ir::arithmetic::{signed, truncate};
use crate::ir::{InputKind, Type};

/// Making up a byte of text takes about as long as so many instructions.
const STEPS_A_BYTE: u64 = 1;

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
        if let Role::UpTo(limit) = role
            && let Some((form, least)) = self.measured_text(code)
            && let Some(text) = self.ask(choices, form, least, limit.saturating_add(least))
        {
            _ = self.log.as_mut().map(Log::current);
            let length = text.len() as u64 - least;
            self.texts.pending = Some(text).filter(|text| !text.is_empty());
            return length.into();
        }
        let request = Request { site, index: self.count(counter), width, kind, role };
        let bits = self.realistic(code, role, truncate(choices.value(&request), width));
        let user = code.position(self.user_pc());
        if let Some(log) = &mut self.log {
            let (at, function, kind) = (user.site, user.function, kind.clone());
            let in_model = is_environment && log.current().is_some();
            log.drawn.push(Drawn { site, at, function, kind, ty, width, bits, role, in_model });
            if is_environment {
                self.log_choice(code, role, bits);
            }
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
        let text = self.texts.pending.take();
        let place = self.fill(to, Cell::FRESH, length);
        let place = place.and_then(|()| self.memory.access(to, length, Access::Write));
        let place = place.inspect_err(|_| {
            // It is the text's length that matters, or where it goes.
            let any = || vec![b'1'; length.min(LONGEST_TEXT) as usize];
            self.log_text(code, text.clone().unwrap_or_else(any), length);
        })?;
        let text = text.or_else(|| {
            let form = self.sized_text(code)?;
            self.ask(choices, form, length, length)
        });
        let filling = self.ask(choices, Form::Filling, 0, length);
        // Outside a model, the bytes are shown and reproduced as memory that was never written.
        let text = text.or(filling.filter(|_| !self.library_calls(code)[0].is_empty()));
        self.deliver(code, choices, place, length, text);
        Ok(())
    }

    /// A string of the system is arbitrary from the start, unless it has to count as written.
    pub(super) fn make_lasting(&mut self, code: &Code, choices: &mut dyn Choices, block: BlockId) {
        self.log_block(code, block);
        let length = self.memory.block(block).size.saturating_sub(1);
        if self.library_calls(code)[0] == "any_string" && (!code.checks.uninit || length == 0) {
            let text = self.texts.pending.take();
            self.deliver(code, choices, Place { block, offset: 0 }, length, text);
        }
    }

    /// With no `text`, the `length` fresh bytes at `place` stay to be drawn.
    fn deliver(
        &mut self,
        code: &Code,
        choices: &mut dyn Choices,
        place: Place,
        length: u64,
        text: Option<Vec<u8>>,
    ) {
        if let Some(text) = text {
            self.memory.receive(place, &text[..text.len().min(length as usize)]);
        }
        if let Some(log) = &mut self.log
            && log.current().is_some()
        {
            log.received.push((place.block, place.offset..place.offset + length));
            let bytes = self.memory.peek(place, length, choices);
            self.log_text(code, bytes, length);
        }
    }

    /// Notes the `bytes` that a model has written `length` of, if they are read from somewhere.
    fn log_text(&mut self, code: &Code, mut bytes: Vec<u8>, length: u64) {
        let piece = match self.library_calls(code)[0] {
            "store_integer" => {
                let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte));
                Piece::Number(signed(bits, 8 * length.clamp(1, 16) as u32))
            }
            "store_string" => {
                bytes.truncate(length as usize - 1);
                Piece::Text(bytes)
            }
            "deliver" | "received" | "convert" | "any_string" | "__s2td_write_run" => {
                Piece::Text(bytes)
            }
            _ => return,
        };
        if let Some(exchange) = self.log.as_mut().and_then(Log::current) {
            exchange.pieces.push(piece);
        }
    }
}
