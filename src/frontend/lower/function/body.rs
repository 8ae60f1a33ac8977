//! Walks the blocks of one LLVM function.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::flow::Flow;
use super::scopes::{Crossing, Crossings};
use super::slots::{Declarations, Home, Life, Slot};
use crate::frontend::link::Object;
use crate::frontend::llvm::{Kind, Layout, Module, Opcode, Position, Value};
use crate::frontend::lower::c::jump::Jumps;
use crate::frontend::lower::checks::guards::Guards;
use crate::frontend::lower::emit::builder::{Builder, zero};
use crate::frontend::lower::emit::types::{flatten, size_of};
use crate::frontend::lower::program::constant::{block_number, require_small};
use crate::frontend::lower::unwind::Landing;
use crate::frontend::lower::{Lower, Lowering, Unsupported, unsupported};
use crate::ir::{BinaryOp, InputKind, Label, Operand, Reg, Storage, Terminator, Type};

/// The state of lowering one function.
pub struct Body<'a, 'r, 'c> {
    pub program: &'a mut Lowering<'r, 'c>,
    pub builder: &'a mut Builder,
    pub function: Value<'c>,
    pub module: Module<'c>,
    pub layout: Layout<'c>,
    /// Whether the function comes straight from clang.
    pub faithful: bool,
    /// Whether it is certain that no pass has changed the function.
    pub verbatim: bool,
    pub optimized: bool,
    pub from_source: bool,
    pub is_rust: bool,
    /// Whether it comes from the inputs, and not from a model or Rust's compiled library.
    pub is_input: bool,
    /// Whether debug information would declare any variable that the function has.
    pub describes_variables: bool,
    pub guards: Guards<'c>,
    pub declarations: Declarations<'c>,
    pub slots: FxHashMap<Value<'c>, Slot<'c>>,
    /// The block of variable arguments.
    pub varargs: Option<Operand>,
    pub jumps: Jumps<'c>,
    /// Set from an `invoke` that may unwind until the end of its block.
    pub landing: Option<Landing>,
    /// The scalars of each SSA value. A register here is set again only when its value is.
    values: FxHashMap<Value<'c>, Vec<Operand>>,
    crossings: Crossings<'c>,
    labels: Vec<Option<Label>>,
    /// Blocks that something jumps to and that are not lowered yet.
    pending: BTreeSet<usize>,
}

pub fn lower<'c>(
    program: &mut Lowering<'_, 'c>,
    builder: &mut Builder,
    function: Value<'c>,
) -> Lower<()> {
    let object = program.linker.object(function);
    let Object { faithful, optimized, from_source, is_rust, .. } = *object;
    let is_input = object.unit.is_some();
    // Passes skip a function that is marked `optnone`, as clang marks all at level 0.
    let verbatim = object.verbatim || function.has_attribute(Position::Function, "optnone");
    let describes_variables = object.from_source && function.debug().is_some();
    let guards = Guards::of(function, from_source);
    let flow = Flow::of(function, &guards, program.unwinding.has_landing_pads());
    let jumps = Jumps::of(program, &flow);
    let instructions = flow.blocks.iter().flat_map(|block| block.instructions());
    let mut body = Body {
        program,
        builder,
        function,
        module: function.module(),
        layout: function.module().layout(),
        faithful,
        verbatim,
        optimized,
        from_source,
        is_rust,
        is_input,
        describes_variables,
        guards,
        declarations: instructions.flat_map(Value::declarations).collect(),
        slots: FxHashMap::default(),
        varargs: None,
        jumps,
        landing: None,
        values: FxHashMap::default(),
        crossings: Crossings::default(),
        labels: vec![None; flow.blocks.len()],
        pending: BTreeSet::new(),
    };
    body.plan_slots(&flow);
    body.find_crossings(&flow);
    body.signature(function)?;
    body.program.start_rust_function(body.builder, function);
    body.expect_jumps();
    let entry = body.label(0);
    body.builder.end(Terminator::Jump(entry));
    // A block is lowered after one that jumps to it, and so after all that dominate it.
    while let Some(index) = body.pending.pop_first() {
        let label = body.label(index);
        body.builder.enter(label);
        let lowered = body.block(&flow, index);
        body.builder.end_if_unsupported(lowered);
        if body.enter_landing() {
            let lowered = body.edge(&flow, index, flow.successors[index][1]);
            body.builder.end_if_unsupported(lowered);
        }
    }
    body.receive_jumps();
    Ok(())
}

