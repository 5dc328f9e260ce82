//! `-o`, which must never lose anything.

use std::fs::{self, File};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::time::SystemTime;

use libtest_mimic::Trial;
use predicates::str::contains;

use crate::support::{IDENTITY, Sandbox, WRONG, stdout};

const WRITE: [&str; 3] = ["a.wand", "-o", "out.v"];

pub fn trials() -> Vec<Trial> {
    trials![
        the_file_is_what_standard_output_gets,
        a_failed_run_leaves_the_old_output,
        an_unchanged_file_keeps_its_timestamp,
        a_generated_file_is_replaced_where_it_lies,
        the_input_is_protected,
        a_foreign_file_is_protected,
        an_edited_file_is_protected,
        a_failed_write_leaves_nothing_behind,
        a_name_that_coq_refuses_gets_the_fix,
    ]
}

fn generated() -> Sandbox {
    let sandbox = Sandbox::with("a.wand", IDENTITY);
    sandbox.run(&WRITE).success().stdout("").stderr("");
    sandbox
}

fn the_file_is_what_standard_output_gets() {
    let sandbox = generated();
    for arguments in [&["a.wand"][..], &["a.wand", "-o", "-"], &["a.wand", "-o", "/dev/stdout"]] {
        assert_eq!(stdout(&sandbox.run(arguments).success()), sandbox.read("out.v"));
    }
    assert_eq!(sandbox.names_in("."), ["a.wand", "out.v"]);
}

fn a_failed_run_leaves_the_old_output() {
    let sandbox = generated();
    let old = sandbox.read("out.v");
    for (text, status) in [(WRONG, 1), ("int f(", 2)] {
        sandbox.write("a.wand", text);
        sandbox.wand2coq(&WRITE).arg("--force").assert().code(status);
        assert_eq!(sandbox.read("out.v"), old);
    }
}

fn an_unchanged_file_keeps_its_timestamp() {
    let sandbox = generated();
    File::open(sandbox.path("out.v")).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    sandbox.run(&WRITE).success();
    let modified = fs::metadata(sandbox.path("out.v")).unwrap().modified().unwrap();
    assert_eq!(modified, SystemTime::UNIX_EPOCH);
}

fn a_generated_file_is_replaced_where_it_lies() {
    let sandbox = generated();
    sandbox.write("real.v", &sandbox.read("out.v").replace('\n', "\r\n"));
    fs::set_permissions(sandbox.path("real.v"), fs::Permissions::from_mode(0o640)).unwrap();
    fs::remove_file(sandbox.path("out.v")).unwrap();
    symlink("real.v", sandbox.path("out.v")).unwrap();
    sandbox.write("a.wand", &IDENTITY.replace("identity", "renamed"));
    sandbox.run(&WRITE).success();
    assert!(sandbox.path("out.v").is_symlink());
    assert!(sandbox.read("real.v").contains("body_renamed"));
    assert_eq!(fs::metadata(sandbox.path("real.v")).unwrap().permissions().mode() & 0o777, 0o640);
}

/// The write is refused for `reason`, and `--force` makes it.
fn is_protected(sandbox: &Sandbox, name: &str, reason: &str) {
    let old = sandbox.read(name);
    sandbox.run(&["a.wand", "-o", name]).code(2).stderr(contains(reason));
    assert_eq!(sandbox.read(name), old);
    sandbox.run(&["a.wand", "-o", name, "--force"]).success();
    assert_ne!(sandbox.read(name), old);
}

fn the_input_is_protected() {
    let sandbox = Sandbox::with("a.wand", IDENTITY);
    fs::hard_link(sandbox.path("a.wand"), sandbox.path("link.v")).unwrap();
    is_protected(&sandbox, "link.v", "it is the input");
    is_protected(&sandbox, "./a.wand", "it is the input");
}

fn a_foreign_file_is_protected() {
    let sandbox = Sandbox::with("a.wand", IDENTITY);
    sandbox.write("out.v", "Lemma mine : True.\n");
    is_protected(&sandbox, "out.v", "did not generate it");
}

fn an_edited_file_is_protected() {
    let sandbox = generated();
    sandbox.write("out.v", &format!("{}(* mine *)\n", sandbox.read("out.v")));
    is_protected(&sandbox, "out.v", "has been edited");
    sandbox.write("out.v", &format!("(* mine *)\n{}", sandbox.read("out.v")));
    is_protected(&sandbox, "out.v", "has been edited");
}

/// A limit on the size of files stands in for a full disk.
fn a_failed_write_leaves_nothing_behind() {
    let sandbox = generated();
    let old = sandbox.read("out.v");
    sandbox.write("a.wand", &IDENTITY.replace("identity", "renamed"));
    let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" a.wand -o out.v";
    let run = sandbox.command("sh").args(["-c", script, env!("CARGO_BIN_EXE_wand2coq")]).assert();
    run.code(2).stderr(contains("cannot write out.v"));
    sandbox.run(&["a.wand", "-o", "missing/out.v"]).code(2).stderr(contains("cannot write"));
    assert_eq!(sandbox.read("out.v"), old);
    assert_eq!(sandbox.names_in("."), ["a.wand", "out.v"]);
}

fn a_name_that_coq_refuses_gets_the_fix() {
    let sandbox = Sandbox::with("2-3 trée.wand", IDENTITY);
    let run = sandbox.run(&["2-3 trée.wand", "-o", "2-3 trée.v"]);
    run.success().stderr(contains("call it verif_2_3_tr_e.v"));
    sandbox.run(&["verify", "--recheck", "2-3 trée.wand"]).success();
}
