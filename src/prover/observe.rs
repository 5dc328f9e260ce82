//! Proving one contract for a reader: with its warnings, and on request with its trace.

use rayon::prelude::*;

use super::execute::Findings;
use super::kernel::{Contracts, Derivation};
use super::pure::Theory;
use super::{File, Patience, Trace, warnings};
use crate::clight::Program;
use crate::logic::{Contract, Module};
use crate::verdict::Verdict;

/// Proves each of `contracts` alone.
pub fn judge(
    program: &Program,
    module: &Module,
    contracts: &[&Contract],
    patience: Patience,
) -> Vec<Verdict> {
    let file = File { patience, ..File::new(program, module) };
    contracts.par_iter().map(|contract| file.audited(contract).0).collect()
}

/// Proves each of `contracts` alone. The traces hold states only if `keeps_states`.
pub fn trace(
    program: &Program,
    module: &Module,
    contracts: &[&Contract],
    keeps_states: bool,
) -> Vec<(Verdict, Trace)> {
    let file = File::new(program, module);
    let traced = |contract: &&Contract| {
        let mut findings = Findings::default();
        findings.trace.keeps_states = keeps_states;
        (file.observed(contract, &mut findings).0, findings.trace)
    };
    contracts.par_iter().map(traced).collect()
}

impl<'a> File<'a> {
    pub(super) fn new(program: &'a Program, module: &'a Module) -> File<'a> {
        let contracts = Contracts::new(program, module);
        let invariants = warnings::invariants(&contracts);
        let (theory, patience) = (Theory::new(module), Patience::Full);
        File { contracts, theory, invariants, postponing: None, patience }
    }

    /// `contract`, with the warnings in its verdict.
    pub(super) fn audited(&'a self, contract: &'a Contract) -> (Verdict, Option<Derivation>) {
        self.observed(contract, &mut Findings::default())
    }

    fn observed(
        &'a self,
        contract: &'a Contract,
        findings: &mut Findings,
    ) -> (Verdict, Option<Derivation>) {
        let (mut verdict, proof) = self.contract(contract, findings);
        let warnings = &mut verdict.warnings;
        warnings.extend(self.precondition_warning(contract));
        // Under a contradictory precondition all is unreachable, which is no news.
        if warnings.is_empty() {
            warnings.append(&mut findings.trace.unreachable_code);
        }
        // An invariant that was proved of some state is not contradictory.
        if contract.name.is_none() && (proof.is_none() || !warnings.is_empty()) {
            let invariants = self.invariants.get(&contract.function).into_iter().flatten();
            warnings.extend(invariants.filter_map(|claim| self.invariant_warning(claim)));
        }
        (verdict, proof)
    }
}
