//! Compiling a `match` with nested patterns to a tree that tests one constructor at a time.

use std::sync::Arc;

use num_bigint::BigInt;

use super::{Form, Lowering, ill_typed, too_large};
use crate::elaborate::annotation::Checked;
use crate::elaborate::annotation::typed::{Arm, LocalId, Pattern, Typed};
use crate::logic::{Binder, Constructor, Op, Sort, Term, Var};
use crate::source::{Diagnostic, Span};

/// The most tests on one path of the tree.
const MAX_TESTS: usize = 500;

/// An arm that may still apply: what is left of its patterns, and what the others have bound.
#[derive(Clone)]
struct Row<'t> {
    arm: usize,
    patterns: Vec<&'t Pattern>,
    bindings: Vec<(LocalId, Term)>,
}

struct Compilation<'t> {
    arms: &'t [Arm],
    values: Vec<Term>,
    form: Form,
    span: Span,
    is_used: Vec<bool>,
    /// The tests that lead here: each value, and the constructor and fields that it has.
    path: Vec<(Term, Term)>,
}

impl<'t> Row<'t> {
    /// The row for when the value in `column` has `count` fields, which `fields` finds in a
    /// pattern that admits it.
    fn specialised(
        &self,
        column: usize,
        value: &Term,
        count: usize,
        fields: impl Fn(&'t Pattern) -> Option<&'t [Pattern]>,
    ) -> Option<Row<'t>> {
        let inner: Vec<&Pattern> = match self.patterns[column] {
            Pattern::Any(_) => vec![&Pattern::Any(None); count],
            pattern => fields(pattern)?.iter().collect(),
        };
        let mut row = self.clone();
        if let Pattern::Any(Some(local)) = self.patterns[column] {
            row.bindings.push((*local, value.clone()));
        }
        row.patterns.splice(column..=column, inner);
        Some(row)
    }
}

impl Lowering<'_, '_> {
    pub(super) fn cases(
        &mut self,
        values: &[Typed],
        arms: &[Arm],
        form: Form,
        span: Span,
    ) -> Checked<Term> {
        let values = self.terms(values)?;
        let row = |arm: usize| Row {
            arm,
            patterns: arms[arm].patterns.iter().collect(),
            bindings: vec![],
        };
        let rows: Vec<Row> = (0..arms.len()).map(row).collect();
        let is_used = vec![false; arms.len()];
        let mut job =
            Compilation { arms, values: values.clone(), form, span, is_used, path: vec![] };
        let term = self.decide(&mut job, &values, &rows)?;
        match job.is_used.iter().position(|is_used| !is_used) {
            Some(unused) => Err(vec![self.unreachable(&arms[..unused], &arms[unused])]),
            None => Ok(term),
        }
    }

    fn decide(&mut self, job: &mut Compilation, columns: &[Term], rows: &[Row]) -> Checked<Term> {
        self.spend((rows.len() * columns.len()) as u32 + 1, job.span)?;
        if job.path.len() > MAX_TESTS {
            return Err(too_large(job.span));
        }
        let Some(first) = rows.first() else { return Err(vec![job.missing_case()]) };
        let Some(column) = first.patterns.iter().position(|it| !matches!(it, Pattern::Any(_)))
        else {
            for (local, value) in &first.bindings {
                self.values[local.0] = Some(value.clone());
            }
            for (pattern, value) in first.patterns.iter().zip(columns) {
                if let Pattern::Any(Some(local)) = pattern {
                    self.values[local.0] = Some(value.clone());
                }
            }
            job.is_used[first.arm] = true;
            return self.lower(&job.arms[first.arm].body, job.form);
        };
        match first.patterns[column] {
            Pattern::Number(number) => self.test_number(job, columns, rows, column, number),
            _ => self.test_constructor(job, columns, rows, column),
        }
    }

    fn test_number(
        &mut self,
        job: &mut Compilation,
        columns: &[Term],
        rows: &[Row],
        column: usize,
        number: &BigInt,
    ) -> Checked<Term> {
        let value = &columns[column];
        let is_it = |pattern: &Pattern| matches!(pattern, Pattern::Number(it) if it == number);
        let equal = rows.iter().filter_map(|row| {
            row.specialised(column, value, 0, |pattern| is_it(pattern).then_some(&[]))
        });
        let others = [&columns[..column], &columns[column + 1..]].concat();
        job.path.push((value.clone(), Term::int(number.clone())));
        let yes = self.decide(job, &others, &equal.collect::<Vec<_>>())?;
        job.path.pop();
        let unequal: Vec<Row> =
            rows.iter().filter(|row| !is_it(row.patterns[column])).cloned().collect();
        let no = self.decide(job, columns, &unequal)?;
        Ok(Term::ite(Term::equal(value.clone(), Term::int(number.clone())), yes, no))
    }

