//! Every name that the C library defines, so that none is taken for one of the user's.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::frontend::models::Model;

static NAMES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
    let lines = include_str!("../../../../runtime/libc/symbols.txt").lines();
    lines.filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace).collect()
});

/// Whether a native build would take `symbol` from glibc or from the compiler's run-time library.
pub fn is_in_c_library(symbol: &str) -> bool {
    let is_fortified = symbol.starts_with("__") && symbol.ends_with("_chk");
    is_fortified || NAMES.contains(Model::plain_name(symbol))
}
