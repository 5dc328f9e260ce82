//! The laws of lists.

use super::RISKY;
use crate::logic::{Op, Term};
use crate::prover::pure::clause::Kind;
use crate::prover::pure::graph::{Age, NodeId};
use crate::prover::pure::proof::{Step, law};
use crate::prover::pure::state::{Done, State};
use crate::prover::pure::terms::*;

/// How many other terms one term is compared with.
const NEIGHBOURS: usize = 12;

impl State<'_> {
    pub(super) fn expand_list(&mut self, node: NodeId, op: &Op, arguments: &[Term]) {
        let first_time = self.first_time(node);
        let cost = |member: &Term| match member.op() {
            Some(Op::Construct(_) | Op::UpdateList) => 0,
            Some(Op::Append) if *op == Op::Append => 2,
            _ if *op == Op::Length => 0,
            _ => RISKY,
        };
        match (op, arguments) {
            (Op::Length, [l]) if first_time => _ = self.learn(law::length_positive(l)),
            (Op::Nth, _) if first_time && self.age.depth > 0 && self.repeats_an_index(node) => {
                return;
            }
            (Op::Append, [a, _]) if self.is_empty(self.graph.node(node).children[1]) => {
                self.learn(law::append_empty(a));
                return;
            }
            (Op::Sublist, [lo, hi, l]) if first_time => {
                self.add_clause(Kind::Shortcut, &law::slice_none(lo, hi, l));
                self.add_clause(Kind::Shortcut, &law::slice_all(lo, hi, l));
            }
            (Op::Repeat, [x, n]) if first_time => {
                self.add_clause(Kind::Shortcut, &law::copies_none(x, n))
            }
            _ => {}
        }
        if *op != Op::Repeat {
            let list = if *op == Op::Sublist { 2 } else { 0 };
            let laws = |state: &Self, member: NodeId, term: &Term| {
                if state.is_rewritten(member, op) { vec![] } else { laws_at(op, arguments, term) }
            };
            self.for_members(node, list, cost, laws);
        }
    }

    /// Whether a member's class has a simpler member that serves the laws of `op` as well.
    fn is_rewritten(&self, member: NodeId, op: &Op) -> bool {
        let graph = &self.graph;
        let node = graph.node(member);
        let is_built = |list: NodeId| {
            let builds = |id| matches!(graph.term(id).op(), Some(Op::Construct(_) | Op::Append));
            graph.members(list).any(|id| builds(id) && !self.is_circular(id))
        };
        let is_normalising = |op: &Op| matches!(op, Op::Append | Op::Reverse);
        let is_origin = |id: NodeId| {
            id < member
                && matches!(
                    graph.term(id).op(),
                    Some(Op::Sublist | Op::Repeat | Op::Reverse | Op::UpdateList)
                )
        };
        if self.is_circular(member) {
            true
        } else if is_normalising(op) {
            node.term.op().is_some_and(is_normalising) && is_built(node.children[0])
        } else {
            // The parts into which a law has cut a list tell nothing new about its indices.
            node.term.is(&Op::Append)
                && node.age.depth >= RISKY
                && graph.members(member).any(is_origin)
        }
    }

    /// Whether a concatenation or a sublist is equal to one of its own arguments.
    fn is_circular(&self, member: NodeId) -> bool {
        let node = self.graph.node(member);
        matches!(node.term.op(), Some(Op::Append | Op::Sublist))
            && node.children.iter().any(|child| self.graph.same(*child, member))
            && (node.term.is(&Op::Sublist)
                || node.children.iter().any(|child| self.is_empty(*child)))
    }

    fn is_empty(&self, list: NodeId) -> bool {
        self.graph.class(list).constructor.is_some_and(|id| self.graph.node(id).children.is_empty())
    }

    /// Joins a derived `l[i]` with an older one whose index must be the same.
    fn repeats_an_index(&mut self, node: NodeId) -> bool {
        let [list, index] = self.graph.node(node).children[..] else { return false };
        let index = self.graph.term(index).clone();
        let older = self.graph.class(list).parents.iter().filter_map(|&parent| {
            let term = self.graph.term(parent);
            let other = term.arguments().get(1).filter(|_| term.is(&Op::Nth) && parent < node)?;
            (self.agree(other, &index) == Some(true)).then(|| eq(&index, other))
        });
        let older: Vec<Term> = older.take(NEIGHBOURS).collect();
        let same = older.iter().find_map(|equation| self.arithmetic.entail(equation));
        same.is_some_and(|same| self.learn(same))
    }

    pub(super) fn late_list_laws(
        &mut self,
        node: NodeId,
        op: &Op,
        arguments: &[Term],
    ) -> Vec<Step> {
        let holds = |fact: Term| self.holds(&fact) == Some(true);
        let mut laws = vec![];
        match (op, arguments) {
            (Op::Length, [l]) => {
                laws.extend(holds(eq(self.graph.term(node), int(0))).then(|| law::no_length(l)));
                return laws;
            }
            (Op::Sublist, [lo, hi, l]) => {
                laws.extend(holds(le(hi, lo)).then(|| law::slice_none(lo, hi, l)));
                let whole = holds(and(le(lo, int(0)), le(length(l), hi)));
                laws.extend(whole.then(|| law::slice_all(lo, hi, l)));
                laws.extend(holds(eq(hi, add(lo, int(1)))).then(|| law::slice_one(lo, hi, l)));
                for other in self.peers(node, 2) {
                    let [from, to, _] = other.arguments() else { continue };
                    if holds(and(eq(lo, from), within(add(lo, int(1)), to, hi))) {
                        laws.push(law::slice_split(lo, to, hi, l));
                    } else if holds(and(eq(hi, to), within(add(lo, int(1)), from, hi))) {
                        laws.push(law::slice_split(lo, from, hi, l));
                    } else if holds(and(eq(hi, from), and(lt(lo, hi), lt(from, to)))) {
                        laws.push(law::slice_split(lo, hi, to, l));
                    }
                }
            }
            (Op::Repeat, [x, n]) => {
                laws.extend(holds(le(n, int(0))).then(|| law::copies_none(x, n)));
                let shorter = |other: &Term| holds(eq(n, add(&other.arguments()[1], int(1))));
                if self.peers(node, 0).iter().any(shorter) {
                    laws.extend([law::copies_first(x, n), law::copies_last(x, n)]);
                }
            }
            (Op::UpdateList, [l, i, x]) if holds(eq(x, nth(l, i))) => {
                laws.push(law::update_same(l, i))
            }
            (Op::Append, [a, b]) => {
                for other in self.graph.members(node).filter(|other| *other < node).take(NEIGHBOURS)
                {
                    if let Some((Op::Append, [c, d])) = self.graph.term(other).as_app()
                        && holds(eq(length(a), length(c)))
                    {
                        laws.push(
                            law::same_parts(a, b, c, d).apply(&self.graph.equality(node, other)),
                        );
                    }
                }
            }
            _ => {}
        }
        // A list that is built in two ways has one length.
        let class = self.graph.class(node);
        if self.graph.node(node).age.depth < RISKY
            && (class.members.len() > 1 || !class.distinct.is_empty())
            && self.done.add(Done::Late(node))
        {
            laws.push(law::length_positive(self.graph.term(node)));
        }
        laws
    }

    /// The other terms of the caller's with the head of `node` and the same `argument`.
    fn peers(&self, node: NodeId, argument: usize) -> Vec<Term> {
        let entry = self.graph.node(node);
        let is_peer = |other: &NodeId| {
            let found = self.graph.node(*other);
            *other != node
                && found.age.depth.max(entry.age.depth) < RISKY
                && self.graph.same(found.children[argument], entry.children[argument])
        };
        let peers =
            entry.term.op().into_iter().flat_map(|op| self.graph.with_head(op)).filter(is_peer);
        peers.take(NEIGHBOURS).map(|other| self.graph.term(other).clone()).collect()
    }

    /// Names each `l[i]` of the caller's as an element of a longer list that an `ALL` fact indexes,
    /// so that the fact applies to it. Whether that is new.
    pub fn index_enclosing_lists(&mut self) -> bool {
        let mut indexed = vec![];
        for quantifier in self.quantifiers.iter() {
            quantifier.fact.conclusion().walk(&mut |part| {
                let list = part.arguments().first().filter(|_| part.is(&Op::Nth));
                indexed.extend(list.filter(|list| list.loose_binders() == 0).cloned());
                true
            });
        }
        let indexed: Vec<NodeId> = indexed.iter().map(|list| self.node(list)).collect();
        let wholes = indexed.into_iter().flat_map(|list| self.graph.structured_members(list));
        let laws: Vec<Step> = wholes.flat_map(|whole| self.elements_within(whole)).collect();
        let (age, mut is_new) = (Age::default().deeper(1), false);
        for law in laws.into_iter().take(NEIGHBOURS) {
            is_new |= self.at_age(age, |state| state.learn(law));
        }
        is_new
    }

    fn elements_within(&self, whole: NodeId) -> Vec<Step> {
        let graph = &self.graph;
        let is_given = |element: &NodeId| graph.node(*element).age == Age::default();
        let law = |element: NodeId| {
            let (part, i) = (graph.node(element).children[0], &graph.term(element).arguments()[1]);
            let side = graph.node(whole).children.iter().position(|id| graph.same(*id, part))?;
            match (graph.term(whole).as_app()?, side) {
                ((Op::Construct(_), [x, l]), 1) => Some(law::nth_push(x, l, &add(i, int(1)))),
                ((Op::Append, [a, b]), 0) => Some(law::nth_append(a, b, i)),
                ((Op::Append, [a, b]), _) => Some(law::nth_append(a, b, &add(length(a), i))),
                _ => None,
            }
        };
        graph.with_head(&Op::Nth).filter(is_given).filter_map(law).collect()
    }

    /// Laws that give the class of `node` a constructor, depending on integers.
    pub fn first_element_laws(&self, node: NodeId) -> Vec<Step> {
        let laws = |member: NodeId| match self.graph.term(member).as_app() {
            Some((Op::Sublist, [lo, hi, l])) => {
                vec![law::slice_none(lo, hi, l), law::slice_first(lo, hi, l)]
            }
            Some((Op::Repeat, [x, n])) => vec![law::copies_none(x, n), law::copies_first(x, n)],
            _ => vec![],
        };
        self.graph.members(node).flat_map(laws).collect()
    }
}

