//! How one run of the probe chooses its inputs: a pure function of the run's number.

use std::collections::BTreeSet;

use crate::evidence::interpreter::{Choices, Request};
use crate::ir::arithmetic::signed;
use crate::ir::{InputKind, Operand, Origin, Program, Site, Terminator};

/// How many rounds a loop on an input runs.
const ROUNDS: [u64; 12] = [1, 2, 2, 3, 3, 4, 5, 8, 12, 20, 50, 500];

/// The integers that the user's code mentions.
pub fn constants(program: &Program) -> Vec<i128> {
    let mut found = BTreeSet::from([0]);
    let functions = program.functions.iter().filter(|function| function.origin == Origin::User);
    for block in functions.flat_map(|function| &function.blocks) {
        let operands =
            block.instructions.iter().flat_map(|(instruction, _)| instruction.operands());
        for operand in operands {
            if let Operand::Int { bits, value } = *operand {
                found.insert(signed(value, bits));
            }
        }
        if let Terminator::Switch { cases, .. } = &block.terminator.0 {
            found.extend(cases.iter().map(|case| case.0 as i128));
        }
    }
    found.into_iter().collect()
}

/// SplitMix64's output function, applied to a seed and one more word.
fn mix(seed: u64, word: u64) -> u64 {
    let mut z = seed.wrapping_add(word.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

fn pick<T: Copy>(options: &[T], random: u64) -> T {
    options[(random % options.len() as u64) as usize]
}

/// The choices of one run. The first run is all zeros and the second all ones. In the others each
/// input site has a habit of its own, so that one loop can be long while another is short.
pub struct Strategy<'a> {
    pub run: u64,
    pub constants: &'a [i128],
    /// Whether the run has asked for anything.
    pub asked: bool,
}

impl Strategy<'_> {
    fn number(&self, family: u64, width: u32, random: u64) -> i128 {
        let (low, high) = (random & 0xffff_ffff, random >> 32);
        let nudge = pick(&[0, 0, 1, -1], high);
        match family % 10 {
            0 | 1 => (low % 4).into(),
            2 => (low % 12).into(),
            3 => i128::from(low % 21) - 10,
            4 => (low % pick(&[40, 130, 300, 1100], high)).into(),
            5 | 6 => pick(self.constants, low).wrapping_add(nudge),
            7 => {
                let limit = 1i128 << (width - 1);
                pick(&[limit, limit.wrapping_sub(1), -1, 0], low).wrapping_add(nudge)
            }
            8 => (1i128 << (low % u64::from(width))).wrapping_add(nudge),
            _ => i128::from(random as i64) >> (mix(random, 0) % 64),
        }
    }

    fn integer(&self, request: &Request) -> i128 {
        if self.run < 2 {
            return self.run.into();
        }
        let seed = mix(0, self.run);
        let site = mix(seed, request.site.0.into());
        let random = mix(site, request.index.into());
        // In one run of four, all sites share their habit.
        let habit = mix(if seed.is_multiple_of(4) { seed } else { site }, u64::MAX);
        let rounds = pick(&ROUNDS, habit >> 8);
        let family = if (habit >> 16).is_multiple_of(3) { mix(random, 1) } else { habit >> 24 };
        let any = self.number(family, request.width, random);
        let truthy = if request.width == 1 || any == 0 { 1 } else { any };
        let index = u64::from(request.index);
        let when = |condition: bool| if condition { truthy } else { 0 };
        match habit % 16 {
            0 => 0,
            1..=3 => when(!mix(random, 2).is_multiple_of(rounds + 1)),
            4 | 5 => when(index % (rounds + 1) != rounds),
            6 => when(mix(random, 2).is_multiple_of(rounds + 1)),
            7 => {
                let count = pick(self.constants, habit >> 32).unsigned_abs() % 4096;
                when(u128::from(index) < count + u128::from((habit >> 8) % 3))
            }
            8 => (random & 1).into(),
            9 => self.number(habit >> 24, request.width, habit.rotate_left(17)),
            10 => {
                let first = self.number(habit >> 24, request.width, site);
                first.wrapping_add(pick(&[1, -1], habit >> 8) * i128::from(index))
            }
            _ => any,
        }
    }
}

impl Choices for Strategy<'_> {
    fn value(&mut self, request: &Request) -> u128 {
        self.asked = true;
        let integer = self.integer(request);
        let quarters = || integer as f64 / pick(&[1.0, 1.0, 4.0], self.run);
        match request.kind {
            InputKind::Call { float: true, .. } if request.width == 32 => {
                (quarters() as f32).to_bits().into()
            }
            InputKind::Call { float: true, .. } if request.width == 64 => {
                quarters().to_bits().into()
            }
            // A run gets far only if most allocations succeed.
            InputKind::AllocationFails => {
                let seed = mix(self.run, 3);
                let random = mix(mix(seed, request.site.0.into()), request.index.into());
                (self.run != 0 && random.is_multiple_of(pick(&[2, 4, 16, 64], seed))).into()
            }
            InputKind::Call { .. }
            | InputKind::Parameter { .. }
            | InputKind::Uninitialized { .. }
            | InputKind::Environment => integer as u128,
        }
    }

    fn byte(&mut self, (site, instance, offset): (Site, u32, u64)) -> Option<u8> {
        self.asked = true;
        let seed = mix(self.run, 4);
        let random = mix(mix(mix(seed, site.0.into()), instance.into()), offset);
        match seed % 8 {
            _ if self.run == 0 => None,
            0 => Some(pick(&[0, 1, 0xff], seed >> 8)),
            1 => Some(random as u8),
            2 => Some(pick(&[0, 0, 0, 1, 2, b'a'], random)),
            3 => Some(if offset.is_multiple_of(4) { random as u8 % 8 } else { 0 }),
            4 => Some(pick(self.constants, random) as u8),
            _ => None,
        }
    }
}
