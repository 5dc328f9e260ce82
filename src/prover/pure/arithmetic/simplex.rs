//! An incremental simplex over the rationals, after Dutertre and de Moura. Every constraint is a
//! bound on one variable, and a solution is always at hand.

use std::rc::Rc;

use dashu_int::ops::BitTest;
use dashu_int::{IBig, Sign};
use dashu_ratio::RBig;

use super::linear::{Linear, coefficient, combine};
use super::reason::Reason;
use crate::prover::pure::budget::Budget;
use crate::prover::pure::persistent::Table;

/// After this many pivots in one call, Bland's rule takes over so that none is repeated.
const GREEDY_PIVOTS: usize = 64;
/// A longer row forgets its fixed variables, so that a chain of equalities stays sparse.
const LONG_ROW: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    pub fn opposite(self) -> Side {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }

    /// Whether `value` lies strictly beyond `limit` on this side.
    fn exceeds<N: Ord>(self, value: &N, limit: &N) -> bool {
        if self == Side::Lower { value < limit } else { value > limit }
    }

    /// The way a variable with this coefficient must move for the sum to move this way.
    fn through(self, coefficient: &RBig) -> Side {
        if coefficient.sign() == Sign::Positive { self } else { self.opposite() }
    }
}

#[derive(Clone)]
pub struct Bound {
    pub value: IBig,
    pub reason: Reason,
}

/// How a basic variable changes with the others.
#[derive(Default)]
struct Row {
    terms: Vec<(usize, RBig)>,
    /// Why the variables that it has forgotten are fixed.
    reason: Reason,
}

#[derive(Clone, Default)]
struct Variable {
    bounds: [Option<Bound>; 2],
    excluded: Vec<Bound>,
    value: RBig,
    row: Option<Rc<Row>>,
    /// The basic variables whose rows hold this one.
    users: Rc<Vec<usize>>,
}

#[derive(Clone, Default)]
pub struct Simplex {
    variables: Table<Variable>,
    /// Holds every basic variable that is out of its bounds.
    suspects: Vec<usize>,
    pub budget: Budget,
}

/// The ticks that an operation on this number takes.
fn cost(number: &RBig) -> usize {
    (1 + (number.numerator().bit_len() + number.denominator().bit_len()) / 64).pow(2)
}

impl Simplex {
    pub fn value(&self, variable: usize) -> &RBig {
        &self.variables[variable].value
    }

    pub fn bound(&self, variable: usize, side: Side) -> Option<&Bound> {
        self.variables[variable].bounds[side as usize].as_ref()
    }

    pub fn free_variable(&mut self, value: IBig) -> usize {
        self.variables.push(Variable { value: value.into(), ..Variable::default() })
    }

    pub fn evaluate(&self, form: &Linear) -> RBig {
        let term = |(variable, factor): &(usize, IBig)| self.value(*variable) * factor;
        form.terms.iter().map(term).fold(form.constant.clone().into(), |sum: RBig, next| sum + next)
    }

    /// A new variable that equals `form`.
    pub fn defined_variable(&mut self, form: &Linear) -> usize {
        let mut row = Row::default();
        for (variable, factor) in &form.terms {
            let factor = RBig::from(factor.clone());
            if let Some(other) = &self.variables[*variable].row {
                row.terms = combine(&row.terms, &factor, &other.terms);
                row.reason = row.reason.and(&other.reason);
            } else {
                row.terms = combine(&row.terms, &factor, &[(*variable, RBig::ONE)]);
            }
        }
        let value = self.evaluate(form);
        let variable = self.variables.push(Variable { value, ..Variable::default() });
        self.set_row(variable, Some(row));
        variable
    }

