//! Runs a comparator on two elements of which it is only known how their keys compare. The run stops at
//! anything else that could decide its result, and at any effect.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::Element;
use crate::frontend::llvm::{IntPredicate, Kind, Linkage, Opcode, Shape, Value};
use crate::frontend::lower::function::address::Steps;
use crate::frontend::rust_library::demangle;
use crate::ir::arithmetic::{signed, truncate};

const STRING_COMPARE: &str = "_ZNKSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE7compareERKS4_";
const RUST_STRING_ORDERS: [&str; 2] = [
    "<alloc::string::String as core::cmp::Ord>::cmp",
    "<alloc::string::String as core::cmp::PartialOrd>::partial_cmp",
];
const MAX_STEPS: u32 = 4000;
const MAX_DEPTH: u32 = 32;

/// An integer or a string that each element has, and that a move of the element keeps.
pub struct Key {
    /// How it is made from an element.
    recipe: String,
    /// Set once it has been ordered as a signed or as an unsigned number.
    is_signed: Option<bool>,
}

pub enum Stop {
    /// The result depends on one more key.
    Needs(Key),
    Unknown,
}

/// An address in one of the two elements, or in what it points to.
#[derive(Clone, Copy, PartialEq)]
struct Place {
    is_second: bool,
    /// The offset of the pointer that leads here.
    through: Option<i64>,
    offset: i64,
}

#[derive(Clone, PartialEq)]
enum Known {
    Number(u128),
    /// The address of a variable, by its number, and an offset.
    Local(usize, i64),
    Address(Place),
    /// What lies there.
    Bytes(Place),
    /// Whether it is of the second element, and its recipe.
    Derived(bool, String),
    /// Any number that compares so with zero.
    Sign(Ordering),
    Opaque,
}

/// Some bytes of a variable.
#[derive(Clone)]
struct Stored {
    offset: i64,
    size: i64,
    value: Known,
}

pub struct Trial<'t> {
    keys: &'t mut [Key],
    /// How each key of the first element compares with that of the second.
    orders: &'t [Ordering],
    element: Element,
    /// What each has been given, the latest last.
    variables: Vec<Vec<Stored>>,
    steps: u32,
}

type Frame<'c> = FxHashMap<Value<'c>, Known>;

fn require(condition: bool) -> Result<(), Stop> {
    if condition { Ok(()) } else { Err(Stop::Unknown) }
}

fn read<'c>(frame: &Frame<'c>, value: Value<'c>) -> Known {
    let number = value.number().filter(|_| !value.ty().is_float()).map(Known::Number);
    number.or_else(|| frame.get(&value).cloned()).unwrap_or(Known::Opaque)
}

fn width(value: Value) -> Result<u32, Stop> {
    if let Shape::Int(bits @ ..=128) = value.ty().shape() { Ok(bits) } else { Err(Stop::Unknown) }
}

impl Place {
    fn moved(self, by: i64) -> Place {
        Place { offset: self.offset.wrapping_add(by), ..self }
    }

    /// What lies here, read as `what`.
    fn derived(self, what: &str) -> Known {
        Known::Derived(self.is_second, format!("{:?} {} {what}", self.through, self.offset))
    }
}

impl Known {
    /// Gives the bytes of an element a recipe.
    fn as_integer(&self, bits: u32) -> Known {
        if let Known::Bytes(place) = self {
            place.derived(&format!("i{bits}"))
        } else {
            self.clone()
        }
    }
}

impl<'t> Trial<'t> {
    pub fn new(keys: &'t mut [Key], orders: &'t [Ordering], element: Element) -> Self {
        Trial { keys, orders, element, variables: Vec::new(), steps: 0 }
    }

    pub fn decide(mut self, comparator: Value) -> Result<bool, Stop> {
        let element = |is_second| Known::Address(Place { is_second, through: None, offset: 0 });
        match self.run(comparator, vec![Known::Opaque, element(false), element(true)], 0)? {
            Known::Number(result) => Ok(result != 0),
            _ => Err(Stop::Unknown),
        }
    }

