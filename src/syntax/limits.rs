//! How large and how deep C may be. docs/c.md lists these for users.

pub const MAX_FILE_BYTES: usize = 8 << 20;

/// The file and its headers together.
pub const MAX_TOTAL_BYTES: usize = 32 << 20;

/// Tokens that are read, or made by macros.
pub const MAX_TOKENS: usize = 2_000_000;

pub const MAX_INCLUDE_DEPTH: usize = 64;

/// Open brackets, and macro calls in the arguments of macro calls.
pub const MAX_BRACKET_DEPTH: usize = 256;

/// The height of a syntax tree: brackets, operators in a row, and `else if`s in a row.
pub const MAX_TREE_DEPTH: usize = 2_000;
