//! Forward symbolic execution. Paths advance together in program order, so that those which
//! meet can be merged.

mod access;
mod annotation;
mod infer;
mod loops;
mod merge;
mod postpone;
mod statement;
mod survey;
pub mod trace;
mod validity;

use std::collections::BTreeMap;
use std::rc::Rc;

use super::entail::{Prover, Stuck, Style};
use super::failure::{Failure, Fault, Problem, Promise, Proved, Task, Turn};
use super::kernel::{Activation, Effect, Fork, Goal, ItemKind, Point};
use crate::logic::{Claim, Term, Var};
use crate::source::Span;
use survey::Survey;

/// The paths that may wait at one point before the prover gives up.
const MAX_PATHS: usize = 512;
/// Dead temporaries are dropped in batches, since each batch costs a step.
const DEAD_TEMPS: usize = 6;

/// Where some paths parted. Variables newer than `watermark` belong to one path alone.
struct Parting<'a> {
    fork: Fork<'a>,
    watermark: Var,
    notes: Notes,
}

/// What a parting waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Meeting {
    /// A later statement of this block.
    Block(usize),
    /// The user's step at this point.
    Join(Point),
}

/// What a path knows beside its goal.
#[derive(Clone, Default)]
struct Notes {
    /// The values of the annotations' binders that are in scope.
    bindings: Vec<(Var, Term)>,
    /// The contract that the next call uses, and the values given for its ghosts.
    using: Option<(usize, Vec<(Var, Term)>)>,
    turns: Option<Rc<Turn>>,
    /// The latest loop whose invariant was inferred, with that invariant.
    inferred: Option<(Span, String)>,
    /// The latest invariant that the user wrote.
    invariant: Option<Rc<Claim>>,
    statement: Option<Span>,
    /// Once precision is lost, there is no reason to keep later paths apart.
    is_merged: bool,
}

#[derive(Clone)]
struct Path<'a> {
    goal: Goal<'a>,
    notes: Notes,
    partings: Vec<(Meeting, Rc<Parting<'a>>)>,
}

impl<'a> Path<'a> {
    fn at(&self, goal: Goal<'a>) -> Path<'a> {
        Path { goal, notes: self.notes.clone(), partings: self.partings.clone() }
    }

    fn each(&self, goals: impl IntoIterator<Item = Goal<'a>>) -> Vec<Path<'a>> {
        goals.into_iter().map(|goal| self.at(goal)).collect()
    }

    /// Blames a failure on the item at which the path stands.
    fn fault(&self, task: Task) -> impl Fn(Failure) -> Box<Fault> {
        move |report| {
            let machine = self.goal.machine().ok();
            Box::new(Fault {
                span: report
                    .span
                    .or(machine.map(|machine| machine.item().span))
                    .unwrap_or_default(),
                report,
                task: task.clone(),
                turns: Turn::list(&self.notes.turns),
                variables: machine.map_or(vec![], |machine| machine.visible()),
                inferred: self.notes.inferred.clone(),
                result: machine.and_then(|machine| match machine.effect().ok()?.0 {
                    Effect::Return(value) => value,
                    _ => None,
                }),
                invariant: self.notes.invariant.as_deref().cloned(),
                contract: machine.map(|machine| machine.activation.contract).map(|it| Promise {
                    parameters: it.parameters.clone(),
                    requires: it.requires.clone(),
                    ensures: it.ensures.clone(),
                }),
            })
        }
    }

    fn parting(&self, meeting: Meeting) -> Option<&Rc<Parting<'a>>> {
        self.partings.iter().rfind(|(waits, _)| *waits == meeting).map(|(_, parting)| parting)
    }

    fn part(mut self, meeting: Meeting) -> Path<'a> {
        let (fork, goal) = Fork::new(self.goal);
        let watermark = Var::fresh("", crate::logic::Sort::Int);
        let parting = Parting { fork, watermark, notes: self.notes.clone() };
        if let Some(earlier) = self.partings.iter().position(|(waits, _)| *waits == meeting) {
            self.partings.truncate(earlier);
        }
        self.partings.push((meeting, Rc::new(parting)));
        Path { goal, ..self }
    }
}

type Executed<T> = Result<T, Box<Fault>>;

/// What is kept of paths that are merged. Each costs more than the one before, and proves more.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Merging {
    /// Bounds on the integers in which they differ.
    Roughly,
    /// Also the facts of each path, as a disjunction.
    Exactly,
    Never,
}

/// What a run of one function found out, whether or not it succeeded.
#[derive(Default)]
pub struct Findings {
    pub inferred_invariants: Vec<(Span, String)>,
    pub has_merged: bool,
    pub trace: trace::Trace,
}

pub struct Executor<'p, 'a> {
    prover: Prover<'p>,
    activation: Rc<Activation<'a>>,
    survey: Survey,
    merging: Merging,
    findings: &'p mut Findings,
    /// For a skeleton: how many steps have failed.
    second_tries: Option<usize>,
}

