//! Labels generated programs by running them under sanitizers.

use super::generator::{Generated, LIBRARY, Language, STANDARD_HEADERS};
use crate::{Finished, Scratch};

/// AddressSanitizer and MemorySanitizer cannot share a program.
const BUILDS: [(&str, &str); 2] = [
    (
        "address",
        "-fsanitize=address,signed-integer-overflow,integer-divide-by-zero,shift,alignment,\
         vla-bound,float-cast-overflow,array-bounds -ftrivial-auto-var-init=pattern",
    ),
    ("memory", "-fsanitize=memory -fno-sanitize-memory-param-retval"),
];

/// What the native runs of one program show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Label {
    NoInputFails,
    NoTriedInputFails,
    NeverEnds,
    Fails,
}

/// Some programs, built into one driver for each sanitizer.
pub struct Native(Scratch);

impl Native {
    pub fn build(programs: &[Generated]) -> Native {
        let scratch = Scratch::new();
        let uses_headers = programs.iter().any(|it| it.language == Language::StandardCxx);
        let mut c = LIBRARY.to_owned();
        let mut cxx = format!("{}{LIBRARY}", if uses_headers { STANDARD_HEADERS } else { "" });
        let (mut driver, mut table) = (include_str!("driver.c").to_owned(), String::new());
        for (program, index) in programs.iter().zip(0..) {
            cxx += &format!("extern \"C\" int p{index}_main(void);\n");
            *if program.language == Language::C { &mut c } else { &mut cxx } +=
                &program.named(&format!("p{index}_"));
            driver += &format!("int p{index}_main(void);\n");
            table += &format!("p{index}_main, ");
        }
        scratch.write("driver.c", format!("{driver}int (*programs[])(void) = {{{table}0}};"));
        scratch.write("programs.c", c);
        scratch.write("programs.cpp", cxx);
        for (name, flags) in BUILDS {
            let mut clang = scratch.command(crate::llvm_tool("clang++"));
            clang.args([
                "-w",
                "-DNATIVE",
                "-fno-sanitize-recover=all",
                "-fno-exceptions",
                "-o",
                name,
            ]);
            clang.args(flags.split(' ')).args(["programs.cpp", "-xc", "programs.c", "driver.c"]);
            Finished::of(&mut clang).exits(0);
        }
        Native(scratch)
    }

    fn run(&self, build: &str, args: &[&str]) -> Finished {
        Finished::of(self.0.command(self.0.path(build)).args(args))
    }

    pub fn labels(&self, count: usize) -> Vec<Label> {
        let run = |letters: String, (build, _)| self.run(build, &[&letters]).exits(0).stdout;
        let letters = BUILDS.into_iter().fold("?".repeat(count), run);
        let label = |letter| match letter {
            'S' => Label::NoInputFails,
            's' => Label::NoTriedInputFails,
            'e' => Label::NeverEnds,
            'B' => Label::Fails,
            _ => panic!("the driver printed {letters}"),
        };
        assert_eq!(letters.len(), count);
        letters.chars().map(label).collect()
    }

    /// Whether the program at `index` ends well on these inputs, under every sanitizer.
    pub fn passes(&self, index: usize, inputs: &[&str]) -> bool {
        let index = index.to_string();
        let args = [&["-", &index], inputs].concat();
        BUILDS.iter().all(|(build, _)| self.run(build, &args).code == Some(0))
    }
}
