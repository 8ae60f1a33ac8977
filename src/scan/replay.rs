//! Builds the concrete heap of a suspect path, and runs the function on it.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::Sighting;
use super::client::{Client, Item, Step, needs_failure};
use super::explore::{Explorer, Suspect};
use super::outside::Outside;
use super::path::{Origin, Path};
use super::precondition::param_name;
use super::subject::Subject;
use crate::ir::{GlobalId, Program, Type};
use crate::logic::{Choice, Failure, Int, Logic};
use crate::property::{Checks, Kind};
use crate::smt::{Answer, Interval, Model, Oracle, Sort, Symbol, Term};

/// The inputs' blocks are tried at up to these sizes, in turn.
const SIZES: [u32; 2] = [1 << 12, 1 << 24];
/// So many suspects are replayed that are certain, and so many that are not.
const MOST_CERTAIN: usize = 30;
const MOST_UNCERTAIN: usize = 3;

/// The suspects that the interpreter confirms. `program` has the sites of what `logic` is of.
pub fn confirm(
    subject: &Subject,
    logic: &Logic,
    explorer: &mut Explorer,
    mut program: Program,
    is_done: bool,
) -> Vec<Sighting> {
    let suspects = std::mem::take(&mut explorer.suspects);
    let (certain, mut uncertain): (Vec<_>, Vec<_>) =
        suspects.iter().partition(|suspect| explorer.is_certain(suspect, is_done));
    let mut sites = BTreeSet::new();
    uncertain.retain(|suspect| sites.insert(suspect.site));
    let certain = certain.into_iter().take(MOST_CERTAIN).map(|suspect| (suspect, true));
    let uncertain = uncertain.into_iter().take(MOST_UNCERTAIN).map(|suspect| (suspect, false));
    let outside = Outside::add_to(&mut program, false);
    subject.open_callback(&mut program, outside);
    let (mut sightings, mut confirmed) = (Vec::new(), BTreeSet::new());
    for (suspect, is_certain) in certain.chain(uncertain) {
        let model = (!confirmed.contains(&suspect.site))
            .then(|| model(suspect, &mut explorer.worker.oracle));
        let Some(model) = model.flatten() else { continue };
        let (client, mut program) = (client(subject, &suspect.path, &model), program.clone());
        let inputs = crate::solver::inputs(logic, &suspect.path.state, &model);
        // One violation is not to hide the next.
        let checks = Checks { leaks: suspect.failure == Failure::Leak, ..logic.system.checks };
        if let Some(bug) = client.run(&mut program, checks, &inputs)
            && suspect.explains(&bug, &subject.program, logic.system)
        {
            let is_own = match bug.kind {
                Kind::NullDereference => {
                    suspect.path.history.has_complained() || needs_failure(&program, checks, &bug)
                }
                // Whether two buffers overlap, or which is constant, is for the caller to say.
                Kind::OverlappingCopy | Kind::WriteToConstant => suspect.path.blocks.is_empty(),
                Kind::InvalidFree | Kind::MismatchedFree => {
                    suspect.path.blocks.iter().all(|given| Some(given.id) != suspect.block)
                }
                // A path that was not followed may have set the pointer.
                Kind::UninitializedPointer | Kind::InvalidPointer => is_done,
                _ => true,
            };
            let is_certain = is_certain && is_own && !outside.may_excuse(&bug);
            confirmed.extend(is_certain.then_some(suspect.site));
            let (entry, client, callbacks) = (subject.id, Some(client), Default::default());
            sightings.push(Sighting { bug, program, entry, client, callbacks, is_certain });
        }
    }
    sightings
}

/// Values for the path's symbols, with blocks that are small enough to make.
fn model(Suspect { path, failure, .. }: &Suspect, oracle: &mut Oracle) -> Option<Rc<Model>> {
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
            facts.assume(&given.size.within(&Interval::new(1, *limit)));
        }
        if let Answer::Satisfiable(model) = oracle.solve(&facts) { Some(model) } else { None }
    })
}

