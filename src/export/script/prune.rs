//! Drops the steps that only learn a fact which nothing then uses.

use rustc_hash::FxHashSet;

use crate::logic::Term;
use crate::prover::kernel::{Derivation, Given, Rule};

/// A step of a derivation that is worth printing.
pub struct Step<'d> {
    pub introduced: &'d [Given],
    pub rule: &'d Rule,
    pub premises: Vec<Step<'d>>,
    /// The number of steps from here on.
    pub size: usize,
}

pub fn pruned(derivation: &Derivation) -> Step<'_> {
    prune(derivation).0
}

fn facts(given: &[Given]) -> impl Iterator<Item = &Term> {
    given.iter().filter_map(Given::as_fact)
}

/// The step, and the facts that it uses, its own introduced ones included.
fn prune(derivation: &Derivation) -> (Step<'_>, FxHashSet<Term>) {
    let Derivation { introduced, rule, .. } = derivation;
    let mut premises: Vec<(Step, FxHashSet<Term>)> =
        derivation.premises.iter().map(prune).collect();
    let is_optional = matches!(
        rule,
        Rule::Note(None) | Rule::Have(_) | Rule::Learn(..) | Rule::Typed(..) | Rule::Validate(_)
    );
    let is_idle = |(next, used): &mut (Step, FxHashSet<Term>)| {
        is_optional && !facts(next.introduced).any(|fact| used.contains(fact))
    };
    if let Some((next, used)) = premises.pop_if(is_idle) {
        return (Step { introduced, ..next }, used);
    }
    let (mut steps, mut all) = (vec![], FxHashSet::default());
    for (step, mut used) in premises {
        for fact in facts(step.introduced) {
            used.remove(fact);
        }
        if used.len() > all.len() {
            std::mem::swap(&mut used, &mut all);
        }
        all.extend(used);
        steps.push(step);
    }
    all.extend(rule.facts_used());
    let size = 1 + steps.iter().map(|step| step.size).sum::<usize>();
    (Step { introduced, rule, premises: steps, size }, all)
}
