//! Everything that the annotations of one file declare.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Constructor, Sort, Symbol, Term, Var};
use crate::clight::AnnotationId;
use crate::source::{Name, Span};

/// Each list is in source order, and an item uses only what stands before it.
#[derive(Debug, Default)]
pub struct Module {
    /// Structs whose values an annotation uses are among them.
    pub datatypes: Vec<Datatype>,
    /// So are those structs' generated symbols, before their first use.
    pub definitions: Vec<Definition>,
    pub lemmas: Vec<Lemma>,
    /// The functions' own contracts and the further ones that `spec` declares.
    pub contracts: Vec<Contract>,
    /// The annotations in function bodies.
    pub annotations: BTreeMap<AnnotationId, Annotation>,
}

impl Module {
    /// None for a sort that is no datatype.
    pub fn constructors(&self, sort: &Sort) -> Vec<Arc<Constructor>> {
        match self.datatypes.iter().find(|datatype| datatype.sort == *sort) {
            Some(datatype) => datatype.constructors.clone(),
            None => sort.builtin_constructors(),
        }
    }
}

#[derive(Debug)]
pub struct Datatype {
    pub sort: Sort,
    pub constructors: Vec<Arc<Constructor>>,
    pub span: Span,
}

/// A function or a predicate. One that mentions a global takes the table of globals first.
#[derive(Debug)]
pub struct Definition {
    pub symbol: Arc<Symbol>,
    pub parameters: Vec<Var>,
    pub body: Term,
    /// The parameter that gets structurally smaller, if the definition is recursive.
    pub decreasing: Option<usize>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Lemma {
    pub name: Name,
    pub parameters: Vec<Var>,
    /// A fact. `A -||- B` is the conjunction of two entailments.
    pub statement: Term,
    pub strategy: Strategy,
    pub span: Span,
}

#[derive(Debug)]
pub enum Strategy {
    /// `induction` indexes the lemma's parameters.
    Search { induction: Option<usize>, hints: Vec<LemmaHint> },
    /// The user's own tactics.
    Coq(String),
}

/// `lemma` or `lemma(arguments)` after `by`. The arguments may be a prefix of the parameters.
#[derive(Clone, Debug)]
pub struct LemmaHint {
    /// An index into `Module::lemmas`.
    pub lemma: usize,
    pub arguments: Vec<Term>,
}

#[derive(Debug)]
pub struct Contract {
    /// The name that `spec` gives it; `None` for the function's own.
    pub name: Option<Name>,
    /// An index into `Program::functions`.
    pub function: usize,
    /// The table of globals, if the contract, the body or anything that they use needs it.
    pub globals: Option<Var>,
    pub ghosts: Vec<Var>,
    /// The parameters' values on entry.
    pub parameters: Vec<Var>,
    pub result: Option<Var>,
    pub requires: Term,
    pub ensures: Term,
    /// How many of `Module::lemmas` stand before the function's body, or before the `spec`.
    pub visible_lemmas: usize,
    pub span: Span,
}

/// An annotation in a body. Its terms may hold the contract's variables, the binders of the
/// annotations that enclose it, `Op::Temp` and `Op::StackAddress`.
#[derive(Debug)]
pub enum Annotation {
    /// An invariant or a step.
    Claim(Claim),
    /// `contract` indexes `Module::contracts`, and each value is for one of its ghosts.
    Using { contract: usize, values: Vec<(Var, Term)>, span: Span },
}

/// `EX binders, assertion`.
#[derive(Clone, Debug)]
pub struct Claim {
    pub binders: Vec<Var>,
    pub assertion: Term,
    pub hints: Vec<LemmaHint>,
    pub span: Span,
}
