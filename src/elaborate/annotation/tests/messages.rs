//! The errors of bad annotations, against their snapshot in messages.txt.
//!
//! There a case is a run of lines that follow the prelude, and then its errors, marked by `>`.
//! `WAND2COQ_BLESS=1 cargo test messages` rewrites the errors.

use super::{PRELUDE, run};

const SNAPSHOT: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/src/elaborate/annotation/tests/messages.txt");

fn with_its_errors(case: &str) -> String {
    let input: String =
        case.lines().filter(|line| !line.starts_with('>')).flat_map(|line| [line, "\n"]).collect();
    let run = run(&format!("{PRELUDE}{input}"));
    let errors = run.outcome.err().unwrap_or_else(|| panic!("this is accepted:\n{input}"));
    let mut text = input;
    for error in errors {
        let line = run.sources.line_and_column(error.span).0 - PRELUDE.lines().count();
        let at = run.sources.text(error.span).lines().next().unwrap_or("");
        text += &format!("> {line}, at `{at}`: {}\n", error.message);
        let labels = error.labels.iter().map(|(_, label)| ("label", label));
        let notes = error.notes.iter().map(|note| ("note", note));
        for (kind, remark) in
            labels.chain(notes).chain(error.help.iter().map(|help| ("help", help)))
        {
            text += &format!(">   {kind}: {remark}\n");
        }
    }
    text
}

#[test]
fn messages_are_as_recorded() {
    let recorded = std::fs::read_to_string(SNAPSHOT).unwrap();
    let found: Vec<String> = recorded.split("\n\n").map(with_its_errors).collect();
    if std::env::var_os("WAND2COQ_BLESS").is_some() {
        return std::fs::write(SNAPSHOT, found.join("\n")).unwrap();
    }
    for (found, recorded) in found.iter().zip(recorded.split("\n\n")) {
        assert!(
            found.trim_end() == recorded.trim_end(),
            "recorded:\n{recorded}\n\nfound:\n{found}"
        );
    }
}
