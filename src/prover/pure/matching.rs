//! Finds the values at which patterns are known terms, and makes instances of quantified facts.

use super::graph::{Age, NodeId};
use super::state::{Done, State};
use super::terms::{add, is_ring_operation, neg, sub};
use super::trigger::{Pattern, Quantifier, Trigger, is_matchable};
use crate::logic::{Node, Op, Sort, Term, Var};

const MAX_MATCHES: usize = 400;
/// How many terms are tried for a variable that no pattern holds.
const MAX_GUESSES: usize = 8;

#[derive(Clone)]
pub struct Match {
    pub values: Vec<Option<Term>>,
    /// The greatest age among the terms that were matched.
    pub age: Age,
}

struct Matcher<'s, 'a> {
    state: &'s State<'a>,
    variables: &'s [Var],
    found: Vec<Match>,
}

impl Matcher<'_, '_> {
    fn slot(&self, term: &Term) -> Option<usize> {
        let variable = term.as_var()?;
        self.variables.iter().position(|candidate| candidate == variable)
    }

    fn is_open(&self, term: &Term, so_far: &Match) -> bool {
        term.loose_binders() > 0
            || term
                .any(&mut |part| self.slot(part).is_some_and(|slot| so_far.values[slot].is_none()))
    }

    fn filled(&self, term: &Term, so_far: &Match) -> Term {
        term.replace(&mut |part| so_far.values[self.slot(part)?].clone())
    }

    /// Matches each pair, and then each of the patterns with any term.
    fn run(&mut self, mut pairs: Vec<(Term, NodeId)>, patterns: &[Pattern], mut so_far: Match) {
        let graph = &self.state.graph;
        if self.found.len() >= MAX_MATCHES {
            return;
        }
        // Sums wait until the other patterns have fixed as many of their variables as they can.
        while let Some(at) = pairs
            .iter()
            .rposition(|(pattern, _)| !is_ring_operation(pattern))
            .or_else(|| pairs.len().checked_sub(1).filter(|_| patterns.is_empty()))
        {
            let (pattern, node) = pairs.remove(at);
            if let Some(slot) = self.slot(&pattern).filter(|slot| so_far.values[*slot].is_none()) {
                if pattern.sort() != graph.term(node).sort() {
                    return;
                }
                so_far.values[slot] = Some(graph.term(node).clone());
            } else if !self.is_open(&pattern, &so_far) {
                if !self.is_equal(&self.filled(&pattern, &so_far), node) {
                    return;
                }
            } else if let Some((slot, value)) =
                self.solve(&pattern, graph.term(node).clone(), &so_far)
            {
                so_far.values[slot] = Some(value);
            } else if !matches!(pattern.node(), Node::Bound(_)) {
                for member in graph.members(node).filter(|id| graph.term(*id).op() == pattern.op())
                {
                    self.enter(&pattern, member, pairs.clone(), patterns, so_far.clone());
                }
                return;
            }
        }
        let Some((pattern, patterns)) = patterns.split_first() else {
            return self.found.push(so_far);
        };
        let Some(head) = pattern.term.op() else {
            for guess in self.state.guesses(pattern.term.sort()) {
                self.run(
                    [pairs.clone(), vec![(pattern.term.clone(), guess)]].concat(),
                    patterns,
                    so_far.clone(),
                );
            }
            return;
        };
        for node in graph.with_head(head) {
            if !pattern.must_hold || self.state.atom(node).is_some_and(|atom| atom.truth.is_some())
            {
                self.enter(&pattern.term, node, pairs.clone(), patterns, so_far.clone());
                if *head == Op::Mul {
                    let swapped =
                        pattern.term.arguments().iter().rev().cloned().collect::<Vec<_>>();
                    self.enter(
                        &Term::app(Op::Mul, swapped),
                        node,
                        pairs.clone(),
                        patterns,
                        so_far.clone(),
                    );
                }
            }
        }
    }

    fn enter(
        &mut self,
        pattern: &Term,
        node: NodeId,
        mut pairs: Vec<(Term, NodeId)>,
        patterns: &[Pattern],
        mut so_far: Match,
    ) {
        let entry = self.state.graph.node(node);
        if pattern.sort() == entry.term.sort() && self.state.budget.tick(1) {
            so_far.age = so_far.age.join(entry.age);
            pairs.extend(
                pattern.arguments().iter().cloned().zip(entry.children.iter().copied()).rev(),
            );
            self.run(pairs, patterns, so_far);
        }
    }

    /// Integers need only agree in the model, since the search splits on that if it must.
    fn is_equal(&self, term: &Term, node: NodeId) -> bool {
        let other = self.state.graph.term(node);
        term.sort() == other.sort() && self.state.agree(term, other) == Some(true)
    }

