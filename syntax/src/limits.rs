//! What keeps hostile text cheap.

/// How deeply brackets, statements and operators that are not chains may nest.
pub const MAX_NESTING: usize = 256;

/// Reading stops at this many errors, so that a large file of something else costs little.
pub const MAX_ERRORS: usize = 1000;
