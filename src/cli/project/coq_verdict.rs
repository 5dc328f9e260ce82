//! Saying what Coq made of a file's modules, and whose fault a refusal is.

use std::path::PathBuf;

use super::study::{OwnFile, Study, status_of};
use crate::coq::tree::Checked;
use crate::coq::{self, Finding};
use crate::export::draft::{AUDITED, Item};
use crate::project::own;
use crate::report::{Message, Stage};
use crate::source::{Diagnostic, Span};
use crate::verdict::Status;

impl Study<'_> {
    pub fn hear_coq(&mut self, checked: Result<Checked, coq::Error>) {
        let items = self.draft.take().map(|draft| draft.items).unwrap_or_default();
        match checked {
            Ok(Checked::Verified { axioms, from_cache }) => {
                self.report.stage = Stage::Verified { axioms, from_cache };
                let statuses = self.report.verdicts.iter_mut().map(|verdict| &mut verdict.status);
                let left = statuses.filter(|status| matches!(status, Status::LeftToCoq));
                left.for_each(|status| *status = Status::Proved);
            }
            Ok(Checked::Refused { finding: Finding::Unsound(blamed), .. }) => {
                self.unsound(&items, &blamed);
            }
            Ok(Checked::Refused { file, finding: Finding::Rejected { line, output }, kept }) => {
                let (file, line) = (file.unwrap_or_default(), line.unwrap_or(1));
                let place = self.place(&file, line, kept);
                self.rejected(&items, &file, line, output, place);
            }
            Ok(Checked::Refused { file, finding: Finding::TimedOut { line, error }, kept }) => {
                let file = file.unwrap_or_default();
                let span = Some(self.locate(&file, line).0);
                let notes = Vec::from_iter(self.place(&file, line, kept));
                self.report.stop(Stage::Unchecked, Message { span, notes, ..error.into() });
            }
            Err(error) => self.report.stop(Stage::Unchecked, error.into()),
        }
    }

    /// Where to find a line of a module, unless that is the user's and the report shows it anyway.
    fn place(&self, file: &str, line: usize, kept: Option<PathBuf>) -> Option<String> {
        let path =
            kept.map_or(self.folder.shown(file), |root| root.join(file).display().to_string());
        (!self.folder.own.contains_key(file)).then(|| format!("see {path}, at line {line}"))
    }

    /// The source of a line of a module, and the lemma that it is in.
    fn locate(&mut self, file: &str, line: usize) -> (Span, Option<String>) {
        let module = self.modules.iter().find(|(name, _)| name == file).map(|(_, coq)| coq);
        let text = module.map(|coq| &coq.text).or(self.folder.own.get(file)).map_or("", |t| t);
        let bytes = own::lines(text).take(line).last().unwrap_or_default();
        let before = own::declarations(text).into_iter().rfind(|it| it.line.start <= bytes.start);
        let span = match module {
            Some(coq) => coq.origins.iter().rfind(|(first, _)| *first <= line).map(|(_, at)| *at),
            None => OwnFile::read(self.folder, file, &mut self.report).map(|own| own.span(&bytes)),
        };
        (span.unwrap_or_default(), before.map(|declaration| declaration.name))
    }

    fn fail(&mut self, item: Option<&Item>, failure: Diagnostic) {
        self.report.stage = Stage::Failed;
        match item.and_then(|item| status_of(item.kind, &item.name, &mut self.report)) {
            Some(status @ Status::LeftToCoq) => *status = Status::Failed(failure.into()),
            _ => self.report.messages.push(failure.into()),
        }
    }

    /// Whether the lemma is proved `by coq`.
    fn is_by_coq(&mut self, item: &Item) -> bool {
        let status = status_of(item.kind, &item.name, &mut self.report);
        item.goals.is_empty() && matches!(status, Some(Status::LeftToCoq))
    }

    fn own_span(&self, item: &Item, goal: &str) -> Option<Span> {
        let own = self.own.get(&item.stem())?;
        Some(own.span(&own.find(goal)?.line))
    }

    fn rejected(
        &mut self,
        items: &[Item],
        file: &str,
        line: usize,
        output: String,
        place: Option<String>,
    ) {
        let (span, lemma) = self.locate(file, line);
        let subject =
            lemma.as_ref().map_or(file.to_owned(), |name| format!("the proof of `{name}`"));
        let mut failure = Diagnostic::new(span, format!("Coq rejected {subject}")).note(&output);
        failure.notes.extend(place);
        if self.folder.own.contains_key(file) {
            let item = items.iter().find(|item| self.unit.own_file(&item.stem()) == file);
            return self.fail(item, failure);
        }
        let lemma = lemma.unwrap_or_default();
        for item in items {
            if let Some(goal) = item.goals.iter().find(|goal| goal.name == lemma) {
                let text = format!("`{lemma}` does not prove the goal of that name");
                let failure = Diagnostic::new(self.own_span(item, &lemma).unwrap_or(span), text)
                    .label(goal.span, "the goal arises here")
                    .note(output);
                return self.fail(Some(item), failure);
            } else if item.theorem == lemma && self.is_by_coq(item) {
                return self.fail(Some(item), failure);
            }
        }
        let help = "unless your own Coq declares something global, the fault is wand2coq's";
        self.report.stop(Stage::Rejected, failure.help(help).into());
    }

    /// Theorems that use an unsound lemma of the user's are unsound too, and need no message.
    fn unsound(&mut self, items: &[Item], blamed: &[(String, Vec<String>)]) {
        let mut others = vec![];
        for (theorem, assumptions) in blamed {
            let name = theorem.strip_prefix(&format!("{AUDITED}.")).unwrap_or(theorem);
            let text =
                format!("the audit refuses `{name}`, which rests on: {}", assumptions.join("; "));
            let has_goal = |item: &&Item| item.goals.iter().any(|goal| goal.name == name);
            let stated = items.iter().find(|item| item.theorem == name);
            if let Some(item) = items.iter().find(has_goal) {
                let span = self.own_span(item, name).unwrap_or_default();
                self.fail(Some(item), Diagnostic::new(span, text));
            } else if let Some(item) = stated.filter(|item| self.is_by_coq(item)) {
                let verdict = self.report.verdicts.iter().find(|verdict| verdict.name == item.name);
                self.fail(
                    Some(item),
                    Diagnostic::new(verdict.map(|v| v.span).unwrap_or_default(), text),
                );
            } else {
                others.push(Message::error(text));
            }
        }
        if self.report.stage != Stage::Failed {
            self.report.stage = Stage::Rejected;
            self.report.messages.extend(others);
        }
    }
}
