//! Plans, and their way through the kernel.

use rustc_hash::FxHashMap;

use super::Prover;
use super::known::Proofs;
use super::shapes::unfolding;
use crate::logic::{Binder, Op, Term};
use crate::prover::failure::Proved;
use crate::prover::kernel::{Bridge, Goal, Misuse};

/// The conjuncts that a search was given count from 0.
pub type WantId = usize;

/// How one wanted conjunct is made.
#[derive(Clone, Debug)]
pub enum Move {
    Cancel(Term),
    Provide { witnesses: Vec<Term>, parts: Vec<WantId> },
    Backward { bridge: Bridge, premise: WantId },
    Choose { left: bool, part: WantId },
    Spend { wand: Term, arguments: Vec<Term>, premise: WantId },
    Suppose { footprint: Vec<Term> },
}

impl Move {
    /// The move with `change` made to each term that may have unknowns.
    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Move {
        let mut changed = self.clone();
        match &mut changed {
            Move::Provide { witnesses: terms, .. } | Move::Spend { arguments: terms, .. } => {
                terms.iter_mut().for_each(|term| *term = change(term));
            }
            Move::Backward { bridge, .. } => *bridge = bridge.map(change),
            _ => {}
        }
        changed
    }

    pub fn terms(&self) -> Vec<Term> {
        let mut terms = vec![];
        self.map(|term| {
            terms.push(term.clone());
            term.clone()
        });
        terms
    }
}

pub struct Plan {
    /// The values of the binders that were sought.
    pub witnesses: Vec<Term>,
    /// The indices of the conjuncts that it uses.
    pub footprint: Vec<usize>,
    pub(super) moves: FxHashMap<WantId, Move>,
    pub(super) proofs: Proofs,
}

impl Prover<'_> {
    /// Closes a goal that holds the plan's footprint and wants what it makes.
    pub fn replay(&self, mut goal: Goal, plan: &Plan) -> Proved<()> {
        let mut pending: Vec<WantId> = (0..goal.wanted().len()).rev().collect();
        while let Some(id) = pending.pop() {
            let wanted = goal.wanted().first().ok_or(Misuse("a plan makes too much"))?.clone();
            goal = match plan.moves.get(&id).ok_or(Misuse("a plan makes too little"))? {
                Move::Cancel(held) => {
                    let goal = self.equate(goal, (held, &wanted), &plan.proofs)?;
                    goal.cancel(goal.position(held)?)?
                }
                Move::Provide { witnesses, parts } => {
                    pending.extend(parts.iter().rev());
                    self.provide(goal, witnesses, &plan.proofs)?
                }
                Move::Backward { bridge, premise } => {
                    pending.push(*premise);
                    let (_, made) = bridge.backward(&wanted, goal.facts())?;
                    let goal = self.have_premises(goal, bridge, &plan.proofs)?;
                    self.equate(goal, (&made, &wanted), &plan.proofs)?.fold(bridge.clone())?
                }
                Move::Choose { left, part } => {
                    pending.push(*part);
                    goal.choose(*left)?
                }
                Move::Spend { wand, arguments, premise } => {
                    pending.push(*premise);
                    let (goal, index) = self.reveal_wand(goal, wand)?;
                    let instance = Bridge::Instance(arguments.clone());
                    let (_, wand) = instance.sides(&goal.held()[index], goal.facts())?;
                    let conclusion = wand.arguments().get(1).ok_or(Misuse("no wand to spend"))?;
                    self.equate(goal, (conclusion, &wanted), &plan.proofs)?
                        .spend(index, arguments.clone())?
                }
                Move::Suppose { footprint }
                    if pending.is_empty() && footprint.len() == goal.held().len() =>
                {
                    return self.introduce(goal);
                }
                Move::Suppose { footprint } => {
                    let [wand, rest] = goal.separate(positions(goal.held(), footprint))?;
                    self.introduce(wand)?;
                    rest
                }
            };
        }
        Ok(goal.done()?)
    }

    pub(super) fn have_premises<'a>(
        &self,
        goal: Goal<'a>,
        bridge: &Bridge,
        proofs: &Proofs,
    ) -> Proved<Goal<'a>> {
        bridge.premises().iter().try_fold(goal, |goal, fact| self.have_from(goal, fact, proofs))
    }

    fn provide<'a>(
        &self,
        mut goal: Goal<'a>,
        witnesses: &[Term],
        proofs: &Proofs,
    ) -> Proved<Goal<'a>> {
        let (mut rest, mut values) = (goal.wanted()[0].clone(), witnesses.iter());
        loop {
            if let Some((Op::Guard, [fact, inner])) = rest.as_app() {
                goal = self.have_from(goal, fact, proofs)?;
                rest = inner.clone();
            } else if let Some(value) = rest.bound_by(Binder::Exists).and_then(|_| values.next()) {
                rest = rest.instantiate(value);
            } else {
                return Ok(goal.provide(witnesses)?);
            }
        }
    }

    /// Unfolds the names in front of a held wand, and tells where it is then.
    pub(super) fn reveal_wand<'a>(
        &self,
        mut goal: Goal<'a>,
        wand: &Term,
    ) -> Proved<(Goal<'a>, usize)> {
        let mut index = goal.position(wand)?;
        while let Some(Op::Call(_)) = goal.held()[index].op() {
            let bridge = unfolding(goal.facts(), &goal.held()[index], None)?;
            (goal, index) = (goal.unfold(index, bridge)?, 0);
        }
        Ok((goal, index))
    }
}

/// Distinct indices at which the `conjuncts` are held.
fn positions(held: &[Term], conjuncts: &[Term]) -> Vec<usize> {
    let mut found = vec![];
    for conjunct in conjuncts {
        found.extend(
            (0..held.len()).find(|index| held[*index] == *conjunct && !found.contains(index)),
        );
    }
    found.sort_unstable();
    found
}