    pub fn restrict(
        &mut self,
        variable: usize,
        side: Side,
        mut bound: Bound,
    ) -> Result<(), Reason> {
        if self.bound(variable, side).is_some_and(|old| !side.exceeds(&old.value, &bound.value)) {
            return Ok(());
        }
        let entry = &mut self.variables[variable];
        while let Some(hole) = entry.excluded.iter().find(|hole| hole.value == bound.value) {
            bound.value += if side == Side::Lower { 1 } else { -1 };
            bound.reason = bound.reason.and(&hole.reason);
        }
        if let Some(other) = &entry.bounds[side.opposite() as usize]
            && side.exceeds(&other.value, &bound.value)
        {
            return Err(other.reason.and(&bound.reason));
        }
        let limit = RBig::from(bound.value.clone());
        entry.bounds[side as usize] = Some(bound);
        if side.exceeds(&entry.value, &limit) {
            if entry.row.is_some() {
                self.suspects.push(variable);
            } else {
                let change = limit - &entry.value;
                self.shift(variable, &change);
            }
        }
        Ok(())
    }

    /// Rules out one value. That has an effect only when a bound reaches it.
    pub fn exclude(&mut self, variable: usize, hole: Bound) -> Result<(), Reason> {
        let value = hole.value.clone();
        self.variables[variable].excluded.push(hole);
        for side in Side::BOTH {
            let bounds = &mut self.variables[variable].bounds;
            if let Some(bound) = bounds[side as usize].take_if(|bound| bound.value == value) {
                self.restrict(variable, side, bound)?;
            }
        }
        Ok(())
    }

    /// Brings every variable within its bounds, or explains why that cannot be done. If the
    /// budget ends first, the next call goes on.
    pub fn check(&mut self) -> Result<(), Reason> {
        for pivots in 0.. {
            if !self.budget.tick(4) {
                break;
            }
            self.suspects.sort_unstable_by(|a, b| b.cmp(a));
            self.suspects.dedup();
            let violated = std::iter::from_fn(|| self.suspects.pop()).find_map(|variable| {
                let entry = &self.variables[variable];
                let row = entry.row.clone()?;
                Side::BOTH.into_iter().find_map(|side| {
                    let bound = entry.bounds[side as usize].as_ref()?;
                    let limit = RBig::from(bound.value.clone());
                    let broken = side.exceeds(&entry.value, &limit);
                    broken.then(|| (variable, row.clone(), side, limit, bound.reason.clone()))
                })
            });
            let Some((basic, row, side, limit, reason)) = violated else { break };
            match self.entering(&row, side.opposite(), pivots) {
                Some((entering, factor)) => {
                    let change = (limit - self.value(basic)) / factor;
                    self.shift(entering, &change);
                    self.pivot(basic, &row, entering, factor);
                }
                None => return Err(self.blockers(&row, side.opposite()).and(&reason)),
            }
        }
        Ok(())
    }

    /// The furthest that `form` goes to `side`, if it is bounded there.
    pub fn extreme(mut self, form: &Linear, side: Side) -> Option<IBig> {
        let goal = self.defined_variable(form);
        for pivots in 0.. {
            if !self.budget.tick(4) {
                break;
            }
            let row = self.variables[goal].row.clone()?;
            let Some((entering, factor)) = self.entering(&row, side, pivots) else {
                let value = self.value(goal);
                return Some(if side == Side::Lower { value.ceil() } else { value.floor() });
            };
            let way = side.through(factor);
            let (change, blocker) = self.room(entering, way)?;
            self.shift(entering, &change);
            if let Some(row) = self.variables[blocker].row.clone() {
                self.pivot(blocker, &row, entering, coefficient(&row.terms, entering)?);
            }
        }
        None
    }

    /// How far a variable that is not basic can move, and the variable that stops it.
    fn room(&self, moving: usize, way: Side) -> Option<(RBig, usize)> {
        let gap = |variable: usize, side: Side| {
            Some(RBig::from(self.bound(variable, side)?.value.clone()) - self.value(variable))
        };
        let others = self.variables[moving].users.iter().filter_map(|&user| {
            let factor = coefficient(&self.variables[user].row.as_ref()?.terms, moving)?;
            Some((gap(user, way.through(factor))? / factor, user))
        });
        let limits = gap(moving, way).map(|change| (change, moving)).into_iter().chain(others);
        limits.min_by_key(|(change, at)| {
            (if way == Side::Upper { change.clone() } else { -change }, *at)
        })
    }

