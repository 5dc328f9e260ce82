//! The laws of addresses.

use super::RISKY;
use crate::logic::{Op, Term};
use crate::prover::pure::graph::NodeId;
use crate::prover::pure::proof::{Step, law};
use crate::prover::pure::state::{Done, State};
use crate::prover::pure::terms::*;

/// How many other addresses one address is compared with.
const NEIGHBOURS: usize = 8;

impl State<'_> {
    /// The members of a class that are offsets.
    pub fn offsets(&self, node: NodeId) -> Vec<NodeId> {
        let mut members = self.graph.structured_members(node);
        members.retain(|member| matches!(self.graph.term(*member).op(), Some(Op::Offset(_))));
        members
    }

    fn base(&self, offset: NodeId) -> NodeId {
        self.graph.node(offset).children[0]
    }

    /// The members of a class that are offsets from another class.
    fn proper_offsets(&self, node: NodeId) -> Vec<NodeId> {
        let mut offsets = self.offsets(node);
        offsets.retain(|offset| !self.graph.same(self.base(*offset), node));
        offsets
    }

    fn null_beside(&self, node: NodeId) -> Option<NodeId> {
        self.graph.id(&null()).filter(|null| self.graph.same(*null, node))
    }

    /// What is most often wanted of an address, with a short proof.
    pub fn learn_of_address(&mut self, fact: &Step) {
        if let Some((Op::IsAddress, [address])) = fact.conclusion().as_app() {
            self.learn(match address.as_app() {
                Some((Op::Offset(_), [p, n])) => law::base_is_address(p, n).apply(fact),
                _ => law::not_null(address).apply(fact),
            });
        }
    }

    pub(super) fn expand_pointer(&mut self, node: NodeId, op: &Op, arguments: &[Term]) {
        match (op, arguments) {
            (Op::Offset(_), [p, n]) => return self.expand_offset(node, p, n),
            (Op::Position, [p]) if self.first_time(node) => _ = self.learn(law::position_bounds(p)),
            _ => {}
        }
        let laws = |_: &Self, _, member: &Term| match (op, member.as_app()) {
            (Op::IsAddress, Some((Op::Null, _))) => vec![law::null_is_no_address()],
            (Op::IsAddress, Some((_, [p, n]))) => vec![law::offset_is_address(p, n)],
            (Op::BlockOf, Some((_, [p, n]))) => vec![law::block_of_offset(p, n)],
            (Op::Position, Some((_, [p, n]))) => vec![law::position_of_offset(p, n)],
            _ => vec![],
        };
        self.for_members(node, 0, |_| 0, laws);
    }

    fn expand_offset(&mut self, node: NodeId, p: &Term, n: &Term) {
        let base = self.base(node);
        if self.graph.same(node, base) {
            return;
        } else if self.null_beside(base).is_some() {
            self.learn(law::null_offset(n));
            return;
        } else if let Some(null) = self.null_beside(node) {
            self.learn(law::null_base(p, n).apply(&self.graph.equality(node, null)));
            return;
        } else if let Some(zero) = self.arithmetic.entail(&eq(n, int(0))) {
            self.learn(law::no_offset(p, n).apply(&zero));
            return;
        }
        // Counting from the furthest bases alone keeps a chain of offsets linear.
        let mut inner = self.proper_offsets(base);
        let is_furthest = |offset: &NodeId| self.proper_offsets(self.base(*offset)).is_empty();
        let circular = !inner.iter().any(is_furthest);
        inner.retain(|offset| circular || is_furthest(offset));
        for offset in inner.into_iter().take(NEIGHBOURS) {
            if let [q, m] = self.graph.term(offset).clone().arguments()
                && self.done.add(Done::Pair(node, offset))
            {
                let age = self.age.deeper(if circular { 4 * RISKY } else { 0 });
                self.at_age(age, |state| state.learn(law::two_offsets(q, m, n)));
            }
        }
        for other in self.offsets(node).into_iter().take(NEIGHBOURS) {
            if let [q, m] = self.graph.term(other).clone().arguments()
                && !self.graph.same(base, self.base(other))
                && let Some(same) = self.arithmetic.entail(&eq(n, m))
            {
                let equal = self.graph.equality(node, other);
                self.learn(law::same_base(p, n, q, m).apply(&equal).apply(&same));
            }
        }
    }

    pub(super) fn late_pointer_laws(
        &mut self,
        node: NodeId,
        op: &Op,
        arguments: &[Term],
    ) -> Vec<Step> {
        let graph = &self.graph;
        let [p, n] = arguments else {
            let same_place = |other: &NodeId| {
                *other < node && self.agree(graph.term(node), graph.term(*other)) == Some(true)
            };
            let others = graph.with_head(op).filter(same_place).take(NEIGHBOURS);
            let same = |other| law::same_address(&arguments[0], &graph.term(other).arguments()[0]);
            return others.map(same).collect();
        };
        let (base, mut laws) = (self.base(node), vec![]);
        let is_zero = self.agree(n, &int(0)) == Some(true);
        if is_zero && !graph.same(node, base) {
            laws.push(law::no_offset(p, n));
        } else if !is_zero && graph.same(node, base) {
            // The address is then also its base at offset zero, which the loop below compares.
            laws.push(law::no_offset(p, &int(0)).apply(&Step::reflexivity(&int(0))));
        }
        let mut others = self.offsets(node);
        others.retain(|other| *other < node && self.null_beside(node).is_none());
        for other in others.into_iter().take(NEIGHBOURS) {
            let term = self.graph.term(other).clone();
            let [q, m] = term.arguments() else { continue };
            let same_count = self.agree(n, m) == Some(true);
            let same_base = self.graph.same(base, self.base(other));
            if same_base && !same_count {
                let twin = self.node(&offset(p, m));
                if self.conflict.is_none() {
                    laws.push(law::same_offset(p, n, m).apply(&self.graph.equality(node, twin)));
                }
            } else if same_count && !same_base {
                laws.push(law::same_base(p, n, q, m).apply(&self.graph.equality(node, other)));
            } else if !same_base
                && [base, self.base(other)].iter().all(|id| self.proper_offsets(*id).is_empty())
            {
                laws.push(law::back_to_base(p, n));
            }
        }
        laws
    }
}
