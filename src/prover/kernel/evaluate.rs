//! The value of an expression, and what must hold for it to have one.
//!
//! coq/shared/Compile.v gives convertible terms and the same conditions in the same order.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::{Machine, Misuse};
use crate::clight::{BinaryOp, Expr, ExprKind, IntType, Scalar, Type, UnaryOp};
use crate::logic::{Hint, Op, Stride, Term};
use crate::source::{Name, Span};

#[derive(Clone, Debug)]
pub struct Check {
    pub condition: Condition,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Condition {
    Holds(Term, Hazard),
    EqualityTest(Term, Term),
    OrderTest(Term, Term),
}

/// The undefined behaviour that a condition rules out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hazard {
    Overflow,
    NullPointer,
    DivisionByZero,
    Shift,
    SeparateBlocks,
}

#[derive(Clone, Debug)]
pub enum Undefined {
    Uninitialised(Name, Span),
    Misuse(Misuse),
}

impl From<Misuse> for Undefined {
    fn from(misuse: Misuse) -> Undefined {
        Undefined::Misuse(misuse)
    }
}

type Evaluated<T> = Result<T, Undefined>;

const NO_CODE: Undefined = Undefined::Misuse(Misuse("an expression has no meaning in the logic"));

enum Code {
    Number(Term),
    /// 1 if the fact holds, else 0.
    Truth(Term),
    Pointer(Term),
}

impl Code {
    fn value(self) -> Term {
        match self {
            Code::Number(value) | Code::Pointer(value) => value,
            // Coq's unification computes a closed `if` in some of its copies and not in others.
            Code::Truth(fact) => match fact.as_truth() {
                Some(holds) => Term::int(u8::from(holds)),
                None => Term::ite(fact, Term::int(1), Term::int(0)),
            },
        }
    }
}

/// The opposite of a condition, with no double negation.
pub fn opposite(condition: &Term) -> Term {
    match condition.as_app() {
        Some((Op::Not, [inner])) => inner.clone(),
        _ => Term::negation(condition.clone()),
    }
}

fn null() -> Term {
    Term::constant(Op::Null)
}

fn differ(left: Term, right: Term) -> Term {
    Term::negation(Term::equal(left, right))
}

fn position(pointer: &Term) -> Term {
    Term::app(Op::Position, [pointer.clone()])
}

pub fn same_block(first: &Term, second: &Term) -> Term {
    Term::equal(Term::app(Op::BlockOf, [first.clone()]), Term::app(Op::BlockOf, [second.clone()]))
}

/// An operation on integers, carried out if they are literals.
fn operate(op: Op, operands: impl Into<Vec<Term>>) -> Term {
    let operands = operands.into();
    let literals: Option<Vec<&BigInt>> = operands.iter().map(Term::as_int).collect();
    let shift = |by: &BigInt| by.to_u8().filter(|by| *by < 64);
    let value = match (&op, literals.as_deref()) {
        (Op::Wrap(integer), Some([a])) => Some(integer.wrap(a)),
        (Op::Neg, Some([a])) => Some(-*a),
        (Op::Add, Some([a, b])) => Some(*a + *b),
        (Op::Sub, Some([a, b])) => Some(*a - *b),
        (Op::Mul, Some([a, b])) => Some(*a * *b),
        (Op::Quot, Some([a, b])) if **b != BigInt::ZERO => Some(*a / *b),
        (Op::Rem, Some([a, b])) if **b != BigInt::ZERO => Some(*a % *b),
        (Op::BitAnd, Some([a, b])) => Some(*a & *b),
        (Op::BitOr, Some([a, b])) => Some(*a | *b),
        (Op::BitXor, Some([a, b])) => Some(*a ^ *b),
        (Op::ShiftLeft, Some([a, b])) => shift(b).map(|by| *a << by),
        (Op::ShiftRight, Some([a, b])) => shift(b).map(|by| *a >> by),
        _ => None,
    };
    value.map_or_else(|| Term::app(op, operands), Term::int)
}

