//! An open file, and what is kept from one version of it to the next.

use lsp_types::{self as lsp, Position, Uri};

use super::edit::Edit;
use super::index::Index;
use super::protocol::{Locator, offset};
use crate::clight::{Function, Implementation, Program};
use crate::logic::{Contract, Module};
use crate::report::Severity;
use crate::show::{self, Origin, Subject};
use crate::source::{FileId, Sources, Span};
use crate::verdict::{ItemKind, Status, Verdict};
use crate::{pipeline, prover};

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub needs_check: bool,
    text: String,
    /// The latest version that was well formed.
    proved: Option<Proved>,
    /// That of the latest version whose declarations could be read.
    index: Option<Index>,
}

struct Proved {
    sources: Sources,
    /// Where the braces of each function's body stand, by its index.
    bodies: Vec<Option<Span>>,
    verdicts: Vec<Verdict>,
}

/// As the front end reads it. No position changes.
fn with_plain_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

impl Document {
    pub fn new(uri: Uri, version: i32, text: &str) -> Document {
        let text = with_plain_line_ends(text.trim_start_matches('\u{FEFF}'));
        Document { uri, version, needs_check: true, text, proved: None, index: None }
    }

    pub fn change(&mut self, version: i32, changes: Vec<lsp::TextDocumentContentChangeEvent>) {
        for change in changes {
            let [start, end] = change.range.map_or([0, self.text.len()], |range| {
                [range.start, range.end].map(|position| offset(&self.text, position))
            });
            let text = with_plain_line_ends(change.text.trim_start_matches('\u{FEFF}'));
            self.text.replace_range(start..end.max(start), &text);
        }
        self.version = version;
        self.touch();
    }

    pub fn touch(&mut self) {
        self.needs_check = true;
    }

    /// Every error and warning.
    pub fn check(&mut self, origin: Origin) -> Vec<lsp::Diagnostic> {
        let mut sources = Sources::default();
        let (program, module) = match self.read(origin, &mut sources) {
            Ok(read) => read,
            Err(errors) => {
                self.keep_index(origin);
                let locator = Locator { uri: &self.uri, sources: &sources };
                return errors.iter().map(|it| locator.diagnostic(Severity::Error, it)).collect();
            }
        };
        let bodies: Vec<_> = program.functions.iter().map(|it| braces(&sources, it)).collect();
        let updated =
            self.proved.take().and_then(|old| old.update(&sources, &bodies, &program, &module));
        let verdicts = updated.unwrap_or_else(|| prover::prove(&program, &module).verdicts);
        let (locator, mut found) = (Locator { uri: &self.uri, sources: &sources }, vec![]);
        for verdict in &verdicts {
            if let Status::Failed(failure) = &verdict.status {
                found.push(locator.diagnostic(Severity::Error, failure));
            }
            found.extend(
                verdict.warnings.iter().map(|it| locator.diagnostic(Severity::Warning, it)),
            );
        }
        self.proved = Some(Proved { sources, bodies, verdicts });
        found
    }

    fn read(
        &self,
        origin: Origin,
        sources: &mut Sources,
    ) -> Result<(Program, Module), Vec<crate::source::Diagnostic>> {
        let read_header = &mut { origin.read_header };
        pipeline::read(origin.path, self.text.as_bytes(), origin.options, read_header, sources)
    }

    pub fn hover(&self, origin: Origin, position: Position) -> Option<lsp::Hover> {
        let mut sources = Sources::default();
        let (program, module) = self.read(origin, &mut sources).ok()?;
        let subject = Subject { origin, sources: &sources, program: &program, module: &module };
        let (value, span) = show::hover(subject, offset(&self.text, position) as u32)?;
        let markup = lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value };
        let range = Locator { uri: &self.uri, sources: &sources }.range(span);
        Some(lsp::Hover { contents: lsp::HoverContents::Markup(markup), range: Some(range) })
    }

    pub fn definitions(&mut self, origin: Origin, position: Position) -> Vec<lsp::Location> {
        self.keep_index(origin);
        let Some(index) = &self.index else { return vec![] };
        let locator = Locator { uri: &self.uri, sources: &index.sources };
        let found = index.definitions(offset(&self.text, position));
        found.into_iter().filter_map(|span| locator.location(span)).collect()
    }

    pub fn outline(&mut self, origin: Origin) -> Vec<lsp::DocumentSymbol> {
        self.keep_index(origin);
        let outline =
            |index: &Index| index.outline(Locator { uri: &self.uri, sources: &index.sources });
        self.index.as_ref().map_or(vec![], outline)
    }

    /// Indexes the text. While an open brace or comment hides the rest, an older version serves.
    fn keep_index(&mut self, origin: Origin) {
        let proved = self.proved.as_ref().map(|it| &*it.sources.file(FileId::default()).text);
        let older = || self.index.take().or_else(|| Index::of(origin, proved?));
        let carried = |index: Index| index.carried_to(&self.text);
        self.index = Index::of(origin, &self.text).or_else(|| { older }().map(carried));
    }
}

/// From the opening brace of a function's body to the closing one, if both are plain to see.
fn braces(sources: &Sources, function: &Function) -> Option<Span> {
    let Implementation::Body(body) = &function.implementation else { return None };
    let (head, close) = (function.span, body.closing_brace);
    let inside = sources.text(Span { start: head.end, ..close }).trim_start();
    let is_plain = [head.file, close.file] == [FileId::default(); 2]
        && inside.starts_with('{')
        && inside.ends_with('}')
        && !inside.contains('#');
    is_plain.then(|| Span { start: close.end - inside.len() as u32, ..close })
}

impl Proved {
    /// The verdicts for a new version in which at most the inside of one body has changed. No other
    /// proof depends on that, so only one function is proved again.
    fn update(
        mut self,
        sources: &Sources,
        bodies: &[Option<Span>],
        program: &Program,
        module: &Module,
    ) -> Option<Vec<Verdict>> {
        let [old, new] = [&self.sources, sources]
            .map(|sources| sources.files().map(|(_, file)| &*file.text).collect::<Vec<&str>>());
        if old == new {
            return Some(self.verdicts);
        }
        if old[1..] != new[1..] || new.iter().any(|text| text.contains("__LINE__")) {
            return None;
        }
        let edit = Edit::between(old[0], new[0]);
        let holds_edit =
            |body: &Span| (body.start as usize) < edit.start && edit.old_end < body.end as usize;
        let function = self.bodies.iter().position(|body| body.as_ref().is_some_and(holds_edit))?;
        let moved = self.bodies.iter().map(|body| body.map(|span| edit.moved(span)));
        if !moved.eq(bodies.iter().copied()) {
            return None;
        }
        for verdict in &mut self.verdicts {
            if let Status::Failed(failure) = &mut verdict.status {
                edit.move_diagnostic(failure);
            }
            verdict.warnings.iter_mut().for_each(|warning| edit.move_diagnostic(warning));
        }
        let is_own =
            |contract: &&Contract| contract.function == function && contract.name.is_none();
        let contract = module.contracts.iter().find(is_own)?;
        let (verdict, _) = prover::trace(program, module, &[contract], false).pop()?;
        let is_old =
            |old: &&mut Verdict| old.kind == ItemKind::Function && old.name == verdict.name;
        let old = self.verdicts.iter_mut().find(is_old)?;
        *old = verdict;
        Some(self.verdicts)
    }
}
