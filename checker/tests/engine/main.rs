//! Property tests: the engine against a region-graph oracle, on seeded random cases.
//!
//! `ANANKE_CASES` sets how many cases each test runs, `ANANKE_SEED` the first seed, and
//! `ANANKE_SECONDS` the time limit of one check. A failing case is shrunk and printed with its seed.

mod bounds;
mod campaign;
mod case;
mod certified;
mod choices;
mod compare;
mod countdowns;
mod errors;
mod fairness;
mod fired;
mod forged;
mod generate;
mod health;
mod known;
mod notes;
mod oracle;
mod print;
mod random;
mod refinement;
mod reuse;
mod rules;
mod sampling;
mod shrink;
mod simulator;
mod stopwatches;
mod traces;
mod values;
mod verdicts;
mod write;
mod written;
