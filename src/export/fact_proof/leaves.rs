//! The steps that one call of `lia` or `congruence` replays.

use super::Writer;
use crate::export::sentences::Script;
use crate::export::syntax::{Expr, Tactic};
use crate::logic::{Op, Term};
use crate::prover::pure::{Rule, Step, is_arithmetic};

/// `lia` gets at most this many conjuncts of a goal at once.
const MAX_CONJUNCTS: usize = 8;
/// It gets a whole conjunction in place of a part only if that is no larger than this.
const MAX_WHOLE: u32 = 40;

/// Whether the fact is a true comparison between literals, which Coq checks by computation.
pub fn is_closed(fact: &Term) -> bool {
    fact.as_truth() == Some(true)
}

impl Writer<'_, '_> {
    /// The one tactic that proves the step, after whatever must be asserted for it.
    pub(super) fn leaf(&mut self, step: &Step, script: &mut Script) -> Option<Tactic> {
        let (tactic, premises) = match step.rule() {
            Rule::Congruence(premises) => ("congruence_from", self.equations(premises)),
            _ => ("lia_from", self.comparisons(step)?),
        };
        let mut terms: Vec<Expr> = vec![];
        for premise in premises {
            let term = self.expression(premise, script);
            if !terms.contains(&term) {
                terms.push(term);
            }
        }
        Some(Tactic::new(tactic).term(match terms.len() {
            0 => "I".into(),
            1 => terms.remove(0),
            _ => Expr::Tuple(terms),
        }))
    }

    /// The premises, with those of congruence steps among them in their place.
    fn equations<'p>(&self, premises: &'p [Step]) -> Vec<&'p Step> {
        let mut found = vec![];
        for premise in premises {
            premise.walk(&mut |step| {
                let inner = matches!(step.rule(), Rule::Congruence(_))
                    && !self.names.contains_key(&step.id());
                found.extend(Some(step).filter(|_| !inner));
                inner
            });
        }
        found
    }

    /// The facts from which `lia` proves the step, if it is a conjunction of arithmetic steps.
    fn comparisons<'p>(&self, step: &'p Step) -> Option<Vec<&'p Step>> {
        let (mut pending, mut conjuncts, mut premises) = (vec![step], 0, vec![]);
        let mut has_work = false;
        while let Some(step) = pending.pop() {
            conjuncts += 1;
            match step.rule() {
                _ if conjuncts > 2 * MAX_CONJUNCTS || !is_arithmetic(step.conclusion()) => {
                    return None;
                }
                _ if self.names.contains_key(&step.id()) => premises.push(step),
                Rule::Both(first, second) => pending.extend([second, first]),
                Rule::Linear(_) if is_closed(step.conclusion()) => {}
                Rule::Linear(facts) => {
                    has_work = true;
                    premises.extend(facts);
                }
                _ if self.needs_tactics(step) => return None,
                _ => premises.push(step),
            }
        }
        has_work.then(|| premises.into_iter().map(|premise| self.whole(premise)).collect())
    }

    /// The conjunction that a comparison is a part of, if `lia` takes that as easily.
    fn whole<'p>(&self, mut step: &'p Step) -> &'p Step {
        use Op::{Implies, Not, Or};
        while let Rule::Part(whole, _) = step.rule()
            && !self.names.contains_key(&step.id())
            && whole.conclusion().size() <= MAX_WHOLE
            && is_arithmetic(whole.conclusion())
            && !whole.conclusion().any(&mut |part| matches!(part.op(), Some(Or | Implies | Not)))
        {
            step = whole;
        }
        step
    }
}
