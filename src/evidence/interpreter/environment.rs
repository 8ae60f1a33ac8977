//! What a choice of a library model stands for, told from the names of the model's open calls.
//!
//! This only helps to choose and to show inputs. The model checks whatever is chosen, so a name
//! that is missing or mistaken here costs no soundness.

use super::code::Code;
use super::errors;
use super::halt::Halt;
use super::machine::Machine;
use crate::evidence::inputs::Form;
use crate::ir::Origin;

/// What a number is chosen for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Whether a request to the system fails.
    Failure,
    /// Whether a stream has no more characters.
    End,
    /// Whether a stream has no more fields to scan.
    Mismatch,
    Character,
    /// A character that is no white space.
    Letter,
    /// The character after a word or a line.
    Delimiter,
    /// From zero to this.
    UpTo(u64),
    Other,
}

/// A text that a run needs.
#[derive(Clone, Copy)]
pub struct TextRequest {
    pub form: Form,
    /// How many of its form came before.
    pub index: u32,
    /// A longer answer is cut, and a shorter one padded with zeros.
    pub least: u64,
    pub most: u64,
}

impl Machine {
    /// The innermost open calls, as far as they are the library's.
    pub(super) fn library_calls<'p>(&self, code: &Code<'p>) -> [&'p str; 3] {
        let mut names = self.open_library_calls(code);
        std::array::from_fn(|_| names.next().unwrap_or_default())
    }

    fn open_library_calls<'p>(&self, code: &Code<'p>) -> impl Iterator<Item = &'p str> {
        let functions = self.frames.iter().rev().map(|frame| code.function(frame.function));
        functions.take_while(|it| it.origin == Origin::Library).map(|it| it.name.as_str())
    }

    /// `bits`, unless they choose an error that the request never gives. A model adds one to them.
    pub(super) fn realistic(&self, code: &Code, role: Role, bits: u128) -> u128 {
        match role {
            Role::UpTo(_)
                if matches!(self.library_calls(code)[1], "system_fails" | "any_result") =>
            {
                errors::possible(self.open_library_calls(code), bits + 1) - 1
            }
            _ => bits,
        }
    }

    fn is_in(&self, code: &Code, name: &str) -> bool {
        self.frames.iter().any(|frame| code.function(frame.function).name == name)
    }

    /// What takes the place of a fault in the current call, if that need not be a violation.
    #[cold]
    pub(super) fn doubt(&self, code: &Code) -> Option<Box<Halt>> {
        let what =
            "a `swprintf` whose limit exceeds its buffer, and whose `%s` may be a wide string";
        (self.library_calls(code)[0] == "require_whole_buffer")
            .then(|| Box::new(Halt::Stuck(what.into())))
    }

    /// Of the choice of `width` bits that the run is about to make.
    pub(super) fn role(&self, code: &Code, width: u32) -> Role {
        match self.library_calls(code) {
            ["system_fails" | "any_result", ..] => Role::Failure,
            ["fgetc" | "peek", ..] if width == 1 => Role::End,
            ["peek", "take_run", _] => Role::Delimiter,
            ["peek", "skip_space", _] => Role::Letter,
            ["fgetc" | "peek", ..] => Role::Character,
            ["vfscanf" | "takes_any_number", ..] => Role::Mismatch,
            ["any_up_to", ..] => {
                self.argument(code, 0, 0).map_or(Role::Other, |it| Role::UpTo(it.bits as u64))
            }
            _ => Role::Other,
        }
    }

    /// The form of the text whose length is about to be chosen, and what the model adds to that.
    pub(super) fn measured_text(&self, code: &Code) -> Option<(Form, u64)> {
        Some(match self.library_calls(code) {
            [_, "available", "fgets" | "getdelim"] => (Form::Line, 0),
            [_, "available", _] | [_, "transferred", "received"] => (Form::Data, 0),
            [_, "__s2td_fuzz_size", _] => (Form::Data, 0),
            [_, "any_string", "__s2td_arguments"] if !self.is_in(code, "__s2td_environment") => {
                (Form::Argument, 0)
            }
            [_, "any_string", _] => (Form::Setting, 0),
            [_, "store_string", _] => (Form::Word, 1),
            [_, "measure_run", _] => (Form::Word, 0),
            _ => return None,
        })
    }

    /// The form of the text that is about to be written, if its length was not open.
    pub(super) fn sized_text(&self, code: &Code) -> Option<Form> {
        match self.library_calls(code)[0] {
            "store_integer" => Some(Form::Number),
            "__s2td_write_text" => Some(Form::Word),
            "convert" => Some(Form::Data),
            _ => None,
        }
    }
}
