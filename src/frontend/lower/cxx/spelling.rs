//! Reads C++ types as clang's debug information spells them, with every typedef resolved.

use crate::frontend::llvm::{Node, Value};

const STRING: &str =
    "std::__cxx11::basic_string<char, std::char_traits<char>, std::allocator<char> >";
const INTEGER_WORDS: [&str; 11] = [
    "bool", "char", "short", "int", "long", "signed", "unsigned", "wchar_t", "char8_t", "char16_t",
    "char32_t",
];

pub fn starts_with_any(name: &str, starts: &[&str]) -> bool {
    starts.iter().any(|start| name.starts_with(start))
}

/// The class that `function` is a member of.
pub fn class_of(function: Value) -> String {
    function.debug().and_then(Node::scope).and_then(Node::name).unwrap_or_default()
}

/// The arguments of `name`, if it is an instance of `template`.
pub fn arguments<'n>(name: &'n str, template: &str) -> Option<Vec<&'n str>> {
    let list = name.strip_prefix(template)?.strip_prefix('<')?.strip_suffix('>')?;
    let (mut found, mut start, mut depth) = (Vec::new(), 0, 0_u32);
    for (at, character) in list.char_indices() {
        match character {
            '<' | '(' => depth += 1,
            '>' | ')' => depth = depth.checked_sub(1)?,
            ',' if depth == 0 => {
                found.push(list[start..at].trim());
                start = at + 1;
            }
            _ => {}
        }
    }
    found.push(list[start..].trim());
    (depth == 0).then_some(found)
}

/// The type of the elements, if `iterator` is a pointer, or one in a struct that is passed like it.
pub fn element_type(iterator: &str) -> Option<&str> {
    let wrapped = arguments(iterator, "__gnu_cxx::__normal_iterator");
    let pointer = wrapped.map_or(iterator, |wrapped| wrapped[0]);
    pointer.strip_suffix('*').map(str::trim_end)
}

/// Whether `<` is a total order on the type, and looks at nothing but the value and what it owns.
pub fn is_totally_ordered(name: &str) -> bool {
    let members = arguments(name, "std::pair").or_else(|| arguments(name, "std::tuple"));
    match members {
        Some(members) => members.into_iter().all(is_totally_ordered),
        None => {
            name == STRING
                || name.ends_with('*')
                || name.split(' ').all(|word| INTEGER_WORDS.contains(&word))
        }
    }
}

/// Whether a value of the type is a pointer, which a move hands on.
pub fn is_pointer(name: &str) -> bool {
    name.ends_with('*') || moves_as_bytes(name) && !name.starts_with("std::vector")
}

/// Whether to move a value of the type and destroy the old one is to copy its bytes.
pub fn moves_as_bytes(name: &str) -> bool {
    let has_plain = |template, helper| {
        let found = arguments(name, template).unwrap_or_default();
        found.len() == 2 && arguments(found[1], helper).is_some()
    };
    has_plain("std::unique_ptr", "std::default_delete")
        || has_plain("std::vector", "std::allocator")
        || arguments(name, "std::shared_ptr").is_some()
}

/// What `comparator` compares, if it is `std::less` or `std::greater`.
pub fn compared_by(comparator: &str) -> Option<&str> {
    let compared =
        arguments(comparator, "std::less").or_else(|| arguments(comparator, "std::greater"))?;
    compared.first().copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_exact_values_are_totally_ordered() {
        for name in ["unsigned long", "Node *", STRING, "std::pair<int, std::tuple<char, A<1> *> >"]
        {
            assert!(is_totally_ordered(name), "{name}");
        }
        let others =
            ["long double", "Node", "std::pair<int, float>", "std::pair<int, int>::X<int>"];
        for name in others.into_iter().chain(["int &", "std::tuple<int &>", "", "void"]) {
            assert!(!is_totally_ordered(name), "{name}");
        }
    }
}
