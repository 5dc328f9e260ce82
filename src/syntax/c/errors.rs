//! Syntax errors, in the words of C.

use std::ops::Range;

use super::parser::Rule;
use crate::source::{Diagnostic, Span};
use crate::syntax::token::{Token, TokenKind};

pub fn misplaced_annotation(span: Span) -> Diagnostic {
    Diagnostic::new(span, "an annotation cannot stand here")
        .help("a contract goes before its function, and other annotations between statements")
}

/// Names the constructs that the grammar leaves out.
pub fn refuse_unparsed_constructs(body: &[Token]) -> Result<(), Diagnostic> {
    for pair in body.windows(2) {
        let construct = match (pair[0].spelling(), pair[1].spelling()) {
            ("goto", _) => "`goto`",
            ("asm", _) => "inline assembly",
            ("_Generic", _) => "`_Generic`",
            ("(", "{") => "a statement expression",
            ("va_arg" | "__builtin_va_arg", "(") => "`va_arg`, for varargs,",
            _ => continue,
        };
        let message = format!("{construct} is not supported in a function under contract");
        return Err(Diagnostic::new(pair[0].span, message));
    }
    Ok(())
}

/// The header that declares a well-known name.
pub fn header_of(name: &str) -> Option<&'static str> {
    let is_sized = |prefixes: [&str; 2], suffixes: &[&str]| {
        let rest = prefixes.iter().find_map(|prefix| name.strip_prefix(prefix));
        let suffix =
            rest.and_then(|rest| rest.rsplit_once('_')).filter(|(size, _)| !size.is_empty());
        suffix.is_some_and(|(_, suffix)| suffixes.contains(&suffix))
    };
    Some(match name {
        "NULL" | "size_t" | "ptrdiff_t" | "offsetof" => "stddef.h",
        "bool" | "true" | "false" => "stdbool.h",
        "malloc" | "calloc" | "free" | "exit" | "abort" | "EXIT_FAILURE" => "stdlib.h",
        "assert" => "assert.h",
        "FILE" | "EOF" | "printf" => "stdio.h",
        "ssize_t" => "sys/types.h",
        "INT_MAX" | "INT_MIN" | "UINT_MAX" | "LONG_MAX" | "LONG_MIN" | "ULONG_MAX" => "limits.h",
        "SIZE_MAX" => "stdint.h",
        _ if is_sized(["int", "uint"], &["t"]) || is_sized(["INT", "UINT"], &["MAX", "MIN"]) => {
            "stdint.h"
        }
        _ => return None,
    })
}

fn is_name(token: &Token) -> bool {
    matches!(token.kind, TokenKind::Word | TokenKind::Local)
}

fn unknown_type(name: &Token) -> Diagnostic {
    let error = Diagnostic::new(name.span, format!("`{}` is not the name of a type", name.text));
    match header_of(&name.text) {
        Some(header) => error.help(format!("add `#include <{header}>`")),
        None => error,
    }
}

/// The grammar got as far as the token `at`, where one of `expected` had to follow.
pub fn syntax_error(
    tokens: &[Token],
    range: Range<usize>,
    at: usize,
    expected: &[Rule],
) -> Diagnostic {
    let previous = tokens[range.start..at].last();
    let Some(found) = tokens[..range.end].get(at) else {
        let last = &tokens[range.end - 1];
        let message = format!("expected {} after `{}`", wanted(expected, None), last.text);
        return Diagnostic::new(last.span, message);
    };
    if found.kind == TokenKind::Stray {
        return stray(found);
    }
    if let Some(name) = would_be_type(&tokens[range.clone()], at - range.start, expected) {
        return unknown_type(name);
    }
    let starts_declaration = previous.is_none() && expected.contains(&Rule::specifiers);
    let wanted = if starts_declaration { "a declaration" } else { wanted(expected, Some(found)) };
    if found.kind == TokenKind::Annotation {
        let next = tokens.get(at + 1);
        let before_statement = next.is_none_or(|next| {
            next.is("}") || !(next.kind == TokenKind::Punctuator || next.is("else"))
        });
        return match previous {
            Some(previous) if wanted == "`;`" && before_statement => missing_semicolon(previous),
            _ => misplaced_annotation(found.span),
        };
    }
    match previous {
        Some(previous) if previous.kind == TokenKind::Annotation && found.is("else") => {
            misplaced_annotation(previous.span).help("move it inside the braces of the branch")
        }
        _ if found.is("else") && wanted != "`;`" => {
            Diagnostic::new(found.span, "this `else` has no `if`")
        }
        Some(previous) if wanted == "`;`" && (found.starts_line || found.is("}")) => {
            missing_semicolon(previous)
        }
        _ => Diagnostic::new(found.span, format!("expected {wanted}, found `{}`", found.text)),
    }
}

