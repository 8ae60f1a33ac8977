//! Builds the concrete heap of a suspect path, and runs the function on it.

use std::rc::Rc;
use std::time::Instant;

use super::code::{ALIGNED, Code};
use super::explore::Suspect;
use super::path::{Origin, Path};
use super::precondition::param_name;
use super::subject::Subject;
use crate::evidence::inputs::Inputs;
use crate::evidence::interpreter::{Bug, Fuel, Interpreter, Run};
use crate::ir::{Allocator, GlobalId, Operand, Program, Site, Storage, Type};
use crate::logic::{Choice, Failure, Int, Logic};
use crate::smt::{Answer, Interval, Model, Oracle, Sort, Symbol, Term};

/// The inputs' blocks are tried at up to these sizes, in turn.
const SIZES: [u32; 2] = [1 << 12, 1 << 24];
const FUEL: u64 = 2_000_000;

/// The suspects that have turned out to be bugs.
pub struct Replayer<'a> {
    subject: &'a Subject,
    logic: &'a Logic<'a>,
    deadline: Instant,
    /// The program that `logic` is of, and a start for each replay.
    pub program: Program,
    pub bugs: Vec<Bug>,
    confirmed: Vec<Site>,
}

impl<'a> Replayer<'a> {
    pub fn new(
        subject: &'a Subject,
        logic: &'a Logic<'a>,
        mut program: Program,
        deadline: Instant,
    ) -> Self {
        subject.let_callback_keep(&mut program);
        Replayer { subject, logic, deadline, program, bugs: Vec::new(), confirmed: Vec::new() }
    }

    /// Keeps the bug that `suspect` leads to, if there is one and it is new.
    pub fn judge(&mut self, suspect: &Suspect, oracle: &mut Oracle) {
        let (path, system) = (&suspect.path, self.logic.system);
        if path.forgotten.is_none() && self.confirmed.contains(&suspect.site) {
            return;
        }
        let at = || system.source.describe(suspect.site);
        let splits = (path.input_splits, path.since_failure);
        tracing::debug!("suspect: {} at {}, after {splits:?} splits", suspect.failure, at());
        let model = self.model(suspect, oracle);
        let Some(bug) = model.and_then(|model| self.run(path, &model)) else { return };
        tracing::debug!("the replay finds: {}", bug.message);
        if self.bugs.iter().all(|known| (known.kind, known.site) != (bug.kind, bug.site))
            && suspect.explains(&bug, &self.subject.program, system)
        {
            self.confirmed.push(suspect.site);
            self.bugs.push(bug);
        }
    }

    /// Values for the path's symbols, with blocks that are small enough to make.
    fn model(&self, suspect: &Suspect, oracle: &mut Oracle) -> Option<Rc<Model>> {
        let Suspect { path, failure, .. } = suspect;
        let pointer = Type::Pointer.bytes(self.program.pointer_bits);
        let least = path.forgotten.as_ref().map_or(1, |(_, field)| field.offset + pointer);
        SIZES.iter().find_map(|limit| {
            let mut facts = path.state.facts().clone();
            for block in path.state.form.heap.blocks.values().filter(|block| block.is_heap()) {
                if block.size.constant().is_none() {
                    facts.assume(&block.size.at_most(&Term::int(*limit)));
                }
                // A leak in a run that allocates zero bytes needs a special caller.
                if *failure == Failure::Leak {
                    facts.assume(&block.size.is_nonzero());
                }
            }
            for given in path.blocks.iter().filter(|given| given.address.is_some()) {
                facts.assume(&given.size.within(&Interval::new(least, *limit)));
            }
            if let Answer::Satisfiable(model) = oracle.solve(&facts) { Some(model) } else { None }
        })
    }

    fn run(&mut self, path: &Path, model: &Model) -> Option<Bug> {
        let mut inputs = crate::solver::inputs(self.logic, &path.state, model);
        let mut code = self.subject.caller(&mut self.program);
        let blocks = make_blocks(&mut code, path, model);
        let args = link(&mut code, self.subject, path, model, &blocks, &mut inputs);
        code.start_with(self.subject.id, args);
        let fuel = Fuel { steps: FUEL, deadline: Some(self.deadline) };
        match Interpreter::new(&self.program, self.logic.system.checks)?.replay(&inputs, fuel) {
            Run::Bug(bug) => Some(match &path.forgotten {
                Some((_, field)) => bug.reworded(format!(
                    "the block that `{}` owns is not freed with its struct",
                    field.name
                )),
                None => bug,
            }),
            other @ (Run::Ended | Run::Discarded | Run::Stuck { .. } | Run::OutOfFuel) => {
                tracing::debug!("the replay ends otherwise: {other:?}");
                None
            }
        }
    }
}

