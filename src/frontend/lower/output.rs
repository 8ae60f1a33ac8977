//! Output to a stream whose result the program ignores. All that matters then is that its
//! arguments are valid, so a typical `printf` costs a few instructions, or none.

use super::Lower;
use super::body::Body;
use super::builder::int;
use crate::frontend::llvm::{Shape, Value};
use crate::ir::{Instruction, Operand, Type};

/// What an output function prints.
#[derive(Clone, Copy)]
enum Text {
    Nothing,
    /// The string that is its first argument.
    String,
    /// The format at this index, with the arguments after it.
    Format(usize),
    /// The format at this index, with the `va_list` after it.
    FormatWithList(usize),
}

/// What a conversion takes from the arguments.
#[derive(Clone, Copy, PartialEq, Debug)]
enum Wanted {
    Number,
    /// A string, of which at most so many bytes are read.
    String(Option<u64>),
    /// A string whose limit is the argument before it.
    LimitedString,
}

impl<'c> Body<'_, '_, 'c> {
    /// Lowers the call if it is such output, and tells whether it was.
    pub(super) fn ignored_output(&mut self, call: Value<'c>, function: Value<'c>) -> Lower<bool> {
        let (stream, text) = match function.name().as_str() {
            "putchar" => (None, Text::Nothing),
            "putc" | "fputc" => (Some(1), Text::Nothing),
            "puts" => (None, Text::String),
            "fputs" => (Some(1), Text::String),
            "printf" => (None, Text::Format(0)),
            "fprintf" => (Some(0), Text::Format(1)),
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
                Text::Format(at) => is_pointer(at),
                Text::FormatWithList(at) => is_pointer(at) && is_pointer(at + 1),
            };
        if !is_well_typed || !call.users().is_empty() || self.program.linker.defines(function) {
            return Ok(false);
        }
        if self.program.uses_errno() {
            self.program
                .assumptions
                .insert("output whose result is ignored leaves `errno` alone".into());
        }
        if let Some(stream) = stream {
            let stream = self.scalar(arguments[stream])?;
            self.builder.touch(&stream, self.builder.size(1), false);
        }
        match text {
            Text::Nothing => {}
            Text::String => self.read_string(arguments[0], None)?,
            Text::Format(at) => self.check_format(call, at)?,
            Text::FormatWithList(at) => {
                let args = self.concatenate(&arguments[at..at + 2])?;
                self.builder.call(self.program.model("__s2td_check_vformat")?, args, &[]);
            }
        }
        Ok(true)
    }

    fn check_format(&mut self, call: Value<'c>, at: usize) -> Lower<()> {
        let arguments = call.arguments();
        let (format, given) = (self.scalar(arguments[at])?, &arguments[at + 1..]);
        let fits = |(wanted, given): (&Wanted, &Value)| match given.ty().shape() {
            Shape::Pointer => true,
            Shape::Int(_) | Shape::Float(_) => *wanted == Wanted::Number,
            Shape::Void
            | Shape::Struct
            | Shape::Array(..)
            | Shape::Vector(..)
            | Shape::Function
            | Shape::Exotic => false,
        };
        let wanted = self.program.constant_string(&format).and_then(|format| parse(&format));
        let Some(wanted) =
            wanted.filter(|all| all.len() <= given.len() && all.iter().zip(given).all(fits))
        else {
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
                Wanted::Number => continue,
                Wanted::String(limit) => {
                    limit.map(|limit| int(self.builder.pointer_bits, limit.into()))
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
            let measure = self.program.model(if limit.is_some() { "strnlen" } else { "strlen" })?;
            self.builder.call(measure, [string].into_iter().chain(limit).collect(), &[]);
        }
        Ok(())
    }
}

/// The arguments that a format takes, unless it has a conversion that only the model handles.
fn parse(mut format: &[u8]) -> Option<Vec<Wanted>> {
    fn take<'f>(format: &mut &'f [u8], set: &[u8]) -> &'f [u8] {
        let (taken, rest) = format.split_at(format.iter().take_while(|c| set.contains(c)).count());
        *format = rest;
        taken
    }
    let mut wanted = Vec::new();
    while let Some(percent) = format.iter().position(|&c| c == b'%') {
        format = &format[percent + 1..];
        take(&mut format, b"-+ #0");
        if take(&mut format, b"0123456789*") == b"*" {
            wanted.push(Wanted::Number);
        }
        let string = match take(&mut format, b".0123456789*") {
            b"" => Wanted::String(None),
            b"." => Wanted::String(Some(0)),
            b".*" => {
                wanted.push(Wanted::Number);
                Wanted::LimitedString
            }
            precision => Wanted::String(Some(
                str::from_utf8(&precision[1..]).ok()?.parse::<u32>().ok()?.into(),
            )),
        };
        let modifier = take(&mut format, b"hljztLq");
        match format.split_off_first()? {
            b'%' => {}
            b's' if modifier.is_empty() => wanted.push(string),
            kind if b"diouxXcpaAeEfFgG".contains(kind) => wanted.push(Wanted::Number),
            _ => return None,
        }
    }
    Some(wanted)
}

#[cfg(test)]
mod tests {
    use super::Wanted::*;
    use super::parse;

    #[test]
    fn formats_name_their_arguments() {
        assert_eq!(parse(b"100%% plain"), Some(vec![]));
        assert_eq!(
            parse(b"%-08llx %s %.3s %.s"),
            Some(vec![Number, String(None), String(Some(3)), String(Some(0))])
        );
        assert_eq!(parse(b"%*.*s"), Some(vec![Number, Number, LimitedString]));
        for unusual in ["%", "%n", "%ls", "%2$d", "%.*5s"] {
            assert_eq!(parse(unusual.as_bytes()), None, "{unusual}");
        }
    }
}
