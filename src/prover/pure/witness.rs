//! Candidates for the variables of an existential goal.

use super::state::State;
use super::terms::{add, int, is_comparison, null, sub};
use super::trigger::{Pattern, is_matchable, open};
use crate::logic::{Binder, Op, Sort, Term, Var};

const MAX_CANDIDATES: usize = 20;

impl State<'_> {
    /// Values for the first variable of `goal`, most promising first.
    pub fn witnesses(&mut self, goal: &Term) -> Vec<Term> {
        let (variables, body) = open(goal, Binder::Exists);
        let Some(wanted) = variables.first() else { return vec![] };
        let is_closed =
            |term: &Term| term.loose_binders() == 0 && !variables.iter().any(|v| term.mentions(v));
        let (mut equations, mut patterns, mut comparisons) = (vec![], vec![], vec![]);
        body.walk(&mut |part| {
            let relevant = part.mentions(wanted);
            match part.as_app() {
                _ if !relevant => {}
                Some((Op::Eq, [a, b] | [b, a])) if is_closed(b) => {
                    equations.push((a.clone(), b.clone()))
                }
                _ if is_matchable(part) => {
                    patterns.push(Pattern { term: part.clone(), must_hold: false })
                }
                _ => {}
            }
            if relevant && is_comparison(part) && part.loose_binders() == 0 {
                comparisons.push(part.clone());
            }
            relevant
        });
        let mut matches = vec![];
        for (pattern, value) in &equations {
            let node = self.node(value);
            self.propagate();
            matches.extend(self.matches_with(&variables, pattern, node));
        }
        matches.extend(patterns.chunks(1).flat_map(|pattern| self.matches(&variables, pattern)));
        let mut found: Vec<Term> =
            matches.into_iter().filter_map(|found| found.values[0].clone()).collect();
        found.extend(
            comparisons
                .iter()
                .filter_map(|comparison| boundary(comparison, wanted))
                .filter(is_closed),
        );
        let guesses: Vec<Term> =
            self.guesses(&wanted.sort).into_iter().map(|id| self.graph.term(id).clone()).collect();
        found.extend(guesses.iter().cloned());
        let counters =
            guesses.iter().filter(|guess| *guess.sort() == Sort::Int && guess.as_var().is_some());
        found.extend(counters.flat_map(|counter| [add(counter, int(1)), sub(counter, int(1))]));
        found.extend(self.constants(&wanted.sort));
        found.extend(lengthened(&equations, &guesses));
        let mut distinct: Vec<Term> = vec![];
        for candidate in found {
            let candidate = self.tidied(candidate);
            if !distinct.contains(&candidate) && distinct.len() < MAX_CANDIDATES {
                distinct.push(candidate);
            }
        }
        distinct
    }

    fn constants(&self, sort: &Sort) -> Vec<Term> {
        match sort {
            Sort::Int => vec![int(0)],
            Sort::Pointer(_) => vec![null()],
            _ => {
                let constructors = self.theory.module().constructors(sort).into_iter();
                constructors
                    .filter(|c| c.fields.is_empty())
                    .map(|c| Term::constant(Op::Construct(c)))
                    .collect()
            }
        }
    }
}

/// Each guess behind the head of a list that the goal takes apart, as an induction needs it.
fn lengthened(equations: &[(Term, Term)], guesses: &[Term]) -> Vec<Term> {
    let lists = equations.iter().map(|(_, value)| value);
    let pushed = lists.filter(|list| matches!(list.sort(), Sort::List(_)));
    let pushed = pushed.filter(|list| matches!(list.as_app(), Some((Op::Construct(_), [_, _]))));
    let longer = |list: &Term| -> Vec<Term> {
        let tails = guesses.iter().filter(|tail| tail.sort() == list.sort());
        let tails = tails.filter(|tail| tail.as_var().is_some());
        tails.map(|tail| Term::cons(list.arguments()[0].clone(), tail.clone())).collect()
    };
    pushed.flat_map(longer).collect()
}

/// The value of `variable` at which a comparison only just holds.
pub fn boundary(comparison: &Term, variable: &Var) -> Option<Term> {
    let (op, [left, right]) = comparison.as_app()? else { return None };
    let left = if *op == Op::Lt { add(left, int(1)) } else { left.clone() };
    let (mut side, mut value) =
        if left.mentions(variable) { (left, right.clone()) } else { (right.clone(), left) };
    while side.as_var() != Some(variable) {
        (side, value) = match side.as_app()? {
            (Op::Add, [a, b] | [b, a]) if a.mentions(variable) => (a.clone(), sub(value, b)),
            (Op::Sub, [a, b]) if a.mentions(variable) => (a.clone(), add(value, b)),
            (Op::Sub, [a, b]) => (b.clone(), sub(a, value)),
            (Op::Mul, [a, b] | [b, a]) if a.mentions(variable) => {
                (a.clone(), super::terms::quot(value, b))
            }
            _ => return None,
        };
    }
    Some(value)
}
