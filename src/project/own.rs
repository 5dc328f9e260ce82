//! What a Coq file of the user's declares. This serves reports: Coq and the audit have the last
//! word on what is proved.

use std::ops::Range;

use crate::coq::sentences::{self, words};

const PROVABLE: [&str; 9] = [
    "Lemma",
    "Theorem",
    "Corollary",
    "Fact",
    "Remark",
    "Proposition",
    "Example",
    "Definition",
    "Fixpoint",
];
const ASSUMED: [&str; 6] =
    ["Axiom", "Axioms", "Parameter", "Parameters", "Conjecture", "Conjectures"];

pub struct Declaration {
    pub name: String,
    /// The bytes of the line on which it starts.
    pub line: Range<usize>,
    /// It is an axiom, or its proof ends in `Admitted`.
    pub is_assumed: bool,
    sentence: String,
}

impl Declaration {
    /// Whether it says, but for layout and its first word, what the sentence `statement` does.
    pub fn states(&self, statement: &str) -> bool {
        let claim = |text: &str| {
            let after_name = text.split_once(':').map_or("", |(_, claim)| claim);
            after_name.split_whitespace().collect::<String>()
        };
        claim(&self.sentence) == claim(statement)
    }
}

/// The keyword and the name with which `text` starts a declaration.
fn head(text: &str) -> Option<(&str, &str)> {
    let is_modifier =
        |word: &&str| ["Local", "Global", "Program", "local", "global"].contains(word);
    let mut words = words(text).skip_while(is_modifier);
    let keyword = words.next().filter(|word| PROVABLE.contains(word) || ASSUMED.contains(word))?;
    Some((keyword, words.next()?))
}

/// The bytes of each line, without its end.
pub fn lines(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.split_inclusive('\n').scan(0, |start, line| {
        let range = *start..*start + line.trim_end().len();
        *start += line.len();
        Some(range)
    })
}

pub fn declarations(text: &str) -> Vec<Declaration> {
    let mut found: Vec<Declaration> = vec![];
    for sentence in sentences::split(text).list {
        if let Some((keyword, name)) = head(&sentence) {
            let earlier = found.last().map_or(0, |last| last.line.start);
            let starts_it = |line: &Range<usize>| {
                let words: Vec<&str> = words(&text[line.clone()]).collect();
                line.start >= earlier && words.windows(2).any(|pair| pair == [keyword, name])
            };
            let line = lines(text).find(starts_it).unwrap_or(earlier..earlier);
            let (name, is_assumed) = (name.to_owned(), ASSUMED.contains(&keyword));
            found.push(Declaration { name, line, is_assumed, sentence });
        } else if words(&sentence).eq(["Admitted"]) {
            found.last_mut().into_iter().for_each(|last| last.is_assumed = true);
        } else if words(&sentence).eq(["Abort"]) {
            found.pop();
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn proofs_are_told_from_assumptions() {
        let text = "(* Lemma a : no. Admitted. *) Axiom b : False.\nLocal Lemma c :\n 1 = 1. easy. Qed.\n\
                    Theorem d : True. Proof. { admit. } Admitted.\nLemma e : False. Abort.";
        let found = declarations(text);
        let summary: Vec<_> = found.iter().map(|it| (it.name.as_str(), it.is_assumed)).collect();
        assert_eq!(summary, [("b", true), ("c", false), ("d", true)]);
        assert_eq!(&text[found[1].line.clone()], "Local Lemma c :");
        assert!(found[1].states("Lemma c : 1=1.") && !found[1].states("Lemma c : 1 = 2."));
    }
}
