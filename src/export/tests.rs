//! Tests of the text alone. Coq checks coq/tests/shared/heap_laws.v, which is written from here.

use std::path::Path;

use super::file::{CoqFile, Goal, Options, assemble};
use super::names::Names;
use super::scope::Scope;
use super::sentences::Script;
use super::syntax::{Tactic, WIDTH};
use super::{model, templates};
use crate::clight::{IntType, Program, Scalar, Type};
use crate::elaborate;
use crate::logic::{Binder, HeapLaw, Layout, Module, Op, Role, Sort, Term, Var, Way};
use crate::source::Sources;

fn front_end(text: &str) -> (Program, Module, Sources) {
    let mut sources = Sources::default();
    let (path, options) = (Path::new("test.wand"), Default::default());
    let program =
        elaborate::c::lower_file(path, text.as_bytes(), &options, &mut |_| None, &mut sources);
    let program = program.unwrap();
    let module = elaborate::annotation::elaborate(&program).unwrap();
    (program, module, sources)
}

/// The file, with one comment in place of each proof.
fn outline(text: &str) -> (CoqFile, Sources) {
    let (program, module, sources) = front_end(text);
    let scripts = |scope: &mut Scope, goal| {
        let mut script = Script::new();
        if let Goal::Contract(index) = goal {
            script.origin(scope.module.contracts[index].span);
        }
        script.comment("the script");
        Some(script)
    };
    (assemble(&program, &module, &sources, &Options::default(), &scripts).unwrap(), sources)
}

fn laws_of_scalar(scalar: Scalar) -> Vec<HeapLaw> {
    use HeapLaw::*;
    let laws = [
        CellFacts,
        BlankFacts,
        CellBound,
        BlankBound,
        ArrayValues,
        BlankValid,
        BlankEndValid,
        CallocArray,
    ];
    laws.map(|law| law(scalar)).into_iter().chain([BlankOverlap(scalar, Scalar::Pointer)]).collect()
}

fn laws_of_layout(layout: &Layout) -> Vec<HeapLaw> {
    use HeapLaw::*;
    let one_way = [
        Forget,
        ForgetArray,
        ArrayFacts,
        BlanksFacts,
        TokenFacts,
        TokenValid,
        BlanksValid,
        BlanksWeaklyValid,
        ArrayElement,
        BlockSplit,
        BlockJoin,
    ];
    let mut laws = Vec::from(one_way.map(|law| law(layout.clone())));
    laws.push(TokenOverlap(layout.clone(), Layout::Scalar(Scalar::Pointer)));
    for way in [Way::Split, Way::Join] {
        let two_way = [ArrayEmpty, BlanksEmpty, ArrayOne, BlanksOne, ArrayHalves, BlanksHalves];
        laws.extend(two_way.map(|law| law(layout.clone(), way)));
        if let Layout::Struct(layout) = layout {
            laws.push(Fields(layout.clone(), way));
        }
    }
    match layout {
        Layout::Scalar(scalar) => laws.extend(laws_of_scalar(*scalar)),
        Layout::Struct(layout) => laws.push(CallocStruct(layout.clone())),
        Layout::Array(..) => {}
    }
    laws
}

const SOURCE: &str = "
    struct dense { int a; };
    struct padded { char c; void *links[2]; struct dense one, two[2]; };
    //@ predicate any(p: struct padded *) = EX u, p |-> u;

    // Coq learns no type from the leaves of these.
    //@ predicate bare(n: Z) = EX k, k * n == 6 || (emp -* emp ** emp);
    //@ predicate either(n: Z) = (if n < 0 then emp else n == 1) ** emp;
    //@ predicate cases(t: option<Z>) = match t with | None => emp | Some(k) => k == 0 end;
    //@ function empties(n: Z): list<list<Z>> = if n == 0 then [] else rev([[]] ++ repeat([], n));
    //@ function square(t: option<Z>): option<Z> =
    //@   match t with | Some(k) => if k < 0 then None else Some(k * k) | None => None end;
";

