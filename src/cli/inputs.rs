//! Finding and reading the files that the user names.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::report::Message;

/// Stops a device or a pipe that never ends. C files have a lower limit, which the front end holds.
const MOST_BYTES: u64 = 64 << 20;

pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(io::Error::other(format!("it is larger than {} MiB", MOST_BYTES >> 20)));
    }
    Ok(bytes)
}

/// Only a regular file will do: opening a pipe could wait for ever.
pub fn read_header(path: &Path) -> Option<Vec<u8>> {
    path.is_file().then(|| read(path).ok())?
}

pub fn unreadable(path: &Path, reason: impl std::fmt::Display) -> Message {
    Message::error(format!("cannot read {}: {reason}", path.display()))
}

/// The named files and the `.wand` files under the named folders, each once, in a fixed order.
pub fn find(paths: &[PathBuf], mut complain: impl FnMut(Message)) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let before = files.len();
        for entry in WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_visible) {
            match entry {
                Ok(entry) if is_wand_file(entry.path()) => files.push(entry.into_path()),
                Ok(_) => {}
                Err(error) => complain(Message::error(error.to_string())),
            }
        }
        if files.len() == before {
            let message = Message::error(format!("there is no .wand file in {}", path.display()));
            complain(message.help("a .c file with annotations is read when it is named"));
        }
    }
    let mut seen = BTreeSet::new();
    files.retain(|file| seen.insert(file.canonicalize().unwrap_or_else(|_| file.clone())));
    files
}

/// Names that start with a dot are for version control and for editors' lock files.
fn is_visible(entry: &DirEntry) -> bool {
    entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
}

fn is_wand_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "wand") && path.is_file()
}
