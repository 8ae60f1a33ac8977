//! Puts small programs together from parts, and plants at most one flaw in each.
//!
//! A flaw need not be a bug, and a random assertion may fail without one. No program strays far
//! from a block, because the sanitizers could miss that.

use fastrand::Rng;

use super::{checks, contents, deep, objects, ranges, scalars, structures, text};

pub const LIBRARY: &str = include_str!("library.h");
pub const STANDARD_HEADERS: &str = "#include <cstdlib>\n#include <memory>\n#include <vector>\n";

type Part = fn(&mut Writer);

/// What is listed twice is drawn twice as often.
const C_PARTS: [Part; 31] = [
    structures::lists,
    deep::lost_tail,
    structures::ring,
    structures::tree,
    structures::aliases,
    scalars::array,
    scalars::recursion,
    scalars::counters,
    scalars::integers,
    deep::odd_cell,
    deep::lost_tail,
    deep::wrapping,
    deep::limits,
    ranges::owners,
    ranges::strings,
    ranges::buckets,
    ranges::matrix,
    ranges::indices,
    ranges::orders,
    contents::sums,
    contents::marks,
    contents::copies,
    contents::filter,
    text::cursors,
    text::copies,
    text::searches,
    checks::unwritten_cells,
    checks::unwritten_bits,
    checks::unwritten_elements,
    checks::undefined,
    checks::handles,
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    C,
    Cxx,
    /// With libstdc++'s headers, which are slow to compile.
    StandardCxx,
}

pub struct Generated {
    /// Each name at file scope starts with `$`.
    text: String,
    pub language: Language,
    counts_for_ever: bool,
}

impl Generated {
    pub fn named(&self, prefix: &str) -> String {
        self.text.replace('$', prefix)
    }

    pub fn standalone(&self) -> String {
        let headers = if self.language == Language::StandardCxx { STANDARD_HEADERS } else { "" };
        format!("// options: {}\n{headers}{LIBRARY}{}", self.options(), self.named(""))
    }

    pub fn extension(&self) -> &'static str {
        if self.language == Language::C { "c" } else { "cpp" }
    }

    /// A signed counter with no bound overflows in a run that is too long to try.
    pub fn options(&self) -> &'static str {
        if self.counts_for_ever {
            "--check assertions,memory,leaks,uninit,undefined,handles"
        } else {
            "--check all"
        }
    }

    /// Whether its flaw waits for a count that is out of the reach of any search for bugs.
    pub fn has_far_flaw(&self) -> bool {
        self.text.contains("FAR")
    }
}

pub fn generate(seed: u64) -> Generated {
    let mut w = Writer::run(seed, None);
    if w.places > 0 && w.random.u8(..10) < 6 {
        w = Writer::run(seed, Some(w.random.usize(..w.places)));
    }
    let text = format!("{}\nint $main(void) {{\n{}  return 0;\n}}\n", w.definitions, w.body);
    Generated { text, language: w.language, counts_for_ever: w.counts_for_ever }
}

/// A program in the making.
///
/// In the text of a part, `‹one‖other›` is a random choice and `«right¦wrong»` a place for a flaw.
/// `ROUNDS` heads a loop on the input, and `SIZE` is an input from 1 up. `FAR` is a count that both
/// can reach.
pub struct Writer {
    pub random: Rng,
    /// Whether every loop on an input has a bound.
    pub bounded: bool,
    language: Language,
    counts_for_ever: bool,
    definitions: String,
    body: String,
    /// How many places for a flaw have gone by, and which of them gets it.
    places: usize,
    flawed: Option<usize>,
}

impl Writer {
    fn run(seed: u64, flawed: Option<usize>) -> Writer {
        let mut random = Rng::with_seed(seed);
        let (language, mut parts) = match random.u8(..100) {
            0 => (Language::StandardCxx, vec![objects::containers as Part]),
            1..10 => (Language::Cxx, vec![objects::owners, objects::hierarchy, objects::buffer]),
            _ => (Language::C, C_PARTS.to_vec()),
        };
        random.shuffle(&mut parts);
        parts.truncate(if random.u8(..8) == 0 { 2 } else { 1 });
        let mut writer = Writer {
            bounded: random.bool(),
            random,
            language,
            counts_for_ever: false,
            definitions: String::new(),
            body: String::new(),
            places: 0,
            flawed,
        };
        for part in parts {
            writer.body += "  {\n";
            part(&mut writer);
            writer.body += "  }\n";
        }
        writer
    }

    pub fn one_of<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())]
    }

    /// Adds a line to `main`.
    pub fn line(&mut self, text: &str) {
        let text = self.resolve(text);
        self.body += &format!("    {text}\n");
    }

    /// Adds one or two of `lines`.
    pub fn some_of(&mut self, lines: &[&str]) {
        for _ in 0..self.random.u8(1..3) {
            let line = self.one_of(lines);
            self.line(&format!("{{ {line} }}"));
        }
    }

    /// Adds a definition, unless one that starts the same is there.
    pub fn define(&mut self, text: &str) {
        if !self.definitions.contains(text.split('{').next().unwrap_or(text)) {
            let text = self.resolve(text);
            self.definitions += &format!("{text}\n");
        }
    }

    pub fn assert(&mut self, condition: &str) {
        self.line(&format!("assert({condition});"));
    }

    /// The head of a loop whose rounds the input decides, and which a signed number may count.
    pub fn rounds(&mut self) -> String {
        self.counts_for_ever |= !self.bounded;
        self.loop_head()
    }

    fn loop_head(&mut self) -> String {
        let most = self.random.u8(3..7);
        match (self.bounded, self.random.bool()) {
            (false, _) => "while (more())".into(),
            (true, true) => format!("for (int k = pick({most}); k > 0; k--)"),
            (true, false) => format!("for (int k = 0; k < {most} && flip(); k++)"),
        }
    }

    fn resolve(&mut self, text: &str) -> String {
        let text = substitute(text, ['‹', '‖', '›'], |options| self.random.usize(..options));
        let text = substitute(&text, ['«', '¦', '»'], |_| {
            self.places += 1;
            usize::from(self.flawed == Some(self.places - 1))
        });
        let (size, far) = if self.bounded { ("4", "2") } else { ("MANY", "FAR") };
        let text = text.replace("SIZE", &format!("(1 + pick({size}))")).replace("FAR", far);
        text.replace("ROUNDS", &self.loop_head())
    }
}

/// Replaces each list in `text` by the item whose index `choose` gives for their number.
fn substitute(
    mut text: &str,
    [open, between, close]: [char; 3],
    mut choose: impl FnMut(usize) -> usize,
) -> String {
    let mut result = String::new();
    while let Some((before, rest)) = text.split_once(open) {
        let (list, after) = rest.split_once(close).unwrap();
        let items: Vec<_> = list.split(between).collect();
        result.extend([before, items[choose(items.len())]]);
        text = after;
    }
    result + text
}
