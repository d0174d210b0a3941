//! Ananke's analysis: names, types, lints and lowering.
