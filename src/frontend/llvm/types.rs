//! LLVM's types and their layout in memory.

use std::ffi::CStr;
use std::marker::PhantomData;

use inkwell::llvm_sys::LLVMTypeKind::*;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::LLVMTypeRef;
use inkwell::llvm_sys::target::*;
use rustc_hash::FxHashSet;

use super::Context;

/// How deep structs and arrays may nest in one type. C promises 63 levels, and C++ suggests 256.
pub const MAX_NESTING: usize = 256;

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

    /// The distinct types at each depth of this one, from itself down. A type that is used many
    /// times is visited once a level, so the walk does not grow with the type's size in memory.
    fn levels(self) -> impl Iterator<Item = FxHashSet<Ty<'c>>> {
        let parts = |ty: &Ty<'c>| match ty.shape() {
            Shape::Struct => ty.fields(),
            Shape::Array(element, _) | Shape::Vector(element, _) => vec![element],
            Shape::Void
            | Shape::Int(_)
            | Shape::Float(_)
            | Shape::Pointer
            | Shape::Function
            | Shape::Exotic => Vec::new(),
        };
        std::iter::successors(Some(FxHashSet::from_iter([self])), move |level| {
            Some(level.iter().flat_map(parts).collect::<FxHashSet<_>>())
                .filter(|next| !next.is_empty())
        })
    }

    /// Whether it has a part of this shape, or is too deep to tell.
    fn may_contain(self, wanted: impl Fn(Shape) -> bool) -> bool {
        let mut levels = self.levels().enumerate();
        levels
            .any(|(depth, level)| depth > MAX_NESTING || level.iter().any(|ty| wanted(ty.shape())))
    }

    pub fn is_too_deep(self) -> bool {
        self.may_contain(|_| false)
    }

    pub fn contains_pointer(self) -> bool {
        self.may_contain(|shape| matches!(shape, Shape::Pointer | Shape::Exotic))
    }

    /// Whether it has a size that is known at compile time. Such a type is not too deep.
    pub fn is_sized(self) -> bool {
        !self.may_contain(|shape| matches!(shape, Shape::Exotic))
            && unsafe { LLVMTypeIsSized(self.0) } != 0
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
