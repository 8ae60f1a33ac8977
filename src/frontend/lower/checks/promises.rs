//! Checks what a program promises the compiler: that its accesses are aligned and, in Rust, that
//! its values are set and valid for their types.

use crate::frontend::llvm::{
    self, Linkage, MAX_NESTING, Node, NodeKind, Opcode, Position, Shape, Ty, Value,
};
use crate::frontend::lower::Lower;
use crate::frontend::lower::emit::builder::int;
use crate::frontend::lower::function::address::Steps;
use crate::frontend::lower::function::body::Body;
use crate::frontend::rust_library::demangle;
use crate::ir::{BinaryOp, Effect, Instruction, Operand, Type};
use crate::property::Kind;

/// What attributes or metadata say of one value. Without `noundef`, breaking the rest only gives
/// poison, and so they promise nothing.
#[derive(Default)]
struct Promise {
    is_set: bool,
    is_nonnull: bool,
    align: u64,
    /// How many bytes it points to, unless it is null.
    size: u64,
    /// As in [`Body::require_in_ranges`].
    ranges: Vec<u128>,
}

impl Promise {
    /// Of a function or a call.
    fn at(owner: Value, position: Position) -> Self {
        if !owner.has_attribute(position, "noundef") {
            return Promise::default();
        }
        let number = |name| owner.attribute_number(position, name);
        let size = number("dereferenceable");
        Promise {
            is_set: true,
            is_nonnull: size.is_some() || owner.has_attribute(position, "nonnull"),
            align: number("align").unwrap_or(1),
            size: size.or_else(|| number("dereferenceable_or_null")).unwrap_or(0),
            ranges: Vec::new(),
        }
    }

    fn of_load(load: Value) -> Self {
        if load.attached("noundef").is_none() {
            return Promise::default();
        }
        let align = load.attached("align").and_then(|numbers| numbers.first().copied());
        Promise {
            is_set: true,
            is_nonnull: load.attached("nonnull").is_some(),
            align: align.unwrap_or(1) as u64,
            size: 0,
            ranges: load.attached("range").unwrap_or_default(),
        }
    }
}

impl<'c> Body<'_, '_, 'c> {
    /// Models and Rust's compiled library are trusted to keep their promises.
    pub fn checks_undefined(&self) -> bool {
        self.is_input && self.program.request.checks.undefined
    }

    fn checks_values(&self) -> bool {
        self.is_rust
            && (self.checks_undefined() || self.is_input && self.program.request.checks.uninit)
    }

    /// What holds of a value by its making, or because it has been checked.
    fn known(&self, value: Value<'c>) -> Promise {
        let object = |size: Option<u64>| Promise {
            is_set: true,
            is_nonnull: true,
            align: value.alignment(),
            size: size.unwrap_or(0),
            ranges: Vec::new(),
        };
        if value.kind() == llvm::Kind::Variable {
            object(self.layout.size(value.content_type()))
        } else if value.is(Opcode::LLVMAlloca) {
            object(
                self.layout.size(value.element_type()).filter(|_| self.slots.contains_key(&value)),
            )
        } else if !self.is_rust {
            Promise::default()
        } else if value.is(Opcode::LLVMLoad) {
            Promise::of_load(value)
        } else if value.callee().is_some() {
            // The block may be freed by the time that the result is used.
            Promise { size: 0, ..Promise::at(value, Position::Result) }
        } else if value.kind() == llvm::Kind::Argument && demangle(&self.function.name()).is_some()
        {
            let index = self.function.params().iter().position(|&param| param == value);
            index.map_or_else(Promise::default, |i| {
                Promise::at(self.function, Position::Parameter(i))
            })
        } else {
            Promise::default()
        }
    }

    pub fn known_size(&self, pointer: Value<'c>) -> u64 {
        self.known(pointer).size
    }

