//! Known entailments and equations between assertions, at given arguments.

use std::sync::Arc;

use super::{Equations, Given, Goal, Misuse, Ruled, require, require_closed};
use crate::logic::{Binder, Constructor, HeapLaw, Op, Symbol, Term, Var};
use crate::prover::pure::Facts;

#[derive(Clone, Debug)]
pub enum Theorem {
    Law(HeapLaw),
    Lemma(usize),
    Hypothesis(Term),
    /// A definition's equation, for a constructor if it matches on one.
    Equation(Arc<Symbol>, Option<Arc<Constructor>>),
}

/// One move from a theorem's statement toward an entailment inside it.
#[derive(Clone, Debug)]
pub enum Elimination {
    Supply(Given),
    First,
    Second,
}

/// What leads from one conjunct to another assertion.
#[derive(Clone, Debug)]
pub enum Bridge {
    Theorem(Theorem, Vec<Elimination>),
    /// An `if` is one of its branches, since its condition or the negation is this known fact.
    Branch(Term),
    /// A function of a `match`'s subject, and a known equation of that with a constructor.
    Match(Term, Term),
    /// The body of an `ALL` at these arguments.
    Instance(Vec<Term>),
}

/// Two assertions, of which the first entails the second or equals it.
pub(super) struct Link {
    pub from: Term,
    pub to: Term,
    pub is_equation: bool,
}

impl Theorem {
    pub fn statement(&self, facts: &Facts) -> Ruled<Term> {
        match self {
            Theorem::Law(law) => Ok(law.statement()),
            Theorem::Lemma(index) => {
                require(*index < facts.visible_lemmas(), "a lemma is used before it stands")?;
                let lemma = &facts.theory().module().lemmas[*index];
                Ok(Term::bind_all(Binder::All, &lemma.parameters, lemma.statement.clone()))
            }
            Theorem::Hypothesis(fact) => {
                require(facts.contains(fact), "a hypothesis is not known").map(|()| fact.clone())
            }
            Theorem::Equation(symbol, constructor) => {
                let index = constructor.as_ref().map_or(0, |constructor| constructor.index);
                let equations = facts.theory().equations(symbol);
                let equation = equations.get(index).ok_or(Misuse("no such equation"))?;
                let sides = Term::equal(equation.call.clone(), equation.body.clone());
                Ok(Term::bind_all(Binder::All, &equation.variables, sides))
            }
        }
    }
}

impl Bridge {
    /// The theorem at `values`, one for each of its quantifiers. Its premises must be known.
    pub fn at(theorem: Theorem, values: &[Term], facts: &Facts) -> Ruled<Bridge> {
        let (mut statement, mut values, mut path) = (theorem.statement(facts)?, values, vec![]);
        loop {
            if let (Some(_), [value, rest @ ..]) = (statement.bound_by(Binder::All), values) {
                (statement, values) = (statement.instantiate(value), rest);
                path.push(Elimination::Supply(Given::Value(value.clone())));
            } else if let Some((Op::Implies, [premise, conclusion])) = statement.as_app() {
                path.push(Elimination::Supply(Given::Fact(premise.clone())));
                statement = conclusion.clone();
            } else {
                return Ok(Bridge::Theorem(theorem, path));
            }
        }
    }

    /// The facts that must be known to cross it.
    pub fn premises(&self) -> Vec<Term> {
        match self {
            Bridge::Theorem(_, path) => {
                let fact = |step: &Elimination| match step {
                    Elimination::Supply(Given::Fact(fact)) => Some(fact.clone()),
                    _ => None,
                };
                path.iter().filter_map(fact).collect()
            }
            Bridge::Branch(fact) | Bridge::Match(_, fact) => vec![fact.clone()],
            Bridge::Instance(_) => vec![],
        }
    }

