//! The outline of an annotation: just enough of it to say where it belongs.

use std::ops::Range;

/// The words and the other characters of an annotation, with offsets and without `//` comments.
pub fn pieces(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let rest = &text[at..];
            let first = rest.chars().next()?;
            let length = if rest.starts_with("//") {
                rest.find('\n').unwrap_or(rest.len())
            } else if is_word_character(first) {
                rest.find(|next| !is_word_character(next) && next != '\'').unwrap_or(rest.len())
            } else if let [b'\'', b'\\', _, b'\'', ..] | [b'\'', _, b'\'', ..] = rest.as_bytes() {
                if rest.starts_with("'\\") && rest.as_bytes().get(3) == Some(&b'\'') {
                    4
                } else {
                    3
                }
            } else {
                first.len_utf8()
            };
            at += length;
            if !first.is_whitespace() && !rest.starts_with("//") {
                return Some((at - length, &rest[..length]));
            }
        }
    })
}

fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    let starts_word = |first: char| first.is_ascii_alphabetic() || first == '_';
    pieces(text).map(|(_, piece)| piece).filter(move |piece| piece.starts_with(starts_word))
}

fn starts_clause(word: &str) -> bool {
    matches!(word, "with" | "requires" | "ensures")
}

/// Where the clauses of a contract start in an annotation at file level. Those of a `spec` do not
/// count; they come in order, so a clause out of order starts something new.
pub fn contract_start(text: &str) -> Option<usize> {
    let rank = |word| ["with", "requires", "ensures"].iter().position(|&clause| clause == word);
    let mut pieces = pieces(text);
    let (mut starts_item, mut previous) = (true, "");
    // In a `spec`, the rank of the first clause that can still follow.
    let mut in_spec = None;
    while let Some((at, piece)) = pieces.next() {
        match (rank(piece), in_spec) {
            (Some(clause), Some(next)) if clause >= next && (starts_item || next == 0) => {
                in_spec = Some(clause + 1);
            }
            (Some(_), _) if starts_item => return Some(at),
            _ if starts_item => in_spec = (piece == "spec").then_some(0),
            _ => {}
        }
        let opens_tactics = (previous, piece) == ("coq", "{");
        if opens_tactics {
            skip_braces(text, at, &mut pieces);
        }
        (starts_item, previous) = (piece == ";" || opens_tactics, piece);
    }
    None
}

/// Skips Coq tactics, in which `//` starts no comment.
fn skip_braces<'a>(text: &str, open: usize, pieces: &mut impl Iterator<Item = (usize, &'a str)>) {
    let mut depth = 0usize;
    let length = text[open..].bytes().position(|byte| {
        depth += usize::from(byte == b'{');
        depth -= usize::from(byte == b'}');
        depth == 0
    });
    pieces.find(|&(at, _)| length.is_some_and(|length| at >= open + length));
}

/// Whether an annotation holds clauses of a contract from its start.
pub fn starts_with_clause(text: &str) -> bool {
    pieces(text).next().is_some_and(|(_, first)| starts_clause(first))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PartKind {
    Invariant,
    Step,
    Using,
    /// Anything else, up to the end of the annotation.
    Unknown,
}

/// The invariants, steps and `using`s of an annotation in a body.
pub fn body_parts(text: &str) -> Vec<(PartKind, Range<usize>)> {
    let mut parts = Vec::new();
    let mut pieces = pieces(text).peekable();
    while let Some((start, first)) = pieces.next() {
        let kind = match first {
            "invariant" => PartKind::Invariant,
            "{" => PartKind::Step,
            "using" => PartKind::Using,
            ";" => continue,
            _ => PartKind::Unknown,
        };
        let mut end = start + first.len();
        let mut depth = usize::from(kind == PartKind::Step);
        let mut in_hints = false;
        while let Some(&(at, piece)) = pieces.peek() {
            if kind == PartKind::Step && depth == 0 {
                in_hints |= piece == "by";
                if !in_hints || matches!(piece, ";" | "{" | "invariant" | "using") {
                    break;
                }
            }
            pieces.next();
            end = at + piece.len();
            match piece {
                ";" if matches!(kind, PartKind::Invariant | PartKind::Using) => break,
                "{" => depth += 1,
                "(" if in_hints => depth += 1,
                "}" => depth = depth.saturating_sub(1),
                ")" if in_hints => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        parts.push((kind, start..end));
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    fn contract(text: &str) -> Option<&str> {
        contract_start(text).map(|at| &text[at..])
    }

    #[test]
    fn a_contract_may_follow_declarations() {
        assert_eq!(contract(" ensures true;"), Some("ensures true;"));
        assert_eq!(contract("function f(l) = match l with end; with x;"), Some("with x;"));
        assert_eq!(contract("lemma a: P by coq { a; with; { b } }; // requires"), None);
    }

    #[test]
    fn the_clauses_of_a_spec_are_its_own() {
        assert_eq!(contract("spec s for f with m; requires A; ensures B;"), None);
        assert_eq!(contract("spec s for f ensures B; requires C;"), Some("requires C;"));
        assert_eq!(contract("spec s for f requires A; lemma l: P; ensures C;"), Some("ensures C;"));
    }

    #[test]
    fn a_body_annotation_splits_into_parts() {
        let text = "{ A } by l(x), m { B }; // {\n using s(x := 1); invariant I; oops";
        let parts: Vec<_> = body_parts(text).into_iter().map(|(_, range)| &text[range]).collect();
        assert_eq!(
            parts,
            ["{ A } by l(x), m", "{ B }", "using s(x := 1);", "invariant I;", "oops"]
        );
    }

    #[test]
    fn struct_values_and_characters_end_nothing() {
        assert_eq!(contract("function f(c) = match (struct s){c == ';'} with end;"), None);
        let text = "{ t' == (struct s){'}', '\\''} } by l((struct s){1}) invariant c == ';';";
        let parts: Vec<_> = body_parts(text).into_iter().map(|(_, range)| &text[range]).collect();
        assert_eq!(parts[1..], ["invariant c == ';';"]);
    }
}
