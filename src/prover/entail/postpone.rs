//! Going on past a failure, by leaving open the fact or the entailment that failed.

use super::{Plan, Prover, Stuck, Style};
use crate::logic::{Sort, Term, Var};
use crate::prover::failure::{Failure, Problem, Proved, Report};
use crate::prover::kernel::{Goal, Occasion, variables_in};

/// The facts that one attempt may leave open. Each costs a new search.
const MOST_FACTS: usize = 12;

/// A state in which a search failed for want of one fact.
struct Impasse {
    /// The conjuncts and the facts.
    state: Vec<Term>,
    fact: Term,
    purpose: Option<&'static str>,
}

impl Impasse {
    fn of(report: &Report, watermark: &Var) -> Option<Impasse> {
        let (unproved, purpose) = match &report.problem {
            Problem::Fact(fact) => (fact, None),
            Problem::Undefined(_, fact) => (fact, Some("defined")),
            Problem::OutOfBounds(fact) => (fact, Some("bounds")),
            _ => return None,
        };
        let (state, fact) = ([&report.held[..], &report.facts].concat(), unproved.goal.clone());
        // The variable of a wand is in scope only under it.
        let known = variables_in(&state);
        let is_in_scope = |var: &Var| var.id < watermark.id || known.contains(var);
        let is_closed = !fact.has_unknowns() && variables_in([&fact]).iter().all(is_in_scope);
        (is_closed && !report.facts.contains(&fact)).then_some(Impasse { state, fact, purpose })
    }

    /// The fact, if a repeated search has come to the same state, where it has new variables.
    fn fact_at(&self, goal: &Goal) -> Option<Term> {
        let state = [goal.held(), &goal.facts().list()].concat();
        let (old, new) = (variables_in(&self.state), variables_in(&state));
        let sorts = |vars: &[Var]| vars.iter().map(|var| var.sort.clone()).collect::<Vec<_>>();
        if state.len() != self.state.len() || sorts(&old) != sorts(&new) {
            return None;
        }
        let new: Vec<Term> = new.iter().map(Var::term).collect();
        let renamed = |term: &Term| term.substitute(&old, &new);
        self.state.iter().map(renamed).eq(state).then(|| renamed(&self.fact))
    }
}

/// A fact about a guess could be false though the contract holds, so it must not become a goal.
fn without_guess(mut stuck: Stuck) -> Stuck {
    if matches!(&stuck.problem, Problem::Fact(fact) if fact.follows_guess) {
        stuck.problem = Problem::GaveUp;
    }
    stuck
}

type Attempt<'t, 'a, T> = &'t dyn Fn(&Goal<'a>) -> Result<T, Stuck>;

impl Prover<'_> {
    /// `persist`, leaving open each fact on which it fails. The searches within it leave nothing.
    pub(super) fn persist_postponing<'a, T>(
        &self,
        goal: Goal<'a>,
        style: Style,
        attempt: Attempt<'_, 'a, T>,
        occasion: Occasion,
    ) -> Proved<Vec<(Goal<'a>, T)>> {
        self.postponing.set(None);
        let cases = self.get_past(goal, style, attempt, occasion);
        self.postponing.set(Some(occasion));
        cases
    }

    fn get_past<'a, T>(
        &self,
        goal: Goal<'a>,
        style: Style,
        attempt: Attempt<'_, 'a, T>,
        occasion: Occasion,
    ) -> Proved<Vec<(Goal<'a>, T)>> {
        let (fuel, mut searches) = (self.fuel.get(), 0);
        let (mut pending, mut done) = (vec![goal], vec![]);
        while let Some(goal) = pending.pop() {
            let (watermark, mut impasses) = (Var::fresh("", Sort::Int), Vec::<Impasse>::new());
            let cases = loop {
                let attempt_or_stop = |goal: &Goal<'a>| {
                    let stop = impasses.iter().find_map(|at| Some((at.fact_at(goal)?, at.purpose)));
                    stop.map_or_else(
                        || attempt(goal).map(Ok).map_err(without_guess),
                        |stop| Ok(Err(stop)),
                    )
                };
                self.fuel.set(fuel);
                let failure = match self.insist(goal.clone(), style, &attempt_or_stop) {
                    Ok(cases) => break cases,
                    Err(failure) => failure,
                };
                searches += 1;
                let impasse = Impasse::of(&failure, &watermark).filter(|_| searches <= MOST_FACTS);
                impasses.push(impasse.ok_or(failure)?);
            };
            for (case, outcome) in cases {
                match outcome {
                    Ok(found) => done.push((case, found)),
                    Err((fact, purpose)) => {
                        let purpose = purpose.unwrap_or(occasion.purpose);
                        let next = case.postpone_fact(&fact, Occasion { purpose, ..occasion })?;
                        pending.extend(self.settle(next)?);
                    }
                }
            }
        }
        Ok(done)
    }

    /// Leaves an entailment open, if goals may be left, so that no case of it remains.
    pub(super) fn postpone_entailment<'a>(
        &self,
        goal: &Goal<'a>,
        failure: Failure,
    ) -> Proved<Vec<(Goal<'a>, Plan)>> {
        goal.postpone(self.postponing.get().ok_or(failure)?)?;
        Ok(vec![])
    }
}
