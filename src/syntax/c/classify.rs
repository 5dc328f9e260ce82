//! Tells keywords, typedef names, tags, members and locals apart, so that the grammar needs no
//! state. It follows declarations by their tokens alone, and so copes with bodies that are never
//! parsed.

use rustc_hash::FxHashMap;

use crate::source::{Diagnostic, Name};
use crate::syntax::preprocess::refuse_pragma;
use crate::syntax::token::{Token, TokenKind, closing_bracket};

/// The standard spelling of a keyword.
pub fn keyword(word: &str) -> Option<&str> {
    Some(match word {
        "__inline" | "__inline__" => "inline",
        "__restrict" | "__restrict__" => "restrict",
        "__const" | "__const__" => "const",
        "__volatile" | "__volatile__" => "volatile",
        "__signed" | "__signed__" => "signed",
        "__typeof" | "__typeof__" => "typeof",
        "__alignof" | "__alignof__" => "_Alignof",
        "__asm" | "__asm__" => "asm",
        "__thread" => "_Thread_local",
        "if" | "else" | "while" | "for" | "do" | "switch" | "case" | "default" | "return"
        | "break" | "continue" | "goto" | "sizeof" | "struct" | "union" | "enum" | "typedef"
        | "static" | "extern" | "register" | "auto" | "inline" | "const" | "volatile"
        | "restrict" | "typeof" | "asm" | "_Noreturn" | "_Atomic" | "_Thread_local"
        | "_Alignof" | "_Generic" | "__builtin_offsetof" => word,
        _ if is_type_keyword(word) => word,
        _ => return None,
    })
}

pub fn is_type_keyword(word: &str) -> bool {
    matches!(
        word,
        "void"
            | "char"
            | "short"
            | "int"
            | "long"
            | "signed"
            | "unsigned"
            | "_Bool"
            | "float"
            | "double"
            | "_Complex"
            | "__int128"
            | "__builtin_va_list"
            | "__opaque"
    )
}

fn changes_meaning(attribute: &str) -> bool {
    matches!(
        attribute.trim_matches('_'),
        "packed"
            | "aligned"
            | "Alignas"
            | "mode"
            | "vector_size"
            | "cleanup"
            | "scalar_storage_order"
            | "alias"
            | "weak"
            | "ms_struct"
    )
}

