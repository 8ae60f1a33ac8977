//! Runs seeded sequences of calls in the interpreter, around one call at a time.

use std::collections::BTreeSet;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::ask::{self, Ask};
use super::driver::{Menu, Part};
use super::plan::{Plan, Role};
use crate::evidence::interpreter::{Bug, Choices, Interpreter, Request, Run, TextRequest};
use crate::ir::Site;
use crate::ir::arithmetic::truncate;

/// The bytes of our own memory, and the instructions, that one run may take.
const ROOM: usize = 16 << 20;
const RUN_STEPS: u64 = 60_000;
/// More runs than this seldom show more of a small function.
const MOST_RUNS: u64 = 3_000;
const MOST_CALLS: usize = 16;
/// The instructions that the search for a shorter violating run may take.
const SHRINKING: u64 = 2_000_000;
/// After this many violations, the rest is left for when they are mended.
const MOST_BUGS: usize = 3;

#[derive(Default)]
pub struct Explored {
    pub bugs: Vec<Bug>,
    /// How many runs began the call.
    pub runs: u64,
    /// The first thing that is not modelled, and that the call itself reached.
    pub stuck: Option<String>,
}

pub struct Explorer<'a> {
    pub interpreter: &'a Interpreter<'a>,
    pub plan: &'a Plan,
    /// The call that the runs are about.
    pub focus: usize,
    /// It, and the parts that lead to it.
    pub preferred: BTreeSet<Part>,
    /// Calls that have shown a violation, and would hide the next.
    pub barred: BTreeSet<Part>,
}

impl Explorer<'_> {
    /// Takes about `budget` instructions.
    pub fn explore(mut self, budget: u64) -> Explored {
        let (mut explored, mut spent, mut menus) = (Explored::default(), 0, Menus::default());
        for seed in 0..MOST_RUNS {
            if spent >= budget || explored.bugs.len() == MOST_BUGS {
                break;
            }
            let mut player =
                Player::new(Source::Random(Box::new(Dice::new(&self, &mut menus, seed))));
            let (run, steps) = self.play(&mut player, RUN_STEPS);
            spent += steps;
            let Player { tape, begun, .. } = player;
            explored.runs += u64::from(begun.contains(&self.focus));
            match run {
                Run::Bug(()) => {
                    let Some(bug) = self.shortest(tape) else { continue };
                    let blamed = self.plan.blamed(&ask::begun(&bug));
                    explored.bugs.push(bug);
                    if blamed.is_none_or(|call| call == self.focus) {
                        break;
                    }
                    self.barred.extend(blamed.map(Part::Call));
                }
                Run::Stuck { reason, .. } if begun.last() == Some(&self.focus) => {
                    explored.stuck.get_or_insert(reason);
                }
                Run::Stuck { .. } | Run::Ended | Run::Discarded | Run::OutOfFuel => {}
            }
        }
        explored
    }

    /// How a run goes, and what it costs.
    fn play(&self, player: &mut Player, steps: u64) -> (Run<()>, u64) {
        let mut execution = self.interpreter.start(ROOM);
        self.interpreter.advance(&mut execution, player, steps);
        let run = match self.interpreter.judge(&execution) {
            Run::Bug(_) => Run::Bug(()),
            Run::Stuck { site, reason } => Run::Stuck { site, reason },
            Run::Ended => Run::Ended,
            Run::Discarded => Run::Discarded,
            Run::OutOfFuel => Run::OutOfFuel,
        };
        (run, execution.steps() + execution.overhead())
    }

    /// Drops stretches of the tape and lowers its values, for as long as there is still a violation.
    fn shortest(&self, mut tape: Vec<Entry>) -> Option<Bug> {
        let mut spent = 0;
        let mut attempt = |tape: &mut Vec<Entry>, change: &dyn Fn(&mut Vec<Entry>)| {
            let mut changed = tape.clone();
            change(&mut changed);
            let mut player = Player::new(Source::Tape(changed));
            let (run, cost) =
                self.play(&mut player, if spent < SHRINKING { 2 * RUN_STEPS } else { 0 });
            spent += cost;
            let fails = matches!(run, Run::Bug(()));
            let is_better = fails && size(&player.tape) < size(tape);
            if is_better {
                *tape = player.tape;
            }
            is_better
        };
        loop {
            let mut has_changed = false;
            for start in (0..tape.len()).rev() {
                // A call's choices reach to the next time that its menu is asked.
                let next = |tape: &[Entry]| {
                    let menu = tape.get(start)?.menu?;
                    (start + 1..tape.len()).find(|&at| tape[at].menu == Some(menu))
                };
                if let Some(end) = next(&tape) {
                    has_changed |= attempt(&mut tape, &|it| _ = it.drain(start..end));
                }
            }
            for at in 0..tape.len() {
                let Some(&Entry { value, menu }) = tape.get(at) else { break };
                let lower = if menu.is_some() {
                    vec![0]
                } else {
                    vec![0, 1, value / 2, value.saturating_sub(1)]
                };
                let mut lower = lower.into_iter().filter(|&it| it < value);
                has_changed |= lower.any(|small| attempt(&mut tape, &|it| it[at].value = small));
            }
            if !has_changed {
                break;
            }
        }
        let (mut player, mut execution) =
            (Player::new(Source::Tape(tape)), self.interpreter.start(ROOM));
        self.interpreter.advance(&mut execution, &mut player, 2 * RUN_STEPS);
        let Run::Bug(sighting) = self.interpreter.judge(&execution) else { return None };
        Some(self.interpreter.trace(sighting, &mut player))
    }
}

