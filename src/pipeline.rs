//! The passes, in order. None of them touches a file or a process.

use std::path::Path;

use crate::clight::Program;
use crate::source::{Diagnostic, Sources};
use crate::{elaborate, syntax};

/// `read` supplies headers. An error is bad input.
pub fn analyse(
    path: &Path,
    bytes: &[u8],
    options: &syntax::Options,
    read: &mut dyn FnMut(&Path) -> Option<Vec<u8>>,
    sources: &mut Sources,
) -> Result<Program, Vec<Diagnostic>> {
    let program = elaborate::c::lower_file(path, bytes, options, read, sources)?;
    elaborate::annotation::elaborate(&program)?;
    Ok(program)
}
