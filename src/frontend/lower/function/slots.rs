//! Decides, for each `alloca`, whether it becomes a register and when it lives.

use rustc_hash::FxHashMap;

use super::body::Body;
use super::flow::Flow;
use super::scopes;
use crate::frontend::llvm::{Kind, Layout, Node, NodeKind, Opcode, Value};
use crate::frontend::lower::Lower;
use crate::frontend::lower::emit::types::{scalar, size_of};
use crate::ir::{BinaryOp, InputKind, Instruction, Operand, Reg, Storage, Type, Variable};

/// The variables that debug information declares, by address.
pub type Declarations<'c> = FxHashMap<Value<'c>, Node<'c>>;

/// A local variable, or a compiler's temporary in memory.
#[derive(Clone)]
pub struct Slot<'c> {
    pub home: Home,
    pub life: Life<'c>,
    name: Option<String>,
    declaration: Option<Node<'c>>,
    origin: Option<Origin<'c>>,
}

/// What a variable is set to before all its other uses, if later stores at most move that pointer.
#[derive(Clone, Copy)]
pub struct Origin<'c> {
    pub value: Value<'c>,
    pub moves: bool,
}

/// Where a slot's value is kept.
#[derive(Clone, Copy)]
pub enum Home {
    Unused,
    /// It is only ever loaded and stored whole.
    Register {
        reg: Reg,
        is_variable: bool,
    },
    /// In the stack block that this register points to.
    Memory(Reg),
}

impl Home {
    /// The register that holds the value itself.
    pub fn register(self) -> Option<Reg> {
        match self {
            Home::Register { reg, .. } => Some(reg),
            Home::Unused | Home::Memory(_) => None,
        }
    }
}

