//! Arguments, folders, and behaving as a good command-line tool does.

use std::io;
use std::process::Stdio;

use libtest_mimic::Trial;
use predicates::prelude::*;
use predicates::str::contains;

use crate::support::{IDENTITY, Sandbox, WRONG, stdout};

pub fn trials() -> Vec<Trial> {
    trials![
        bad_usage_is_status_2,
        unreadable_input_is_status_2,
        version_completions_and_man_page,
        folders_are_searched_and_reported_in_order,
        a_folder_without_programs_is_an_error,
        include_paths_and_macros,
        clight_refuses_what_clightgen_lowers_otherwise,
        colour_is_for_those_who_want_it,
        a_closed_pipe_is_quiet,
        proving_needs_no_coq,
        a_cap_on_memory_is_respected,
    ]
}

fn bad_usage_is_status_2() {
    let sandbox = Sandbox::with("a.wand", IDENTITY);
    for arguments in [
        &[][..],
        &["check"],
        &["a.wand", "--target", "other"],
        &["a.wand", "--clight", "a"],
        &["a.wand", "--target", "vst", "--clight", "a. Axiom b : False"],
        &["a.wand", "--target", "vst", "--clight", "a.v"],
        &["check", "a.wand", "-j", "0"],
        &["verify", "a.wand", "--timeout", "0"],
        &["-o", "out.v", "check", "a.wand"],
    ] {
        sandbox.run(arguments).code(2).stdout("");
    }
}

fn unreadable_input_is_status_2() {
    let sandbox = Sandbox::with("folder/a.wand", IDENTITY);
    sandbox.run(&["missing.wand"]).code(2).stderr(contains("cannot read missing.wand"));
    sandbox.run(&["folder"]).code(2).stderr(contains("`check` and `verify` take folders"));
    sandbox.run(&["check", "/dev/zero"]).code(2);
}

fn version_completions_and_man_page() {
    let sandbox = Sandbox::new();
    let version = concat!("wand2coq ", env!("CARGO_PKG_VERSION"), "\n");
    sandbox.run(&["--version"]).success().stdout(version);
    for shell in ["bash", "zsh", "fish"] {
        sandbox.run(&["completions", shell]).success().stdout(contains("coq-flags"));
    }
    sandbox.run(&["man"]).success().stdout(contains(".TH wand2coq 1").and(contains("COQBIN")));
}

fn folders_are_searched_and_reported_in_order() {
    let sandbox = Sandbox::with("src/a.wand", WRONG);
    sandbox.write("src/deep/b.wand", &format!("{IDENTITY}int other(void) {{ return 0; }}\n"));
    sandbox.write("src/z.wand", "//@ ensures result == 1;\nint one(void);\n");
    sandbox.write("src/plain.c", "not even C");
    sandbox.write("src/.hidden/c.wand", "not even C");
    let check = |jobs| sandbox.run(&["check", "--format", "short", jobs, "src", "src/a.wand"]);
    let report = stdout(&check("-j1").code(1));
    let files: Vec<_> = report.lines().filter(|line| line.contains(".wand: ")).collect();
    assert_eq!(files, ["src/a.wand: failed", "src/deep/b.wand: proved", "src/z.wand: proved"]);
    assert!(report.ends_with("1 proved, 1 failed, 1 skipped, 1 assumed\n"), "{report}");
    check("-j3").code(1).stdout(report);

    sandbox.write("src/broken.wand", "int f(");
    check("-j2")
        .code(2)
        .stdout(contains("1 proved, 1 failed, 1 skipped, 1 assumed; 1 file refused"));
}

fn a_folder_without_programs_is_an_error() {
    let sandbox = Sandbox::with("src/a.c", IDENTITY);
    sandbox.run(&["check", "src"]).code(2).stderr(contains("no .wand file in src"));
    sandbox.run(&["check", "src/a.c"]).success();
}

fn include_paths_and_macros() {
    let program =
        "#include \"answer.h\"\n//@ ensures result == 42;\nint f(void) { return ANSWER; }\n";
    let sandbox = Sandbox::with("a.wand", program);
    sandbox.write("include/answer.h", "#define ANSWER (2 * HALF)\n");
    sandbox.run(&["check", "a.wand", "-DHALF=21"]).code(2).stderr(contains("a.wand:1:"));
    sandbox.run(&["check", "a.wand", "-I", "include", "-DHALF=21"]).success();
    sandbox.run(&["-Iinclude", "-D", "HALF=21", "a.wand"]).success();
    sandbox.run(&["check", "a.wand", "-Iinclude", "-DHALF"]).code(1);
}

fn clight_refuses_what_clightgen_lowers_otherwise() {
    let program = "//@ ensures true;\nvoid f(int n)\n{\n  switch (n) { case 1: break; }\n}\n";
    let sandbox = Sandbox::with("a.wand", program);
    sandbox.run(&["a.wand", "--target", "vst"]).success();
    let run = sandbox.run(&["a.wand", "--target", "vst", "--clight", "a"]);
    run.code(2).stdout("").stderr(contains("a.wand:4:").and(contains("without --clight")));
}

fn colour_is_for_those_who_want_it() {
    let sandbox = Sandbox::with("a.wand", WRONG);
    let check = || sandbox.wand2coq(&["check", "a.wand"]);
    let coloured = || contains("\x1b[");
    check().assert().stdout(coloured().not()).stderr(coloured().not());
    check().env("CLICOLOR_FORCE", "1").assert().stdout(coloured()).stderr(coloured());
    let refused = check().env("CLICOLOR_FORCE", "1").env("NO_COLOR", "1").assert();
    refused.stdout(coloured().not()).stderr(coloured().not());
}

fn a_closed_pipe_is_quiet() {
    let sandbox = Sandbox::with("a.wand", IDENTITY);
    for arguments in [&["a.wand"][..], &["check", "a.wand"], &["man"], &["--help"]] {
        let (_, writer) = io::pipe().unwrap();
        let mut command = sandbox.process(env!("CARGO_BIN_EXE_wand2coq"));
        let output = command.args(arguments).stdout(Stdio::from(writer)).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]), "{arguments:?}");
    }
}

fn proving_needs_no_coq() {
    let sandbox = Sandbox::with("a.wand", IDENTITY);
    for arguments in [&["a.wand"][..], &["a.wand", "--target", "vst"], &["check", "a.wand"]] {
        let mut command = sandbox.wand2coq(arguments);
        command.env_clear().env("PATH", "").env("WAND2COQ_CACHE", "cache").assert().success();
    }
    assert_eq!(sandbox.names_in("."), ["a.wand"]);
}

fn a_cap_on_memory_is_respected() {
    let sandbox = Sandbox::with("a.wand", IDENTITY);
    let script = "ulimit -v 600000; exec \"$0\" check -j8 a.wand";
    sandbox.command("sh").args(["-c", script, env!("CARGO_BIN_EXE_wand2coq")]).assert().success();
}
