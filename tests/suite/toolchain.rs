//! Finding Coq, the cache, and what happens when Coq misbehaves. Wrappers of the real `coqc` log
//! its runs or bring the fault.

use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::{Duration, Instant};
use std::{fs, thread};

use assert_cmd::Command;
use libtest_mimic::Trial;
use predicates::prelude::*;
use predicates::str::contains;

use crate::support::{IDENTITY, Sandbox, WRONG, coqc_path, edited, files_in, stderr, stdout, stem};

pub fn trials() -> Vec<Trial> {
    trials![
        missing_coq_gets_advice,
        missing_vst_gets_advice,
        unchanged_work_is_not_redone,
        a_rejected_proof_is_located_and_kept,
        an_axiom_fails_the_audit,
        coqc_does_not_outlive_the_time_limit,
        coqc_does_not_outlive_an_interrupt,
        racing_runs_mend_a_damaged_cache_once,
        flags_survive_the_shell,
    ]
}

/// A sandbox with `a.wand`, and a `bin/coqc` that runs the shell command `action` first whenever
/// its arguments match `pattern`.
fn with_wrapper(pattern: &str, action: &str) -> Sandbox {
    let sandbox = Sandbox::with("a.wand", IDENTITY);
    sandbox.run(&["coq-flags"]).success();
    let (home, coqc) = (sandbox.path("").display().to_string(), coqc_path());
    let prelude = format!("home='{home}'\necho \"$*\" >> \"$home/log\"");
    let case = format!("case \"$*\" in {pattern}) {action};; esac");
    sandbox.write_script("bin/coqc", &format!("{prelude}\n{case}\nexec {coqc:?} \"$@\""));
    sandbox.write_script("bin/coqdep", &format!("exec {:?} \"$@\"", coqc.with_file_name("coqdep")));
    sandbox
}

/// Gives the sandbox a `cache` of its own that starts with a copy of the compiled library.
fn copy_library(sandbox: &Sandbox, cache: &str) {
    let flags = stdout(&sandbox.run(&["coq-flags"]).success());
    let original = fs::canonicalize(flags.split_whitespace().nth(1).unwrap()).unwrap();
    let libraries = sandbox.path(cache).join("libraries");
    fs::create_dir_all(&libraries).unwrap();
    sandbox.command("cp").arg("-R").args([original, libraries]).assert().success();
}

fn wrapped(sandbox: &Sandbox, arguments: &[&str]) -> Command {
    let mut command = sandbox.wand2coq(arguments);
    command.env("COQBIN", "bin");
    command
}

fn runs_on(sandbox: &Sandbox, file: &str) -> usize {
    sandbox.read("log").lines().filter(|line| line.ends_with(&format!(" {file}"))).count()
}

fn missing_coq_gets_advice() {
    let sandbox = Sandbox::with("a.wand", IDENTITY);
    sandbox.write("b.wand", IDENTITY);
    sandbox.write_script("broken/coqc", "exit 9");
    for arguments in [&["verify", "."][..], &["coq-flags"]] {
        for coqbin in ["", "nowhere", "broken"] {
            let mut command = sandbox.wand2coq(arguments);
            let run = command.env("PATH", "nowhere").env("COQBIN", coqbin).assert().code(3);
            assert_eq!(stderr(&run).matches("apt-get install coq").count(), 1);
            run.stdout(contains("verified").not());
        }
    }
}

fn missing_vst_gets_advice() {
    // Hides any VST that is installed, by asking for a library that is not.
    let sandbox =
        with_wrapper("*probe.v", "echo 'Locate Library No.VST.floyd.proofauto.' > probe.v");
    for arguments in [&["verify", "a.wand"][..], &["coq-flags"]] {
        let run = wrapped(&sandbox, arguments).args(["--target", "vst"]).assert();
        run.code(3).stderr(contains("opam install coq-vst").and(contains("COQPATH")));
    }
}

fn unchanged_work_is_not_redone() {
    let sandbox = with_wrapper("*", ":");
    copy_library(&sandbox, "cache");
    let verify = |options: &[&str], status, runs| {
        let mut command = wrapped(&sandbox, &["verify", "a.wand"]);
        command.args(options).env("WAND2COQ_CACHE", "cache").assert().code(status);
        assert_eq!(runs_on(&sandbox, "verif_a.v"), runs);
    };
    verify(&[], 0, 1);
    sandbox.write("a.wand", &format!("// A comment.\n{IDENTITY}"));
    verify(&[], 0, 1);
    verify(&["--recheck"], 0, 2);
    sandbox.write("a.wand", &edited(IDENTITY, "result == n", "result <= n"));
    verify(&[], 0, 3);
    sandbox.write("a.wand", WRONG);
    verify(&[], 1, 3);
}

/// A sandbox whose `coqc` edits the generated file with `sed` before it compiles it.
fn with_sabotage(script: &str) -> Sandbox {
    with_wrapper("*verif_a.v", &format!("sed '{script}' verif_a.v > edited; mv edited verif_a.v"))
}

