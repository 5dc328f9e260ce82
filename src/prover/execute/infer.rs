//! The invariant of a loop that walks a cursor down a structure and finishes there: what is left
//! to do has the shape of the function's own contract, and a wand leads from that to the whole.

use rustc_hash::FxHashSet;

use super::Executor;
use super::survey::is_made_up;
use crate::clight::Implementation;
use crate::logic::{Binder, Claim, Op, Term, Var};
use crate::prover::failure::{Proved, Report};
use crate::prover::kernel::{Activation, Goal, Misuse};
use crate::source::{Name, Span};

impl Executor<'_, '_> {
    /// `EX ghosts, pre(now) ** (ALL result, post(now) -* post(entry))`.
    pub(super) fn infer(
        &self,
        goal: &Goal,
        changing: &FxHashSet<Name>,
        span: Span,
    ) -> Proved<Claim> {
        let (contract, machine) = (self.activation.contract, goal.machine()?);
        let Implementation::Body(body) =
            &self.prover.program.functions[contract.function].implementation
        else {
            return Err(Box::<Report>::from(Misuse("a loop stands in no body")));
        };
        let cursors =
            machine.store().iter().filter(|(temp, _)| changing.contains(temp) && !is_made_up(temp));
        let is_parameter = |temp: &Name| body.parameters.iter().any(|(name, _)| name == temp);
        let now = |((name, _), entry): (&(Name, _), &Var)| {
            let is_copy = |(temp, value): &&(Name, Term)| {
                !is_parameter(temp)
                    && entry.sort.is_pointer()
                    && value.sort().is_pointer()
                    && goal.facts().equal(value, &entry.term())
            };
            let copy = cursors.clone().find(is_copy).filter(|_| !changing.contains(name));
            Term::constant(Op::Temp(
                copy.map_or(name, |(temp, _)| temp).clone(),
                entry.sort.clone(),
            ))
        };
        let arguments: Vec<Term> =
            body.parameters.iter().zip(&contract.parameters).map(now).collect();
        let rest_of = |ghost: &Var| Var::fresh(format!("{}'", ghost.name), ghost.sort.clone());
        let binders: Vec<Var> = contract.ghosts.iter().map(rest_of).collect();
        let ghosts: Vec<Term> = binders.iter().map(Var::term).collect();
        let at_cursor = |assertion: &Term| {
            contract.at(assertion, &ghosts, &arguments, self.activation.globals.as_ref())
        };
        let ends = [at_cursor(&contract.ensures), contract.ensures.clone()];
        let (facts, mut conjuncts) = at_cursor(&contract.requires).facts_and_conjuncts();
        // A wand from a postcondition without memory to itself says nothing.
        if ends[0] != ends[1] || !contract.ensures.facts_and_conjuncts().1.is_empty() {
            let wand = Term::app(Op::Wand, ends);
            conjuncts.push(Term::bind_all(Binder::All, contract.result.as_slice(), wand));
        }
        let assertion =
            facts.into_iter().rfold(Term::stars(conjuncts), |rest, fact| Term::guard(fact, rest));
        Ok(Claim { binders, assertion, hints: vec![], span })
    }
}

/// The claim as the user would write it in the body.
pub fn spelling(claim: &Claim, activation: &Activation) -> String {
    let whole = Term::bind_all(Binder::Exists, &claim.binders, claim.assertion.clone());
    let on_entry = |part: &Term| {
        let parameter =
            activation.contract.parameters.iter().find(|var| part.as_var() == Some(var))?;
        Some(format!("old({})", parameter.name).into())
    };
    whole.display_with(on_entry).to_string()
}