    fn run<'c>(
        &mut self,
        function: Value<'c>,
        args: Vec<Known>,
        depth: u32,
    ) -> Result<Known, Stop> {
        let params = function.params();
        let has_body = function.linkage() != Linkage::Declared;
        require(has_body && params.len() == args.len() && depth < MAX_DEPTH)?;
        let mut frame: Frame<'c> = params.into_iter().zip(args).collect();
        let (mut block, mut from) = (function.blocks()[0], None);
        loop {
            for instruction in block.instructions() {
                self.steps += 1;
                require(self.steps < MAX_STEPS)?;
                let value = match instruction.opcode() {
                    Some(Opcode::LLVMRet) => {
                        let result = instruction.operands().first().map(|it| read(&frame, *it));
                        return Ok(result.unwrap_or(Known::Opaque));
                    }
                    Some(Opcode::LLVMBr | Opcode::LLVMSwitch) => break,
                    Some(Opcode::LLVMPHI) => {
                        let value = from.and_then(|from| instruction.incoming(from));
                        let is_of_block =
                            |it: &Value| it.is(Opcode::LLVMPHI) && it.parent() == block;
                        read(&frame, value.filter(|it| !is_of_block(it)).ok_or(Stop::Unknown)?)
                    }
                    Some(Opcode::LLVMCall | Opcode::LLVMInvoke) => {
                        self.call(instruction, &frame, depth)?
                    }
                    _ => self.operation(instruction, &frame)?,
                };
                frame.insert(instruction, value);
            }
            (block, from) = (successor(block, &frame)?, Some(block));
        }
    }

    fn operation<'c>(&mut self, instruction: Value<'c>, frame: &Frame<'c>) -> Result<Known, Stop> {
        use Opcode::*;
        let layout = instruction.parent().function().module().layout();
        let size =
            |value: Value<'c>| layout.size(value.ty()).map(|it| it as i64).ok_or(Stop::Unknown);
        let (operands, opcode) =
            (instruction.operands(), instruction.opcode().ok_or(Stop::Unknown)?);
        let known: Vec<Known> = operands.iter().map(|it| read(frame, *it)).collect();
        require(!instruction.is_volatile())?;
        Ok(match (opcode, &known[..]) {
            (LLVMAlloca, _) => {
                self.variables.push(Vec::new());
                Known::Local(self.variables.len() - 1, 0)
            }
            (LLVMLoad, [address]) => match self.load(address, size(instruction)?)? {
                Known::Bytes(place) if instruction.ty().shape() == Shape::Pointer => {
                    let target = Place { through: Some(place.offset), offset: 0, ..place };
                    let is_stable = self.element.is_pointer && place.through.is_none();
                    if is_stable { Known::Address(target) } else { Known::Opaque }
                }
                value => value,
            },
            (LLVMStore, [value, address]) => {
                self.store(address, size(operands[0])?, value.clone())?
            }
            (LLVMGetElementPtr, [base, ..]) => {
                let steps = Steps::of(layout, instruction).map_err(|_| Stop::Unknown)?;
                match *base {
                    Known::Address(place) if !steps.indices.is_empty() => {
                        require(place.through.is_some())?;
                        Known::Opaque
                    }
                    _ if !steps.indices.is_empty() => Known::Opaque,
                    Known::Local(id, offset) => Known::Local(id, offset.wrapping_add(steps.bytes)),
                    Known::Address(place) => {
                        Known::Address(self.inside(place.moved(steps.bytes), 1)?)
                    }
                    _ => Known::Opaque,
                }
            }
            (LLVMSExt | LLVMZExt | LLVMTrunc, [value]) => {
                let (from, to) = (width(operands[0])?, width(instruction)?);
                match value.as_integer(from) {
                    Known::Number(number) if opcode == LLVMSExt => {
                        Known::Number(truncate(signed(number, from) as u128, to))
                    }
                    Known::Number(number) => Known::Number(truncate(number, to)),
                    Known::Derived(is_second, recipe) => {
                        Known::Derived(is_second, format!("{recipe} {opcode:?} {to}"))
                    }
                    _ => Known::Opaque,
                }
            }
            (LLVMICmp, _) if operands[0].ty().shape() == Shape::Pointer => Known::Opaque,
            (LLVMICmp, [left, right]) => {
                self.compare(instruction.int_predicate(), width(operands[0])?, left, right)?
            }
            (LLVMSelect, [Known::Number(condition), then, otherwise]) => {
                if *condition == 0 { otherwise } else { then }.clone()
            }
            (LLVMXor, [Known::Number(left), Known::Number(right)]) => Known::Number(left ^ right),
            (LLVMAnd, [Known::Number(left), Known::Number(right)]) => Known::Number(left & right),
            (LLVMOr, [Known::Number(left), Known::Number(right)]) => Known::Number(left | right),
            (LLVMSub, [Known::Number(left), Known::Number(right)]) => {
                Known::Number(truncate(left.wrapping_sub(*right), width(instruction)?))
            }
            // A check of alignment is made of these.
            (LLVMPtrToInt | LLVMAnd, _) => Known::Opaque,
            _ => return Err(Stop::Unknown),
        })
    }

    fn call<'c>(&mut self, call: Value<'c>, frame: &Frame<'c>, depth: u32) -> Result<Known, Stop> {
        let callee = call.callee().filter(|it| it.kind() == Kind::Function).ok_or(Stop::Unknown)?;
        let (name, arguments) = (callee.name(), call.arguments());
        let args: Vec<Known> = arguments.iter().map(|it| read(frame, *it)).collect();
        let is_string_equality =
            name.starts_with("_ZSteqIc") && name.contains("RKNSt7__cxx1112basic_stringI");
        match &args[..] {
            _ if name.starts_with("llvm.lifetime.") || name == "llvm.assume" => Ok(Known::Opaque),
            [left, right] if name.starts_with("llvm.ucmp.") || name.starts_with("llvm.scmp.") => {
                let (bits, is_signed) = (width(arguments[0])?, name.starts_with("llvm.scmp."));
                let (left, right) = (left.as_integer(bits), right.as_integer(bits));
                three_way(self.order(&left, &right, Some(is_signed))?, call)
            }
            [Known::Address(left), Known::Address(right)]
                if demangle(&name)
                    .is_some_and(|path| RUST_STRING_ORDERS.contains(&path.as_str())) =>
            {
                three_way(self.order(&left.derived("text"), &right.derived("text"), None)?, call)
            }
            [to, from, Known::Number(size), _] if name.starts_with("llvm.memcpy.") => {
                let value = match constant_at(arguments[1]) {
                    Some(number) if *size == 1 => Known::Number(number),
                    _ => self.load(from, *size as i64)?,
                };
                self.store(to, *size as i64, value)
            }
            [Known::Address(left), Known::Address(right)]
                if name == STRING_COMPARE || is_string_equality =>
            {
                let order = self.order(&left.derived("text"), &right.derived("text"), None)?;
                let is_equal = Known::Number(order.is_eq().into());
                Ok(if is_string_equality { is_equal } else { Known::Sign(order) })
            }
            [Known::Address(vector)]
                if name.starts_with("_ZNKSt6vectorI") && name.ends_with("4sizeEv") =>
            {
                Ok(vector.derived("size"))
            }
            _ => {
                require((0..args.len()).all(|at| call.pointee(at, "byval").is_none()))?;
                self.run(callee, args, depth + 1)
            }
        }
    }

    /// `place`, unless so many bytes there leave their element. A real sort compares copies too,
    /// which have no neighbours.
    fn inside(&self, place: Place, size: i64) -> Result<Place, Stop> {
        let end = u64::try_from(place.offset).ok().and_then(|it| it.checked_add_signed(size));
        require(place.through.is_some() || end.is_some_and(|end| end <= self.element.size))?;
        Ok(place)
    }

    fn load(&self, address: &Known, size: i64) -> Result<Known, Stop> {
        let (id, start) = match *address {
            Known::Address(place) => return self.inside(place, size).map(Known::Bytes),
            Known::Local(id, start) => (id, start),
            Known::Opaque => return Ok(Known::Opaque),
            _ => return Err(Stop::Unknown),
        };
        let skipped = |it: &Stored| i128::from(start) - i128::from(it.offset);
        let overlaps = |it: &&Stored| (1 - i128::from(size)..it.size.into()).contains(&skipped(it));
        let Some(latest) = self.variables[id].iter().rev().find(overlaps) else {
            return Ok(Known::Opaque);
        };
        let is_inside = (0..=i128::from(latest.size) - i128::from(size)).contains(&skipped(latest));
        Ok(match latest.value {
            Known::Bytes(place) if is_inside => Known::Bytes(place.moved(skipped(latest) as i64)),
            ref value if is_inside && latest.size == size => value.clone(),
            _ => Known::Opaque,
        })
    }

    fn store(&mut self, address: &Known, size: i64, value: Known) -> Result<Known, Stop> {
        let Known::Local(id, offset) = *address else { return Err(Stop::Unknown) };
        self.variables[id].push(Stored { offset, size, value });
        Ok(Known::Opaque)
    }

    fn compare(
        &mut self,
        predicate: IntPredicate,
        bits: u32,
        left: &Known,
        right: &Known,
    ) -> Result<Known, Stop> {
        use IntPredicate::*;
        let is_signed = match predicate {
            LLVMIntEQ | LLVMIntNE => None,
            LLVMIntSLT | LLVMIntSLE | LLVMIntSGT | LLVMIntSGE => Some(true),
            LLVMIntULT | LLVMIntULE | LLVMIntUGT | LLVMIntUGE => Some(false),
        };
        let order = match (left.as_integer(bits), right.as_integer(bits)) {
            (Known::Number(left), Known::Number(right)) if is_signed == Some(true) => {
                signed(left, bits).cmp(&signed(right, bits))
            }
            (Known::Number(left), Known::Number(right)) => left.cmp(&right),
            (Known::Sign(sign), Known::Number(0)) if is_signed != Some(false) => sign,
            (Known::Opaque, _) | (_, Known::Opaque) => return Ok(Known::Opaque),
            (left, right) => self.order(&left, &right, is_signed)?,
        };
        let holds = match predicate {
            LLVMIntEQ => order.is_eq(),
            LLVMIntNE => order.is_ne(),
            LLVMIntSLT | LLVMIntULT => order.is_lt(),
            LLVMIntSLE | LLVMIntULE => order.is_le(),
            LLVMIntSGT | LLVMIntUGT => order.is_gt(),
            LLVMIntSGE | LLVMIntUGE => order.is_ge(),
        };
        Ok(Known::Number(holds.into()))
    }

    /// How one key of one element compares with the same key of the other.
    fn order(
        &mut self,
        left: &Known,
        right: &Known,
        is_signed: Option<bool>,
    ) -> Result<Ordering, Stop> {
        let (Known::Derived(is_second, recipe), Known::Derived(other_is_second, other)) =
            (left, right)
        else {
            return Err(Stop::Unknown);
        };
        require(is_second != other_is_second && recipe == other)?;
        let Some(index) = self.keys.iter().position(|key| key.recipe == *recipe) else {
            return Err(Stop::Needs(Key { recipe: recipe.clone(), is_signed }));
        };
        if let Some(is_signed) = is_signed {
            require(*self.keys[index].is_signed.get_or_insert(is_signed) == is_signed)?;
        }
        Ok(if *is_second { self.orders[index].reverse() } else { self.orders[index] })
    }
}