impl Plan {
    /// The last call of a function among those that a violating run has `begun`.
    pub fn blamed(&self, begun: &[usize]) -> Option<usize> {
        begun.iter().copied().rfind(|&call| self.calls[call].function.is_some())
    }
}

/// One choice of a run.
#[derive(Clone, Copy)]
struct Entry {
    value: u128,
    menu: Option<Menu>,
}

/// Fewer calls count most: a value that one call has broken fails when it is dropped, so the run then
/// ends with that call.
fn size(tape: &[Entry]) -> (usize, u128) {
    let calls = tape.iter().filter(|entry| entry.menu.is_some() && entry.value != 0).count();
    let numbers = tape.iter().filter(|entry| entry.menu.is_none()).map(|entry| entry.value);
    (calls, numbers.fold(0, u128::saturating_add))
}

enum Source<'a> {
    Random(Box<Dice<'a>>),
    Tape(Vec<Entry>),
}

/// Answers a run's inputs, and keeps the answers.
struct Player<'a> {
    source: Source<'a>,
    position: usize,
    tape: Vec<Entry>,
    answers: FxHashMap<(Site, u32), u128>,
    begun: Vec<usize>,
}

impl<'a> Player<'a> {
    fn new(source: Source<'a>) -> Self {
        Player {
            source,
            position: 0,
            tape: Vec::new(),
            answers: FxHashMap::default(),
            begun: Vec::new(),
        }
    }

    /// A tape that was changed keeps its step at the menus: what a call no longer reads is skipped,
    /// and what it lacks is zero.
    fn next(&mut self, ask: Ask, menu: Option<Menu>, width: u32) -> u128 {
        let tape = match &mut self.source {
            Source::Random(dice) => return dice.answer(ask, width),
            Source::Tape(tape) => &tape[self.position..],
        };
        let skipped =
            tape.iter().take_while(|entry| menu.is_some() && entry.menu.is_none()).count();
        let Some(entry) = tape.get(skipped).filter(|entry| entry.menu == menu) else { return 0 };
        self.position += skipped + 1;
        entry.value
    }
}

impl Choices for Player<'_> {
    fn value(&mut self, request: &Request) -> u128 {
        let ask = Ask::of(request.kind);
        if let Ask::Call(index) = ask {
            self.begun.push(index);
        }
        if !ask.is_choice() {
            return 0;
        }
        if let Some(&value) = self.answers.get(&(request.site, request.index)) {
            return value;
        }
        let menu = if let Ask::Menu(menu) = ask { Some(menu) } else { None };
        let value = truncate(self.next(ask, menu, request.width), request.width);
        self.answers.insert((request.site, request.index), value);
        self.tape.push(Entry { value, menu });
        value
    }

    fn byte(&mut self, _: (Site, u32, u64)) -> Option<u8> {
        None
    }

    fn text(&mut self, _: &TextRequest) -> Option<Vec<u8>> {
        None
    }
}

