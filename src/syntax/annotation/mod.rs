//! From the text of an annotation to its syntax tree.

mod declaration;
mod expression;
mod literal;
mod message;
mod reader;
pub mod tree;

use pest::Parser;

use crate::source::{Diagnostic, Name, Span};
use reader::{Grammar, Reader, Rule};
use tree::{Declaration, Statement};

/// Each error costs a pass over the text, and a reader mends only so many at a time.
const MAX_ERRORS: usize = 50;

const DECLARATION_WORDS: [&str; 5] = ["datatype", "function", "predicate", "lemma", "spec"];

/// Reads an annotation at file level. After an error it goes on at the next declaration.
pub fn parse_declarations(text: &str, span: Span) -> (Vec<Declaration>, Vec<Diagnostic>) {
    let (mut declarations, mut errors) = (Vec::new(), Vec::new());
    let mut offset = 0;
    while errors.len() < MAX_ERRORS {
        let start = span.start + offset as u32;
        let reader = Reader { text: &text[offset..], origin: Span { start, ..span } };
        let (declaration, length) = match Grammar::parse(Rule::next_declaration, reader.text) {
            Ok(mut pairs) => match pairs.find(|pair| pair.as_rule() != Rule::EOI) {
                Some(pair) => (reader.declaration(pair.clone()), pair.as_span().end()),
                None => break,
            },
            Err(error) => {
                let error = reader.explain(&error);
                let length = next_declaration(reader.text, (error.span.start - start) as usize);
                (Err(error), length)
            }
        };
        declarations.push(declaration.unwrap_or_else(|error| {
            errors.push(error);
            Declaration::Broken(declared_names(&reader.text[..length]))
        }));
        offset += length;
    }
    (declarations, errors)
}

/// Reads an annotation in a function's body.
pub fn parse_statement(text: &str, span: Span) -> Result<Statement, Diagnostic> {
    let reader = Reader { text, origin: span };
    let pairs = Grammar::parse(Rule::in_body, text).map_err(|error| reader.explain(&error))?;
    reader.statement(reader.parts_of(pairs).next()?)
}

/// The words outside comments, each with its offset.
fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let code = text.lines().map(|line| line.split("//").next().unwrap_or(line));
    code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '\'')))
        .filter(|word| !word.is_empty())
        .map(move |word| (word.as_ptr() as usize - text.as_ptr() as usize, word))
}

/// Where to go on after an error at `fault`: at a later declaration's first word, or at the end.
fn next_declaration(text: &str, fault: usize) -> usize {
    let starts_one = |(offset, word): &(usize, &str)| {
        let before = text[..*offset].trim_end_matches([' ', '\t']);
        *offset >= fault && DECLARATION_WORDS.contains(word) && before.ends_with(['\n', ';'])
    };
    let first = words(text).next().map_or(0, |(offset, _)| offset);
    let mut later = words(text).filter(|(offset, _)| *offset > first || fault < first);
    later.find(starts_one).map_or(text.len(), |(offset, _)| offset)
}

/// The names that a declaration with a syntax error seems to declare.
fn declared_names(text: &str) -> Vec<Name> {
    let mut words = words(text).map(|(_, word)| word);
    let count = match words.next() {
        Some("with" | "requires" | "ensures") => 0,
        Some("function" | "predicate" | "lemma" | "spec") => 1,
        _ => usize::MAX,
    };
    words.take(count).map(Name::from).collect()
}
