//! The moves of the search that may be wrong, and the splits that no fact asks for.

use super::clause::Kind;
use super::graph::NodeId;
use super::proof::{Split, Step, law};
use super::search::{Branch, Outcome, Reach};
use super::state::{Done, State};
use super::terms::{eq, length};
use crate::logic::{Binder, Op, Role, Sort, Term};

const MAX_NESTING: u8 = 2;
/// On one branch: splits for a `match`, and among them those for a call that would unfold.
const MAX_MATCH_SPLITS: u8 = 16;
const MAX_CALL_SPLITS: u8 = 4;
/// An attempt may use this fraction of the steps that are left.
const ATTEMPT_SHARE: usize = 4;

impl<'a> Branch<'a> {
    /// A search of its own, whose failure costs only a share of the budget.
    fn attempt(&self, goal: &Term, nesting: u8) -> Option<Step> {
        let mut branch = self.clone();
        branch.nesting += nesting;
        if branch.nesting > MAX_NESTING {
            branch.reach = branch.reach.min(Reach::Quick);
        }
        let budget = &self.state.budget;
        let kept = budget.left() - budget.left() / ATTEMPT_SHARE;
        budget.set(budget.left() - kept);
        let proof = branch.prove(goal).ok();
        budget.set(budget.left() + kept);
        proof
    }

    /// Tries each side of a disjunction, each witness of an existential, or extensionality.
    pub fn guess(&mut self, goal: &Term) -> Option<Step> {
        match goal.as_app() {
            Some((Op::Or, sides)) => {
                (0..2).find_map(|index| Some(self.attempt(&sides[index], 0)?.side(index, goal)))
            }
            Some((Op::Eq, [a, b]))
                if self.reach > Reach::Quick && matches!(a.sort(), Sort::List(_)) =>
            {
                self.by_elements(a, b)
            }
            _ => self.state.witnesses(goal).into_iter().find_map(|value| {
                let instance = goal.instantiate(&value);
                let mut branch = self.clone();
                branch.state.admit(&instance);
                branch.state.settle_from(self.state.clause_count);
                if branch.state.holds(&instance) == Some(false) && !instance.any(&mut is_applied) {
                    return None;
                }
                let last = instance.bound_by(Binder::Exists).is_none();
                Some(branch.attempt(&instance, last.into())?.witness(value, goal))
            }),
        }
    }

    /// A literal that stands between a witness that suits the model and its proof.
    pub fn undecided_for_witness(&mut self, goal: &Term) -> Option<Term> {
        if goal.is(&Op::Or) {
            return goal.arguments().iter().find_map(|side| self.undecided_for_witness(side));
        }
        self.state.witnesses(goal).into_iter().find_map(|value| {
            let instance = goal.instantiate(&value);
            let mut branch = self.clone();
            branch.state.admit(&instance);
            branch.state.settle_from(self.state.clause_count);
            match branch.state.holds(&instance) {
                Some(true) => branch.undecided(&instance),
                None => branch.undecided_for_witness(&instance),
                Some(false) => None,
            }
        })
    }

    fn by_elements(&mut self, a: &Term, b: &Term) -> Option<Step> {
        let law = law::same_list(a, b);
        let premise = &law.conclusion().arguments()[0];
        let is_new =
            self.nesting < MAX_NESTING && self.state.done.add(Done::Attempt(premise.clone()));
        Some(law.apply(&is_new.then(|| self.attempt(premise, 1))??))
    }