impl<'c> Body<'_, '_, 'c> {
    fn find_crossings(&mut self, flow: &Flow<'c>) {
        let scope = |alloca| match self.slots.get(&alloca)?.life {
            Life::Scoped(scope) => Some((alloca, scope)),
            Life::Frame | Life::Parameter(_) | Life::Marked { .. } => None,
        };
        let scoped: Vec<_> = flow.blocks[0].instructions().filter_map(scope).collect();
        self.crossings = Crossings::of(flow, &scoped, |instruction| {
            let is_temporary = |operand| {
                let home = self.slots.get(operand).map(|slot| slot.home);
                matches!(home, Some(Home::Register { is_variable: false, .. }))
            };
            instruction.calls("llvm.lifetime.")
                || instruction.calls("llvm.stackrestore")
                || instruction.operands().iter().any(is_temporary)
        });
    }

    fn signature(&mut self, function: Value<'c>) -> Lower<()> {
        self.builder.results = flatten(self.layout, function.result_type())?;
        let spilled: FxHashMap<Value, Reg> = (self.slots.values())
            .filter_map(|slot| {
                let Life::Parameter(argument) = slot.life else { return None };
                Some((argument, slot.home.register()?))
            })
            .collect();
        for (index, param) in function.params().into_iter().enumerate() {
            let by_value = function.pointee(index, "byval");
            let mut scalars = Vec::new();
            if let Some(&reg) = spilled.get(&param) {
                self.builder.params.push(reg);
                scalars.push(Operand::Reg(reg));
            } else {
                scalars
                    .extend(self.flatten(param)?.into_iter().map(|ty| self.builder.parameter(ty)));
            }
            if let Some(ty) = by_value {
                let align = function.attribute_number(Position::Parameter(index), "align");
                let (size, align) =
                    (size_of(self.layout, ty)?, align.unwrap_or(self.layout.align(ty)));
                let name = self.declarations.get(&param).and_then(|node| node.name());
                let own =
                    self.builder.allocate(Storage::Stack, self.builder.size(size), align, name);
                self.builder.copy(&own, &scalars[0], size);
                scalars[0] = own;
            }
            self.values.insert(param, scalars);
        }
        self.varargs =
            function.content_type().variadic_after().map(|_| self.builder.parameter(Type::Pointer));
        Ok(())
    }

    fn label(&mut self, block: usize) -> Label {
        *self.labels[block].get_or_insert_with(|| {
            self.pending.insert(block);
            self.builder.label()
        })
    }

    fn block(&mut self, flow: &Flow<'c>, index: usize) -> Lower<()> {
        let block = flow.blocks[index];
        if let Some(site) = block.instructions().find_map(|i| self.program.sites.of_instruction(i))
            && index != 0
        {
            self.builder.site = site;
        }
        for instruction in block.instructions().filter(|i| !i.is(Opcode::LLVMPHI)) {
            if let Some(site) = self.program.sites.of_instruction(instruction) {
                self.builder.site = site;
            }
            let crossings = self.crossings.before.remove(&instruction);
            self.cross(crossings)?;
            self.check_operands(instruction)?;
            let scalars = self.operation(instruction)?;
            if !self.builder.is_open() {
                return Ok(());
            }
            self.check_result(instruction, &scalars);
            self.values.insert(instruction, scalars);
        }
        self.leave(flow, index)
    }

    fn cross(&mut self, crossings: Option<Vec<Crossing<'c>>>) -> Lower<()> {
        for (slot, enters) in crossings.unwrap_or_default() {
            if enters { self.start_slot(slot)? } else { self.end_slot(slot) }
        }
        Ok(())
    }

