//! Writes one call as a function of the driver, in the words of `runtime/driver/support.rs`.

use serde_json::Value;

use super::api::{Id, Public, content, list, text, variant};
use super::generics::{Choice, Scope, applied, arguments};
use super::plan::Role;

pub struct Phrase {
    pub subject: Option<Subject>,
    /// From its parameters on. `CALL` stands for the mark that the call itself begins.
    pub code: String,
}

/// The value of one of the crate's types that a call makes or takes.
pub struct Subject {
    pub ty: String,
    pub item: Id,
    pub role: fn(usize) -> Role,
}

/// Code as a report shows it: without the paths and lifetimes that only rustc needs.
pub fn plain(code: &str) -> String {
    let mut shown =
        code.replace("r#", "").replace("'_, ", "").replace("::<'_>", "").replace("'_ ", "");
    let is_name = |c: char| c.is_alphanumeric() || c == '_';
    let starts_path = |text: &str, at: usize| !text[..at].ends_with(|c| is_name(c) || c == '>');
    while let Some((at, _)) = shown.match_indices("::").find(|&(at, _)| starts_path(&shown, at)) {
        let root = shown[at + 2..].find("::").map_or(2, |length| length + 4);
        shown.replace_range(at..at + root, "");
    }
    shown
}

fn show(text: &str) -> String {
    format!("show!({:?}); ", plain(text))
}

/// In a signature, a lifetime needs a name.
pub fn named(ty: &str) -> String {
    ty.replace("'_", "'a")
}

/// `None` if no type is known for one of its parameters.
pub fn call<'a>(mut scope: Scope<'a>, public: Public<'a>) -> Option<Phrase> {
    let (function, name) = (content(public.item), text(&public.item["name"]));
    if function["header"]["is_unsafe"] == true || function["header"]["is_async"] == true {
        return None;
    }
    let owner = public.owner.map_or(&Value::Null, content);
    let path = match (public.owner, &owner["trait"]) {
        (None, _) => scope.api.path(&public.item["id"])?,
        (Some(item), Value::Null) => format!("{}::r#{name}", scope.enter(item)?),
        (Some(item), of_trait) => {
            format!("<{} as {}>::r#{name}", scope.enter(item)?, scope.path(of_trait)?)
        }
    };
    let path = applied(path, &scope.choose(&function["generics"])?);
    let caller = Caller { scope, own: &owner["for"] };
    let (inputs, output) = (list(&function["sig"]["inputs"]), &function["sig"]["output"]);
    let receiver = inputs.first().and_then(|input| caller.receiver(&input[1]));
    let of_trait = caller.scope.api.path(&owner["trait"]["id"]).unwrap_or_default();
    match (receiver, of_trait.as_str()) {
        (Some((subject, _)), "::std::ops::Drop") => Some(taking(
            Subject { role: Role::Ends, ..subject },
            show("drop(it)") + "CALL; drop(it);",
        )),
        (Some((subject, _)), "::std::fmt::Debug" | "::std::fmt::Display") => {
            let format = if of_trait.ends_with("Debug") { "\"{it:?}\"" } else { "\"{it}\"" };
            let shown = show(&format!("print!({format})"));
            Some(taking(subject, format!("{shown}CALL; _ = write!(Sink, {format});")))
        }
        (Some((subject, passed)), _) => {
            let opening = match (inputs[0][0] == "self", inputs.len()) {
                (true, _) => format!("it.{name}("),
                (false, 1) => format!("{path}({}", passed.replace('*', "")),
                (false, _) => format!("{path}({}, ", passed.replace('*', "")),
            };
            let mut arguments = caller.arguments(&inputs[1..], false);
            arguments.passed.insert(0, passed.into());
            Some(taking(subject, arguments.around(&opening, &path, "used!(#)")))
        }
        (None, _) => {
            let Some((subject, wrapping)) = caller.product(output) else {
                let body =
                    caller.arguments(inputs, false).around(&format!("{path}("), &path, "used!(#)");
                return Some(Phrase { subject: None, code: format!("() {{ {body} }}") });
            };
            let arguments = caller.arguments(inputs, subject.ty.contains("'_"));
            let opening = format!("let mut it = {path}(");
            Some(making(
                subject,
                arguments.around(&opening, &path, &format!("let it = {wrapping}")),
            ))
        }
    }
}

fn making(subject: Subject, body: String) -> Phrase {
    let code = format!("<'a>() -> Option<{}> {{ {body} it }}", named(&subject.ty));
    Phrase { subject: Some(subject), code }
}

fn taking(subject: Subject, body: String) -> Phrase {
    let mode = if (subject.role)(0) == Role::Ends(0) { "" } else { "&mut " };
    let code = format!("<'a>(it: {mode}{}) {{ {body} }}", named(&subject.ty));
    Phrase { subject: Some(subject), code }
}

