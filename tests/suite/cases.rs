//! The programs under examples/ and tests/cases/, each of which gets the verdict of its folder.

use std::fs;
use std::path::{Path, PathBuf};

use libtest_mimic::Trial;
use predicates::str::contains;

use crate::support::{
    Need, Sandbox, TARGETS, clightgen, files_in, lack, line_of, stderr, stdout, stem, trial,
    trial_unless,
};

pub fn trials() -> Vec<Trial> {
    let mut trials = Vec::new();
    for path in accepted() {
        for (target, needs) in TARGETS {
            let (name, path) = (format!("accept::{target}::{}", stem(&path)), path.clone());
            trials.push(trial(name, needs, move || verifies(&path, &["--target", target])));
        }
        let (name, copy) = (format!("accept::deterministic::{}", stem(&path)), path.clone());
        trials.push(trial(name, &[], move || is_deterministic(&copy)));
        let (name, copy) = (format!("accept::clightgen::{}", stem(&path)), path.clone());
        let reason = move || lack(&[Need::Vst, Need::Clightgen]).or_else(|| departure(&copy));
        trials.push(trial_unless(name, reason, move || takes_clightgen(&path)));
    }
    for (folder, status) in [("reject", 1), ("refuse", 2)] {
        for path in files_in(&format!("tests/cases/{folder}"), "wand") {
            let name = format!("{folder}::{}", stem(&path));
            trials.push(trial(name, &[], move || fails_at_its_mark(&path, status)));
        }
    }
    trials
}

fn accepted() -> Vec<PathBuf> {
    let examples = files_in("examples", "wand");
    assert!(!examples.is_empty(), "examples/ is missing");
    [examples, files_in("tests/cases/accept", "wand")].concat()
}

fn verifies(path: &Path, options: &[&str]) {
    verifies_in(&Sandbox::new(), path, options);
}

fn verifies_in(sandbox: &Sandbox, path: &Path, options: &[&str]) {
    let mut command = sandbox.wand2coq(&["verify", "--recheck"]);
    command.args(options).arg(path).assert().success().stdout(contains("Coq accepted 1 of 1"));
}

fn departure(path: &Path) -> Option<&'static str> {
    let sandbox = Sandbox::new();
    let run = sandbox.wand2coq(&["check", "--target=vst", "--clight=program"]).arg(path).assert();
    let departs = stderr(&run).contains("clightgen gives another tree");
    departs.then_some("it holds a construct that --clight refuses")
}

fn takes_clightgen(path: &Path) {
    let sandbox = Sandbox::with("program.c", &fs::read_to_string(path).unwrap());
    let mut clightgen = sandbox.command(clightgen());
    clightgen.arg(format!("-I{}", path.parent().unwrap().display()));
    clightgen.args(["-normalize", "program.c"]).assert().success();
    verifies_in(&sandbox, path, &["--target", "vst", "--clight", "program"]);
}

/// Neither the number of threads nor the spelling of the path shows in the output.
fn is_deterministic(path: &Path) {
    let sandbox = Sandbox::new();
    let first = stdout(&sandbox.wand2coq(&["-j1"]).arg(path).assert().success());
    let mut again = sandbox.wand2coq(&["-j4"]);
    again.current_dir(path.parent().unwrap()).arg(path.file_name().unwrap());
    assert!(first.contains("Qed."));
    assert!(first == stdout(&again.assert().success()), "two runs gave different files");
}

fn fails_at_its_mark(path: &Path, status: i32) {
    let line = line_of(&String::from_utf8_lossy(&fs::read(path).unwrap()), "// error here");
    let sandbox = Sandbox::new();
    let run = sandbox.wand2coq(&["--format", "short", "-o", "out.v"]).arg(path).assert();
    let at_mark = format!(r"(?m)/{}\.wand:{line}:\d+: error: ", stem(path));
    run.code(status).stdout("").stderr(predicates::str::is_match(at_mark).unwrap());
    assert!(sandbox.names_in(".").is_empty(), "a file was written");
}
