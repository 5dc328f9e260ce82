//! Where a derivation stands in a body, in the terms of coq/shared/Control.v. Coq works this out
//! for itself, so only the statement of an open goal has to spell it out.

use std::sync::Arc;

use super::{Invariant, Rule};
use crate::clight::{Stmt, StmtKind};

/// One step from a list of statements to a list inside it.
#[derive(Clone, Copy, Debug)]
pub enum Part {
    Then,
    Else,
    LoopBody,
    LoopStep,
    CasesFrom(Option<u32>),
    AllBefore,
}

/// Statement `index` of the list that `path` leads to from the whole body.
#[derive(Clone, Debug, Default)]
pub struct Position {
    pub path: Vec<(Part, usize)>,
    pub index: usize,
    pub then: Continuation,
}

#[derive(Clone, Debug, Default)]
pub enum Continuation {
    #[default]
    Return,
    Resume(Arc<Position>),
    /// Holds the position of the loop, with what follows the loop for its continuation.
    Step(Arc<Position>, Arc<Invariant>),
    Repeat(Arc<Invariant>, Arc<Continuation>),
    InSwitch(Arc<Continuation>),
    Join(Arc<Invariant>, Arc<Continuation>),
}

impl Continuation {
    fn outer(&self) -> Option<&Continuation> {
        match self {
            Self::Return => None,
            Self::Resume(position) | Self::Step(position, _) => Some(&position.then),
            Self::Repeat(_, outer) | Self::InSwitch(outer) | Self::Join(_, outer) => Some(outer),
        }
    }

    /// Itself and those around it, the innermost first.
    fn all(&self) -> impl Iterator<Item = &Continuation> {
        std::iter::successors(Some(self), |inner| inner.outer())
    }

    pub fn invariants(&self) -> impl Iterator<Item = &Invariant> {
        self.all().filter_map(|then| match then {
            Self::Step(_, form) | Self::Repeat(form, _) | Self::Join(form, _) => Some(&**form),
            _ => None,
        })
    }
}

fn flatten<'s>(statement: &'s Stmt, list: &mut Vec<&'s Stmt>) {
    match &statement.kind {
        StmtKind::Skip | StmtKind::Annotation(_) => {}
        StmtKind::Sequence(first, second) => {
            flatten(first, list);
            flatten(second, list);
        }
        StmtKind::Joined(branches, _) => flatten(branches, list),
        _ => list.push(statement),
    }
}

impl Position {
    fn statements<'s>(&self, body: &'s Stmt) -> Vec<&'s Stmt> {
        let mut list = vec![];
        flatten(body, &mut list);
        for &(part, index) in &self.path {
            let outer = std::mem::take(&mut list);
            match (part, outer.get(index).map(|statement| &statement.kind)) {
                (Part::AllBefore, _) => list.extend(outer.into_iter().take(index)),
                (Part::Then, Some(StmtKind::If(_, inner, _)))
                | (Part::Else, Some(StmtKind::If(_, _, inner)))
                | (Part::LoopBody, Some(StmtKind::Loop { body: inner, .. }))
                | (Part::LoopStep, Some(StmtKind::Loop { step: inner, .. })) => {
                    flatten(inner, &mut list);
                }
                (Part::CasesFrom(label), Some(StmtKind::Switch(_, cases))) => {
                    let entered = cases.iter().skip_while(|case| case.label != label);
                    entered.for_each(|case| flatten(&case.body, &mut list));
                }
                _ => {}
            }
        }
        list
    }

    fn skipping(&self, count: usize) -> Position {
        Position { index: self.index + count, ..self.clone() }
    }

    fn inside(&self, part: Part, then: Continuation) -> Position {
        Position { path: [&self.path[..], &[(part, self.index)]].concat(), index: 0, then }
    }

    /// At the end of a list of statements.
    fn about_to(then: Option<&Continuation>) -> Position {
        let then = then.cloned().unwrap_or_default();
        Position::default().inside(Part::AllBefore, then)
    }

    /// The position in subgoal number `premise` of `rule`. Side goals have none that matters.
    pub fn after(&self, rule: &Rule, premise: usize, body: &Stmt) -> Position {
        use Continuation::*;
        let rest = || Resume(Arc::new(self.skipping(1)));
        let mut next = match rule {
            Rule::Set(..) | Rule::Load(..) | Rule::Store(..) | Rule::Call(_) => self.skipping(1),
            Rule::Branch(..) if premise == 0 => self.inside(Part::Then, rest()),
            Rule::Branch(..) => self.inside(Part::Else, rest()),
            Rule::Switch(label, ..) => {
                self.inside(Part::CasesFrom(*label), InSwitch(rest().into()))
            }
            Rule::Loop(invariant) => {
                let the_loop = Position { then: rest(), ..self.clone() };
                self.inside(Part::LoopBody, Step(the_loop.into(), invariant.clone()))
            }
            Rule::Join(count, form) if premise == 0 => {
                let then = Join(form.clone(), self.then.clone().into());
                Position {
                    index: self.index,
                    ..self.skipping(*count).inside(Part::AllBefore, then)
                }
            }
            Rule::Join(count, _) => self.skipping(*count),
            Rule::Break => {
                let left =
                    self.then.all().find(|k| matches!(k, Step(..) | Repeat(..) | InSwitch(_)));
                Position::about_to(left.and_then(Continuation::outer))
            }
            Rule::Continue => Position::about_to(self.then.all().find(|k| matches!(k, Step(..)))),
            _ => return self.clone(),
        };
        while next.index >= next.statements(body).len() {
            next = match &next.then {
                Resume(position) => (**position).clone(),
                Step(the_loop, invariant) => {
                    let then = Repeat(invariant.clone(), the_loop.then.clone().into());
                    the_loop.inside(Part::LoopStep, then)
                }
                _ => break,
            };
        }
        next
    }
}
