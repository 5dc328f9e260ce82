//! From typed expressions to terms.
//!
//! The type alone does not fix the term: `a < b` is a fact, an assertion or a `bool` by where it
//! stands. So each expression is lowered to the `Form` that its context wants.

mod cases;
mod facts;
mod memory;
mod recursion;

use std::sync::Arc;

use super::Checked;
use super::environment::Environment;
use super::infer::Solution;
use super::typed::{Head, Hint, Kind, Local, LocalId, Step, Typed};
use super::unifier::{Ty, Unifier};
use crate::logic::{Binder, LemmaHint, Op, Sort, Symbol, Term, Var};
use crate::source::{Diagnostic, Span};
pub use memory::unknown_pointee;
use recursion::Recursion;

/// A `match`, a chain or an equivalence repeats its parts, so a short text can be a huge term.
const MAX_TERM_SIZE: u32 = 50_000;
const STEPS: usize = 3_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Value,
    Boolean,
    /// A fact that is decidable.
    Condition,
    Fact,
    Assertion,
}

pub struct Lowering<'e, 'a> {
    environment: &'e mut Environment<'a>,
    unifier: Unifier,
    locals: Vec<Local>,
    /// What each local stands for while it is in scope.
    values: Vec<Option<Term>>,
    table: Var,
    recursion: Option<Recursion>,
    steps_left: usize,
}

impl<'e, 'a> Lowering<'e, 'a> {
    /// `table` is the table of globals.
    pub fn new(environment: &'e mut Environment<'a>, solution: Solution, table: Var) -> Self {
        let Solution { unifier, locals, .. } = solution;
        let values = vec![None; locals.len()];
        Lowering { environment, unifier, locals, values, table, recursion: None, steps_left: STEPS }
    }

    /// What nothing determines, such as the elements in `length([])`, is `Z`.
    pub fn sort(&mut self, ty: &Ty, span: Span) -> Checked<Sort> {
        let sort = self.unifier.sort(ty, &Sort::Int);
        self.spend(0, span)?;
        self.environment.require_values(&sort, span).map_err(|error| vec![error])?;
        Ok(sort)
    }

    /// Brings `locals` into scope as fresh variables.
    pub fn variables(&mut self, locals: &[LocalId]) -> Checked<Vec<Var>> {
        let variable = |&LocalId(index)| {
            let Local { name, ty, span, .. } = &self.locals[index];
            let (name, ty, span) = (name.clone(), ty.clone(), *span);
            let var =
                Var::fresh(if &*name == "_" { "x".into() } else { name }, self.sort(&ty, span)?);
            self.values[index] = Some(var.term());
            Ok(var)
        };
        locals.iter().map(variable).collect()
    }

    /// The facts that the variables among `locals` with C integer types lie in those.
    pub fn ranges(&self, locals: &[LocalId]) -> Vec<Term> {
        let range = |&LocalId(index): &LocalId| {
            Some(Term::app(Op::InRange(self.locals[index].range?), [self.values[index].clone()?]))
        };
        locals.iter().filter_map(range).collect()
    }

    pub fn within_ranges(&self, locals: &[LocalId], assertion: Term) -> Term {
        self.ranges(locals).into_iter().rfold(assertion, |rest, range| Term::guard(range, rest))
    }

    pub fn term(&mut self, typed: &Typed) -> Checked<Term> {
        self.lower(typed, self.form_of(&typed.ty))
    }

    pub fn terms(&mut self, all: &[Typed]) -> Checked<Vec<Term>> {
        all.iter().map(|typed| self.term(typed)).collect()
    }

    pub fn hints(&mut self, hints: &[Hint]) -> Checked<Vec<LemmaHint>> {
        let hint = |Hint { lemma, arguments }: &Hint| {
            let mut arguments = self.terms(arguments)?;
            let first = self.environment.module.lemmas[*lemma].parameters.first();
            if !arguments.is_empty() && first.is_some_and(|var| var.sort == Sort::Globals) {
                arguments.insert(0, self.table.term());
            }
            Ok(LemmaHint { lemma: *lemma, arguments })
        };
        hints.iter().map(hint).collect()
    }

