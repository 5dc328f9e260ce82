//! The logic's data: sorts, terms and assertions, and the declarations that name them.

mod build;
mod display;
mod equation;
mod heap_law;
mod layout;
mod module;
mod sort;
mod substitute;
mod term;

pub use display::{Printed, RESERVED, Spelling, sort_text, type_text};
pub use equation::*;
pub use heap_law::*;
pub use layout::*;
pub use module::*;
pub use sort::*;
pub use term::*;
