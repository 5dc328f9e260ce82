//! Macro definitions and their expansion.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::refuse_annotations;
use crate::source::{Diagnostic, Name, Sources, Span};
use crate::syntax::lexer::{tokenize, too_many_tokens};
use crate::syntax::limits::{MAX_BRACKET_DEPTH, MAX_TOKENS};
use crate::syntax::token::{Token, TokenKind};

struct Macro {
    /// `None` for an object-like macro.
    parameters: Option<FxHashMap<Name, usize>>,
    is_variadic: bool,
    body: Vec<Token>,
}

#[derive(Default)]
pub struct Macros {
    definitions: FxHashMap<Name, Rc<Macro>>,
    /// The macros whose expansion is being read.
    active: FxHashSet<Name>,
    spent: usize,
}

/// What is still to be read, last first.
enum Pending {
    Token(Token),
    EndOf(Name),
}

/// The tokens as one text, with a space wherever the source had any.
pub fn spelled(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.after_space && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&token.text);
    }
    text
}

impl Macros {
    /// Counts work against the limit on tokens.
    pub fn spend(&mut self, tokens: usize, span: Span) -> Result<(), Diagnostic> {
        self.spent += tokens;
        if self.spent > MAX_TOKENS { Err(too_many_tokens(span)) } else { Ok(()) }
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
    }

    pub fn undefine(&mut self, name: &str) {
        self.definitions.remove(name);
    }

    pub fn define(&mut self, name: &Token, rest: &[Token]) -> Result<(), Diagnostic> {
        let mut definition = Macro { parameters: None, is_variadic: false, body: rest.to_vec() };
        if rest.first().is_some_and(|open| open.is("(") && !open.after_space) {
            let malformed = || Diagnostic::new(name.span, "this macro's parameters are malformed");
            let close = rest.iter().position(|token| token.is(")")).ok_or_else(malformed)?;
            let mut parameters = FxHashMap::default();
            for parameter in rest[1..close].split(|token| token.is(",")).filter(|_| close > 1) {
                let name = match parameter {
                    _ if definition.is_variadic => return Err(malformed()),
                    [dots] if dots.is("...") => "__VA_ARGS__".into(),
                    [name] if name.kind == TokenKind::Word => name.text.clone(),
                    [name, dots] if dots.is("...") => name.text.clone(),
                    _ => return Err(malformed()),
                };
                definition.is_variadic = parameter.iter().any(|token| token.is("..."));
                if parameters.insert(name, parameters.len()).is_some() {
                    return Err(malformed());
                }
            }
            definition.parameters = Some(parameters);
            definition.body.drain(..=close);
        }
        let ends = [definition.body.first(), definition.body.last()];
        if let Some(paste) = ends.into_iter().flatten().find(|token| token.is("##")) {
            return Err(Diagnostic::new(paste.span, "`##` needs a token on each side"));
        }
        self.definitions.insert(name.text.clone(), Rc::new(definition));
        Ok(())
    }

    pub fn expand(&mut self, tokens: &[Token], files: &Sources) -> Result<Vec<Token>, Diagnostic> {
        self.active.clear();
        self.expand_nested(tokens, files, 0)
    }

    fn expand_nested(
        &mut self,
        tokens: &[Token],
        files: &Sources,
        depth: usize,
    ) -> Result<Vec<Token>, Diagnostic> {
        let mut output = Vec::with_capacity(tokens.len());
        let mut pending: Vec<_> = tokens.iter().rev().cloned().map(Pending::Token).collect();
        while let Some(token) = self.next(&mut pending) {
            if token.kind != TokenKind::Word || token.inert {
                output.push(token);
                continue;
            }
            let Some(definition) = self.definitions.get(&token.text).cloned() else {
                output.push(self.with_position(token, files)?);
                continue;
            };
            if depth == MAX_BRACKET_DEPTH {
                let message = format!("macro calls nest deeper than the limit of {depth}");
                return Err(Diagnostic::new(token.span, message));
            }
            let (arguments, span) = match &definition.parameters {
                None => (Vec::new(), token.span),
                Some(parameters) if self.opens_arguments(&mut pending) => {
                    self.arguments(&token, parameters.len(), definition.is_variadic, &mut pending)?
                }
                Some(_) => {
                    output.push(token);
                    continue;
                }
            };
            let mut replacement = self.substitute(&definition, &arguments, span, files, depth)?;
            if let Some(first) = replacement.first_mut() {
                first.after_space = token.after_space;
            }
            self.active.insert(token.text.clone());
            pending.push(Pending::EndOf(token.text));
            pending.extend(replacement.into_iter().rev().map(Pending::Token));
        }
        Ok(output)
    }

    /// Expands `__LINE__` and `__FILE__`.
    fn with_position(&mut self, name: Token, files: &Sources) -> Result<Token, Diagnostic> {
        let (kind, text) = match name.spelling() {
            "__LINE__" => {
                let (line, column) = files.line_and_column(name.span);
                self.spend(column / 256, name.span)?;
                (TokenKind::Number, line.to_string())
            }
            "__FILE__" => (TokenKind::String, quoted(&files.file(name.span.file).name)),
            _ => return Ok(name),
        };
        Ok(Token { kind, text: text.into(), ..name })
    }

    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Token> {
        loop {
            match pending.pop()? {
                Pending::EndOf(name) => drop(self.active.remove(&name)),
                Pending::Token(mut token) => {
                    token.inert |= !self.active.is_empty() && self.active.contains(&token.text);
                    return Some(token);
                }
            }
        }
    }

