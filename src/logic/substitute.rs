//! Substitution. It keeps terms normal.

use super::{Node, Op, Term, Var};

impl Term {
    /// Rebuilds the term from `change` of each direct part, told how many binders it enters.
    pub fn map_parts(&self, mut change: impl FnMut(&Term, u32) -> Term) -> Term {
        match self.node() {
            Node::App(op, arguments) => {
                let changed: Vec<Term> = arguments.iter().map(|part| change(part, 0)).collect();
                if changed == *arguments {
                    self.clone()
                } else if *op == Op::Apply {
                    Term::apply_all(changed[0].clone(), &changed[1..])
                } else {
                    Term::app(op.clone(), changed)
                }
            }
            Node::Bind(binder, name, sort, body) => {
                Term::binding(*binder, name.clone(), sort.clone(), change(body, 1))
            }
            _ => self.clone(),
        }
    }

    /// Replaces each outermost part for which `replacement` has a term without loose binders.
    pub fn replace(&self, replacement: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        replacement(self).unwrap_or_else(|| self.map_parts(|part, _| part.replace(replacement)))
    }

    pub fn substitute(&self, vars: &[Var], values: &[Term]) -> Term {
        self.replace(&mut |part| {
            let var = part.as_var()?;
            values.get(vars.iter().position(|candidate| candidate == var)?).cloned()
        })
    }

    /// The body of a binder, with `value` for its variable. Any other term is returned as it is.
    pub fn instantiate(&self, value: &Term) -> Term {
        match self.node() {
            Node::Bind(.., body) => body.filled(value, 0),
            _ => self.clone(),
        }
    }

    fn filled(&self, value: &Term, depth: u32) -> Term {
        match self.node() {
            _ if self.loose_binders() <= depth => self.clone(),
            Node::Bound(index) if *index == depth => value.lifted(depth, 0),
            Node::Bound(index) => Term::new(Node::Bound(index - 1), self.sort().clone()),
            _ => self.map_parts(|part, entered| part.filled(value, depth + entered)),
        }
    }

    fn lifted(&self, by: u32, depth: u32) -> Term {
        match self.node() {
            _ if by == 0 || self.loose_binders() <= depth => self.clone(),
            Node::Bound(index) => Term::new(Node::Bound(index + by), self.sort().clone()),
            _ => self.map_parts(|part, entered| part.lifted(by, depth + entered)),
        }
    }

    pub(super) fn abstracted(&self, var: &Var, depth: u32) -> Term {
        match self.node() {
            Node::Var(found) if found == var => Term::new(Node::Bound(depth), var.sort.clone()),
            _ => self.map_parts(|part, entered| part.abstracted(var, depth + entered)),
        }
    }
}
