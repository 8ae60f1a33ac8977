//! What the names of functions and parameters suggest. They choose which calls are tried, and a
//! call that they rule out can only cost a finding.

const ENDINGS: [&str; 22] = [
    "free",
    "destroy",
    "delete",
    "del",
    "deinit",
    "uninit",
    "close",
    "release",
    "dispose",
    "fini",
    "finalize",
    "cleanup",
    "term",
    "terminate",
    "end",
    "done",
    "unref",
    "decref",
    "drop",
    "shutdown",
    "dealloc",
    "destruct",
];
const BEGINNINGS: [&str; 9] =
    ["init", "initialize", "initialise", "new", "create", "open", "setup", "default", "make"];
const SIZES: [&str; 9] = ["len", "size", "sz", "count", "cnt", "num", "bytes", "cap", "max"];
const SHORT_SIZES: [&str; 7] = ["n", "l", "nb", "nr", "nmemb", "nelem", "argc"];
/// A number with one of these in its name is about something other than the extent of a buffer.
const NO_SIZES: [&str; 7] = ["bit", "depth", "line", "level", "width", "block", "split"];

/// In lower case, and split at underscores, digits and capitals.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (c, before) in name.chars().zip(" ".chars().chain(name.chars())) {
        spaced.extend((c.is_uppercase() && before.is_lowercase()).then_some(' '));
        spaced.push(if c.is_alphabetic() { c.to_ascii_lowercase() } else { ' ' });
    }
    spaced.split_whitespace().map(String::from).collect()
}

pub fn ends_an_object(function: &str) -> bool {
    let words = words(function);
    words.iter().any(|word| ENDINGS.contains(&word.as_str()))
        || words.last().is_some_and(|word| word.ends_with("free") || word.ends_with("destroy"))
}

/// Whether `function` is named for freeing all that `constructor` makes, and not for a part of it.
pub fn frees_whole(function: &str, constructor: &str, kind: &str) -> bool {
    let is_verb = |word: &String| ["free", "destroy", "delete"].contains(&word.as_str());
    let (verbs, others): (Vec<_>, Vec<_>) = words(function).into_iter().partition(is_verb);
    let known = format!("{constructor} {kind}").to_ascii_lowercase();
    verbs.len() == 1 && others.iter().all(|word| known.contains(word))
}

pub fn begins_an_object(function: &str) -> bool {
    words(function).iter().any(|word| BEGINNINGS.contains(&word.as_str()))
}

pub fn opens(function: &str) -> bool {
    words(function).iter().any(|word| word == "open")
}

/// Whether its name marks a function as the library's own business, or as dangerous.
pub fn is_internal(function: &str) -> bool {
    let marks = ["internal", "private", "priv", "impl", "unsafe", "unchecked"];
    function.starts_with('_')
        || function.contains("__")
        || function.contains("::")
        || words(function).iter().any(|word| marks.contains(&word.as_str()))
}

pub fn is_size(param: &str) -> bool {
    let name = param.to_ascii_lowercase();
    let has = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
    (has(&SIZES) || SHORT_SIZES.contains(&name.as_str()) || name.starts_with("n_"))
        && !has(&NO_SIZES)
}

pub fn is_equality(callback: &str) -> bool {
    let name = callback.to_ascii_lowercase();
    name.contains("eq") || name.contains("match")
}
