//! Running the passes on one file.

use std::mem;
use std::path::Path;

use super::arguments::Options;
use super::{inputs, output};
use crate::export::{self, CoqFile};
use crate::pipeline::{self, Analysis};
use crate::report::{FileReport, Message, Stage};
use crate::verdict::Status;

pub fn check(path: &Path, options: &Options) -> FileReport {
    prove(path, options, |_, _| Some(())).0
}

/// The report, and what `then` makes of a file in which nothing failed.
pub fn prove<T>(
    path: &Path,
    options: &Options,
    then: impl FnOnce(&Analysis, &mut FileReport) -> Option<T>,
) -> (FileReport, Option<T>) {
    let mut report = FileReport::new(path.display().to_string());
    let mut analysis = match analyse(path, options, &mut inputs::read_header, &mut report) {
        Ok(analysis) => analysis,
        Err(messages) => return (FileReport { messages, ..report }, None),
    };
    let failed = analysis.outcome.verdicts.iter().any(|v| matches!(v.status, Status::Failed(_)));
    report.stage = if failed { Stage::Failed } else { Stage::Proved };
    let product = if failed { None } else { then(&analysis, &mut report) };
    report.verdicts = mem::take(&mut analysis.outcome.verdicts);
    (report, product)
}

pub fn analyse(
    path: &Path,
    options: &Options,
    read_header: &mut dyn FnMut(&Path) -> Option<Vec<u8>>,
    report: &mut FileReport,
) -> Result<Analysis, Vec<Message>> {
    let bytes = inputs::read(path).map_err(|reason| {
        let message = inputs::unreadable(path, reason);
        vec![if path.is_dir() {
            message.help("`check` and `verify` take folders")
        } else {
            message
        }]
    })?;
    let reading = options.reading();
    let analysis = pipeline::analyse(path, &bytes, &reading, read_header, &mut report.sources)
        .map_err(|errors| errors.into_iter().map(Message::from).collect::<Vec<_>>())?;
    if options.clight.is_some() && !analysis.program.departures.is_empty() {
        let advice = "clightgen gives another tree here: rewrite this, or do without --clight";
        let departures = analysis.program.departures.into_iter();
        return Err(departures.map(|departure| Message::from(departure).help(advice)).collect());
    }
    Ok(analysis)
}

/// The Coq file as it is written out, with its checksum.
pub fn export(analysis: &Analysis, options: &Options, report: &mut FileReport) -> Option<CoqFile> {
    let options = export::Options { target: options.target, clight: options.clight.clone() };
    match pipeline::export(analysis, &report.sources, &options) {
        Ok(file) => Some(output::with_checksum(file)),
        Err(reason) => {
            let text = format!("cannot write the proof of {} in Coq: {reason}", report.path);
            report.stop(Stage::Unchecked, Message::error(text));
            None
        }
    }
}
