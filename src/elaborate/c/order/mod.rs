//! Refuses expressions whose result depends on the order of evaluation. Clight fixes one order,
//! and a proof about that would say nothing of a compiler that picks another.

mod callees;
mod footprint;

use self::callees::Callees;
use self::footprint::{Context, Footprint, Place, addressed_names, base_of, without_offset};
use super::MAX_ERRORS;
use super::typed::{Definition, Term, TermKind, Unit};
use crate::clight::BinaryOp;
use crate::source::{Diagnostic, Span};

/// Pairs of accesses that are compared in one function.
const MAX_COMPARISONS: usize = 5_000_000;

pub fn refuse_order_dependence(unit: &Unit) -> Result<(), Vec<Diagnostic>> {
    let addressed = &addressed_names(unit);
    let mut callees = Callees::new(unit, addressed);
    let mut errors = Vec::new();
    for routine in &unit.routines {
        let Definition::Checked(body) = &routine.definition else { continue };
        let context = Context { body, addressed };
        let mut analysis = Analysis { context, callees: &mut callees, comparisons: 0 };
        body.statement.for_each_term(&mut |term, _| errors.extend(analysis.value(term).err()));
        for values in &body.initializer_lists {
            let spans = values.iter().map(|value| value.span);
            let span = spans.reduce(Span::to).unwrap_or_default();
            errors.extend(analysis.in_any_order(values, span).err());
        }
    }
    errors.sort_by_key(|error| error.span);
    errors.dedup();
    errors.truncate(MAX_ERRORS);
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

struct Store {
    place: Place,
    /// The local pointer that it goes through.
    pointer: Option<usize>,
    span: Span,
}

/// What evaluating an expression can do.
#[derive(Default)]
struct Effects {
    direct: Footprint,
    /// The writes that no sequence point has followed yet.
    unsettled: Vec<Store>,
    calls: Vec<(usize, Span)>,
    division: Option<Span>,
}

impl Effects {
    fn then(mut self, mut other: Effects) -> Effects {
        self.direct.absorb(other.direct);
        self.unsettled.append(&mut other.unsettled);
        self.calls.append(&mut other.calls);
        self.calls.sort_by_key(|call| call.0);
        self.calls.dedup_by_key(|call| call.0);
        Effects { division: self.division.or(other.division), ..self }
    }

    fn settled(self) -> Effects {
        Effects { unsettled: Vec::new(), ..self }
    }
}

fn dependence(whole: Span, first: (Span, &str), second: (Span, &str)) -> Diagnostic {
    Diagnostic::new(whole, "the result of this expression may depend on the order of evaluation")
        .label(first.0, first.1)
        .label(second.0, second.1)
        .help("do one of the two first, in a statement of its own")
}

struct Analysis<'a, 'u> {
    context: Context<'u>,
    callees: &'a mut Callees<'u>,
    comparisons: usize,
}

impl Analysis<'_, '_> {
    fn spend(&mut self, comparisons: usize, span: Span) -> Result<(), Diagnostic> {
        self.comparisons += comparisons;
        if self.comparisons > MAX_COMPARISONS {
            return Err(Diagnostic::new(
                span,
                "this expression has too many side effects to check its order of evaluation",
            )
            .help("split it into statements"));
        }
        Ok(())
    }

    fn value(&mut self, term: &Term) -> Result<Effects, Diagnostic> {
        let span = term.span;
        match &term.kind {
            _ if term.is_lvalue() => {
                let mut effects = self.address(term)?;
                effects.direct.read(term, self.context);
                Ok(effects)
            }
            TermKind::AddressOf(object) => self.address(object),
            TermKind::And(..) | TermKind::Or(..) | TermKind::Comma(_) => {
                let in_turn = |before: Effects, next| Ok(before.settled().then(self.value(next)?));
                term.operands().into_iter().try_fold(Effects::default(), in_turn)
            }
            TermKind::Conditional(test, yes, no) => {
                Ok(self.value(test)?.settled().then(self.value(yes)?).then(self.value(no)?))
            }
            TermKind::Call(routine, arguments) => {
                let call = Effects { calls: vec![(*routine, span)], ..Effects::default() };
                Ok(self.in_any_order(arguments, span)?.settled().then(call))
            }
            TermKind::Assign(target, value) => {
                let (address, computed) = (self.address(target)?, self.value(value)?);
                let operands = self.interleaved(address, computed, span)?;
                self.store(operands, target, Some(value), span)
            }
            TermKind::Update(_, target, _, _) | TermKind::PostIncrement(_, target) => {
                let operands = self.in_any_order(term.operands(), span)?;
                self.store(operands, target, None, span)
            }
            TermKind::Binary(BinaryOp::Div | BinaryOp::Mod, _, divisor)
                if !matches!(divisor.kind, TermKind::Constant(1..)) =>
            {
                Ok(Effects { division: Some(span), ..self.in_any_order(term.operands(), span)? })
            }
            _ => self.in_any_order(term.operands(), span),
        }
    }

    fn address(&mut self, object: &Term) -> Result<Effects, Diagnostic> {
        match &object.kind {
            TermKind::Deref(pointer) => self.value(pointer),
            TermKind::Field(record, _) => self.address(record),
            _ => Ok(Effects::default()),
        }
    }

    /// The store comes after the values of the operands, but not after their own stores.
    fn store(
        &mut self,
        mut operands: Effects,
        target: &Term,
        value: Option<&Term>,
        span: Span,
    ) -> Result<Effects, Diagnostic> {
        let place = Place::of(target, self.context);
        // In `*p = *q = 0`, either order stores the same.
        let mut chained = Vec::new();
        let mut value = value.filter(|_| !place.is_variable());
        while let Some(TermKind::Assign(inner, next)) = value.map(|value| &value.kind) {
            chained.extend((inner.ty == target.ty).then_some(inner.span));
            value = Some(next).filter(|_| inner.ty == target.ty).map(|next| &**next);
        }
        let pointer = match &base_of(target).0.kind {
            TermKind::Deref(pointer) => match without_offset(pointer).kind {
                TermKind::Local(index) => Some(index),
                _ => None,
            },
            _ => None,
        };
        // CompCert stores last, so `out[(*n)++] = x` has one result even if `n` points into `out`.
        let mut in_address = Vec::new();
        target.walk(&mut |part| in_address.push(part.span));
        let is_rival = |other: &&Store| {
            other.place.may_overlap(&place)
                && !chained.contains(&other.span)
                && (other.pointer == pointer || !in_address.contains(&other.span))
        };
        self.spend(operands.unsettled.len() * (1 + in_address.len()), span)?;
        if let Some(rival) = operands.unsettled.iter().find(is_rival) {
            let again = (target.span, "and this may be the same object");
            return Err(dependence(span, (rival.span, "this is changed"), again));
        }
        operands.direct.write(target, self.context);
        operands.unsettled.push(Store { place, pointer, span: target.span });
        Ok(operands)
    }

    fn in_any_order<'t>(
        &mut self,
        operands: impl IntoIterator<Item = &'t Term>,
        whole: Span,
    ) -> Result<Effects, Diagnostic> {
        operands.into_iter().try_fold(Effects::default(), |earlier, operand| {
            let next = self.value(operand)?;
            self.interleaved(earlier, next, whole)
        })
    }

    fn interleaved(&mut self, a: Effects, b: Effects, whole: Span) -> Result<Effects, Diagnostic> {
        for (one, other) in [(&a, &b), (&b, &a)] {
            self.spend(one.direct.cost_against(&other.direct) + one.calls.len(), whole)?;
            if let Some((changed, used)) = one.direct.disturbs(&other.direct) {
                let used = (used, "and this may be the same object");
                return Err(dependence(whole, (changed, "this is changed"), used));
            }
            if one.calls.is_empty() {
                continue;
            }
            if other.direct.touches_memory() || other.division.is_some() || !other.calls.is_empty()
            {
                self.check_calls(one, other, whole)?;
            }
        }
        Ok(a.then(b))
    }

    fn check_calls(
        &mut self,
        one: &Effects,
        other: &Effects,
        whole: Span,
    ) -> Result<(), Diagnostic> {
        for &(routine, call) in &one.calls {
            let summary = self.callees.summary(routine);
            self.spend(summary.footprint.cost_against(&other.direct), whole)?;
            let writes = (call, "this call may change memory");
            if let Some((_, used)) = summary.footprint.disturbs(&other.direct) {
                return Err(dependence(whole, writes, (used, "and this may use it")));
            }
            if let Some((changed, _)) = other.direct.disturbs(&summary.footprint) {
                let reads = (call, "and this call may use it");
                return Err(dependence(whole, (changed, "this is changed"), reads));
            }
            if let Some(division) = other.division.filter(|_| summary.is_guard()) {
                let stops = (call, "this call may end the program");
                return Err(dependence(whole, stops, (division, "and this may be undefined")));
            }
            for &(rival, second) in other.calls.iter().filter(|_| summary.footprint.has_writes()) {
                let rival = &self.callees.summary(rival).footprint;
                self.spend(summary.footprint.cost_against(rival), whole)?;
                if summary.footprint.disturbs(rival).is_some() {
                    return Err(dependence(whole, writes, (second, "and this call may use it")));
                }
            }
        }
        Ok(())
    }
}
