//! Loads and stores, and the conditions under which a statement is defined.

use super::Executor;
use super::validity::Voucher;
use crate::clight::Scalar;
use crate::logic::{Layout, Op, Term};
use crate::prover::entail::{Known, Need, Proofs, Request, Stuck, Style, wand_of};
use crate::prover::failure::{Problem, Proved, Report};
use crate::prover::kernel::{Check, Condition, Goal, Misuse};
use crate::prover::pure::Effort;
use crate::source::Name;

/// How the conditions of a statement are met.
#[derive(Default)]
struct Clearance {
    facts: Vec<Term>,
    validities: Vec<(Term, Voucher)>,
}

/// The held cell or blank at an address.
fn cell_at(known: &Known, held: &[Term], scalar: Scalar, address: &Term) -> Option<Term> {
    let kinds = [Op::Cell(scalar), Op::Blank(Layout::Scalar(scalar))];
    let mut cells = held.iter().filter(|held| kinds.iter().any(|kind| held.is(kind)));
    let alike = cells.clone().find(|cell| cell.arguments()[0] == *address);
    alike.or_else(|| cells.find(|cell| known.same_address(&cell.arguments()[0], address))).cloned()
}

fn lacking(scalar: Scalar, address: &Term) -> Stuck {
    let blank = Layout::Scalar(scalar).blank(address.clone());
    Stuck {
        requests: vec![Request::Reach(Need(blank.clone()))],
        ..Stuck::new(Problem::Missing(blank))
    }
}

fn content(known: &Known, held: &[Term], scalar: Scalar, address: &Term) -> Result<Term, Stuck> {
    let cell = cell_at(known, held, scalar, address).ok_or_else(|| lacking(scalar, address))?;
    if cell.is(&Op::Cell(scalar)) {
        Ok(cell)
    } else {
        Err(Stuck::new(Problem::UninitialisedCell(address.clone())))
    }
}

