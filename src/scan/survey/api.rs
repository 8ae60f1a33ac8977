//! What a client may pass to each exported function, read from its prototype.

use std::collections::{BTreeMap, BTreeSet};

use super::names;
use crate::ir::interface::{Interface, Prototype, SourceType, TypeId};
use crate::ir::{Function, FunctionId, Instruction, Operand, Program, Type};
use crate::scan::outside::{Behaviour, Callback};

/// No client makes a larger struct by itself.
const LARGEST_STORAGE: u64 = 1 << 20;

/// What stands for a parameter, or for a member of a struct that a client fills in.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    /// With no `values`, any.
    Number {
        bits: u32,
        signed: bool,
        values: Vec<i64>,
    },
    Float {
        bits: u32,
    },
    /// How many elements another parameter has.
    Length {
        of: usize,
        bits: u32,
        signed: bool,
    },
    Data {
        stride: u64,
        extent: Extent,
    },
    /// An array of strings, with a null after them.
    Strings,
    /// A `void *` that the library is not to look into.
    Value,
    Object {
        kind: TypeId,
        is_const: bool,
    },
    /// The address of a variable that holds an object, or null.
    Place {
        kind: TypeId,
    },
    Callback(Vec<Callback>),
    Stream,
    Null,
}

/// Where a buffer ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Terminator,
    Length,
    /// The prototype does not say, so the buffer is roomy and an access outside it is no finding.
    Unknown,
}

/// An exported function that a client can be made for.
#[derive(Clone, Debug)]
pub struct Entry {
    pub function: FunctionId,
    pub name: String,
    pub params: Vec<(String, Input)>,
    /// Each parameter that points to the length of a buffer, and that buffer.
    pub lengths: Vec<(usize, usize)>,
    pub result: Option<TypeId>,
    pub returns_pointer: bool,
    pub ends_object: bool,
    pub begins_object: bool,
    /// Whether its name and its result suggest that it fails unless it returns 0.
    pub opens: bool,
    /// Whether another file of the library calls it, which may be all that it is exported for.
    pub is_shared: bool,
    /// Whether it takes an array of pointers, to which a client has nothing valid to give.
    pub takes_addresses: bool,
}

/// A type of the library's objects.
#[derive(Clone, Debug, Default)]
pub struct Kind {
    pub name: String,
    /// 0 if a client cannot provide the memory.
    pub size: u64,
    pub is_returned: bool,
    /// Whether no function may write to one, so that it is the client who fills it in.
    pub is_plain: bool,
    /// Whether it is a `void *`, which may stand for several types.
    pub is_vague: bool,
    pub members: Vec<(u64, String, Input)>,
    /// The kinds that its members lead to.
    pub leads_to: BTreeSet<TypeId>,
}

/// Exported functions that pass objects to each other.
#[derive(Clone, Debug, Default)]
pub struct Api {
    pub entries: Vec<Entry>,
    pub kinds: BTreeMap<TypeId, Kind>,
}

impl Input {
    pub fn kind(&self) -> Option<TypeId> {
        if let Input::Object { kind, .. } | Input::Place { kind } = self {
            Some(*kind)
        } else {
            None
        }
    }
}

impl Entry {
    /// Whether its name and its prototype say that it makes an object of `kind` in place.
    pub fn initialises(&self, kind: TypeId) -> bool {
        self.begins_object
            && self.takes().next() == Some(kind)
            && self.result.is_none_or(|it| it == kind)
    }

    /// Mixed into the places that its calls reach. Constructors that work in place may share their
    /// checks, and each is to get past them.
    pub fn salt(&self) -> u32 {
        let is_in_place = self.takes().next().is_some_and(|kind| self.initialises(kind));
        if is_in_place { (self.function.0 + 1).wrapping_mul(0x9e37_79b9) } else { 0 }
    }

    pub fn takes(&self) -> impl Iterator<Item = TypeId> {
        self.params.iter().filter_map(|param| param.1.kind())
    }
}

/// The library's exported functions, in groups that share no kind of object.
pub fn groups(program: &Program, interface: &Interface) -> Vec<Api> {
    let reader = Reader::new(program, interface);
    let shared = called_from_other_files(program);
    let mut groups: Vec<(BTreeSet<TypeId>, Vec<Entry>)> = Vec::new();
    for (id, prototype) in &interface.prototypes {
        let Some(entry) = reader.entry(*id, prototype, shared.contains(id)) else { continue };
        let mut group = (entry.takes().chain(entry.result).collect::<BTreeSet<_>>(), vec![entry]);
        let own = group.0.clone();
        for (kinds, entries) in groups.extract_if(.., |other| !other.0.is_disjoint(&own)) {
            group.0.extend(kinds);
            group.1.extend(entries);
        }
        groups.push(group);
    }
    let complete = |(kinds, mut entries): (BTreeSet<TypeId>, Vec<Entry>)| {
        entries.sort_by_key(|entry| entry.function);
        Api {
            kinds: kinds.into_iter().map(|id| (id, reader.kind(id, &entries))).collect(),
            entries,
        }
    };
    groups.into_iter().map(complete).collect()
}

