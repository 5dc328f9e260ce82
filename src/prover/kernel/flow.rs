//! The rules for branches, loops and joins.

use std::sync::Arc;

use super::{
    Aim, Effect, Goal, ItemKind, Machine, Misuse, Point, Rule, Ruled, opposite, require,
    require_closed,
};
use crate::clight::{IntType, Scalar};
use crate::logic::{Binder, Op, Term, Var};
use crate::source::Name;

/// A whole state: `EX values binders, PROP (facts) LOCAL (locals) SEP (conjuncts)`.
#[derive(Clone, Debug)]
pub struct Invariant {
    /// The variables that are the values of temporaries.
    pub values: Vec<Var>,
    pub binders: Vec<Var>,
    pub locals: Vec<(Name, Scalar, Term)>,
    pub facts: Vec<Term>,
    pub conjuncts: Vec<Term>,
}

impl Invariant {
    /// Its assertion, with `values` free.
    pub fn assertion(&self) -> Term {
        let heap = Term::stars(self.conjuncts.clone());
        let guarded = self.facts.iter().rfold(heap, |rest, fact| Term::guard(fact.clone(), rest));
        Term::bind_all(Binder::Exists, &self.binders, guarded)
    }

    /// What `values` must be for the machine's temporaries to be the `locals`.
    pub fn values_in(&self, machine: &Machine) -> Ruled<Vec<Term>> {
        let current = |temp: &Name| machine.value_of(temp).ok_or(Misuse("a local is not set"));
        let value = |var: &Var| {
            let local = self.locals.iter().find(|(.., value)| value.as_var() == Some(var));
            current(&local.ok_or(Misuse("a value is of no local"))?.0).cloned()
        };
        let values: Vec<Term> = self.values.iter().map(value).collect::<Ruled<_>>()?;
        for (temp, _, value) in &self.locals {
            let same = value.substitute(&self.values, &values) == *current(temp)?;
            require(same, "a local has another value")?;
        }
        Ok(values)
    }
}

/// The fact that picks `label` for `value`, or that picks none of `cases`.
pub fn picks(value: &Term, label: Option<u32>, cases: &[(Option<u32>, Point)]) -> Term {
    let bits = Term::app(Op::Wrap(IntType::U32), [value.clone()]);
    let is = |label: u32| Term::equal(bits.clone(), Term::int(label));
    let others = cases.iter().filter_map(|(label, _)| Some(Term::negation(is((*label)?))));
    label.map_or_else(|| Term::all_of(others), is)
}

/// A goal from which several paths may set out, to meet again further down its block.
pub struct Fork<'a> {
    before: Goal<'a>,
    after: Goal<'a>,
}

impl<'a> Fork<'a> {
    /// The fork, and the goal with which to go on.
    pub fn new(goal: Goal<'a>) -> (Fork<'a>, Goal<'a>) {
        let after = goal.note(None);
        (Fork { before: goal, after: after.clone() }, after)
    }

    pub fn goal(&self) -> &Goal<'a> {
        &self.before
    }

    /// Joins the paths that arrive at `point`, each of which has established `invariant` there,
    /// and gives the goal from there on.
    pub fn join(&self, point: Point, invariant: &Arc<Invariant>) -> Ruled<Goal<'a>> {
        let machine = self.before.machine()?;
        let (start, stop) = (machine.item(), &machine.activation.control.items[point]);
        require(start.block == stop.block && stop.left <= start.left, "a join leaves its block")?;
        let next = self.before.under(invariant, point)?;
        self.before
            .record(Rule::Join(start.left - stop.left, invariant.clone()), [&self.after, &next]);
        Ok(next)
    }
}

