//! The library models of `runtime/libc`, which `build.rs` embeds as bitcode.

/// One C file of models.
pub struct Model {
    pub file: &'static str,
    /// What it defines, sorted.
    symbols: &'static [&'static str],
    ilp32: &'static [u8],
    lp64: &'static [u8],
}

const MODELS: &[Model] = include!(concat!(env!("OUT_DIR"), "/models.rs"));

impl Model {
    /// Undoes the renaming by which glibc's headers choose a version of the C standard.
    pub fn plain_name(symbol: &str) -> &str {
        symbol.strip_prefix("__isoc99_").or(symbol.strip_prefix("__isoc23_")).unwrap_or(symbol)
    }

    pub fn defining(symbol: &str) -> Option<&'static Model> {
        let symbol = Model::plain_name(symbol);
        MODELS.iter().find(|model| model.symbols.binary_search(&symbol).is_ok())
    }

    pub fn bitcode(&self, pointer_bits: u32) -> &'static [u8] {
        if pointer_bits == 32 { self.ilp32 } else { self.lp64 }
    }
}
