//! The public interface of a crate, from rustdoc's JSON.
//!
//! That format is unstable, so nothing here insists on it: what is misread becomes a call that does
//! not compile, and is named as skipped.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use serde_json::Value;

/// rustdoc's number for an item.
pub type Id = u64;

pub struct Api {
    json: Value,
    pub name: String,
    /// The shortest path by which a client reaches each item.
    paths: BTreeMap<Id, String>,
}

/// A function that a client can name.
#[derive(Clone, Copy)]
pub struct Public<'a> {
    pub item: &'a Value,
    /// The item of its `impl`, unless it is free.
    pub owner: Option<&'a Value>,
}

/// The name and the content of a variant, as serde writes one.
pub fn variant(value: &Value) -> (&str, &Value) {
    let tagged = value.as_object().and_then(|object| object.iter().next());
    tagged.map_or((text(value), &Value::Null), |(name, content)| (name, content))
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or("")
}

pub fn content(item: &Value) -> &Value {
    variant(&item["inner"]).1
}

impl Api {
    /// `None` if `json` has no root module.
    pub fn new(json: Value) -> Option<Api> {
        let mut api = Api { json, name: String::new(), paths: BTreeMap::new() };
        api.name = api.item(&api.json["root"])["name"].as_str()?.into();
        api.paths = api.public_paths();
        Some(api)
    }

    pub fn item(&self, id: &Value) -> &Value {
        &self.json["index"][id.to_string()]
    }

    fn public_paths(&self) -> BTreeMap<Id, String> {
        let (mut paths, mut globs) = (BTreeMap::new(), BTreeSet::new());
        let mut modules = VecDeque::from([(&self.json["root"], format!("::{}", self.name))]);
        while let Some((module, path)) = modules.pop_front() {
            for id in list(&self.item(module)["inner"]["module"]["items"]) {
                let (item, import) = (self.item(id), &self.item(id)["inner"]["use"]);
                if import["is_glob"] == true {
                    if globs.insert(id.as_u64()) {
                        modules.push_back((&import["id"], path.clone()));
                    }
                    continue;
                }
                let (id, name) = if import.is_null() {
                    (id, &item["name"])
                } else {
                    (&import["id"], &import["name"])
                };
                let is_hidden = item["inner"]["module"]["is_stripped"] == true;
                let is_own = self.item(id)["crate_id"] == 0;
                if let Some(number) =
                    id.as_u64().filter(|it| is_own && !is_hidden && !paths.contains_key(it))
                {
                    let path = format!("{path}::r#{}", text(name));
                    modules.push_back((id, path.clone()));
                    paths.insert(number, path);
                }
            }
        }
        paths
    }

    pub fn is_own(&self, id: &Value) -> bool {
        id.as_u64().is_some_and(|id| self.paths.contains_key(&id))
    }

    /// How a client names an item of this crate or of the standard library.
    pub fn path(&self, id: &Value) -> Option<String> {
        if let Some(path) = self.paths.get(&id.as_u64()?) {
            return Some(path.clone());
        }
        // The library defines its items in private modules, and exports them one level down.
        let parts: Vec<_> =
            list(&self.json["paths"][id.to_string()]["path"]).iter().map(text).collect();
        match parts[..] {
            ["core" | "alloc" | "std", "sync", "atomic", name] => {
                Some(format!("::std::sync::atomic::{name}"))
            }
            ["core" | "alloc" | "std", module, .., name] => {
                Some(format!("::std::{module}::{name}"))
            }
            _ => None,
        }
    }

    /// The name of any item, without its path.
    pub fn short_name(&self, id: &Value) -> &str {
        list(&self.json["paths"][id.to_string()]["path"]).last().map_or("", text)
    }

    fn public_items(&self) -> impl Iterator<Item = &Value> {
        self.paths.keys().map(|&id| self.item(&id.into()))
    }

    pub fn data_types(&self) -> impl Iterator<Item = &Value> {
        self.public_items().filter(|item| ["struct", "enum"].contains(&variant(&item["inner"]).0))
    }

    /// The `impl` items that the crate itself writes for a type or a trait.
    pub fn implementations(&self, item: &Value) -> Vec<&Value> {
        let ids =
            ["impls", "implementations"].into_iter().flat_map(|key| list(&content(item)[key]));
        let is_written = |it: &&Value| {
            it["crate_id"] == 0
                && content(it)["is_synthetic"] == false
                && content(it)["blanket_impl"].is_null()
        };
        ids.map(|id| self.item(id)).filter(is_written).collect()
    }

    pub fn functions(&self) -> Vec<Public<'_>> {
        let is_function = |item: &&Value| variant(&item["inner"]).0 == "function";
        let free = self.public_items().filter(is_function).map(|item| Public { item, owner: None });
        let owners = self.public_items().flat_map(|item| self.implementations(item));
        let owners: BTreeMap<_, _> = owners.map(|owner| (owner["id"].as_u64(), owner)).collect();
        let methods = owners.into_values().flat_map(|owner| {
            let mut items: Vec<_> =
                list(&content(owner)["items"]).iter().map(|id| self.item(id)).collect();
            // The bodies that a trait of the crate provides are its code too.
            let of_trait = &content(owner)["trait"]["id"];
            let provided =
                list(&content(self.item(of_trait))["items"]).iter().map(|id| self.item(id));
            for item in
                provided.filter(|it| self.is_own(of_trait) && content(it)["has_body"] == true)
            {
                if items.iter().all(|own| own["name"] != item["name"]) {
                    items.push(item);
                }
            }
            items
                .into_iter()
                .filter(is_function)
                .map(move |item| Public { item, owner: Some(owner) })
        });
        free.chain(methods).collect()
    }
}

/// The items that a part of the JSON refers to.
pub fn mentioned(value: &Value) -> BTreeSet<Id> {
    match value {
        Value::Array(parts) => parts.iter().flat_map(mentioned).collect(),
        Value::Object(parts) => {
            parts.values().flat_map(mentioned).chain(value["id"].as_u64()).collect()
        }
        Value::Null | Value::Bool(_) | Value::Number(_) | Value::String(_) => BTreeSet::new(),
    }
}
