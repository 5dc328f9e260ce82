//! What is refused, and what the message says.

use super::{lower, under_contract};

const DECLARATIONS: &str = "#include <stdio.h>\n#include <stdlib.h>
struct node { int key, count; struct node *left, *right; }; struct fixed { const int id; };
struct flags { int a : 1; }; union both { int i; }; struct opaque; int global; int plain(int);
struct node *make(struct node *l) {
  struct node *n = malloc(24); if (!n) exit(1); n->left = l; return n; }
int size(struct node *n) { return n ? 1 + size(n->left) + size(n->right) : 0; }
int bump(int *p) { return ++*p; }
int rekey(struct node *n) { return bump(&n->key); }
int tick(void) { return global++; }
int nonzero(int d) { if (!d) abort(); return d; }
/*@ ensures result >= 0; @*/ int magnitude(int);
/*@ with v; requires p |-> v; ensures result == v && p |-> v; @*/ int peek(int *p);
/*@ requires p |-> _; ensures p |-> 0; @*/ int take(int *p);
int f(int x, int *p, int *q, struct node *n, void *v, const int *c) {";

/// Each line of the table is a body, then `=>` and part of the message.
fn assert_refused(table: &str) {
    let place = format!("main.c:{}: ", DECLARATIONS.lines().count() + 1);
    let failures = table.lines().filter_map(|line| {
        let (body, expected) = line.split_once(" => ")?;
        let error = lower(&under_contract(&format!("{DECLARATIONS}\n {body}\n }}"))).error();
        let is_right = match expected {
            "no error" => error == expected,
            _ => error.starts_with(&place) && error.contains(expected),
        };
        (!is_right).then(|| format!("{line}\n  got {error}\n"))
    });
    let failures: String = failures.collect();
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn unsupported_constructs_are_named() {
    assert_refused(
        "double d; => floating point
        x = 1.5; => floating point
        x = (float) x; => floating point
        union both u; => union
        goto end; end: ; => `goto`
        int (*g)(int); => function pointer
        v = bump; => function pointer
        printf(\"\"); => variadic
        struct flags *s = v; s->a = 1; => bit-field
        volatile int i; => `volatile`
        int a[x]; => variable-length array
        v = \"text\"; => string literal
        
        x = ({ 1; }); => statement expression
        asm(\"nop\"); => inline assembly
        int i __attribute__((cleanup(g))); => attribute
        x = (long) p; => from a pointer to an integer
        p = (int *) 8; => from an integer to a pointer
        p = x; => from an integer to a pointer
        x = p == 1; => comparing a pointer with an integer
        v++; => arithmetic on `void *`
        *n = x ? *n : n[1]; => struct used by value
        
        switch (x) { case 0: while (x) { case 1: x--; } } => `case` inside another statement
        switch (x) { int i = 0; default: ; } => before the first `case`
        plain(1); => `plain` has no contract
        v = realloc(v, 1); => `realloc` has no contract",
    );
}

#[test]
fn invalid_c_is_refused() {
    assert_refused(
        "y = 1; => `y` is not declared
        x = true; => #include <stdbool.h>
        uint8_t b; => #include <stdint.h>
        n->value = 1; => no field `value`
        n.key = 1; => use `->key`
        *c = 1; => `const`
        const int k = 1; k++; => `const`
        const struct node *m = n; m->key = 1; => `const`
        const struct node *m = n; m->left->key = 1; c++; => no error
        struct fixed a = { 1 }, b = a; a = b; => `const`
        x + 1 = 2; => cannot be assigned
        +x = 2; => cannot be assigned
        *v; => cannot be dereferenced
        struct opaque o; => not defined
        p + q; => does not take `int *` and `int *`
        x = free(v); => found `void`
        bump(); => takes 1 argument, not 0
        int x; => already declared
        break; => not in a loop
        return; => must return `int`
        case 1: ; => not in a `switch`
        switch (x) { case -1: case 0xffffffff: ; } => already has this label
        switch (x) { case x: ; } => not an integer constant
        int a[2] = { 1, 2, 3 }; => beyond the end
        char s[1] = \"ab\"; => beyond the end
        long char z; => do not make one type
        x = 09; => not an integer",
    );
}

#[test]
fn syntax_errors_speak_of_c() {
    assert_refused(
        "x = 1 => expected `;` after `1`
        x = 1 x = 2; => expected `;`, found `x`
        int i => expected `;` after `i`
        x = ; => expected an expression, found `;`
        x = (1 + 2; => expected `)`, found `;`
        x = p[1; => expected `]`, found `;`
        bump(p; => expected `)`, found `;`
        bump(p,); => expected an expression
        if x) ; => expected `(`
        if () ; => expected an expression
        if (x) ) => expected a statement
        do x++; until (x); => expected `while`
        for (x = 0; x < 1) ; => expected `;`, found `)`
        x = x ? 1; => expected `:`
        n->; => expected a name
        int 3; => found `3`
        int a[2] = { 1 2 }; => expected `}`
        else x = 1; => `else` has no `if`
        tree t; => `tree` is not the name of a type
        v = (tree *) v; => `tree` is not the name of a type
        x = 'a; => never closed
        x = x − 1; => the character `−`",
    );
}

#[test]
fn misplaced_annotations_are_refused() {
    assert_refused(
        "x = /*@ { A } @*/ 1; => cannot stand here
        x = 1 /*@ { A } @*/ x = 2; => expected `;`
        if (x) x = 1; /*@ { A } @*/ else x = 2; => cannot stand here
        for (;; /*@ invariant A; @*/) ; => cannot stand here
        /*@ invariant A; @*/ x = 1; => not followed by a loop
        while (x) /*@ invariant A; @*/ { x--; } => not followed by a loop
        /*@ invariant A; invariant B; @*/ while (x) ; => `&&` joins two
        /*@ requires A; @*/ => goes before its function
        /*@ lemma l: A; @*/ => outside all functions
        /*@ invarient A; @*/ => found `invarient`
        switch (x) { /*@ { A } @*/ default: break; } => before the first `case`",
    );
}

#[test]
fn dependence_on_the_order_of_evaluation_is_refused() {
    let refused = "x = x++; | x + x++; | p[x] = x++; | x = ++x + 1; | x += x = 1; | *p = (*q)++; \
        | *p + bump(q); | bump(p) - bump(p); | x + bump(&x); | *p += bump(q); | tick() + global; \
        | n->key + rekey(n); | size(n) + (free(v), 0); | peek(p) + (*q = 1); | take(p) + *q; \
        | int a[2] = { tick(), tick() }; | nonzero(x) + 1 / x; | n->left->key = (n->left = 0, 1); \
        | (x++, 1) + x; | p[tick()] = tick(); | p[p[0]++] = 1; | (*p)++ + n->key; \
        | n->count = n->count++;";
    let accepted = "x = (x++, x); | x = magnitude(x++); | x++ && x++; | x ? x++ : x--; \
        | *p++ = *q++; | *p = *q = 0; | *p = bump(p); | x + bump(p); | n->key + size(n->left); \
        | n->left = n->right = 0; | n = n->left = n->right; | make(n->left) == make(n->left); \
        | peek(p) + peek(q) + *p; | magnitude(x) + bump(p); \
        | size(n) + tick(); | sizeof x++ + x; | nonzero(x) + x / 2; \
        | p[n->count++] = *q; | p[(*q)++] = n->count; | p[global++] = *q; | global++ + n->key; \
        | *n = (struct node) { n->count, n->key };";
    for (bodies, expected) in [(refused, "order of evaluation"), (accepted, "no error")] {
        let rows = bodies.split(" | ").map(|body| format!("{body} => {expected}\n"));
        assert_refused(&rows.collect::<String>());
    }
}

#[test]
fn errors_at_file_level_are_located() {
    let cases = [
        ("/* open", "1: this comment is never closed"),
        ("// ??/\nint x;", "1: trigraphs"),
        ("#if 1\n", "1: this `#if` has no `#endif`"),
        ("#if 1\n#else\n#else\n#endif", "3: `#else` after `#else`"),
        ("\n#if 1 +\n#endif", "2: expected an expression"),
        ("#if 1 / 0\n#endif", "1: division by zero"),
        ("#include \"gone.h\"", "1: cannot find the header `gone.h`"),
        ("#error stop here", "1: #error stop here"),
        ("#pragma pack(1)", "1: `#pragma pack`"),
        ("_Pragma(\"pack(1)\")", "1: `#pragma pack`"),
        ("#define m(a) a\nint x = m(1, 2);", "2: the macro `m` takes 1 argument, not 2"),
        ("#define m 1 /*@ { A } @*/", "1: an annotation cannot stand in a preprocessor"),
        ("#define m(a)\nm(/*@ { A } @*/)", "2: an annotation cannot stand in the argument"),
        ("int f(void) {\n", "1: this `{` is never closed"),
        ("int x;\n}", "2: expected a declaration, found `}`"),
        ("struct s { int a; }\n//@ ensures A;\nint f(void);", "1: expected `;` after `}`"),
        ("struct s { int a; }\nint f(void);", "1: these words do not make one type; a `;`"),
        ("size_t n;", "1: `size_t` is not the name of a type"),
        ("bool f(void) { }", "1: `bool` is not the name of a type"),
        ("static tree *f(void) { }", "1: `tree` is not the name of a type"),
        ("int f(tree *t) { }", "1: `tree` is not the name of a type"),
        ("int f(int a, tree t);", "1: `tree` is not the name of a type"),
        ("struct s { tree *t; };", "1: `tree` is not the name of a type"),
        ("int f(int);\nlong f(int);", "2: `f` was declared with another type"),
        ("int f() { }\nint f() { }", "2: `f` is defined twice"),
        ("//@ ensures A;\nint x;", "1: this contract is not followed by a function"),
        ("int x;\n//@ ensures A;", "2: this contract is not followed by a function"),
        ("//@ ensures A;\nint f(void), g(void);", "1: this contract is not followed"),
        ("//@ ensures A;\nint f(void);\n//@ ensures A;\nint f(void);", "3: `f` already has a"),
        ("int f(void)\n//@ ensures A;\n{ }", "2: an annotation cannot stand here"),
        ("struct s {\n//@ { A }\nint a; };", "2: an annotation cannot stand here"),
        ("//@ invariant A;", "1: this annotation belongs in a function's body"),
        ("//@ ensures A;\nint f(int n, ...);", "2: a variadic function"),
        ("//@ ensures A;\nint f(int a,\n  float b) { }", "3: floating point"),
        (
            "void *malloc(int);\n//@ ensures A;\nvoid f() { malloc(1); }",
            "3: `malloc` has no contract",
        ),
    ];
    let errors = cases.map(|(text, expected)| (text, expected, lower(text).error()));
    let is_wrong = |case: &&(_, _, String)| !case.2.starts_with(&format!("main.c:{}", case.1));
    let wrong: Vec<_> = errors.iter().filter(is_wrong).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}
