//! `--skeleton`: proofs with open goals.

use std::fs;

use libtest_mimic::Trial;

use crate::support::{IDENTITY, Sandbox, TARGETS, edited, files_in, stderr, stdout, stem, trial};

const GOALS: &str = include_str!("../cases/skeleton/goals.wand");

pub fn trials() -> Vec<Trial> {
    let mut trials = trials![
        goals_are_small_and_named,
        goals_survive_unrelated_edits,
        a_proved_file_is_written_as_usual,
    ];
    for (target, needs) in TARGETS {
        let name = format!("skeleton::every_kind_of_goal_compiles::{target}");
        trials.push(trial(name, needs, move || compiles(GOALS, target)));
    }
    for path in files_in("tests/cases/reject", "wand") {
        let name = format!("skeleton::of_a_rejected_case_compiles::{}", stem(&path));
        let test = move || compiles(&fs::read_to_string(path).unwrap(), "bundled");
        trials.push(trial(name, &[], test));
    }
    trials
}

fn compiles(source: &str, target: &str) {
    let sandbox = Sandbox::with("a.wand", source);
    sandbox.run(&["a.wand", "--skeleton", "--target", target, "-o", "a.v"]).code(1);
    let text = sandbox.read("a.v");
    assert!(text.contains("Admitted.") && !text.contains("prog_correct"));
    sandbox.coqc(target, "a.v").success();
}

/// The statement of each open goal, on one line.
fn goals(source: &str) -> Vec<String> {
    let run = Sandbox::with("a.wand", source).run(&["a.wand", "--skeleton"]).code(1);
    let text = stdout(&run);
    let statements =
        text.split("(* Open. *)").skip(1).map(|rest| rest.split("Proof.").next().unwrap());
    let goals: Vec<String> =
        statements.map(|text| text.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for name in goals.iter().map(|goal| goal.split(' ').nth(1).unwrap()) {
        assert!(stderr(&run).contains(&format!("`{name}` is an open goal")), "{name}");
    }
    goals
}

fn goals_are_small_and_named() {
    let goals = goals(GOALS);
    let goal = |name: &str| {
        let found = goals.iter().find(|goal| goal.starts_with(&format!("Lemma {name}")));
        found.unwrap_or_else(|| panic!("no goal {name} in {goals:#?}"))
    };
    assert!(goal("cubes_whole").ends_with("<> 2."));
    assert!(goal("volume_defined_w_h_h_h").contains("forall w h : Z,"));
    assert!(goal("leak_ensures").ends_with("int_at i32 p 1 |-- emp."));
    assert!(goal("past_bounds_return_a_n").ends_with("n < Zlength l."));
    assert!(goal("wide_holds").ends_with("0 <= x -> 0 < x."));
    assert!(goal("caller_requires_return_identity_y").ends_with("0 < y."));
    assert!(goal("deep_rest_q_1").contains("to_run"));
    assert!(goals.iter().all(|goal| !goal.starts_with("Lemma identity")));
}

fn goals_survive_unrelated_edits() {
    let moved =
        edited(GOALS, "//@ lemma", &format!("{}\n\n//@ lemma", IDENTITY.replace("identity", "g")));
    let moved = edited(&moved, "return w * h * h * h;", "other = 3; /* more */\n return w*h*h*h;");
    assert_eq!(goals(&moved), goals(GOALS));
}

fn a_proved_file_is_written_as_usual() {
    let sandbox = Sandbox::with("a.wand", IDENTITY);
    let usual = stdout(&sandbox.run(&["a.wand"]).success());
    assert_eq!(stdout(&sandbox.run(&["a.wand", "--skeleton"]).success()), usual);
}
