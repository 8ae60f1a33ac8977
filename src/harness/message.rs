//! The message of a Rust panic, with the values of the run.
//!
//! Formatting would cost every proof dearly, so a program that is verified has none. For a bug it is
//! lowered again with formatting, and that program is given the same answers in the same order.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Subject;
use crate::evidence::inputs::Inputs;
use crate::evidence::interpreter::{Bug, Choices, Interpreter, Request, Run, TextRequest};
use crate::frontend::{self, mark::Mark};
use crate::ir::{InputKind, Program, Site};
use crate::property::{Checks, Kind};

/// What formatting may take, in instructions and in bytes of our own memory.
const FUEL: u64 = 2_000_000;
const ROOM: usize = 256 << 20;

/// `None` if the bug's own message says all there is, or no better one can be had.
pub fn of_panic(subject: &Subject, bug: &Bug) -> Option<String> {
    let text = bug.message.strip_prefix("panic: ").filter(|_| bug.kind == Kind::Assertion)?;
    let is_partial = text.starts_with('`') || text.ends_with("`Err` value");
    let mut files = subject.loaded.program.source.files.iter();
    if !is_partial || !files.any(|file| file.name.ends_with(".rs")) {
        return None;
    }
    let telling = frontend::load_telling_panics(subject.units, subject.request).ok()?;
    let (checks, steps) = (Checks { leaks: false, ..subject.request.checks }, bug.steps + FUEL);
    let mut echo = Echo::new(&bug.inputs);
    echo.fails(&subject.loaded.program, checks, steps)?;
    echo.is_replay = true;
    echo.fails(&telling.program, checks, steps)?;
    let bytes =
        echo.bits.chunks(8).map(|bits| bits.iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit)));
    let message = String::from_utf8_lossy(&bytes.collect::<Vec<_>>()).into_owned();
    let lines: Vec<_> = message.lines().map(str::trim).collect();
    let is_whole = echo.is_faithful && echo.asked.is_empty() && !lines.is_empty();
    is_whole.then(|| format!("panic: {}", lines.join("; ")))
}

enum Question {
    Value(InputKind, u128),
    /// The block's site in the first program.
    Byte(Site),
}

/// Notes what a run asks, and then gives the answers to a run of another lowering.
struct Echo<'a> {
    inputs: &'a Inputs,
    is_replay: bool,
    asked: VecDeque<Question>,
    /// The first program's site for each of the second's that has allocated input.
    sites: FxHashMap<Site, Site>,
    is_faithful: bool,
    bits: Vec<bool>,
}

impl<'a> Echo<'a> {
    fn new(inputs: &'a Inputs) -> Self {
        let (asked, sites, bits) = Default::default();
        Echo { inputs, is_replay: false, asked, sites, is_faithful: true, bits }
    }

    fn fails(&mut self, program: &Program, checks: Checks, steps: u64) -> Option<()> {
        let interpreter = Interpreter::new(program, checks)?;
        let mut execution = interpreter.start(ROOM);
        interpreter.advance(&mut execution, self, steps);
        matches!(interpreter.judge(&execution), Run::Bug(_)).then_some(())
    }
}

impl Choices for Echo<'_> {
    fn value(&mut self, request: &Request) -> u128 {
        if let Some(Mark::Bit(bit)) = Mark::of(request.kind) {
            self.bits.push(bit);
            return 0;
        }
        // Which of these are left after simplification differs.
        let is_unset = matches!(request.kind, InputKind::Uninitialized { .. });
        if !self.is_replay {
            let value = self.inputs.value(request);
            self.is_faithful &= !is_unset || value == 0;
            self.asked.extend((!is_unset).then(|| Question::Value(request.kind.clone(), value)));
            return value;
        }
        match (!is_unset).then(|| self.asked.pop_front()) {
            None => 0,
            Some(Some(Question::Value(kind, value))) if kind == *request.kind => value,
            Some(_) => {
                self.is_faithful = false;
                0
            }
        }
    }

    fn byte(&mut self, (site, count, offset): (Site, u32, u64)) -> Option<u8> {
        if !self.is_replay {
            self.asked.push_back(Question::Byte(site));
            return self.inputs.byte((site, count, offset));
        }
        match self.asked.pop_front() {
            Some(Question::Byte(first)) => _ = self.sites.insert(site, first),
            Some(Question::Value(..)) => self.is_faithful = false,
            // The message reads what the run has not.
            None => {}
        }
        let Some(&first) = self.sites.get(&site) else {
            self.is_faithful &= self.inputs.bytes.values().all(|&byte| byte == 0);
            return None;
        };
        self.inputs.byte((first, count, offset))
    }

    fn text(&mut self, request: &TextRequest) -> Option<Vec<u8>> {
        self.inputs.text(request)
    }
}
