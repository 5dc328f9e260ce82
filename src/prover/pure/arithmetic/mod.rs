//! Linear integer arithmetic over terms. Like `lia`, it multiplies out, and takes each product of
//! unknowns and each term that is no sum for an atom.

mod elimination;
mod linear;
mod reason;
mod simplex;

use std::rc::Rc;

use dashu_int::{IBig, Sign};
use dashu_ratio::RBig;

use super::budget::Budget;
use super::persistent::{Map, Table};
use super::proof::Step;
use super::terms::{add, falsehood, int, is_ring_operation, mul, neg, operands, sub};
use crate::logic::{Op, Sort, Term};
use elimination::Constraint;
pub use linear::{Linear, from_literal, to_literal};
pub use reason::Reason;
pub use simplex::Side;
use simplex::{Bound, Simplex};

/// A product with more monomials or a greater degree is an atom as it stands.
const MAX_MONOMIALS: usize = 64;
const MAX_DEGREE: usize = 8;
/// The steps for checking one recorded inference.
const CHECKING_STEPS: usize = 1_000_000;

#[derive(Clone)]
enum Meaning {
    Atom(Term),
    Sum(Rc<Linear>),
}

/// How a linear form compares with zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    Equal,
    Different,
}

/// A conjunction of constraints.
type Case = Vec<(Linear, Relation)>;

#[derive(Clone, Default)]
pub struct Arithmetic {
    simplex: Simplex,
    /// What each variable of the simplex stands for.
    meanings: Table<Meaning>,
    forms: Map<Term, Rc<Linear>>,
    sums: Map<Vec<(usize, IBig)>, usize>,
    /// Atoms and squares that the rest of the prover has yet to see.
    pub new_atoms: Vec<Term>,
}

impl Arithmetic {
    pub fn new(budget: Budget) -> Arithmetic {
        let mut arithmetic = Arithmetic::default();
        arithmetic.simplex.budget = budget;
        arithmetic
    }

    pub fn form(&mut self, term: &Term) -> Rc<Linear> {
        if let Some(value) = term.as_int() {
            return Rc::new(Linear::constant(from_literal(value)));
        } else if let Some(form) = self.forms.get(term) {
            return form.clone();
        }
        let form = match term.as_app() {
            Some((Op::Add, [a, b])) => self.form(a).plus(&IBig::ONE, &self.form(b)),
            Some((Op::Sub, [a, b])) => self.difference(a, b),
            Some((Op::Neg, [a])) => self.form(a).negated(),
            Some((Op::Mul, [a, b])) => {
                // The sign of a square is lost once it is multiplied out.
                self.new_atoms.extend((a == b).then(|| term.clone()));
                let (a, b) = (self.form(a), self.form(b));
                self.product(&a, &b).unwrap_or_else(|| self.atom(term))
            }
            _ => return Rc::new(self.atom(term)),
        };
        let form = Rc::new(form);
        self.forms.insert(term.clone(), form.clone());
        form
    }

    pub fn difference(&mut self, a: &Term, b: &Term) -> Linear {
        self.form(a).minus(&self.form(b))
    }

    fn atom(&mut self, term: &Term) -> Linear {
        if let Some(form) = self.forms.get(term) {
            return (**form).clone();
        }
        // Distinct first values keep the solution from equating terms by accident.
        let form = Linear::variable(self.simplex.free_variable((2 * self.meanings.len()).into()));
        self.meanings.push(Meaning::Atom(term.clone()));
        self.forms.insert(term.clone(), Rc::new(form.clone()));
        self.new_atoms.push(term.clone());
        form
    }

    fn product(&mut self, a: &Linear, b: &Linear) -> Option<Linear> {
        if a.terms.len() * b.terms.len() > MAX_MONOMIALS {
            return None;
        }
        let variables = Linear { terms: a.terms.clone(), constant: IBig::ZERO };
        let mut product = b.scaled(&a.constant).plus(&b.constant, &variables);
        for (x, m) in &a.terms {
            for (y, n) in &b.terms {
                let monomial = self.monomial(*x, *y)?;
                product = product.plus(&(m * n), &self.atom(&monomial));
            }
        }
        Some(product)
    }

