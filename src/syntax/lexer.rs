//! Text to preprocessing tokens. Annotations are tokens; other comments are space.

use rustc_hash::FxHashMap;

use super::limits::MAX_TOKENS;
use super::token::{Token, TokenKind};
use crate::source::{Diagnostic, FileId, Name, Span};

pub fn tokenize(text: &str, file: FileId) -> Result<Vec<Token>, Diagnostic> {
    let mut lexer = Lexer { text, file, at: 0, end: 0, names: FxHashMap::default() };
    lexer.skip_splices();
    let mut tokens = Vec::new();
    let (mut starts_line, mut after_space) = (true, false);
    while let Some(first) = lexer.peek(0) {
        let start = lexer.at;
        let found = match (first, lexer.peek(1)) {
            (b' ' | b'\t' | b'\n' | 0x0B | 0x0C | 0x1A, _) => {
                starts_line |= first == b'\n';
                lexer.advance();
                None
            }
            (b'/', Some(b'*')) => lexer.block_comment()?,
            (b'/', Some(b'/')) => lexer.line_comments()?,
            _ => Some(lexer.token(first)),
        };
        let Some((kind, text)) = found else {
            after_space = true;
            continue;
        };
        let span = lexer.span(start);
        if tokens.len() == MAX_TOKENS {
            return Err(too_many_tokens(span));
        }
        tokens.push(Token { starts_line, after_space, ..Token::new(kind, text, span) });
        // To C an annotation is space, so a directive may still follow it.
        starts_line &= kind == TokenKind::Annotation;
        after_space = false;
    }
    Ok(tokens)
}

pub fn too_many_tokens(span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("the program is larger than the limit of {MAX_TOKENS} tokens"))
        .note("headers and what macros expand to count as well")
}

type Lexeme = (TokenKind, Name);

struct Lexer<'a> {
    text: &'a str,
    file: FileId,
    /// The next byte, which is never the start of a line splice.
    at: usize,
    /// Just past the last byte that was taken.
    end: usize,
    names: FxHashMap<&'a str, Name>,
}

/// The length of the backslash and line end at the start of `bytes`, or 0.
fn splice_length(bytes: &[u8]) -> usize {
    let [b'\\', rest @ ..] = bytes else { return 0 };
    let blanks = rest.iter().take_while(|&&byte| byte == b' ' || byte == b'\t').count();
    if rest.get(blanks) == Some(&b'\n') { blanks + 2 } else { 0 }
}

