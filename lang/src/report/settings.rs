//! What the user asks of a check from outside the file.

use ananke_checker::model::Double;
use ananke_checker::{
    Abstraction, Options, Progress, Reduction, Runs, Sampling, Search, TraceChoice,
};
use sysinfo::{MemoryRefreshKind, System};

use crate::Spec;

/// Whatever is set here overrides a spec's attributes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    pub runs: Option<Runs>,
    pub abstraction: Option<Abstraction>,
    pub tolerate_zeno: Option<bool>,
    pub early_decision: Option<bool>,
    pub progress: Option<Progress>,
    pub search: Search,
    pub without: Vec<Reduction>,
    /// The threads that one check may use.
    pub threads: Option<usize>,
    pub trace: bool,
    pub trace_choice: TraceChoice,
    pub sampling: SamplingSettings,
}

/// As in [`Sampling`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SamplingSettings {
    pub alpha: Option<Double>,
    pub beta: Option<Double>,
    pub epsilon: Option<Double>,
    pub delta: Option<Double>,
    pub seed: Option<u64>,
}

impl Settings {
    pub fn options(&self, spec: &Spec) -> Options {
        let own = spec.options();
        Options {
            runs: self.runs.unwrap_or(own.runs),
            abstraction: self.abstraction.unwrap_or(own.abstraction),
            abstracts_first: own.abstracts_first,
            players: own.players,
            tolerate_zeno: self.tolerate_zeno.unwrap_or(own.tolerate_zeno),
            early_decision: self.early_decision.unwrap_or(own.early_decision),
            progress: self.progress.unwrap_or(own.progress),
            search: self.search,
            without: self.without.clone(),
            threads: self.threads.unwrap_or(own.threads),
            trace: self.trace,
            trace_choice: self.trace_choice,
            sampling: Sampling {
                alpha: self.sampling.alpha.unwrap_or(own.sampling.alpha),
                beta: self.sampling.beta.unwrap_or(own.sampling.beta),
                epsilon: self.sampling.epsilon.unwrap_or(own.sampling.epsilon),
                delta: self.sampling.delta.unwrap_or(own.sampling.delta),
                seed: self.sampling.seed.unwrap_or(own.sampling.seed),
            },
        }
    }
}

/// Half the memory of the machine, or of the container, where the system tells it.
pub fn default_memory_limit() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let machine = Some(system.total_memory()).filter(|&bytes| bytes > 0)?;
    Some(system.cgroup_limits().map_or(machine, |limits| limits.total_memory.min(machine)) / 2)
}
