//! The bound on the search for one function or lemma, the work on its facts included.

use std::cell::Cell;

use crate::prover::pure::{Budget, Facts};

/// The steps of the prover for facts that cost as much as one of the heap prover.
const FACT_STEPS_PER_STEP: u64 = 10;

pub struct Fuel {
    facts: Budget,
    /// The reading of `on_facts` at which nothing is left.
    limit: Cell<u64>,
}

impl Fuel {
    pub fn new(steps: u64, facts: &Facts) -> Fuel {
        let fuel = Fuel { facts: facts.budget().clone(), limit: Cell::default() };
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
}
