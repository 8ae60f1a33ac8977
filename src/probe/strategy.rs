//! How one run of the probe chooses its inputs: a pure function of the run's number and script.

use std::hash::{BuildHasher, Hash};
use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxBuildHasher;

use super::script::{Script, is_argument_count};
use super::vocabulary::Vocabulary;
use crate::evidence::inputs::Form;
use crate::evidence::interpreter::{Choices, Request, Role, TextRequest};
use crate::ir::{InputKind, Site};

/// How many rounds a loop on an input runs.
const ROUNDS: [u32; 14] = [1, 2, 2, 3, 3, 4, 5, 8, 12, 20, 50, 80, 150, 500];

/// The first runs can scan so many fields. A bug after a failed `scanf` mostly needs an unwritten
/// variable, which no reproducer can supply, so any other is to be found first.
const ORDERLY_RUNS: u64 = 32;
const ORDERLY_FIELDS: u32 = 40;

/// A generator that depends on `key` alone, so that a question always gets the same answer.
pub fn seeded(key: impl Hash) -> Rng {
    Rng::with_seed(FxBuildHasher.hash_one(key))
}

pub fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.u32(..options.len() as u32) as usize]
}

pub fn one_in(rng: &mut Rng, count: u32) -> bool {
    rng.u32(..count) == 0
}

/// A kind of number.
#[derive(Clone, Copy)]
pub enum Family {
    Below(u32),
    AroundZero,
    /// Small enough for a loop to count to.
    Count,
    /// At or next to one of the program's constants.
    Constant,
    /// At or next to a limit of the type.
    Limit,
    /// At or next to a power of two.
    Power,
    /// Each length in bits is as likely.
    Any,
}

/// How the successive values of one input go.
#[derive(Clone, Copy)]
enum Habit {
    Zero,
    MostlyTrue,
    /// True for some rounds, false once, and again.
    Periodic,
    MostlyFalse,
    /// True about as many times as one of the program's constants says.
    Counted,
    /// False at first, and then true for good.
    Late,
    Coin,
    Same,
    /// Each is one more, or each one less, than the last.
    Stepping,
    Independent,
}

/// What is listed more often is drawn more often.
pub const FAMILIES: [Family; 10] = {
    use Family::*;
    [Below(4), Below(4), Below(12), AroundZero, Count, Constant, Constant, Limit, Power, Any]
};
const HABITS: [Habit; 16] = {
    use Habit::*;
    [
        Zero,
        MostlyTrue,
        MostlyTrue,
        MostlyTrue,
        Periodic,
        Periodic,
        MostlyFalse,
        Counted,
        Coin,
        Same,
        Stepping,
        Late,
        Independent,
        Independent,
        Independent,
        Independent,
    ]
};

/// The choices of one run. The first run is all zeros and the second all ones. In the others each
/// input site has a habit of its own, so that one loop can be long while another is short.
pub struct Strategy {
    pub run: u64,
    pub vocabulary: Rc<Vocabulary>,
    /// The answers that are fixed beforehand, and those that it has given.
    pub script: Script,
    given: Script,
    /// What is read a character at a time, as far as it has been made up, and its lines.
    pub stream: Vec<u8>,
    pub lines: u32,
    /// Whether the run has asked for anything.
    pub asked: bool,
    /// Whether all that was never written reads as zero.
    pub is_tidy: bool,
}

impl Strategy {
    pub fn new(run: u64, vocabulary: &Rc<Vocabulary>) -> Self {
        Strategy::following(Script::default(), run, vocabulary)
    }

    /// Keeps to `script` as far as that goes.
    pub fn following(script: Script, run: u64, vocabulary: &Rc<Vocabulary>) -> Self {
        let (vocabulary, stream) = (vocabulary.clone(), script.stream.clone());
        let given = Script::default();
        Strategy { run, vocabulary, script, given, stream, lines: 0, asked: false, is_tidy: false }
    }

