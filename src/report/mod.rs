//! Results as text: for people, for editors and for programs.

pub mod diff;
pub mod human;
pub mod json;
pub mod short;
mod summary;

pub use summary::Summary;

use crate::source::{Diagnostic, Name, Sources, Span};
use crate::verdict::{ItemKind, Status, Verdict};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Errors with the source lines that they point to
    #[default]
    Human,
    /// One `file:line:column: message` line for each error
    Short,
    /// One JSON document
    Json,
}

/// The exit status. Where several apply, the greatest is given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    #[default]
    Success = 0,
    /// Something is not proved, or differs.
    Unproved = 1,
    BadInput = 2,
    /// Coq is unusable, or disagrees with the prover.
    Trouble = 3,
}

/// How far a file got.
#[derive(Debug, PartialEq, Eq)]
pub enum Stage {
    Refused,
    Failed,
    /// By the prover, with Coq not asked.
    Proved,
    Verified {
        axioms: Vec<String>,
        from_cache: bool,
    },
    /// Coq gave no answer, or could not be asked.
    Unchecked,
    /// Coq turned down what the prover accepted.
    Rejected,
}

impl Stage {
    fn word(&self) -> &'static str {
        match self {
            Stage::Refused => "refused",
            Stage::Failed => "failed",
            Stage::Proved => "proved",
            Stage::Verified { .. } => "verified",
            Stage::Unchecked => "unchecked",
            Stage::Rejected => "rejected",
        }
    }

    pub fn exit(&self) -> Exit {
        match self {
            Stage::Proved | Stage::Verified { .. } => Exit::Success,
            Stage::Failed => Exit::Unproved,
            Stage::Refused => Exit::BadInput,
            Stage::Unchecked | Stage::Rejected => Exit::Trouble,
        }
    }
}

pub struct FileReport {
    pub path: String,
    pub stage: Stage,
    pub sources: Sources,
    pub verdicts: Vec<Verdict>,
    /// Those that belong to no verdict.
    pub messages: Vec<Message>,
}

impl FileReport {
    pub fn new(path: String) -> FileReport {
        let sources = Sources::default();
        FileReport { path, stage: Stage::Refused, sources, verdicts: vec![], messages: vec![] }
    }

    pub fn stop(&mut self, stage: Stage, message: Message) {
        self.stage = stage;
        self.messages.push(message);
    }

    /// Every error and warning.
    pub fn all_messages(&self) -> Vec<Message> {
        let mut messages = Vec::new();
        for verdict in &self.verdicts {
            let of_item = |diagnostic: &Diagnostic, severity| Message {
                severity,
                item: Some(verdict.name.clone()),
                ..diagnostic.clone().into()
            };
            if let Status::Failed(failure) = &verdict.status {
                messages.push(of_item(failure, Severity::Error));
            }
            messages.extend(verdict.warnings.iter().map(|w| of_item(w, Severity::Warning)));
        }
        messages.extend(self.messages.iter().cloned());
        messages
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    fn word(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }
}

/// A `Diagnostic`, or a complaint about a file or about Coq, which has no place in the source.
#[derive(Clone, Debug)]
pub struct Message {
    pub severity: Severity,
    /// The function, lemma or spec that it is about.
    pub item: Option<Name>,
    pub span: Option<Span>,
    pub text: String,
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
}

impl Message {
    pub fn error(text: impl Into<String>) -> Message {
        Message { span: None, ..Diagnostic::new(Span::default(), text).into() }
    }

    pub fn warning(text: impl Into<String>) -> Message {
        Message { severity: Severity::Warning, ..Message::error(text) }
    }

    pub fn help(self, text: impl Into<String>) -> Message {
        Message { help: Some(text.into()), ..self }
    }
}

impl From<Diagnostic> for Message {
    fn from(Diagnostic { span, message, labels, notes, help }: Diagnostic) -> Message {
        let severity = Severity::Error;
        Message { severity, item: None, span: Some(span), text: message, labels, notes, help }
    }
}

/// `file:line:column`.
fn place(sources: &Sources, span: Span) -> String {
    let (line, column) = sources.line_and_column(span);
    format!("{}:{line}:{column}", sources.file(span.file).name)
}

fn kind_word(kind: ItemKind) -> &'static str {
    match kind {
        ItemKind::Function => "function",
        ItemKind::Lemma => "lemma",
        ItemKind::Spec => "spec",
    }
}

fn status_word(status: &Status) -> &'static str {
    match status {
        Status::Proved => "proved",
        Status::Failed(_) => "failed",
        Status::Skipped => "skipped",
        Status::Assumed => "assumed",
        Status::LeftToCoq => "left to Coq",
    }
}

/// Why an item is neither proved nor failed.
fn reason(status: &Status) -> Option<&'static str> {
    match status {
        Status::Proved | Status::Failed(_) => None,
        Status::Skipped => Some("it has no contract"),
        Status::Assumed => Some("it has a contract and no body"),
        Status::LeftToCoq => Some("its proof is `by coq`"),
    }
}
