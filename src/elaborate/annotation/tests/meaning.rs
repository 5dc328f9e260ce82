//! What accepted annotations mean.

use super::{PRELUDE, accepted, examples, on_deep_stack};
use crate::logic::{Annotation, Module, Op, Role, Sort, Strategy, Term};

const VARIABLES: &str = "a: Z, b: Z, c: bool, l: list<Z>, t: tree, p: struct node *, q: int *, \
    v: void *, s: shape *, u: shape, f: Z -> Z, A: mpred, B: mpred, P: prop, Q: prop";

fn assertion(text: &str) -> Term {
    let (_, module) = accepted(&format!("{PRELUDE}/*@ predicate it({VARIABLES}) = {text}; @*/"));
    module.definitions.last().unwrap().body.clone()
}

fn module(text: &str) -> Module {
    accepted(&format!("{PRELUDE}{text}")).1
}

#[track_caller]
fn prints(cases: &[(&str, &str)]) {
    for (text, printed) in cases {
        assert_eq!(assertion(text).to_string(), *printed, "for {text}");
    }
}

#[test]
fn every_example_is_accepted() {
    on_deep_stack(|| {
        for text in examples() {
            let (program, module) = accepted(&text);
            let contracts = program.functions.iter().filter(|it| it.contract.is_some()).count();
            assert_eq!(module.contracts.iter().filter(|it| it.name.is_none()).count(), contracts);
        }
    });
}

#[test]
fn the_examples_in_the_reference_are_accepted() {
    let blocks = include_str!("../../../../docs/language.md").split("```").skip(1).step_by(2);
    let as_c =
        |block: &str| block.strip_prefix("c\n").map_or(format!("/*@{block}@*/\n"), str::to_string);
    let (_, module) = accepted(&blocks.map(as_c).collect::<String>());
    assert_eq!((module.lemmas.len(), module.contracts.len()), (5, 3));
}

#[test]
fn free_variables_keep_their_names_where_they_can() {
    let (_, module) = accepted(&format!(
        "{PRELUDE}//@ requires size == size(E) && length == length([[[match]]]) && old(old) < end;
         void f(int size, int length, int match, int old, int end);"
    ));
    assert_eq!(
        module.contracts[0].requires.to_string(),
        "(size == size(E) && length == length([ [[match]] ]) && old < end) && emp"
    );
}

#[test]
fn facts_guard_assertions() {
    prints(&[
        ("P", "P && emp"),
        ("P && Q", "(P && Q) && emp"),
        ("P && A && Q", "P && Q && A"),
        ("P && A ** B", "P && A ** B"),
        ("A ** a < b", "A ** (a < b && emp)"),
        ("P || A", "P && emp || A"),
        ("P || Q", "(P || Q) && emp"),
        ("if c then P else A", "if c == true then P && emp else A"),
        ("A -* B -* A ** (B ** A)", "A -* B -* A ** B ** A"),
        ("(A ** B) ** A", "(A ** B) ** A"),
        ("A ** EX n, q |-> n ** B", "A ** EX n, q |-> n ** B"),
        ("∃ n, q ↦ n ∗ (∀ m, q ↦ m −∗ A)", "EX n, q |-> n ** ALL m, q |-> m -* A"),
    ]);
    assert!(assertion("P && Q && A").arguments()[1].is(&Op::Guard));
}

#[test]
fn comparisons_have_one_form() {
    prints(&[
        ("a > b", "b < a && emp"),
        ("0 <= a < b && A", "0 <= a < b && A"),
        ("b >= a > 0 && A", "(a <= b && 0 < a) && A"),
        ("a ≠ b", "a != b && emp"),
        ("P == Q", "((P ==> Q) && (Q ==> P)) && emp"),
        ("c == is_leaf(t)", "c == is_leaf(t) && emp"),
        ("!c", "c != true && emp"),
        ("a == (a < b)", "a == (if a < b then 1 else 0) && emp"),
        ("a == true", "a == 1 && emp"),
        ("Some(a < b) == Some(c)", "Some(if a < b then true else false) == Some(c) && emp"),
        ("q < q + 1", "position(q) < position(q + 1) && emp"),
    ]);
}

