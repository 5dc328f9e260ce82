//! Where annotations land in the tree, and what they see.

use super::{Lowered, lower};
use crate::clight::{AnnotationId, AnnotationPlace, Implementation, IntType, Stmt, StmtKind, Type};

/// The shape of a statement, with annotations by their numbers.
fn outline(statement: &Stmt) -> String {
    match &statement.kind {
        StmtKind::Skip => "skip".into(),
        StmtKind::Break => "break".into(),
        StmtKind::Set(name, _) => name.to_string(),
        StmtKind::Assign(..) => "store".into(),
        StmtKind::Annotation(id) => format!("@{}", id.0),
        StmtKind::Joined(inner, id) => format!("join({}, @{})", outline(inner), id.0),
        StmtKind::Sequence(first, second) => format!("({}; {})", outline(first), outline(second)),
        StmtKind::If(_, yes, no) => format!("if({}, {})", outline(yes), outline(no)),
        StmtKind::Loop { invariant, body, step } => {
            let invariant = invariant.map_or(String::new(), |id| format!("@{}", id.0));
            format!("loop{invariant}({}, {})", outline(body), outline(step))
        }
        StmtKind::Switch(_, cases) => {
            let cases =
                cases.iter().map(|case| format!("{:?}: {}", case.label, outline(&case.body)));
            format!("switch({})", cases.collect::<Vec<_>>().join(", "))
        }
        _ => "other".into(),
    }
}

fn lower_body(body: &str) -> Lowered {
    let head = "struct s { int a, b[2]; };\n//@ ensures true;\nvoid f(int x, long y, struct s *p)";
    lower(&format!("{head} {{\n{body}\n}}"))
}

fn outline_of(lowered: &Lowered) -> String {
    let Implementation::Body(body) = &lowered.program().functions[0].implementation else {
        panic!()
    };
    outline(&body.statement)
}

#[test]
fn annotations_stand_where_they_were_written() {
    for (body, expected) in [
        ("//@ { A }", "(@1; skip)"),
        ("/*@ { A } @*/ x = 1; /*@ using g; { B } @*/", "(@1; ((x; @2); @3))"),
        ("if (x) y = 1; /*@ { A } { B } @*/ x = 2;", "(join(if(y, skip), @1); (@2; x))"),
        ("if (x) y = 1; /*@ using g; @*/ x = 2;", "(if(y, skip); (@1; x))"),
        ("if (p->a) y = 1; //@ { A }", "join((t'1; if(y, skip)), @1)"),
        (
            "/*@ invariant A; @*/ for (int i = 0; i; i++) y = 1;",
            "(i; loop@1((if(skip, break); y), i))",
        ),
        ("/*@ { A } invariant B; @*/ do x = 1; while (0);", "(@1; loop@2(x, break))"),
        (
            "while (1) /*@ invariant A; @*/ while (x) ;",
            "loop((skip; loop@1((if(skip, break); skip), skip)), skip)",
        ),
    ] {
        let lowered = lower_body(body);
        assert_eq!(outline_of(&lowered), expected, "{body}");
        assert_eq!(lowered.program().departures, []);
    }
}

#[test]
fn departures_from_clightgen_are_listed() {
    for (body, expected) in [
        ("x / y;", "t'1"),
        ("if (p->a) { }", "t'1"),
        ("if (!\"text\") x = 1;", "if(x, skip)"),
        ("if (p->b) x = 1;", "if(x, skip)"),
        ("x = ((int[]) { 1, 2 })[1];", "((store; store); x)"),
        ("if (x) { /*@ { A } @*/ }", "if((@1; skip), skip)"),
        ("switch (x) { case 1: y = 1; }", "switch(Some(1): y, None: break)"),
        (
            "switch (y) { case 1L << 40: default: break; }",
            "((t'1; if(t'2, t'2)); switch(Some(0): skip, None: break))",
        ),
        ("*p = p[1];", "((((t'1; t'2); (t'5; store)); (t'4; store)); (t'3; store))"),
    ] {
        let lowered = lower_body(body);
        assert_eq!(outline_of(&lowered), expected, "{body}");
        assert_eq!(lowered.program().departures.len(), 1, "{body}");
    }
}

