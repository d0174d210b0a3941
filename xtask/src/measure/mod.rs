//! The benchmarks. Each prints its tables and puts them into its page under `docs/`.

mod ananke;
mod certificates;
mod experiments;
mod fairness;
mod models;
mod page;
mod peers;
mod plot;
mod process;
mod speed;
mod sweeps;
mod threads;

pub use certificates::certificates;
pub use experiments::paper;
pub use speed::bench;
