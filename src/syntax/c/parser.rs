//! Runs the grammar on a stretch of tokens.

use std::ops::Range;

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pairs;

use super::build::Builder;
use super::errors::syntax_error;
use crate::source::Diagnostic;
use crate::syntax::limits::{MAX_BRACKET_DEPTH, MAX_TREE_DEPTH};
use crate::syntax::token::{Token, TokenKind};

#[derive(pest_derive::Parser)]
#[grammar = "syntax/c/grammar.pest"]
struct Grammar;

/// Tokens, spelled as the grammar reads them.
pub struct Input<'a> {
    tokens: &'a [Token],
    range: Range<usize>,
    text: String,
    /// Where each token of `range` starts in `text`.
    offsets: Vec<usize>,
}

impl<'a> Input<'a> {
    /// `range` is not empty.
    pub fn of(tokens: &'a [Token], range: Range<usize>) -> Result<Input<'a>, Diagnostic> {
        check_depth(&tokens[range.clone()])?;
        let mut text = String::with_capacity(range.len() * 5);
        let mut offsets = Vec::with_capacity(range.len());
        for token in &tokens[range.clone()] {
            offsets.push(text.len());
            text.push_str(match token.kind {
                TokenKind::Word | TokenKind::Tag | TokenKind::Member | TokenKind::Local => "name",
                TokenKind::TypeName => "type",
                TokenKind::Number => "number",
                TokenKind::Character => "character",
                TokenKind::String => "string",
                TokenKind::Annotation => "@",
                TokenKind::Stray => "stray",
                TokenKind::Keyword | TokenKind::Punctuator => &token.text,
            });
            text.push(' ');
        }
        Ok(Input { tokens, range, text, offsets })
    }

    pub fn followed_by(mut self, word: &str) -> Input<'a> {
        self.text.push_str(word);
        self
    }

    pub fn tokens(&self) -> &'a [Token] {
        self.tokens
    }

    /// The index of the token that starts at `offset`, or of the one after the last.
    pub fn index_at(&self, offset: usize) -> usize {
        self.range.start + self.offsets.partition_point(|&start| start < offset)
    }

    pub fn parse<'i, T>(
        &'i self,
        rule: Rule,
        build: impl FnOnce(&Builder<'i>, Pairs<'i, Rule>) -> T,
    ) -> Result<T, Diagnostic> {
        let error = match Grammar::parse(rule, &self.text) {
            Ok(pairs) => return Ok(build(&Builder { input: self }, pairs)),
            Err(error) => error,
        };
        let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
        let at = self.index_at(offset);
        Err(match error.variant {
            ErrorVariant::ParsingError { positives, .. } => {
                syntax_error(self.tokens, self.range.clone(), at, &positives)
            }
            ErrorVariant::CustomError { .. } => {
                let span = self.tokens[at.min(self.range.end - 1)].span;
                Diagnostic::new(span, "this code nests too deeply")
            }
        })
    }
}

/// How tall the tree is that stands directly in one pair of brackets.
#[derive(Clone, Copy, Default)]
struct Height {
    /// Operators and keywords in the current statement or list element.
    chain: usize,
    /// The tallest bracketed part of it.
    inner: usize,
    tallest: usize,
    in_statement: bool,
}

/// Bounds the height of the syntax tree, and so the recursion of every later pass.
fn check_depth(tokens: &[Token]) -> Result<(), Diagnostic> {
    let mut open: Vec<Height> = Vec::new();
    let mut here = Height::default();
    let mut above = 0;
    for (at, token) in tokens.iter().enumerate() {
        let goes_on = || tokens.get(at + 1).is_some_and(|next| next.is("else"));
        match token.spelling() {
            "(" | "[" | "{" => {
                here.chain += usize::from(!token.is("{"));
                above += here.chain + 1;
                open.push(std::mem::take(&mut here));
            }
            ")" | "]" | "}" => {
                if let Some(outer) = open.pop() {
                    above -= outer.chain + 1;
                    here = Height { inner: outer.inner.max(here.tallest + 1), ..outer };
                }
            }
            "if" | "while" | "for" | "do" | "switch" | "?" => {
                here.chain += 1;
                here.in_statement = true;
            }
            "sizeof" => here.chain += 1,
            ";" | "," | ":" => {}
            _ => here.chain += usize::from(token.kind == TokenKind::Punctuator),
        }
        here.tallest = here.tallest.max(here.chain + here.inner);
        if open.len() > MAX_BRACKET_DEPTH {
            let message = format!("brackets nest deeper than the limit of {MAX_BRACKET_DEPTH}");
            return Err(Diagnostic::new(token.span, message));
        }
        if above + here.tallest > MAX_TREE_DEPTH {
            let message = format!("this code nests deeper than the limit of {MAX_TREE_DEPTH}");
            return Err(Diagnostic::new(token.span, message)
                .note("each operator and each `else if` in a row counts"));
        }
        let ends = match token.spelling() {
            ";" | "}" => !goes_on(),
            "," => !here.in_statement,
            _ => false,
        };
        if ends {
            here = Height { tallest: here.tallest, ..Height::default() };
        }
    }
    Ok(())
}
