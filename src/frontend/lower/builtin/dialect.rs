//! The primitives of harnesses: s2td's own for Rust, CBMC's and KLEE's, and libFuzzer's entry.

use super::Builtin;
use super::heap::HEAP_ALIGN;
use crate::frontend::llvm::{IntPredicate, Linkage, Opcode, Value};
use crate::frontend::lower::emit::builder::{Builder, int};
use crate::frontend::lower::function::body::Body;
use crate::frontend::lower::{Lower, Lowering, unsupported};
use crate::frontend::mark::{ANY_BYTES, Mark};
use crate::frontend::models::Model;
use crate::frontend::{FUZZ_TARGET, TRY_ACCESS};
use crate::ir::{Comparison, Effect, InputKind, Instruction, Operand, Storage, Terminator, Type};
use crate::property::Kind;

/// A primitive that is lowered where it is called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// Takes the text of a [`Mark`].
    Mark,
    /// Takes a size and a constant alignment. The block lives until the program ends.
    Lasting,
    /// Takes a condition and a description.
    Assert,
    /// Takes the least value, and one more than the greatest.
    Range,
    /// Takes a pointer and a length.
    MayAccess { writes: bool },
}

pub fn builtin(name: &str) -> Option<Builtin> {
    let own = |dialect| Builtin::Dialect(dialect);
    Some(match name {
        "__s2td_mark" => own(Dialect::Mark),
        "__s2td_lasting" => own(Dialect::Lasting),
        "s2td_fill" => Builtin::Touch(Effect::Input),
        "__CPROVER_assume" | "klee_assume" => Builtin::Assume,
        "__CPROVER_assert" | "__CPROVER_precondition" => own(Dialect::Assert),
        "__CPROVER_r_ok" => own(Dialect::MayAccess { writes: false }),
        "__CPROVER_w_ok" | "__CPROVER_rw_ok" => own(Dialect::MayAccess { writes: true }),
        "klee_range" => own(Dialect::Range),
        "klee_assert" => Builtin::Assert,
        "klee_abort" => Builtin::Error,
        "klee_report_error" => Builtin::AssertionFailed { text: 2 },
        "klee_silent_exit" => Builtin::Stop,
        "klee_prefer_cex" | "klee_warning" | "klee_warning_once" | "klee_print_expr"
        | "__CPROVER_cover" | "__CPROVER_printf" => Builtin::Zero,
        _ if name == "klee_int" || Model::defining(name).is_some() => return None,
        _ if name.starts_with("__CPROVER_") => Builtin::Unsupported("a primitive of CBMC"),
        _ if name.starts_with("klee_") => Builtin::Unsupported("a primitive of KLEE"),
        // The declaration alone says which values there are.
        _ => {
            let ty = name.strip_prefix("nondet_")?;
            Builtin::Any { bits: None, signed: !ty.starts_with('u') && !ty.starts_with("size") }
        }
    })
}

/// Whether `#[derive(Arbitrary)]` wrote a function, whose steps a trace then leaves out.
pub fn is_derived(function: Value) -> bool {
    let mut instructions = function.blocks().into_iter().flat_map(Value::instructions);
    function.name().contains("Arbitrary") && instructions.any(|it| it.calls("__s2td_mark"))
}

impl Builder {
    pub fn mark(&mut self, mark: Mark) {
        self.input(Type::Int(1), mark.kind());
    }
}

