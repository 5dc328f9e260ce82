//! Splitting Coq text into sentences, the way Coq's lexer does.

pub struct Sentences {
    /// The last one may lack its full stop.
    pub list: Vec<String>,
    /// False if the text ends inside a comment or a string.
    pub is_closed: bool,
}

/// Each sentence comes without comments, and with one space for each run of blanks.
pub fn split(text: &str) -> Sentences {
    let mut list = Vec::new();
    let mut current = String::new();
    let (mut depth, mut in_string) = (0_usize, false);
    let mut characters = text.chars().peekable();
    while let Some(mut character) = characters.next() {
        // Strings count inside comments too.
        in_string ^= character == '"';
        if !in_string && character == '(' && characters.next_if_eq(&'*').is_some() {
            depth += 1;
        } else if !in_string
            && depth > 0
            && character == '*'
            && characters.next_if_eq(&')').is_some()
        {
            depth -= 1;
            character = ' ';
        }
        if depth > 0 {
            continue;
        }
        if in_string || !character.is_whitespace() {
            current.push(character);
        } else if ends_sentence(&current) {
            list.push(std::mem::take(&mut current));
        } else if !current.is_empty() && !current.ends_with(' ') {
            current.push(' ');
        }
    }
    if !current.is_empty() {
        list.push(current.trim_end().to_owned());
    }
    Sentences { list, is_closed: depth == 0 && !in_string }
}

/// Two dots are a token of their own, as in `[tac | ..]`; three end a sentence as one does.
fn ends_sentence(text: &str) -> bool {
    text.ends_with('.') && (!text.ends_with("..") || text.ends_with("..."))
}

pub fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || character == '\''
}

/// The identifiers, keywords and numbers in `text`. Each part of a dotted name is one.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character| !is_word_character(character)).filter(|word| !word.is_empty())
}

pub fn is_identifier(text: &str) -> bool {
    text.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && text.chars().all(is_word_character)
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn only_a_dot_before_a_blank_ends_a_sentence() {
        let text = "apply Z.add_comm.\n  split; [easy | .. ]. auto... idtac \"a. b\".";
        let expected = ["apply Z.add_comm.", "split; [easy | .. ].", "auto...", "idtac \"a. b\"."];
        assert_eq!(split(text).list, expected);
    }

    #[test]
    fn comments_nest_and_hold_strings() {
        let sentences = split("a (* b. (* c *) \"*)\" *) d.");
        assert_eq!(sentences.list, ["a d."]);
        assert!(sentences.is_closed);
        assert!(!split("a (* (* b *)").is_closed);
        assert!(!split("a (* \" *)").is_closed);
    }
}
