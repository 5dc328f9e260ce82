//! A language server. It answers in order, and proves a file again once no message is waiting.

mod document;
mod edit;
mod index;
mod protocol;
mod symbols;
mod verdicts;

use std::collections::BTreeMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::{self as lsp, Uri};
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value, json};

use crate::show::Origin;
use crate::syntax;
use document::{Document, Due};

/// A full search holds up every message, so it waits until the typing has paused this long.
const PAUSE: Duration = Duration::from_millis(250);

type Answer = Result<Value, (ErrorCode, String)>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

struct Server<'s> {
    options: &'s syntax::Options,
    read_header: fn(&Path) -> Option<Vec<u8>>,
    phase: Phase,
    /// By their URIs.
    documents: BTreeMap<String, Document>,
}

/// Serves standard input and output. Tells whether the client shut it down before leaving.
pub fn serve(
    options: &syntax::Options,
    read_header: fn(&Path) -> Option<Vec<u8>>,
) -> io::Result<bool> {
    let documents = BTreeMap::new();
    let mut server = Server { options, read_header, phase: Phase::Starting, documents };
    let inbox = listen()?;
    loop {
        let (wait, uri) = server.next_work();
        let received = match (inbox.recv_timeout(wait), uri) {
            (Ok(received), _) => received,
            (Err(RecvTimeoutError::Timeout), Some(uri)) => {
                server.check(&uri)?;
                continue;
            }
            (Err(_), _) => Ok(None),
        };
        match received? {
            Some(Message::Request(request)) => send(server.respond(request))?,
            Some(Message::Notification(news)) if news.method != "exit" => server.take_note(news)?,
            Some(Message::Response(_)) => {}
            _ => return Ok(server.phase == Phase::ShutDown),
        }
    }
}

/// The messages as they arrive, so that those sent during a proof can be taken all at once.
fn listen() -> io::Result<Receiver<io::Result<Option<Message>>>> {
    let (sender, inbox) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        loop {
            let received = Message::read(&mut io::stdin().lock());
            let is_last = !matches!(received, Ok(Some(_)));
            if sender.send(received).is_err() || is_last {
                break;
            }
        }
    })?;
    Ok(inbox)
}

fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

fn publish(uri: Uri, version: Option<i32>, diagnostics: Vec<lsp::Diagnostic>) -> io::Result<()> {
    let params = lsp::PublishDiagnosticsParams { uri, diagnostics, version };
    send(Notification::new("textDocument/publishDiagnostics".into(), params))
}

/// A bug in one pass should not end the user's session.
fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|_| "internal error in wand2coq".into())
}

fn parameters<P: DeserializeOwned>(params: Value) -> Result<P, (ErrorCode, String)> {
    from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

impl Server<'_> {
    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let answer = guarded(|| self.answer(&method, params));
        match answer.unwrap_or_else(|text| Err((ErrorCode::InternalError, text))) {
            Ok(result) => Response::new_ok(id, result),
            Err((code, text)) => Response::new_err(id, code as i32, text),
        }
    }

    fn answer(&mut self, method: &str, params: Value) -> Answer {
        match (self.phase, method) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Running;
                Ok(json!(protocol::greeting()))
            }
            (Phase::Starting, _) => {
                Err((ErrorCode::ServerNotInitialized, "send `initialize` first".into()))
            }
            (Phase::ShutDown, _) | (_, "initialize") => {
                Err((ErrorCode::InvalidRequest, format!("it is too late for `{method}`")))
            }
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.documents.clear();
                Ok(Value::Null)
            }
            (_, "textDocument/hover") => {
                let at: lsp::TextDocumentPositionParams = parameters(params)?;
                Ok(json!(self.with(&at.text_document.uri, |it, how| it.hover(how, at.position))))
            }
            (_, "textDocument/definition") => {
                let at: lsp::TextDocumentPositionParams = parameters(params)?;
                let uri = &at.text_document.uri;
                Ok(json!(self.with(uri, |it, how| it.definitions(how, at.position))))
            }
            (_, "textDocument/documentSymbol") => {
                let of: lsp::DocumentSymbolParams = parameters(params)?;
                Ok(json!(self.with(&of.text_document.uri, Document::outline)))
            }
            _ => Err((ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
        }
    }

    /// Runs `work` on an open document, with the way to read it.
    fn with<T>(&mut self, uri: &Uri, work: impl FnOnce(&mut Document, Origin) -> T) -> Option<T> {
        let path = protocol::path(uri);
        let origin = Origin { path: &path, options: self.options, read_header: self.read_header };
        Some(work(self.documents.get_mut(uri.as_str())?, origin))
    }

    /// A notification has no reply, so one that makes no sense is dropped.
    fn take_note(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        match &*method {
            _ if self.phase != Phase::Running => {}
            "textDocument/didOpen" => {
                if let Ok(lsp::DidOpenTextDocumentParams { text_document }) = from_value(params) {
                    let lsp::TextDocumentItem { uri, version, text, .. } = text_document;
                    self.documents.insert(uri.as_str().into(), Document::new(uri, version, &text));
                }
            }
            "textDocument/didChange" => {
                if let Ok(change) = from_value::<lsp::DidChangeTextDocumentParams>(params) {
                    let lsp::VersionedTextDocumentIdentifier { uri, version } =
                        change.text_document;
                    self.with(&uri, |document, _| document.change(version, change.content_changes));
                }
            }
            "textDocument/didClose" => {
                if let Ok(lsp::DidCloseTextDocumentParams { text_document }) = from_value(params) {
                    self.documents.remove(text_document.uri.as_str());
                    publish(text_document.uri, None, vec![])?;
                }
            }
            // What was written may be a header of any open file.
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.documents.values_mut().for_each(Document::touch);
            }
            _ => {}
        }
        Ok(())
    }

    /// The document to check if no message comes within the time.
    fn next_work(&self) -> (Duration, Option<Uri>) {
        let waiting = |(wait, due): (Duration, Due)| {
            let document = self.documents.values().find(|document| document.due == due)?;
            Some((wait, Some(document.uri.clone())))
        };
        let work = [(Duration::ZERO, Due::Check), (PAUSE, Due::FullSearch)];
        work.into_iter().find_map(waiting).unwrap_or((Duration::MAX, None))
    }

    /// Publishes a document's errors, unless a full search has only confirmed them.
    fn check(&mut self, uri: &Uri) -> io::Result<()> {
        let check = |document: &mut Document, origin: Origin| {
            let due = std::mem::replace(&mut document.due, Due::Nothing);
            let crashed = |text| vec![lsp::Diagnostic::new_simple(lsp::Range::default(), text)];
            let found = guarded(|| document.check(origin)).unwrap_or_else(crashed);
            if due == Due::FullSearch && found == document.published {
                return Ok(());
            }
            document.published.clone_from(&found);
            publish(uri.clone(), Some(document.version), found)
        };
        self.with(uri, check).unwrap_or(Ok(()))
    }
}
