//! A program's own `new` and `delete`.

use super::names;
use crate::frontend::llvm::Value;
use crate::frontend::lower::{Lower, Lowering};
use crate::ir::Operand;

impl<'c> Lowering<'_, 'c> {
    /// The program's own operator that the library's `new` or `delete` passes its work on to, and
    /// the places of the arguments that go with it.
    pub fn replaced_operator(
        &mut self,
        function: Value<'c>,
    ) -> Lower<Option<(Operand, Vec<usize>)>> {
        for (name, places) in names::forwards_to(&function.name()) {
            let mut symbols = self.linker.inputs().flat_map(|object| object.module.functions());
            let own = self.linker.mentions(&name).then(|| symbols.find(|it| it.name() == name));
            drop(symbols);
            if let Some(own) = own.flatten().filter(|&own| self.linker.defines(own)) {
                return Ok(Some((self.symbol(own)?, places)));
            }
        }
        Ok(None)
    }
}
