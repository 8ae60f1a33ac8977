//! The numbers, characters and words that a program mentions, of which inputs are made.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use crate::ir::arithmetic::signed;
use crate::ir::{
    Comparison, Expression, Global, GlobalId, Instruction, Operand, Origin, Program, Terminator,
};

/// A longer string is a message or a table.
const LONGEST_STRING: u64 = 48;
/// The sizes of the buffers that a text is made to fill.
const BUFFERS: RangeInclusive<u64> = 64..=1 << 14;

pub struct Vocabulary {
    /// Never empty.
    pub numbers: Vec<i128>,
    /// Never empty.
    pub characters: Vec<u8>,
    /// Those that it tests for equality or switches on, and a letter and a digit.
    pub tested: Vec<u8>,
    /// The letters and digits that it switches on, or else all that it tests.
    pub options: Vec<u8>,
    /// Whether it looks for a dash.
    pub takes_options: bool,
    pub strings: Vec<Vec<u8>>,
    /// The sizes of its variables that may be buffers for text.
    pub buffers: Vec<usize>,
}

impl Vocabulary {
    /// What the user's code mentions, and the tables that it mentions.
    pub fn of(program: &Program) -> Vocabulary {
        let (mut numbers, mut globals) = (BTreeSet::from([0]), Vec::new());
        let (mut options, mut tested) = (BTreeSet::new(), BTreeSet::from([b'a', b'1']));
        let mut sizes = BTreeSet::new();
        let functions = program.functions.iter().filter(|function| function.origin == Origin::User);
        for block in functions.flat_map(|function| &function.blocks) {
            for operand in block.instructions.iter().flat_map(|it| it.0.operands()) {
                if let Operand::Int { bits, value } = *operand {
                    numbers.insert(signed(value, bits));
                }
                globals.extend(global(operand));
            }
            tested.extend(block.instructions.iter().filter_map(|it| tested_byte(&it.0)));
            sizes.extend(block.instructions.iter().filter_map(|it| allocated_size(&it.0)));
            if let Terminator::Switch { cases, .. } = &block.terminator.0 {
                numbers.extend(cases.iter().map(|case| case.0 as i128));
                let bytes = cases.iter().filter_map(|case| u8::try_from(case.0).ok());
                tested.extend(bytes.clone());
                options.extend(bytes.filter(u8::is_ascii_alphanumeric));
            }
        }
        let (mut seen, mut strings) = (BTreeSet::new(), BTreeSet::new());
        while let Some(id) = globals.pop() {
            if seen.insert(id.index()) {
                let found = &program.globals[id.index()];
                globals.extend(found.contents.iter().filter_map(|part| global(&part.1)));
                strings.extend(string(found));
                sizes.extend((!found.read_only).then_some(found.size));
            }
        }
        // A short string may be a set of delimiters or of options.
        let sets = strings.iter().filter(|it| it.len() <= 8).flatten().copied();
        let bytes = numbers.iter().filter_map(|&number| u8::try_from(number).ok());
        let characters: BTreeSet<u8> = bytes.chain(sets).filter(is_text).chain([b'a']).collect();
        tested.retain(is_text);
        let calls_getopt = program.functions.iter().any(|it| it.name.starts_with("getopt"));
        Vocabulary {
            takes_options: tested.contains(&b'-') || calls_getopt,
            options: if options.is_empty() { &tested } else { &options }.iter().copied().collect(),
            buffers: sizes.range(BUFFERS).map(|&size| size as usize).collect(),
            tested: tested.into_iter().collect(),
            numbers: numbers.into_iter().collect(),
            characters: characters.into_iter().collect(),
            strings: strings.into_iter().collect(),
        }
    }
}

/// The byte that an instruction tests a value for.
fn tested_byte(instruction: &Instruction) -> Option<u8> {
    let Instruction::Assign { value: Expression::Compare { op, right, .. }, .. } = instruction
    else {
        return None;
    };
    match (op, right) {
        (Comparison::Equal | Comparison::NotEqual, Operand::Int { value, .. }) => {
            u8::try_from(*value).ok()
        }
        _ => None,
    }
}

fn allocated_size(instruction: &Instruction) -> Option<u64> {
    let Instruction::Allocate { size: Operand::Int { value, .. }, .. } = instruction else {
        return None;
    };
    u64::try_from(*value).ok()
}

pub fn is_text(byte: &u8) -> bool {
    matches!(byte, b' '..=b'~' | b'\t' | b'\n')
}

fn global(operand: &Operand) -> Option<GlobalId> {
    if let Operand::Global(id, _) = *operand { Some(id) } else { None }
}

/// The text that a constant holds.
fn string(global: &Global) -> Option<Vec<u8>> {
    if !global.read_only || global.size > LONGEST_STRING {
        return None;
    }
    let mut bytes = vec![0; global.size as usize];
    for (offset, operand) in &global.contents {
        let Operand::Int { bits, value } = *operand else { return None };
        let part = value.to_le_bytes().into_iter().take(bits.div_ceil(8) as usize);
        bytes.iter_mut().skip(*offset as usize).zip(part).for_each(|(to, byte)| *to = byte);
    }
    bytes.truncate(bytes.iter().position(|&byte| byte == 0)?);
    (!bytes.is_empty() && bytes.iter().all(is_text)).then_some(bytes)
}
