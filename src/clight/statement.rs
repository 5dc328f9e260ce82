//! Clight's expressions and statements.

use super::{AnnotationId, Signature, Type};
use crate::source::{Name, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    NotBool,
    NotInt,
    Neg,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Eq,
    Ne,
    Lt,
    Gt,
    Le,
    Ge,
}

/// An expression without side effects. It reads memory only as the whole right side of a `Set`.
#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A number in the range of the expression's type, which has 32 or 64 bits.
    Constant(i128),
    /// A stack variable or a global.
    Var(Name),
    Temp(Name),
    Deref(Box<Expr>),
    AddressOf(Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    Cast(Box<Expr>),
    Field(Box<Expr>, Name),
    SizeOf(Type),
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    /// The C statement that this is all or part of. For an `if`, a loop or a `switch`, only its
    /// head, such as `while (i < n)`.
    pub span: Span,
}

/// `Annotation` and `Joined` are ghosts: the Coq tree is what is left when they are erased.
#[derive(Clone, Debug)]
pub enum StmtKind {
    Skip,
    Set(Name, Expr),
    Assign(Expr, Expr),
    Call {
        target: Option<Name>,
        callee: Name,
        signature: Signature,
        arguments: Vec<Expr>,
    },
    Sequence(Box<Stmt>, Box<Stmt>),
    If(Expr, Box<Stmt>, Box<Stmt>),
    Loop {
        invariant: Option<AnnotationId>,
        body: Box<Stmt>,
        step: Box<Stmt>,
    },
    Break,
    Continue,
    Return(Option<Expr>),
    Switch(Expr, Vec<SwitchCase>),
    /// The branch of an `assert` that must not be reached.
    AssertionFailure,
    /// A `{ ... }` step or a `using`.
    Annotation(AnnotationId),
    /// All that one C `if` or `switch` is lowered to, and the step directly after it.
    Joined(Box<Stmt>, AnnotationId),
}

#[derive(Clone, Debug)]
pub struct SwitchCase {
    /// The label in the range of `unsigned`, as Clight has it; `None` for `default`.
    pub label: Option<u32>,
    pub body: Stmt,
}

impl Stmt {
    /// The statement and all those inside it.
    pub fn parts(&self) -> impl Iterator<Item = &Stmt> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            match &next.kind {
                StmtKind::Sequence(first, second)
                | StmtKind::If(_, first, second)
                | StmtKind::Loop { body: first, step: second, .. } => {
                    pending.extend([&**first, second]);
                }
                StmtKind::Switch(_, cases) => pending.extend(cases.iter().map(|case| &case.body)),
                StmtKind::Joined(branches, _) => pending.push(branches),
                _ => {}
            }
            Some(next)
        })
    }

    /// The statement as Coq sees it. A `Sequence` that holds an annotation goes with it.
    pub fn erased(&self) -> Stmt {
        let erase = |statement: &Stmt| Box::new(statement.erased());
        let kind = match &self.kind {
            StmtKind::Annotation(_) => StmtKind::Skip,
            StmtKind::Joined(branches, _) => return branches.erased(),
            StmtKind::Sequence(first, second) => match (&first.kind, &second.kind) {
                (StmtKind::Annotation(_), _) => return second.erased(),
                (_, StmtKind::Annotation(_)) => return first.erased(),
                _ => StmtKind::Sequence(erase(first), erase(second)),
            },
            StmtKind::If(test, yes, no) => StmtKind::If(test.clone(), erase(yes), erase(no)),
            StmtKind::Loop { body, step, .. } => {
                StmtKind::Loop { invariant: None, body: erase(body), step: erase(step) }
            }
            StmtKind::Switch(value, cases) => {
                let erase = |case: &SwitchCase| SwitchCase { body: case.body.erased(), ..*case };
                StmtKind::Switch(value.clone(), cases.iter().map(erase).collect())
            }
            simple => simple.clone(),
        };
        Stmt { kind, span: self.span }
    }
}
