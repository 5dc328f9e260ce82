//! What a run passed through: always which points, and on request the states as well.

use super::{Executed, Executor, Path};
use crate::logic::{Claim, Op, Term, Var};
use crate::prover::failure::Turn;
use crate::prover::kernel::{Effect, Goal, ItemKind, Machine, Point};
use crate::prover::warnings::unreachable_code;
use crate::source::{Diagnostic, Name, Span};

#[derive(Default)]
pub struct Trace {
    pub keeps_states: bool,
    /// In the order of their execution. The last one may have failed.
    pub moves: Vec<Move>,
    /// The head of each loop that has no invariant, with the one that was inferred.
    pub inferred: Vec<(Span, Claim)>,
    /// Filled in only by a run that succeeds.
    pub unreachable_code: Vec<Diagnostic>,
    reached: Vec<bool>,
}

/// One path takes one of the steps that a C statement is lowered to.
pub struct Move {
    pub action: Action,
    pub before: State,
    /// None if the path ends, and several if it splits.
    pub after: Vec<State>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// The function starts.
    Enter,
    Set,
    Load,
    Store,
    Call(Name),
    Return,
    Branch,
    Switch,
    Loop,
    Repeat,
    Jump,
    Annotation,
    /// It only marks a place.
    Pass,
}

pub struct State {
    /// What is run next.
    pub at: Span,
    /// The initialised temporaries.
    pub temps: Vec<(Name, Term)>,
    /// The addresses of the variables in memory.
    pub stack: Vec<(Name, Term)>,
    pub held: Vec<Term>,
    /// What was assumed on the way here, the earliest first. All else that is known follows.
    pub facts: Vec<Term>,
    /// The values of the annotations' binders.
    pub bindings: Vec<(Var, Term)>,
    /// The tests that lead here, and whether each held.
    pub turns: Vec<(Span, bool)>,
}

impl State {
    fn of(path: &Path) -> Option<State> {
        let (goal, machine) = (&path.goal, path.goal.machine().ok()?);
        let nothing = Goal::lemma(goal.facts().clone(), Term::constant(Op::True));
        Some(State {
            at: machine.item().span,
            temps: machine.store().to_vec(),
            stack: machine.activation.stack.clone(),
            held: goal.held().to_vec(),
            facts: goal.assumed_since(&nothing),
            bindings: path.notes.bindings.clone(),
            turns: Turn::list(&path.notes.turns),
        })
    }
}

fn action(machine: &Machine) -> Action {
    match (&machine.item().kind, machine.effect().map(|(effect, _)| effect)) {
        (_, Ok(Effect::Set(..))) => Action::Set,
        (_, Ok(Effect::Load(..))) => Action::Load,
        (_, Ok(Effect::Store(..))) => Action::Store,
        (_, Ok(Effect::Call { callee, .. })) => Action::Call(callee.clone()),
        (_, Ok(Effect::Return(_))) | (ItemKind::BodyEnd, _) => Action::Return,
        (ItemKind::If { .. }, _) => Action::Branch,
        (ItemKind::Switch { .. }, _) => Action::Switch,
        (ItemKind::Loop { .. }, _) => Action::Loop,
        (ItemKind::LoopEnd, _) => Action::Repeat,
        (ItemKind::Break | ItemKind::Continue, _) => Action::Jump,
        (ItemKind::Annotation(_), _) => Action::Annotation,
        _ => Action::Pass,
    }
}

impl Trace {
    pub(super) fn infer(&mut self, head: Span, claim: &Claim) {
        if self.keeps_states {
            self.inferred.retain(|(known, _)| *known != head);
            self.inferred.push((head, claim.clone()));
        }
    }
}

impl<'a> Executor<'_, 'a> {
    /// `run`, with a trace that starts afresh.
    pub(super) fn run_traced(&mut self, paths: Vec<Path<'a>>) -> Executed<()> {
        let trace = &mut self.findings.trace;
        let reached = vec![false; self.activation.control.items.len()];
        *trace = Trace { keeps_states: trace.keeps_states, reached, ..Trace::default() };
        if trace.keeps_states
            && let Some(first) = paths.first().and_then(State::of)
        {
            let before = State { at: self.activation.contract.span, ..first };
            let after = paths.iter().filter_map(State::of).collect();
            trace.moves.push(Move { action: Action::Enter, before, after });
        }
        self.run(paths)?;
        let trace = &mut self.findings.trace;
        trace.unreachable_code = unreachable_code(&self.activation.control, &trace.reached);
        Ok(())
    }

    pub(super) fn step_traced(&mut self, point: Point, path: Path<'a>) -> Executed<Vec<Path<'a>>> {
        self.findings.trace.reached[point] = true;
        let start = || Some((action(path.goal.machine().ok()?), State::of(&path)?));
        let start = self.findings.trace.keeps_states.then(start).flatten();
        let onward = self.step(point, path);
        if let Some((action, before)) = start {
            let after = onward.iter().flatten().filter_map(State::of).collect();
            self.findings.trace.moves.push(Move { action, before, after });
        }
        onward
    }
}
