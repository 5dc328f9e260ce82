//! Proofs that need no case split. The terms of the fact must have been admitted.

use rustc_hash::FxHashSet;

use super::graph::{NodeId, is_congruent};
use super::proof::{Step, law};
use super::state::{State, is_atom};
use super::terms::{apply, eq, is_comparison, not};
use crate::logic::{Binder, Op, Sort, Term, Var};

/// How many pairs of classes one comparison looks at, and how many members of each.
const MAX_PAIRS: usize = 256;
const MAX_MEMBERS: usize = 8;

type Visited = FxHashSet<(NodeId, NodeId)>;

impl State<'_> {
    /// Admits the fact, and proves it if that is easy.
    pub fn establish(&mut self, fact: &Term) -> Option<Step> {
        self.admit(fact);
        self.propagate();
        self.known(fact)
    }

    pub fn known(&mut self, fact: &Term) -> Option<Step> {
        if fact.is(&Op::True) {
            return Some(Step::trivial(fact.clone()));
        } else if let Some(proof) = self.proof_of(fact) {
            return Some(proof.clone());
        } else if self.conflict.is_none()
            && self.budget.spend(1)
            && let Some(proof) = self.derive(fact)
        {
            return Some(proof);
        }
        Some(self.conflict.clone()?.absurd(fact))
    }

    fn derive(&mut self, fact: &Term) -> Option<Step> {
        match fact.as_app() {
            Some((Op::And, [p, q])) => Some(self.known(p)?.both(self.known(q)?)),
            Some((Op::Or, sides)) => {
                (0..2).find_map(|index| Some(self.known(&sides[index])?.side(index, fact)))
            }
            Some((Op::Implies, [p, q])) => {
                let premise = Step::assumed(p.clone());
                let denied =
                    |state: &mut Self| Some(state.known(&not(p))?.apply(&premise).absurd(q));
                Some(self.known(q).or_else(|| denied(self))?.discharge(premise))
            }
            Some((Op::Lt | Op::Le | Op::InRange(_), _)) => self.arithmetic.entail(fact),
            Some((Op::Eq, [a, b])) => self.known_equal(a, b),
            Some((Op::Not, [p])) => self.known_false(p),
            _ if is_atom(fact) => self.known_atom(fact),
            _ => None,
        }
    }

    fn known_false(&mut self, fact: &Term) -> Option<Step> {
        match fact.as_app() {
            Some((Op::Lt | Op::Le, _)) if self.holds(fact) == Some(true) => return None,
            Some((Op::Lt | Op::Le, _)) => return self.arithmetic.entail(&not(fact)),
            Some((Op::Eq, [a, b])) if is_comparison(fact) => {
                if let Some(proof) = self.arithmetic.entail(&not(fact)) {
                    return Some(proof);
                } else if self.agree(a, b) == Some(true) {
                    return None;
                }
            }
            Some((Op::Or, [p, q])) => {
                let (first, second) = (self.known(&not(p))?, self.known(&not(q))?);
                return Some(law::not_either(p, q).apply(&first).apply(&second));
            }
            Some((Op::Not, [p])) => {
                let hypothesis = Step::assumed(fact.clone());
                return Some(hypothesis.apply(&self.known(p)?).deny(hypothesis));
            }
            _ => {}
        }
        let hypothesis = Step::assumed(fact.clone());
        let mut trial = self.clone();
        trial.learn(hypothesis.clone());
        trial.propagate();
        Some(trial.conflict?.deny(hypothesis).simplified())
    }

    fn known_atom(&mut self, fact: &Term) -> Option<Step> {
        let node = self.node(fact);
        let truth = |state: &Self, node: NodeId| state.atom(node)?.truth.clone();
        if truth(self, node).is_none() {
            let similar = fact.op().into_iter().flat_map(|op| self.graph.with_head(op));
            let holding = similar.filter(|other| truth(self, *other).is_some());
            for other in holding.take(2 * MAX_MEMBERS).collect::<Vec<_>>() {
                if self.unify_arguments(node, other, &mut Visited::default()) {
                    break;
                }
            }
        }
        if let Some(truth) = truth(self, node) {
            return Some(self.restate(&truth, fact));
        }
        let (equation, _) = self.atom(node)?.meaning.clone()?;
        let meaning = self.known(&equation.conclusion().arguments()[1])?;
        Some(self.folded(&equation, &meaning, fact))
    }

    /// Proves an atom from a proof of its meaning.
    pub fn folded(&self, equation: &Step, meaning: &Step, atom: &Term) -> Step {
        let name = &equation.conclusion().arguments()[0];
        self.restate(&law::to_left(name, meaning.conclusion()).apply(equation).apply(meaning), atom)
    }

    fn known_equal(&mut self, left: &Term, right: &Term) -> Option<Step> {
        let equation = eq(left, right);
        let apart = self
            .graph
            .id(left)
            .zip(self.graph.id(right))
            .is_none_or(|(a, b)| !self.graph.same(a, b));
        if apart
            && is_comparison(&equation)
            && let Some(proof) = self.arithmetic.entail(&equation)
        {
            return Some(proof);
        }
        let (a, b) = (self.node(left), self.node(right));
        self.propagate();
        (self.are_equal(a, b) && self.conflict.is_none()).then(|| self.graph.equality(a, b))
    }

    pub fn are_equal(&mut self, a: NodeId, b: NodeId) -> bool {
        self.graph.same(a, b) || self.unify(a, b, &mut Visited::default())
    }

    /// Tries to join two classes by proving the integers in their members' arguments equal.
    fn unify(&mut self, a: NodeId, b: NodeId, visited: &mut Visited) -> bool {
        if self.graph.same(a, b) || self.conflict.is_some() {
            return self.graph.same(a, b);
        } else if visited.len() >= MAX_PAIRS
            || !visited.insert((self.graph.root(a), self.graph.root(b)))
        {
            return false;
        }
        let (left, right) = (self.graph.term(a).clone(), self.graph.term(b).clone());
        let proof = match left.sort() {
            Sort::Int => self.arithmetic.entail(&eq(&left, &right)),
            Sort::Function(domain, _) => self.pointwise(a, b, domain),
            Sort::Struct(_) => {
                if self.graph.class(a).constructor.or(self.graph.class(b).constructor).is_some() {
                    [a, b].into_iter().for_each(|node| self.take_apart(node));
                }
                None
            }
            _ => None,
        };
        if let Some(proof) = proof {
            self.learn(proof);
        }
        self.propagate();
        if left.sort().is_pointer() {
            self.unify_with_base(a, b);
            self.unify_with_base(b, a);
        }
        let members = |state: &Self, node| {
            let applied = |member: &NodeId| !state.graph.node(*member).children.is_empty();
            state.graph.members(node).filter(applied).take(MAX_MEMBERS).collect::<Vec<_>>()
        };
        let others = members(self, b);
        for x in members(self, a) {
            for &y in &others {
                if self.graph.same(a, b) || self.unify_arguments(x, y, visited) {
                    return self.graph.same(a, b);
                }
            }
        }
        self.graph.same(a, b)
    }

    fn unify_arguments(&mut self, x: NodeId, y: NodeId, visited: &mut Visited) -> bool {
        let head = self.graph.term(x).op().filter(|op| is_congruent(op));
        if head.is_none() || head != self.graph.term(y).op() {
            return false;
        }
        let (first, second) =
            (self.graph.node(x).children.clone(), self.graph.node(y).children.clone());
        // Comparing two functions applies them, so it must not start from two applications.
        if head == Some(&Op::Apply)
            && !self.graph.term(first[0]).is(&Op::Apply)
            && !self.graph.same(first[0], second[0])
        {
            return false;
        }
        first.into_iter().zip(second).all(|(a, b)| {
            self.graph.term(a).sort() == self.graph.term(b).sort() && self.unify(a, b, visited)
        })
    }

    /// Joins `address` with `base` if it is an offset of it by a count that must be zero.
    fn unify_with_base(&mut self, address: NodeId, base: NodeId) {
        for member in self.offsets(address) {
            let [from, count] = self.graph.node(member).children[..] else { continue };
            let (from_term, count) =
                (self.graph.term(from).clone(), self.graph.term(count).clone());
            if self.graph.same(from, base)
                && !self.graph.same(address, base)
                && let Some(zero) = self.arithmetic.entail(&eq(&count, Term::int(0)))
            {
                self.learn(law::no_offset(&from_term, &count).apply(&zero));
                self.propagate();
            }
        }
    }

    /// Proves two functions equal by comparing them at a new argument.
    fn pointwise(&mut self, a: NodeId, b: NodeId, domain: &Sort) -> Option<Step> {
        if [a, b].iter().all(|node| self.graph.structured_members(*node).is_empty()) {
            return None;
        }
        let (f, g) = (self.graph.term(a), self.graph.term(b));
        let name = [f, g].into_iter().find_map(|function| function.bound_by(Binder::Lambda));
        let x = Var::fresh(name.map_or("x".into(), |(name, _)| name.clone()), domain.clone());
        let goal = eq(apply(f, &x.term()), apply(g, &x.term()));
        let mut trial = self.clone();
        trial.admit(&goal);
        trial.settle_from(self.clause_count);
        Some(law::same_function(f, g).apply(&trial.known(&goal)?.generalise(x)))
    }
}
