//! What the name of a compiler says about the code that it makes.

const DRIVERS: &[&str] = &["cc", "gcc", "clang", "emcc", "c++", "g++", "clang++", "em++"];

/// What may follow the driver's name, besides a version.
const VARIANTS: &[&str] = &[".exe", "-posix", "-win32"];

/// How the names of processors and of vendors' toolchains start.
#[rustfmt::skip]
const ARCHITECTURES: &[&str] = &[
    "aarch64", "alpha", "amd64", "arc", "arm", "avr", "bfin", "bpf", "csky", "h8300", "hexagon",
    "hppa", "i386", "i486", "i586", "i686", "ia16", "ia64", "loongarch", "m32", "m68", "mb",
    "microblaze", "mingw", "mips", "msp430", "nios2", "or1k", "pic", "powerpc", "ppc", "pru",
    "riscv", "rl78", "s390", "sh4", "sparc", "thumb", "tricore", "v850", "wasm", "x86_64", "xc16",
    "xc32", "xc8", "xtensa",
];

/// How the later parts of a triple start. With one of these, any processor counts.
const SYSTEMS: &[&str] = &["eabi", "elf", "gnu", "linux", "none", "rtems", "unknown", "zephyr"];

/// A program such as `/usr/bin/arm-none-eabi-gcc-12`.
pub struct Driver<'a> {
    /// `arm-none-eabi`, or a wrapper's name such as `musl`.
    prefix: &'a str,
    /// `gcc`.
    name: &'a str,
}

impl<'a> Driver<'a> {
    pub fn of(program: &'a str) -> Option<Self> {
        let file = program.rsplit('/').next()?;
        let file = VARIANTS.iter().fold(file, |file, end| file.strip_suffix(end).unwrap_or(file));
        let file = file.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
        let file = file.strip_suffix('-').unwrap_or(file);
        let (prefix, name) = file.rsplit_once('-').unwrap_or(("", file));
        DRIVERS.contains(&name).then_some(Driver { prefix, name })
    }

    /// What makes clang act as this compiler does. clang refuses a target that it does not know.
    pub fn implied_flags(&self) -> Vec<String> {
        let target = self.target().map(|target| format!("--target={target}"));
        let mode = self.name.ends_with("++").then(|| "--driver-mode=g++".into());
        target.into_iter().chain(mode).collect()
    }

    fn target(&self) -> Option<&'a str> {
        if self.name.starts_with("em") {
            return Some("wasm32-unknown-emscripten");
        }
        let starts = |part: &str, names: &[&str]| names.iter().any(|name| part.starts_with(name));
        let is_triple = starts(self.prefix, ARCHITECTURES)
            || self.prefix.split('-').skip(1).any(|part| starts(part, SYSTEMS));
        is_triple.then_some(self.prefix)
    }
}
