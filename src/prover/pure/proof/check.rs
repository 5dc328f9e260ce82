//! The only way to a `FactProof`: every step's side conditions are checked again here.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Case, Rule, Split, Step};
use crate::logic::{Binder, Op, Sort, Term, Var};
use crate::prover::pure::Theory;
use crate::prover::pure::arithmetic::Arithmetic;
use crate::prover::pure::graph::Graph;
use crate::prover::pure::terms::{compute, eq, is_arithmetic_literal, not};

#[derive(Clone, Debug)]
pub struct FactProof {
    step: Step,
    premises: Arc<[Term]>,
}

impl FactProof {
    /// None if a step is wrong, a hypothesis or variable escapes, or a lemma is not yet stated.
    pub(in crate::prover::pure) fn check(
        step: Step,
        theory: &Theory,
        visible_lemmas: usize,
    ) -> Option<FactProof> {
        let mut checker =
            Checker { theory, visible_lemmas, open: FxHashMap::default(), premises: vec![] };
        checker.check(&step)?.is_empty().then_some(())?;
        let premises: Arc<[Term]> = checker.premises.into();
        Some(FactProof { step, premises })
    }

    pub fn conclusion(&self) -> &Term {
        self.step.conclusion()
    }

    /// The given facts that the proof uses.
    pub fn premises(&self) -> &[Term] {
        &self.premises
    }

    /// The given fact that is the whole proof, if there is one.
    pub fn as_premise(&self) -> Option<&Term> {
        matches!(self.step.rule(), Rule::Given).then(|| self.conclusion())
    }

    pub fn step(&self) -> &Step {
        &self.step
    }
}

struct Checker<'a> {
    theory: &'a Theory<'a>,
    visible_lemmas: usize,
    /// The hypotheses on which each checked step depends.
    open: FxHashMap<usize, Vec<Step>>,
    premises: Vec<Term>,
}

