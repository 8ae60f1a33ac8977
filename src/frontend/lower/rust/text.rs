//! Decoding a `str`. The library's code is safe only for UTF-8, which no formula can say of a block.
//! So a proof follows a contract that takes that for granted, unless the program could break it.

use std::collections::BTreeSet;
use std::path::Path;

use crate::frontend::LARGEST_SOURCE;
use crate::frontend::llvm::{Kind, Value};
use crate::frontend::lower::Lowering;
use crate::frontend::lower::emit::builder::{Builder, int};
use crate::frontend::rust_library::demangle;
use crate::ir::{Comparison, Operand, Site, Terminator, Type};

/// The library's decoders, and their contracts in `runtime/contracts/utf8.c`.
const DECODERS: [(&str, &str); 2] = [
    ("core::str::validations::next_code_point", "__s2td_first_character"),
    ("core::str::validations::next_code_point_reverse", "__s2td_last_character"),
];

/// Parts of the names of the functions by which a `str` can come to hold other bytes.
const UNCHECKED: [&str; 10] = [
    "utf8_unchecked",
    "u32_unchecked",
    "str>::slice_unchecked",
    "str>::slice_mut_unchecked",
    "as_bytes_mut",
    "as_mut_vec",
    "String::from_raw_parts",
    "str::from_raw_parts",
    "str>::get_unchecked",
    "str>::as_mut_ptr",
];

/// How a source file can make a `str` with no call, and so with no trace in the bitcode.
const CASTS: [&str; 3] = ["transmute", "*const str", "*mut str"];

impl<'c> Lowering<'_, 'c> {
    /// Starts a decoder with the choice of its contract.
    pub fn offer_decoding(&mut self, builder: &mut Builder, function: Value<'c>) {
        let Some(contract) = contract_of(function) else { return };
        let ([bytes], [tag_type, Type::Int(32)]) = (&builder.params[..], &builder.results[..])
        else {
            return;
        };
        let (bytes, tag_type) = (Operand::Reg(*bytes), *tag_type);
        if self.makes_unchecked_text() || self.casts_to_text() {
            return;
        }
        let Ok(contract) = self.model(contract) else { return };
        let by_contract = builder.by_contract();
        builder.when(by_contract, |builder| {
            let code = builder.call(contract, vec![bytes], &[Type::Int(32)]).remove(0);
            let is_end = builder.compare(Comparison::SignedLess, &code, &int(32, 0));
            let option =
                |is_some, code| Terminator::Return(vec![int(tag_type.bits(32), is_some), code]);
            builder.when(is_end, |builder| builder.end(option(0, int(32, 0))));
            builder.end(option(1, code));
        });
    }

    /// Whether code outside the standard library calls one of [`UNCHECKED`].
    fn makes_unchecked_text(&mut self) -> bool {
        let is_unchecked = |function: &Value| {
            let path = demangle(&function.name()).unwrap_or_default();
            UNCHECKED.iter().any(|part| path.contains(part))
        };
        let functions = self.linker.inputs().flat_map(|object| object.module.functions());
        let uses: Vec<Value> = functions.filter(is_unchecked).flat_map(Value::users).collect();
        uses.into_iter().any(|user| {
            let is_call = user.kind() == Kind::Instruction;
            let site = is_call.then(|| self.sites.of_instruction(user)).flatten();
            site.is_none_or(|site| !self.sites.is_library(site))
        })
    }

    /// Whether a file outside the standard library that has code in the program spells one of [`CASTS`].
    fn casts_to_text(&mut self) -> bool {
        let inputs = self.linker.inputs().filter(|object| object.is_rust);
        let functions = inputs.flat_map(|object| object.module.functions());
        let sites: Vec<Site> =
            functions.filter_map(|it| self.sites.of_declaration(it.debug()?)).collect();
        let own = sites.into_iter().filter(|site| !self.sites.is_library(*site));
        let paths: BTreeSet<&Path> = own.map(|site| self.sites.path(site)).collect();
        let mut sources =
            paths.into_iter().filter_map(|it| crate::text::read(it, LARGEST_SOURCE).ok());
        sources.any(|it| CASTS.iter().any(|cast| it.contains(cast)))
    }
}

fn contract_of(function: Value) -> Option<&'static str> {
    let name = Some(function.name()).filter(|name| name.contains("next_code_point"))?;
    let path = demangle(&name)?;
    let decoder = DECODERS.iter().find(|it| path.split("::<").next() == Some(it.0))?;
    let is_of_slice = function.debug()?.name()?.ends_with("<core::slice::iter::Iter<u8>>");
    is_of_slice.then_some(decoder.1)
}
