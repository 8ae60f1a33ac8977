//! What the system, the allocator and the code outside the library answer during one run.

use fastrand::Rng;

use super::script::Call;
use crate::evidence::inputs::{Form, Inputs};
use crate::evidence::interpreter::{BlockId, Choices, Request, Role, TextRequest};
use crate::ir::{InputKind, Site};

pub struct Answers {
    /// The site of the client's own blocks, and that of the choice whether an outsider reads.
    client: Site,
    reads: Site,
    /// Kept only if the run is to be replayed.
    pub record: Option<Inputs>,
    pub outsider_reads: bool,
    /// The newest block of the client's in which the call has read what nothing has written.
    pub read_fresh: Option<BlockId>,
    pub call: Progress,
}

/// Of the call that is running.
#[derive(Default)]
pub struct Progress {
    failing: Option<u32>,
    pub allocations: u32,
    pub has_failed: bool,
    /// Whether it has wanted input, and any other answer.
    pub has_read: bool,
    pub has_asked: bool,
    /// What is left of its input, last first.
    input: Vec<u8>,
    luck: Option<Rng>,
}

impl Answers {
    pub fn new(client: Site, reads: Site, is_recorded: bool) -> Answers {
        let (record, call) = (is_recorded.then(Inputs::default), Progress::default());
        Answers { client, reads, record, outsider_reads: false, read_fresh: None, call }
    }

    pub fn begin(&mut self, call: &Call) {
        self.read_fresh = None;
        self.call = Progress {
            failing: call.failing,
            input: call.input.iter().rev().copied().collect(),
            luck: (call.luck != 0).then(|| Rng::with_seed(call.luck.into())),
            ..Progress::default()
        };
    }
}

impl Progress {
    fn answer(&mut self, request: &Request) -> u128 {
        if *request.kind == InputKind::AllocationFails {
            let fails = self.failing == Some(self.allocations);
            self.allocations += 1;
            self.has_failed |= fails;
            return fails.into();
        }
        self.has_read |= matches!(request.role, Role::End | Role::Character | Role::Mismatch);
        match request.role {
            Role::End | Role::Mismatch => self.input.is_empty().into(),
            Role::Character => self.input.pop().unwrap_or(b'\n').into(),
            Role::Letter => self.input.pop().filter(u8::is_ascii_graphic).unwrap_or(b'a').into(),
            Role::Delimiter => b'\n'.into(),
            Role::UpTo(limit) if limit < 1 << 12 => limit.into(),
            _ if matches!(request.kind, InputKind::Uninitialized { .. }) => 0,
            _ => {
                self.has_asked = true;
                self.luck.as_mut().is_some_and(|luck| luck.u8(..3) == 0).into()
            }
        }
    }

    fn text(&mut self, request: &TextRequest) -> Vec<u8> {
        self.has_read = true;
        let mut text = Vec::new();
        while (text.len() as u64) < request.most
            && (request.form != Form::Line || text.last() != Some(&b'\n'))
            && let Some(byte) = self.input.pop()
        {
            text.push(byte);
        }
        if matches!(request.form, Form::Argument | Form::Setting | Form::Word) {
            text.retain(u8::is_ascii_graphic);
            text.resize(text.len().max(request.least.min(1 << 12) as usize), b'a');
        }
        text
    }
}

impl Choices for Answers {
    fn value(&mut self, request: &Request) -> u128 {
        let value = match request.site == self.reads {
            true => std::mem::take(&mut self.outsider_reads).into(),
            false => self.call.answer(request),
        };
        if let Some(record) = &mut self.record {
            record.values.entry(request.site).or_default().push(value);
        }
        value
    }

    fn byte(&mut self, key: (Site, u32, u64)) -> Option<u8> {
        self.read_fresh = self.read_fresh.max((key.0 == self.client).then_some(BlockId(key.1)));
        (key.0 == self.client).then_some(0)
    }

    fn text(&mut self, request: &TextRequest) -> Option<Vec<u8>> {
        let text = Some(self.call.text(request));
        if let Some(record) = &mut self.record {
            record.texts.entry(request.form).or_default().push(text.clone());
        }
        text
    }
}