fn called_from_other_files(program: &Program) -> BTreeSet<FunctionId> {
    let file = |function: &Function| program.source.location(function.site).file;
    let mut shared = BTreeSet::new();
    for caller in &program.functions {
        for (instruction, _) in caller.blocks.iter().flat_map(|block| &block.instructions) {
            if let Instruction::Call { callee: Operand::Function(id), .. } = instruction
                && file(&program.functions[id.index()]) != file(caller)
                && caller.name != "main"
            {
                shared.insert(*id);
            }
        }
    }
    shared
}

struct Reader<'a> {
    program: &'a Program,
    interface: &'a Interface,
    /// The kind of each typedef of `char *` or `void *` that stands for an object.
    aliases: BTreeMap<&'a str, TypeId>,
}

impl<'a> Reader<'a> {
    fn new(program: &'a Program, interface: &'a Interface) -> Self {
        let mut reader = Reader { program, interface, aliases: BTreeMap::new() };
        let mut aliases = BTreeMap::new();
        for prototype in interface.prototypes.values().filter(|it| it.is_exported) {
            // A container only returns the values that it was given.
            if let SourceType::Function { result, params, .. } = interface.ty(prototype.ty)
                && let SourceType::Pointer { to, alias: Some(alias), .. } = interface.ty(*result)
                && matches!(interface.ty(*to), SourceType::Void | SourceType::Int { .. })
                && params.iter().all(|param| param != result && reader.object(*param).is_none())
            {
                aliases.insert(alias.as_str(), *result);
            }
        }
        reader.aliases = aliases;
        reader
    }

    fn object(&self, ty: TypeId) -> Option<TypeId> {
        let SourceType::Pointer { to, alias, .. } = self.interface.ty(ty) else { return None };
        match self.interface.ty(*to) {
            SourceType::Struct { name, .. } => (name != Interface::STREAM).then_some(*to),
            _ => self.aliases.get(alias.as_deref()?).copied(),
        }
    }

    fn entry(&self, id: FunctionId, prototype: &Prototype, is_shared: bool) -> Option<Entry> {
        let function = &self.program.functions[id.index()];
        let SourceType::Function { result, params, is_variadic: false } =
            self.interface.ty(prototype.ty)
        else {
            return None;
        };
        if !prototype.is_exported || names::is_internal(&function.name) || function.name == "main" {
            return None;
        }
        let takes_addresses = params.iter().any(|ty| {
            let holds_pointers = |to| matches!(self.interface.ty(to), SourceType::Pointer { .. });
            matches!(self.interface.ty(*ty), SourceType::Pointer { to, .. } if holds_pointers(*to))
                && matches!(self.input(*ty, ""), Some(Input::Data { .. }))
        });
        let name = |index: usize| prototype.names.get(index).cloned().unwrap_or_default();
        let read =
            |(index, ty): (usize, &TypeId)| Some((name(index), self.input(*ty, &name(index))?));
        let mut params: Vec<_> = params.iter().enumerate().map(read).collect::<Option<_>>()?;
        if let SourceType::Struct { size, .. } = self.interface.ty(*result)
            && function.params.len() == params.len() + 1
        {
            let room = Input::Data { stride: *size, extent: Extent::Unknown };
            params.insert(0, ("result".into(), room));
        }
        pair_lengths(&mut params);
        let lengths = lengths_behind_pointers(&mut params);
        let types = function.params.iter().map(|reg| function.registers[reg.index()].ty);
        if types.len() != params.len() {
            return None;
        }
        for (ty, (_, input)) in types.zip(&mut params) {
            match (ty, input) {
                // A truth value is passed in fewer bits than it takes in memory.
                (Type::Int(passed), Input::Number { bits, .. } | Input::Length { bits, .. }) => {
                    *bits = passed;
                }
                (Type::Int(passed), Input::Float { bits }) if passed == *bits => {}
                (Type::Int(_), _) => return None,
                (Type::Pointer, _) => {}
            }
        }
        let objects = params.iter().filter(|param| param.1.kind().is_some()).count();
        let returns_pointer = function.results == [Type::Pointer];
        let result = self.object(*result).filter(|_| returns_pointer);
        Some(Entry {
            function: id,
            name: function.name.clone(),
            ends_object: objects > 0 && result.is_none() && names::ends_an_object(&function.name),
            begins_object: names::begins_an_object(&function.name),
            opens: names::opens(&function.name) && function.results == [Type::Int(32)],
            params,
            lengths,
            result,
            returns_pointer,
            is_shared,
            takes_addresses,
        })
    }