/// What starts and ends a slot.
#[derive(Clone, Copy, PartialEq)]
pub enum Life<'c> {
    /// From its `alloca` until the function returns.
    Frame,
    /// It is the register of this argument.
    Parameter(Value<'c>),
    /// LLVM's lifetime markers. An end or a use may lie on a path that skips every start.
    Marked { may_skip_start: bool },
    /// Control entering and leaving this lexical block.
    Scoped(Node<'c>),
}

impl<'c> Body<'_, '_, 'c> {
    /// Plans the slots that have a fixed size and exist once a call.
    pub fn plan_slots(&mut self, flow: &Flow<'c>) {
        let instructions = || flow.blocks.iter().flat_map(|block| block.instructions());
        // The optimiser moves markers across the points where the stack is saved and restored.
        let trusts_markers = self.faithful || !instructions().any(|i| i.calls("llvm.stacksave"));
        let keeps_order = self.verbatim || self.is_rust && !self.optimized;
        let is_fixed = |i: &Value| i.is(Opcode::LLVMAlloca) && i.operand(0).number() == Some(1);
        for alloca in flow.blocks[0].instructions().filter(is_fixed) {
            let (markers, uses): (Vec<_>, Vec<_>) =
                flow.users(alloca).into_iter().partition(|user| user.calls("llvm.lifetime."));
            let declaration = self.declarations.get(&alloca).copied();
            let name =
                declaration.and_then(Node::name).filter(|name| !name.starts_with("__vla_expr"));
            let name = name
                .or_else(|| declaration.is_none().then(|| self.skipped_variable(alloca, &uses))?);
            let home = self.home(alloca, &uses, declaration, &name);
            let starts: Vec<_> =
                markers.iter().filter(|m| m.calls("llvm.lifetime.start")).collect();
            let follows_start =
                |user| matches!(starts[..], [&start] if flow.dominates(start, user));
            // Each start makes a new block, and an optimiser may take the address before it.
            let is_safe = |&user: &Value<'c>| {
                keeps_order || follows_start(user) || !keeps_address(user, alloca)
            };
            let life = if !starts.is_empty() && trusts_markers && uses.iter().all(is_safe) {
                let may_skip_start = !self.jumps.is_empty()
                    || !markers.iter().chain(&uses).all(|&user| follows_start(user));
                Life::Marked { may_skip_start }
            } else if let Some(argument) = spilled_argument(flow, &uses)
                && home.register().is_some()
            {
                Life::Parameter(argument)
            } else {
                self.lexical_scope(alloca, declaration, &uses).map_or(Life::Frame, Life::Scoped)
            };
            if life == Life::Frame && !starts.is_empty() && self.is_input {
                let assumption = "no variable whose address an optimiser may have taken early is \
                                  used after its scope";
                self.program.assumptions.insert(assumption.into());
            }
            let origin = home.register().and_then(|_| origin(flow, alloca, &uses));
            self.slots.insert(alloca, Slot { home, life, name, declaration, origin });
        }
    }

    /// Of the variable that `load` reads.
    pub fn origin(&self, load: Value<'c>) -> Option<Origin<'c>> {
        load.is(Opcode::LLVMLoad).then(|| self.slots.get(&load.operand(0))?.origin)?
    }

    /// The name of a variable whose declaration no run reaches, such as one before the first `case`
    /// of a switch. clang describes neither it nor its scope.
    fn skipped_variable(&mut self, alloca: Value<'c>, uses: &[Value<'c>]) -> Option<String> {
        const TEMPORARIES: [&str; 6] = ["", "retval", "tmp", "coerce", "saved_stack", "nrvo"];
        let name = alloca.name();
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let is_temporary =
            TEMPORARIES.contains(&stem) || stem.starts_with("__") || stem.contains(['.', '-']);
        if is_temporary || !self.describes_variables || uses.is_empty() {
            return None;
        }
        if whole_access_type(self.layout, alloca, uses).is_none() {
            self.program.assumptions.insert(format!(
                "`{name}`, whose declaration is always jumped over, is not used after its block \
                 ends"
            ));
        }
        Some(name)
    }

    fn home(
        &mut self,
        alloca: Value<'c>,
        uses: &[Value<'c>],
        declaration: Option<Node<'c>>,
        name: &Option<String>,
    ) -> Home {
        if uses.is_empty() {
            return Home::Unused;
        }
        let Some(ty) = whole_access_type(self.layout, alloca, uses) else {
            return Home::Memory(self.builder.temporary(Type::Pointer));
        };
        // Without debug information any slot may be a variable, and so keep a block reachable.
        let is_guess =
            self.declarations.is_empty() && !self.describes_variables && !is_result(uses);
        let name = name.clone().or_else(|| is_guess.then(|| format!("local{}", self.slots.len())));
        let variable =
            name.map(|name| Variable { name, signed: declaration.and_then(Node::is_signed) });
        Home::Register { is_variable: variable.is_some(), reg: self.builder.register(ty, variable) }
    }

    /// The inner block that holds a slot which clang gave no markers: a compound literal, or a
    /// variable that follows a label or that a jump bypasses.
    fn lexical_scope(
        &self,
        alloca: Value<'c>,
        declaration: Option<Node<'c>>,
        uses: &[Value<'c>],
    ) -> Option<Node<'c>> {
        let is_literal = || alloca.name().starts_with(".compoundliteral");
        let anchor = declaration.or_else(|| uses.first().filter(|_| is_literal())?.debug())?;
        let scope = anchor.scopes().find(|scope| scope.kind() != NodeKind::BlockPart)?;
        let holds_uses = uses.iter().all(|&user| scopes::contains(scope, user) == Some(true));
        (self.faithful && scope.kind() == NodeKind::Block && holds_uses).then_some(scope)
    }

    /// Starts the life of a planned slot.
    pub fn start_slot(&mut self, alloca: Value<'c>) -> Lower<()> {
        let Slot { home, name, declaration, life, .. } = self.slots[&alloca].clone();
        let site = self.builder.site;
        if !matches!(life, Life::Marked { .. }) {
            let declared = declaration.and_then(|node| self.program.sites.of_declaration(node));
            self.builder.site = declared.unwrap_or(site);
        }
        match home {
            Home::Unused => {}
            Home::Register { reg: dst, .. } => {
                let name = name.unwrap_or_else(|| "value".into());
                self.builder
                    .push(Instruction::Input { dst, kind: InputKind::Uninitialized { name } });
            }
            Home::Memory(reg) => self.stack_block(alloca, reg)?,
        }
        self.builder.site = site;
        Ok(())
    }

    pub fn end_slot(&mut self, alloca: Value<'c>) {
        match self.slots[&alloca].home {
            Home::Register { reg, is_variable: true } => {
                self.builder.assign(reg, Operand::Undefined)
            }
            Home::Memory(reg) => {
                self.builder
                    .push(Instruction::Release { pointer: Operand::Reg(reg), and_later: false });
            }
            Home::Unused | Home::Register { is_variable: false, .. } => {}
        }
    }

    /// Ends a variable, unless its block holds the instruction that control jumps to.
    pub fn end_slot_unless_around(&mut self, alloca: Value<'c>, target: Value<'c>) {
        let Some(Slot { life: Life::Marked { .. }, declaration: Some(declaration), .. }) =
            self.slots.get(&alloca)
        else {
            return;
        };
        let scope = declaration.scopes().find(|scope| scope.kind() != NodeKind::BlockPart);
        if scope.is_some_and(|scope| scopes::contains(scope, target) == Some(false)) {
            self.end_slot(alloca);
        }
    }

    /// Allocates what an `alloca` asks for.
    pub fn stack_block(&mut self, alloca: Value<'c>, dst: Reg) -> Lower<()> {
        let count = self.scalar(alloca.operand(0))?;
        let builder = &mut *self.builder;
        let count = builder.convert(&count, builder.word());
        let each = size_of(self.layout, alloca.element_type())?;
        // The product wraps, as it does in compiled code, which leaves the array too short.
        let size = builder.with(BinaryOp::Mul, &count, each.into());
        let declared = self.declarations.get(&alloca).and_then(|node| node.name());
        let name = declared.or_else(|| self.slots.get(&alloca)?.name.clone());
        let (align, storage) = (alloca.alignment().max(1), Storage::Stack);
        builder.push(Instruction::Allocate { dst, size, align, storage, zeroed: false, name });
        Ok(())
    }
}

/// The one scalar type at which `uses` load and store all of a slot, if they do nothing else.
fn whole_access_type<'c>(
    layout: Layout<'c>,
    alloca: Value<'c>,
    uses: &[Value<'c>],
) -> Option<Type> {
    let mut types = uses.iter().map(|user| {
        if user.is(Opcode::LLVMStore) && user.operand(0) != alloca {
            return Some(user.operand(0).ty());
        }
        user.is(Opcode::LLVMLoad).then(|| user.ty())
    });
    let ty = types.next()??;
    let is_whole = layout.size(ty) == layout.size(alloca.element_type());
    (is_whole && types.all(|other| other == Some(ty))).then(|| scalar(ty).ok())?
}

/// Whether `user` may keep the address of a slot, or one derived from it, for later.
fn keeps_address<'c>(user: Value<'c>, alloca: Value<'c>) -> bool {
    let is_target = user.is(Opcode::LLVMStore) && user.operand(0) != alloca;
    !(is_target || user.is(Opcode::LLVMLoad) || user.callee().is_some())
}