#[test]
fn numbers_are_written_as_in_c() {
    prints(&[
        ("q |-> 0x10u + 010 + 'a' + '\\n' + '\\xff'", "q |-> 16 + 8 + 97 + 10 + -1"),
        ("q |-> LIMIT - GREEN - -a % 2", "q |-> 10 - 1 - -a % 2"),
        ("q |-> (a | b & 1 << 2) + ~a", "q |-> (a | b & 1 << 2) + (-a - 1)"),
        (
            "q |-> (uint8_t) -a * (uint8_t) ~1",
            "q |-> (unsigned char) -a * (unsigned char) (-(1) - 1)",
        ),
        ("q |-> (uint8_t) a + (uint16_t)(b)", "q |-> (unsigned char) a + (unsigned short) b"),
        (
            "q |-> sizeof(shape) + sizeof *p + sizeof(int *) * sizeof table",
            "q |-> 24 + 24 + 8 * 16",
        ),
    ]);
}

#[test]
fn addresses_follow_c_types() {
    prints(&[
        ("&p->key |-> a ** &(*p).next |-> p", "p.key |-> a ** p.next |-> p"),
        ("&s->sides[a] |-> b ** &q[1] |-> _", "s.sides + a |-> b ** q + 1 |-> _"),
        ("s.sides |-> l", "length(l) == 4 && array(s.sides, l)"),
        ("s.sides |-> _", "array_(s.sides, 4)"),
        ("array(table, l) ** array(&table, l)", "array(&table, l) ** array(&table, l)"),
        ("&origin.y |-> a", "(&origin).y |-> a"),
        ("q - 1 |-> q - q", "q - 1 |-> (position(q) - position(q)) / 4"),
        ("((struct node *) v).key |-> a", "v.key |-> a"),
        ("s |-> u[corner.x := u.sides[0]]", "s |-> u[corner.x := u.sides[0]]"),
        ("s |-> u[sides[a] := b]", "s |-> u[sides := u.sides[a := b]]"),
        ("s.corner |-> (struct point){a, b}", "s.corner |-> (struct point){a, b}"),
    ]);
    let offset = |text| assertion(text).arguments()[0].arguments()[1].to_string();
    assert_eq!(offset("p.next |-> _"), "16");
    assert_eq!(offset("p + a |-> _"), "24 * a");
    assert_eq!(offset("(int *) ((void *) p + a) |-> 0"), "a");
}

#[test]
fn types_are_inferred_from_later_uses() {
    let sort = |text| assertion(text).bound_by(crate::logic::Binder::Exists).unwrap().1.to_string();
    assert_eq!(sort("EX n, n.key |-> a ** p.next |-> n"), "struct node *");
    assert_eq!(sort("EX n, p.value |-> n ** rep(t, n)"), "struct node *");
    assert_eq!(sort("EX n, p.value |-> n"), "void *");
    assert_eq!(sort("EX n, n + 1 == q && A"), "int *");
    assert_eq!(sort("EX n, n.sides[0] == a && s |-> n"), "struct shape'");
    assert_eq!(sort("EX g, g(t) == E && A"), "tree -> tree");
    assert_eq!(sort("EX R, R(a) ** B"), "Z -> mpred");
    assert_eq!(sort("EX flag, if flag then A else B"), "bool");
    assert_eq!(sort("EX k, array(q, k)"), "list<Z>");
}

#[test]
fn symbols_as_values_are_expanded() {
    prints(&[
        ("partialT(rep, T(t, a), p, p)", "partialT(rep, fun x => T(t, a, x), p, p)"),
        ("(fun x y => x + y)(a, 1) == b", "a + 1 == b && emp"),
        (
            "f[a := b](0) == length(rev(l ++ [1, 2]))",
            "f[a := b](0) == length(rev(l ++ [1, 2])) && emp",
        ),
        (
            "EX length, length == length(l) && q |-> length",
            "EX length1, length1 == length(l) && q |-> length1",
        ),
    ]);
}

#[test]
fn patterns_compile_to_one_test_at_a_time() {
    prints(&[
        (
            "match l with | [x] => q |-> x | _ => A end",
            "match l with | [] => A | x :: x1 => \
             match x1 with | [] => q |-> x | _ :: _ => A end end",
        ),
        (
            "match Some(t), c with | None, _ => A | Some(_), true => B \
             | Some(w), _ => rep(w, p) end",
            "match c with | true => B | false => rep(t, p) end",
        ),
        (
            "match a with | RED => A | 5 => B | n => q |-> n end",
            "if a == 0 then A else if a == 5 then B else q |-> a",
        ),
        (
            "q |-> match t with E => a | b | T(_, k, _) => k end",
            "q |-> match t with | E => a | b | T(_, k, _) => k end",
        ),
    ]);
}

