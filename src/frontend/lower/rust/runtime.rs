//! How a Rust program starts, and the checks that a debug build adds to it.

use super::names;
use crate::frontend::llvm::Value;
use crate::frontend::lower::emit::builder::{Builder, int, zero};
use crate::frontend::lower::emit::types::scalar;
use crate::frontend::lower::program::symbols::display_name;
use crate::frontend::lower::{Lower, Lowering, unsupported};
use crate::frontend::rust_library::demangle;
use crate::ir::{
    BinaryOp, Comparison, Effect, Instruction, Operand, Primitive, Storage, Terminator, Type,
};
use crate::property::Kind;

/// In the table of a `dyn Fn`, `call` follows the destructor, the size, the alignment,
/// `call_once` and `call_mut`.
const CALL_METHOD: u64 = 5;

/// A function of the standard library that is lowered where it is called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Runtime {
    /// Takes a `dyn Fn` that calls `main` and reports its result.
    Start,
    Print,
    /// Prints the error that `main` or a test has returned.
    ReportError,
    /// rustc's own check of a pointer has failed.
    NullPointer,
    /// Likewise; takes the alignment and the address.
    Misaligned,
    /// rustc's own check of a `transmute` has failed.
    InvalidEnum,
    /// Takes two pointers, the size of an element and a count.
    AreApart,
    /// Gives 128 bits, one for each feature of the processor.
    Features,
}

