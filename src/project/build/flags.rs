//! Reads another build's compiler command for the flags that decide what its source means.
//!
//! Only known flags are kept. So no flag of gcc's stops clang, and none of a project's makes
//! clang load a plug-in, run a program or write a file.

use std::path::Path;

use super::driver::Driver;

/// Their value is attached, or is the next word.
const WITH_VALUE: &[&str] = &[
    "-D",
    "-U",
    "-I",
    "-isystem",
    "-iquote",
    "-idirafter",
    "-include",
    "-imacros",
    "-isysroot",
    "--sysroot",
    "--include-directory",
    "--include-directory-after",
    "--include",
    "--imacros",
    "--define-macro",
    "--undefine-macro",
    "-cxx-isystem",
    "-iwithsysroot",
    "-iprefix",
    "-iwithprefix",
    "-iwithprefixbefore",
    "--include-prefix",
    "--include-with-prefix",
    "--include-with-prefix-after",
    "--include-with-prefix-before",
    "-target",
    "--target",
    "--std",
    "--stdlib",
];

/// Dropped, together with the next word.
const DROPPED_WITH_VALUE: &[&str] = &[
    "-o",
    "-MF",
    "-MT",
    "-MQ",
    "-MJ",
    "-Xlinker",
    "-Xassembler",
    "-mllvm",
    "-include-pch",
    "-isystem-after",
    "--param",
];

const PLAIN: &[&str] = &[
    "-ansi",
    "--ansi",
    "-EB",
    "-EL",
    "-m16",
    "-m31",
    "-m32",
    "-m64",
    "-mx32",
    "-malign-double",
    "-mbig-endian",
    "-mlittle-endian",
    "-mhard-float",
    "-msoft-float",
    "-municode",
    "-marm",
    "-mthumb",
    "-mms-bitfields",
    "--no-standard-includes",
    "-nostdinc",
    "-nostdinc++",
    "-nostdlibinc",
    "-pthread",
    "-trigraphs",
    "--trigraphs",
    "--signed-char",
    "--unsigned-char",
    "-O",
    "-O0",
    "-O1",
    "-O2",
    "-O3",
    "-Ofast",
    "-Og",
    "-Os",
    "-Oz",
    "-fopenacc",
    "-fstack-protector-all",
    "-fstack-protector-strong",
    "-fshort-double",
    "-fsingle-precision-constant",
    "-undef",
    "-ffreestanding",
    "-fhosted",
    "-fno-builtin",
];

const PREFIXES: &[&str] = &[
    "-std=",
    "-stdlib=",
    "-march=",
    "-mcpu=",
    "-mabi=",
    "-mfpu=",
    "-mfloat-abi=",
    "-mlong-double-",
    "-mmcu=",
    "-faligned-new=",
    "-fgnuc-version=",
    "-fmacro-prefix-map=",
    "-fopenmp-version=",
    "-fsso-struct=",
    "-fpack-struct=",
    "-fno-builtin-",
    "-fstrict-flex-arrays=",
];

/// After `-f` or `-fno-`.
const DIALECTS: &[&str] = &[
    "PIC",
    "PIE",
    "pic",
    "pie",
    "access-control",
    "aligned-allocation",
    "aligned-new",
    "asm",
    "blocks",
    "builtin",
    "char8_t",
    "check-new",
    "common",
    "coroutines",
    "cxx-exceptions",
    "declspec",
    "delete-null-pointer-checks",
    "dollars-in-identifiers",
    "elide-constructors",
    "exceptions",
    "fast-math",
    "finite-math-only",
    "gnu-keywords",
    "gnu89-inline",
    "ms-compatibility",
    "ms-extensions",
    "openmp",
    "openmp-simd",
    "operator-names",
    "pack-struct",
    "rtti",
    "short-enums",
    "short-wchar",
    "signed-bitfields",
    "signed-char",
    "sized-deallocation",
    "stack-protector",
    "strict-overflow",
    "threadsafe-statics",
    "trigraphs",
    "unsigned-bitfields",
    "unsigned-char",
    "wrapv",
    "wrapv-pointer",
];

/// After `-m` or `-mno-`. Headers test for these.
const PROCESSOR_FEATURES: &[&str] = &[
    "adx",
    "aes",
    "amx-bf16",
    "amx-int8",
    "amx-tile",
    "avx",
    "avx2",
    "avx512bf16",
    "avx512bitalg",
    "avx512bw",
    "avx512cd",
    "avx512dq",
    "avx512f",
    "avx512fp16",
    "avx512ifma",
    "avx512vbmi",
    "avx512vbmi2",
    "avx512vl",
    "avx512vnni",
    "avx512vpopcntdq",
    "avxifma",
    "avxvnni",
    "bmi",
    "bmi2",
    "clflushopt",
    "clwb",
    "crc32",
    "cx16",
    "f16c",
    "fma",
    "fma4",
    "fsgsbase",
    "fxsr",
    "gfni",
    "lzcnt",
    "mmx",
    "movbe",
    "pclmul",
    "popcnt",
    "prfchw",
    "rdrnd",
    "rdseed",
    "rtm",
    "sha",
    "sha512",
    "simd128",
    "sse",
    "sse2",
    "sse3",
    "sse4",
    "sse4.1",
    "sse4.2",
    "sse4a",
    "ssse3",
    "vaes",
    "vpclmulqdq",
    "waitpkg",
    "xop",
    "xsave",
    "xsavec",
    "xsaveopt",
    "xsaves",
];

