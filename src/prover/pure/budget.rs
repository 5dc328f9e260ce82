//! The bound on a query's work. It is counted, not timed, so verdicts are the same everywhere.

use std::cell::Cell;
use std::rc::Rc;

/// A tick is about one comparison with a pattern, or one operation on small numbers.
const TICKS_PER_STEP: usize = 16;

/// The steps that the present query may still take. All copies share them.
#[derive(Clone, Default)]
pub struct Budget(Rc<Ticks>);

#[derive(Default)]
struct Ticks {
    left: Cell<usize>,
    spent: Cell<u64>,
}

impl Budget {
    pub fn left(&self) -> usize {
        self.0.left.get() / TICKS_PER_STEP
    }

    /// The steps that all queries have taken so far.
    pub fn spent(&self) -> u64 {
        self.0.spent.get() / TICKS_PER_STEP as u64
    }

    pub fn set(&self, steps: usize) {
        self.0.left.set(steps * TICKS_PER_STEP);
    }

    /// Whether any step was left.
    pub fn spend(&self, steps: usize) -> bool {
        self.tick(steps * TICKS_PER_STEP)
    }

    pub fn tick(&self, ticks: usize) -> bool {
        let left = self.left();
        self.0.left.set(self.0.left.get().saturating_sub(ticks));
        self.0.spent.set(self.0.spent.get() + ticks as u64);
        left > 0
    }
}
