//! Reports for people. The text holds colours, which the stream that prints it may strip.

use std::collections::BTreeSet;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use anstyle::{AnsiColor, Style};

use super::{Exit, FileReport, Message, Severity, Stage, kind_word, reason, status_word};
use crate::source::{Sources, Span};
use crate::verdict::{ItemKind, Status};

const GOOD: Style = AnsiColor::Green.on_default().bold();
const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
const BAD: Style = AnsiColor::Red.on_default().bold();

pub fn message(sources: &Sources, message: &Message) -> String {
    let level = match message.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut group = Group::with_title(level.primary_title(&message.text));
    let main_file = message.span.map(|span| span.file);
    let labelled: BTreeSet<_> = message.labels.iter().map(|(span, _)| span.file).collect();
    let other_files = labelled.into_iter().filter(|&file| Some(file) != main_file);
    for id in main_file.into_iter().chain(other_files) {
        let file = sources.file(id);
        let primary = message.span.filter(|span| span.file == id);
        let primary = primary.map(|span| AnnotationKind::Primary.span(range(&file.text, span)));
        let labels = message.labels.iter().filter(|(span, _)| span.file == id);
        let labels = labels
            .map(|(span, text)| AnnotationKind::Context.span(range(&file.text, *span)).label(text));
        let snippet = Snippet::source(&file.text).path(&file.name);
        group = group.element(snippet.annotations(primary).annotations(labels));
    }
    let notes = message.notes.iter().map(|note| Level::NOTE.message(note));
    let help = message.help.iter().map(|help| Level::HELP.message(help));
    Renderer::styled().render(&[group.elements(notes).elements(help)]) + "\n\n"
}

/// The renderer takes only ranges of whole characters inside the text.
fn range(text: &str, span: Span) -> Range<usize> {
    let floor = |offset: u32| {
        (0..=text.len().min(offset as usize)).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
    };
    floor(span.start)..floor(span.end.max(span.start))
}

/// A line for the file, and one for each function, lemma and spec.
pub fn verdicts(report: &FileReport) -> String {
    let style = if report.stage.exit() == Exit::Success { GOOD } else { BAD };
    let remark = match report.stage {
        Stage::Verified { from_cache: true, .. } => " (unchanged since Coq checked it)",
        _ => "",
    };
    let mut text = format!("{}: {style}{}{style:#}{remark}\n", report.path, report.stage.word());
    for verdict in &report.verdicts {
        let style = match verdict.status {
            Status::Proved => GOOD,
            Status::Failed(_) => BAD,
            Status::Skipped | Status::Assumed | Status::LeftToCoq => DOUBTFUL,
        };
        text += &format!("  {style}{:7}{style:#} ", status_word(&verdict.status));
        if verdict.kind != ItemKind::Function {
            text += &format!("{} ", kind_word(verdict.kind));
        }
        text += &verdict.name;
        text.extend(reason(&verdict.status).map(|reason| format!(" ({reason})")));
        text.push('\n');
        for (span, invariant) in &verdict.inferred_invariants {
            let (line, _) = report.sources.line_and_column(*span);
            let invariant = invariant.replace('\n', "\n            ");
            text += &format!("          inferred at line {line}: invariant {invariant};\n");
        }
    }
    text
}