/// For one command, with a file counted each time that it is named.
const MOST_RESPONSE_FILES: usize = 1000;
const MOST_RESPONSE_BYTES: usize = 16 << 20;

/// Replaces each `@file` by the words in that file.
pub fn expand(words: Vec<String>, directory: &Path) -> Result<Vec<String>, String> {
    let (mut expanded, mut files, mut bytes) = (Vec::new(), 0, 0);
    let mut pending: Vec<_> = words.into_iter().rev().collect();
    while let Some(word) = pending.pop() {
        let Some(name) = word.strip_prefix('@') else {
            expanded.push(word);
            continue;
        };
        // CMake writes these during the build, and only for C++ modules.
        if name.ends_with(".modmap") {
            continue;
        }
        let text = crate::text::read(&directory.join(name), MOST_RESPONSE_BYTES as u64)
            .map_err(|cause| format!("cannot read the response file {name}: {cause}"))?;
        (files, bytes) = (files + 1, bytes + text.len());
        if files > MOST_RESPONSE_FILES || bytes > MOST_RESPONSE_BYTES {
            return Err(format!("the response file {name} includes itself, or is too large"));
        }
        let inner = shlex::split(&text)
            .ok_or_else(|| format!("a quote in the response file {name} is not closed"))?;
        pending.extend(inner.into_iter().rev());
    }
    Ok(expanded)
}

/// The flags to give clang for a whole command: launchers, the compiler and its arguments.
pub fn of_command(words: &[String]) -> Vec<String> {
    let mut flags = driver(words).map_or_else(Vec::new, |driver| driver.implied_flags());
    flags.extend(sort(words).kept);
    flags
}

fn programs(words: &[String]) -> impl Iterator<Item = &String> {
    words.iter().take_while(|word| !word.starts_with('-'))
}

fn driver(words: &[String]) -> Option<Driver<'_>> {
    programs(words).find_map(|word| Driver::of(word))
}

/// The program that a command runs, if neither its name nor a flag tells the target.
pub fn unknown_compiler(words: &[String]) -> Option<&String> {
    let names_target = words.iter().any(|word| word == "-target" || word.starts_with("--target"));
    let is_known = names_target || driver(words).is_some();
    programs(words).find(|word| !word.contains('=')).filter(|_| !is_known)
}

/// Whether a command says that its file is C or C++, whatever its name.
pub fn name_c_or_cxx(words: &[String]) -> bool {
    sort(words).kept.iter().any(|flag| flag == "-xc" || flag == "-xc++")
}

/// The words of a command, by whether they change the meaning of a source file.
#[derive(Default)]
pub struct Sorted<'a> {
    /// As clang is to get them.
    pub kept: Vec<String>,
    /// Without their values.
    pub dropped: Vec<&'a str>,
}

pub fn sort(words: &[String]) -> Sorted<'_> {
    let mut words = words.iter().flat_map(|word| unwrapped(word));
    let mut sorted = Sorted::default();
    while let Some(word) = words.next() {
        let kept = if DROPPED_WITH_VALUE.contains(&word) {
            words.next();
            None
        } else if WITH_VALUE.contains(&word) {
            // clang would read a value that starts with `@` as a response file.
            words.next().filter(|value| !value.starts_with('@')).map(|value| match word {
                "--target" => vec![format!("--target={value}")],
                _ => vec![word.into(), value.into()],
            })
        } else if let Some(language) = language_after(word) {
            let language = if language.is_empty() { words.next() } else { Some(language) };
            let known = language.filter(|language| ["c", "c++", "none"].contains(language));
            known.map(|language| vec![format!("-x{language}")])
        } else {
            let flag = usual_spelling(word);
            is_kept(flag).then(|| vec![flag.into()])
        };
        match kept {
            Some(kept) => sorted.kept.extend(kept),
            None => sorted.dropped.push(word),
        }
    }
    sorted
}

/// What is attached to a flag that names the language.
fn language_after(word: &str) -> Option<&str> {
    ["-x", "--language=", "--language"].iter().find_map(|flag| word.strip_prefix(flag))
}

