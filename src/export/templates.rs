//! The layout of a Coq file, and the way back from its lines to the source.

use std::sync::LazyLock;

use handlebars::Handlebars;
use serde::Serialize;

use super::sentences::Script;
use super::syntax::{Expr, Tactic, WIDTH};
use crate::source::{FileId, Name, Span};

static FILES: include_dir::Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR/templates/coq");

static TEMPLATES: LazyLock<Result<Handlebars, String>> = LazyLock::new(|| {
    let mut templates = Handlebars::new();
    templates.set_strict_mode(true);
    templates.register_escape_fn(handlebars::no_escape);
    for file in FILES.files() {
        let name = file.path().file_stem().unwrap_or_default().to_string_lossy();
        let text = file.contents_utf8().unwrap_or_default();
        templates.register_template_string(&name, text).map_err(|error| error.to_string())?;
    }
    Ok(templates)
});

/// Fills templates/coq/`name`.hbs.
pub fn render(name: &str, data: &impl Serialize) -> Result<String, String> {
    let templates = TEMPLATES.as_ref().map_err(String::clone)?;
    templates.render(name, data).map_err(|error| error.to_string())
}

/// Starts a line that `finish` takes out again. The user's own tactics are indented, so none of
/// their lines can start so.
const ORIGIN: char = '\u{1}';

/// `text`, marked as stemming from `span`.
pub fn from_source(span: Span, text: &str) -> String {
    format!("{ORIGIN}{} {} {}\n{text}", span.file.0, span.start, span.end)
}

fn origin(line: &str) -> Option<Span> {
    let mut numbers = line.strip_prefix(ORIGIN)?.split(' ').map(|number| number.parse().ok());
    Some(Span { file: FileId(numbers.next()??), start: numbers.next()??, end: numbers.next()?? })
}

/// The text without marks or doubled blank lines, and the lines at which the marks stood.
pub fn finish(marked: &str) -> (String, Vec<(usize, Span)>) {
    let (mut text, mut origins, mut count) = (String::new(), vec![], 0);
    for line in marked.trim_end().lines() {
        if let Some(span) = origin(line) {
            origins.pop_if(|(first, _)| *first == count + 1);
            origins.push((count + 1, span));
        } else if !(line.is_empty() && text.ends_with("\n\n")) {
            text.extend([line, "\n"]);
            count += 1;
        }
    }
    (text, origins)
}

/// What templates/coq/theorem.hbs shows.
#[derive(Serialize)]
pub struct Theorem {
    pub name: String,
    pub statement: String,
    proof: String,
}

impl Theorem {
    pub fn new(name: &Name, statement: Expr, proof: &Script, span: Span) -> Theorem {
        let statement = Tactic::new("Lemma").word(name).word(":").open_term(statement);
        let statement = from_source(span, &statement.sentence(WIDTH));
        Theorem { name: name.to_string(), statement, proof: marked_proof(proof, span) }
    }
}

/// What follows the last line, `Qed`, belongs to the whole.
fn marked_proof(proof: &Script, whole: Span) -> String {
    let rendered = proof.render();
    let mut origins = rendered.origins.into_iter().peekable();
    let mut text = String::new();
    for (index, line) in rendered.text.lines().enumerate() {
        while let Some((_, span)) = origins.next_if(|(first, _)| *first <= index) {
            text += &from_source(span, "");
        }
        text.extend([line, "\n"]);
    }
    text + from_source(whole, "").trim_end()
}

/// `text` with each line but the first moved right, for a place `columns` from the margin.
pub fn indented(text: &str, columns: usize) -> String {
    text.replace('\n', &format!("\n{}", " ".repeat(columns)))
}

/// `Definition name : ty := body.`
pub fn definition(name: &str, ty: &str, body: Expr) -> String {
    Tactic::new("Definition").words([name, ":", ty, ":="]).open_term(body).sentence(WIDTH)
}
