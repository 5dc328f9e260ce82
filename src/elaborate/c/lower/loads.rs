//! Gives each load from memory a statement of its own.

use super::{Lowering, operands, parts, sequence, skip};
use crate::clight::{Expr, ExprKind, Stmt, StmtKind};
use crate::source::Span;

/// clightgen numbers the temporaries of later statements first.
pub fn hoist(statement: &mut Stmt, lowering: &mut Lowering) {
    let span = statement.span;
    let keeps_first = matches!(statement.kind, StmtKind::Set(..) | StmtKind::Assign(..));
    let mut loads = Vec::new();
    let (exprs, statements) = parts(statement);
    for (position, expr) in exprs.into_iter().enumerate() {
        hoist_from(expr, keeps_first && position == 0, span, &mut loads, lowering);
    }
    statements.into_iter().rev().for_each(|inner| hoist(inner, lowering));
    let last = std::mem::replace(statement, skip(span));
    *statement = loads.into_iter().rfold(last, |rest, load| sequence(load, rest));
}

/// `stays` is for an expression that is stored to, has its address taken, or is a load already.
fn hoist_from(
    expr: &mut Expr,
    stays: bool,
    span: Span,
    loads: &mut Vec<Stmt>,
    into: &mut Lowering,
) {
    let takes_address = matches!(expr.kind, ExprKind::AddressOf(_));
    operands(expr).for_each(|operand| hoist_from(operand, takes_address, span, loads, into));
    let is_object =
        matches!(expr.kind, ExprKind::Var(_) | ExprKind::Deref(_) | ExprKind::Field(..));
    if is_object && !stays && expr.ty.scalar().is_some() {
        let temp = into.fresh(&expr.ty, expr.span);
        loads.push(temp.set(std::mem::replace(expr, temp.read()), span));
    }
}
