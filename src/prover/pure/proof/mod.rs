//! Proofs of facts: what the search records, and the check that makes a `FactProof` of it.

mod check;
pub(super) mod law;
mod simplify;
mod step;

pub use check::FactProof;
pub use step::{Argument, Case, Rule, Split, Step};
