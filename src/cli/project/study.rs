//! One file of a project: the prover's work, matched against the user's proofs.

use std::collections::BTreeMap;
use std::mem;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::folder::Folder;
use crate::cli::arguments::Options;
use crate::cli::{inputs, prove};
use crate::coq::first_command;
use crate::export::draft::{AUDITED, Draft, Item, MAIN_MODULE, OpenGoal, context_module};
use crate::export::{self, CoqFile};
use crate::logic::Strategy;
use crate::pipeline::{self, Analysis};
use crate::project::Unit;
use crate::project::own::{self, Declaration};
use crate::report::{FileReport, Message, Severity, Stage};
use crate::source::{Diagnostic, FileId, Span};
use crate::verdict::{ItemKind, Status};

/// The words that follow an item's name in that of a goal.
const PURPOSES: [&str; 10] = [
    "defined", "bounds", "ensures", "requires", "enters", "repeats", "step", "holds", "rest",
    "whole",
];

/// Proves a file and drafts it, whatever fails. `headers` gains each path at which one was sought.
pub fn drafted(
    path: &Path,
    options: &Options,
    headers: &mut Vec<PathBuf>,
) -> (FileReport, Option<Analysis>, Option<Draft>) {
    let mut report = FileReport::new(path.display().to_string());
    let mut read = |header: &Path| {
        headers.push(header.to_owned());
        inputs::read_header(header)
    };
    let mut analysis = match prove::analyse(path, options, &mut read, &mut report) {
        Ok(analysis) => analysis,
        Err(messages) => return (FileReport { messages, ..report }, None, None),
    };
    report.verdicts = mem::take(&mut analysis.outcome.verdicts);
    report.stage = if has_failure(&report) { Stage::Failed } else { Stage::Proved };
    let options = export::Options { target: options.target, clight: options.clight.clone() };
    let draft = pipeline::draft(&analysis, &report.sources, &options).map_err(|reason| {
        let text = format!("cannot write the proof of {} in Coq: {reason}", report.path);
        report.stop(Stage::Unchecked, Message::error(text));
    });
    (report, Some(analysis), draft.ok())
}

fn has_failure(report: &FileReport) -> bool {
    report.verdicts.iter().any(|verdict| matches!(verdict.status, Status::Failed(_)))
        || report.messages.iter().any(|message| message.severity == Severity::Error)
}

pub fn status_of<'r>(
    kind: ItemKind,
    name: &str,
    report: &'r mut FileReport,
) -> Option<&'r mut Status> {
    let mut verdicts = report.verdicts.iter_mut();
    Some(&mut verdicts.find(|verdict| verdict.kind == kind && *verdict.name == *name)?.status)
}

/// Adds to the failure of an item the names of its goals that are open.
pub fn note_goals(item: &Item, is_open: impl Fn(&OpenGoal) -> bool, report: &mut FileReport) {
    let open = item.goals.iter().filter(|goal| is_open(goal)).map(|goal| {
        format!(
            "`{}` is an open goal, at line {}",
            goal.name,
            report.sources.line_and_column(goal.span).0
        )
    });
    let notes: Vec<String> = open.collect();
    if let Some(Status::Failed(failure)) = status_of(item.kind, &item.name, report) {
        failure.notes.extend(notes);
    }
}

/// A Coq file of the user's, as one of the report's sources.
pub struct OwnFile {
    pub id: FileId,
    pub declarations: Vec<Declaration>,
}

impl OwnFile {
    pub fn read(folder: &Folder, file: &str, report: &mut FileReport) -> Option<OwnFile> {
        let text = folder.own.get(file)?;
        let id = report.sources.add(folder.shown(file), text.clone());
        Some(OwnFile { id, declarations: own::declarations(text) })
    }

    pub fn span(&self, bytes: &Range<usize>) -> Span {
        Span { file: self.id, start: bytes.start as u32, end: bytes.end as u32 }
    }

    pub fn find(&self, name: &str) -> Option<&Declaration> {
        self.declarations.iter().rfind(|declaration| declaration.name == name)
    }
}

pub struct Study<'f> {
    pub folder: &'f Folder,
    pub unit: Unit,
    /// At the stage `Proved` if nothing is left but to ask Coq.
    pub report: FileReport,
    pub draft: Option<Draft>,
    /// By their paths from the root.
    pub modules: Vec<(String, CoqFile)>,
    /// By the stem of the item that each is for.
    pub own: BTreeMap<String, OwnFile>,
    pub headers: Vec<PathBuf>,
}

