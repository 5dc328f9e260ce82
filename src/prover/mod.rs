//! From goals to derivations or failures.

mod address;
mod advice;
mod entail;
mod execute;
mod explain;
mod failure;
pub mod kernel;
pub mod lemma;
mod observe;
pub mod pure;
pub mod skeleton;
mod warnings;

use std::cell::Cell;
use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::clight::{Body, Implementation, Program};
use crate::logic::{Contract, LemmaHint, Module, Term, Var};
use crate::verdict::{ItemKind, Status, Verdict};
pub use entail::Patience;
use entail::{Fuel, Prover, Theorems};
pub use execute::trace::{Action, Move, State, Trace};
use execute::{Findings, Merging};
use failure::{Failure, Fault, Problem, Proved, Task};
use kernel::{Contracts, Derivation, Goal, Misuse, Use};
use lemma::LemmaProof;
pub use observe::{judge, trace};
use pure::{Facts, Theory};

/// The steps of search for one lemma or function, and those added for each of its statements.
const FUEL: u64 = 60_000;
const FUEL_PER_STATEMENT: u64 = 2_000;

#[derive(Default)]
pub struct Outcome {
    /// In source order.
    pub verdicts: Vec<Verdict>,
    /// By index into `Module::lemmas`.
    pub lemma_proofs: BTreeMap<usize, LemmaProof<Derivation>>,
    /// By index into `Module::contracts`.
    pub contract_proofs: BTreeMap<usize, Derivation>,
}

/// Proves every lemma, `spec` and function under contract, each on the strength of the others'
/// statements alone.
pub fn prove(program: &Program, module: &Module) -> Outcome {
    let file = File::new(program, module);
    let (lemmas, contracts): (Vec<_>, Vec<_>) = rayon::join(
        || (0..module.lemmas.len()).into_par_iter().map(|index| file.lemma(index)).collect(),
        || module.contracts.par_iter().map(|contract| file.audited(contract)).collect(),
    );
    let mut outcome = Outcome::default();
    for (index, (verdict, proof)) in lemmas.into_iter().enumerate() {
        outcome.verdicts.push(verdict);
        outcome.lemma_proofs.extend(proof.map(|proof| (index, proof)));
    }
    for (index, (verdict, proof)) in contracts.into_iter().enumerate() {
        outcome.verdicts.push(verdict);
        outcome.contract_proofs.extend(proof.map(|proof| (index, proof)));
    }
    for function in &program.functions {
        if matches!(function.implementation, Implementation::Skipped) {
            outcome.verdicts.push(verdict(
                ItemKind::Function,
                &function.name,
                function.span,
                Status::Skipped,
            ));
        }
    }
    outcome.verdicts.sort_by_key(|verdict| (verdict.span.file == Default::default(), verdict.span));
    outcome
}

fn verdict(
    kind: ItemKind,
    name: &crate::source::Name,
    span: crate::source::Span,
    status: Status,
) -> Verdict {
    Verdict {
        kind,
        name: name.clone(),
        span,
        status,
        warnings: vec![],
        inferred_invariants: vec![],
    }
}

fn status<T>(result: &Result<T, Box<Fault>>) -> Status {
    match result {
        Ok(_) => Status::Proved,
        Err(fault) => Status::Failed(Box::new(explain::explain(fault))),
    }
}

struct File<'a> {
    contracts: Contracts<'a>,
    theory: Theory<'a>,
    /// Set for a skeleton.
    postponing: Option<kernel::Occasion>,
    invariants: warnings::Invariants<'a>,
    patience: Patience,
}

impl<'a> File<'a> {
    fn with_prover<T>(
        &self,
        facts: &Facts,
        hints: &[LemmaHint],
        fuel: u64,
        work: impl FnOnce(Prover) -> T,
    ) -> T {
        let theorems = Theorems::new(facts, &facts.list(), hints);
        work(Prover {
            program: self.contracts.program,
            theorems: &theorems,
            hints,
            uses_all_lemmas: false,
            lemmas_in_use: 0,
            fuel: &Fuel::new(fuel, facts, self.patience),
            postponing: &Cell::new(self.postponing),
        })
    }

