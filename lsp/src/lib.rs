//! Ananke's language server.
