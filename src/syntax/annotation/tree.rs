//! Annotations as they are written.

use num_bigint::BigInt;

use crate::logic::Binder;
use crate::source::{Name, Span};

#[derive(Clone, Debug)]
pub struct Word {
    pub name: Name,
    pub span: Span,
}

/// What stands in an annotation at file level.
#[derive(Debug)]
pub enum Declaration {
    Datatype(Datatype),
    Definition(Definition),
    Lemma(Lemma),
    Spec {
        name: Word,
        function: Word,
        contract: Contract,
    },
    /// The contract of the function that follows.
    Contract(Contract),
    /// It has a syntax error. These names may be declared in it.
    Broken(Vec<Name>),
}

#[derive(Debug)]
pub struct Datatype {
    pub name: Word,
    pub constructors: Vec<(Word, Vec<Sort>)>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Definition {
    pub name: Word,
    pub is_predicate: bool,
    pub parameters: Vec<Parameter>,
    pub result: Option<Sort>,
    pub body: Expr,
    pub span: Span,
}

#[derive(Debug)]
pub struct Lemma {
    pub name: Word,
    pub parameters: Vec<Parameter>,
    pub statement: Expr,
    pub inductions: Vec<Word>,
    pub hints: Vec<Hint>,
    pub tactics: Option<String>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Hint {
    pub lemma: Word,
    pub arguments: Vec<Expr>,
}

#[derive(Debug, Default)]
pub struct Contract {
    pub ghosts: Vec<Parameter>,
    pub requires: Option<Expr>,
    pub ensures: Option<Expr>,
    pub span: Span,
}

/// What stands in an annotation in a body.
#[derive(Debug)]
pub enum Statement {
    /// An invariant or a step.
    Claim {
        assertion: Expr,
        hints: Vec<Hint>,
        span: Span,
    },
    Using {
        contract: Word,
        choices: Vec<(Word, Expr)>,
        span: Span,
    },
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Word,
    pub sort: Option<Sort>,
}

#[derive(Clone, Debug)]
pub struct Sort {
    pub kind: SortKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum SortKind {
    List(Box<Sort>),
    Option(Box<Sort>),
    Function(Box<Sort>, Box<Sort>),
    /// A C type, or a name such as `Z`.
    Named(CType),
}

#[derive(Clone, Debug)]
pub struct CType {
    pub base: TypeName,
    pub pointers: usize,
    /// The lengths in a final `(*)[m][n]`.
    pub rows: Vec<BigInt>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeName {
    Plain(Word),
    /// `struct`, `union` or `enum`, and the tag.
    Tagged(Name, Word),
    /// Such as `unsigned long`.
    Keywords(Vec<Name>),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Number(BigInt),
    Name(Name),
    /// `[[x]]`.
    CVariable(Name),
    Group(Box<Expr>),
    Ascription(Box<Expr>, Sort),
    List(Vec<Expr>),
    StructValue(CType, Vec<Expr>),
    SizeOfType(CType),
    Cast(CType, Box<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Operator<Binary>, Box<Expr>, Box<Expr>),
    /// `a <= b < c`.
    Chain(Box<Expr>, Vec<(Operator<Comparison>, Expr)>),
    Bind(Binder, Vec<Parameter>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Match(Vec<Expr>, Vec<Arm>),
    Call(Box<Expr>, Vec<Expr>),
    Field(Box<Expr>, Word),
    Arrow(Box<Expr>, Word),
    Index(Box<Expr>, Box<Expr>),
    /// `x[k := v]`.
    Update(Box<Expr>, Box<Expr>, Box<Expr>),
}

impl Expr {
    pub fn ungrouped(&self) -> &Expr {
        match &self.kind {
            ExprKind::Group(inner) => inner.ungrouped(),
            _ => self,
        }
    }

    pub fn is_wildcard(&self) -> bool {
        matches!(&self.kind, ExprKind::Name(name) if &**name == "_")
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Operator<T> {
    pub kind: T,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Not,
    Complement,
    Negative,
    Address,
    Dereference,
    SizeOf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Equivalent,
    Entails,
    Wand,
    Implies,
    Or,
    And,
    Star,
    PointsTo,
    Cons,
    Append,
    BitOr,
    BitXor,
    BitAnd,
    ShiftLeft,
    ShiftRight,
    Plus,
    Minus,
    Times,
    Quotient,
    Remainder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Debug)]
pub struct Arm {
    /// One for each value matched.
    pub patterns: Vec<Pattern>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum PatternKind {
    Number(BigInt),
    /// A variable, `_`, or a constructor and its fields.
    Named(Word, Vec<Pattern>),
    List(Vec<Pattern>),
    Cons(Box<Pattern>, Box<Pattern>),
    Struct(CType, Vec<Pattern>),
}