/// Removes attributes, `_Pragma`, `_Static_assert` and assembler names.
pub fn without_attributes(tokens: &[Token]) -> Result<Vec<Token>, Diagnostic> {
    let mut kept = Vec::with_capacity(tokens.len());
    let (mut at, mut braces, mut after_attribute) = (0, 0usize, false);
    while let Some(token) = tokens.get(at) {
        at += 1;
        match token.spelling() {
            "__extension__" => continue,
            "{" => braces += 1,
            "}" => braces = braces.saturating_sub(1),
            "asm" | "__asm" | "__asm__" if braces > 0 => {}
            "__attribute__" | "__attribute" | "_Alignas" | "_Pragma" | "_Static_assert" | "asm"
            | "__asm" | "__asm__"
                if tokens.get(at).is_some_and(|open| open.is("(")) =>
            {
                let Some(close) = closing_bracket(tokens, at) else {
                    return Err(Diagnostic::new(tokens[at].span, "this `(` is never closed"));
                };
                for inside in &tokens[at - 1..close] {
                    if inside.kind == TokenKind::Annotation {
                        return Err(super::errors::misplaced_annotation(inside.span));
                    }
                    if token.is("_Pragma") {
                        let mut words = inside.text.split(['"', '(', ' ']);
                        refuse_pragma(
                            words.find(|word| !word.is_empty()).unwrap_or(""),
                            token.span,
                        )?;
                    }
                    after_attribute |=
                        !token.is("_Static_assert") && changes_meaning(inside.spelling());
                }
                at = close + 1;
                continue;
            }
            _ => {}
        }
        kept.push(Token { after_attribute: std::mem::take(&mut after_attribute), ..token.clone() });
    }
    Ok(kept)
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Nest {
    #[default]
    Block,
    Members,
    Enumerators,
    Parameters,
    /// Parentheses inside a declarator, as in `(*name)`.
    Grouping,
    ForHead,
    /// Any other brackets.
    Expression,
}

/// One open bracket, and how far the declaration directly in it has got.
#[derive(Clone, Copy, Default)]
struct Level {
    nest: Nest,
    has_type: bool,
    is_typedef: bool,
    in_initializer: bool,
    in_members: bool,
    /// Whether what is declared here has less than file scope.
    is_inner: bool,
    /// How many bindings outlive this level.
    outer_bindings: usize,
    /// The same for the current statement, which may be a `for` or a function's definition.
    statement_bindings: Option<usize>,
}

#[derive(Default)]
struct Classifier {
    level: Level,
    outer: Vec<Level>,
    /// What each name is in the scopes that declare it, innermost last.
    kinds: FxHashMap<Name, Vec<TokenKind>>,
    /// The names of inner scopes, in the order of their declarations.
    bindings: Vec<Name>,
}

pub fn classify(tokens: &mut [Token]) {
    let mut classifier = Classifier::default();
    for at in 0..tokens.len() {
        let (before, rest) = tokens.split_at_mut(at);
        let Some((token, after)) = rest.split_first_mut() else { break };
        match token.kind {
            TokenKind::Word => classifier.word(token, before.last()),
            TokenKind::Punctuator => classifier.punctuator(token, before, after.first()),
            _ => {}
        }
    }
}

impl Classifier {
    fn kind_of(&self, name: &str) -> TokenKind {
        self.kinds.get(name).and_then(|kinds| kinds.last().copied()).unwrap_or(TokenKind::Word)
    }

    fn word(&mut self, token: &mut Token, previous: Option<&Token>) {
        if let Some(standard) = keyword(&token.text) {
            self.level.has_type |= is_type_keyword(standard)
                || matches!(standard, "struct" | "union" | "enum" | "typeof");
            self.level.is_typedef |= standard == "typedef";
            if standard != &*token.text {
                token.text = standard.into();
            }
            token.kind = TokenKind::Keyword;
            return;
        }
        let level = self.level;
        token.kind = match previous.map_or("", Token::spelling) {
            "struct" | "union" | "enum" => TokenKind::Tag,
            "." | "->" | "goto" => TokenKind::Member,
            // An old-style parameter's declaration starts here.
            ")" if !level.is_typedef => self.kind_of(&token.text),
            _ if level.has_type && !level.in_initializer && level.in_members => TokenKind::Member,
            _ if level.has_type && !level.in_initializer => self.declare(&token.text),
            _ => self.kind_of(&token.text),
        };
        self.level.has_type |= token.kind == TokenKind::TypeName;
    }

    /// Gives the kind of the token that declares `name`.
    fn declare(&mut self, name: &Name) -> TokenKind {
        let is_global = !self.level.is_inner;
        let kind = if is_global { TokenKind::Word } else { TokenKind::Local };
        let later = if self.level.is_typedef { TokenKind::TypeName } else { kind };
        self.kinds.entry(name.clone()).or_default().push(later);
        if !is_global {
            self.bindings.push(name.clone());
        }
        kind
    }

    fn forget_since(&mut self, count: usize) {
        for name in self.bindings.drain(count.min(self.bindings.len())..) {
            self.kinds.get_mut(&name).and_then(Vec::pop);
        }
    }

    fn punctuator(&mut self, token: &Token, before: &[Token], next: Option<&Token>) {
        let level = self.level;
        match token.spelling() {
            "(" => self.open(self.parenthesis(before.last(), next)),
            "[" => self.open(Nest::Expression),
            "{" => {
                let tag_length = before.last().is_some_and(|last| last.kind == TokenKind::Tag);
                let introducer = before.iter().rev().nth(usize::from(tag_length));
                self.open(match introducer.map_or("", Token::spelling) {
                    "struct" | "union" => Nest::Members,
                    "enum" => Nest::Enumerators,
                    _ if level.in_initializer || level.nest != Nest::Block => Nest::Expression,
                    _ => Nest::Block,
                });
            }
            ")" | "]" | "}" => self.close(next),
            "=" | ":" => self.level.in_initializer = level.has_type,
            "," => {
                self.level.in_initializer = false;
                self.level.has_type &= !matches!(level.nest, Nest::Parameters | Nest::Expression);
            }
            ";" => self.end_statement(next),
            _ => {}
        }
    }

    fn parenthesis(&self, previous: Option<&Token>, next: Option<&Token>) -> Nest {
        let Some(previous) = previous else { return Nest::Expression };
        if previous.is("for") {
            return Nest::ForHead;
        }
        if !self.level.has_type || self.level.in_initializer || previous.is("typeof") {
            return Nest::Expression;
        }
        let after_name = previous.is(")")
            || matches!(previous.kind, TokenKind::Word | TokenKind::Local | TokenKind::Member);
        let before_type = next.is_some_and(|next| {
            keyword(&next.text).is_some() || self.kind_of(&next.text) == TokenKind::TypeName
        });
        if after_name || before_type { Nest::Parameters } else { Nest::Grouping }
    }

    fn open(&mut self, nest: Nest) {
        let outer_bindings = self.bindings.len();
        let fresh = Level { nest, outer_bindings, is_inner: true, ..Level::default() };
        let inner = match nest {
            Nest::Grouping => Level { nest, ..self.level },
            Nest::Members => Level { in_members: true, is_inner: self.level.is_inner, ..fresh },
            Nest::Enumerators => Level { has_type: true, is_inner: self.level.is_inner, ..fresh },
            _ => fresh,
        };
        self.outer.push(std::mem::replace(&mut self.level, inner));
    }

    fn close(&mut self, next: Option<&Token>) {
        let Some(outer) = self.outer.pop() else { return };
        let inner = std::mem::replace(&mut self.level, outer);
        let before_body = next.is_some_and(|next| next.is("{"));
        match inner.nest {
            Nest::Grouping | Nest::Enumerators | Nest::Members => {}
            Nest::Expression | Nest::Parameters if !before_body => {
                self.forget_since(inner.outer_bindings);
            }
            Nest::Expression | Nest::Parameters | Nest::ForHead => {
                self.level.statement_bindings.get_or_insert(inner.outer_bindings);
            }
            Nest::Block => {
                self.forget_since(inner.outer_bindings);
                self.end_statement(next);
            }
        }
    }

    fn end_statement(&mut self, next: Option<&Token>) {
        let level = &mut self.level;
        (level.has_type, level.is_typedef, level.in_initializer) = (false, false, false);
        if !next.is_some_and(|next| next.is("else"))
            && let Some(count) = level.statement_bindings.take()
        {
            self.forget_since(count);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::FileId;
    use crate::syntax::lexer::tokenize;

    /// The first letter of the kind of each `t`.
    fn kinds(source: &str) -> String {
        let mut tokens = tokenize(source, FileId(0)).unwrap();
        classify(&mut tokens);
        let uses = tokens.iter().filter(|token| token.is("t"));
        uses.map(|token| {
            if token.kind == TokenKind::Tag {
                "G".into()
            } else {
                format!("{:?}", token.kind)[..1].to_owned()
            }
        })
        .collect()
    }

    #[test]
    fn a_variable_hides_a_typedef_until_its_scope_ends() {
        assert_eq!(kinds("typedef struct t t; void f(t *t) { t->t = 0; } t x;"), "GWTLLMT");
        assert_eq!(
            kinds("typedef int t; void f(int t); t g(void) { t a, *t; (t) - 1; }"),
            "WLTTLL"
        );
        assert_eq!(kinds("typedef int t; void f() { for (t t = 0; t;) g(t); t x; }"), "WTLLLT");
    }

    #[test]
    fn members_and_initialisers_declare_nothing() {
        assert_eq!(kinds("typedef int (*t)(void); struct s { t t; t u; }; t x = (t) 0;"), "WTMTTT");
    }
}