fn client(subject: &Subject, path: &Path, model: &Model) -> Client {
    let mut client = Client { is_invented: true, ..Client::default() };
    let blocks = make_blocks(&mut client, subject, path, model);
    let args = link(&mut client, subject, path, model, &blocks);
    client.steps.push(Step::Call { function: subject.id, args, result: None });
    client
}

/// A pointer for each given block, which holds the integers that the path has read from it.
fn make_blocks(client: &mut Client, subject: &Subject, path: &Path, model: &Model) -> Vec<Item> {
    let mut blocks = Vec::new();
    for given in &path.blocks {
        let Some(address) = given.address else {
            blocks.push(Item::Global(GlobalId(given.id.index)));
            continue;
        };
        let variable = client.variable(&match path.origins.get(&address) {
            Some(Origin::Param(index)) => param_name(subject.function(), *index),
            _ => "block".into(),
        });
        let (size, allocator) = (model.bits(&given.size, 64) as u64, given.allocator);
        client.steps.push(Step::Block { variable, size, bytes: Vec::new(), allocator });
        blocks.push(Item::Variable(variable, given.prefix));
        // The latest choice comes first, and the earliest read of a byte is the one that counts.
        for choice in path.state.choices.iter() {
            if let Choice::Bytes(id, offset, int) = choice
                && *id == given.id
                && let value @ 1.. = model.bits(&int.term, int.bits)
                && int.term.as_symbol().is_none_or(|it| pointee(path, it, &[]).is_none())
            {
                let (base, offset) = (Item::Variable(variable, 0), model.bits(offset, 64) as u64);
                let value = Item::Int { bits: int.bits.into(), value, signed: int.signed };
                client.steps.push(Step::Store { base, offset, value });
            }
        }
    }
    blocks
}

/// What the input `symbol` points to, if it is a pointer. With no `blocks`, a block is null.
fn pointee(path: &Path, symbol: Symbol, blocks: &[Item]) -> Option<Item> {
    let owners = path.blocks.iter().zip(0..).filter_map(|(given, at)| Some((given.address?, at)));
    let data = owners.chain(path.aliases.iter().copied());
    let data =
        data.map(|(symbol, block)| (symbol, blocks.get(block).cloned().unwrap_or(Item::Null)));
    let callbacks = path.callbacks.iter().map(|(symbol, id)| (*symbol, Item::Function(*id)));
    data.chain(callbacks).find(|pointer| is_equal(path, pointer.0, symbol)).map(|pointer| pointer.1)
}

/// Stores the pointers among `blocks`, and gives the arguments.
fn link(
    client: &mut Client,
    subject: &Subject,
    path: &Path,
    model: &Model,
    blocks: &[Item],
) -> Vec<Item> {
    let function = subject.function();
    let types = function.params.iter().map(|param| function.registers[param.index()].ty);
    let widths: Vec<_> = types.map(|ty: Type| ty.bits(subject.program.pointer_bits)).collect();
    let mut args = vec![Item::Null; widths.len()];
    for (&symbol, origin) in path.origins.iter() {
        match (*origin, pointee(path, symbol, blocks)) {
            (Origin::Field(..) | Origin::Element(..) | Origin::Each(..), None) => {}
            (Origin::Field(..) | Origin::Element(..) | Origin::Each(..), Some(value)) => {
                let Some((block, offset)) = path.read_at(symbol) else { continue };
                let (base, offset) = (blocks[block].clone(), model.bits(&offset, 64) as u64);
                client.steps.push(Step::Store { base, offset, value });
            }
            (Origin::Param(index), Some(pointer)) => args[index] = pointer,
            (Origin::Param(index), None) => {
                let (bits, signed) = (widths[index], matches!(symbol.sort, Sort::Signed(_)));
                let value = model.bits(&Term::symbol(symbol), bits as u8);
                args[index] = Item::Int { bits, value, signed };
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
