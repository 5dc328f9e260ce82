//! Tests of the whole front end, from bytes to Clight.

mod annotations;
mod clightgen;
mod files;
mod fuzz;
mod generate;
mod refusals;

use std::path::{Path, PathBuf};

use super::lower_file;
use crate::clight::{Implementation, Program};
use crate::export::clight::function_definition;
use crate::source::{Diagnostic, Sources};
use crate::syntax::Options;

struct Lowered {
    result: Result<Program, Vec<Diagnostic>>,
    sources: Sources,
}

impl Lowered {
    /// The first error, as `file:line: message`, and its help.
    fn error(&self) -> String {
        let Err(errors) = &self.result else { return "no error".into() };
        let Diagnostic { span, message, help, .. } = &errors[0];
        let (file, line) =
            (&self.sources.file(span.file).name, self.sources.line_and_column(*span).0);
        format!("{file}:{line}: {message}; {}", help.as_deref().unwrap_or(""))
    }

    fn program(&self) -> &Program {
        self.result.as_ref().unwrap_or_else(|_| panic!("{}", self.error()))
    }

    /// The Coq text of the functions, with clightgen's names.
    fn coq(&self) -> String {
        let definitions = self.program().functions.iter().filter_map(|function| {
            let Implementation::Body(body) = &function.implementation else { return None };
            let name = format!("f_{}", function.name);
            Some(function_definition(&name, &function.signature, body, &identifier) + "\n")
        });
        definitions.collect()
    }
}

fn identifier(name: &str) -> String {
    format!("_{name}")
}

fn lower_with(bytes: &[u8], options: &Options, headers: &[(&str, &str)]) -> Lowered {
    let mut read = |path: &Path| {
        let header = headers.iter().find(|(name, _)| Path::new(name) == path);
        header.map(|(_, text)| text.as_bytes().to_vec())
    };
    let mut sources = Sources::default();
    let result = lower_file(Path::new("main.c"), bytes, options, &mut read, &mut sources);
    Lowered { result, sources }
}

fn lower(text: &str) -> Lowered {
    lower_with(text.as_bytes(), &Options::default(), &[])
}

/// Gives a contract to each function whose head and `{` stand on one line from its start.
fn under_contract(text: &str) -> String {
    let line = |line: &str| {
        let is_head = line.starts_with(|first: char| first.is_ascii_lowercase() || first == '_')
            && line.contains(") {");
        format!("{}{line}\n", if is_head { "/*@ ensures true; @*/ " } else { "" })
    };
    text.lines().map(line).collect()
}

/// The examples, and the programs in tests/lowering with contracts added.
fn corpus() -> Vec<(PathBuf, String)> {
    let mut files = Vec::new();
    for (folder, extension) in [("examples", "wand"), ("tests/lowering", "c")] {
        let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().unwrap();
        for path in entries.map(|entry| entry.unwrap().path()) {
            if path.extension().is_some_and(|found| found == extension) {
                let text = std::fs::read_to_string(&path).unwrap();
                files.push((path, if extension == "c" { under_contract(&text) } else { text }));
            }
        }
    }
    // Other tests cover the user's own headers.
    files.retain(|(_, text)| !text.contains("#include \""));
    files.sort();
    files
}

/// The stack that the commands give the front end.
fn with_large_stack(test: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(256 << 20).spawn(test).unwrap();
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
}

/// How many seeded cases to run. `WAND2COQ_FUZZ_FACTOR` multiplies them for a long run.
fn rounds(quick: u64) -> u64 {
    quick * std::env::var("WAND2COQ_FUZZ_FACTOR").map_or(1, |factor| factor.parse().unwrap())
}

#[test]
fn the_coq_text_of_the_corpus_fits_in_100_columns() {
    for (path, text) in corpus() {
        let coq = lower(&text).coq();
        assert_eq!(coq.lines().find(|line| line.len() > 100), None, "{}", path.display());
    }
}
