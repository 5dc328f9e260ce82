//! Derivations as Coq proof scripts: one tactic for each step, and a bullet for each branch.

mod prune;
mod tactics;

use super::fact_proof;
use super::scope::Scope;
use super::sentences::Script;
use super::syntax::{Expr, Tactic};
use crate::prover::kernel::{Derivation, Given, Rule};
use crate::prover::lemma::LemmaProof;
use crate::source::Span;
use prune::{Step, pruned};

/// Below this many bullets, the longest branch goes on without one.
const DEEPEST_BULLET: usize = 6;
/// A branch of at most this many steps is an aside, if another is much longer.
const ASIDE_STEPS: usize = 2;
/// How much of a statement or an annotation its comment shows.
const COMMENT_LENGTH: usize = 300;

pub fn lemma_proof(scope: &mut Scope, index: usize, proof: &LemmaProof<Derivation>) -> Script {
    let lemma = &scope.module.lemmas[index];
    fact_proof::lemma_script(lemma, proof, scope, |derivation, scope| {
        derivation_script(scope, derivation)
    })
}

pub fn derivation_script(scope: &mut Scope, derivation: &Derivation) -> Script {
    let mut writer = Writer { scope, script: Script::new(), bullets: 0 };
    writer.goal(&pruned(derivation));
    writer.script
}

struct Writer<'s, 'a> {
    scope: &'s mut Scope<'a>,
    script: Script,
    bullets: usize,
}

impl Writer<'_, '_> {
    fn intros(&mut self, step: &Step) -> Option<Tactic> {
        let mut name = |given: &Given| match given {
            Given::Fact(fact) => Some(self.scope.assume(fact)),
            Given::Value(value) => Some(self.scope.bind(value.as_var()?)),
        };
        let names: Vec<_> = step.introduced.iter().filter_map(&mut name).collect();
        (!names.is_empty()).then(|| Tactic::new("intros").words(names))
    }

    /// Closes the focused goal.
    fn goal(&mut self, step: &Step) {
        let mark = self.scope.enter();
        let mut next = Some(self.entered(step));
        while let Some(step) = next {
            next = self.step(step);
        }
        self.scope.leave(mark);
    }

    fn entered<'t, 'd>(&mut self, step: &'t Step<'d>) -> &'t Step<'d> {
        if let Some(intros) = self.intros(step) {
            self.script.push(intros);
        }
        step
    }

    fn aside(&mut self, goal: usize, step: &Step) {
        self.script.open_brace_on(goal);
        self.goal(step);
        self.script.close();
    }

    fn comment(&mut self, span: Span) {
        let mut text = crate::export::quotation::quote(self.scope.sources.text(span));
        if let Some((cut, _)) = text.char_indices().nth(COMMENT_LENGTH) {
            text.replace_range(cut.., " ...");
        }
        self.script.origin(span);
        self.script.comment(&text);
    }

    /// Prints a step and all its subgoals but the one that goes on in the same column.
    fn step<'t, 'd>(&mut self, step: &'t Step<'d>) -> Option<&'t Step<'d>> {
        match (step.rule, &step.premises[..]) {
            (Rule::Note(span), [next]) => {
                span.iter().for_each(|span| self.comment(*span));
                Some(next)
            }
            (Rule::Have(proof), [next]) => {
                let script = fact_proof::script(proof, self.scope);
                let (fact, name) =
                    (self.scope.term(proof.conclusion()), self.scope.assume(proof.conclusion()));
                let assertion = Tactic::new("assert").term(Expr::from(name).cast(fact));
                match script.as_tactic() {
                    Some(tactic) => self.script.push(assertion.by(tactic.clone())),
                    None => {
                        self.script.push(assertion);
                        self.script.braces(script);
                    }
                }
                Some(next)
            }
            (Rule::Conclude(proof) | Rule::Absurd(proof), _) => {
                if matches!(step.rule, Rule::Absurd(_)) {
                    self.script.push_beside(Tactic::new("exfalso"));
                }
                let script = fact_proof::script(proof, self.scope);
                match script.as_tactic() {
                    Some(tactic) => self.script.push_beside(tactic.clone()),
                    None => self.script.append(script),
                }
                None
            }
            (Rule::Cancel(_, equations), _) if equations.is_empty() => {
                Some(self.cancellations(step))
            }
            (rule, [next]) => {
                let tactic = tactics::tactic(self.scope, rule);
                let sentence = self.intros(next).into_iter().fold(tactic, Tactic::then);
                self.push(rule, sentence);
                Some(next)
            }
            (rule, premises) => {
                let tactic = tactics::tactic(self.scope, rule);
                self.push(rule, tactic);
                self.subgoals(premises, rule.splits_cases())
            }
        }
    }

    /// A step that only ends what the one before it began shares its line.
    fn push(&mut self, rule: &Rule, tactic: Tactic) {
        match rule {
            Rule::Done | Rule::Assume | Rule::Found(..) => self.script.push_beside(tactic),
            _ => self.script.push(tactic),
        }
    }

    /// One tactic cancels a whole run of conjuncts.
    fn cancellations<'t, 'd>(&mut self, mut step: &'t Step<'d>) -> &'t Step<'d> {
        let mut indices = vec![];
        while let (Rule::Cancel(index, equations), [next]) = (step.rule, &step.premises[..])
            && equations.is_empty()
        {
            indices.push(*index);
            step = next;
        }
        self.script.push_beside(Tactic::new("cancel_held").term(tactics::indices(&indices)));
        step
    }

    fn subgoals<'t, 'd>(
        &mut self,
        premises: &'t [Step<'d>],
        are_cases: bool,
    ) -> Option<&'t Step<'d>> {
        let longest = (0..premises.len()).max_by_key(|index| premises[*index].size)?;
        let are_short = premises
            .iter()
            .enumerate()
            .all(|(index, case)| index == longest || case.size <= ASIDE_STEPS);
        if are_cases
            && self.bullets < DEEPEST_BULLET
            && !(are_short && premises[longest].size > ASIDE_STEPS)
        {
            self.bullets += 1;
            for case in premises {
                self.script.open_bullet();
                self.goal(case);
                self.script.close();
            }
            self.bullets -= 1;
            return None;
        }
        let main = if are_cases { longest } else { premises.len() - 1 };
        premises[..main].iter().for_each(|side| self.aside(1, side));
        premises[main + 1..].iter().for_each(|side| self.aside(2, side));
        Some(self.entered(&premises[main]))
    }
}
