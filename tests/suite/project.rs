//! Projects: `init`, `make`, and goals that are proved by hand.

use std::fs;

use assert_cmd::assert::Assert;
use libtest_mimic::Trial;

use crate::support::{
    IDENTITY, Sandbox, TARGETS, WRONG, coqc_path, edited, path_with_wand2coq, stderr, stdout, trial,
};

/// True, since squares leave 0 or 1 after division by 4, and beyond the prover.
const HARD: &str = "//@ requires 0 <= n <= 1000; ensures result % 4 != 2;\n\
                    int square(int n)\n{\n  return n * n;\n}\n";
const OWN_FILE: &str = "proofs/hard/body_square.v";
const GOAL: &str = "square_ensures_return_n_n";
const PROOF: &str = "intros; destruct (Z.Even_or_Odd n) as [[k E] | [k E]]; subst n;\n\
                     Z.quot_rem_to_equations; lia.\nQed.";

pub fn trials() -> Vec<Trial> {
    let mut trials = trials![
        init_overwrites_nothing,
        headers_and_options_count,
        make_carries_on_and_keeps_failing,
        changed_and_vanished_goals_are_reported,
        the_audit_names_the_lemma,
        a_lemma_is_proved_by_hand,
        make_locates_what_coq_refuses,
    ];
    for (target, needs) in TARGETS {
        let name = |test| format!("project::{test}::{target}");
        trials.push(trial(name("make_is_exact"), needs, move || make_is_exact(target)));
        trials.push(trial(name("a_goal_is_proved_by_hand"), needs, move || by_hand(target)));
        let test = move || entailment_and_path(target);
        trials.push(trial(name("an_entailment_and_a_path_are_proved_by_hand"), needs, test));
    }
    trials
}

/// A project that holds just this file.
fn project(name: &str, source: &str, target: &str) -> Sandbox {
    let sandbox = Sandbox::with(name, source);
    sandbox.run(&["init", "--target", target]).success();
    fs::remove_file(sandbox.path("example.wand")).unwrap();
    sandbox
}

fn make(sandbox: &Sandbox, arguments: &[&str]) -> Assert {
    let mut make = sandbox.command("make");
    make.env("PATH", path_with_wand2coq()).env_remove("MAKEFLAGS").env_remove("MAKELEVEL");
    make.arg("-j2").args(arguments).assert()
}

/// The modules that a run compiled.
fn compiled(run: &Assert) -> Vec<String> {
    let text = stdout(run);
    let files = text.lines().filter_map(|line| line.strip_prefix("coqc ")?.rsplit('/').next());
    let mut names: Vec<String> = files.map(|file| file.replace(".v", "")).collect();
    names.sort();
    names
}

fn edit(sandbox: &Sandbox, name: &str, from: &str, to: &str) {
    sandbox.write(name, &edited(&sandbox.read(name), from, to));
}

fn assert_says(run: &Assert, text: &str) {
    assert!(stderr(run).contains(text), "no `{text}` in:\n{}", stderr(run));
}

fn init_overwrites_nothing() {
    let sandbox = Sandbox::with("new/Makefile", "mine\n");
    assert_says(&sandbox.run(&["init", "new"]).success(), "new/Makefile exists");
    assert_eq!(sandbox.read("new/Makefile"), "mine\n");
    let names = [".gitignore", "Makefile", "_CoqProject", "example.wand", "proofs"];
    assert_eq!(sandbox.names_in("new"), names);
    assert_says(&sandbox.run(&["init", "new/Makefile"]).code(2), "cannot write");
}

fn make_is_exact(target: &str) {
    let sandbox = Sandbox::new();
    sandbox.run(&["init", "--target", target]).success();
    let first = make(&sandbox, &[]).success();
    assert_eq!(compiled(&first), ["Contracts", "Main", "body_reverse", "body_swap"]);
    assert!(stdout(&first).contains("example.wand: verified"));
    assert!(stdout(&make(&sandbox, &[]).success()).contains("Nothing to be done"));
    make(&sandbox, &["--question"]).success();

    edit(&sandbox, "example.wand", "void swap(", "/* A comment. */\n\nvoid  swap(");
    assert!(stdout(&make(&sandbox, &[]).success()).contains("Nothing to be done"));
    edit(&sandbox, "example.wand", "*a = *b;", "int second = *b; *a = second");
    assert_says(&make(&sandbox, &[]).failure(), "example.wand:");
    edit(&sandbox, "example.wand", "= second", "= second;");
    assert_eq!(compiled(&make(&sandbox, &[]).success()), ["Main", "body_swap"]);
}

