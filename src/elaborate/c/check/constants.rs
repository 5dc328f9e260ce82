//! Integer constant expressions.

use super::{Checked, Checker, invalid};
use crate::clight::{IntType, Type};
use crate::elaborate::c::typed::{Term, TermKind};
use crate::syntax::c::tree::Expr;

fn integer_type(term: &Term) -> Option<IntType> {
    match term.ty {
        Type::Int(integer) => Some(integer),
        _ => None,
    }
}

impl Checker<'_> {
    pub fn constant(&mut self, expr: &Expr) -> Checked<i128> {
        match self.try_constant(expr)? {
            Some(value) => Ok(value),
            None => invalid(expr.span, "this is not an integer constant"),
        }
    }

    /// `None` for a well-typed expression that is not constant.
    pub fn try_constant(&mut self, expr: &Expr) -> Checked<Option<i128>> {
        let term = self.unevaluated(expr)?;
        Ok(self.fold(&term))
    }

    fn fold(&self, term: &Term) -> Option<i128> {
        let ty = integer_type(term)?;
        let holds = |test: &Term| Some(self.fold(test)? != 0);
        Some(ty.convert(match &term.kind {
            TermKind::Constant(value) => *value,
            TermKind::SizeOf(of) => self.measure(of, term.span).ok()?.size.into(),
            TermKind::Cast(operand) => self.fold(operand)?,
            TermKind::Unary(op, operand) => op.apply(self.fold(operand)?, ty),
            TermKind::Binary(op, left, right) => {
                let operands = op.operand_type(integer_type(left)?, integer_type(right)?);
                op.apply(self.fold(left)?, self.fold(right)?, operands)?
            }
            TermKind::And(left, right) => (holds(left)? && holds(right)?).into(),
            TermKind::Or(left, right) => (holds(left)? || holds(right)?).into(),
            TermKind::Conditional(test, yes, no) => {
                self.fold(if holds(test)? { yes } else { no })?
            }
            _ => return None,
        }))
    }
}
