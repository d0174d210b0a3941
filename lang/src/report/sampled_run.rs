//! Watches along a sampled run. They are about the network of symbolic queries.

use std::collections::HashMap;

use ananke_checker::evidence::{self, Interpreter};
use ananke_checker::model::{Network, ProcessId};
use ananke_checker::{Budget, Limit};

use super::watch::Series;
use crate::Analysis;

pub(super) fn watches_of(
    analysis: &Analysis,
    sampled: &Network,
    trace: &evidence::Trace,
    budget: &Budget,
) -> Result<Vec<Series>, Limit> {
    let mut watches = Vec::new();
    if let Some(network) = analysis.network.as_ref().filter(|_| !analysis.watches.is_empty()) {
        let run = without_reals(sampled, network, trace);
        for watch in &analysis.watches {
            watches.extend(Series::of(Interpreter { network, budget }, watch, &run)?);
        }
    }
    Ok(watches)
}

/// The same states and delays, in the network that watches are about.
fn without_reals(from: &Network, to: &Network, trace: &evidence::Trace) -> evidence::Trace {
    let cells: HashMap<_, _> = from.cells.iter().map(|it| &it.name).zip(0usize..).collect();
    let clocks: HashMap<_, _> = from.clocks.iter().zip(0usize..).collect();
    let project = |state: &evidence::State| {
        let values = state.cells.to_vec();
        let location = |id: ProcessId| state.locations.get(id.0).copied().unwrap_or_default();
        evidence::State {
            locations: ProcessId::below(to.processes.len()).map(location).collect(),
            cells: to
                .cells
                .iter()
                .map(|it| cells.get(&it.name).map_or(it.initial, |&at| values[at]))
                .collect(),
            clocks: to
                .clocks
                .iter()
                .map(|it| clocks.get(it).map_or(0.into(), |&at| state.clocks[at]))
                .collect(),
        }
    };
    let mut run = evidence::Trace::starting_in(project(&trace.initial));
    run.steps.extend(trace.steps.iter().map(|step| evidence::Step {
        delay: step.delay,
        edges: Vec::new(),
        state: project(&step.state),
    }));
    run
}
