//! Refutes constraints that have rational solutions but no integer one: it solves the equations
//! exactly, then eliminates variables by Fourier and Motzkin's method, rounding as it goes.

use std::collections::BTreeMap;

use dashu_int::ops::{Abs, BitTest, DivEuclid, UnsignedAbs};
use dashu_int::{IBig, Sign};

use super::linear::Linear;
use super::reason::Reason;
use crate::prover::pure::budget::Budget;

const MAX_CONSTRAINTS: usize = 400;
/// A constraint with a longer coefficient is dropped.
const MAX_BITS: usize = 256;

/// `form <= 0`, or `form == 0`.
#[derive(Clone)]
pub struct Constraint {
    pub form: Linear,
    pub reason: Reason,
}

struct System<'b> {
    budget: &'b Budget,
    equations: Vec<Constraint>,
    /// The strongest inequality for each left-hand side.
    inequalities: BTreeMap<Vec<(usize, IBig)>, Constraint>,
}

/// Fails with the reason if it finds that the inequalities have no solution in integers.
pub fn check(inequalities: Vec<Constraint>, budget: &Budget) -> Result<(), Reason> {
    let mut system = System { budget, equations: vec![], inequalities: BTreeMap::new() };
    inequalities.into_iter().try_for_each(|constraint| system.add(constraint))?;
    while budget.tick(system.inequalities.len() + system.equations.len()) {
        if let Some(equation) = system.take_simplest_equation() {
            system.solve(equation)?;
        } else if let Some(variable) = system.cheapest_variable() {
            system.eliminate(variable)?;
        } else {
            break;
        }
    }
    Ok(())
}

impl System<'_> {
    fn add(&mut self, Constraint { form, reason }: Constraint) -> Result<(), Reason> {
        let (form, _) = form.tightened();
        if let Some(constant) = form.as_constant() {
            return if *constant > IBig::ZERO { Err(reason) } else { Ok(()) };
        }
        self.budget.tick(4 + 2 * form.terms.len());
        let is_weaker = |old: &Constraint| old.form.constant >= form.constant;
        if self.inequalities.get(&form.terms).is_some_and(is_weaker)
            || form.terms.iter().any(|term| term.1.bit_len() > MAX_BITS)
        {
            return Ok(());
        }
        if let Some(opposite) = self.inequalities.get(&form.negated().terms) {
            let (gap, reason) =
                (&opposite.form.constant + &form.constant, opposite.reason.and(&reason));
            if gap > IBig::ZERO {
                return Err(reason);
            } else if gap.is_zero() {
                self.equations.push(Constraint { form: form.clone(), reason });
            }
        }
        self.inequalities.insert(form.terms.clone(), Constraint { form, reason });
        Ok(())
    }

    fn take_simplest_equation(&mut self) -> Option<Constraint> {
        let least = |at: &usize| {
            self.equations[*at].form.terms.iter().map(|term| (&term.1).unsigned_abs()).min()
        };
        let at = (0..self.equations.len()).min_by_key(least)?;
        Some(self.equations.remove(at))
    }

    fn solve(&mut self, Constraint { form, reason }: Constraint) -> Result<(), Reason> {
        let (form, exact) = form.tightened();
        let smallest = form.terms.iter().min_by_key(|term| (&term.1).unsigned_abs()).cloned();
        let Some((variable, factor)) = smallest.filter(|_| exact) else {
            return if exact && form.constant.is_zero() { Ok(()) } else { Err(reason) };
        };
        let form = if factor.sign() == Sign::Negative { form.negated() } else { form };
        let factor = factor.abs();
        if factor.is_one() {
            return self.subtract_multiples(variable, &form, &reason);
        }
        // One step of Euclid's algorithm, as a change of variable that loses no solution.
        let quotients = form.terms.iter().filter(|term| term.0 != variable);
        let terms = quotients.map(|(other, value)| (*other, value.div_euclid(&factor)));
        let change = Linear { terms: terms.collect(), constant: IBig::ZERO };
        self.equations.insert(0, Constraint { form, reason });
        self.subtract_multiples(variable, &change, &Reason::None)
    }

    /// Takes `form` from every constraint as many times as that holds `variable`.
    fn subtract_multiples(
        &mut self,
        variable: usize,
        form: &Linear,
        reason: &Reason,
    ) -> Result<(), Reason> {
        let changed = |old: &Constraint| {
            let factor = old.form.coefficient(variable)?;
            Some(Constraint { form: old.form.plus(&-factor, form), reason: old.reason.and(reason) })
        };
        for equation in &mut self.equations {
            if let Some(new) = changed(equation) {
                *equation = new;
            }
        }
        self.take_with(variable).iter().filter_map(changed).try_for_each(|new| self.add(new))
    }

    fn take_with(&mut self, variable: usize) -> Vec<Constraint> {
        let mut taken = vec![];
        self.inequalities.retain(|_, constraint| {
            let holds = constraint.form.coefficient(variable).is_some();
            if holds {
                taken.push(constraint.clone());
            }
            !holds
        });
        taken
    }

    /// Prefers a variable whose elimination is exact, then one that makes few constraints.
    fn cheapest_variable(&self) -> Option<usize> {
        let mut uses: BTreeMap<usize, [(usize, bool); 2]> = BTreeMap::new();
        for (variable, factor) in self.inequalities.keys().flatten() {
            let side = usize::from(factor.sign() == Sign::Positive);
            let (count, scaled) = &mut uses.entry(*variable).or_default()[side];
            *count += 1;
            *scaled |= !factor.unsigned_abs().is_one();
        }
        let cost = |(variable, [lower, upper]): (usize, [(usize, bool); 2])| {
            (lower.1 && upper.1, lower.0 * upper.0, variable)
        };
        let affordable = |cost: &(bool, usize, usize)| {
            cost.1 == 0 || self.inequalities.len() + cost.1 <= MAX_CONSTRAINTS
        };
        uses.into_iter().map(cost).filter(affordable).min().map(|cost| cost.2)
    }

    fn eliminate(&mut self, variable: usize) -> Result<(), Reason> {
        let taken = self.take_with(variable);
        let with_sign = |sign: Sign| {
            taken.iter().filter_map(move |constraint| {
                let factor = constraint.form.coefficient(variable)?;
                (factor.sign() == sign).then(|| (factor.abs(), constraint))
            })
        };
        for (a, upper) in with_sign(Sign::Positive) {
            for (b, lower) in with_sign(Sign::Negative) {
                let form = upper.form.scaled(&b).plus(&a, &lower.form);
                self.add(Constraint { form, reason: upper.reason.and(&lower.reason) })?;
            }
        }
        Ok(())
    }
}
