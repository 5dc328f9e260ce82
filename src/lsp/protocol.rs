//! Between the protocol's URIs, positions and diagnostics and our own.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{self, PathBuf};

use lsp_types::{self as lsp, Position, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

use crate::report::Severity;
use crate::source::{Diagnostic, FileId, Sources, Span};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub fn greeting() -> lsp::InitializeResult {
    let sync = lsp::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(lsp::TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let capabilities = lsp::ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(lsp::OneOf::Left(true)),
        document_symbol_provider: Some(lsp::OneOf::Left(true)),
        ..Default::default()
    };
    let (name, version) = ("wand2coq".into(), Some(env!("CARGO_PKG_VERSION").into()));
    lsp::InitializeResult { capabilities, server_info: Some(lsp::ServerInfo { name, version }) }
}

pub fn path(uri: &Uri) -> PathBuf {
    OsStr::from_bytes(&percent_decode_str(uri.path().as_str()).collect::<Vec<u8>>()).into()
}

/// The offset of a position, or of the end of its line or of the text if it lies beyond.
pub fn offset(text: &str, position: Position) -> usize {
    let lines = text.split_inclusive('\n').take(position.line as usize);
    let start: usize = lines.map(str::len).sum();
    let mut units = 0;
    let before = text[start..].chars().take_while(|character| {
        units += character.len_utf16();
        *character != '\n' && units <= position.character as usize
    });
    start + before.map(char::len_utf8).sum::<usize>()
}

/// Turns spans into the client's terms. It counts columns in UTF-16.
#[derive(Clone, Copy)]
pub struct Locator<'l> {
    pub uri: &'l Uri,
    pub sources: &'l Sources,
}

impl Locator<'_> {
    pub fn range(self, span: Span) -> lsp::Range {
        let text = &self.sources.file(span.file).text;
        let position = |offset: u32| {
            let before = text.get(..offset as usize).unwrap_or(text);
            let (line, _) = self.sources.line_and_column(Span { start: offset, ..span });
            let column = before.rsplit('\n').next().unwrap_or_default().encode_utf16().count();
            Position::new(line as u32 - 1, column as u32)
        };
        lsp::Range::new(position(span.start), position(span.end.max(span.start)))
    }

    /// None for the built-in headers, which an editor cannot open.
    pub fn location(self, span: Span) -> Option<lsp::Location> {
        let name = &self.sources.file(span.file).name;
        let uri = if span.file == FileId::default() {
            self.uri.clone()
        } else {
            let path = path::absolute(name).ok().filter(|_| !name.starts_with('<'))?;
            format!("file://{}", percent_encode(path.as_os_str().as_bytes(), ESCAPED))
                .parse()
                .ok()?
        };
        Some(lsp::Location::new(uri, self.range(span)))
    }

    pub fn diagnostic(self, severity: Severity, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let Diagnostic { mut span, mut message, mut labels, notes, help } = diagnostic.clone();
        if span.file != FileId::default() {
            let (name, (line, _)) =
                (&self.sources.file(span.file).name, self.sources.line_and_column(span));
            labels.insert(0, (span, message.clone()));
            (span, message) = (self.inclusion(name), format!("{name}:{line}: {message}"));
        }
        let help = help.map(|help| format!("help: {help}"));
        let lines: Vec<String> = [message].into_iter().chain(notes).chain(help).collect();
        let related = labels.into_iter().filter_map(|(span, message)| {
            Some(lsp::DiagnosticRelatedInformation { location: self.location(span)?, message })
        });
        lsp::Diagnostic {
            range: self.range(span),
            severity: Some(match severity {
                Severity::Error => lsp::DiagnosticSeverity::ERROR,
                Severity::Warning => lsp::DiagnosticSeverity::WARNING,
            }),
            source: Some("wand2coq".into()),
            message: lines.join("\n"),
            related_information: Some(related.collect()),
            ..Default::default()
        }
    }

    /// Where the document names a header, or else its start.
    fn inclusion(self, header: &str) -> Span {
        let name = header.rsplit('/').next().unwrap_or_default();
        let text = &self.sources.file(FileId::default()).text;
        let mut found = text.match_indices(name).map(|(start, _)| (start, start + name.len()));
        let (start, end) =
            found.find(|(_, end)| text[*end..].starts_with(['"', '>'])).unwrap_or_default();
        Span { file: FileId::default(), start: start as u32, end: end as u32 }
    }
}
