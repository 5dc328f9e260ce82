//! The messages for programs that fail, each kept in a `.stderr` file beside its input.
//! `WAND2COQ_BLESS=1` writes those files anew.

use std::path::{Path, PathBuf};
use std::{env, fs};

use libtest_mimic::Trial;
use serde_json::Value;
use similar::TextDiff;

use crate::support::{Sandbox, edited, files_in, repository, stderr, stdout, stem, trial};

pub fn trials() -> Vec<Trial> {
    let mut trials = trials![the_advised_fixes_work, a_guess_has_no_idle_wand];
    let inputs = files_in("tests/errors", "wand");
    assert!(!inputs.is_empty(), "tests/errors/ is missing");
    for path in inputs {
        trials
            .push(trial(format!("errors::{}", stem(&path)), &[], move || matches_snapshot(&path)));
    }
    // The snapshot of a case is optional, since its first job is to fail at the right line.
    for folder in ["refuse", "reject"] {
        let is_kept = |path: &PathBuf| is_blessing() || path.with_extension("stderr").exists();
        for path in files_in(&format!("tests/cases/{folder}"), "wand").into_iter().filter(is_kept) {
            let name = format!("errors::{folder}::{}", stem(&path));
            trials.push(trial(name, &[], move || matches_snapshot(&path)));
        }
    }
    trials
}

fn is_blessing() -> bool {
    env::var_os("WAND2COQ_BLESS").is_some()
}

fn check(path: &Path, format: &str) -> assert_cmd::assert::Assert {
    let mut command = Sandbox::new().wand2coq(&["check", "--format", format]);
    command.current_dir(path.parent().unwrap()).arg(path.file_name().unwrap()).assert()
}

fn matches_snapshot(path: &Path) {
    let (found, snapshot) = (stderr(&check(path, "human")), path.with_extension("stderr"));
    if is_blessing() {
        fs::write(&snapshot, &found).unwrap();
    }
    let kept = fs::read_to_string(&snapshot).unwrap_or_default();
    let diff = TextDiff::from_lines(&kept, &found).unified_diff().to_string();
    assert!(kept == found, "{} differs; WAND2COQ_BLESS=1 accepts:\n{diff}", snapshot.display());
    json_carries_the_same(&serde_json::from_str(&stdout(&check(path, "json"))).unwrap(), &found);
}

fn json_carries_the_same(document: &Value, human: &str) {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let mut lines = vec![];
    for message in document["files"][0]["messages"].as_array().unwrap() {
        let at = &message["location"];
        lines.push(format!("{}: {}", text(&message["severity"]), text(&message["message"])));
        lines.push(format!("--> {}:{}:{}", text(&at["file"]), at["line"], at["column"]));
        let notes = message["notes"].as_array().unwrap().iter();
        lines.extend(notes.map(|note| format!("= note: {}", text(note))));
        lines.extend(message["help"].as_str().map(|help| format!("= help: {help}")));
        for label in message["labels"].as_array().unwrap() {
            assert!(human.contains(&text(&label["text"])));
        }
    }
    let starts = ["error: ", "warning: ", "--> ", "= "];
    let told =
        human.lines().map(str::trim).filter(|line| starts.iter().any(|it| line.starts_with(it)));
    assert!(!lines.is_empty());
    assert_eq!(told.collect::<Vec<_>>(), lines);
}

fn the_advised_fixes_work() {
    // The input, the function, what the advice quotes, and an edit that puts that for `#`.
    let fixes = [
        (
            "missing_wand",
            "walk",
            "** (list_rep(rest, p) -* list_rep(l, old(p)))",
            "rest, p);",
            "rest, p) #;",
        ),
        (
            "missing_wand",
            "has_zero",
            "** (list_rep(rest, cursor) -* list_rep(l, old(first)))",
            "rest, cursor);",
            "rest, cursor) #;",
        ),
        (
            "missing_token",
            "dispose",
            "malloc_token(p)",
            "//@ requires p.first",
            "//@ requires # ** p.first",
        ),
        (
            "missing_token",
            "create",
            "malloc_token(result)",
            "ensures result.first",
            "ensures # ** result.first",
        ),
        ("block_size", "size_of_a_pointer", "sizeof *p", "malloc(sizeof p)", "malloc(#)"),
        ("block_size", "count_for_bytes", "n * sizeof *a", "malloc(n)", "malloc(#)"),
    ];
    let read =
        |name: &str| fs::read_to_string(repository(&format!("tests/errors/{name}"))).unwrap();
    let sandbox = Sandbox::with("list.h", &read("list.h"));
    for (input, function, advice, from, to) in fixes {
        assert!(read(&format!("{input}.stderr")).contains(&format!("`{advice}`")), "{advice}");
        let mended = edited(&read(&format!("{input}.wand")), from, &to.replace('#', advice));
        sandbox.write("mended.wand", &mended);
        let verdicts = stdout(&sandbox.run(&["check", "mended.wand"]));
        assert!(verdicts.contains(&format!("proved  {function}\n")), "{function}: {verdicts}");
    }
}

fn a_guess_has_no_idle_wand() {
    let program = "#include \"list.h\"\n//@ with l: list<Z>; requires list_rep(l, p);\n\
        void dispose(struct node *p)\n{\n  while (p != NULL) {\n    struct node *next = p->tail;\n\
        free(p);\n    p = next;\n  }\n}\n";
    let sandbox = Sandbox::with("list.h", include_str!("../errors/list.h"));
    sandbox.write("dispose.wand", program);
    let verdicts = stdout(&sandbox.run(&["verify", "dispose.wand"]).success());
    assert!(verdicts.contains("invariant EX l', list_rep(l', p);"), "{verdicts}");
}