fn origin<'c>(flow: &Flow<'c>, alloca: Value<'c>, uses: &[Value<'c>]) -> Option<Origin<'c>> {
    let (&first, rest) = uses.split_first().filter(|(first, _)| first.is(Opcode::LLVMStore))?;
    let is_move = |step: Value<'c>| {
        let is_own = |base: Value<'c>| base.is(Opcode::LLVMLoad) && base.operand(0) == alloca;
        step.is(Opcode::LLVMGetElementPtr) && step.operands().len() == 2 && is_own(step.operand(0))
    };
    let stores = || rest.iter().filter(|user| user.is(Opcode::LLVMStore));
    let holds = rest.iter().all(|&user| flow.dominates(first, user))
        && stores().all(|store| is_move(store.operand(0)));
    holds.then(|| Origin { value: first.operand(0), moves: stores().next().is_some() })
}

/// The argument whose only use is to be the first thing stored in a slot, on entry.
fn spilled_argument<'c>(flow: &Flow<'c>, uses: &[Value<'c>]) -> Option<Value<'c>> {
    let store = uses.first().filter(|i| i.is(Opcode::LLVMStore) && i.parent() == flow.blocks[0])?;
    let value = store.operand(0);
    (value.kind() == Kind::Argument && value.users().len() == 1).then_some(value)
}

/// Whether a slot looks like the one that holds the result: it is only loaded to be returned.
fn is_result(uses: &[Value]) -> bool {
    let mut readers =
        uses.iter().filter(|i| i.is(Opcode::LLVMLoad)).flat_map(|load| load.users()).peekable();
    readers.peek().is_some() && readers.all(|user| user.is(Opcode::LLVMRet))
}
