//! The attributes and derives of the crates `s2td` and `kani`. They read bare tokens, since no
//! other crate is at hand.

extern crate proc_macro;

use proc_macro::{Delimiter, Group, Spacing, TokenStream, TokenTree};

type Tokens = Vec<TokenTree>;

/// Makes a function a harness. Its symbol is how s2td finds it, and how a reproducer calls it.
#[proc_macro_attribute]
pub fn proof(_: TokenStream, item: TokenStream) -> TokenStream {
    let mut tokens: Tokens = item.into_iter().collect();
    let Some(name) = tokens.iter().skip_while(|it| !is_word(it, "fn")).nth(1) else {
        return error("a harness is a function");
    };
    let name = name.to_string().replace("r#", "");
    if tokens.iter().skip_while(|it| !is_word(it, "fn")).nth(2).is_some_and(|it| is_sign(it, '<')) {
        return error("a harness cannot be generic");
    }
    if tokens.iter().any(|it| is_word(it, "async")) {
        tokens.retain(|it| !is_word(it, "async"));
        let body = unsupported("an async harness");
        tokens.splice(tokens.len() - 1.., parse(&format!("{{ {body} }}")));
    }
    let mut harness = parse(&format!(
        "#[unsafe(export_name = ::core::concat!(
            \"__s2td_proof_\", ::core::module_path!(), \"::{name}\"))]"
    ));
    harness.extend(tokens);
    harness
}

/// The harness passes if some run panics and none has another violation.
#[proc_macro_attribute]
pub fn should_panic(_: TokenStream, item: TokenStream) -> TokenStream {
    starting_with("::s2td::internal::should_panic()", item)
}

#[proc_macro_attribute]
pub fn ignored(_: TokenStream, item: TokenStream) -> TokenStream {
    item
}

#[proc_macro_attribute]
pub fn stub(_: TokenStream, item: TokenStream) -> TokenStream {
    starting_with(&unsupported("`kani::stub`"), item)
}

#[proc_macro_attribute]
pub fn stub_verified(_: TokenStream, item: TokenStream) -> TokenStream {
    starting_with(&unsupported("`kani::stub_verified`"), item)
}

#[proc_macro_attribute]
pub fn proof_for_contract(arguments: TokenStream, item: TokenStream) -> TokenStream {
    proof(arguments, starting_with(&unsupported("`kani::proof_for_contract`"), item))
}

/// Any variant, with any value in each field.
#[proc_macro_derive(Arbitrary, attributes(safety_constraint))]
pub fn arbitrary(item: TokenStream) -> TokenStream {
    let is_constrained = item.to_string().contains("safety_constraint");
    let item = Item::read(item);
    let body = match item.keyword.as_str() {
        _ if is_constrained => unsupported("Kani's `safety_constraint`"),
        "struct" => construct("Self", &item.name, item.body.as_ref()),
        "enum" => any_variant(&item),
        _ => return error("`Arbitrary` cannot be derived for a union"),
    };
    item.implement("::s2td::Arbitrary", &format!("fn any() -> Self {{ {body} }}"))
}

#[proc_macro_derive(Invariant, attributes(safety_constraint))]
pub fn invariant(item: TokenStream) -> TokenStream {
    let body = unsupported("a derived `kani::Invariant`");
    Item::read(item).implement("::kani::Invariant", &format!("fn is_safe(&self) -> bool {{ {body} }}"))
}

#[proc_macro_derive(BoundedArbitrary, attributes(bounded))]
pub fn bounded_arbitrary(item: TokenStream) -> TokenStream {
    let body = unsupported("a derived `kani::BoundedArbitrary`");
    let method = format!("fn bounded_any<const BOUND: usize>() -> Self {{ {body} }}");
    Item::read(item).implement("::kani::BoundedArbitrary", &method)
}

fn parse(code: &str) -> TokenStream {
    code.parse().expect("generated code is balanced")
}

fn error(message: &str) -> TokenStream {
    parse(&format!("::core::compile_error!({message:?});"))
}

fn unsupported(what: &str) -> String {
    format!("::s2td::__tell!(__s2td_unsupported, {what:?})")
}

fn show(text: &str) -> String {
    format!("::s2td::__show!({text:?});")
}

fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident.to_string() == word)
}

fn is_sign(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == sign)
}

fn text(tokens: &[TokenTree]) -> String {
    tokens.iter().cloned().collect::<TokenStream>().to_string()
}

/// Puts a statement before the body of a function.
fn starting_with(statement: &str, item: TokenStream) -> TokenStream {
    let mut tokens: Tokens = item.into_iter().collect();
    let Some(TokenTree::Group(body)) = tokens.pop() else {
        return error("this attribute belongs on a harness");
    };
    let mut statements = parse(&format!("{statement};"));
    statements.extend([TokenTree::Group(body.clone())]);
    let mut outer = Group::new(Delimiter::Brace, statements);
    outer.set_span(body.span());
    tokens.into_iter().chain([outer.into()]).collect()
}

/// How many angle brackets are open after each token.
fn depths(tokens: &[TokenTree]) -> impl Iterator<Item = i32> + '_ {
    tokens.iter().scan((0, false), |(depth, in_arrow), token| {
        *depth += i32::from(is_sign(token, '<')) - i32::from(is_sign(token, '>') && !*in_arrow);
        *in_arrow = matches!(token, TokenTree::Punct(it)
            if it.as_char() == '-' && it.spacing() == Spacing::Joint);
        Some(*depth)
    })
}