    /// The value of the one variable in a sum that makes the sum equal `target`.
    fn solve(&self, sum: &Term, target: Term, so_far: &Match) -> Option<(usize, Term)> {
        let closed = |part: &Term| !self.is_open(part, so_far);
        match sum.as_app() {
            None => Some((self.slot(sum)?, target)),
            Some((Op::Neg, [a])) => self.solve(a, neg(target), so_far),
            Some((Op::Add, [a, b] | [b, a])) if closed(b) => {
                self.solve(a, sub(target, self.filled(b, so_far)), so_far)
            }
            Some((Op::Sub, [a, b])) if closed(b) => {
                self.solve(a, add(target, self.filled(b, so_far)), so_far)
            }
            Some((Op::Sub, [a, b])) if closed(a) => {
                self.solve(b, sub(self.filled(a, so_far), target), so_far)
            }
            _ => None,
        }
    }
}

/// What a round of instantiation did.
#[derive(Default)]
pub struct Round {
    pub added: bool,
    /// Some match was left for a later round.
    pub deferred: bool,
}

impl State<'_> {
    pub fn matches(&self, variables: &[Var], trigger: &[Pattern]) -> Vec<Match> {
        let mut matcher = Matcher { state: self, variables, found: vec![] };
        matcher.run(
            vec![],
            trigger,
            Match { values: vec![None; variables.len()], age: Age::default() },
        );
        matcher.found
    }

    /// The ways in which `pattern` equals the known term `node`.
    pub fn matches_with(&self, variables: &[Var], pattern: &Term, node: NodeId) -> Vec<Match> {
        let mut matcher = Matcher { state: self, variables, found: vec![] };
        let start = Match { values: vec![None; variables.len()], age: Age::default() };
        matcher.run(vec![(pattern.clone(), node)], &[], start);
        matcher.found
    }

    /// The newest of the caller's own variables and calls of a sort.
    pub fn guesses(&self, sort: &Sort) -> Vec<NodeId> {
        let suits = |id: &NodeId| {
            let node = self.graph.node(*id);
            let plain = node.term.as_var().is_some() || is_matchable(&node.term);
            node.term.sort() == sort
                && (node.age.round == 0 || node.term.as_var().is_some())
                && !node.redundant
                && plain
        };
        let mut nodes: Vec<NodeId> = (0..self.graph.len()).rev().filter(suits).collect();
        nodes.sort_by_key(|id| self.graph.term(*id).as_var().is_none());
        nodes.truncate(MAX_GUESSES);
        nodes
    }

    /// A sum with its terms collected. Any other term stays as it is.
    pub fn tidied(&mut self, term: Term) -> Term {
        if !is_ring_operation(&term) {
            return term;
        }
        let form = self.arithmetic.form(&term);
        Some(self.arithmetic.term_of(&form))
            .filter(|tidy| tidy.size() < term.size())
            .unwrap_or(term)
    }

    /// Adds the instances that would be no older than `limit` in round or in depth.
    pub fn instantiate(
        &mut self,
        quantifier: &Quantifier,
        triggers: &[Trigger],
        limit: Age,
        round: &mut Round,
    ) {
        if quantifier.variables.is_empty() {
            round.added |= self
                .at_age(Age { round: 1, depth: 0 }, |state| state.learn(quantifier.fact.clone()));
            return;
        }
        let matches: Vec<Match> = triggers
            .iter()
            .flat_map(|trigger| self.matches(&quantifier.variables, trigger))
            .collect();
        self.add_instances(quantifier, matches, limit, round);
    }

    /// Adds the first and the last instance of each fact about a range. Whether any was new.
    pub fn instantiate_at_ends(&mut self) -> bool {
        let (mut round, limit) = (Round::default(), Age { round: 1, depth: u8::MAX });
        for quantifier in self.quantifiers.clone().iter() {
            let at = |end: &Term| Match { values: vec![Some(end.clone())], age: Age::default() };
            self.add_instances(quantifier, quantifier.ends.iter().map(at), limit, &mut round);
        }
        round.added
    }

    fn add_instances(
        &mut self,
        quantifier: &Quantifier,
        matches: impl IntoIterator<Item = Match>,
        limit: Age,
        round: &mut Round,
    ) {
        for Match { values, age } in matches {
            let Some(values) = values.into_iter().collect::<Option<Vec<Term>>>() else { continue };
            let age = Age { round: quantifier.round.max(age.round + 1), ..age };
            let values: Vec<Term> = values.into_iter().map(|value| self.tidied(value)).collect();
            let class = |value: &Term| {
                self.graph
                    .id(value)
                    .map_or(value, |id| self.graph.term(self.graph.root(id)))
                    .clone()
            };
            let key =
                Done::Instance(quantifier.variables[0].id, values.iter().map(class).collect());
            if age.join(limit) != limit {
                round.deferred |= age.round > limit.round && !self.done.contains(&key);
            } else if self.done.add(key) && self.budget.spend(1) {
                let instance =
                    values.iter().fold(quantifier.fact.clone(), |fact, value| fact.instance(value));
                round.added |= self.at_age(age, |state| state.learn(instance));
            }
        }
    }
}