    /// Lowers the transfer of control at the end of a block.
    fn leave(&mut self, flow: &Flow<'c>, index: usize) -> Lower<()> {
        let (block, end) = (flow.blocks[index], flow.blocks[index].terminator());
        // Each edge gets a block for its phis and scopes. Most stay empty and are dropped.
        let mut edges: Vec<(usize, Label)> = Vec::new();
        let mut edge_labels = FxHashMap::default();
        let mut edge = |builder: &mut Builder, target: Value<'c>| {
            *edge_labels.entry(target).or_insert_with(|| {
                edges.push((flow.index(target), builder.label()));
                edges[edges.len() - 1].1
            })
        };
        let targets = block.successors();
        let terminator = if let Some(guard) = self.guards.checks.get(&block).cloned() {
            if let Some((kind, message)) = guard.violation {
                let holds = self.scalar(end.operand(0))?;
                self.builder.require(holds, kind, message);
            }
            if let Some((op, left, right)) = &guard.folded {
                self.builder.arithmetic(*op, left, right, *op == BinaryOp::Shl);
            }
            Terminator::Jump(edge(self.builder, guard.next))
        } else if end.is(Opcode::LLVMRet) {
            Terminator::Return(self.concatenate(&end.operands())?)
        } else if end.is(Opcode::LLVMSwitch) {
            let value = self.scalar(end.operand(0))?;
            let numbers = end.cases().into_iter().filter_map(Value::number);
            let cases =
                numbers.zip(&targets[1..]).map(|(n, &to)| (n, edge(self.builder, to))).collect();
            Terminator::Switch { value, cases, otherwise: edge(self.builder, targets[0]) }
        } else if end.is(Opcode::LLVMIndirectBr) {
            let address = self.scalar(end.operand(0))?;
            let value = self.builder.convert(&address, self.builder.word());
            let cases = targets
                .iter()
                .map(|&to| (block_number(to).into(), edge(self.builder, to)))
                .collect();
            let otherwise =
                self.builder.unsupported("a computed `goto` to an address that is no label");
            Terminator::Switch { value, cases, otherwise }
        } else if end.is(Opcode::LLVMBr) && targets.len() == 2 {
            match self.scalar(end.operand(0))? {
                Operand::Int { value, .. } => {
                    Terminator::Jump(edge(self.builder, targets[usize::from(value == 0)]))
                }
                condition => Terminator::Branch {
                    condition,
                    then: edge(self.builder, targets[0]),
                    otherwise: edge(self.builder, targets[1]),
                },
            }
        } else if end.is(Opcode::LLVMBr) || end.is(Opcode::LLVMInvoke) {
            Terminator::Jump(edge(self.builder, targets[0]))
        } else {
            return unsupported("this transfer of control");
        };
        self.builder.end(terminator);
        for (target, label) in edges {
            self.builder.enter(label);
            let lowered = self.edge(flow, index, target);
            self.builder.end_if_unsupported(lowered);
        }
        Ok(())
    }

    fn edge(&mut self, flow: &Flow<'c>, from: usize, to: usize) -> Lower<()> {
        // The phis are set all at once: every value is read before any is written.
        let mut copies = Vec::new();
        for phi in flow.blocks[to].instructions().take_while(|i| i.is(Opcode::LLVMPHI)) {
            let Some(incoming) = phi.incoming(flow.blocks[from]) else {
                return unsupported("a sanitizer check of an unknown form");
            };
            if !self.values.contains_key(&phi) {
                let types = self.flatten(phi)?.into_iter();
                self.values.insert(
                    phi,
                    types.map(|ty| Operand::Reg(self.builder.temporary(ty))).collect(),
                );
            }
            for (source, target) in self.value(incoming)?.into_iter().zip(self.values[&phi].clone())
            {
                let held = self.builder.temporary(self.builder.type_of(&target));
                self.builder.assign(held, source);
                copies.push((target, held));
            }
        }
        for (target, held) in copies {
            if let Operand::Reg(target) = target {
                self.builder.assign(target, Operand::Reg(held));
            }
        }
        let crossings = self.crossings.on_edge.remove(&(from, to));
        self.cross(crossings)?;
        let label = self.label(to);
        self.builder.end(Terminator::Jump(label));
        Ok(())
    }

    pub fn flatten(&self, value: Value<'c>) -> Lower<Vec<Type>> {
        flatten(self.layout, value.ty())
    }

    /// The scalars of an operand.
    pub fn value(&mut self, value: Value<'c>) -> Lower<Vec<Operand>> {
        match value.kind() {
            Kind::Instruction | Kind::Argument => {
                (self.values.get(&value).cloned()).ok_or_else(|| {
                    Unsupported("a value from a sanitizer check of an unknown form".into())
                })
            }
            Kind::Expression => require_small(value).and_then(|()| self.operation(value)),
            Kind::Zero => Ok(self.flatten(value)?.into_iter().map(zero).collect()),
            Kind::Undefined => {
                Ok(self.flatten(value)?.into_iter().map(|ty| self.indeterminate(ty)).collect())
            }
            Kind::Aggregate => {
                self.flatten(value)?;
                self.concatenate(&value.elements().collect::<Vec<_>>())
            }
            Kind::Number | Kind::Function | Kind::Variable | Kind::Alias | Kind::BlockAddress => {
                Ok(vec![self.program.scalar_constant(self.layout, value)?])
            }
            Kind::Block | Kind::Assembly | Kind::Metadata | Kind::Exotic => {
                unsupported("an indirect function or a processor-specific constant")
            }
        }
    }

    pub fn concatenate(&mut self, values: &[Value<'c>]) -> Lower<Vec<Operand>> {
        let parts = values.iter().map(|&value| self.value(value));
        Ok(parts.collect::<Lower<Vec<_>>>()?.concat())
    }

    /// The value of an operand that is an integer, a float or a pointer.
    pub fn scalar(&mut self, value: Value<'c>) -> Lower<Operand> {
        let mut scalars = self.value(value)?;
        if scalars.len() == 1 { Ok(scalars.remove(0)) } else { unsupported("this use of a vector") }
    }

    pub fn indeterminate(&mut self, ty: Type) -> Operand {
        self.builder.input(ty, InputKind::Uninitialized { name: "value".into() })
    }
}
