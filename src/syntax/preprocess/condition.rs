//! The arithmetic of `#if`, where every number has 64 bits.

use crate::clight::{BinaryOp, IntType, UnaryOp};
use crate::source::{Diagnostic, Span};
use crate::syntax::c::literal::{character, integer};
use crate::syntax::c::parse_expression;
use crate::syntax::c::tree::{Expr, ExprKind};
use crate::syntax::token::{Token, TokenKind};

/// Whether a condition holds, once its macros are expanded.
pub fn holds(mut tokens: Vec<Token>, span: Span) -> Result<bool, Diagnostic> {
    for token in &mut tokens {
        if token.kind == TokenKind::Word {
            *token = Token::new(TokenKind::Number, "0".into(), token.span);
        }
    }
    Ok(evaluate(&parse_expression(&tokens, span)?, true)?.0 != 0)
}

/// An operand that is not `reached` has a type, but cannot fail.
fn evaluate(expr: &Expr, reached: bool) -> Result<(i128, IntType), Diagnostic> {
    let truth = |holds: bool| (i128::from(holds), IntType::I64);
    Ok(match &expr.kind {
        ExprKind::Number(text) => {
            let (value, _) = integer(text, expr.span)?;
            let is_unsigned = text.contains(['u', 'U']) || value > IntType::I64.greatest();
            (value, if is_unsigned { IntType::U64 } else { IntType::I64 })
        }
        ExprKind::Character(text) => (character(text, expr.span)?, IntType::I64),
        ExprKind::Plus(operand) => evaluate(operand, reached)?,
        ExprKind::Unary(UnaryOp::NotBool, operand) => truth(evaluate(operand, reached)?.0 == 0),
        ExprKind::Unary(op, operand) => {
            let (value, ty) = evaluate(operand, reached)?;
            (op.apply(value, ty), ty)
        }
        ExprKind::Binary(op, left, right) => {
            let ((a, left), (b, right)) = (evaluate(left, reached)?, evaluate(right, reached)?);
            let ty = op.operand_type(left, right);
            let value = match op.apply(a, b, ty) {
                Some(value) => value,
                None if !reached => 0,
                None if matches!(op, BinaryOp::Div | BinaryOp::Mod) => {
                    return Err(Diagnostic::new(expr.span, "division by zero in `#if`"));
                }
                None => return Err(Diagnostic::new(expr.span, "this shift is out of range")),
            };
            (value, if op.is_comparison() { IntType::I64 } else { ty })
        }
        ExprKind::And(left, right) => {
            let left = evaluate(left, reached)?.0 != 0;
            truth(left & (evaluate(right, reached && left)?.0 != 0))
        }
        ExprKind::Or(left, right) => {
            let left = evaluate(left, reached)?.0 != 0;
            truth(left | (evaluate(right, reached && !left)?.0 != 0))
        }
        ExprKind::Conditional(test, yes, no) => {
            let test = evaluate(test, reached)?.0 != 0;
            let (yes, no) = (evaluate(yes, reached && test)?, evaluate(no, reached && !test)?);
            let ty = yes.1.common(no.1);
            (ty.convert(if test { yes.0 } else { no.0 }), ty)
        }
        ExprKind::Call(callee, _) => {
            return Err(Diagnostic::new(callee.span, "this is not a function-like macro"));
        }
        _ => return Err(Diagnostic::new(expr.span, "`#if` takes only arithmetic on integers")),
    })
}
