//! Everything that the commands print, and the exit status that it adds up to.

use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use serde_json::Value;

use crate::report::{Exit, FileReport, Format, Message, Summary, human, json, short};
use crate::source::Sources;

/// How much is said of a file besides its errors.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    /// Every verdict, and the counts.
    Check,
    /// The same, with how many files Coq accepted.
    Verify,
    /// Only what was skipped, assumed, inferred or left to Coq.
    Remarks,
    /// The same, while standard output holds something else and so cannot take JSON.
    BesideOutput,
}

pub struct Console {
    format: Format,
    listing: Listing,
    progress: ProgressBar,
    totals: Mutex<Totals>,
}

#[derive(Default)]
struct Totals {
    summary: Summary,
    json_files: Vec<Value>,
    json_messages: Vec<Value>,
}

impl Console {
    pub fn new(format: Format, listing: Listing) -> Console {
        let summary = Summary::new(listing == Listing::Verify);
        let totals = Mutex::new(Totals { summary, ..Totals::default() });
        Console { format, listing, progress: ProgressBar::hidden(), totals }
    }

    /// Starts a progress bar, which shows only on a terminal.
    pub fn start_progress(&self, files: usize) -> &ProgressBar {
        let template = "{spinner} [{bar:20}] {pos}/{len} {elapsed} {wide_msg}";
        let style = ProgressStyle::with_template(template).expect("the template is well formed");
        self.progress.set_style(style.progress_chars("=> "));
        self.progress.set_length(files as u64);
        self.progress.set_draw_target(ProgressDrawTarget::stderr());
        if !self.progress.is_hidden() {
            self.progress.enable_steady_tick(Duration::from_millis(120));
        }
        &self.progress
    }

    pub fn report(&self, report: &FileReport) {
        self.totals().summary.add(report);
        if self.format == Format::Json {
            return self.totals().json_files.push(json::file(report));
        }
        for message in report.all_messages() {
            self.show(&report.path, &report.sources, &message);
        }
        match (self.lists_verdicts(), self.format) {
            (false, _) => self.print_aside(&short::remarks(report)),
            (true, Format::Short) => self.print_styled(&short::verdicts(report)),
            (true, _) => self.print_styled(&human::verdicts(report)),
        }
    }

    /// Reports an error that belongs to no one file.
    pub fn fail(&self, exit: Exit, message: Message) {
        self.raise(exit);
        self.show("wand2coq", &Sources::default(), &message);
    }

    pub fn raise(&self, exit: Exit) {
        let summary = &mut self.totals().summary;
        summary.exit = summary.exit.max(exit);
    }

    /// Explains a long wait.
    pub fn announce(&self, news: &str) {
        if self.format != Format::Json {
            self.print_aside(&format!("wand2coq: {news}\n"));
        }
    }

    /// Prints to standard output, byte for byte.
    pub fn print(&self, bytes: &[u8]) {
        self.print_to(io::stdout(), bytes);
    }

    /// Prints to standard output, with the colours only where they are wanted.
    pub fn print_styled(&self, text: &str) {
        self.print_to(anstream::stdout(), text.as_bytes());
    }

    pub fn finish(self) -> Exit {
        self.progress.finish_and_clear();
        let Totals { summary, json_files, json_messages } = std::mem::take(&mut *self.totals());
        if self.format == Format::Json {
            let document = json::document(json_files, json_messages, &summary);
            match self.listing {
                Listing::BesideOutput => self.print_aside(&document),
                _ => self.print(document.as_bytes()),
            }
        } else if self.lists_verdicts() {
            self.print_styled(&format!("{summary}\n"));
        }
        // The last lines may have failed to print.
        summary.exit.max(self.totals().summary.exit)
    }

    fn lists_verdicts(&self) -> bool {
        matches!(self.listing, Listing::Check | Listing::Verify)
    }

    fn show(&self, origin: &str, sources: &Sources, message: &Message) {
        match self.format {
            Format::Human => self.print_aside(&human::message(sources, message)),
            Format::Short => self.print_aside(&short::message(origin, sources, message)),
            Format::Json => self.totals().json_messages.push(json::message(sources, message)),
        }
    }

    /// A reader that has gone away is no error, and does not change the exit status.
    fn print_to(&self, mut stream: impl Write, bytes: &[u8]) {
        let written =
            self.progress.suspend(|| stream.write_all(bytes).and_then(|()| stream.flush()));
        if let Some(error) = written.err().filter(|e| e.kind() != io::ErrorKind::BrokenPipe) {
            self.raise(Exit::BadInput);
            self.print_aside(&format!("error: cannot write to standard output: {error}\n"));
        }
    }

    /// If standard error fails, there is nowhere left to say so.
    fn print_aside(&self, text: &str) {
        let _ = self.progress.suspend(|| anstream::stderr().write_all(text.as_bytes()));
    }

    fn totals(&self) -> MutexGuard<'_, Totals> {
        self.totals.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
