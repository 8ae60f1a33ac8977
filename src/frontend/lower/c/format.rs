//! Constant formats of the `printf` family, and the types of their arguments. The models cannot
//! check those, because packed arguments have none.

use crate::frontend::llvm::{Shape, Value};
use crate::frontend::lower::function::body::Body;
use crate::frontend::lower::{Lower, unsupported};
use crate::ir::Operand;

/// What a conversion takes from the arguments.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Wanted {
    /// An integer or a pointer of so many bits.
    Integer(u32),
    Double,
    LongDouble,
    /// A string, of which at most so many bytes are read.
    String(Option<u64>),
    /// A string whose limit is the argument before it.
    LimitedString,
    /// A wide string, of which at most so many characters are read.
    WideString(Option<u64>),
}

impl<'c> Body<'_, '_, 'c> {
    /// Refuses a call with an argument that is not passed where its conversion looks for it.
    pub fn check_format_types(&mut self, call: Value<'c>, function: Value<'c>) -> Lower<()> {
        self.use_arguments(call, function)?;
        let at = match function.name().as_str() {
            "printf" | "wprintf" | "warn" | "warnx" => 0,
            "fprintf" | "dprintf" | "sprintf" | "asprintf" | "fwprintf" | "err" | "errx"
            | "syslog" | "__printf_chk" => 1,
            "snprintf" | "swprintf" | "error" | "__fprintf_chk" => 2,
            "__sprintf_chk" => 3,
            "__snprintf_chk" => 4,
            _ => return Ok(()),
        };
        let arguments = call.arguments();
        let format = arguments.get(at).filter(|format| format.ty().shape() == Shape::Pointer);
        let Some(&format) = format.filter(|_| !self.program.linker.defines(function)) else {
            return Ok(());
        };
        let (format, word) = (self.scalar(format)?, self.builder.pointer_bits);
        let wanted = self.format_of(function, &format).unwrap_or_default();
        for (wanted, index) in wanted.into_iter().zip(at + 1..arguments.len()) {
            let given = match arguments[index].ty().shape() {
                Shape::Pointer if call.pointee(index, "byval").is_none() => Shape::Int(word),
                shape => shape,
            };
            let wanted = match wanted {
                Wanted::Integer(bits) => Shape::Int(bits),
                Wanted::String(_) | Wanted::LimitedString | Wanted::WideString(_) => {
                    Shape::Int(word)
                }
                Wanted::Double => Shape::Float(64),
                Wanted::LongDouble if given == Shape::Float(128) => given,
                Wanted::LongDouble => Shape::Float(80),
            };
            if given == wanted {
                continue;
            }
            if !matches!((given, wanted), (Shape::Int(a), Shape::Int(b)) if a.max(b) <= word) {
                let (number, name) = (index + 1, function.name());
                return unsupported(format!(
                    "argument {number} of `{name}`, whose type is not the one that its format names"
                ));
            }
            let assumption = "an integer of the wrong width for its `printf` conversion takes up \
                              one word, like the right one";
            self.program.assumptions.insert(assumption.into());
        }
        Ok(())
    }

    /// Like [`Self::constant_format`], for a function whose format may be wide.
    pub fn format_of(&self, function: Value<'c>, format: &Operand) -> Option<Vec<Wanted>> {
        match function.name().ends_with("wprintf") {
            true => parse(&self.program.constant_wide_string(format)?, self.builder.pointer_bits),
            false => self.constant_format(format),
        }
    }

    /// The arguments that `format` takes, if it is a constant that needs no model.
    pub fn constant_format(&self, format: &Operand) -> Option<Vec<Wanted>> {
        parse(&self.program.constant_string(format)?, self.builder.pointer_bits)
    }
}

/// The arguments that a format takes, unless it has a conversion that only the model handles.
fn parse(mut format: &[u8], word: u32) -> Option<Vec<Wanted>> {
    fn take<'f>(format: &mut &'f [u8], set: &[u8]) -> &'f [u8] {
        let (taken, rest) = format.split_at(format.iter().take_while(|c| set.contains(c)).count());
        *format = rest;
        taken
    }
    let mut wanted = Vec::new();
    while let Some(percent) = format.iter().position(|&c| c == b'%') {
        format = &format[percent + 1..];
        take(&mut format, b"-+ #0'");
        if take(&mut format, b"0123456789*") == b"*" {
            wanted.push(Wanted::Integer(32));
        }
        let string = match take(&mut format, b".0123456789*") {
            b"" => Wanted::String(None),
            b"." => Wanted::String(Some(0)),
            b".*" => {
                wanted.push(Wanted::Integer(32));
                Wanted::LimitedString
            }
            precision => Wanted::String(Some(
                str::from_utf8(&precision[1..]).ok()?.parse::<u32>().ok()?.into(),
            )),
        };
        let modifier = take(&mut format, b"hljztLq");
        let kind = format.split_off_first()?;
        let (is_integer, is_float) = (b"diouxX".contains(kind), b"aAeEfFgG".contains(kind));
        wanted.push(match (kind, modifier) {
            (b'%' | b'm', _) => continue,
            (b's', b"") => string,
            (b's', b"l") | (b'S', b"") if let Wanted::String(limit) = string => {
                Wanted::WideString(limit)
            }
            (b'c', b"" | b"l") => Wanted::Integer(32),
            (b'p', _) => Wanted::Integer(word),
            (_, b"" | b"h" | b"hh") if is_integer => Wanted::Integer(32),
            (_, b"l" | b"z" | b"t") if is_integer => Wanted::Integer(word),
            (_, b"ll" | b"j" | b"L" | b"q") if is_integer => Wanted::Integer(64),
            (_, b"" | b"l") if is_float => Wanted::Double,
            (_, b"L" | b"ll" | b"q") if is_float => Wanted::LongDouble,
            _ => return None,
        });
    }
    Some(wanted)
}

#[cfg(test)]
mod tests {
    use super::Wanted::*;
    use super::parse;

    #[test]
    fn formats_name_their_arguments() {
        assert_eq!(parse(b"100%% plain", 32), Some(vec![]));
        assert_eq!(
            parse(b"%-08llx %s %.3s %.s", 32),
            Some(vec![Integer(64), String(None), String(Some(3)), String(Some(0))])
        );
        assert_eq!(parse(b"%*.*s", 64), Some(vec![Integer(32), Integer(32), LimitedString]));
        assert_eq!(parse(b"%zu %lf %Lg", 32), Some(vec![Integer(32), Double, LongDouble]));
        assert_eq!(parse(b"%ls %m %.2S", 64), Some(vec![WideString(None), WideString(Some(2))]));
        for unusual in ["%", "%n", "%.*ls", "%2$d", "%.*5s", "%hf"] {
            assert_eq!(parse(unusual.as_bytes(), 64), None, "{unusual}");
        }
    }
}
