//! Proving facts for the heap prover, each at most once, and learning those that memory implies.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::Prover;
use crate::logic::{HeapLaw, Layout, Op, Term};
use crate::prover::address::distance;
use crate::prover::failure::{Problem, Proved, Report};
use crate::prover::kernel::{Bridge, Given, Goal, Theorem, is_compound, opposite};
use crate::prover::pure::{Effort, FactProof, Facts, Unproved};

/// What a search with case splits and lemmas costs, in steps of the heap prover.
const FULL_PROOF_STEPS: u64 = 40;

type Outcome = Result<FactProof, Unproved>;

/// The proofs that were sought from one list of facts.
#[derive(Clone)]
pub struct Known<'p, 'a> {
    prover: Prover<'p>,
    pub facts: Facts<'a>,
    sought: RefCell<FxHashMap<Term, (Effort, Outcome)>>,
}

pub type Proofs = FxHashMap<Term, FactProof>;

impl<'p, 'a> Known<'p, 'a> {
    pub fn new(prover: Prover<'p>, goal: &Goal<'a>) -> Self {
        Known { prover, facts: goal.facts().clone(), sought: RefCell::default() }
    }

    pub fn prove(&self, fact: &Term, effort: Effort) -> Result<(), Unproved> {
        if self.facts.contains(fact) {
            return Ok(());
        }
        let mut sought = self.sought.borrow_mut();
        let (tried, outcome) = sought
            .entry(fact.clone())
            .or_insert_with(|| (Effort::Quick, self.facts.prove(fact, Effort::Quick, &[])));
        if outcome.is_err() && *tried != effort && effort == Effort::Full {
            *outcome = match self.prover.spend(FULL_PROOF_STEPS) {
                true => self.facts.prove(fact, effort, self.prover.hints),
                false => Err(Unproved::given_up(fact.clone())),
            };
            *tried = effort;
        }
        outcome.as_ref().map(|_| ()).map_err(Unproved::clone)
    }

    pub fn is_evident(&self, fact: &Term) -> bool {
        self.prove(fact, Effort::Quick).is_ok()
    }

    pub fn is_refuted(&self, fact: &Term) -> bool {
        self.is_evident(&opposite(fact))
    }

    pub fn holds(&self, fact: &Term) -> bool {
        self.prove(fact, Effort::Full).is_ok()
    }

    pub fn same_address(&self, first: &Term, second: &Term) -> bool {
        first == second
            || self.facts.equal(first, second)
            || distance(&self.facts, first, second).is_some_and(|gap| {
                gap.may_be_zero() && self.holds(&Term::equal(first.clone(), second.clone()))
            })
    }

    /// The term without the wrapping that is plainly not needed.
    pub fn unwrapped(&self, term: &Term) -> Term {
        term.replace(&mut |part| match part.as_app() {
            Some((Op::Wrap(integer), [inner])) if part.loose_binders() == 0 => {
                let inner = self.unwrapped(inner);
                let fits = self.is_evident(&Term::app(Op::InRange(*integer), [inner.clone()]));
                Some(if fits { inner } else { Term::app(Op::Wrap(*integer), [inner]) })
            }
            _ => None,
        })
    }

    pub fn into_proofs(self) -> Proofs {
        let found = |(fact, (_, outcome)): (Term, (Effort, Outcome))| Some((fact, outcome.ok()?));
        self.sought.into_inner().into_iter().filter_map(found).collect()
    }
}

/// The laws that give facts about a conjunct: the one to learn at once, and those that can wait.
fn fact_laws(conjunct: &Term) -> Option<(HeapLaw, Vec<HeapLaw>)> {
    use crate::clight::Scalar::Pointer;
    Some(match conjunct.op()? {
        Op::Cell(Pointer) => {
            (HeapLaw::CellFacts(Pointer), vec![HeapLaw::CellBound(Pointer), HeapLaw::PointerValue])
        }
        Op::Cell(scalar) => (HeapLaw::CellFacts(*scalar), vec![HeapLaw::CellBound(*scalar)]),
        Op::Blank(Layout::Scalar(scalar)) => {
            (HeapLaw::BlankFacts(*scalar), vec![HeapLaw::BlankBound(*scalar)])
        }
        Op::Array(layout @ Layout::Scalar(scalar)) => {
            (HeapLaw::ArrayFacts(layout.clone()), vec![HeapLaw::ArrayValues(*scalar)])
        }
        Op::Array(layout) => (HeapLaw::ArrayFacts(layout.clone()), vec![]),
        Op::Blanks(layout) => (HeapLaw::BlanksFacts(layout.clone()), vec![]),
        Op::Token(layout) => (HeapLaw::TokenFacts(layout.clone()), vec![]),
        Op::MallocBlock => (HeapLaw::MallocFacts, vec![]),
        Op::CallocBlock => (HeapLaw::CallocFacts, vec![]),
        _ => return None,
    })
}

