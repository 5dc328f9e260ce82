//! Guessing which name a misspelt one was meant to be.

/// The candidate that is closest to `name`, if one is close enough to suggest.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let tolerance = (name.len() / 3).min(3);
    let folded = name.to_lowercase();
    let similar = candidates.into_iter().filter(|candidate| {
        *candidate != name && name.len() <= 100 && candidate.len().abs_diff(name.len()) <= tolerance
    });
    let distance = |candidate: &str| strsim::osa_distance(&folded, &candidate.to_lowercase());
    let (distance, best) = similar.map(|candidate| (distance(candidate), candidate)).min()?;
    (distance <= tolerance).then_some(best)
}
