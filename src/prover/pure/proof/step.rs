//! The steps that the search records. They share their premises, and nothing relies on them
//! before `FactProof::check` has.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::clight::IntType;
use crate::logic::{Binder, Equation, Lemma, Op, Sort, Symbol, Term, Var};
use crate::prover::pure::terms::{and, apply, eq, falsehood, implies, not};

#[derive(Clone, Debug)]
pub struct Step(Arc<(Term, Rule)>);

#[derive(Debug)]
pub enum Argument {
    Term(Term),
    Sort(Sort),
    Integer(IntType),
    /// One that Coq infers from the premises.
    Implicit,
}

#[derive(Debug)]
pub enum Rule {
    /// One of the caller's facts.
    Given,
    /// The hypothesis of an enclosing `Intro` or `Cases`.
    Assumed,
    /// `true`, or an equation whose sides are the same or compute to the same literal.
    Trivial,
    /// A lemma of the Coq library, with its arguments.
    Law(&'static str, Vec<Argument>),
    /// An instance of one of a definition's equations.
    Equation(Arc<Symbol>, usize, Vec<Term>),
    /// One of the user's lemmas, with its parameters bound by `ALL`.
    Lemma(usize),
    Instance(Step, Term),
    /// From `P ==> Q` and `P`, or from `!P` and `P`.
    Apply(Step, Step),
    /// The first or second conjunct.
    Part(Step, usize),
    Both(Step, Step),
    /// A disjunction from its first or second side.
    Side(Step, usize),
    Witness(Term, Step),
    /// Anything, from `false`.
    Absurd(Step),
    /// `P ==> Q` or `!P`, from a proof that assumes `P`.
    Intro(Step, Step),
    General(Var, Step),
    /// What `lia` proves.
    Linear(Vec<Step>),
    /// What `congruence` proves.
    Congruence(Vec<Step>),
    /// `f(a) == f(b)` from `a == b`, where `f` may be a lambda.
    Context(Term, Step),
    /// A struct value equals its constructor applied to its fields.
    Fields,
    /// `false`, from an equation between a term and constructors applied to that term.
    Cycle(Step),
    Cases(Split, Vec<Case>),
}

#[derive(Clone, Debug)]
pub enum Split {
    /// A decidable fact holds, or it does not.
    Decide(Term),
    /// The sides of a disjunction, or the witness of an existential.
    Destruct(Step),
    Constructors(Term),
}

#[derive(Clone, Debug)]
pub struct Case {
    pub variables: Vec<Var>,
    pub hypothesis: Step,
    pub proof: Step,
}

impl Step {
    pub(super) fn new(conclusion: Term, rule: Rule) -> Step {
        Step(Arc::new((conclusion, rule)))
    }

    pub fn conclusion(&self) -> &Term {
        &self.0.0
    }

    pub fn rule(&self) -> &Rule {
        &self.0.1
    }

    /// Tells this step from all others that exist at the same time.
    pub fn id(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    pub fn has_implicit_arguments(&self) -> bool {
        matches!(self.rule(), Rule::Law(_, arguments) if matches!(arguments.last(), Some(Argument::Implicit)))
    }

    /// The steps that this one is made from.
    pub fn premises(&self) -> Vec<&Step> {
        use Rule::*;
        match self.rule() {
            Given | Assumed | Trivial | Law(..) | Equation(..) | Lemma(_) | Fields => vec![],
            Instance(step, _)
            | Part(step, _)
            | Side(step, _)
            | Witness(_, step)
            | Absurd(step)
            | Intro(_, step)
            | General(_, step)
            | Context(_, step)
            | Cycle(step) => vec![step],
            Apply(first, second) | Both(first, second) => vec![first, second],
            Linear(steps) | Congruence(steps) => steps.iter().collect(),
            Cases(split, cases) => {
                let fact = if let Split::Destruct(fact) = split { Some(fact) } else { None };
                fact.into_iter().chain(cases.iter().map(|case| &case.proof)).collect()
            }
        }
    }

    /// Calls `visit` once on this step and, wherever it returns true, on the premises.
    pub fn walk<'s>(&'s self, visit: &mut impl FnMut(&'s Step) -> bool) {
        let (mut pending, mut seen) = (vec![self], FxHashSet::default());
        while let Some(step) = pending.pop() {
            if seen.insert(step.id()) && visit(step) {
                pending.extend(step.premises().into_iter().rev());
            }
        }
    }

    fn any(&self, mut test: impl FnMut(&Step) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |step| {
            found = found || test(step);
            !found
        });
        found
    }

    pub fn uses(&self, hypothesis: &Step) -> bool {
        self.any(|step| step.id() == hypothesis.id())
    }

