//! The real binary, over the command line.

mod causes;
mod certificates;
mod constructs;
mod contract;
mod fairness;
mod finding;
mod gates;
mod limits;
mod manual;
mod rendering;
mod reports;
mod reuse;
mod routes;
mod sandbox;
mod saved_as;
mod search;
mod statistics;
mod stopwatches;
mod sweeps;
mod terminal;
mod tools;
mod traces;
mod undefined;
mod values;
mod verdicts;
