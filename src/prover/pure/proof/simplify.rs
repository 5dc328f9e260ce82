//! Makes proofs by contradiction direct where arithmetic alone needs the hypothesis.

use super::{Case, Rule, Split, Step, law};
use crate::logic::Term;
use crate::prover::pure::arithmetic::Arithmetic;
use crate::prover::pure::terms::is_arithmetic_literal;

impl Step {
    /// What a `Linear` step rests on. Any other step rests on itself.
    pub fn linear_premises(&self) -> Vec<Step> {
        match self.rule() {
            Rule::Linear(premises) => premises.clone(),
            _ => vec![self.clone()],
        }
    }

    /// What a `Congruence` or reflexive step rests on. Any other step rests on itself.
    pub fn congruence_premises(&self) -> Vec<Step> {
        match (self.rule(), self.conclusion().arguments()) {
            (Rule::Congruence(premises), _) => premises.clone(),
            (_, [left, right]) if left == right => vec![],
            _ => vec![self.clone()],
        }
    }

    /// The same conclusion, without the `Intro` if it only serves to deny a comparison.
    pub fn simplified(self) -> Step {
        match self.rule() {
            Rule::Intro(hypothesis, body) if is_arithmetic_literal(self.conclusion()) => {
                body.directly(hypothesis, self.conclusion()).unwrap_or(self)
            }
            _ => self,
        }
    }

    /// The decidable `goal`, from this proof of `false` that assumes its negation.
    pub fn conclude(&self, negation: &Step, goal: &Term) -> Step {
        let indirect = || law::by_contradiction(goal).apply(&self.clone().deny(negation.clone()));
        self.in_each_case(negation, goal).unwrap_or_else(indirect)
    }

    fn in_each_case(&self, negation: &Step, goal: &Term) -> Option<Step> {
        if !self.uses(negation) {
            return Some(self.clone().absurd(goal));
        } else if let Some(direct) = self.directly(negation, goal) {
            return Some(direct);
        }
        let Rule::Cases(split, cases) = self.rule() else { return None };
        if matches!(split, Split::Destruct(fact) if fact.uses(negation)) {
            return None;
        }
        let concluded = |case: &Case| {
            Some(Case { proof: case.proof.in_each_case(negation, goal)?, ..case.clone() })
        };
        Some(Step::cases(split.clone(), cases.iter().map(concluded).collect::<Option<_>>()?, goal))
    }

    fn directly(&self, hypothesis: &Step, goal: &Term) -> Option<Step> {
        let mut premises = vec![];
        self.gather(&mut vec![hypothesis.clone()], &mut premises)?;
        Arithmetic::follows(&premises, goal).then(|| Step::linear(premises, goal.clone()))
    }

    /// Collects the literals that the proof uses and that need none of the hypotheses `local`.
    fn gather(&self, local: &mut Vec<Step>, premises: &mut Vec<Step>) -> Option<()> {
        const MAX_LOCAL: usize = 8;
        if !local.iter().any(|hypothesis| self.uses(hypothesis)) {
            let is_new = premises.iter().all(|premise| premise.id() != self.id());
            if is_new && is_arithmetic_literal(self.conclusion()) {
                premises.push(self.clone());
            }
            return Some(());
        }
        match self.rule() {
            Rule::Cases(Split::Destruct(_), cases) if local.len() < MAX_LOCAL => {
                cases.iter().all(|case| case.variables.is_empty()).then_some(())?;
                local.extend(cases.iter().map(|case| case.hypothesis.clone()));
            }
            Rule::Linear(_) | Rule::Apply(..) | Rule::Assumed => {}
            _ => return None,
        }
        self.premises().into_iter().try_for_each(|premise| premise.gather(local, premises))
    }
}
