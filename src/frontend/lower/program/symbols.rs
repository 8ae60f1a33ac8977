//! Gives functions and global variables their places in the program.

use rustc_hash::FxHashMap;

use super::constant::require_small;
use crate::frontend::harness_path;
use crate::frontend::llvm::{Kind, Linkage, Shape, Value};
use crate::frontend::lower::cxx;
use crate::frontend::lower::emit::types::size_of;
use crate::frontend::lower::{Lower, Lowering, Roots, unsupported};
use crate::frontend::models::is_in_c_library;
use crate::frontend::rust_library::demangle;
use crate::ir::{FunctionId, GlobalId, Operand};

/// Numbers symbols twice: when they are mentioned, and for good when a mention survives
/// simplification. Only the latter are lowered.
#[derive(Default)]
pub struct Table<'c> {
    mentioned: Vec<(Value<'c>, Option<u32>)>,
    mentions: FxHashMap<Value<'c>, u32>,
    placed: Vec<Value<'c>>,
    /// The place of the first.
    first: usize,
}

impl<'c> Table<'c> {
    pub fn starting_at(first: usize) -> Self {
        Table { first, ..Table::default() }
    }

    pub fn mention(&mut self, symbol: Value<'c>) -> u32 {
        *self.mentions.entry(symbol).or_insert_with(|| {
            self.mentioned.push((symbol, None));
            self.mentioned.len() as u32 - 1
        })
    }

    pub fn mentioned(&self, mention: u32) -> Value<'c> {
        self.mentioned[mention as usize].0
    }

    pub fn place(&mut self, mention: u32) -> u32 {
        let (symbol, place) = &mut self.mentioned[mention as usize];
        *place.get_or_insert_with(|| {
            self.placed.push(*symbol);
            (self.first + self.placed.len() - 1) as u32
        })
    }

    pub fn placed(&self, place: usize) -> Option<Value<'c>> {
        self.placed.get(place.checked_sub(self.first)?).copied()
    }
}

impl<'c> Lowering<'_, 'c> {
    /// The address of a function, a variable or an alias.
    pub fn symbol(&mut self, symbol: Value<'c>) -> Lower<Operand> {
        let is_weak = symbol.is_weak_reference();
        let symbol = self.linker.resolve(symbol);
        if is_weak && symbol.linkage() == Linkage::Declared {
            let name = display_name(symbol);
            self.assumptions.insert(format!("the weak symbol `{name}` is defined somewhere"));
        }
        if symbol.kind() == Kind::Function {
            return Ok(self.function_address(symbol));
        }
        if symbol.kind() == Kind::Alias {
            require_small(symbol)?;
            return self.scalar_constant(symbol.module().layout(), symbol.operand(0));
        }
        let ty = symbol.content_type();
        if symbol.linkage() != Linkage::Declared {
            size_of(symbol.module().layout(), ty)?;
        } else if self.roots == Roots::Entry
            && !self.request.assume_externs_pure
            && is_in_c_library(&symbol.name())
        {
            let name = symbol.name();
            return unsupported(format!(
                "a use of `{name}`, a variable of the C library with no model"
            ));
        } else if (!ty.is_sized() || matches!(ty.shape(), Shape::Array(_, 0)))
            && !cxx::names::is_type_information(&symbol.name())
        {
            return unsupported(format!(
                "a use of `{}`, which is declared with no size and defined in no input",
                display_name(symbol)
            ));
        }
        Ok(Operand::Global(GlobalId(self.variables.mention(symbol)), 0))
    }

    pub fn function_address(&mut self, function: Value<'c>) -> Operand {
        Operand::Function(FunctionId(self.functions.mention(function)))
    }

    /// Turns a mention into its final number.
    pub fn place(&mut self, operand: &mut Operand) {
        match operand {
            Operand::Function(id) => id.0 = self.functions.place(id.0),
            Operand::Global(id, _) => id.0 = self.variables.place(id.0),
            Operand::Reg(_) | Operand::Int { .. } | Operand::Address(_) | Operand::Undefined => {}
        }
    }

    /// The initialiser of the constant that `pointer` points into, and the offset.
    pub fn constant_target(&self, pointer: &Operand) -> Option<(Value<'c>, i64)> {
        let Operand::Global(id, offset) = pointer else { return None };
        let variable = self.variables.mentioned(id.0);
        Some((variable.initializer().filter(|_| variable.is_read_only())?, *offset))
    }

    /// Like [`Self::constant_string`], for a wide string. `?` stands for what is not ASCII.
    pub fn constant_wide_string(&self, pointer: &Operand) -> Option<Vec<u8>> {
        let (initializer, 0) = self.constant_target(pointer)? else { return None };
        let Shape::Array(element, _) = initializer.ty().shape() else { return None };
        if element.shape() != Shape::Int(32) || initializer.kind() != Kind::Aggregate {
            return None;
        }
        let narrow = |c: Value| c.number().map(|c| if c < 128 { c as u8 } else { b'?' });
        let text: Vec<u8> = initializer.elements().map(narrow).collect::<Option<_>>()?;
        Some(text[..text.iter().position(|&byte| byte == 0)?].to_vec())
    }

    /// The constant C string that `pointer` points at, without its terminator.
    pub fn constant_string(&self, pointer: &Operand) -> Option<Vec<u8>> {
        let (initializer, offset) = self.constant_target(pointer)?;
        let bytes = initializer.string()?;
        let rest = bytes.get(usize::try_from(offset).ok()?..)?;
        Some(rest[..rest.iter().position(|&byte| byte == 0)?].to_vec())
    }
}

/// The name that the source gives a symbol.
pub fn display_name(symbol: Value) -> String {
    let name = symbol.name();
    let cxx = || {
        let options = cpp_demangle::DemangleOptions::new().no_params().no_return_type();
        let parsed = name.starts_with("_Z").then(|| cpp_demangle::Symbol::new(&name).ok())??;
        parsed.demangle_with_options(&options).ok()
    };
    let rust = demangle(&name).or_else(|| harness_path(&name).map(String::from));
    rust.or_else(cxx).or_else(|| symbol.debug()?.name()).unwrap_or(name)
}