    /// The same bridge with `change` made to each term that was supplied.
    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Bridge {
        match self {
            Bridge::Theorem(theorem, path) => {
                let step = |step: &Elimination| match step {
                    Elimination::Supply(Given::Value(value)) => {
                        Elimination::Supply(Given::Value(change(value)))
                    }
                    Elimination::Supply(Given::Fact(fact)) => {
                        Elimination::Supply(Given::Fact(change(fact)))
                    }
                    projection => projection.clone(),
                };
                Bridge::Theorem(theorem.clone(), path.iter().map(step).collect())
            }
            Bridge::Branch(fact) => Bridge::Branch(change(fact)),
            Bridge::Match(motive, equation) => Bridge::Match(change(motive), change(equation)),
            Bridge::Instance(arguments) => Bridge::Instance(arguments.iter().map(change).collect()),
        }
    }

    /// The bridge from a `match` to its arm for `value`, a constructor that its subject equals.
    pub fn arm(matching: &Term, value: Term) -> Bridge {
        let subject = &matching.arguments()[0];
        let hole = Var::fresh("x", subject.sort().clone());
        let mut first = Some(hole.term());
        let body = matching.map_parts(|part, _| first.take().unwrap_or_else(|| part.clone()));
        Bridge::Match(Term::bind(Binder::Lambda, &hole, &body), Term::equal(subject.clone(), value))
    }

    /// Its two sides, where it is to be used on `conjunct`. Premises are not checked.
    pub fn sides(&self, conjunct: &Term, facts: &Facts) -> Ruled<(Term, Term)> {
        self.link(conjunct, facts).map(|link| (link.from, link.to))
    }

    /// The assertion that it leads back from, when it is to make the wanted `conjunct`, and the
    /// conjunct as the bridge spells it.
    pub fn backward(&self, conjunct: &Term, facts: &Facts) -> Ruled<(Term, Term)> {
        let link = self.link(conjunct, facts)?;
        Ok(if link.is_equation { (link.to, link.from) } else { (link.from, link.to) })
    }

    pub(super) fn link(&self, conjunct: &Term, facts: &Facts) -> Ruled<Link> {
        let equation = |from: Term, to: Term| Ok(Link { from, to, is_equation: true });
        match self {
            Bridge::Theorem(theorem, path) => {
                match path.iter().try_fold(theorem.statement(facts)?, eliminate)?.as_app() {
                    Some((Op::Entails, [from, to])) => {
                        Ok(Link { from: from.clone(), to: to.clone(), is_equation: false })
                    }
                    Some((Op::Eq, [from, to])) => equation(from.clone(), to.clone()),
                    _ => Err(Misuse("a theorem is not taken apart to its entailment")),
                }
            }
            Bridge::Branch(fact) => match conjunct.as_app() {
                Some((Op::Ite, [condition, yes, _])) if condition == fact => {
                    equation(conjunct.clone(), yes.clone())
                }
                Some((Op::Ite, [condition, _, no]))
                    if Term::negation(condition.clone()) == *fact =>
                {
                    equation(conjunct.clone(), no.clone())
                }
                _ => Err(Misuse("a fact does not decide this conjunct")),
            },
            Bridge::Match(motive, fact) => match fact.as_app() {
                Some((Op::Eq, [subject, value])) => {
                    let at = |subject: &Term| Term::apply(motive.clone(), subject.clone());
                    equation(at(subject), at(value))
                }
                _ => Err(Misuse("a match needs an equation")),
            },
            Bridge::Instance(arguments) => {
                let to = arguments.iter().try_fold(conjunct.clone(), |all, argument| {
                    let supply = Elimination::Supply(Given::Value(argument.clone()));
                    eliminate(spelled_out(&all), &supply)
                })?;
                Ok(Link { from: conjunct.clone(), to, is_equation: false })
            }
        }
    }
}