    /// Proves an equation between two applications of one constructor field by field.
    pub fn by_fields(&mut self, left: &Term, right: &Term) -> Option<Outcome<'a>> {
        let (a, b) = (self.state.graph.id(left)?, self.state.graph.id(right)?);
        [a, b].into_iter().for_each(|node| self.state.take_apart(node));
        self.state.propagate();
        let graph = &self.state.graph;
        let (x, y) = (graph.class(a).constructor?, graph.class(b).constructor?);
        if graph.term(x).op() != graph.term(y).op() || self.state.conflict.is_some() {
            return None;
        }
        let mut premises = [graph.equality(a, x), graph.equality(b, y)]
            .map(|step| step.congruence_premises())
            .concat();
        for (&p, &q) in graph.node(x).children.iter().zip(&graph.node(y).children) {
            match self.clone().prove(&eq(graph.term(p), graph.term(q))) {
                Ok(field) => premises.extend(field.congruence_premises()),
                failure => return Some(failure),
            }
        }
        Some(Ok(Step::congruence(premises, eq(left, right))))
    }

    /// Proves the premise of a violated implication on which there is no splitting.
    pub fn prove_a_premise(&mut self) -> bool {
        if self.nesting >= MAX_NESTING {
            return false;
        }
        for clause in self.state.clauses.clone().iter().rev() {
            if clause.kind != Kind::Implication || !self.state.violates(clause) {
                continue;
            }
            let premise = clause.sides().0;
            if self.state.done.add(Done::Attempt(premise.clone()))
                && let Some(proof) = self.attempt(premise, 1)
            {
                self.state.retire(clause);
                self.state.at_age(clause.age, |state| state.learn(clause.fact.apply(&proof)));
                return true;
            }
        }
        false
    }

    /// Proves two lists equal that stand at the same place in two calls which should agree.
    pub fn join_lists(&mut self) -> bool {
        const MAX_PAIRS: usize = 6;
        for (a, b) in self.state.rival_lists().into_iter().take(MAX_PAIRS) {
            let mut branch = self.clone();
            let lengths = eq(length(&a), length(&b));
            branch.state.admit(&lengths);
            branch.state.settle_from(self.state.clause_count);
            if branch.state.holds(&lengths) == Some(true)
                && let Some(proof) = self.by_elements(&a, &b)
            {
                return self.state.learn(proof);
            }
        }
        false
    }

    /// The nodes, newest first, on whose constructor a term with a head that passes `test` waits.
    fn waited_for(&self, test: impl Fn(&Op) -> bool) -> impl Iterator<Item = NodeId> {
        let graph = &self.state.graph;
        let waits = move |id: &NodeId| {
            let node = graph.node(*id);
            !node.redundant && node.age.round < self.round && node.term.op().is_some_and(&test)
        };
        let mut waiting: Vec<NodeId> = (0..graph.len()).rev().filter(waits).collect();
        waiting.sort_by_key(|id| graph.node(*id).age);
        let scrutinees = waiting.into_iter().filter_map(|id| self.state.scrutinee(id));
        scrutinees.filter(|id| graph.class(*id).constructor.is_none())
    }

    /// A split for a `match`, or for a call that is nothing more than one.
    pub fn stuck_match(&mut self) -> Option<Split> {
        let theory = self.state.theory;
        let is_match = |op: &Op| match op {
            Op::Call(symbol) => {
                symbol.role == Role::User && theory.definition(symbol).decreasing.is_none()
            }
            _ => matches!(op, Op::Match(_)),
        };
        // A `match` that comes of splitting for another must not be split in turn for ever.
        let graph = &self.state.graph;
        let nodes =
            self.waited_for(is_match).filter(|id| graph.node(*id).age.depth < 2 * SPLIT_DEPTH);
        let node = nodes.min_by_key(|id| graph.node(*id).age.depth / SPLIT_DEPTH)?;
        self.constructor_split(node, MAX_MATCH_SPLITS)
    }

    /// A split that lets a recursive call unfold, or settles an equation between data.
    pub fn stuck_call(&mut self, goal: &Term) -> Option<Split> {
        let (graph, theory) = (&self.state.graph, self.state.theory);
        let is_data = |id: &NodeId| {
            let sort = graph.term(*id).sort();
            graph.class(*id).constructor.is_none()
                && !matches!(sort, Sort::Struct(_))
                && !theory.module().constructors(sort).is_empty()
        };
        let is_compared = |id: &NodeId| {
            let mut others = graph.class(*id).distinct.iter().flat_map(|(a, b, _)| [*a, *b]);
            graph.root(*id) == *id && others.any(|other| graph.class(other).constructor.is_some())
        };
        let compared = (0..graph.len()).rev().filter(is_compared);
        let sides =
            goal.arguments().iter().filter(|_| goal.is(&Op::Eq)).filter_map(|side| graph.id(side));
        let is_finite = |id: &NodeId| {
            let constructors = theory.module().constructors(graph.term(*id).sort());
            constructors.iter().all(|constructor| constructor.fields.is_empty())
        };
        let calls = self.waited_for(|_| self.reach == Reach::Full);
        let nodes = compared.chain(sides.filter(is_finite)).chain(calls).filter(is_data);
        let nodes = nodes.filter(|id| self.state.first_element_laws(*id).is_empty());
        let nodes = nodes.filter(|id| graph.node(*id).age.depth < 2 * SPLIT_DEPTH);
        let node = nodes.min_by_key(|id| graph.node(*id).age.depth / SPLIT_DEPTH)?;
        self.constructor_split(node, MAX_CALL_SPLITS)
    }

    fn constructor_split(&mut self, node: NodeId, limit: u8) -> Option<Split> {
        (self.constructor_splits < limit).then(|| {
            self.constructor_splits += 1;
            Split::Constructors(self.state.graph.term(node).clone())
        })
    }

    /// Shows the first element of a sublist or a repetition on which a call waits.
    pub fn unfold_stuck_lists(&mut self) -> bool {
        let graph = &self.state.graph;
        let nodes = self.waited_for(|op| matches!(op, Op::Call(_) | Op::Match(_)));
        let nodes: Vec<NodeId> =
            nodes.filter(|id| graph.node(*id).age.depth < SPLIT_DEPTH).collect();
        let mut progress = false;
        for node in nodes {
            let age = self.state.graph.node(node).age.deeper(SPLIT_DEPTH);
            for law in self.state.first_element_laws(node) {
                progress |= self.state.at_age(age, |state| state.learn(law));
            }
        }
        progress
    }
}

