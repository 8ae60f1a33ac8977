//! `std`, with the models of `alloc.rs`.

pub use std::*;

pub mod collections {
    pub use std::collections::*;

    pub use s2td_alloc::collections::{BTreeMap, BTreeSet, VecDeque, btree_map, btree_set, vec_deque};
    pub use s2td_alloc::hash_set::{self, HashSet};

    pub use self::hash_map::HashMap;

    pub mod hash_map {
        pub use std::collections::hash_map::{DefaultHasher, RandomState};

        pub use s2td_alloc::hash_map::*;
    }
}
