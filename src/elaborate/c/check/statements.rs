//! Statements, and the annotations among them.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::annotations::span_of;
use super::{Checked, Checker, invalid, unsupported};
use crate::clight::{AnnotationId, Type};
use crate::elaborate::c::typed::{Loop, Statement, StatementKind, Term};
use crate::source::{Diagnostic, Span};
use crate::syntax::c::tree::{Comment, Expr, Item, ItemKind};
use crate::syntax::comments::{PartKind, body_parts, pieces};

/// An invariant is recorded only once its loop has declared its variables.
type Invariant<'c> = (&'c Comment, Range<usize>);

fn stray_invariant<T>((comment, part): Invariant) -> Checked<T> {
    Err(Diagnostic::new(span_of(comment, &part), "this invariant is not followed by a loop")
        .help("put one invariant directly before `while`, `for` or `do`; `&&` joins two")
        .into())
}

fn unknown_annotation<T>(comment: &Comment, part: Range<usize>) -> Checked<T> {
    let first = pieces(&comment.text[part.clone()]).next().map_or("", |(_, first)| first);
    let span = span_of(comment, &(part.start..part.start + first.len()));
    let error =
        Diagnostic::new(span, format!("expected `invariant`, `using` or `{{`, found `{first}`"));
    Err(match first {
        "with" | "requires" | "ensures" => error.help("a contract goes before its function"),
        "datatype" | "function" | "predicate" | "lemma" | "spec" => {
            error.help("a declaration goes outside all functions")
        }
        "assert" => error.help("write the assertion as a step: `{ A }`"),
        "loop" => error.help("write `invariant A;`"),
        _ => error,
    }
    .into())
}

/// Lists the statements of nested sequences in order.
fn flatten(statement: Statement, into: &mut Vec<Statement>) {
    let StatementKind::Sequence(first, second) = statement.kind else {
        return into.push(statement);
    };
    let ghosts =
        |before| Statement { before, ..Statement::new(StatementKind::Skip, statement.span) };
    into.push(ghosts(statement.before));
    flatten(*first, into);
    flatten(*second, into);
    into.push(ghosts(statement.after));
}

