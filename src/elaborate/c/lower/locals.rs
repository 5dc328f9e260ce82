//! Turns the scalar variables whose address is not taken into temporaries.

use rustc_hash::FxHashSet;

use super::{cast, expr, operands, parts, sequence};
use crate::clight::{Body, Expr, ExprKind, IntType, Local, Stmt, StmtKind, Type};
use crate::elaborate::c::typed::{CheckedBody, Variable};
use crate::source::Name;

pub fn promote(checked: &CheckedBody, mut statement: Stmt) -> Body {
    let scalars = checked.variables.iter().filter(|variable| variable.ty.ty.scalar().is_some());
    let mut temps: FxHashSet<Name> = scalars.map(|variable| variable.name.clone()).collect();
    for_each_expr(&mut statement, &mut |expr| {
        if let ExprKind::AddressOf(object) = &expr.kind
            && let ExprKind::Var(name) = &object.kind
        {
            temps.remove(name);
        }
    });
    for_each_expr(&mut statement, &mut |expr| {
        if let ExprKind::Var(name) = &expr.kind
            && temps.contains(name)
        {
            expr.kind = ExprKind::Temp(name.clone());
        }
    });
    assign_temps(&mut statement);

    let (parameters, locals) = checked.variables.split_at(checked.parameter_count);
    let in_memory = |variable: &&Variable| !temps.contains(&variable.name);
    let statement = parameters.iter().filter(in_memory).rfold(statement, |rest, parameter| {
        let Variable { name, ty, span, .. } = parameter;
        let [cell, value] = [ExprKind::Var(name.clone()), ExprKind::Temp(name.clone())]
            .map(|kind| expr(kind, &ty.ty, *span));
        sequence(Stmt { kind: StmtKind::Assign(cell, value), span: *span }, rest)
    });
    let declare = |variable: &Variable| (variable.name.clone(), variable.ty.ty.clone());
    let locate = |variable: &Variable| {
        let ((name, ty), source_name) = (declare(variable), variable.source_name.clone());
        (Local { source_name, name, ty, in_memory: in_memory(&variable) }, variable.span)
    };
    Body {
        variables: checked.variables.iter().map(locate).collect(),
        parameters: parameters.iter().map(declare).collect(),
        stack: checked.variables.iter().filter(in_memory).map(declare).collect(),
        temps: locals.iter().filter(|local| !in_memory(local)).map(declare).collect(),
        statement,
        closing_brace: checked.closing_brace,
    }
}

fn for_each_expr(statement: &mut Stmt, visit: &mut impl FnMut(&mut Expr)) {
    fn descend(expr: &mut Expr, visit: &mut impl FnMut(&mut Expr)) {
        visit(expr);
        operands(expr).for_each(|operand| descend(operand, visit));
    }
    let (exprs, statements) = parts(statement);
    exprs.into_iter().for_each(|expr| descend(expr, visit));
    statements.into_iter().for_each(|inner| for_each_expr(inner, visit));
}

/// A store converts its value and a `Set` does not, so the cast becomes explicit.
fn assign_temps(statement: &mut Stmt) {
    statement.kind = match std::mem::replace(&mut statement.kind, StmtKind::Skip) {
        StmtKind::Assign(Expr { kind: ExprKind::Temp(name), ty, .. }, value) => {
            StmtKind::Set(name, if is_neutral(&value.ty, &ty) { value } else { cast(value, &ty) })
        }
        other => other,
    };
    parts(statement).1.into_iter().for_each(assign_temps);
}

/// Whether clightgen sees that the conversion leaves the bits alone.
fn is_neutral(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Int(from), Type::Int(IntType::I32 | IntType::U32)) => from.size() <= 4,
        (Type::Int(from), Type::Int(IntType::I64 | IntType::U64)) => from.size() == 8,
        (Type::Pointer(_) | Type::Array(..), Type::Pointer(_)) => true,
        _ => false,
    }
}