    fn test_constructor(
        &mut self,
        job: &mut Compilation,
        columns: &[Term],
        rows: &[Row],
        column: usize,
    ) -> Checked<Term> {
        let value = &columns[column];
        let constructors = self.environment.constructors(value.sort());
        let known = match value.as_app() {
            Some((Op::Construct(constructor), fields)) => Some((constructor.index, fields)),
            _ => None,
        };
        let mut arms = Vec::new();
        for constructor in &constructors {
            let specialised = rows.iter().filter_map(|row| {
                row.specialised(column, value, constructor.fields.len(), |pattern| match pattern {
                    Pattern::Constructor(index, fields) if *index == constructor.index => {
                        Some(fields)
                    }
                    _ => None,
                })
            });
            let rows: Vec<Row> = specialised.collect();
            let variables = self.field_variables(constructor, &rows, column);
            if let Some(recursion) = &mut self.recursion {
                recursion.split(value, &variables);
            }
            let fields: Vec<Term> = match known {
                Some((index, fields)) if index == constructor.index => fields.to_vec(),
                _ => variables.iter().map(Var::term).collect(),
            };
            let columns = [&columns[..column], &fields, &columns[column + 1..]].concat();
            job.path.push((value.clone(), Term::app(Op::Construct(constructor.clone()), fields)));
            let body = self.decide(job, &columns, &rows)?;
            job.path.pop();
            arms.push(match known {
                Some(_) => body,
                None => self.bind(Binder::Lambda, &variables, body, job.span)?,
            });
        }
        match known {
            _ if arms.is_empty() => Err(ill_typed(job.span)),
            // The other arms were compiled for their errors alone.
            Some((index, _)) => Ok(arms.swap_remove(index)),
            None => {
                Ok(Term::app(Op::Match(constructors.into()), [vec![value.clone()], arms].concat()))
            }
        }
    }

    /// Each has the name that the first pattern to name it gives.
    fn field_variables(
        &self,
        constructor: &Arc<Constructor>,
        rows: &[Row],
        first: usize,
    ) -> Vec<Var> {
        let variable = |(index, sort): (usize, &Sort)| {
            let name = rows.iter().find_map(|row| match row.patterns[first + index] {
                Pattern::Any(Some(local)) => Some(self.locals[local.0].name.clone()),
                _ => None,
            });
            Var::fresh(name.unwrap_or_else(|| "x".into()), sort.clone())
        };
        constructor.fields.iter().enumerate().map(variable).collect()
    }

    fn unreachable(&self, earlier: &[Arm], arm: &Arm) -> Diagnostic {
        let error = Diagnostic::new(arm.span, "this arm is never reached");
        let catch_all = earlier.iter().find_map(|arm| match *arm.patterns {
            [Pattern::Any(Some(local))] => Some(&self.locals[local.0]),
            _ => None,
        });
        match catch_all {
            Some(local) => {
                let text = format!("`{}` is no constructor, so it matches anything", local.name);
                error.label(local.span, text)
            }
            None => error.note("the arms before it cover all its cases"),
        }
    }
}

impl Compilation<'_> {
    fn missing_case(&self) -> Diagnostic {
        let shapes: Vec<Term> =
            self.values.iter().map(|value| shape(value, &self.path, &mut 100)).collect();
        let blank = |part: &Term| part.as_var().map(|_| "_".to_string().into());
        let cases: Vec<String> =
            shapes.iter().map(|it| it.display_with(blank).to_string()).collect();
        let keyword = Span { end: self.span.start + "match".len() as u32, ..self.span };
        Diagnostic::new(keyword, format!("this `match` has no arm for `{}`", cases.join(", ")))
    }
}

/// What `tests` have shown of `value`, in at most `room` constructors, with variables for the rest.
fn shape(value: &Term, tests: &[(Term, Term)], room: &mut usize) -> Term {
    match tests.iter().position(|(tested, _)| tested == value) {
        Some(index) if *room > 0 => {
            *room -= 1;
            tests[index].1.map_parts(|field, _| shape(field, &tests[index + 1..], room))
        }
        _ => Var::fresh("_", value.sort().clone()).term(),
    }
}
