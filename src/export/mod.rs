//! Writes programs, declarations and proofs as Coq text.

mod bundled;
pub mod clight;
mod contracts;
mod fact_proof;
mod file;
mod holes;
mod laws;
mod layers;
mod linking;
mod model;
mod names;
mod scope;
mod sentences;
mod syntax;
mod templates;
mod terms;
mod vst;

pub use file::{CoqFile, Goal, Options, assemble};

#[cfg(test)]
mod tests;
