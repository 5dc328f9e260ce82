//! Execution for a skeleton: a step that fails is taken again with leave to postpone goals.

use super::{Executed, Executor, Path};
use crate::clight::StmtKind;
use crate::prover::failure::Task;
use crate::prover::kernel::{ItemKind, Occasion, Point};

/// What each second try starts with, so that one hopeless search does not doom the rest.
const FRESH_FUEL: u64 = 60_000;
/// Past this many failed steps, a path is left open where it fails.
const MOST_SECOND_TRIES: usize = 32;

impl<'a> Executor<'_, 'a> {
    /// `work`, which takes `paths` on from `point`.
    pub(super) fn or_postponing(
        &mut self,
        point: Point,
        paths: Vec<Path<'a>>,
        work: impl Fn(&mut Self, Vec<Path<'a>>) -> Executed<Vec<Path<'a>>>,
    ) -> Executed<Vec<Path<'a>>> {
        let Some(tries) = self.second_tries else { return work(self, paths) };
        let span = match work(self, paths.clone()) {
            Ok(next) => return Ok(next),
            Err(fault) => fault.span,
        };
        if tries < MOST_SECOND_TRIES {
            self.second_tries = Some(tries + 1);
            self.prover.fuel.set(self.prover.fuel.get().max(FRESH_FUEL));
            self.prover.postponing.set(Some(Occasion { purpose: self.purpose(point), span }));
            let next = work(self, paths.clone());
            self.prover.postponing.set(None);
            self.prover.fuel.set(self.prover.fuel.get().max(FRESH_FUEL));
            if next.is_ok() {
                return next;
            }
        }
        for path in paths {
            let left = path.goal.note(Some(span)).postpone(Occasion { purpose: "rest", span });
            left.map_err(|misuse| path.fault(Task::Statement)(misuse.into()))?;
        }
        Ok(vec![])
    }

    fn purpose(&self, point: Point) -> &'static str {
        match self.activation.control.items[point].kind {
            ItemKind::Simple(StmtKind::Return(_)) | ItemKind::BodyEnd => "ensures",
            ItemKind::Simple(StmtKind::Call { .. }) => "requires",
            ItemKind::Loop { .. } => "enters",
            ItemKind::LoopEnd => "repeats",
            ItemKind::Annotation(_) | ItemKind::Join(_) => "step",
            _ => "holds",
        }
    }
}
