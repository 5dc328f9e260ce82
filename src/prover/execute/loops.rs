//! Loops: an invariant is completed with the frame and the temporaries, and then stands for the
//! whole state.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::survey::{assigned, is_made_up};
use super::{Executed, Executor, Notes, Path};
use crate::clight::{AnnotationId, source_name};
use crate::logic::{Claim, Op, Sort, Term, Var};
use crate::prover::failure::{Proved, Task};
use crate::prover::kernel::{Goal, Invariant, ItemKind, Misuse, Point};
use crate::source::Name;

pub fn unused(held: &[Term], footprint: &[usize]) -> Vec<Term> {
    let others = held.iter().enumerate().filter(|(index, _)| !footprint.contains(index));
    others.map(|(_, conjunct)| conjunct.clone()).collect()
}

impl Notes {
    /// The state in which `claim` and `frame` hold, the `changing` temporaries have any values,
    /// and the other `temps` have theirs.
    pub fn complete(
        &self,
        goal: &Goal,
        claim: &Claim,
        temps: &[(Name, Term)],
        changing: &FxHashSet<Name>,
        frame: Vec<Term>,
    ) -> Proved<Invariant> {
        let (mut facts, conjuncts) = claim.assertion.facts_and_conjuncts();
        let (mut values, mut binders, mut locals) = (vec![], claim.binders.clone(), vec![]);
        for (temp, value) in temps {
            let ty = goal.machine()?.temp_type(temp)?;
            let scalar = ty.scalar().ok_or(Misuse("a temporary is no scalar"))?;
            let value = if changing.contains(temp) {
                let name = if is_made_up(temp) { "v" } else { source_name(temp) };
                let var = own_binder(temp, &mut facts, &mut binders);
                values.push(var.unwrap_or_else(|| Var::fresh(name, Sort::of_type(ty))));
                values[values.len() - 1].term()
            } else {
                value.clone()
            };
            locals.push((temp.clone(), scalar, value));
        }
        let value_of = |temp: &Name| {
            locals.iter().find(|(name, ..)| name == temp).map(|(.., value)| value.clone())
        };
        let mut outer = self.clone();
        outer.bindings.retain(|(var, _)| !claim.binders.contains(var));
        let interpreted = |terms: Vec<Term>| -> Proved<Vec<Term>> {
            terms.iter().map(|term| outer.interpret(term, goal, &value_of)).collect()
        };
        let (facts, conjuncts) = (interpreted(facts)?, [interpreted(conjuncts)?, frame].concat());
        Ok(Invariant { values, binders, locals, facts, conjuncts })
    }
}

/// Takes out a fact `[[temp]] == binder` and its binder, which can stand for the value itself.
fn own_binder(temp: &Name, facts: &mut Vec<Term>, binders: &mut Vec<Var>) -> Option<Var> {
    let named = |fact: &Term| match fact.as_app()? {
        (Op::Eq, [value, binder] | [binder, value]) if matches!(value.op(), Some(Op::Temp(name, _)) if name == temp) => {
            binders.iter().position(|candidate| binder.as_var() == Some(candidate))
        }
        _ => None,
    };
    let (fact, binder) =
        facts.iter().enumerate().find_map(|(at, fact)| Some((at, named(fact)?)))?;
    facts.remove(fact);
    Some(binders.remove(binder))
}

impl<'a> Executor<'_, 'a> {
    pub(super) fn enter_loop(
        &mut self,
        path: &Path<'a>,
        invariant: Option<AnnotationId>,
        points: Range<Point>,
        repeats: bool,
    ) -> Executed<Vec<Path<'a>>> {
        let (mut path, span) = (path.clone(), self.activation.control.items[points.end].span);
        let changing =
            if repeats { assigned(&self.activation.control, points) } else { FxHashSet::default() };
        let claim = match invariant {
            Some(id) => self.claim(id).map_err(path.fault(Task::Statement))?.clone(),
            None if repeats => {
                let claim =
                    self.infer(&path.goal, &changing, span).map_err(path.fault(Task::Statement))?;
                let found = (span, super::infer::spelling(&claim, &self.activation));
                if !self.findings.inferred_invariants.iter().any(|(known, _)| *known == span) {
                    self.findings.inferred_invariants.push(found.clone());
                }
                path.notes.inferred = Some(found);
                self.findings.trace.infer(span, &claim);
                claim
            }
            None => {
                Claim { binders: vec![], assertion: Term::constant(Op::Emp), hints: vec![], span }
            }
        };
        if invariant.is_some() {
            path.notes.invariant = Some(claim.clone().into());
        }
        let entered = self.hinted(&claim, &path, |prover| {
            let mut inside = vec![];
            let at_entry = path.notes.evaluate(&claim.assertion, &path.goal)?;
            for (case, plan) in prover.find(path.goal.clone(), &claim.binders, &at_entry)? {
                let mut temps = case.machine()?.store().to_vec();
                temps.retain(|(temp, _)| {
                    !self.survey.is_dead(temp, case.machine().map_or(0, |machine| machine.point()))
                });
                let frame = unused(case.held(), &plan.footprint);
                let invariant =
                    Arc::new(path.notes.complete(&case, &claim, &temps, &changing, frame)?);
                let [entry, start] = case.enter_loop(invariant.clone())?;
                prover.entail(entry)?;
                inside.extend(self.resume(&path, start, &invariant)?);
            }
            Ok(inside)
        });
        entered.map_err(path.fault(Task::InvariantOnEntry))
    }

    /// The path from a goal that has just been given `invariant` for its state.
    pub(super) fn resume(
        &self,
        path: &Path<'a>,
        goal: Goal<'a>,
        invariant: &Invariant,
    ) -> Proved<Option<Path<'a>>> {
        let mut next = path.clone();
        next.notes.bind(&[&invariant.values[..], &invariant.binders].concat(), &goal);
        Ok(self.begin(goal)?.map(|goal| Path { goal, ..next }))
    }

    pub(super) fn repeat(&self, path: &Path<'a>) -> Executed<Vec<Path<'a>>> {
        let closed =
            path.goal.repeat().map_err(Into::into).and_then(|goal| self.prover.entail(goal));
        closed.map(|()| vec![]).map_err(|report| {
            let mut fault = path.fault(Task::InvariantAgain)(report);
            // The latest invariant on the way may be that of an inner loop.
            fault.invariant = self.invariant_ending(&path.goal).cloned();
            fault
        })
    }

    /// The user's invariant of the loop at whose end the goal stands.
    fn invariant_ending(&self, goal: &Goal) -> Option<&'a Claim> {
        let point = goal.machine().ok()?.point();
        self.activation.control.items.iter().find_map(|item| match item.kind {
            ItemKind::Loop { invariant, end, .. } if end == point => self.claim(invariant?).ok(),
            _ => None,
        })
    }
}