    pub fn mentions(&self, variables: &[Var]) -> bool {
        let within = |term: &Term| variables.iter().any(|variable| term.mentions(variable));
        !variables.is_empty()
            && self.any(|step| match step.rule() {
                Rule::Instance(_, term) | Rule::Witness(term, _) if within(term) => true,
                Rule::Cases(Split::Decide(term) | Split::Constructors(term), _) if within(term) => {
                    true
                }
                _ => within(step.conclusion()),
            })
    }
}

/// The constructors. Each works out its conclusion, unless that is the caller's choice.
impl Step {
    pub fn given(fact: Term) -> Step {
        Step::new(fact, Rule::Given)
    }

    pub fn assumed(fact: Term) -> Step {
        Step::new(fact, Rule::Assumed)
    }

    pub fn trivial(fact: Term) -> Step {
        Step::new(fact, Rule::Trivial)
    }

    pub fn reflexivity(term: &Term) -> Step {
        Step::trivial(eq(term, term))
    }

    pub fn equation(
        symbol: &Arc<Symbol>,
        index: usize,
        equation: &Equation,
        arguments: Vec<Term>,
    ) -> Step {
        let instance =
            eq(&equation.call, &equation.body).substitute(&equation.variables, &arguments);
        Step::new(instance, Rule::Equation(symbol.clone(), index, arguments))
    }

    pub fn lemma(index: usize, lemma: &Lemma) -> Step {
        let statement = Term::bind_all(Binder::All, &lemma.parameters, lemma.statement.clone());
        Step::new(statement, Rule::Lemma(index))
    }

    pub fn instance(&self, value: &Term) -> Step {
        Step::new(self.conclusion().instantiate(value), Rule::Instance(self.clone(), value.clone()))
    }

    pub fn apply(&self, premise: &Step) -> Step {
        let conclusion = self.conclusion().arguments().get(1).cloned().unwrap_or_else(falsehood);
        Step::new(conclusion, Rule::Apply(self.clone(), premise.clone()))
    }

    pub fn part(&self, index: usize) -> Step {
        match self.rule() {
            Rule::Both(first, second) => [first, second][index].clone(),
            _ => Step::new(
                self.conclusion().arguments()[index].clone(),
                Rule::Part(self.clone(), index),
            ),
        }
    }

    pub fn both(self, second: Step) -> Step {
        if let (Rule::Part(whole, 0), Rule::Part(same, 1)) = (self.rule(), second.rule())
            && whole.id() == same.id()
        {
            return whole.clone();
        }
        Step::new(and(self.conclusion(), second.conclusion()), Rule::Both(self, second))
    }

    pub fn side(self, index: usize, disjunction: &Term) -> Step {
        Step::new(disjunction.clone(), Rule::Side(self, index))
    }

    pub fn witness(self, value: Term, existential: &Term) -> Step {
        Step::new(existential.clone(), Rule::Witness(value, self))
    }

    /// `goal`, from this proof of `false`.
    pub fn absurd(self, goal: &Term) -> Step {
        if goal.is(&Op::False) { self } else { Step::new(goal.clone(), Rule::Absurd(self)) }
    }

    pub fn discharge(self, hypothesis: Step) -> Step {
        Step::new(
            implies(hypothesis.conclusion(), self.conclusion()),
            Rule::Intro(hypothesis, self),
        )
    }

    /// The negation of `hypothesis`, from this proof of `false`.
    pub fn deny(self, hypothesis: Step) -> Step {
        Step::new(not(hypothesis.conclusion()), Rule::Intro(hypothesis, self))
    }

    pub fn generalise(self, variable: Var) -> Step {
        Step::new(
            Term::bind(Binder::All, &variable, self.conclusion()),
            Rule::General(variable, self),
        )
    }

    pub fn linear(premises: Vec<Step>, conclusion: Term) -> Step {
        Step::leaf(premises, conclusion, Rule::Linear)
    }

    pub fn congruence(premises: Vec<Step>, conclusion: Term) -> Step {
        Step::leaf(premises, conclusion, Rule::Congruence)
    }

    fn leaf(premises: Vec<Step>, conclusion: Term, rule: fn(Vec<Step>) -> Rule) -> Step {
        match (premises.iter().find(|step| *step.conclusion() == conclusion), conclusion.as_app()) {
            (Some(same), _) => same.clone(),
            (_, Some((Op::Eq, [left, right]))) if left == right => Step::trivial(conclusion),
            _ => Step::new(conclusion, rule(premises)),
        }
    }

    pub fn in_context(self, function: Term) -> Step {
        let sides = self.conclusion().arguments();
        let conclusion = eq(apply(&function, &sides[0]), apply(&function, &sides[1]));
        Step::new(conclusion, Rule::Context(function, self))
    }

    pub fn fields(value: &Term, rebuilt: Term) -> Step {
        Step::new(eq(value, rebuilt), Rule::Fields)
    }

    pub fn cycle(self) -> Step {
        Step::new(falsehood(), Rule::Cycle(self))
    }

    pub fn cases(split: Split, cases: Vec<Case>, goal: &Term) -> Step {
        Step::new(goal.clone(), Rule::Cases(split, cases))
    }
}
