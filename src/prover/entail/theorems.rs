//! The entailments that lemmas and induction hypotheses offer.

use super::shapes::{is_newer, possible_conjuncts, variable, wand_of};
use crate::logic::{Binder, Layout, LemmaHint, Op, Sort, Term, Var};
use crate::prover::kernel::{Bridge, Elimination, Given, Theorem};
use crate::prover::pure::Facts;

struct Offer {
    theorem: Theorem,
    /// The arguments that a hint gives.
    arguments: Vec<Term>,
    /// The predicates in its conclusions.
    yields: Vec<Op>,
    is_hinted: bool,
    /// Whether a conclusion has facts or cases, which may help where no conjunct is missing.
    informs: bool,
}

/// An instance of a theorem that may help, with unknowns.
pub struct Lead {
    pub bridge: Bridge,
    /// An equation that puts a cell of the conclusion where it is wanted.
    pub aim: Option<Term>,
}

impl Lead {
    /// `part` is of the bridge's conclusion, whose own `EX` variables are newer than `watermark`.
    pub fn new(bridge: Bridge, part: &Term, wanted: &Term, watermark: &Var) -> Lead {
        let is_cell = matches!(part.op(), Some(Op::Cell(_) | Op::Blank(_)));
        let addresses = is_cell.then(|| (&part.arguments()[0], &wanted.arguments()[0]));
        let aim = addresses
            .filter(|(given, wanted)| !is_newer(given, watermark) && !wanted.has_unknowns())
            .map(|(given, wanted)| Term::equal(given.clone(), wanted.clone()));
        Lead { bridge, aim }
    }
}

/// In the order in which to try them: hypotheses, hints, then the latest lemma first.
#[derive(Default)]
pub struct Theorems(Vec<Offer>);

fn has_entailment(statement: &Term) -> bool {
    statement.any(&mut |part| part.is(&Op::Entails))
}

impl Theorems {
    pub fn new(facts: &Facts, hypotheses: &[Term], hints: &[LemmaHint]) -> Theorems {
        let lemmas = &facts.theory().module().lemmas[..facts.visible_lemmas()];
        let assumed = hypotheses.iter().filter(|fact| has_entailment(fact));
        let assumed = assumed.map(|fact| (Theorem::Hypothesis(fact.clone()), vec![], false));
        let hinted =
            hints.iter().map(|hint| (Theorem::Lemma(hint.lemma), hint.arguments.clone(), true));
        let earlier =
            (0..lemmas.len()).rev().filter(|index| has_entailment(&lemmas[*index].statement));
        let earlier = earlier.map(|index| (Theorem::Lemma(index), vec![], false));
        let mut offers = vec![];
        for (theorem, arguments, is_hinted) in assumed.chain(hinted).chain(earlier) {
            let mut offer = Offer { theorem, arguments, yields: vec![], is_hinted, informs: false };
            for (_, conclusion) in offer.instances(facts) {
                let mut parts = vec![];
                possible_conjuncts(&conclusion, &mut parts);
                let wands = parts.iter().filter_map(|part| wand_of(facts.theory(), part, variable));
                let behind: Vec<Term> =
                    wands.filter_map(|(_, wand)| wand.arguments().get(1).cloned()).collect();
                let ops = parts.iter().chain(&behind).filter_map(Term::op);
                offer.yields.extend(ops.filter(|op| !matches!(op, Op::Apply | Op::Wand)).cloned());
                offer.informs |=
                    conclusion.any(&mut |part| matches!(part.op(), Some(Op::Guard | Op::Either)));
            }
            offers.push(offer);
        }
        Theorems(offers)
    }

    pub fn has_unhinted(&self) -> bool {
        self.0.iter().any(Offer::is_unhinted)
    }

    fn offers(&self, all: bool) -> impl Iterator<Item = &Offer> {
        self.0.iter().filter(move |offer| all || !offer.is_unhinted())
    }

    /// Instances, with new unknowns, whose conclusion has the predicate of `wanted`.
    pub fn yielding(&self, wanted: &Term, facts: &Facts, all: bool) -> Vec<(Bridge, Term)> {
        let fitting = self
            .offers(all)
            .filter(|offer| wanted.op().is_some_and(|op| offer.yields.contains(op)));
        fitting.flat_map(|offer| offer.instances(facts)).collect()
    }

    /// Instances whose conclusion may own the memory of `blank`, which a load or a store needs.
    pub fn exposing(&self, blank: &Term, facts: &Facts) -> Vec<Lead> {
        let Some(op @ Op::Blank(Layout::Scalar(scalar))) = blank.op() else { return vec![] };
        let kinds = [op.clone(), Op::Cell(*scalar)];
        let offers = self.0.iter().filter(|offer| kinds.iter().any(|it| offer.yields.contains(it)));
        let mut leads = vec![];
        for (bridge, conclusion) in offers.flat_map(|offer| offer.instances(facts)) {
            let (watermark, mut parts) = (Var::fresh("", Sort::Int), vec![]);
            possible_conjuncts(&conclusion, &mut parts);
            let cells = parts.iter().filter(|part| kinds.iter().any(|kind| part.is(kind)));
            leads.extend(cells.map(|cell| Lead::new(bridge.clone(), cell, blank, &watermark)));
        }
        leads
    }

    /// Instances that are worth applying even when nothing points to them.
    pub fn promising(&self, facts: &Facts, all: bool) -> Vec<Lead> {
        let fitting = self.offers(all).filter(|offer| offer.is_hinted || offer.informs);
        let instances = fitting.flat_map(|offer| offer.instances(facts));
        instances.map(|(bridge, _)| Lead { bridge, aim: None }).collect()
    }
}

impl Offer {
    fn is_unhinted(&self) -> bool {
        matches!(self.theorem, Theorem::Lemma(_)) && !self.is_hinted
    }

    /// Each of its entailments as a bridge, with the conclusion.
    fn instances(&self, facts: &Facts) -> Vec<(Bridge, Term)> {
        let mut found = vec![];
        let Ok(statement) = self.theorem.statement(facts) else { return found };
        let mut pending = vec![(statement, vec![], &self.arguments[..])];
        while let Some((statement, path, given)) = pending.pop() {
            let then = |step: Elimination| [&path[..], &[step]].concat();
            if let Some((name, sort)) = statement.bound_by(Binder::All) {
                let fresh = || Term::unknown(Var::fresh(name.clone(), sort.clone()));
                let value = given.first().cloned().unwrap_or_else(fresh);
                let supply = Elimination::Supply(Given::Value(value.clone()));
                pending.push((
                    statement.instantiate(&value),
                    then(supply),
                    given.get(1..).unwrap_or(&[]),
                ));
                continue;
            }
            match statement.as_app() {
                Some((Op::Implies, [premise, rest])) => {
                    let supply = Elimination::Supply(Given::Fact(premise.clone()));
                    pending.push((rest.clone(), then(supply), given));
                }
                Some((Op::And, [first, second])) => {
                    pending.push((second.clone(), then(Elimination::Second), given));
                    pending.push((first.clone(), then(Elimination::First), given));
                }
                Some((Op::Entails, [_, conclusion])) => {
                    found.push((Bridge::Theorem(self.theorem.clone(), path), conclusion.clone()));
                }
                _ => {}
            }
        }
        found
    }
}
