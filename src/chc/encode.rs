//! Turns the core program into predicates: one for each piece of a block between calls.

use std::collections::{BTreeMap, BTreeSet};

use super::holders::{held_on_entry, hold, holders};
use super::scope::Scope;
use super::temporaries::Temporaries;
use super::{Atom, Function, Instance, Predicate, PredicateId, Role, System, Tail};
use crate::ir::graph::{CallGraph, Loops};
use crate::ir::liveness::{Liveness, step_back};
use crate::ir::{
    self, Expression, FunctionId, InputKind, Operand, Origin, Program, Reg, Terminator,
};
use crate::property::Checks;
use crate::smt::{Big, Sort, Term};

pub fn encode(program: &Program, checks: Checks) -> System {
    let (calls, globals) = (CallGraph::of(program), super::unwritten::globals(program));
    let (cycles, branchy) = (calls.cycles(), super::weight::branchy(program));
    let (mut predicates, mut functions) = (Vec::<Predicate>::new(), Vec::new());
    for (index, function) in program.functions.iter().enumerate() {
        let (id, entry) = (FunctionId(index as u32), PredicateId(predicates.len() as u32));
        predicates.extend(Encoder::new(program, id, entry, checks).predicates());
        let recursive = cycles.contains_key(&id);
        let loops = predicates[entry.index()..].iter().any(|it| it.role == Role::Loop);
        let is_heavy = function.origin == Origin::User && (loops || branchy[index]);
        let named = if recursive || is_heavy { calls.globals(id) } else { BTreeSet::new() };
        let footprint =
            named.into_iter().filter(|global| !globals[global.index()].read_only).collect();
        functions.push(Function {
            entry,
            results: function.results.clone(),
            origin: function.origin,
            is_heavy,
            is_maker: function.name == crate::ir::Function::MAKER,
            recursive,
            iterative: recursive,
            footprint,
        });
    }
    super::tail_calls::mark(&mut predicates, &mut functions, &cycles);
    System {
        pointer_bits: program.pointer_bits,
        checks,
        memory_limit: program.memory_limit,
        constants: constants(&predicates, program),
        predicates,
        functions,
        globals,
        start: program.start,
        source: program.source.clone(),
    }
}

fn constants(predicates: &[Predicate], program: &Program) -> Vec<Big> {
    let mut found = BTreeSet::from([Big::ZERO]);
    let walked = program.globals.iter().filter(|global| global.size > 8 || global.read_only);
    found.extend(walked.map(|global| Big::from(global.size)));
    for (atom, _) in predicates.iter().flat_map(|predicate| &predicate.atoms) {
        if matches!(
            atom,
            Atom::Assign { value: Expression::Compare { .. }, .. } | Atom::Allocate { .. }
        ) {
            for operand in atom.operands() {
                if let Operand::Int { bits, value } = operand {
                    found.extend(
                        Term::int(*value).wrap(Sort::machine(*bits, true)).constant().cloned(),
                    );
                }
            }
        }
    }
    found.into_iter().collect()
}

/// The instructions of a block from its start or a call up to the next call or its end.
struct Piece {
    block: usize,
    start: usize,
    params: Vec<Reg>,
    live: BTreeSet<Reg>,
}

struct Encoder<'a> {
    id: FunctionId,
    function: &'a ir::Function,
    program: &'a Program,
    first: PredicateId,
    loops: Loops,
    liveness: Liveness,
    holders: BTreeSet<Reg>,
    flags: Vec<bool>,
    temporaries: Temporaries,
    pieces: Vec<Piece>,
    /// For each reachable block, the index of its first piece and its rank.
    places: BTreeMap<usize, (usize, u32)>,
    entries: Vec<u32>,
}

