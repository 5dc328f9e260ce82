//! One line for each thing to say, in the form that editors take from compilers.

use super::{FileReport, Message, kind_word, place, reason, status_word};
use crate::source::Sources;

/// `origin` stands first where the message has no place.
pub fn message(origin: &str, sources: &Sources, message: &Message) -> String {
    let origin = message.span.map_or_else(|| origin.to_owned(), |span| place(sources, span));
    // With no source line to go to, the advice is all that the reader has.
    let advice = message.help.as_ref().filter(|_| message.span.is_none());
    let advice = advice.map(|help| format!("; {help}")).unwrap_or_default();
    line(&origin, message.severity.word(), &format!("{}{advice}", message.text))
}

/// What was not proved although nothing failed, and the invariants that were inferred.
pub fn remarks(report: &FileReport) -> String {
    let mut text = String::new();
    let mut note = |span, note: String| text += &line(&place(&report.sources, span), "note", &note);
    for verdict in &report.verdicts {
        if let Some(reason) = reason(&verdict.status) {
            let (kind, status) = (kind_word(verdict.kind), status_word(&verdict.status));
            note(verdict.span, format!("{kind} `{}` is {status}: {reason}", verdict.name));
        }
        for (span, invariant) in &verdict.inferred_invariants {
            note(*span, format!("inferred: invariant {invariant};"));
        }
    }
    text
}

pub fn verdicts(report: &FileReport) -> String {
    format!("{}{}: {}\n", remarks(report), report.path, report.stage.word())
}

fn line(origin: &str, severity: &str, text: &str) -> String {
    let lines: Vec<_> = text.lines().map(str::trim).collect();
    format!("{origin}: {severity}: {}\n", lines.join(" "))
}
