//! The paper's loops with other invariants, and with none.

use libtest_mimic::Trial;
use predicates::prelude::PredicateBooleanExt;
use predicates::str::contains;

use crate::support::{BST, Sandbox, TARGETS, edited, stepless, trial, without};

const BST_MAP: &str = include_str!("../../examples/bst_map.wand");

pub fn trials() -> Vec<Trial> {
    let mut trials = trials![a_wrong_loop_gets_no_invariant];
    for (target, needs) in TARGETS {
        let tests: [(_, fn(&str)); 2] =
            [("without_a_quantifier", without_a_quantifier), ("all_deleted", all_deleted)];
        for (name, test) in tests {
            trials
                .push(trial(format!("invariants::{target}::{name}"), needs, move || test(target)));
        }
    }
    trials
}

fn without_a_quantifier(target: &str) {
    let invariant = "/*@ invariant EX t, treebox_rep(t, p)
        ** (treebox_rep(ins(t, x, v), p) -* treebox_rep(ins(t0, x, v), p0)); @*/ while (1)";
    let text = edited(&without(&stepless(BST), "/*@ invariant", "@*/"), "while (1)", invariant);
    let sandbox = Sandbox::with("bst.wand", &text);
    let run = sandbox.run(&["verify", "--recheck", "--target", target, "bst.wand"]);
    run.success().stdout(contains("bst.wand: verified").and(contains("inferred").not()));
}

fn bare_map() -> String {
    assert_eq!(BST_MAP.matches("/*@ invariant").count(), 4);
    without(BST_MAP, "/*@ invariant", "@*/")
}

fn all_deleted(target: &str) {
    let sandbox = Sandbox::with("map.wand", &bare_map());
    let run = sandbox.run(&["verify", "--recheck", "--target", target, "map.wand"]);
    run.success().stdout(contains("map.wand: verified").and(contains("inferred").count(4)));
}

fn a_wrong_loop_gets_no_invariant() {
    let text = edited(&bare_map(), "node = node->left;", "node = node->right;");
    let sandbox = Sandbox::with("map.wand", &text);
    sandbox.run(&["check", "map.wand"]).code(1).stderr(contains("the loop has no invariant"));
}
