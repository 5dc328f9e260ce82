//! Assignments, calls, returns and branches.

use std::rc::Rc;

use super::survey::is_made_up;
use super::{Executed, Executor, Path};
use crate::clight::{IntType, StmtKind, Type, source_name};
use crate::logic::{Op, Term, Var};
use crate::prover::entail::Known;
use crate::prover::failure::{Failure, Problem, Proved, Task, Turn};
use crate::prover::kernel::{Callee, Effect, Goal, ItemKind, Misuse, Point, Undefined, Use, picks};
use crate::prover::pure::{Effort, Unproved};
use crate::source::Name;

/// A value with more nodes than this gets a name, or terms would double with each statement.
const LARGE_VALUE: u32 = 24;

/// Learns the range of an integer temporary, unless it is plain to see.
pub fn learn_range<'a>(goal: Goal<'a>, temp: &Name) -> Proved<Goal<'a>> {
    let machine = goal.machine()?;
    match (machine.temp_type(temp)?, machine.value_of(temp)) {
        (Type::Int(integer), Some(value))
            if value.as_int().is_none()
                && !goal.facts().contains(&Term::app(Op::InRange(*integer), [value.clone()])) =>
        {
            Ok(goal.typed(temp)?)
        }
        _ => Ok(goal),
    }
}

