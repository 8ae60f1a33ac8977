//! Checks that a function of the C library stays in the member or the row that it is handed.
//! The models cannot, because a pointer knows only its block.

use super::members::leaves;
use crate::frontend::llvm::{Shape, Value};
use crate::frontend::lower::Lower;
use crate::frontend::lower::c::format::Wanted;
use crate::frontend::lower::emit::builder::{Builder, int};
use crate::frontend::lower::function::body::Body;
use crate::ir::{BinaryOp, Comparison, Operand, Terminator, Type};
use crate::property::Kind;

/// The size of `wchar_t`.
const WIDE: u64 = 4;

/// What a function does with one pointer. Each number is the index of another argument.
#[derive(Clone, Copy)]
enum Role {
    /// Reads a string, up to a limit.
    Reads(Option<Limit>),
    /// Reads a string as far as it equals another, up to a limit; the model named does the same.
    Compares(usize, Option<Limit>, &'static str),
    /// Reads some of a string.
    Searches,
    /// Leaves a string there, within a limit.
    Writes(Option<Limit>),
    /// Likewise, and returns the length that it would have with no limit.
    Prints(Option<Limit>),
    /// May write so many characters.
    Fills(Limit),
    /// May write as many bytes as the product of these.
    Receives(&'static [usize]),
    /// Reads or writes as many bytes, or wide characters, as the product of these.
    Spans(&'static [usize]),
}

/// A number of characters.
#[derive(Clone, Copy)]
enum Limit {
    Argument(usize),
    Constant(u64),
}

/// The roles of a function's arguments, by index.
fn roles(name: &str) -> Vec<(usize, Role)> {
    use Role::*;
    let (at, string) = (Limit::Argument, Reads(None));
    let compares =
        |limit, model| vec![(0, Compares(1, limit, model)), (1, Compares(0, limit, model))];
    match name {
        "strlen" | "strdup" | "strrchr" | "wcslen" | "wcsdup" | "wcsrchr" | "puts" | "fputs"
        | "fputws" | "perror" | "getenv" | "open" | "remove" | "unlink" | "printf" => {
            vec![(0, string)]
        }
        "strstr" | "strspn" | "strcspn" | "strpbrk" | "strtok" | "strtok_r" | "strcoll"
        | "wcsstr" | "fopen" | "rename" | "setenv" | "sscanf" => vec![(0, string), (1, string)],
        "fprintf" | "dprintf" | "asprintf" => vec![(1, string)],
        "strnlen" | "strndup" | "wcsnlen" => vec![(0, Reads(Some(at(1))))],
        "strchr" | "strchrnul" | "wcschr" | "atoi" | "atol" | "atoll" | "atof" | "strtol"
        | "strtoul" | "strtoll" | "strtoull" | "strtod" => vec![(0, Searches)],
        "strcmp" => compares(None, "strncmp"),
        "strncmp" => compares(Some(at(2)), "strncmp"),
        "strcasecmp" => compares(None, "strncasecmp"),
        "strncasecmp" => compares(Some(at(2)), "strncasecmp"),
        "wcscmp" => compares(None, "wcsncmp"),
        "wcsncmp" => compares(Some(at(2)), "wcsncmp"),
        "strcpy" | "stpcpy" | "strcat" | "wcscpy" | "wcscat" => {
            vec![(0, Writes(None)), (1, string)]
        }
        "strncat" | "wcsncat" => vec![(0, Writes(None)), (1, Reads(Some(at(2))))],
        "strlcpy" | "strlcat" => vec![(0, Writes(Some(at(2)))), (1, string)],
        "strncpy" | "stpncpy" | "wcsncpy" => vec![(0, Fills(at(2))), (1, Reads(Some(at(2))))],
        "sprintf" | "vsprintf" => vec![(0, Prints(None)), (1, string)],
        "snprintf" | "vsnprintf" => vec![(0, Prints(Some(at(1)))), (2, string)],
        "swprintf" | "vswprintf" | "strftime" => vec![(0, Writes(Some(at(1))))],
        "fgets" | "fgetws" | "getcwd" | "gethostname" => vec![(0, Fills(at(1)))],
        "fread" => vec![(0, Receives(&[1, 2]))],
        "read" | "pread" | "recv" | "recvfrom" | "readlink" => vec![(1, Receives(&[2]))],
        "memcpy" | "memmove" | "mempcpy" | "bcopy" | "memcmp" | "bcmp" | "wmemcpy" | "wmemmove"
        | "wmemcmp" => vec![(0, Spans(&[2])), (1, Spans(&[2]))],
        "memset" | "wmemset" => vec![(0, Spans(&[2]))],
        "bzero" | "explicit_bzero" => vec![(0, Spans(&[1]))],
        "fwrite" => vec![(0, Spans(&[1, 2]))],
        "write" | "pwrite" | "send" => vec![(1, Spans(&[2]))],
        _ => Vec::new(),
    }
}

/// A pointer into a part, as one call is given it.
pub struct Handed {
    role: Role,
    pointer: Operand,
    /// The characters from there to the end of the part.
    room: Operand,
    limit: Option<Operand>,
    is_wide: bool,
    message: String,
}

impl<'c> Body<'_, '_, 'c> {
    /// Checks what can be told before `call` runs, and gives what [`Self::check_written`] needs.
    pub fn check_handed(&mut self, call: Value<'c>, function: Value<'c>) -> Lower<Vec<Handed>> {
        let is_asked = [Kind::OutOfBounds, Kind::MemberOverrun].map(|k| self.guards_members(k));
        if is_asked == [false; 2] || self.program.linker.defines(function) {
            return Ok(Vec::new());
        }
        let name = function.name();
        let name = name.trim_start_matches("__isoc99_").trim_start_matches("__isoc23_");
        let (mut all, mut written) = (roles(name), Vec::new());
        all.extend(self.roles_in_format(call, name)?);
        for (index, role) in all {
            let Some(handed) = self.hand(call, name, index, role)? else { continue };
            match role {
                Role::Writes(_) | Role::Prints(_) => written.push(handed),
                Role::Reads(_) | Role::Compares(..) | Role::Searches => {
                    self.check_terminated(call, &handed)?;
                }
                Role::Fills(_) | Role::Receives(_) | Role::Spans(_) => {}
            }
        }
        Ok(written)
    }

    pub fn check_written(
        &mut self,
        call: Value<'c>,
        written: &[Handed],
        results: &[Operand],
    ) -> Lower<()> {
        for handed in written {
            let (Role::Prints(_), [length]) = (handed.role, results) else {
                self.check_terminated(call, handed)?;
                continue;
            };
            unless_limited(self.builder, handed, |builder| {
                let length = builder.resize(length, builder.word(), true);
                let fits = builder.less(true, &length, &handed.room);
                builder.require(fits, Kind::OutOfBounds, &handed.message);
            });
        }
        Ok(())
    }

    /// The strings that a constant format prints or scans.
    fn roles_in_format(&mut self, call: Value<'c>, name: &str) -> Lower<Vec<(usize, Role)>> {
        let at = match name {
            "printf" | "scanf" => 0,
            "fprintf" | "dprintf" | "sprintf" | "asprintf" | "fscanf" => 1,
            "snprintf" => 2,
            _ => return Ok(Vec::new()),
        };
        let Some(format) = argument(call, at, Shape::Pointer) else { return Ok(Vec::new()) };
        let format = self.scalar(format)?;
        if name.ends_with("scanf") {
            let sizes = scanned_sizes(&self.program.constant_string(&format).unwrap_or_default());
            let role =
                |(index, size): (_, Option<_>)| Some((index, Role::Fills(Limit::Constant(size?))));
            return Ok((at + 1..).zip(sizes).filter_map(role).collect());
        }
        let role = |(index, wanted)| match wanted {
            Wanted::String(limit) => Some((index, Role::Reads(limit.map(Limit::Constant)))),
            Wanted::LimitedString => Some((index, Role::Reads(Some(Limit::Argument(index - 1))))),
            Wanted::Integer(_) | Wanted::Double | Wanted::LongDouble | Wanted::WideString(_) => {
                None
            }
        };
        let wanted = self.constant_format(&format).unwrap_or_default();
        Ok((at + 1..).zip(wanted).filter_map(role).collect())
    }

    /// Checks an argument as far as sizes alone decide. Gives it back if its contents matter too.
    fn hand(
        &mut self,
        call: Value<'c>,
        name: &str,
        index: usize,
        role: Role,
    ) -> Lower<Option<Handed>> {
        let Some(pointer) = argument(call, index, Shape::Pointer) else { return Ok(None) };
        let is_wide = ["wcs", "wmem", "swprintf", "etws", "utws"].iter().any(|s| name.contains(s));
        let (width, what) = (if is_wide { WIDE } else { 1 }, format!("`{name}`"));
        let limit = match role {
            Role::Receives(factors) | Role::Spans(factors) => {
                let mut path = self.path(pointer)?;
                let Some(length) = self.product(call, factors, width)? else { return Ok(None) };
                self.check_outer_indices(&path)?;
                self.decay(&mut path)?;
                let array = path.array.as_ref().filter(|cursor| !cursor.part.is_row);
                match (role, array) {
                    (Role::Receives(_), Some(cursor)) if self.guards_members(Kind::OutOfBounds) => {
                        self.confine(cursor, &length, Kind::OutOfBounds, &what)?;
                    }
                    _ => self.check_overrun(path, &length, &what)?,
                }
                return Ok(None);
            }
            _ if !self.guards_members(Kind::OutOfBounds) => return Ok(None),
            Role::Searches => None,
            Role::Fills(limit) => Some(limit),
            Role::Reads(limit)
            | Role::Compares(_, limit, _)
            | Role::Writes(limit)
            | Role::Prints(limit) => limit,
        };
        let path = self.string_path(pointer, width)?;
        self.check_outer_indices(&path)?;
        let Some(cursor) = path.array else { return Ok(None) };
        let message = leaves(&cursor, &what);
        let mut room = self.room(&cursor, Kind::OutOfBounds, &message)?;
        if is_wide {
            room = self.builder.with(BinaryOp::UnsignedDiv, &room, WIDE.into());
        }
        let limit = match limit {
            Some(Limit::Argument(index)) => self.product(call, &[index], 1)?,
            Some(Limit::Constant(count)) => Some(self.builder.size(count)),
            None => None,
        };
        if let (Role::Fills(_), Some(count)) = (role, &limit) {
            // `fgets` takes an `int`, and writes nothing if that is negative.
            let exceeds = self.builder.less(name.starts_with("fget"), &room, count);
            let fits = self.builder.with(BinaryOp::Xor, &exceeds, 1);
            self.builder.require(fits, Kind::OutOfBounds, &message);
        }
        Ok(Some(Handed { role, pointer: self.scalar(pointer)?, room, limit, is_wide, message }))
    }

    /// The product of some arguments and `width`, unless the call lacks one.
    fn product(
        &mut self,
        call: Value<'c>,
        factors: &[usize],
        width: u64,
    ) -> Lower<Option<Operand>> {
        let mut product = (width != 1).then(|| self.builder.size(width));
        for &index in factors {
            let Some(&factor) = call.arguments().get(index) else { return Ok(None) };
            let factor = self.scalar(factor)?;
            let factor = self.builder.resize(&factor, self.builder.word(), true);
            product = Some(match product {
                Some(product) => self.builder.binary(BinaryOp::Mul, &product, &factor),
                None => factor,
            });
        }
        Ok(product)
    }

    /// Requires that the function stops before the end of the part.
    fn check_terminated(&mut self, call: Value<'c>, handed: &Handed) -> Lower<()> {
        let Handed { role, pointer, room, message, .. } = handed;
        if let (Some(text), Operand::Int { value, .. }, false) =
            (self.known_text(call, handed)?, room, handed.is_wide)
            && (text.len() as u128) < *value
        {
            return Ok(());
        }
        let measure = self.program.model(if handed.is_wide { "wcsnlen" } else { "strnlen" })?;
        let comparison = match *role {
            Role::Compares(other, _, model)
                if let Some(other) = argument(call, other, Shape::Pointer) =>
            {
                Some((self.program.model(model)?, self.scalar(other)?))
            }
            _ => None,
        };
        unless_limited(self.builder, handed, |builder| {
            let args = vec![pointer.clone(), room.clone()];
            let length = builder.call(measure, args, &[builder.word()]).remove(0);
            let is_endless = builder.compare(Comparison::Equal, &length, room);
            builder.when(is_endless, |builder| {
                let mut stops = int(1, 0);
                if let Some((compare, other)) = comparison {
                    let args = vec![pointer.clone(), other, room.clone()];
                    let order = builder.call(compare, args, &[Type::Int(32)]).remove(0);
                    stops = builder.is_nonzero(&order);
                } else if matches!(role, Role::Searches) {
                    let what = "a search in a member or a row that holds no terminator".into();
                    builder.end(Terminator::Unsupported { what });
                }
                builder.require(stops, Kind::OutOfBounds, message);
            });
        });
        Ok(())
    }

    /// A constant string whose end the function does not pass.
    fn known_text(&mut self, call: Value<'c>, handed: &Handed) -> Lower<Option<Vec<u8>>> {
        let other = match handed.role {
            Role::Compares(other, ..) => other,
            Role::Writes(_) if call.calls("strcpy") || call.calls("stpcpy") => 1,
            _ => return Ok(self.program.constant_string(&handed.pointer)),
        };
        let other = argument(call, other, Shape::Pointer).map(|other| self.scalar(other));
        Ok(other.transpose()?.and_then(|other| self.program.constant_string(&other)))
    }
}

fn argument<'c>(call: Value<'c>, index: usize, shape: Shape<'c>) -> Option<Value<'c>> {
    call.arguments().get(index).copied().filter(|argument| argument.ty().shape() == shape)
}

/// Runs `check` unless the call's own limit keeps it in the part.
fn unless_limited(builder: &mut Builder, handed: &Handed, check: impl FnOnce(&mut Builder)) {
    let may_leave = match &handed.limit {
        Some(limit) => builder.less(false, &handed.room, limit),
        None => int(1, 1),
    };
    builder.when(may_leave, check);
}

/// For each argument of a `scanf` format, the bytes of text that it may get, if a width says.
fn scanned_sizes(mut format: &[u8]) -> Vec<Option<u64>> {
    let mut sizes = Vec::new();
    while let Some(percent) = format.iter().position(|&c| c == b'%') {
        format = &format[percent + 1..];
        let length = format.iter().take_while(|c| b"*0123456789hljztLqm".contains(c)).count();
        let (options, Some((&kind, rest))) = (&format[..length], format[length..].split_first())
        else {
            break;
        };
        format = rest;
        if kind == b'[' {
            // The first character of a set may be a bracket.
            let set = rest.get(1 + usize::from(rest.starts_with(b"^"))..).unwrap_or_default();
            format = set.splitn(2, |&c| c == b']').nth(1).unwrap_or_default();
        }
        let width = str::from_utf8(options).ok().and_then(|text| text.parse::<u32>().ok());
        match kind {
            _ if options.starts_with(b"*") => {}
            b'%' => {}
            b's' | b'[' => sizes.push(width.map(|width| u64::from(width) + 1)),
            b'c' => sizes.push(width.map(u64::from)),
            _ => sizes.push(None),
        }
    }
    sizes
}

#[cfg(test)]
mod tests {
    #[test]
    fn widths_bound_what_is_scanned() {
        let sizes = super::scanned_sizes(b"%d %*s %%%7s %3[^]%] %4c %s %9ms %");
        assert_eq!(sizes, [None, Some(8), Some(4), Some(4), None, None]);
    }
}
