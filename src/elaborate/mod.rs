//! From syntax trees to typed declarations and Clight.

pub mod c;