impl Prover<'_> {
    /// Makes `fact` one of the goal's facts, by a proof in `proofs` or else by a new one.
    pub fn have_from<'a>(&self, goal: Goal<'a>, fact: &Term, proofs: &Proofs) -> Proved<Goal<'a>> {
        if goal.facts().contains(fact) {
            return Ok(goal);
        }
        let prove = |effort: Effort| goal.facts().prove(fact, effort, self.hints);
        let proof = match proofs.get(fact) {
            Some(proof) => Ok(proof.clone()),
            None => prove(Effort::Quick).or_else(|_| prove(Effort::Full)),
        };
        Ok(goal.have(proof.map_err(|fact| Report::new(Problem::Fact(fact), &goal))?)?)
    }

    pub fn have<'a>(&self, goal: Goal<'a>, fact: &Term) -> Proved<Goal<'a>> {
        self.have_from(goal, fact, &Proofs::default())
    }

    /// Makes two conjuncts equal.
    pub fn equate<'a>(
        &self,
        mut goal: Goal<'a>,
        (first, second): (&Term, &Term),
        proofs: &Proofs,
    ) -> Proved<Goal<'a>> {
        for equation in crate::prover::kernel::differences(first, second)? {
            if goal.known_equation(&equation).is_none() {
                goal = self.have_from(goal, &equation, proofs)?;
            }
        }
        Ok(goal)
    }

    /// Closes the goal if its facts contradict each other, and tells whether they do.
    pub fn refute(&self, goal: &Goal, effort: Effort) -> Proved<bool> {
        match goal.facts().prove(&Term::constant(Op::False), effort, self.hints) {
            Ok(proof) => Ok(goal.absurd(proof).map(|()| true)?),
            Err(_) => Ok(false),
        }
    }

    /// Takes apart the conjuncts that came with a goal and learns their facts. `None` means that
    /// the goal has turned out impossible, and is closed.
    pub fn settle<'a>(&self, mut goal: Goal<'a>) -> Proved<Option<Goal<'a>>> {
        let brings_facts =
            |goal: &Goal| goal.introduced().iter().any(|given| matches!(given, Given::Fact(_)));
        let (mut pending, mut has_news) = (goal.gained(), brings_facts(&goal));
        pending.reverse();
        while let Some(conjunct) = pending.pop() {
            if is_compound(&conjunct) {
                goal = goal.open(goal.position(&conjunct)?)?;
                pending.extend(goal.gained().into_iter().rev());
            } else if let Some((law, _)) = fact_laws(&conjunct) {
                goal = learn(&goal, &conjunct, law)?.unwrap_or(goal);
            }
            has_news |= brings_facts(&goal);
        }
        Ok((!(has_news && self.refute(&goal, Effort::Quick)?)).then_some(goal))
    }

    pub fn settle_all<'a>(
        &self,
        goals: impl IntoIterator<Item = Goal<'a>>,
    ) -> Proved<Vec<Goal<'a>>> {
        goals.into_iter().filter_map(|goal| self.settle(goal).transpose()).collect()
    }

    /// Learns every fact that the laws give. `None` if none is new.
    pub(super) fn learn_all<'a>(&self, goal: &Goal<'a>) -> Proved<Option<Goal<'a>>> {
        let mut learned = None;
        for conjunct in goal.held() {
            let Some((first, later)) = fact_laws(conjunct) else { continue };
            for law in [first].into_iter().chain(later) {
                learned = learn(learned.as_ref().unwrap_or(goal), conjunct, law)?.or(learned);
            }
        }
        Ok(learned)
    }
}

fn learn<'a>(goal: &Goal<'a>, conjunct: &Term, law: HeapLaw) -> Proved<Option<Goal<'a>>> {
    let bridge = Bridge::at(Theorem::Law(law), conjunct.arguments(), goal.facts())?;
    let (_, taught) = bridge.sides(conjunct, goal.facts())?;
    if taught.arguments().first().is_some_and(|fact| goal.facts().contains(fact)) {
        return Ok(None);
    }
    Ok(Some(goal.learn(goal.position(conjunct)?, bridge)?))
}
