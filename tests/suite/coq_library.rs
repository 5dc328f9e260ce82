//! The Coq library and its tests in coq/tests/, on each target.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use libtest_mimic::Trial;

use crate::support::{Sandbox, TARGETS, files_in, repository, stdout, stem, trial, without};

pub fn trials() -> Vec<Trial> {
    let mut trials = Vec::new();
    for (target, needs) in TARGETS {
        let name = format!("coq::{target}::no_warnings");
        trials.push(trial(name, needs, move || has_no_warnings(target)));
        let name = format!("coq::{target}::every_shared_lemma_passes_the_audit");
        trials.push(trial(name, needs, move || every_shared_lemma_passes_the_audit(target)));
        for part in ["shared", target] {
            for path in files_in(&format!("coq/tests/{part}"), "v") {
                let name = format!("coq::{target}::{part}/{}", stem(&path));
                let test = move || compile(&Sandbox::new(), target, &path);
                trials.push(trial(name, needs, test));
            }
        }
    }
    trials
}

fn has_no_warnings(target: &str) {
    let flags = stdout(&Sandbox::new().run(&["coq-flags", "--target", target]).success());
    let folder = flags.split_whitespace().nth(1).unwrap();
    assert!(!files_in(folder, "vo").is_empty());
    let warnings = files_in(folder, "warnings").into_iter().flat_map(fs::read_to_string);
    assert_eq!(warnings.collect::<String>(), "");
}

/// Each target allows its own axioms, and a proof may cite any of these lemmas.
fn every_shared_lemma_passes_the_audit(target: &str) {
    let mut citations = String::new();
    for path in files_in("coq/shared", "v") {
        let text = without(&fs::read_to_string(&path).unwrap(), "\nModule ", "\nEnd ");
        for statement in text.lines().filter_map(|line| line.trim_start().strip_prefix("Lemma ")) {
            let name = statement.split([' ', ':']).next().unwrap();
            citations += &format!("pose proof @Wand2Coq.{}.{name}.\n", stem(&path));
        }
    }
    assert!(citations.contains("same_fact"));
    let file = format!("/*@ lemma all(n: Z): n == n by coq {{ {citations} reflexivity. }}; @*/\n");
    Sandbox::with("all.wand", &file).run(&["verify", "--target", target, "all.wand"]).success();
}

/// First compiles what the file requires: its neighbours, and `verif_NAME` for an example NAME.
fn compile(sandbox: &Sandbox, target: &str, path: &Path) {
    let text = fs::read_to_string(path).unwrap();
    for module in required(&text) {
        let neighbour = path.with_file_name(format!("{module}.v"));
        if sandbox.path(&format!("{module}.vo")).exists() {
            continue;
        } else if neighbour.exists() && neighbour != path {
            compile(sandbox, target, &neighbour);
        } else if let Some(example) = module.strip_prefix("verif_") {
            let file = format!("{module}.v");
            let mut generate = sandbox.wand2coq(&["--target", target, "-o", &file]);
            generate.arg(repository(&format!("examples/{example}.wand"))).assert().success();
            sandbox.coqc(target, &file).success();
        }
    }
    let file = format!("{}.v", stem(path));
    sandbox.write(&file, &text);
    sandbox.coqc(target, &file).success();
}

fn required(text: &str) -> BTreeSet<&str> {
    let lines = text.lines().filter_map(|line| line.strip_prefix("Require "));
    lines.flat_map(|line| line.trim_end_matches('.').split_whitespace()).collect()
}
