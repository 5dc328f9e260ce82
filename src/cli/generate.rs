//! The commands that hand the Coq file to the user: the default one and `diff`.

use std::path::Path;

use super::arguments::{Arguments, Options};
use super::console::Console;
use super::{inputs, output, prove};
use crate::report::{self, Exit, FileReport};

/// `None` for standard output.
pub fn destination(arguments: &Arguments) -> Option<&Path> {
    arguments.output.as_deref().filter(|path| *path != Path::new("-"))
}

pub fn write(arguments: &Arguments, console: &Console) {
    let input = arguments.file.as_deref().expect("clap asks for FILE when no command is given");
    let make = if arguments.skeleton { super::project::skeleton } else { coq_text };
    let (mut report, text) = make(input, &arguments.options);
    match (text, destination(arguments)) {
        (None, _) => {}
        (Some(text), None) => console.print(text.as_bytes()),
        (Some(text), Some(path)) => match output::write(path, &text, input, arguments.force) {
            Ok(()) => report.messages.extend(output::name_warning(path, input)),
            Err(message) => console.fail(Exit::BadInput, *message),
        },
    }
    console.report(&report);
}

pub fn diff(input: &Path, old: &Path, options: &Options, console: &Console) {
    let old_text = match output::read(old) {
        Ok(text) => text,
        Err(reason) => return console.fail(Exit::BadInput, inputs::unreadable(old, reason)),
    };
    let (report, text) = coq_text(input, options);
    console.report(&report);
    if let Some(text) = text.filter(|text| *text != old_text) {
        console.raise(Exit::Unproved);
        console.print_styled(&report::diff::render(&old.display().to_string(), &old_text, &text));
    }
}

fn coq_text(input: &Path, options: &Options) -> (FileReport, Option<String>) {
    prove::prove(input, options, |analysis, report| {
        Some(prove::export(analysis, options, report)?.text)
    })
}
