//! Skeletons: the derivations of what failed, as far as they get, with the open goals named.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::execute::{Findings, Merging};
use super::kernel::{Debt, Derivation, Occasion, OpenGoal, Position, Rule};
use super::{File, Outcome};
use crate::clight::{Implementation, Program, Stmt};
use crate::logic::{Binder, Contract, Module, Term};
use crate::source::{Name, Sources};

/// The words of the source that go into a goal's name.
const NAME_WORDS: usize = 4;

/// By index into `Module::contracts`. One that is missing got nowhere.
pub fn skeletons(
    program: &Program,
    module: &Module,
    sources: &Sources,
    outcome: &Outcome,
) -> BTreeMap<usize, Derivation> {
    let skeleton = |(index, contract): (usize, &Contract)| {
        let postponing = Some(Occasion { purpose: "holds", span: contract.span });
        let file = File { postponing, ..File::new(program, module) };
        Some((index, file.skeleton(contract, sources)?))
    };
    let contracts = module.contracts.par_iter().enumerate();
    let failed = contracts.filter(|(index, _)| !outcome.contract_proofs.contains_key(index));
    failed.filter_map(skeleton).collect()
}

impl<'a> File<'a> {
    fn skeleton(&'a self, contract: &'a Contract, sources: &Sources) -> Option<Derivation> {
        let function = &self.contracts.program.functions[contract.function];
        let owner = contract.name.as_ref().unwrap_or(&function.name);
        let named = |mut derivation: Derivation, body: Option<&Stmt>| {
            let mut namer = Namer { owner, sources, body, named: vec![] };
            namer.visit(&mut derivation, Position::default());
            (namer.named.len(), derivation)
        };
        if contract.name.is_some() {
            return Some(named(self.spec(contract).ok()?, None).1);
        }
        let Implementation::Body(body) = &function.implementation else { return None };
        let mut findings = Findings::default();
        let mut attempt = |merging| {
            let derivation = self.body(contract, body, merging, &mut findings).ok();
            (derivation, findings.has_merged)
        };
        let (merged, has_merged) = attempt(Merging::Exactly);
        // Paths that are kept apart forget nothing, but may each meet the same trouble.
        let apart = if has_merged { attempt(Merging::Never).0 } else { None };
        let candidates = apart.into_iter().chain(merged);
        let candidates = candidates.map(|derivation| named(derivation, Some(&body.statement)));
        candidates.min_by_key(|(goals, _)| *goals).map(|(_, derivation)| derivation)
    }
}

/// Names a goal after its function, its purpose and its source text, which no edit elsewhere
/// changes. Equal goals get one name.
struct Namer<'n> {
    owner: &'n str,
    sources: &'n Sources,
    body: Option<&'n Stmt>,
    named: Vec<(Name, Option<Term>)>,
}

impl Namer<'_> {
    fn visit(&mut self, derivation: &mut Derivation, position: Position) {
        if let Rule::Postpone(goal) = &mut derivation.rule {
            if let Debt::Runs(rest) = &mut goal.debt {
                rest.position = position.clone();
            }
            goal.name = self.name(goal);
        }
        for (index, premise) in derivation.premises.iter_mut().enumerate() {
            let next = self.body.map(|body| position.after(&derivation.rule, index, body));
            self.visit(premise, next.unwrap_or_default());
        }
    }

    fn name(&mut self, goal: &OpenGoal) -> Name {
        let statement = match &goal.debt {
            Debt::Fact(claim) | Debt::Entailment(claim) => {
                let premises = goal.premises.iter().cloned();
                let open = premises.rfold(claim.clone(), |rest, fact| Term::implies(fact, rest));
                Some(Term::bind_all(Binder::All, &goal.variables(), open))
            }
            Debt::Runs(_) => None,
        };
        let same = self.named.iter().find(|(_, known)| known.is_some() && *known == statement);
        if let Some((name, _)) = same {
            return name.clone();
        }
        let Occasion { purpose, span } = goal.occasion;
        let text = if self.body.is_some() { self.sources.text(span) } else { "" };
        let words = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|w| !w.is_empty());
        let words: Vec<&str> = [self.owner, purpose].into_iter().chain(words).collect();
        let stem = words[..words.len().min(2 + NAME_WORDS)].join("_");
        let mut name = stem.clone();
        for number in 2.. {
            if self.named.iter().all(|(taken, _)| **taken != name) {
                break;
            }
            name = format!("{stem}'{number}");
        }
        self.named.push((name.as_str().into(), statement));
        name.into()
    }
}