impl<'f> Study<'f> {
    pub fn new(folder: &'f Folder, unit: Unit, path: &Path, options: &Options) -> Study<'f> {
        let mut headers = vec![];
        let (report, analysis, draft) = drafted(path, options, &mut headers);
        let (modules, own) = Default::default();
        let mut study = Study { folder, unit, report, draft: None, modules, own, headers };
        let (Some(analysis), Some(draft)) = (analysis, draft) else { return study };
        study.refuse_commands(&analysis);
        draft.items.iter().filter(|item| !item.goals.is_empty()).for_each(|it| study.compare(it));
        study.notice_unused_files();
        study.report.stage = if has_failure(&study.report) { Stage::Failed } else { Stage::Proved };
        let modules = draft.modules(&study.unit.prefixes(), |item, goal| study.proves(item, goal));
        let modules =
            modules.into_iter().map(|(name, coq)| (study.unit.generated_file(&name), coq));
        study.modules = modules.collect();
        study.draft = Some(draft);
        study
    }

    pub fn proof_of(&self, item: &Item, goal: &OpenGoal) -> Option<&Declaration> {
        self.own.get(&item.stem())?.find(&goal.name)
    }

    pub fn proves(&self, item: &Item, goal: &OpenGoal) -> bool {
        self.proof_of(item, goal).is_some_and(|proof| !proof.is_assumed)
    }

    pub fn main_module(&self) -> String {
        format!("{}.{MAIN_MODULE}", self.unit.prefixes().generated)
    }

    pub fn theorems(&self) -> Vec<String> {
        let names = self.draft.iter().flat_map(Draft::theorems);
        names.map(|name| format!("{AUDITED}.{name}")).collect()
    }

    fn refuse_commands(&mut self, analysis: &Analysis) {
        for lemma in &analysis.module.lemmas {
            let Strategy::Coq(tactics) = &lemma.strategy else { continue };
            let status = status_of(ItemKind::Lemma, &lemma.name, &mut self.report);
            if let (Some(found), Some(status)) = (first_command(tactics), status) {
                let text = format!("the proof of lemma `{}` holds {found}", lemma.name);
                *status = Status::Failed(
                    Diagnostic::new(lemma.span, text).help("write only tactics").into(),
                );
            }
        }
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.report.messages.push(Message { severity: Severity::Warning, ..warning.into() });
    }

    /// Matches the goals of an item against the user's file for it.
    fn compare(&mut self, item: &Item) {
        let file = self.unit.own_file(&item.stem());
        if let Some(own) = OwnFile::read(self.folder, &file, &mut self.report) {
            own.declarations.iter().for_each(|it| self.review(item, it, own.span(&it.line)));
            self.own.insert(item.stem(), own);
        }
        let open = item.goals.iter().filter(|goal| !self.proves(item, goal));
        let open: Vec<&str> = open.map(|goal| goal.name.as_str()).collect();
        note_goals(item, |goal| open.contains(&goal.name.as_str()), &mut self.report);
        let advice = format!(
            "to prove goals by hand in {}, run `wand2coq goals {}`",
            self.folder.shown(&file),
            self.report.path
        );
        match status_of(item.kind, &item.name, &mut self.report) {
            Some(status) if open.is_empty() => *status = Status::LeftToCoq,
            Some(Status::Failed(failure)) => failure.notes.push(advice),
            _ => {}
        }
    }

    fn review(&mut self, item: &Item, declaration: &Declaration, span: Span) {
        let name = &declaration.name;
        let purpose = name
            .strip_prefix(&format!("{}_", item.name))
            .and_then(|rest| rest.split(['_', '\'']).next());
        match item.goals.iter().find(|goal| goal.name == *name) {
            Some(goal) if !declaration.states(&goal.statement) => {
                let text = format!("the goal `{name}` has changed, or is restated here");
                let now = format!("the goal is now:\n{}", goal.statement);
                self.warn(Diagnostic::new(span, text).note(now));
            }
            None if purpose.is_some_and(|purpose| PURPOSES.contains(&purpose)) => {
                let text = format!("the goal `{name}` has gone away");
                self.warn(
                    Diagnostic::new(span, text)
                        .help("delete it, or give a lemma that you still use another name"),
                );
            }
            _ => {}
        }
        if declaration.is_assumed {
            let text = format!("`{name}` is admitted or an axiom, not proved");
            self.report.messages.push(Diagnostic::new(span, text).into());
        }
    }

    /// A file that loads the context of an item was for its goals. Any other is a library.
    fn notice_unused_files(&mut self) {
        for (file, text) in &self.folder.own {
            let stem = self.unit.own_stem(file).filter(|stem| !self.own.contains_key(*stem));
            let Some(stem) = stem.filter(|stem| text.contains(&context_module(stem))) else {
                continue;
            };
            let Some(own) = OwnFile::read(self.folder, file, &mut self.report) else { continue };
            let names: Vec<_> =
                own.declarations.iter().map(|it| format!("`{}`", it.name)).collect();
            let span = own.span(&own.declarations.first().map_or(0..0, |first| first.line.clone()));
            let text =
                format!("the goals of `{stem}` have gone away: nothing uses {}", names.join(", "));
            self.warn(Diagnostic::new(span, text).help("delete the file, or keep it for later"));
        }
    }
}
