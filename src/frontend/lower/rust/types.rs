//! What a Rust type is made of, as its debug information tells.

use crate::frontend::llvm::{MAX_NESTING, Node, NodeKind};

/// Structs of the standard library whose private fields may hold any valid value.
const WRAPPERS: [&str; 11] = [
    "Cell",
    "UnsafeCell",
    "ManuallyDrop",
    "MaybeDangling",
    "NonZero",
    "Duration",
    "Ipv4Addr",
    "Ipv6Addr",
    "RangeInclusive",
    "Pin",
    "Atomic",
];
const NANOSECONDS: u128 = 1_000_000_000;

/// Who a pointer's target belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holder {
    Shared,
    Unique,
    Box,
}

pub enum Form<'c> {
    /// A number, a `bool`, a `char`, `()` or `!`, by its name.
    Scalar(String),
    /// An unsigned number in this inclusive range.
    Within(u128, u128),
    /// An enum whose variants have no fields: their names and values.
    Names(Vec<(String, u128)>),
    /// Any other enum: the member that holds its tag, and a member for each variant.
    Variants(Option<Node<'c>>, Vec<Node<'c>>),
    Struct {
        fields: Vec<Node<'c>>,
        is_private: bool,
        is_wrapper: bool,
    },
    /// Any bytes. Unless it is a `MaybeUninit`, the program may expect some of them.
    Union {
        is_private: bool,
    },
    Array(Node<'c>, u64),
    Pointer(Holder, Node<'c>),
    /// A pointer and a length. A `str` has no type for its elements.
    Slice(Holder, Option<Node<'c>>),
    /// A `Vec` or a `String`, with the offsets of its pointer, its capacity and its length.
    Vector(Option<Node<'c>>, [u64; 3]),
    /// A raw pointer, a function or a trait object: nothing is known of what it points to.
    Address {
        may_be_null: bool,
    },
}

pub fn size_of(ty: Node) -> u64 {
    ty.extent().1 / 8
}

/// Of a member, in bytes.
pub fn offset_of(member: Node) -> u64 {
    member.extent().0 / 8
}

/// A scalar's is not stated, and is taken to be its size.
pub fn align_of(ty: Node) -> u64 {
    let align = ty.alignment().unwrap_or(size_of(ty));
    if align.is_power_of_two() { align } else { 1 }
}

/// The name of a type, without its arguments.
pub fn bare_name(ty: Node) -> String {
    ty.name().unwrap_or_default().split('<').next().unwrap_or_default().into()
}

/// Whether a value of the type may hold an address.
pub fn has_pointer(ty: Node) -> bool {
    let (mut pending, mut seen) = (vec![ty], rustc_hash::FxHashSet::default());
    while let Some(ty) = pending.pop() {
        if ty.kind() == NodeKind::Pointer {
            return true;
        }
        if seen.insert(ty) {
            pending.extend(ty.base().into_iter().chain(ty.variant_part()).chain(ty.members()));
        }
    }
    false
}

/// Whether every bit pattern is a value that any code may make.
pub fn is_plain(ty: Node, depth: usize) -> bool {
    let part = |ty| depth < MAX_NESTING && is_plain(ty, depth + 1);
    match Form::of(ty) {
        Some(Form::Scalar(name)) => !["bool", "char", "!"].contains(&name.as_str()),
        Some(Form::Union { is_private } | Form::Struct { is_private: is_private @ true, .. }) => {
            !is_private
        }
        Some(Form::Struct { fields, .. }) => fields.iter().all(|it| it.base().is_some_and(part)),
        Some(Form::Array(element, _)) => part(element),
        Some(Form::Within(..) | Form::Names(_) | Form::Variants(..) | Form::Address { .. })
        | Some(Form::Pointer(..) | Form::Slice(..) | Form::Vector(..))
        | None => false,
    }
}

/// Whether the type has no value. The fields of such a variant need not fit in their enum.
pub fn is_empty(ty: Node, depth: usize) -> bool {
    let part = |ty| depth < MAX_NESTING && is_empty(ty, depth + 1);
    let member = |member: &Node| member.base().is_some_and(|ty| is_empty(ty, depth + 1));
    match Form::of(ty).filter(|_| depth < MAX_NESTING) {
        Some(Form::Scalar(name)) => name == "!",
        Some(Form::Names(names)) => names.is_empty(),
        Some(Form::Variants(_, variants)) => variants.iter().all(member),
        Some(Form::Struct { fields, .. }) => fields.iter().any(member),
        Some(Form::Array(element, count)) => count > 0 && part(element),
        Some(Form::Within(..) | Form::Union { .. } | Form::Address { .. })
        | Some(Form::Pointer(..) | Form::Slice(..) | Form::Vector(..))
        | None => false,
    }
}

impl<'c> Form<'c> {
    /// `None` if the type cannot be read.
    pub fn of(ty: Node<'c>) -> Option<Self> {
        let name = ty.name().unwrap_or_default();
        Some(match ty.kind() {
            NodeKind::BasicType => Form::Scalar(name),
            NodeKind::Pointer => match holder(&name) {
                Some(holder) => Form::Pointer(holder, ty.base()?),
                None => Form::Address { may_be_null: name.starts_with('*') },
            },
            NodeKind::Enum => Form::Names(ty.enumerators()?),
            NodeKind::Array => Form::Array(ty.base()?, ty.array_length()?),
            NodeKind::Struct if ty.is_union() => {
                Form::Union { is_private: !is_standard(ty) || bare_name(ty) != "MaybeUninit" }
            }
            NodeKind::Struct => match ty.variant_part() {
                Some(part) => Form::Variants(part.discriminator(), part.members()),
                None => Form::of_struct(ty, &name),
            },
            NodeKind::Typedef | NodeKind::Qualified => Form::of(ty.underlying()?)?,
            NodeKind::Member
            | NodeKind::Location
            | NodeKind::File
            | NodeKind::Function
            | NodeKind::Block
            | NodeKind::BlockPart
            | NodeKind::Variable
            | NodeKind::Other => return None,
        })
    }

    fn of_struct(ty: Node<'c>, name: &str) -> Self {
        if let Some(form) = Form::of_slice(ty, name).or_else(|| Form::of_library(ty, name)) {
            return form;
        }
        let (fields, own) = (ty.members(), bare_name(ty));
        let is_wrapper = is_standard(ty) && WRAPPERS.contains(&own.as_str());
        // A variant's fields are as public as its enum, and a tuple has no owner.
        let is_open = name.starts_with('(')
            || ty.scope().is_some_and(|scope| scope.kind() == NodeKind::Struct)
            || size_of(ty) == 0;
        let is_private = !is_wrapper && !is_open && !fields.iter().all(|field| field.is_public());
        Form::Struct { fields, is_private, is_wrapper }
    }

    fn of_slice(ty: Node<'c>, name: &str) -> Option<Self> {
        let holder = holder(name)?;
        let target = ["&mut ", "&", BOX].iter().find_map(|start| name.strip_prefix(start))?;
        let element = ty.members().first()?.base()?.base()?;
        match target.split(',').next()? {
            "str" => Some(Form::Slice(holder, None)),
            _ => target.starts_with('[').then_some(Form::Slice(holder, Some(element))),
        }
    }

    /// The library narrows some numbers by attributes that leave no other trace.
    fn of_library(ty: Node<'c>, name: &str) -> Option<Self> {
        let module = ty.scope().filter(|_| is_standard(ty))?.name()?;
        let vector = |ty, element| {
            let paths: [&[&str]; 3] =
                [&["buf", "inner", "ptr"], &["buf", "inner", "cap"], &["len"]];
            let [pointer, capacity, length] = paths.map(|path| offset_within(ty, path));
            Some(Form::Vector(element, [pointer?, capacity?, length?]))
        };
        match (module.as_str(), name) {
            ("niche_types", "Nanoseconds") => Some(Form::Within(0, NANOSECONDS - 1)),
            ("niche_types", _) if name.starts_with("NonZero") && !name.contains("Char") => {
                Some(Form::Within(1, u128::MAX))
            }
            ("non_null", _) if ty.members().first()?.base()?.kind() == NodeKind::Pointer => {
                Some(Form::Address { may_be_null: false })
            }
            ("vec", _) if is_global(name, "Vec<") => vector(ty, Some(ty.type_argument()?)),
            ("string", "String") => vector(ty.members().first()?.base()?, None),
            _ => None,
        }
    }
}

const BOX: &str = "alloc::boxed::Box<";

fn is_global(name: &str, start: &str) -> bool {
    name.starts_with(start) && name.ends_with("alloc::alloc::Global>")
}

fn holder(name: &str) -> Option<Holder> {
    match name.strip_prefix('&') {
        Some(rest) => Some(if rest.starts_with("mut ") { Holder::Unique } else { Holder::Shared }),
        None => is_global(name, BOX).then_some(Holder::Box),
    }
}

fn is_standard(ty: Node) -> bool {
    let scopes = std::iter::successors(ty.scope(), |scope| scope.scope()).take(MAX_NESTING);
    scopes.last().and_then(Node::name).is_some_and(|name| ["core", "alloc"].contains(&&*name))
}

fn offset_within(ty: Node, path: &[&str]) -> Option<u64> {
    let [first, rest @ ..] = path else { return Some(0) };
    let member = ty.members().into_iter().find(|it| it.name().as_deref() == Some(first))?;
    Some(offset_of(member) + offset_within(member.base()?, rest)?)
}
