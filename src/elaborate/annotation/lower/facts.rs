//! Connectives, quantifiers and comparisons, as facts, conditions or assertions.

use super::{Form, Lowering, boolean, ill_typed, is_true};
use crate::elaborate::annotation::Checked;
use crate::elaborate::annotation::typed::{Kind, LocalId, Typed};
use crate::logic::{Binder, Op, Sort, Term};
use crate::source::{Diagnostic, Span};
use crate::syntax::annotation::tree::Comparison;

const WHAT_IS_DECIDABLE: &str = "the condition of an `if`, and a fact that is used as a `bool` or \
    a number, is built from comparisons and `bool` values with `!`, `&&`, `||` and `==>`";

impl Lowering<'_, '_> {
    pub(super) fn connective(&mut self, typed: &Typed, form: Form) -> Checked<Term> {
        if form == Form::Boolean {
            let condition = self.connective(typed, Form::Condition)?;
            return Ok(Term::ite(condition, boolean(true), boolean(false)));
        }
        Ok(match (&typed.kind, form) {
            (_, Form::Value) => return Err(ill_typed(typed.span)),
            (Kind::Not(fact), _) => Term::negation(self.lower(fact, form)?),
            (Kind::Implies(premise, conclusion), _) => {
                Term::implies(self.lower(premise, form)?, self.lower(conclusion, form)?)
            }
            (Kind::Or(left, right), _) => {
                let op = if form == Form::Assertion { Op::Either } else { Op::Or };
                Term::app(op, [self.lower(left, form)?, self.lower(right, form)?])
            }
            (Kind::And(parts, operators), Form::Assertion) => self.guarded(parts, operators)?,
            (Kind::And(parts, _), _) => {
                let parts = parts.iter().map(|part| self.lower(part, form));
                Term::all_of(parts.collect::<Checked<Vec<_>>>()?)
            }
            (Kind::Chain(operands, comparisons), _) => {
                let links = operands.windows(2).zip(comparisons);
                let links =
                    links.map(|(sides, it)| self.comparison(&sides[0], *it, &sides[1], form));
                Term::all_of(links.collect::<Checked<Vec<_>>>()?)
            }
            (Kind::Bind(..), Form::Condition) => {
                let error = Diagnostic::new(typed.span, "a quantified fact cannot be decided");
                return Err(vec![undecidable(error)]);
            }
            (Kind::Bind(binder, locals, body), _) => {
                self.quantified(*binder, locals, body, form)?
            }
            _ => return Err(ill_typed(typed.span)),
        })
    }

    /// `value`, which has its own sort, in the form wanted.
    pub(super) fn converted(&self, value: Term, form: Form, span: Span) -> Checked<Term> {
        match (value.sort(), form) {
            (Sort::Bool, Form::Fact | Form::Condition) => Ok(is_true(value)),
            (Sort::Prop, Form::Condition | Form::Boolean) => {
                let text = self.environment.excerpt(span);
                let message = format!("`{text}` is a `prop`, which cannot be decided");
                Err(vec![undecidable(Diagnostic::new(span, message))])
            }
            _ => Ok(value),
        }
    }

    /// The facts among `parts`, in front of the one assertion.
    fn guarded(&mut self, parts: &[Typed], operators: &[Span]) -> Checked<Term> {
        let (mut facts, mut assertion) = (Vec::new(), None);
        for (index, part) in parts.iter().enumerate() {
            if self.form_of(&part.ty) != Form::Assertion {
                facts.push(self.lower(part, Form::Fact)?);
            } else if assertion.replace(self.term(part)?).is_some() {
                let message = "`&&` cannot join two assertions about memory";
                let error = Diagnostic::new(operators[index - 1], message)
                    .help("write `**` for the separating conjunction");
                return Err(vec![error]);
            }
        }
        let assertion = assertion.unwrap_or_else(|| Term::constant(Op::Emp));
        Ok(facts.into_iter().rfold(assertion, |rest, fact| Term::guard(fact, rest)))
    }

