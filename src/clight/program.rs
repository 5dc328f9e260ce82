//! A whole translation unit, with its annotations still as text.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::BigInt;

use super::{Signature, Stmt, Struct, Type};
use crate::source::{Diagnostic, Name, Span};

#[derive(Debug, Default)]
pub struct Program {
    /// In the order of their definitions.
    pub structs: Vec<Struct>,
    pub globals: Vec<Global>,
    /// The user's functions in source order, and the library functions that they call.
    pub functions: Vec<Function>,
    /// Indexed by `AnnotationId`, in source order.
    pub annotations: Vec<RawAnnotation>,
    /// Where the tree is not clightgen's, because that would lack a rule or a check.
    pub departures: Vec<Diagnostic>,
}

impl Program {
    pub fn find_struct(&self, tag: &str) -> Option<&Struct> {
        self.structs.iter().find(|definition| &*definition.tag == tag)
    }

    /// `None` for a type that is incomplete or outside the language.
    pub fn size_of(&self, ty: &Type) -> Option<u64> {
        match ty {
            Type::Array(element, length) => self.size_of(element)?.checked_mul(*length),
            Type::Struct(tag) => Some(self.find_struct(tag)?.size),
            _ => Some(ty.scalar()?.size()),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Global {
    pub name: Name,
    pub ty: Type,
    pub span: Span,
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    /// The line that declares it, up to the closing parenthesis.
    pub span: Span,
    pub signature: Signature,
    /// The parameters' names, as the declaration that carries the contract has them.
    pub contract_parameters: Vec<Name>,
    pub contract: Option<AnnotationId>,
    pub implementation: Implementation,
}

#[derive(Debug)]
pub enum Implementation {
    /// A body under contract.
    Body(Box<Body>),
    /// A body with no contract. It is not lowered.
    Skipped,
    Prototype,
    Builtin(Builtin),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Malloc,
    Calloc,
    Free,
    Exit,
    Abort,
}

/// Names are unique in a body. Temporaries that the lowering makes are called `t'1`, `t'2`, ...
#[derive(Debug)]
pub struct Body {
    pub parameters: Vec<(Name, Type)>,
    /// The locals that live in memory. A parameter whose address is taken is here too.
    pub stack: Vec<(Name, Type)>,
    pub temps: Vec<(Name, Type)>,
    /// The user's parameters and locals, each with the place of its name.
    pub variables: Vec<(Local, Span)>,
    pub statement: Stmt,
    pub closing_brace: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AnnotationId(pub usize);

/// One `/*@ ... @*/` comment or run of `//@` lines, or one of the steps in it.
#[derive(Debug)]
pub struct RawAnnotation {
    /// The source text of `span` with the comment markers blanked, so that offsets agree.
    pub text: String,
    pub span: Span,
    pub place: AnnotationPlace,
    /// The C variables visible here, outermost first, without the globals.
    pub locals: Vec<Local>,
    pub names: Arc<CNames>,
}

#[derive(Debug)]
pub enum AnnotationPlace {
    /// At file level. It holds declarations, or the contract of a function, or both in turn.
    File,
    /// In the body of `Program::functions[function]`. `enclosing` lists the invariants and the
    /// steps whose binders are in scope, outermost first.
    Body { function: usize, enclosing: Vec<AnnotationId> },
}

#[derive(Clone, Debug)]
pub struct Local {
    pub source_name: Name,
    /// Its name in the `Body`.
    pub name: Name,
    pub ty: Type,
    pub in_memory: bool,
}

/// A name without the `__1` that makes it unique.
pub fn source_name(name: &str) -> &str {
    match name.rsplit_once("__") {
        Some((stem, number)) if !stem.is_empty() && number.parse::<u32>().is_ok() => stem,
        _ => name,
    }
}

/// The names of types and constants that an annotation mentions and can see.
#[derive(Clone, Debug, Default)]
pub struct CNames {
    pub typedefs: BTreeMap<Name, Type>,
    /// What follows `struct`, `union` or `enum`.
    pub tags: BTreeMap<Name, Type>,
    /// Enum constants and integer macros.
    pub constants: BTreeMap<Name, BigInt>,
}
