//! Writes programs, declarations and proofs as Coq text.

mod clight;
mod laws;
mod names;
mod scope;
mod sentences;
mod syntax;
mod terms;
