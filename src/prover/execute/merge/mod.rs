//! Paths that meet: at the user's step after an `if`, or wherever going on apart would cost too
//! much and their heaps have one shape.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::loops::unused;
use super::survey::assigned;
use super::{Executed, Executor, Meeting, Merging, Parting, Path};
use crate::logic::{Claim, Op, Term};
use crate::prover::entail::{Prover, is_newer};
use crate::prover::failure::{Problem, Proved, Report, Task};
use crate::prover::kernel::{Goal, Invariant, ItemKind, Misuse, Point};
use crate::source::Name;

mod common;
mod differences;

use common::{Shared, shared_heap};

/// The live temporaries that every path has, and those of them whose values do not agree.
type Temporaries = (Vec<(Name, Term)>, FxHashSet<Name>);

impl<'a> Executor<'_, 'a> {
    /// The paths that go on from `point`.
    pub(super) fn meet(&mut self, point: Point, paths: Vec<Path<'a>>) -> Executed<Vec<Path<'a>>> {
        let item = &self.activation.control.items[point];
        let (meeting, step) = match item.kind {
            ItemKind::Join(step) => (Meeting::Join(point), Some(step)),
            _ if paths.len() > 1 && self.should_merge(point, &paths[0]) => {
                (Meeting::Block(item.block), None)
            }
            _ => return Ok(paths),
        };
        let (mut groups, mut onward): (Vec<(Rc<Parting>, Vec<Path>)>, _) = (vec![], vec![]);
        for path in paths {
            let Some(parting) = path.parting(meeting).cloned() else {
                onward.push(path);
                continue;
            };
            match groups.iter_mut().find(|(known, _)| Rc::ptr_eq(known, &parting)) {
                Some((_, group)) => group.push(path),
                None => groups.push((parting, vec![path])),
            }
        }
        for (parting, group) in groups {
            if let Some(step) = step {
                let claim = self.claim(step).map_err(group[0].fault(Task::Step))?;
                onward.extend(self.join(&parting, &group, claim, point)?);
            } else if let Some(Ok(merged)) =
                (group.len() > 1).then(|| self.merge(&parting, &group, point))
            {
                self.findings.has_merged = true;
                onward.extend(merged.map(|mut path| {
                    path.notes.is_merged = true;
                    path
                }));
            } else {
                onward.extend(group);
            }
        }
        Ok(onward)
    }

    fn should_merge(&self, point: Point, path: &Path) -> bool {
        self.merging != Merging::Never
            && self.survey.is_boundary[point]
            && self.survey.is_worth_merging(point, path.notes.is_merged)
    }

    fn temporaries(&self, parting: &Parting, goals: &[&Goal], point: Point) -> Proved<Temporaries> {
        let machines =
            goals.iter().map(|goal| goal.machine()).collect::<Result<Vec<_>, Misuse>>()?;
        let (mut temps, mut changing) = (vec![], FxHashSet::default());
        for (temp, value) in
            machines[0].store().iter().filter(|(temp, _)| !self.survey.is_dead(temp, point))
        {
            let values: Option<Vec<&Term>> =
                machines.iter().map(|machine| machine.value_of(temp)).collect();
            let Some(values) = values else { continue };
            if is_newer(value, &parting.watermark) || values.iter().any(|other| *other != value) {
                changing.insert(temp.clone());
            }
            temps.push((temp.clone(), value.clone()));
        }
        Ok((temps, changing))
    }

    /// The path on from a join that every arrival has established.
    fn joined(
        &self,
        parting: &Parting<'a>,
        first: &Path<'a>,
        invariant: Invariant,
        point: Point,
    ) -> Proved<Option<Path<'a>>> {
        let invariant = Arc::new(invariant);
        let partings =
            first.partings.iter().take_while(|(_, other)| !std::ptr::eq(&**other, parting));
        let mut path = Path {
            goal: first.goal.clone(),
            notes: parting.notes.clone(),
            partings: partings.cloned().collect(),
        };
        path.notes.using.clone_from(&first.notes.using);
        self.resume(&path, parting.fork.join(point, &invariant)?, &invariant)
    }

    fn join(
        &self,
        parting: &Parting<'a>,
        group: &[Path<'a>],
        claim: &Claim,
        point: Point,
    ) -> Executed<Option<Path<'a>>> {
        let blame = |path: &Path<'a>, mut report: Box<Report>| {
            report.span = Some(claim.span);
            path.fault(Task::Step)(report)
        };
        let mut arrivals: Vec<(Path, Vec<Term>)> = vec![];
        for path in group {
            let cases = self.hinted(claim, path, |prover| {
                let assertion = path.notes.evaluate(&claim.assertion, &path.goal)?;
                prover.find(path.goal.note(Some(claim.span)), &claim.binders, &assertion)
            });
            for (case, plan) in cases.map_err(|report| blame(path, report))? {
                let rest = unused(case.held(), &plan.footprint);
                arrivals.push((path.at(case), rest));
            }
        }
        let Some((first, _)) = arrivals.first() else { return Ok(None) };
        let completed = || -> Proved<Invariant> {
            let rests: Vec<(&Goal, Vec<Term>)> =
                arrivals.iter().map(|(path, rest)| (&path.goal, rest.clone())).collect();
            let Shared { binders, conjuncts, .. } = shared_heap(self.prover, parting, &rests).ok_or_else(|| {
                let text = "the branches leave different memory behind that this step does not mention";
                Report::new(Problem::Other(text.into()), &first.goal)
            })?;
            let goals: Vec<&Goal> = rests.iter().map(|(goal, _)| *goal).collect();
            let (temps, mut changing) = self.temporaries(parting, &goals, point)?;
            changing.extend(assigned(
                &self.activation.control,
                point..parting.fork.goal().machine()?.point(),
            ));
            let mut invariant =
                parting.notes.complete(&first.goal, claim, &temps, &changing, conjuncts)?;
            invariant.binders.extend(binders);
            Ok(invariant)
        };
        let invariant = completed().map_err(|report| blame(first, report))?;
        for (path, _) in &arrivals {
            let arrive = |prover: Prover| prover.entail(path.goal.arrive(&invariant)?);
            self.hinted(claim, path, arrive).map_err(|report| blame(path, report))?;
        }
        self.joined(parting, first, invariant, point).map_err(|report| blame(first, report))
    }

    fn merge(
        &self,
        parting: &Parting<'a>,
        group: &[Path<'a>],
        point: Point,
    ) -> Proved<Option<Path<'a>>> {
        let goals: Vec<&Goal> = group.iter().map(|path| &path.goal).collect();
        let heaps: Vec<(&Goal, Vec<Term>)> =
            goals.iter().map(|goal| (*goal, goal.held().to_vec())).collect();
        let shared = shared_heap(self.prover, parting, &heaps).ok_or(Misuse("the heaps differ"))?;
        let (temps, changing) = self.temporaries(parting, &goals, point)?;
        let nothing = Claim {
            binders: vec![],
            assertion: Term::constant(Op::Emp),
            hints: vec![],
            span: Default::default(),
        };
        let mut invariant = parting.notes.complete(
            goals[0],
            &nothing,
            &temps,
            &changing,
            shared.conjuncts.clone(),
        )?;
        differences::describe(self.prover, self.merging, parting, &goals, shared, &mut invariant)?;
        for goal in goals {
            self.prover.entail(goal.arrive(&invariant)?)?;
        }
        self.joined(parting, &group[0], invariant, point)
    }
}
