//! Environment variables whose names are not constants. The model remembers each name, which no proof
//! can follow through a loop. These contracts remember none, where that loses no run.

use crate::frontend::lower::Lowering;
use crate::ir::Operand;

const READERS: [&str; 2] = ["getenv", "secure_getenv"];

impl Lowering<'_, '_> {
    /// What a proof may call in place of the model `name`, with these arguments.
    pub fn environment_contract(&mut self, name: &str, args: &[Operand]) -> Option<Operand> {
        let is_enough = match name {
            // `putenv` lends the environment a string, which may have ended by now.
            "getenv" => !self.linker.mentions("putenv"),
            "setenv" | "unsetenv" | "putenv" => !self.may_read_environment(),
            _ => false,
        };
        if !is_enough || self.constant_string(args.first()?).is_some() {
            return None;
        }
        self.model(&format!("__s2td_stateless_{name}")).ok()
    }

    /// Rust's library is loaded as it is called, so it may read with no mention yet.
    fn may_read_environment(&self) -> bool {
        READERS.iter().any(|it| self.linker.mentions(it))
            || self.linker.inputs().any(|object| object.is_rust)
    }
}
