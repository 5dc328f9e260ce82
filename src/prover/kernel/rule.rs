//! Derivations: what the prover hands to the exporter.

use std::sync::Arc;

use super::{Bridge, Callee, Invariant, OpenGoal};
use crate::clight::IntType;
use crate::logic::{Layout, Term};
use crate::prover::pure::FactProof;
use crate::source::{Name, Span};

#[derive(Debug)]
pub struct Derivation {
    /// The variables and facts that the goal brings, in order.
    pub introduced: Vec<Given>,
    pub rule: Rule,
    pub premises: Vec<Derivation>,
}

/// What stands for one quantifier or one premise.
#[derive(Clone, Debug)]
pub enum Given {
    Value(Term),
    Fact(Term),
}

/// Known equations between the arguments in which two conjuncts differ.
pub type Equations = Vec<Term>;

/// Why one condition of a statement holds. Each term is a known fact.
#[derive(Clone, Debug)]
pub enum Evidence {
    Fact(Term),
    /// A valid pointer is compared with `NULL`.
    AgainstNull(Term),
    BothValid([Term; 2]),
    /// One is null or they share a block, and each is weakly valid.
    WeaklyEqual([Term; 3]),
    /// They are addresses in one block, and each is weakly valid.
    Ordered([Term; 3]),
}

#[derive(Debug)]
pub enum Rule {
    /// Nothing happens. The span is that of the source which the following steps are for.
    Note(Option<Span>),
    /// Cites a goal that is left open. Only a skeleton has this rule.
    Postpone(Box<OpenGoal>),

    // Facts.
    Have(FactProof),
    /// The proof of a lemma's conclusion, which is a fact.
    Conclude(FactProof),
    Absurd(FactProof),
    /// One case for each constructor.
    Destruct(Term),
    Decide(Term),
    /// Takes a known disjunction or existential fact apart.
    Eliminate(Term),
    /// A new variable for a term.
    Abbreviate(Term),
    /// Proves each half of a lemma's conclusion.
    Both,
    /// Starts on a lemma's entailment.
    Enter,

    // Held conjuncts, by index.
    Open(usize),
    Unfold(usize, Bridge, Equations),
    Learn(usize, Bridge),
    Alternatives(usize),
    /// Proves an assertion of some conjuncts, and holds it in their place.
    Restate(Vec<usize>, Term),
    /// Proves the left side of an entailment of some conjuncts, and holds its right side.
    Apply(Vec<usize>, Bridge),
    /// Proves the premise of a wand of some other conjuncts, and holds its conclusion.
    Absorb(usize, Vec<usize>),
    /// Proves that a pointer is valid, and keeps that as a fact.
    Validate(Term),

    // The first wanted conjunct.
    Provide(Vec<Given>),
    Fold(Bridge, Equations),
    Left,
    Right,
    Cancel(usize, Equations),
    /// Makes it with a wand, at these arguments, and wants the wand's premise instead.
    Spend(usize, Vec<Term>, Equations),
    /// Makes it of these conjuncts alone.
    Separate(Vec<usize>),
    Generalize,
    Assume,
    Done,
    Found(usize, Equations),
    NullValid(Equations),
    Weaken,

    // Programs.
    Start(Vec<(Name, Layout)>),
    StartSpec,
    Typed(Name, IntType),
    Forget(Vec<Name>),
    /// Gives a temporary the right side of a known equation for its value.
    Rename(Name, Term),
    Set(Name, Term, Vec<Evidence>),
    /// The temporary, its new value, and the cell.
    Load(Name, Term, Term, Vec<Evidence>),
    /// The conjunct that is overwritten, and the cell that takes its place.
    Store(usize, Term, Equations, Vec<Evidence>),
    Call(Call),
    /// The condition.
    Branch(Term, Vec<Evidence>),
    /// The label, and the fact that picks it.
    Switch(Option<u32>, Term, Vec<Evidence>),
    Loop(Arc<Invariant>),
    /// The next so many statements end in an assertion.
    Join(usize, Arc<Invariant>),
    /// Reaches the assertion of a loop or a join, with these values for its temporaries.
    Establish(Vec<Term>),
    Break,
    Continue,
    Return(Option<Term>, Vec<Evidence>),
    /// Control reaches the end of the body.
    Finish,
}

#[derive(Debug)]
pub struct Call {
    pub callee: Callee,
    /// The values of the contract's variables, in the order of its `WITH`.
    pub with: Vec<Term>,
    pub target: Option<Name>,
    /// The conjuncts that make the precondition.
    pub footprint: Vec<usize>,
    /// `None` for the one call of a `spec`.
    pub evidence: Option<Vec<Evidence>>,
}

impl Evidence {
    fn facts(&self) -> &[Term] {
        match self {
            Evidence::Fact(fact) | Evidence::AgainstNull(fact) => std::slice::from_ref(fact),
            Evidence::BothValid(facts) => facts,
            Evidence::WeaklyEqual(facts) | Evidence::Ordered(facts) => facts,
        }
    }
}

impl Rule {
    /// Whether its subgoals are cases of one goal. If not, all but the last are side goals.
    pub fn splits_cases(&self) -> bool {
        use Rule::*;
        matches!(self, Destruct(_) | Decide(_) | Eliminate(_) | Both | Alternatives(_) | Branch(..))
    }

    /// The known facts that it relies on.
    pub fn facts_used(&self) -> Vec<Term> {
        use Rule::*;
        let of = |evidence: &[Evidence]| -> Vec<Term> {
            evidence.iter().flat_map(Evidence::facts).cloned().collect()
        };
        match self {
            Have(proof) | Conclude(proof) | Absurd(proof) => proof.premises().to_vec(),
            Postpone(goal) => goal.premises.clone(),
            Eliminate(fact) | Rename(_, fact) => vec![fact.clone()],
            Unfold(_, bridge, equations) | Fold(bridge, equations) => {
                [bridge.premises(), equations.clone()].concat()
            }
            Learn(_, bridge) | Apply(_, bridge) => bridge.premises(),
            Provide(given) => given.iter().filter_map(Given::as_fact).cloned().collect(),
            Cancel(_, equations)
            | Spend(.., equations)
            | Found(_, equations)
            | NullValid(equations) => equations.clone(),
            Set(.., evidence) | Load(.., evidence) | Branch(_, evidence) | Return(_, evidence) => {
                of(evidence)
            }
            Store(.., equations, evidence) => [equations.clone(), of(evidence)].concat(),
            Switch(_, fact, evidence) => [vec![fact.clone()], of(evidence)].concat(),
            Call(call) => of(call.evidence.as_deref().unwrap_or_default()),
            _ => vec![],
        }
    }
}

impl Given {
    pub fn as_fact(&self) -> Option<&Term> {
        match self {
            Given::Fact(fact) => Some(fact),
            Given::Value(_) => None,
        }
    }
}
