//! Why an edge cannot be taken, in the user's terms.

use ananke_checker::evidence::{self, Blocker};
use ananke_checker::model::{LocationId, ProcessId};
use serde::Serialize;

use super::state::Model;
use super::{Edge, Place};
use crate::base::AutomatonLocation;

#[derive(Clone, Debug, Serialize)]
pub(super) struct Blocked {
    pub edge: Edge,
    pub reason: String,
    /// Of the guard, invariant or location that is to blame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<Place>,
}

impl Blocked {
    pub fn new(model: Model, blocked: &evidence::Blocked) -> Blocked {
        let Model { analysis, network, .. } = model;
        let automaton =
            |process: ProcessId| &analysis.automata[analysis.instances[process].automaton];
        let edge = model.edge(blocked.edge);
        let written = &automaton(blocked.edge.process).edges[edge.edge];
        let quoted = |span: Option<_>| {
            span.map_or(String::new(), |span| format!(" `{}`", analysis.snippet(span)))
        };
        let location = |process, id| describe_location(model, process, id);
        let guard = format!("the guard{}", quoted(written.guard));
        let (reason, span) = match blocked.by {
            Blocker::Guard => (format!("{guard} is false, however long one waits"), written.guard),
            Blocker::Invariant(process, id) => {
                let (name, it) = location(process, id);
                let invariant = quoted(it.invariant);
                (
                    format!("the invariant{invariant} of {name} ends before {guard} is true"),
                    it.invariant,
                )
            }
            Blocker::UrgentLocation(process, id) => {
                let (name, it) = location(process, id);
                (format!("{guard} needs time to pass, and it cannot in {name}"), Some(it.span))
            }
            Blocker::UrgentChannel(channel) => {
                let name = &network.channels[channel].name;
                (format!("{guard} needs time to pass, and urgent `{name}` is ready"), written.guard)
            }
            Blocker::Committed(process, id) => {
                let (name, it) = location(process, id);
                (format!("{name} is committed, so it must be left first"), Some(it.span))
            }
            Blocker::NoPartner(channel) => {
                let on = channel.map(|channel| format!(" on `{}`", network.channels[channel].name));
                (
                    format!("no partner is ready to synchronise{}", on.unwrap_or_default()),
                    written.sync,
                )
            }
            Blocker::InvariantAfter(process, id) => {
                let (name, it) = location(process, id);
                let invariant = quoted(it.invariant);
                (
                    format!("the invariant{invariant} of {name} would be false afterwards"),
                    it.invariant,
                )
            }
            Blocker::Priority(ref edges) => {
                let edges = model.edges(edges);
                let names =
                    edges.iter().map(|it| format!("`{}: {} -> {}`", it.process, it.from, it.to));
                let names = names.collect::<Vec<_>>().join(" with ");
                (format!("{names} has a higher priority"), edges.first().map(|it| it.place.span))
            }
            Blocker::OutOfRange(ref fault) => {
                (fault.kind.to_string(), analysis.span(fault.origin, None))
            }
        };
        Blocked { edge, reason, place: Place::of(analysis, span) }
    }
}

/// Its name in backticks, and the location as it was written.
pub(super) fn describe_location(
    model: Model<'_>,
    process: ProcessId,
    id: LocationId,
) -> (String, &AutomatonLocation) {
    let Model { analysis, network, .. } = model;
    let location = &analysis.automata[analysis.instances[process].automaton].locations[id];
    (format!("`{}.{}`", network.processes[process].name, location.name), location)
}
