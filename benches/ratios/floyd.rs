//! Dividing the time of a hand-written proof among its lemmas, by what `coqc -time` prints.

use std::collections::BTreeSet;
use std::ops::Range;

/// The seconds spent on `theorem` and on the lemmas of the same file that it names, at any remove.
pub fn seconds_for(theorem: &str, text: &str, timings: &str) -> f64 {
    let mut pending = vec![theorem];
    let mut seen = BTreeSet::new();
    let mut parts = Vec::new();
    while let Some(name) = pending.pop() {
        if let Some(part) = seen.insert(name).then(|| lemma(text, name)).flatten() {
            pending.extend(text[part.clone()].split(|c| !is_in_name(c)).filter(|w| !w.is_empty()));
            parts.push(part);
        }
    }
    assert!(!parts.is_empty(), "there is no lemma {theorem}");
    let sentences = timings.lines().filter_map(sentence);
    sentences.filter(|(at, _)| parts.iter().any(|part| part.contains(at))).map(|(_, s)| s).sum()
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || "_'".contains(character)
}

fn lemma(text: &str, name: &str) -> Option<Range<usize>> {
    let head = format!("\nLemma {name}");
    let mut starts = text.match_indices(&head).map(|(start, _)| start);
    let start = starts.find(|start| !text[start + head.len()..].starts_with(is_in_name))?;
    Some(start..start + text[start..].find("Qed.")? + "Qed.".len())
}

/// The offset and the seconds in `Chars 10 - 20 [text] 0.5 secs (0.5u,0.s)`.
fn sentence(line: &str) -> Option<(usize, f64)> {
    let offset = line.strip_prefix("Chars ")?.split(' ').next()?.parse().ok()?;
    let seconds = line.rsplit_once(" secs")?.0.rsplit(' ').next()?.parse().ok()?;
    Some((offset, seconds))
}
