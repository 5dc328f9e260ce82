//! Turns the model of a failed search into values, if they really make the goal false.

use num_bigint::BigInt;
use rustc_hash::FxHashSet;

use super::state::State;
use super::terms::{compute, operands};
use crate::logic::{Op, Role, Sort, Term, Var};

/// The values of the unknowns in `goal` and in the facts that bear on them. The state must
/// assume that the goal is false.
pub fn counterexample(state: &State, goal: &Term) -> Option<Vec<(Term, BigInt)>> {
    let mut evaluator = Evaluator { state, unknowns: vec![] };
    if evaluator.holds(goal)? {
        return None;
    }
    let shown = evaluator.unknowns.len();
    let mut reached = variables(goal);
    let mut rest: Vec<Term> =
        state.assumptions.iter().flat_map(|fact| operands(fact, &Op::And)).collect();
    loop {
        let related: Vec<Term> =
            rest.extract_if(.., |fact| !variables(fact).is_disjoint(&reached)).collect();
        if related.is_empty() {
            break;
        }
        for fact in related {
            evaluator.holds(&fact)?.then_some(())?;
            reached.extend(variables(&fact));
        }
    }
    evaluator.unknowns.truncate(shown);
    Some(evaluator.unknowns)
}

/// Pointers are left out: a fact about one says nothing of any integer but its position.
fn variables(term: &Term) -> FxHashSet<Var> {
    let (mut found, mut seen) = (FxHashSet::default(), FxHashSet::default());
    term.walk(&mut |part| {
        found.extend(part.as_var().filter(|variable| !variable.sort.is_pointer()).cloned());
        seen.insert(part.clone())
    });
    found
}

struct Evaluator<'s, 'a> {
    state: &'s State<'a>,
    unknowns: Vec<(Term, BigInt)>,
}

impl Evaluator<'_, '_> {
    fn holds(&mut self, fact: &Term) -> Option<bool> {
        Some(match fact.as_app()? {
            (Op::True, _) => true,
            (Op::False, _) => false,
            (Op::Not, [p]) => !self.holds(p)?,
            (Op::And, [p, q]) => self.holds(p)? && self.holds(q)?,
            (Op::Or, [p, q]) => self.holds(p)? || self.holds(q)?,
            (Op::Implies, [p, q]) => !self.holds(p)? || self.holds(q)?,
            (Op::Ite, [c, p, q]) => {
                self.holds(c).and_then(|c| self.holds(if c { p } else { q }))?
            }
            (Op::Eq, [a, b]) if *a.sort() == Sort::Int => self.value(a)? == self.value(b)?,
            (Op::Lt, [a, b]) => self.value(a)? < self.value(b)?,
            (Op::Le, [a, b]) => self.value(a)? <= self.value(b)?,
            (Op::InRange(ty), [z]) => self.value(z).map(|z| ty.wrap(&z) == z)?,
            _ => return None,
        })
    }

    fn value(&mut self, term: &Term) -> Option<BigInt> {
        self.state.budget.spend(1).then_some(())?;
        match term.as_app() {
            None if term.as_int().is_some() => term.as_int().cloned(),
            _ if is_unknown(term) => {
                let entry = (term.clone(), self.state.integer_value(term)?);
                if !self.unknowns.contains(&entry) {
                    self.unknowns.push(entry.clone());
                }
                Some(entry.1)
            }
            Some((Op::Ite, [c, a, b])) => {
                self.holds(c).and_then(|c| self.value(if c { a } else { b }))
            }
            Some((op, arguments)) => {
                let values = arguments.iter().map(|argument| self.value(argument));
                compute(op, &values.collect::<Option<Vec<_>>>()?)
            }
            None => None,
        }
    }
}

/// Whether nothing but the facts constrains the term.
fn is_unknown(term: &Term) -> bool {
    match term.as_app() {
        Some((Op::Length | Op::Nth | Op::Position | Op::Apply, [whole, ..])) => is_unknown(whole),
        Some((Op::Call(symbol), [whole])) => {
            matches!(symbol.role, Role::Projection(_)) && is_unknown(whole)
        }
        _ => term.as_var().is_some(),
    }
}
