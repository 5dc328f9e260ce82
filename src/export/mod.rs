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
mod open_goals;
mod quotation;
mod scope;
mod script;
mod sentences;
mod syntax;
mod templates;
mod terms;
mod vst;

pub use file::{CoqFile, Options, draft};
use file::{Goal, assemble};

use crate::clight::Program;
use crate::logic::Module;
use crate::prover::Outcome;
use crate::source::Sources;

/// The whole Coq file. An error is a fault of the exporter.
pub fn coq_file(
    program: &Program,
    module: &Module,
    sources: &Sources,
    outcome: &Outcome,
    options: &Options,
) -> Result<CoqFile, String> {
    assemble(program, module, sources, options, &|scope, goal| match goal {
        Goal::Lemma(index) => {
            Some(script::lemma_proof(scope, index, outcome.lemma_proofs.get(&index)?))
        }
        Goal::Contract(index) => {
            Some(script::derivation_script(scope, outcome.contract_proofs.get(&index)?))
        }
    })
}

#[cfg(test)]
mod tests;
