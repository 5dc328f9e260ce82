//! Working through many files at once, and reporting them in order.

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::console::Console;
use super::inputs;
use crate::report::{Exit, FileReport, Message, Stage};

/// Reports that are ready before their turn.
#[derive(Default)]
struct Queue {
    next: usize,
    waiting: BTreeMap<usize, FileReport>,
}

pub fn run(paths: &[PathBuf], console: &Console, work: impl Fn(&Path) -> FileReport + Sync) {
    let files = inputs::find(paths, |message| console.fail(Exit::BadInput, message));
    let progress = console.start_progress(files.len());
    let queue = Mutex::new(Queue::default());
    let process = |index: usize| {
        progress.set_message(files[index].display().to_string());
        let report = contained(&files[index], &work);
        progress.inc(1);
        let Queue { next, waiting } = &mut *queue.lock().unwrap_or_else(PoisonError::into_inner);
        waiting.insert(index, report);
        while let Some(report) = waiting.remove(next) {
            console.report(&report);
            *next += 1;
        }
    };
    rayon::scope_fifo(|scope| {
        for index in 0..files.len() {
            scope.spawn_fifo(move |_| process(index));
        }
    });
}

/// A fault of ours on one file must not cost the verdicts on the others.
fn contained(path: &Path, work: impl Fn(&Path) -> FileReport) -> FileReport {
    panic::catch_unwind(AssertUnwindSafe(|| work(path))).unwrap_or_else(|_| {
        let mut report = FileReport::new(path.display().to_string());
        let text = format!("wand2coq met a fault of its own on {}", report.path);
        report.stop(Stage::Unchecked, Message::error(text));
        report
    })
}