impl<'a> Encoder<'a> {
    fn new(program: &'a Program, id: FunctionId, first: PredicateId, checks: Checks) -> Self {
        let function = &program.functions[id.index()];
        let (loops, liveness) = (Loops::of(function), Liveness::of(function));
        let holders =
            if checks.leaks { holders(function, program.pointer_bits) } else { BTreeSet::new() };
        let held = held_on_entry(function, &holders);
        let (mut pieces, mut places, mut entries) =
            (Vec::new(), BTreeMap::new(), vec![0; function.blocks.len()]);
        let mut rank = 0;
        for &index in &loops.order {
            let block = &function.blocks[index];
            block.terminator.0.successors().iter().for_each(|next| entries[next.index()] += 1);
            let mut live = liveness.before(function, index, block.instructions.len());
            let mut live_after_calls = Vec::new();
            for (instruction, _) in block.instructions.iter().rev() {
                if matches!(instruction, Atom::Call { .. }) {
                    live_after_calls.push(live.clone());
                }
                step_back(&mut live, instruction);
            }
            places.insert(index, (pieces.len(), rank));
            rank += 1 + live_after_calls.len() as u32;
            let mut held = held[index].clone();
            let params = if index == 0 {
                function.params.clone()
            } else {
                live.union(&held).copied().collect()
            };
            pieces.push(Piece { block: index, start: 0, params, live });
            for (position, (instruction, _)) in block.instructions.iter().enumerate() {
                hold(&mut held, instruction, &holders);
                if let Atom::Call { results, .. } = instruction {
                    let live = live_after_calls.pop().unwrap_or_default();
                    let saved = live.union(&held).filter(|reg| !results.contains(reg));
                    pieces.push(Piece {
                        block: index,
                        start: position + 1,
                        params: results.iter().chain(saved).copied().collect(),
                        live,
                    });
                }
            }
        }
        Encoder {
            id,
            function,
            program,
            first,
            temporaries: Temporaries::of(function, &loops),
            loops,
            liveness,
            holders,
            flags: super::flags::flags(function),
            pieces,
            places,
            entries,
        }
    }

    fn predicates(&self) -> Vec<Predicate> {
        (0..self.pieces.len()).map(|index| self.predicate(index)).collect()
    }

    fn predicate(&self, index: usize) -> Predicate {
        let piece = &self.pieces[index];
        let block = &self.function.blocks[piece.block];
        let mut scope = Scope::new(self.function);
        let spent = self.temporaries.spent(self.function, piece.block, piece.start);
        for &reg in &piece.params {
            let variable = scope.define(reg);
            scope.variables[variable.index()].only_held = !piece.live.contains(&reg);
            scope.variables[variable.index()].is_spent = spent.contains(&reg);
            scope.variables[variable.index()].is_flag = self.flags[reg.index()];
        }
        let (mut atoms, mut call) = (Vec::new(), None);
        for (position, (instruction, site)) in
            block.instructions.iter().enumerate().skip(piece.start)
        {
            let mut atom = instruction.clone();
            atom.operands_mut().into_iter().for_each(|operand| *operand = scope.read(operand));
            if let Atom::Call { results, callee, args } = atom {
                results.into_iter().for_each(|reg| scope.alias(reg, Operand::Undefined));
                let then = self.instance(&scope, index + 1);
                call = Some((Tail::Call { callee, args, then, is_last: false }, *site));
                break;
            } else if let Atom::Assign { dst, value: Expression::Copy(value) } = &atom
                && scope.has_type(value, *dst)
            {
                scope.alias(*dst, value.clone());
            } else if let Atom::Input { dst, kind: InputKind::Uninitialized { .. } } = atom
                && !self.is_read(dst, piece.block, position + 1)
            {
                scope.alias(dst, Operand::Undefined);
            } else {
                atom.results_mut().iter_mut().for_each(|reg| *reg = scope.define(*reg));
                atoms.push((atom, *site));
            }
        }
        let tail = call.unwrap_or_else(|| (self.tail(piece.block, &scope), block.terminator.1));
        let role = self.role(piece);
        let has_line = |site: &ir::Site| self.program.source.location(*site).line != 0;
        let site = match role {
            Role::Function => self.function.site,
            Role::Loop | Role::Join | Role::Branch | Role::Continuation => {
                atoms.iter().map(|atom| atom.1).find(has_line).unwrap_or(tail.1)
            }
        };
        let (first_piece, rank) = self.places[&piece.block];
        Predicate {
            name: self.name(role, site, index),
            function: self.id,
            role,
            rank: rank + (index - first_piece) as u32,
            site,
            variables: scope.variables,
            arity: piece.params.len(),
            results: block.instructions[..piece.start]
                .last()
                .map_or(0, |(call, _)| call.results().len()),
            atoms,
            tail,
        }
    }

