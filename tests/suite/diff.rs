//! `wand2coq diff`, and how little an edit changes in the Coq file.

use assert_cmd::assert::Assert;
use libtest_mimic::Trial;
use predicates::str::contains;

use crate::support::{Sandbox, edited, stdout};

const PROGRAM: &str = "\
/* Two functions that know nothing of each other. */

//@ with a: Z; requires p |-> a; ensures p |-> 0;
void first(int *p)
{
  *p = 0;
}

//@ requires 0 <= n < 100; ensures result == n + 1;
int second(int n)
{
  return n + 1;
}
";

pub fn trials() -> Vec<Trial> {
    trials![
        comments_and_layout_change_nothing,
        a_contract_changes_its_statement,
        a_step_changes_only_its_proof,
        a_body_changes_only_its_own_part,
        what_cannot_be_compared_is_an_error,
    ]
}

fn diff_against(new: &str) -> Assert {
    let sandbox = Sandbox::with("a.wand", PROGRAM);
    sandbox.run(&["a.wand", "-o", "out.v"]).success();
    let old = sandbox.read("out.v");
    sandbox.write("a.wand", new);
    let run = sandbox.run(&["diff", "a.wand", "out.v"]);
    assert_eq!(sandbox.read("out.v"), old);
    run
}

/// What is said about the two bodies, and the lines of the diff that differ.
fn changes(from: &str, to: &str) -> (Vec<String>, String) {
    let text = stdout(&diff_against(&edited(PROGRAM, from, to)).code(1));
    let (summary, diff) = text.split_once("--- out.v\n+++ out.v").unwrap();
    let about_bodies = summary.lines().filter(|line| line.starts_with("body_"));
    let differing = diff.lines().filter(|line| line.starts_with(['+', '-']));
    (about_bodies.map(Into::into).collect(), differing.collect())
}

fn comments_and_layout_change_nothing() {
    diff_against(PROGRAM).success().stdout("");
    let moved = PROGRAM.replace("Two functions", "Two\n\n(* \" functions").replace("\n{\n", " {");
    diff_against(&edited(&moved, "*p = 0;", "*p /* nothing */\n=0 ;")).success().stdout("");
}

fn a_contract_changes_its_statement() {
    let (summary, diff) = changes("n < 100", "n < 200");
    assert_eq!(summary, ["body_second: statement changed, through second_spec"]);
    assert!(diff.contains("100") && diff.contains("200"), "{diff}");
}

fn a_step_changes_only_its_proof() {
    let (summary, _) = changes("*p = 0;", "*p = 0;\n  //@ { p |-> 0 }");
    assert_eq!(summary, ["body_first: only the proof changed"]);
}

fn a_body_changes_only_its_own_part() {
    let (summary, diff) = changes("*p = 0;", "*p = 1;\n  *p = 0;");
    assert_eq!(summary, ["body_first: statement changed, through f_first"]);
    assert!(!diff.contains("second"), "{diff}");
}

fn what_cannot_be_compared_is_an_error() {
    let broken = diff_against(&edited(PROGRAM, "*p = 0;", "*p = 1;"));
    broken.code(1).stdout("").stderr(contains("a.wand:"));
    let missing = Sandbox::with("a.wand", PROGRAM).run(&["diff", "a.wand", "out.v"]);
    missing.code(2).stderr(contains("cannot read out.v"));
}
