//! Writes files in one step, so that neither a reader nor a kill meets half of one.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// What the name of a file starts with until it is complete.
pub const PARTIAL: &str = ".s2td";

/// The user's own folder for what s2td can compute again.
pub fn cache_folder() -> Option<PathBuf> {
    let absolute =
        |name| Some(PathBuf::from(std::env::var_os(name)?)).filter(|path| path.is_absolute());
    let base = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")))?;
    Some(base.join("s2td"))
}

/// The folder that holds `path`.
pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether two paths lead to one file, which need not exist yet.
pub fn is_same(a: &Path, b: &Path) -> bool {
    let real = |path: &Path| {
        let planned = || Some(fs::canonicalize(folder(path)).ok()?.join(path.file_name()?));
        fs::canonicalize(path).ok().or_else(planned)
    };
    real(a).is_some_and(|a| Some(a) == real(b))
}

/// Writes a file of the user's to the disk, following links. A device or a pipe is just written to.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fs::write(path, bytes);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let file = beside(&path, bytes, existing.map_or(0o666, |old| old.permissions().mode()))?;
    file.as_file().sync_data()?;
    Ok(file.into_temp_path().persist(path)?)
}

/// Makes a file of s2td's own hold `bytes`. It is left alone if it already does.
pub fn provide(path: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    if fs::read(path).is_ok_and(|old| old == bytes) {
        return Ok(());
    }
    fs::create_dir_all(folder(path))?;
    Ok(beside(path, bytes, mode)?.into_temp_path().persist(path)?)
}

fn beside(path: &Path, bytes: &[u8], mode: u32) -> io::Result<NamedTempFile> {
    let mut file = tempfile::Builder::new()
        .prefix(PARTIAL)
        .permissions(Permissions::from_mode(mode))
        .tempfile_in(folder(path))?;
    file.as_file_mut().write_all(bytes)?;
    Ok(file)
}