    /// Takes the next token if it is `(`.
    fn opens_arguments(&mut self, pending: &mut Vec<Pending>) -> bool {
        let Some(token) = self.next(pending) else { return false };
        let opens = token.is("(");
        if !opens {
            pending.push(Pending::Token(token));
        }
        opens
    }

    /// The arguments up to the closing parenthesis, and the span of the whole call.
    fn arguments(
        &mut self,
        name: &Token,
        expected: usize,
        is_variadic: bool,
        pending: &mut Vec<Pending>,
    ) -> Result<(Vec<Vec<Token>>, Span), Diagnostic> {
        let mut arguments = Vec::new();
        let mut current = Vec::new();
        let mut depth = 0usize;
        let span = loop {
            let Some(token) = self.next(pending) else {
                let message = format!("this call of the macro `{}` has no `)`", name.text);
                return Err(Diagnostic::new(name.span, message));
            };
            self.spend(1, name.span)?;
            let in_last = is_variadic && arguments.len() + 1 == expected;
            match token.spelling() {
                ")" if depth == 0 => break name.span.to(token.span),
                "," if depth == 0 && !in_last => {
                    arguments.push(std::mem::take(&mut current));
                    continue;
                }
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => {}
            }
            current.push(token);
        };
        if expected > 0 || !arguments.is_empty() || !current.is_empty() {
            arguments.push(current);
        }
        if is_variadic && arguments.len() + 1 == expected {
            arguments.push(Vec::new());
        }
        if arguments.len() != expected {
            let (name, found) = (&name.text, arguments.len());
            let plural = if expected == 1 { "" } else { "s" };
            let message =
                format!("the macro `{name}` takes {expected} argument{plural}, not {found}");
            return Err(Diagnostic::new(span, message));
        }
        for argument in &arguments {
            refuse_annotations(argument, "the argument of a macro")?;
        }
        Ok((arguments, span))
    }

    fn substitute(
        &mut self,
        definition: &Macro,
        arguments: &[Vec<Token>],
        span: Span,
        files: &Sources,
        depth: usize,
    ) -> Result<Vec<Token>, Diagnostic> {
        let parameter = |token: &Token| definition.parameters.as_ref()?.get(&token.text).copied();
        let mut expanded: Vec<Option<Vec<Token>>> = vec![None; arguments.len()];
        let mut output: Vec<Token> = Vec::new();
        // Whether `##` came last, and whether its left side has any tokens.
        let (mut pasting, mut has_left) = (false, false);
        let mut body = definition.body.iter().peekable();
        self.spend(1, span)?;
        while let Some(token) = body.next() {
            if token.is("##") {
                pasting = true;
                continue;
            }
            let next = body.peek().copied();
            let mut piece = match (parameter(token), next.and_then(parameter)) {
                (Some(index), _) if pasting || next.is_some_and(|next| next.is("##")) => {
                    arguments[index].clone()
                }
                (Some(index), _) => match &expanded[index] {
                    Some(tokens) => tokens.clone(),
                    None => {
                        let tokens = self.expand_nested(&arguments[index], files, depth + 1)?;
                        expanded[index].insert(tokens).clone()
                    }
                },
                (None, Some(index)) if token.is("#") => {
                    body.next();
                    vec![stringified(&arguments[index], span)]
                }
                (None, _) => vec![Token { span, ..token.clone() }],
            };
            self.spend(
                piece.iter().map(|token| 1 + token.text.len() / 32).sum::<usize>().max(1),
                span,
            )?;
            if let Some(first) = piece.first_mut() {
                first.after_space = token.after_space;
            }
            let is_rest = definition.is_variadic && parameter(token) == Some(arguments.len() - 1);
            let has_tokens = !piece.is_empty();
            if pasting
                && has_left
                && let Some(left) = output.pop()
            {
                match piece.first_mut() {
                    // GNU C: `, ## __VA_ARGS__` loses its comma if there are no arguments.
                    None if is_rest && left.is(",") => {}
                    Some(right) if !(is_rest && left.is(",")) => {
                        *right = pasted(&left, right, span)?;
                        self.spend(right.text.len() / 32, span)?;
                    }
                    _ => output.push(left),
                }
            }
            output.append(&mut piece);
            has_left = has_tokens || (pasting && has_left);
            pasting = false;
        }
        Ok(output)
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn stringified(tokens: &[Token], span: Span) -> Token {
    Token::new(TokenKind::String, quoted(&spelled(tokens)).into(), span)
}

fn pasted(left: &Token, right: &Token, span: Span) -> Result<Token, Diagnostic> {
    let text = format!("{}{}", left.text, right.text);
    match tokenize(&text, span.file).as_deref() {
        Ok([token]) if token.kind != TokenKind::Annotation => {
            Ok(Token { span, starts_line: false, after_space: left.after_space, ..token.clone() })
        }
        _ => Err(Diagnostic::new(span, format!("`##` makes `{text}`, which is not one token"))),
    }
}