impl<'a> Executor<'_, 'a> {
    /// Gives the new value of a temporary its simplest form.
    pub(super) fn tidy(&self, mut goal: Goal<'a>, temp: &Name) -> Proved<Goal<'a>> {
        let value =
            goal.machine()?.value_of(temp).ok_or(Misuse("a temporary was not set"))?.clone();
        if value.as_var().is_some() {
            return Ok(goal);
        }
        let simple = Known::new(self.prover, &goal).unwrapped(&value);
        if simple != value {
            goal = self
                .prover
                .have(goal, &Term::equal(value, simple.clone()))?
                .rename(temp, simple.clone())?;
        }
        if simple.size() > LARGE_VALUE {
            let name = if is_made_up(temp) { "v" } else { source_name(temp) };
            let (short, named) = goal.abbreviate(name.into(), &simple)?;
            goal = named.rename(temp, short)?;
        }
        learn_range(goal, temp)
    }

    /// The effect of the next statement, or the goals that are left if it reads an unset variable.
    pub(super) fn effect(
        &self,
        goal: &Goal<'a>,
    ) -> Proved<Option<(Effect<'a>, Vec<crate::prover::kernel::Check>)>> {
        match goal.machine()?.effect() {
            Ok(effect) => Ok(Some(effect)),
            Err(Undefined::Misuse(misuse)) => Err(misuse.into()),
            Err(Undefined::Uninitialised(temp, span)) => self
                .rule_out(goal.clone(), Problem::UninitialisedVariable(temp), Some(span))
                .map(|_| None),
        }
    }

    pub(super) fn simple(&self, path: &Path<'a>) -> Executed<Vec<Path<'a>>> {
        let (goal, blame) = (path.goal.clone(), path.fault(Task::Statement));
        let Some((effect, checks)) = self.effect(&goal).map_err(&blame)? else { return Ok(vec![]) };
        let goals = match effect {
            Effect::Set(temp, _) => self.checked(goal, &checks).and_then(|cases| {
                cases.into_iter().map(|case| self.tidy(case.set()?, temp)).collect()
            }),
            Effect::Load(temp, scalar, address) => self.load(goal, &checks, temp, scalar, &address),
            Effect::Store(scalar, address, _) => self.store(goal, &checks, scalar, &address),
            Effect::Call { callee, arguments, .. } => {
                return self.call(path, &checks, callee, &arguments);
            }
            Effect::Return(_) => {
                for case in self.checked(goal, &checks).map_err(&blame)? {
                    self.leave(&case).map_err(path.fault(Task::Postcondition))?;
                }
                Ok(vec![])
            }
            _ => return self.failed_assertion(path),
        };
        Ok(path.each(goals.map_err(&blame)?))
    }

    fn failed_assertion(&self, path: &Path<'a>) -> Executed<Vec<Path<'a>>> {
        let blame = path.fault(Task::Assertion);
        let item = path.goal.machine().map_err(|misuse| blame(misuse.into()))?.item();
        if !matches!(item.kind, ItemKind::Simple(StmtKind::AssertionFailure)) {
            return Err(blame(Misuse("a statement has no rule").into()));
        }
        let denied = path.notes.turns.as_ref().map(|turn| turn.fact.clone());
        let asserted =
            denied.as_ref().map_or(Term::constant(Op::False), crate::prover::kernel::opposite);
        let unproved = Unproved::new(asserted);
        let ruled_out = self.rule_out(path.goal.clone(), Problem::Fact(unproved.clone()), None);
        let with_values = |mut report: Failure| {
            let again = path.goal.facts().prove(&unproved.goal, Effort::Full, &[]);
            report.problem = again.err().map_or(report.problem.clone(), Problem::Fact);
            let mut fault = blame(report);
            // The last test is the assertion itself, whose denial was only supposed.
            fault.turns.pop();
            fault.report.facts.retain(|fact| Some(fact) != denied.as_ref());
            fault
        };
        Ok(path.each(ruled_out.map_err(with_values)?))
    }

    fn leave(&self, goal: &Goal<'a>) -> Proved<()> {
        self.prover.entail(goal.leave()?)
    }

    pub(super) fn fall_off(&self, path: &Path<'a>) -> Executed<Vec<Path<'a>>> {
        if self.activation.contract.result.is_none() {
            return self
                .leave(&path.goal)
                .map(|()| vec![])
                .map_err(path.fault(Task::Postcondition));
        }
        let problem =
            Problem::Other("control may reach the end of the function without a `return`".into());
        Ok(path.each(
            self.rule_out(path.goal.clone(), problem, None).map_err(path.fault(Task::Statement))?,
        ))
    }

    fn call(
        &self,
        path: &Path<'a>,
        checks: &[crate::prover::kernel::Check],
        name: &Name,
        arguments: &[Term],
    ) -> Executed<Vec<Path<'a>>> {
        let (contracts, mut path) = (self.activation.contracts, path.clone());
        let own = contracts.own(name).map(|callee| contracts.get(callee).function);
        let chosen = path
            .notes
            .using
            .take_if(|(contract, _)| Some(contracts.module.contracts[*contract].function) == own);
        let (callee, given) = match chosen {
            Some((contract, given)) => (Some(Callee::Contract(contract)), given),
            None => (contracts.own(name), vec![]),
        };
        let blame = path.fault(Task::Precondition(name.clone()));
        let callee = callee.ok_or_else(|| blame(Misuse("a function has no contract").into()))?;
        let contract = contracts.get(callee);
        let mut sought = vec![];
        let mut ghost = |var: &Var| match given.iter().find(|(ghost, _)| ghost == var) {
            Some((_, value)) => value.clone(),
            None => {
                sought.push(Var::fresh(var.name.clone(), var.sort.clone()));
                sought[sought.len() - 1].term()
            }
        };
        let ghosts: Vec<Term> = contract.ghosts.iter().map(&mut ghost).collect();
        let requires =
            contract.at(&contract.requires, &ghosts, arguments, self.activation.globals.as_ref());
        let mut goals = vec![];
        for case in self.checked(path.goal.clone(), checks).map_err(path.fault(Task::Statement))? {
            let called = || -> Proved<Vec<Goal>> {
                let mut afterwards = vec![];
                for (case, plan) in self.prover.find(case, &sought, &requires)? {
                    let ghosts = ghosts
                        .iter()
                        .map(|ghost| ghost.substitute(&sought, &plan.witnesses))
                        .collect();
                    let case = self.revalidated(case, checks)?;
                    let [before, after] =
                        case.call(Use { callee, ghosts, footprint: plan.footprint.clone() })?;
                    self.prover.replay(before, &plan)?;
                    afterwards.extend(self.prover.settle(after)?);
                }
                Ok(afterwards)
            };
            goals.extend(called().map_err(&blame)?);
        }
        Ok(path.each(goals))
    }

    pub(super) fn branch(&self, path: &Path<'a>) -> Executed<Vec<Path<'a>>> {
        let branches = || -> Proved<Vec<Path>> {
            let Some((Effect::Branch(condition), checks)) = self.effect(&path.goal)? else {
                return Ok(vec![]);
            };
            let (span, mut paths) = (path.goal.machine()?.item().span, vec![]);
            for case in self.checked(path.goal.clone(), &checks)? {
                let facts = [condition.clone(), crate::prover::kernel::opposite(&condition)];
                for ((side, fact), holds) in
                    case.branch()?.into_iter().zip(facts).zip([true, false])
                {
                    let Some(side) = self.prover.settle(side)? else { continue };
                    let mut next = path.at(side);
                    next.notes.turns = Some(Rc::new(Turn {
                        span,
                        holds,
                        fact,
                        earlier: path.notes.turns.clone(),
                    }));
                    paths.push(next);
                }
            }
            Ok(paths)
        };
        branches().map_err(path.fault(Task::Statement))
    }

    pub(super) fn switch(
        &self,
        goal: Goal<'a>,
        cases: &[(Option<u32>, Point)],
    ) -> Proved<Vec<Goal<'a>>> {
        let Some((Effect::Switch(value), checks)) = self.effect(&goal)? else { return Ok(vec![]) };
        let is_unsigned = matches!(goal.machine()?.item().kind, ItemKind::Switch { value, .. } if value.ty == Type::Int(IntType::U32));
        let enter = |goal: Goal<'a>, label: Option<u32>| -> Proved<Goal<'a>> {
            self.prover
                .have(goal, &picks(&value, label, cases))?
                .switch(label)
                .map_err(Failure::from)
        };
        let (mut entered, mut others) = (vec![], self.checked(goal, &checks)?);
        for label in cases.iter().filter_map(|(label, _)| *label) {
            let number =
                if is_unsigned { i64::from(label) } else { i64::from(label.cast_signed()) };
            let picked = Term::equal(value.clone(), Term::int(number));
            for undecided in std::mem::take(&mut others) {
                for (case, fact) in self.prover.decide(undecided, &picked)? {
                    if fact == picked {
                        entered.push(enter(case, Some(label))?)
                    } else {
                        others.push(case)
                    }
                }
            }
        }
        for other in others {
            entered.push(enter(other, None)?);
        }
        Ok(entered)
    }
}
