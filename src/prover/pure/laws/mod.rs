//! Which equations and laws hold of which terms. `expand` adds those that are always worth having
//! as soon as a term appears; `deepen` adds those that the model shows to be missing.

mod bits;
mod definitions;
mod integers;
mod lists;
mod pointers;

use super::graph::NodeId;
use super::proof::Step;
use super::state::{Done, State};
use crate::logic::{Op, Term};

/// Terms deeper than this are not expanded.
const MAX_DEPTH: u8 = 40;
/// The depth that a law adds if it might apply to its own result for ever.
const RISKY: u8 = 5;

impl State<'_> {
    pub fn expand(&mut self, node: NodeId) {
        let term = self.graph.term(node).clone();
        let Some((op, arguments)) = term.as_app().filter(|_| self.age.depth < MAX_DEPTH) else {
            return;
        };
        use Op::*;
        match op {
            Call(_) | Match(_) | Ite | Apply => self.unfold(node, &term),
            Length | Nth | Append | Reverse | UpdateList | Sublist | Repeat => {
                self.expand_list(node, op, arguments);
            }
            Offset(_) | IsAddress | BlockOf | Position => self.expand_pointer(node, op, arguments),
            Mul | Quot | Rem | Wrap(_) | BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight => {
                self.expand_integer(node, op, arguments);
            }
            _ => {}
        }
    }

    /// Returns whether anything new was added.
    pub fn deepen(&mut self) -> bool {
        let mut progress = false;
        for node in 0..self.graph.len() {
            let entry = self.graph.node(node);
            if entry.redundant || entry.children.is_empty() || entry.age.depth >= MAX_DEPTH {
                continue;
            }
            let (term, age) = (entry.term.clone(), entry.age.deeper(RISKY));
            let Some((op, arguments)) = term.as_app() else { continue };
            use Op::*;
            let laws = self.at_age(age, |state| match op {
                Length | Append | UpdateList | Sublist | Repeat | Reverse => {
                    state.late_list_laws(node, op, arguments)
                }
                Offset(_) | Position => state.late_pointer_laws(node, op, arguments),
                Mul | Quot | Rem | Wrap(_) | BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight => {
                    state.late_integer_laws(node, op, arguments)
                }
                _ => vec![],
            });
            for law in laws {
                progress |= self.at_age(age, |state| state.learn(law));
            }
        }
        self.exchange();
        self.propagate();
        self.budget.spend(self.graph.len() / 64);
        progress
    }

    fn first_time(&mut self, node: NodeId) -> bool {
        self.done.add(Done::Node(node))
    }

    fn learn_all(&mut self, laws: impl IntoIterator<Item = Step>) {
        laws.into_iter().for_each(|law| _ = self.learn(law));
    }

    /// Learns `laws` of each structured member of the class of one argument of `node`, once.
    /// `cost` is added to the depth of the node.
    fn for_members(
        &mut self,
        node: NodeId,
        argument: usize,
        cost: impl Fn(&Term) -> u8,
        laws: impl Fn(&Self, NodeId, &Term) -> Vec<Step>,
    ) {
        for member in self.graph.structured_members(self.graph.node(node).children[argument]) {
            if self.done.add(Done::Pair(node, member)) {
                let entry = self.graph.node(member);
                let age = self.age.deeper(cost(&entry.term)).join(entry.age.deeper(1));
                let laws = laws(self, member, &entry.term);
                self.at_age(age, |state| state.learn_all(laws));
            }
        }
    }
}
