//! The variables and blocks of a violating run after each line of its trace.

use std::collections::VecDeque;

use serde::Serialize;

use super::code::Code;
use super::contents::{Contents, Row, Widths};
use super::machine::Machine;
use super::memory::{Class, Memory};
use super::naming::Naming;
use super::value::BlockId;
use super::{Bug, REPLAY_ROOM};
use crate::ir::{Origin, Program, Storage};
use crate::property::Checks;

/// How many blocks and frames one picture shows.
const BLOCKS: usize = 40;
const FRAMES: usize = 4;
/// How many of the newest blocks are considered for a picture, which bounds its cost in a long run.
const CANDIDATES: usize = 10_000;
/// The accesses of so many last instructions tell what the elements of blocks are.
const WATCHED_STEPS: u64 = 20_000;

/// The part of memory that is nearest to the variables.
#[derive(Debug, Serialize)]
pub struct Picture {
    /// Frames, innermost first, then blocks.
    pub shapes: Vec<Shape>,
    /// Live heap blocks that are not shown.
    pub hidden: usize,
}

/// A frame or a block.
#[derive(Debug, Serialize)]
pub struct Shape {
    /// What links call it. Frames have none.
    pub id: Option<u32>,
    pub title: String,
    pub state: State,
    pub rows: Vec<Row>,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    Frame,
    Variable,
    Heap,
    Freed,
    Ended,
}

impl Bug {
    /// One picture for each step of the trace.
    pub fn pictures(&self, program: &Program) -> Vec<Picture> {
        self.last_pictures(program, self.trace.len())
    }

    /// Those of the last `count` steps.
    pub fn last_pictures(&self, program: &Program, count: usize) -> Vec<Picture> {
        let Ok(code) = Code::new(program, Checks::NONE, self.layout) else { return Vec::new() };
        let mut machine = Machine::new(&code, REPLAY_ROOM);
        machine.log = Some(Default::default());
        let mut naming = Naming::new(&code, self.records.clone());
        let (mut pictures, mut widths) = (Vec::new(), Widths::default());
        for step in &self.trace[self.trace.len().saturating_sub(count)..] {
            // The run halts only in the last line, and is then drawn as it stands.
            let unwatched = step.until.min(self.steps.saturating_sub(WATCHED_STEPS));
            let mut goes_on = machine.run(&code, &mut &self.inputs, unwatched).is_ok();
            while goes_on && machine.steps < step.until {
                widths.watch(&code, &machine);
                goes_on = machine.run(&code, &mut &self.inputs, machine.steps + 1).is_ok();
            }
            pictures.push(draw(&code, &machine, &widths, &mut naming));
        }
        pictures
    }
}

fn draw(code: &Code, machine: &Machine, widths: &Widths, naming: &mut Naming) -> Picture {
    let memory = &machine.memory;
    let mut shapes = Vec::new();
    let frames = machine.frames.iter().rev().map(|frame| (frame, code.function(frame.function)));
    for (frame, function) in frames.filter(|(_, f)| f.origin == Origin::User).take(FRAMES) {
        let mut rows = Vec::new();
        for (register, &value) in function.registers.iter().zip(&machine.registers[frame.base..]) {
            if let Some(variable) = &register.variable
                && !value.tag.is_indeterminate()
            {
                let text = naming.value(memory, value, register.ty, variable.signed != Some(false));
                rows.push(Row(variable.name.clone(), text, value.tag.block().map(|id| id.0)));
            }
        }
        shapes.push(Shape {
            id: None,
            title: format!("{}()", function.name),
            state: State::Frame,
            rows,
        });
    }
    let links =
        |shape: &Shape| shape.rows.iter().filter_map(|row| row.2.map(BlockId)).collect::<Vec<_>>();
    let mut pending: VecDeque<BlockId> = shapes.iter().flat_map(links).collect();
    // What no variable leads to comes last, newest first, so that lost blocks are seen too.
    let mut others =
        memory.ids().rev().take(CANDIDATES).filter(|&id| worth_showing(code, memory, id));
    let (mut blocks, mut hidden) = (0, memory.live_heap_blocks);
    while blocks < BLOCKS
        && let Some(id) = pending.pop_front().or_else(|| others.next())
    {
        if shapes.iter().all(|shape| shape.id != Some(id.0)) {
            let mut shape = draw_block(memory, id, widths, naming);
            if is_of_library(code, memory, id) {
                shape.rows.clear();
            }
            pending.extend(links(&shape));
            shapes.push(shape);
            blocks += 1;
            hidden -= usize::from(memory.block(id).is_live_heap());
        }
    }
    Picture { shapes, hidden }
}

fn worth_showing(code: &Code, memory: &Memory, id: BlockId) -> bool {
    let block = memory.block(id);
    let placed = code.program.source.location(block.made).line != 0;
    block.ended.is_none()
        && match block.class {
            Class::Allocated(Storage::Heap(_)) => true,
            Class::Allocated(Storage::Stack) => placed && code.names.contains_key(&block.key.0),
            Class::Global { read_only, .. } => {
                placed && !read_only && !is_of_library(code, memory, id)
            }
            Class::Allocated(Storage::Static) | Class::Function(_) => false,
        }
}

/// What such a variable holds, as `stdin` does, is a model's own affair.
fn is_of_library(code: &Code, memory: &Memory, id: BlockId) -> bool {
    let Class::Global { id, .. } = memory.block(id).class else { return false };
    code.program.globals[id.index()].origin == Origin::Library
}

fn draw_block(memory: &Memory, id: BlockId, widths: &Widths, naming: &mut Naming) -> Shape {
    let block = memory.block(id);
    let state = match (matches!(block.class, Class::Allocated(Storage::Heap(_))), block.ended) {
        (true, None) => State::Heap,
        (true, Some(_)) => State::Freed,
        (false, None) => State::Variable,
        (false, Some(_)) => State::Ended,
    };
    let mut contents = Contents { memory, id, widths, naming };
    let rows = if block.ended.is_none() { contents.rows() } else { Vec::new() };
    let title = format!("{} · {}", naming.block(memory, id), super::access::bytes(block.size));
    Shape { id: Some(id.0), title, state, rows }
}
