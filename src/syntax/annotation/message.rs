//! Syntax errors in the words of the language.

use pest::error::{Error, ErrorVariant, InputLocation};

use super::reader::{Reader, Rule};
use crate::source::Diagnostic;

/// The tokens worth naming when they could have come next.
const TOKENS: [(Rule, &str); 20] = [
    (Rule::close, "`)`"),
    (Rule::close_bracket, "`]`"),
    (Rule::close_brace, "`}`"),
    (Rule::close_angle, "`>`"),
    (Rule::then_word, "`then`"),
    (Rule::else_word, "`else`"),
    (Rule::end_word, "`end`"),
    (Rule::for_word, "`for`"),
    (Rule::fat_arrow, "`=>`"),
    (Rule::comma, "`,`"),
    (Rule::semicolon, "`;`"),
    (Rule::colon, "`:`"),
    (Rule::equals, "`=`"),
    (Rule::becomes, "`:=`"),
    (Rule::bar, "`|`"),
    (Rule::with_word, "`with`"),
    (Rule::requires_word, "`requires`"),
    (Rule::ensures_word, "`ensures`"),
    (Rule::open_brace, "`{`"),
    (Rule::EOI, "the end of the annotation"),
];

/// Notations of Coq, ACSL and others, longest first, and what to write for them.
const FOREIGN: [(&str, &str); 18] = [
    ("<==>", "two facts are equivalent if `(P) == (Q)`"),
    ("<=>", "two facts are equivalent if `(P) == (Q)`"),
    ("<->", "two facts are equivalent if `(P) == (Q)`"),
    ("/\\", "write `&&`"),
    ("\\/", "write `||`"),
    ("<>", "write `!=`"),
    ("\\result", "write `result`"),
    ("\\old", "write `old(x)`"),
    ("\\forall", "write `ALL x, P`"),
    ("\\exists", "write `EX x, P`"),
    ("?", "write `if c then a else b`"),
    ("\"", "annotations have no strings; write a list such as `['h', 'i']`"),
    ("/*", "a comment inside an annotation starts with `//`"),
    ("..", "a part of a list is `sublist(lo, hi, l)`"),
    ("–", "this is a typeset dash; write `-`"),
    ("—", "this is a typeset dash; write `-` or `--`"),
    ("‘", "this is a typeset quote; write `'`"),
    ("’", "this is a typeset quote; write `'`"),
];

const KEYWORDS: [&str; 7] = ["EX", "ALL", "fun", "then", "match", "with", "end"];

const STARTS: [&str; 10] = [
    "datatype",
    "function",
    "predicate",
    "lemma",
    "spec",
    "with",
    "requires",
    "ensures",
    "invariant",
    "using",
];

/// A place where the parser stopped.
struct Stop<'a> {
    before: &'a str,
    rest: &'a str,
    found: &'a str,
    expected: &'a [Rule],
}

impl Reader<'_> {
    pub(super) fn explain(&self, error: &Error<Rule>) -> Diagnostic {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        let (before, rest) = self.text.split_at(at);
        let found = token(rest);
        let here = self.range(at, at + found.len());
        let expected = match &error.variant {
            ErrorVariant::ParsingError { positives, negatives }
                if !negatives.contains(&Rule::too_deep) =>
            {
                positives
            }
            _ => {
                return Diagnostic::new(here, "this is nested too deeply: the limit is 200 levels")
                    .help("name its parts with `function` or `predicate`");
            }
        };
        let stop = Stop { before: code_before(before), rest, found, expected };
        let wanted = stop.wanted();
        // What is missing at the end of a line is reported there, not on the next line.
        let is_missing = found.is_empty() || (stop.expects(Rule::semicolon) && stop.starts_anew());
        let span = match stop.before.char_indices().next_back() {
            Some((last, _)) if is_missing => self.range(last, stop.before.len()),
            _ => here,
        };
        let message = match found {
            "" => format!("expected {wanted}, but the annotation ends here"),
            _ if is_missing => format!("expected `;` before `{found}`"),
            _ if found.starts_with(char::is_control) => {
                format!("expected {wanted}, found the character {}", found.escape_unicode())
            }
            _ => format!("expected {wanted}, found `{found}`"),
        };
        Diagnostic { help: stop.advice().filter(|_| !is_missing), ..Diagnostic::new(span, message) }
    }
}

