//! LLVM's values: instructions, blocks, constants and symbols.

use std::ffi::CStr;
use std::marker::PhantomData;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::{LLVMAttributeRef, LLVMBasicBlockRef, LLVMUseRef, LLVMValueRef};
use inkwell::llvm_sys::{LLVMLinkage, LLVMUnnamedAddr, LLVMValueKind};

use super::{AtomicOp, Context, IntPredicate, Module, Opcode, Shape, Ty, bytes, text};
use crate::ir::arithmetic::truncate;

/// A value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value<'c>(pub(super) LLVMValueRef, PhantomData<&'c Context>);

/// What a value is.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Argument,
    Block,
    Instruction,
    Function,
    Variable,
    Alias,
    /// A constant expression.
    Expression,
    /// An integer or float constant.
    Number,
    /// Null, or an aggregate of zeros.
    Zero,
    /// `undef` or `poison`.
    Undefined,
    Aggregate,
    BlockAddress,
    Assembly,
    Metadata,
    /// Indirect functions, tokens and the constants of particular processors.
    Exotic,
}

/// How a symbol takes part in linking; of two definitions the greater wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Linkage {
    Declared,
    /// The body of an inline function that is defined for good elsewhere.
    Inline,
    Weak,
    Strong,
    Local,
}

impl<'c> Value<'c> {
    pub(super) fn new(raw: LLVMValueRef) -> Option<Self> {
        (!raw.is_null()).then_some(Value(raw, PhantomData))
    }

    fn block(raw: LLVMBasicBlockRef) -> Self {
        Value(unsafe { LLVMBasicBlockAsValue(raw) }, PhantomData)
    }

    pub(super) fn chain(
        first: LLVMValueRef,
        next: unsafe extern "C" fn(LLVMValueRef) -> LLVMValueRef,
    ) -> impl Iterator<Item = Self> {
        std::iter::successors(Value::new(first), move |value| Value::new(unsafe { next(value.0) }))
    }

    /// The handle, for a call that needs one of these kinds.
    pub(super) fn of_kind(self, kinds: &[Kind]) -> LLVMValueRef {
        assert!(kinds.contains(&self.kind()), "an LLVM value of the wrong kind");
        self.0
    }

    /// The handle, for a call that needs one of these instructions or constant expressions.
    fn of_opcode(self, opcodes: &[Opcode]) -> LLVMValueRef {
        assert!(opcodes.iter().any(|&opcode| self.is(opcode)), "the wrong LLVM instruction");
        self.0
    }

    fn symbol(self) -> LLVMValueRef {
        self.of_kind(&[Kind::Function, Kind::Variable, Kind::Alias])
    }

    fn call(self) -> LLVMValueRef {
        self.of_opcode(&[Opcode::LLVMCall, Opcode::LLVMInvoke])
    }

    pub fn kind(self) -> Kind {
        use LLVMValueKind::*;
        match unsafe { LLVMGetValueKind(self.0) } {
            LLVMArgumentValueKind => Kind::Argument,
            LLVMBasicBlockValueKind => Kind::Block,
            LLVMInstructionValueKind => Kind::Instruction,
            LLVMFunctionValueKind => Kind::Function,
            LLVMGlobalVariableValueKind => Kind::Variable,
            LLVMGlobalAliasValueKind => Kind::Alias,
            LLVMConstantExprValueKind => Kind::Expression,
            LLVMConstantIntValueKind | LLVMConstantFPValueKind if self.ty().lane() == self.ty() => {
                Kind::Number
            }
            LLVMConstantPointerNullValueKind | LLVMConstantAggregateZeroValueKind => Kind::Zero,
            LLVMUndefValueValueKind | LLVMPoisonValueKind => Kind::Undefined,
            LLVMConstantIntValueKind
            | LLVMConstantFPValueKind
            | LLVMConstantArrayValueKind
            | LLVMConstantStructValueKind
            | LLVMConstantVectorValueKind
            | LLVMConstantDataArrayValueKind
            | LLVMConstantDataVectorValueKind => Kind::Aggregate,
            LLVMBlockAddressValueKind => Kind::BlockAddress,
            LLVMInlineAsmValueKind => Kind::Assembly,
            LLVMMetadataAsValueValueKind => Kind::Metadata,
            LLVMMemoryUseValueKind
            | LLVMMemoryDefValueKind
            | LLVMMemoryPhiValueKind
            | LLVMGlobalIFuncValueKind
            | LLVMConstantTokenNoneValueKind
            | LLVMConstantTargetNoneValueKind
            | LLVMConstantPtrAuthValueKind => Kind::Exotic,
        }
    }

