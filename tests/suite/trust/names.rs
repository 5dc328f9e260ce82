//! Every word of a generated proof becomes a name of the user's, and Coq must still accept.

use std::collections::BTreeSet;
use std::fs;

use super::judge::Judge;
use crate::support::{Sandbox, files_in, stderr, stdout, stem};

const QUICK: usize = 1;

pub fn run(judge: &mut Judge) {
    let mut paths = files_in("examples", "wand");
    paths.sort_by_key(|path| stem(path) != "bst");
    let mut tried = BTreeSet::new();
    for path in paths.iter().take(judge.quota(QUICK)) {
        let example = fs::read_to_string(path).unwrap();
        let proof =
            stdout(&Sandbox::new().wand2coq(&["--target", judge.target]).arg(path).assert());
        let names = &words(&proof) - &words(&example);
        let new = names.iter().filter(|name| tried.insert(name.to_string()));
        let roles: [fn(usize, &str) -> String; 2] = [
            |_, name| format!("function {name}(it: Z): Z = it;"),
            |index, name| {
                format!("function first{index}(l: list<Z>): Z = match l with | [] => 0 ")
                    + &format!("| {name} :: _ => {name} end;")
            },
        ];
        judge.count("names", new.count());
        let declared = |role: fn(usize, &str) -> String| {
            allowed(names.iter().enumerate().map(|(index, name)| role(index, name)).collect())
        };
        let [functions, variables] = roles.map(declared);
        for program in [variables + &example, functions + &example] {
            if judge.verify(&program).is_none_or(|verdicts| !verdicts.failed.is_empty()) {
                judge.fault(&program, "unused declarations change the verdict");
            }
        }
    }
}

fn words(text: &str) -> BTreeSet<&str> {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && !"_'".contains(c));
    words.filter(|word| word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')).collect()
}

/// An annotation of those declarations whose names the language itself has no use for.
fn allowed(mut declarations: Vec<String>) -> String {
    loop {
        let text: String = declarations.iter().map(|line| format!("/*@ {line} @*/\n")).collect();
        let run = Sandbox::with("a.wand", &text).run(&["check", "--format=short", "a.wand"]);
        if run.get_output().status.success() {
            return text;
        }
        let errors = stderr(&run.code(2));
        let line = |error: &str| error.split(':').nth(1).unwrap().parse::<usize>().unwrap();
        for line in errors.lines().map(line).collect::<BTreeSet<_>>().into_iter().rev() {
            declarations.remove(line - 1);
        }
    }
}
