//! What a reproducer in C defines for a harness of CBMC's, KLEE's or libFuzzer's.

use super::values::FuzzInput;
use crate::evidence::interpreter::Bug;
use crate::frontend::FUZZ_TARGET;
use crate::ir::Program;
use crate::text::quoted;

/// The result, the parameters and the body of a primitive. `failure` ends a run that fails.
pub fn primitive(name: &str, failure: &str) -> Option<(String, &'static str, String)> {
    let unless = |end: &str| format!("if (!holds)\n    {end}();");
    let (result, params, body) = match name {
        "__CPROVER_assume" | "klee_assume" => ("void", "int holds", unless("stop")),
        "__CPROVER_assert" | "__CPROVER_precondition" | "klee_assert" => {
            ("void", "int holds", unless(failure))
        }
        "klee_abort" | "klee_report_error" => ("void", "void", format!("{failure}();")),
        "__CPROVER_r_ok" | "__CPROVER_w_ok" | "__CPROVER_rw_ok" => (
            "int",
            "volatile char *start, unsigned size",
            "while (start && size)\n    (void)start[--size];\n  return start != 0;".into(),
        ),
        _ => return None,
    };
    Some((result.into(), params, body))
}

/// A `main` that gives a fuzz target its input in a block of just that size, if that is the entry.
pub fn fuzz_main(program: &Program, bug: &Bug) -> Option<String> {
    let FuzzInput { bytes, size, .. } = FuzzInput::of(program, bug)?;
    Some(format!(
        "int {FUZZ_TARGET}(const void *, __SIZE_TYPE__);\n\
         __attribute__((weak)) int LLVMFuzzerInitialize(int *, char ***);\n\
         void *fuzz_input;\n\n\
         __attribute__((weak)) int main(int argc, char **argv) {{\n  \
         if (LLVMFuzzerInitialize)\n    LLVMFuzzerInitialize(&argc, &argv);\n  \
         // A sanitizer gives a block of no size one byte.\n  \
         fuzz_input = __builtin_calloc({size}u, 1);\n  \
         __builtin_memcpy(fuzz_input, {}, {});\n  \
         {FUZZ_TARGET}((char *)fuzz_input + {}, {size}u);\n}}\n",
        quoted(bytes),
        bytes.len(),
        u8::from(size == 0),
    ))
}
