//! Puts small C programs together from parts, and plants at most one flaw in each.
//!
//! A flaw need not be a bug, and a random assertion may fail without one. No program reads memory
//! that it has not written or strays far from a block, because the sanitizers could miss that.

use fastrand::Rng;

use super::{scalars, structures};

const PRELUDE: &str = "\
void *malloc(unsigned long), *calloc(unsigned long, unsigned long), free(void *);
void *memmove(void *, const void *, unsigned long), *memset(void *, int, unsigned long);
void reach_error(void), __VERIFIER_assume(int);
int __VERIFIER_nondet_int(void);
_Bool __VERIFIER_nondet_bool(void);
#define flip() __VERIFIER_nondet_bool()

static int pick(int count) {
  int choice = __VERIFIER_nondet_int();
  __VERIFIER_assume(choice >= 0 && choice < count);
  return choice;
}

";

pub struct Generated {
    /// Each name at file scope starts with `$`.
    text: String,
    bounded: bool,
}

impl Generated {
    pub fn named(&self, prefix: &str) -> String {
        self.text.replace('$', prefix)
    }

    pub fn standalone(&self) -> String {
        format!("// options: {}\n{PRELUDE}{}", self.options(), self.named(""))
    }

    /// The counter of a loop with no bound overflows in a run that is too long to try.
    pub fn options(&self) -> &'static str {
        if self.bounded {
            "--check assertions,memory,leaks,overflow"
        } else {
            "--check assertions,memory,leaks"
        }
    }
}

pub fn generate(seed: u64) -> Generated {
    let mut sound = Writer::run(seed, None);
    if sound.places > 0 && sound.random.u8(..10) < 6 {
        sound = Writer::run(seed, Some(sound.random.usize(..sound.places)));
    }
    let text =
        format!("{}\nint $main(void) {{\n{}  return 0;\n}}\n", sound.definitions, sound.body);
    Generated { text, bounded: sound.bounded }
}

/// A program in the making.
pub struct Writer {
    pub random: Rng,
    /// Whether every loop on an input has a bound.
    pub bounded: bool,
    definitions: String,
    body: String,
    /// How many places for a flaw have gone by, and which of them gets it.
    places: usize,
    flawed: Option<usize>,
}

impl Writer {
    fn run(seed: u64, flawed: Option<usize>) -> Writer {
        let mut random = Rng::with_seed(seed);
        let bounded = random.u8(..3) != 0;
        let mut writer = Writer {
            random,
            bounded,
            definitions: String::new(),
            body: String::new(),
            places: 0,
            flawed,
        };
        let mut parts = [
            structures::lists,
            structures::lists,
            structures::ring,
            structures::tree,
            structures::aliases,
            scalars::array,
            scalars::recursion,
            scalars::counters,
            scalars::integers,
        ];
        writer.random.shuffle(&mut parts);
        let count = if writer.random.u8(..5) == 0 { 2 } else { 1 };
        for part in &parts[..count] {
            writer.body += "  {\n";
            part(&mut writer);
            writer.body += "  }\n";
        }
        writer
    }

    pub fn one_of<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())]
    }

    /// Adds a line to `main`. In `text`, `«right¦wrong»` is a place for a flaw.
    pub fn line(&mut self, text: &str) {
        let text = self.resolve(text);
        self.body += &format!("    {text}\n");
    }

    /// Adds a definition, unless one that starts the same is there.
    pub fn define(&mut self, text: &str) {
        if !self.definitions.contains(text.split('{').next().unwrap_or(text)) {
            let text = self.resolve(text);
            self.definitions += &format!("{text}\n");
        }
    }

    pub fn assert(&mut self, condition: &str) {
        self.line(&format!("if (!({condition})) reach_error();"));
    }

    /// The head of a loop whose rounds the input decides.
    pub fn rounds(&mut self) -> String {
        let most = self.random.u8(3..7);
        match (self.bounded, self.random.bool()) {
            (false, _) => "while (flip())".into(),
            (true, true) => format!("for (int k = pick({most}); k > 0; k--)"),
            (true, false) => format!("for (int k = 0; k < {most} && flip(); k++)"),
        }
    }

    fn resolve(&mut self, mut text: &str) -> String {
        let mut resolved = String::new();
        while let Some((before, rest)) = text.split_once('«') {
            let (choice, after) = rest.split_once('»').unwrap();
            let (right, wrong) = choice.split_once('¦').unwrap();
            resolved += before;
            resolved += if self.flawed == Some(self.places) { wrong } else { right };
            self.places += 1;
            text = after;
        }
        resolved + text
    }
}
