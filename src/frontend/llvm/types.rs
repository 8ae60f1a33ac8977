//! LLVM's types and their layout in memory.

use std::ffi::CStr;
use std::marker::PhantomData;

use inkwell::llvm_sys::LLVMTypeKind::*;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::LLVMTypeRef;
use inkwell::llvm_sys::target::*;

use super::Context;

/// A type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Ty<'c>(pub(super) LLVMTypeRef, pub(super) PhantomData<&'c Context>);

/// The outermost constructor of a type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape<'c> {
    Void,
    Int(u32),
    Float(u32),
    Pointer,
    Struct,
    Array(Ty<'c>, u64),
    Vector(Ty<'c>, u64),
    Function,
    /// Labels, tokens, metadata and the types of particular processors.
    Exotic,
}

impl<'c> Ty<'c> {
    pub fn shape(self) -> Shape<'c> {
        let element = || Ty(unsafe { LLVMGetElementType(self.0) }, PhantomData);
        match unsafe { LLVMGetTypeKind(self.0) } {
            LLVMVoidTypeKind => Shape::Void,
            LLVMIntegerTypeKind => Shape::Int(unsafe { LLVMGetIntTypeWidth(self.0) }),
            LLVMHalfTypeKind | LLVMBFloatTypeKind => Shape::Float(16),
            LLVMFloatTypeKind => Shape::Float(32),
            LLVMDoubleTypeKind => Shape::Float(64),
            LLVMX86_FP80TypeKind => Shape::Float(80),
            LLVMFP128TypeKind | LLVMPPC_FP128TypeKind => Shape::Float(128),
            LLVMPointerTypeKind if unsafe { LLVMGetPointerAddressSpace(self.0) } == 0 => {
                Shape::Pointer
            }
            LLVMStructTypeKind => Shape::Struct,
            LLVMArrayTypeKind => Shape::Array(element(), unsafe { LLVMGetArrayLength2(self.0) }),
            LLVMVectorTypeKind => {
                Shape::Vector(element(), unsafe { LLVMGetVectorSize(self.0) }.into())
            }
            LLVMFunctionTypeKind => Shape::Function,
            LLVMPointerTypeKind
            | LLVMLabelTypeKind
            | LLVMMetadataTypeKind
            | LLVMTokenTypeKind
            | LLVMScalableVectorTypeKind
            | LLVMX86_AMXTypeKind
            | LLVMTargetExtTypeKind => Shape::Exotic,
        }
    }

    /// The members of a struct; none for any other type.
    pub fn fields(self) -> Vec<Ty<'c>> {
        if self.shape() != Shape::Struct {
            return Vec::new();
        }
        (0..unsafe { LLVMCountStructElementTypes(self.0) })
            .map(|index| Ty(unsafe { LLVMStructGetTypeAtIndex(self.0, index) }, PhantomData))
            .collect()
    }

    /// The name of a named struct.
    pub fn name(self) -> Option<String> {
        if self.shape() != Shape::Struct || unsafe { LLVMIsLiteralStruct(self.0) } != 0 {
            return None;
        }
        let name = unsafe { LLVMGetStructName(self.0) };
        (!name.is_null()).then(|| unsafe { CStr::from_ptr(name) }.to_string_lossy().into_owned())
    }

    pub fn is_float(self) -> bool {
        matches!(self.shape(), Shape::Float(_))
    }

    /// If it is the type of a variadic function, how many parameters come before the `...`.
    pub fn variadic_after(self) -> Option<usize> {
        let is_variadic =
            self.shape() == Shape::Function && unsafe { LLVMIsFunctionVarArg(self.0) } != 0;
        is_variadic.then(|| unsafe { LLVMCountParamTypes(self.0) } as usize)
    }

    /// The element type of a vector, or else the type itself.
    pub fn lane(self) -> Ty<'c> {
        if let Shape::Vector(element, _) = self.shape() { element } else { self }
    }

    pub fn contains_pointer(self) -> bool {
        match self.shape() {
            Shape::Pointer | Shape::Exotic => true,
            Shape::Struct => self.fields().into_iter().any(Ty::contains_pointer),
            Shape::Array(element, _) | Shape::Vector(element, _) => element.contains_pointer(),
            Shape::Void | Shape::Int(_) | Shape::Float(_) | Shape::Function => false,
        }
    }

    /// Whether it has a size that is known at compile time.
    pub fn is_sized(self) -> bool {
        fn is_fixed(ty: Ty) -> bool {
            match ty.shape() {
                Shape::Int(_) | Shape::Float(_) | Shape::Pointer => true,
                Shape::Struct => ty.fields().into_iter().all(is_fixed),
                Shape::Array(element, _) | Shape::Vector(element, _) => is_fixed(element),
                Shape::Void | Shape::Function | Shape::Exotic => false,
            }
        }
        (unsafe { LLVMTypeIsSized(self.0) }) != 0 && is_fixed(self)
    }
}

/// A module's data layout.
#[derive(Clone, Copy)]
pub struct Layout<'c>(LLVMTargetDataRef, PhantomData<&'c Context>);

impl<'c> Layout<'c> {
    pub(super) fn new(raw: LLVMTargetDataRef) -> Self {
        Layout(raw, PhantomData)
    }

    pub fn pointer_bits(self) -> u32 {
        8 * unsafe { LLVMPointerSize(self.0) }
    }

    /// The distance between neighbours in an array of `ty`.
    pub fn size(self, ty: Ty<'c>) -> Option<u64> {
        ty.is_sized().then(|| unsafe { LLVMABISizeOfType(self.0, ty.0) })
    }

    pub fn align(self, ty: Ty<'c>) -> u64 {
        if ty.is_sized() { unsafe { LLVMABIAlignmentOfType(self.0, ty.0) }.into() } else { 1 }
    }

    /// The members of a sized struct with their offsets; none for any other type.
    pub fn fields(self, ty: Ty<'c>) -> Vec<(u64, Ty<'c>)> {
        let fields = if ty.is_sized() { ty.fields() } else { Vec::new() };
        let offset = |index| unsafe { LLVMOffsetOfElement(self.0, ty.0, index) };
        (0..).zip(fields).map(|(index, field)| (offset(index), field)).collect()
    }
}