/// Closes the goal that stands at the start of a body.
pub fn execute<'a>(
    prover: Prover,
    start: Goal<'a>,
    merging: Merging,
    findings: &mut Findings,
) -> Executed<()> {
    let first = Path { goal: start.clone(), notes: Notes::default(), partings: vec![] };
    let blame = first.fault(Task::Statement);
    let activation = start.machine().map_err(|misuse| blame(misuse.into()))?.activation.clone();
    let survey = Survey::new(&activation.control);
    let second_tries = prover.postponing.take().map(|_| 0);
    let mut executor = Executor { prover, activation, survey, merging, findings, second_tries };
    let paths = first.each(executor.begin(start).map_err(&blame)?);
    executor.run_traced(paths)
}

impl<'a> Executor<'_, 'a> {
    /// Settles a goal whose temporaries all have new values.
    fn begin(&self, goal: Goal<'a>) -> Proved<Option<Goal<'a>>> {
        let Some(goal) = self.prover.settle(goal)? else { return Ok(None) };
        let temps: Vec<_> = goal.machine()?.store().iter().map(|(temp, _)| temp.clone()).collect();
        temps.iter().try_fold(goal, |goal, temp| statement::learn_range(goal, temp)).map(Some)
    }

    fn run(&mut self, mut arrivals: Vec<Path<'a>>) -> Executed<()> {
        let mut waiting: BTreeMap<Point, Vec<Path>> = BTreeMap::new();
        loop {
            for path in arrivals.drain(..) {
                let point = path
                    .goal
                    .machine()
                    .map_err(|misuse| path.fault(Task::Statement)(misuse.into()))?
                    .point();
                waiting.entry(point).or_default().push(path);
            }
            let Some((point, paths)) = waiting.pop_last() else { return Ok(()) };
            let paths = self.or_postponing(point, paths, |this, paths| this.meet(point, paths))?;
            if let Some(surplus) = paths.get(MAX_PATHS) {
                let report = super::failure::Report::new(Problem::GaveUp, &surplus.goal);
                return Err(surplus.fault(Task::Statement)(report));
            }
            for path in paths {
                let step =
                    |this: &mut Self, mut one: Vec<_>| this.step_traced(point, one.remove(0));
                arrivals.extend(self.or_postponing(point, vec![path], step)?);
            }
        }
    }

    fn step(&mut self, point: Point, mut path: Path<'a>) -> Executed<Vec<Path<'a>>> {
        let activation = self.activation.clone();
        let item = &activation.control.items[point];
        if self.merging != Merging::Never && self.survey.is_boundary[point] {
            path = path.part(Meeting::Block(item.block));
        }
        let dead = self.dead_temps(&path.goal, point);
        if dead.len() >= DEAD_TEMPS {
            path.goal = path.goal.forget(dead);
        }
        let is_silent =
            matches!(item.kind, ItemKind::Fork(_) | ItemKind::Join(_) | ItemKind::Annotation(_));
        if !is_silent && path.notes.statement.replace(item.span) != Some(item.span) {
            path.goal = path.goal.note(Some(item.span));
        }
        let plain = |goals: Proved<Vec<Goal<'a>>>| {
            Ok(path.each(goals.map_err(path.fault(Task::Statement))?))
        };
        match &item.kind {
            ItemKind::Simple(_) => self.simple(&path),
            ItemKind::If { .. } => self.branch(&path),
            ItemKind::Switch { cases, .. } => plain(self.switch(path.goal.clone(), cases)),
            ItemKind::Loop { invariant, end, repeats, .. } => {
                self.enter_loop(&path, *invariant, *end..point, *repeats)
            }
            ItemKind::LoopEnd => self.repeat(&path),
            ItemKind::Break | ItemKind::Continue => {
                plain(path.goal.jump().map(|goal| vec![goal]).map_err(Failure::from))
            }
            ItemKind::Annotation(id) => self.annotation(&path, *id),
            ItemKind::Fork(join) => self.pass(&path.clone().part(Meeting::Join(*join))),
            ItemKind::Join(_) => self.pass(&path),
            ItemKind::BodyEnd => self.fall_off(&path),
        }
    }

    fn pass(&self, path: &Path<'a>) -> Executed<Vec<Path<'a>>> {
        let next = path.goal.pass_annotation();
        Ok(path.each([next.map_err(|misuse| path.fault(Task::Statement)(misuse.into()))?]))
    }

    fn dead_temps(&self, goal: &Goal, point: Point) -> Vec<crate::source::Name> {
        let store = goal.machine().map_or(&[][..], |machine| machine.store());
        store
            .iter()
            .map(|(temp, _)| temp)
            .filter(|temp| self.survey.is_dead(temp, point))
            .cloned()
            .collect()
    }

    /// Shows that the goal cannot arise, or else fails with `problem`.
    fn rule_out(
        &self,
        goal: Goal<'a>,
        problem: Problem,
        span: Option<Span>,
    ) -> Proved<Vec<Goal<'a>>> {
        let attempt = |_: &Goal| Err::<(), _>(Stuck { span, ..Stuck::new(problem.clone()) });
        self.prover.persist(goal, Style::Plain, &attempt).map(|_| vec![])
    }
}
