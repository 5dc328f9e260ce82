//! C's statements as Clight's.

use super::effects::{Prelude, binary, branch_on, int};
use super::{Lowering, expr, sequence, skip};
use crate::clight::{BinaryOp, Expr, ExprKind, IntType, Stmt, StmtKind, SwitchCase, Type};
use crate::elaborate::c::typed::{INT, Loop, Statement, StatementKind, Term};
use crate::source::Span;

/// Whether control can run off the end of a statement, judged by its shape alone.
fn can_complete(statement: &Stmt) -> bool {
    match &statement.kind {
        StmtKind::Break | StmtKind::Continue | StmtKind::Return(_) => false,
        StmtKind::Sequence(first, second) => can_complete(first) && can_complete(second),
        StmtKind::If(_, yes, no) => can_complete(yes) || can_complete(no),
        _ => true,
    }
}

impl Lowering<'_> {
    pub fn statement(&mut self, statement: &Statement) -> Stmt {
        let ghost = |&(id, span)| Stmt { kind: StmtKind::Annotation(id), span };
        let bare = self.bare_statement(statement);
        let followed = statement.after.iter().map(ghost).fold(bare, sequence);
        statement.before.iter().map(ghost).rfold(followed, |rest, ghost| sequence(ghost, rest))
    }

    fn bare_statement(&mut self, statement: &Statement) -> Stmt {
        let span = statement.span;
        let kind = match &statement.kind {
            StatementKind::Skip | StatementKind::Case(_) => StmtKind::Skip,
            StatementKind::Break => StmtKind::Break,
            StatementKind::Continue => StmtKind::Continue,
            StatementKind::Return(None) => StmtKind::Return(None),
            StatementKind::Joined(inner, step) => {
                StmtKind::Joined(self.statement(inner).into(), *step)
            }
            StatementKind::Do(term) => return self.only_effects(term, span),
            StatementKind::Sequence(first, second) => {
                return sequence(self.statement(first), self.statement(second));
            }
            StatementKind::Return(Some(term)) => {
                let mut prelude = Prelude::new(span);
                let kind = StmtKind::Return(Some(self.value(term, &mut prelude)));
                return sequence(prelude.finish(), Stmt { kind, span });
            }
            StatementKind::If(test, yes, no) => return self.conditional(test, yes, no, span),
            StatementKind::Loop(parts) => return self.looping(parts, span),
            StatementKind::Switch(value, cases) => return self.switch(value, cases, span),
        };
        Stmt { kind, span }
    }

    fn conditional(&mut self, test: &Term, yes: &Statement, no: &Statement, span: Span) -> Stmt {
        let is_idle = yes.is_skip() && no.is_skip();
        let has_ghosts = !(yes.before.is_empty() && no.before.is_empty());
        let (yes, no) = (self.statement(yes), self.statement(no));
        let mut prelude = Prelude::new(span);
        let test = self.value(test, &mut prelude);
        if is_idle && !has_ghosts {
            self.discard(test, &mut prelude);
            return sequence(prelude.finish(), skip(span));
        }
        if is_idle {
            self.depart(span, "this `if` does nothing, but is kept for its annotations");
        }
        let kind = StmtKind::If(test, Box::new(yes), Box::new(no));
        sequence(prelude.finish(), Stmt { kind, span })
    }

    fn looping(&mut self, parts: &Loop, span: Span) -> Stmt {
        let start = parts.start.as_ref().map(|start| self.only_effects(start, start.span));
        let mut prelude = Prelude::new(parts.test_span);
        let test = self.value(&parts.test, &mut prelude);
        let leave = Stmt { kind: StmtKind::Break, span: prelude.span };
        prelude.statements.push(branch_on(test, skip(prelude.span), leave, prelude.span));
        let step =
            parts.step.as_ref().map_or(skip(span), |step| self.only_effects(step, step.span));
        let body = self.statement(&parts.body);
        let (body, step) = match parts.tests_first {
            true => (sequence(prelude.finish(), body), step),
            false => (body, prelude.finish()),
        };
        let kind =
            StmtKind::Loop { invariant: parts.invariant, body: body.into(), step: step.into() };
        start.into_iter().rfold(Stmt { kind, span }, |rest, start| sequence(start, rest))
    }

    fn switch(&mut self, value: &Term, cases: &[(Option<i128>, Statement)], span: Span) -> Stmt {
        let mut prelude = Prelude::new(span);
        let mut value = self.value(value, &mut prelude);
        let mut labels: Vec<_> = cases.iter().map(|(label, _)| *label).collect();
        if matches!(value.ty, Type::Int(IntType::I64 | IntType::U64)) {
            self.depart(
                span,
                "this `switch` on 64 bits is made one on 32, as VST has no rule for it",
            );
            value = self.case_number(value, &mut labels, &mut prelude);
        }
        let lower = |(label, (_, body)): (Option<i128>, &(_, Statement))| SwitchCase {
            label: label.map(|label| label as u32),
            body: self.statement(body),
        };
        let mut cases: Vec<_> = labels.into_iter().zip(cases).map(lower).collect();
        let has_default = cases.iter().any(|case| case.label.is_none());
        if !has_default || cases.last().is_some_and(|last| can_complete(&last.body)) {
            self.depart(span, "VST needs this `switch` to have a `default`, and to end in `break`");
            cases.push(SwitchCase { label: None, body: Stmt { kind: StmtKind::Break, span } });
        }
        sequence(prelude.finish(), Stmt { kind: StmtKind::Switch(value, cases), span })
    }

    /// Replaces each label by its position, and gives the position that `value` selects.
    fn case_number(
        &mut self,
        value: Expr,
        labels: &mut [Option<i128>],
        into: &mut Prelude,
    ) -> Expr {
        let span = into.span;
        let (wide, number) = (self.fresh(&value.ty, value.span), self.fresh(&INT, value.span));
        into.statements.push(wide.set(value, span));
        let mut chain = number.set(int(labels.len() as i128, span), span);
        for (position, label) in labels.iter_mut().enumerate().rev() {
            let Some(label) = label else { continue };
            let constant = std::mem::replace(label, position as i128);
            let constant = expr(ExprKind::Constant(constant), &wide.ty, span);
            let test = binary(BinaryOp::Eq, wide.read(), constant, &INT, span);
            chain = branch_on(test, number.set(int(*label, span), span), chain, span);
        }
        into.statements.push(chain);
        number.read()
    }
}