/// The laws for `op` when its list is `member`.
fn laws_at(op: &Op, arguments: &[Term], member: &Term) -> Vec<Step> {
    use Op::*;
    let Some((shape, parts)) = member.as_app() else { return vec![] };
    let law = match (op, arguments, shape, parts) {
        (Length, _, Construct(_), []) => law::length_empty(element_sort(member)),
        (Length, _, Construct(_), [x, l]) => law::length_push(x, l),
        (Length, _, Append, [a, b]) => law::length_append(a, b),
        (Length, _, Reverse, [l]) => law::length_reverse(l),
        (Length, _, UpdateList, [l, i, x]) => law::length_update(l, i, x),
        (Length, _, Sublist, [lo, hi, l]) => law::length_slice(lo, hi, l),
        (Length, _, Repeat, [x, n]) => law::length_copies(x, n),

        (Nth, [_, i], Construct(_), [x, l]) => law::nth_push(x, l, i),
        (Nth, [_, i], Append, [a, b]) => law::nth_append(a, b, i),
        (Nth, [_, i], Reverse, [l]) => law::nth_reverse(l, i),
        (Nth, [_, i], UpdateList, [l, j, x]) => {
            return vec![law::nth_updated(l, j, x, i), law::nth_kept(l, j, x, i)];
        }
        (Nth, [_, i], Sublist, [lo, hi, l]) => law::nth_slice(lo, hi, l, i),
        (Nth, [_, i], Repeat, [x, n]) => law::nth_copies(x, n, i),

        (Append, [_, b], Construct(_), []) => law::empty_append(b),
        (Append, [_, b], Construct(_), [x, a]) => law::push_append(x, a, b),
        (Append, [_, c], Append, [a, b]) => law::append_append(a, b, c),

        (Reverse, _, Construct(_), []) => law::reverse_empty(element_sort(member)),
        (Reverse, _, Construct(_), [x, l]) => law::reverse_push(x, l),
        (Reverse, _, Append, [a, b]) => law::reverse_append(a, b),
        (Reverse, _, Reverse, [l]) => law::reverse_twice(l),

        (UpdateList, [_, i, x], Construct(_), [y, l]) => law::update_push(y, l, i, x),
        (UpdateList, [_, i, x], Append, [a, b]) => law::update_append(a, b, i, x),
        (UpdateList, [_, i, x], UpdateList, [l, j, y]) => law::update_again(l, j, y, i, x),

        (Sublist, [lo, hi, _], Construct(_), []) => law::slice_empty(element_sort(member), lo, hi),
        (Sublist, [lo, hi, _], Construct(_), [x, l]) => {
            return vec![law::slice_skip(lo, hi, x, l), law::slice_take(lo, hi, x, l)];
        }
        (Sublist, [lo, hi, _], Append, [a, b]) => {
            return vec![law::slice_front(lo, hi, a, b), law::slice_back(lo, hi, a, b)];
        }
        (Sublist, [lo, hi, _], UpdateList, [l, i, x]) => law::slice_kept(lo, hi, l, i, x),
        (Sublist, [lo, hi, _], Sublist, [from, to, l]) => law::slice_slice(lo, hi, from, to, l),
        _ => return vec![],
    };
    vec![law]
}