    /// The predicate of `piece`, applied to what its parameters hold in `scope`.
    fn instance(&self, scope: &Scope, piece: usize) -> Instance {
        let params = self.pieces[piece].params.iter();
        Instance {
            predicate: PredicateId(self.first.0 + piece as u32),
            args: params.map(|reg| scope.read(&Operand::Reg(*reg))).collect(),
        }
    }

    /// How the block `index` ends.
    fn tail(&self, index: usize, scope: &Scope) -> Tail {
        let block = &self.function.blocks[index];
        let goto = |label: &ir::Label| self.instance(scope, self.places[&label.index()].0);
        match &block.terminator.0 {
            Terminator::Jump(label) if label.index() == index && block.instructions.is_empty() => {
                Tail::Idle
            }
            Terminator::Jump(label) => Tail::Goto(goto(label)),
            Terminator::Branch { condition, then, otherwise } => Tail::Cases {
                value: scope.read(condition),
                cases: vec![(1, goto(then))],
                otherwise: goto(otherwise),
            },
            Terminator::Switch { value, cases, otherwise } => Tail::Cases {
                value: scope.read(value),
                cases: cases.iter().map(|(case, label)| (*case, goto(label))).collect(),
                otherwise: goto(otherwise),
            },
            Terminator::Return(values) => {
                Tail::Return(values.iter().map(|value| scope.read(value)).collect())
            }
            Terminator::Stop => {
                let held = self.holders.iter().map(|reg| scope.read(&Operand::Reg(*reg)));
                Tail::Stop(held.filter(|value| matches!(value, Operand::Reg(_))).collect())
            }
            Terminator::Fail { kind, .. } => Tail::Fail(*kind),
            Terminator::Unsupported { what } => Tail::Unsupported(what.clone()),
        }
    }

    /// Whether the value that `reg` has before instruction `position` of `block` may be read.
    fn is_read(&self, reg: Reg, block: usize, position: usize) -> bool {
        let rest = &self.function.blocks[block].instructions;
        let first_use = rest[position..].iter().find_map(|(instruction, _)| {
            let read = instruction.operands().contains(&&Operand::Reg(reg));
            (read || instruction.results().contains(&reg)).then_some(read)
        });
        first_use.unwrap_or_else(|| {
            self.liveness.before(self.function, block, rest.len()).contains(&reg)
        })
    }

    fn role(&self, piece: &Piece) -> Role {
        match piece.block {
            _ if piece.start > 0 => Role::Continuation,
            0 => Role::Function,
            block if self.loops.heads.contains(&block) => Role::Loop,
            block if self.entries[block] > 1 => Role::Join,
            _ => Role::Branch,
        }
    }

    fn name(&self, role: Role, site: ir::Site, index: usize) -> String {
        let (function, line) = (&self.function.name, self.program.source.location(site).line);
        match role {
            Role::Function => function.clone(),
            Role::Loop => format!("{function}.loop{line}#{index}"),
            Role::Join => format!("{function}.join{line}#{index}"),
            Role::Branch => format!("{function}.branch{line}#{index}"),
            Role::Continuation => format!("{function}.rest{line}#{index}"),
        }
    }
}
