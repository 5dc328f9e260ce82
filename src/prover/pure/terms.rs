//! Short names for building terms, and the kinds of fact that the prover tells apart.

use std::borrow::Borrow;

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use crate::clight::IntType;
use crate::logic::{Op, Sort, Term};

macro_rules! builders {
    ($($name:ident($($argument:ident),*) = $op:ident;)*) => {$(
        pub fn $name($($argument: impl Borrow<Term>),*) -> Term {
            Term::app(Op::$op, [$($argument.borrow().clone()),*])
        }
    )*};
}

builders! {
    add(a, b) = Add; sub(a, b) = Sub; mul(a, b) = Mul; neg(a) = Neg;
    quot(a, b) = Quot; rem(a, b) = Rem;
    bit_and(a, b) = BitAnd; bit_or(a, b) = BitOr; bit_xor(a, b) = BitXor;
    shift_left(a, b) = ShiftLeft; shift_right(a, b) = ShiftRight;
    falsehood() = False; eq(a, b) = Eq; lt(a, b) = Lt; le(a, b) = Le;
    not(a) = Not; and(a, b) = And; or(a, b) = Or; implies(a, b) = Implies; ite(c, a, b) = Ite;
    null() = Null; block_of(p) = BlockOf; position(p) = Position; is_address(p) = IsAddress;
    length(l) = Length; append(a, b) = Append; reverse(l) = Reverse; nth(l, i) = Nth;
    update(l, i, x) = UpdateList; sublist(lo, hi, l) = Sublist; repeat(x, n) = Repeat;
    update_function(f, x, v) = UpdateFunction;
}

pub fn int(value: impl Into<BigInt>) -> Term {
    Term::int(value)
}

pub fn ne(a: impl Borrow<Term>, b: impl Borrow<Term>) -> Term {
    not(eq(a, b))
}

/// `low <= x < high`.
pub fn within(low: impl Borrow<Term>, x: &Term, high: impl Borrow<Term>) -> Term {
    and(le(low, x), lt(x, high))
}

/// `low <= x <= high`.
pub fn between(low: impl Borrow<Term>, x: &Term, high: impl Borrow<Term>) -> Term {
    and(le(low, x), le(x, high))
}

pub fn in_range(ty: IntType, z: impl Borrow<Term>) -> Term {
    Term::app(Op::InRange(ty), [z.borrow().clone()])
}

pub fn wrap(ty: IntType, z: &Term) -> Term {
    Term::app(Op::Wrap(ty), [z.clone()])
}

pub fn offset(p: impl Borrow<Term>, n: impl Borrow<Term>) -> Term {
    Term::offset(p.borrow().clone(), n.borrow().clone())
}

pub fn apply(f: impl Borrow<Term>, x: &Term) -> Term {
    Term::apply(f.borrow().clone(), x.clone())
}

pub fn cons(head: impl Borrow<Term>, tail: impl Borrow<Term>) -> Term {
    Term::cons(head.borrow().clone(), tail.borrow().clone())
}

pub fn singleton(item: impl Borrow<Term>) -> Term {
    cons(item.borrow(), Term::nil(item.borrow().sort().clone()))
}

pub fn element_sort(list: &Term) -> Sort {
    match list.sort() {
        Sort::List(element) => (**element).clone(),
        other => other.clone(),
    }
}

/// The empty list of the same sort as `list`.
pub fn nil_like(list: &Term) -> Term {
    Term::nil(element_sort(list))
}

/// The operands of nested `op`s, left to right.
pub fn operands(term: &Term, op: &Op) -> Vec<Term> {
    let mut found = vec![];
    term.walk(&mut |part| {
        if !part.is(op) {
            found.push(part.clone());
        }
        part.is(op)
    });
    found
}

/// Whether the fact compares integers.
pub fn is_comparison(fact: &Term) -> bool {
    match fact.as_app() {
        Some((Op::Lt | Op::Le | Op::InRange(_), _)) => true,
        Some((Op::Eq, [left, _])) => *left.sort() == Sort::Int,
        _ => false,
    }
}

/// Whether the fact compares integers, or denies a comparison.
pub fn is_arithmetic_literal(fact: &Term) -> bool {
    is_comparison(if fact.is(&Op::Not) { &fact.arguments()[0] } else { fact })
}

pub fn is_connective(op: &Op) -> bool {
    matches!(op, Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::Implies)
}

/// Whether the fact is made of comparisons of integers alone.
pub fn is_arithmetic(fact: &Term) -> bool {
    match fact.as_app() {
        Some((op, parts)) if is_connective(op) => parts.iter().all(is_arithmetic),
        _ => is_comparison(fact),
    }
}

pub fn is_ring_operation(term: &Term) -> bool {
    matches!(term.op(), Some(Op::Add | Op::Sub | Op::Mul | Op::Neg))
}

/// The furthest shift that is worked out on literals.
pub const MAX_SHIFT: usize = 256;

/// The value of an operation on integers. There is none for a division by zero, or for a shift
/// that is negative or far.
pub fn compute(op: &Op, arguments: &[BigInt]) -> Option<BigInt> {
    let distance = |n: &BigInt| n.to_usize().filter(|n| *n <= MAX_SHIFT);
    Some(match (op, arguments) {
        (Op::Add, [a, b]) => a + b,
        (Op::Sub, [a, b]) => a - b,
        (Op::Mul, [a, b]) => a * b,
        (Op::Neg, [a]) => -a,
        (Op::Quot, [a, b]) if !b.is_zero() => a / b,
        (Op::Rem, [a, b]) if !b.is_zero() => a % b,
        (Op::BitAnd, [a, b]) => a & b,
        (Op::BitOr, [a, b]) => a | b,
        (Op::BitXor, [a, b]) => a ^ b,
        (Op::ShiftLeft, [a, n]) => a << distance(n)?,
        (Op::ShiftRight, [a, n]) => a >> distance(n)?,
        (Op::Wrap(ty), [a]) => ty.wrap(a),
        _ => return None,
    })
}