fn usual_spelling(word: &str) -> &str {
    let level = word.strip_prefix("--optimize=").or(word.strip_prefix("-O"));
    match (word, level) {
        ("--optimize", _) => "-O",
        (_, Some("0")) => "-O0",
        (_, Some("s")) => "-Os",
        ("-O1" | "-O2", _) => word,
        (_, Some(level)) if level.parse::<u32>().is_ok() => "-O3",
        // With some run-time libraries, clang would ignore the directives.
        _ if word.starts_with("-fopenmp=") => "-fopenmp",
        _ => word,
    }
}

/// What a flag passes on to the preprocessor or to clang's front end.
fn unwrapped(word: &str) -> Vec<&str> {
    match word.strip_prefix("-Wp,") {
        Some(list) => list.split(',').collect(),
        None if ["-Xclang", "-Xpreprocessor"].contains(&word) => Vec::new(),
        None => vec![word],
    }
}

fn is_kept(word: &str) -> bool {
    let switches = |prefix: &str, names: &[&str]| {
        let name = word.strip_prefix(prefix);
        name.is_some_and(|name| names.contains(&name.strip_prefix("no-").unwrap_or(name)))
    };
    let has_value = |flag: &&str| {
        word.strip_prefix(flag).is_some_and(|rest| !flag.starts_with("--") || rest.starts_with('='))
    };
    PLAIN.contains(&word)
        // Only `-target` itself takes a value; `-target-feature` and the like are other flags.
        || WITH_VALUE.iter().filter(|&&flag| flag != "-target").any(has_value)
        || PREFIXES.iter().any(|prefix| word.starts_with(prefix))
        || switches("-f", DIALECTS)
        || switches("-m", PROCESSOR_FEATURES)
}

/// The folders that `flags` add to the search for headers.
pub fn include_folders<'a>(flags: impl IntoIterator<Item = &'a String>) -> Vec<&'a str> {
    const FLAGS: [&str; 9] = [
        "-I",
        "-isystem",
        "-iquote",
        "-idirafter",
        "-cxx-isystem",
        "--include-directory-after=",
        "--include-directory-after",
        "--include-directory=",
        "--include-directory",
    ];
    let mut flags = flags.into_iter();
    let mut folders = Vec::new();
    while let Some(flag) = flags.next() {
        match FLAGS.iter().find_map(|prefix| flag.strip_prefix(prefix)) {
            Some("") => folders.extend(flags.next().map(String::as_str)),
            attached => folders.extend(attached),
        }
    }
    folders
}

#[cfg(test)]
mod tests {
    #[track_caller]
    fn check(command: &str, expected: &str) {
        assert_eq!(super::of_command(&shlex::split(command).unwrap()).join(" "), expected);
    }

    #[test]
    fn what_decides_the_meaning_is_kept() {
        check(
            "cc -DA=1 -D B -Iinc -isystem sys -std=c99 -c a.c",
            "-DA=1 -D B -Iinc -isystem sys -std=c99",
        );
        check("cc -fwrapv -fno-common -mavx2 -m32 -x c a.c", "-fwrapv -fno-common -mavx2 -m32 -xc");
        check("cc -Wp,-DA,-MD,a.d -Xclang -include -Xclang p.h a.c", "-DA -include p.h");
        check("cc --define-macro A --undefine-macro=B a.c", "--define-macro A --undefine-macro=B");
        check("cc -O2 -O6 --optimize=s -fopenmp=libgomp a.c", "-O2 -O3 -Os -fopenmp");
        check("cc --language c++ -mbig-endian a.c", "-xc++ -mbig-endian");
    }

    #[test]
    fn the_rest_is_dropped() {
        check("ccache gcc -g -Wall -Werror -fconserve-stack -mindirect-branch=thunk a.c", "");
        check("cc -MD -MF a.d -o -Dout -save-temps -B tools -fplugin=x.so -Xclang -load a.c", "");
        check("cc -Xclang -include-pch -Xclang a.pch --config=more -Wp,-I,@more a.c", "");
    }

    #[test]
    fn the_name_of_the_compiler_counts() {
        check("sccache /opt/bin/arm-none-eabi-gcc-12.2 -c a.c", "--target=arm-none-eabi");
        check("LANG=C musl-gcc -c a.c", "");
        check("afl-gcc -c a.c", "");
        check("avr-gcc -c a.c", "--target=avr");
        check("s390x-linux-gnu-gcc -c a.c", "--target=s390x-linux-gnu");
        check("newchip-unknown-elf-gcc -c a.c", "--target=newchip-unknown-elf");
        check("i686-w64-mingw32-gcc-posix -c a.c", "--target=i686-w64-mingw32");
        check("emcc -c a.c", "--target=wasm32-unknown-emscripten");
        check("g++-12 -c a.c", "--driver-mode=g++");
    }
}
