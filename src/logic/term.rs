//! Terms. Values, facts and assertions are all terms, told apart by their sort.
//!
//! Bound variables are indices and free ones have names, so `==` is equality up to renaming.
//! No term applies a lambda or matches on a constructor, and no other reduction is implicit, so
//! Coq holds the same term after `cbv beta iota`.

use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use num_bigint::BigInt;
use rustc_hash::FxHasher;

use super::{Constructor, Hint, Layout, Sort, Symbol};
use crate::clight::{IntType, Scalar, Type};
use crate::source::Name;

/// A free variable. Its number tells it from others and grows with time, but is never printed.
#[derive(Clone, Debug)]
pub struct Var {
    pub id: u64,
    pub name: Name,
    pub sort: Sort,
}

impl Var {
    pub fn fresh(name: impl Into<Name>, sort: Sort) -> Var {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Var { id: NEXT.fetch_add(1, Ordering::Relaxed), name: name.into(), sort }
    }

    pub fn term(&self) -> Term {
        Term::new(Node::Var(self.clone()), self.sort.clone())
    }
}

impl PartialEq for Var {
    fn eq(&self, other: &Var) -> bool {
        self.id == other.id
    }
}

impl Eq for Var {}

impl Hash for Var {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binder {
    Lambda,
    /// `ALL`, over a fact or an assertion.
    All,
    /// `EX`, over a fact or an assertion.
    Exists,
}

/// How the user wrote an offset.
#[derive(Debug)]
pub enum Stride {
    Field {
        tag: Name,
        field: Name,
        ty: Type,
    },
    /// `p + i`, whose offset is `size * i`.
    Elements,
    Bytes,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    // Integers. Division rounds toward zero.
    Add,
    Sub,
    Mul,
    Neg,
    Quot,
    Rem,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    Wrap(IntType),

    // Facts. `a != b` is `Not(Eq)`, and `a > b` is `b < a`.
    True,
    False,
    /// Between facts or assertions only in the prover's own equations.
    Eq,
    Lt,
    Le,
    InRange(IntType),
    Not,
    And,
    Or,
    Implies,
    /// `A |-- B`.
    Entails,

    /// `if c then a else b` at any sort, where the fact `c` is decidable.
    Ite,
    /// A function value at one argument. Build it with `Term::apply`.
    Apply,
    /// A defined symbol at all its arguments.
    Call(Arc<Symbol>),
    Construct(Arc<Constructor>),
    /// The scrutinee, then one arm per constructor: a function of that constructor's fields.
    Match(Arc<[Arc<Constructor>]>),
    /// `f[x := v]`.
    UpdateFunction,

    // Pointers.
    Null,
    /// An address and a count of bytes.
    Offset(Hint<Arc<Stride>>),
    /// `&global`, given the table of globals.
    Global(Name),
    BlockOf,
    Position,
    IsAddress,

    // Lists, with their arguments in the order that the user writes them.
    Length,
    Append,
    Reverse,
    /// `l[i]`.
    Nth,
    /// `l[i := v]`.
    UpdateList,
    Sublist,
    Repeat,

    // Assertions.
    Emp,
    Star,
    Wand,
    /// `P && A`, for a fact `P`. A fact alone is `P && emp`.
    Guard,
    /// `A || B`.
    Either,
    /// `p |-> v` for a scalar. `Layout::points_to` builds it for any type.
    Cell(Scalar),
    /// `p |-> _` for a scalar or a struct. `Layout::blank` builds it for any type.
    Blank(Layout),
    /// `array(p, l)`, with the layout of one element.
    Array(Layout),
    /// `array_(p, n)`, with the layout of one element.
    Blanks(Layout),
    MallocBlock,
    CallocBlock,
    /// `malloc_token(p, k)`, with the layout of one element.
    Token(Layout),
    /// `partialT(rep, P, root, hole)`.
    Partial,
    /// The pointer is null or points into live memory. Only the prover writes these two.
    Valid,
    /// The pointer is valid or points just past live memory.
    WeaklyValid,

