//! Damaged and oversized input gets a located error, quickly and without a panic.

use fastrand::Rng;

use super::{
    Lowered, corpus, generate, lower, lower_with, rounds, under_contract, with_large_stack,
};
use crate::clight::{Implementation, Stmt, StmtKind};
use crate::export::clight::identifiers;
use crate::syntax::Options;
use crate::syntax::limits::MAX_FILE_BYTES;

const FRAGMENTS: &str = "( ) { } [ ] ; , * & = ? : . -> ++ ... # ## \\ \\\n \n \" ' /* */ \
    // //@ /*@ @*/ é ↦ 0 1.5 0x 'a' \"s\" int void struct union enum typedef const static \
    extern if else for do while switch case default return break sizeof NULL size_t x p \
    invariant requires using by \n#if \n#else \n#endif \n#define \n#undef \n#include \
    defined __VA_ARGS__ __attribute__ assert";

fn is_ghost(statement: &Stmt) -> bool {
    matches!(statement.kind, StmtKind::Annotation(_))
}

/// The annotations of a body. A ghost stands only in a sequence, and beside real code.
fn ghosts(statement: &Stmt) -> usize {
    let part = |part: &Stmt| {
        assert!(!is_ghost(part));
        ghosts(part)
    };
    match &statement.kind {
        StmtKind::Sequence(a, b) | StmtKind::Sequence(b, a) if is_ghost(a) => 1 + part(b),
        StmtKind::Sequence(a, b) | StmtKind::If(_, a, b) => part(a) + part(b),
        StmtKind::Loop { invariant, body, step } => {
            invariant.iter().len() + part(body) + part(step)
        }
        StmtKind::Joined(inner, _) => 1 + part(inner),
        StmtKind::Switch(_, cases) => cases.iter().map(|case| part(&case.body)).sum(),
        _ => 0,
    }
}

/// Errors and annotations point at real text, and no annotation is lost from a body.
fn assert_sound(lowered: &Lowered) {
    let sources = &lowered.sources;
    let program = match &lowered.result {
        Ok(program) => program,
        Err(errors) => {
            assert!(!errors.is_empty());
            for error in errors {
                for span in error.labels.iter().map(|label| label.0).chain([error.span]) {
                    let range = span.start as usize..span.end as usize;
                    assert!(sources.file(span.file).text.get(range).is_some(), "{error:?}");
                }
            }
            return;
        }
    };
    let mut in_bodies = 0;
    for annotation in &program.annotations {
        let source = sources.text(annotation.span).bytes();
        assert_eq!(source.len(), annotation.text.len());
        assert!(
            source.zip(annotation.text.bytes()).all(|(a, b)| a == b || b.is_ascii_whitespace())
        );
        in_bodies += usize::from(!matches!(annotation.place, crate::clight::AnnotationPlace::File));
    }
    let bodies = program.functions.iter().map(|function| match &function.implementation {
        Implementation::Body(body) => ghosts(&body.statement),
        _ => 0,
    });
    assert_eq!(bodies.sum::<usize>(), in_bodies);
    let known = identifiers(program);
    let coq = lowered.coq();
    for word in coq.split([' ', '\n', '(', ')', ',', ';']).filter_map(|word| word.strip_prefix('_'))
    {
        assert!(known.binary_search(&word.into()).is_ok(), "{word} is not listed");
    }
}

fn mutate(text: &mut Vec<u8>, random: &mut Rng) {
    let fragments: Vec<_> = FRAGMENTS.split(' ').collect();
    let start = random.usize(..=text.len());
    let end = text.len().min(start + random.usize(..12));
    let replacement = match random.u32(..8) {
        0 => Vec::new(),
        1 => vec![random.u8(..)],
        2 | 3 => {
            text[random.usize(..=text.len())..].iter().take(random.usize(..40)).copied().collect()
        }
        4 => fragments[random.usize(..fragments.len())].into(),
        _ => format!(" {} ", fragments[random.usize(..fragments.len())]).into(),
    };
    text.splice(start..if random.bool() { start } else { end }, replacement);
}

#[test]
fn mutants_of_the_corpus_are_lowered_or_refused() {
    let corpus = corpus();
    for seed in 0..rounds(400) {
        let mut random = Rng::with_seed(seed);
        let mut text = corpus[random.usize(..corpus.len())].1.clone().into_bytes();
        (0..random.u32(1..4)).for_each(|_| mutate(&mut text, &mut random));
        let run = || assert_sound(&lower_with(&text, &Options::default(), &[]));
        assert!(std::panic::catch_unwind(run).is_ok(), "seed {seed}");
    }
}