fn without_splices(text: &str) -> String {
    let mut pieces = text.split('\n').peekable();
    let mut joined = String::new();
    while let Some(piece) = pieces.next() {
        let spliced = piece.trim_end().strip_suffix('\\').filter(|_| pieces.peek().is_some());
        joined.push_str(spliced.unwrap_or(piece));
    }
    joined
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Whether what follows `//` or `/*` is an annotation. `@{` and `@}` alone are Doxygen's.
fn is_annotation(comment: &str) -> bool {
    comment.starts_with('@') && !matches!(comment.trim_end(), "@{" | "@}")
}

impl<'a> Lexer<'a> {
    fn span(&self, start: usize) -> Span {
        Span { file: self.file, start: start as u32, end: self.end as u32 }
    }

    fn past_splices(&self, mut at: usize) -> usize {
        while let length @ 1.. = splice_length(self.text.as_bytes().get(at..).unwrap_or(&[])) {
            at += length;
        }
        at
    }

    fn skip_splices(&mut self) {
        self.at = self.past_splices(self.at);
    }

    fn peek(&self, ahead: usize) -> Option<u8> {
        let at = (0..ahead).fold(self.at, |at, _| self.past_splices(at + 1));
        self.text.as_bytes().get(at).copied()
    }

    fn advance(&mut self) {
        self.at += 1;
        self.end = self.at;
        self.skip_splices();
    }

    fn advance_while(&mut self, wanted: impl Fn(u8) -> bool) {
        while self.peek(0).is_some_and(&wanted) {
            self.advance();
        }
    }

    fn intern(&mut self, text: &'a str) -> Name {
        if text.contains('\n') {
            return without_splices(text).into();
        }
        self.names.entry(text).or_insert_with(|| text.into()).clone()
    }

    fn token(&mut self, first: u8) -> Lexeme {
        let start = self.at;
        let kind = match first {
            b'0'..=b'9' => self.number(),
            b'.' if self.peek(1).is_some_and(|next| next.is_ascii_digit()) => self.number(),
            b'\'' | b'"' => self.quoted(first),
            _ if is_word_byte(first) => {
                self.advance_while(is_word_byte);
                match (&self.text[start..self.end], self.peek(0)) {
                    ("L" | "u" | "U" | "u8", Some(quote @ (b'\'' | b'"'))) => self.quoted(quote),
                    _ => TokenKind::Word,
                }
            }
            _ => self.punctuator(first),
        };
        let text = match &self.text[start..self.end] {
            "<:" => "[",
            ":>" => "]",
            "<%" => "{",
            "%>" => "}",
            "%:" => "#",
            text => text,
        };
        (kind, self.intern(text))
    }

    fn number(&mut self) -> TokenKind {
        let mut previous = 0;
        while let Some(byte) = self.peek(0) {
            let is_sign = b"+-".contains(&byte) && b"eEpP".contains(&previous);
            if !(is_word_byte(byte) || byte == b'.' || is_sign) {
                break;
            }
            previous = byte;
            self.advance();
        }
        TokenKind::Number
    }

    /// As in GCC, a quote that is never closed takes the rest of its line.
    fn quoted(&mut self, quote: u8) -> TokenKind {
        self.advance();
        while let Some(byte) = self.peek(0).filter(|&byte| byte != b'\n') {
            self.advance();
            if byte == quote {
                return if quote == b'"' { TokenKind::String } else { TokenKind::Character };
            }
            if byte == b'\\' && self.peek(0).is_some_and(|escaped| escaped != b'\n') {
                self.advance();
            }
        }
        TokenKind::Stray
    }

    fn punctuator(&mut self, first: u8) -> TokenKind {
        let length = match (first, self.peek(1).unwrap_or(0), self.peek(2).unwrap_or(0)) {
            (b'.', b'.', b'.') | (b'<', b'<', b'=') | (b'>', b'>', b'=') => 3,
            (b'-' | b':' | b'%', b'>', _) | (b'<', b':' | b'%', _) | (b'%', b':', _) => 2,
            (_, b'=', _) if b"<>=!+-*/%&|^".contains(&first) => 2,
            (_, second, _) if second == first && b"+-<>&|#".contains(&first) => 2,
            _ if b"[](){}.&*+-~!/%<>^|?:;=,#".contains(&first) => 1,
            _ => {
                self.advance();
                self.advance_while(|byte| byte & 0xC0 == 0x80);
                return TokenKind::Stray;
            }
        };
        (0..length).for_each(|_| self.advance());
        TokenKind::Punctuator
    }

    fn block_comment(&mut self) -> Result<Option<Lexeme>, Diagnostic> {
        let start = self.at;
        self.advance();
        self.advance();
        let (opener, inside) = (self.span(start), self.at);
        loop {
            self.advance_while(|byte| byte != b'*');
            if self.peek(0).is_none() {
                return Err(Diagnostic::new(opener, "this comment is never closed"));
            }
            let star = self.at;
            self.advance();
            self.refuse_trigraph_splice(self.at)?;
            if self.peek(0) == Some(b'/') {
                self.advance();
                let comment = &self.text[inside..star];
                if !is_annotation(comment) {
                    return Ok(None);
                }
                let content = comment[1..].strip_suffix('@').unwrap_or(&comment[1..]);
                let mut text = " ".repeat(inside + 1 - start) + content;
                text += &" ".repeat(self.end - start - text.len());
                return Ok(Some((TokenKind::Annotation, text.into())));
            }
        }
    }

    /// Takes one `//` comment. Gives what is in it, and where that starts.
    fn line_comment(&mut self) -> Result<(usize, &'a str), Diagnostic> {
        self.advance();
        self.advance();
        let inside = self.at;
        self.advance_while(|byte| byte != b'\n');
        let comment = &self.text[inside..self.end.max(inside)];
        if let Some(before) = comment.trim_end().strip_suffix("??/") {
            self.refuse_trigraph_splice(inside + before.len())?;
        }
        Ok((inside, comment))
    }

    /// Whether `??/` joins two lines depends on the compiler's flags, and so would the code.
    fn refuse_trigraph_splice(&self, at: usize) -> Result<(), Diagnostic> {
        match self.text.as_bytes()[at..].strip_prefix(b"??/") {
            Some([b'\n' | b' ' | b'\t', ..]) => {
                let span = Span { file: self.file, start: at as u32, end: at as u32 + 3 };
                Err(Diagnostic::new(span, "trigraphs are not supported")
                    .note("some compilers join the next line to this comment"))
            }
            _ => Ok(()),
        }
    }

    /// A `//` comment, or a run of `//@` lines with any blank lines and `//` comments among them.
    fn line_comments(&mut self) -> Result<Option<Lexeme>, Diagnostic> {
        let start = self.at;
        let mut text = String::new();
        let mut last = None;
        loop {
            let (inside, comment) = self.line_comment()?;
            if is_annotation(comment) {
                text += &blank(&self.text[start + text.len()..inside + 1]);
                text += &comment[1..].replace("\\\n", " \n");
                last = Some((self.at, self.end));
            }
            let Some(resume) = last else { return Ok(None) };
            self.advance_while(|byte| byte.is_ascii_whitespace());
            if (self.peek(0), self.peek(1)) != (Some(b'/'), Some(b'/')) {
                (self.at, self.end) = resume;
                return Ok(Some((TokenKind::Annotation, text.into())));
            }
        }
    }
}

/// Space of the same length in bytes, with the same lines.
pub fn blank(text: &str) -> String {
    text.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(source: &str) -> Vec<String> {
        tokenize(source, FileId(0)).unwrap().iter().map(|token| token.text.to_string()).collect()
    }

    #[test]
    fn the_longest_token_wins() {
        assert_eq!(texts("a+++b<<=1e+3 L'x'"), ["a", "++", "+", "b", "<<=", "1e+3", "L'x'"]);
    }

    #[test]
    fn a_backslash_joins_lines_even_in_a_comment() {
        assert_eq!(texts("in\\\nt // gone \\\n x = 1;\ny +\\\n= /\\\n* z */"), ["int", "y", "+="]);
    }

    #[test]
    fn annotations_keep_their_offsets() {
        assert_eq!(texts("/*@ a @*/ /*@ b */"), ["    a    ", "    b   "]);
        assert_eq!(texts("//@ a\n// é\n //@ b\n// c\nx"), ["    a\n     \n     b", "x"]);
    }

    #[test]
    fn strings_and_doxygen_groups_are_not_annotations() {
        assert_eq!(texts("\"/*@ a */\" //@{\n/*@}*/"), ["\"/*@ a */\""]);
    }
}
