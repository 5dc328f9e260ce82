//! wand2coq proves annotated C and writes the proof in Coq. The command line is its interface.

mod cli;
mod clight;
mod coq;
mod elaborate;
mod export;
mod logic;
mod lsp;
mod pipeline;
mod project;
mod prover;
mod report;
mod show;
mod source;
mod spelling;
mod syntax;
mod target;
mod verdict;

pub use cli::run;
