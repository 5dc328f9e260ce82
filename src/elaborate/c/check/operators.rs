//! The types of binary operators, of `?:` and of conversions.

use super::{Checked, Checker, invalid, unsupported};
use crate::clight::{BinaryOp, IntType, Type};
use crate::elaborate::c::typed::{INT, Term, TermKind, pointer_to};
use crate::source::Span;
use crate::syntax::c::tree::{Expr, ExprKind};

/// Whether Coq sees the literal 0 here, the one integer that can become a pointer.
fn is_zero(term: &Term) -> bool {
    match &term.kind {
        TermKind::Constant(value) => *value == 0,
        TermKind::Cast(inner) => {
            matches!(term.ty, Type::Int(ty) if ty != IntType::U1) && is_zero(inner)
        }
        _ => false,
    }
}

/// The `const`s of a pointer, or of the pointer that an array decays to.
fn pointer_constness(term: &Term) -> u64 {
    match term.ty {
        Type::Array(..) => term.constness << 1,
        _ => term.constness & !1,
    }
}

impl Checker<'_> {
    /// Checks that `term` can be converted to `ty`. Clight leaves the conversion implicit.
    pub fn converted(&self, term: Term, ty: &Type) -> Checked<Term> {
        let construct = match (&term.ty, ty) {
            (Type::Int(_), Type::Int(_))
            | (Type::Pointer(_) | Type::Array(..), Type::Pointer(_))
            | (Type::Pointer(_), Type::Int(IntType::U1)) => return Ok(term),
            (Type::Int(_), Type::Pointer(_)) if is_zero(&term) => return Ok(term),
            (Type::Int(_), Type::Pointer(_)) => "a cast from an integer to a pointer",
            (Type::Array(..), Type::Int(IntType::U1)) => "converting an array to `_Bool`",
            (Type::Pointer(_) | Type::Array(..), Type::Int(_)) => {
                "a cast from a pointer to an integer"
            }
            _ => return self.mismatch(&format!("`{}`", self.describe(ty)), &term),
        };
        let note = format!("here `{}` becomes `{}`", self.describe(&term.ty), self.describe(ty));
        Err(unsupported(term.span, construct).explained(|error| error.note(note)))
    }

    pub fn assignment(&mut self, target: Term, value: Term, span: Span) -> Checked<Term> {
        let value = match &target.ty {
            Type::Struct(_) if value.ty == target.ty => {
                if !value.is_lvalue() {
                    return Err(unsupported(value.span, "a struct used by value"));
                }
                self.spend(self.measure(&value.ty, span)?.cells as usize * 4, span)?;
                value
            }
            ty => self.converted(value, ty)?,
        };
        let (ty, constness) = (target.ty.clone(), target.constness);
        Ok(Term { kind: TermKind::Assign(Box::new(target), Box::new(value)), ty, constness, span })
    }

    pub fn update(&self, op: BinaryOp, target: Term, value: Term, span: Span) -> Checked<Term> {
        let result = self.binary_type(op, &target, &value, span)?;
        self.converted(Term::new(TermKind::Comma(Vec::new()), result.clone(), span), &target.ty)?;
        let (ty, constness) = (target.ty.clone(), target.constness);
        let kind = TermKind::Update(op, Box::new(target), Box::new(value), result);
        Ok(Term { kind, ty, constness, span })
    }

    /// Both operands, with a literal 0 beside a pointer made `(void *) 0`.
    fn with_null(&mut self, left: &Expr, right: &Expr) -> Checked<(Term, Term)> {
        let (a, b) = (self.term(left)?, self.term(right)?);
        let is_null = |expr: &Expr, other: &Term, term: &Term| {
            matches!(expr.kind, ExprKind::Number(_) | ExprKind::Character(_))
                && is_zero(term)
                && other.ty.pointee().is_some()
        };
        Ok(match (is_null(left, &b, &a), is_null(right, &a, &b)) {
            (true, _) => (Term::null(a.span), b),
            (_, true) => (a, Term::null(b.span)),
            _ => (a, b),
        })
    }

    pub fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr, span: Span) -> Checked<Term> {
        let (left, right) = match op.is_comparison() {
            true => self.with_null(left, right)?,
            false => (self.term(left)?, self.term(right)?),
        };
        self.operation(op, left, right, span)
    }

    pub fn operation(&self, op: BinaryOp, left: Term, right: Term, span: Span) -> Checked<Term> {
        let ty = self.binary_type(op, &left, &right, span)?;
        let constness = match ty {
            Type::Pointer(_) => pointer_constness(&left) | pointer_constness(&right),
            _ => 0,
        };
        Ok(Term {
            kind: TermKind::Binary(op, Box::new(left), Box::new(right)),
            ty,
            constness,
            span,
        })
    }

    pub fn binary_type(
        &self,
        op: BinaryOp,
        left: &Term,
        right: &Term,
        span: Span,
    ) -> Checked<Type> {
        let stride = |element: &Type| match element {
            Type::Void => Err(unsupported(span, "arithmetic on `void *`")),
            _ => self.measure(element, span).map(|_| pointer_to(element.clone())),
        };
        let is_equality = matches!(op, BinaryOp::Eq | BinaryOp::Ne);
        match (op, (&left.ty, left.ty.pointee()), (&right.ty, right.ty.pointee())) {
            (_, (Type::Int(_), _), (Type::Int(_), _)) | (_, (_, Some(_)), (_, Some(_)))
                if op.is_comparison() =>
            {
                Ok(INT)
            }
            (_, (Type::Int(a), _), (Type::Int(b), _)) => Ok(Type::Int(op.operand_type(*a, *b))),
            (BinaryOp::Add | BinaryOp::Sub, (_, Some(element)), (Type::Int(_), _))
            | (BinaryOp::Add, (Type::Int(_), _), (_, Some(element))) => stride(element),
            (BinaryOp::Sub, (_, Some(a)), (_, Some(b))) if a == b => {
                stride(a).map(|_| Type::Int(IntType::I64))
            }
            (_, (_, Some(_)), (Type::Int(_), _)) | (_, (Type::Int(_), _), (_, Some(_)))
                if op.is_comparison() =>
            {
                match is_equality && (is_zero(left) || is_zero(right)) {
                    true => Ok(INT),
                    false => Err(unsupported(span, "comparing a pointer with an integer")),
                }
            }
            _ => {
                let (left, right) = (self.describe(&left.ty), self.describe(&right.ty));
                invalid(span, format!("this operator does not take `{left}` and `{right}`"))
            }
        }
    }

    pub fn conditional(&mut self, test: &Expr, yes: &Expr, no: &Expr, span: Span) -> Checked<Term> {
        let test = self.condition(test)?;
        let (yes, no) = self.with_null(yes, no)?;
        let ty = match ((&yes.ty, yes.ty.pointee()), (&no.ty, no.ty.pointee())) {
            ((Type::Int(a), _), (Type::Int(b), _)) => Type::Int(a.common(*b)),
            ((Type::Void, _), (Type::Void, _)) => Type::Void,
            ((_, Some(a)), (_, Some(b))) => pointer_to(if a == b { a.clone() } else { Type::Void }),
            ((Type::Struct(_), _), (Type::Struct(_), _)) => {
                return Err(unsupported(span, "a struct used by value"));
            }
            _ => {
                let (yes, no) = (self.describe(&yes.ty), self.describe(&no.ty));
                return invalid(span, format!("the branches of `?:` are `{yes}` and `{no}`"));
            }
        };
        let constness = pointer_constness(&yes) | pointer_constness(&no);
        let kind = TermKind::Conditional(Box::new(test), Box::new(yes), Box::new(no));
        Ok(Term { kind, ty, constness, span })
    }
}
