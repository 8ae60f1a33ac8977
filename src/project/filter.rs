//! Chooses the functions of a scan.

use std::fmt;
use std::str::FromStr;

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use serde::{Deserialize, Serialize};

use super::{Error, digest};

/// Globs for files and for the names of functions. An empty list of wanted ones takes all.
#[derive(Clone)]
pub struct Filter {
    include: GlobSet,
    exclude: GlobSet,
    functions: GlobSet,
}

impl Filter {
    pub fn new(
        include: &[String],
        exclude: &[String],
        functions: &[String],
    ) -> Result<Self, Error> {
        let mut names = GlobSetBuilder::new();
        for pattern in functions {
            names.add(GlobBuilder::new(pattern).build()?);
        }
        Ok(Filter { include: paths(include)?, exclude: paths(exclude)?, functions: names.build()? })
    }

    pub fn takes_file(&self, file: &str) -> bool {
        (self.include.is_empty() || self.include.is_match(file)) && !self.exclude.is_match(file)
    }

    pub fn takes_function(&self, name: &str) -> bool {
        self.functions.is_empty() || self.functions.is_match(name)
    }
}

/// A pattern matches at any depth unless it starts with `/` or `./`, and a folder stands for all
/// that is in it.
fn paths(patterns: &[String]) -> Result<GlobSet, Error> {
    let build = |pattern: &str| GlobBuilder::new(pattern).literal_separator(true).build();
    let here = std::env::current_dir().unwrap_or_default().to_string_lossy().into_owned() + "/";
    let mut set = GlobSetBuilder::new();
    for pattern in patterns {
        // So that an error quotes the pattern as it was written.
        build(pattern)?;
        let pattern = pattern.trim_end_matches('/');
        let whole = match pattern.strip_prefix("./").or(pattern.strip_prefix(&here)) {
            Some(rest) => rest.into(),
            None if pattern.starts_with('/') => pattern.into(),
            None => format!("**/{pattern}"),
        };
        set.add(build(&whole)?).add(build(&format!("{whole}/**"))?);
    }
    Ok(set.build()?)
}

/// One of `count` parts of a scan, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    /// Depends on the name alone, so that a function stays with its shard's cache as a project
    /// changes, and every machine agrees.
    pub fn holds(self, function: &str) -> bool {
        let [a, b, c, d, ..] = digest::of_bytes(function.as_bytes());
        u32::from_le_bytes([a, b, c, d]) % self.count + 1 == self.index
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        let valid = numbers.filter(|&(index, count)| (1..=count).contains(&index));
        valid.map(|(index, count)| Shard { index, count }).ok_or("expected I/N with I from 1 to N")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