fn headers_and_options_count() {
    let source =
        "#include \"answer.h\"\n//@ ensures result == 42;\nint f(void) { return ANSWER; }\n";
    let sandbox = project("my src/it's.wand", source, "bundled");
    sandbox.write("include/answer.h", "#define ANSWER 42\n");
    assert_says(&make(&sandbox, &[]).failure(), "answer.h");
    make(&sandbox, &["OPTIONS=-I include"]).success();
    sandbox.write("include/answer.h", "#define ANSWER (41 + 1)\n");
    assert_eq!(compiled(&make(&sandbox, &["OPTIONS=-I include"]).success()), ["Main", "body_f"]);
    sandbox.write("my src/answer.h", "#define ANSWER 43\n");
    assert_says(&make(&sandbox, &["OPTIONS=-I include"]).failure(), "postcondition");
}

fn make_carries_on_and_keeps_failing() {
    let sandbox = project("c.wand", IDENTITY, "bundled");
    sandbox.write("a.wand", WRONG);
    sandbox.write("b.wand", "int f( {\n");
    let first = make(&sandbox, &[]).failure();
    assert!(stdout(&first).contains("c.wand: verified"));
    let second = make(&sandbox, &[]).failure();
    assert!(compiled(&second).is_empty());
    assert_says(&second, "a.wand:4:");
    assert_says(&second, "b.wand:1:");

    fs::remove_file(sandbox.path("a.wand")).unwrap();
    fs::remove_file(sandbox.path("b.wand")).unwrap();
    make(&sandbox, &[]).success();
    assert!(!sandbox.path("build/generated/a/body_identity.v").exists());
    assert_says(&make(&sandbox, &["COQBIN=/nonexistent"]).failure(), "COQBIN");
    make(&sandbox, &["clean"]).success();
    assert!(!sandbox.path("build").exists());
}

/// A project whose one goal has been started, and the text of that start.
fn started(target: &str) -> (Sandbox, String) {
    let sandbox = project("hard.wand", HARD, target);
    assert!(stdout(&sandbox.run(&["goals", "hard.wand"]).code(1)).contains(GOAL));
    let stub = sandbox.read(OWN_FILE);
    (sandbox, stub)
}

fn by_hand(target: &str) {
    let (sandbox, stub) = started(target);
    assert_says(&make(&sandbox, &[]).failure(), &format!("`{GOAL}` is an open goal"));
    // As an editor would load it.
    let flags = sandbox.read("_CoqProject");
    let mut coqc = sandbox.command(coqc_path());
    coqc.args(flags.split_whitespace()).arg(OWN_FILE).assert().success();

    let proved = edited(&stub, "Admitted.", PROOF);
    sandbox.write(OWN_FILE, &proved);
    assert!(stdout(&make(&sandbox, &[]).success()).contains("hard.wand: verified"));
    let verified = sandbox.run(&["verify", "--target", target, "hard.wand"]).success();
    assert!(stdout(&verified).contains("1 proved, 0 failed"));
    sandbox.run(&["check", "hard.wand"]).code(1);
    sandbox.run(&["goals", "hard.wand"]).success();
    make(&sandbox, &["clean"]).success();
    assert_eq!(sandbox.names_in("proofs/hard"), ["body_square.v"]);
    assert_eq!(sandbox.read(OWN_FILE), proved);
}

/// No one case of the postcondition always holds, so a goal about a guessed case would be false.
fn entailment_and_path(target: &str) {
    let source = "//@ requires 0 <= n <= 1000 && p |-> _; ensures p |-> 0 || p |-> 1;\n\
                  void f(int n, int *p, int *q)\n{\n\
                  if (n * n % 4 == 3) *q = 0;\n*p = n * n % 4;\n}\n";
    let sandbox = project("a.wand", source, target);
    let listed = sandbox.run(&["goals", "--format", "json", "--target", target, "a.wand"]).code(1);
    assert_says(&listed, "\"status\": \"failed\"");
    let file = "proofs/a/body_f.v";
    let fact = "Lemma quarter (n : Z) : Z.rem (n * n) 4 = 0 \\/ Z.rem (n * n) 4 = 1.\n\
                Proof. pose proof (Z.square_nonneg n).";
    edit(&sandbox, file, "Lemma f_rest", &format!("{fact} {PROOF}\nLemma f_rest"));
    let path = "intros. exfalso. pose proof (quarter n). lia.\nQed.";
    edit(&sandbox, file, "(* *q = 0; *)\nAdmitted.", path);
    let cases = "intros. destruct (quarter n) as [-> | ->]; [apply or_first | apply or_second].";
    edit(&sandbox, file, "Admitted.", &format!("{cases}\nQed."));
    sandbox.run(&["verify", "--target", target, "a.wand"]).success();
}

