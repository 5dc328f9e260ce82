//! Goals, and the rules that turn them into derivations.
//!
//! Only this module can record a step. Each rule checks its side conditions and computes its own
//! subgoals, exactly as its tactic in coq/shared/Replay.v does. A second rule applied to a goal
//! replaces the first, which is how a search backtracks.

mod bridge;
mod callee;
mod context;
mod control;
mod evaluate;
mod flow;
mod held;
mod machine;
mod position;
mod postpone;
mod rule;
mod wanted;

use std::cell::RefCell;
use std::rc::Rc;

pub use bridge::*;
pub use callee::*;
pub use control::*;
pub use evaluate::*;
pub use flow::*;
pub use machine::*;
pub use position::*;
pub use postpone::*;
pub use rule::*;

use super::pure::Facts;
use crate::logic::{Binder, Op, Term, Var};

/// A rule was applied where it does not fit. That is a fault of the search, never of the user.
#[derive(Clone, Copy, Debug)]
pub struct Misuse(pub &'static str);

pub type Ruled<T> = Result<T, Misuse>;

fn require(condition: bool, complaint: &'static str) -> Ruled<()> {
    if condition { Ok(()) } else { Err(Misuse(complaint)) }
}

/// From the `facts` and the separate conjuncts `held`, achieve the `aim`.
#[derive(Clone)]
pub struct Goal<'a> {
    facts: Facts<'a>,
    held: Vec<Term>,
    aim: Aim<'a>,
    /// The facts that were assumed on the way here, not derived.
    assumed: Option<Rc<Assumed>>,
    slot: Rc<Slot>,
}

struct Assumed {
    fact: Term,
    earlier: Option<Rc<Assumed>>,
}

