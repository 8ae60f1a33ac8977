//! Reads the user's flags for a C or C++ file, where passing them on to clang is not enough.

use std::time::Instant;

use super::compile::{Language, llvm_tool};
use super::{Request, Unit, process};

/// gcc's, which clang takes and does nothing for, or does not take.
const IGNORED_BY_CLANG: &[&str] = &[
    "-funsigned-bitfields",
    "-fno-signed-bitfields",
    "-fshort-double",
    "-fsingle-precision-constant",
    "-fsso-struct=big-endian",
];

/// In the order in which clang gets them.
pub struct Flags<'a>(Vec<&'a str>);

impl<'a> Flags<'a> {
    pub fn of(unit: &'a Unit, request: &'a Request) -> Self {
        Flags(unit.args.iter().chain(&request.compiler_args).map(String::as_str).collect())
    }

    /// The last value that is attached to one of `attached`, or is the word after one of `apart`.
    fn value(&self, attached: &[&str], apart: &[&str]) -> Option<&'a str> {
        self.0.iter().enumerate().rev().find_map(|(at, flag)| match apart.contains(flag) {
            true => self.0.get(at + 1).copied(),
            false => attached.iter().find_map(|start| flag.strip_prefix(start)),
        })
    }

    /// Whether the last of these flags is one that switches on.
    fn is_on(&self, on: &[&str], off: &[&str]) -> bool {
        let last = self.0.iter().rfind(|flag| on.contains(flag) || off.contains(flag));
        last.is_some_and(|flag| on.contains(flag))
    }

    /// The one that `-x` names.
    pub fn language(&self) -> Option<Language> {
        match self.value(&["-x", "--language="], &["-x", "--language"])? {
            "c" | "cpp-output" => Some(Language::C),
            "c++" | "c++-cpp-output" => Some(Language::Cxx),
            _ => None,
        }
    }

    pub fn ignored_by_clang(&self) -> Option<&'a str> {
        self.0.iter().copied().find(|flag| IGNORED_BY_CLANG.contains(flag))
    }

    /// s2td overrides the flags that optimise, but the source must still see their macros.
    pub fn optimiser_macros(&self) -> Vec<&'static str> {
        let level = self.value(&["-O"], &[]).unwrap_or("0");
        let fast = ["-ffast-math", "-Ofast"];
        let finite = ["-ffast-math", "-Ofast", "-ffinite-math-only"];
        let macros = [
            (level != "0", "-D__OPTIMIZE__"),
            (level == "s" || level == "z", "-D__OPTIMIZE_SIZE__"),
            (self.is_on(&fast, &["-fno-fast-math", "-fno-finite-math-only"]), "-D__FAST_MATH__"),
            (
                self.is_on(&finite, &["-fno-fast-math", "-fno-finite-math-only"]),
                "-D__FINITE_MATH_ONLY__",
            ),
        ];
        macros.into_iter().filter_map(|(is_set, flag)| is_set.then_some(flag)).collect()
    }

    /// The target that they name, if clang does not know it or s2td could not read its bitcode.
    pub fn unsupported_target(&self, deadline: Option<Instant>) -> Option<String> {
        let triple = self.value(&["--target="], &["-target"])?;
        let mut clang = process::tool(llvm_tool("clang"));
        clang.arg(format!("--target={triple}")).args(["-dM", "-E", "-xc", "-"]);
        let output = process::run(&mut clang, deadline).ok()?;
        let macros = String::from_utf8_lossy(&output.stdout);
        let is_supported = macros.contains("__LITTLE_ENDIAN__ 1")
            && ["__SIZEOF_POINTER__ 4", "__SIZEOF_POINTER__ 8"]
                .iter()
                .any(|it| macros.contains(it));
        (!is_supported).then(|| triple.into())
    }
}