#[test]
fn recursion_finds_its_parameter() {
    let decreasing =
        |text: &str| module(&format!("/*@ {text} @*/")).definitions.last().unwrap().decreasing;
    assert_eq!(decreasing("function g(a: Z) = a;"), None);
    assert_eq!(
        decreasing(
            "function g(n, l) = match l with | _ :: _ :: r => g(n + 1, r) | _ => n + l[0] end;"
        ),
        Some(1)
    );
    assert_eq!(
        decreasing(
            "predicate g(t: tree) = match t with | E => counted(0) | T(l, _, _) => g(l) end;"
        ),
        Some(1)
    );
    let rose = "datatype rose = R(list<rose>);
        function g(r: rose): Z = match r with | R(first :: _) => g(first) | R([]) => 0 end;";
    assert_eq!(decreasing(rose), Some(0));
}

#[test]
fn struct_values_are_declared_inner_first() {
    let module = module("//@ function g(u: shape) = u.corner.x;");
    let sorts: Vec<String> = module.datatypes.iter().map(|it| it.sort.to_string()).collect();
    assert_eq!(sorts, ["tree", "struct point", "struct shape'"]);
    let cells = module.definitions.iter().rfind(|it| it.symbol.role == Role::PointsTo).unwrap();
    assert_eq!(
        cells.body.to_string(),
        "match u with | (struct shape'){corner, sides} => \
         p.corner |-> corner ** (length(sides) == 4 && array(p.sides, sides)) end"
    );
}

#[test]
fn the_table_of_globals_reaches_all_callers() {
    let module = module(
        "//@ ensures true;\nint plain(void);
         //@ ensures true;\nvoid top(void);
         //@ ensures true;\nvoid code(void) { counter = plain(); }
         void top(void) { code(); }
         //@ requires counted(0);\nvoid text(void);
         /*@ spec again for top ensures emp;
             lemma same(n: Z): counted(n) |-- counted(n);
             lemma uses(t: tree): true by induction t, same(1); @*/",
    );
    let needs: Vec<bool> = module.contracts.iter().map(|it| it.globals.is_some()).collect();
    assert_eq!(needs, [false, true, true, true, true]);
    let lemma = module.lemmas.last().unwrap();
    let Strategy::Search { induction, hints } = &lemma.strategy else { panic!("no search") };
    assert_eq!((&lemma.parameters[0].sort, *induction), (&Sort::Globals, Some(1)));
    assert_eq!(hints[0].arguments, [lemma.parameters[0].term(), Term::int(1)]);
}

#[test]
fn a_body_sees_its_own_names_and_the_lemmas_above_it() {
    let module = module(
        "//@ with g: Z; requires n == g;\nint walk(int n);
         //@ lemma above: true;
         int walk(int m) {
           static int calls;
           int kept = 0, *end = &kept;
           //@ invariant EX m, [[m]] == m && m <= old(m) + g && &kept |-> m ** &calls |-> _;
           while (m) {
             //@ { end == &kept && m == 0 } by size_of_leaf(m)
             //@ using walk(g := m);
             m = walk(m);
           }
           return m;
         }
         //@ lemma below: true;",
    );
    assert_eq!(module.contracts[0].visible_lemmas, 2);
    let annotations: Vec<_> = module.annotations.values().collect();
    let [Annotation::Claim(invariant), Annotation::Claim(step), Annotation::Using { values, .. }] =
        &*annotations
    else {
        panic!("{annotations:?}")
    };
    let text = invariant.assertion.to_string();
    assert!(text.starts_with("[[m]] == m && m <= n + g && &kept |-> m ** &calls"), "{text}");
    assert!(invariant.assertion.mentions(module.contracts[0].globals.as_ref().unwrap()));
    assert_eq!(step.hints[0].arguments, [invariant.binders[0].term()]);
    assert_eq!(*values, [(module.contracts[0].ghosts[0].clone(), invariant.binders[0].term())]);
}

#[test]
fn c_integer_types_give_ranges_and_bools_are_facts() {
    let module = module(
        "//@ with n: uint8_t; requires flag; ensures result == small(n);\nbool test(bool flag);
         //@ lemma range(n: short): n < 40000;
         //@ lemma own: 1 == 1 by coq { idtac; { reflexivity. } };",
    );
    let contract = &module.contracts[0];
    assert_eq!(contract.requires.to_string(), "0 <= n <= 255 && flag != 0 && emp");
    assert_eq!(
        contract.ensures.to_string(),
        "((result != 0 ==> small(n)) && (small(n) ==> result != 0)) && emp"
    );
    assert_eq!(module.lemmas[1].statement.to_string(), "-32768 <= n <= 32767 ==> n < 40000");
    let Strategy::Coq(tactics) = &module.lemmas[2].strategy else { panic!("no tactics") };
    assert_eq!(tactics.trim(), "idtac; { reflexivity. }");
}
