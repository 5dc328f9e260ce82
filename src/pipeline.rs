//! The passes, in order. None of them touches a file or a process.

use std::path::Path;

use crate::clight::Program;
use crate::logic::Module;
use crate::source::{Diagnostic, Sources};
use crate::{elaborate, export, prover, syntax};

/// A well-formed file, and what the prover made of it.
pub struct Analysis {
    pub program: Program,
    pub module: Module,
    pub outcome: prover::Outcome,
}

/// `read` supplies headers. An error is bad input; a proof that fails is among the verdicts.
pub fn analyse(
    path: &Path,
    bytes: &[u8],
    options: &syntax::Options,
    read: &mut dyn FnMut(&Path) -> Option<Vec<u8>>,
    sources: &mut Sources,
) -> Result<Analysis, Vec<Diagnostic>> {
    let (program, module) = self::read(path, bytes, options, read, sources)?;
    let outcome = prover::prove(&program, &module);
    Ok(Analysis { program, module, outcome })
}

/// The passes before the prover.
pub fn read(
    path: &Path,
    bytes: &[u8],
    options: &syntax::Options,
    read: &mut dyn FnMut(&Path) -> Option<Vec<u8>>,
    sources: &mut Sources,
) -> Result<(Program, Module), Vec<Diagnostic>> {
    let program = elaborate::c::lower_file(path, bytes, options, read, sources)?;
    let module = elaborate::annotation::elaborate(&program)?;
    Ok((program, module))
}

pub fn export(
    analysis: &Analysis,
    sources: &Sources,
    options: &export::Options,
) -> Result<export::CoqFile, String> {
    export::coq_file(&analysis.program, &analysis.module, sources, &analysis.outcome, options)
}

/// The file in pieces, with a skeleton for each proof that failed.
pub fn draft(
    Analysis { program, module, outcome }: &Analysis,
    sources: &Sources,
    options: &export::Options,
) -> Result<export::draft::Draft, String> {
    let skeletons = prover::skeleton::skeletons(program, module, sources, outcome);
    export::draft::draft(program, module, sources, outcome, &skeletons, options)
}
