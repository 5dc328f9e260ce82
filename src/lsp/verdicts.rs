//! The verdicts on one version of a file, and which of them an edit leaves standing.

use std::collections::BTreeSet;

use super::edit::Edit;
use crate::clight::{Function, Implementation, Program, Stmt, StmtKind};
use crate::logic::{Contract, Module};
use crate::prover::{self, Patience};
use crate::source::{FileId, Sources, Span};
use crate::verdict::{Status, Verdict};

/// Indices into `Module::contracts`.
type Contracts = BTreeSet<usize>;

pub struct Verdicts {
    pub sources: Sources,
    pub all: Vec<Verdict>,
    places: Places,
    /// Those that failed at first look, and wait for the full search.
    doubtful: Contracts,
    /// Those that only the full search proved. A first look would raise a false alarm.
    hard: Contracts,
}

#[derive(PartialEq)]
struct Places {
    /// By the function's index.
    bodies: Vec<Option<Span>>,
    contracts: Vec<Span>,
}

impl Verdicts {
    /// Keeps of `old` what still holds. What an edit touches gets a first look, and an unchanged
    /// text the full search.
    pub fn of(sources: Sources, program: &Program, module: &Module, old: Option<Self>) -> Self {
        let places = Places {
            bodies: program.functions.iter().map(|function| braces(&sources, function)).collect(),
            contracts: module.contracts.iter().map(|contract| contract.span).collect(),
        };
        if let Some(mut kept) = old {
            if texts(&kept.sources) == texts(&sources) {
                kept.settle(program, module);
                return kept;
            } else if let Some(stale) = kept.follow_edit(&sources, &places, program, module) {
                let (hard, plain) = stale.iter().partition(|index| kept.hard.contains(index));
                kept.judge(program, module, &hard, Patience::Full);
                let failed = kept.judge(program, module, &plain, Patience::FirstLook);
                kept.doubtful = &(&kept.doubtful - &stale) | &failed;
                return Verdicts { sources, places, ..kept };
            }
        }
        let (doubtful, hard) = Default::default();
        Verdicts { sources, all: prover::prove(program, module).verdicts, places, doubtful, hard }
    }

    /// Whether they are those of `check`.
    pub fn are_settled(&self) -> bool {
        self.doubtful.is_empty()
    }

    fn settle(&mut self, program: &Program, module: &Module) {
        let doubtful = std::mem::take(&mut self.doubtful);
        let failed = self.judge(program, module, &doubtful, Patience::Full);
        self.hard.extend(doubtful.difference(&failed));
    }

    /// Proves `chosen` again, and returns those that fail.
    fn judge(
        &mut self,
        program: &Program,
        module: &Module,
        chosen: &Contracts,
        patience: Patience,
    ) -> Contracts {
        let mut failed = Contracts::new();
        if chosen.is_empty() {
            return failed;
        }
        let contracts: Vec<_> = chosen.iter().map(|index| &module.contracts[*index]).collect();
        for (index, new) in chosen.iter().zip(prover::judge(program, module, &contracts, patience))
        {
            failed.extend(matches!(new.status, Status::Failed(_)).then_some(*index));
            let is_old = |old: &&mut Verdict| old.kind == new.kind && old.name == new.name;
            if let Some(old) = self.all.iter_mut().find(is_old) {
                *old = new;
            }
        }
        failed
    }

    /// If only the inside of one body or one contract has changed, moves the messages along with
    /// the text, and returns the contracts whose proofs depend on it.
    fn follow_edit(
        &mut self,
        sources: &Sources,
        places: &Places,
        program: &Program,
        module: &Module,
    ) -> Option<Contracts> {
        let [old, new] = [&self.sources, sources].map(texts);
        if old[1..] != new[1..] || new.iter().any(|text| text.contains("__LINE__")) {
            return None;
        }
        let edit = Edit::between(old[0], new[0]);
        let moved = Places {
            bodies: self.places.bodies.iter().map(|body| body.map(|it| edit.moved(it))).collect(),
            contracts: self.places.contracts.iter().map(|span| edit.moved(*span)).collect(),
        };
        if moved != *places {
            return None;
        }
        let is_edited = |body: &Option<Span>| body.is_some_and(|span| edit.is_inside(span));
        let body = self.places.bodies.iter().position(is_edited);
        let contracts = module.contracts.iter().zip(&self.places.contracts);
        let edited: Vec<&Contract> =
            contracts.filter(|(_, span)| edit.is_inside(**span)).map(|(it, _)| it).collect();
        if body.is_none() && edited.is_empty() {
            return None;
        }
        for verdict in &mut self.all {
            if let Status::Failed(failure) = &mut verdict.status {
                edit.move_diagnostic(failure);
            }
            verdict.warnings.iter_mut().for_each(|warning| edit.move_diagnostic(warning));
        }
        let is_stale = |index: &usize| {
            let contract = &module.contracts[*index];
            (contract.name.is_none() && Some(contract.function) == body)
                || edited.iter().any(|other| may_use(program, contract, other.function))
        };
        Some((0..module.contracts.len()).filter(is_stale).collect())
    }
}

fn texts(sources: &Sources) -> Vec<&str> {
    sources.files().map(|(_, file)| &*file.text).collect()
}

/// Whether the proof of `contract` may read a contract of `function`.
fn may_use(program: &Program, contract: &Contract, function: usize) -> bool {
    let name = &program.functions[function].name;
    let is_call =
        |part: &Stmt| matches!(&part.kind, StmtKind::Call { callee, .. } if callee == name);
    match &program.functions[contract.function].implementation {
        _ if contract.function == function => true,
        Implementation::Body(body) if contract.name.is_none() => {
            body.statement.parts().any(is_call)
        }
        _ => false,
    }
}

/// From the opening brace of a function's body to the closing one, if both are plain to see.
fn braces(sources: &Sources, function: &Function) -> Option<Span> {
    let Implementation::Body(body) = &function.implementation else { return None };
    let (head, close) = (function.span, body.closing_brace);
    let inside = sources.text(Span { start: head.end, ..close }).trim_start();
    let is_plain = [head.file, close.file] == [FileId::default(); 2]
        && inside.starts_with('{')
        && inside.ends_with('}')
        && !inside.contains('#');
    is_plain.then(|| Span { start: close.end - inside.len() as u32, ..close })
}
