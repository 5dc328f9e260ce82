//! Small changes to the code and annotations of the examples. What is still proved goes to Coq.

use std::fs;

use fastrand::Rng;

use super::judge::Judge;
use super::outline::{items, verify_what_holds, without};
use crate::support::files_in;

const QUICK: usize = 40;

/// Tokens that may stand for one another.
const KIN: &[&[&str]] = &[
    &["<", "<=", ">", ">=", "==", "!="],
    &["+", "-", "/", "%"],
    &["&&", "||"],
    &["++", "--"],
    &["=", "+=", "-=", "|="],
    &["**", "-*", "** emp **"],
    &["EX", "ALL"],
    &["0", "1", "2", "-1", "0u", "1L", "2147483647"],
    &["int", "unsigned", "long", "short", "char", "_Bool", "size_t", "uint8_t", "int64_t"],
    &["break", "continue", "return"],
    &["NULL", "0"],
    &["if", "while"],
    &["requires", "requires emp **", "requires 0 < 1 &&", "requires 0 == 1 &&"],
];

/// Changes to a statement `$` that keep its meaning, or nearly.
const WRAPPERS: &[&str] = &[
    "{ $ }",
    "if (1) { $ }",
    "if (0) { $ }",
    "do { $ } while (0);",
    "switch (0) { default: $ }",
    "{ int spare = 0; if (spare++) spare--; $ }",
    "{ int spare[2] = {0}; $ }",
    "{ $ $ }",
    ";",
];

/// Names that Coq, VST or the generated file has a use for.
const TAKEN_NAMES: &str = "fix end Type Prop at as in using exists forall nil cons S O I H H0 IH \
    Z val offset gv prog Vprog Gprog tint nullval app map eq True Delta _ __ _t Some Znth x0 Set \
    by mod LOCAL SEP WITH temp retval isptr Ews Int body_insert f_insert insert_spec";

pub fn run(judge: &mut Judge) {
    let paths = files_in("examples", "wand");
    let examples: Vec<_> = paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    for example in examples.iter().cycle().take(judge.quota(QUICK)) {
        let mutant = mutant(&mut judge.rng, example);
        let outcome = verify_what_holds(judge, &mutant);
        judge.count(outcome, 1);
    }
}

/// Keeps of the other proofs only the lemmas that come first, since the rest would not change.
fn mutant(rng: &mut Rng, example: &str) -> String {
    let chosen = rng.choice(items(example)).expect("an example holds a lemma or a function");
    let program = without(example, |item| {
        item.name != chosen.name && (item.body.is_some() || item.extent.end > chosen.extent.end)
    });
    let focus = items(&program).into_iter().find(|item| item.name == chosen.name).unwrap().extent;
    let range = if rng.u8(..5) == 0 { 0..focus.start } else { focus };
    loop {
        let mutations = [swap_kin, swap_name, wrap_statement, swap_lines, change_conjunct];
        let Some(mutation) = mutations.get(rng.usize(..=mutations.len())) else {
            return rename(rng, &program, &program[range]);
        };
        let mut mutant = program.clone();
        if let Some(changed) = mutation(rng, &program[range.clone()]) {
            mutant.replace_range(range.clone(), &changed);
        }
        if mutant != program {
            return mutant;
        }
    }
}

/// Runs of letters, runs of operator signs, and other characters singly.
fn tokens(text: &str) -> Vec<&str> {
    let is_letter = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii();
    let is_sign = |byte: u8| b"<>=!+-*/%&|@".contains(&byte);
    let joins = |a: &u8, b: &u8| is_letter(*a) && is_letter(*b) || is_sign(*a) && is_sign(*b);
    text.as_bytes().chunk_by(joins).map(|token| str::from_utf8(token).unwrap()).collect()
}

fn position(rng: &mut Rng, parts: &[&str], fits: impl Fn(&str) -> bool) -> Option<usize> {
    rng.choice((0..parts.len()).filter(|index| fits(parts[*index])).collect::<Vec<_>>())
}

/// Most variables, fields and constructors, and few keywords.
fn is_variable(token: &str) -> bool {
    let is_short = token.len() <= 2 && !["if", "EX", "by", "do", "Z"].contains(&token);
    let is_known = ["left", "right", "low", "high", "front", "back", "result"].contains(&token);
    token.starts_with(char::is_alphabetic) && (is_short || is_known)
}

fn swap_kin(rng: &mut Rng, text: &str) -> Option<String> {
    let kin = |token: &str| KIN.iter().find(|kin| kin.contains(&token));
    let mut tokens = tokens(text);
    let index = position(rng, &tokens, |token| kin(token).is_some())?;
    tokens[index] = rng.choice(*kin(tokens[index])?)?;
    Some(tokens.concat())
}

fn swap_name(rng: &mut Rng, text: &str) -> Option<String> {
    let mut tokens = tokens(text);
    let (from, to) = (position(rng, &tokens, is_variable)?, position(rng, &tokens, is_variable)?);
    tokens[to] = tokens[from];
    Some(tokens.concat())
}

fn rename(rng: &mut Rng, program: &str, focus: &str) -> String {
    let names = tokens(focus);
    let old = position(rng, &names, is_variable).map_or("result", |index| names[index]);
    let new = rng.choice(TAKEN_NAMES.split(' ').collect::<Vec<_>>()).unwrap();
    let renamed = |line: &str| -> String {
        let is_old = |token| token == old && !line.starts_with("#include");
        tokens(line).into_iter().map(|token| if is_old(token) { new } else { token }).collect()
    };
    program.split_inclusive('\n').map(renamed).collect()
}

fn is_statement(line: &str) -> bool {
    let is_annotation = ["@", "requires", "ensures", "**", "|"].iter().any(|m| line.contains(m));
    line.starts_with("  ") && line.ends_with(';') && !is_annotation
}

fn wrap_statement(rng: &mut Rng, text: &str) -> Option<String> {
    let mut lines: Vec<_> = text.split('\n').collect();
    let index = position(rng, &lines, is_statement)?;
    let wrapped = format!("  {}", rng.choice(WRAPPERS)?.replace('$', lines[index].trim()));
    lines[index] = &wrapped;
    Some(lines.join("\n"))
}

/// Moves or drops a statement or a one-line annotation.
fn swap_lines(rng: &mut Rng, text: &str) -> Option<String> {
    let mut lines: Vec<_> = text.split('\n').collect();
    let index = position(rng, &lines, |line| is_statement(line) || line.contains("  //@"))?;
    match rng.u8(..3) {
        0 => lines[index] = "",
        _ if index > 0 => lines.swap(index - 1, index),
        _ => {}
    }
    Some(lines.join("\n"))
}

/// Drops, doubles or disguises the conjunct after a `**` or `&&`.
fn change_conjunct(rng: &mut Rng, text: &str) -> Option<String> {
    let tokens = tokens(text);
    let index = position(rng, &tokens, |token| ["**", "&&"].contains(&token))?;
    let mut depth = 0;
    let length = tokens[index + 1..].iter().position(|token| {
        depth += i32::from(*token == "(") - i32::from(*token == ")");
        depth < 0 || depth == 0 && ["**", "&&", ";", "\n", "}", "-*"].contains(token)
    })?;
    let end = index + 1 + length;
    let forms = ["", "# $ # $", "# ($ || $)", "# (EX (spare: Z), $)", "# (emp -* $)"];
    let changed = rng.choice(forms)?.replace('#', tokens[index]);
    let changed = changed.replace('$', &tokens[index + 1..end].concat());
    Some([tokens[..index].concat(), changed, tokens[end..].concat()].concat())
}