    /// The product of two atoms, with its factors in the order in which they were met.
    fn monomial(&self, x: usize, y: usize) -> Option<Term> {
        let mut factors = operands(self.atom_of(x)?, &Op::Mul);
        factors.extend(operands(self.atom_of(y)?, &Op::Mul));
        if factors.len() > MAX_DEGREE {
            return None;
        }
        let numbered = |factor: Term| {
            let variable = self.forms.get(&factor)?.terms.first()?.0;
            (!is_ring_operation(&factor)).then_some((variable, factor))
        };
        let mut factors: Vec<_> = factors.into_iter().map(numbered).collect::<Option<_>>()?;
        factors.sort_by_key(|factor| factor.0);
        factors.into_iter().map(|factor| factor.1).reduce(mul)
    }

    /// Whether multiplying out `a * b` gives no product that is not an atom already.
    pub fn has_product(&self, a: &Linear, b: &Linear) -> bool {
        let known = |x, y| self.monomial(x, y).is_some_and(|term| self.forms.contains(&term));
        a.terms.iter().all(|(x, _)| b.terms.iter().all(|(y, _)| known(*x, *y)))
    }

    /// Whether the term has been met, and is no atom.
    pub fn is_sum(&self, term: &Term) -> bool {
        let atom = |form: &Rc<Linear>| self.atom_of(form.terms.first()?.0);
        self.forms.get(term).is_some_and(|form| atom(form) != Some(term))
    }

    pub fn atom_of(&self, variable: usize) -> Option<&Term> {
        match &self.meanings[variable] {
            Meaning::Atom(term) => Some(term),
            Meaning::Sum(_) => None,
        }
    }

    pub fn term_of(&self, form: &Linear) -> Term {
        let atoms = form.terms.iter().map(|(at, factor)| (self.atom_of(*at), factor));
        let constant = Some((None, &form.constant)).filter(|_| !form.constant.is_zero());
        let mut parts: Vec<_> = atoms.chain(constant).collect();
        parts.sort_by_key(|(_, factor)| factor.sign() == Sign::Negative);
        let scaled = |atom: Option<&Term>, factor: &IBig| match atom {
            Some(atom) if factor.is_one() => atom.clone(),
            Some(atom) if *factor == IBig::NEG_ONE => neg(atom),
            Some(atom) => mul(int(to_literal(factor)), atom),
            None => int(to_literal(factor)),
        };
        let sum = parts.into_iter().fold(None, |sum: Option<Term>, (atom, factor)| {
            Some(match sum {
                None => scaled(atom, factor),
                Some(sum) if factor.sign() == Sign::Negative => sub(sum, scaled(atom, &-factor)),
                Some(sum) => add(sum, scaled(atom, factor)),
            })
        });
        sum.unwrap_or_else(|| int(0))
    }

    /// The value of a term in the present solution, if the term has been met.
    pub fn value(&self, term: &Term) -> Option<RBig> {
        match term.as_int() {
            Some(literal) => Some(from_literal(literal).into()),
            None => self.forms.get(term).map(|form| self.simplex.evaluate(form)),
        }
    }

    /// The least or greatest value of a term over the rationals, rounded inward.
    pub fn extreme(&mut self, term: &Term, side: Side) -> Option<IBig> {
        let form = self.form(term);
        self.simplex.clone().extreme(&form, side)
    }

