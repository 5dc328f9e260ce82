//! What is known after a merge of the values in which the paths differ.

use super::super::{Merging, Parting};
use super::common::Shared;
use crate::logic::{Binder, Op, Sort, Term, Var};
use crate::prover::address::Linear;
use crate::prover::entail::{Known, Prover, is_newer};
use crate::prover::failure::Proved;
use crate::prover::kernel::{Goal, Invariant, opposite};

/// A variable of the merged state, with its value on each path.
struct Column {
    var: Var,
    values: Vec<Term>,
}

/// Adds the facts that tell the paths apart, and bounds that spare later proofs a case split.
pub fn describe(
    prover: Prover,
    merging: Merging,
    parting: &Parting,
    goals: &[&Goal],
    shared: Shared,
    invariant: &mut Invariant,
) -> Proved<()> {
    let rows = goals
        .iter()
        .map(|goal| Ok(invariant.values_in(goal.machine()?)?))
        .collect::<Proved<Vec<_>>>()?;
    let column = |rows: &[Vec<Term>], (index, var): (usize, &Var)| Column {
        var: var.clone(),
        values: rows.iter().map(|row| row[index].clone()).collect(),
    };
    let mut columns: Vec<Column> =
        invariant.values.iter().enumerate().map(|var| column(&rows, var)).collect();
    for new in shared.binders.iter().enumerate().map(|var| column(&shared.witnesses, var)) {
        let is_constant = !is_newer(&new.values[0], &parting.watermark)
            && new.values.iter().all(|value| *value == new.values[0]);
        let twin = columns.iter().find(|old| old.values == new.values).map(|old| old.var.term());
        match twin.or_else(|| is_constant.then(|| new.values[0].clone())) {
            Some(same) => {
                let (from, to) = (std::slice::from_ref(&new.var), std::slice::from_ref(&same));
                invariant
                    .conjuncts
                    .iter_mut()
                    .for_each(|conjunct| *conjunct = conjunct.substitute(from, to));
            }
            None => {
                invariant.binders.push(new.var.clone());
                columns.push(new);
            }
        }
    }
    let known: Vec<Known> = goals.iter().map(|goal| Known::new(prover, goal)).collect();
    for column in columns.iter().filter(|column| column.var.sort == Sort::Int) {
        for bound in bounds(column, &known, &parting.watermark) {
            let absolute = absolute(&bound, column, parting.fork.goal());
            let is_enough = absolute.is_some() && merging == Merging::Roughly;
            invariant.facts.extend(absolute.into_iter().chain((!is_enough).then_some(bound)));
        }
    }
    if merging == Merging::Roughly {
        return Ok(());
    }
    let assumed: Vec<Vec<Term>> =
        goals.iter().map(|goal| goal.assumed_since(parting.fork.goal())).collect();
    let is_old = |term: &Term| !is_newer(term, &parting.watermark);
    match &assumed.iter().map(Vec::as_slice).collect::<Vec<_>>()[..] {
        [[yes], [no]]
            if opposite(yes) == *no
                && is_old(yes)
                && columns.iter().flat_map(|column| &column.values).all(is_old) =>
        {
            invariant.facts.extend(
                columns.iter().map(|column| Term::equal(column.var.term(), chosen(yes, column))),
            );
        }
        _ => {
            let cases = assumed
                .into_iter()
                .enumerate()
                .map(|(path, facts)| case(facts, &columns, path, &parting.watermark));
            let cases: Vec<Term> = cases.collect();
            invariant.facts.extend(
                cases.into_iter().rev().reduce(|rest, case| Term::app(Op::Or, [case, rest])),
            );
        }
    }
    Ok(())
}

/// The part that the values have in common, and the constants by which they differ from it.
fn constant_steps(values: &[Term]) -> Option<(Linear, Vec<num_bigint::BigInt>)> {
    let base = Linear { constant: 0.into(), ..Linear::of(&values[0]) };
    let steps = values.iter().map(|value| Linear::of(value).plus(&base, -1).as_constant().cloned());
    Some((base.clone(), steps.collect::<Option<_>>()?))
}

/// The first value if `condition` holds, and else the second.
fn chosen(condition: &Term, column: &Column) -> Term {
    let choice = |yes: Term, no: Term| Term::ite(condition.clone(), yes, no);
    match (column.var.sort == Sort::Int).then(|| constant_steps(&column.values)).flatten() {
        Some((base, steps)) if !base.is_zero() => Term::app(
            Op::Add,
            [base.term(), choice(Term::int(steps[0].clone()), Term::int(steps[1].clone()))],
        ),
        _ => choice(column.values[0].clone(), column.values[1].clone()),
    }
}

/// How far from a value of one path a bound for all of them is sought.
const SLACK: i32 = 4;

fn bounds(column: &Column, paths: &[Known], watermark: &Var) -> Vec<Term> {
    let old = column.values.iter().filter(|value| !is_newer(value, watermark));
    let mut found = vec![];
    for sign in [-1, 1] {
        let bound = |limit: &Term, value: Term| {
            if sign < 0 {
                Term::at_most(limit.clone(), value)
            } else {
                Term::at_most(value, limit.clone())
            }
        };
        let holds = |limit: &Term| {
            paths
                .iter()
                .zip(&column.values)
                .all(|(known, value)| known.is_evident(&bound(limit, value.clone())))
        };
        let mut limits: Vec<Term> = old.clone().filter(|limit| holds(limit)).cloned().collect();
        if limits.is_empty() {
            let shifted = |by: i32| {
                old.clone().map(move |value| {
                    Linear::of(value).plus(&Linear::of(&Term::int(by)), sign).term()
                })
            };
            limits.extend((1..=SLACK).flat_map(shifted).find(holds));
        }
        limits.dedup();
        found.extend(limits.iter().map(|limit| bound(limit, column.var.term())));
    }
    found
}

/// A bound by an older value as one by a number, so that a long run of merges makes no long chain.
fn absolute(bound: &Term, column: &Column, before: &Goal) -> Option<Term> {
    let limit_at = usize::from(bound.arguments()[0] == column.var.term());
    let limit = Linear::of(&bound.arguments()[limit_at]);
    let [(older, factor)] = &limit.parts[..] else { return None };
    let number = before.assumed().find_map(|fact| {
        let sides = fact.arguments();
        (fact.is(&Op::Le) && sides[1 - limit_at] == *older).then(|| sides[limit_at].as_int())?
    });
    let number = number.filter(|_| *factor == 1.into())? + &limit.constant;
    let mut sides = bound.arguments().to_vec();
    sides[limit_at] = Term::int(number);
    Some(Term::app(Op::Le, sides))
}

/// All that one path knows beyond the others.
fn case(mut facts: Vec<Term>, columns: &[Column], path: usize, watermark: &Var) -> Term {
    let (mut private, mut public) = (vec![], vec![]);
    for column in columns {
        match column.values[path].as_var() {
            Some(var) if var.id > watermark.id && !private.contains(var) => {
                private.push(var.clone());
                public.push(column.var.term());
            }
            _ => facts.push(Term::equal(column.var.term(), column.values[path].clone())),
        }
    }
    let whole = Term::all_of(facts).substitute(&private, &public);
    let mut hidden: Vec<Var> = vec![];
    whole.walk(&mut |part| {
        let is_hidden = |var: &&Var| {
            var.id > watermark.id
                && !hidden.contains(var)
                && !columns.iter().any(|column| column.var == **var)
        };
        hidden.extend(part.as_var().filter(is_hidden).cloned());
        true
    });
    Term::bind_all(Binder::Exists, &hidden, whole)
}
