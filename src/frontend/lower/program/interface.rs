//! A library's prototypes and types, from its debug information.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::frontend::llvm::{Kind, Linkage, Node, NodeKind, Opcode, Value};
use crate::frontend::lower::emit::builder::Builder;
use crate::frontend::lower::{Lowering, Roots};
use crate::ir::interface::{Interface, Member, Prototype, SourceType, TypeId};
use crate::ir::{Function, FunctionId, GlobalId, Operand, Origin};

/// A type that nests deeper, other than through structs, is not described.
const MAX_DEPTH: usize = 32;
const MAX_ENUMERATORS: usize = 64;

/// The table of types, as it grows.
#[derive(Default)]
struct Types<'c> {
    table: Vec<SourceType>,
    by_node: FxHashMap<Node<'c>, TypeId>,
    by_value: BTreeMap<SourceType, TypeId>,
    /// The structs of each name. They differ in size.
    by_name: BTreeMap<String, Vec<TypeId>>,
    /// The structs whose members are still to be read.
    unread: Vec<(TypeId, Node<'c>)>,
}

impl<'c> Lowering<'_, 'c> {
    /// Describes the functions that the start of a library has asked for, and asks for what their
    /// clients need. Also gives the start of each `main`.
    pub fn interface(&mut self) -> (Interface, Vec<(FunctionId, Function)>) {
        let (mut interface, mut types, mut starts) =
            (Interface::default(), Types::default(), Vec::new());
        if self.roots == Roots::Entry {
            return (interface, starts);
        }
        let placed: Vec<_> = (0..).map_while(|place| self.functions.placed(place)).collect();
        for (id, symbol) in (0..).map(FunctionId).zip(placed) {
            interface.prototypes.extend(prototype(symbol, &mut types).map(|it| (id, it)));
            if symbol.name() == "main" && symbol.linkage() == Linkage::Strong {
                starts.push((id, self.start_of(symbol)));
            }
        }
        interface.types = types.finish();
        if interface
            .types
            .iter()
            .any(|ty| matches!(ty, SourceType::Struct { name, .. } if name == Interface::STREAM))
        {
            interface.streams.extend(["stdin", "stdout"].iter().filter_map(|it| self.stream(it)));
        }
        (interface, starts)
    }

    /// The variables that no other unit can name.
    pub fn private_variables(&self) -> impl Iterator<Item = GlobalId> {
        let placed = (0..).map_while(|place| self.variables.placed(place));
        let all = (0..).map(GlobalId).zip(placed);
        all.filter(|(_, symbol)| symbol.linkage() == Linkage::Local).map(|(id, _)| id)
    }

    fn start_of(&mut self, main: Value<'c>) -> Function {
        let site = self.sites.of_symbol(main, &self.linker.object(main).path);
        let mut builder = Builder::new(self.linker.pointer_bits, site);
        let lowered = self.run(&mut builder, main);
        builder.end_if_unsupported(lowered);
        self.finish(builder.into_function("<start>".into(), site, Origin::Library))
    }

    fn stream(&mut self, name: &str) -> Option<GlobalId> {
        let mut variable = self.model(name).ok()?;
        self.place(&mut variable);
        if let Operand::Global(id, _) = variable { Some(id) } else { None }
    }
}

fn prototype<'c>(function: Value<'c>, types: &mut Types<'c>) -> Option<Prototype> {
    let described = function.debug().filter(|_| function.kind() == Kind::Function)?;
    let ty = types.of(described.function_type(), 0);
    // Parameters are declared first, and in order.
    let instructions = function.blocks().into_iter().take(1).flat_map(Value::instructions);
    let declared = instructions.flat_map(Value::declarations);
    Some(Prototype {
        symbol: function.name(),
        is_exported: function.linkage() != Linkage::Local && !function.is_hidden(),
        is_address_taken: function.users().into_iter().any(|user| {
            let is_call = user.is(Opcode::LLVMCall) || user.is(Opcode::LLVMInvoke);
            !is_call || user.arguments().contains(&function)
        }),
        ty,
        names: declared.map(|(_, variable)| variable.name().unwrap_or_default()).collect(),
    })
}

/// The type behind typedefs and qualifiers, the innermost typedef, and whether it is `const`.
fn strip(mut node: Option<Node>) -> (Option<Node>, Option<String>, bool) {
    let (mut alias, mut is_const) = (None, false);
    for _ in 0..MAX_DEPTH {
        let Some(outer) =
            node.filter(|it| matches!(it.kind(), NodeKind::Typedef | NodeKind::Qualified))
        else {
            break;
        };
        alias = outer.name().or(alias);
        is_const |= outer.is_const();
        node = outer.base();
    }
    (node, alias, is_const)
}

