//! Unfolding: calls, `match`, `if`, and functions that are values.

use super::RISKY;
use crate::logic::{Binder, Op, Role, Sort, Term, Var};
use crate::prover::pure::clause::Kind;
use crate::prover::pure::graph::NodeId;
use crate::prover::pure::proof::{Step, law};
use crate::prover::pure::state::{Done, State};

impl State<'_> {
    pub(super) fn unfold(&mut self, node: NodeId, term: &Term) {
        match term.as_app() {
            _ if *term.sort() == Sort::Heap && !term.is(&Op::Apply) => {}
            Some((Op::Ite, _)) if self.done.add(Done::Branches(term.clone())) => {
                self.add_clause(Kind::Branches, &Step::reflexivity(term));
            }
            Some((Op::Apply, [_, argument])) => self.apply_members(node, argument),
            Some((Op::Call(_) | Op::Match(_), _)) if !self.done.contains(&Done::Node(node)) => {
                self.unfold_call(node, term);
            }
            _ => {}
        }
    }

    /// The argument whose constructor a call or a `match` waits for.
    pub fn scrutinee(&self, node: NodeId) -> Option<NodeId> {
        let node = self.graph.node(node);
        let at = match node.term.op().filter(|_| *node.term.sort() != Sort::Heap)? {
            Op::Call(symbol) => self.theory.definition(symbol).matched_parameter()?,
            Op::Match(_) | Op::Append | Op::Reverse => 0,
            _ => return None,
        };
        node.children.get(at).copied()
    }

    fn unfold_call(&mut self, node: NodeId, term: &Term) {
        let Some((op, arguments)) = term.as_app() else { return };
        let scrutinee = self.scrutinee(node);
        let constructor = scrutinee.and_then(|scrutinee| self.graph.class(scrutinee).constructor);
        if let (Some(stuck), None) = (scrutinee, constructor) {
            if !matches!(op, Op::Call(symbol) if matches!(symbol.role, Role::Projection(_))) {
                self.take_apart(stuck);
            }
            return;
        }
        let equation = match (op, scrutinee.zip(constructor)) {
            (Op::Call(symbol), _) => {
                let (mut index, mut arguments) = (0, arguments.to_vec());
                if let Some(at) = self.theory.definition(symbol).matched_parameter()
                    && let Some((Op::Construct(found), fields)) =
                        constructor.and_then(|id| self.graph.term(id).as_app())
                {
                    index = found.index;
                    arguments.splice(at..=at, fields.iter().cloned());
                }
                Step::equation(symbol, index, &self.theory.equations(symbol)[index], arguments)
            }
            (_, Some((scrutinee, constructor))) => {
                let hole = Var::fresh("s", arguments[0].sort().clone());
                let parts = [&[hole.term()], &arguments[1..]].concat();
                let context = Term::bind(Binder::Lambda, &hole, &Term::app(op.clone(), parts));
                self.graph.equality(scrutinee, constructor).in_context(context)
            }
            _ => return,
        };
        self.first_time(node);
        let recursive =
            matches!(op, Op::Call(symbol) if self.theory.definition(symbol).decreasing.is_some());
        let source = constructor.map(|id| self.graph.node(id).age.deeper(recursive.into()));
        self.at_age(self.age.join(source.unwrap_or_default()), |state| state.learn(equation));
    }

    /// Gives a struct value that has no constructor one, applied to its fields.
    pub fn take_apart(&mut self, node: NodeId) {
        let value = self.graph.term(node);
        if self.graph.class(node).constructor.is_none()
            && let Some(rebuilt) = self.theory.rebuilt(value)
        {
            self.learn(Step::fields(value, rebuilt));
        }
    }

    fn apply_members(&mut self, node: NodeId, argument: &Term) {
        let function = self.graph.node(node).children[0];
        // A lambda may apply a function of its own class.
        let cost = |member: &Term| if member.is(&Op::UpdateFunction) { 0 } else { RISKY };
        self.for_members(node, 0, cost, |state, member, term| match term.as_app() {
            Some((Op::UpdateFunction, [f, x, v])) => vec![law::updated_at(f, x, v, argument)],
            _ => {
                let hole = Var::fresh("f", term.sort().clone());
                let applied = Term::apply(hole.term(), argument.clone());
                let context = Term::bind(Binder::Lambda, &hole, &applied);
                vec![state.graph.equality(function, member).in_context(context)]
            }
        });
    }
}