fn convert(from: IntType, to: IntType, code: Code) -> Code {
    match code {
        Code::Number(value) if to.includes(from) => Code::Number(value),
        Code::Number(value) if to == IntType::U1 => Code::Truth(differ(value, Term::int(0))),
        Code::Number(value) => Code::Number(operate(Op::Wrap(to), [value])),
        other => other,
    }
}

/// The value of a temporary of type `to` that is loaded from a cell of type `from`.
pub(super) fn loaded(from: Scalar, to: Scalar, value: Term) -> Term {
    match (from, to) {
        (Scalar::Integer(from), Scalar::Integer(to)) => {
            convert(from, to, Code::Number(value)).value()
        }
        _ => value,
    }
}

fn comparison(op: BinaryOp, left: Term, right: Term) -> Evaluated<Code> {
    Ok(Code::Truth(match op {
        BinaryOp::Eq => Term::equal(left, right),
        BinaryOp::Ne => differ(left, right),
        BinaryOp::Lt => Term::less(left, right),
        BinaryOp::Gt => Term::less(right, left),
        BinaryOp::Le => Term::at_most(left, right),
        BinaryOp::Ge => Term::at_most(right, left),
        _ => return Err(NO_CODE),
    }))
}

/// The scalar that an expression of this type yields: an array decays to a pointer.
fn yielded(ty: &Type) -> Evaluated<Scalar> {
    if matches!(ty, Type::Array(..)) { Ok(Scalar::Pointer) } else { ty.scalar().ok_or(NO_CODE) }
}

/// Evaluates the expressions of one statement, and gathers their conditions.
pub struct Evaluator<'m, 'a> {
    machine: &'m Machine<'a>,
    pub checks: Vec<Check>,
}

impl<'m, 'a> Evaluator<'m, 'a> {
    pub fn new(machine: &'m Machine<'a>) -> Self {
        Evaluator { machine, checks: vec![] }
    }

    fn check(&mut self, fact: Term, hazard: Hazard, span: Span) {
        self.checks.push(Check { condition: Condition::Holds(fact, hazard), span });
    }

    fn fits(&mut self, integer: IntType, value: &Term, span: Span) {
        self.check(Term::app(Op::InRange(integer), [value.clone()]), Hazard::Overflow, span);
    }

    fn nonnull(&mut self, pointer: &Term, span: Span) {
        self.check(differ(pointer.clone(), null()), Hazard::NullPointer, span);
    }

    fn bounded(&mut self, integer: IntType, value: Term, span: Span) -> Code {
        if !integer.is_signed() {
            return Code::Number(operate(Op::Wrap(integer), [value]));
        }
        self.fits(integer, &value, span);
        Code::Number(value)
    }

    fn condition(&mut self, code: Code, span: Span) -> Term {
        match code {
            Code::Truth(fact) => fact,
            Code::Number(value) => differ(value, Term::int(0)),
            Code::Pointer(pointer) => {
                let condition = Condition::EqualityTest(pointer.clone(), null());
                self.checks.push(Check { condition, span });
                differ(pointer, null())
            }
        }
    }

    /// The fact that the expression is not zero.
    pub fn test(&mut self, expression: &Expr) -> Evaluated<Term> {
        let code = self.code(expression)?;
        Ok(self.condition(code, expression.span))
    }

    /// The value of the expression, converted to `ty`.
    pub fn value(&mut self, expression: &Expr, ty: &Type) -> Evaluated<Term> {
        Ok(self.cast(expression, ty)?.value())
    }

    fn cast(&mut self, expression: &Expr, ty: &Type) -> Evaluated<Code> {
        let code = self.code(expression)?;
        match (yielded(&expression.ty)?, ty.scalar().ok_or(NO_CODE)?) {
            (Scalar::Integer(from), Scalar::Integer(to)) => Ok(convert(from, to, code)),
            (Scalar::Integer(_), Scalar::Pointer) => Ok(Code::Pointer(null())),
            (Scalar::Pointer, Scalar::Pointer) => Ok(code),
            (Scalar::Pointer, Scalar::Integer(IntType::U1)) => {
                Ok(Code::Truth(self.condition(code, expression.span)))
            }
            _ => Err(NO_CODE),
        }
    }

