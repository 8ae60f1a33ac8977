//! Chooses types for generic parameters, and writes types as a client would.

use std::collections::BTreeMap;

use serde_json::Value;

use super::api::{Api, content, list, text, variant};

/// What a parameter with no telling bound stands for: plain data, a type that owns a block and whose
/// `clone` and `drop` may panic, and one with no size.
pub const ELEMENTS: [&str; 3] = ["u32", "Owner", "()"];
/// Of an array: small, so that a few calls outgrow it.
const LENGTH: &str = "2";
/// How often a choice may need another, as the implementation of a trait does.
const DEEPEST: usize = 3;

#[derive(Clone)]
pub enum Choice<'a> {
    Type(String),
    /// With the inputs and the output of its bound.
    Closure(&'a Value),
}

/// The generic parameters that are in scope, and what each stands for.
#[derive(Clone)]
pub struct Scope<'a> {
    pub api: &'a Api,
    element: &'static str,
    chosen: BTreeMap<&'a str, Choice<'a>>,
    depth: usize,
}

impl<'a> Scope<'a> {
    pub fn new(api: &'a Api, element: &'static str) -> Self {
        Scope { api, element, chosen: BTreeMap::new(), depth: 0 }
    }

    fn nested(&self) -> Option<Scope<'a>> {
        (self.depth < DEEPEST)
            .then(|| Scope { depth: self.depth + 1, ..Scope::new(self.api, self.element) })
    }

    /// Chooses the parameters of an `impl`, and gives the type that it is for.
    pub fn enter(&mut self, owner: &'a Value) -> Option<String> {
        let (ty, generics) = (&content(owner)["for"], &content(owner)["generics"]);
        // `impl<T, S> Map<T, S>` has to meet `impl<T> Map<T>` in one type.
        let path = &ty["resolved_path"];
        let declared = parameters(&content(self.api.item(&path["id"]))["generics"]);
        for (argument, parameter) in arguments(path).zip(declared) {
            let default = self.render(&parameter["kind"]["type"]["default"]);
            if let (Some(name), Some(default)) = (argument["type"]["generic"].as_str(), default) {
                self.chosen.insert(name, Choice::Type(default));
            }
        }
        self.choose(generics)?;
        let own = self.render(ty)?;
        self.chosen.insert("Self", Choice::Type(own.clone()));
        Some(own)
    }

    /// Chooses the parameters of an item, and gives them as its arguments.
    pub fn choose(&mut self, generics: &'a Value) -> Option<Vec<String>> {
        let mut open: Vec<_> = parameters(generics).collect();
        // A bound may mention a later parameter.
        while !open.is_empty() {
            let count = open.len();
            open.retain(|parameter| {
                let name = text(&parameter["name"]);
                let choice = self
                    .chosen
                    .get(name)
                    .cloned()
                    .or_else(|| self.for_parameter(parameter, generics));
                choice.map(|choice| self.chosen.insert(name, choice)).is_none()
            });
            if open.len() == count {
                return None;
            }
        }
        let named = parameters(generics).filter(|it| it["kind"]["type"]["is_synthetic"] != true);
        let argument = |parameter: &Value| match &self.chosen[text(&parameter["name"])] {
            Choice::Type(ty) => ty.clone(),
            Choice::Closure(_) => "_".into(),
        };
        Some(named.map(argument).collect())
    }

    fn for_parameter(&self, parameter: &'a Value, generics: &'a Value) -> Option<Choice<'a>> {
        let (kind, details) = variant(&parameter["kind"]);
        if kind == "const" {
            let is_flag = details["type"]["primitive"] == "bool";
            return Some(Choice::Type(if is_flag { "true" } else { LENGTH }.into()));
        }
        if !details["default"].is_null() {
            return self.render(&details["default"]).map(Choice::Type);
        }
        let clauses = list(&generics["where_predicates"]).iter().map(|it| &it["bound_predicate"]);
        let own = clauses.filter(|clause| clause["type"]["generic"] == parameter["name"]);
        self.for_bounds([details].into_iter().chain(own).flat_map(|it| list(&it["bounds"])))
    }

    /// The first bound that asks for more than an element can give decides.
    fn for_bounds(&self, bounds: impl Iterator<Item = &'a Value>) -> Option<Choice<'a>> {
        for bound in bounds.map(|bound| &bound["trait_bound"]["trait"]) {
            let first = || self.render(&arguments(bound).next()?["type"]);
            let ty = match self.api.short_name(&bound["id"]) {
                _ if self.api.is_own(&bound["id"]) => self.implementor(&bound["id"])?,
                "Fn" | "FnMut" | "FnOnce" => {
                    return Some(Choice::Closure(&bound["args"]["parenthesized"]));
                }
                "IntoIterator" | "Iterator" | "ExactSizeIterator" | "DoubleEndedIterator" => {
                    let constraints = list(&bound["args"]["angle_bracketed"]["constraints"]);
                    let item = constraints.iter().find(|it| it["name"] == "Item");
                    let item = item.map(|it| self.render(&it["binding"]["equality"]["type"]));
                    format!("Items<{}>", item.unwrap_or(Some(self.element.into()))?)
                }
                "RangeBounds" => format!("(Bound<{0}>, Bound<{0}>)", first()?),
                "SliceIndex" => "usize".into(),
                "Into" => first()?,
                "AsRef" | "AsMut" => format!("Box<{}>", first()?),
                "Hasher" | "BuildHasher" => "Sink".into(),
                "Read" | "BufRead" => "&'_ [u8]".into(),
                "Write" if self.api.path(&bound["id"])?.contains("fmt") => "Sink".into(),
                "Write" => "Vec<u8>".into(),
                _ => continue,
            };
            return Some(Choice::Type(ty));
        }
        Some(Choice::Type(self.element.into()))
    }

    /// One of the types that the crate implements a trait of its own for.
    fn implementor(&self, id: &Value) -> Option<String> {
        let mut owners = self.api.implementations(self.api.item(id));
        // With `impl<T: Pod> Pod for [T; N]` for many `N`, each level would multiply the choices.
        owners
            .retain(|it| self.depth == 0 || parameters(&content(it)["generics"]).next().is_none());
        let types = owners.into_iter().filter_map(|owner| self.nested()?.enter(owner));
        types.min_by_key(|ty| self.dullness(ty))
    }

    /// Least for the one among similar types that tells most.
    pub fn dullness(&self, ty: &str) -> (bool, bool) {
        (!ty.contains(self.element), ty.ends_with(']') && !ty.ends_with(&format!("; {LENGTH}]")))
    }

    /// What an argument of this type is.
    pub fn argument(&self, ty: &'a Value) -> Option<Choice<'a>> {
        match variant(ty) {
            ("generic", name) => self.chosen.get(text(name)).cloned(),
            ("impl_trait", bounds) => self.for_bounds(list(bounds).iter()),
            ("function_pointer", pointer) => Some(Choice::Closure(&pointer["sig"])),
            _ => self.render(ty).map(Choice::Type),
        }
    }

    /// With `'_` for each lifetime. `None` for a type that a client cannot name.
    pub fn render(&self, ty: &'a Value) -> Option<String> {
        let (kind, it) = variant(ty);
        let inner = || self.render(&it["type"]);
        Some(match kind {
            "primitive" => text(it).into(),
            "generic" | "impl_trait" => match self.argument(ty)? {
                Choice::Type(ty) => ty,
                Choice::Closure(_) => return None,
            },
            "resolved_path" => self.path(it)?,
            "borrowed_ref" if it["is_mutable"] == true => format!("&'_ mut {}", inner()?),
            "borrowed_ref" => format!("&'_ {}", inner()?),
            "raw_pointer" if it["is_mutable"] == true => format!("*mut {}", inner()?),
            "raw_pointer" => format!("*const {}", inner()?),
            "slice" => format!("[{}]", self.render(it)?),
            "array" => format!("[{}; {}]", inner()?, self.constant(text(&it["len"]))),
            "tuple" => {
                let parts = list(it).iter().map(|part| Some(self.render(part)? + ","));
                format!("({})", parts.collect::<Option<String>>()?)
            }
            "qualified_path" => {
                let (own, of_trait) = (self.render(&it["self_type"])?, self.path(&it["trait"])?);
                format!("<{own} as {of_trait}>::{}", text(&it["name"]))
            }
            _ => return None,
        })
    }

    fn constant(&self, expression: &str) -> String {
        match self.chosen.get(expression) {
            Some(Choice::Type(value)) => value.clone(),
            Some(Choice::Closure(_)) | None => expression.into(),
        }
    }

    /// A type or a trait with its arguments, the default ones too, so that it has one spelling.
    pub fn path(&self, path: &'a Value) -> Option<String> {
        let argument = |argument: &'a Value| match variant(argument) {
            ("const", constant) => Some(self.constant(text(&constant["expr"]))),
            (_, ty) => self.render(ty),
        };
        let mut given = arguments(path).map(argument).collect::<Option<Vec<_>>>()?;
        let item = self.api.item(&path["id"]);
        if self.api.is_own(&path["id"]) && variant(&item["inner"]).0 != "trait" {
            let (generics, mut scope) = (&content(item)["generics"], self.nested()?);
            let names = parameters(generics).map(|parameter| text(&parameter["name"]));
            scope.chosen.extend(names.zip(given.into_iter().map(Choice::Type)));
            return scope.instance(item);
        }
        let all = list(&path["args"]["angle_bracketed"]["args"]);
        given.splice(..0, all.iter().filter(|it| is_lifetime(it)).map(|_| "'_".into()));
        Some(applied(self.api.path(&path["id"])?, &given))
    }

    /// Chooses the parameters of one of the crate's types, and gives it.
    pub fn instance(&mut self, item: &'a Value) -> Option<String> {
        let generics = &content(item)["generics"];
        let lifetimes = list(&generics["params"]).iter().filter(|it| is_lifetime(&it["kind"]));
        let all: Vec<_> = lifetimes.map(|_| "'_".into()).chain(self.choose(generics)?).collect();
        let own = applied(self.api.path(&item["id"])?, &all);
        self.chosen.insert("Self", Choice::Type(own.clone()));
        Some(own)
    }
}

/// In the form that holds in an expression too.
pub fn applied(path: String, arguments: &[String]) -> String {
    if arguments.is_empty() { path } else { format!("{path}::<{}>", arguments.join(", ")) }
}

fn is_lifetime(value: &Value) -> bool {
    variant(value).0 == "lifetime"
}

fn parameters(generics: &Value) -> impl Iterator<Item = &Value> {
    list(&generics["params"]).iter().filter(|parameter| !is_lifetime(&parameter["kind"]))
}

/// Those of a path that are no lifetimes.
pub fn arguments(path: &Value) -> impl Iterator<Item = &Value> {
    list(&path["args"]["angle_bracketed"]["args"]).iter().filter(|it| !is_lifetime(it))
}
