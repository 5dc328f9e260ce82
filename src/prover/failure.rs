//! Why a goal was not proved, and in what state.

use std::rc::Rc;

use super::kernel::{Goal, Hazard, Misuse};
use super::pure::Unproved;
use crate::logic::{Claim, Term, Var};
use crate::source::{Name, Span};

#[derive(Clone, Debug)]
pub enum Problem {
    /// A conjunct that nothing held makes.
    Missing(Term),
    /// Conjuncts that nothing wants.
    Leftover(Vec<Term>),
    Fact(Unproved),
    /// A condition for an expression to be defined.
    Undefined(Hazard, Unproved),
    OutOfBounds(Unproved),
    /// A block, and the size of the object that it is used as.
    BlockSize(Term, u64),
    /// A pointer that is compared but may dangle.
    Invalid(Term),
    UninitialisedVariable(Name),
    UninitialisedCell(Term),
    /// A sentence for the user.
    Other(String),
    GaveUp,
    Internal(Misuse),
}

impl Problem {
    pub fn terms(&self) -> Vec<Term> {
        match self {
            Problem::Missing(term) | Problem::Invalid(term) | Problem::UninitialisedCell(term) => {
                vec![term.clone()]
            }
            Problem::Leftover(conjuncts) => conjuncts.clone(),
            Problem::Fact(fact) | Problem::Undefined(_, fact) | Problem::OutOfBounds(fact) => {
                vec![fact.goal.clone()]
            }
            _ => vec![],
        }
    }
}

#[derive(Clone, Debug)]
pub struct Report {
    pub problem: Problem,
    /// The expression at fault, if it is only part of the statement.
    pub span: Option<Span>,
    /// The assertion that was to be made, if the problem is with a part of one.
    pub needed: Option<Term>,
    pub held: Vec<Term>,
    pub facts: Vec<Term>,
}

pub type Failure = Box<Report>;
pub type Proved<T> = Result<T, Failure>;

impl Report {
    pub fn new(problem: Problem, goal: &Goal) -> Failure {
        let (held, facts) = (goal.held().to_vec(), goal.facts().list());
        Box::new(Report { problem, span: None, needed: None, held, facts })
    }
}

impl From<Misuse> for Failure {
    fn from(misuse: Misuse) -> Failure {
        let problem = Problem::Internal(misuse);
        Box::new(Report { problem, span: None, needed: None, held: vec![], facts: vec![] })
    }
}

/// What was being proved.
#[derive(Clone, Debug)]
pub enum Task {
    Statement,
    Assertion,
    Step,
    Postcondition,
    Precondition(Name),
    InvariantOnEntry,
    InvariantAgain,
    Lemma(Name),
    Spec(Name),
}

/// A branch that a path took.
#[derive(Clone, Debug)]
pub struct Turn {
    pub span: Span,
    pub holds: bool,
    pub fact: Term,
    pub earlier: Option<Rc<Turn>>,
}

impl Turn {
    /// The place of each test and whether it held, the earliest first.
    pub fn list(latest: &Option<Rc<Turn>>) -> Vec<(Span, bool)> {
        let turns = std::iter::successors(latest.as_ref(), |turn| turn.earlier.as_ref());
        let mut list: Vec<_> = turns.map(|turn| (turn.span, turn.holds)).collect();
        list.reverse();
        list
    }
}

/// A failure at its place in the source.
#[derive(Debug)]
pub struct Fault {
    pub report: Failure,
    pub span: Span,
    pub task: Task,
    pub turns: Vec<(Span, bool)>,
    /// How the user would write each value that a C variable has there.
    pub variables: Vec<(String, Term)>,
    /// The inferred invariant on which the failed proof rests.
    pub inferred: Option<(Span, String)>,
    /// The user's invariant of the latest loop on the way here.
    pub invariant: Option<Claim>,
    pub contract: Option<Promise>,
    /// The value that is being returned.
    pub result: Option<Term>,
}

/// What a message may quote of the contract of the function that failed.
#[derive(Debug)]
pub struct Promise {
    /// Their values on entry.
    pub parameters: Vec<Var>,
    pub requires: Term,
    pub ensures: Term,
}

impl Fault {
    /// A failure outside any function's body.
    pub fn at(span: Span, task: Task, report: Failure) -> Box<Fault> {
        let (turns, variables, inferred, invariant, contract, result) = Default::default();
        Box::new(Fault {
            report,
            span,
            task,
            turns,
            variables,
            inferred,
            invariant,
            contract,
            result,
        })
    }
}
