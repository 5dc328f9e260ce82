//! Facts that wait for something: an implication for its premise, an `if` for its condition.

use std::rc::Rc;

use super::graph::Age;
use super::proof::{Step, law};
use super::state::State;
use super::terms::{falsehood, lt, not, operands};
use crate::logic::{Op, Term};

/// How many of the newest clauses a quick query looks at, and how many of those it works on.
const QUICK_WINDOW: usize = 128;
const QUICK_TRIALS: usize = 24;
/// How many older clauses that its own hypotheses violate it works on.
const QUICK_RETRIALS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// `P ==> Q` or `!P`.
    Implication,
    /// An implication that is never worth a case split.
    Shortcut,
    Disjunction,
    /// `a != b`, between integers.
    Different,
    /// `x == if c then a else b`.
    Branches,
    Existential,
}

pub struct Clause {
    pub kind: Kind,
    pub fact: Step,
    pub age: Age,
    /// How many clauses came before it.
    number: usize,
}

impl Clause {
    /// The premise and the conclusion of an implication.
    pub fn sides(&self) -> (&Term, Term) {
        let arguments = self.fact.conclusion().arguments();
        (&arguments[0], arguments.get(1).cloned().unwrap_or_else(falsehood))
    }

    /// `x`, `c`, `a` and `b` of `x == if c then a else b`.
    pub fn branches(&self) -> [&Term; 4] {
        let sides = self.fact.conclusion().arguments();
        let parts = sides[1].arguments();
        [&sides[0], &parts[0], &parts[1], &parts[2]]
    }

    /// The same clause as a disjunction, if it is one.
    pub fn disjunction(&self) -> Step {
        match (self.kind, self.fact.conclusion().arguments()) {
            (Kind::Different, [equation]) => {
                law::less_or_greater(&equation.arguments()[0], &equation.arguments()[1])
                    .apply(&self.fact)
            }
            _ => self.fact.clone(),
        }
    }
}