/// What a client can do with a struct or an enum without a function: write a literal, set a field,
/// and forget a value that borrows.
pub fn of_data<'a>(mut scope: Scope<'a>, item: &'a Value) -> Option<Vec<Phrase>> {
    let (ty, id, api) = (scope.instance(item)?, item["id"].as_u64()?, scope.api);
    let subject = |role| Subject { ty: ty.clone(), item: id, role };
    let path = api.path(&item["id"])?;
    let variants = list(&content(item)["variants"]).iter().map(|id| api.item(id));
    let forms = variants.map(|it| (format!("{path}::r#{}", text(&it["name"])), it));
    let is_struct = variant(&item["inner"]).0 == "struct";
    let mut phrases = Vec::new();
    for (path, form) in forms.chain(is_struct.then_some((path.clone(), item))) {
        let (kind, shape) = variant(&content(form)["kind"]);
        let ids = list(if kind == "tuple" { shape } else { &shape["fields"] });
        let names = ids.iter().filter(|id| !id.is_null()).map(|id| text(&api.item(id)["name"]));
        let names = names.map(|it| if kind == "tuple" { it.into() } else { format!("r#{it}") });
        if shape["has_stripped_fields"] != true && !ids.iter().any(Value::is_null) {
            let fields =
                names.map(|name| format!("{name}: part!({:?}, \", \"), ", plain(&name) + ": "));
            let literal = format!("{path} {{ {} }}", fields.collect::<String>());
            let (opening, closing) = (show(&format!("let mut it = {path} {{ ")), show(" }"));
            phrases.push(making(
                subject(Role::Makes),
                format!("{opening}let it = Some({literal}); {closing}CALL;"),
            ));
        } else if is_struct {
            let set = |name| {
                format!("it.{name} = part!({:?}, \"\"); CALL;", plain(&format!("it.{name} = ")))
            };
            phrases.extend(names.map(|name| taking(subject(Role::Changes), set(name))));
        }
    }
    if ty.contains("'_") {
        phrases
            .push(taking(subject(Role::Ends), show("forget(it)") + "CALL; std::mem::forget(it);"));
    }
    Some(phrases)
}

struct Caller<'a> {
    scope: Scope<'a>,
    /// What `Self` is.
    own: &'a Value,
}

#[derive(Default)]
struct Arguments {
    before: String,
    passed: Vec<String>,
    after: String,
}

impl<'a> Caller<'a> {
    fn resolved(&self, ty: &'a Value) -> &'a Value {
        if ty["generic"] == "Self" { self.own } else { ty }
    }

    fn subject(&self, ty: &'a Value, role: fn(usize) -> Role) -> Option<Subject> {
        let (api, id) = (self.scope.api, &self.resolved(ty)["resolved_path"]["id"]);
        let is_data =
            api.is_own(id) && ["struct", "enum"].contains(&variant(&api.item(id)["inner"]).0);
        Some(Subject { ty: self.scope.render(ty).filter(|_| is_data)?, item: id.as_u64()?, role })
    }

    /// With how the driver's `it` is passed.
    fn receiver(&self, ty: &'a Value) -> Option<(Subject, &'static str)> {
        match variant(self.resolved(ty)) {
            ("borrowed_ref", it) => {
                let passed = if it["is_mutable"] == true { "&mut *it" } else { "&*it" };
                Some((self.subject(&it["type"], Role::Changes)?, passed))
            }
            _ => Some((self.subject(ty, Role::Ends)?, "it")),
        }
    }

    /// What a constructor makes, and how its result `#` becomes an option.
    fn product(&self, ty: &'a Value) -> Option<(Subject, &'static str)> {
        if let Some(subject) = self.subject(ty, Role::Makes) {
            return Some((subject, "Some(#)"));
        }
        let path = &ty["resolved_path"];
        let wrapping = match self.scope.api.short_name(&path["id"]) {
            "Option" => "#",
            "Result" => "#.ok()",
            _ => return None,
        };
        Some((self.subject(&arguments(path).next()?["type"], Role::Makes)?, wrapping))
    }

    /// What is borrowed lives for the call alone, unless its lifetime has a name or it `must_last`.
    fn arguments(&self, inputs: &'a [Value], must_last: bool) -> Arguments {
        let mut all = Arguments::default();
        for (index, ty) in inputs.iter().map(|input| self.resolved(&input[1])).enumerate() {
            all.before += &show(if index == 0 { "" } else { ", " });
            let (name, reference) = (format!("a{index}"), &ty["borrowed_ref"]);
            let is_lent = reference.is_object() && reference["lifetime"].is_null() && !must_last;
            let mode = if reference["is_mutable"] == true { "&mut " } else { "&" };
            // rustc infers what a client cannot name, such as an alias from another crate.
            let choice = self.scope.argument(if is_lent { &reference["type"] } else { ty });
            match choice.unwrap_or(Choice::Type("_".into())) {
                Choice::Type(ty) if is_lent => {
                    all.before += &format!("let mut {name}: Box<{ty}> = part!({mode:?}, \"\"); ");
                    all.passed.push(format!("{mode}*{name}"));
                    // The call may have left a value of the crate's in another state.
                    if self.subject(&reference["type"], Role::Ends).is_some() {
                        all.after += &format!("used!(*{name}); ");
                    }
                }
                Choice::Type(ty) => {
                    all.before += &format!("let {name}: {ty} = make(); ");
                    all.passed.push(name);
                }
                Choice::Closure(signature) => {
                    all.before += &show("|..| ..");
                    all.passed.push(format!(
                        "{}{}",
                        if is_lent { mode } else { "" },
                        closure(signature)
                    ));
                }
            }
        }
        all
    }
}

fn closure(signature: &Value) -> String {
    let names: Vec<_> = (0..list(&signature["inputs"]).len()).map(|at| format!("p{at}")).collect();
    let uses: String = names.iter().map(|name| format!("used!({name}); ")).collect();
    format!("|{}| {{ {uses}answer() }}", names.join(", "))
}

impl Arguments {
    /// The statements of a call of `path`. `outcome` is what becomes of its result, `#`.
    fn around(&self, opening: &str, path: &str, outcome: &str) -> String {
        let call = outcome.replace('#', &format!("{path}({})", self.passed.join(", ")));
        format!("{}{}{}CALL; {call}; {}", show(opening), self.before, show(")"), self.after)
    }
}
