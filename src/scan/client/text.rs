//! A client in C: as the lines of a finding, and as a file.

use std::collections::{BTreeMap, BTreeSet};

use super::{Client, Item, Step};
use crate::ir::arithmetic::signed;
use crate::ir::{Allocator, FunctionId, Program, Type};
use crate::scan::outside::{Behaviour, Callback};
use crate::text::quoted;

/// The function of the file that makes the calls.
pub const ENTRY: &str = "s2td_client";

const BLOCK: &str = "\
void *malloc(__SIZE_TYPE__);
struct _IO_FILE *tmpfile(void);

// Starts with `length` bytes of `text`, and goes on with zeros.
static void *block(__SIZE_TYPE__ size, const char *text, __SIZE_TYPE__ length) {
  char *bytes = malloc(size);
  for (__SIZE_TYPE__ i = 0; i < size; i++)
    bytes[i] = i < length ? text[i] : 0;
  return bytes;
}
";

pub struct Writer<'a> {
    program: &'a Program,
    client: &'a Client,
    callbacks: &'a BTreeMap<FunctionId, Callback>,
    names: Vec<String>,
}

impl<'a> Writer<'a> {
    pub fn new(
        program: &'a Program,
        client: &'a Client,
        callbacks: &'a BTreeMap<FunctionId, Callback>,
    ) -> Self {
        let mut counts = BTreeMap::new();
        let names = client.variables.iter().map(|name| {
            let stem: String =
                name.chars().filter(|c| c.is_ascii_alphabetic() || *c == '_').collect();
            let stem = if stem.is_empty() { "p".into() } else { stem };
            let count = counts.entry(stem.clone()).and_modify(|count| *count += 1).or_insert(1);
            format!("{stem}{count}")
        });
        Writer { program, client, callbacks, names: names.collect() }
    }

    /// All but the stores that make a stream of the model's, where C has its own.
    fn steps(&self) -> impl Iterator<Item = &Step> {
        let is_stream = |own: usize| {
            self.client.steps.iter().any(|step| {
                matches!(step, Step::Block { variable, allocator: Allocator::Stream, .. } if *variable == own)
            })
        };
        self.client.steps.iter().filter(
            move |step| !matches!(step, Step::Store { base: Item::Variable(own, _), .. } if is_stream(*own)),
        )
    }

    /// One statement for each call, with the blocks that only it is given written in place.
    pub fn calls(&self) -> Vec<String> {
        let mut inlined = BTreeMap::new();
        let mut lines = Vec::new();
        for step in self.steps() {
            match step {
                Step::Block { variable, allocator: Allocator::Stream, .. } => {
                    lines.push(format!("{} = tmpfile();", self.names[*variable]));
                }
                Step::Block { variable, size, bytes, .. } => {
                    let contents = contents(*size, bytes);
                    if self.uses(*variable) == 1 {
                        inlined.insert(*variable, contents);
                    } else {
                        lines.push(format!("{} = {contents};", self.names[*variable]));
                    }
                }
                Step::Store { .. } | Step::Call { .. } => {
                    lines.push(self.statement(step, &inlined))
                }
            }
        }
        lines.extend(self.farewell());
        lines
    }

    fn farewell(&self) -> Option<String> {
        self.client.given_up().map(|variable| format!("{} = 0;", self.names[variable]))
    }

    /// The definition of [`ENTRY`]. `None` if it needs something that another file cannot name.
    pub fn file(&self, symbols: &BTreeMap<FunctionId, String>) -> Option<String> {
        let (mut text, mut declared) = (BLOCK.to_owned(), BTreeSet::new());
        for item in self.client.steps.iter().flat_map(items) {
            match item {
                Item::Function(id) if declared.insert(*id) => {
                    text += &callback(&self.item(item, &BTreeMap::new()), self.callbacks.get(id)?);
                }
                Item::Stream(id) => {
                    text += &format!("extern void *{};\n", self.program.globals[id.index()].name);
                }
                Item::Global(_) => return None,
                _ => {}
            }
        }
        let mut body = String::new();
        for step in self.steps() {
            let line = match step {
                Step::Block { variable, allocator: Allocator::Stream, .. } => {
                    format!("{} = tmpfile();", self.names[*variable])
                }
                Step::Block { variable, size, bytes, .. } => {
                    let (name, length) = (&self.names[*variable], bytes.len());
                    format!("{name} = block({size}, {}, {length});", quoted(bytes))
                }
                Step::Store { .. } => self.statement(step, &BTreeMap::new()),
                Step::Call { function, args, result } => {
                    if declared.insert(*function) {
                        text += &self.declaration(*function, args, symbols.get(function)?)?;
                    }
                    self.call(&format!("call{}", function.0), args, *result, &BTreeMap::new())
                        + &format!(" // {}", self.program.functions[function.index()].name)
                }
            };
            body += &format!("  {line}\n");
        }
        body.extend(self.farewell().map(|line| format!("  {line}\n")));
        let variables: String = self.names.iter().map(|name| format!("void *{name};\n")).collect();
        Some(format!("{text}\n{variables}\nvoid {ENTRY}(void) {{\n{body}}}\n"))
    }

