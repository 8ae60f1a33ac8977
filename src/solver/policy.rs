//! How coarsely one attempt generalises. A spurious error ends an attempt, and the next is finer.

use super::stages::{COUNTED, RANGES};
use crate::chc::{System, Type};
use crate::invariant::Effort;
use crate::logic::Mode;

/// Which constants keep two states, or two cases of a shape, apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Partition {
    None,
    /// Those from `-n` to `n`: flags, tags and the first rounds of a loop.
    Small(u8),
    /// Those that the program assigns and compares with: the states of a state machine.
    Compared,
    All,
}

#[derive(Clone, Copy, Debug)]
pub struct Policy {
    pub name: &'static str,
    pub is_coarsest: bool,
    pub mode: Mode,
    pub effort: Effort,
    /// Follow a branch rather than ask Z3 a hard question about it.
    pub is_hasty: bool,
    /// Forget the numbers that no check seems to depend on.
    pub is_sparing: bool,
    /// Give a stored argument of `main` a name of its own, which cannot be written through.
    pub lends: bool,
    /// Relate the elements of an array of integers to each other.
    pub pairs: bool,
    pub partition: Partition,
    /// Fold cells into segments.
    pub fold: bool,
    /// Leave calls of builders folded, to be unfolded in step with their consumers.
    pub defer: bool,
    /// Give segments a size.
    pub sizes: bool,
    /// Relate the data of neighbouring cells.
    pub keys: bool,
    /// Arrays of at most this many bytes keep their contents.
    pub small_array: u64,
    /// This many paths pass a join before the rest are merged there.
    pub paths: u32,
    /// Give a callee only what it reaches without passing a block that its caller names.
    pub tight_frames: bool,
    /// Read a second link to the same type as ownership of a nested list, not as a tree's.
    pub single_link: bool,
    /// Fold only runs of two or more cells that hold the same constants.
    pub runs: bool,
    /// Look for a list that runs through another structure, and seal its pointers.
    pub overlay: bool,
    /// Do not rely on back pointers.
    pub forget_backs: bool,
    /// Keep the variables that are in scope but never read again.
    pub keep_held: bool,
    /// Go on past errors, and look afterwards for the facts that would exclude them.
    pub lemmas: bool,
    pub max_companions: usize,
}

pub const SHAPES: Policy = Policy {
    name: "shapes",
    is_coarsest: false,
    mode: Mode::Plain,
    effort: Effort::Syntactic,
    is_hasty: false,
    is_sparing: false,
    lends: false,
    pairs: false,
    partition: Partition::None,
    fold: true,
    defer: false,
    sizes: false,
    keys: false,
    small_array: 0,
    paths: 8,
    tight_frames: false,
    single_link: false,
    runs: false,
    overlay: false,
    forget_backs: false,
    keep_held: false,
    lemmas: false,
    max_companions: 20_000,
};

const RELATIONS: Policy = Policy {
    name: "relations",
    effort: Effort::Relational,
    sizes: true,
    paths: 32,
    lemmas: true,
    ..SHAPES
};
const FLAGS: Policy =
    Policy { name: "flags", partition: Partition::Small(8), small_array: 64, paths: 32, ..SHAPES };
const ORDER: Policy = Policy {
    name: "order",
    partition: Partition::Small(2),
    keys: true,
    sizes: false,
    small_array: 32,
    ..RELATIONS
};
pub const CONSTANTS: Policy = Policy {
    name: "constants",
    partition: Partition::All,
    fold: false,
    small_array: u64::MAX,
    keep_held: true,
    ..SHAPES
};

/// A program that compares with fewer constants is no state machine.
const FEWEST_STATES: usize = 8;

/// The attempts that may help with `system`, in the order to try them.
pub fn ladder(system: &System) -> Vec<Policy> {
    let summarised =
        || system.functions.iter().filter(|function| function.recursive && !function.iterative);
    let builds = summarised().any(|function| function.results == [Type::Pointer]);
    let recurses = summarised().next().is_some();
    let allocates = system.allocates();
    let (has_contracts, has_arrays) = (system.has_contracts(), system.has_arrays());
    let ladder = [
        (has_contracts, RANGES),
        (
            builds,
            Policy { name: "lock-step", fold: false, defer: true, max_companions: 40, ..SHAPES },
        ),
        (true, Policy { is_coarsest: true, is_hasty: true, ..SHAPES }),
        (has_arrays && !has_contracts, RANGES),
        (has_contracts, COUNTED),
        (recurses && allocates, Policy { name: "tight frames", tight_frames: true, ..SHAPES }),
        (recurses, CONSTANTS),
        (allocates, FLAGS),
        (
            system.multiplies(),
            Policy { name: "polynomials", is_hasty: true, lemmas: true, ..SHAPES },
        ),
        (true, RELATIONS),
        (
            !recurses && !allocates && system.constants.len() >= FEWEST_STATES,
            Policy { name: "states", partition: Partition::Compared, is_hasty: true, ..SHAPES },
        ),
        (
            !recurses,
            Policy {
                max_companions: if allocates { 3000 } else { CONSTANTS.max_companions },
                ..CONSTANTS
            },
        ),
        (
            allocates,
            Policy { name: "runs", runs: true, sizes: true, max_companions: 3000, ..FLAGS },
        ),
        (true, ORDER),
        (allocates, Policy { name: "overlay", overlay: true, max_companions: 1000, ..SHAPES }),
        (allocates, Policy { name: "nested lists", single_link: true, keep_held: true, ..FLAGS }),
        (
            allocates,
            Policy { name: "forward links", forget_backs: true, tight_frames: true, ..FLAGS },
        ),
        (
            allocates,
            Policy {
                name: "order and sizes",
                sizes: true,
                partition: Partition::Small(8),
                tight_frames: true,
                keep_held: true,
                ..ORDER
            },
        ),
    ];
    ladder.into_iter().filter_map(|(useful, policy)| useful.then_some(policy)).collect()
}