fn eliminate(statement: Term, step: &Elimination) -> Ruled<Term> {
    match (step, statement.as_app()) {
        (Elimination::Supply(Given::Value(value)), _) => {
            let sort = statement.bound_by(Binder::All).map(|(_, sort)| sort);
            require(sort == Some(value.sort()), "an argument has the wrong sort")?;
            Ok(statement.instantiate(value))
        }
        (Elimination::Supply(Given::Fact(fact)), Some((Op::Implies, [premise, conclusion])))
            if fact == premise =>
        {
            Ok(conclusion.clone())
        }
        (Elimination::First, Some((Op::And, [first, _]))) => Ok(first.clone()),
        (Elimination::Second, Some((Op::And, [_, second]))) => Ok(second.clone()),
        _ => Err(Misuse("a theorem does not have this shape")),
    }
}

/// `partialT` as the quantified wand that it stands for. Any other assertion stays as it is.
pub fn spelled_out(assertion: &Term) -> Term {
    let Some((Op::Partial, [rep, context, root, hole])) = assertion.as_app() else {
        return assertion.clone();
    };
    let crate::logic::Sort::Function(sort, _) = context.sort() else { return assertion.clone() };
    let part = Var::fresh("s", (**sort).clone());
    let whole = Term::apply(context.clone(), part.term());
    let premise = Term::apply_all(rep.clone(), &[part.term(), hole.clone()]);
    let conclusion = Term::apply_all(rep.clone(), &[whole, root.clone()]);
    Term::bind(Binder::All, &part, &Term::app(Op::Wand, [premise, conclusion]))
}

/// The pairs of arguments of two conjuncts that have one predicate, or `None` if they have not.
pub fn argument_pairs(first: &Term, second: &Term) -> Option<Vec<(Term, Term)>> {
    match (first.as_app(), second.as_app()) {
        (Some((Op::Apply, [f, x])), Some((Op::Apply, [g, y]))) if x.sort() == y.sort() => {
            let mut pairs = argument_pairs(f, g)?;
            pairs.push((x.clone(), y.clone()));
            Some(pairs)
        }
        (Some((op, xs)), Some((other, ys))) if op == other && is_predicate(op) => {
            let pairs = xs.iter().cloned().zip(ys.iter().cloned());
            pairs.map(|(x, y)| (x.sort() == y.sort()).then_some((x, y))).collect()
        }
        _ => (first == second).then(Vec::new),
    }
}

fn is_predicate(op: &Op) -> bool {
    use Op::*;
    matches!(op, Call(_) | Cell(_) | Blank(_) | Array(_) | Blanks(_) | Token(_) | Partial)
        || matches!(op, MallocBlock | CallocBlock | Valid | WeaklyValid)
}

/// The equations that make two conjuncts the same.
pub fn differences(first: &Term, second: &Term) -> Ruled<Equations> {
    let pairs = argument_pairs(first, second).ok_or(Misuse("two conjuncts do not match"))?;
    Ok(pairs.into_iter().filter(|(x, y)| x != y).map(|(x, y)| Term::equal(x, y)).collect())
}

impl Goal<'_> {
    /// The known equations that make two conjuncts the same, each facing either way.
    pub(super) fn equations(&self, first: &Term, second: &Term) -> Ruled<Equations> {
        let known = |equation: &Term| {
            self.known_equation(equation).ok_or(Misuse("two conjuncts are not known to be equal"))
        };
        differences(first, second)?.iter().map(known).collect()
    }

    /// The equation or its mirror image, if either is a fact.
    pub fn known_equation(&self, equation: &Term) -> Option<Term> {
        let [left, right] = equation.arguments() else { return None };
        let both = [equation.clone(), Term::equal(right.clone(), left.clone())];
        both.into_iter().find(|candidate| self.facts.contains(candidate))
    }

    pub(super) fn cross(&self, bridge: &Bridge, conjunct: &Term) -> Ruled<Link> {
        bridge.premises().iter().try_for_each(|premise| self.require_fact(premise))?;
        let link = bridge.link(conjunct, &self.facts)?;
        require_closed(&link.from).and(require_closed(&link.to))?;
        Ok(link)
    }
}
