//! The facts from which a constraint follows.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::prover::pure::proof::Step;

/// A set of facts with a constant-time union.
#[derive(Clone, Default)]
pub enum Reason {
    #[default]
    None,
    Fact(Step),
    Both(Rc<[Reason; 2]>),
}

impl Reason {
    pub fn and(&self, other: &Reason) -> Reason {
        match (self, other) {
            (Reason::None, only) | (only, Reason::None) => only.clone(),
            _ => Reason::Both(Rc::new([self.clone(), other.clone()])),
        }
    }

    pub fn facts(&self) -> Vec<Step> {
        let (mut facts, mut pending) = (vec![], vec![self]);
        let (mut seen_facts, mut seen_unions) = (FxHashSet::default(), FxHashSet::default());
        while let Some(reason) = pending.pop() {
            match reason {
                Reason::Fact(fact) if seen_facts.insert(fact.id()) => facts.push(fact.clone()),
                Reason::Both(parts) if seen_unions.insert(Rc::as_ptr(parts)) => {
                    pending.extend(parts.iter().rev());
                }
                _ => {}
            }
        }
        facts
    }
}
