//! Name resolution and type inference for one declaration, contract or step.
//!
//! What depends on a type that is not yet known, such as the meaning of `x.f`, waits as a
//! constraint. An error gives its expression `Ty::Error`, so that one run finds many.

mod calls;
mod constraints;
mod expressions;
mod memory;
mod mismatch;
mod names;
mod patterns;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checked;
use super::environment::{Environment, declared_twice};
use super::typed::{Kind, Local, LocalId, Typed};
use super::unifier::{Ty, Unifier};
use crate::clight::Function;
use crate::logic::{Binder, Term, Var};
use crate::source::{Diagnostic, Name, Span};
use crate::syntax::annotation::tree::{self, Comparison, Expr, ExprKind, Parameter, Word};
use constraints::Constraint;

/// Finding a name takes time that is linear in them.
const MAX_VARIABLES: usize = 10_000;

/// The variables that an annotation sees besides its own.
#[derive(Default)]
pub struct Scope<'a> {
    pub function: Option<FunctionScope<'a>>,
    /// Logical variables, outermost first.
    pub variables: Vec<Var>,
    /// The variables of enclosing annotations that have errors.
    pub untyped: Vec<Name>,
}

#[derive(Clone, Copy)]
pub struct FunctionScope<'a> {
    pub function: &'a Function,
    /// The parameters' values on entry.
    pub parameters: &'a [Var],
    pub in_body: bool,
}

/// The definition at hand, which may call itself.
pub struct Recursive {
    pub name: Name,
    pub parameters: Vec<Ty>,
    pub result: Ty,
}

pub struct Solution {
    pub unifier: Unifier,
    pub locals: Vec<Local>,
    pub mentions_globals: bool,
}

pub struct Inference<'a> {
    environment: &'a Environment<'a>,
    scope: Scope<'a>,
    pub recursive: Option<Recursive>,
    /// In a postcondition, the value returned, if there is one.
    postcondition: Option<Option<Var>>,
    in_old: bool,
    unifier: Unifier,
    locals: Vec<Local>,
    /// The locals in scope, outermost first.
    visible: Vec<LocalId>,
    waiting: Vec<Constraint>,
    /// What must have a type by the end.
    declared: Vec<(Ty, Word)>,
    /// For each call that lacks arguments, the error to give if no function is wanted there.
    partial_calls: FxHashMap<Span, String>,
    /// Where a `p.f` stands, which is easily mistaken for the field's value.
    dotted: FxHashSet<Span>,
    mentions_globals: bool,
    errors: Vec<Diagnostic>,
    has_failed: bool,
    is_abandoned: bool,
}

