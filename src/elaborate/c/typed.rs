//! C with its names and types resolved and its blocks dissolved. Expressions still have effects.

use std::sync::Arc;

use crate::clight::{AnnotationId, BinaryOp, Builtin, IntType, Program, Signature, Type, UnaryOp};
use crate::source::{Name, Span};

pub const INT: Type = Type::Int(IntType::I32);

pub fn pointer_to(target: Type) -> Type {
    Type::Pointer(Arc::new(target))
}

/// A type with its `const`s: bit 0 for the object or its elements, bit 1 for what it points to...
#[derive(Clone, Debug)]
pub struct Qualified {
    pub ty: Type,
    pub constness: u64,
}

impl From<Type> for Qualified {
    fn from(ty: Type) -> Qualified {
        Qualified { ty, constness: 0 }
    }
}

/// A program that lacks only its functions, and those functions.
pub struct Unit {
    pub program: Program,
    pub routines: Vec<Routine>,
}

pub struct Routine {
    pub name: Name,
    pub span: Span,
    pub signature: Signature,
    pub result_constness: u64,
    pub contract: Option<AnnotationId>,
    pub contract_parameters: Vec<Name>,
    pub definition: Definition,
    /// Only a built-in header declares it.
    pub is_library: bool,
    pub is_called: bool,
    /// Where it is defined, or else first declared, among the file's declarations.
    pub position: usize,
}

pub enum Definition {
    None,
    Skipped,
    Builtin(Builtin),
    Checked(Box<CheckedBody>),
}

pub struct CheckedBody {
    /// The parameters, then the locals in source order.
    pub variables: Vec<Variable>,
    pub parameter_count: usize,
    pub statement: Statement,
    pub annotations: Vec<AnnotationSite>,
    /// The values in each initialiser, which C may evaluate in any order.
    pub initializer_lists: Vec<Vec<Term>>,
    pub closing_brace: Span,
}

pub struct Variable {
    pub source_name: Name,
    pub name: Name,
    pub ty: Qualified,
    pub span: Span,
    pub is_register: bool,
    /// Whether a pointer might lead to it.
    pub is_exposed: bool,
}

pub struct AnnotationSite {
    pub id: AnnotationId,
    pub visible: Vec<usize>,
    pub enclosing: Vec<AnnotationId>,
}

/// An expression, with the type that CompCert gives it: arrays have not decayed.
#[derive(Clone, Debug)]
pub struct Term {
    pub kind: TermKind,
    pub ty: Type,
    pub constness: u64,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TermKind {
    Constant(i128),
    /// An index into `CheckedBody::variables`.
    Local(usize),
    Global(Name),
    Deref(Box<Term>),
    Field(Box<Term>, Name),
    AddressOf(Box<Term>),
    Unary(UnaryOp, Box<Term>),
    Binary(BinaryOp, Box<Term>, Box<Term>),
    Cast(Box<Term>),
    SizeOf(Type),
    And(Box<Term>, Box<Term>),
    Or(Box<Term>, Box<Term>),
    Conditional(Box<Term>, Box<Term>, Box<Term>),
    Assign(Box<Term>, Box<Term>),
    /// `a += b`, with the type of `a + b`.
    Update(BinaryOp, Box<Term>, Box<Term>, Type),
    PostIncrement(BinaryOp, Box<Term>),
    Comma(Vec<Term>),
    /// An index into `Unit::routines`.
    Call(usize, Vec<Term>),
    AssertionFailure,
}

impl Term {
    pub fn new(kind: TermKind, ty: Type, span: Span) -> Term {
        Term { kind, ty, constness: 0, span }
    }

    pub fn int(value: i128, span: Span) -> Term {
        Term::new(TermKind::Constant(value), INT, span)
    }

    pub fn null(span: Span) -> Term {
        Term::int(0, span).cast(pointer_to(Type::Void))
    }

    pub fn cast(self, ty: Type) -> Term {
        let span = self.span;
        Term::new(TermKind::Cast(Box::new(self)), ty, span)
    }

    pub fn is_lvalue(&self) -> bool {
        use TermKind::*;
        matches!(self.kind, Local(_) | Global(_) | Deref(_) | Field(..))
    }