impl<'c> Lowering<'_, 'c> {
    pub fn rust_runtime(
        &mut self,
        builder: &mut Builder,
        part: Runtime,
        function: Value<'c>,
        args: &[Operand],
    ) -> Lower<Option<Operand>> {
        match (part, args) {
            (Runtime::Start, [closure, table, ..]) => {
                let word = Type::Pointer.bytes(builder.pointer_bits);
                let call = builder.load(Type::Pointer, table, CALL_METHOD * word);
                return Ok(builder.call(call, vec![closure.clone()], &[Type::Int(32)]).pop());
            }
            (Runtime::ReportError, _) if self.runs_test() => {
                self.rust_panic(builder, "the test returns an error")
            }
            (Runtime::Print | Runtime::ReportError, _) => {
                self.print_arguments(builder, function, args)?
            }
            (Runtime::NullPointer, _) => {
                self.fail_or_panic(builder, Kind::NullDereference, "a null pointer is dereferenced")
            }
            (Runtime::Misaligned, [_, address, ..]) => {
                // That it points to nothing at all says more.
                if self.request.checks.memory {
                    let pointer = builder.convert(address, Type::Pointer);
                    builder.touch(&pointer, builder.size(1), Effect::Read);
                }
                let message = "a misaligned pointer is dereferenced";
                self.fail_or_panic(builder, Kind::MisalignedAccess, message);
            }
            (Runtime::InvalidEnum, _) => {
                let message = "an enum is made from a value that is none of its own";
                self.fail_or_panic(builder, Kind::InvalidValue, message);
            }
            (Runtime::AreApart, [from, to, size, count, ..]) => {
                return Ok(Some(self.start_apart(builder, [from, to], size, count)));
            }
            (Runtime::Features, []) => {
                let model = self.model("__s2td_processor_features")?;
                let features = builder.call(model, Vec::new(), &[Type::Pointer]);
                return Ok(Some(builder.load(Type::Int(128), &features[0], 0)));
            }
            (Runtime::Start | Runtime::Misaligned | Runtime::AreApart | Runtime::Features, _) => {
                return unsupported("this version of Rust's runtime");
            }
        }
        Ok(None)
    }

    /// Whether the program has a `#[global_allocator]`.
    pub fn has_own_allocator(&self) -> bool {
        self.definitions().iter().any(|function| names::is_allocator(&function.name()))
    }

    /// Whether the entry is the closure that rustc puts around a `#[test]`.
    fn runs_test(&self) -> bool {
        demangle(&self.request.entry).is_some_and(|path| path.contains("{closure"))
    }

    /// Ends the run at a call of one of the library's ways to panic.
    pub fn end_in_panic(
        &mut self,
        builder: &mut Builder,
        function: Value<'c>,
        args: &[Operand],
    ) -> Lower<()> {
        if self.tells_panics {
            self.tell_panic(builder, function, args)?;
        }
        self.rust_panic(builder, &self.panic_message(&display_name(function), args));
        Ok(())
    }

    /// What a panic says: the text that it is given, or else the name of the function.
    fn panic_message(&self, name: &str, args: &[Operand]) -> String {
        let text = args.windows(2).find_map(|pair| {
            let (value, 0) = self.constant_target(&pair[0])? else { return None };
            // A text that needs no formatting comes with its length doubled, as an odd address.
            let length = match pair[1] {
                Operand::Int { value, .. } => value as usize,
                Operand::Address(address) => address as usize / 2,
                Operand::Reg(_)
                | Operand::Global(..)
                | Operand::Function(_)
                | Operand::Undefined => return None,
            };
            Some(String::from_utf8_lossy(value.string()?.get(..length)?).into_owned())
        });
        text.unwrap_or_else(|| format!("`{name}`"))
    }

    pub fn rust_panic(&mut self, builder: &mut Builder, message: &str) {
        if self.request.checks.assertions {
            let message = format!("panic: {message}");
            builder.end(Terminator::Fail { kind: Kind::Assertion, message });
        } else {
            self.assumptions.insert("a panic ends the program without unwinding".into());
            builder.end(Terminator::Stop);
        }
    }

    /// A violation of `kind` if that is checked, and else the panic that it natively is.
    fn fail_or_panic(&mut self, builder: &mut Builder, kind: Kind, message: &str) {
        match kind.is_checked(self.request.checks) {
            true => builder.end(Terminator::Fail { kind, message: message.into() }),
            false => self.rust_panic(builder, message),
        }
    }

    /// Whether two ranges are empty or start apart. The library's own test subtracts addresses,
    /// which no proof can follow between blocks. Any other overlap is left to the copy that comes
    /// next, and [`require_apart`] makes one where none does.
    fn start_apart(
        &mut self,
        builder: &mut Builder,
        [from, to]: [&Operand; 2],
        size: &Operand,
        count: &Operand,
    ) -> Operand {
        let wraps = builder.overflows(BinaryOp::Mul, false, size, count);
        builder.when(wraps, |builder| self.rust_panic(builder, "the size of a copy overflows"));
        let (bytes, result) =
            (builder.binary(BinaryOp::Mul, size, count), builder.temporary(Type::Int(1)));
        builder.assign(result, int(1, 1));
        let has_bytes = builder.is_nonzero(&bytes);
        builder.when(has_bytes, |builder| {
            let differ = builder.compare(Comparison::NotEqual, from, to);
            builder.assign(result, differ);
            // To a proof, a block that lasts may have the address of any other.
            let by_contract = builder.by_contract();
            builder.when(by_contract, |builder| {
                let pointers = vec![from.clone(), to.clone()];
                let is_same = builder.primitive(Primitive::SameBlock, pointers, &[Type::Int(1)]);
                builder.either(is_same[0].clone(), |_| {}, |it| it.assign(result, int(1, 1)));
            });
        });
        Operand::Reg(result)
    }

    /// Writes what comes before the body of a function of Rust's library, if anything does.
    pub fn start_rust_function(&mut self, builder: &mut Builder, function: Value<'c>) {
        self.skip_printed_number(builder, function);
        self.offer_decoding(builder, function);
        self.offer_search(builder, function);
        self.offer_match(builder, function);
        self.offer_growth(builder, function);
        let Some(checked) = names::checked_function(function) else { return };
        if !self.request.checks.assertions {
            // Its panic would only end the run, and so hide the error that comes next.
            builder.end(Terminator::Return(Vec::new()));
        } else if checked == "core::ptr::swap_nonoverlapping"
            && let [a, b, size, _, count, ..] = builder.params[..]
        {
            let [a, b, size, count] = [a, b, size, count].map(Operand::Reg);
            let bytes = builder.binary(BinaryOp::Mul, &size, &count);
            require_apart(builder, a, b, bytes);
        }
    }

    /// Runs `entry` through the runtime, if it is a `main` whose result has to be reported.
    pub fn run_rust_main(&mut self, builder: &mut Builder, entry: Value<'c>) -> Lower<bool> {
        let definitions = self.definitions();
        let starts_entry = |&main: &Value<'c>| {
            let own = names::own_main(main).map(|own| self.linker.resolve(own));
            own == Some(entry) || main == entry && names::start_of_runtime(main).is_some()
        };
        let Some(main) = definitions.into_iter().find(starts_entry) else { return Ok(false) };
        let start = names::start_of_runtime(main).and_then(|call| call.callee()?.debug()?.name());
        if start.is_some_and(|name| name == "lang_start<()>") {
            return Ok(false);
        }
        // The runtime only keeps the command line for `std::env::args`.
        let args = main.params().into_iter().map(|param| scalar(param.ty()).map(zero));
        builder.call(self.function_address(main), args.collect::<Lower<_>>()?, &[]);
        Ok(true)
    }
}

/// Copies one range over the other, which fails if they overlap, and then undoes that.
fn require_apart(builder: &mut Builder, a: Operand, b: Operand, bytes: Operand) {
    let has_bytes = builder.is_nonzero(&bytes);
    builder.when(has_bytes, |builder| {
        let saved = builder.allocate(Storage::Stack, bytes.clone(), 1, None);
        for (to, from) in [(&saved, &b), (&b, &a), (&b, &saved)] {
            let (to, from, length) = (to.clone(), from.clone(), bytes.clone());
            builder.push(Instruction::Copy { to, from, length, may_overlap: false });
        }
        builder.push(Instruction::Release { pointer: saved, and_later: false });
    });
}
