//! Everything known on one branch of a proof, closed under the consequences that need no choice.

use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

use super::Theory;
use super::arithmetic::{Arithmetic, Linear, Reason};
use super::budget::Budget;
use super::clause::{Clause, Kind};
use super::graph::{Age, Event, Graph, NodeId, Why};
use super::persistent::{Map, Table};
use super::proof::{Rule, Step, law};
use super::terms::{falsehood, is_comparison, is_connective, not};
use super::trigger::Quantifier;
use crate::logic::{Binder, Node, Op, Sort, Term, Var};

/// What is known of a class of facts that are neither comparisons nor connectives.
#[derive(Clone, Default)]
pub struct Atom {
    pub truth: Option<Step>,
    pub falsity: Option<Step>,
    /// An equation between a member and what it means.
    pub meaning: Option<(Step, Age)>,
}

/// Work that is done at most once.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Done {
    Node(NodeId),
    Pair(NodeId, NodeId),
    Late(NodeId),
    Branches(Term),
    /// A fact that a search of its own has been tried on.
    Attempt(Term),
    /// A quantified fact, by the number of its first variable, at these values.
    Instance(u64, Vec<Term>),
}

#[derive(Clone)]
pub struct State<'a> {
    pub theory: &'a Theory<'a>,
    pub graph: Graph,
    pub arithmetic: Arithmetic,
    /// Oldest first.
    pub clauses: Rc<Vec<Rc<Clause>>>,
    /// How many clauses there have ever been.
    pub clause_count: usize,
    pub quantifiers: Table<Rc<Quantifier>>,
    /// The given facts and the hypotheses of this branch.
    pub assumptions: rpds::List<Term>,
    pub done: Map<Done, ()>,
    /// A proof of `false`.
    pub conflict: Option<Step>,
    /// The age of the terms and facts that are being added.
    pub age: Age,
    pub budget: Budget,
    proofs: Map<Term, Step>,
    atoms: Map<NodeId, Atom>,
    by_form: Map<Rc<Linear>, NodeId>,
    /// How many nodes the arithmetic has been told of.
    shared: usize,
    new_facts: VecDeque<(Step, Age)>,
    /// Nodes to expand. Those never expanded come first, so that they are simplified before
    /// older terms see them.
    changed: BTreeSet<(bool, NodeId)>,
    expanded: usize,
}

impl<'a> State<'a> {
    pub fn new(theory: &'a Theory<'a>) -> Self {
        let budget = Budget::default();
        State {
            theory,
            graph: Graph::default(),
            arithmetic: Arithmetic::new(budget.clone()),
            clauses: Rc::default(),
            clause_count: 0,
            quantifiers: Table::default(),
            assumptions: rpds::List::new(),
            done: Map::default(),
            conflict: None,
            age: Age::default(),
            budget,
            proofs: Map::default(),
            atoms: Map::default(),
            by_form: Map::default(),
            shared: 0,
            new_facts: VecDeque::new(),
            changed: BTreeSet::new(),
            expanded: 0,
        }
    }

    /// The proof of a fact that was taken in exactly as it stands.
    pub fn proof_of(&self, fact: &Term) -> Option<&Step> {
        self.proofs.get(fact)
    }

    pub fn atom(&self, node: NodeId) -> Option<&Atom> {
        self.atoms.get(&self.graph.root(node))
    }

    /// Queues a fact for `propagate`, and tells whether it is new.
    pub fn learn(&mut self, fact: Step) -> bool {
        let new = !self.proofs.contains(fact.conclusion());
        if new {
            self.proofs.insert(fact.conclusion().clone(), fact.clone());
            self.new_facts.push_back((fact, self.age));
        }
        new
    }

    pub fn has_new_facts(&self) -> bool {
        !self.new_facts.is_empty()
    }

    /// Takes in a given fact or a hypothesis.
    pub fn suppose(&mut self, fact: &Step) {
        self.assumptions.push_front_mut(fact.conclusion().clone());
        self.learn(fact.clone());
        self.propagate();
    }

