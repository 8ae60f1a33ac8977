//! Debug information. The C interface has no getter for most fields, so they are read by position.

mod prototypes;
mod rust;

use std::path::PathBuf;

use inkwell::llvm_sys::LLVMDbgRecordKind;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::debuginfo::*;
use inkwell::llvm_sys::prelude::LLVMMetadataRef;

use super::{Kind, Value, bytes, text};

/// A metadata node or string.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node<'c>(Value<'c>);

/// The kinds of node that the front end reads. Any other has no bearing on what a program does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NodeKind {
    Location,
    File,
    Function,
    Block,
    /// A part of a block that comes from another file.
    BlockPart,
    Variable,
    BasicType,
    Pointer,
    Typedef,
    Qualified,
    Member,
    Struct,
    Enum,
    Array,
    Other,
}

impl<'c> Value<'c> {
    fn node(self, raw: LLVMMetadataRef) -> Option<Node<'c>> {
        if raw.is_null() {
            return None;
        }
        Value::new(unsafe { LLVMMetadataAsValue(LLVMGetValueContext(self.0), raw) }).map(Node)
    }

    /// The location of an instruction, or the description of a function or a global variable.
    pub fn debug(self) -> Option<Node<'c>> {
        let kind = self.kind();
        if kind == Kind::Instruction {
            return self.node(unsafe { LLVMInstructionGetDebugLoc(self.0) });
        }
        if kind != Kind::Function && kind != Kind::Variable {
            return None;
        }
        let mut count = 0;
        let entries = unsafe { LLVMGlobalCopyAllMetadata(self.0, &mut count) };
        // Attachments of kind 0 are `!dbg`.
        let attached = (0..count as u32)
            .find(|&index| unsafe { LLVMValueMetadataEntriesGetKind(entries, index) } == 0)
            .and_then(|at| self.node(unsafe { LLVMValueMetadataEntriesGetMetadata(entries, at) }));
        unsafe { LLVMDisposeValueMetadataEntries(entries) };
        if kind == Kind::Function { attached } else { attached?.child(0) }
    }

    /// The variables declared just before this instruction, each with its address.
    pub fn declarations(self) -> Vec<(Value<'c>, Node<'c>)> {
        assert!(self.kind() == Kind::Instruction);
        let mut found = Vec::new();
        let mut record = unsafe { LLVMGetFirstDbgRecord(self.0) };
        while !record.is_null() {
            let kind = unsafe { LLVMDbgRecordGetKind(record) };
            if matches!(kind, LLVMDbgRecordKind::LLVMDbgRecordDeclare) {
                let address = Value::new(unsafe { LLVMDbgVariableRecordGetValue(record, 0) });
                let variable = self.node(unsafe { LLVMDbgVariableRecordGetVariable(record) });
                found.extend(address.zip(variable));
            }
            record = unsafe { LLVMGetNextDbgRecord(record) };
        }
        found
    }
}

impl<'c> Node<'c> {
    pub(super) fn of(value: Value<'c>) -> Option<Self> {
        (value.kind() == Kind::Metadata).then_some(Node(value))
    }

    fn raw(self) -> LLVMMetadataRef {
        unsafe { LLVMValueAsMetadata(self.0.0) }
    }

    fn count(self) -> u32 {
        let is_node = !unsafe { LLVMIsAMDNode(self.0.0) }.is_null();
        if is_node { unsafe { LLVMGetMDNodeNumOperands(self.0.0) } } else { 0 }
    }

    pub fn child(self, index: u32) -> Option<Self> {
        let raw = (index < self.count()).then(|| unsafe { LLVMGetOperand(self.0.0, index) })?;
        Node::of(Value::new(raw)?)
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        (0..self.count()).filter_map(move |index| self.child(index))
    }

    pub fn string(self) -> Option<String> {
        let mut length = 0;
        let start = unsafe { LLVMGetMDString(self.0.0, &mut length) };
        (length > 0).then(|| unsafe { text(start, length as usize) })
    }

    pub fn kind(self) -> NodeKind {
        use LLVMMetadataKind::*;
        let kind = unsafe { LLVMGetMetadataKind(self.raw()) };
        let tag = || unsafe { LLVMGetDINodeTag(self.raw()) };
        // The numbers are DWARF's tags.
        match kind {
            LLVMDILocationMetadataKind => NodeKind::Location,
            LLVMDIFileMetadataKind => NodeKind::File,
            LLVMDISubprogramMetadataKind => NodeKind::Function,
            LLVMDILexicalBlockMetadataKind => NodeKind::Block,
            LLVMDILexicalBlockFileMetadataKind => NodeKind::BlockPart,
            LLVMDILocalVariableMetadataKind | LLVMDIGlobalVariableMetadataKind => {
                NodeKind::Variable
            }
            LLVMDIBasicTypeMetadataKind => NodeKind::BasicType,
            LLVMDIDerivedTypeMetadataKind | LLVMDICompositeTypeMetadataKind => match tag() {
                0x01 => NodeKind::Array,
                0x02 | 0x13 | 0x17 => NodeKind::Struct,
                0x04 => NodeKind::Enum,
                0x0d | 0x1c => NodeKind::Member,
                0x0f | 0x10 | 0x42 => NodeKind::Pointer,
                0x16 => NodeKind::Typedef,
                0x26 | 0x35 | 0x37 | 0x47 => NodeKind::Qualified,
                _ => NodeKind::Other,
            },
            _ => NodeKind::Other,
        }
    }

