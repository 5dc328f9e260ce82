//! wand2coq proves annotated C and writes the proof in Coq. The command line is its interface.

mod clight;
mod logic;
mod source;
mod verdict;
