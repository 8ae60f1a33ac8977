//! Reads `s2td.toml`, and the same keys in a cargo manifest.

use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::build::flags;
use super::{Error, read_text};

const VERSION: u32 = 1;

/// Defaults for the options of a scan.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Config {
    version: Option<u32>,
    pub include: Vec<String>,
    pub exclude: Vec<String>,
    pub functions: Vec<String>,
    pub function_timeout: Option<f64>,
    pub function_memory: Option<NonZeroU64>,
    pub malloc_may_fail: Option<bool>,
    pub baseline: Option<PathBuf>,
    pub strict: bool,
    pub compiler_args: Vec<String>,
    /// The file that this was read from.
    #[serde(skip)]
    pub path: Option<PathBuf>,
}

impl Config {
    /// The `s2td.toml` of the first of `folders` that has one.
    pub fn find<'a>(folders: impl IntoIterator<Item = &'a Path>) -> Result<Config, Error> {
        let mut paths = folders.into_iter().map(|folder| folder.join("s2td.toml"));
        paths.find(|path| path.is_file()).map_or(Ok(Config::default()), |path| Config::read(&path))
    }

    pub fn read(path: &Path) -> Result<Config, Error> {
        let config: Config =
            toml::from_str(&read_text(path)?).map_err(|it| Error::file(path, it))?;
        config.checked(path)
    }

    /// Checks the values, and makes paths start from the folder of `path`.
    pub(super) fn checked(mut self, path: &Path) -> Result<Config, Error> {
        if let Some(version) = self.version.filter(|&version| version != VERSION) {
            return Err(Error::file(path, crate::text::other_version(version.into(), VERSION)));
        }
        if self.function_timeout.is_some_and(|seconds| !(1e-3..=1e9).contains(&seconds)) {
            return Err(Error::file(
                path,
                "`function-timeout` must be a positive number of seconds",
            ));
        }
        // The file comes with the code under scan, and is trusted no more than that.
        let flags::Sorted { kept, dropped } = flags::sort(&self.compiler_args);
        if let Some(flag) = dropped.first() {
            let why = format!("`compiler-args` cannot hold `{flag}`; pass it after `--`");
            return Err(Error::file(path, why));
        }
        self.compiler_args = kept;
        self.baseline = self.baseline.map(|baseline| path.with_file_name("").join(baseline));
        self.path = Some(path.into());
        Ok(self)
    }
}
