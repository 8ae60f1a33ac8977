//! Content hashes.

use std::fmt::{self, Debug, Write};

use sha2::{Digest as _, Sha256};

pub type Digest = [u8; 32];

pub fn of_bytes(bytes: &[u8]) -> Digest {
    Sha256::digest(bytes).into()
}

/// Hashes the `Debug` form, which is unambiguous and leaves out no field that is added later.
/// It may differ between builds of s2td.
pub fn of(value: &impl Debug) -> Digest {
    let mut hasher = Hasher::default();
    hasher.add(value);
    hasher.finish()
}

/// A few digits that tell the folders or files of different values apart.
pub fn short_name(value: &impl Debug) -> String {
    hex(&of(value)[..8])
}

/// In lower case.
pub fn hex(digest: &[u8]) -> String {
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[derive(Default)]
pub struct Hasher(Sha256);

impl Hasher {
    pub fn add(&mut self, value: &impl Debug) {
        writeln!(self, "{value:?}").expect("hashing cannot fail");
    }

    /// For bytes whose length is fixed, or follows from what was added before.
    pub fn add_bytes(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    pub fn finish(self) -> Digest {
        self.0.finalize().into()
    }
}

impl Write for Hasher {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.add_bytes(text.as_bytes());
        Ok(())
    }
}