#[test]
fn a_static_function_that_clightgen_would_drop_is_a_departure() {
    let helper = "//@ ensures true;\nstatic void helper(void) { }\n";
    assert_eq!(lower(helper).program().departures.len(), 1);
    assert_eq!(lower(&format!("{helper}void f(void) {{ helper(); }}")).program().departures, []);
}

#[test]
fn binders_are_in_scope_to_the_end_of_their_block() {
    let lowered = lower_body(
        "//@ { A1 }
        { /*@ { A2 } @*/ }
        //@ invariant A3;
        while (x) { /*@ using g; { A5 } @*/ x--; /*@ { A6 } @*/ }
        switch (x) { case 0: /*@ { A7 } @*/ default: /*@ { A8 } @*/ break; }",
    );
    let enclosing = |id: usize| match &lowered.program().annotations[id].place {
        AnnotationPlace::Body { enclosing, .. } => {
            enclosing.iter().map(|id| id.0).collect::<Vec<_>>()
        }
        AnnotationPlace::File => panic!(),
    };
    assert_eq!([3, 6, 8].map(enclosing), [vec![1], vec![1, 3, 5], vec![1]]);
}

#[test]
fn an_invariant_sees_the_variables_of_its_for() {
    let lowered =
        lower_body("{ int gone; } int *q = &x;\n//@ invariant A;\nfor (int y = 0;;) { int in; }");
    let locals = lowered.program().annotations[1].locals.iter();
    let seen: Vec<_> = locals.map(|it| (&*it.source_name, &*it.name, it.in_memory)).collect();
    let temp = |name| (name, name, false);
    assert_eq!(seen, [("x", "x", true), temp("y"), temp("p"), temp("q"), ("y", "y__1", false)]);
}

#[test]
fn an_annotation_sees_the_constants_and_types_of_its_place() {
    let lowered = lower(
        "#include <limits.h>\nenum sign { NEGATIVE = -1 };\ntypedef struct point *ref;\nint point;
        #define N (sizeof(ref) + NEGATIVE)\n#define KEY long\n#define F(x) x\n#define TEXT \"a\"
        /*@ UINT_MAX N NEGATIVE LATER F TEXT ref KEY point sign @*/\n#define LATER 1\nref r;",
    );
    let names = &lowered.program().annotations[0].names;
    let constants: Vec<_> = names.constants.iter().map(|(name, n)| format!("{name}={n}")).collect();
    assert_eq!(constants, ["N=7", "NEGATIVE=-1", "UINT_MAX=4294967295"]);
    assert_eq!(names.typedefs["KEY"], Type::Int(IntType::I64));
    assert_eq!(names.typedefs["ref"].pointee(), Some(&names.tags["point"]));
    assert_eq!(names.tags["point"], Type::Struct("point__1".into()));
    assert_eq!(names.tags["sign"], Type::Int(IntType::I32));
}

#[test]
fn a_contract_may_follow_declarations_and_span_comments() {
    let lowered = lower(
        "/*@ spec s for f requires A; @*/ int plain(void) { return 0; }
        /*@ predicate p() = emp; requires A; @*/ /* é */ /*@ ensures B; @*/
        int f(void) { return 0; }
        int late(void) { return 0; }\n//@ ensures C;\nint late(void);",
    );
    let program = lowered.program();
    let contracts: Vec<_> = program.functions.iter().map(|function| function.contract).collect();
    assert_eq!(contracts, [None, Some(AnnotationId(1)), Some(AnnotationId(2))]);
    let words: Vec<_> = program.annotations[1].text.split_whitespace().skip(4).collect();
    assert_eq!(words, ["requires", "A;", "ensures", "B;"]);
    assert!(matches!(program.functions[2].implementation, Implementation::Body(_)));
}
