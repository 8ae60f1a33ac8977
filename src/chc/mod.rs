//! Constrained Horn clauses: all that the solver and the checker see of a program.
//!
//! A predicate stands for the rest of a function's run from one point on. Its body is an ordered
//! sequence of atoms, followed by its branches. Every atom that can fail has an implicit branch
//! with that error status. Join points and the points after calls get auxiliary predicates, so no
//! atom is ever repeated.

mod encode;
mod flags;
mod holders;
mod print;
mod scope;
mod tail_calls;
mod temporaries;
mod unwritten;
mod weight;

pub use crate::ir::{
    Allocator, BinaryOp, Comparison, Dimension, Effect, Expression, FunctionId, Global, GlobalId,
    InputKind, Instruction as Atom, OffsetHint, Operand, Origin, Primitive, RecordId, Reg, Site,
    Source, Storage, Type,
};
use crate::property::{Checks, Kind};
use crate::smt::Big;
pub use encode::encode;

crate::ir::id!(/** An index into [`System::predicates`]. */ PredicateId);

/// The clauses of one program, and the properties to decide.
pub struct System {
    pub pointer_bits: u32,
    pub checks: Checks,
    /// As in [`crate::ir::Program::memory_limit`].
    pub memory_limit: Option<u64>,
    pub predicates: Vec<Predicate>,
    pub functions: Vec<Function>,
    pub globals: Vec<Global>,
    /// The query: this function's predicate with an error status.
    pub start: FunctionId,
    pub source: Source,
    /// The constants that the program compares with or allocates, sorted: likely bounds.
    pub constants: Vec<Big>,
}

/// A function of the program.
pub struct Function {
    pub entry: PredicateId,
    pub results: Vec<Type>,
    pub origin: Origin,
    /// Whether it may call itself, directly or not.
    pub recursive: bool,
    /// Whether each of its recursive calls is the last thing it does, so that it is a loop.
    pub iterative: bool,
    /// Whether it is the user's own, and has a loop or very many branches.
    pub is_heavy: bool,
    /// Whether it makes a part of an input, which a proof leaves folded until it is loaded.
    pub is_maker: bool,
    /// The writable globals that it or its callees may name; filled in if it is recursive or heavy.
    pub footprint: Vec<GlobalId>,
}

/// What a predicate stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Function,
    /// Every cycle of a function passes through one of these.
    Loop,
    /// Paths meet here.
    Join,
    /// One branch of another predicate.
    Branch,
    /// The rest after a call.
    Continuation,
}

/// An inductive predicate. Its variables are assigned once, in order, after its parameters.
pub struct Predicate {
    pub name: String,
    pub function: FunctionId,
    pub role: Role,
    /// Its place in the function; a loop comes after its body and before what follows it.
    pub rank: u32,
    pub site: Site,
    pub variables: Vec<Variable>,
    pub arity: usize,
    /// How many of its first parameters are the results of the call before it.
    pub results: usize,
    /// None of them is a call.
    pub atoms: Vec<(Atom, Site)>,
    pub tail: (Tail, Site),
}

/// A variable of a predicate.
pub struct Variable {
    /// Its source name, if it has one.
    pub name: Option<String>,
    pub ty: Type,
    pub signed: Option<bool>,
    /// A parameter that is never read again, but is in scope and so keeps its block reachable.
    pub only_held: bool,
    /// Whether it points to a temporary in memory whose contents seem not to be read again.
    pub is_spent: bool,
    /// Whether it is a flag or the state of a machine: nothing counts with it.
    pub is_flag: bool,
}

/// A predicate applied to arguments.
pub struct Instance {
    pub predicate: PredicateId,
    pub args: Vec<Operand>,
}

/// What follows a predicate's atoms.
pub enum Tail {
    Goto(Instance),
    /// The branch of the case that equals `value`, or else `otherwise`.
    Cases {
        value: Operand,
        cases: Vec<(u128, Instance)>,
        otherwise: Instance,
    },
    /// The callee's predicate, then `then`, to which the callee supplies its results. With
    /// `is_last`, the call is recursive and `then` only returns them.
    Call {
        callee: Operand,
        args: Vec<Operand>,
        then: Instance,
        is_last: bool,
    },
    Return(Vec<Operand>),
    /// The program ends, with these variables in scope.
    Stop(Vec<Operand>),
    /// A loop that does nothing, for ever.
    Idle,
    Fail(Kind),
    Unsupported(String),
}

impl System {
    pub fn predicate(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.index()]
    }

    /// Whether the program has a heap.
    pub fn allocates(&self) -> bool {
        self.atoms().any(|atom| matches!(atom, Atom::Allocate { storage: Storage::Heap(_), .. }))
    }

    /// Whether it multiplies two variables.
    pub fn multiplies(&self) -> bool {
        self.atoms().any(|atom| {
            matches!(atom, Atom::Assign { value: Expression::Binary { op, left, right, .. }, .. }
                if matches!((op, left, right), (BinaryOp::Mul, Operand::Reg(_), Operand::Reg(_))))
        })
    }

    /// Whether it calls a library function that has a contract.
    pub fn has_contracts(&self) -> bool {
        self.atoms().any(|atom| matches!(atom, Atom::Assign { value: Expression::ByContract, .. }))
    }

    /// Whether it steps through memory.
    pub fn has_arrays(&self) -> bool {
        self.atoms().any(|atom| matches!(atom, Atom::Assign { value: Expression::Offset { hint, .. }, .. } if hint.array.is_some()))
    }

    pub fn reads_input(&self) -> bool {
        self.atoms().any(|atom| matches!(atom, Atom::Input { .. }))
    }

    fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.predicates.iter().flat_map(|predicate| &predicate.atoms).map(|(atom, _)| atom)
    }

    pub fn function_of(&self, id: PredicateId) -> &Function {
        &self.functions[self.predicate(id).function.index()]
    }
}

impl Tail {
    pub fn operands(&self) -> Vec<&Operand> {
        let own = match self {
            Tail::Cases { value, .. } => vec![value],
            Tail::Call { callee, args, .. } => args.iter().chain([callee]).collect(),
            Tail::Return(values) | Tail::Stop(values) => values.iter().collect(),
            Tail::Goto(_) | Tail::Idle | Tail::Fail(_) | Tail::Unsupported(_) => Vec::new(),
        };
        own.into_iter().chain(self.instances().into_iter().flat_map(|next| &next.args)).collect()
    }

    /// The instances in the same function.
    pub fn instances(&self) -> Vec<&Instance> {
        match self {
            Tail::Goto(next) | Tail::Call { then: next, .. } => vec![next],
            Tail::Cases { cases, otherwise, .. } => {
                cases.iter().map(|case| &case.1).chain([otherwise]).collect()
            }
            Tail::Return(_) | Tail::Stop(_) | Tail::Idle | Tail::Fail(_) | Tail::Unsupported(_) => {
                Vec::new()
            }
        }
    }
}
