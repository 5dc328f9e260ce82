//! The proofs in a program that is laid out as the examples are, so that some can be left out.

use std::ops::Range;

use super::judge::Judge;

/// A lemma, or a function with the text since the item before it.
pub struct Item {
    pub name: String,
    pub extent: Range<usize>,
    /// Absent for a lemma.
    pub body: Option<Range<usize>>,
}

pub fn items(program: &str) -> Vec<Item> {
    let end_of = |start: usize, mark: &str| Some(start + program[start..].find(mark)? + mark.len());
    let lemmas = program.match_indices("\nlemma ").filter_map(|(start, keyword)| {
        let name = program[start + keyword.len()..].split(['(', ':']).next()?.to_owned();
        Some(Item { name, extent: start..end_of(start, ";\n")? - 1, body: None })
    });
    let functions = program.match_indices(")\n{\n").filter_map(|(close, _)| {
        let start = program[..close].rfind("\n\n")?;
        let header = program[..close].rsplit('\n').next()?.split('(').next()?;
        let name = header.rsplit([' ', '*']).next()?.to_owned();
        let end = end_of(close, "\n}")?;
        Some(Item { name, extent: start..end, body: Some(close + 1..end) })
    });
    let mut items: Vec<_> = lemmas.chain(functions).collect();
    items.sort_by_key(|item| item.extent.end);
    items
}

/// A lemma that is left out is gone. A function becomes a prototype, whose contract is assumed.
pub fn without(program: &str, is_left_out: impl Fn(&Item) -> bool) -> String {
    let mut rest = program.to_owned();
    for item in items(program).into_iter().rev().filter(is_left_out) {
        match item.body {
            Some(body) => rest.replace_range(body, ";"),
            None => rest.replace_range(item.extent, ""),
        }
    }
    rest
}

/// No proof is written while something fails, so this leaves out what fails until nothing does.
/// Says what became of the program as it was given.
pub fn verify_what_holds(judge: &mut Judge, program: &str) -> &'static str {
    let Some(verdicts) = judge.verify(program) else { return "refused" };
    if verdicts.failed.is_empty() {
        return "proved";
    }
    let rest = without(program, |item| verdicts.failed.contains(&item.name));
    if rest != program && !verdicts.proved.is_empty() {
        verify_what_holds(judge, &rest);
    }
    "failed"
}