fn a_rejected_proof_is_located_and_kept() {
    let sandbox = with_sabotage(r"/body_second :/,/Qed\./ s/Proof\./Proof. fail./");
    sandbox.write("a.wand", &format!("{IDENTITY}{}", IDENTITY.replace("identity", "second")));
    let run = wrapped(&sandbox, &["verify", "--recheck", "a.wand"]).assert().code(3);
    let report = stderr(&run.stdout(contains("a.wand: rejected")));
    assert!(report.contains("a.wand:6:") || report.contains("a.wand:7:"), "{report}");
    let kept = report.split_once("see ").unwrap().1.split_once(", at line").unwrap().0;
    assert_eq!(sandbox.read(kept), stdout(&sandbox.run(&["a.wand"])));
}

fn an_axiom_fails_the_audit() {
    for script in [
        r"/body_identity :/,/Qed\./ s/Qed\./Admitted./",
        r"/body_identity :/,/Qed\./ s/Proof\./Proof. Axiom propositional_extensionality : True. \
          pose proof propositional_extensionality as unused. revert unused. intros _./",
        r"s/^[A-Za-z]* body_identity :/Unset Guard Checking. &/",
    ] {
        let sandbox = with_sabotage(&script.replace("\\\n", ""));
        let run = wrapped(&sandbox, &["verify", "--recheck", "a.wand"]).assert();
        run.code(3).stderr(contains("the audit refuses `body_identity`"));
    }
}

/// Starts a child that writes to `beats` until it is killed, or for two minutes.
const HANG: &str = "(for i in $(seq 1200); do echo >> \"$home/beats\"; sleep 0.1; done) & wait";

fn assert_beats_stop(sandbox: &Sandbox) {
    let after_a_pause = || {
        thread::sleep(Duration::from_millis(700));
        sandbox.read("beats").len()
    };
    assert_eq!(after_a_pause(), after_a_pause(), "a child of coqc is still running");
}

fn coqc_does_not_outlive_the_time_limit() {
    let sandbox = with_wrapper("*verif_a.v", HANG);
    let run = wrapped(&sandbox, &["verify", "--recheck", "--timeout", "5", "a.wand"]).assert();
    run.code(3).stderr(contains("time limit of 5 s").and(contains("--timeout")));
    assert_beats_stop(&sandbox);
}

fn coqc_does_not_outlive_an_interrupt() {
    let sandbox = with_wrapper("*verif_a.v", HANG);
    copy_library(&sandbox, "cache");
    let mut command = sandbox.process(env!("CARGO_BIN_EXE_wand2coq"));
    command.args(["verify", "a.wand"]).env("COQBIN", "bin").env("WAND2COQ_CACHE", "cache");
    let mut child = command.stdout(Stdio::null()).spawn().unwrap();
    let deadline = Instant::now() + Duration::from_secs(120);
    while !sandbox.path("beats").exists() && Instant::now() < deadline {
        thread::sleep(Duration::from_millis(50));
    }
    // SIGINT would do the same, but a shell's background jobs inherit it as ignored.
    let kill = format!("kill -TERM {}", child.id());
    sandbox.command("sh").args(["-c", &kill]).assert().success();
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
    assert_beats_stop(&sandbox);
    assert!(sandbox.names_in("cache/scratch").is_empty());
}

fn racing_runs_mend_a_damaged_cache_once() {
    let sandbox = with_wrapper("*", ":");
    copy_library(&sandbox, "cache");
    let library = format!("cache/libraries/{}", sandbox.names_in("cache/libraries")[0]);
    let modules = files_in(sandbox.path(&library).to_str().unwrap(), "vo");
    let victim = modules.iter().find(|module| stem(module) == "Prelude").unwrap();
    fs::write(victim, "damaged").unwrap();
    let verify = || {
        let mut command = wrapped(&sandbox, &["verify", "a.wand"]);
        command.env("WAND2COQ_CACHE", "cache").assert().success();
    };
    thread::scope(|scope| (0..3).for_each(|_| drop(scope.spawn(verify))));
    assert_eq!(runs_on(&sandbox, "Prelude.v"), 1);
    assert_eq!(runs_on(&sandbox, "Base.v"), 0);
}

fn flags_survive_the_shell() {
    let sandbox = Sandbox::with("a.wand", IDENTITY);
    copy_library(&sandbox, "my home/.cache/wand2coq");
    let script = "\"$0\" a.wand -o verif_a.v && \"$1\" $(\"$0\" coq-flags) verif_a.v";
    let mut shell = sandbox.command("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_wand2coq")]).arg(coqc_path());
    shell.env("HOME", sandbox.path("my home")).env("TMPDIR", sandbox.path(""));
    shell.env_remove("WAND2COQ_CACHE").env_remove("XDG_CACHE_HOME").assert().success().stderr("");
}