impl<'a> Goal<'a> {
    fn jumped(self, point: Point) -> Goal<'a> {
        self.changed(|machine| {
            machine.point = point;
            machine.invariants.retain(|(end, _)| *end <= point);
        })
    }

    /// Steps over an annotation, of which Coq knows nothing.
    pub fn pass_annotation(&self) -> Ruled<Goal<'a>> {
        let kind = &self.machine()?.item().kind;
        let is_ghost =
            matches!(kind, ItemKind::Annotation(_) | ItemKind::Fork(_) | ItemKind::Join(_));
        require(is_ghost, "a statement cannot be passed over")?;
        Ok(self.clone().advanced(None))
    }

    pub fn branch(&self) -> Ruled<[Goal<'a>; 2]> {
        let ((Effect::Branch(condition), evidence), ItemKind::If { yes, no, .. }) =
            (self.checked_effect()?, &self.machine()?.item().kind)
        else {
            return Err(Misuse("the statement is no `if`"));
        };
        let cases = [(condition.clone(), *yes), (opposite(&condition), *no)];
        let cases = cases.map(|(fact, point)| self.subgoal().assuming(fact).jumped(point));
        self.record(Rule::Branch(condition, evidence), &cases);
        Ok(cases)
    }

    /// Enters a `switch` at `label`, which a known fact picks.
    pub fn switch(&self, label: Option<u32>) -> Ruled<Goal<'a>> {
        let ((Effect::Switch(value), evidence), ItemKind::Switch { cases, .. }) =
            (self.checked_effect()?, &self.machine()?.item().kind)
        else {
            return Err(Misuse("the statement is no `switch`"));
        };
        let case = cases.iter().find(|case| case.0 == label).ok_or(Misuse("no such label"))?;
        let fact = picks(&value, label, cases);
        self.require_fact(&fact)?;
        Ok(self.then(Rule::Switch(label, fact, evidence), self.subgoal().jumped(case.1)))
    }

    /// At a `break` or a `continue`.
    pub fn jump(&self) -> Ruled<Goal<'a>> {
        let item = self.machine()?.item();
        let rule = match item.kind {
            ItemKind::Break => Rule::Break,
            ItemKind::Continue => Rule::Continue,
            _ => return Err(Misuse("the statement is no jump")),
        };
        Ok(self.then(rule, self.subgoal().jumped(item.next)))
    }

    /// A subgoal that stands at `point`, in any state that `invariant` allows.
    fn under(&self, invariant: &Invariant, point: Point) -> Ruled<Goal<'a>> {
        let fresh =
            invariant.values.iter().map(|var| Var::fresh(var.name.clone(), var.sort.clone()));
        let fresh: Vec<Var> = fresh.collect();
        let values: Vec<Term> = fresh.iter().map(Var::term).collect();
        let at = |term: &Term| term.substitute(&invariant.values, &values);
        let assertion = at(&invariant.assertion());
        require_closed(&assertion)?;
        let store = invariant.locals.iter().map(|(temp, _, value)| (temp.clone(), at(value)));
        let next = self.sequent(vec![], self.aim.clone()).jumped(point);
        let next = next.changed(|machine| machine.store = store.collect());
        Ok(fresh.iter().fold(next, Goal::introducing).holding(&assertion))
    }

    fn establishing(&self, invariant: &Invariant) -> Ruled<Goal<'a>> {
        let values = invariant.values_in(self.machine()?)?;
        let assertion = invariant.assertion().substitute(&invariant.values, &values);
        let next = self.sequent(self.held.clone(), Aim::Reach(vec![assertion]));
        Ok(self.then(Rule::Establish(values), next))
    }

    /// The entailment on entry, and the goal at the start of the body.
    pub fn enter_loop(&self, invariant: Arc<Invariant>) -> Ruled<[Goal<'a>; 2]> {
        let ItemKind::Loop { entry, end, .. } = self.machine()?.item().kind else {
            return Err(Misuse("the statement is no loop"));
        };
        let arrival = self.subgoal();
        let inside = self.under(&invariant, entry)?;
        let inside = inside.changed(|machine| machine.invariants.push((end, invariant.clone())));
        let entailment = arrival.establishing(&invariant)?;
        self.record(Rule::Loop(invariant), [&arrival, &inside]);
        Ok([entailment, inside])
    }

    /// At the end of a pass: the entailment of the invariant.
    pub fn repeat(&self) -> Ruled<Goal<'a>> {
        let machine = self.machine()?;
        let own = machine.invariants.iter().find(|(end, _)| *end == machine.point);
        self.establishing(&own.ok_or(Misuse("no loop ends here"))?.1)
    }

    /// The entailment by which this path arrives at a join.
    pub fn arrive(&self, invariant: &Invariant) -> Ruled<Goal<'a>> {
        self.establishing(invariant)
    }
}
