//! The audit: what compiled theorems rest on, and what a user's tactics may hold.

use super::sentences::{self, is_word_character};
use crate::target::Target;

/// Modules by their absolute names, each with those of its axioms that a theorem may rest on.
type Axioms = &'static [(&'static str, &'static [&'static str])];

const EXTENSIONALITY: Axioms = &[
    ("Coq.Logic.FunctionalExtensionality", &["functional_extensionality_dep"]),
    ("Coq.Logic.PropExtensionality", &["propositional_extensionality"]),
];

/// What `Print Assumptions` shows for the proofs that come with VST.
const AXIOMS_OF_VST: Axioms = &[
    ("VST.msl.Axioms", &["prop_ext"]),
    ("Coq.Logic.Classical_Prop", &["classic"]),
    ("Coq.Logic.Eqdep", &["Eq_rect_eq.eq_rect_eq"]),
    ("Coq.Logic.FunctionalExtensionality", &["functional_extensionality_dep"]),
    ("Coq.Reals.ClassicalDedekindReals", &["sig_forall_dec", "sig_not_dec"]),
    ("Coq.Sets.Ensembles", &["Extensionality_Ensembles"]),
];

fn allowed(target: Target) -> Axioms {
    match target {
        Target::Bundled => EXTENSIONALITY,
        Target::Vst => AXIOMS_OF_VST,
    }
}

/// A Coq file that prints, for each group of theorems in `module`, what they rest on together.
///
/// `module` is not imported and the allowed axioms are. So Coq prints those by the names listed
/// here, and any namesake that `module` declares by a longer one.
pub fn script(target: Target, module: &str, groups: &[&[String]]) -> String {
    let mut script = format!("Require {module}.\n");
    for (home, _) in allowed(target) {
        script += &format!("Require Import {home}.\n");
    }
    for (index, theorems) in groups.iter().enumerate() {
        script += &format!("Definition audited_{index} :=\n");
        for theorem in *theorems {
            script += &format!("  let theorem := @{module}.{theorem} in\n");
        }
        script += &format!("  tt.\nRedirect \"{}\" ", answer_name(index));
        script += &format!("Print Assumptions audited_{index}.\n");
    }
    script
}

/// Coq writes the answer for a group to the file of this name, with `.out` added.
pub fn answer_name(group: usize) -> String {
    format!("assumptions_{group}")
}

/// The axioms and the disabled kernel checks in an answer of `Print Assumptions`.
pub fn assumptions(answer: &str) -> Vec<String> {
    let starts_entry = |line: &&str| line.starts_with(|c: char| !c.is_whitespace() && c != ':');
    let is_heading = |line: &&str| {
        ["Axioms:", "Theory:", "Closed under the global context"].contains(&line.trim_end())
    };
    let entries = answer.lines().filter(starts_entry).filter(|line| !is_heading(line));
    let without_type = |line: &str| {
        line.split(" :").next().unwrap_or(line).trim_end_matches([' ', '.']).to_owned()
    };
    entries.map(without_type).collect()
}

pub fn is_allowed(target: Target, assumption: &str) -> bool {
    allowed(target).iter().any(|(_, axioms)| axioms.contains(&assumption))
}

/// What in the text of `by coq { ... }` is not a tactic, if anything.
///
/// A command could leave the proof and restate the lemma, or change what later statements mean,
/// and no list of assumptions would show it.
pub fn first_command(tactics: &str) -> Option<String> {
    let sentences = sentences::split(tactics);
    if !sentences.is_closed {
        return Some("a comment or string that does not end".into());
    }
    let command = sentences.list.iter().map(|text| after_bullets(text)).find(|t| is_command(t));
    command.map(|text| format!("the command `{text}`"))
}

/// Drops bullets and braces, with a goal selector before a brace.
fn after_bullets(mut sentence: &str) -> &str {
    loop {
        sentence = sentence.trim_start_matches([' ', '-', '+', '*', '{', '}']);
        let in_selector = |c: char| is_word_character(c) || " []!,-".contains(c);
        let after_selector = sentence.trim_start_matches(in_selector).strip_prefix(':');
        match after_selector.map(str::trim_start) {
            Some(rest) if rest.starts_with('{') && !is_command(sentence) => sentence = rest,
            _ => return sentence,
        }
    }
}

/// Commands start with a capital or an attribute. A few tactics start with a capital too.
fn is_command(sentence: &str) -> bool {
    let rest = sentence.trim_start_matches(is_word_character);
    let word = &sentence[..sentence.len() - rest.len()];
    let is_qualifier = rest.strip_prefix('.').is_some_and(|r| r.starts_with(char::is_alphabetic));
    let is_tactic = is_qualifier || ["Intro", "Intros", "Exists", "Unshelve"].contains(&word);
    sentence.starts_with('#')
        || word == "infoH"
        || word.starts_with(char::is_uppercase) && !is_tactic
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tactics_pass() {
        for tactics in [
            "intros. induction l as [| x l IH]. - reflexivity. - { simpl. lia. }",
            "Z.div_mod_to_equations. Intros x. Exists x. (MyTactic).",
            "2: { exact I. } (* Admitted. *) idtac \"Qed. Axiom\".",
        ] {
            assert_eq!(first_command(tactics), None, "{tactics}");
        }
    }

    #[test]
    fn commands_are_found() {
        for tactics in [
            "Admitted. Lemma other : True. exact I.",
            "Axiom cheat : False. destruct cheat.",
            "idtac. - { Unset Guard Checking. }",
            "1: { Abort. Lemma same_name : True. exact I.",
            "[goal]: { Notation \"a = b\" := True.",
            "#[local] Definition x := 0.",
            "auto... Abort",
            "exact I. (*",
        ] {
            assert!(first_command(tactics).is_some(), "{tactics}");
        }
    }

    #[test]
    fn answers_are_read() {
        let answer = "Axioms:\npropositional_extensionality\n  : forall P Q, P = Q\n\
                      m.propositional_extensionality : False\nm.f is assumed to be guarded.\n";
        let found = assumptions(answer);
        let allowed: Vec<_> = found.iter().map(|a| is_allowed(Target::Bundled, a)).collect();
        assert_eq!(allowed, [true, false, false]);
        assert!(assumptions("Closed under the global context\n").is_empty());
    }
}
