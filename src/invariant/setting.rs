//! How hard the domains of one search try, and the values that their bounds rise to.

use std::rc::Rc;

use crate::smt::Big;

/// How hard to look for relations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Intervals and equalities, read off the terms with no help from Z3.
    Syntactic,
    /// Also octagons, congruences and the facts of the first instance.
    Relational,
}

/// What all domains of one search have in common.
pub struct Setting {
    pub effort: Effort,
    /// The rungs of `upward`.
    pub ladder: Vec<i128>,
    pub(super) upward: Rc<[Big]>,
    pub(super) downward: Rc<[Big]>,
    pub(super) near_zero: Rc<[Big]>,
}

impl Setting {
    /// Bounds rise to the program's `constants` and their neighbours.
    pub fn new(effort: Effort, constants: &[Big]) -> Self {
        let ladder = |sign: i8| -> Rc<[Big]> {
            let mut rungs: Vec<Big> = constants
                .iter()
                .flat_map(|constant| {
                    [-1, 0, 1].map(|step| constant * Big::from(sign) + Big::from(step))
                })
                .collect();
            rungs.sort();
            rungs.dedup();
            rungs.into()
        };
        Setting {
            effort,
            ladder: ladder(1)
                .iter()
                .filter_map(|rung| i64::try_from(rung).ok())
                .map(i128::from)
                .collect(),
            upward: ladder(1),
            downward: ladder(-1),
            near_zero: [-2, -1, 0, 1, 2].map(Big::from).into(),
        }
    }
}
