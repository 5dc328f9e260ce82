//! Congruence closure with constructors. Every term has a node of its own, so that an equality
//! is explained in the very terms that Coq's `congruence` will see.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::persistent::{Map, Table};
use super::proof::Step;
use super::terms::{eq, falsehood};
use crate::logic::{Binder, Op, Sort, Term};

pub type NodeId = usize;

/// How far a term or fact is from those that the caller gave.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Age {
    /// In instances of quantified facts.
    pub round: u8,
    /// In unfoldings and laws that could go on for ever.
    pub depth: u8,
}

impl Age {
    pub fn deeper(self, by: u8) -> Age {
        Age { depth: self.depth.saturating_add(by), ..self }
    }

    pub fn join(self, other: Age) -> Age {
        Age { round: self.round.max(other.round), depth: self.depth.max(other.depth) }
    }
}

#[derive(Clone)]
pub enum Why {
    Fact(Step),
    /// The two nodes have equal arguments.
    Congruent,
    /// The two nodes are fields of these equal constructor applications.
    Fields(NodeId, NodeId),
}

#[derive(Clone)]
pub struct Node {
    pub term: Term,
    pub children: Vec<NodeId>,
    pub age: Age,
    /// Another node has the same head and equal arguments, and stands for this one.
    pub redundant: bool,
    root: NodeId,
    /// The way to the root of its tree of explanations.
    edge: Option<(NodeId, Why)>,
}

#[derive(Clone, Default)]
pub struct Class {
    pub members: Vec<NodeId>,
    pub parents: Vec<NodeId>,
    pub constructor: Option<NodeId>,
    /// Whether a member has a head for which its parents may have a law.
    structured: bool,
    /// Facts `a != b` with a side in this class.
    pub distinct: Vec<(NodeId, NodeId, Step)>,
}

#[derive(Clone, Default)]
pub struct Graph {
    nodes: Table<Node>,
    classes: Table<Rc<Class>>,
    ids: Map<Term, NodeId>,
    signatures: Map<(Op, Vec<NodeId>), NodeId>,
    by_head: Map<Op, rpds::List<NodeId>>,
    pending: Vec<(NodeId, NodeId, Why)>,
    /// What has happened since the owner last looked.
    pub events: Vec<Event>,
}

#[derive(Clone)]
pub enum Event {
    /// The node is new, or its class or that of an argument has a new kind of member.
    Changed(NodeId),
    /// The class of `root` took in that of `former`, because the two `sides` are equal.
    Merged { root: NodeId, former: NodeId, sides: (NodeId, NodeId), why: Why },
}

/// Whether `congruence` looks at the arguments. It does not look into an `if` or a `match`.
pub fn is_congruent(op: &Op) -> bool {
    !matches!(op, Op::Ite | Op::Match(_) | Op::Implies)
}

/// The arguments that have nodes.
pub fn children_of(term: &Term) -> &[Term] {
    match term.as_app() {
        Some((Op::Match(_), arguments)) => &arguments[..1],
        Some((op, arguments)) if is_congruent(op) => arguments,
        _ => &[],
    }
}

fn is_structured(term: &Term) -> bool {
    use Op::*;
    term.as_int().is_some()
        || term.bound_by(Binder::Lambda).is_some()
        || matches!(
            term.op(),
            Some(
                Construct(_)
                    | UpdateFunction
                    | Null
                    | Offset(_)
                    | Append
                    | Reverse
                    | UpdateList
                    | Sublist
                    | Repeat
                    | BitXor
            )
        )
}

