//! Struct types, with the names that debug information gives their fields.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::frontend::llvm::{Layout, Module, Node, NodeKind, Shape, Ty, Value};
use crate::ir::{Field, Record, RecordId};

/// How many inner structs of one record are flattened. Each further one is a single field, since a
/// short declaration can hold millions.
const MAX_FLATTENED: usize = 1000;

/// The program's table of records, as it grows.
#[derive(Default)]
pub struct Records<'c> {
    table: Vec<Record>,
    by_type: FxHashMap<Ty<'c>, RecordId>,
    /// Every module has its own copy of a type, so records are told apart by name and layout.
    by_identity: FxHashMap<(String, Vec<(u64, u64)>), RecordId>,
    described: FxHashMap<Module<'c>, Descriptions<'c>>,
}

/// The structs in a module's debug information, by name and size in bytes.
type Descriptions<'c> = FxHashMap<(String, u64), Vec<Node<'c>>>;

impl<'c> Records<'c> {
    pub fn into_table(self) -> Vec<Record> {
        self.table
    }

    pub fn get(&self, id: RecordId) -> &Record {
        &self.table[id.index()]
    }

    /// The record of a named struct type.
    pub fn of_type(&mut self, module: Module<'c>, ty: Ty<'c>) -> Option<RecordId> {
        if let Some(&id) = self.by_type.get(&ty) {
            return Some(id);
        }
        let (type_name, layout) = (ty.name()?, module.layout());
        let (name, size) = (source_name(&type_name), layout.size(ty)?);
        let mut fields = Flattening::of(|flattening| flattening.unnamed(layout, ty, 0));
        let extents = fields.iter().map(|field| (field.offset, field.size)).collect();
        let identity = if name == "anon" { type_name.clone() } else { name.to_owned() };
        let id = *self.by_identity.entry((identity, extents)).or_insert_with(|| {
            let described = self.described.entry(module).or_insert_with(|| describe(module));
            let unqualified = name.rsplit("::").next().unwrap_or(name);
            if let Some([node]) = described.get(&(unqualified.into(), size)).map(Vec::as_slice) {
                fields = Flattening::of(|flattening| flattening.named(*node, "", 0));
                fields.sort_by_key(|field| field.offset);
            }
            self.table.push(Record { name: name.into(), size, fields });
            RecordId(self.table.len() as u32 - 1)
        });
        self.by_type.insert(ty, id);
        Some(id)
    }

    /// The record of a global variable, whose initialiser often has a made-up type.
    pub fn of_variable(&mut self, variable: Value<'c>) -> Option<RecordId> {
        let (module, ty) = (variable.module(), variable.content_type());
        self.of_type(module, ty).or_else(|| {
            let declared = variable.debug()?.base()?;
            let node = declared.underlying().filter(|node| node.kind() == NodeKind::Struct)?;
            let name = node.name().or_else(|| declared.name())?;
            self.of_type(module, module.named_type(&format!("struct.{name}"))?)
        })
    }
}

/// `node` for `struct.node.12`.
fn source_name(type_name: &str) -> &str {
    let mut name = ["struct.", "union.", "class."]
        .iter()
        .find_map(|prefix| type_name.strip_prefix(prefix))
        .unwrap_or(type_name);
    while let Some((stem, suffix)) = name.rsplit_once('.')
        && (suffix == "base" || suffix.bytes().all(|byte| byte.is_ascii_digit()))
    {
        name = stem;
    }
    name
}

/// The fields of one record, as they are collected.
#[derive(Default)]
struct Flattening {
    fields: Vec<Field>,
    /// Inner structs met so far.
    inner: usize,
}

impl Flattening {
    fn of(collect: impl FnOnce(&mut Self)) -> Vec<Field> {
        let mut flattening = Flattening::default();
        collect(&mut flattening);
        flattening.fields
    }

    fn may_open_another(&mut self) -> bool {
        self.inner += 1;
        self.inner <= MAX_FLATTENED
    }

    fn unnamed<'c>(&mut self, layout: Layout<'c>, ty: Ty<'c>, base: u64) {
        for (offset, field) in layout.fields(ty) {
            let offset = base.wrapping_add(offset);
            if field.shape() == Shape::Struct && self.may_open_another() {
                self.unnamed(layout, field, offset);
            } else {
                let size = layout.size(field).unwrap_or(0);
                self.fields.push(Field { name: format!("+{offset}"), offset, size, signed: None });
            }
        }
    }

    fn named(&mut self, record: Node, prefix: &str, base: u64) {
        for member in record.members() {
            let (start, bits) = member.extent();
            let offset = base.wrapping_add(start / 8);
            let name = member.name().map(|name| format!("{prefix}{name}"));
            let ty = member.base().and_then(Node::underlying);
            if let Some(inner) =
                ty.filter(|ty| ty.kind() == NodeKind::Struct && self.may_open_another())
            {
                let prefix = name.map_or_else(|| prefix.into(), |name| name + ".");
                self.named(inner, &prefix, offset);
            } else if let Some(name) = name {
                let size = (start % 8).saturating_add(bits).div_ceil(8);
                self.fields.push(Field { name, offset, size, signed: member.is_signed() });
            }
        }
    }
}

fn describe(module: Module) -> Descriptions {
    let mut pending: Vec<Node> = module.metadata(c"llvm.dbg.cu");
    pending.extend(module.symbols().filter_map(Value::debug));
    let blocks = module.functions().flat_map(Value::blocks);
    let declared = blocks.flat_map(Value::instructions).flat_map(Value::declarations);
    pending.extend(declared.map(|(_, variable)| variable));
    let mut seen: FxHashSet<Node> = pending.iter().copied().collect();
    let mut found = Descriptions::default();
    while let Some(node) = pending.pop() {
        let record = if node.kind() == NodeKind::Typedef {
            node.base().filter(|base| base.name().is_none())
        } else {
            Some(node)
        };
        if let Some(record) = record.filter(|record| record.kind() == NodeKind::Struct) {
            let name = node.name().unwrap_or_else(|| "anon".into());
            let stem = name.split('<').next().unwrap_or(&name);
            found.entry((stem.into(), record.extent().1 / 8)).or_default().push(record);
        }
        pending.extend(node.children().filter(|&child| seen.insert(child)));
    }
    found
}