impl<'a> Executor<'_, 'a> {
    fn clear(&self, goal: &Goal, known: &Known, checks: &[Check]) -> Result<Clearance, Stuck> {
        let mut clearance = Clearance::default();
        for check in checks {
            let mut stuck: Option<Stuck> = None;
            for (fact, validities) in check.condition.ways() {
                match self.clear_way(goal, known, &check.condition, fact, validities) {
                    Ok(way) => {
                        clearance.facts.extend(way.facts);
                        clearance.validities.extend(way.validities);
                        stuck = None;
                        break;
                    }
                    Err(other) => stuck = stuck.or(Some(other)),
                }
            }
            if let Some(stuck) = stuck {
                return Err(Stuck { span: Some(check.span), ..stuck });
            }
        }
        Ok(clearance)
    }

    fn clear_way(
        &self,
        goal: &Goal,
        known: &Known,
        condition: &Condition,
        fact: Option<Term>,
        validities: Vec<Term>,
    ) -> Result<Clearance, Stuck> {
        let vouched =
            |validity: Term| Ok((validity.clone(), self.voucher(goal, known, &validity)?));
        let validities = validities.into_iter().map(vouched).collect::<Result<_, Stuck>>()?;
        if let Some(Err(unproved)) = fact.as_ref().map(|fact| known.prove(fact, Effort::Full)) {
            let hazard = match condition {
                Condition::Holds(_, hazard) => *hazard,
                _ => crate::prover::kernel::Hazard::SeparateBlocks,
            };
            return Err(Stuck::new(Problem::Undefined(hazard, unproved)));
        }
        Ok(Clearance { facts: fact.into_iter().collect(), validities })
    }

    /// The cases in which the `checks` are known and `locate` finds what it seeks.
    fn prepare<T>(
        &self,
        goal: Goal<'a>,
        checks: &[Check],
        style: Style,
        locate: impl Fn(&Goal, &Known) -> Result<T, Stuck>,
    ) -> Proved<Vec<(Goal<'a>, T)>> {
        let attempt = |goal: &Goal| {
            let known = Known::new(self.prover, goal);
            let found = locate(goal, &known)?;
            Ok((found, self.clear(goal, &known, checks)?, known.into_proofs()))
        };
        let cases = self.prover.reach(goal, style, &attempt)?.into_iter();
        cases
            .map(|(case, (found, clearance, proofs))| {
                Ok((self.establish(case, clearance, &proofs)?, found))
            })
            .collect()
    }

    fn establish(
        &self,
        mut goal: Goal<'a>,
        clearance: Clearance,
        proofs: &Proofs,
    ) -> Proved<Goal<'a>> {
        for fact in &clearance.facts {
            goal = self.prover.have_from(goal, fact, proofs)?;
        }
        for (validity, voucher) in &clearance.validities {
            if !goal.facts().contains(&goal.validity_fact(validity)) {
                let [side, next] = goal.validate(validity)?;
                self.vouch(side, voucher)?;
                goal = next;
            }
        }
        Ok(goal)
    }

    pub(super) fn checked(&self, goal: Goal<'a>, checks: &[Check]) -> Proved<Vec<Goal<'a>>> {
        let cases = self.prepare(goal, checks, Style::Plain, |_, _| Ok(()))?;
        Ok(cases.into_iter().map(|(case, ())| case).collect())
    }

    /// Validity is a fact about the heap as it stands, so unfolding calls for it anew.
    pub(super) fn revalidated(&self, goal: Goal<'a>, checks: &[Check]) -> Proved<Goal<'a>> {
        let known = Known::new(self.prover, &goal);
        let clearance =
            self.clear(&goal, &known, checks).map_err(|stuck| Report::new(stuck.problem, &goal))?;
        self.establish(goal, clearance, &known.into_proofs())
    }

    pub(super) fn load(
        &self,
        goal: Goal<'a>,
        checks: &[Check],
        temp: &Name,
        scalar: Scalar,
        address: &Term,
    ) -> Proved<Vec<Goal<'a>>> {
        // An element of an array is taken out in the side goal alone, so the array stays whole.
        let locate = |goal: &Goal, known: &Known| match content(known, goal.held(), scalar, address)
        {
            Err(stuck) if self.prover.is_in_filled_array(known, goal.held(), &stuck.requests) => {
                Ok(())
            }
            found => found.map(drop),
        };
        let dig = |goal: Goal<'a>| {
            let attempt =
                |goal: &Goal| content(&Known::new(self.prover, goal), goal.held(), scalar, address);
            self.prover.persist(goal, Style::Focused, &attempt)
        };
        let mut loaded = vec![];
        for (case, ()) in self.prepare(goal, checks, Style::Plain, locate)? {
            let (_, cell) = dig(case.subgoal())?.pop().ok_or(Misuse("a cell has vanished"))?;
            let [side, next] = case.load(cell.arguments()[1].clone())?;
            let wanted = side.wanted()[0].clone();
            for (side, cell) in dig(side)? {
                let side = self.prover.equate(side, (&cell, &wanted), &Proofs::default())?;
                side.found(side.position(&cell)?)?;
            }
            loaded.push(self.tidy(next, temp)?);
        }
        Ok(loaded)
    }

    pub(super) fn store(
        &self,
        goal: Goal<'a>,
        checks: &[Check],
        scalar: Scalar,
        address: &Term,
    ) -> Proved<Vec<Goal<'a>>> {
        let locate = |goal: &Goal, known: &Known| {
            cell_at(known, goal.held(), scalar, address).ok_or_else(|| lacking(scalar, address))
        };
        let (layout, mut stored) = (Layout::Scalar(scalar), vec![]);
        for (case, cell) in self.prepare(goal.clone(), checks, Style::Focused, locate)? {
            let places =
                (&layout.blank(address.clone()), &layout.blank(cell.arguments()[0].clone()));
            let case = self.prover.equate(case, places, &Proofs::default())?;
            let mut cases = vec![case.store(case.position(&cell)?)?];
            for wand in case
                .held()
                .iter()
                .filter(|held| puts_back(&case, held) && !goal.held().contains(held))
            {
                let absorbed = cases.into_iter().map(|case| self.prover.absorb(case, wand));
                cases = absorbed.collect::<Proved<Vec<_>>>()?.concat();
            }
            stored.extend(cases);
        }
        Ok(stored)
    }
}

/// Whether it is the wand that puts an element back in its array.
fn puts_back(goal: &Goal, conjunct: &Term) -> bool {
    let wand = wand_of(goal.facts().theory(), conjunct, |var| var.term());
    let conclusion = wand.as_ref().and_then(|(_, wand)| wand.arguments().get(1)?.as_app());
    matches!(conclusion, Some((Op::Array(_), [_, list])) if list.is(&Op::UpdateList))
}