    /// `None` if no client can be made for it.
    fn input(&self, ty: TypeId, name: &str) -> Option<Input> {
        let (to, is_const) = match self.interface.ty(ty) {
            SourceType::Int { bits: bits @ ..=64, signed, values, .. } => {
                return Some(Input::Number {
                    bits: *bits,
                    signed: *signed,
                    values: values.clone(),
                });
            }
            SourceType::Float { bits: bits @ (32 | 64) } => {
                return Some(Input::Float { bits: *bits });
            }
            SourceType::Pointer { to, is_const, .. } => (*to, *is_const),
            _ => return None,
        };
        let room =
            |bits: u32| Input::Data { stride: (bits / 8).max(1).into(), extent: Extent::Unknown };
        Some(match (self.interface.ty(to), self.object(ty), self.object(to)) {
            (SourceType::Struct { name, .. }, ..) if name.starts_with("__va_list") => return None,
            (_, Some(kind), _) => Input::Object { kind, is_const },
            (_, _, Some(kind)) => Input::Place { kind },
            (SourceType::Struct { .. }, ..) => Input::Stream,
            (SourceType::Void, ..) => Input::Value,
            (SourceType::Int { is_char: true, .. }, ..) => {
                Input::Data { stride: 1, extent: Extent::Terminator }
            }
            (SourceType::Int { bits, .. } | SourceType::Float { bits }, ..) => room(*bits),
            (SourceType::Pointer { to, .. }, ..)
                if matches!(self.interface.ty(*to), SourceType::Int { is_char: true, .. }) =>
            {
                Input::Strings
            }
            (SourceType::Function { result, params, .. }, ..) => {
                self.callbacks(*result, params, name).map_or(Input::Null, Input::Callback)
            }
            (SourceType::Pointer { .. } | SourceType::Array { .. } | SourceType::Other, ..) => {
                Input::Data {
                    stride: (self.program.pointer_bits / 8).into(),
                    extent: Extent::Unknown,
                }
            }
        })
    }

    /// `None` for one that returns a pointer, of which the prototype says too little.
    fn callbacks(&self, result: TypeId, types: &[TypeId], name: &str) -> Option<Vec<Callback>> {
        let result = match self.interface.ty(result) {
            SourceType::Void => None,
            SourceType::Int { bits, signed, .. } => Some((*bits, *signed)),
            _ => return None,
        };
        let is_number = |ty: &TypeId| matches!(self.interface.ty(*ty), SourceType::Int { .. });
        let param = |(index, ty): (usize, &TypeId)| match self.interface.ty(*ty) {
            SourceType::Int { bits, .. } => Some((Some(*bits), false)),
            SourceType::Pointer { to, is_const, .. } => {
                let is_opaque = *self.interface.ty(*to) == SourceType::Void
                    && !types.get(index + 1).is_some_and(is_number);
                Some((None, !is_const && !is_opaque))
            }
            _ => None,
        };
        let params: Vec<_> = types.iter().enumerate().map(param).collect::<Option<_>>()?;
        let twins =
            (1..types.len()).find(|at| types[at - 1] == types[*at] && params[*at].0.is_none());
        // After a number, two pointers are likelier some data and the caller's own.
        let twins = twins.filter(|at| params[..*at].iter().all(|param| param.0.is_none()));
        let behaviours = match (result, twins, params.first()) {
            (None, ..) => vec![Behaviour::Returns(0)],
            (Some((bits, _)), Some(at), _) if bits == 8 || names::is_equality(name) => {
                vec![Behaviour::Equates(at - 1, at)]
            }
            (Some(_), Some(at), _) => vec![Behaviour::Orders(at - 1, at)],
            (Some((32.., false)), _, Some((None, false))) if name.contains("hash") => {
                vec![Behaviour::Hashes(0)]
            }
            (Some(_), ..) => vec![Behaviour::Returns(0), Behaviour::Returns(1)],
        };
        let result = result.map(|it| it.0.max(32));
        let with = |behaviour| Callback { params: params.clone(), result, behaviour };
        Some(behaviours.into_iter().map(with).collect())
    }