#[test]
fn token_soup_is_lowered_or_refused() {
    let fragments: Vec<_> = FRAGMENTS.split(' ').collect();
    let openings = ["", "#define x(p, ...) ", "#if ", "//@ requires;\nint f(int x, int *p) { "];
    for seed in 0..rounds(3000) {
        let mut random = Rng::with_seed(seed);
        let mut text = openings[random.usize(..openings.len())].to_owned();
        for _ in 0..random.u32(..10) {
            text = text
                + fragments[random.usize(..fragments.len())]
                + [" ", " ", ""][random.usize(..3)];
        }
        text += ["", "; }", "\nx(1, 2) x()"][random.usize(..3)];
        assert!(std::panic::catch_unwind(|| assert_sound(&lower(&text))).is_ok(), "{text:?}");
    }
}

#[test]
fn random_programs_keep_their_annotations() {
    for seed in 0..rounds(3) {
        let lowered = lower(&under_contract(&generate::program(seed)));
        assert!(!lowered.program().annotations.is_empty());
        assert_sound(&lowered);
    }
}

fn function(body: &str) -> String {
    format!("//@ ensures true;\nint f(int x, int *p) {{ {body}; }}")
}

/// Bodies that nest by brackets, as a prefix, a core and a suffix.
const BRACKETED: [[&str; 3]; 8] = [
    ["(", "x", ")"],
    ["p[", "x", "]"],
    ["f(", "x", ", p)"],
    ["(long) (", "x", ")"],
    ["sizeof(char[", "1", "])"],
    ["(x ? ", "x", " : 0)"],
    ["(x && ", "x", ")"],
    ["(x, ", "x", ")"],
];

const CHAINED: [[&str; 3]; 7] = [
    ["x + ", "x;", ""],
    ["!", "x;", ""],
    ["x ? 1 : ", "x;", ""],
    ["x ? 0, ", "x", " : 1"],
    ["if (x) x++; else ", "x++;", ""],
    ["while (x) ", "x++;", ""],
    ["do ", "x++;", " while (x);"],
];

fn nested([prefix, core, suffix]: [&str; 3], depth: usize) -> String {
    format!("{}{core}{}", prefix.repeat(depth), suffix.repeat(depth))
}

#[test]
fn nesting_within_the_limits_is_not_exponential() {
    with_large_stack(|| {
        let bracketed = BRACKETED.map(|shape| format!("return {};", nested(shape, 120)));
        let chained = CHAINED.map(|shape| nested(shape, 600));
        for body in bracketed.iter().chain(&chained).chain([&nested(["{ x++; ", "", "}"], 250)]) {
            let coq = lower(&function(body)).coq();
            assert_eq!(coq.lines().find(|line| line.len() > 100), None);
        }
        for [prefix, _, suffix] in BRACKETED {
            let broken = nested([prefix, "x x", suffix], 120);
            assert!(lower(&function(&format!("return {broken};"))).result.is_err());
        }
    });
}

#[test]
fn the_longest_function_fits_on_the_stack() {
    with_large_stack(|| {
        let lowered = lower(&function(&format!("while (x) {{ {} }}", "break;".repeat(49_000))));
        assert_eq!(lowered.coq().matches("Sbreak").count(), 49_000);
    });
}

#[test]
fn input_past_a_limit_is_refused() {
    with_large_stack(|| {
        let doubling = |step: &str| {
            let line =
                |n: usize| step.replace('N', &format!("a{}", n + 1)).replace('P', &format!("a{n}"));
            (0..80).map(line).collect::<String>()
        };
        let mut inputs = vec![
            " ".repeat(MAX_FILE_BYTES + 1),
            "#include \"main.c\"\n".to_owned(),
            doubling("#define N P P\n") + "a80",
            doubling("#define N(x) P(x ## x)\n") + "a80(x)",
            "#define m(x) x\n".to_owned() + &nested(["m(", "1", ")"], 300),
            "typedef int a0;".to_owned() + &doubling("typedef P *N;"),
            format!("#if {}\n#endif", nested(["(", "1", ")"], 5_000)),
            format!("int {};", nested(["(", "x", ")"], 5_000)),
            nested(["struct { ", "int x;", "} x;"], 5_000),
            function(&nested(["{", "", "}"], 5_000)),
            function(&";".repeat(60_000)),
            function("char big[1000000] = { 0 };"),
        ];
        inputs.extend(BRACKETED.map(|shape| function(&format!("{};", nested(shape, 5_000)))));
        inputs.extend(CHAINED.map(|shape| function(&nested(shape, 5_000))));
        for input in inputs {
            let error = lower(&input).error();
            assert!(error.contains("limit"), "{error}: {}", &input[..input.len().min(80)]);
        }
        let wide = "struct a0 { int x; };".to_owned() + &doubling("struct N { struct P l, r; };");
        assert!(lower(&(wide + &function("struct a80 s;"))).error().contains("10,000 fields"));
    });
}
