//! The calls that a client can make, and the types whose values they build.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::api::{Api, Id, Public, content, mentioned, text, variant};
use super::generics::{ELEMENTS, Scope};
use super::phrase::{self, Phrase, Subject, plain};

/// Of the implementations that a macro writes from one line, this many are called.
const ALIKE: usize = 2;

#[derive(Default)]
pub struct Plan {
    pub functions: Vec<Function>,
    pub calls: Vec<Call>,
    pub instances: Vec<Instance>,
}

/// A public function of the source.
pub struct Function {
    pub name: String,
    pub file: String,
    pub line: u32,
    pub is_unsafe: bool,
    /// By `#[derive]`, or else trivial enough to be left unmentioned if it cannot be called.
    pub is_derived: bool,
    /// The types in its signature.
    pub mentions: BTreeSet<Id>,
    /// Those in its result.
    pub gives: BTreeSet<Id>,
}

/// One way to call a function, or to use a public field or variant.
pub struct Call {
    pub function: Option<usize>,
    pub role: Role,
    /// A function of the driver, from its parameters on.
    pub code: String,
    /// What stands for the generic parameters, if the code depends on it.
    pub element: Option<&'static str>,
    /// Why rustc refuses it.
    pub refusal: Option<String>,
}

/// What a call does with a value of an [`Instance`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Alone,
    Makes(usize),
    Changes(usize),
    Ends(usize),
}

/// A struct or an enum of the crate, with types for its parameters.
pub struct Instance {
    pub ty: String,
    pub item: Id,
    pub name: String,
    pub is_refused: bool,
}

impl Role {
    pub fn instance(self) -> Option<usize> {
        match self {
            Role::Alone => None,
            Role::Makes(it) | Role::Changes(it) | Role::Ends(it) => Some(it),
        }
    }
}

impl Plan {
    pub fn of(api: &Api) -> Plan {
        let mut plan = Plan::default();
        let mut by_line = BTreeMap::<_, Vec<_>>::new();
        for public in api.functions() {
            let span = &public.item["span"];
            let line = span["begin"][0].as_u64().unwrap_or(0) as u32;
            by_line
                .entry((text(&span["filename"]), line, text(&public.item["name"])))
                .or_default()
                .push(public);
        }
        for ((file, line, _), mut alike) in by_line {
            let function = plan.functions.len();
            for element in ELEMENTS {
                let scope = Scope::new(api, element);
                let own = |public: &Public| scope.clone().enter(public.owner?);
                alike.sort_by_cached_key(|public| {
                    own(public).map(|ty| scope.dullness(&ty)).ok_or(())
                });
                for &public in alike.iter().take(ALIKE) {
                    let phrase = phrase::call(scope.clone(), public);
                    phrase.into_iter().for_each(|it| plan.add(api, Some(function), element, it));
                }
            }
            plan.functions.push(Function::new(api, alike[0], file, line));
        }
        for (item, element) in api.data_types().flat_map(|item| ELEMENTS.map(|it| (item, it))) {
            let phrases = phrase::of_data(Scope::new(api, element), item).into_iter().flatten();
            phrases.for_each(|phrase| plan.add(api, None, element, phrase));
        }
        plan
    }

    fn add(&mut self, api: &Api, function: Option<usize>, element: &'static str, phrase: Phrase) {
        let Phrase { subject, code } = phrase;
        if let Some(same) = self.calls.iter_mut().find(|call| call.code == code) {
            same.element = None;
            return;
        }
        let role = subject.map_or(Role::Alone, |Subject { ty, item, role }| {
            let known = self.instances.iter().position(|instance| instance.ty == ty);
            role(known.unwrap_or_else(|| {
                let name = plain(&api.path(&item.into()).unwrap_or_default());
                self.instances.push(Instance {
                    ty,
                    item,
                    name: format!("{}::{name}", api.name),
                    is_refused: false,
                });
                self.instances.len() - 1
            }))
        });
        self.calls.push(Call { function, role, code, element: Some(element), refusal: None });
    }

    /// The calls that compile.
    pub fn accepted(&self) -> impl Iterator<Item = (usize, &Call)> {
        self.calls.iter().enumerate().filter(|(_, call)| {
            call.refusal.is_none()
                && call.role.instance().is_none_or(|it| !self.instances[it].is_refused)
        })
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = usize> {
        self.accepted().filter(move |(_, call)| call.role == role).map(|(index, _)| index)
    }
}

impl Function {
    fn new(api: &Api, public: Public, file: &str, line: u32) -> Function {
        let (function, owner) = (content(public.item), public.owner.map_or(&Value::Null, content));
        let own = mentioned(&owner["for"]);
        let mut gives = mentioned(&function["sig"]["output"]);
        if function["sig"]["output"].to_string().contains(r#"{"generic":"Self"}"#) {
            gives.extend(&own);
        }
        // The result may be `Self::IntoIter`.
        let associated = super::api::list(&owner["items"]).iter().map(|id| &api.item(id)["inner"]);
        gives.extend(associated.filter(|it| variant(it).0 == "assoc_type").flat_map(mentioned));
        Function {
            name: name(api, public),
            file: file.into(),
            line,
            is_unsafe: function["header"]["is_unsafe"] == true,
            is_derived: public
                .owner
                .is_some_and(|it| it["attrs"].to_string().contains("automatically_derived")),
            mentions: mentioned(&function["sig"]).into_iter().chain(own).collect(),
            gives,
        }
    }
}

/// As rustc's messages have it, without generic arguments.
fn name(api: &Api, public: Public) -> String {
    let full =
        |id: &Value| Some(api.path(id)?.replace("r#", "").trim_start_matches(':').to_owned());
    let Some(owner) = public.owner.map(content) else {
        return full(&public.item["id"]).unwrap_or_default();
    };
    let own = match variant(&owner["for"]) {
        ("borrowed_ref", it) => full(&it["type"]["resolved_path"]["id"]).map(|it| format!("&{it}")),
        (_, path) => full(&path["id"]),
    };
    let (name, of_trait) = (text(&public.item["name"]), &owner["trait"]["id"]);
    match own {
        Some(own) if of_trait.is_null() => format!("{own}::{name}"),
        Some(own) => format!("<{own} as {}>::{name}", api.short_name(of_trait)),
        None => format!("{}::{name}", full(of_trait).unwrap_or_default()),
    }
}
