//! Our trees against those of the real `clightgen -normalize`, named by `CLIGHTGEN` or on PATH.
//! `make test` runs these whenever it finds it.

use std::collections::BTreeMap;
use std::process::Command;

use super::{corpus, generate, identifier, lower, rounds, under_contract};
use crate::export::clight::composites;

#[derive(Clone, PartialEq)]
enum Tree {
    Word(String),
    List(Vec<Tree>),
}

impl Tree {
    fn read<'a>(words: &mut impl Iterator<Item = &'a str>) -> Vec<Tree> {
        let mut items = Vec::new();
        while let Some(word) = words.next() {
            match word {
                ")" => break,
                "(" => items.push(Tree::simplified(Tree::read(words))),
                _ => items.push(Tree::Word(word.into())),
            }
        }
        items
    }

    fn is(&self, word: &str) -> bool {
        matches!(self, Tree::Word(found) if found == word)
    }

    /// Gives one spelling to what the two printers spell differently.
    fn simplified(items: Vec<Tree>) -> Tree {
        let word = |word: &str| Tree::Word(word.into());
        Tree::List(match &items[..] {
            [head, _, Tree::List(callee), _]
                if head.is("Scall") && callee[1].is("___assert_fail") =>
            {
                return word("assertion_failure");
            }
            [head, first, Tree::List(rest)] if head.is("Tcons") => {
                [std::slice::from_ref(first), rest].concat()
            }
            [head, only, _] if head.is("Tcons") => vec![only.clone()],
            [head, parameters, result, convention]
                if head.is("Tfunction") && convention.is("cc_default") =>
            {
                let parameters = match parameters {
                    Tree::List(types) => {
                        types.iter().filter(|ty| !ty.is("::")).cloned().collect::<Vec<_>>()
                    }
                    Tree::Word(_) => Vec::new(),
                };
                let parameters = parameters.into_iter().filter(|ty| !ty.is("nil")).collect();
                vec![word("function_type"), Tree::List(parameters), result.clone()]
            }
            [head, test, body] if head.is("Swhile") => {
                let test = Tree::List(vec![
                    word("Sifthenelse"),
                    test.clone(),
                    word("Sskip"),
                    word("Sbreak"),
                ]);
                let body = Tree::List(vec![word("Ssequence"), test, body.clone()]);
                vec![word("Sloop"), body, word("Sskip")]
            }
            _ => items,
        })
    }

    fn spell(&self, words: &mut Vec<String>) {
        match self {
            Tree::Word(word) => words.push(word.clone()),
            Tree::List(items) => {
                words.push("(".into());
                items.iter().for_each(|item| item.spell(words));
                words.push(")".into());
            }
        }
    }
}

/// The words of a Coq term, with the tags of anonymous structs numbered as they come.
fn words(term: &str) -> Vec<String> {
    let spaced =
        term.replace(['(', '['], " ( ").replace([')', ']'], " ) ").replace([';', ','], " ");
    let mut words = Vec::new();
    Tree::List(Tree::read(&mut spaced.split_whitespace())).spell(&mut words);
    let mut tags = BTreeMap::new();
    for word in &mut words {
        let is_number = word.strip_prefix("__").is_some_and(|rest| rest.parse::<u32>().is_ok());
        if is_number || word.ends_with('\'') {
            let next = tags.len();
            *word = format!("anonymous{}", tags.entry(word.clone()).or_insert(next));
        }
    }
    words
}

/// The functions and the named structs of a Coq file.
fn definitions(coq: &str) -> BTreeMap<String, Vec<String>> {
    let mut found = BTreeMap::new();
    for definition in format!("\n{coq}").split("\nDefinition ").skip(1) {
        let (head, value) = definition.split_once(":=").unwrap();
        let name = head.split_whitespace().next().unwrap();
        if name.starts_with("f_") {
            found.insert(name.to_owned(), words(value));
        }
        for composite in value.split("Composite ").skip(1).filter(|_| name == "composites") {
            let (tag, members) = composite.split_once(' ').unwrap();
            found.insert(tag.to_owned(), words(&members[..members.rfind("noattr").unwrap()]));
        }
    }
    found
}

/// How many definitions were compared.
fn compare(name: &str, text: &str) -> usize {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("program.c"), text).unwrap();
    let clightgen = std::env::var_os("CLIGHTGEN").unwrap_or("clightgen".into());
    let mut command = Command::new(clightgen);
    let run =
        command.args(["-normalize", "-w", "program.c"]).current_dir(&folder).output().unwrap();
    assert!(run.status.success(), "{name}: {}", String::from_utf8_lossy(&run.stderr));
    let theirs = definitions(&std::fs::read_to_string(folder.path().join("program.v")).unwrap());

    let lowered = lower(text);
    assert!(lowered.result.is_ok(), "{name}: {}\n{text}", lowered.error());
    let program = lowered.program();
    let mut ours = definitions(&(lowered.coq() + &composites(&program.structs, &identifier)));
    for departure in &program.departures {
        assert!(name.ends_with(".wand"), "{name} departs from clightgen: {departure:?}");
        let function = program.functions.iter().rfind(|function| function.span <= departure.span);
        ours.remove(&format!("f_{}", function.unwrap().name));
    }
    // clightgen drops the structs and the static functions that no code uses.
    ours.retain(|key, _| {
        theirs.contains_key(key) || key.starts_with("f_") && !name.ends_with(".wand")
    });
    for (key, ours) in &ours {
        let theirs = &theirs[key];
        let same = ours.iter().zip(theirs).take_while(|(a, b)| a == b).count();
        let near =
            |words: &[String]| words[same.saturating_sub(30)..words.len().min(same + 30)].join(" ");
        assert!(ours == theirs, "{name}, {key}:\n  ours: {}\ntheirs: {}", near(ours), near(theirs));
    }
    ours.len()
}

#[test]
#[ignore = "needs clightgen"]
fn the_corpus_is_lowered_as_by_clightgen() {
    let compared: usize =
        corpus().iter().map(|(path, text)| compare(&path.display().to_string(), text)).sum();
    assert!(compared >= 60, "only {compared} definitions were compared");
}

#[test]
#[ignore = "needs clightgen"]
fn random_programs_are_lowered_as_by_clightgen() {
    for seed in 0..rounds(20) {
        let compared = compare(&format!("seed {seed}"), &under_contract(&generate::program(seed)));
        assert!(compared > generate::FUNCTIONS);
    }
}
