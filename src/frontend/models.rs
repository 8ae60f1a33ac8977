//! The library models of `runtime/libc`, which `build.rs` embeds as bitcode, and the names of
//! the C library, so that none is taken for one of the user's.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

/// One C file of models.
pub struct Model {
    pub file: &'static str,
    /// What it defines, sorted.
    symbols: &'static [&'static str],
    ilp32: &'static [u8],
    lp64: &'static [u8],
}

const MODELS: &[Model] = include!(concat!(env!("OUT_DIR"), "/models.rs"));

static NAMES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
    let lines = include_str!("../../runtime/libc/symbols.txt").lines();
    lines.filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace).collect()
});

/// Whether a native build would take `symbol` from glibc or from the compiler's run-time library.
pub fn is_in_c_library(symbol: &str) -> bool {
    let is_fortified = symbol.starts_with("__") && symbol.ends_with("_chk");
    is_fortified || symbol.starts_with("__isoc") || NAMES.contains(symbol)
}

impl Model {
    /// Undoes the renaming by which glibc's headers choose a version of the C standard, unless that
    /// version has a model of its own. With one thread, a function of a stream is also the same whether or not it locks.
    pub fn plain_name(symbol: &str) -> &str {
        let locking = symbol.strip_suffix("_unlocked").filter(|_| is_in_c_library(symbol));
        let standard = symbol.strip_prefix("__isoc99_").or(symbol.strip_prefix("__isoc23_"));
        locking.or(standard).filter(|_| Model::with_symbol(symbol).is_none()).unwrap_or(symbol)
    }

    pub fn defining(symbol: &str) -> Option<&'static Model> {
        Model::with_symbol(Model::plain_name(symbol))
    }

    fn with_symbol(symbol: &str) -> Option<&'static Model> {
        MODELS.iter().find(|model| model.symbols.binary_search(&symbol).is_ok())
    }

    pub fn bitcode(&self, pointer_bits: u32) -> &'static [u8] {
        if pointer_bits == 32 { self.ilp32 } else { self.lp64 }
    }
}