    pub fn ty(self) -> Ty<'c> {
        Ty(unsafe { LLVMTypeOf(self.0) }, PhantomData)
    }

    /// Without the mark that tells LLVM not to decorate it.
    pub fn name(self) -> String {
        let mut length = 0;
        let mut name = unsafe { text(LLVMGetValueName2(self.0, &mut length), length) };
        if name.starts_with('\u{1}') {
            name.remove(0);
        }
        name
    }

    /// Of an instruction or a constant expression.
    pub fn opcode(self) -> Option<Opcode> {
        let kind = self.kind();
        if kind == Kind::Instruction {
            Some(unsafe { LLVMGetInstructionOpcode(self.0) })
        } else {
            (kind == Kind::Expression).then(|| unsafe { LLVMGetConstOpcode(self.0) })
        }
    }

    pub fn is(self, opcode: Opcode) -> bool {
        self.opcode() == Some(opcode)
    }

    pub fn operands(self) -> Vec<Self> {
        let raw = self.of_kind(&[Kind::Instruction, Kind::Expression, Kind::Alias]);
        let count = unsafe { LLVMGetNumOperands(raw) } as u32;
        (0..count).filter_map(|index| Value::new(unsafe { LLVMGetOperand(raw, index) })).collect()
    }

    pub fn operand(self, index: usize) -> Self {
        let raw = self.of_kind(&[Kind::Instruction, Kind::Expression, Kind::Alias]);
        assert!(index < unsafe { LLVMGetNumOperands(raw) } as usize);
        Value(unsafe { LLVMGetOperand(raw, index as u32) }, PhantomData)
    }

    pub fn users(self) -> Vec<Self> {
        let present = |usage: LLVMUseRef| Some(usage).filter(|usage| !usage.is_null());
        let first = present(unsafe { LLVMGetFirstUse(self.0) });
        std::iter::successors(first, |&usage| present(unsafe { LLVMGetNextUse(usage) }))
            .filter_map(|usage| Value::new(unsafe { LLVMGetUser(usage) }))
            .collect()
    }

    // Constants.

    /// The bits of an integer or float constant of at most 128 bits.
    pub fn number(self) -> Option<u128> {
        if self.kind() != Kind::Number {
            return None;
        }
        let (Shape::Int(bits @ ..=128) | Shape::Float(bits)) = self.ty().shape() else {
            return None;
        };
        let ty = unsafe { LLVMIntTypeInContext(LLVMGetValueContext(self.0), bits) };
        let integer = Value::new(unsafe { LLVMIsAConstantInt(LLVMConstBitCast(self.0, ty)) })?;
        if bits <= 64 {
            return Some(unsafe { LLVMConstIntGetZExtValue(integer.0) }.into());
        }
        // The C interface gives a wider constant only as text, such as `i128 -1`.
        let message = unsafe { LLVMPrintValueToString(integer.0) };
        let printed = unsafe { CStr::from_ptr(message) }.to_string_lossy().into_owned();
        unsafe { LLVMDisposeMessage(message) };
        let signed: i128 = printed.split_once(' ')?.1.parse().ok()?;
        Some(truncate(signed as u128, bits))
    }

    /// The members of a constant struct, array or vector.
    pub fn elements(self) -> impl Iterator<Item = Self> {
        let raw = self.of_kind(&[Kind::Aggregate]);
        (0..).map_while(move |index| Value::new(unsafe { LLVMGetAggregateElement(raw, index) }))
    }

    /// The bytes of a constant array of characters.
    pub fn string(self) -> Option<Vec<u8>> {
        let Shape::Array(element, count) = self.ty().shape() else { return None };
        if element.shape() != Shape::Int(8) {
            return None;
        }
        if self.kind() == Kind::Zero {
            return Some(vec![0; count.min(1) as usize]);
        }
        let data = Value::new(unsafe { LLVMIsAConstantDataArray(self.0) })?;
        let mut length = 0;
        Some(unsafe { bytes(LLVMGetAsString(data.0, &mut length), length) })
    }

    /// The block that a block address names.
    pub fn addressed_block(self) -> Self {
        Value::block(unsafe { LLVMGetBlockAddressBasicBlock(self.of_kind(&[Kind::BlockAddress])) })
    }

    pub fn assembly(self) -> String {
        let (raw, mut length) = (self.of_kind(&[Kind::Assembly]), 0);
        unsafe { text(LLVMGetInlineAsmAsmString(raw, &mut length), length) }
    }

    /// What inline assembly says of its operands.
    pub fn constraints(self) -> String {
        let (raw, mut length) = (self.of_kind(&[Kind::Assembly]), 0);
        unsafe { text(LLVMGetInlineAsmConstraintString(raw, &mut length), length) }
    }

    // Symbols.

    pub fn module(self) -> Module<'c> {
        Module(unsafe { LLVMGetGlobalParent(self.symbol()) }, PhantomData)
    }

    pub fn linkage(self) -> Linkage {
        use LLVMLinkage::*;
        if unsafe { LLVMIsDeclaration(self.symbol()) } != 0 {
            return Linkage::Declared;
        }
        match unsafe { LLVMGetLinkage(self.0) } {
            LLVMExternalLinkage | LLVMDLLImportLinkage | LLVMDLLExportLinkage => Linkage::Strong,
            LLVMAvailableExternallyLinkage => Linkage::Inline,
            LLVMLinkOnceAnyLinkage
            | LLVMLinkOnceODRLinkage
            | LLVMLinkOnceODRAutoHideLinkage
            | LLVMWeakAnyLinkage
            | LLVMWeakODRLinkage
            | LLVMExternalWeakLinkage
            | LLVMCommonLinkage => Linkage::Weak,
            LLVMAppendingLinkage
            | LLVMInternalLinkage
            | LLVMPrivateLinkage
            | LLVMGhostLinkage
            | LLVMLinkerPrivateLinkage
            | LLVMLinkerPrivateWeakLinkage => Linkage::Local,
        }
    }

    /// Whether it is a declaration whose address is null if nothing defines it.
    pub fn is_weak_reference(self) -> bool {
        unsafe { LLVMGetLinkage(self.symbol()) == LLVMLinkage::LLVMExternalWeakLinkage }
    }

    /// The type of what a symbol names.
    pub fn content_type(self) -> Ty<'c> {
        Ty(unsafe { LLVMGlobalGetValueType(self.symbol()) }, PhantomData)
    }

    /// The result type of a function.
    pub fn result_type(self) -> Ty<'c> {
        let ty = unsafe { LLVMGlobalGetValueType(self.of_kind(&[Kind::Function])) };
        Ty(unsafe { LLVMGetReturnType(ty) }, PhantomData)
    }

    pub fn initializer(self) -> Option<Self> {
        Value::new(unsafe { LLVMGetInitializer(self.of_kind(&[Kind::Variable])) })
    }

    pub fn is_read_only(self) -> bool {
        unsafe { LLVMIsGlobalConstant(self.of_kind(&[Kind::Variable])) != 0 }
    }

    pub fn section(self) -> String {
        let name = unsafe { LLVMGetSection(self.symbol()) };
        if name.is_null() {
            return String::new();
        }
        unsafe { CStr::from_ptr(name) }.to_string_lossy().into_owned()
    }

    /// Whether it carries `unnamed_addr`: only its contents matter.
    pub fn is_mergeable(self) -> bool {
        unsafe { LLVMGetUnnamedAddress(self.symbol()) == LLVMUnnamedAddr::LLVMGlobalUnnamedAddr }
    }

    /// Whether it carries `local_unnamed_addr`, which only the optimiser infers.
    pub fn has_inferred_address(self) -> bool {
        unsafe { LLVMGetUnnamedAddress(self.symbol()) == LLVMUnnamedAddr::LLVMLocalUnnamedAddr }
    }

    /// Of a variable, an `alloca` or an access; 0 if none is stated.
    pub fn alignment(self) -> u64 {
        use Opcode::*;
        if self.kind() != Kind::Variable {
            self.of_opcode(&[LLVMAlloca, LLVMLoad, LLVMStore, LLVMAtomicRMW, LLVMAtomicCmpXchg]);
        }
        unsafe { LLVMGetAlignment(self.0) }.into()
    }

    // Functions and blocks.

    pub fn params(self) -> Vec<Self> {
        let first = unsafe { LLVMGetFirstParam(self.of_kind(&[Kind::Function])) };
        Value::chain(first, LLVMGetNextParam).collect()
    }

    pub fn blocks(self) -> Vec<Self> {
        let count = unsafe { LLVMCountBasicBlocks(self.of_kind(&[Kind::Function])) };
        let mut blocks = vec![std::ptr::null_mut(); count as usize];
        unsafe { LLVMGetBasicBlocks(self.0, blocks.as_mut_ptr()) };
        blocks.into_iter().map(Value::block).collect()
    }

    /// The function that holds a block.
    pub fn function(self) -> Self {
        let block = unsafe { LLVMValueAsBasicBlock(self.of_kind(&[Kind::Block])) };
        Value(unsafe { LLVMGetBasicBlockParent(block) }, PhantomData)
    }

    pub fn instructions(self) -> impl Iterator<Item = Self> {
        let block = unsafe { LLVMValueAsBasicBlock(self.of_kind(&[Kind::Block])) };
        Value::chain(unsafe { LLVMGetFirstInstruction(block) }, LLVMGetNextInstruction)
    }

    pub fn terminator(self) -> Self {
        let block = unsafe { LLVMValueAsBasicBlock(self.of_kind(&[Kind::Block])) };
        Value::new(unsafe { LLVMGetBasicBlockTerminator(block) }).expect("a verified block ends")
    }

    /// Of a block. A branch gives the true side first, and a switch its default.
    pub fn successors(self) -> Vec<Self> {
        let end = self.terminator().0;
        let count = unsafe { LLVMGetNumSuccessors(end) };
        (0..count).map(|index| Value::block(unsafe { LLVMGetSuccessor(end, index) })).collect()
    }

    /// An attribute of a function or a call, at LLVM's index.
    pub(super) fn attribute(self, index: u32, name: &str) -> Option<LLVMAttributeRef> {
        let kind = unsafe { LLVMGetEnumAttributeKindForName(name.as_ptr().cast(), name.len()) };
        let attribute = if self.kind() == Kind::Function {
            unsafe { LLVMGetEnumAttributeAtIndex(self.0, index, kind) }
        } else {
            unsafe { LLVMGetCallSiteEnumAttribute(self.call(), index, kind) }
        };
        (!attribute.is_null()).then_some(attribute)
    }

    /// Whether LLVM knows this function, and so has verified its signature.
    pub fn is_intrinsic(self) -> bool {
        unsafe { LLVMGetIntrinsicID(self.of_kind(&[Kind::Function])) != 0 }
    }

    /// Of a function or a call.
    pub fn never_returns(self) -> bool {
        self.attribute(u32::MAX, "noreturn").is_some()
    }

    /// Of a function or a call.
    pub fn result_is_unsigned(self) -> bool {
        self.attribute(0, "zeroext").is_some()
    }

    /// The type in an attribute such as `byval` or `sret`, on a parameter of a function or a call.
    pub fn pointee(self, param: usize, attribute: &str) -> Option<Ty<'c>> {
        let attribute = self.attribute(param as u32 + 1, attribute)?;
        (unsafe { LLVMIsTypeAttribute(attribute) } != 0)
            .then(|| Ty(unsafe { LLVMGetTypeAttributeValue(attribute) }, PhantomData))
    }

    // Instructions.

    pub fn parent(self) -> Self {
        Value::block(unsafe { LLVMGetInstructionParent(self.of_kind(&[Kind::Instruction])) })
    }

    /// What a call or an invoke calls.
    pub fn callee(self) -> Option<Self> {
        (self.is(Opcode::LLVMCall) || self.is(Opcode::LLVMInvoke))
            .then(|| Value(unsafe { LLVMGetCalledValue(self.0) }, PhantomData))
    }

    /// Whether this is a direct call of a function whose name starts with `prefix`.
    pub fn calls(self, prefix: &str) -> bool {
        self.callee().is_some_and(|f| f.kind() == Kind::Function && f.name().starts_with(prefix))
    }

    pub fn arguments(self) -> Vec<Self> {
        let mut operands = self.operands();
        operands.truncate(unsafe { LLVMGetNumArgOperands(self.call()) } as usize);
        operands
    }

    pub fn called_type(self) -> Ty<'c> {
        Ty(unsafe { LLVMGetCalledFunctionType(self.call()) }, PhantomData)
    }

    /// The type that an `alloca` reserves or that a `getelementptr` steps over.
    pub fn element_type(self) -> Ty<'c> {
        let raw = if self.is(Opcode::LLVMAlloca) {
            unsafe { LLVMGetAllocatedType(self.0) }
        } else {
            unsafe { LLVMGetGEPSourceElementType(self.of_opcode(&[Opcode::LLVMGetElementPtr])) }
        };
        Ty(raw, PhantomData)
    }

    /// False for anything but a load or a store.
    pub fn is_volatile(self) -> bool {
        (self.is(Opcode::LLVMLoad) || self.is(Opcode::LLVMStore))
            && unsafe { LLVMGetVolatile(self.0) } != 0
    }

    pub fn int_predicate(self) -> IntPredicate {
        unsafe { LLVMGetICmpPredicate(self.of_opcode(&[Opcode::LLVMICmp])) }
    }

    /// A bit each, from the lowest, for equal, greater, less and unordered.
    pub fn float_predicate(self) -> u32 {
        unsafe { LLVMGetFCmpPredicate(self.of_opcode(&[Opcode::LLVMFCmp])) as u32 }
    }

    pub fn atomic_op(self) -> AtomicOp {
        unsafe { LLVMGetAtomicRMWBinOp(self.of_opcode(&[Opcode::LLVMAtomicRMW])) }
    }

    /// What a phi takes when control comes from `block`.
    pub fn incoming(self, block: Self) -> Option<Self> {
        (0..unsafe { LLVMCountIncoming(self.of_opcode(&[Opcode::LLVMPHI])) })
            .find(|&index| Value::block(unsafe { LLVMGetIncomingBlock(self.0, index) }) == block)
            .and_then(|index| Value::new(unsafe { LLVMGetIncomingValue(self.0, index) }))
    }

    /// The constants of a switch, in the order of the successors after the default.
    pub fn cases(self) -> Vec<Self> {
        (1..unsafe { LLVMGetNumSuccessors(self.of_opcode(&[Opcode::LLVMSwitch])) })
            .filter_map(|index| Value::new(unsafe { LLVMGetSwitchCaseValue(self.0, index) }))
            .collect()
    }

    /// The path of an `extractvalue` or an `insertvalue`.
    pub fn indices(self) -> Vec<u32> {
        let raw = self.of_opcode(&[Opcode::LLVMExtractValue, Opcode::LLVMInsertValue]);
        let count = unsafe { LLVMGetNumIndices(raw) } as usize;
        unsafe { std::slice::from_raw_parts(LLVMGetIndices(raw), count) }.to_vec()
    }

    /// The source lane of each lane of a `shufflevector`.
    pub fn mask(self) -> Vec<Option<usize>> {
        let raw = self.of_kind(&[Kind::Instruction]);
        (0..unsafe { LLVMGetNumMaskElements(self.of_opcode(&[Opcode::LLVMShuffleVector])) })
            .map(|lane| usize::try_from(unsafe { LLVMGetMaskValue(raw, lane) }).ok())
            .collect()
    }
}
