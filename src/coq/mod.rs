//! Everything that involves Coq itself: finding it, compiling the library, rechecking a proof.

mod audit;
mod cache;
mod error;
mod interrupt;
mod library;
mod process;
mod recheck;
pub mod sentences;
mod toolchain;

pub use audit::first_command;
pub use cache::{digest, write_atomically};
pub use error::Error;
pub use interrupt::clean_up_on_signals;
pub use library::Library;
pub use recheck::{Finding, Proof, Rechecked, module_name, recheck, tree};
pub use toolchain::Toolchain;