    pub fn constrain(
        &mut self,
        form: Linear,
        relation: Relation,
        reason: &Reason,
    ) -> Result<(), Reason> {
        let (form, exact) = form.tightened();
        let holds = match (relation, form.as_constant()) {
            (Relation::AtMost, Some(constant)) => Some(*constant <= IBig::ZERO),
            (_, Some(constant)) => Some(constant.is_zero() == (relation == Relation::Equal)),
            (Relation::Equal | Relation::Different, None) if !exact => {
                Some(relation == Relation::Different)
            }
            _ => None,
        };
        if let Some(holds) = holds {
            return if holds { Ok(()) } else { Err(reason.clone()) };
        }
        let (form, side) = match form.terms[0].1.sign() {
            Sign::Positive => (form, Side::Upper),
            Sign::Negative => (form.negated(), Side::Lower),
        };
        let bound = Bound { value: -form.constant, reason: reason.clone() };
        let variable = self.variable_for(form.terms);
        match relation {
            Relation::AtMost => self.simplex.restrict(variable, side, bound),
            Relation::Different => self.simplex.exclude(variable, bound),
            Relation::Equal => Side::BOTH
                .into_iter()
                .try_for_each(|side| self.simplex.restrict(variable, side, bound.clone())),
        }
    }

    fn variable_for(&mut self, terms: Vec<(usize, IBig)>) -> usize {
        if let [(variable, _)] = terms[..] {
            return variable;
        } else if let Some(variable) = self.sums.get(&terms) {
            return *variable;
        }
        let sum = Linear { terms: terms.clone(), constant: IBig::ZERO };
        let variable = self.simplex.defined_variable(&sum);
        self.meanings.push(Meaning::Sum(Rc::new(sum)));
        self.sums.insert(terms, variable);
        variable
    }

    /// The cases in which a literal has the truth value `truth`. None if it is no literal.
    fn cases(&mut self, literal: &Term, truth: bool) -> Option<Vec<Case>> {
        let at_most = |form: Linear| (form, Relation::AtMost);
        let above = |form: &Linear| vec![at_most(form.negated().shifted(1))];
        let conjuncts = match literal.as_app()? {
            (Op::False, _) => vec![Linear::constant(IBig::ONE)],
            (Op::Not, [inner]) => return self.cases(inner, !truth),
            (Op::Le, [a, b]) => vec![self.difference(a, b)],
            (Op::Lt, [a, b]) => vec![self.difference(a, b).shifted(1)],
            (Op::Eq, [a, b]) if *a.sort() == Sort::Int => {
                let form = self.difference(a, b);
                if truth {
                    return Some(vec![vec![(form, Relation::Equal)]]);
                }
                vec![form.negated(), form]
            }
            (Op::InRange(ty), [z]) => {
                let form = (*self.form(z)).clone();
                vec![form.negated().shifted(ty.least()), form.shifted(-ty.greatest())]
            }
            _ => return None,
        };
        Some(match truth {
            true => vec![conjuncts.into_iter().map(at_most).collect()],
            false => conjuncts.iter().map(above).collect(),
        })
    }

    /// Takes in a literal. Of a disjunction it takes in only what a disequality says of bounds.
    pub fn assume(&mut self, fact: &Step) -> Result<(), Reason> {
        let (literal, reason) = (fact.conclusion(), Reason::Fact(fact.clone()));
        if let Some((Op::Not, [inner])) = literal.as_app()
            && let Some((Op::Eq, [a, b])) = inner.as_app()
            && *a.sort() == Sort::Int
        {
            let form = self.difference(a, b);
            return self.constrain(form, Relation::Different, &reason);
        }
        match self.cases(literal, true).map(<[Case; 1]>::try_from) {
            Some(Ok([case])) => self.constrain_all(case, &reason),
            _ => Ok(()),
        }
    }

    fn constrain_all(&mut self, case: Case, reason: &Reason) -> Result<(), Reason> {
        case.into_iter().try_for_each(|(form, relation)| self.constrain(form, relation, reason))
    }

    /// Finds a rational solution, or explains why there is none.
    pub fn check(&mut self) -> Result<(), Reason> {
        self.simplex.check()
    }

    /// Proves a literal by refuting its negation over the rationals.
    pub fn entail(&mut self, literal: &Term) -> Option<Step> {
        let cases = self.cases(literal, false)?;
        let satisfied = |(form, relation): &(Linear, Relation)| {
            let value = self.simplex.evaluate(form);
            value.is_zero() || (*relation == Relation::AtMost && value.sign() == Sign::Negative)
        };
        if !literal.is(&Op::Not) && cases.iter().any(|case| case.iter().all(satisfied)) {
            return None;
        }
        let reason = self.refute(cases, Arithmetic::check)?;
        Some(Step::linear(reason.facts(), literal.clone()))
    }

