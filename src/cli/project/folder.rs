//! A project on disk.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};
use std::{env, fs};

use walkdir::WalkDir;

use super::Outcome;
use crate::cli::output;
use crate::project::{self, COQ_PROJECT, PROOFS, Unit};
use crate::report::Message;

pub struct Folder {
    pub root: PathBuf,
    /// The user's Coq files, by their paths from the root.
    pub own: BTreeMap<String, String>,
}

/// With the links among its folders resolved. The file itself may be a link to anywhere.
fn resolved(file: &Path) -> Option<PathBuf> {
    let file = path::absolute(file).ok()?;
    Some(file.parent()?.canonicalize().ok()?.join(file.file_name()?))
}

impl Folder {
    /// The nearest project that holds `file`.
    pub fn around(file: &Path) -> Option<Folder> {
        let is_root = |folder: &&Path| {
            let marker = folder.join(COQ_PROJECT);
            marker.is_file() && output::read(&marker).is_ok_and(|text| project::marks_root(&text))
        };
        Some(Folder::at(resolved(file)?.ancestors().skip(1).find(is_root)?.to_owned()))
    }

    pub fn current() -> Outcome<Folder> {
        let root = Path::new(".").canonicalize().map_err(unwritable(Path::new(".")))?;
        Ok(Folder::at(root))
    }

    fn at(root: PathBuf) -> Folder {
        let entries = WalkDir::new(root.join(PROOFS)).into_iter().flatten();
        let own = entries.filter_map(|entry| {
            let name = entry.path().strip_prefix(&root).ok()?.to_str()?;
            let is_coq = name.ends_with(".v") && !name.contains("/.") && entry.path().is_file();
            Some((name.to_owned(), is_coq.then(|| output::read(entry.path()).ok())??))
        });
        Folder { own: own.collect(), root: root.clone() }
    }

    pub fn unit(&self, file: &Path) -> Outcome<Unit> {
        let inside =
            resolved(file).and_then(|file| Some(Unit::of(file.strip_prefix(&self.root).ok()?)));
        let outside = || Message::error(format!("{} is not in the project", file.display()));
        Ok(inside.ok_or_else(|| outside().help("move it there, or put a link to it there"))?)
    }

    /// A path from the root, as the user can open it from here.
    pub fn shown(&self, file: &str) -> String {
        let (path, here) = (self.root.join(file), env::current_dir().unwrap_or_default());
        path.strip_prefix(here).unwrap_or(&path).display().to_string()
    }
}

pub fn unwritable(path: &Path) -> impl Fn(io::Error) -> Box<Message> {
    move |reason| Message::error(format!("cannot write {}: {reason}", path.display())).into()
}

/// False if something has that name already.
pub fn create(path: &Path, text: &str) -> io::Result<bool> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    match fs::File::create_new(path) {
        Ok(mut file) => match file.write_all(text.as_bytes()) {
            Ok(()) => Ok(true),
            Err(error) => fs::remove_file(path).and(Err(error)),
        },
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
        Err(error) => Err(error),
    }
}
