//! How two generated Coq files differ: theorem by theorem, and then line by line.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use similar::TextDiff;

use crate::coq::sentences::{self, words};

/// Past this, `similar` settles for a diff that is right but may be longer than need be.
const PATIENCE: Duration = Duration::from_secs(5);

/// `name` is what the old file is called.
pub fn render(name: &str, old: &str, new: &str) -> String {
    let mut text = String::new();
    for change in changes(&Outline::of(old), &Outline::of(new)) {
        text += &format!("{change}\n");
    }
    let diff = TextDiff::configure().timeout(PATIENCE).diff_lines(old, new);
    let unified = diff.unified_diff().header(name, &format!("{name}\t(regenerated)")).to_string();
    for line in unified.split_terminator('\n') {
        let style = match line.chars().next() {
            Some('-') => AnsiColor::Red.on_default(),
            Some('+') => AnsiColor::Green.on_default(),
            Some('@') => AnsiColor::Cyan.on_default(),
            _ => Style::new(),
        };
        text += &format!("{style}{line}{style:#}\n");
    }
    text
}

struct Theorem {
    statement: String,
    proof: String,
}

/// What a file declares, without its comments and layout.
#[derive(Default)]
struct Outline {
    definitions: BTreeMap<String, String>,
    theorems: BTreeMap<String, Theorem>,
    /// The theorems' names, as the file has them.
    order: Vec<String>,
}

impl Outline {
    fn of(text: &str) -> Outline {
        let mut outline = Outline::default();
        let mut sentences = sentences::split(text).list.into_iter();
        while let Some(sentence) = sentences.next() {
            let is_modifier = |word: &&str| ["local", "global", "export", "Local"].contains(word);
            let mut head = words(&sentence).skip_while(is_modifier);
            let (keyword, name) = (head.next(), head.next().unwrap_or_default().to_owned());
            drop(head);
            match keyword {
                Some("Lemma" | "Theorem" | "Corollary") => {
                    let is_end =
                        |s: &str| ["Qed.", "Defined.", "Admitted."].iter().any(|e| s.ends_with(e));
                    let steps: Vec<_> = sentences.by_ref().take_while(|s| !is_end(s)).collect();
                    outline.order.push(name.clone());
                    outline
                        .theorems
                        .insert(name, Theorem { statement: sentence, proof: steps.join(" ") });
                }
                Some("Definition" | "Fixpoint" | "Inductive" | "Record" | "Instance") => {
                    *outline.definitions.entry(name).or_default() += &sentence;
                }
                _ => {}
            }
        }
        outline
    }

    /// The definitions that give a theorem's statement its meaning.
    ///
    /// `Gprog` and `Vprog` list the whole program. A theorem about one body depends only on the
    /// entries that its proof names, or else every edit would change every statement.
    fn definitions_under<'a>(&'a self, theorem: &'a Theorem) -> BTreeSet<&'a str> {
        let mut pending: Vec<_> = words(&theorem.statement).collect();
        if pending.contains(&"semax_body") {
            let tables = ["Gprog", "Vprog"];
            pending.retain(|word| !tables.contains(word));
            let used: BTreeSet<_> = words(&theorem.proof).collect();
            let entries = tables.iter().filter_map(|table| self.definitions.get(*table));
            let entries = entries.flat_map(|table| words(table)).filter(|e| !tables.contains(e));
            pending.extend(entries.filter(|entry| used.contains(entry)));
        }
        let mut reached = BTreeSet::new();
        while let Some(name) = pending.pop() {
            if let Some(definition) = self.definitions.get(name)
                && reached.insert(name)
            {
                pending.extend(words(definition));
            }
        }
        reached
    }
}

fn changes(old: &Outline, new: &Outline) -> Vec<String> {
    let mut lines = Vec::new();
    for name in &new.order {
        let now = &new.theorems[name];
        let Some(before) = old.theorems.get(name) else {
            lines.push(format!("{name}: added"));
            continue;
        };
        let has_changed = |name: &&str| {
            old.definitions.get(*name).is_some_and(|text| *text != new.definitions[*name])
        };
        let changed: Vec<_> = new.definitions_under(now).into_iter().filter(has_changed).collect();
        if before.statement != now.statement {
            lines.push(format!("{name}: statement changed"));
        } else if !changed.is_empty() {
            lines.push(format!("{name}: statement changed, through {}", changed.join(", ")));
        } else if before.proof != now.proof {
            lines.push(format!("{name}: only the proof changed"));
        }
    }
    let removed = old.order.iter().filter(|name| !new.theorems.contains_key(*name));
    lines.extend(removed.map(|name| format!("{name}: removed")));
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    const FILE: &str = "Definition size := 1. Definition f_spec := size. Definition g_spec := 2.
        Definition h_spec := 3. Definition Gprog := [f_spec; g_spec; h_spec].
        Lemma body_f : semax_body Vprog Gprog f_f f_spec. Proof. one. Qed.
        Lemma body_g : semax_body Vprog Gprog f_g g_spec. Proof. call f_spec. Qed.
        Lemma body_h : semax_body Vprog Gprog f_h h_spec. Proof. { three. } Qed.";

    fn after(from: &str, to: &str) -> Vec<String> {
        changes(&Outline::of(FILE), &Outline::of(&FILE.replace(from, to)))
    }

    #[test]
    fn a_definition_changes_the_statements_that_reach_it() {
        let expected =
            ["body_f: statement changed, through size", "body_g: statement changed, through size"];
        assert_eq!(after(":= 1", ":= 0"), expected);
    }

    #[test]
    fn proofs_names_and_comments_are_told_apart() {
        assert_eq!(after("three", "four"), ["body_h: only the proof changed"]);
        assert_eq!(after("body_h", "body_k"), ["body_k: added", "body_h: removed"]);
        assert!(after("one.", "(* Qed. *)\n one.").is_empty());
    }
}
