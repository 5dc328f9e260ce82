//! The examples in examples/linking, in which our proofs and proofs by hand in Floyd meet.

use std::fs;

use libtest_mimic::Trial;

use crate::support::{Need, Sandbox, edited, repository, stderr, trial};

pub fn trials() -> Vec<Trial> {
    let tests: [(&str, fn()); 2] = [
        ("a_proof_by_hand_calls_insert", a_proof_by_hand_calls_insert),
        ("ours_calls_a_proof_by_hand", ours_calls_a_proof_by_hand),
    ];
    tests.map(|(name, test)| trial(format!("linking::{name}"), &[Need::Vst], test)).into()
}

fn a_proof_by_hand_calls_insert() {
    let near_miss = ("SEP (treebox_rep (T E x v E) p)", "SEP (treebox_rep E p)");
    links("examples/bst.wand", "verif_bst.v", "call_insert.v", near_miss);
}

fn ours_calls_a_proof_by_hand() {
    let near_miss = ("(Int.repr 1)", "(Int.repr 2)");
    links("examples/linking/quarter.wand", "verif_quarter.v", "prove_halve.v", near_miss);
}

/// Coq accepts the proof `by_hand`, and rejects it once `from` is changed to `to`.
fn links(source: &str, generated: &str, by_hand: &str, (from, to): (&str, &str)) {
    let proof = fs::read_to_string(repository("examples/linking").join(by_hand)).unwrap();
    let sandbox = Sandbox::with(by_hand, &proof);
    let mut generate = sandbox.wand2coq(&["--target", "vst", "-o", generated]);
    generate.arg(repository(source)).assert().success();
    sandbox.coqc("vst", generated).success();
    sandbox.coqc("vst", by_hand).success();
    sandbox.write(by_hand, &edited(&proof, from, to));
    assert!(stderr(&sandbox.coqc("vst", by_hand).failure()).contains("Error"));
}
