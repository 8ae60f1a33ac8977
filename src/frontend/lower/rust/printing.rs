//! Rust's `print!`. The program's formatters run, since they may have bugs; the text is dropped.

use super::names;
use crate::frontend::llvm::{Linkage, Value};
use crate::frontend::lower::emit::builder::{Builder, int};
use crate::frontend::lower::{Lower, Lowering, unsupported};
use crate::ir::{Comparison, Effect, Operand, Terminator, Type};

/// The table of methods of a `dyn fmt::Write` that only reads what it is given.
const SINK: &str = "__s2td_rust_sink";

impl<'c> Lowering<'_, 'c> {
    /// `args` are the parts of a `fmt::Arguments`.
    pub fn print_arguments(
        &mut self,
        builder: &mut Builder,
        print: Value<'c>,
        args: &[Operand],
    ) -> Lower<()> {
        let write = self.linker.rust_function(print.module(), "core::fmt::write");
        let Some(write) = write.filter(|write| write.params().len() == 2 + args.len()) else {
            return unsupported(
                "printing, without the standard library of the rustc that compiled it",
            );
        };
        self.assumptions.insert("printing does not fail".into());
        let sink = self.model(SINK)?;
        let args = [&[sink.clone(), sink], args].concat();
        let failed = builder.call(self.function_address(write), args, &[Type::Int(1)]).remove(0);
        let message = "a formatting trait implementation returned an error";
        builder.when(failed, |builder| {
            let lowered = self.unwind_with_message(builder);
            builder.end_if_unsupported(lowered);
            if builder.is_open() {
                self.rust_panic(builder, message);
            }
        });
        Ok(())
    }

    /// Formats the message of a panic into marks, if `function` takes it as a `fmt::Arguments`.
    pub fn tell_panic(
        &mut self,
        builder: &mut Builder,
        function: Value<'c>,
        args: &[Operand],
    ) -> Lower<()> {
        let write = self.linker.rust_function(function.module(), "core::fmt::write");
        if let Some(write) = write.filter(|_| names::takes_panic_message(&function.name()))
            && let Some(message) = args.get(..write.params().len().saturating_sub(2))
        {
            let teller = self.model("__s2td_rust_teller")?;
            let args = [&[teller.clone(), teller], message].concat();
            builder.call(self.function_address(write), args, &[]);
        }
        Ok(())
    }

    /// Whether a way to panic has to run, since it puts the message together.
    pub fn composes_message(&mut self, function: Value<'c>, name: &str) -> bool {
        self.tells_panics
            && !names::takes_panic_message(name)
            && self.linker.resolve(function).linkage() != Linkage::Declared
    }

    /// Starts one of `core`'s formatters of numbers so that, for the sink, it only reads the
    /// number: working out digits would cost a proof dearly. Should a `fmt::Formatter` not keep the
    /// table in its second word, the test fails and the real code runs.
    pub fn skip_printed_number(&mut self, builder: &mut Builder, function: Value<'c>) {
        if let Some(size) = names::formatted_number(&function.name(), builder.pointer_bits)
            && let [number, formatter] = builder.params[..]
            && let Ok(sink) = self.model(SINK)
        {
            let word = Type::Pointer.bytes(builder.pointer_bits);
            let table = builder.load(Type::Pointer, &Operand::Reg(formatter), word);
            let may_be_sink = builder.compare(Comparison::Equal, &table, &sink);
            builder.when(may_be_sink, |builder| {
                // To a proof two constants may share an address, but no other has this alignment.
                let alignment = builder.load(builder.word(), &table, 2 * word);
                let is_sink = builder.compare(Comparison::Equal, &alignment, &builder.size(0));
                builder.when(is_sink, |builder| {
                    builder.touch(&Operand::Reg(number), builder.size(size), Effect::Output);
                    builder.end(Terminator::Return(vec![int(1, 0)]));
                });
            });
        }
    }
}
