//! `alloc`, with a model in place of each map, each set and `VecDeque`. A proof may follow a crate that is compiled
//! against this; the search for bugs never does.
//!
//! The model is a program that makes choices, and one of its runs is the real one. It may find or miss
//! any key that it knows nothing of, and gives out its entries in any order. What it lacks makes the
//! crate fail to compile, and the real code is then followed.
//!
//! Every function here is generic or inline, so the crate has no bitcode of its own.
#![no_std]
#![feature(dropck_eyepatch, min_specialization, trusted_len)]

extern crate alloc as real;

pub use real::*;

/// The parts that maps and sets of both kinds share.
#[macro_use]
mod map;
#[macro_use]
mod set;

mod array;
mod choice;
mod hashed;
mod iterators;
mod keys;
mod ordered;
mod table;
#[doc(hidden)]
pub mod vec_deque;

#[doc(hidden)]
pub use hashed::{hash_map, hash_set};

pub mod collections {
    pub use real::collections::*;

    pub use crate::ordered::btree_map::{self, BTreeMap};
    pub use crate::ordered::btree_set::{self, BTreeSet};
    pub use crate::vec_deque::{self, VecDeque};
}