    fn is_type(self) -> bool {
        use NodeKind::*;
        [BasicType, Pointer, Typedef, Qualified, Member, Struct, Enum, Array].contains(&self.kind())
    }

    /// Whether a function is one that the compiler has written, such as an implicit destructor.
    pub fn is_artificial(self) -> bool {
        let printed = self.0.printed();
        printed.rsplit_once(" flags: ").is_some_and(|(_, flags)| flags.contains("DIFlagArtificial"))
    }

    /// Of a variable, a function or a type.
    pub fn name(self) -> Option<String> {
        self.child(if self.kind() == NodeKind::Variable { 1 } else { 2 })?.string()
    }

    /// The scope around a location, a variable or a block.
    pub fn scope(self) -> Option<Self> {
        let leads = matches!(self.kind(), NodeKind::Location | NodeKind::Variable);
        self.child(if leads { 0 } else { 1 })
    }

    /// The scopes around a location or a variable, from the innermost to the function.
    pub fn scopes(self) -> impl Iterator<Item = Self> {
        self.chain(|node| (node.kind() != NodeKind::Function).then(|| node.scope())?).skip(1)
    }

    /// A location, and then each call that it was inlined at.
    pub fn inlining(self) -> impl Iterator<Item = Self> {
        self.chain(|node| (node.kind() == NodeKind::Location).then(|| node.child(1))?)
    }

    fn chain(self, next: fn(Self) -> Option<Self>) -> impl Iterator<Item = Self> {
        /// Ends a cycle, which only damaged input has. No compiler has the stack to nest so deep.
        const LONGEST: usize = 100_000;
        std::iter::successors(Some(self), move |&node| next(node)).take(LONGEST)
    }

    /// The directory and the name of the file of a location, a variable or a function.
    pub fn file(self) -> Option<(PathBuf, PathBuf)> {
        use std::os::unix::ffi::OsStringExt;
        let owner = if self.kind() == NodeKind::Location { self.scope()? } else { self };
        let file = owner.child(if owner.kind() == NodeKind::Variable { 2 } else { 0 })?;
        let part = |get: unsafe extern "C" fn(LLVMMetadataRef, *mut u32) -> *const _| {
            let mut length = 0;
            let part = unsafe { bytes(get(file.raw(), &mut length), length as usize) };
            PathBuf::from(std::ffi::OsString::from_vec(part))
        };
        (file.kind() == NodeKind::File)
            .then(|| (part(LLVMDIFileGetDirectory), part(LLVMDIFileGetFilename)))
    }

    /// The line and column of a location, a variable or a function; 0 where there is none.
    pub fn position(self) -> (u32, u32) {
        let (kind, raw) = (self.kind(), self.raw());
        if kind == NodeKind::Location {
            unsafe { (LLVMDILocationGetLine(raw), LLVMDILocationGetColumn(raw)) }
        } else if kind == NodeKind::Variable {
            (unsafe { LLVMDIVariableGetLine(raw) }, 0)
        } else if kind == NodeKind::Function {
            (unsafe { LLVMDISubprogramGetLine(raw) }, 0)
        } else {
            (0, 0)
        }
    }

    /// The type of a variable, or the one that a type is made from.
    pub fn base(self) -> Option<Self> {
        let kind = self.kind();
        self.child(if kind == NodeKind::Variable { 3 } else { 5 })
    }

    /// The members of a struct.
    pub fn members(self) -> Vec<Self> {
        let members = self.child(6).into_iter().flat_map(Node::children);
        let is_static = |m: Self| unsafe { LLVMDITypeGetFlags(m.raw()) } & LLVMDIFlagStaticMember;
        members.filter(|&m| m.kind() == NodeKind::Member && is_static(m) == 0).collect()
    }

    /// The offset and size, in bits, of a type or a member.
    pub fn extent(self) -> (u64, u64) {
        if !self.is_type() {
            return (0, 0);
        }
        unsafe { (LLVMDITypeGetOffsetInBits(self.raw()), LLVMDITypeGetSizeInBits(self.raw())) }
    }

    /// Whether a type is a typedef that sets its own alignment, or is made from one.
    pub fn has_own_alignment(self) -> bool {
        let mut types = self.chain(Node::base).take_while(|ty| ty.is_type());
        types.any(|ty| {
            ty.kind() == NodeKind::Typedef && unsafe { LLVMDITypeGetAlignInBits(ty.raw()) } != 0
        })
    }

    /// The type behind typedefs, qualifiers and enumerations.
    pub fn underlying(self) -> Option<Self> {
        self.chain(Node::base).find(|ty| {
            !matches!(ty.kind(), NodeKind::Typedef | NodeKind::Qualified | NodeKind::Enum)
        })
    }

    /// Whether a variable has a signed integer type. The encoding cannot be read; the name can.
    pub fn is_signed(self) -> Option<bool> {
        let ty = self.base()?.underlying().filter(|ty| ty.kind() == NodeKind::BasicType)?;
        let name = ty.name()?;
        if name.starts_with('f') || name.contains("double") {
            return None;
        }
        Some(!(name.starts_with('u') || name.contains("unsigned") || name.ends_with("ool")))
    }
}
