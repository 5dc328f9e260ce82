//! The three forms of a report.

use libtest_mimic::Trial;
use predicates::prelude::*;
use predicates::str::{contains, is_match};
use serde_json::{Value, json};

use crate::support::{IDENTITY, Sandbox, WRONG, stderr, stdout};

const MIXED: &str = "//@ ensures result == 1;\nint one(void);\nint other(void) { return 0; }\n";

pub fn trials() -> Vec<Trial> {
    trials![
        human_shows_the_source_line,
        short_is_one_line_for_each_error,
        json_carries_the_same_facts,
        json_holds_errors_that_have_no_place,
        json_keeps_out_of_the_coq_text,
        every_report_lists_assumptions,
    ]
}

fn parse(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn human_shows_the_source_line() {
    let run = Sandbox::with("a.wand", WRONG).run(&["check", "a.wand"]).code(1);
    run.stderr(contains("a.wand:4:3").and(contains("return 0;")))
        .stdout("a.wand: failed\n  failed  identity\n0 proved, 1 failed, 0 skipped, 0 assumed\n");
}

fn short_is_one_line_for_each_error() {
    let text = format!("{WRONG}{}", WRONG.replace("identity", "second"));
    let run = Sandbox::with("a.wand", &text).run(&["check", "--format", "short", "a.wand"]);
    run.code(1).stderr(is_match(r"^a.wand:4:3: error: .+\na.wand:9:3: error: .+\n$").unwrap());
}

fn json_carries_the_same_facts() {
    let sandbox = Sandbox::with("a.wand", &format!("{WRONG}{MIXED}"));
    let run = sandbox.run(&["check", "--format", "json", "a.wand"]).code(1).stderr("");
    let report = parse(&stdout(&run));
    assert_eq!(report["exit_status"], 1);
    assert_eq!(report["summary"]["failed"], 1);
    let file = &report["files"][0];
    assert_eq!((&file["path"], &file["status"]), (&json!("a.wand"), &json!("failed")));
    let items = file["items"].as_array().unwrap();
    for (name, status) in [("identity", "failed"), ("one", "assumed"), ("other", "skipped")] {
        assert!(items.iter().any(|item| item["name"] == name && item["status"] == status));
    }
    let message = &file["messages"][0];
    assert_eq!(message["item"], "identity");
    let place = ["file", "line", "column"].map(|key| message["location"][key].clone());
    assert_eq!(place, [json!("a.wand"), json!(4), json!(3)]);
    sandbox.run(&["check", "a.wand"]).stderr(contains(message["message"].as_str().unwrap()));
}

fn json_holds_errors_that_have_no_place() {
    let sandbox = Sandbox::with("a.wand", IDENTITY);
    let mut verify = sandbox.wand2coq(&["verify", "--format", "json", "a.wand", "missing.wand"]);
    let report = parse(&stdout(&verify.env("COQBIN", "nowhere").assert().code(3).stderr("")));
    assert!(report["messages"][0]["help"].as_str().unwrap().contains("install Coq"));
    assert_eq!(report["files"][0]["status"], "unchecked");
    assert_eq!(report["files"][1]["status"], "refused");
    assert_eq!(report["files"][1]["messages"][0]["location"], Value::Null);
}

fn json_keeps_out_of_the_coq_text() {
    let sandbox = Sandbox::with("a.wand", IDENTITY);
    let plain = stdout(&sandbox.run(&["a.wand"]).success().stderr(""));
    let run = sandbox.run(&["a.wand", "--format", "json"]).success().stdout(plain);
    assert_eq!(parse(&stderr(&run))["summary"]["proved"], 1);
    let run = sandbox.run(&["a.wand", "--format", "json", "-o", "a.v"]).success();
    assert_eq!(parse(&stdout(&run))["summary"]["proved"], 1);
}

fn every_report_lists_assumptions() {
    let sandbox = Sandbox::with("a.wand", &format!("{IDENTITY}{MIXED}"));
    let listed = || contains("`one` is assumed").and(contains("`other` is skipped"));
    sandbox.run(&["a.wand"]).success().stderr(listed());
    sandbox.run(&["check", "--format", "short", "a.wand"]).success().stdout(listed());
    for command in ["check", "verify"] {
        let run = sandbox.run(&[command, "a.wand"]).success();
        run.stdout(contains("assumed one").and(contains("skipped other")));
    }
}