#[derive(Clone)]
enum Aim<'a> {
    /// Prove a lemma's conclusion.
    Prove(Term),
    /// The held conjuncts entail these. Rules work on the first.
    Reach(Vec<Term>),
    /// Some of the held conjuncts entail this one.
    Include(Term),
    /// Run the rest of a function.
    Run(Machine<'a>),
    /// Meet the contract of a `spec` by one call of its function.
    Refine(&'a crate::logic::Contract),
}

/// The place of one goal in a derivation under construction.
#[derive(Default)]
struct Slot {
    introduced: RefCell<Vec<Given>>,
    gained: RefCell<Vec<Term>>,
    step: RefCell<Option<(Rule, Vec<Rc<Slot>>)>>,
}

impl Slot {
    fn derivation(&self) -> Ruled<Derivation> {
        let (rule, premises) = self.step.take().ok_or(Misuse("a goal was left open"))?;
        let premises = premises.iter().map(|slot| slot.derivation()).collect::<Ruled<_>>()?;
        Ok(Derivation { introduced: self.introduced.take(), rule, premises })
    }
}

impl<'a> Goal<'a> {
    fn root(facts: Facts<'a>, aim: Aim<'a>) -> Goal<'a> {
        Goal { facts, held: vec![], aim, assumed: None, slot: Rc::default() }
    }

    /// The conclusion of a lemma.
    pub fn lemma(facts: Facts<'a>, conclusion: Term) -> Goal<'a> {
        Goal::root(facts, Aim::Prove(conclusion))
    }

    /// A goal outside any derivation, on which to try things out.
    pub fn trial(facts: Facts<'a>, held: Vec<Term>, supposed: &Term) -> Goal<'a> {
        Goal { held, ..Goal::root(facts, Aim::Reach(vec![])) }.holding(supposed)
    }

    /// The derivation of a goal whose subgoals are all closed.
    pub fn finish(self) -> Ruled<Derivation> {
        self.slot.derivation()
    }

    pub fn facts(&self) -> &Facts<'a> {
        &self.facts
    }

    pub fn held(&self) -> &[Term] {
        &self.held
    }

    /// The variables and facts that came with this goal.
    pub fn introduced(&self) -> Vec<Given> {
        self.slot.introduced.borrow().clone()
    }

    /// The conjuncts that came with this goal.
    pub fn gained(&self) -> Vec<Term> {
        self.slot.gained.borrow().clone()
    }

    /// The facts that were assumed on the way here, the latest first.
    pub fn assumed(&self) -> impl Iterator<Item = &Term> {
        let links = std::iter::successors(self.assumed.as_ref(), |link| link.earlier.as_ref());
        links.map(|link| &link.fact)
    }

    /// The facts that were assumed between `ancestor` and this goal, the earliest first.
    pub fn assumed_since(&self, ancestor: &Goal) -> Vec<Term> {
        let is_new = |link: &&Rc<Assumed>| {
            !ancestor.assumed.as_ref().is_some_and(|old| Rc::ptr_eq(old, link))
        };
        let links = std::iter::successors(self.assumed.as_ref(), |link| link.earlier.as_ref());
        let mut facts: Vec<Term> = links.take_while(is_new).map(|link| link.fact.clone()).collect();
        facts.reverse();
        facts
    }

    /// A copy of the goal with a place of its own.
    pub fn subgoal(&self) -> Goal<'a> {
        Goal { slot: Rc::default(), ..self.clone() }
    }

    fn sequent(&self, held: Vec<Term>, aim: Aim<'a>) -> Goal<'a> {
        Goal {
            facts: self.facts.clone(),
            held,
            aim,
            assumed: self.assumed.clone(),
            slot: Rc::default(),
        }
    }

    fn record<'b>(&self, rule: Rule, premises: impl IntoIterator<Item = &'b Goal<'a>>)
    where
        'a: 'b,
    {
        let slots = premises.into_iter().map(|premise| premise.slot.clone()).collect();
        self.slot.step.replace(Some((rule, slots)));
    }

    /// Records a rule that leaves one subgoal.
    fn then(&self, rule: Rule, next: Goal<'a>) -> Goal<'a> {
        self.record(rule, [&next]);
        next
    }

    fn introducing(self, var: &Var) -> Goal<'a> {
        self.slot.introduced.borrow_mut().push(Given::Value(var.term()));
        self
    }

    fn assuming(mut self, fact: Term) -> Goal<'a> {
        self.assumed = Some(Rc::new(Assumed { fact: fact.clone(), earlier: self.assumed }));
        self.knowing(fact)
    }

    /// Adds a fact that follows from the state.
    fn knowing(mut self, fact: Term) -> Goal<'a> {
        self.slot.introduced.borrow_mut().push(Given::Fact(fact.clone()));
        self.facts = self.facts.with(fact);
        self
    }

    /// Introduces the binders and facts in front of `assertion`, and holds its conjuncts first.
    fn holding(mut self, assertion: &Term) -> Goal<'a> {
        let mut rest = assertion.clone();
        loop {
            if let Some((name, sort)) = rest.bound_by(Binder::Exists) {
                let var = Var::fresh(name.clone(), sort.clone());
                rest = rest.instantiate(&var.term());
                self = self.introducing(&var);
            } else if let Some((Op::Guard, [fact, inner])) = rest.as_app() {
                self = self.assuming(fact.clone());
                rest = inner.clone();
            } else {
                let conjuncts = rest.facts_and_conjuncts().1;
                self.slot.gained.borrow_mut().extend(conjuncts.iter().cloned());
                self.held.splice(0..0, conjuncts);
                return self;
            }
        }
    }

    fn require_fact(&self, fact: &Term) -> Ruled<()> {
        require(self.facts.contains(fact), "a step needs a fact that is not known")
    }

    /// The conjuncts at `indices`, and the others, both in the order in which they are held.
    fn partition(&self, indices: &[usize]) -> (Vec<Term>, Vec<Term>) {
        let (mut chosen, mut others) = (vec![], vec![]);
        for (index, conjunct) in self.held.iter().enumerate() {
            (if indices.contains(&index) { &mut chosen } else { &mut others })
                .push(conjunct.clone());
        }
        (chosen, others)
    }

    /// The conjunct at `index`, and a subgoal that lacks it.
    fn take(&self, index: usize) -> Ruled<(Term, Goal<'a>)> {
        require(index < self.held.len(), "no such conjunct is held")?;
        let mut next = self.subgoal();
        Ok((next.held.remove(index), next))
    }
}

fn require_closed(term: &Term) -> Ruled<()> {
    require(!term.has_unknowns() && term.loose_binders() == 0, "a step has an unfinished term")
}

/// Whether the assertion has binders, facts or conjuncts to take apart.
pub fn is_compound(assertion: &Term) -> bool {
    matches!(assertion.op(), Some(Op::Star | Op::Guard | Op::Emp))
        || assertion.bound_by(Binder::Exists).is_some()
}