/// The parts between the signs that are in no angle brackets.
fn split(tokens: &[TokenTree], sign: char) -> Vec<Tokens> {
    let mut parts = vec![Vec::new()];
    for (token, depth) in tokens.iter().zip(depths(tokens)) {
        match parts.last_mut() {
            Some(part) if depth != 0 || !is_sign(token, sign) => part.push(token.clone()),
            _ => parts.push(Vec::new()),
        }
    }
    parts.retain(|part| !part.is_empty());
    parts
}

fn without_attributes(mut tokens: &[TokenTree]) -> &[TokenTree] {
    while tokens.len() > 1 && is_sign(&tokens[0], '#') {
        tokens = &tokens[2..];
    }
    tokens
}

/// The group of a struct's or a variant's fields, if `token` is that.
fn fields(token: &TokenTree) -> Option<Group> {
    match token {
        TokenTree::Group(group) => Some(group.clone()),
        _ => None,
    }
}

/// A struct, an enum or a union.
struct Item {
    keyword: String,
    name: String,
    /// Without their defaults.
    generics: Vec<Tokens>,
    predicates: String,
    body: Option<Group>,
}

impl Item {
    fn read(item: TokenStream) -> Item {
        let is_keyword = |it: &TokenTree| ["struct", "enum", "union"].iter().any(|k| is_word(it, k));
        let tokens: Tokens = item.into_iter().skip_while(|it| !is_keyword(it)).collect();
        let (mut rest, mut generics) = (&tokens[2..], Vec::new());
        if rest.first().is_some_and(|it| is_sign(it, '<')) {
            let end = depths(rest).position(|depth| depth == 0).expect("rustc has parsed it");
            let bare = |it: &Tokens| split(without_attributes(it), '=').remove(0);
            generics = split(&rest[1..end], ',').iter().map(bare).collect();
            rest = &rest[end + 1..];
        }
        // A tuple's fields come before the `where` clause, and all others after it.
        let (last, rest) = rest.split_last().expect("rustc has parsed it");
        let body = fields(last).or_else(|| fields(rest.first()?));
        let clause: Tokens = rest.iter().skip_while(|it| !is_word(it, "where")).cloned().collect();
        let (keyword, name) = (tokens[0].to_string(), tokens[1].to_string());
        Item { keyword, name, generics, predicates: text(clause.get(1..).unwrap_or(&[])), body }
    }

    /// Each type parameter has to implement the trait too.
    fn implement(&self, path: &str, methods: &str) -> TokenStream {
        let (mut declared, mut named, mut bounds) = (String::new(), String::new(), String::new());
        for parameter in &self.generics {
            declared += &format!("{},", text(parameter));
            named += &match &parameter[0] {
                first if is_sign(first, '\'') => format!("{},", text(&parameter[..2])),
                first if is_word(first, "const") => format!("{},", parameter[1]),
                name => {
                    bounds += &format!("{name}: {path},");
                    format!("{name},")
                }
            };
        }
        let Item { name, predicates, .. } = self;
        parse(&format!(
            "impl<{declared}> {path} for {name}<{named}> where {bounds} {predicates} {{ {methods} }}"
        ))
    }
}

fn any_variant(item: &Item) -> String {
    let tokens: Tokens = item.body.iter().flat_map(Group::stream).collect();
    // A discriminant may hold a shift, so angle brackets mean nothing here.
    let variants = tokens.split(|it| is_sign(it, ',')).map(without_attributes);
    let variants: Vec<_> = variants.filter(|variant| !variant.is_empty()).collect();
    let mut arms = String::new();
    for (index, variant) in variants.iter().enumerate() {
        let pattern = if index + 1 == variants.len() { "_".into() } else { index.to_string() };
        let [path, shown] = ["Self", &item.name].map(|owner| format!("{owner}::{}", variant[0]));
        let value = construct(&path, &shown, variant.get(1).and_then(fields).as_ref());
        arms += &format!("{pattern} => {value},");
    }
    if variants.is_empty() {
        arms = "_ => { ::s2td::assume(false); loop {} }".into();
    }
    format!("match ::s2td::internal::choose() {{ {arms} }}")
}

/// An expression that makes `path` from any values of its fields, and shows it as `name`.
fn construct(path: &str, name: &str, fields: Option<&Group>) -> String {
    let Some(fields) = fields else { return format!("{{ {} {path} }}", show(name)) };
    let is_named = fields.delimiter() == Delimiter::Brace;
    let mut values = String::new();
    let tokens: Tokens = fields.stream().into_iter().collect();
    for (index, field) in split(&tokens, ',').iter().enumerate() {
        let name = field.iter().take_while(|it| !is_sign(it, ':')).last().filter(|_| is_named);
        let label = name.map_or(String::new(), |name| format!("{name}: "));
        let before = show(&format!("{}{label}", if index == 0 { "" } else { ", " }));
        values += &format!("{label}{{ {before} ::s2td::Arbitrary::any() }},");
    }
    let (open, close) = if is_named { (" { ", " }") } else { ("(", ")") };
    let (start, end) = (show(&format!("{name}{open}")), show(close));
    format!("{{ {start} let made = {path}{open}{values}{close}; {end} made }}")
}