    // In a body's annotations only: the prover puts in what they stand for.
    /// The current value of a temporary.
    Temp(Name, Sort),
    /// The address of a stack variable.
    StackAddress(Name),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Var(Var),
    /// A variable that the prover has yet to find a value for.
    Unknown(Var),
    /// The variable of an enclosing binder, counted outward from 0.
    Bound(u32),
    Int(BigInt),
    App(Op, Vec<Term>),
    Bind(Binder, Hint<Name>, Sort, Term),
}

#[derive(Debug)]
struct Data {
    node: Node,
    sort: Sort,
    hash: u64,
    size: u32,
    loose_binders: u32,
    has_unknowns: bool,
}

#[derive(Clone)]
pub struct Term(Arc<Data>);

impl Term {
    pub(super) fn new(node: Node, sort: Sort) -> Term {
        let (size, loose_binders, has_unknowns) = match &node {
            Node::Var(_) | Node::Int(_) => (1, 0, false),
            Node::Unknown(_) => (1, 0, true),
            Node::Bound(index) => (1, index + 1, false),
            Node::App(_, arguments) => arguments.iter().fold((1u32, 0, false), |sum, argument| {
                (
                    sum.0.saturating_add(argument.0.size),
                    sum.1.max(argument.0.loose_binders),
                    sum.2 || argument.0.has_unknowns,
                )
            }),
            Node::Bind(.., body) => (
                body.0.size.saturating_add(1),
                body.0.loose_binders.saturating_sub(1),
                body.0.has_unknowns,
            ),
        };
        let mut hasher = FxHasher::default();
        node.hash(&mut hasher);
        Term(Arc::new(Data {
            node,
            sort,
            hash: hasher.finish(),
            size,
            loose_binders,
            has_unknowns,
        }))
    }

    pub fn node(&self) -> &Node {
        &self.0.node
    }

    pub fn sort(&self) -> &Sort {
        &self.0.sort
    }

    /// The number of nodes when printed.
    pub fn size(&self) -> u32 {
        self.0.size
    }

    pub fn has_unknowns(&self) -> bool {
        self.0.has_unknowns
    }

    /// How many enclosing binders the term refers to.
    pub fn loose_binders(&self) -> u32 {
        self.0.loose_binders
    }

    pub fn as_app(&self) -> Option<(&Op, &[Term])> {
        match self.node() {
            Node::App(op, arguments) => Some((op, arguments)),
            _ => None,
        }
    }

    pub fn op(&self) -> Option<&Op> {
        self.as_app().map(|(op, _)| op)
    }

    pub fn is(&self, op: &Op) -> bool {
        self.op() == Some(op)
    }

    /// The arguments of an application; none for any other term.
    pub fn arguments(&self) -> &[Term] {
        self.as_app().map_or(&[], |(_, arguments)| arguments)
    }

    pub fn as_int(&self) -> Option<&BigInt> {
        match self.node() {
            Node::Int(value) => Some(value),
            _ => None,
        }
    }

    /// Whether it holds, if it is a comparison between literals.
    pub fn as_truth(&self) -> Option<bool> {
        Some(match self.as_app()? {
            (Op::Not, [denied]) => !denied.as_truth()?,
            (Op::InRange(ty), [z]) => ty.wrap(z.as_int()?) == *z.as_int()?,
            (Op::Eq, [a, b]) => a.as_int()? == b.as_int()?,
            (Op::Lt, [a, b]) => a.as_int()? < b.as_int()?,
            (Op::Le, [a, b]) => a.as_int()? <= b.as_int()?,
            _ => return None,
        })
    }

    pub fn as_var(&self) -> Option<&Var> {
        match self.node() {
            Node::Var(var) => Some(var),
            _ => None,
        }
    }

    /// The name and sort of the variable, if this is a `binder`.
    pub fn bound_by(&self, binder: Binder) -> Option<(&Name, &Sort)> {
        match self.node() {
            Node::Bind(found, name, sort, _) if *found == binder => Some((&name.0, sort)),
            _ => None,
        }
    }

    /// Calls `visit` on the term and, wherever it returns true, on the parts.
    pub fn walk(&self, visit: &mut impl FnMut(&Term) -> bool) {
        if visit(self) {
            match self.node() {
                Node::App(_, arguments) => arguments.iter().for_each(|part| part.walk(visit)),
                Node::Bind(.., body) => body.walk(visit),
                _ => {}
            }
        }
    }

    /// Whether `test` holds of the term or any part of it.
    pub fn any(&self, test: &mut impl FnMut(&Term) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| {
            found = found || test(part);
            !found
        });
        found
    }

    pub fn mentions(&self, var: &Var) -> bool {
        self.any(&mut |part| part.as_var() == Some(var))
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.0.hash == other.0.hash && self.0.node == other.0.node)
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl std::fmt::Debug for Term {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.node().fmt(formatter)
    }
}
