//! The inputs of a run as its source would write them: `Some('a')`, `vec![1, 2]`, `"text"`.

use std::collections::VecDeque;

use super::world::model_name;
use crate::evidence::interpreter::{Bug, Drawn, Exchange};
use crate::frontend::FUZZ_TARGET;
use crate::frontend::mark::{ANY_BYTES, CHARACTER, CHOICE, Mark, SPARE, TRUTH};
use crate::ir::arithmetic::signed;
use crate::ir::{InputKind, Program};

/// A value, and the first input or mark that it is made of.
pub struct Shown<'b> {
    pub first: &'b Drawn,
    pub name: String,
    pub text: String,
}

/// In the order in which they are complete.
pub fn of<'b>(program: &Program, bug: &'b Bug) -> Vec<Shown<'b>> {
    let (fillings, pointer_bits) = (fillings(program, bug).collect(), program.pointer_bits);
    let mut reader = Reader { fillings, pointer_bits, ..Reader::default() };
    for drawn in &bug.drawn {
        match Mark::of(&drawn.kind) {
            Some(mark) => reader.mark(mark, drawn),
            None => reader.input(drawn),
        }
    }
    while !reader.open.is_empty() {
        reader.close();
    }
    reader.done
}

/// The bytes that each call of [`ANY_BYTES`] has written, as far as a run keeps them.
pub fn fillings<'b>(program: &Program, bug: &'b Bug) -> impl Iterator<Item = &'b [u8]> {
    bug.exchanges.iter().filter(|it| model_name(program, it) == ANY_BYTES).map(written)
}

pub fn written(exchange: &Exchange) -> &[u8] {
    exchange.outputs.first().map_or(&[], |output| &output.2)
}

/// The input of a fuzz target, and how long it is. Only the start of a very long one is kept.
pub struct FuzzInput<'b> {
    pub exchange: &'b Exchange,
    pub bytes: &'b [u8],
    pub size: u128,
}

impl<'b> FuzzInput<'b> {
    pub fn of(program: &Program, bug: &'b Bug) -> Option<Self> {
        let exchange =
            bug.exchanges.iter().find(|it| model_name(program, it) == "__s2td_fuzz_size")?;
        let bytes = fillings(program, bug).next().unwrap_or_default();
        Some(FuzzInput { exchange, bytes, size: exchange.result? })
    }

    /// What the fuzzer's binary is to be given.
    pub fn file(&self) -> Result<&'b [u8], String> {
        let too_long = || format!("the input of `{FUZZ_TARGET}` has {} bytes", self.size);
        (self.bytes.len() as u128 == self.size).then_some(self.bytes).ok_or_else(too_long)
    }
}

#[derive(Default)]
struct Reader<'b> {
    open: Vec<Shown<'b>>,
    done: Vec<Shown<'b>>,
    fillings: VecDeque<&'b [u8]>,
    pointer_bits: u32,
    choice: u128,
    /// The capacity that the last vector has beyond its length.
    spare: u128,
    ends_in_value: bool,
}

impl<'b> Reader<'b> {
    fn mark(&mut self, mark: Mark, first: &'b Drawn) {
        match mark {
            Mark::Open(name) => {
                self.value("..");
                self.open.push(Shown { first, name: name.into(), text: String::new() });
                self.ends_in_value = false;
            }
            Mark::Close => self.close(),
            Mark::Text(text) => self.write(text),
            Mark::Element => {
                let is_first = self.open.last().is_none_or(|it| it.text.ends_with(['[', '(']));
                self.write(if is_first { "" } else { ", " });
            }
            Mark::Bytes(ty) => {
                let bytes = self.fillings.pop_front().unwrap_or_default();
                self.write(&elements(ty, bytes, self.pointer_bits));
            }
            Mark::Named(table) => {
                let number = format!("{}=", self.choice);
                self.write(table.split(',').find_map(|it| it.strip_prefix(&number)).unwrap_or("_"));
            }
            Mark::Private(_) | Mark::Bit(_) => {}
        }
    }

