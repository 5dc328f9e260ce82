//! Inputs past each kind of limit, under a cap on memory and on processor time.

use libtest_mimic::Trial;
use predicates::str::contains;

use crate::support::{IDENTITY, Sandbox, edited, trial};

/// Allows for a debug build on a slow machine.
const SECONDS: u32 = 60;

/// A name, a program, and a part of the message that it must get.
type Case = (&'static str, fn() -> String, &'static str);

pub fn trials() -> Vec<Trial> {
    let too_large: [Case; 10] = [
        ("file", || " ".repeat(9 << 20), "limit of 8 MiB"),
        ("includes", || "#include \"a.wand\"\n".into(), "limit of 64"),
        ("macros", || doubling("#define A0\n", "#define A% A$ A$\n", "A40"), "2000000 tokens"),
        ("brackets", || running(&format!("{}n{};", "(".repeat(300), ")".repeat(300))), "of 256"),
        ("operators", || running(&format!("n = 0{};", " + 0".repeat(3000))), "limit of 2000"),
        ("statements", || running(&"n = 0;".repeat(30_000)), "50000 operations"),
        ("initialiser", || running("int a[100000000] = {0};"), "50000 operations"),
        ("fields", nested_structs, "10,000 fields"),
        ("assertion", || format!("//@ lemma deep: {};", "(".repeat(5000)), "nested too deeply"),
        ("digits", || format!("//@ lemma long_one: 0 < {};", "9".repeat(5000)), "digits"),
    ];
    let too_hard: [Case; 2] =
        [("pigeonholes", pigeonholes, "gave up"), ("unfoldings", nested_calls, "gave up")];
    let cases = too_large.map(|case| (case, 2)).into_iter().chain(too_hard.map(|case| (case, 1)));
    let test = |((name, program, message), status): (Case, i32)| {
        trial(format!("trust::limits::{name}"), &[], move || {
            let sandbox = Sandbox::with("a.wand", &program());
            let run = sandbox.capped(SECONDS).args(["check", "--format=short", "a.wand"]).assert();
            run.code(status).stderr(contains(message));
        })
    };
    cases.map(test).chain(trials![an_endless_input_is_cut_off]).collect()
}

fn running(statements: &str) -> String {
    edited(IDENTITY, "  return", &format!("  {statements}\n  return"))
}

/// Forty levels, in each of which `%` is its number and `$` that of the one before.
fn doubling(first: &str, level: &str, last: &str) -> String {
    let level = |n: usize| level.replace('%', &n.to_string()).replace('$', &(n - 1).to_string());
    [first, &(1..=40).map(level).collect::<String>(), last].concat()
}

fn nested_structs() -> String {
    let user = running("struct s40 all;");
    doubling("struct s0 { int a; };\n", "struct s% { struct s$ a, b; };\n", &user)
}

fn nested_calls() -> String {
    let level = "//@ function f%(x: Z): Z = f$(f$(x));\n";
    doubling("//@ function f0(x: Z): Z = x + 1;\n", level, "//@ lemma far: f40(0) == 0;\n")
}

/// True, and exponential for a search by cases.
fn pigeonholes() -> String {
    let each = |part: fn(usize) -> String, joint| (0..13).map(part).collect::<Vec<_>>().join(joint);
    let meets = |n| (0..n).map(|other| format!(" || x{n} == x{other}")).collect();
    let parameters = each(|n| format!("x{n}: Z"), ", ");
    let ranges = each(|n| format!("0 <= x{n} < 12"), " && ");
    format!("//@ lemma shared({parameters}): {ranges} ==> false{};", each(meets, ""))
}

fn an_endless_input_is_cut_off() {
    let run = Sandbox::new().capped(SECONDS).args(["check", "/dev/zero"]).assert();
    run.code(2).stderr(contains("larger than"));
}
