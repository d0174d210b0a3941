//! What is wrong with a model whatever its specs say.

use std::collections::HashSet;

use ananke_checker::evidence::{self, Health};
use ananke_checker::model::{EdgeId, LocationId, ProcessId};
use ananke_checker::{Budget, Checker, Verdict};
use serde::Serialize;

use super::checked::without_panic;
use super::result::Obstacle;
use super::{Place, Trace};
use crate::{Analysis, Diagnostic};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct HealthReport {
    pub findings: Vec<Finding>,
    /// Those that no process of their template uses. Templates without a process are left out.
    pub unused_locations: Vec<UnusedLocation>,
    pub unused_edges: Vec<UnusedEdge>,
    /// `location` and `edge`, if `@allow` has kept one out of those lists.
    #[serde(skip)]
    pub allowed_unused: Vec<&'static str>,
    /// Whether every question was answered.
    pub complete: bool,
    /// Why not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The run to the invalid evaluation that is the reason.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error_trace: Option<Trace>,
    /// Whether the unused locations and edges are known.
    #[serde(skip)]
    pub coverage_known: bool,
    /// The error that stood in the way, if one did.
    #[serde(skip)]
    pub diagnostic: Option<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Finding {
    pub kind: FindingKind,
    pub status: Status,
    /// Whether it is found, and `@allow` says that this is meant.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub allowed: bool,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<Trace>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum FindingKind {
    Deadlock,
    Timelock,
    ZenoCycle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Found,
    None,
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct UnusedLocation {
    pub template: String,
    pub name: String,
    pub place: Place,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct UnusedEdge {
    pub template: String,
    pub edge: usize,
    pub from: String,
    pub to: String,
    pub place: Place,
}

impl FindingKind {
    pub fn name(self) -> &'static str {
        match self {
            FindingKind::Deadlock => "deadlock",
            FindingKind::Timelock => "timelock",
            FindingKind::ZenoCycle => "Zeno cycle",
        }
    }

    fn code(self) -> &'static str {
        match self {
            FindingKind::Deadlock => "deadlock",
            FindingKind::Timelock => "timelock",
            FindingKind::ZenoCycle => "zeno_cycle",
        }
    }

    fn meaning(self) -> &'static str {
        match self {
            FindingKind::Deadlock => "a reachable state from which no transition is ever possible",
            FindingKind::Timelock => "a reachable state from which time cannot diverge",
            FindingKind::ZenoCycle => "a reachable cycle that can repeat for ever in a finite time",
        }
    }
}

impl HealthReport {
    /// Runs the health checks. A panic in the checker becomes an internal error.
    pub fn check(checker: &Checker, budget: &Budget) -> Health {
        without_panic(|| checker.health(budget))
            .unwrap_or_else(|message| Health::unknown(Verdict::Internal(message)))
    }

    pub fn new(analysis: &Analysis, health: &Health) -> HealthReport {
        let questions = [
            (FindingKind::Deadlock, &health.deadlock),
            (FindingKind::Timelock, &health.timelock),
            (FindingKind::ZenoCycle, &health.zeno_cycle),
        ];
        let coverage = [health.unused_locations.as_ref().err(), health.unused_edges.as_ref().err()];
        let traced = health.fault.as_ref().map(|(fault, _)| Verdict::Fault(fault.clone()));
        let obstacles: Vec<Obstacle> = std::iter::once(traced.as_ref())
            .chain(questions.iter().map(|(_, found)| found.as_ref().err()))
            .chain(coverage)
            .filter_map(|verdict| Obstacle::of(analysis, None, verdict?))
            .collect();
        let fallback = analysis.system.unwrap_or_default();
        let mut report = HealthReport {
            allowed_unused: Vec::new(),
            findings: questions.map(|(kind, found)| Finding::new(analysis, kind, found)).into(),
            unused_locations: (health.unused_locations.as_ref())
                .map_or(Vec::new(), |unused| unused_locations(analysis, unused)),
            unused_edges: (health.unused_edges.as_ref())
                .map_or(Vec::new(), |unused| unused_edges(analysis, unused)),
            complete: obstacles.is_empty(),
            reason: obstacles.first().map(|obstacle| obstacle.reason.clone()),
            error_trace: health.fault.as_ref().map(|(_, trace)| Trace::new(analysis, None, trace)),
            coverage_known: coverage == [None, None],
            diagnostic: obstacles.iter().find_map(|obstacle| obstacle.diagnostic(fallback)),
        };
        let allows = |finding, place: &Place| analysis.allows(finding, Some(place.span));
        let locations =
            report.unused_locations.extract_if(.., |it| allows("unused_location", &it.place));
        report.allowed_unused.extend((locations.count() > 0).then_some("location"));
        let edges = report.unused_edges.extract_if(.., |it| allows("unused_edge", &it.place));
        report.allowed_unused.extend((edges.count() > 0).then_some("edge"));
        report
    }
}