impl Checker<'_> {
    /// The statements of a block whose scope is already open. `span` stands for an empty one.
    pub fn items(&mut self, items: &[Item], span: Span) -> Checked<Statement> {
        let mut statements: Vec<Statement> = Vec::new();
        let mut invariant = None;
        let mut after_branching = false;
        for item in items {
            let ItemKind::Annotation(comment) = &item.kind else {
                self.spend(1, item.span)?;
                after_branching = matches!(item.kind, ItemKind::If(..) | ItemKind::Switch(..));
                match (&item.kind, invariant.take()) {
                    (ItemKind::While(..) | ItemKind::Do(..) | ItemKind::For { .. }, invariant) => {
                        statements.push(self.in_scope(|checker| checker.looping(item, invariant))?);
                    }
                    (_, Some(invariant)) => return stray_invariant(invariant),
                    (ItemKind::Declaration(declaration), _) => {
                        statements.extend(self.declaration(declaration)?);
                    }
                    _ => statements.push(self.statement(item)?),
                }
                continue;
            };
            for (kind, part) in body_parts(&comment.text) {
                let span = span_of(comment, &part);
                let is_join = std::mem::take(&mut after_branching) && kind == PartKind::Step;
                match (kind, invariant.take()) {
                    (PartKind::Unknown, _) => return unknown_annotation(comment, part),
                    (_, Some(invariant)) => return stray_invariant(invariant),
                    (PartKind::Invariant, _) => invariant = Some((comment, part)),
                    (PartKind::Step | PartKind::Using, _) => {
                        let id = self.body_annotation(comment, part)?;
                        self.function.enclosing.extend((kind == PartKind::Step).then_some(id));
                        let statement = match statements.pop_if(|_| is_join) {
                            Some(branching) => {
                                let span = branching.span;
                                Statement::new(StatementKind::Joined(Box::new(branching), id), span)
                            }
                            None => Statement {
                                before: vec![(id, span)],
                                ..Statement::new(StatementKind::Skip, span)
                            },
                        };
                        statements.push(statement);
                    }
                }
            }
        }
        match invariant {
            Some(invariant) => stray_invariant(invariant),
            None => Ok(Statement::sequence(statements, span)),
        }
    }

    /// What an `if` or a loop governs.
    fn branch(&mut self, items: &[Item], span: Span) -> Checked<Statement> {
        let outer = std::mem::replace(&mut self.function.takes_cases, false);
        let statement = self.in_scope(|checker| checker.items(items, span));
        self.function.takes_cases = outer;
        statement
    }

    fn statement(&mut self, item: &Item) -> Checked<Statement> {
        let span = item.span;
        let kind = match &item.kind {
            ItemKind::Block(items) => return self.in_scope(|checker| checker.items(items, span)),
            ItemKind::Simple(Some(expr)) => StatementKind::Do(self.term(expr)?),
            ItemKind::If(test, yes, no) => {
                let test = self.condition(test)?;
                StatementKind::If(
                    test,
                    self.branch(yes, span)?.into(),
                    self.branch(no, span)?.into(),
                )
            }
            ItemKind::Switch(value, body) => self.switch(value, body, span)?,
            ItemKind::Case(label) => self.case(label.as_ref(), span)?,
            ItemKind::Label => return Err(unsupported(span, "a label for `goto`")),
            ItemKind::Break if self.function.can_break => StatementKind::Break,
            ItemKind::Break => return invalid(span, "this `break` is not in a loop or a `switch`"),
            ItemKind::Continue if self.function.can_continue => StatementKind::Continue,
            ItemKind::Continue => return invalid(span, "this `continue` is not in a loop"),
            ItemKind::Return(value) => StatementKind::Return(self.returned(value.as_ref(), span)?),
            _ => StatementKind::Skip,
        };
        Ok(Statement::new(kind, span))
    }

    fn returned(&mut self, value: Option<&Expr>, span: Span) -> Checked<Option<Term>> {
        match (value, self.function.result.clone().unwrap_or(Type::Void)) {
            (None, Type::Void) => Ok(None),
            (Some(_), Type::Void) => invalid(span, "a `void` function cannot return a value"),
            (None, ty) => {
                invalid(span, format!("this function must return `{}`", self.describe(&ty)))
            }
            (Some(value), ty) => {
                let term = self.term(value)?;
                self.converted(term, &ty).map(Some)
            }
        }
    }

    fn optional_term(&mut self, expr: Option<&Expr>) -> Checked<Option<Term>> {
        expr.map(|expr| self.term(expr)).transpose()
    }

    fn looping(&mut self, item: &Item, invariant: Option<Invariant>) -> Checked<Statement> {
        let span = item.span;
        let (mut statements, mut start) = (Vec::new(), None);
        let (test, test_span, step, body) = match &item.kind {
            ItemKind::While(test, body) => (Some(test), span, None, body),
            ItemKind::Do(body, test, test_span) => (Some(test), *test_span, None, body),
            ItemKind::For { start: first, test, step, body } => {
                match &first.kind {
                    ItemKind::Declaration(declaration) => {
                        statements = self.declaration(declaration)?
                    }
                    ItemKind::Simple(expr) => start = self.optional_term(expr.as_ref())?,
                    _ => {}
                }
                (test.as_ref(), span, step.as_ref(), body)
            }
            _ => return self.statement(item),
        };
        let invariant: Option<AnnotationId> =
            invariant.map(|(comment, part)| self.body_annotation(comment, part)).transpose()?;
        self.function.enclosing.extend(invariant);
        let test = test.map_or(Ok(Term::int(1, span)), |test| self.condition(test))?;
        let step = self.optional_term(step)?;
        let outer = (self.function.can_break, self.function.can_continue);
        (self.function.can_break, self.function.can_continue) = (true, true);
        let body = self.branch(body, span)?;
        (self.function.can_break, self.function.can_continue) = outer;
        let tests_first = !matches!(item.kind, ItemKind::Do(..));
        let parts = Loop { invariant, start, test, test_span, tests_first, step, body };
        statements.push(Statement::new(StatementKind::Loop(Box::new(parts)), span));
        Ok(Statement::sequence(statements, span))
    }

    fn case(&mut self, label: Option<&Expr>, span: Span) -> Checked<StatementKind> {
        if !self.function.in_switch {
            return invalid(span, "this label is not in a `switch`");
        }
        if !self.function.takes_cases {
            return Err(unsupported(span, "a `case` inside another statement"));
        }
        // A jump to here passes the steps before it.
        let steps = self.function.steps_before_switch;
        self.function.enclosing.truncate(steps);
        Ok(StatementKind::Case(label.map(|label| self.constant(label)).transpose()?))
    }

    fn switch(&mut self, value: &Expr, body: &[Item], span: Span) -> Checked<StatementKind> {
        let (value, ty) = self.integer(value)?;
        let state = &mut self.function;
        let outer =
            (state.can_break, state.in_switch, state.takes_cases, state.steps_before_switch);
        (state.can_break, state.in_switch, state.takes_cases) = (true, true, true);
        state.steps_before_switch = state.enclosing.len();
        let body = self.in_scope(|checker| checker.items(body, span))?;
        let state = &mut self.function;
        (state.can_break, state.in_switch, state.takes_cases, state.steps_before_switch) = outer;

        let mut flat = Vec::new();
        flatten(body, &mut flat);
        let mut cases: Vec<(Option<i128>, Span, Vec<Statement>)> = Vec::new();
        let mut labels = FxHashSet::default();
        for mut statement in flat {
            let (span, after) = (statement.span, std::mem::take(&mut statement.after));
            let label = match statement.kind {
                StatementKind::Case(label) => {
                    statement.kind = StatementKind::Skip;
                    Some(label.map(|label| ty.promoted().convert(label)))
                }
                _ => None,
            };
            let trailing = Statement { before: after, ..Statement::new(StatementKind::Skip, span) };
            append_to_case(&mut cases, statement)?;
            if let Some(label) = label {
                if !labels.insert(label) {
                    return invalid(span, "this `switch` already has this label");
                }
                cases.push((label, span, Vec::new()));
            }
            append_to_case(&mut cases, trailing)?;
        }
        let cases =
            cases.into_iter().map(|(label, span, body)| (label, Statement::sequence(body, span)));
        Ok(StatementKind::Switch(value, cases.collect()))
    }
}

fn append_to_case(
    cases: &mut [(Option<i128>, Span, Vec<Statement>)],
    statement: Statement,
) -> Checked<()> {
    match (cases.last_mut(), statement.before.first()) {
        (Some((_, _, body)), _) => body.push(statement),
        (None, Some(&(_, span))) => {
            return invalid(
                span,
                "this annotation comes before the first `case`, so nothing reaches it",
            );
        }
        (None, None) if statement.is_skip() => {}
        (None, None) => return Err(unsupported(statement.span, "code before the first `case`")),
    }
    Ok(())
}
