//! The check that recursion is structural. It accepts no more than Coq's guard condition does.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Lowering, ill_typed};
use crate::elaborate::annotation::Checked;
use crate::elaborate::annotation::typed::Typed;
use crate::logic::{Op, Sort, Symbol, Term, Var};
use crate::source::{Diagnostic, Span};

pub struct Recursion {
    symbol: Arc<Symbol>,
    parameters: Vec<Var>,
    /// The variables that a `match` took out of a parameter, with that parameter's index.
    parts: FxHashMap<Var, usize>,
    /// Each recursive call, and the parameters for which it passes a part of themselves.
    calls: Vec<(Span, Vec<usize>)>,
}

impl Recursion {
    /// Notes that matching `whole` gives `fields`.
    pub fn split(&mut self, whole: &Term, fields: &[Var]) {
        let Some(whole) = whole.as_var() else { return };
        let parameter = self.parameters.iter().position(|parameter| parameter == whole);
        if let Some(index) = parameter.or_else(|| self.parts.get(whole).copied()) {
            // Coq follows only the fields through which the parameter's own type recurs.
            let recurring =
                fields.iter().filter(|it| holds(&it.sort, &self.parameters[index].sort));
            self.parts.extend(recurring.map(|field| (field.clone(), index)));
        }
    }

    fn decreasing(mut self) -> Checked<usize> {
        self.calls.sort();
        let mut candidates: Vec<usize> = (0..self.parameters.len()).collect();
        let mut previous = None;
        for (span, smaller) in &self.calls {
            candidates.retain(|index| smaller.contains(index));
            if candidates.is_empty() {
                return Err(vec![self.error(*span, previous.filter(|_| !smaller.is_empty()))]);
            }
            previous = Some(*span);
        }
        Ok(candidates.first().copied().unwrap_or_default())
    }

    fn error(&self, call: Span, rival: Option<Span>) -> Diagnostic {
        let message = format!("this recursion of `{}` is not structural", self.symbol.name);
        let error = Diagnostic::new(call, message).note(
            "every recursive call must pass, for one and the same parameter, \
             a variable that a `match` took out of that parameter",
        );
        let can_shrink = |var: &Var| matches!(var.sort, Sort::List(_) | Sort::Data(_));
        match rival {
            Some(rival) => error.label(rival, "this call makes another parameter smaller"),
            None if self.parameters.iter().any(can_shrink) => error,
            None => error.help("recurse on a list or a datatype; a number cannot be taken apart"),
        }
    }
}

fn holds(sort: &Sort, wanted: &Sort) -> bool {
    match (sort, wanted) {
        (Sort::List(item) | Sort::Option(item), Sort::Data(_)) => holds(item, wanted),
        _ => sort == wanted,
    }
}

impl Lowering<'_, '_> {
    /// The body of `symbol`, and the parameter that it recurses on.
    pub fn definition(
        &mut self,
        symbol: &Arc<Symbol>,
        parameters: &[Var],
        body: &Typed,
    ) -> Checked<(Term, Option<usize>)> {
        let (parts, calls) = Default::default();
        self.recursion = Some(Recursion {
            symbol: symbol.clone(),
            parameters: parameters.to_vec(),
            parts,
            calls,
        });
        let body = self.term(body)?;
        let call = Op::Call(symbol.clone());
        let recursion = self.recursion.take().filter(|_| body.any(&mut |part| part.is(&call)));
        Ok((body, recursion.map(Recursion::decreasing).transpose()?))
    }

    pub(super) fn recursive_call(&mut self, arguments: Vec<Term>, span: Span) -> Checked<Term> {
        let mut recursion = self.recursion.take().ok_or_else(|| ill_typed(span))?;
        let call = self.call_of(recursion.symbol.clone(), arguments);
        let is_smaller = |index: &usize| {
            call.arguments()[*index].as_var().and_then(|var| recursion.parts.get(var))
                == Some(index)
        };
        let smaller = (0..call.arguments().len()).filter(is_smaller).collect();
        recursion.calls.push((span, smaller));
        self.recursion = Some(recursion);
        Ok(call)
    }
}
