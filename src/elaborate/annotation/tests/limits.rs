//! Huge and hostile annotations end quickly, with a term or with the limit that they pass.

use super::{PRELUDE, accepted, on_deep_stack, run};

fn predicate(body: &str) -> String {
    format!("{PRELUDE}/*@ predicate it(a: Z, l: list<Z>, q: int *, A: mpred) = {body}; @*/")
}

fn nested(before: &str, core: &str, after: &str, count: usize) -> String {
    [before.repeat(count), core.to_string(), after.repeat(count)].concat()
}

#[track_caller]
fn assert_refused(text: &str, reason: &str) {
    let errors = run(text).outcome.err().unwrap_or_default();
    assert!(errors.iter().any(|error| error.message.contains(reason)), "{reason}: {errors:?}");
}

#[test]
fn deep_nesting_is_read_once_and_then_refused() {
    on_deep_stack(|| {
        for (before, core, after) in [
            ("(", "A", ")"),
            ("if a < 0 then ", "A", " else emp"),
            ("match l with | _ => ", "A", " end"),
            ("(fun (x: mpred) => x)(", "A", ")"),
        ] {
            accepted(&predicate(&nested(before, core, after, 190)));
            assert_refused(&predicate(&nested(before, "A +", after, 190)), "expected");
            assert_refused(&predicate(&nested(before, core, after, 2000)), "nested too deeply");
        }
        for body in [
            format!("l == {}", nested("[ ", "a", " ]", 2000)),
            format!("match l with | {} => A end", nested("(", "x", ")", 2000)),
            format!("EX (x: {}), A", nested("list<", "Z", ">", 2000)),
        ] {
            assert_refused(&predicate(&body), "nested too deeply");
        }
        let tactics = nested("{", "", "}", 2000);
        assert_refused(&format!("//@ lemma it: true by coq {tactics};"), "nested too deeply");
    });
}

#[test]
fn long_chains_have_a_limit() {
    on_deep_stack(|| {
        for (before, core, after) in [
            ("A ** ", "A", ""),
            ("!", "true", ""),
            ("", "a == a", " + 1"),
            ("if a < 0 then A else ", "A", ""),
            ("", "l == l", "[0 := 1]"),
        ] {
            accepted(&predicate(&nested(before, core, after, 1900)));
            assert_refused(&predicate(&nested(before, core, after, 5000)), "too long");
        }
        assert_refused(&predicate(&format!("l == [{}0]", "0, ".repeat(5000))), "too long");
        let names: String = (0..3000).map(|index| format!("x{index} ")).collect();
        assert_refused(&predicate(&nested(&format!("EX {names}, "), "A", "", 4)), "in scope");
        assert_refused(&predicate(&format!("a == {}", "9".repeat(5000))), "digits");
    });
}

#[test]
fn exponential_terms_and_types_are_cut_short() {
    on_deep_stack(|| {
        for (before, core, after) in [
            ("(a < 0) == (", "true", ")"),
            ("match l with | [_, _] => true | _ => ", "true", " end"),
            ("a == (fun x => x + x)(if ", "true", " then 1 else 0)"),
        ] {
            assert_refused(&predicate(&nested(before, core, after, 60)), "too large");
        }
        let doubled = |index| format!("EX x{index}, x{index}(x{0}) == x{0} && ", index - 1);
        let doubling: String = (1..60).map(doubled).collect();
        assert_refused(&predicate(&format!("EX (x0: Z), {doubling} A")), "too long to infer");
    });
}