fn missing_semicolon(previous: &Token) -> Diagnostic {
    Diagnostic::new(previous.span, format!("expected `;` after `{}`", previous.text))
}

fn stray(token: &Token) -> Diagnostic {
    let message = match token.text.chars().find(|&quote| quote == '"' || quote == '\'') {
        Some(quote) => format!("this `{quote}` is never closed"),
        None => format!("the character `{}` has no meaning in C", token.text.escape_debug()),
    };
    Diagnostic::new(token.span, message)
}

/// The name at or just before the error that stands where only a type would make sense.
fn would_be_type<'a>(tokens: &'a [Token], at: usize, expected: &[Rule]) -> Option<&'a Token> {
    let found = &tokens[at];
    let wants_type = [Rule::specifiers, Rule::declaration, Rule::type_name]
        .iter()
        .any(|rule| expected.contains(rule));
    let declares = |next: &Token| is_name(next) || next.kind == TokenKind::Member || next.is("*");
    if is_name(found) && wants_type && tokens.get(at + 1).is_some_and(declares) {
        return Some(found);
    }
    // `T x`, `T *x` among parameters, and `(T *)`.
    let stars = tokens[..at].iter().rev().take_while(|token| token.is("*")).count();
    let (name, before) = tokens[..at - stars].split_last()?;
    let starts = before.last().is_none_or(|before| {
        before.kind == TokenKind::Annotation
            || matches!(
                before.spelling(),
                "(" | "," | ";" | "{" | "}" | "static" | "extern" | "inline" | "const" | "typedef"
            )
    });
    let fits = if stars > 0 { found.is(")") } else { declares(found) && !found.starts_line };
    (name.kind == TokenKind::Word && starts && fits).then_some(name)
}

fn wanted(expected: &[Rule], found: Option<&Token>) -> &'static str {
    let has = |rule| expected.contains(&rule);
    let wants_operand = has(Rule::variable) || has(Rule::assignment) || has(Rule::expression);
    let closes = found.is_none_or(|found| found.is(";") || found.is("{"));
    match () {
        _ if has(Rule::closing_while) => "`while`",
        _ if has(Rule::open_paren) || has(Rule::condition) => "`(`",
        _ if has(Rule::if_) || has(Rule::branch) => "a statement",
        _ if has(Rule::close_paren) && (closes || !wants_operand) && !has(Rule::cast) => "`)`",
        _ if wants_operand || has(Rule::simple) => "an expression",
        _ if has(Rule::close_bracket) => "`]`",
        _ if has(Rule::colon) => "`:`",
        _ if has(Rule::semicolon) => "`;`",
        _ if has(Rule::equals) => "`=`",
        _ if has(Rule::close_brace) => "`}`",
        _ if has(Rule::open_brace) => "`{`",
        _ if has(Rule::name) || has(Rule::enumerator) || has(Rule::init_declarator) => "a name",
        _ if has(Rule::declaration) => "a declaration",
        _ if has(Rule::type_name) || has(Rule::specifiers) || has(Rule::ellipsis) => "a type",
        _ if has(Rule::EOI) => "an operator",
        _ => "an expression",
    }
}
