//! Expressions whose names are resolved. Their types are final once inference ends.

use std::sync::Arc;

use num_bigint::BigInt;

use super::unifier::Ty;
use crate::clight::{IntType, Type};
use crate::logic::{Binder, Op, Symbol, Term};
use crate::source::{Name, Span};
use crate::syntax::annotation::tree::Comparison;

/// A variable that the annotation at hand binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LocalId(pub usize);

pub struct Local {
    pub name: Name,
    pub ty: Ty,
    pub span: Span,
    /// Set if it is declared with a C integer type.
    pub range: Option<IntType>,
}

pub struct Typed {
    pub kind: Kind,
    pub ty: Ty,
    pub span: Span,
}

pub enum Kind {
    Error,
    Term(Term),
    /// A C variable of type `_Bool`: a number that may stand for a fact.
    Flag(Term),
    Truth(bool),
    Local(LocalId),
    /// The address of a global.
    Global(Name),
    /// The operand at this node's type: a fact as an assertion, a pointer with another pointee.
    Converted(Box<Typed>),
    Call(Head, Vec<Typed>),
    Apply(Box<Typed>, Box<Typed>),
    Bind(Binder, Vec<LocalId>, Box<Typed>),
    If(Box<Typed>, Box<Typed>, Box<Typed>),
    Match(Vec<Typed>, Vec<Arm>),
    Not(Box<Typed>),
    Implies(Box<Typed>, Box<Typed>),
    /// The operands, and the `&&` after each but the last.
    And(Vec<Typed>, Vec<Span>),
    Or(Box<Typed>, Box<Typed>),
    Chain(Vec<Typed>, Vec<Comparison>),
    /// On numbers or pointers.
    Plus(Box<Typed>, Box<Typed>),
    Minus(Box<Typed>, Box<Typed>),
    /// The address of a field, or its value in a struct value.
    Field(Box<Typed>, Name),
    Update(Box<Typed>, Vec<Step>, Box<Typed>),
    /// With no value for `p |-> _`.
    PointsTo(Box<Typed>, Option<Box<Typed>>),
    SizeOfType(Type),
    /// The size of what the operand points to.
    SizeOfPointee(Box<Typed>),
}

/// What a call applies. It has all its arguments.
pub enum Head {
    Op(Op),
    Defined(Arc<Symbol>),
    /// The definition at hand.
    Recursive,
    /// By its index among the constructors of the call's type.
    Constructor(usize),
    Array,
    Blanks,
    Token,
}

/// A part of the path in `x[path := v]`.
pub enum Step {
    Field(Name),
    Key(Typed),
}

pub struct Arm {
    pub patterns: Vec<Pattern>,
    pub body: Typed,
    /// That of the patterns.
    pub span: Span,
}

pub enum Pattern {
    Any(Option<LocalId>),
    Number(BigInt),
    Constructor(usize, Vec<Pattern>),
}

pub struct Hint {
    pub lemma: usize,
    pub arguments: Vec<Typed>,
}
