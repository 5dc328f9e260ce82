//! Files as people save and name them, and text that must stay text.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use libtest_mimic::Trial;
use predicates::prelude::*;
use predicates::str::contains;

use crate::support::{BST, IDENTITY, Sandbox, WRONG, edited, stdout};

const ODD_NAMES: [&[u8]; 9] = [
    "dossier été/2-3 árbol 木.wand".as_bytes(),
    b"caf\xE9 *) Axiom no : False. (*\".wand",
    b"$(touch made) `touch made`; touch made.wand",
    b"2-3 tree.wand",
    b"-o.wand",
    b"Prelude.wand",
    b"a.b.c.wand",
    b"two\nlines.wand",
    b"all: ; touch made #%.wand",
];

pub fn trials() -> Vec<Trial> {
    trials![
        every_way_of_saving_gives_the_same_proof,
        the_name_of_a_file_does_not_reach_its_proof,
        files_with_odd_names_are_verified,
        comments_and_strings_do_not_become_coq,
        a_module_name_does_not_become_coq,
    ]
}

fn ways_of_saving(text: &str) -> Vec<Vec<u8>> {
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    vec![
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.into(),
        text.split('é').map(str::as_bytes).collect::<Vec<_>>().join(&0xE9),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \n").into(),
        text.replace("  ", "\t").into(),
        text.trim_end().into(),
    ]
}

fn every_way_of_saving_gives_the_same_proof() {
    let sandbox = Sandbox::new();
    for (text, status) in [(edited(BST, "q = *p;", "q = /* café */ *p;"), 0), (WRONG.into(), 1)] {
        let outcome = |bytes: &[u8]| {
            fs::write(sandbox.path("a.wand"), bytes).unwrap();
            stdout(&sandbox.run(&["a.wand"]).code(status))
        };
        let plain = outcome(text.as_bytes());
        for (index, bytes) in ways_of_saving(&text).iter().enumerate() {
            assert!(outcome(bytes) == plain, "way {index} gives another proof");
        }
    }
}

fn with_odd_names() -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ODD_NAMES {
        let path = sandbox.path("").join(OsStr::from_bytes(name));
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, IDENTITY).unwrap();
    }
    sandbox
}

fn the_name_of_a_file_does_not_reach_its_proof() {
    let sandbox = with_odd_names();
    let plain = stdout(&Sandbox::with("a.wand", IDENTITY).run(&["a.wand"]).success());
    for name in ODD_NAMES {
        let mut command = sandbox.wand2coq(&["--"]);
        command.arg(OsStr::from_bytes(name)).assert().success().stdout(plain.clone());
    }
}

fn files_with_odd_names_are_verified() {
    let sandbox = with_odd_names();
    let all = format!("{} proved, 0 failed", ODD_NAMES.len());
    sandbox.run(&["check", "."]).success().stdout(contains(all));
    let mut verify = sandbox.wand2coq(&["verify", "--recheck"]);
    verify.args(ODD_NAMES[..3].iter().map(|name| OsStr::from_bytes(name)));
    verify.assert().success().stdout(contains("Coq accepted 3 of 3"));
    assert!(!sandbox.path("made").exists());
}

/// Each string ends a Coq comment or opens a string in it, and one is cut short in the proof.
fn comments_and_strings_do_not_become_coq() {
    let mut body = String::new();
    for text in ["*) Fail. (*", r#"\" *) Fail. (* \""#, "(*) (**) (((* \\\"", "\u{1}0 0 0 {{x}} ↦"]
    {
        body += &format!("  assert(n == n && \"{text}\"); // {text}\n");
        body += &format!("  //@ {{ [[n]] == n }} // {text}\n");
    }
    body += &format!("  assert(n == n && \"{}\");\n", "(**)\\\"".repeat(80));
    body += "  char quote[] = \"*)\", mark = '\"';\n  n = sizeof(char *) ? n : (*quote);\n";
    let program = edited(IDENTITY, "  return", &format!("{body}  return"));
    let sandbox = Sandbox::with("*) Fail. (*.h", &format!("#include <assert.h>\n{program}"));
    sandbox.write("a.wand", "#include \"*) Fail. (*.h\"\n");
    sandbox.run(&["a.wand"]).success().stdout(contains("Fail."));
    sandbox.run(&["verify", "--recheck", "a.wand"]).success();
}

fn a_module_name_does_not_become_coq() {
    let sandbox = Sandbox::with("a.wand", IDENTITY);
    for module in ["a. Axiom no : False", "a b", "../a", "a\n"] {
        let run = sandbox.run(&["--target", "vst", "--clight", module, "a.wand"]);
        run.code(2).stdout("").stderr(contains("Coq module").and(contains("bst.v")));
    }
}