impl<'c> Lowering<'_, 'c> {
    pub fn dialect(
        &mut self,
        builder: &mut Builder,
        dialect: Dialect,
        name: &str,
        args: &[Operand],
    ) -> Lower<Option<Operand>> {
        let text = |at| String::from_utf8(self.constant_string(at)?).ok();
        match (dialect, args) {
            (Dialect::Mark, [at]) => {
                text(at).as_deref().and_then(Mark::read).into_iter().for_each(|it| builder.mark(it))
            }
            (Dialect::Lasting, &[ref size, Operand::Int { value: align, .. }]) => {
                let name = Some("any()".into());
                return Ok(Some(builder.allocate(
                    Storage::Static,
                    size.clone(),
                    align as u64,
                    name,
                )));
            }
            (Dialect::Assert, [condition, rest @ ..]) => {
                let message = rest.first().and_then(text);
                let message = message.map_or(String::new(), |text| format!(": {text}"));
                let failure = match self.request.checks.assertions && self.request.sv_comp.is_none()
                {
                    true => Terminator::Fail {
                        kind: Kind::Assertion,
                        message: format!("assertion failed{message}"),
                    },
                    false => Terminator::Stop,
                };
                let holds = builder.is_nonzero(condition);
                builder.either(holds, |_| {}, |builder| builder.end(failure));
            }
            (Dialect::Range, [begin, end, ..]) => {
                let ty = Type::Int(32);
                let [begin, end] = [begin, end].map(|bound| builder.convert(bound, ty));
                let kind = InputKind::Call { function: name.into(), signed: true, float: false };
                let value = builder.input(ty, kind);
                let above = builder.compare(Comparison::SignedLessEqual, &begin, &value);
                let below = builder.compare(Comparison::SignedLess, &value, &end);
                [above, below].into_iter().for_each(|it| builder.push(Instruction::Assume(it)));
                self.has_assumptions = true;
                return Ok(Some(value));
            }
            (Dialect::MayAccess { writes }, [pointer, length]) => {
                let model = self.model(TRY_ACCESS)?;
                let access = |builder: &mut Builder, pointer, length| {
                    builder.call(model, vec![pointer, length, int(1, writes.into())], &[]);
                };
                return Ok(Some(unless_null(builder, pointer, length, access)));
            }
            (Dialect::Mark | Dialect::Lasting | Dialect::Assert, _)
            | (Dialect::Range | Dialect::MayAccess { .. }, _) => {
                return unsupported(format!("this form of `{name}`"));
            }
        }
        Ok(None)
    }

    /// The arguments of a fuzz target, after its set-up has run.
    pub fn fuzz_input(&mut self, builder: &mut Builder) -> Lower<Vec<Operand>> {
        let is_set_up = |it: &Value| it.name() == "LLVMFuzzerInitialize";
        if let Some(set_up) = self.definitions().into_iter().find(is_set_up) {
            let args = vec![self.model("__s2td_fuzz_argc")?, self.model("__s2td_fuzz_argv")?];
            builder.call(self.symbol(set_up)?, args, &[]);
        }
        self.assumptions.insert(format!("`{FUZZ_TARGET}` is called once"));
        let size = builder.call(self.model("__s2td_fuzz_size")?, Vec::new(), &[builder.word()]);
        let name = Some("data".into());
        let data = builder.allocate(Storage::Static, size[0].clone(), HEAP_ALIGN, name);
        let args = vec![data, size[0].clone()];
        builder.call(self.model(ANY_BYTES)?, args.clone(), &[]);
        Ok(args)
    }
}

impl<'c> Body<'_, '_, 'c> {
    /// Lowers a test of memory whose answer is only asserted. If it is false, that is a bug.
    pub fn asserted_access(&mut self, call: Value<'c>, builtin: Builtin) -> Lower<Option<Operand>> {
        let checks = self.program.request.checks;
        let Builtin::Dialect(Dialect::MayAccess { writes }) = builtin else { return Ok(None) };
        let [pointer, length] = &self.concatenate(&call.arguments())?[..] else { return Ok(None) };
        if !checks.assertions || !checks.memory || !is_asserted(call, 0) {
            return Ok(None);
        }
        let holds = unless_null(self.builder, pointer, length, |builder, pointer, length| {
            builder.touch(&pointer, length.clone(), Effect::Read);
            if writes {
                let (to, from) = (pointer.clone(), pointer);
                builder.push(Instruction::Copy { to, from, length, may_overlap: true });
            }
        });
        Ok(Some(holds))
    }
}

/// Whether `pointer` is not null. If so, `access` is given it and the length.
fn unless_null(
    builder: &mut Builder,
    pointer: &Operand,
    length: &Operand,
    access: impl FnOnce(&mut Builder, Operand, Operand),
) -> Operand {
    let (pointer, length) =
        (builder.convert(pointer, Type::Pointer), builder.convert(length, builder.word()));
    let is_block = builder.is_nonzero(&pointer);
    builder.when(is_block.clone(), |builder| access(builder, pointer, length));
    is_block
}

/// Whether an assertion fails at once if `value` is zero, and nothing else is done with it.
fn is_asserted(value: Value, depth: usize) -> bool {
    const DEEPEST: usize = 8;
    let calls = |call: Value, names: &[&str]| {
        let callee = call.callee().filter(|it| names.contains(&it.name().as_str()));
        callee.is_some_and(|callee| callee.linkage() == Linkage::Declared)
    };
    let [user] = value.users()[..] else { return false };
    if user.is(Opcode::LLVMBr) {
        let failing = user.parent().successors()[1].instructions().next();
        return failing.is_some_and(|first| calls(first, &["__assert_fail"]));
    }
    let is_test =
        || user.int_predicate() == IntPredicate::LLVMIntNE && user.operand(1).number() == Some(0);
    let keeps_truth = [Opcode::LLVMZExt, Opcode::LLVMPHI].into_iter().any(|it| user.is(it))
        || user.is(Opcode::LLVMICmp) && is_test();
    calls(user, &["__CPROVER_assert", "__CPROVER_precondition", "s2td_assert", "assert"])
        || keeps_truth && depth < DEEPEST && is_asserted(user, depth + 1)
}
