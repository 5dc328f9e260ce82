//! The prover for facts.

mod theory;

use num_bigint::BigInt;

use crate::logic::{LemmaHint, Op, Term};
pub use theory::Theory;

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
    pub counterexample: Option<Vec<(Term, BigInt)>>,
    /// Whether the search ran into one of its bounds.
    pub gave_up: bool,
}

#[derive(Clone, Debug)]
pub struct FactProof {
    conclusion: Term,
    premises: Vec<Term>,
}

impl FactProof {
    pub fn conclusion(&self) -> &Term {
        &self.conclusion
    }

    /// The given facts that the proof uses.
    pub fn premises(&self) -> &[Term] {
        &self.premises
    }

    pub fn as_premise(&self) -> Option<&Term> {
        self.premises.iter().find(|premise| **premise == self.conclusion)
    }
}

/// What is known at one point of a proof.
#[derive(Clone)]
pub struct Facts<'a> {
    theory: &'a Theory<'a>,
    visible_lemmas: usize,
    given: Vec<Term>,
}

impl<'a> Facts<'a> {
    pub fn new(theory: &'a Theory<'a>, visible_lemmas: usize) -> Self {
        Facts { theory, visible_lemmas, given: vec![] }
    }

    pub fn theory(&self) -> &'a Theory<'a> {
        self.theory
    }

    pub fn visible_lemmas(&self) -> usize {
        self.visible_lemmas
    }

    pub fn with(&self, fact: Term) -> Self {
        let mut facts = self.clone();
        if !self.contains(&fact) {
            facts.given.push(fact);
        }
        facts
    }

    pub fn contains(&self, fact: &Term) -> bool {
        self.given.contains(fact)
    }

    /// The facts that were given, oldest first, each once.
    pub fn list(&self) -> Vec<Term> {
        self.given.clone()
    }

    pub fn prove(
        &self,
        goal: &Term,
        _effort: Effort,
        _hints: &[LemmaHint],
    ) -> Result<FactProof, Unproved> {
        let premises = match goal.as_app() {
            _ if self.contains(goal) => vec![goal.clone()],
            Some((Op::True, _)) => vec![],
            Some((Op::Eq, [left, right])) if left == right => vec![],
            _ => return Err(Unproved { goal: goal.clone(), counterexample: None, gave_up: true }),
        };
        Ok(FactProof { conclusion: goal.clone(), premises })
    }

    pub fn equal(&self, a: &Term, b: &Term) -> bool {
        a == b
    }

    pub fn constructor_of(&self, term: &Term) -> Option<Term> {
        matches!(term.op(), Some(Op::Construct(_))).then(|| term.clone())
    }

    pub fn equals_of(&self, term: &Term) -> Vec<Term> {
        vec![term.clone()]
    }
}
