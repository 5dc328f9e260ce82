//! From bytes to syntax trees with spans.

pub mod annotation;
pub mod c;
pub mod comments;
mod decode;
mod lexer;
pub mod limits;
pub mod preprocess;
pub mod token;

pub use preprocess::Options;
