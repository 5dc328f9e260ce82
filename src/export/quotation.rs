//! Source text in one fixed spacing, so that no edit to layout or comments shows in the Coq file.

/// The operators of C and of assertions that have several characters, longest first.
const OPERATORS: [&str; 32] = [
    "-||-", "<<=", ">>=", "==>", "|->", "|--", "->", "++", "--", "<<", ">>", "<=", ">=", "==",
    "!=", "&&", "||", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "=>", "::", ":=", "**", "-*",
    "−∗", "...",
];

/// The words after which an operand or a declarator starts.
const KEYWORDS: [&str; 21] = [
    "if",
    "then",
    "else",
    "while",
    "for",
    "switch",
    "case",
    "return",
    "sizeof",
    "invariant",
    "by",
    "void",
    "char",
    "short",
    "int",
    "long",
    "signed",
    "unsigned",
    "const",
    "EX",
    "ALL",
];

/// One statement, loop head or annotation, on one line.
pub fn quote(source: &str) -> String {
    let tokens = tokens(source);
    let is_assertion = matches!(tokens.first(), Some(&("{" | "invariant")));
    let mut text = String::new();
    let (mut after_operand, mut binds_next) = (false, true);
    for (index, &token) in tokens.iter().enumerate() {
        let before = index.checked_sub(1).map_or("", |before| tokens[before]);
        let is_step = !is_assertion && ["++", "--"].contains(&token);
        let is_suffix = after_operand && (is_step || ["(", "["].contains(&token));
        let closes = [")", "]", "⟧", ",", ";", ".", "->"].contains(&token);
        if !(binds_next || is_suffix || closes || is_assertion && token == ":") {
            text.push(' ');
        }
        text += token;
        let is_sign = ["*", "&", "-", "+"].contains(&token) || !is_assertion && token == "**";
        binds_next = ["(", "[", "⟦", ".", "->", "!", "~"].contains(&token)
            || !after_operand && (is_sign || is_step);
        let is_type = ["struct", "enum"].contains(&before) || token.ends_with("_t");
        let is_atom = token.starts_with(|c| is_in_word(c) || c == '"');
        after_operand = is_atom && !is_type && !KEYWORDS.contains(&token)
            || [")", "]", "⟧"].contains(&token)
            || is_suffix && is_step;
    }
    text
}

fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_' || character == '\''
}

fn tokens(mut rest: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = rest.chars().next() {
        let through = |end: &str| rest[2..].find(end).map_or(rest.len(), |at| 2 + at + end.len());
        let (length, is_token) = match first {
            // A step may go on over several `//@` lines.
            '/' if rest.starts_with("//@") => (3, false),
            '/' if rest.starts_with("//") => (through("\n"), false),
            '/' if rest.starts_with("/*") => (through("*/"), false),
            '"' | '\'' => (literal_length(rest, first), true),
            _ if is_in_word(first) => (rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()), true),
            _ => match OPERATORS.iter().find(|operator| rest.starts_with(**operator)) {
                Some(operator) => (operator.len(), true),
                None => (first.len_utf8(), !first.is_whitespace() && first != '\\'),
            },
        };
        tokens.extend(is_token.then_some(&rest[..length]));
        rest = &rest[length..];
    }
    tokens
}

fn literal_length(text: &str, quote: char) -> usize {
    let mut characters = text.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => drop(characters.next()),
            '\n' => return at,
            _ if character == quote => return at + 1,
            _ => {}
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::{quote, tokens};

    #[test]
    fn any_layout_gives_the_usual_one() {
        for usual in [
            "q = (struct tree *) surely_malloc(sizeof *q);",
            "struct tree **p = &q->left;",
            "for (size_t i = 0; i < n && !done; i++)",
            "a[--i] += -x * *p - f(' ', \"/* a  b\");",
            "{ EX t' q, [[p]] == q.left && p |-> q ** (rep(x :: l, q) -* rep(l ++ m, p)) }",
        ] {
            assert_eq!(quote(usual), usual);
            for blank in ["\n\t ", " /* note */ ", " // note\n", "\n//@ "] {
                assert_eq!(quote(&tokens(usual).join(blank)), usual);
            }
        }
        assert_eq!(quote("*p=a+b;"), "*p = a + b;");
    }
}
