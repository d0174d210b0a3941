//! What traces and notes say about fairness.

use ananke_checker::evidence::{Claim, IgnoredEdge, Mark, Neglect, Sign};
use ananke_checker::model::{LocationId, Network};

use super::Place;
use super::state::Model;
use crate::base::spelling::list;
use crate::{Analysis, Spec};

/// What a mark says of the assumption that it is about.
pub(super) fn describe_assumption(analysis: &Analysis, spec: &Spec, mark: &Mark) -> String {
    let Some(assumed) = spec.assumed.iter().find(|assumed| assumed.origin == mark.origin) else {
        return "an assumption is met here".to_owned();
    };
    let mut name = format!("`{}`", assumed.name);
    name.extend((!assumed.values.is_empty()).then(|| format!(", with {},", assumed.values)));
    match (mark.claim, assumed.premise.map(|premise| analysis.snippet(premise))) {
        (Claim::AvoidsPremise, Some(premise)) => {
            format!("{name} asks for nothing: from here `{premise}` is never true")
        }
        _ => format!("{name} is met here: `{}` is true", analysis.snippet(assumed.goal)),
    }
}

/// What to do about an edge that a counterexample ignores.
pub(super) struct Advice {
    pub message: String,
    /// That of the edge.
    pub place: Place,
    pub assumptions: Vec<String>,
}

impl Advice {
    pub fn new(analysis: &Analysis, neglect: &Neglect) -> Option<Advice> {
        let (network, first) = (analysis.network.as_deref()?, neglect.ignored.first()?);
        let edge = Model::checked(analysis).edges(&[first.edge]).pop()?;
        let name = format!("`{}: {} -> {}`", edge.process, edge.from, edge.to);
        let mut message = match neglect.waits {
            true => format!("the run waits for ever, and never takes {name}, although it could"),
            false => format!("the loop never takes {name}, although it could"),
        };
        let assumptions =
            Vec::from_iter(neglect.ignored.iter().filter_map(|it| assumption(network, it)));
        let quoted = list(&Vec::from_iter(assumptions.iter().map(|it| format!("`{it}`"))), "and");
        if neglect.is_the_cause {
            message += &format!("; the spec holds if you assume {quoted}");
        } else if !assumptions.is_empty() {
            message += &format!("; to rule that out, assume {quoted}");
        }
        Some(Advice { message, place: edge.place, assumptions })
    }
}

fn assumption(network: &Network, ignored: &IgnoredEdge) -> Option<String> {
    let process = &network.processes[ignored.edge.process];
    let edge = &process.edges[ignored.edge.edge];
    let at =
        |location: LocationId| format!("{}.{}", process.name, process.locations[location].name);
    let goal = match ignored.sign? {
        Sign::Channel(channel) => format!("fired({})", network.channels[channel].name),
        Sign::Target => at(edge.target),
        Sign::Value(cell, value) => format!("({} == {value})", network.cells[cell].name),
    };
    Some(format!("often {} imply often {goal}", at(edge.source)))
}
