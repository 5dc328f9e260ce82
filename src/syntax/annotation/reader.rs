//! The pest parser, and a cursor over what it finds.

use std::iter::Peekable;
use std::vec::IntoIter;

use pest::iterators::Pairs;
use pest_derive::Parser;

use super::tree::Word;
use crate::source::{Diagnostic, Span};

#[derive(Parser)]
#[grammar = "syntax/annotation/grammar.pest"]
pub struct Grammar;

pub type Pair<'a> = pest::iterators::Pair<'a, Rule>;
pub type Parsed<T> = Result<T, Diagnostic>;

/// The most operators and list items on the way from the top of an expression to a leaf. It
/// bounds the recursion of every later pass.
const MAX_DEPTH: usize = 4000;

pub struct Reader<'a> {
    pub text: &'a str,
    /// Its start is the position of `text`.
    pub origin: Span,
}

impl<'a> Reader<'a> {
    pub fn range(&self, start: usize, end: usize) -> Span {
        let Span { file, start: base, .. } = self.origin;
        Span { file, start: base + start as u32, end: base + end as u32 }
    }

    /// Without the blanks that pest skips before an optional part that is absent.
    pub fn span(&self, pair: &Pair) -> Span {
        let mut last = pair.clone();
        while let Some(inner) = last.clone().into_inner().rfind(|it| it.as_rule() != Rule::EOI) {
            last = inner;
        }
        let end = if pair.as_rule() == Rule::c_variable { pair } else { &last }.as_span().end();
        self.range(pair.as_span().start(), end)
    }

    pub fn word(&self, pair: &Pair) -> Word {
        Word { name: pair.as_str().into(), span: self.span(pair) }
    }

    pub fn parts(&self, pair: Pair<'a>) -> Parts<'a> {
        Parts { span: self.span(&pair), ..self.parts_of(pair.into_inner()) }
    }

    pub fn parts_of(&self, pairs: Pairs<'a, Rule>) -> Parts<'a> {
        let kept: Vec<_> = pairs.filter(|pair| !is_punctuation(pair.as_rule())).collect();
        Parts { pairs: kept.into_iter().peekable(), span: self.origin }
    }
}

/// The parts of a rule that carry meaning.
pub struct Parts<'a> {
    pairs: Peekable<IntoIter<Pair<'a>>>,
    pub span: Span,
}

impl<'a> Parts<'a> {
    /// A part that the grammar requires.
    pub fn next(&mut self) -> Parsed<Pair<'a>> {
        self.pairs.next().ok_or_else(|| Diagnostic::new(self.span, "this is incomplete"))
    }

    pub fn optional(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.pairs.next_if(|pair| pair.as_rule() == rule)
    }

    pub fn all(&mut self, rule: Rule) -> Vec<Pair<'a>> {
        std::iter::from_fn(|| self.optional(rule)).collect()
    }

    pub fn rest(&mut self) -> impl Iterator<Item = Pair<'a>> {
        &mut self.pairs
    }

    /// The depth of the parts, were each to hold the next.
    pub fn deepen(&self, depth: usize) -> Parsed<usize> {
        let depth = depth + self.pairs.len();
        if depth <= MAX_DEPTH {
            return Ok(depth);
        }
        let message = format!("this is too long: the limit is {MAX_DEPTH} operators and operands");
        let start = Span { end: self.span.start + 1, ..self.span };
        Err(Diagnostic::new(start, message).help("name its parts with `function` or `predicate`"))
    }
}

fn is_punctuation(rule: Rule) -> bool {
    use Rule::*;
    matches!(
        rule,
        EOI | open
            | close
            | open_bracket
            | close_bracket
            | open_brace
            | close_brace
            | open_angle
            | close_angle
            | comma
            | semicolon
            | colon
            | becomes
            | equals
            | fat_arrow
            | arrow
            | bar
            | dot
            | qualifier
            | field_label
            | row_pointer
            | datatype_word
            | function_word
            | lemma_word
            | spec_word
            | for_word
            | by_word
            | induction_word
            | with_word
            | requires_word
            | ensures_word
            | invariant_word
            | using_word
            | fun_word
            | if_word
            | then_word
            | else_word
            | match_word
            | end_word
            | sizeof_word
    )
}
