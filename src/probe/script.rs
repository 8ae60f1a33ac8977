//! What one run of the probe was given, in a form that stays meaningful when it is edited.

use std::collections::BTreeMap;

use crate::evidence::inputs::Form;
use crate::evidence::interpreter::{Request, Role, TextRequest};
use crate::frontend::mark::Mark;
use crate::ir::{InputKind, Site};

/// No list of a script is longer. What a run reads after that is made up anew.
pub const LONGEST_LIST: usize = 1 << 12;

#[derive(Clone, Default)]
pub struct Script {
    pub tracks: BTreeMap<Site, Track>,
    pub texts: BTreeMap<Form, Vec<Vec<u8>>>,
    /// What is read a character at a time.
    pub stream: Vec<u8>,
    /// How many more lines or fields are made up after its own.
    pub more: u32,
}

/// The successive values of one input.
#[derive(Clone)]
pub struct Track {
    pub values: Vec<u128>,
    pub width: u32,
    pub role: Role,
    /// Whether a library model asks for them, and not the program itself.
    pub is_of_system: bool,
}

impl Script {
    pub fn value(&self, request: &Request) -> Option<u128> {
        if is_argument_count(request) {
            return self.length(&[Form::Argument]).map(u128::from);
        }
        let track = self.tracks.get(&request.site).filter(|_| !follows_from_text(request))?;
        let value = *track.values.get(request.index as usize)?;
        Some(match request.role {
            Role::UpTo(limit) => value % (u128::from(limit) + 1),
            _ => value,
        })
    }

    pub fn text(&self, request: &TextRequest) -> Option<&Vec<u8>> {
        self.texts.get(&request.form)?.get(request.index as usize)
    }

    /// The bytes of all its texts.
    pub fn size(&self) -> u64 {
        self.texts.values().flatten().chain([&self.stream]).map(|text| text.len() as u64).sum()
    }

    /// How many texts of these forms it has, if any.
    pub fn length(&self, forms: &[Form]) -> Option<u32> {
        let length: usize = forms.iter().filter_map(|it| self.texts.get(it)).map(Vec::len).sum();
        (length > 0).then_some(length as u32)
    }

    pub fn note_value(&mut self, request: &Request, value: u128) {
        let &Request { site, index, width, role, kind } = request;
        if matches!(role, Role::Character | Role::Letter | Role::Delimiter) {
            append(&mut self.stream, index, || value as u8);
        } else if !follows_from_text(request)
            && !is_argument_count(request)
            && Mark::of(kind).is_none()
        {
            let is_of_system = *kind == InputKind::Environment;
            let new = || Track { values: Vec::new(), width, role, is_of_system };
            append(&mut self.tracks.entry(site).or_insert_with(new).values, index, || value);
        }
    }

    pub fn note_text(&mut self, request: &TextRequest, text: &[u8]) {
        let text = &text[..text.len().min(request.most as usize)];
        append(self.texts.entry(request.form).or_default(), request.index, || text.into());
    }
}

/// A run that is repeated adds nothing.
fn append<T>(list: &mut Vec<T>, index: u32, item: impl FnOnce() -> T) {
    if index as usize == list.len() && list.len() < LONGEST_LIST {
        list.push(item());
    }
}

pub fn is_argument_count(request: &Request) -> bool {
    matches!(request.kind, InputKind::Parameter { name, .. } if name == "argc")
}

fn follows_from_text(request: &Request) -> bool {
    match request.role {
        Role::End | Role::Mismatch | Role::Character | Role::Letter | Role::Delimiter => true,
        Role::Failure | Role::UpTo(_) | Role::Other => false,
    }
}