    /// Its number and its answers, unless they are bare numbers, which no edit would make sense of.
    pub fn into_script(self) -> Option<(u64, Script)> {
        self.is_plausible().then_some((self.run, self.given))
    }

    /// After how many fields `scanf` finds no more.
    fn fields(&self) -> u32 {
        match self.script.length(&[Form::Number, Form::Word, Form::Data]) {
            Some(fields) => fields + self.script.more,
            None if self.run < ORDERLY_RUNS => ORDERLY_FIELDS,
            None => self.count("lines"),
        }
    }

    /// Most runs get text and a system that works. The others take each choice as a bare number.
    fn is_plausible(&self) -> bool {
        self.run > 0 && (self.run < ORDERLY_RUNS || self.run % 8 != 3)
    }

    /// What a library model is told, unless it is to be like any other number.
    fn answer(&mut self, request: &Request) -> Option<u128> {
        let (lasting, index) = (&mut seeded((self.run, "system")), request.index);
        let fresh = &mut seeded((self.run, request.site, index));
        let rarity = pick(lasting, &[0, 0, 0, 0, 0, 2, 6, 30]);
        Some(match request.role {
            Role::Failure => (rarity != 0 && one_in(fresh, rarity)).into(),
            Role::End => self.character(index).is_none().into(),
            Role::Mismatch => (index >= self.fields()).into(),
            Role::Character => self.character(index)?.into(),
            Role::Letter => {
                self.character(index).filter(u8::is_ascii_graphic).unwrap_or(b'a').into()
            }
            Role::Delimiter => b'\n'.into(),
            Role::UpTo(limit) if limit < 1 << 16 && !one_in(lasting, 3) => limit.into(),
            Role::UpTo(limit) => (self.integer(request) as u128) % (u128::from(limit) + 1),
            Role::Other if is_argument_count(request) => {
                pick(fresh, &[1, 2, 2, 2, 2, 3, 3, 3, 4, 5, 6, 20])
            }
            Role::Other => return None,
        })
    }

    pub fn number(&self, family: Family, width: u32, rng: &mut Rng) -> i128 {
        let nudge = pick(rng, &[0, 0, 1, -1]);
        match family {
            Family::Below(end) => rng.u32(..end).into(),
            Family::AroundZero => rng.i32(-10..=10).into(),
            Family::Count => {
                // Each lies just above a usual bound: 32, 128, 256 and 1024.
                let end = pick(rng, &[40, 130, 300, 1100]);
                rng.u32(..end).into()
            }
            Family::Constant => pick(rng, &self.vocabulary.numbers).wrapping_add(nudge),
            Family::Limit => {
                let limit = 1i128 << (width - 1);
                pick(rng, &[limit, limit.wrapping_sub(1), -1, 0]).wrapping_add(nudge)
            }
            Family::Power => (1i128 << rng.u32(..width)).wrapping_add(nudge),
            Family::Any => (rng.i64(..) >> rng.u32(..64)).into(),
        }
    }

    fn integer(&self, request: &Request) -> i128 {
        self.habitual(Some(request.site), request.index, request.width)
    }

