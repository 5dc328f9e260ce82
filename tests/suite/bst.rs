//! Insertion into a search tree: its proof, and the slips that must not get one.

use libtest_mimic::Trial;
use predicates::str::{contains, is_match};

use crate::support::{BST, Sandbox, TARGETS, edited, line_of, stepless, trial};

/// A name, the text to replace, its replacement, and the text of the line that gets the blame.
const SLIPS: [(&str, &str, &str, &str); 7] = [
    ("size_of_the_box", "sizeof *q", "sizeof *p", "q->key = x;"),
    ("comparison_not_strict", "if (x < y)", "if (x <= y)", "{ x < x0 &&"),
    ("left_not_cleared", "q->left = NULL;", "", "{ treebox_rep(T(E, x, v, E), p)"),
    ("node_not_linked", "*p = q;", "", "{ treebox_rep(T(E, x, v, E), p)"),
    ("left_for_right", "p = &q->right;", "p = &q->left;", "{ P(T(t1, x0, v0, ins(t2, x, v)))"),
    (
        "no_wand_in_the_invariant",
        "treebox_rep(t, p) ** partial_treebox_rep(P, p0, p);",
        "treebox_rep(t, p);",
        "{ t == E && [[q]] == NULL",
    ),
    (
        "tree_unchanged",
        "ensures  treebox_rep(ins(t0, x, v), p0)",
        "ensures  treebox_rep(t0, p0)",
        "return;",
    ),
];

pub fn trials() -> Vec<Trial> {
    let mut trials = trials![store_through_the_box, left_and_right_swapped, slips_without_steps];
    for (name, from, to, blamed) in SLIPS {
        let test = move || fails(&edited(BST, from, to), 1, blamed);
        trials.push(trial(format!("bst::{name}"), &[], test));
    }
    for (target, needs) in TARGETS {
        let tests: [(_, fn(&str)); 2] =
            [("coqc_is_a_real_check", coqc_is_a_real_check), ("without_steps", without_steps)];
        for (name, test) in tests {
            trials.push(trial(format!("bst::{target}::{name}"), needs, move || test(target)));
        }
    }
    trials
}

fn fails(text: &str, status: i32, blamed: &str) {
    let sandbox = Sandbox::with("bst.wand", text);
    let run = sandbox.run(&["bst.wand", "-o", "verif_bst.v", "--format", "short"]);
    let at_fault = format!(r"(?m)^bst\.wand:{}:\d+: error: ", line_of(text, blamed));
    run.code(status).stdout("").stderr(is_match(at_fault).unwrap());
    assert_eq!(sandbox.names_in("."), ["bst.wand"]);
}

fn store_through_the_box() {
    let text = edited(BST, "        q->value = v;", "        p->value = v;");
    fails(&text, 2, "p->value = v;");
}

fn left_and_right_swapped() {
    let text = BST.replace("&q->left", "&q->other").replace("&q->right", "&q->left");
    fails(&text.replace("&q->other", "&q->right"), 1, "{ x < x0 &&");
}

fn without_steps(target: &str) {
    let text = stepless(BST);
    assert_eq!(text.matches("partial_treebox_rep").count(), 2, "a step is left");
    let sandbox = Sandbox::with("bst.wand", &text);
    let run = sandbox.run(&["verify", "--recheck", "--target", target, "bst.wand"]);
    run.success().stdout(contains("bst.wand: verified"));
}

fn slips_without_steps() {
    for (name, from, to, _) in SLIPS {
        let sandbox = Sandbox::with("bst.wand", &stepless(&edited(BST, from, to)));
        sandbox.run(&["check", "bst.wand"]).append_context("slip", name).code(1);
    }
}

fn coqc_is_a_real_check(target: &str) {
    let sandbox = Sandbox::with("bst.wand", BST);
    sandbox.run(&["bst.wand", "--target", target, "-o", "verif_bst.v"]).success();
    let proof = sandbox.read("verif_bst.v");
    assert!(proof.contains("body_insert : semax_body Vprog Gprog f_insert insert_spec."));
    sandbox.coqc(target, "verif_bst.v").success().stderr("");

    let (before, code) = proof.split_at(proof.find("Definition f_insert").unwrap());
    sandbox.write("verif_bst.v", &format!("{before}{}", code.replacen("_left", "_right", 1)));
    sandbox.coqc(target, "verif_bst.v").failure().stderr(contains("Error"));
}
