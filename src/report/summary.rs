//! The counts that end a report.

use std::fmt;

use super::{Exit, FileReport, Stage};
use crate::verdict::Status;

#[derive(Default, serde::Serialize)]
pub struct Summary {
    proved: usize,
    failed: usize,
    skipped: usize,
    assumed: usize,
    left_to_coq: usize,
    files: usize,
    refused_files: usize,
    verified_files: usize,
    #[serde(skip)]
    asks_coq: bool,
    #[serde(skip)]
    pub exit: Exit,
}

impl Summary {
    pub fn new(asks_coq: bool) -> Summary {
        Summary { asks_coq, ..Summary::default() }
    }

    pub fn add(&mut self, report: &FileReport) {
        for verdict in &report.verdicts {
            *match verdict.status {
                Status::Proved => &mut self.proved,
                Status::Failed(_) => &mut self.failed,
                Status::Skipped => &mut self.skipped,
                Status::Assumed => &mut self.assumed,
                Status::LeftToCoq => &mut self.left_to_coq,
            } += 1;
        }
        self.files += 1;
        self.refused_files += usize::from(report.stage == Stage::Refused);
        self.verified_files += usize::from(matches!(report.stage, Stage::Verified { .. }));
        self.exit = self.exit.max(report.stage.exit());
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Summary { proved, failed, skipped, assumed, left_to_coq, .. } = self;
        let files = |count| format!("{count} file{}", if count == 1 { "" } else { "s" });
        write!(out, "{proved} proved, {failed} failed, {skipped} skipped, {assumed} assumed")?;
        if *left_to_coq > 0 {
            write!(out, ", {left_to_coq} left to Coq")?;
        }
        if self.refused_files > 0 {
            write!(out, "; {} refused", files(self.refused_files))?;
        }
        if self.asks_coq {
            write!(out, "; Coq accepted {} of {}", self.verified_files, files(self.files))?;
        }
        Ok(())
    }
}