    /// A variable of `row` that can move it toward `way`.
    fn entering<'r>(&self, row: &'r Row, way: Side, pivots: usize) -> Option<(usize, &'r RBig)> {
        let mut movable = row.terms.iter().filter(|(variable, factor)| {
            self.bound(*variable, way.through(factor)).is_none_or(|bound| {
                let value = self.value(*variable);
                !(value.is_int() && *value.numerator() == bound.value)
            })
        });
        // A unit coefficient keeps the solution integral, and few users keep the rows sparse.
        let rank = |(variable, factor): &&(usize, RBig)| {
            let unit = factor.is_one() || *factor == RBig::NEG_ONE;
            (!unit, self.variables[*variable].users.len(), std::cmp::Reverse(*variable))
        };
        let chosen = if pivots < GREEDY_PIVOTS { movable.min_by_key(rank) } else { movable.next() };
        chosen.map(|(variable, factor)| (*variable, factor))
    }

    /// Why `row` cannot move toward `way`.
    fn blockers(&self, row: &Row, way: Side) -> Reason {
        let bounds =
            row.terms.iter().filter_map(|(at, factor)| self.bound(*at, way.through(factor)));
        bounds.fold(row.reason.clone(), |reason, bound| reason.and(&bound.reason))
    }

    fn shift(&mut self, moving: usize, change: &RBig) {
        self.budget.tick(2 * cost(change) * self.variables[moving].users.len());
        self.variables[moving].value += change;
        for &user in self.variables[moving].users.clone().iter() {
            let entry = &mut self.variables[user];
            if let Some(factor) = entry.row.as_ref().and_then(|row| coefficient(&row.terms, moving))
            {
                entry.value += factor * change;
                self.suspects.push(user);
            }
        }
    }

    fn pivot(&mut self, leaving: usize, row: &Row, entering: usize, factor: &RBig) {
        // The form `(leaving - row) / factor` is zero, and has `entering` with coefficient -1.
        let inverse = RBig::ONE / factor;
        let zero = combine(&[(leaving, inverse.clone())], &-inverse, &row.terms);
        self.set_row(leaving, None);
        for &user in self.variables[entering].users.clone().iter() {
            if let Some(old) = self.variables[user].row.clone()
                && let Some(factor) = coefficient(&old.terms, entering)
            {
                let terms = combine(&old.terms, factor, &zero);
                self.set_row(user, Some(Row { terms, reason: old.reason.and(&row.reason) }));
            }
        }
        let terms = zero.into_iter().filter(|term| term.0 != entering).collect();
        self.set_row(entering, Some(Row { terms, reason: row.reason.clone() }));
        self.suspects.push(entering);
    }

    fn set_row(&mut self, basic: usize, mut row: Option<Row>) {
        if let Some(Row { terms, reason }) = row.as_mut().filter(|row| row.terms.len() > LONG_ROW) {
            terms.retain(|(variable, _)| match &self.variables[*variable].bounds {
                [Some(lower), Some(upper)] if lower.value == upper.value => {
                    *reason = reason.and(&lower.reason).and(&upper.reason);
                    false
                }
                _ => true,
            });
        }
        let row = row.map(Rc::new);
        let old = std::mem::replace(&mut self.variables[basic].row, row.clone());
        let old = old.as_ref().map_or(&[][..], |row| &row.terms);
        let new = row.as_ref().map_or(&[][..], |row| &row.terms);
        self.budget.tick(4 + new.iter().map(|term| cost(&term.1)).sum::<usize>());
        for (variable, _) in old.iter().filter(|term| coefficient(new, term.0).is_none()) {
            Rc::make_mut(&mut self.variables[*variable].users).retain(|user| *user != basic);
        }
        for (variable, _) in new.iter().filter(|term| coefficient(old, term.0).is_none()) {
            Rc::make_mut(&mut self.variables[*variable].users).push(basic);
        }
    }
}