    fn kind(&self, id: TypeId, entries: &[Entry]) -> Kind {
        let is_returned = entries.iter().any(|entry| entry.result == Some(id));
        let mut kind = Kind { is_returned, leads_to: self.leads_to(id), ..Kind::default() };
        match self.interface.ty(id) {
            SourceType::Struct { name, size, members } => {
                let mut inputs = entries.iter().flat_map(|it| &it.params).map(|param| &param.1);
                let is_written = inputs.any(|input| {
                    input.kind() == Some(id)
                        && !matches!(input, Input::Object { is_const: true, .. })
                });
                kind.is_plain = !is_returned && !is_written;
                kind.size = Some(*size).filter(|size| *size <= LARGEST_STORAGE).unwrap_or(0);
                kind.name = name.clone();
                kind.members.extend(members.iter().filter(|_| kind.is_plain).filter_map(
                    |member| {
                        let input = match self.input(member.ty, &member.name)? {
                            Input::Data { stride, .. } => {
                                Input::Data { stride, extent: Extent::Unknown }
                            }
                            input => Some(input).filter(|input| input.kind().is_none())?,
                        };
                        Some((member.offset, member.name.clone(), input))
                    },
                ));
                // The members of a union start alike.
                kind.members.dedup_by_key(|member| member.0);
            }
            SourceType::Pointer { to, alias, .. } => {
                kind.name = alias.clone().unwrap_or_default();
                kind.is_vague = *self.interface.ty(*to) == SourceType::Void;
            }
            _ => {}
        }
        kind
    }

    fn leads_to(&self, kind: TypeId) -> BTreeSet<TypeId> {
        let (mut found, mut pending) = (BTreeSet::new(), vec![kind]);
        while let Some(id) = pending.pop() {
            let next = match self.interface.ty(id) {
                SourceType::Struct { members, .. } => members.iter().map(|it| it.ty).collect(),
                SourceType::Pointer { to: next, .. } | SourceType::Array { of: next } => {
                    vec![*next]
                }
                _ => Vec::new(),
            };
            pending.extend(next.into_iter().filter(|next| found.insert(*next)));
        }
        found
    }
}

/// Makes each size that stands beside a buffer its length. If that leaves a doubt which buffer a
/// size is about, no buffer's end is known.
fn pair_lengths(params: &mut [(String, Input)]) {
    let is_size = |param: Option<&(String, Input)>| {
        matches!(param, Some((name, Input::Number { bits: 16.., values, .. }))
            if values.is_empty() && names::is_size(name))
    };
    let is_buffer =
        |input: &Input| matches!(input, Input::Data { .. } | Input::Strings | Input::Value);
    let is_bytes = |input: &Input| matches!(input, Input::Data { stride: 1, .. });
    let buffers: Vec<_> = (0..params.len()).filter(|at| is_buffer(&params[*at].1)).collect();
    let sizes_lead = buffers.first().is_some_and(|at| is_size(params.get(at.wrapping_sub(1))));
    let beside = |at: usize| if sizes_lead { at.wrapping_sub(1) } else { at + 1 };
    let (paired, alone): (Vec<_>, Vec<_>) =
        buffers.into_iter().partition(|at| is_size(params.get(beside(*at))));
    let sizes = params.iter().filter(|param| is_size(Some(param))).count();
    let is_named =
        |at: &usize| params[beside(*at)].0.contains(&params[*at].0) && params[*at].0.len() > 1;
    let is_clear = sizes == paired.len()
        && (!alone.iter().any(|at| is_bytes(&params[*at].1)) || paired.iter().all(is_named));
    for at in paired {
        if let Input::Number { bits, signed, .. } = params[beside(at)].1 {
            params[beside(at)].1 = Input::Length { of: at, bits, signed };
        }
        let extent = if is_clear { Extent::Length } else { Extent::Unknown };
        match &mut params[at].1 {
            Input::Data { extent: own, .. } => *own = extent,
            value @ Input::Value => *value = Input::Data { stride: 1, extent },
            _ => {}
        }
    }
    for at in alone.into_iter().filter(|_| !is_clear) {
        if let Input::Data { extent, .. } = &mut params[at].1 {
            *extent = Extent::Unknown;
        }
    }
}

/// A pointer to a size may say how long the buffer before it is, or only be told. So it is given a
/// length, and the buffer has more room than that.
fn lengths_behind_pointers(params: &mut [(String, Input)]) -> Vec<(usize, usize)> {
    let room = Input::Data { stride: 1, extent: Extent::Unknown };
    let mut lengths = Vec::new();
    for at in 1..params.len() {
        if matches!(params[at].1, Input::Data { stride: 4 | 8, extent: Extent::Unknown })
            && names::is_size(&params[at].0)
            && [&Input::Value, &room].contains(&&params[at - 1].1)
        {
            params[at - 1].1 = room.clone();
            lengths.push((at, at - 1));
        }
    }
    lengths
}