impl Graph {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id]
    }

    pub fn term(&self, id: NodeId) -> &Term {
        &self.nodes[id].term
    }

    pub fn root(&self, id: NodeId) -> NodeId {
        self.nodes[id].root
    }

    pub fn same(&self, a: NodeId, b: NodeId) -> bool {
        self.root(a) == self.root(b)
    }

    pub fn class(&self, id: NodeId) -> &Rc<Class> {
        &self.classes[self.root(id)]
    }

    fn class_mut(&mut self, id: NodeId) -> &mut Class {
        let root = self.root(id);
        Rc::make_mut(&mut self.classes[root])
    }

    /// The members of the node's class that are not redundant.
    pub fn members(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        self.class(id).members.iter().copied().filter(|member| !self.nodes[*member].redundant)
    }

    /// Those of the members for which some parent may have a law.
    pub fn structured_members(&self, id: NodeId) -> Vec<NodeId> {
        if !self.class(id).structured {
            return vec![];
        }
        self.members(id).filter(|member| is_structured(self.term(*member))).collect()
    }

    /// The applications of `head` that are not redundant, newest first.
    pub fn with_head(&self, head: &Op) -> impl Iterator<Item = NodeId> + use<'_> {
        let all = self.by_head.get(head).into_iter().flatten();
        all.copied().filter(|id| !self.nodes[*id].redundant)
    }

    pub fn id(&self, term: &Term) -> Option<NodeId> {
        self.ids.get(term).copied()
    }

    /// A node that the term would be equal to if it were added.
    pub fn find(&self, term: &Term) -> Option<NodeId> {
        self.id(term).or_else(|| {
            let (op, arguments) = term.as_app().filter(|(op, _)| is_congruent(op))?;
            let roots = arguments.iter().map(|argument| Some(self.root(self.find(argument)?)));
            self.signatures.get(&(op.clone(), roots.collect::<Option<_>>()?)).copied()
        })
    }

    /// The node itself, or the one that stands for it if it is redundant.
    pub fn twin(&self, id: NodeId) -> NodeId {
        let node = &self.nodes[id];
        let roots = || node.children.iter().map(|child| self.root(*child)).collect();
        let op = node.term.op().filter(|_| node.redundant);
        op.and_then(|op| self.signatures.get(&(op.clone(), roots())).copied()).unwrap_or(id)
    }

    /// Adds the term and its parts. A node that is there already gets no older than `age`.
    pub fn add(&mut self, term: &Term, age: Age) -> NodeId {
        let known = self.id(term);
        if let Some(id) = known.filter(|id| self.nodes[*id].age <= age) {
            return id;
        }
        let children: Vec<NodeId> =
            children_of(term).iter().map(|part| self.add(part, age)).collect();
        let id = known.unwrap_or(self.len());
        self.events.push(Event::Changed(id));
        if known.is_some() {
            self.nodes[id].age = age;
            return id;
        }
        for &child in &children {
            let parents = &mut self.class_mut(child).parents;
            if parents.last() != Some(&id) {
                parents.push(id);
            }
        }
        if let Some(op) = term.op() {
            let others = self.by_head.get(op).cloned().unwrap_or_default();
            self.by_head.insert(op.clone(), others.push_front(id));
        }
        let constructor = matches!(term.op(), Some(Op::Construct(_))).then_some(id);
        let structured = is_structured(term);
        self.classes.push(Rc::new(Class {
            members: vec![id],
            constructor,
            structured,
            ..Class::default()
        }));
        self.nodes.push(Node {
            term: term.clone(),
            children,
            age,
            redundant: false,
            root: id,
            edge: None,
        });
        self.ids.insert(term.clone(), id);
        self.file(id);
        id
    }

    /// Files the node under its head and the classes of its arguments.
    fn file(&mut self, id: NodeId) {
        let node = &self.nodes[id];
        let Some(op) = node.term.op().filter(|op| is_congruent(op) && !node.redundant) else {
            return;
        };
        let signature = (op.clone(), node.children.iter().map(|child| self.root(*child)).collect());
        match self.signatures.get(&signature).copied() {
            Some(other) if other == id => {}
            Some(other) => {
                let (kept, dropped) = (other.min(id), other.max(id));
                self.nodes[dropped].redundant = true;
                if self.nodes[dropped].age < self.nodes[kept].age {
                    self.nodes[kept].age = self.nodes[dropped].age;
                }
                if kept != other {
                    self.signatures.insert(signature, kept);
                }
                self.pending.push((dropped, kept, Why::Congruent));
            }
            None => self.signatures.insert(signature, id),
        }
    }

    pub fn equate(&mut self, a: NodeId, b: NodeId, fact: Step) {
        self.pending.push((a, b, Why::Fact(fact)));
    }

    /// Records the fact `a != b`. Fails with a proof of `false`.
    pub fn separate(&mut self, a: NodeId, b: NodeId, fact: Step) -> Result<(), Step> {
        if self.same(a, b) {
            return Err(self.clash(a, b, Some(&fact)));
        }
        self.class_mut(a).distinct.push((a, b, fact.clone()));
        self.class_mut(b).distinct.push((a, b, fact));
        Ok(())
    }

    /// Draws the consequences of the equalities so far. Fails with a proof of `false`.
    pub fn close(&mut self) -> Result<(), Step> {
        while let Some((a, b, why)) = self.pending.pop() {
            if !self.same(a, b) {
                self.merge(a, b, why)?;
            }
        }
        Ok(())
    }

    fn merge(&mut self, a: NodeId, b: NodeId, why: Why) -> Result<(), Step> {
        let weight = |id: NodeId| self.class(id).members.len() + self.class(id).parents.len();
        let (light, heavy) = if weight(a) <= weight(b) { (a, b) } else { (b, a) };
        let (former, root) = (self.root(light), self.root(heavy));
        let (mut next, mut edge) = (Some(light), Some((heavy, why.clone())));
        while let Some(id) = next {
            let old = std::mem::replace(&mut self.nodes[id].edge, edge);
            next = old.as_ref().map(|old| old.0);
            edge = old.map(|(_, why)| (id, why));
        }
        let (joining, staying) = (self.classes[former].clone(), &self.classes[root]);
        self.events.push(Event::Merged { root, former, sides: (a, b), why });
        if !matches!(self.events.last(), Some(Event::Merged { why: Why::Congruent, .. }))
            || joining.members.len() + joining.parents.len() > 1
        {
            for (changed, other) in [(&joining, staying), (staying, &joining)] {
                if other.structured {
                    let pointers = self.nodes[root].term.sort().is_pointer();
                    let members = changed.members.iter().filter(|_| pointers);
                    self.events.extend(
                        changed.parents.iter().chain(members).map(|id| Event::Changed(*id)),
                    );
                }
            }
        }
        let constructors = joining.constructor.zip(staying.constructor);
        joining.members.iter().for_each(|member| self.nodes[*member].root = root);
        let class = self.class_mut(root);
        class.members.extend(&joining.members);
        class.parents.extend(&joining.parents);
        class.distinct.extend(joining.distinct.iter().cloned());
        class.constructor = class.constructor.into_iter().chain(joining.constructor).min();
        class.structured |= joining.structured;
        if let Some((x, y, fact)) = joining.distinct.iter().find(|(x, y, _)| self.same(*x, *y)) {
            return Err(self.clash(*x, *y, Some(fact)));
        }
        joining.parents.iter().for_each(|parent| self.file(*parent));
        if let Some((x, y)) = constructors {
            if self.term(x).op() != self.term(y).op() {
                return Err(self.clash(x, y, None));
            }
            let fields = self.nodes[x].children.iter().zip(&self.nodes[y].children);
            self.pending.extend(fields.map(|(p, q)| (*p, *q, Why::Fields(x, y))));
        }
        Ok(())
    }

    fn clash(&self, a: NodeId, b: NodeId, difference: Option<&Step>) -> Step {
        let mut facts = self.explain(vec![(a, b)]);
        facts.extend(difference.cloned());
        Step::congruence(facts, falsehood())
    }

    /// A proof of `false` if the node's class lies inside its own constructor.
    pub fn cycle_at(&self, id: NodeId) -> Option<Step> {
        let sort = self.term(id).sort();
        let mut pairs = vec![];
        let whole = self.nested(id, id, sort, &mut FxHashSet::default(), &mut pairs)?;
        Some(Step::congruence(self.explain(pairs), eq(self.term(id), whole)).cycle())
    }

    /// The constructor application that equals `from`, unfolded until it shows `target`.
    fn nested(
        &self,
        from: NodeId,
        target: NodeId,
        sort: &Sort,
        seen: &mut FxHashSet<NodeId>,
        pairs: &mut Vec<(NodeId, NodeId)>,
    ) -> Option<Term> {
        let constructor = self.class(from).constructor.filter(|_| seen.insert(self.root(from)))?;
        let Node { term, children, .. } = &self.nodes[constructor];
        let mut recursive =
            children.iter().enumerate().filter(|(_, id)| self.term(**id).sort() == sort);
        let (at, inner) = recursive.find_map(|(at, &child)| {
            if self.same(child, target) {
                pairs.push((child, target));
                return Some((at, self.term(target).clone()));
            }
            Some((at, self.nested(child, target, sort, seen, pairs)?))
        })?;
        pairs.push((from, constructor));
        let mut fields = term.arguments().to_vec();
        fields[at] = inner;
        Some(Term::app(term.op()?.clone(), fields))
    }

    /// A proof that two nodes of one class are equal.
    pub fn equality(&self, a: NodeId, b: NodeId) -> Step {
        Step::congruence(self.explain(vec![(a, b)]), eq(self.term(a), self.term(b)))
    }

    fn explain(&self, mut pairs: Vec<(NodeId, NodeId)>) -> Vec<Step> {
        let path = |from: NodeId| -> Vec<NodeId> {
            std::iter::successors(Some(from), |id| Some(self.nodes[*id].edge.as_ref()?.0)).collect()
        };
        let (mut facts, mut explained) = (vec![], FxHashSet::default());
        while let Some((a, b)) = pairs.pop() {
            let (mut up, mut down) = (path(a), path(b));
            while !up.is_empty() && up.last() == down.last() {
                up.pop();
                down.pop();
            }
            for id in
                up.into_iter().chain(down.into_iter().rev()).filter(|id| explained.insert(*id))
            {
                match &self.nodes[id].edge {
                    Some((_, Why::Fact(fact))) => facts.push(fact.clone()),
                    Some((_, Why::Fields(x, y))) => pairs.push((*x, *y)),
                    Some((other, Why::Congruent)) => {
                        let others = self.nodes[*other].children.iter().copied();
                        let arguments = self.nodes[id].children.iter().copied().zip(others);
                        pairs.extend(arguments.filter(|(x, y)| x != y));
                    }
                    None => {}
                }
            }
        }
        facts
    }

    /// Whether `congruence` proves an equation or `false` from equations and disequalities.
    pub fn follows(premises: &[Step], conclusion: &Term) -> bool {
        let mut graph = Graph::default();
        let sides = |graph: &mut Graph, fact: &Term| match fact.as_app() {
            Some((Op::Eq, [a, b])) => {
                Some((graph.add(a, Age::default()), graph.add(b, Age::default())))
            }
            _ => None,
        };
        for premise in premises {
            let fact = premise.conclusion();
            let negated = fact.is(&Op::Not);
            match sides(&mut graph, if negated { &fact.arguments()[0] } else { fact }) {
                Some((a, b)) if !negated => graph.equate(a, b, premise.clone()),
                Some((a, b)) if graph.separate(a, b, premise.clone()).is_ok() => {}
                other => return other.is_some(),
            }
        }
        let goal = sides(&mut graph, conclusion);
        graph.close().is_err() || goal.is_some_and(|(a, b)| graph.same(a, b))
    }
}