    /// It is bound to its symbol by a label, so that no name of the library's is C code here.
    fn declaration(&self, id: FunctionId, args: &[Item], symbol: &str) -> Option<String> {
        let result = match self.program.functions[id.index()].results[..] {
            [Type::Pointer] => "void *",
            _ => "void ",
        };
        let params: Vec<_> = args.iter().map(c_type).collect();
        let params = if params.is_empty() { "void".into() } else { params.join(", ") };
        Some(format!("{result}call{}({params}) __asm__({});\n", id.0, quoted(symbol.as_bytes())))
    }

    fn uses(&self, variable: usize) -> usize {
        let all = self.client.steps.iter().flat_map(items);
        all.map(|item| match *item {
            Item::Variable(index, 0) if index == variable => 1,
            Item::Variable(index, _) | Item::Address(index) if index == variable => 2,
            _ => 0,
        })
        .sum()
    }

    fn statement(&self, step: &Step, inlined: &BTreeMap<usize, String>) -> String {
        match step {
            Step::Block { .. } => String::new(),
            Step::Store { base, offset, value } => {
                let [base, stored] = [base, value].map(|item| self.item(item, inlined));
                let ty = (c_type(value) + " *").replace("* *", "**");
                format!("*({ty})((char *){base} + {offset}) = {stored};")
            }
            Step::Call { function, args, result } => {
                self.call(&self.program.functions[function.index()].name, args, *result, inlined)
            }
        }
    }

    fn call(
        &self,
        name: &str,
        args: &[Item],
        result: Option<usize>,
        inlined: &BTreeMap<usize, String>,
    ) -> String {
        let args: Vec<_> = args.iter().map(|item| self.item(item, inlined)).collect();
        let result = result.map(|variable| format!("{} = ", self.names[variable]));
        format!("{}{name}({});", result.unwrap_or_default(), args.join(", "))
    }

    fn item(&self, item: &Item, inlined: &BTreeMap<usize, String>) -> String {
        match *item {
            Item::Int { bits, value, signed: true } => signed(value, bits).to_string(),
            Item::Int { value, .. } if value >> 63 != 0 => format!("{value}u"),
            Item::Int { value, .. } => value.to_string(),
            Item::Float { value, .. } => format!("{value:?}"),
            Item::Null => "0".into(),
            Item::Variable(index, 0) => inlined.get(&index).unwrap_or(&self.names[index]).clone(),
            Item::Variable(index, offset) => format!("(char *){} + {offset}", self.names[index]),
            Item::Address(index) => format!("&{}", self.names[index]),
            Item::Function(id) => match self.callbacks.keys().position(|known| *known == id) {
                Some(position) => format!("callback{}", position + 1),
                None => self.program.functions[id.index()].name.clone(),
            },
            Item::Global(id) => format!("&{}", self.program.globals[id.index()].name),
            Item::Stream(id) => self.program.globals[id.index()].name.clone(),
        }
    }
}

fn items(step: &Step) -> Vec<&Item> {
    match step {
        Step::Block { .. } => Vec::new(),
        Step::Store { base, value, .. } => vec![base, value],
        Step::Call { args, .. } => args.iter().collect(),
    }
}

fn contents(size: u64, bytes: &[u8]) -> String {
    match size - bytes.len() as u64 {
        _ if bytes.is_empty() && size != 1 => format!("calloc(1, {size})"),
        1 => quoted(bytes),
        _ => format!("(char[{size}]){{{}}}", quoted(bytes)),
    }
}

fn integer(bits: u32) -> &'static str {
    match bits {
        ..=8 => "char",
        9..=16 => "short",
        17..=32 => "int",
        33..=64 => "long long",
        _ => "__int128",
    }
}

fn c_type(item: &Item) -> String {
    match *item {
        Item::Int { bits, signed, .. } => {
            format!("{}{}", if signed { "" } else { "unsigned " }, integer(bits))
        }
        Item::Float { bits: 32, .. } => "float".into(),
        Item::Float { .. } => "double".into(),
        _ => "void *".into(),
    }
}

/// It asks the sanitizer about each pointer, and reads through one that is no longer valid.
fn callback(name: &str, Callback { params, result, behaviour }: &Callback) -> String {
    let declared = (0..).zip(params).map(|(index, (bits, _))| match bits {
        Some(bits) => format!("{} p{index}", integer(*bits)),
        None => format!("volatile unsigned char *p{index}"),
    });
    let pointers = (0..).zip(params).filter(|(_, param)| param.0.is_none());
    let reads = pointers.map(|(index, _)| format!("  if (was_freed(p{index}))\n    *p{index};\n"));
    let answer = match *behaviour {
        _ if result.is_none() => String::new(),
        Behaviour::Returns(value) => format!(" {value}"),
        Behaviour::Orders(left, right) => format!(" *p{left} - *p{right}"),
        Behaviour::Equates(left, right) => format!(" *p{left} == *p{right}"),
        Behaviour::Hashes(key) => format!(" *p{key}"),
    };
    format!(
        "\n__attribute__((weak)) int __asan_address_is_poisoned(const volatile void *);\n\
         #define was_freed(p) (p && __asan_address_is_poisoned && __asan_address_is_poisoned(p))\n\
         static {} {name}({}) {{\n{}  return{answer};\n}}\n",
        result.map_or("void", integer),
        declared.collect::<Vec<_>>().join(", "),
        reads.collect::<String>(),
    )
}
