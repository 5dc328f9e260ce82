//! An open file, and what is kept from one version of it to the next.

use lsp_types::{self as lsp, Position, Uri};

use super::index::Index;
use super::protocol::{Locator, offset};
use super::verdicts::Verdicts;
use crate::clight::Program;
use crate::logic::Module;
use crate::pipeline;
use crate::report::Severity;
use crate::show::{self, Origin, Subject};
use crate::source::{FileId, Sources};
use crate::verdict::Status;

/// What a document waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Due {
    Nothing,
    Check,
    /// Its errors come from a first look.
    FullSearch,
}

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub due: Due,
    /// What the editor was last sent.
    pub published: Vec<lsp::Diagnostic>,
    text: String,
    /// Those of the latest version that was well formed.
    verdicts: Option<Verdicts>,
    /// That of the latest version whose declarations could be read.
    index: Option<Index>,
}

/// As the front end reads it. No position changes.
fn with_plain_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

impl Document {
    pub fn new(uri: Uri, version: i32, text: &str) -> Document {
        let text = with_plain_line_ends(text.trim_start_matches('\u{FEFF}'));
        let (published, verdicts, index) = Default::default();
        Document { uri, version, due: Due::Check, published, text, verdicts, index }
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
        self.due = Due::Check;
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
        let old = self.verdicts.take();
        let verdicts = self.verdicts.insert(Verdicts::of(sources, &program, &module, old));
        if !verdicts.are_settled() {
            self.due = Due::FullSearch;
        }
        let (locator, mut found) = (Locator { uri: &self.uri, sources: &verdicts.sources }, vec![]);
        for verdict in &verdicts.all {
            if let Status::Failed(failure) = &verdict.status {
                found.push(locator.diagnostic(Severity::Error, failure));
            }
            found.extend(
                verdict.warnings.iter().map(|it| locator.diagnostic(Severity::Warning, it)),
            );
        }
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
        let proved = self.verdicts.as_ref().map(|it| &*it.sources.file(FileId::default()).text);
        let older = || self.index.take().or_else(|| Index::of(origin, proved?));
        let carried = |index: Index| index.carried_to(&self.text);
        self.index = Index::of(origin, &self.text).or_else(|| { older }().map(carried));
    }
}