impl State<'_> {
    pub fn add_clause(&mut self, kind: Kind, fact: &Step) {
        let clause = Clause { kind, fact: fact.clone(), age: self.age, number: self.clause_count };
        self.clause_count += 1;
        match kind {
            Kind::Implication | Kind::Shortcut => self.admit(clause.sides().0),
            Kind::Disjunction => self.admit(fact.conclusion()),
            Kind::Branches => self.admit(clause.branches()[1]),
            Kind::Different | Kind::Existential => {}
        }
        Rc::make_mut(&mut self.clauses).push(Rc::new(clause));
    }

    pub fn retire(&mut self, clause: &Rc<Clause>) {
        if let Some(at) = self.clauses.iter().rposition(|other| Rc::ptr_eq(other, clause)) {
            Rc::make_mut(&mut self.clauses).remove(at);
        }
    }

    /// Whether the model might break the clause.
    pub fn violates(&self, clause: &Clause) -> bool {
        match clause.kind {
            Kind::Shortcut => false,
            Kind::Existential => true,
            Kind::Branches => {
                let [x, condition, yes, no] = clause.branches();
                let chosen = self.holds(condition).map(|holds| if holds { yes } else { no });
                chosen.and_then(|branch| self.agree(x, branch)) != Some(true)
            }
            _ => self.holds(clause.fact.conclusion()) != Some(true),
        }
    }

    /// Draws what follows from the newest clauses without a case split.
    pub fn settle(&mut self) {
        self.settle_with(QUICK_WINDOW, QUICK_TRIALS, false, |_, _| true);
    }

    /// The same, for the clauses from number `first` on.
    pub fn settle_from(&mut self, first: usize) {
        self.settle_with(QUICK_WINDOW, usize::MAX, false, |_, clause| clause.number >= first);
    }

    /// The same, and then for a few older ones that the model violates.
    pub fn settle_violated(&mut self, first: usize) {
        self.settle_from(first);
        let is_wanted =
            |state: &Self, clause: &Clause| clause.number < first && state.violates(clause);
        let count = self.clause_count;
        self.settle_with(QUICK_WINDOW, QUICK_RETRIALS, false, is_wanted);
        self.settle_from(count);
    }

    /// The same for all clauses, also from a false conclusion back to its premise.
    pub fn settle_fully(&mut self) {
        self.settle_with(usize::MAX, usize::MAX, true, |_, _| true);
    }

    fn settle_with(
        &mut self,
        window: usize,
        most_trials: usize,
        backward: bool,
        is_wanted: impl Fn(&Self, &Clause) -> bool,
    ) {
        self.propagate();
        loop {
            let (clauses, mut trials, mut progress) = (self.clauses.clone(), 0, false);
            for clause in clauses.iter().rev().take(window) {
                if self.conflict.is_some() || self.budget.left() == 0 || trials == most_trials {
                    break;
                } else if !is_wanted(self, clause) || !self.is_promising(clause) {
                    continue;
                }
                trials += 1;
                if let Some(fact) =
                    self.at_age(clause.age, |state| state.consequence(clause, backward))
                {
                    self.retire(clause);
                    self.at_age(clause.age, |state| state.learn(fact));
                    progress = true;
                }
                self.propagate();
            }
            if !progress {
                return;
            }
        }
    }

    /// Whether the clause might have a useful consequence.
    fn is_promising(&self, clause: &Clause) -> bool {
        match clause.kind {
            Kind::Branches => true,
            Kind::Existential => false,
            // What a law or a given fact concludes is wanted even if the model has it by chance.
            Kind::Implication | Kind::Shortcut if clause.age.round == 0 => {
                self.holds(clause.sides().0) != Some(false)
            }
            Kind::Implication | Kind::Shortcut => {
                let (premise, conclusion) = clause.sides();
                self.holds(premise) != Some(false)
                    && (self.holds(&conclusion) != Some(true) || conclusion.is(&Op::Eq))
            }
            Kind::Disjunction | Kind::Different => self.violates(clause),
        }
    }

    /// A fact that follows from the clause and makes it useless.
    fn consequence(&mut self, clause: &Clause, backward: bool) -> Option<Step> {
        let fact = &clause.fact;
        match clause.kind {
            Kind::Branches => {
                let [x, c, a, b] = clause.branches();
                let holds = self.holds(c);
                if let Some(yes) = self.known_unless(holds == Some(false), c) {
                    return Some(law::then_branch(x, c, a, b).apply(fact).apply(&yes));
                }
                let no = self.known_unless(holds == Some(true), &not(c))?;
                Some(law::else_branch(x, c, a, b).apply(fact).apply(&no))
            }
            Kind::Implication | Kind::Shortcut => match self.known(clause.sides().0) {
                Some(premise) => Some(fact.apply(&premise)),
                None if clause.kind == Kind::Shortcut => None,
                None => (backward || fact.conclusion().is(&Op::Not))
                    .then(|| self.denied_premise(clause))?,
            },
            Kind::Disjunction => {
                let [p, q] = fact.conclusion().arguments() else { return None };
                match self.known(&not(p)) {
                    Some(no) => Some(law::other_right(p, q).apply(fact).apply(&no)),
                    None => Some(law::other_left(p, q).apply(fact).apply(&self.known(&not(q))?)),
                }
            }
            Kind::Different => {
                let [a, b] = fact.conclusion().arguments()[0].arguments() else { return None };
                [(a, b), (b, a)].into_iter().find_map(|(low, high)| {
                    let order = self.arithmetic.entail(&not(lt(high, low)))?;
                    let mut premises = order.linear_premises();
                    premises.push(fact.clone());
                    Some(Step::linear(premises, lt(low, high)))
                })
            }
            Kind::Existential => None,
        }
    }

    fn known_unless(&mut self, hopeless: bool, fact: &Term) -> Option<Step> {
        if hopeless { None } else { self.known(fact) }
    }

    /// The conjuncts of a fact that are not known.
    pub fn missing(&mut self, fact: &Term) -> Vec<Term> {
        operands(fact, &Op::And).into_iter().filter(|part| self.known(part).is_none()).collect()
    }

    /// If one premise is missing and the conclusion is impossible, the negation of that premise.
    fn denied_premise(&mut self, clause: &Clause) -> Option<Step> {
        let (premise, conclusion) = clause.sides();
        if self.holds(&conclusion) != Some(false) {
            return None;
        }
        let [missing] = <[Term; 1]>::try_from(self.missing(premise)).ok()?;
        if !self.theory.has_decision(&missing) {
            return None;
        }
        let (hypothesis, mut trial) = (Step::assumed(missing), self.clone());
        trial.learn(hypothesis.clone());
        trial.propagate();
        let conclusion = clause.fact.apply(&trial.known(premise)?);
        trial.learn(conclusion);
        trial.propagate();
        let denial = trial.conflict?.deny(hypothesis).simplified();
        self.proof_of(denial.conclusion()).is_none().then_some(denial)
    }
}
