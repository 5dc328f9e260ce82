//! Entailment between heaps.
//!
//! `search` looks for a way to make what is wanted out of a fixed heap. If there is none it says
//! what it lacked, `unstick` unfolds, splits or absorbs accordingly, and the search starts over.
//! A plan that is found has no unknowns left, and `replay` takes it through the kernel.

mod arrays;
mod conjunct;
mod cutting;
mod fuel;
mod holder;
mod known;
mod postpone;
mod replay;
mod search;
mod shapes;
mod theorems;
mod unfolding;
mod unify;
mod unstick;

use std::cell::Cell;

pub use fuel::{Fuel, Patience};
pub use holder::{Need, Request, index_in};
pub use known::{Known, Proofs};
pub use replay::Plan;
pub use shapes::{is_newer, wand_of};
pub use theorems::Theorems;
pub use unstick::{Stuck, Style};

use super::failure::{Problem, Proved, Report};
use super::kernel::{Goal, Occasion, spelled_out};
use crate::clight::Program;
use crate::logic::{Binder, LemmaHint, Op, Term, Var};
use search::Spare;

/// What every part of the prover needs while it works on one function or lemma.
#[derive(Clone, Copy)]
pub struct Prover<'p> {
    pub program: &'p Program,
    pub theorems: &'p Theorems,
    pub hints: &'p [LemmaHint],
    /// Whether to use the lemmas that no hint names.
    pub uses_all_lemmas: bool,
    /// How many lemmas are in use around the wand that is being tried.
    pub lemmas_in_use: usize,
    pub fuel: &'p Fuel,
    /// Set while what fails may be left open.
    pub postponing: &'p Cell<Option<Occasion>>,
}

impl Prover<'_> {
    /// Spends fuel, and tells whether there was enough.
    pub fn spend(&self, steps: u64) -> bool {
        self.fuel.set(self.fuel.get().saturating_sub(steps));
        self.fuel.get() > 0
    }

    /// Lemmas widen the search greatly, so those that no hint names come second.
    fn plans<'a>(
        &self,
        goal: Goal<'a>,
        binders: &[Var],
        wanted: &[Term],
        spare: Spare,
    ) -> Proved<Vec<(Goal<'a>, Plan)>> {
        let with = |prover: Prover| {
            prover.persist(goal.clone(), Style::Plain, &|goal| {
                prover.search(goal, binders, wanted, spare)
            })
        };
        let found = with(*self).or_else(|failure| {
            match !self.uses_all_lemmas && self.theorems.has_unhinted() {
                true => with(Prover { uses_all_lemmas: true, ..*self }).map_err(|_| failure),
                false => Err(failure),
            }
        });
        found.map_err(|mut failure| {
            let whole = Term::stars(wanted.to_vec());
            failure.needed = Some(Term::bind_all(Binder::Exists, binders, whole));
            failure
        })
    }

    /// Closes a goal that wants some conjuncts.
    pub fn entail(&self, goal: Goal) -> Proved<()> {
        let wanted = goal.wanted().to_vec();
        let plans = self.plans(goal.clone(), &[], &wanted, Spare::Nothing);
        for (goal, plan) in plans.or_else(|failure| self.postpone_entailment(&goal, failure))? {
            self.replay(goal, &plan)?;
        }
        Ok(())
    }

    /// Finds values for `binders` and a part of the heap that makes `assertion`, in each case
    /// into which the goal had to be split.
    pub fn find<'a>(
        &self,
        goal: Goal<'a>,
        binders: &[Var],
        assertion: &Term,
    ) -> Proved<Vec<(Goal<'a>, Plan)>> {
        self.plans(goal, binders, std::slice::from_ref(assertion), Spare::Everything)
    }

    /// Like `find`, but for the whole heap.
    pub fn find_exactly<'a>(
        &self,
        goal: Goal<'a>,
        binders: &[Var],
        assertion: &Term,
    ) -> Proved<Vec<(Goal<'a>, Plan)>> {
        self.plans(goal, binders, std::slice::from_ref(assertion), Spare::Nothing)
    }

    /// Like `find`, but leaves the goal as it is.
    pub fn find_at_once(&self, goal: &Goal, assertion: &Term) -> Option<Plan> {
        self.search(goal, &[], std::slice::from_ref(assertion), Spare::Everything).ok()
    }

    /// Proves a wand, or an `ALL`, of all that is held.
    fn introduce(&self, mut goal: Goal) -> Proved<()> {
        while let [wanted] = goal.wanted() {
            goal = if spelled_out(wanted).bound_by(Binder::All).is_some() {
                goal.generalize()?
            } else if wanted.is(&Op::Wand) {
                match self.settle(goal.assume()?)? {
                    Some(goal) => goal,
                    None => return Ok(()),
                }
            } else {
                break;
            };
        }
        self.entail(goal)
    }

    /// Proves a lemma's conclusion: facts and entailments, joined by `&&`.
    pub fn conclude(&self, goal: Goal) -> Proved<()> {
        let conclusion = goal.conclusion()?;
        if conclusion.is(&Op::Entails) {
            self.settle(goal.enter()?)?.map_or(Ok(()), |goal| self.entail(goal))
        } else if conclusion.any(&mut |part| part.is(&Op::Entails)) {
            goal.both()?.into_iter().try_for_each(|half| self.conclude(half))
        } else {
            let proof = goal.facts().prove(conclusion, super::pure::Effort::Full, self.hints);
            Ok(goal.conclude(proof.map_err(|fact| Report::new(Problem::Fact(fact), &goal))?)?)
        }
    }
}