    pub fn address(&mut self, place: &Expr) -> Evaluated<Term> {
        match &place.kind {
            ExprKind::Var(name) => self.machine.address_of(name).ok_or(NO_CODE),
            ExprKind::Deref(pointer) => {
                let address = self.code(pointer)?.value();
                self.nonnull(&address, place.span);
                Ok(address)
            }
            ExprKind::Field(object, name) => {
                let base = self.address(object)?;
                let Type::Struct(tag) = &object.ty else { return Err(NO_CODE) };
                let fields = &self.machine.program().find_struct(tag).ok_or(NO_CODE)?.fields;
                let field = fields.iter().find(|field| field.name == *name).ok_or(NO_CODE)?;
                let stride =
                    Stride::Field { tag: tag.clone(), field: name.clone(), ty: field.ty.clone() };
                Ok(Term::app(Op::Offset(Hint(Arc::new(stride))), [base, Term::int(field.offset)]))
            }
            _ => Err(NO_CODE),
        }
    }

    fn code(&mut self, expression: &Expr) -> Evaluated<Code> {
        let span = expression.span;
        match &expression.kind {
            ExprKind::Constant(value) => Ok(Code::Number(Term::int(*value))),
            ExprKind::Temp(name) => {
                let value = self.machine.value_of(name).cloned();
                let value = value.ok_or_else(|| Undefined::Uninitialised(name.clone(), span))?;
                Ok(if value.sort().is_pointer() {
                    Code::Pointer(value)
                } else {
                    Code::Number(value)
                })
            }
            ExprKind::AddressOf(place) => Ok(Code::Pointer(self.address(place)?)),
            ExprKind::Unary(op, operand) => self.unary(*op, operand, span),
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right, span),
            ExprKind::Cast(operand) => self.cast(operand, &expression.ty),
            ExprKind::SizeOf(ty) => Ok(Code::Number(Term::int(self.size_of(Some(ty))?))),
            _ if matches!(expression.ty, Type::Array(..)) => {
                Ok(Code::Pointer(self.address(expression)?))
            }
            _ => Err(NO_CODE),
        }
    }

    fn size_of(&self, ty: Option<&Type>) -> Evaluated<u64> {
        ty.and_then(|ty| self.machine.program().size_of(ty)).ok_or(NO_CODE)
    }

    fn unary(&mut self, op: UnaryOp, operand: &Expr, span: Span) -> Evaluated<Code> {
        let code = self.code(operand)?;
        match (op, &operand.ty) {
            (UnaryOp::NotBool, _) => Ok(Code::Truth(opposite(&self.condition(code, span)))),
            (UnaryOp::Neg, Type::Int(integer)) => {
                Ok(self.bounded(integer.promoted(), operate(Op::Neg, [code.value()]), span))
            }
            (UnaryOp::NotInt, Type::Int(integer)) => {
                let ones = integer.promoted().least() + integer.promoted().greatest();
                Ok(Code::Number(operate(Op::Sub, [Term::int(ones), code.value()])))
            }
            _ => Err(NO_CODE),
        }
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr, span: Span) -> Evaluated<Code> {
        let (a, b) = (self.code(left)?, self.code(right)?);
        match (yielded(&left.ty)?, yielded(&right.ty)?, op) {
            (Scalar::Integer(ta), Scalar::Integer(_), BinaryOp::Shl | BinaryOp::Shr) => {
                Ok(self.shift(op, ta.promoted(), a.value(), b.value(), span))
            }
            (Scalar::Integer(ta), Scalar::Integer(tb), _) => {
                self.arithmetic(op, (ta, a), (tb, b), span)
            }
            (Scalar::Pointer, Scalar::Pointer, BinaryOp::Sub) => {
                self.distance(&left.ty, a.value(), b.value(), span)
            }
            (Scalar::Pointer, Scalar::Pointer, _) => self.compare(op, a.value(), b.value(), span),
            (Scalar::Pointer, _, BinaryOp::Add) => self.index(&left.ty, a, b.value(), span),
            (Scalar::Pointer, _, BinaryOp::Sub) => {
                self.index(&left.ty, a, operate(Op::Neg, [b.value()]), span)
            }
            (_, Scalar::Pointer, BinaryOp::Add) => self.index(&right.ty, b, a.value(), span),
            (Scalar::Pointer, _, _) => self.compare(op, a.value(), null(), span),
            (_, Scalar::Pointer, _) => self.compare(op, null(), b.value(), span),
        }
    }

    fn shift(&mut self, op: BinaryOp, integer: IntType, value: Term, by: Term, span: Span) -> Code {
        self.check(Term::at_most(Term::int(0), by.clone()), Hazard::Shift, span);
        self.check(Term::less(by.clone(), Term::int(8 * integer.size())), Hazard::Shift, span);
        if op == BinaryOp::Shr {
            return Code::Number(operate(Op::ShiftRight, [value, by]));
        }
        if integer.is_signed() {
            self.check(Term::at_most(Term::int(0), value.clone()), Hazard::Shift, span);
        }
        self.bounded(integer, operate(Op::ShiftLeft, [value, by]), span)
    }

    fn arithmetic(
        &mut self,
        op: BinaryOp,
        (ta, left): (IntType, Code),
        (tb, right): (IntType, Code),
        span: Span,
    ) -> Evaluated<Code> {
        let integer = ta.common(tb);
        let (a, b) = (convert(ta, integer, left).value(), convert(tb, integer, right));
        let is_truth = matches!(b, Code::Truth(_));
        let b = b.value();
        let result = |op: Op| operate(op, [a.clone(), b.clone()]);
        if matches!(op, BinaryOp::Div | BinaryOp::Mod) {
            self.check(differ(b.clone(), Term::int(0)), Hazard::DivisionByZero, span);
            if integer.is_signed() {
                self.fits(integer, &result(Op::Quot), span);
            }
            // VST compares the bits of an `unsigned` divisor with -1 before it widens them.
            if (ta, tb) == (IntType::I64, IntType::U32) {
                let bits =
                    if is_truth { b.clone() } else { operate(Op::Wrap(IntType::I32), [b.clone()]) };
                self.fits(integer, &operate(Op::Quot, [a.clone(), bits]), span);
            }
        }
        match op {
            BinaryOp::Add => Ok(self.bounded(integer, result(Op::Add), span)),
            BinaryOp::Sub => Ok(self.bounded(integer, result(Op::Sub), span)),
            BinaryOp::Mul => Ok(self.bounded(integer, result(Op::Mul), span)),
            BinaryOp::Div => Ok(Code::Number(result(Op::Quot))),
            BinaryOp::Mod => Ok(Code::Number(result(Op::Rem))),
            BinaryOp::And => Ok(Code::Number(result(Op::BitAnd))),
            BinaryOp::Or => Ok(Code::Number(result(Op::BitOr))),
            BinaryOp::Xor => Ok(Code::Number(result(Op::BitXor))),
            _ => comparison(op, a, b),
        }
    }

    fn compare(&mut self, op: BinaryOp, p: Term, q: Term, span: Span) -> Evaluated<Code> {
        if matches!(op, BinaryOp::Eq | BinaryOp::Ne) {
            self.checks
                .push(Check { condition: Condition::EqualityTest(p.clone(), q.clone()), span });
            return comparison(op, p, q);
        }
        let code = comparison(op, position(&p), position(&q));
        self.checks.push(Check { condition: Condition::OrderTest(p, q), span });
        code
    }

    fn index(&mut self, pointer: &Type, base: Code, index: Term, span: Span) -> Evaluated<Code> {
        let base = base.value();
        self.nonnull(&base, span);
        Ok(Code::Pointer(Term::element(base, self.size_of(pointer.pointee())?, index)))
    }

    fn distance(&mut self, pointer: &Type, p: Term, q: Term, span: Span) -> Evaluated<Code> {
        let gap = Term::app(Op::Sub, [position(&p), position(&q)]);
        self.nonnull(&p, span);
        self.nonnull(&q, span);
        self.check(same_block(&p, &q), Hazard::SeparateBlocks, span);
        self.fits(IntType::I64, &gap, span);
        Ok(Code::Number(Term::app(Op::Quot, [gap, Term::int(self.size_of(pointer.pointee())?)])))
    }
}
