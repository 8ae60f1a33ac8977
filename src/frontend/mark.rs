//! Marks: inputs that no program reads, and that tell a report what the other inputs make up.

use crate::ir::InputKind;

/// No function's name starts with this.
const PREFIX: char = '\u{1}';

/// The model that fills memory with any bytes, so that a report knows them.
pub const ANY_BYTES: &str = "__s2td_any_bytes";
/// The inputs that choose a variant or a length, and that give spare capacity, a `char` and a `bool`.
pub const CHOICE: &str = "s2td_any_uchoice";
pub const SPARE: &str = "s2td_any_uspare";
pub const CHARACTER: &str = "s2td_any_unicode";
pub const TRUTH: &str = "s2td_any_truth";

/// `runtime/rust` writes these as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark<'a> {
    /// The inputs up to the matching [`Mark::Close`] are one value, with this name.
    Open(&'a str),
    Close,
    Text(&'a str),
    /// An element of a list starts.
    Element,
    /// The last call of [`ANY_BYTES`] gave a `str`, or numbers of this type, or else just bytes.
    Bytes(&'a str),
    /// The last input stands for one of these: `0=Less,1=Greater`.
    Named(&'a str),
    /// The value is of this type, whose private fields may have an invariant.
    Private(&'a str),
    /// A bit of the message of a panic.
    Bit(bool),
}

impl<'a> Mark<'a> {
    pub fn of(kind: &'a InputKind) -> Option<Self> {
        let InputKind::Call { function, .. } = kind else { return None };
        Mark::read(function.strip_prefix(PREFIX)?)
    }

    pub fn read(text: &'a str) -> Option<Self> {
        let (sign, rest) = text.split_at_checked(1)?;
        Some(match sign {
            "<" => Mark::Open(rest),
            ">" => Mark::Close,
            "=" => Mark::Text(rest),
            "," => Mark::Element,
            "[" => Mark::Bytes(rest),
            "|" => Mark::Named(rest),
            "?" => Mark::Private(rest),
            "0" | "1" => Mark::Bit(sign == "1"),
            _ => return None,
        })
    }

    pub fn kind(self) -> InputKind {
        let (sign, rest) = match self {
            Mark::Open(name) => ('<', name),
            Mark::Close => ('>', ""),
            Mark::Text(text) => ('=', text),
            Mark::Element => (',', ""),
            Mark::Bytes(ty) => ('[', ty),
            Mark::Named(names) => ('|', names),
            Mark::Private(ty) => ('?', ty),
            Mark::Bit(is_set) => (if is_set { '1' } else { '0' }, ""),
        };
        InputKind::Call { function: format!("{PREFIX}{sign}{rest}"), signed: false, float: false }
    }
}
