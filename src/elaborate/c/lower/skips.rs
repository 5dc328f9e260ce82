//! Removes the `Skip`s that clightgen leaves out when it prints, and no others.

use super::{parts, sequence, skip};
use crate::clight::{Stmt, StmtKind};

fn is_ghost(statement: &Stmt) -> bool {
    matches!(statement.kind, StmtKind::Annotation(_))
}

/// Whether it is a `Skip` with at most some annotations around it.
fn is_skip(statement: &Stmt) -> bool {
    match &statement.kind {
        StmtKind::Sequence(ghost, inner) | StmtKind::Sequence(inner, ghost) if is_ghost(ghost) => {
            is_skip(inner)
        }
        kind => matches!(kind, StmtKind::Skip),
    }
}

fn ghosts_of(skipped: Stmt, ghosts: &mut Vec<Stmt>) {
    match skipped.kind {
        StmtKind::Annotation(_) => ghosts.push(skipped),
        StmtKind::Sequence(first, second) => {
            ghosts_of(*first, ghosts);
            ghosts_of(*second, ghosts);
        }
        _ => {}
    }
}

/// The test of a `while` that needs no other statement.
fn is_plain_test(statement: &Stmt) -> bool {
    let StmtKind::Sequence(first, test) = &statement.kind else { return false };
    matches!((&first.kind, &test.kind), (StmtKind::Skip, StmtKind::If(_, yes, no))
        if matches!((&yes.kind, &no.kind), (StmtKind::Skip, StmtKind::Break)))
}

/// It looks at a sequence before its parts, so a part that only becomes `Skip` stays.
pub fn prune(mut statement: Stmt) -> Stmt {
    let mut ghosts = Vec::new();
    match statement.kind {
        StmtKind::Sequence(first, second) if !is_ghost(&first) && !is_ghost(&second) => {
            if is_skip(&first) {
                ghosts_of(*first, &mut ghosts);
                ghosts.into_iter().rfold(prune(*second), |rest, ghost| sequence(ghost, rest))
            } else if is_skip(&second) {
                ghosts_of(*second, &mut ghosts);
                ghosts.into_iter().fold(prune(*first), sequence)
            } else {
                sequence(prune(*first), prune(*second))
            }
        }
        StmtKind::Loop { ref mut body, ref step, .. }
            if matches!(step.kind, StmtKind::Skip)
                && matches!(&body.kind, StmtKind::Sequence(test, _) if is_plain_test(test)) =>
        {
            prune_parts(body);
            statement
        }
        _ => {
            prune_parts(&mut statement);
            statement
        }
    }
}

fn prune_parts(statement: &mut Stmt) {
    for part in parts(statement).1 {
        *part = prune(std::mem::replace(part, skip(part.span)));
    }
}
