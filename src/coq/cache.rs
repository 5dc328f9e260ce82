//! The user's cache folder, and writing files so that none is ever seen half-written.

use std::env;
use std::fs::{self, DirBuilder, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, symlink};
use std::path::{self, Path, PathBuf};

use sha2::{Digest, Sha256};
use tempfile::TempDir;

use super::Error;
use super::interrupt::{self, Guard, Leftover};

/// A short name for a sequence of byte strings: 128 bits of SHA-256, in hexadecimal.
pub fn digest<T: AsRef<[u8]>>(parts: impl IntoIterator<Item = T>) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.as_ref().len() as u64).to_le_bytes());
        hasher.update(part);
    }
    hasher.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Replaces `path` in one step, and keeps its permissions.
pub fn write_atomically(path: &Path, content: &[u8]) -> io::Result<()> {
    let path = path::absolute(path)?;
    let folder = path.parent().unwrap_or(&path);
    let mut builder = tempfile::Builder::new();
    builder.prefix(".wand2coq-").permissions(Permissions::from_mode(0o666));
    let (_guard, mut file) = interrupt::guarded(
        || builder.tempfile_in(folder),
        |file| Leftover::Path(file.path().to_owned()),
    )?;
    if let Ok(old) = fs::metadata(&path) {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(content)?;
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}

/// A folder of the cache, made if need be.
pub fn folder(name: &str) -> Result<PathBuf, Error> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let chosen = variable("WAND2COQ_CACHE")
        .or_else(|| Some(variable("XDG_CACHE_HOME")?.join("wand2coq")))
        .or_else(|| Some(variable("HOME")?.join(".cache/wand2coq")));
    let folder = chosen.map_or_else(private_temporary_folder, Ok)?.join(name);
    fs::create_dir_all(&folder).and_then(|()| path::absolute(&folder)).map_err(Error::at(&folder))
}

/// A folder that goes away with its holder, or with an interrupt.
pub struct Scratch {
    folder: TempDir,
    _guard: Guard,
}

impl Scratch {
    pub fn new() -> Result<Scratch, Error> {
        let parent = folder("scratch")?;
        let (_guard, folder) = interrupt::guarded(
            || tempfile::Builder::new().prefix("run-").tempdir_in(&parent),
            |folder| Leftover::Path(folder.path().to_owned()),
        )
        .map_err(Error::at(&parent))?;
        Ok(Scratch { folder, _guard })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Result<(), Error> {
        let path = self.path().join(name);
        let folder = path.parent().unwrap_or(self.path());
        fs::create_dir_all(folder)
            .and_then(|()| fs::write(&path, content))
            .map_err(Error::at(&path))
    }
}

/// `path`, or a link to it, in a spelling that survives an unquoted `$(...)` in a shell.
pub fn as_one_shell_word(path: &Path) -> Result<String, Error> {
    let is_special = |c: char| c.is_whitespace() || "*?[".contains(c);
    let plain =
        |path: &Path| path.to_str().filter(|text| !text.contains(is_special)).map(Into::into);
    if let Some(word) = plain(path) {
        return Ok(word);
    }
    let link = private_temporary_folder()?.join(digest([path.as_os_str().as_encoded_bytes()]));
    match symlink(path, &link) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(Error::at(&link)(error)),
        _ => plain(&link).ok_or_else(|| Error::Cache {
            path: path.to_owned(),
            reason: "a shell would split or expand this name".into(),
        }),
    }
}

fn private_temporary_folder() -> Result<PathBuf, Error> {
    // SAFETY: the call touches no memory and cannot fail.
    let user = unsafe { libc::geteuid() };
    let path = env::temp_dir().join(format!("wand2coq-{user}"));
    DirBuilder::new().recursive(true).mode(0o700).create(&path).map_err(Error::at(&path))?;
    let found = fs::symlink_metadata(&path).map_err(Error::at(&path))?;
    if !found.is_dir() || found.uid() != user || found.mode() & 0o022 != 0 {
        return Err(Error::Cache { path, reason: "other users can write to it".into() });
    }
    Ok(path)
}
