//! What became of each thing that a file states.

use crate::source::{Diagnostic, Name, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    Function,
    Lemma,
    Spec,
}

#[derive(Debug)]
pub enum Status {
    Proved,
    Failed(Box<Diagnostic>),
    /// A function with no contract.
    Skipped,
    /// A contract on a prototype.
    Assumed,
    /// A lemma proved `by coq`.
    LeftToCoq,
}

#[derive(Debug)]
pub struct Verdict {
    pub kind: ItemKind,
    pub name: Name,
    pub span: Span,
    pub status: Status,
    pub warnings: Vec<Diagnostic>,
    /// Each loop that had no invariant, with the one that was inferred, in `.wand` syntax.
    pub inferred_invariants: Vec<(Span, String)>,
}
