//! What debug information says about how a library is called. It guides the guesses of a scan, and
//! no verdict depends on it.

use std::collections::{BTreeMap, BTreeSet};

use super::{FunctionId, GlobalId, id};

id!(/** An index into [`Interface::types`]. */ TypeId);

#[derive(Clone, Debug, Default)]
pub struct Interface {
    /// Units share an entry for a type that they declare alike.
    pub types: Vec<SourceType>,
    pub prototypes: BTreeMap<FunctionId, Prototype>,
    /// For each `main`, a function that runs it as a program's start would.
    pub starts: BTreeMap<FunctionId, FunctionId>,
    /// The variables that no other unit can name.
    pub private: BTreeSet<GlobalId>,
    /// `stdin` and `stdout`, if some function takes a stream.
    pub streams: Vec<GlobalId>,
}

#[derive(Clone, Debug)]
pub struct Prototype {
    pub symbol: String,
    /// Whether a program that links the library can call it.
    pub is_exported: bool,
    /// Whether its unit does anything else with it than to call it.
    pub is_address_taken: bool,
    /// A [`SourceType::Function`].
    pub ty: TypeId,
    pub names: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SourceType {
    Void,
    /// `values` are all that it may hold, if it is an enumeration or a truth value.
    Int {
        bits: u32,
        signed: bool,
        is_char: bool,
        values: Vec<i64>,
    },
    Float {
        bits: u32,
    },
    /// `alias` is the typedef of the pointer, or of the `void` that it points to.
    Pointer {
        to: TypeId,
        is_const: bool,
        alias: Option<String>,
    },
    /// Or a union. With size 0, no unit defines it.
    Struct {
        name: String,
        size: u64,
        members: Vec<Member>,
    },
    Array {
        of: TypeId,
    },
    Function {
        result: TypeId,
        params: Vec<TypeId>,
        is_variadic: bool,
    },
    Other,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Member {
    pub name: String,
    pub offset: u64,
    pub ty: TypeId,
}

impl Interface {
    /// The name of the C library's `FILE`.
    pub const STREAM: &str = "_IO_FILE";

    pub fn ty(&self, id: TypeId) -> &SourceType {
        &self.types[id.index()]
    }
}
