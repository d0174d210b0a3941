//! The language server, driven over stdio.

mod checks;
mod client;
mod editing;
mod evidence;
mod files;
mod models;
mod neovim;
mod protocol;
mod staleness;