    /// Goes up from `pointer` by steps that are multiples of `align`.
    fn equally_aligned(&self, mut pointer: Value<'c>, align: u64) -> Value<'c> {
        let keeps = |steps: Steps| {
            let mut amounts = steps.indices.iter().map(|index| index.1).chain([steps.bytes]);
            amounts.all(|amount| (amount as u64).is_multiple_of(align))
        };
        for _ in 0..if align > 1 { MAX_NESTING } else { 0 } {
            if !pointer.is(Opcode::LLVMGetElementPtr)
                || !Steps::of(self.layout, pointer).is_ok_and(keeps)
            {
                break;
            }
            pointer = pointer.operand(0);
        }
        pointer
    }

    /// Follows the access, so that a pointer that is not valid at all is reported as such.
    pub fn check_alignment(&mut self, pointer: Value<'c>, align: u64) -> Lower<()> {
        if !self.checks_undefined() || align <= 1 {
            return Ok(());
        }
        let base = self.equally_aligned(pointer, align);
        if self.known(base).align < align {
            let base = self.scalar(base)?;
            self.require_aligned(&base, align);
        }
        Ok(())
    }

    /// clang and its sanitizer give `*(int *)(bytes + 1)` only the alignment that `bytes + 1` is
    /// known to have. This asks for that of `ty`, the type that is accessed.
    pub fn check_cast(&mut self, mut pointer: Value<'c>, ty: Ty<'c>, stated: u64) -> Lower<()> {
        let align = self.layout.align(ty);
        if !self.checks_undefined() || !self.from_source || stated >= align {
            return Ok(());
        }
        if pointer.is(Opcode::LLVMGetElementPtr) && pointer.element_type() == ty {
            pointer = pointer.operand(0);
        }
        if integer_elements(pointer).is_none_or(|element| self.layout.align(element) >= align) {
            return Ok(());
        }
        // The types of casts are among those that the compilation unit lists.
        let units = self.module.metadata(c"llvm.dbg.cu").into_iter();
        let mut types = units.flat_map(Node::children).flat_map(Node::children);
        if types.any(Node::has_own_alignment) {
            Ok(())
        } else {
            self.check_alignment(pointer, align)
        }
    }

    fn require_aligned(&mut self, pointer: &Operand, align: u64) {
        let address = self.builder.convert(pointer, self.builder.word());
        let excess = self.builder.with(BinaryOp::And, &address, (align - 1).into());
        let is_misaligned = self.builder.is_nonzero(&excess);
        let message = format!("an address that is not a multiple of {align}, as its type requires");
        self.builder.forbid(is_misaligned, Kind::MisalignedAccess, &message);
    }

    pub fn check_arguments(&mut self, call: Value<'c>) -> Lower<()> {
        if !self.checks_values() || call.calls("llvm.") {
            return Ok(());
        }
        self.check_compared_bytes(call)?;
        for (index, argument) in call.arguments().into_iter().enumerate() {
            let (promise, known) =
                (Promise::at(call, Position::Parameter(index)), self.known(argument));
            let base = self.known(self.equally_aligned(argument, promise.align));
            let open = Promise {
                is_set: promise.is_set && !known.is_set,
                is_nonnull: promise.is_nonnull && !known.is_nonnull,
                align: if base.align < promise.align { promise.align } else { 1 },
                size: if known.size < promise.size { promise.size } else { 0 },
                ranges: Vec::new(),
            };
            if argument.ty().shape() != Shape::Exotic {
                let scalars = self.value(argument)?;
                self.keep(&open, &scalars);
            }
        }
        Ok(())
    }

    /// Rust compares slices of bytes with `memcmp`. All must be set, even after a difference.
    fn check_compared_bytes(&mut self, call: Value<'c>) -> Lower<()> {
        let is_named = |callee: Value| ["memcmp", "bcmp"].contains(&callee.name().as_str());
        if self.program.request.checks.uninit
            && call.callee().is_some_and(is_named)
            && let [left, right, length] = &self.concatenate(&call.arguments())?[..]
        {
            let length = self.builder.convert(length, self.builder.word());
            for bytes in [left, right] {
                let bytes = self.builder.convert(bytes, Type::Pointer);
                self.builder.touch(&bytes, length.clone(), Effect::Output);
            }
        }
        Ok(())
    }

    /// Of a load or a call.
    pub fn check_result(&mut self, instruction: Value<'c>, scalars: &[Operand]) {
        if !self.checks_values() {
            return;
        }
        if instruction.is(Opcode::LLVMLoad) {
            self.keep(&Promise::of_load(instruction), scalars);
        } else if let Some(callee) = instruction.callee().filter(|_| !instruction.calls("llvm.")) {
            // What a Rust function returns was checked where it was loaded or transmuted.
            let is_foreign = callee.kind() == llvm::Kind::Function
                && callee.linkage() == Linkage::Declared
                && demangle(&callee.name()).is_none();
            let promise = Promise::at(instruction, Position::Result);
            let range = (is_foreign && promise.is_set).then(|| callee.result_range()).flatten();
            let ranges = range.map_or_else(Vec::new, Vec::from);
            self.keep(&Promise { ranges, ..promise }, scalars);
        }
    }

    /// A variable's type says what no attribute does: that a `char` is no surrogate, and that a
    /// reference which is never passed on points to its object.
    pub fn check_assignment(&mut self, variable: Value<'c>, value: Value<'c>) -> Lower<()> {
        let declared =
            self.declarations.get(&variable).filter(|_| self.is_rust && self.checks_undefined());
        let Some(ty) = declared.and_then(|node| node.base()) else { return Ok(()) };
        let (name, size) =
            (ty.name().unwrap_or_default(), ty.base().map_or(0, |it| it.extent().1 / 8));
        let promise = match (ty.kind(), value.ty().shape()) {
            (NodeKind::BasicType, Shape::Int(32)) if name == "char" => {
                Promise { ranges: vec![0, 0xd800, 0xe000, 0x11_0000], ..Promise::default() }
            }
            (NodeKind::Pointer, Shape::Pointer)
                if name.starts_with('&') && self.known_size(value) < size =>
            {
                Promise { is_nonnull: true, size, ..Promise::default() }
            }
            _ => return Ok(()),
        };
        // The library's functions come inlined and optimised, so their variables may be set early.
        let own = declared.and_then(|&node| self.program.sites.of_declaration(node));
        if own.is_some_and(|site| !self.program.sites.is_library(site)) {
            let value = self.scalar(value)?;
            self.keep(&promise, &[value]);
        }
        Ok(())
    }

    fn keep(&mut self, promise: &Promise, scalars: &[Operand]) {
        if promise.is_set && self.program.request.checks.uninit {
            for scalar in scalars.iter().filter(|scalar| matches!(scalar, Operand::Reg(_))) {
                self.builder.push(Instruction::Use(scalar.clone()));
            }
        }
        let ([value], true) = (scalars, self.checks_undefined()) else { return };
        if !promise.ranges.is_empty() {
            self.require_in_ranges(value, &promise.ranges);
        }
        let mut exists = int(1, 1);
        if !matches!(value, Operand::Global(..) | Operand::Function(_))
            && (promise.is_nonnull || promise.size > 0)
        {
            exists = self.builder.is_nonzero(value);
        }
        if promise.is_nonnull {
            let message = "a reference, a box or a `NonNull` that is null";
            self.builder.require(
                std::mem::replace(&mut exists, int(1, 1)),
                Kind::InvalidValue,
                message,
            );
        }
        if promise.size > 0 {
            self.builder.when(exists, |builder| {
                builder.touch(value, builder.size(promise.size), Effect::Read)
            });
        }
        if promise.align > 1 {
            self.require_aligned(value, promise.align);
        }
    }
}

/// The integer type whose array `pointer` steps through.
pub fn integer_elements(pointer: Value) -> Option<Ty> {
    let mut ty = pointer.is(Opcode::LLVMGetElementPtr).then(|| pointer.element_type())?;
    while let Shape::Array(element, _) = ty.shape() {
        ty = element;
    }
    matches!(ty.shape(), Shape::Int(_)).then_some(ty)
}