/// A pointer for each given block, which holds the integers that the path has read from it.
fn make_blocks(code: &mut Code, path: &Path, model: &Model) -> Vec<Operand> {
    let mut blocks = Vec::new();
    for given in &path.blocks {
        if given.address.is_none() {
            blocks.push(Operand::Global(GlobalId(given.id.index), 0));
            continue;
        }
        let size = code.word(model.bits(&given.size, 64) as u64);
        let (start, _) = code.allocate(size, Storage::Heap(given.allocator), ALIGNED);
        code.keep(start.clone(), Type::Pointer);
        blocks.push(code.offset(start.clone(), given.prefix as i64, None));
        // The latest choice comes first, and the earliest read of a byte is the one that counts.
        for choice in path.state.choices.iter() {
            if let Choice::Bytes(id, offset, int) = choice
                && *id == given.id
            {
                let (width, offset) = (int.bits.into(), model.bits(offset, 64) as u64);
                let value = Operand::Int { bits: width, value: model.bits(&int.term, int.bits) };
                code.store(start.clone(), offset, value, Type::Int(width));
            }
        }
    }
    if let Some((block, field)) = &path.forgotten {
        let (member, _) = code.allocate(code.word(1), Storage::Heap(Allocator::Malloc), ALIGNED);
        code.store(blocks[*block].clone(), field.offset, member, Type::Pointer);
    }
    blocks
}

/// Stores the pointers among `blocks`, and gives the arguments.
fn link(
    code: &mut Code,
    subject: &Subject,
    path: &Path,
    model: &Model,
    blocks: &[Operand],
    inputs: &mut Inputs,
) -> Vec<Operand> {
    let owners = path.blocks.iter().zip(0..).filter_map(|(given, at)| Some((given.address?, at)));
    let data = owners.chain(path.aliases.iter().copied());
    let data = data.map(|(symbol, block)| (symbol, blocks[block].clone()));
    let callbacks = path.callbacks.iter().map(|(symbol, id)| (*symbol, Operand::Function(*id)));
    let pointers: Vec<(Symbol, Operand)> = data.chain(callbacks).collect();
    let function = subject.function();
    let mut args = vec![Operand::Undefined; function.params.len()];
    for (&symbol, origin) in path.origins.iter() {
        let pointer = pointers.iter().find(|pointer| is_equal(path, pointer.0, symbol));
        match (*origin, pointer.map(|pointer| pointer.1.clone())) {
            (Origin::Field(..) | Origin::Element(..), None) => {}
            (Origin::Field(..) | Origin::Element(..), Some(pointer)) => {
                let Some((block, offset)) = path.read_at(symbol) else { continue };
                let offset = model.bits(&offset, 64) as u64;
                code.store(blocks[block].clone(), offset, pointer, Type::Pointer);
            }
            (Origin::Param(index), Some(pointer)) => args[index] = pointer,
            (Origin::Param(index), None) => {
                let ty = function.registers[function.params[index].index()].ty;
                let signed = matches!(symbol.sort, Sort::Signed(_));
                let (value, site) = code.input(ty, &param_name(function, index), signed);
                let width = ty.bits(code.program.pointer_bits) as u8;
                inputs.values.insert(site, vec![model.bits(&Term::symbol(symbol), width)]);
                args[index] = value;
            }
        }
    }
    args
}

/// Whether the path has found two inputs of one width to have the same bits.
fn is_equal(path: &Path, a: Symbol, b: Symbol) -> bool {
    let int =
        |symbol: Symbol| Int::new(Term::symbol(symbol), symbol.sort.bits().unwrap_or(0), true);
    a.sort.bits() == b.sort.bits()
        && path.state.facts().holds(&int(a).equals(&int(b), path.state.facts()))
}
