//! What is allowed, but probably not meant.

/// What `@allow` can silence.
pub const NAMES: &[&str] = &["implicit_initial_value"];
