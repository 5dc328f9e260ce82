//! Taking one file through the prover and then through Coq, and saying what Coq made of it.

use std::path::Path;
use std::sync::OnceLock;

use super::arguments::Options;
use super::console::Console;
use super::prove;
use crate::coq::{self, Finding, Library, Proof, Rechecked};
use crate::export::CoqFile;
use crate::logic::{Module, Strategy};
use crate::report::{Exit, FileReport, Message, Stage};
use crate::source::{Diagnostic, Name, Span};
use crate::target::Target;
use crate::verdict::{ItemKind, Status};

pub struct Verifier<'a> {
    options: &'a Options,
    console: &'a Console,
    recheck: bool,
    /// Prepared when the first file needs it. `None` if that failed, which has been reported.
    library: OnceLock<Option<Library>>,
}

/// A lemma proved `by coq`. The prover never vouched for it, so a failure there is the user's.
struct OwnProof {
    name: Name,
    span: Span,
    tactics: String,
}

impl<'a> Verifier<'a> {
    pub fn new(options: &'a Options, console: &'a Console, recheck: bool) -> Verifier<'a> {
        Verifier { options, console, recheck, library: OnceLock::new() }
    }

    pub fn verify(&self, path: &Path) -> FileReport {
        if let Some(report) =
            super::project::verify(path, self.options, || self.library(), self.recheck)
        {
            return report;
        }
        let (mut report, exported) = prove::prove(path, self.options, |analysis, report| {
            Some((prove::export(analysis, self.options, report)?, own_proofs(&analysis.module)))
        });
        if let Some((file, own)) = exported {
            own.iter().for_each(|proof| proof.refuse_commands(&mut report));
            if report.stage == Stage::Proved {
                self.ask_coq(path, &file, &own, &mut report);
            }
        }
        report
    }

    fn library(&self) -> Option<&Library> {
        let complain = |error: coq::Error| self.console.fail(Exit::Trouble, error.into());
        let prepare = || super::library(self.options, self.console).map_err(complain).ok();
        self.library.get_or_init(prepare).as_ref()
    }

    fn ask_coq(&self, source: &Path, file: &CoqFile, own: &[OwnProof], report: &mut FileReport) {
        report.stage = Stage::Unchecked;
        let Some(library) = self.library() else { return };
        let clight = self.options.clight.as_deref();
        let proof = Proof { source, text: &file.text, theorems: &file.theorems, clight };
        match coq::recheck(library, &proof, !self.recheck) {
            Ok(Rechecked::Verified { axioms, from_cache }) => {
                report.stage = Stage::Verified { axioms, from_cache };
                own.iter().for_each(|proof| proof.settle(Status::Proved, report));
            }
            Ok(Rechecked::Refused { finding, kept }) => {
                Refusal { options: self.options, file, own, kept: &kept }.explain(finding, report);
            }
            Err(error) => report.messages.push(error.into()),
        }
    }
}

fn own_proofs(module: &Module) -> Vec<OwnProof> {
    let own = module.lemmas.iter().filter_map(|lemma| match &lemma.strategy {
        Strategy::Coq(tactics) => {
            Some(OwnProof { name: lemma.name.clone(), span: lemma.span, tactics: tactics.clone() })
        }
        Strategy::Search { .. } => None,
    });
    own.collect()
}

impl OwnProof {
    fn refuse_commands(&self, report: &mut FileReport) {
        if let Some(found) = coq::first_command(&self.tactics) {
            let text = format!("the proof of lemma `{}` holds {found}", self.name);
            let failure = Diagnostic::new(self.span, text)
                .note("a command could admit the lemma, restate it or turn off a check of Coq's")
                .help("write only tactics; one whose name starts with a capital needs parentheses");
            self.fail(failure, report);
        }
    }

    fn fail(&self, failure: Diagnostic, report: &mut FileReport) {
        report.stage = Stage::Failed;
        self.settle(Status::Failed(Box::new(failure)), report);
    }

