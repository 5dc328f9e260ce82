//! Lemmas proved `by coq`, and the audit of what users put there.

use assert_cmd::assert::Assert;
use libtest_mimic::Trial;
use predicates::prelude::*;
use predicates::str::contains;

use crate::support::Sandbox;

pub fn trials() -> Vec<Trial> {
    trials![
        check_leaves_them_to_coq_and_verify_settles_them,
        wrong_tactics_are_the_users_failure,
        cheating_is_caught_and_named,
        endless_tactics_meet_the_time_limit,
    ]
}

fn program(statement: &str, tactics: &str) -> Sandbox {
    let lemma = format!("lemma mine(n: Z): {statement} by coq {{ {tactics} }};");
    Sandbox::with("a.wand", &format!("/*@\nlemma easy(n: Z): n <= n;\n{lemma}\n@*/\n"))
}

fn blames_the_lemma(run: Assert) -> Assert {
    run.code(1)
        .stderr(contains("`mine`").and(contains("a.wand:3:")))
        .stdout(contains("1 proved, 1 failed").and(contains("verified").not()))
}

fn check_leaves_them_to_coq_and_verify_settles_them() {
    let sandbox = program("0 <= n * n", "intros. apply Z.square_nonneg.");
    let checked = sandbox.run(&["check", "a.wand"]).success();
    checked.stdout(contains("1 proved, 0 failed, 0 skipped, 0 assumed, 1 left to Coq"));
    let verified = sandbox.run(&["verify", "--recheck", "a.wand"]).success();
    verified.stdout(contains("2 proved, 0 failed, 0 skipped, 0 assumed; Coq accepted 1 of 1"));
}

fn wrong_tactics_are_the_users_failure() {
    for tactics in ["intros. reflexivity.", "admit."] {
        let run = program("n < n", tactics).run(&["verify", "a.wand"]);
        blames_the_lemma(run).stderr(contains("Coq rejected the proof of lemma"));
    }
}

fn cheating_is_caught_and_named() {
    for tactics in [
        "Admitted. Lemma other : True. Proof. exact I.",
        "Axiom cheat : False. destruct cheat.",
        "Unset Guard Checking. exact ((fix f (k : nat) : False := f k) O).",
        "Abort. Lemma mine : True. Proof. exact I.",
    ] {
        blames_the_lemma(program("n < n", tactics).run(&["verify", "a.wand"]));
    }
}

fn endless_tactics_meet_the_time_limit() {
    let sandbox = program("n < n", "do 1000000 (do 1000000 idtac).");
    sandbox.run(&["coq-flags"]).success();
    let run = sandbox.run(&["verify", "--timeout", "10", "a.wand"]);
    run.code(3).stderr(contains("time limit of 10 s").and(contains("a.wand:")));
}
