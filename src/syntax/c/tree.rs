//! The syntax of C, before names and types are resolved.

use std::ops::Range;

use crate::clight::{BinaryOp, UnaryOp};
use crate::source::{Name, Span};

#[derive(Clone, Debug)]
pub struct Identifier {
    pub name: Name,
    pub span: Span,
}

/// An annotation, with its comment markers blanked.
#[derive(Clone, Debug)]
pub struct Comment {
    pub text: Name,
    pub span: Span,
}

/// What stands at file level. Ranges count the tokens of the translation unit.
#[derive(Debug)]
pub enum External {
    Annotation(Comment),
    Declaration(Declaration),
    /// A function's head, as a declaration with one declarator, and its unparsed body.
    Definition(Declaration, Range<usize>),
}

#[derive(Debug)]
pub struct Declaration {
    pub specifiers: Specifiers,
    pub declarators: Vec<InitDeclarator>,
    pub span: Span,
}

#[derive(Debug)]
pub struct InitDeclarator {
    pub declarator: Declarator,
    pub is_bit_field: bool,
    pub initializer: Option<Expr>,
    pub tokens: Range<usize>,
}

#[derive(Debug, Default)]
pub struct Specifiers {
    pub keywords: Vec<Name>,
    pub named: Vec<NamedType>,
    /// Whether the declaration has an attribute that changes layout or behaviour.
    pub has_attribute: bool,
    pub span: Span,
    pub tokens: Range<usize>,
}

impl Specifiers {
    pub fn has(&self, keyword: &str) -> bool {
        self.keywords.iter().any(|written| &**written == keyword)
    }
}

#[derive(Debug)]
pub enum NamedType {
    Typedef(Identifier),
    Record(Record),
    Enum(Enum),
    TypeOf,
}

#[derive(Debug)]
pub struct Record {
    pub is_union: bool,
    pub tag: Option<Identifier>,
    pub members: Option<Vec<Declaration>>,
    pub span: Span,
    pub tokens: Range<usize>,
}

#[derive(Debug)]
pub struct Enum {
    pub tag: Option<Identifier>,
    pub members: Vec<(Identifier, Option<Expr>)>,
    pub tokens: Range<usize>,
}

#[derive(Debug, Default)]
pub struct Declarator {
    pub name: Option<Identifier>,
    /// In the order in which they apply to the type of the specifiers.
    pub derivations: Vec<Derivation>,
    pub span: Span,
}

impl Declarator {
    pub fn parameters(&self) -> Option<&Parameters> {
        match self.derivations.last()? {
            Derivation::Function(parameters) => Some(parameters),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub enum Derivation {
    /// With its qualifiers.
    Pointer(Vec<Name>),
    Array(Option<Expr>),
    Function(Parameters),
}

#[derive(Debug, Default)]
pub struct Parameters {
    pub list: Vec<TypeName>,
    pub is_variadic: bool,
    /// Names without types, as before C89.
    pub is_old_style: bool,
}

/// A type in a cast, or a parameter.
#[derive(Debug)]
pub struct TypeName {
    pub specifiers: Specifiers,
    pub declarator: Declarator,
    pub span: Span,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Variable(Name),
    Number(Name),
    Character(Name),
    /// Adjacent literals.
    String(Vec<Name>),
    Plus(Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    Assign(Option<BinaryOp>, Box<Expr>, Box<Expr>),
    /// `++` is `Add` and `--` is `Sub`.
    PreIncrement(BinaryOp, Box<Expr>),
    PostIncrement(BinaryOp, Box<Expr>),
    Comma(Vec<Expr>),
    Deref(Box<Expr>),
    AddressOf(Box<Expr>),
    Index(Box<Expr>, Box<Expr>),
    Field(Box<Expr>, Identifier),
    Arrow(Box<Expr>, Identifier),
    Call(Box<Expr>, Vec<Expr>),
    Cast(Box<TypeName>, Box<Expr>),
    SizeOfValue(Box<Expr>),
    SizeOfType(Box<TypeName>),
    AlignOf,
    OffsetOf(Box<TypeName>, Vec<Designator>),
    /// An initialiser list.
    Braces(Vec<Element>),
}

#[derive(Debug)]
pub struct Element {
    pub designators: Vec<Designator>,
    pub value: Expr,
}

#[derive(Debug)]
pub enum Designator {
    Field(Identifier),
    Index(Expr),
}

/// One thing in a block. The span of an `if`, a loop or a `switch` is that of its head.
#[derive(Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

/// Labels and annotations are items of their own, so a statement that is governed by another is
/// a list of items too.
#[derive(Debug)]
pub enum ItemKind {
    Annotation(Comment),
    /// `None` is `default`.
    Case(Option<Expr>),
    Label,
    Declaration(Declaration),
    Simple(Option<Expr>),
    Block(Vec<Item>),
    If(Expr, Vec<Item>, Vec<Item>),
    While(Expr, Vec<Item>),
    /// With the span of `while (...)`.
    Do(Vec<Item>, Expr, Span),
    For {
        start: Box<Item>,
        test: Option<Expr>,
        step: Option<Expr>,
        body: Vec<Item>,
    },
    Switch(Expr, Vec<Item>),
    Return(Option<Expr>),
    Break,
    Continue,
}
