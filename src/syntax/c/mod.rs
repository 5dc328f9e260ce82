//! Preprocessed tokens to the syntax of C. A function's body is parsed only when it is asked for.

mod build;
mod classify;
mod errors;
pub mod literal;
mod parser;
pub mod tree;

use std::ops::Range;

pub use self::classify::is_type_keyword;
pub use self::errors::header_of;
use self::parser::{Input, Rule};
use self::tree::{Comment, Expr, External, Item, TypeName};
use super::token::{Token, TokenKind, closing_bracket};
use crate::source::{Diagnostic, Span};

/// How far to look for the body of a definition in the style before C89.
const MAX_OLD_STYLE_TOKENS: usize = 500;

pub struct TranslationUnit {
    pub tokens: Vec<Token>,
    pub externals: Vec<External>,
}

pub fn parse_unit(tokens: Vec<Token>) -> Result<TranslationUnit, Diagnostic> {
    let mut kept = classify::without_attributes(&tokens)?;
    drop(tokens);
    classify::classify(&mut kept);
    let mut externals = Vec::new();
    let mut at = 0;
    while let Some(first) = kept.get(at) {
        if first.kind == TokenKind::Annotation {
            let comment = Comment { text: first.text.clone(), span: first.span };
            externals.push(External::Annotation(comment));
            at += 1;
        } else if first.is(";") {
            at += 1;
        } else {
            let (external, end) = external(&kept, at)?;
            externals.push(external);
            at = end;
        }
    }
    Ok(TranslationUnit { tokens: kept, externals })
}

/// The declaration or definition at `start`, and where it ends.
fn external(tokens: &[Token], start: usize) -> Result<(External, usize), Diagnostic> {
    let (mut at, mut has_initializer) = (start, false);
    let unclosed = |open: usize| Diagnostic::new(tokens[open].span, "this `{` is never closed");
    while let Some(token) = tokens.get(at) {
        if token.is(";") || token.kind == TokenKind::Annotation {
            break;
        }
        has_initializer |= token.is("=");
        if token.is(")")
            && !has_initializer
            && let Some(open) = body_after(tokens, at)
        {
            let input = Input::of(tokens, start..at + 1)?.followed_by("{ ");
            let head = input.parse(Rule::whole_head, build::Builder::head)?;
            let end = closing_bracket(tokens, open).ok_or_else(|| unclosed(open))? + 1;
            return Ok((External::Definition(head, open..end), end));
        }
        if token.is("{") {
            at = closing_bracket(tokens, at).ok_or_else(|| unclosed(at))?;
        }
        at += 1;
    }
    let end = tokens.len().min(at + 1);
    let input = Input::of(tokens, start..end)?;
    let declaration = input.parse(Rule::whole_declaration, build::Builder::whole_declaration)?;
    Ok((External::Declaration(declaration), end))
}

/// Where the body opens, if the `)` at `close` ends the head of a definition.
fn body_after(tokens: &[Token], close: usize) -> Option<usize> {
    let next = tokens.get(close + 1)?;
    if next.is("{") {
        return Some(close + 1);
    }
    // In the old style, the parameters' declarations come between the `)` and the `{`.
    if !matches!(next.kind, TokenKind::Keyword | TokenKind::TypeName) {
        return None;
    }
    let stops = |token: &Token| token.is("{") || token.kind == TokenKind::Annotation;
    let open = close + tokens[close..].iter().take(MAX_OLD_STYLE_TOKENS).position(stops)?;
    (tokens[open].is("{") && tokens[open - 1].is(";")).then_some(open)
}

impl TranslationUnit {
    pub fn parse_body(&self, body: Range<usize>) -> Result<Vec<Item>, Diagnostic> {
        errors::refuse_unparsed_constructs(&self.tokens[body.clone()])?;
        Input::of(&self.tokens, body)?.parse(Rule::whole_body, build::Builder::body)
    }
}

/// `span` is where to complain if there are no tokens.
pub fn parse_expression(tokens: &[Token], span: Span) -> Result<Expr, Diagnostic> {
    if tokens.is_empty() {
        return Err(Diagnostic::new(span, "expected an expression"));
    }
    Input::of(tokens, 0..tokens.len())?
        .parse(Rule::whole_expression, build::Builder::whole_expression)
}

/// What a macro stands for, if it stands for something by itself.
pub enum Replacement {
    Expression(Expr),
    Type(TypeName),
}

pub fn parse_replacement(tokens: &[Token], is_type: impl Fn(&str) -> bool) -> Option<Replacement> {
    let mut tokens = tokens.to_vec();
    classify::classify(&mut tokens);
    for token in &mut tokens {
        if token.kind == TokenKind::Word && is_type(&token.text) {
            token.kind = TokenKind::TypeName;
        }
    }
    if let Ok(expr) = parse_expression(&tokens, tokens.first()?.span) {
        return Some(Replacement::Expression(expr));
    }
    let input = Input::of(&tokens, 0..tokens.len()).ok()?;
    input.parse(Rule::whole_type, build::Builder::whole_type).ok().map(Replacement::Type)
}
