//! Programs in Clight, in the form that `clightgen -normalize` gives them.

mod arithmetic;
mod program;
mod statement;
mod types;

pub use program::*;
pub use statement::*;
pub use types::*;
