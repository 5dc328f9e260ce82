//! The bound on the search for one function or lemma, the work on its facts included.

use std::cell::Cell;

use crate::prover::pure::{Budget, Facts};

/// The steps of the prover for facts that cost as much as one of the heap prover.
const FACT_STEPS_PER_STEP: u64 = 10;
/// The steps that a first look gives to a long shot, with those that it leads to.
const LONG_SHOT_STEPS: u64 = 200;

/// How far to follow the steps that nothing asked for. They take most of a failing search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Patience {
    /// What this proves is proved, but what it does not may only need more time.
    FirstLook,
    Full,
}

pub struct Fuel {
    facts: Budget,
    /// The reading of `on_facts` at which nothing is left.
    limit: Cell<u64>,
    patience: Patience,
    /// The reading of `get` below which no long shot starts.
    floor: Cell<Option<u64>>,
}

impl Fuel {
    pub fn new(steps: u64, facts: &Facts, patience: Patience) -> Fuel {
        let (limit, floor) = Default::default();
        let fuel = Fuel { facts: facts.budget().clone(), limit, patience, floor };
        fuel.set(steps);
        fuel
    }

    fn on_facts(&self) -> u64 {
        self.facts.spent() / FACT_STEPS_PER_STEP
    }

    pub fn get(&self) -> u64 {
        self.limit.get().saturating_sub(self.on_facts())
    }

    pub fn set(&self, steps: u64) {
        self.limit.set(self.on_facts() + steps);
    }

    /// Runs `work`, unless a long shot has used up the patience of a first look.
    pub fn long_shot<T>(&self, work: impl FnOnce() -> Option<T>) -> Option<T> {
        match (self.patience, self.floor.get()) {
            (Patience::Full, _) => work(),
            (_, Some(floor)) => (self.get() > floor).then(work)?,
            (_, None) => {
                let floor = self.get().saturating_sub(LONG_SHOT_STEPS);
                self.floor.set(Some(floor));
                let outcome = work();
                self.floor.set((self.get() <= floor).then_some(u64::MAX));
                outcome
            }
        }
    }
}