    fn form_of(&self, ty: &Ty) -> Form {
        match self.unifier.head(ty) {
            Ty::Bool => Form::Boolean,
            Ty::Prop => Form::Fact,
            Ty::Heap => Form::Assertion,
            _ => Form::Value,
        }
    }

    fn spend(&mut self, steps: u32, span: Span) -> Checked<()> {
        self.steps_left = self.steps_left.saturating_sub(steps as usize);
        if self.steps_left == 0 || self.unifier.is_exhausted() {
            Err(too_large(span))
        } else {
            Ok(())
        }
    }

    fn lower(&mut self, typed: &Typed, form: Form) -> Checked<Term> {
        self.spend(1, typed.span)?;
        let own = self.form_of(&typed.ty);
        let is_choice = matches!(typed.kind, Kind::If(..) | Kind::Match(..));
        let term = match (&typed.kind, form) {
            (Kind::Converted(operand), _) => self.lower(operand, form)?,
            (_, Form::Assertion) if own != Form::Assertion => {
                Term::guard(self.lower(typed, Form::Fact)?, Term::constant(Op::Emp))
            }
            (_, Form::Condition) if is_choice => is_true(self.lower(typed, Form::Boolean)?),
            (Kind::If(condition, yes, no), _) => {
                let condition = self.lower(condition, Form::Condition)?;
                Term::ite(condition, self.lower(yes, form)?, self.lower(no, form)?)
            }
            (Kind::Match(values, arms), _) => self.cases(values, arms, form, typed.span)?,
            (Kind::Truth(truth), Form::Boolean) => boolean(*truth),
            (Kind::Truth(truth), _) => Term::constant(if *truth { Op::True } else { Op::False }),
            (Kind::Bind(Binder::Lambda, ..), _) => self.value(typed)?,
            (
                Kind::Not(_)
                | Kind::Implies(..)
                | Kind::And(..)
                | Kind::Or(..)
                | Kind::Chain(..)
                | Kind::Bind(..),
                _,
            ) => self.connective(typed, form)?,
            _ => {
                let value = self.value(typed)?;
                self.converted(value, form, typed.span)?
            }
        };
        if term.size() > MAX_TERM_SIZE { Err(too_large(typed.span)) } else { Ok(term) }
    }

    /// The term of an expression that has one form only.
    fn value(&mut self, typed: &Typed) -> Checked<Term> {
        let span = typed.span;
        match &typed.kind {
            Kind::Term(term) | Kind::Flag(term) => Ok(term.clone()),
            Kind::Local(local) => self.values[local.0].clone().ok_or_else(|| ill_typed(span)),
            Kind::Global(name) => Ok(Term::app(Op::Global(name.clone()), [self.table.term()])),
            Kind::Call(head, arguments) => self.call(head, arguments, typed),
            Kind::Apply(..) => self.application(typed),
            Kind::Bind(Binder::Lambda, locals, body) => {
                let variables = self.variables(locals)?;
                let body = self.term(body)?;
                self.bind(Binder::Lambda, &variables, body, span)
            }
            Kind::Plus(left, right) => self.plus(left, right),
            Kind::Minus(left, right) => self.minus(left, right),
            Kind::Field(owner, field) => self.field(owner, field),
            Kind::Update(old, path, value) => {
                let (old, value) = (self.term(old)?, self.term(value)?);
                self.updated(old, path, value, span)
            }
            Kind::PointsTo(address, value) => self.points_to(address, value.as_deref()),
            Kind::SizeOfType(ty) => Ok(Term::int(self.layout(ty, span)?.size())),
            Kind::SizeOfPointee(pointer) => self.size_of_pointee(pointer),
            _ => Err(ill_typed(span)),
        }
    }