    pub fn at_age<T>(&mut self, age: Age, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.age, age);
        let result = work(self);
        self.age = outer;
        result
    }

    /// Draws consequences until none is left, and finds a solution of the arithmetic.
    pub fn propagate(&mut self) {
        while self.conflict.is_none() {
            if let Some((fact, age)) = self.new_facts.pop_front() {
                self.budget.spend(1);
                self.at_age(age, |state| state.take_in(&fact));
                continue;
            }
            let outcome = self.arithmetic.check();
            self.note_arithmetic(outcome);
            let Some((_, node)) = self.changed.pop_first() else { return };
            self.expanded = self.expanded.max(node + 1);
            if self.conflict.is_none() && !self.graph.node(node).redundant && self.budget.left() > 0
            {
                self.at_age(self.graph.node(node).age, |state| state.expand(node));
            }
        }
    }

    pub fn refute(&mut self, contradiction: Step) {
        self.conflict.get_or_insert(contradiction);
    }

    fn note_arithmetic(&mut self, outcome: Result<(), Reason>) {
        if let Err(reason) = outcome {
            self.refute(Step::linear(reason.facts(), falsehood()));
        }
    }

    pub fn node(&mut self, term: &Term) -> NodeId {
        let node = self.graph.add(term, self.age);
        self.exchange();
        node
    }

    /// Adds the terms of a fact, so that it can be evaluated and instances can match it.
    pub fn admit(&mut self, fact: &Term) {
        match fact.as_app() {
            Some((op, parts)) if is_connective(op) => {
                parts.iter().for_each(|part| self.admit(part))
            }
            Some((_, sides)) if is_comparison(fact) => {
                sides.iter().for_each(|side| self.admit_sum(side))
            }
            Some((Op::Eq, sides)) => sides.iter().for_each(|side| _ = self.node(side)),
            Some((Op::Entails, _)) => {}
            _ if matches!(fact.node(), Node::Bind(..)) => {}
            _ => _ = self.node(fact),
        }
    }

    fn admit_sum(&mut self, sum: &Term) {
        for (variable, _) in &self.arithmetic.form(sum).terms {
            if let Some(atom) = self.arithmetic.atom_of(*variable) {
                self.graph.add(atom, self.age);
            }
        }
        self.exchange();
    }

    /// Tells the graph and the arithmetic of each other's terms, and the latter of equalities.
    pub fn exchange(&mut self) {
        while self.conflict.is_none() {
            for atom in std::mem::take(&mut self.arithmetic.new_atoms) {
                self.graph.add(&atom, self.age);
            }
            for node in std::mem::replace(&mut self.shared, self.graph.len())..self.shared {
                self.share(node);
            }
            if let Err(contradiction) = self.graph.close() {
                return self.refute(contradiction);
            }
            let events = std::mem::take(&mut self.graph.events);
            if events.is_empty() && self.arithmetic.new_atoms.is_empty() {
                return;
            }
            for event in events {
                match event {
                    Event::Changed(node) => _ = self.changed.insert((node < self.expanded, node)),
                    Event::Merged { root, former, sides, why } => {
                        self.merged(root, former, sides, why)
                    }
                }
            }
        }
    }

    /// Equates an integer node with the first one that has the same linear form.
    fn share(&mut self, node: NodeId) {
        let term = self.graph.term(node).clone();
        if *term.sort() != Sort::Int {
            return;
        }
        let form = self.arithmetic.form(&term);
        match self.by_form.get(&form) {
            Some(&first) => {
                let equation = Term::equal(term, self.graph.term(first).clone());
                self.graph.equate(node, first, Step::linear(vec![], equation));
            }
            None => self.by_form.insert(form, node),
        }
    }

    fn merged(&mut self, root: NodeId, former: NodeId, (a, b): (NodeId, NodeId), why: Why) {
        let congruent = matches!(why, Why::Congruent);
        match self.graph.term(root).sort() {
            Sort::Int
                if congruent
                    && matches!(self.graph.term(a).op(), Some(Op::Add | Op::Sub | Op::Neg)) => {}
            Sort::Int => {
                let equation =
                    if let Why::Fact(fact) = why { fact } else { self.graph.equality(a, b) };
                let outcome = self.arithmetic.assume(&equation);
                self.note_arithmetic(outcome);
            }
            Sort::Prop => {
                if let Some(joining) = self.atoms.get(&former).cloned() {
                    self.describe(root, joining);
                }
            }
            Sort::List(_) | Sort::Data(_) if !congruent => {
                if let Some(contradiction) = self.graph.cycle_at(root) {
                    self.refute(contradiction);
                }
            }
            _ => {}
        }
    }

    /// Adds to what is known of an atom's class.
    fn describe(&mut self, node: NodeId, new: Atom) {
        let old = self.atom(node).cloned().unwrap_or_default();
        let settled = old.meaning.is_some() && (old.truth.is_some() || old.falsity.is_some());
        let atom = Atom {
            truth: old.truth.or(new.truth),
            falsity: old.falsity.or(new.falsity),
            meaning: old.meaning.or(new.meaning),
        };
        self.atoms.insert(self.graph.root(node), atom.clone());
        if let (Some(truth), Some(falsity)) = (&atom.truth, &atom.falsity) {
            let truth = self.restate(truth, &falsity.conclusion().arguments()[0]);
            return self.refute(falsity.apply(&truth));
        }
        let Some((equation, age)) = atom.meaning.filter(|_| !settled) else { return };
        let (name, meaning) =
            (&equation.conclusion().arguments()[0], &equation.conclusion().arguments()[1]);
        let unfolded = match (atom.truth, atom.falsity) {
            (Some(truth), _) => {
                law::to_right(name, meaning).apply(&equation).apply(&self.restate(&truth, name))
            }
            (_, Some(falsity)) => law::not_right(name, meaning)
                .apply(&equation)
                .apply(&self.restate(&falsity, &not(name))),
            _ => return,
        };
        self.at_age(age, |state| state.learn(unfolded));
    }

    /// Proves `wanted` from a proof of an equal atom, or both negated.
    pub fn restate(&self, proof: &Step, wanted: &Term) -> Step {
        let negated = wanted.is(&Op::Not);
        let [from, to] = [proof.conclusion(), wanted]
            .map(|fact| if negated { &fact.arguments()[0] } else { fact });
        match (self.graph.id(from), self.graph.id(to)) {
            (Some(a), Some(b)) if a != b => {
                let transport =
                    if negated { law::not_right(from, to) } else { law::to_right(from, to) };
                transport.apply(&self.graph.equality(a, b)).apply(proof)
            }
            _ => proof.clone(),
        }
    }

    fn take_in(&mut self, fact: &Step) {
        let statement = fact.conclusion();
        let opposite = match statement.as_app() {
            Some((Op::Not, [denied])) => self.proof_of(denied).map(|truth| fact.apply(truth)),
            _ => self.proof_of(&not(statement)).map(|denial| denial.apply(fact)),
        };
        if let Some(contradiction) = opposite {
            return self.refute(contradiction);
        }
        match statement.as_app() {
            Some((Op::True | Op::Entails, _)) => {}
            Some((Op::False, _)) => self.refute(fact.clone()),
            Some((Op::And, _)) => (0..2).for_each(|index| _ = self.learn(fact.part(index))),
            Some((Op::Eq, [left, right])) => self.take_equation(fact, left, right),
            Some((Op::Lt | Op::Le | Op::InRange(_), _)) => self.take_comparison(fact),
            _ if mentions_entailment(statement) => {}
            Some((Op::Not, [denied])) => self.take_denial(fact, denied),
            Some((Op::Or, _)) => self.add_clause(Kind::Disjunction, fact),
            Some((Op::Implies, _)) => self.add_clause(Kind::Implication, fact),
            _ if statement.bound_by(Binder::Exists).is_some() => {
                self.add_clause(Kind::Existential, fact)
            }
            _ if statement.bound_by(Binder::All).is_some() => {
                self.quantifiers.push(Rc::new(Quantifier::new(fact.clone(), self.age.round)));
            }
            _ => {
                self.learn_of_address(fact);
                let node = self.node(statement);
                self.describe(node, Atom { truth: Some(fact.clone()), ..Atom::default() });
            }
        }
    }

    fn take_comparison(&mut self, fact: &Step) {
        let outcome = self.arithmetic.assume(fact);
        self.note_arithmetic(outcome);
        self.admit(fact.conclusion());
    }

    fn take_equation(&mut self, fact: &Step, left: &Term, right: &Term) {
        let a = self.node(left);
        if right.is(&Op::Ite) {
            // The `if` that a definition unfolds to gets no node: only the chosen branch matters.
            self.add_clause(Kind::Branches, fact);
            if !matches!(fact.rule(), Rule::Given | Rule::Assumed | Rule::Part(..))
                && self.graph.id(right).is_none()
            {
                return;
            }
            self.done.add(Done::Branches(right.clone()));
        } else if *left.sort() == Sort::Prop && is_atom(left) && !is_atom(right) {
            self.admit(right);
            return self
                .describe(a, Atom { meaning: Some((fact.clone(), self.age)), ..Atom::default() });
        }
        let b = self.node(right);
        self.graph.equate(a, b, fact.clone());
        self.exchange();
    }

    fn take_denial(&mut self, fact: &Step, denied: &Term) {
        match denied.as_app() {
            Some((Op::False, _)) => {}
            Some((Op::True, _)) => self.refute(fact.apply(&Step::trivial(denied.clone()))),
            Some((Op::Lt | Op::Le, _)) => self.take_comparison(fact),
            Some((Op::InRange(ty), [z])) => _ = self.learn(law::out_of_range(*ty, z).apply(fact)),
            Some((Op::Eq, [left, right])) => {
                let (a, b) = (self.node(left), self.node(right));
                if let Err(contradiction) = self.graph.separate(a, b, fact.clone()) {
                    self.refute(contradiction);
                } else if is_comparison(denied) {
                    self.take_comparison(fact);
                    self.add_clause(Kind::Different, fact);
                } else if matches!(left.sort(), Sort::Function(..) | Sort::Prop) {
                    self.add_clause(Kind::Implication, fact);
                }
            }
            Some((Op::Or, [p, q])) => _ = self.learn(law::neither_side(p, q).apply(fact)),
            Some((Op::Implies, [p, q])) => _ = self.learn(law::not_implied(p, q).apply(fact)),
            Some((Op::Not, [p])) if self.theory.has_decision(p) => {
                self.learn(law::by_contradiction(p).apply(fact));
            }
            _ if is_atom(denied) => {
                let node = self.node(denied);
                self.describe(node, Atom { falsity: Some(fact.clone()), ..Atom::default() });
            }
            _ => match denied.bound_by(Binder::Exists) {
                Some((name, sort)) => {
                    let witness = Var::fresh(name.clone(), sort.clone());
                    let property =
                        Term::bind(Binder::Lambda, &witness, &denied.instantiate(&witness.term()));
                    self.learn(law::none_exists(&property).apply(fact));
                }
                None => self.add_clause(Kind::Implication, fact),
            },
        }
    }
}

/// Whether the fact has no structure that the logic itself can see.
pub fn is_atom(fact: &Term) -> bool {
    match fact.node() {
        Node::App(op, _) => {
            !is_connective(op)
                && !matches!(op, Op::Eq | Op::Lt | Op::Le | Op::InRange(_) | Op::Entails)
        }
        Node::Bind(..) => false,
        _ => true,
    }
}

/// Looks only at the logical structure, so that it takes no time on a large term.
pub fn mentions_entailment(fact: &Term) -> bool {
    match fact.node() {
        Node::App(Op::Entails, _) => true,
        Node::App(op, parts) => is_connective(op) && parts.iter().any(mentions_entailment),
        Node::Bind(.., body) => mentions_entailment(body),
        _ => false,
    }
}