    fn lemma(&'a self, index: usize) -> (Verdict, Option<LemmaProof<Derivation>>) {
        let lemma = &self.contracts.module.lemmas[index];
        let solve =
            |facts: &Facts<'a>, conclusion: &Term, hints: &[LemmaHint]| -> Proved<Derivation> {
                let goal = Goal::lemma(facts.clone(), conclusion.clone());
                self.with_prover(facts, hints, FUEL, |prover| prover.conclude(goal.clone()))?;
                Ok(goal.finish()?)
            };
        let blame =
            |report: Failure| Fault::at(lemma.span, Task::Lemma(lemma.name.clone()), report);
        let proof = lemma::prove_lemma(&self.theory, index, solve).map_err(blame);
        let status = if matches!(proof, Ok(LemmaProof::Coq(_))) {
            Status::LeftToCoq
        } else {
            status(&proof)
        };
        (verdict(ItemKind::Lemma, &lemma.name, lemma.span, status), proof.ok())
    }

    fn contract(
        &'a self,
        contract: &'a Contract,
        findings: &mut Findings,
    ) -> (Verdict, Option<Derivation>) {
        let function = &self.contracts.program.functions[contract.function];
        if let Some(name) = &contract.name {
            let proof = self
                .spec(contract)
                .map_err(|report| Fault::at(contract.span, Task::Spec(name.clone()), report));
            return (verdict(ItemKind::Spec, name, contract.span, status(&proof)), proof.ok());
        }
        let mut verdict =
            verdict(ItemKind::Function, &function.name, function.span, Status::Assumed);
        let Implementation::Body(body) = &function.implementation else { return (verdict, None) };
        let mut proof = self.body(contract, body, Merging::Roughly, findings);
        for merging in [Merging::Exactly, Merging::Never] {
            if proof.is_err() && findings.has_merged {
                match self.body(contract, body, merging, findings) {
                    Err(fault) if matches!(fault.report.problem, Problem::GaveUp) => {}
                    better => proof = better,
                }
            }
        }
        (verdict.status, verdict.inferred_invariants) =
            (status(&proof), findings.inferred_invariants.clone());
        (verdict, proof.ok())
    }

    fn body(
        &'a self,
        contract: &'a Contract,
        body: &'a Body,
        merging: Merging,
        findings: &mut Findings,
    ) -> Result<Derivation, Box<Fault>> {
        let blame = |misuse: Misuse| Fault::at(contract.span, Task::Statement, misuse.into());
        let facts = Facts::new(&self.theory, contract.visible_lemmas);
        let [root, start] =
            Goal::function(facts.clone(), &self.contracts, contract, body).map_err(blame)?;
        let statements = start.machine().map_err(blame)?.activation.control.items.len() as u64;
        let fuel = FUEL + FUEL_PER_STATEMENT * statements;
        self.with_prover(&facts, &[], fuel, |prover| {
            execute::execute(prover, start, merging, findings)
        })?;
        root.finish().map_err(blame)
    }

    fn spec(&'a self, spec: &'a Contract) -> Proved<Derivation> {
        let name = &self.contracts.program.functions[spec.function].name;
        let callee = self.contracts.own(name).ok_or(Misuse("a spec is for no contract"))?;
        let own = self.contracts.get(callee);
        let sought: Vec<Var> = own
            .ghosts
            .iter()
            .map(|ghost| Var::fresh(ghost.name.clone(), ghost.sort.clone()))
            .collect();
        let terms = |variables: &[Var]| -> Vec<Term> { variables.iter().map(Var::term).collect() };
        let globals = spec.globals.as_ref().map(Var::term);
        let requires =
            own.at(&own.requires, &terms(&sought), &terms(&spec.parameters), globals.as_ref());
        let facts = Facts::new(&self.theory, spec.visible_lemmas);
        let [root, start] = Goal::spec(facts.clone(), spec);
        self.with_prover(&facts, &[], FUEL, |prover| -> Proved<()> {
            let Some(start) = prover.settle(start)? else { return Ok(()) };
            for (case, plan) in prover.find(start, &sought, &requires)? {
                let chosen = Use {
                    callee,
                    ghosts: plan.witnesses.clone(),
                    footprint: plan.footprint.clone(),
                };
                let [before, after] = case.refine(&self.contracts, chosen)?;
                prover.replay(before, &plan)?;
                prover.settle(after)?.map_or(Ok(()), |after| prover.entail(after))?;
            }
            Ok(())
        })?;
        Ok(root.finish()?)
    }
}
