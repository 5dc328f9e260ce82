//! A proof as its reader sees it: the assertion at each statement, in the source or on a page.

mod assertion;
mod cases;
mod decorate;
mod drawing;
mod heap;
mod outline;
mod page;
mod routine;

pub use cases::hover;
pub use decorate::decorate;
pub use outline::contains;
pub use page::{GENERATOR, page};
pub use routine::{Origin, Subject};
