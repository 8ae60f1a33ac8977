//! What rustc's debug information says about the values of a type.

use super::{Node, NodeKind, Value};

impl<'c> Node<'c> {
    /// A field that is a number or a keyword. The C interface gives these only as text.
    fn field(self, name: &str) -> Option<String> {
        let printed = self.0.printed();
        // A quote within a string is printed as an escape.
        let unquoted: String = printed.lines().next()?.split('"').step_by(2).collect();
        let mut fields = unquoted.split(['(', ',', ')']).filter_map(|it| it.split_once(": "));
        fields.find(|field| field.0.trim() == name).map(|field| field.1.into())
    }

    /// The bits of a field such as `3` or `i8 -1`.
    fn number(self, name: &str) -> Option<u128> {
        let field = self.field(name)?;
        let digits = field.rsplit(' ').next()?;
        digits.parse().ok().or_else(|| digits.parse::<i128>().ok().map(|signed| signed as u128))
    }

    fn has_tag(self, tag: &str) -> bool {
        self.field("tag").is_some_and(|own| own == tag)
    }

    /// The types of a function's parameters in the source.
    pub fn parameter_types(self) -> Option<Vec<Self>> {
        let types = self.child(4)?.children().last()?;
        (1..types.count()).map(|index| types.child(index)).collect()
    }

    /// Whether this variable is the parameter of `function` at `index` in the source.
    pub fn is_parameter(self, function: Value<'c>, index: usize) -> bool {
        self.scope() == function.debug() && self.number("arg") == Some(index as u128 + 1)
    }

    /// Of a type, in bytes.
    pub fn alignment(self) -> Option<u64> {
        self.number("align").map(|bits| bits as u64 / 8)
    }

    pub fn is_union(self) -> bool {
        self.has_tag("DW_TAG_union_type")
    }

    /// The names and values of an enum whose variants have no fields.
    pub fn enumerators(self) -> Option<Vec<(String, u128)>> {
        let read = |it: Self| Some((it.child(0)?.string()?, it.number("value")?));
        self.child(6)?.children().map(read).collect()
    }

    pub fn array_length(self) -> Option<u64> {
        self.child(6)?.child(0)?.number("count").map(|count| count as u64)
    }

    /// The first of a generic struct.
    pub fn type_argument(self) -> Option<Self> {
        self.child(8)?.child(0)?.child(1)
    }

    /// Whether a field is `pub`.
    pub fn is_public(self) -> bool {
        self.field("flags").is_some_and(|flags| flags.contains("DIFlagPublic"))
    }

    /// Of any other enum, the part whose members are its variants.
    pub fn variant_part(self) -> Option<Self> {
        self.child(6)?.children().find(|element| element.has_tag("DW_TAG_variant_part"))
    }

    /// The member that tells the variants of a variant part apart.
    pub fn discriminator(self) -> Option<Self> {
        self.children().find(|child| child.kind() == NodeKind::Member)
    }

    /// What the discriminator holds for a variant. One variant may take all other values.
    pub fn discriminant(self) -> Option<u128> {
        self.number("extraData")
    }
}