    fn settle(&self, status: Status, report: &mut FileReport) {
        let mut lemmas = report.verdicts.iter_mut().filter(|v| v.kind == ItemKind::Lemma);
        if let Some(verdict) = lemmas.find(|verdict| verdict.name == self.name) {
            verdict.status = status;
        }
    }

    fn overlaps(&self, span: Span) -> bool {
        span.file == self.span.file && span.start < self.span.end && self.span.start < span.end
    }
}

/// A generated file that Coq did not pass.
struct Refusal<'a> {
    options: &'a Options,
    file: &'a CoqFile,
    own: &'a [OwnProof],
    kept: &'a Path,
}

impl Refusal<'_> {
    fn explain(&self, finding: Finding, report: &mut FileReport) {
        match finding {
            Finding::Rejected { line, output } => self.rejected(line, output, report),
            Finding::TimedOut { line, error } => {
                let span = self.origin(line).or(Some(Span::default()));
                let notes = vec![self.where_kept(Some(line))];
                report.stop(Stage::Unchecked, Message { span, notes, ..error.into() });
            }
            Finding::Unsound(blamed) => self.unsound(&blamed, report),
        }
    }

    fn rejected(&self, line: Option<usize>, output: String, report: &mut FileReport) {
        let span = line.and_then(|line| self.origin(line)).unwrap_or_default();
        let headline = output.split_whitespace().collect::<Vec<_>>().join(" ");
        let rejection = |subject: &str| {
            let brief = Diagnostic::new(span, format!("Coq rejected {subject}: {headline}"));
            let full = Diagnostic::new(span, format!("Coq rejected {subject}")).note(&output);
            (if headline.len() <= 80 { brief } else { full }).note(self.where_kept(line))
        };
        if let Some(proof) = self.own.iter().find(|proof| proof.overlaps(span)) {
            return proof.fail(rejection(&format!("the proof of lemma `{}`", proof.name)), report);
        }
        let cause = match &self.options.clight {
            Some(module) => format!(
                "check that `{module}` is the output of `clightgen -normalize` for this very file, \
                 and lies beside it or on Coq's load path"
            ),
            None => "the prover accepted this proof, so the fault is wand2coq's".to_owned(),
        };
        report.stop(Stage::Rejected, rejection("the generated proof").help(cause).into());
    }

    /// Theorems that use an unsound lemma of the user's are unsound too, and need no message.
    fn unsound(&self, blamed: &[(String, Vec<String>)], report: &mut FileReport) {
        let describe = |span, theorem: &str, assumptions: &[String]| {
            let text = format!(
                "the audit refuses `{theorem}`, which rests on: {}",
                assumptions.join("; ")
            );
            Diagnostic::new(span, text).note(self.where_kept(None))
        };
        for (theorem, assumptions) in blamed {
            if let Some(proof) = self.own.iter().find(|proof| *proof.name == **theorem) {
                proof.fail(describe(proof.span, theorem, assumptions), report);
            }
        }
        if report.stage != Stage::Failed {
            report.stage = Stage::Rejected;
            for (theorem, assumptions) in blamed {
                let name = theorem.strip_prefix("body_").unwrap_or(theorem);
                let verdict = report.verdicts.iter().find(|verdict| *verdict.name == *name);
                let span = verdict.map(|verdict| verdict.span).unwrap_or_default();
                report.messages.push(describe(span, theorem, assumptions).into());
            }
        }
    }

    /// The source text that a line of the Coq file came from.
    fn origin(&self, line: usize) -> Option<Span> {
        let earlier = self.file.origins.iter().filter(|(first, _)| *first <= line);
        earlier.max_by_key(|(first, _)| *first).map(|(_, span)| *span)
    }

    fn where_kept(&self, line: Option<usize>) -> String {
        let line = line.map(|line| format!(", at line {line}")).unwrap_or_default();
        let target = if self.options.target == Target::Vst { " --target vst" } else { "" };
        let kept = self.kept.display();
        format!("see {kept}{line}\n`wand2coq coq-flags{target}` prints the flags to load it with")
    }
}
