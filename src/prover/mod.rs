//! From goals to derivations or failures.

pub mod lemma;
pub mod pure;
