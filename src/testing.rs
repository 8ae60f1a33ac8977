//! What the tests inside the crate share.

#[path = "../tests/common/seeded.rs"]
mod seeded;

use std::path::PathBuf;

pub use seeded::{damage, seeds, setting};

/// A folder that lasts as long as a test.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }
}