fn changed_and_vanished_goals_are_reported() {
    let (sandbox, stub) = started("bundled");
    let proved = edited(&stub, "Admitted.", PROOF);
    sandbox.write(OWN_FILE, &proved);
    sandbox.write("hard.wand", &format!("{IDENTITY}\n{HARD}"));
    assert!(!stderr(&sandbox.run(&["verify", "hard.wand"]).success()).contains("warning"));

    edit(&sandbox, "hard.wand", "!= 2", "!= 3");
    let changed = format!("the goal `{GOAL}` has changed");
    assert_says(&sandbox.run(&["verify", "hard.wand"]).code(1), &changed);
    assert_says(&make(&sandbox, &[]).failure(), &changed);
    assert!(stdout(&sandbox.run(&["goals", "hard.wand"]).code(1)).contains("<> 3"));

    edit(&sandbox, "hard.wand", "return n * n;", "int m = n * n; return m;");
    assert_says(&sandbox.run(&["verify", "hard.wand"]).code(1), &format!("`{GOAL}` has gone away"));
    edit(&sandbox, "hard.wand", "return m;", "return 0;");
    assert_says(
        &sandbox.run(&["verify", "hard.wand"]).success(),
        &format!("nothing uses `{GOAL}`"),
    );
    assert_eq!(sandbox.read(OWN_FILE), proved);
}

fn the_audit_names_the_lemma() {
    let (sandbox, stub) = started("bundled");
    let lemma = format!("Lemma {GOAL}");
    let cheat = |before: &str, proof: &str| {
        edited(&edited(&stub, "Admitted.", proof), &lemma, &format!("{before}\n{lemma}"))
    };
    let from_false = "destruct Proofs.tricks.cheat.\nQed.";
    let unguarded = "Unset Guard Checking. Fixpoint cheat (n : nat) : False := cheat n.";
    sandbox.write("proofs/tricks.v", "Axiom cheat : False.\n");
    for (text, finding) in [
        (stub.clone(), "is admitted"),
        (cheat("Require Proofs.tricks.", from_false), "rests on: tricks.cheat"),
        (cheat(unguarded, "destruct (cheat O).\nQed."), "assumed to be guarded"),
        (format!("{lemma} : True. Proof. exact I. Qed.\n"), "does not prove the goal"),
        (cheat("", "reflexivity.\nQed."), "Coq rejected the proof of"),
    ] {
        sandbox.write(OWN_FILE, &text);
        let report = stderr(&sandbox.run(&["verify", "--format", "short", "hard.wand"]).code(1));
        let names_it = |line: &str| line.starts_with(OWN_FILE) && line.contains(GOAL);
        assert!(report.lines().any(|line| names_it(line) && line.contains(finding)), "{report}");
    }
    sandbox.write(OWN_FILE, &cheat("Require Proofs.tricks.", from_false));
    assert_says(&make(&sandbox, &[]).failure(), &format!("the audit refuses `{GOAL}`"));
}

fn a_lemma_is_proved_by_hand() {
    let lemmas = "//@ lemma first(n: Z): n <= n;\n//@ lemma squares(n: Z): n * n % 4 != 2;\n";
    let sandbox = project("hard.wand", &format!("{lemmas}{HARD}"), "bundled");
    sandbox.run(&["goals", "hard.wand"]).code(1);
    assert_eq!(sandbox.names_in("proofs/hard"), ["squares.v"]);
    edit(&sandbox, "proofs/hard/squares.v", "Admitted.", PROOF);
    assert!(stdout(&make(&sandbox, &[]).success()).contains("3 proved, 0 failed"));
}

fn make_locates_what_coq_refuses() {
    let source = "\n//@ lemma wrong(n: Z): n < n by coq { reflexivity. };\n";
    let sandbox = project("a.wand", source, "bundled");
    let rejected = make(&sandbox, &[]).failure();
    assert_says(&rejected, "a.wand:2:");
    assert_says(&rejected, "see build/generated/a/Lemmas.v, at line");

    edit(&sandbox, "a.wand", "reflexivity.", "do 1000000 do 1000000 idtac.");
    let slow = make(&sandbox, &["OPTIONS=--timeout 3"]).failure();
    assert_says(&slow, "3 s");
    assert_says(&slow, "a.wand:2:");
}
