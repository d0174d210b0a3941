//! The language server, driven over stdio.

mod capabilities;
mod certificates;
mod checks;
mod client;
mod disk;
mod editing;
mod evidence;
mod files;
mod helix;
mod lasting;
mod models;
mod neovim;
mod observing;
mod protocol;
mod released;
mod responsiveness;
mod staleness;
mod statistics;
mod sweeps;
mod uppaal;
