//! The candidate model: the arithmetic's present solution, in which terms of other sorts are equal
//! and atoms hold only if that is known. The search attends only to what this model violates.

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::graph::{NodeId, is_congruent};
use super::state::{State, is_atom};
use super::terms::{eq, is_comparison};
use crate::logic::{Op, Sort, Term};

#[derive(PartialEq, Eq, Hash)]
enum Value {
    Number(RBig),
    Class(NodeId),
}

/// Between zero and one, neither the comparison nor its negation holds as it would of integers.
fn at_most_zero(value: RBig) -> Option<bool> {
    if value <= RBig::ZERO { Some(true) } else { (value >= RBig::ONE).then_some(false) }
}

impl State<'_> {
    /// None if the integer term has a part that has not been met.
    pub fn value(&self, term: &Term) -> Option<RBig> {
        self.arithmetic.value(term).or_else(|| match term.as_app()? {
            (Op::Add, [a, b]) => Some(self.value(a)? + self.value(b)?),
            (Op::Sub, [a, b]) => Some(self.value(a)? - self.value(b)?),
            (Op::Neg, [a]) => Some(-self.value(a)?),
            (Op::Mul, [a, b]) if a.as_int().is_some() || b.as_int().is_some() => {
                Some(self.value(a)? * self.value(b)?)
            }
            _ => self.arithmetic.value(self.graph.term(self.graph.find(term)?)),
        })
    }

    /// Whether two terms of any one sort are equal in the model.
    pub fn agree(&self, a: &Term, b: &Term) -> Option<bool> {
        match a.sort() {
            _ if a == b => Some(true),
            Sort::Int => Some(self.value(a)? == self.value(b)?),
            _ => Some(self.graph.same(self.graph.find(a)?, self.graph.find(b)?)),
        }
    }

    /// None if the model does not tell.
    pub fn holds(&self, fact: &Term) -> Option<bool> {
        let either = |first: Option<bool>, second: &dyn Fn() -> Option<bool>| match first {
            Some(true) => first,
            Some(false) => second(),
            None => second().filter(|holds| *holds),
        };
        let fails = |fact: &Term| self.holds(fact).map(|holds| !holds);
        match fact.as_app() {
            Some((Op::True, _)) => Some(true),
            Some((Op::False, _)) => Some(false),
            Some((Op::Not, [p])) => fails(p),
            Some((Op::And, [p, q])) => either(fails(p), &|| fails(q)).map(|fails| !fails),
            Some((Op::Or, [p, q])) => either(self.holds(p), &|| self.holds(q)),
            Some((Op::Implies, [p, q])) => either(fails(p), &|| self.holds(q)),
            Some((Op::Lt, [a, b])) => at_most_zero(self.value(a)? - self.value(b)? + RBig::ONE),
            Some((Op::Le, [a, b])) => at_most_zero(self.value(a)? - self.value(b)?),
            Some((Op::InRange(ty), [z])) => {
                Some((ty.least().into()..=ty.greatest().into()).contains(&self.value(z)?))
            }
            Some((Op::Eq, [a, b])) if is_comparison(fact) || self.proof_of(fact).is_none() => {
                self.agree(a, b).filter(|same| *same || !matches!(a.sort(), Sort::Function(..)))
            }
            _ if is_atom(fact) => match self.atom(self.graph.find(fact)?) {
                Some(atom) if atom.truth.is_some() || atom.falsity.is_some() => {
                    Some(atom.truth.is_some())
                }
                Some(atom) => atom.meaning.as_ref().map_or(Some(false), |(equation, _)| {
                    self.holds(&equation.conclusion().arguments()[1])
                }),
                None => Some(false),
            },
            _ => self.proof_of(fact).map(|_| true),
        }
    }

    fn value_of_node(&self, node: NodeId) -> Value {
        let term = self.graph.term(node);
        let number = if *term.sort() == Sort::Int { self.arithmetic.value(term) } else { None };
        number.map_or(Value::Class(self.graph.root(node)), Value::Number)
    }

    /// Equations between integers that hold in the model and are not known, where a function has
    /// different values at the two sides. Those of the newest terms come first.
    pub fn coincidences(&self) -> Vec<Term> {
        let mut first: FxHashMap<(&Op, Vec<Value>), NodeId> = FxHashMap::default();
        let mut found = vec![];
        let is_integer = |node: &NodeId| *self.graph.term(*node).sort() == Sort::Int;
        for id in 0..self.graph.len() {
            let node = self.graph.node(id);
            let linear = || self.arithmetic.is_sum(&node.term);
            let Some(op) = node.term.op().filter(|op| is_congruent(op)) else { continue };
            if node.redundant || !node.children.iter().any(is_integer) || linear() {
                continue;
            }
            let arguments = node.children.iter().map(|child| self.value_of_node(*child)).collect();
            let other = *first.entry((op, arguments)).or_insert(id);
            if self.value_of_node(id) != self.value_of_node(other) {
                let mut pairs = node.children.iter().zip(&self.graph.node(other).children);
                let apart = pairs.find(|(a, b)| !self.graph.same(**a, **b));
                let equation = apart.map(|(a, b)| eq(self.graph.term(*a), self.graph.term(*b)));
                found.extend(equation.map(|equation| (node.age, equation)));
            }
        }
        self.budget.spend(self.graph.len() / 64);
        found.reverse();
        found.sort_by_key(|(age, _)| *age);
        found.into_iter().map(|(_, equation)| equation).collect()
    }
}