impl<'c> Types<'c> {
    fn of(&mut self, node: Option<Node<'c>>, depth: usize) -> TypeId {
        if let Some(known) = node.and_then(|node| self.by_node.get(&node)) {
            return *known;
        }
        let id = match strip(node) {
            (None, ..) => self.intern(SourceType::Void),
            (Some(_), ..) if depth > MAX_DEPTH => self.intern(SourceType::Other),
            (Some(bare), alias, _) if bare.kind() == NodeKind::Struct => self.record(bare, alias),
            (Some(bare), alias, _) => {
                let ty = self.describe(bare, alias, depth + 1);
                self.intern(ty)
            }
        };
        self.by_node.extend(node.map(|node| (node, id)));
        id
    }

    fn describe(&mut self, node: Node<'c>, alias: Option<String>, depth: usize) -> SourceType {
        let bits = node.extent().1 as u32;
        if let Some(signature) = node.signature() {
            let params = signature[1..].iter().flatten();
            return SourceType::Function {
                params: params.map(|param| self.of(Some(*param), depth)).collect(),
                result: self.of(signature[0], depth),
                is_variadic: signature[1..].contains(&None),
            };
        }
        match node.kind() {
            NodeKind::BasicType => basic(&node.name().unwrap_or_default(), bits),
            NodeKind::Enum => {
                let values = node.enumerators().into_iter().flatten().take(MAX_ENUMERATORS);
                let values = values.map(|(_, value)| value as i64).collect();
                SourceType::Int { bits, signed: true, is_char: false, values }
            }
            NodeKind::Pointer => {
                let (target, inner, is_const) = strip(node.base());
                let alias = alias.or(inner.filter(|_| target.is_none()));
                SourceType::Pointer { to: self.of(node.base(), depth), is_const, alias }
            }
            NodeKind::Array => SourceType::Array { of: self.of(node.base(), depth) },
            _ => SourceType::Other,
        }
    }

    fn intern(&mut self, ty: SourceType) -> TypeId {
        *self.by_value.entry(ty).or_insert_with_key(|ty| {
            self.table.push(ty.clone());
            TypeId(self.table.len() as u32 - 1)
        })
    }

    /// A struct that one unit only declares is the one of that name that another defines.
    fn record(&mut self, node: Node<'c>, alias: Option<String>) -> TypeId {
        let (name, size) = (node.name().or(alias).unwrap_or_default(), node.extent().1 / 8);
        let size_of = |id: &TypeId| match self.table[id.index()] {
            SourceType::Struct { size, .. } => size,
            _ => 0,
        };
        let namesakes = self.by_name.entry(name.clone()).or_default();
        let fits = |id: &&TypeId| size == 0 || [0, size].contains(&size_of(id));
        let known = namesakes.iter().find(fits).copied().filter(|_| !name.is_empty());
        if let Some(id) = known.filter(|id| size == 0 || size_of(id) == size) {
            return id;
        }
        let id = known.unwrap_or_else(|| {
            namesakes.push(TypeId(self.table.len() as u32));
            self.table.push(SourceType::Other);
            TypeId(self.table.len() as u32 - 1)
        });
        self.table[id.index()] = SourceType::Struct { name, size, members: Vec::new() };
        self.unread.extend((size > 0).then_some((id, node)));
        id
    }

    fn finish(mut self) -> Vec<SourceType> {
        while let Some((id, node)) = self.unread.pop() {
            // A bit-field is no place of its own.
            let whole = node.members().into_iter().filter(|member| {
                let ((start, bits), ty) = (member.extent(), strip(member.base()).0);
                start % 8 == 0 && ty.is_none_or(|ty| ty.extent().1 == bits)
            });
            let read = whole.map(|member| Member {
                name: member.name().unwrap_or_default(),
                offset: member.extent().0 / 8,
                ty: self.of(member.base(), 0),
            });
            let read = read.collect();
            if let SourceType::Struct { members, .. } = &mut self.table[id.index()] {
                *members = read;
            }
        }
        self.table
    }
}

/// The encoding of a basic type cannot be read; its name can.
fn basic(name: &str, bits: u32) -> SourceType {
    if name == "float" || name.contains("double") {
        return SourceType::Float { bits };
    }
    let values = if name.ends_with("ool") { vec![0, 1] } else { Vec::new() };
    let signed = !name.contains("unsigned") && values.is_empty();
    SourceType::Int { bits, signed, is_char: name == "char", values }
}
