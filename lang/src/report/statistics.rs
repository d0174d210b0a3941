//! What a check did, and what it took.

use ananke_checker::model::ProcessId;
use ananke_checker::{Abstraction, Method, Progress, Technique};
use serde::Serialize;

use super::units::format_size;
use crate::Analysis;

/// All of it is about the step that decided.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Statistics {
    /// `forward`, `local-time`, `backward` or `random`.
    pub technique: &'static str,
    /// The methods that were to be tried, in order.
    #[serde(skip)]
    pub route: Vec<String>,
    pub abstraction: &'static str,
    pub players: Vec<String>,
    /// How many coarser steps were tried in vain.
    pub refinements: usize,
    pub zeno_tolerated: bool,
    /// The progress parameter, as in `>=80`, if a progress clock was used.
    pub progress: Option<String>,
    pub fixpoint_rounds: u64,
    pub decided_early: bool,
    pub discrete_states: u64,
    pub zones_stored: u64,
    pub random_runs: u64,
    pub random_steps: u64,
    pub symmetric_processes: usize,
    pub reused_exploration: bool,
    /// In bytes, of the whole process.
    pub peak_memory: u64,
}

fn abstraction_name(abstraction: Abstraction) -> &'static str {
    match abstraction {
        Abstraction::None => "none",
        Abstraction::Game => "game",
        Abstraction::GameDiscrete => "game-discrete",
        Abstraction::GameMagnitude => "game-magnitude",
        Abstraction::Auto | Abstraction::Unasked => "auto",
    }
}

fn method_name(method: Method) -> String {
    match method {
        Method::Abstraction(kind) => return format!("{} abstraction", abstraction_name(kind)),
        Method::ZenoTolerance => "Zeno tolerance",
        Method::Reuse => "reuse",
        Method::Search => "search",
        Method::Lookahead => "lookahead",
        Method::RandomSearch => "random runs",
        Method::LocalTime => "local time",
        Method::PartialFixpoints => "partial fixpoints",
        Method::Hulls => "hulls",
        Method::Fixpoints => "fixpoints",
        Method::SweepLine => "sweep line",
        Method::Polyhedra => "polyhedra",
    }
    .to_owned()
}

impl Statistics {
    pub(super) fn new(analysis: &Analysis, found: &ananke_checker::Statistics) -> Statistics {
        let (abstraction, players) =
            found.abstraction.clone().unwrap_or((Abstraction::None, Vec::new()));
        let name =
            |id: ProcessId| Some(analysis.network.as_ref()?.processes.get(id.0)?.name.clone());
        Statistics {
            technique: match found.technique {
                Technique::Forward => "forward",
                Technique::LocalTime => "local-time",
                Technique::Backward => "backward",
                Technique::Polyhedra => "polyhedra",
                Technique::Random => "random",
                Technique::Sampling => "sampling",
            },
            route: found.route.iter().copied().map(method_name).collect(),
            abstraction: abstraction_name(abstraction),
            players: players.into_iter().filter_map(name).collect(),
            refinements: found.refinements,
            zeno_tolerated: found.zeno_tolerated,
            progress: found.progress.map(|progress| match progress {
                Progress::Auto => "auto".to_owned(),
                Progress::AtLeast(d) => format!(">={d}"),
                Progress::MoreThan(d) => format!(">{d}"),
            }),
            fixpoint_rounds: found.fixpoint_rounds,
            decided_early: found.decided_early,
            discrete_states: found.discrete_states,
            zones_stored: found.zones_stored,
            random_runs: found.random_runs,
            random_steps: found.random_steps,
            symmetric_processes: found.symmetric_processes,
            reused_exploration: found.reused_exploration,
            peak_memory: found.peak_memory,
        }
    }

    /// The step that decided, where there was more to it than one exact check.
    pub fn step(&self) -> Option<String> {
        let step = match (self.abstraction, self.refinements) {
            ("none", 0) => return None,
            ("none", _) => "the exact check".to_owned(),
            (name, _) if self.players.is_empty() => format!("the {name} abstraction"),
            (name, _) => format!("the {name} abstraction, keeping `{}`", self.players.join("`, `")),
        };
        Some(match self.refinements {
            0 => step,
            1 => format!("{step}, after 1 coarser step"),
            steps => format!("{step}, after {steps} coarser steps"),
        })
    }

    /// A label and a value for each thing that applies.
    pub fn rows(&self) -> Vec<(&'static str, String)> {
        if self.technique == "sampling" {
            let memory = format_size(self.peak_memory);
            return vec![("technique", "random runs".to_owned()), ("peak memory", memory)];
        }
        let is_backward = self.technique == "backward";
        let technique = match self.technique {
            "backward" => "backward fixpoints",
            "local-time" => "forward search in local time",
            "random" => "randomized search",
            _ => "forward search",
        };
        let has_fixpoints = is_backward || self.fixpoint_rounds > 0;
        let yes_or_no = |flag: bool| if flag { "yes" } else { "no" }.to_owned();
        let rows = [
            ("route", (!self.route.is_empty()).then(|| self.route.join(", "))),
            ("technique", Some(technique.to_owned())),
            ("step", self.step()),
            ("Zeno runs", self.zeno_tolerated.then(|| "tolerated".to_owned())),
            ("progress d", self.progress.clone()),
            ("fixpoint rounds", has_fixpoints.then(|| self.fixpoint_rounds.to_string())),
            ("decided early", has_fixpoints.then(|| yes_or_no(self.decided_early))),
            ("discrete states", Some(self.discrete_states.to_string())),
            ("zones stored", Some(self.zones_stored.to_string())),
            ("random runs", (self.random_runs > 0).then(|| self.random_runs.to_string())),
            ("random steps", (self.random_runs > 0).then(|| self.random_steps.to_string())),
            (
                "symmetric processes",
                (self.symmetric_processes > 0).then(|| self.symmetric_processes.to_string()),
            ),
            ("exploration", self.reused_exploration.then(|| "reused".to_owned())),
            ("peak memory", Some(format_size(self.peak_memory))),
        ];
        rows.into_iter().filter_map(|(label, value)| Some((label, value?))).collect()
    }
}