    fn bind(&mut self, binder: Binder, variables: &[Var], body: Term, span: Span) -> Checked<Term> {
        variables.iter().try_rfold(body, |body, variable| {
            self.spend(body.size(), span)?;
            Ok(Term::bind(binder, variable, &body))
        })
    }

    fn call(&mut self, head: &Head, arguments: &[Typed], call: &Typed) -> Checked<Term> {
        let values = self.terms(arguments)?;
        let op = match head {
            Head::Op(op) => op.clone(),
            Head::Defined(symbol) => return Ok(self.call_of(symbol.clone(), values)),
            Head::Recursive => return self.recursive_call(values, call.span),
            Head::Constructor(index) => {
                let sort = self.sort(&call.ty, call.span)?;
                let constructor = self.environment.constructors(&sort).into_iter().nth(*index);
                Op::Construct(constructor.ok_or_else(|| ill_typed(call.span))?)
            }
            Head::Array => Op::Array(self.element_layout(&arguments[0])?),
            Head::Blanks => Op::Blanks(self.element_layout(&arguments[0])?),
            Head::Token => Op::Token(self.element_layout(&arguments[0])?),
        };
        Ok(Term::app(op, values))
    }

    fn call_of(&self, symbol: Arc<Symbol>, mut arguments: Vec<Term>) -> Term {
        if symbol.parameters.first() == Some(&Sort::Globals) {
            arguments.insert(0, self.table.term());
        }
        Term::app(Op::Call(symbol), arguments)
    }

    /// A `fun` that is applied where it stands is reduced here, where the work is metered.
    fn application(&mut self, typed: &Typed) -> Checked<Term> {
        let (mut function, mut arguments) = (typed, Vec::new());
        while let Kind::Apply(head, argument) = &function.kind {
            arguments.push(self.term(argument)?);
            function = head;
        }
        while let Kind::Bind(Binder::Lambda, locals, body) = &function.kind
            && locals.len() <= arguments.len()
        {
            locals.iter().for_each(|local| self.values[local.0] = arguments.pop());
            function = body;
        }
        let function = self.term(function)?;
        if !arguments.is_empty() && function.bound_by(Binder::Lambda).is_some() {
            let error = Diagnostic::new(typed.span, "this applies a `fun` that stands elsewhere");
            return Err(vec![error.help("declare it with `function`, and give it all arguments")]);
        }
        Ok(arguments.into_iter().rfold(function, Term::apply))
    }

    fn updated(&mut self, old: Term, path: &[Step], new: Term, span: Span) -> Checked<Term> {
        let Some((step, rest)) = path.split_first() else { return Ok(new) };
        match step {
            Step::Field(field) => {
                let part = self.environment.structs.projection(old.clone(), field);
                let new = self.updated(part.ok_or_else(|| ill_typed(span))?, rest, new, span)?;
                self.environment.structs.update(old, field, new).ok_or_else(|| ill_typed(span))
            }
            Step::Key(typed) => {
                let key = self.term(typed)?;
                if let Sort::Function(..) = old.sort() {
                    self.require_decidable_equality(key.sort(), typed.span)?;
                    return Ok(Term::app(Op::UpdateFunction, [old, key, new]));
                }
                let part = Term::app(Op::Nth, [old.clone(), key.clone()]);
                let new = self.updated(part, rest, new, span)?;
                Ok(Term::app(Op::UpdateList, [old, key, new]))
            }
        }
    }
}

fn boolean(truth: bool) -> Term {
    Term::constant(Op::Construct(
        Sort::Bool.builtin_constructors().swap_remove(usize::from(!truth)),
    ))
}

fn is_true(value: Term) -> Term {
    Term::equal(value, boolean(true))
}

fn too_large(span: Span) -> Vec<Diagnostic> {
    let error = Diagnostic::new(span, "this is too large once it is written out in full");
    vec![error.help("name its parts with `function` or `predicate`")]
}

/// For what inference should have refused.
fn ill_typed(span: Span) -> Vec<Diagnostic> {
    vec![Diagnostic::new(span, "the type of this is not clear; give its variables types")]
}
