//! Ananke's command line.
