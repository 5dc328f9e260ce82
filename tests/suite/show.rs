//! `show`: the program with its assertions, which is a program again.

use std::fs;
use std::path::Path;

use libtest_mimic::Trial;
use predicates::str::contains;

use crate::support::{IDENTITY, Sandbox, WRONG, files_in, stdout, stem, trial};

const SWAP: &str = "\
//@ with a: Z, b: Z; requires x |-> a ** y |-> b; ensures x |-> b ** y |-> a;
void swap(int *x, int *y)
{
  int t = *x; // kept
  *x = *y;
  *y = t;
}
";

pub fn trials() -> Vec<Trial> {
    let mut trials = trials![
        each_statement_gets_its_assertion,
        an_inferred_invariant_is_written_out,
        coq_accepts_the_proof_of_the_result,
        a_failed_proof_is_shown_as_far_as_it_goes,
        bad_input_shows_nothing,
        a_page_spares_other_files,
    ];
    for path in files_in("examples", "wand") {
        let name = format!("show::example::{}", stem(&path));
        trials.push(trial(name, &[], move || is_accepted_again(&path)));
    }
    trials
}

/// Without comments, space and the braces that a branch needs to hold a step.
fn code(text: &str) -> String {
    let lines = text.lines().map(|line| line.split("//").next().unwrap());
    lines.flat_map(str::chars).filter(|c| !c.is_whitespace() && !"{}".contains(*c)).collect()
}

fn is_accepted_again(path: &Path) {
    let (sandbox, source) = (Sandbox::new(), fs::read_to_string(path).unwrap());
    let shown = stdout(&sandbox.wand2coq(&["show"]).arg(path).assert().success());
    assert_eq!(code(&shown), code(&source));
    let count = |text: &str, marker: &str| text.matches(marker).count();
    let steps = count(&shown, "//@ {") - count(&source, "//@ {");
    assert!(steps > 0 || !source.contains("\n{\n"), "no step was added");
    assert!(10 * count(&shown, "//  {") <= steps, "many steps are mere comments");
    sandbox.write("shown.wand", &shown);
    let mut check = sandbox.wand2coq(&["check", "shown.wand", "-I"]);
    let verdicts = stdout(&check.arg(path.parent().unwrap()).assert().success());
    assert!(!verdicts.contains("inferred"), "{verdicts}");
}

fn each_statement_gets_its_assertion() {
    let shown = stdout(&Sandbox::with("swap.wand", SWAP).run(&["show", "swap.wand"]).success());
    let body = "{
  //@ { x |-> a ** y |-> b }
  int t = *x; // kept
  //@ { t == a && x |-> a ** y |-> b }
  *x = *y;
  //@ { t == a && x |-> b ** y |-> b }
  *y = t;
  //@ { t == a && x |-> b ** y |-> a }
}
";
    assert!(shown.ends_with(body), "{shown}");
}

fn an_inferred_invariant_is_written_out() {
    let program = "#include \"list.h\"\n\
        //@ with l: list<Z>; requires list_rep(l, p); ensures list_rep(l, p);\n\
        void walk(struct node *p)\n{\n  while (p != NULL)\n    p = p->tail;\n}\n";
    let sandbox = Sandbox::with("list.h", include_str!("../errors/list.h"));
    sandbox.write("walk.wand", program);
    let invariant =
        "//@ invariant EX l', list_rep(l', p) ** (list_rep(l', p) -* list_rep(l, old(p)));";
    sandbox.run(&["show", "walk.wand"]).success().stdout(contains(invariant));
}

fn coq_accepts_the_proof_of_the_result() {
    let sandbox = Sandbox::with("swap.wand", SWAP);
    sandbox.write("shown.wand", &stdout(&sandbox.run(&["show", "swap.wand"]).success()));
    sandbox.run(&["verify", "shown.wand"]).success();
}

fn a_failed_proof_is_shown_as_far_as_it_goes() {
    let sandbox = Sandbox::with("swap.wand", &SWAP.replace("*x = *y;", "*x = y[1];"));
    let run = sandbox.run(&["show", "swap.wand"]).code(1).stderr(contains("swap.wand:5:"));
    assert!(stdout(&run).ends_with("y |-> b }\n  *x = y[1];\n  *y = t;\n}\n"));
}

fn bad_input_shows_nothing() {
    let sandbox = Sandbox::with("bad.wand", &IDENTITY.replace("n;\n}", "n\n}"));
    sandbox.run(&["show", "bad.wand"]).code(2).stdout("");
    sandbox.run(&["show", "bad.wand", "--html", "page.html"]).code(2);
    assert_eq!(sandbox.names_in("."), ["bad.wand"]);
}

fn a_page_spares_other_files() {
    let sandbox = Sandbox::with("wrong.wand", WRONG);
    sandbox.write("right.wand", IDENTITY);
    sandbox
        .run(&["show", "right.wand", "--html", "wrong.wand"])
        .code(2)
        .stderr(contains("--force"));
    assert_eq!(sandbox.read("wrong.wand"), WRONG);
    sandbox.run(&["show", "wrong.wand", "--html", "page.html"]).code(1).stdout("");
    assert!(sandbox.read("page.html").contains("1 not proved"));
    sandbox.run(&["show", "right.wand", "--html", "page.html"]).success();
    sandbox.run(&["show", "right.wand", "--html", "-"]).success().stdout(sandbox.read("page.html"));
    sandbox.run(&["show", "right.wand", "--html", "wrong.wand", "--force"]).success();
    assert_eq!(sandbox.read("wrong.wand"), sandbox.read("page.html"));
}