    pub fn operands(&self) -> Vec<&Term> {
        use TermKind::*;
        match &self.kind {
            Constant(_) | Local(_) | Global(_) | SizeOf(_) | AssertionFailure => vec![],
            Deref(a) | Field(a, _) | AddressOf(a) | Unary(_, a) | Cast(a) | PostIncrement(_, a) => {
                vec![a]
            }
            Binary(_, a, b) | And(a, b) | Or(a, b) | Assign(a, b) | Update(_, a, b, _) => {
                vec![a, b]
            }
            Conditional(a, b, c) => vec![a, b, c],
            Comma(terms) | Call(_, terms) => terms.iter().collect(),
        }
    }

    /// Visits this term and all its parts.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        self.operands().into_iter().for_each(|operand| operand.walk(visit));
    }
}

/// Steps and `using`s ride on the statements beside them, so that they leave the tree's shape
/// as it would be without them.
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
    pub before: Vec<(AnnotationId, Span)>,
    pub after: Vec<(AnnotationId, Span)>,
}

pub enum StatementKind {
    Skip,
    Do(Term),
    Sequence(Box<Statement>, Box<Statement>),
    If(Term, Box<Statement>, Box<Statement>),
    Loop(Box<Loop>),
    Switch(Term, Vec<(Option<i128>, Statement)>),
    /// A label, until its `switch` gathers the cases.
    Case(Option<i128>),
    Break,
    Continue,
    Return(Option<Term>),
    Joined(Box<Statement>, AnnotationId),
}

pub struct Loop {
    pub invariant: Option<AnnotationId>,
    pub start: Option<Term>,
    pub test: Term,
    pub test_span: Span,
    pub tests_first: bool,
    pub step: Option<Term>,
    pub body: Statement,
}

impl Statement {
    pub fn new(kind: StatementKind, span: Span) -> Statement {
        Statement { kind, span, before: Vec::new(), after: Vec::new() }
    }

    pub fn is_skip(&self) -> bool {
        matches!(self.kind, StatementKind::Skip)
    }

    /// Nests to the right and leaves out what does nothing. `empty` is the span of an empty list.
    pub fn sequence(statements: Vec<Statement>, empty: Span) -> Statement {
        let mut kept = Vec::new();
        let mut waiting = Vec::new();
        for mut statement in statements {
            waiting.append(&mut statement.before);
            if statement.is_skip() {
                waiting.append(&mut statement.after);
            } else {
                kept.push(Statement { before: std::mem::take(&mut waiting), ..statement });
            }
        }
        let Some(mut last) = kept.pop() else {
            return Statement { before: waiting, ..Statement::new(StatementKind::Skip, empty) };
        };
        last.after.append(&mut waiting);
        kept.into_iter().rfold(last, |rest, mut first| {
            let (span, before) = (first.span, std::mem::take(&mut first.before));
            let kind = StatementKind::Sequence(Box::new(first), Box::new(rest));
            Statement { before, ..Statement::new(kind, span) }
        })
    }

    /// Visits each full expression, and says whether it is returned.
    pub fn for_each_term<'a>(&'a self, visit: &mut impl FnMut(&'a Term, bool)) {
        use StatementKind::*;
        match &self.kind {
            Skip | Case(_) | Break | Continue | Return(None) => {}
            Do(term) => visit(term, false),
            Return(Some(term)) => visit(term, true),
            Joined(inner, _) => inner.for_each_term(visit),
            Sequence(first, second) => {
                first.for_each_term(visit);
                second.for_each_term(visit);
            }
            If(test, yes, no) => {
                visit(test, false);
                yes.for_each_term(visit);
                no.for_each_term(visit);
            }
            Loop(parts) => {
                let head = parts.start.iter().chain([&parts.test]).chain(&parts.step);
                head.for_each(|term| visit(term, false));
                parts.body.for_each_term(visit);
            }
            Switch(value, cases) => {
                visit(value, false);
                cases.iter().for_each(|(_, body)| body.for_each_term(visit));
            }
        }
    }
}
