//! From syntax trees to typed declarations and Clight.

pub mod annotation;
pub mod c;
