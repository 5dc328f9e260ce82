//! One assertion for the heaps of several paths.

use super::super::Parting;
use super::super::loops::unused;
use crate::logic::{Op, Sort, Term, Var};
use crate::prover::entail::{Prover, is_newer};
use crate::prover::kernel::{Goal, argument_pairs};

/// `EX binders, conjuncts`, with the values of the binders on each path.
pub struct Shared {
    pub binders: Vec<Var>,
    pub conjuncts: Vec<Term>,
    pub witnesses: Vec<Vec<Term>>,
}

fn trial<'a>(goal: &Goal<'a>, heap: &[Term]) -> Goal<'a> {
    Goal::trial(goal.facts().clone(), heap.to_vec(), &Term::constant(Op::Emp))
}

/// What all paths still hold stays as it is. The rest must have the shape that it had before
/// they parted, or the shape that it has on the first of them.
pub fn shared_heap(
    prover: Prover,
    parting: &Parting,
    heaps: &[(&Goal, Vec<Term>)],
) -> Option<Shared> {
    let mut rests: Vec<Vec<Term>> = heaps.iter().map(|(_, heap)| heap.clone()).collect();
    let (mut kept, mut before) = (vec![], parting.fork.goal().held().to_vec());
    for conjunct in heaps[0].1.iter().filter(|conjunct| !is_newer(conjunct, &parting.watermark)) {
        let places: Option<Vec<usize>> =
            rests.iter().map(|rest| rest.iter().position(|held| held == conjunct)).collect();
        let Some(places) = places else { continue };
        rests.iter_mut().zip(places).for_each(|(rest, place)| drop(rest.remove(place)));
        before.iter().position(|held| held == conjunct).map(|place| before.remove(place));
        kept.push(conjunct.clone());
    }
    before.retain(|conjunct| {
        let is_folded = matches!(
            conjunct.op(),
            Some(Op::Call(_) | Op::Blank(crate::logic::Layout::Struct(_)) | Op::Either | Op::Ite)
        );
        let refolded = |((goal, _), rest): (&(&Goal, _), &Vec<Term>)| {
            Some(unused(rest, &prover.find_at_once(&trial(goal, rest), conjunct)?.footprint))
        };
        let Some(smaller) =
            is_folded.then(|| heaps.iter().zip(&rests).map(refolded).collect()).flatten()
        else {
            return true;
        };
        rests = smaller;
        kept.push(conjunct.clone());
        false
    });
    let templates = rests.iter().take(2).chain([&before]);
    templates.into_iter().find_map(|template| {
        let (binders, mut conjuncts) = generalised(template, &parting.watermark)?;
        let (wanted, now) = (Term::stars(conjuncts.clone()), Var::fresh("", Sort::Int));
        let witnesses = |((goal, _), rest): (&(&Goal, _), &Vec<Term>)| {
            let cases = prover.find_exactly(trial(goal, rest), &binders, &wanted).ok()?;
            let [(_, plan)] = &cases[..] else { return None };
            plan.witnesses
                .iter()
                .all(|witness| !is_newer(witness, &now))
                .then(|| plan.witnesses.clone())
        };
        let witnesses = heaps.iter().zip(&rests).map(witnesses).collect::<Option<_>>()?;
        conjuncts.extend(kept.iter().cloned());
        Some(Shared { binders, conjuncts, witnesses })
    })
}

/// The conjuncts with binders for their contents, and for the pointers that one path alone knows.
fn generalised(conjuncts: &[Term], watermark: &Var) -> Option<(Vec<Var>, Vec<Term>)> {
    let (mut binders, mut renamed): (Vec<Var>, Vec<(Var, Var)>) = (vec![], vec![]);
    let mut general = vec![];
    for conjunct in conjuncts {
        if argument_pairs(conjunct, conjunct)?.is_empty() || conjunct.is(&Op::Apply) {
            (!is_newer(conjunct, watermark)).then(|| general.push(conjunct.clone()))?;
            continue;
        }
        let mut position = 0;
        general.push(conjunct.map_parts(|argument, _| {
            position += 1;
            let is_content = matches!(conjunct.op(), Some(Op::Cell(_))) && position == 2;
            let is_fixed = matches!(argument.sort(), Sort::Globals)
                || (conjunct.is(&Op::Partial) && position == 1);
            let is_private = argument.sort().is_pointer()
                && argument.as_var().is_some()
                && is_newer(argument, watermark);
            if !is_fixed && !is_private && (is_content || !argument.sort().is_pointer()) {
                binders.push(Var::fresh("v", argument.sort().clone()));
                return binders[binders.len() - 1].term();
            }
            argument.replace(&mut |part| {
                let var = part.as_var().filter(|var| var.id > watermark.id)?;
                if !renamed.iter().any(|(old, _)| old == var) {
                    binders.push(Var::fresh(var.name.clone(), var.sort.clone()));
                    renamed.push((var.clone(), binders[binders.len() - 1].clone()));
                }
                renamed.iter().find(|(old, _)| old == var).map(|(_, new)| new.term())
            })
        }));
    }
    Some((binders, general))
}
