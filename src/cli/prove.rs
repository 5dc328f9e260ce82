//! Running the passes on one file.

use std::path::Path;

use super::arguments::Options;
use super::inputs;
use crate::clight::Program;
use crate::report::{FileReport, Message, Stage};
use crate::{pipeline, syntax};

pub fn check(path: &Path, options: &Options) -> FileReport {
    let mut report = FileReport::new(path.display().to_string());
    match analyse(path, options, &mut report) {
        Ok(_) => {
            let text = format!("{} is well formed, but this build has no prover", report.path);
            report.stop(Stage::Unchecked, Message::error(text));
        }
        Err(messages) => report.messages = messages,
    }
    report
}

fn analyse(
    path: &Path,
    options: &Options,
    report: &mut FileReport,
) -> Result<Program, Vec<Message>> {
    let bytes = inputs::read(path).map_err(|reason| {
        let message = inputs::unreadable(path, reason);
        vec![if path.is_dir() {
            message.help("`check` and `verify` take folders")
        } else {
            message
        }]
    })?;
    let options = syntax::Options {
        include_paths: options.include_paths.clone(),
        defines: options.defines.clone(),
    };
    pipeline::analyse(path, &bytes, &options, &mut inputs::read_header, &mut report.sources)
        .map_err(|diagnostics| diagnostics.into_iter().map(Message::from).collect())
}
