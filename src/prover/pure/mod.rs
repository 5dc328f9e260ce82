//! The prover for facts: congruence closure (`graph`), linear `arithmetic`, the `laws` of the
//! built-in operators and instances of quantified facts, joined by a `search` that records each
//! step for Coq to replay.

mod arithmetic;
mod attempts;
mod budget;
mod clause;
mod counterexample;
mod graph;
mod known;
mod laws;
mod matching;
mod model;
mod persistent;
mod proof;
mod search;
mod state;
mod terms;
mod theory;
mod trigger;
mod witness;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use num_bigint::BigInt;

use crate::logic::{LemmaHint, Op, Sort, Term};
pub use budget::Budget;
use persistent::Map;
pub use proof::{Argument, Case, FactProof, Rule, Split, Step};
use search::{Branch, Reach};
use state::State;
pub use terms::is_arithmetic;
pub use theory::Theory;

/// The steps that taking in one fact or one quick query may take.
const QUICK_STEPS: usize = 10_000;
/// The steps for each conjunct of a goal, and for one of a lemma's first attempts.
const FULL_STEPS: usize = 60_000;
const SHALLOW_STEPS: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// No case splits, lemmas or instances of quantified facts. It fails fast.
    Quick,
    Full,
}

#[derive(Clone, Debug)]
pub struct Unproved {
    /// The first conjunct that failed.
    pub goal: Term,
    /// Values under which the facts hold and the goal does not.
    pub counterexample: Option<Arc<Vec<(Term, BigInt)>>>,
    /// Whether the search ran into one of its bounds.
    pub gave_up: bool,
    /// The trouble may be only that a witness or a case was badly chosen.
    pub follows_guess: bool,
}

impl Unproved {
    pub fn new(goal: Term) -> Unproved {
        Unproved { goal, counterexample: None, gave_up: false, follows_guess: false }
    }

    pub fn given_up(goal: Term) -> Unproved {
        Unproved { gave_up: true, ..Unproved::new(goal) }
    }
}

/// What is known at one point of a proof.
#[derive(Clone)]
pub struct Facts<'a> {
    visible_lemmas: usize,
    /// What `Effort::Full` comes to.
    full_reach: Reach,
    known: Rc<Known<'a>>,
}

struct Known<'a> {
    given: Map<Term, ()>,
    state: State<'a>,
    /// The same state once its clauses have been looked at, which waits for the first query.
    settled: OnceCell<State<'a>>,
    /// The settled state with the terms that `equal` and its kin have been asked about.
    asked: RefCell<Option<State<'a>>>,
}

impl<'a> Known<'a> {
    fn new(given: Map<Term, ()>, state: State<'a>) -> Rc<Self> {
        Rc::new(Known { given, state, settled: OnceCell::new(), asked: RefCell::new(None) })
    }

    fn settled(&self) -> &State<'a> {
        self.settled.get_or_init(|| {
            let mut state = self.state.clone();
            state.budget.set(QUICK_STEPS);
            state.settle();
            state
        })
    }
}

impl<'a> Facts<'a> {
    pub fn new(theory: &'a Theory<'a>, visible_lemmas: usize) -> Self {
        Facts {
            visible_lemmas,
            full_reach: Reach::Full,
            known: Known::new(Map::default(), State::new(theory)),
        }
    }

    /// The same facts, for a search that leaves out what an induction would do better.
    pub(super) fn shallow(&self) -> Self {
        Facts { full_reach: Reach::Shallow, ..self.clone() }
    }

    pub fn theory(&self) -> &'a Theory<'a> {
        self.known.state.theory
    }

    /// Shared by all the facts that grew from one `new`.
    pub fn budget(&self) -> &Budget {
        &self.known.state.budget
    }

    pub fn visible_lemmas(&self) -> usize {
        self.visible_lemmas
    }

    pub fn with(&self, fact: Term) -> Self {
        let mut given = self.known.given.clone();
        if !given.add(fact.clone()) {
            return self.clone();
        }
        let mut state = self.known.settled.get().unwrap_or(&self.known.state).clone();
        state.budget.set(QUICK_STEPS);
        state.suppose(&Step::given(fact));
        Facts { known: Known::new(given, state), ..*self }
    }

    pub fn contains(&self, fact: &Term) -> bool {
        self.known.given.contains(fact)
    }

    /// The facts that were given, oldest first, each once.
    pub fn list(&self) -> Vec<Term> {
        self.known.state.assumptions.reverse().iter().cloned().collect()
    }

    pub fn prove(
        &self,
        goal: &Term,
        effort: Effort,
        hints: &[LemmaHint],
    ) -> Result<FactProof, Unproved> {
        let step = self.conjuncts(goal, effort, hints)?;
        let proof = FactProof::check(step, self.theory(), self.visible_lemmas);
        debug_assert!(proof.is_some(), "the search recorded a wrong proof of {goal}");
        let unproved = || Unproved::given_up(goal.clone());
        proof.filter(|proof| proof.conclusion() == goal).ok_or_else(unproved)
    }

