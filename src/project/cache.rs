//! A folder of values that are named by a hash of all that they depend on.
//!
//! An entry appears in one step and carries a checksum. So runs may share the folder or be killed
//! at any time, and a damaged entry is only a miss.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{Duration, SystemTime};

use crate::digest::{self, Digest, Hasher};
use crate::files;

/// Names the format of the entries.
const FOLDER: &str = "scan-v1";
const DAY: Duration = Duration::from_secs(24 * 60 * 60);
const DAYS_UNUSED: u32 = 30;

/// By default it keeps nothing.
#[derive(Default)]
pub struct Cache {
    /// The folder of the entries, and what identifies this build of s2td.
    store: Option<(PathBuf, Digest)>,
    trouble: OnceLock<String>,
}

impl Cache {
    pub fn open(folder: &Path) -> Cache {
        let (mut cache, entries) = (Cache::default(), folder.join(FOLDER));
        match fs::create_dir_all(&entries).and_then(|()| this_build()) {
            Ok(build) => {
                _ = prune(&entries);
                cache.store = Some((entries, build));
            }
            Err(cause) => cache.complain(folder, &cause),
        }
        cache
    }

    pub fn is_on(&self) -> bool {
        self.store.is_some()
    }

    /// The first failure to write, which never stops a scan.
    pub fn trouble(&self) -> Option<&str> {
        self.trouble.get().map(String::as_str)
    }

    pub(super) fn get(&self, key: &Digest) -> Option<Vec<u8>> {
        let path = self.path(key)?;
        let mut value = fs::read(&path).ok()?;
        let stored = value.split_off(value.len().checked_sub(size_of::<Digest>())?);
        // An entry that is in use must not look old enough to prune.
        if is_older(&path, DAY) {
            _ = File::open(&path).and_then(|file| file.set_modified(SystemTime::now()));
        }
        (stored == checksum(key, &value)).then_some(value)
    }

    pub(super) fn put(&self, key: &Digest, value: &[u8]) {
        let Some(path) = self.path(key) else { return };
        if let Err(cause) = files::provide(&path, &[value, &checksum(key, value)].concat(), 0o600) {
            self.complain(files::folder(&path), &cause);
        }
    }

    fn path(&self, key: &Digest) -> Option<PathBuf> {
        let (folder, build) = self.store.as_ref()?;
        Some(folder.join(digest::hex(&digest::of_bytes([*build, *key].as_flattened()))))
    }

    fn complain(&self, folder: &Path, cause: &io::Error) {
        self.trouble
            .get_or_init(|| format!("cannot write the cache {}: {cause}", folder.display()));
    }
}

fn checksum(key: &Digest, value: &[u8]) -> Digest {
    let mut hasher = Hasher::default();
    hasher.add_bytes(key);
    hasher.add_bytes(value);
    hasher.finish()
}

fn this_build() -> io::Result<Digest> {
    // The first is still this program after an upgrade has replaced its file.
    let program = fs::read("/proc/self/exe").or_else(|_| fs::read(std::env::current_exe()?))?;
    Ok(digest::of(&(digest::of_bytes(&program), crate::smt::version())))
}

fn is_older(path: &Path, age: Duration) -> bool {
    let modified = fs::metadata(path).and_then(|metadata| metadata.modified());
    modified.is_ok_and(|time| time.elapsed().is_ok_and(|elapsed| elapsed > age))
}

/// Once a day, removes unused entries and the halves that killed runs left.
fn prune(folder: &Path) -> io::Result<()> {
    let stamp = folder.join("pruned");
    if stamp.exists() && !is_older(&stamp, DAY) {
        return Ok(());
    }
    File::create(&stamp)?.set_modified(SystemTime::now())?;
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let is_partial =
            entry.file_name().as_encoded_bytes().starts_with(files::PARTIAL.as_bytes());
        if is_older(&entry.path(), if is_partial { DAY } else { DAYS_UNUSED * DAY }) {
            _ = fs::remove_file(entry.path());
        }
    }
    Ok(())
}
