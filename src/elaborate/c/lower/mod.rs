//! From checked C to the tree that `clightgen -normalize` prints, in the passes that it takes.

mod effects;
mod loads;
mod locals;
mod skips;
mod statements;

use super::typed::{CheckedBody, Routine};
use crate::clight::{Body, Expr, ExprKind, Program, Stmt, StmtKind, Type};
use crate::source::{Diagnostic, Name, Span};

/// Adds to the departures of `program`.
pub fn lower_body(checked: &CheckedBody, routines: &[Routine], program: &mut Program) -> Body {
    let mut lowering = Lowering { checked, routines, program, temps: Vec::new() };
    let statement = lowering.statement(&checked.statement);
    let mut body = locals::promote(checked, statement);
    let for_effects = lowering.temps.len();
    loads::hoist(&mut body.statement, &mut lowering);
    let (for_effects, for_loads) = lowering.temps.split_at(for_effects);
    body.temps.extend(for_effects.iter().rev().chain(for_loads.iter().rev()).cloned());
    Body { statement: skips::prune(body.statement), ..body }
}

struct Lowering<'a> {
    checked: &'a CheckedBody,
    routines: &'a [Routine],
    program: &'a mut Program,
    temps: Vec<(Name, Type)>,
}

impl Lowering<'_> {
    fn fresh(&mut self, ty: &Type, span: Span) -> Temp {
        let name: Name = format!("t'{}", self.temps.len() + 1).into();
        self.temps.push((name.clone(), ty.clone()));
        Temp { name, ty: ty.clone(), span }
    }

    fn depart(&mut self, span: Span, how: &str) {
        self.program.departures.push(Diagnostic::new(span, how));
    }
}

#[derive(Clone)]
struct Temp {
    name: Name,
    ty: Type,
    /// That of the expression whose value it holds.
    span: Span,
}

impl Temp {
    fn read(&self) -> Expr {
        expr(ExprKind::Temp(self.name.clone()), &self.ty, self.span)
    }

    fn set(&self, value: Expr, span: Span) -> Stmt {
        Stmt { kind: StmtKind::Set(self.name.clone(), value), span }
    }
}

fn expr(kind: ExprKind, ty: &Type, span: Span) -> Expr {
    Expr { kind, ty: ty.clone(), span }
}

fn cast(value: Expr, ty: &Type) -> Expr {
    let span = value.span;
    expr(ExprKind::Cast(Box::new(value)), ty, span)
}

fn skip(span: Span) -> Stmt {
    Stmt { kind: StmtKind::Skip, span }
}

fn sequence(first: Stmt, second: Stmt) -> Stmt {
    Stmt { span: first.span, kind: StmtKind::Sequence(Box::new(first), Box::new(second)) }
}

/// Nests to the left, from a `Skip`.
fn in_turn(statements: Vec<Stmt>, span: Span) -> Stmt {
    statements.into_iter().fold(skip(span), sequence)
}

/// The expressions and the statements directly in a statement.
fn parts(statement: &mut Stmt) -> (Vec<&mut Expr>, Vec<&mut Stmt>) {
    match &mut statement.kind {
        StmtKind::Set(_, value) | StmtKind::Return(Some(value)) => (vec![value], vec![]),
        StmtKind::Assign(target, value) => (vec![target, value], vec![]),
        StmtKind::Call { arguments, .. } => (arguments.iter_mut().collect(), vec![]),
        StmtKind::Sequence(first, second) | StmtKind::Loop { body: first, step: second, .. } => {
            (vec![], vec![first, second])
        }
        StmtKind::If(test, yes, no) => (vec![test], vec![yes, no]),
        StmtKind::Switch(value, cases) => {
            (vec![value], cases.iter_mut().map(|case| &mut case.body).collect())
        }
        StmtKind::Joined(inner, _) => (vec![], vec![inner]),
        _ => (vec![], vec![]),
    }
}

fn operands(expr: &mut Expr) -> impl Iterator<Item = &mut Expr> {
    use ExprKind::*;
    let (first, second) = match &mut expr.kind {
        Deref(a) | AddressOf(a) | Unary(_, a) | Cast(a) | Field(a, _) => (Some(a), None),
        Binary(_, a, b) => (Some(a), Some(b)),
        Constant(_) | Var(_) | Temp(_) | SizeOf(_) => (None, None),
    };
    first.into_iter().chain(second).map(|operand| &mut **operand)
}
