//! Writing a Coq file without destroying anything of the user's.
//!
//! The first line holds a checksum of the rest, which tells a generated file from an edited one.

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::{fs, io};

use super::inputs;
use crate::coq::sentences::is_identifier;
use crate::coq::{digest, module_name, write_atomically};
use crate::export::CoqFile;
use crate::report::Message;

const CHECKSUM_LABEL: &str = "(* wand2coq checksum: ";

pub fn with_checksum(mut file: CoqFile) -> CoqFile {
    file.text = format!("{}\n{}", checksum_line(&file.text), file.text);
    for (line, _) in &mut file.origins {
        *line += 1;
    }
    file
}

fn checksum_line(rest: &str) -> String {
    format!("{CHECKSUM_LABEL}{} *)", digest([rest.replace("\r\n", "\n")]))
}

/// Reads a Coq file. Git may have changed its line ends, which is no edit.
pub fn read(path: &Path) -> io::Result<String> {
    Ok(String::from_utf8_lossy(&inputs::read(path)?).replace("\r\n", "\n"))
}

/// A file that already holds `text` is not touched, so that `make` sees no change.
pub fn write(path: &Path, text: &str, input: &Path, force: bool) -> Result<(), Box<Message>> {
    let name = path.display();
    let failure = |reason| Message::error(format!("cannot write {name}: {reason}"));
    let Ok(existing) = fs::metadata(path) else {
        return Ok(write_atomically(path, text.as_bytes()).map_err(failure)?);
    };
    if !existing.is_file() {
        // A device or a pipe is written to, never replaced.
        return Ok(fs::write(path, text).map_err(failure)?);
    }
    let old = read(path);
    if old.as_ref().is_ok_and(|old| old == text) {
        return Ok(());
    }
    if !force {
        let identity = |file: &fs::Metadata| (file.dev(), file.ino());
        let is_input = fs::metadata(input).is_ok_and(|file| identity(&file) == identity(&existing));
        if let Some(reason) = objection(&old.map_err(failure)?, is_input) {
            let message = Message::error(format!("will not overwrite {name}: {reason}"));
            return Err(message
                .help("choose another name, or give --force to overwrite it")
                .into());
        }
    }
    // A symbolic link stays one.
    let real = path.canonicalize().map_err(failure)?;
    Ok(write_atomically(&real, text.as_bytes()).map_err(failure)?)
}

fn objection(old: &str, is_input: bool) -> Option<&'static str> {
    let (first_line, rest) = old.split_once('\n').unwrap_or((old, ""));
    if is_input {
        Some("it is the input")
    } else if old.is_empty() || first_line == checksum_line(rest) {
        None
    } else if old.contains(CHECKSUM_LABEL) {
        Some("it has been edited since it was generated")
    } else {
        Some("wand2coq did not generate it")
    }
}

/// `coqc` makes a module's name of its file's.
pub fn name_warning(path: &Path, input: &Path) -> Option<Message> {
    let name = path.file_name()?.to_string_lossy();
    let is_valid = is_identifier(name.strip_suffix(".v")?);
    let text = format!("coqc will refuse `{name}`, whose name is not a Coq identifier");
    (!is_valid).then(|| Message::warning(text).help(format!("call it {}.v", module_name(input))))
}