    fn conjuncts(
        &self,
        goal: &Term,
        effort: Effort,
        hints: &[LemmaHint],
    ) -> Result<Step, Unproved> {
        if self.contains(goal) {
            return Ok(Step::given(goal.clone()));
        }
        match goal.as_app() {
            Some((Op::And, [p, q])) => {
                Ok(self.conjuncts(p, effort, hints)?.both(self.conjuncts(q, effort, hints)?))
            }
            Some((Op::Eq, [a, b])) if a == b => Ok(Step::reflexivity(a)),
            _ => self
                .search(goal, effort, hints)
                .or_else(|unproved| self.as_asked(goal).ok_or(unproved)),
        }
    }

    fn search(&self, goal: &Term, effort: Effort, hints: &[LemmaHint]) -> Result<Step, Unproved> {
        let mut state = self.known.settled().clone();
        let budget = state.budget.clone();
        let (reach, steps) = match effort {
            Effort::Quick => (Reach::Quick, QUICK_STEPS),
            Effort::Full if self.full_reach == Reach::Full => (Reach::Full, FULL_STEPS),
            Effort::Full => (Reach::Shallow, SHALLOW_STEPS),
        };
        budget.set(steps);
        if let Some(contradiction) = &state.conflict {
            return Ok(contradiction.clone().absurd(goal));
        } else if effort == Effort::Quick && goal.is(&Op::False) {
            return Err(Unproved::new(goal.clone()));
        }
        let lemmas = if effort == Effort::Full {
            self.cite_lemmas(&mut state, hints)
        } else {
            Rc::default()
        };
        Branch::new(state, reach, lemmas, self.known.settled().clause_count).prove(goal).map_err(
            |stuck| {
                let gave_up = budget.left() == 0;
                budget.set(QUICK_STEPS);
                let comparison = stuck.comparison.as_ref().filter(|_| effort == Effort::Full);
                let counterexample =
                    comparison.and_then(|goal| counterexample::counterexample(&stuck.state, goal));
                Unproved {
                    follows_guess: false,
                    goal: goal.clone(),
                    gave_up: gave_up && counterexample.is_none(),
                    counterexample: counterexample.map(Arc::new),
                }
            },
        )
    }

    /// Adds the instances that the hints name, and returns the lemmas to match, the hinted first.
    fn cite_lemmas(
        &self,
        state: &mut State<'a>,
        hints: &[LemmaHint],
    ) -> Rc<[(&'a trigger::Quantifier, bool)]> {
        let mut lemmas = vec![];
        for index in (0..self.visible_lemmas).rev() {
            let Some(lemma) = self.theory().lemma(index) else { continue };
            let hints: Vec<&LemmaHint> = hints.iter().filter(|hint| hint.lemma == index).collect();
            for hint in
                hints.iter().filter(|hint| !hint.arguments.is_empty() || lemma.variables.is_empty())
            {
                state.learn(
                    hint.arguments
                        .iter()
                        .fold(lemma.fact.clone(), |fact, value| fact.instance(value)),
                );
            }

            lemmas.push((lemma, !hints.is_empty()));
        }
        state.propagate();
        lemmas.sort_by_key(|(_, hinted)| !hinted);
        lemmas.into()
    }

    /// Proves an equation that `equal` has found to hold, whatever else it had been asked.
    fn as_asked(&self, goal: &Term) -> Option<Step> {
        let mut state = self.known.asked.borrow().clone().filter(|_| goal.is(&Op::Eq))?;
        state.budget.set(QUICK_STEPS);
        state.establish(goal)
    }

    /// Runs `query` on the nodes of `terms`.
    fn ask<const N: usize, T>(
        &self,
        terms: [&Term; N],
        query: impl FnOnce(&mut State<'a>, [usize; N]) -> T,
    ) -> T {
        let mut asked = self.known.asked.borrow_mut();
        let state = asked.get_or_insert_with(|| self.known.settled().clone());
        state.budget.set(QUICK_STEPS);
        let (size, clauses) = (state.graph.len(), state.clause_count);
        let nodes = terms.map(|term| state.node(term));
        if state.graph.len() > size {
            state.settle_from(clauses);
        }
        query(state, nodes)
    }

    /// If so, `prove` proves the equation with `Effort::Quick`.
    pub fn equal(&self, a: &Term, b: &Term) -> bool {
        a == b || (a.sort() == b.sort() && self.ask([a, b], |state, [x, y]| state.are_equal(x, y)))
    }

    /// A constructor application that is `equal` to the term.
    pub fn constructor_of(&self, term: &Term) -> Option<Term> {
        if matches!(term.op(), Some(Op::Construct(_))) {
            return Some(term.clone());
        }
        self.ask([term], |state, [node]| {
            if matches!(term.sort(), Sort::Struct(_)) {
                state.take_apart(node);
                state.propagate();
            }
            Some(state.graph.term(state.graph.class(node).constructor?).clone())
        })
    }

    /// The term, then those known to equal it with other heads or arguments, oldest first.
    pub fn equals_of(&self, term: &Term) -> Vec<Term> {
        self.ask([term], |state, [node]| {
            let graph = &state.graph;
            let twin = graph.twin(node);
            let mut others: Vec<usize> =
                graph.members(node).filter(|member| *member != twin).collect();
            others.sort_unstable();
            [node].into_iter().chain(others).map(|member| graph.term(member).clone()).collect()
        })
    }
}