impl Checker<'_> {
    /// Returns the hypotheses that the step leaves open.
    fn check(&mut self, step: &Step) -> Option<Vec<Step>> {
        if let Some(open) = self.open.get(&step.id()) {
            return Some(open.clone());
        }
        self.is_valid(step).then_some(())?;
        let mut open = vec![];
        match step.rule() {
            Rule::Given => self.premises.push(step.conclusion().clone()),
            Rule::Assumed => open.push(step.clone()),
            Rule::Intro(hypothesis, body) => open = self.under(&[], Some(hypothesis), body)?,
            Rule::General(variable, body) => {
                open = self.under(std::slice::from_ref(variable), None, body)?;
            }
            Rule::Cases(split, cases) => {
                if let Split::Destruct(fact) = split {
                    open = self.check(fact)?;
                }
                for case in cases {
                    open.extend(self.under(
                        &case.variables,
                        Some(&case.hypothesis),
                        &case.proof,
                    )?);
                }
            }
            _ => {
                for premise in step.premises() {
                    open.extend(self.check(premise)?);
                }
            }
        }
        let mut seen = FxHashSet::default();
        open.retain(|hypothesis| seen.insert(hypothesis.id()));
        self.open.insert(step.id(), open.clone());
        Some(open)
    }

    fn under(
        &mut self,
        bound: &[Var],
        hypothesis: Option<&Step>,
        body: &Step,
    ) -> Option<Vec<Step>> {
        let mut open = self.check(body)?;
        open.retain(|other| hypothesis.is_none_or(|hypothesis| hypothesis.id() != other.id()));
        open.iter().all(|other| !other.mentions(bound)).then_some(open)
    }

    /// Whether the conclusion follows from those of the premises.
    fn is_valid(&self, step: &Step) -> bool {
        let goal = step.conclusion();
        match step.rule() {
            // Their constructors work out the conclusion and take nothing on trust.
            Rule::Given | Rule::Assumed | Rule::Law(..) | Rule::Equation(..) => true,
            Rule::Both(..) | Rule::General(..) => true,
            Rule::Lemma(index) => *index < self.visible_lemmas,
            Rule::Trivial => is_trivial(goal),
            Rule::Instance(fact, value) => binds(fact.conclusion(), Binder::All, value.sort()),
            Rule::Apply(fact, premise) => matches!(fact.conclusion().as_app(),
                Some((Op::Implies | Op::Not, [wanted, ..])) if wanted == premise.conclusion()),
            Rule::Part(fact, _) => fact.conclusion().is(&Op::And),
            Rule::Side(fact, index) => {
                goal.is(&Op::Or) && goal.arguments()[*index] == *fact.conclusion()
            }
            Rule::Witness(value, fact) => {
                binds(goal, Binder::Exists, value.sort())
                    && goal.instantiate(value) == *fact.conclusion()
            }
            Rule::Absurd(fact) => fact.conclusion().is(&Op::False),
            Rule::Intro(_, body) => goal.is(&Op::Implies) || body.conclusion().is(&Op::False),
            Rule::Linear(premises) => {
                premises.iter().all(|premise| is_arithmetic_literal(premise.conclusion()))
                    && Arithmetic::follows(premises, goal)
            }
            Rule::Congruence(premises) => Graph::follows(premises, goal),
            Rule::Context(_, fact) => fact.conclusion().is(&Op::Eq),
            Rule::Fields => matches!(goal.arguments(),
                [value, rebuilt] if self.theory.rebuilt(value).as_ref() == Some(rebuilt)),
            Rule::Cycle(fact) => matches!(fact.conclusion().as_app(),
                Some((Op::Eq, [part, whole])) if is_proper_part(part, whole)),
            Rule::Cases(split, cases) => {
                let closes = |case: &Case| {
                    case.proof.conclusion() == goal
                        && case.variables.iter().all(|variable| !goal.mentions(variable))
                };
                let hypotheses = cases.iter().map(|case| case.hypothesis.conclusion());
                cases.iter().all(closes)
                    && self.alternatives(split, cases).is_some_and(|all| all.iter().eq(hypotheses))
            }
        }
    }

    /// What the hypotheses of the cases must be.
    fn alternatives(&self, split: &Split, cases: &[Case]) -> Option<Vec<Term>> {
        let fields = |case: &Case| case.variables.iter().map(Var::term).collect::<Vec<_>>();
        match split {
            Split::Decide(fact) => {
                self.theory.has_decision(fact).then(|| vec![fact.clone(), not(fact)])
            }
            Split::Destruct(fact) => match (fact.conclusion(), &fields(cases.first()?)[..]) {
                (fact, []) if fact.is(&Op::Or) => Some(fact.arguments().to_vec()),
                (fact, [witness]) if binds(fact, Binder::Exists, witness.sort()) => {
                    Some(vec![fact.instantiate(witness)])
                }
                _ => None,
            },
            Split::Constructors(term) => {
                let constructors = self.theory.module().constructors(term.sort());
                let complete = !cases.is_empty() && constructors.len() == cases.len();
                let equation = |(constructor, case)| {
                    eq(term, Term::app(Op::Construct(constructor), fields(case)))
                };
                complete.then(|| constructors.into_iter().zip(cases).map(equation).collect())
            }
        }
    }
}

fn binds(fact: &Term, binder: Binder, sort: &Sort) -> bool {
    fact.bound_by(binder).is_some_and(|(_, bound)| bound == sort)
}

fn is_trivial(fact: &Term) -> bool {
    let computed = |term: &Term| {
        let (op, arguments) = term.as_app()?;
        let literals = arguments.iter().map(|argument| argument.as_int().cloned());
        compute(op, &literals.collect::<Option<Vec<_>>>()?).map(Term::int)
    };
    match fact.as_app() {
        Some((Op::Eq, [left, right])) => left == right || computed(left).as_ref() == Some(right),
        _ => fact.is(&Op::True),
    }
}

fn is_proper_part(part: &Term, whole: &Term) -> bool {
    let holds = |field: &Term| field == part || is_proper_part(part, field);
    matches!(whole.as_app(), Some((Op::Construct(_), fields))
        if whole.sort() == part.sort() && fields.iter().any(holds))
}