    fn write(&mut self, text: &str) {
        let spare = std::mem::take(&mut self.spare);
        if let Some(open) = self.open.last_mut() {
            open.text +=
                &if spare == 0 { String::new() } else { format!("/* room for {spare} more */ ") };
            open.text += text;
        }
        self.ends_in_value = false;
    }

    /// A hand-written `Arbitrary` puts no text between its values.
    fn value(&mut self, text: &str) {
        self.write(&format!("{}{text}", if self.ends_in_value { ", " } else { "" }));
        self.ends_in_value = true;
    }

    fn close(&mut self) {
        // What only holds other values is told by those.
        let tells = |it: &Shown| !it.text.trim_matches(['.', ',', ' ']).is_empty();
        self.done.extend(self.open.pop().filter(tells));
        self.ends_in_value = true;
    }

    fn input(&mut self, drawn: &'b Drawn) {
        let function = match &drawn.kind {
            InputKind::Call { function, .. } => function.as_str(),
            InputKind::Parameter { .. }
            | InputKind::Uninitialized { .. }
            | InputKind::AllocationFails
            | InputKind::Environment => "",
        };
        let is_rust =
            RUST_TYPES.split(' ').any(|ty| function.strip_prefix("s2td_any_") == Some(ty));
        let text = match (function, char::from_u32(drawn.bits as u32)) {
            (CHOICE, _) => return self.choice = drawn.bits,
            (SPARE, _) => return self.spare = drawn.bits,
            (CHARACTER, Some(character)) => format!("{character:?}"),
            (TRUTH, _) => (drawn.bits != 0).to_string(),
            _ => drawn.text(),
        };
        if is_rust && !self.open.is_empty() {
            return self.value(&text);
        }
        let name = if is_rust { Some("any()".into()) } else { name(drawn) };
        self.done.extend(name.map(|name| Shown { first: drawn, name, text }));
    }
}

/// How the names of the inputs of `runtime/rust` end.
const RUST_TYPES: &str = "u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64 truth \
    unicode unsigned upointer";

/// `None` if the value is not worth telling, or is told in another way.
fn name(drawn: &Drawn) -> Option<String> {
    match &drawn.kind {
        InputKind::Call { function, .. } => Some(format!("{function}()")),
        InputKind::Parameter { name, .. } => Some(name.clone()),
        InputKind::Uninitialized { name } => Some(format!("uninitialised {name}")),
        InputKind::AllocationFails => (drawn.bits != 0).then(|| "allocation fails".into()),
        InputKind::Environment => {
            (drawn.bits != 0 && !drawn.in_model).then(|| "the environment".into())
        }
    }
}

/// What stands between the brackets of a list of `ty`, or the literal of a `str`.
fn elements(ty: &str, bytes: &[u8], pointer_bits: u32) -> String {
    let bits = match ty.get(1..) {
        Some("tr") => return format!("{:?}", String::from_utf8_lossy(bytes)),
        Some("size") => pointer_bits,
        digits => digits.and_then(|digits| digits.parse().ok()).unwrap_or(8),
    };
    let number = |bytes: &[u8]| {
        let value = little_endian(bytes);
        match ty {
            "f32" => format!("{:?}", f32::from_bits(value as u32)),
            "f64" => format!("{:?}", f64::from_bits(value as u64)),
            _ if ty.starts_with('i') => signed(value, bits).to_string(),
            _ => value.to_string(),
        }
    };
    let numbers: Vec<_> = bytes.chunks(bits.clamp(8, 128) as usize / 8).map(number).collect();
    let list = match &numbers[..] {
        [first, rest @ ..] if rest.len() > 3 && rest.iter().all(|it| it == first) => {
            format!("{first}; {}", numbers.len())
        }
        _ => numbers.join(", "),
    };
    if ty.is_empty() { format!("/* as bytes */ {list}") } else { list }
}

pub fn little_endian(bytes: &[u8]) -> u128 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u128::from(byte))
}
