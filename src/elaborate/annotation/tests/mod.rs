//! Tests that start from C text, as a user's file does.

mod fuzz;
mod limits;
mod meaning;
mod messages;
mod round_trip;

use std::path::Path;

use crate::clight::Program;
use crate::logic::Module;
use crate::source::{Diagnostic, Sources};

/// Declarations for the tests that need not bring their own.
const PRELUDE: &str = include_str!("prelude.wand");

struct Run {
    sources: Sources,
    outcome: Result<(Program, Module), Vec<Diagnostic>>,
}

fn run(text: &str) -> Run {
    let mut sources = Sources::default();
    let (path, options) = (Path::new("test.wand"), Default::default());
    let lower = crate::elaborate::c::lower_file;
    let outcome = lower(path, text.as_bytes(), &options, &mut |_| None, &mut sources)
        .and_then(|program| super::elaborate(&program).map(|module| (program, module)));
    Run { sources, outcome }
}

fn accepted(text: &str) -> (Program, Module) {
    let Run { sources, outcome } = run(text);
    outcome.unwrap_or_else(|errors| {
        let (line, _) = sources.line_and_column(errors[0].span);
        let (line, part) = (text.lines().nth(line - 1).unwrap_or(""), sources.text(errors[0].span));
        panic!("at `{part}`: {}\n{line}", errors[0].message)
    })
}

/// Runs `test` with as much stack as the command line gives the passes.
fn on_deep_stack(test: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(256 << 20).spawn(test);
    thread.unwrap().join().unwrap();
}

fn examples() -> Vec<String> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "wand"));
    paths.sort();
    let texts = paths.iter().map(|path| std::fs::read_to_string(path).unwrap());
    texts.filter(|text| !text.contains("#include \"")).collect()
}
