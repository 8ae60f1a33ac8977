//! What the C interface gives only as text.

use std::ffi::CStr;

use inkwell::llvm_sys::core::{LLVMDisposeMessage, LLVMPrintValueToString};

use super::{Kind, Value};

impl Value<'_> {
    /// As in a `.ll` file.
    pub(super) fn printed(self) -> String {
        let message = unsafe { LLVMPrintValueToString(self.0) };
        let printed = unsafe { CStr::from_ptr(message) }.to_string_lossy().into_owned();
        unsafe { LLVMDisposeMessage(message) };
        printed
    }

    /// An integer constant of any width, if it is neither negative nor above `u128::MAX`.
    pub fn small_number(self) -> Option<u128> {
        (self.kind() == Kind::Number).then(|| self.printed())?.split_once(' ')?.1.parse().ok()
    }
}
