//! Output to a stream whose result the program ignores. All that matters then is that its
//! arguments are valid, so a typical `printf` costs a few instructions, or none.

use super::format::Wanted;
use crate::frontend::llvm::{Kind, Opcode, Shape, Value};
use crate::frontend::lower::Lower;
use crate::frontend::lower::emit::builder::int;
use crate::frontend::lower::function::body::Body;
use crate::frontend::models::Model;
use crate::ir::{Effect, Instruction, Operand, Type};

/// What an output function prints.
#[derive(Clone, Copy)]
enum Text {
    Nothing,
    /// The string that is its first argument.
    String,
    /// The format at this index, with the arguments after it.
    Format(usize),
    /// Likewise, in wide characters.
    WideFormat(usize),
    /// The format at this index, with the `va_list` after it.
    FormatWithList(usize),
}

impl<'c> Body<'_, '_, 'c> {
    /// Lowers the call if it is such output, and tells whether it was.
    pub fn ignored_output(&mut self, call: Value<'c>, function: Value<'c>) -> Lower<bool> {
        let (stream, text) = match Model::plain_name(&function.name()) {
            "putchar" => (None, Text::Nothing),
            "putc" | "fputc" => (Some(1), Text::Nothing),
            "puts" => (None, Text::String),
            "fputs" => (Some(1), Text::String),
            "printf" => (None, Text::Format(0)),
            "fprintf" => (Some(0), Text::Format(1)),
            "__printf_chk" => (None, Text::Format(1)),
            "__fprintf_chk" => (Some(0), Text::Format(2)),
            "wprintf" => (None, Text::WideFormat(0)),
            "fwprintf" => (Some(0), Text::WideFormat(1)),
            "vprintf" => (None, Text::FormatWithList(0)),
            "vfprintf" => (Some(0), Text::FormatWithList(1)),
            _ => return Ok(false),
        };
        let arguments = call.arguments();
        let is_pointer =
            |index: usize| arguments.get(index).is_some_and(|a| a.ty().shape() == Shape::Pointer);
        let is_well_typed = stream.is_none_or(is_pointer)
            && match text {
                Text::Nothing => true,
                Text::String => is_pointer(0),
                Text::Format(at) | Text::WideFormat(at) => is_pointer(at),
                Text::FormatWithList(at) => is_pointer(at) && is_pointer(at + 1),
            };
        if !is_well_typed || !call.users().is_empty() || self.program.linker.defines(function) {
            return Ok(false);
        }
        let wanted = match text {
            Text::Format(at) | Text::WideFormat(at) => self.fitting_format(call, function, at)?,
            Text::Nothing | Text::String | Text::FormatWithList(_) => None,
        };
        if matches!(text, Text::WideFormat(_)) && wanted.is_none() {
            return Ok(false);
        }
        if self.program.uses_errno() {
            self.program
                .assumptions
                .insert("output whose result is ignored leaves `errno` alone".into());
        }
        self.print_to(stream.map(|index| arguments[index]))?;
        match text {
            Text::Nothing => {}
            Text::String => self.read_string(arguments[0], None)?,
            Text::Format(at) | Text::WideFormat(at) => self.check_format(call, at, wanted)?,
            Text::FormatWithList(at) => {
                let args = self.concatenate(&arguments[at..at + 2])?;
                self.builder.call(self.program.model("__s2td_check_vformat")?, args, &[]);
            }
        }
        Ok(true)
    }

    /// Checks a stream, which is `stdout` if there is none, and marks it if `ferror` may ask.
    fn print_to(&mut self, stream: Option<Value<'c>>) -> Lower<()> {
        let is_standard = |stream: Value| {
            stream.is(Opcode::LLVMLoad)
                && stream.operand(0).kind() == Kind::Variable
                && ["stdout", "stderr"].contains(&stream.operand(0).name().as_str())
        };
        let is_doubtful = !stream.is_none_or(is_standard);
        if is_doubtful || self.program.linker.mentions("ferror") {
            let stream = match stream {
                Some(stream) => self.scalar(stream)?,
                None => self.program.model("__s2td_stdout")?,
            };
            self.builder.call(self.program.model("__s2td_print_to")?, vec![stream], &[]);
        } else if let Some(stream) = stream {
            let stream = self.scalar(stream)?;
            self.builder.touch(&stream, self.builder.size(1), Effect::Read);
        }
        Ok(())
    }

    /// What the constant format at `at` takes, if the call has such arguments.
    fn fitting_format(
        &mut self,
        call: Value<'c>,
        function: Value<'c>,
        at: usize,
    ) -> Lower<Option<Vec<Wanted>>> {
        let arguments = call.arguments();
        let (format, given) = (self.scalar(arguments[at])?, &arguments[at + 1..]);
        let fits = |(wanted, given): (&Wanted, &Value)| {
            matches!(wanted, Wanted::Integer(_) | Wanted::Double | Wanted::LongDouble)
                || given.ty().shape() == Shape::Pointer
        };
        let wanted = self.format_of(function, &format);
        Ok(wanted.filter(|all| all.len() <= given.len() && all.iter().zip(given).all(fits)))
    }

    fn check_format(
        &mut self,
        call: Value<'c>,
        at: usize,
        wanted: Option<Vec<Wanted>>,
    ) -> Lower<()> {
        let arguments = call.arguments();
        let (format, given) = (self.scalar(arguments[at])?, &arguments[at + 1..]);
        let Some(wanted) = wanted else {
            // The model finds out what is wrong, if anything is.
            let pointer = self.pack_varargs(call, at + 1)?;
            self.builder.call(
                self.program.model("__s2td_check_format")?,
                vec![format, pointer.clone()],
                &[],
            );
            self.builder.push(Instruction::Release { pointer, and_later: false });
            return Ok(());
        };
        for (index, wanted) in wanted.into_iter().enumerate() {
            let limit = match wanted {
                Wanted::Integer(_) | Wanted::Double | Wanted::LongDouble => continue,
                Wanted::String(limit) => {
                    limit.map(|limit| int(self.builder.pointer_bits, limit.into()))
                }
                Wanted::WideString(limit) => {
                    let args = vec![
                        self.scalar(given[index])?,
                        self.builder.size(limit.unwrap_or(u64::MAX)),
                    ];
                    self.builder.call(self.program.model("__s2td_wcsnlen")?, args, &[]);
                    continue;
                }
                // A negative precision means none, and becomes a size that no string reaches.
                Wanted::LimitedString => {
                    let precision = self.scalar(given[index - 1])?;
                    let precision = self.builder.convert(&precision, Type::Int(32));
                    Some(self.builder.resize(&precision, self.builder.word(), true))
                }
            };
            self.read_string(given[index], limit)?;
        }
        Ok(())
    }

    fn read_string(&mut self, string: Value<'c>, limit: Option<Operand>) -> Lower<()> {
        let string = self.scalar(string)?;
        if self.program.constant_string(&string).is_none() {
            let measure = if limit.is_some() { "__s2td_strnlen" } else { "__s2td_strlen" };
            let measure = self.program.model(measure)?;
            self.builder.call(measure, [string].into_iter().chain(limit).collect(), &[]);
        }
        Ok(())
    }
}
