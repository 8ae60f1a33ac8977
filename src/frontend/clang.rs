//! Runs clang so that its bitcode hides no bug of the source.

use super::compile::{Language, command, complaint, llvm_tool, path_argument};
use super::{DataModel, Error, HeaderDirectory, Request, Unit, process, producer};

/// These come after the user's flags, and so win.
const CLANG_FLAGS: &[&str] = &[
    // No pass runs. `-O1` only makes clang emit lifetime markers and the bodies of `inline`
    // functions; the headers are told that nothing is optimised.
    "-O1",
    "-Xclang",
    "-disable-llvm-passes",
    "-U__OPTIMIZE__",
    "-U_FORTIFY_SOURCE",
    "-D__NO_INLINE__",
    "-D__S2TD__",
    "-g",
    "-gcolumn-info",
    "-fno-discard-value-names",
    "-fno-lto",
    "-fno-sanitize=all",
    "-fno-strict-aliasing",
    "-fno-fast-math",
    "-ffp-contract=off",
    "-ftrivial-auto-var-init=uninitialized",
    // A constant local array would become a global, and outlive its scope.
    "-fno-merge-all-constants",
    // A program's own definitions of these must be called, and no call may be folded away.
    "-fno-builtin-memcpy",
    "-fno-builtin-memmove",
    "-fno-builtin-memset",
    "-fno-builtin-memcmp",
    "-fno-builtin-bcmp",
    "-fno-builtin-bzero",
    "-fno-builtin-abs",
    // These would become an intrinsic that has no lowering.
    "-fno-builtin-modf",
    "-fno-builtin-modff",
    // Also lets old C through: implicit declarations, and conversions without a cast.
    "-Wno-everything",
    "-fno-crash-diagnostics",
    "-fno-color-diagnostics",
    "-ferror-limit=5",
    // The checks that these sanitizers insert keep faults that constant folding would erase.
    "-fsanitize=integer-divide-by-zero",
    "-fno-sanitize-trap=all",
    "-fno-sanitize-recover=all",
    "-fno-sanitize-ignorelist",
    "-c",
    "-emit-llvm",
    "-o",
    "-",
];

pub fn clang(
    unit: &Unit,
    language: Language,
    request: &Request,
    extra: &[&str],
) -> Result<Vec<u8>, Error> {
    let is_c = language == Language::C;
    let mut clang = command(llvm_tool(if is_c { "clang" } else { "clang++" }), unit);
    let user_args = || unit.args.iter().chain(&request.compiler_args);
    if is_c {
        // Comparisons are easier to reason about than the tables behind glibc's <ctype.h> macros.
        clang.args(["-fcommon", "-D__NO_CTYPE"]);
        // A struct that is returned would be built in its caller, and outlive its scope.
        clang.arg("-fno-elide-constructors");
    } else {
        // From C++20 on, libstdc++'s headers hold all of `std::string`.
        clang.arg("-std=gnu++20");
    }
    clang.args(user_args()).args(CLANG_FLAGS);
    let wraps = user_args().fold(false, |wraps, arg| match arg.as_str() {
        "-fwrapv" | "-fno-strict-overflow" => true,
        "-fno-wrapv" | "-fstrict-overflow" => false,
        _ => wraps,
    });
    if !wraps {
        clang.args([
            "-fsanitize=signed-integer-overflow",
            "-fsanitize-trap=signed-integer-overflow",
        ]);
        if is_c && request.checks.overflow {
            clang.args(["-fsanitize=shift-base", "-fno-sanitize-recover=shift-base"]);
        }
    }
    if request.checks.undefined {
        let checks = "shift-exponent,float-cast-overflow,vla-bound,alignment";
        clang.args([format!("-fsanitize={checks}"), format!("-fsanitize-trap={checks}")]);
    }
    clang.args(request.data_model.map(|model| match model {
        DataModel::Ilp32 => "-m32",
        DataModel::Lp64 => "-m64",
    }));
    let header = HeaderDirectory::new().map_err(Error::Scratch)?;
    clang.arg("-idirafter").arg(header.path()).args(extra).arg(path_argument(unit));
    let output = process::run(&mut clang, request.deadline)?;
    if output.status.success() && producer::is_bitcode(&output.stdout) {
        return Ok(output.stdout);
    }
    Err(Error::Compile { path: unit.path.clone(), diagnostics: complaint(&output) })
}