impl<'a> Inference<'a> {
    pub fn new(environment: &'a Environment<'a>, scope: Scope<'a>) -> Inference<'a> {
        Inference {
            environment,
            has_failed: !scope.untyped.is_empty(),
            scope,
            recursive: None,
            postcondition: None,
            in_old: false,
            unifier: Unifier::new(),
            locals: Vec::new(),
            visible: Vec::new(),
            waiting: Vec::new(),
            declared: Vec::new(),
            partial_calls: FxHashMap::default(),
            dotted: FxHashSet::default(),
            mentions_globals: false,
            errors: Vec::new(),
            is_abandoned: false,
        }
    }

    pub fn enter_postcondition(&mut self, result: Option<Var>) {
        self.postcondition = Some(result);
    }

    pub fn fresh(&mut self) -> Ty {
        self.unifier.fresh()
    }

    pub fn local_type(&self, local: LocalId) -> Ty {
        self.locals[local.0].ty.clone()
    }

    pub fn written(&mut self, sort: &tree::Sort) -> Ty {
        let sort = self.environment.sort(sort, None);
        self.accept(sort).map_or(Ty::Error, |sort| Ty::of_sort(&sort))
    }

    /// Brings `parameters` into scope.
    pub fn bind(&mut self, parameters: &[Parameter]) -> Vec<LocalId> {
        self.accept(check_distinct(parameters.iter().map(|parameter| &parameter.name)));
        let count = self.scope.variables.len() + self.visible.len();
        if let Some(extra) = parameters.get(MAX_VARIABLES.saturating_sub(count)) {
            let message = format!("more than {MAX_VARIABLES} logical variables are in scope here");
            self.report(Diagnostic::new(extra.name.span, message));
            self.is_abandoned = true;
        }
        let bind = |Parameter { name, sort }: &Parameter| {
            let ty = match sort {
                Some(sort) => self.written(sort),
                None => self.fresh(),
            };
            self.must_be_known(ty.clone(), name);
            let local = self.new_local(name, ty);
            self.locals[local.0].range =
                sort.as_ref().and_then(|it| self.environment.integer_type(it));
            self.visible.push(local);
            local
        };
        parameters.iter().map(bind).collect()
    }

    fn new_local(&mut self, word: &Word, ty: Ty) -> LocalId {
        self.locals.push(Local { name: word.name.clone(), ty, span: word.span, range: None });
        LocalId(self.locals.len() - 1)
    }

    pub fn must_be_known(&mut self, ty: Ty, name: &Word) {
        self.declared.push((ty, name.clone()));
    }

    /// `expr` where a value of type `expected` is wanted.
    pub fn check(&mut self, expr: &Expr, expected: &Ty) -> Typed {
        if let ExprKind::Bind(Binder::Lambda, parameters, body) = &expr.ungrouped().kind {
            return self.lambda(parameters, body, expected, expr.span);
        }
        let typed = self.infer(expr);
        self.convert(typed, expected)
    }

    /// Like `check`, but an unknown `expected` becomes the very type of `expr`.
    pub fn result(&mut self, expr: &Expr, expected: &Ty) -> Typed {
        if !self.unifier.head(expected).is_unknown() {
            return self.check(expr, expected);
        }
        let typed = self.infer(expr);
        if self.unifier.head(expected).is_unknown() {
            self.unify(&typed.ty, expected, typed.span);
        }
        self.convert(typed, expected)
    }

    pub fn lemma_fact(&mut self, expr: &Expr) -> Typed {
        let typed = self.infer(expr);
        if matches!(self.unifier.head(&typed.ty), Ty::Heap) {
            let error =
                Diagnostic::new(expr.span, "a lemma states a fact, but this is an assertion");
            return self.fail(error.help("relate two assertions with `A |-- B` or `A -||- B`"));
        }
        self.convert(typed, &Ty::Prop)
    }

    fn convert(&mut self, typed: Typed, expected: &Ty) -> Typed {
        let span = typed.span;
        let typed = match (&typed.kind, self.unifier.head(expected)) {
            (Kind::Truth(truth), Ty::Int) => return number(u8::from(*truth), span),
            (Kind::Flag(_), wanted) if wanted.is_logical() => flag_as_fact(typed),
            _ => typed,
        };
        self.require(Constraint::Flow { from: typed.ty.clone(), to: expected.clone(), span });
        Typed { kind: Kind::Converted(Box::new(typed)), ty: expected.clone(), span }
    }

    fn unify(&mut self, found: &Ty, expected: &Ty, span: Span) {
        if !self.unifier.unify(found, expected) {
            self.report(self.mismatch(found, expected, span));
        }
    }

    fn report(&mut self, error: Diagnostic) {
        self.accept::<()>(Err(vec![error]));
    }

    fn fail(&mut self, error: Diagnostic) -> Typed {
        let span = error.span;
        self.report(error);
        failed(span)
    }

    fn accept<T>(&mut self, outcome: Checked<T>) -> Option<T> {
        let record = |errors: Vec<Diagnostic>| {
            self.has_failed = true;
            self.errors.extend(errors);
        };
        outcome.map_err(record).ok()
    }

    /// Whether to stop looking for more errors.
    fn is_hopeless(&self) -> bool {
        self.is_abandoned || self.errors.len() >= super::MAX_ERRORS || self.unifier.is_exhausted()
    }

    pub fn solve(mut self) -> Checked<Solution> {
        self.settle();
        for (ty, Word { name, span }) in std::mem::take(&mut self.declared) {
            if !self.has_failed && !self.unifier.is_known(&ty) {
                let message = format!("the type of `{name}` cannot be inferred");
                let help = match self.recursive.as_ref().filter(|it| it.name == name) {
                    Some(_) => "give the type of its result after the parameters".to_string(),
                    None => format!("give it one, as in `({name}: Z)`"),
                };
                self.errors.push(Diagnostic::new(span, message).help(help));
            }
        }
        if self.unifier.is_exhausted() {
            let span = self.locals.first().map_or(self.environment.annotation().span, |it| it.span);
            let error = Diagnostic::new(span, "the types here take too long to infer");
            return Err(vec![error.help("give the variables types, or split the assertion")]);
        }
        if self.has_failed || !self.errors.is_empty() {
            return Err(self.errors);
        }
        let Inference { unifier, locals, mentions_globals, .. } = self;
        Ok(Solution { unifier, locals, mentions_globals })
    }
}

pub fn check_distinct<'w>(words: impl Iterator<Item = &'w Word>) -> Checked<()> {
    let mut seen = FxHashMap::default();
    for word in words.filter(|word| &*word.name != "_") {
        if let Some(first) = seen.insert(&word.name, word.span) {
            return Err(vec![declared_twice(word, first)]);
        }
    }
    Ok(())
}

fn failed(span: Span) -> Typed {
    Typed { kind: Kind::Error, ty: Ty::Error, span }
}

fn number(value: impl Into<num_bigint::BigInt>, span: Span) -> Typed {
    Typed { kind: Kind::Term(Term::int(value)), ty: Ty::Int, span }
}

/// A `_Bool` as the fact that it is not 0. Anything else stays as it is.
fn flag_as_fact(typed: Typed) -> Typed {
    let Kind::Flag(flag) = typed.kind else { return typed };
    let span = typed.span;
    let operands = vec![Typed { kind: Kind::Term(flag), ty: Ty::Int, span }, number(0, span)];
    Typed { kind: Kind::Chain(operands, vec![Comparison::Unequal]), ty: Ty::Prop, span }
}