    fn refute(
        &self,
        cases: Vec<Case>,
        check: impl Fn(&mut Arithmetic) -> Result<(), Reason>,
    ) -> Option<Reason> {
        cases.into_iter().try_fold(Reason::None, |reason, case| {
            let mut trial = self.clone();
            let outcome = trial.constrain_all(case, &Reason::None).and_then(|()| check(&mut trial));
            Some(reason.and(&outcome.err()?))
        })
    }

    /// Whether the literals `premises` imply the literal `conclusion`.
    pub fn follows(premises: &[Step], conclusion: &Term) -> bool {
        let mut arithmetic = Arithmetic::default();
        arithmetic.simplex.budget.set(CHECKING_STEPS);
        if premises.iter().any(|premise| arithmetic.assume(premise).is_err()) {
            return true;
        }
        let check = |trial: &mut Arithmetic| trial.check().and_then(|()| trial.check_integers());
        let cases = arithmetic.cases(conclusion, false);
        cases.is_some_and(|cases| arithmetic.refute(cases, check).is_some())
    }

    /// The atoms whose values are fractions, each with its value rounded down.
    pub fn fractions(&self) -> impl Iterator<Item = (usize, IBig)> {
        let fractional =
            |at: &usize| !self.simplex.value(*at).is_int() && self.atom_of(*at).is_some();
        (0..self.meanings.len()).filter(fractional).map(|at| (at, self.simplex.value(at).floor()))
    }

    /// Every constraint in force, as a form that is at most zero.
    fn constraints(&self) -> Vec<Constraint> {
        let mut constraints = vec![];
        self.simplex.budget.tick(2 * self.meanings.len());
        for (variable, meaning) in self.meanings.iter().enumerate() {
            for side in Side::BOTH {
                let Some(bound) = self.simplex.bound(variable, side) else { continue };
                let excess = match meaning {
                    Meaning::Atom(_) => Linear::variable(variable),
                    Meaning::Sum(sum) => (**sum).clone(),
                }
                .shifted(-&bound.value);
                let form = if side == Side::Upper { excess } else { excess.negated() };
                constraints.push(Constraint { form, reason: bound.reason.clone() });
            }
        }
        constraints
    }

    /// The forms that are known to be at least zero and hold `variable`, newest first.
    pub fn nonnegative_with(&self, variable: usize) -> Vec<Linear> {
        let forms = self.constraints().into_iter().rev().map(|constraint| constraint.form);
        forms
            .filter(|form| form.coefficient(variable).is_some())
            .map(|form| form.negated())
            .collect()
    }

    /// Looks for a reason why the fractions in the present solution cannot be avoided.
    pub fn check_integers(&self) -> Result<(), Reason> {
        let mut reached = vec![false; self.meanings.len()];
        self.fractions().for_each(|(variable, _)| reached[variable] = true);
        if !reached.contains(&true) {
            return Ok(());
        }
        let (mut far, mut near) = (self.constraints(), vec![]);
        // Nearby constraints come first, since fewer facts make a quicker proof in Coq.
        for distance in 1usize.. {
            let touches = |c: &mut Constraint| c.form.terms.iter().any(|term| reached[term.0]);
            let next: Vec<Constraint> = far.extract_if(.., touches).collect();
            next.iter().flat_map(|c| &c.form.terms).for_each(|term| reached[term.0] = true);
            let last = next.is_empty();
            near.extend(next);
            if last || distance.is_power_of_two() {
                elimination::check(near.clone(), &self.simplex.budget)?;
            }
            if last {
                break;
            }
        }
        Ok(())
    }

    /// A contradiction that needs the unknowns to be integers.
    pub fn refute_in_integers(&self) -> Option<Step> {
        let facts = self.check_integers().err()?.facts();
        Arithmetic::follows(&facts, &falsehood()).then(|| Step::linear(facts, falsehood()))
    }
}