impl Stop<'_> {
    fn expects(&self, rule: Rule) -> bool {
        self.expected.contains(&rule)
    }

    fn starts_anew(&self) -> bool {
        STARTS.contains(&self.found)
    }

    fn follows_expression(&self) -> bool {
        self.expects(Rule::plus)
    }

    fn wanted(&self) -> String {
        let any = |rules: &[Rule]| rules.iter().any(|rule| self.expects(*rule));
        let phrase = if self.expects(Rule::datatype_word) {
            "a declaration or a contract"
        } else if self.expects(Rule::invariant_word) {
            "`invariant`, `using` or a step in braces"
        } else if any(&[Rule::expression, Rule::c_variable]) {
            "an expression"
        } else if any(&[Rule::pattern, Rule::arm, Rule::list_pattern]) {
            "a pattern"
        } else if any(&[Rule::sort, Rule::c_type, Rule::list_word]) {
            "a type"
        } else if any(&[Rule::hint, Rule::induction_word]) {
            "the name of a lemma"
        } else {
            let tokens = TOKENS.iter().filter(|(rule, _)| self.expects(*rule));
            let mut names: Vec<&str> = tokens.map(|(_, name)| *name).collect();
            if self.follows_expression() {
                names.retain(|name| !["`:`", "`:=`"].contains(name));
                names.push("an operator");
            } else if names.is_empty() && self.expects(Rule::number) {
                names.push("a number");
            } else if names.is_empty() || any(&[Rule::name, Rule::member, Rule::constructor]) {
                names.push("a name");
            }
            return match names.split_last() {
                Some((last, others @ [_, ..])) => format!("{} or {last}", others.join(", ")),
                _ => names.concat(),
            };
        };
        phrase.to_string()
    }

    fn advice(&self) -> Option<String> {
        let found = self.found;
        let previous = token_before(self.before);
        if let Some((_, advice)) = FOREIGN.iter().find(|(text, _)| self.rest.starts_with(text)) {
            return Some(advice.to_string());
        }
        let in_expression = self.follows_expression();
        let advice = match (previous, found) {
            ("forall", _) => "write `ALL x, P`",
            ("end", _) if self.expects(Rule::end_word) => "an expression is missing before `end`",
            ("exists", _) => "write `EX x, P`",
            ("->", _) if self.expects(Rule::member) => "implication is `==>`",
            (_, "=") if in_expression => "equality is `==`",
            (_, "=>") if in_expression => "implication is `==>`",
            (_, "|-") => "entailment is `|--`, and points-to is `|->`",
            (_, "=" | "==") if self.expects(Rule::becomes) => "write `name := value`",
            (_, ":=") if self.expects(Rule::equals) => "write `=`",
            (_, "->") if self.expects(Rule::fat_arrow) => "write `=>`",
            (_, "." | ";") if self.expects(Rule::bare_binders) => "a comma ends the variables",
            (_, ",") if in_expression && self.expects(Rule::semicolon) => {
                "variables are separated by spaces, as in `EX x y, A`; facts by `&&`"
            }
            (_, _) if in_expression && self.expects(Rule::else_word) => "every `if` has an `else`",
            (_, "with" | "requires" | "ensures") if self.expects(Rule::EOI) => {
                "a contract has at most one `with`, one `requires` and one `ensures`, in that order"
            }
            (_, "invariant" | "using" | "{") if self.expects(Rule::datatype_word) => {
                "this belongs in the body of a function"
            }
            (";", _) if self.starts_anew() && self.expects(Rule::EOI) => {
                "a contract stands last in its annotation, directly before its function"
            }
            (_, "int" | "long" | "char" | "unsigned" | "struct" | "void")
                if !in_expression && !self.expects(Rule::c_variable) =>
            {
                "a type follows its variable, as in `p: struct node *`"
            }
            _ if KEYWORDS.contains(&found) && self.expects(Rule::c_variable) => {
                return Some(format!("`{found}` is a keyword; the C variable is `[[{found}]]`"));
            }
            _ if KEYWORDS.contains(&previous) && previous != "end" && !in_expression => {
                return self.looks_like_operator().then(|| {
                    format!("`{previous}` is a keyword; the C variable is `[[{previous}]]`")
                });
            }
            _ if self.expects(Rule::EOI) || self.expects(Rule::invariant_word) => {
                let nearest = crate::spelling::nearest(found, STARTS)?;
                return Some(format!("did you mean `{nearest}`?"));
            }
            _ if in_expression && is_word(previous) && is_word(found) => {
                "arguments stand in parentheses, as in `f(x, y)`"
            }
            _ => return None,
        };
        Some(advice.to_string())
    }

    fn looks_like_operator(&self) -> bool {
        !is_word(self.found) && self.found != "("
    }
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn is_word(token: &str) -> bool {
    token.starts_with(is_in_word)
}

/// The token that `text` starts with, as far as a message need show it.
fn token(text: &str) -> &str {
    let is_operator = |character: char| "=<>|&*-+:!/\\".contains(character);
    let continues = match text.chars().next() {
        Some(first) if is_in_word(first) => is_in_word,
        Some(first) if is_operator(first) => is_operator,
        first => return &text[..first.map_or(0, char::len_utf8)],
    };
    let length = text.chars().take(40).take_while(|it| continues(*it)).map(char::len_utf8).sum();
    &text[..length]
}

fn token_before(text: &str) -> &str {
    if text.ends_with("->") {
        return "->";
    }
    let start = match text.trim_end_matches(is_in_word).len() {
        start if start < text.len() => start,
        _ => text.char_indices().next_back().map_or(0, |(start, _)| start),
    };
    &text[start..]
}

/// `text` without the blanks and comments at its end.
fn code_before(mut text: &str) -> &str {
    loop {
        text = text.trim_end();
        let line = text.rfind('\n').map_or(0, |at| at + 1);
        match text[line..].find("//") {
            Some(comment) => text = &text[..line + comment],
            None => return text,
        }
    }
}
