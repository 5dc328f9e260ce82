//! Encodings, headers and options.

use super::{lower, lower_with};
use crate::clight::Implementation;
use crate::syntax::Options;

const PROGRAM: &str = "/* café */\n#define ONE \\\n  1\n//@ requires p ↦ ONE;\n\
    //@ ensures true;\nint f(int *p) {\n  return *p + ONE;\n}\n";

#[test]
fn every_way_of_saving_a_file_gives_the_same_program() {
    let utf16 = |mark: &str, unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("{mark}{PROGRAM}").replace('\n', "\r\n").encode_utf16().flat_map(unit).collect()
    };
    let (before, after) = PROGRAM.split_once('é').unwrap();
    let saved = [
        format!("\u{FEFF}{PROGRAM}").into_bytes(),
        PROGRAM.replace('\n', "\r\n").into_bytes(),
        PROGRAM.replace('\n', "\r").into_bytes(),
        PROGRAM.replace("  ", "\t").into_bytes(),
        PROGRAM.trim_end().into(),
        [before.as_bytes(), b"\xE9", after.as_bytes()].concat(),
        utf16("\u{FEFF}", u16::to_le_bytes),
        utf16("\u{FEFF}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        utf16("", u16::to_be_bytes),
    ];
    let plain = lower(PROGRAM);
    for bytes in saved {
        let lowered = lower_with(&bytes, &Options::default(), &[]);
        assert_eq!(lowered.coq(), plain.coq());
        let contract = &lowered.program().annotations[0];
        assert_eq!(contract.text, plain.program().annotations[0].text);
        assert_eq!(lowered.sources.line_and_column(contract.span), (4, 1));
    }
}

#[test]
fn a_header_gives_its_contract_to_the_definition() {
    let header = "#ifndef H\n#define H\n//@ ensures result == n;\nint f(int n);\n#endif";
    let main = b"#include \"f.h\"\n#include \"f.h\"\nint f(int m) { return m; }";
    let lowered = lower_with(main, &Options::default(), &[("f.h", header)]);
    let [function] = &lowered.program().functions[..] else { panic!() };
    let Implementation::Body(body) = &function.implementation else { panic!() };
    assert_eq!((&*function.contract_parameters[0], &*body.parameters[0].0), ("n", "m"));
    assert_eq!(lowered.program().annotations.len(), 1);
}

#[test]
fn headers_are_found_beside_their_includer_and_then_on_the_path() {
    let options = Options { include_paths: vec!["lib".into()], ..Options::default() };
    let headers = [
        ("lib/a.h", "#pragma once\n#include \"b.h\"\nstruct a { int x; };"),
        ("lib/b.h", "#define FROM_LIB"),
        ("b.h", "#error the wrong one"),
        ("lib/stdlib.h", "#error the system's"),
    ];
    let main = b"#include <a.h>\n#include \"a.h\"\n#include <stdlib.h>\n\
        #if !defined FROM_LIB || !__has_include(<a.h>) || __has_include(\"c.h\")\n#error\n#endif";
    assert_eq!(lower_with(main, &options, &headers).program().structs.len(), 1);
}

#[test]
fn errors_point_into_the_file_that_has_them() {
    let in_header = lower_with(b"#include \"a.h\"", &Options::default(), &[("a.h", "\nint a b;")]);
    assert!(in_header.error().starts_with("a.h:2:"));
    let main = b"#include \"a.h\"\n//@ ensures true;\nint f(void) {\n  return HALF;\n}";
    let in_macro = lower_with(main, &Options::default(), &[("a.h", "#define HALF 0.5")]);
    assert!(in_macro.error().starts_with("main.c:4: floating point"));
}

#[test]
fn defines_come_from_the_options() {
    let defines = ["NDEBUG", "N=3", "NEXT(x)=x + 1"].map(String::from).into();
    let main =
        b"#include <assert.h>\n//@ ensures true;\nint f(void) { assert(0); return NEXT(N); }";
    let lowered = lower_with(main, &Options { defines, ..Options::default() }, &[]);
    assert_eq!(lowered.coq(), lower("//@ ensures true;\nint f(void) { return 3 + 1; }").coq());
}

#[test]
fn every_standard_header_can_be_included() {
    let names = "assert complex ctype errno fenv float inttypes iso646 limits locale math setjmp \
        signal stdalign stdarg stdbool stddef stdint stdio stdlib stdnoreturn string tgmath time \
        wchar wctype unistd strings sys/types sys/time sys/stat pthread";
    let text: String = names.split(' ').map(|name| format!("#include <{name}.h>\n")).collect();
    let lowered = lower(&text);
    assert!(lowered.program().functions.is_empty() && lowered.program().structs.is_empty());
}

#[test]
fn a_function_without_a_contract_may_use_all_of_c() {
    let lowered = lower(
        "#include <stdarg.h>\n#include <stdio.h>\n#include <time.h>
        struct event { struct tm when; fpos_t at; };
        typedef union { float f; int i; } number;
        struct flags { unsigned a : 1, : 0; int (*hook)(int); char rest[]; };
        struct wire { char kind; int length; } __attribute__((packed));
        static double weights[] = { 1.0, 2e3 }, *last = &weights[1];
        const char *names[] = { \"é\", \"b\" }, buffer[sizeof(double)];
        enum { WIDE = sizeof(long double), BIG = 1u << 31 };
        _Static_assert(WIDE == 16, \"\");
        void (*handler(int, void (*)(int)))(int);
        extern int renamed(void) __asm__(\"other\");
        old(a, b) number a; char *b; { return a; }
        static inline number sum(int n, int m[n][n], ...) {
          va_list all; goto end; __asm__ volatile(\"nop\");
          //@ invariant true;
          end: return (number) { .f = ({ 1.5f; }) };
        }
        //@ ensures true;
        int f(void) { return sizeof names; }",
    );
    let functions = &lowered.program().functions;
    let skipped =
        functions.iter().filter(|it| matches!(it.implementation, Implementation::Skipped));
    assert_eq!(skipped.map(|function| &*function.name).collect::<Vec<_>>(), ["old", "sum"]);
    assert!(lowered.coq().contains("(tarray (tptr tschar) 2)"));
}
