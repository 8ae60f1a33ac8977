//! Read-only handles on verified LLVM modules.
//!
//! inkwell owns the context and reads the modules. Its typed values panic on kinds that they do
//! not expect and do not reach debug records, so the handles here call its C bindings directly.
//!
//! Safety, for every `unsafe` block in this folder: a handle is non-null and borrows the context,
//! which owns every module until it is dropped; nothing changes a module after it is read; and a
//! function that needs a certain kind of value checks the kind first.

mod debug;
mod printed;
mod promises;
mod types;
mod value;

use std::ffi::{CStr, CString, c_char};
use std::marker::PhantomData;

pub use debug::{Node, NodeKind};
pub use inkwell::context::Context;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::LLVMModuleRef;
use inkwell::llvm_sys::target::{LLVMByteOrder, LLVMByteOrdering, LLVMGetModuleDataLayout};
pub use inkwell::llvm_sys::{
    LLVMAtomicRMWBinOp as AtomicOp, LLVMIntPredicate as IntPredicate, LLVMOpcode as Opcode,
};
use inkwell::memory_buffer::MemoryBuffer;
pub use promises::{Flag, Position};
pub use types::{Layout, MAX_NESTING, Shape, Ty};
pub use value::{Kind, Linkage, Value};

/// One compiled file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Module<'c>(LLVMModuleRef, PhantomData<&'c Context>);

impl<'c> Module<'c> {
    /// Reads bitcode that a compiler or LLVM's verifier has just written. LLVM's reader may crash
    /// on anything else.
    pub fn read(context: &'c Context, bitcode: &[u8]) -> Result<Self, String> {
        let buffer = MemoryBuffer::create_from_memory_range(bitcode, "bitcode");
        let module = inkwell::module::Module::parse_bitcode_from_buffer(&buffer, context)
            .map_err(|message| message.to_string())?;
        // The context frees the modules that it still holds.
        Ok(Module(std::mem::ManuallyDrop::new(module).as_mut_ptr(), PhantomData))
    }

    pub fn layout(self) -> Layout<'c> {
        Layout::new(unsafe { LLVMGetModuleDataLayout(self.0) })
    }

    pub fn is_little_endian(self) -> bool {
        let order = unsafe { LLVMByteOrder(LLVMGetModuleDataLayout(self.0)) };
        matches!(order, LLVMByteOrdering::LLVMLittleEndian)
    }

    pub fn triple(self) -> String {
        unsafe { CStr::from_ptr(LLVMGetTarget(self.0)) }.to_string_lossy().into_owned()
    }

    pub fn named_type(self, name: &str) -> Option<Ty<'c>> {
        let name = CString::new(name).ok()?;
        let ty = unsafe { LLVMGetTypeByName2(LLVMGetModuleContext(self.0), name.as_ptr()) };
        (!ty.is_null()).then_some(Ty(ty, PhantomData))
    }

    pub fn functions(self) -> impl Iterator<Item = Value<'c>> {
        Value::chain(unsafe { LLVMGetFirstFunction(self.0) }, LLVMGetNextFunction)
    }

    pub fn variables(self) -> impl Iterator<Item = Value<'c>> {
        Value::chain(unsafe { LLVMGetFirstGlobal(self.0) }, LLVMGetNextGlobal)
    }

    /// Functions, variables and aliases.
    pub fn symbols(self) -> impl Iterator<Item = Value<'c>> {
        let first = unsafe { LLVMGetFirstGlobalAlias(self.0) };
        self.functions().chain(self.variables()).chain(Value::chain(first, LLVMGetNextGlobalAlias))
    }

    pub fn has_debug_information(self) -> bool {
        !self.metadata(c"llvm.dbg.cu").is_empty()
    }

    /// The operands of the named metadata `name`.
    pub fn metadata(self, name: &CStr) -> Vec<Node<'c>> {
        let count = unsafe { LLVMGetNamedMetadataNumOperands(self.0, name.as_ptr()) };
        let mut nodes = vec![std::ptr::null_mut(); count as usize];
        unsafe { LLVMGetNamedMetadataOperands(self.0, name.as_ptr(), nodes.as_mut_ptr()) };
        nodes.into_iter().filter_map(Value::new).filter_map(Node::of).collect()
    }
}

/// Copies bytes that LLVM owns. `start` is null or points at `length` bytes.
unsafe fn bytes(start: *const c_char, length: usize) -> Vec<u8> {
    if start.is_null() {
        return Vec::new();
    }
    unsafe { std::slice::from_raw_parts(start.cast(), length) }.to_vec()
}

/// Like [`bytes`], as text.
unsafe fn text(start: *const c_char, length: usize) -> String {
    String::from_utf8_lossy(&unsafe { bytes(start, length) }).into_owned()
}