    /// One of the successive values of an input.
    pub fn habitual(&self, site: Option<Site>, index: u32, width: u32) -> i128 {
        /// Keeps a loop that is counted by a large constant affordable.
        const MOST_COUNTED: u128 = 4096;
        if self.run < 2 {
            return self.run.into();
        }
        let all_alike = one_in(&mut seeded(self.run), 4);
        // The first draws the same at every execution of the input, and the second anew.
        let lasting = &mut seeded((self.run, (!all_alike).then_some(site)));
        let fresh = &mut seeded((self.run, site, index));
        let (habit, rounds) = (pick(lasting, &HABITS), pick(lasting, &ROUNDS));
        let (usual, varies) = (pick(lasting, &FAMILIES), one_in(lasting, 3));
        let family = if varies { pick(fresh, &FAMILIES) } else { usual };
        let any = self.number(family, width, fresh);
        let truthy = if width == 1 || any == 0 { 1 } else { any };
        let when = |condition: bool| if condition { truthy } else { 0 };
        match habit {
            Habit::Zero => 0,
            Habit::MostlyTrue => when(!one_in(fresh, rounds + 1)),
            Habit::Periodic => when(index % (rounds + 1) != rounds),
            Habit::MostlyFalse => when(one_in(fresh, rounds + 1)),
            Habit::Counted => {
                let count = pick(lasting, &self.vocabulary.numbers).unsigned_abs() % MOST_COUNTED;
                when(u128::from(index) < count + pick(lasting, &[0, 1, 2]))
            }
            Habit::Late => when(index >= pick(lasting, &[1, 1, 2, rounds])),
            Habit::Coin => fresh.bool().into(),
            Habit::Same => self.number(usual, width, lasting),
            Habit::Stepping => {
                let first = self.number(usual, width, &mut seeded((self.run, site)));
                first.wrapping_add(pick(lasting, &[1, -1]) * i128::from(index))
            }
            Habit::Independent => any,
        }
    }

    /// A run gets far only if most allocations succeed.
    fn allocation_fails(&self, request: &Request) -> bool {
        let rarity = pick(&mut seeded(("allocations", self.run)), &[2, 4, 16, 64]);
        self.run != 0 && one_in(&mut seeded((self.run, request.site, request.index)), rarity)
    }

    /// In one run of three, floats come in quarters.
    fn float(&self, request: &Request) -> f64 {
        self.integer(request) as f64 / if self.run % 3 == 2 { 4.0 } else { 1.0 }
    }

    fn make_up(&mut self, request: &Request) -> u128 {
        if self.is_plausible()
            && let Some(answer) = self.answer(request)
        {
            return answer;
        }
        match request.kind {
            InputKind::Call { float: true, .. } if request.width == 32 => {
                (self.float(request) as f32).to_bits().into()
            }
            InputKind::Call { float: true, .. } if request.width == 64 => {
                self.float(request).to_bits().into()
            }
            InputKind::AllocationFails => self.allocation_fails(request).into(),
            InputKind::Call { .. }
            | InputKind::Parameter { .. }
            | InputKind::Uninitialized { .. }
            | InputKind::Environment => self.integer(request) as u128,
        }
    }
}

impl Choices for Strategy {
    fn value(&mut self, request: &Request) -> u128 {
        self.asked = true;
        if self.is_tidy && matches!(request.kind, InputKind::Uninitialized { .. }) {
            return 0;
        }
        let value = self.script.value(request).unwrap_or_else(|| self.make_up(request));
        self.given.note_value(request, value);
        value
    }

    fn text(&mut self, request: &TextRequest) -> Option<Vec<u8>> {
        if request.form == Form::Filling {
            return None;
        }
        self.asked = true;
        let text = self.is_plausible().then(|| self.text_for(request))?;
        self.given.note_text(request, &text);
        Some(text)
    }

    /// Each run fills new memory in one way: alike, at random, as short strings, as small `int`s,
    /// with the program's constants or, in three runs of eight, not at all.
    fn byte(&mut self, key @ (_, _, offset): (Site, u32, u64)) -> Option<u8> {
        self.asked = true;
        let (lasting, fresh) = (&mut seeded(("bytes", self.run)), &mut seeded((self.run, key)));
        match lasting.u32(..8) {
            _ if self.run == 0 || self.is_tidy => None,
            0 => Some(pick(lasting, &[0, 1, 0xff])),
            1 => Some(fresh.u8(..)),
            2 => Some(pick(fresh, &[0, 0, 0, 1, 2, b'a'])),
            3 => Some(if offset.is_multiple_of(4) { fresh.u8(..8) } else { 0 }),
            4 => Some(pick(fresh, &self.vocabulary.numbers) as u8),
            _ => None,
        }
    }
}
