//! The `show` command.

use std::path::Path;
use std::{fs, io};

use super::arguments::Options;
use super::console::Console;
use super::{inputs, output, prove};
use crate::coq::write_atomically;
use crate::report::{Exit, FileReport, Message, Stage};
use crate::show::{self, Origin, Subject};
use crate::verdict::Status;

/// A file whose proof fails is shown as far as the proof goes.
pub fn run(input: &Path, html: Option<&Path>, force: bool, options: &Options, console: &Console) {
    let mut report = FileReport::new(input.display().to_string());
    let analysis = match prove::analyse(input, options, &mut inputs::read_header, &mut report) {
        Ok(analysis) => analysis,
        Err(messages) => return console.report(&FileReport { messages, ..report }),
    };
    let verdicts = &analysis.outcome.verdicts;
    let failed = verdicts.iter().any(|verdict| matches!(verdict.status, Status::Failed(_)));
    report.stage = if failed { Stage::Failed } else { Stage::Proved };
    let needs_coq = html.is_some() && !failed;
    let coq = needs_coq.then(|| prove::export(&analysis, options, &mut report)).flatten();
    let (program, module, reading) = (&analysis.program, &analysis.module, options.reading());
    let origin = Origin { path: input, options: &reading, read_header: inputs::read_header };
    let subject = Subject { origin, sources: &report.sources, program, module };
    match html.map(|path| (path, show::page(subject, verdicts, coq.as_ref()))) {
        None => console.print(show::decorate(subject).as_bytes()),
        Some((path, Ok(page))) if path == Path::new("-") => console.print(page.as_bytes()),
        Some((path, Ok(page))) => {
            if let Err(reason) = write(path, &page, force) {
                let text = format!("cannot write {}: {reason}", path.display());
                console.fail(Exit::BadInput, Message::error(text));
            }
        }
        Some((_, Err(reason))) => {
            console.fail(Exit::Trouble, Message::error(format!("cannot make the page: {reason}")));
        }
    }
    report.verdicts = analysis.outcome.verdicts;
    console.report(&report);
}

fn write(path: &Path, page: &str, force: bool) -> io::Result<()> {
    match fs::metadata(path) {
        Err(_) => write_atomically(path, page.as_bytes()),
        // A device or a pipe is written to, never replaced.
        Ok(existing) if !existing.is_file() => fs::write(path, page),
        Ok(existing) => {
            let is_ours = |old: String| old.lines().take(8).any(|line| line == show::GENERATOR);
            if !force && existing.len() > 0 && !is_ours(output::read(path)?) {
                let reason = "it is not a page of wand2coq's; give --force to overwrite it";
                return Err(io::Error::other(reason));
            }
            write_atomically(&path.canonicalize()?, page.as_bytes())
        }
    }
}