/// The parts of each menu that has been asked.
type Menus = Vec<(Menu, Vec<Part>)>;

/// The choices of one random run.
struct Dice<'a> {
    plan: &'a Plan,
    preferred: &'a BTreeSet<Part>,
    barred: &'a BTreeSet<Part>,
    menus: &'a mut Menus,
    rng: Rng,
    calls_left: usize,
    /// Each run leaves out other calls, so that those it has are made often.
    left_out: u64,
    has_panics: bool,
    has_extremes: bool,
    has_begun: bool,
    /// Numbers and lengths stay below this.
    scale: u128,
    /// The rest of a character's bytes.
    continuation: Option<u8>,
}

impl<'a> Dice<'a> {
    fn new(explorer: &'a Explorer, menus: &'a mut Menus, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        Dice {
            plan: explorer.plan,
            preferred: &explorer.preferred,
            barred: &explorer.barred,
            menus,
            calls_left: rng.usize(2..=MOST_CALLS),
            left_out: rng.u64(..) | rng.u64(..),
            has_panics: rng.u8(..4) == 0,
            has_extremes: rng.u8(..4) == 0,
            has_begun: false,
            scale: [2, 3, 4, 4, 6, 6, 10, 20][rng.usize(..8)],
            continuation: None,
            rng,
        }
    }

    fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    fn answer(&mut self, ask: Ask, width: u32) -> u128 {
        match ask {
            Ask::Menu(menu) => self.part(menu).map_or(0, Part::number),
            Ask::Number if self.has_extremes && self.one_in(3) => {
                let power = [0, 1 << (width - 1), 1 << self.rng.u32(..width)][self.rng.usize(..3)];
                u128::wrapping_add(power, self.rng.u128(..5)).wrapping_sub(2)
            }
            Ask::Number | Ask::Length => self.rng.u128(..self.scale),
            Ask::Spare => self.rng.u128(..8).saturating_sub(4),
            Ask::Letter => self.letter().into(),
            Ask::Choice => self.rng.bool().into(),
            Ask::Panic => (self.has_panics && self.one_in(6)).into(),
            Ask::Show(_) | Ask::Call(_) | Ask::Other => 0,
        }
    }

    fn letter(&mut self) -> u8 {
        const LETTERS: &[u8] = b"a0 ,\n\0\xc3";
        self.continuation.take().unwrap_or_else(|| {
            let letter = LETTERS[self.rng.usize(..LETTERS.len())];
            self.continuation = (!letter.is_ascii()).then_some(0xa9);
            letter
        })
    }

    fn part(&mut self, menu: Menu) -> Option<Part> {
        let Dice { plan, preferred, barred, .. } = *self;
        let at = self.menus.iter().position(|(known, _)| *known == menu).unwrap_or_else(|| {
            self.menus.push((menu, menu.parts(plan)));
            self.menus.len() - 1
        });
        let mut parts = self.menus[at].1.clone();
        parts.retain(|part| !barred.contains(part));
        let liked: Vec<_> = parts.iter().copied().filter(|part| preferred.contains(part)).collect();
        self.calls_left = self.calls_left.saturating_sub(1);
        let is_late = self.calls_left == 0;
        let pool = match menu {
            // Other calls come first now and then, since they may change a static.
            Menu::Main if self.has_begun => return None,
            Menu::Main if !is_late && self.one_in(8) => parts,
            Menu::Main => {
                self.has_begun = true;
                liked
            }
            Menu::Of(Role::Makes(_)) if liked.is_empty() => parts,
            Menu::Of(Role::Makes(_)) => liked,
            Menu::Of(Role::Ends(_)) if !liked.is_empty() => liked,
            Menu::Of(_) if is_late || self.one_in(if liked.is_empty() { 4 } else { 12 }) => {
                return None;
            }
            Menu::Of(_) if !liked.is_empty() && self.one_in(3) => liked,
            Menu::Of(_) => {
                parts.retain(|part| self.left_out >> (part.number() / 2 % 61) & 1 == 0);
                parts
            }
        };
        self.rng.choice(pool)
    }
}
