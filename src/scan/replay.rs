//! Builds the concrete heap of a suspect path, and runs the function on it.

use std::time::Instant;

use super::code::{ALIGNED, Code};
use super::harness::{call_and_stop, let_callback_keep, start_with};
use super::path::{Origin, Path};
use super::precondition::param_name;
use crate::evidence::interpreter::{Bug, Fuel, Run, replay};
use crate::ir::{Allocator, FunctionId, Operand, Program, Storage, Type};
use crate::logic::{Choice, Int, Logic};
use crate::smt::{Answer, Interval, Oracle, Sort, Symbol, Term};

/// The inputs' blocks are tried at up to these sizes, in turn.
const SIZES: [u32; 2] = [1 << 12, 1 << 24];
const FUEL: u64 = 2_000_000;

/// The function under analysis.
pub struct Subject<'a> {
    pub logic: &'a Logic<'a>,
    pub function: FunctionId,
    pub callback: FunctionId,
}

impl Subject<'_> {
    /// The bug that `path` leads to, if it does. A start for it is added to `program`.
    pub fn reproduce(
        &self,
        program: &mut Program,
        path: &Path,
        is_leak: bool,
        oracle: &mut Oracle,
        deadline: Instant,
    ) -> Option<Bug> {
        // A leak in a run that allocates zero bytes needs a special caller.
        let own = || {
            path.state
                .form
                .heap
                .blocks
                .values()
                .filter(|block| block.is_heap())
                .map(|block| &block.size)
        };
        let model = SIZES.iter().find_map(|limit| {
            let mut facts = path.state.facts().clone();
            own()
                .filter(|size| size.constant().is_none())
                .for_each(|size| facts.assume(&size.at_most(&Term::int(*limit))));
            own().filter(|_| is_leak).for_each(|size| facts.assume(&size.is_nonzero()));
            for given in path.blocks.iter().filter(|given| given.address.is_some()) {
                facts.assume(&given.size.within(&Interval::new(
                    path.forgotten.as_ref().map_or(1, |member| member.1.offset + 8),
                    *limit,
                )));
            }
            if let Answer::Satisfiable(model) = oracle.solve(&facts) { Some(model) } else { None }
        })?;
        let mut inputs = crate::solver::inputs(self.logic, &path.state, &model);
        let_callback_keep(program, self.callback);
        let subject = program.functions[self.function.index()].clone();
        let mut code = Code::new(program, "<caller>", subject.site, Vec::new());
        let mut blocks = Vec::new();
        for given in &path.blocks {
            if given.address.is_none() {
                blocks.push(Operand::Global(crate::ir::GlobalId(given.id.index), 0));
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
                    let value = Operand::Int {
                        bits: int.bits.into(),
                        value: model.bits(&int.term, int.bits),
                    };
                    code.store(
                        start.clone(),
                        model.bits(offset, 64) as u64,
                        value,
                        Type::Int(int.bits.into()),
                    );
                }
            }
        }
        if let Some((block, field)) = &path.forgotten {
            let (member, _) =
                code.allocate(code.word(1), Storage::Heap(Allocator::Malloc), ALIGNED);
            code.store(blocks[*block].clone(), field.offset, member, Type::Pointer);
        }
        let owners = path
            .blocks
            .iter()
            .enumerate()
            .filter_map(|(index, given)| Some((given.address?, index)));
        let data = owners
            .chain(path.aliases.iter().copied())
            .map(|(symbol, block)| (symbol, blocks[block].clone()));
        let pointers: Vec<(Symbol, Operand)> = data
            .chain(path.callbacks.iter().map(|(symbol, id)| (*symbol, Operand::Function(*id))))
            .collect();
        let mut args = vec![Operand::Undefined; subject.params.len()];
        for (symbol, origin) in path.origins.iter() {
            let pointer = pointers
                .iter()
                .find(|pointer| is_equal(path, pointer.0, *symbol))
                .map(|pointer| pointer.1.clone());
            match (*origin, pointer) {
                (Origin::Field(block, offset), Some(pointer)) => {
                    code.store(blocks[block].clone(), offset, pointer, Type::Pointer)
                }
                (Origin::Field(..), None) => {}
                (Origin::Param(index), Some(pointer)) => args[index] = pointer,
                (Origin::Param(index), None) => {
                    let (ty, signed) = (
                        subject.registers[subject.params[index].index()].ty,
                        matches!(symbol.sort, Sort::Signed(_)),
                    );
                    let (value, site) = code.input(ty, &param_name(&subject, index), signed);
                    inputs.values.insert(
                        site,
                        vec![
                            model.bits(
                                &Term::symbol(*symbol),
                                symbol.sort.bits().unwrap_or(64) as u8,
                            ),
                        ],
                    );
                    args[index] = value;
                }
            }
        }
        let start = call_and_stop(code, self.function, args);
        start_with(program, start);
        match replay(
            program,
            self.logic.system.checks,
            &inputs,
            Fuel { steps: FUEL, deadline: Some(deadline) },
        ) {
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

/// Whether the path has found two inputs of one width to have the same bits.
fn is_equal(path: &Path, a: Symbol, b: Symbol) -> bool {
    let int =
        |symbol: Symbol| Int::new(Term::symbol(symbol), symbol.sort.bits().unwrap_or(0), true);
    a.sort.bits() == b.sort.bits()
        && path.state.facts().holds(&int(a).equals(&int(b), path.state.facts()))
}
