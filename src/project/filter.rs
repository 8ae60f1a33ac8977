//! Chooses the functions of a scan.

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};

use super::Error;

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
