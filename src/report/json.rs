//! The report as one JSON document. docs/commands.md describes its fields.

use serde_json::{Value, json};

use super::{FileReport, Message, Stage, Summary, kind_word, status_word};
use crate::source::{Sources, Span};
use crate::verdict::Verdict;

/// Raised when a field goes away or changes its meaning.
const VERSION: u32 = 1;

/// `messages` are those that belong to no file.
pub fn document(files: Vec<Value>, messages: Vec<Value>, summary: &Summary) -> String {
    let mut document = json!({
        "version": VERSION,
        "exit_status": summary.exit as u8,
        "messages": messages,
        "summary": summary,
    });
    document["files"] = files.into();
    format!("{document:#}\n")
}

pub fn file(report: &FileReport) -> Value {
    let sources = &report.sources;
    let mut value = json!({
        "path": report.path,
        "status": report.stage.word(),
        "items": Value::from_iter(report.verdicts.iter().map(|verdict| item(sources, verdict))),
        "messages": Value::from_iter(report.all_messages().iter().map(|m| message(sources, m))),
    });
    if let Stage::Verified { axioms, from_cache } = &report.stage {
        value["axioms"] = json!(axioms);
        value["cached"] = json!(from_cache);
    }
    value
}

fn item(sources: &Sources, verdict: &Verdict) -> Value {
    json!({
        "kind": kind_word(verdict.kind),
        "name": *verdict.name,
        "status": status_word(&verdict.status).to_lowercase().replace(' ', "_"),
        "location": location(sources, verdict.span),
        "inferred_invariants": located_texts(sources, &verdict.inferred_invariants),
    })
}

pub fn message(sources: &Sources, message: &Message) -> Value {
    json!({
        "severity": message.severity.word(),
        "message": message.text,
        "item": message.item.as_deref(),
        "location": message.span.map(|span| location(sources, span)),
        "labels": located_texts(sources, &message.labels),
        "notes": message.notes,
        "help": message.help,
    })
}

fn located_texts(sources: &Sources, texts: &[(Span, String)]) -> Value {
    let located =
        |(span, text): &(_, _)| json!({ "location": location(sources, *span), "text": text });
    texts.iter().map(located).collect()
}

fn location(sources: &Sources, span: Span) -> Value {
    let (line, column) = sources.line_and_column(span);
    let (end_line, end_column) = sources.line_and_column(Span { start: span.end, ..span });
    json!({
        "file": sources.file(span.file).name,
        "line": line,
        "column": column,
        "end_line": end_line,
        "end_column": end_column,
    })
}