impl Finding {
    fn new(
        analysis: &Analysis,
        kind: FindingKind,
        found: &evidence::Finding<Option<evidence::Trace>>,
    ) -> Finding {
        let name = kind.name();
        let allowed = matches!(found, Ok(Some(_))) && analysis.allows(kind.code(), None);
        let (status, message) = match found {
            _ if allowed => (Status::Found, format!("{name}, which is allowed")),
            Ok(Some(_)) => (Status::Found, format!("{name}: {}", kind.meaning())),
            Ok(None) => (Status::None, format!("no {name}")),
            Err(_) => (Status::Unknown, format!("{name}: unknown")),
        };
        let trace = found.iter().flatten().next().map(|trace| Trace::new(analysis, None, trace));
        Finding { kind, status, allowed, message, trace }
    }
}

/// The templates that some process is made from, with their indices.
fn instantiated(analysis: &Analysis) -> impl Iterator<Item = (usize, &crate::Automaton)> {
    let used: HashSet<usize> = analysis.instances.iter().map(|it| it.automaton).collect();
    analysis.automata.iter().enumerate().filter(move |(index, _)| used.contains(index))
}

fn unused_locations(
    analysis: &Analysis,
    unused: &[(ProcessId, LocationId)],
) -> Vec<UnusedLocation> {
    let unused: HashSet<_> = unused.iter().copied().collect();
    let mut used = HashSet::new();
    for (process, instance) in ProcessId::zip(&analysis.instances) {
        let all = LocationId::below(analysis.automata[instance.automaton].locations.len());
        let entered = all.filter(|&location| !unused.contains(&(process, location)));
        used.extend(entered.map(|location| (instance.automaton, location)));
    }
    let mut found = Vec::new();
    for (template, automaton) in instantiated(analysis) {
        let locations = automaton.locations.iter().enumerate();
        for (_, location) in
            locations.filter(|&(index, _)| !used.contains(&(template, LocationId(index))))
        {
            found.push(UnusedLocation {
                template: automaton.name.clone(),
                name: location.name.clone(),
                place: Place::new(analysis, location.span),
            });
        }
    }
    found
}

fn unused_edges(analysis: &Analysis, unused: &[EdgeId]) -> Vec<UnusedEdge> {
    let unused: HashSet<_> = unused.iter().copied().collect();
    let mut used = HashSet::new();
    for (process, instance) in ProcessId::zip(&analysis.instances) {
        let copies = instance.edges.iter().enumerate();
        let taken = copies.filter(|&(edge, _)| !unused.contains(&EdgeId { process, edge }));
        let written =
            taken.flat_map(|(edge, it)| [it].into_iter().chain(instance.branches_of(edge)));
        used.extend(written.map(|&written| (instance.automaton, written)));
    }
    let mut found = Vec::new();
    for (template, automaton) in instantiated(analysis) {
        let edges = automaton.edges.iter().enumerate();
        for (index, edge) in edges.filter(|&(index, _)| !used.contains(&(template, index))) {
            found.push(UnusedEdge {
                template: automaton.name.clone(),
                edge: index,
                from: automaton.name_of(edge.source).to_owned(),
                to: automaton.name_of(edge.target).to_owned(),
                place: Place::new(analysis, edge.span),
            });
        }
    }
    found
}