/// Where control goes from `block`. A sanitizer's trap is left to the contract, which runs the
/// comparator on any two elements.
fn successor<'c>(block: Value<'c>, frame: &Frame<'c>) -> Result<Value<'c>, Stop> {
    let end = block.terminator();
    if end.is(Opcode::LLVMSwitch) {
        let Known::Number(number) = read(frame, end.operand(0)) else { return Err(Stop::Unknown) };
        let case = end.cases().iter().position(|case| case.number() == Some(number));
        return Ok(block.successors()[case.map_or(0, |case| case + 1)]);
    }
    match block.successors()[..] {
        [next] => Ok(next),
        [next, _] if end.is(Opcode::LLVMInvoke) => Ok(next),
        [next, trap] if trap.instructions().next().is_some_and(|it| it.calls("llvm.ubsantrap")) => {
            Ok(next)
        }
        [then, otherwise] => match read(frame, end.operand(0)) {
            Known::Number(condition) => Ok(if condition == 0 { otherwise } else { then }),
            _ => Err(Stop::Unknown),
        },
        _ => Err(Stop::Unknown),
    }
}

/// -1, 0 or 1, as the result of `call`.
fn three_way(order: Ordering, call: Value) -> Result<Known, Stop> {
    Ok(Known::Number(truncate(order as i128 as u128, width(call)?)))
}

/// The one byte of a constant such as `std::strong_ordering::less`.
fn constant_at(address: Value) -> Option<u128> {
    let is_constant = address.kind() == Kind::Variable && address.is_read_only();
    let value = is_constant.then(|| address.initializer())??;
    match value.kind() {
        Kind::Zero => Some(0),
        Kind::Aggregate => {
            value.elements().next().filter(|it| width(*it).ok() == Some(8))?.number()
        }
        _ => None,
    }
}
