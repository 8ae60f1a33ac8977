//! The core program: plain data that every later stage reads instead of LLVM.
//!
//! A function is a graph of blocks over mutable registers. A register holds an integer or a
//! pointer; a float is the integer of its bits, and an aggregate is one register a member.
//! Memory is little-endian. A pointer is a block and a byte offset, and keeps its block when it
//! is stored, copied or cast to an integer of the same width.

pub mod arithmetic;
pub mod graph;
mod instruction;
pub mod interface;
pub mod liveness;
mod primitive;
#[cfg(test)]
mod print;
mod source;

pub use instruction::*;
pub use primitive::Primitive;
pub use source::*;

/// Declares an index into one of the program's tables.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(
            Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash,
            serde::Serialize, serde::Deserialize,
        )]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use id;

id!(/** An index into [`Program::functions`]. */ FunctionId);
id!(/** An index into [`Program::globals`]. */ GlobalId);
id!(/** An index into [`Function::blocks`]. */ Label);
id!(/** An index into [`Function::registers`]. */ Reg);

/// A linked program.
#[derive(Clone, Debug)]
pub struct Program {
    /// 32 or 64.
    pub pointer_bits: u32,
    /// Runs whose heap holds more bytes than this at once do not count.
    pub memory_limit: Option<u64>,
    pub functions: Vec<Function>,
    pub globals: Vec<Global>,
    /// Takes no parameters. Runs constructors, makes up the entry's arguments, calls the entry,
    /// runs exit handlers, and ends in [`Terminator::Stop`].
    pub start: FunctionId,
    pub source: Source,
    /// What a safe verdict takes for granted about this program, such as its bodiless functions.
    pub assumptions: Vec<String>,
}

/// A function. Bodiless ones get a made-up body, so every function has at least one block.
#[derive(Clone, Debug)]
pub struct Function {
    /// The source name, demangled.
    pub name: String,
    pub site: Site,
    pub origin: Origin,
    /// A call with too few arguments leaves the rest undefined, and one with too many drops them.
    /// An argument or result of another width is zero-extended or truncated.
    pub params: Vec<Reg>,
    pub results: Vec<Type>,
    pub registers: Vec<Register>,
    /// The first is the entry, and nothing jumps to it.
    pub blocks: Vec<Block>,
}

impl Function {
    /// The name of a function that a scan adds, to make a part of an input from nothing.
    pub const MAKER: &str = "<maker>";

    /// How many instructions of the user's it has.
    pub fn size_as_users(&self) -> usize {
        let size = self.blocks.iter().map(|block| block.instructions.len() + 1).sum();
        if self.origin == Origin::User && self.name != Self::MAKER { size } else { 0 }
    }
}

/// Who wrote a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The user's own code.
    User,
    /// A library model, a language's standard library, start-up code, or the stand-in for a
    /// function with no body: reports name its caller.
    Library,
}

/// A register: a compiler temporary, or a source variable whose address is never taken.
#[derive(Clone, Debug)]
pub struct Register {
    pub ty: Type,
    /// Set for a source variable. It keeps its block reachable until it is assigned again or its
    /// frame ends; where its scope ends it is assigned [`Operand::Undefined`]. A temporary keeps
    /// a block reachable only while some later instruction may still read it.
    pub variable: Option<Variable>,
}

/// A source variable that lives in a register.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// Whether its source type is signed, where debug information tells.
    pub signed: Option<bool>,
}

/// The type of a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// 1 to 128 bits. In memory it takes whole bytes, zero-extended.
    Int(u32),
    Pointer,
}

impl Type {
    pub fn bits(self, pointer_bits: u32) -> u32 {
        match self {
            Type::Int(bits) => bits,
            Type::Pointer => pointer_bits,
        }
    }

    pub fn bytes(self, pointer_bits: u32) -> u64 {
        u64::from(self.bits(pointer_bits).div_ceil(8))
    }
}

/// A basic block.
#[derive(Clone, Debug)]
pub struct Block {
    pub instructions: Vec<(Instruction, Site)>,
    pub terminator: (Terminator, Site),
}

/// A block that exists for the whole run.
#[derive(Clone, Debug)]
pub struct Global {
    pub name: String,
    pub site: Site,
    pub origin: Origin,
    pub size: u64,
    pub align: u64,
    pub read_only: bool,
    /// Whether a linker may put it inside another constant, as it does with string literals.
    pub mergeable: bool,
    /// False if it is only declared: its bytes are then arbitrary.
    pub defined: bool,
    /// Sorted by offset and disjoint; each value is a constant operand. Other bytes are zero.
    pub contents: Vec<(u64, Operand)>,
    pub record: Option<RecordId>,
}
