//! The bound on a query's work. It is counted, not timed, so verdicts are the same everywhere.

use std::cell::Cell;
use std::rc::Rc;

/// A tick is about one comparison with a pattern, or one operation on small numbers.
const TICKS_PER_STEP: usize = 16;

/// The steps that the present query may still take. All copies share them.
#[derive(Clone, Default)]
pub struct Budget(Rc<Cell<usize>>);

impl Budget {
    pub fn left(&self) -> usize {
        self.0.get() / TICKS_PER_STEP
    }

    pub fn set(&self, steps: usize) {
        self.0.set(steps * TICKS_PER_STEP);
    }

    /// Whether any step was left.
    pub fn spend(&self, steps: usize) -> bool {
        self.tick(steps * TICKS_PER_STEP)
    }

    pub fn tick(&self, ticks: usize) -> bool {
        let left = self.left();
        self.0.set(self.0.get().saturating_sub(ticks));
        left > 0
    }
}