const CHECKER: &str = "\
Ltac states proof statement :=
  let found := type of proof in let found := eval cbv beta in found in
  first [constr_eq found statement | fail 1 found \"is not\" statement].

Ltac elaborates_to term definition := unify term definition.

Goal True.
  Fail states (room_facts Pointer)
    (forall p : val, blank ptr_layout p |-- !! isptr p && blank ptr_layout p).
";

/// `UPDATE_EXPECTED=1 cargo test` rewrites the file.
#[test]
fn the_laws_that_coq_checks_are_current() {
    use HeapLaw::*;
    let (program, module, sources) = front_end(SOURCE);
    let names = Names::new(&program, &module);
    let scope = &mut Scope::new(&program, &module, &sources, &names);
    let types = [
        Type::Int(IntType::U16),
        Type::Pointer(Type::Void.into()),
        Type::Struct("padded".into()),
        Type::Array(Type::Struct("dense".into()).into(), 3),
    ];
    let layouts = types.map(|ty| Layout::of_type(&program, &ty).unwrap());
    let raw = [PointerValue, MallocFacts, CallocFacts, MallocOverlap, MallocValid, CallocForget];
    let mut checks = Script::new();
    for law in raw.into_iter().chain(layouts.iter().flat_map(laws_of_layout)) {
        checks.push(Tactic::new("states").term(scope.law(&law)).term(scope.term(&law.statement())));
    }
    for definition in module.definitions.iter().filter(|found| found.symbol.role == Role::User) {
        let alone = Term::bind_all(Binder::Lambda, &definition.parameters, definition.body.clone());
        let check = Tactic::new("elaborates_to").term(scope.term(&alone));
        checks.push(check.term(scope.symbol(&definition.symbol)));
    }
    let data = serde_json::json!({ "model": model::model(scope) });
    let text = [
        "(* Each heap law is just what its Coq term proves, and a term needs no context for its",
        "   type. src/export/tests.rs writes this file. *)",
        &templates::render("header", &data).unwrap(),
        &templates::render("model", &data).unwrap(),
        CHECKER.trim_end(),
        &checks.render().text,
        "  exact I.\nQed.",
    ];
    let (text, _) = templates::finish(&text.join("\n"));
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("coq/tests/shared/heap_laws.v");
    if std::env::var_os("UPDATE_EXPECTED").is_some() {
        std::fs::write(&path, &text).unwrap();
    }
    assert!(std::fs::read_to_string(&path).unwrap() == text, "{} is out of date", path.display());
}

#[test]
fn names_come_back_when_a_scope_is_left() {
    let (program, module, sources) = front_end("//@ datatype flag = H0 | x;");
    let names = Names::new(&program, &module);
    let scope = &mut Scope::new(&program, &module, &sources, &names);
    let fact = Term::constant(Op::True);
    let outer = scope.assume(&fact);
    let inside = |scope: &mut Scope| {
        let vars = ["x", "_x", "fix", "left"].map(|name| scope.bind(&Var::fresh(name, Sort::Int)));
        format!("{} {}", scope.assume(&fact), vars.join(" "))
    };
    assert_eq!(scope.nested(inside), "H1 x0 x1 fix0 left0");
    assert_eq!(scope.hypothesis(&fact), Some(outer));
    assert_eq!(scope.nested(inside), "H1 x0 x1 fix0 left0");
}

#[test]
fn an_unbound_variable_is_a_fault() {
    let (program, module, sources) = front_end("//@ lemma obvious(x: Z): x == x;");
    let scripts = |scope: &mut Scope, _| {
        Some(Tactic::new("exact").term(scope.term(&Var::fresh("y", Sort::Int).term())).into())
    };
    let file = assemble(&program, &module, &sources, &Options::default(), &scripts);
    assert_eq!(file.unwrap_err(), "the variable `y` is unbound");
}

#[test]
fn layout_and_comments_do_not_show() {
    let text = include_str!("../../examples/bst_map.wand");
    let edited = format!("/* A remark. */\n\n{}", text.replace("\n  ", "\n\t "));
    let (before, after) = (outline(text).0.text, outline(&edited).0.text);
    assert_eq!(before, after);
    assert!(before.lines().all(|line| line.len() <= WIDTH));
}

#[test]
fn lines_lead_back_to_the_source() {
    let (file, sources) = outline("\n//@ ensures result == 1;\nint one(void) { return 1; }\n");
    let source_line = |start: &str| {
        let line = 1 + file.text.lines().position(|line| line.starts_with(start)).unwrap();
        let (_, span) = file.origins.iter().rfind(|(first, _)| *first <= line).unwrap();
        sources.line_and_column(*span).0
    };
    let starts = ["Definition one_spec", "Lemma body_one", "  (* the script", "Qed"];
    assert_eq!(starts.map(source_line), [2, 3, 2, 3]);
}

#[test]
fn only_independent_children_get_a_layer() {
    let (file, _) = outline(include_str!("../../tests/cases/accept/coq_layers.wand"));
    let layers = file.theorems.iter().filter(|name| name.contains("_layer_"));
    let expected = ["trie_rep", "box_rep", "open_box"]
        .iter()
        .flat_map(|rep| ["Node_a", "Node_c"].map(|position| format!("{rep}_layer_{position}")));
    assert_eq!(layers.cloned().collect::<Vec<_>>(), expected.collect::<Vec<_>>());
    assert!(file.theorems.iter().any(|name| name == "chain_hole_compose"));
}
