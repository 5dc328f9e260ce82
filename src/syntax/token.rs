//! The tokens of C, from the lexer to the parser.

use crate::source::{Name, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// Any identifier or keyword. Once classified, a name with file scope or none.
    Word,
    Number,
    Character,
    String,
    Punctuator,
    /// Its text is the comment, with the markers blanked.
    Annotation,
    /// A character that starts no token. It is an error only where it is parsed.
    Stray,
    // The rest are told from `Word` after preprocessing.
    Keyword,
    TypeName,
    Tag,
    Member,
    Local,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub text: Name,
    /// For a token from the body of a macro, the outermost use of that macro.
    pub span: Span,
    pub starts_line: bool,
    pub after_space: bool,
    /// It was met inside its own expansion, so it is never expanded.
    pub inert: bool,
    /// An attribute that changes layout or behaviour stood just before it.
    pub after_attribute: bool,
}

impl Token {
    pub fn new(kind: TokenKind, text: Name, span: Span) -> Token {
        Token {
            kind,
            text,
            span,
            starts_line: false,
            after_space: false,
            inert: false,
            after_attribute: false,
        }
    }

    /// The text of a word or punctuator; empty for literals and annotations.
    pub fn spelling(&self) -> &str {
        match self.kind {
            TokenKind::Annotation | TokenKind::Stray => "",
            _ => &self.text,
        }
    }

    pub fn is(&self, spelling: &str) -> bool {
        self.spelling() == spelling
    }
}

/// The index of the bracket that closes the one at `open`, counting only its own kind.
pub fn closing_bracket(tokens: &[Token], open: usize) -> Option<usize> {
    let opener = tokens.get(open)?.spelling();
    let closer = match opener {
        "(" => ")",
        "{" => "}",
        _ => return None,
    };
    let mut depth = 0usize;
    let length = tokens[open..].iter().position(|token| {
        depth += usize::from(token.is(opener));
        depth -= usize::from(token.is(closer));
        depth == 0
    })?;
    Some(open + length)
}