    fn quantified(
        &mut self,
        binder: Binder,
        locals: &[LocalId],
        body: &Typed,
        form: Form,
    ) -> Checked<Term> {
        let variables = self.variables(locals)?;
        let (ranges, span) = (self.ranges(locals).into_iter(), body.span);
        let body = self.lower(body, form)?;
        let ranged = locals.iter().map(|it| &self.locals[it.0]).find(|it| it.range.is_some());
        let body = match (binder, form, ranged) {
            (Binder::Exists, Form::Assertion, _) => self.within_ranges(locals, body),
            (Binder::Exists, ..) => Term::all_of(ranges.chain([body])),
            (_, Form::Assertion, Some(local)) => {
                let message = "over an assertion, `ALL` cannot take a C integer type";
                return Err(vec![
                    Diagnostic::new(local.span, message).help("give it the type `Z`"),
                ]);
            }
            _ => ranges.rfold(body, |rest, range| Term::implies(range, rest)),
        };
        self.bind(binder, &variables, body, span)
    }

    fn comparison(
        &mut self,
        left: &Typed,
        comparison: Comparison,
        right: &Typed,
        form: Form,
    ) -> Checked<Term> {
        let (op, low, high) = match comparison {
            Comparison::Equal => return self.equation(left, right, form),
            Comparison::Unequal => return self.equation(left, right, form).map(Term::negation),
            Comparison::Less => (Op::Lt, left, right),
            Comparison::AtMost => (Op::Le, left, right),
            Comparison::Greater => (Op::Lt, right, left),
            Comparison::AtLeast => (Op::Le, right, left),
        };
        let number = |side: Term| {
            if side.sort().is_pointer() { Term::app(Op::Position, [side]) } else { side }
        };
        Ok(Term::app(op, [number(self.term(low)?), number(self.term(high)?)]))
    }

    fn equation(&mut self, left: &Typed, right: &Typed, form: Form) -> Checked<Term> {
        let span = left.span.to(right.span);
        let (left, right) = match [left, right].map(|side| self.form_of(&side.ty)) {
            [Form::Assertion, _] | [_, Form::Assertion] => {
                return Err(vec![Diagnostic::new(span, "assertions cannot be compared")]);
            }
            [Form::Boolean, Form::Boolean] => (self.term(left)?, self.term(right)?),
            [Form::Value, _] | [_, Form::Value] => (self.as_value(left)?, self.as_value(right)?),
            _ => {
                let (left, right) = (self.lower(left, form)?, self.lower(right, form)?);
                let there = Term::implies(left.clone(), right.clone());
                return Ok(Term::all_of([there, Term::implies(right, left)]));
            }
        };
        if form == Form::Condition {
            self.require_decidable_equality(left.sort(), span)?;
        }
        Ok(Term::equal(left, right))
    }

    /// As in C, a condition is the number 1 or 0.
    pub(super) fn as_value(&mut self, typed: &Typed) -> Checked<Term> {
        match self.form_of(&typed.ty) {
            Form::Value => self.term(typed),
            _ => Ok(Term::ite(self.lower(typed, Form::Condition)?, Term::int(1), Term::int(0))),
        }
    }

    pub(super) fn require_decidable_equality(&self, sort: &Sort, span: Span) -> Checked<()> {
        if self.environment.has_decidable_equality(sort) {
            return Ok(());
        }
        let error =
            Diagnostic::new(span, format!("equality cannot be decided at the type `{sort}`"));
        Err(vec![error.note("it can at numbers, pointers and `bool`, and at data made of those")])
    }
}

fn undecidable(error: Diagnostic) -> Diagnostic {
    error
        .note(WHAT_IS_DECIDABLE)
        .help("use a function that returns `bool`, or write the cases as `P && A || !P && B`")
}
