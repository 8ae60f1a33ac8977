//! The command line, the variables and the files that a run has met, as a user would give them.

use crate::evidence::interpreter::{Bug, Exchange, Handle, Piece};
use crate::ir::Program;

/// These give a stream or a descriptor that has a text of its own.
pub const OPENS_STREAM: [&str; 4] = ["fopen", "freopen", "popen", "tmpfile"];
pub const OPENS_DESCRIPTOR: [&str; 10] = [
    "open", "openat", "creat", "__open_2", "mkstemp", "mkostemp", "mkstemps", "socket", "accept",
    "accept4",
];

/// The call that looked a variable up, its name, and its value if it is set.
pub type Variable<'b> = (&'b Exchange, &'b [u8], Option<&'b [u8]>);

#[derive(Default)]
pub struct World<'b> {
    /// With the call that has made them. Each may go on after a zero.
    pub arguments: Option<(&'b Exchange, Vec<&'b [u8]>)>,
    pub environment: Option<(&'b Exchange, Vec<&'b [u8]>)>,
    pub variables: Vec<Variable<'b>>,
    pub files: Vec<File<'b>>,
}

/// Something that the run has read.
pub struct File<'b> {
    /// The index of the exchange that has opened it. Standard input has none.
    pub opener: Option<usize>,
    pub first_read: &'b Exchange,
    pub text: Vec<u8>,
    /// Whether the text ends in a field, which the next must be kept apart from.
    ends_in_field: bool,
}

pub fn model_name<'p>(program: &'p Program, exchange: &Exchange) -> &'p str {
    &program.functions[exchange.model.index()].name
}

fn texts(exchange: &Exchange) -> Vec<&[u8]> {
    let pieces = exchange.pieces.iter();
    pieces
        .filter_map(|it| if let Piece::Text(text) = it { Some(&text[..]) } else { None })
        .collect()
}

impl<'b> World<'b> {
    pub fn of(program: &Program, bug: &'b Bug) -> World<'b> {
        let mut world = World::default();
        // What each handle reads, the latest last.
        let mut handles = vec![(0, None)];
        for (index, exchange) in bug.exchanges.iter().enumerate() {
            let source = match exchange.handle {
                Handle::StandardInput => Some(None),
                Handle::Other(handle) => handles.iter().rfind(|it| it.0 == handle).map(|it| it.1),
            };
            let opened = exchange.result.filter(|_| exchange.error.is_none());
            match model_name(program, exchange) {
                "__s2td_arguments" => world.arguments = Some((exchange, texts(exchange))),
                "__s2td_environment" => world.environment = Some((exchange, texts(exchange))),
                "getenv" => world.look_up(exchange),
                "fdopen" | "dup" => handles.extend(opened.zip(source)),
                name if OPENS_STREAM.contains(&name) || OPENS_DESCRIPTOR.contains(&name) => {
                    handles.extend(opened.map(|handle| (handle, Some(index))));
                }
                name if name.starts_with("__s2td_start") || name == "setenv" => {}
                name => {
                    if let Some(opener) = source
                        && (name.ends_with("scanf") || !exchange.pieces.is_empty())
                    {
                        world.file(opener, exchange).read(exchange, name.ends_with("scanf"));
                    }
                }
            }
        }
        world
    }

    fn look_up(&mut self, exchange: &'b Exchange) {
        let value = texts(exchange).pop().map(up_to_zero);
        // With no text, a value is one that the program has set or seen before.
        if let Some(name) = &exchange.subject
            && (value.is_some() || exchange.result == Some(0))
            && self.variables.iter().all(|known| known.1 != name)
        {
            self.variables.push((exchange, name, value));
        }
    }

    fn file(&mut self, opener: Option<usize>, first_read: &'b Exchange) -> &mut File<'b> {
        let index = self.files.iter().position(|file| file.opener == opener).unwrap_or_else(|| {
            self.files.push(File { opener, first_read, text: Vec::new(), ends_in_field: false });
            self.files.len() - 1
        });
        &mut self.files[index]
    }

    pub fn text_of(&self, opener: Option<usize>) -> &[u8] {
        self.files.iter().find(|file| file.opener == opener).map_or(&[], |file| &file.text)
    }
}

pub fn up_to_zero(text: &[u8]) -> &[u8] {
    text.split(|&byte| byte == 0).next().unwrap_or_default()
}

impl File<'_> {
    fn read(&mut self, exchange: &Exchange, is_scanned: bool) {
        if let Some(format) = exchange.subject.as_ref().filter(|_| is_scanned) {
            return self.scan(format, exchange);
        }
        for piece in &exchange.pieces {
            match piece {
                Piece::Text(text) => self.push(text, false),
                Piece::Number(number) => {
                    // A stream of C++ has looked at a character, for which the number stands.
                    self.text.pop();
                    self.push(format!("{number} ").as_bytes(), false);
                }
            }
        }
    }

    fn push(&mut self, text: &[u8], is_field: bool) {
        self.text.extend((is_field && self.ends_in_field).then_some(b' '));
        self.text.extend(text);
        self.ends_in_field = is_field;
    }

    /// Adds a text from which `scanf` gets by `format` what it got in the run.
    fn scan(&mut self, mut format: &[u8], exchange: &Exchange) {
        let mut pieces = exchange.pieces.iter();
        while let Some((&first, rest)) = format.split_first() {
            let is_conversion = first == b'%' && !rest.starts_with(b"%");
            if !is_conversion {
                format = &rest[usize::from(first == b'%')..];
                self.push(&[first], false);
                continue;
            }
            let Some(end) = rest.iter().position(|it| !b"*0123456789hljztLqm".contains(it)) else {
                return;
            };
            let kind = rest[end];
            let set =
                rest[end..].iter().skip(2).position(|&byte| byte == b']').filter(|_| kind == b'[');
            format = &rest[end + set.map_or(1, |length| length + 3)..];
            let field = if rest[0] == b'*' {
                Some(b"0".into())
            } else {
                pieces.next().map(|it| field(it, kind))
            };
            let Some(field) = field else {
                // Where a scan stops short of the end, there is something that is no number.
                let has_ended = exchange.result.is_none_or(|result| result as i32 != 0);
                return self
                    .push(if has_ended || b"sc[".contains(&kind) { b"" } else { b"?" }, false);
            };
            // A character or a set skips no white space.
            self.ends_in_field &= !b"c[".contains(&kind);
            self.push(&field, true);
        }
    }
}

/// What the conversion `kind` reads as `piece`.
fn field(piece: &Piece, kind: u8) -> Vec<u8> {
    let sign = |number: i128| if number < 0 { "-" } else { "" };
    match (piece, kind) {
        (Piece::Text(text), b's' | b'c' | b'[') => return text.clone(),
        (Piece::Text(bytes), _) => match (bytes[..].try_into(), bytes[..].try_into()) {
            (Ok(bytes), _) => format!("{:?}", f32::from_le_bytes(bytes)),
            (_, Ok(bytes)) => format!("{:?}", f64::from_le_bytes(bytes)),
            _ => "0".into(),
        },
        (&Piece::Number(number), b'x' | b'X') => {
            format!("{}{:x}", sign(number), number.unsigned_abs())
        }
        (&Piece::Number(number), b'o') => format!("{}{:o}", sign(number), number.unsigned_abs()),
        (Piece::Number(number), _) => number.to_string(),
    }
    .into_bytes()
}
