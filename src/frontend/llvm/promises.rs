//! What flags, attributes and metadata promise about values.

use std::ffi::CStr;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::{LLVMGEPFlagInBounds, LLVMGEPFlagNUW};

use super::{Kind, Opcode, Value};

/// A flag that makes the result of an instruction poison where it does not hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flag {
    NoSignedWrap,
    NoUnsignedWrap,
    Exact,
    InBounds,
}

/// What an attribute of a function or a call belongs to.
#[derive(Clone, Copy)]
pub enum Position {
    Function,
    Result,
    Parameter(usize),
}

impl Position {
    fn index(self) -> u32 {
        match self {
            Position::Function => u32::MAX,
            Position::Result => 0,
            Position::Parameter(index) => index as u32 + 1,
        }
    }
}

impl<'c> Value<'c> {
    /// False for anything but an instruction that can carry the flag.
    pub fn has_flag(self, flag: Flag) -> bool {
        use Opcode::*;
        let is = |opcodes: &[Opcode]| {
            self.kind() == Kind::Instruction && opcodes.iter().any(|&opcode| self.is(opcode))
        };
        let may_wrap = || is(&[LLVMAdd, LLVMSub, LLVMMul, LLVMShl, LLVMTrunc]);
        let of_address =
            |bit| is(&[LLVMGetElementPtr]) && unsafe { LLVMGEPGetNoWrapFlags(self.0) } & bit != 0;
        match flag {
            Flag::NoSignedWrap => may_wrap() && unsafe { LLVMGetNSW(self.0) } != 0,
            Flag::NoUnsignedWrap => {
                may_wrap() && unsafe { LLVMGetNUW(self.0) } != 0 || of_address(LLVMGEPFlagNUW)
            }
            Flag::Exact => {
                is(&[LLVMSDiv, LLVMUDiv, LLVMAShr, LLVMLShr])
                    && unsafe { LLVMGetExact(self.0) } != 0
            }
            Flag::InBounds => of_address(LLVMGEPFlagInBounds),
        }
    }

    /// Of a function or a call.
    pub fn has_attribute(self, position: Position, name: &str) -> bool {
        self.attribute(position.index(), name).is_some()
    }

    /// The number in an attribute such as `align`, of a function or a call.
    pub fn attribute_number(self, position: Position, name: &str) -> Option<u64> {
        let attribute = self.attribute(position.index(), name)?;
        (unsafe { LLVMIsEnumAttribute(attribute) } != 0)
            .then(|| unsafe { LLVMGetEnumAttributeValue(attribute) })
    }

    /// The bounds in the `range` attribute on a function's result. This is slow: the C interface
    /// gives them only as text, such as `declare range(i8 0, 2) i8 @f()`.
    pub fn result_range(self) -> Option<[u128; 2]> {
        self.attribute(Position::Result.index(), "range")?;
        let message = unsafe { LLVMPrintValueToString(self.0) };
        let printed = unsafe { CStr::from_ptr(message) }.to_string_lossy().into_owned();
        unsafe { LLVMDisposeMessage(message) };
        let (_, bounds) = printed.split_once(" range(")?.1.split_once(')')?.0.split_once(' ')?;
        let (start, end) = bounds.split_once(", ")?;
        Some([start.parse::<i128>().ok()? as u128, end.parse::<i128>().ok()? as u128])
    }

    /// The numbers in an instruction's metadata of this kind, such as `range`, if it has any such.
    pub fn attached(self, kind: &str) -> Option<Vec<u128>> {
        let raw = self.of_kind(&[Kind::Instruction]);
        let (name, length) = (kind.as_ptr().cast(), kind.len() as u32);
        let kind = unsafe { LLVMGetMDKindIDInContext(LLVMGetValueContext(raw), name, length) };
        let node = Value::new(unsafe { LLVMGetMetadata(raw, kind) })?;
        let operands = (0..unsafe { LLVMGetMDNodeNumOperands(node.0) })
            .filter_map(|index| Value::new(unsafe { LLVMGetOperand(node.0, index) }));
        Some(operands.filter_map(Value::number).collect())
    }

    pub fn is_tail_call(self) -> bool {
        self.is(Opcode::LLVMCall) && unsafe { LLVMIsTailCall(self.0) } != 0
    }
}
