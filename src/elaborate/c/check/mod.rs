//! Resolves names and types, and refuses what lies outside the supported C.

mod annotations;
mod constants;
mod declarations;
mod expressions;
mod functions;
mod initializers;
mod naming;
mod operators;
mod statements;
mod types;

use rustc_hash::{FxHashMap, FxHashSet};

use self::naming::Namer;
use super::MAX_ERRORS;
use super::typed::{AnnotationSite, Qualified, Routine, Term, Unit, Variable};
use crate::clight::{AnnotationId, Program, Type};
use crate::source::{Diagnostic, Name, Span};
use crate::syntax::c::TranslationUnit;
use crate::syntax::preprocess::Preprocessed;

/// Statements, operators, operands and initialised cells. It bounds the depth of a body.
const MAX_FUNCTION_OPERATIONS: usize = 50_000;
const MAX_FILE_OPERATIONS: usize = 2_000_000;

pub fn check_unit(syntax: &TranslationUnit, text: &Preprocessed) -> Result<Unit, Vec<Diagnostic>> {
    let mut checker = Checker {
        syntax,
        text,
        namer: Namer::new(syntax),
        names: vec![FxHashMap::default()],
        tags: vec![FxHashMap::default()],
        records: FxHashMap::default(),
        linked: FxHashMap::default(),
        objects: Vec::new(),
        routines: Vec::new(),
        calls: Vec::new(),
        program: Program::default(),
        function: FunctionState::default(),
        position: 0,
        operations: 0,
        is_unevaluated: false,
        errors: Vec::new(),
    };
    match checker.externals() {
        Ok(()) => checker.finish(),
        Err(refusal) => checker.errors.push(*refusal.diagnostic),
    }
    if checker.errors.is_empty() {
        return Ok(Unit { program: checker.program, routines: checker.routines });
    }
    checker.errors.sort_by_key(|error| error.span);
    checker.errors.dedup();
    checker.errors.truncate(MAX_ERRORS);
    Err(checker.errors)
}

struct Checker<'a> {
    syntax: &'a TranslationUnit,
    text: &'a Preprocessed,
    namer: Namer,
    /// The open scopes, outermost first.
    names: Vec<FxHashMap<Name, Entity>>,
    tags: Vec<FxHashMap<Name, Type>>,
    /// The structs that have been defined, by their tags in Clight.
    records: FxHashMap<Name, types::Record>,
    /// The functions and globals of the file, in whatever scope they were declared.
    linked: FxHashMap<Name, Entity>,
    objects: Vec<Object>,
    routines: Vec<Routine>,
    /// Each call's callee and number of arguments. Its contract may come later in the file.
    calls: Vec<(usize, usize, Span)>,
    program: Program,
    function: FunctionState,
    /// The index of the current declaration at file level.
    position: usize,
    operations: usize,
    /// In the operand of `sizeof`.
    is_unevaluated: bool,
    /// Those after which checking went on.
    errors: Vec<Diagnostic>,
}

#[derive(Clone)]
enum Entity {
    Typedef(Qualified),
    Constant(i128),
    Object(usize),
    Routine(usize),
    Local(usize),
    /// Its meaning depends on this construct.
    Unsupported(&'static str),
}

/// A global or a `static` local.
struct Object {
    name: Name,
    ty: Qualified,
    span: Span,
}

#[derive(Default)]
struct FunctionState {
    result: Option<Type>,
    variables: Vec<Variable>,
    visible: Vec<usize>,
    /// The invariants and steps whose binders are in scope.
    enclosing: Vec<AnnotationId>,
    annotations: Vec<AnnotationSite>,
    initializer_lists: Vec<Vec<Term>>,
    /// The globals and functions that it names.
    mentioned: FxHashSet<Name>,
    can_break: bool,
    can_continue: bool,
    in_switch: bool,
    /// Whether a `case` here would stand directly in its `switch`.
    takes_cases: bool,
    /// How many of `enclosing` come before the innermost `switch`.
    steps_before_switch: usize,
    operations: usize,
}

struct Refusal {
    diagnostic: Box<Diagnostic>,
    /// The construct, if the code is valid C that is not supported.
    construct: Option<&'static str>,
}

type Checked<T> = Result<T, Refusal>;

impl From<Diagnostic> for Refusal {
    fn from(diagnostic: Diagnostic) -> Refusal {
        Refusal { diagnostic: Box::new(diagnostic), construct: None }
    }
}

impl Refusal {
    fn explained(self, explain: impl FnOnce(Diagnostic) -> Diagnostic) -> Refusal {
        Refusal { diagnostic: Box::new(explain(*self.diagnostic)), ..self }
    }
}

fn invalid<T>(span: Span, message: impl Into<String>) -> Checked<T> {
    Err(Diagnostic::new(span, message).into())
}

fn unsupported(span: Span, construct: &'static str) -> Refusal {
    let message = format!("{construct} is not supported in a function under contract");
    Refusal { construct: Some(construct), ..Diagnostic::new(span, message).into() }
}

impl Checker<'_> {
    fn lookup(&self, name: &str) -> Option<&Entity> {
        self.names.iter().rev().find_map(|scope| scope.get(name))
    }

    fn lookup_tag(&self, name: &str) -> Option<&Type> {
        self.tags.iter().rev().find_map(|scope| scope.get(name))
    }

    fn declared_here(&self, name: &str) -> Option<&Entity> {
        self.names.last()?.get(name)
    }

    fn bind(&mut self, name: &Name, entity: Entity) {
        if let Some(scope) = self.names.last_mut() {
            scope.insert(name.clone(), entity);
        }
    }

    fn in_function(&self) -> bool {
        self.function.result.is_some()
    }

    fn in_scope<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let (visible, enclosing) = (self.function.visible.len(), self.function.enclosing.len());
        self.names.push(FxHashMap::default());
        self.tags.push(FxHashMap::default());
        let result = inside(self);
        self.names.pop();
        self.tags.pop();
        self.function.visible.truncate(visible);
        self.function.enclosing.truncate(enclosing);
        result
    }

    fn depart(&mut self, span: Span, how: impl Into<String>) {
        if !self.is_unevaluated {
            self.program.departures.push(Diagnostic::new(span, how));
        }
    }

    /// Counts work that makes the function's tree larger.
    fn spend(&mut self, operations: usize, span: Span) -> Checked<()> {
        self.function.operations = self.function.operations.saturating_add(operations);
        if self.in_function() && self.function.operations > MAX_FUNCTION_OPERATIONS {
            let limit = MAX_FUNCTION_OPERATIONS;
            let message = format!("this function is longer than the limit of {limit} operations");
            let note = "statements, operators, operands and initialised cells count";
            return Err(Diagnostic::new(span, message).note(note).into());
        }
        self.spend_in_file(operations, span)
    }

    fn spend_in_file(&mut self, operations: usize, span: Span) -> Checked<()> {
        self.operations = self.operations.saturating_add(operations);
        if self.operations > MAX_FILE_OPERATIONS {
            let limit = MAX_FILE_OPERATIONS;
            return invalid(
                span,
                format!("the file is longer than the limit of {limit} operations"),
            );
        }
        Ok(())
    }
}