/// The depth that a split on constructors adds to the fields.
pub const SPLIT_DEPTH: u8 = 10;

/// Whether instances of quantified facts could tell more about the term than the model does.
fn is_applied(term: &Term) -> bool {
    matches!(
        term.op(),
        Some(Op::Call(_) | Op::Apply | Op::Nth | Op::Quot | Op::Append | Op::Sublist)
    )
}

impl State<'_> {
    /// Whether an equation between two lists is best proved element by element.
    pub fn is_indexed(&self, a: &Term, b: &Term) -> bool {
        let mut pending: Vec<NodeId> =
            [a, b].into_iter().filter_map(|side| self.graph.id(side)).collect();
        let mut seen = vec![];
        let mut indexed = false;
        while let Some(node) = pending.pop() {
            if seen.contains(&self.graph.root(node)) {
                continue;
            }
            seen.push(self.graph.root(node));
            for member in self.graph.members(node).map(|member| self.graph.node(member)) {
                match member.term.op() {
                    Some(Op::Call(symbol))
                        if self.theory.definition(symbol).decreasing.is_some() =>
                    {
                        return false;
                    }
                    Some(Op::UpdateList | Op::Sublist | Op::Repeat) => indexed = true,
                    _ => {}
                }
                pending.extend(
                    member.children.iter().filter(|id| self.graph.term(**id).sort() == a.sort()),
                );
            }
        }
        indexed
    }

    /// Pairs of lists that alone keep two calls of one function from being equal.
    fn rival_lists(&self) -> Vec<(Term, Term)> {
        let graph = &self.graph;
        let is_call = |id: &NodeId| {
            let node = graph.node(*id);
            let has_list =
                node.term.arguments().iter().any(|part| matches!(part.sort(), Sort::List(_)));
            matches!(node.term.op(), Some(Op::Call(_) | Op::Apply)) && has_list && !node.redundant
        };
        let mut calls: Vec<NodeId> = (0..graph.len()).rev().filter(is_call).collect();
        calls.sort_by_key(|id| graph.node(*id).age);
        calls.truncate(16);
        let mut rivals = vec![];
        for (at, &x) in calls.iter().enumerate() {
            for &y in calls[..at].iter().filter(|y| graph.term(**y).op() == graph.term(x).op()) {
                let pairs = graph.term(x).arguments().iter().zip(graph.term(y).arguments());
                let apart: Vec<_> = pairs
                    .filter(|(a, b)| a.sort() != b.sort() || self.agree(a, b) != Some(true))
                    .collect();
                if let [(a, b)] = apart[..]
                    && a.sort() == b.sort()
                    && matches!(a.sort(), Sort::List(_))
                    && self.agree(graph.term(x), graph.term(y)) != Some(true)
                    && (self.is_indexed(a, b)
                        || self.quantifiers.iter().any(|q| speaks_of_elements(q.fact.conclusion())))
                {
                    rivals.push((a.clone(), b.clone()));
                }
            }
        }
        rivals
    }
}

fn speaks_of_elements(fact: &Term) -> bool {
    fact.any(&mut |part| part.is(&Op::Eq) && part.arguments().iter().any(|side| side.is(&Op::Nth)))
}
