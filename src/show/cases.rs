//! What holds at one place, path by path, for a reader who has not read the steps before it.

use super::assertion::{Assertion, Bound, fill};
use super::outline::{Place, Statement};
use super::routine::{Routine, Subject};
use crate::prover::State;
use crate::source::Span;

const SHOWN_CASES: usize = 8;
const WIDTH: usize = 72;

pub struct Case<'r> {
    /// The tests that tell this path from the others.
    pub path: String,
    pub assertion: Assertion<'r>,
    pub text: String,
}

pub struct Cases<'r> {
    pub shown: Vec<Case<'r>>,
    pub omitted: usize,
}

impl<'r> Routine<'r> {
    pub fn cases(&'r self, place: Option<&Place>) -> Cases<'r> {
        let mut cases = Cases { shown: vec![], omitted: 0 };
        let Some(place) = place else { return cases };
        let mut states = self.states(&place.moment);
        // The path that failed comes first.
        let failed = self.failure().and(self.trace.moves.last()).map(|last| &last.before);
        states.sort_by_key(|state| failed.is_none_or(|failed| failed.facts != state.facts));
        for state in &states {
            if cases.shown.len() == SHOWN_CASES {
                cases.omitted += 1;
                continue;
            }
            let assertion = self.assertion(state, &place.scope, &Bound::default(), &[]);
            let text = fill(&assertion.pieces(), WIDTH).join("\n  ");
            if cases.shown.iter().all(|case| case.text != text) {
                cases.shown.push(Case { path: self.path(state, &states), assertion, text });
            }
        }
        cases
    }

    fn path(&self, state: &State, all: &[&State]) -> String {
        let tells = |turn: &&(Span, bool)| all.iter().any(|other| !other.turns.contains(turn));
        let turns = state.turns.iter().filter(tells).map(|(test, holds)| {
            format!("{holds} at line {}", self.subject.sources.line_and_column(*test).0)
        });
        turns.collect::<Vec<_>>().join(", ")
    }

    /// The statement at `offset`, or else the next on its line, or else the one before.
    fn statement_near(&self, offset: u32) -> Option<&Statement> {
        let statements = &self.outline.statements;
        let (earlier, later) =
            statements.split_at(statements.partition_point(|it| it.span.end <= offset));
        let is_on_line = |next: &&Statement| {
            !self
                .subject
                .sources
                .text(Span { start: offset, end: next.span.start, ..next.span })
                .contains('\n')
        };
        later.first().filter(is_on_line).or(earlier.last())
    }
}

/// What holds around the statement at `offset`, in Markdown, and that statement.
pub fn hover(subject: Subject, offset: u32) -> Option<(String, Span)> {
    let routines = subject.routines(|extent| (extent.start..=extent.end).contains(&offset));
    let routine = routines.first()?;
    let statement = routine.statement_near(offset)?;
    let mut parts = vec![];
    for (title, place) in statement.titled_places() {
        let Cases { shown, omitted } = routine.cases(place);
        for Case { path, text, .. } in shown {
            let path = if path.is_empty() { path } else { format!(" ({path})") };
            parts.push(format!("**{title}**{path}\n```wand\n{text}\n```"));
        }
        parts.extend((omitted > 0).then(|| format!("and {omitted} more cases")));
    }
    if parts.is_empty() {
        parts.push(routine.why_unreached().into());
    }
    Some((parts.join("\n\n"), statement.span))
}
