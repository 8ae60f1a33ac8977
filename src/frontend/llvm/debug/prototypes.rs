//! The parts of debug information that only a library's interface needs.

use inkwell::llvm_sys::LLVMVisibility;
use inkwell::llvm_sys::core::LLVMGetVisibility;
use inkwell::llvm_sys::debuginfo::{LLVMGetDINodeTag, LLVMGetMetadataKind, LLVMMetadataKind};

use super::{Kind, Node, NodeKind, Value};

const CONST_TAG: u16 = 0x26;

impl Value<'_> {
    /// Whether a function is kept out of a shared library's symbols.
    pub fn is_hidden(self) -> bool {
        self.kind() == Kind::Function
            && unsafe { LLVMGetVisibility(self.0) } == LLVMVisibility::LLVMHiddenVisibility
    }
}

impl Node<'_> {
    /// The type of a function.
    pub fn function_type(self) -> Option<Self> {
        self.child(4).filter(|_| self.kind() == NodeKind::Function)
    }

    /// Of a function type, the result and then the parameters. `None` is `void`, or `...`.
    pub fn signature(self) -> Option<Vec<Option<Self>>> {
        let kind = unsafe { LLVMGetMetadataKind(self.raw()) };
        // The C interface gives a list of one null as an empty one.
        let types = self.child(5)?;
        matches!(kind, LLVMMetadataKind::LLVMDISubroutineTypeMetadataKind)
            .then(|| (0..types.count().max(1)).map(|index| types.child(index)).collect())
    }

    pub fn is_const(self) -> bool {
        self.kind() == NodeKind::Qualified && unsafe { LLVMGetDINodeTag(self.raw()) } == CONST_TAG
    }
}
