//! Where one state of the region graph leads.

use ananke_checker::model::*;

use super::semantics::{Jump, Node, Semantics};

/// Whether the evaluations that finding and taking a state's moves needs are valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Validity {
    Valid,
    /// One is not, but it is in the guard of an edge that a checker need not look at.
    Doubtful,
    Invalid,
}

pub struct Transition {
    pub edges: Vec<EdgeId>,
    pub target: Node,
    /// One bit for each clock.
    pub resets: u8,
}

pub struct Moves {
    /// Whether nothing urgent stops time.
    pub may_wait: bool,
    /// The valid ones.
    pub transitions: Vec<Transition>,
    pub validity: Validity,
}

/// Edges whose guards are true and that fit together, with their channel.
type Group = (Vec<EdgeId>, Option<usize>);

impl Semantics {
    fn edge(&self, id: EdgeId) -> &Edge {
        &self.network.processes[id.process].edges[id.edge]
    }

    fn urgency(&self, node: &Node, process: usize) -> Urgency {
        self.network.processes[process].locations[node.locations[process]].urgency
    }

    pub fn moves(&self, node: &Node) -> Moves {
        let network = &self.network;
        let most_urgent = (0..network.processes.len()).map(|id| self.urgency(node, id)).max();
        let is_barred = |process| {
            most_urgent == Some(Urgency::Committed)
                && self.urgency(node, process) != Urgency::Committed
        };
        let mut validity = Validity::Valid;
        let groups = self.groups(node, &mut |edges| {
            let is_optional = edges.iter().all(|id| is_barred(id.process.0))
                || matches!(self.edge(edges[0]).action, Action::Event(_));
            validity =
                validity.max(if is_optional { Validity::Doubtful } else { Validity::Invalid });
        });
        let may_wait = most_urgent == Some(Urgency::Normal)
            && !groups.iter().filter_map(|group| group.1).any(|id| network.channels[id].urgent);
        let mut ranked = Vec::new();
        for (edges, channel) in groups {
            if edges.iter().all(|id| is_barred(id.process.0)) {
                continue;
            }
            let priority = (
                channel.map_or(network.default_priority, |id| network.channels[id].priority),
                edges.iter().map(|id| network.processes[id.process].priority).max(),
            );
            match self.take(node, edges, channel) {
                Err(Jump::Disabled) => {}
                taken => ranked.push((priority, taken)),
            }
        }
        let highest = ranked.iter().map(|(priority, _)| *priority).max();
        ranked.retain(|(priority, _)| Some(*priority) == highest);
        if ranked.iter().any(|(_, taken)| taken.is_err()) {
            validity = Validity::Invalid;
        }
        let transitions = ranked.into_iter().filter_map(|(_, taken)| taken.ok()).collect();
        Moves { may_wait, transitions, validity }
    }

    fn take(
        &self,
        node: &Node,
        edges: Vec<EdgeId>,
        channel: Option<usize>,
    ) -> Result<Transition, Jump> {
        let mut after = self.at(node);
        for &id in &edges {
            self.edge(id).updates.iter().try_for_each(|update| after.value(update).map(drop))?;
            after.node.to_mut().locations[id.process] = self.edge(id).target;
        }
        if !after.keeps_invariants()? {
            return Err(Jump::Disabled);
        }
        let mut target = after.node.into_owned();
        target.fired = channel.filter(|_| self.has_events);
        for (value, cell) in target.cells.iter_mut().zip(&self.network.cells) {
            if cell.kind == CellKind::Scratch {
                *value = cell.initial;
            }
        }
        Ok(Transition { edges, target, resets: after.resets })
    }

    fn leaving(&self, node: &Node, process: usize) -> impl Iterator<Item = (EdgeId, &Edge)> {
        let source = node.locations[process];
        let edges = self.network.processes[process].edges.iter().enumerate();
        let edges = edges.filter(move |(_, edge)| edge.source == source);
        edges.map(move |(index, edge)| (EdgeId { process: ProcessId(process), edge: index }, edge))
    }

    /// `invalid` is told of each edge whose guard or channel is invalid, after its sender.
    fn groups(&self, node: &Node, invalid: &mut dyn FnMut(&[EdgeId])) -> Vec<Group> {
        let mut now = self.at(node);
        // The channel of the last edge, if its guard is true.
        let mut ready = |edges: &[EdgeId]| -> Option<Option<usize>> {
            let edge = self.edge(edges[edges.len() - 1]);
            let found = now.holds(&edge.guard, None).and_then(|holds| {
                let channel = || edge.action.channel().map(|place| now.number(place)).transpose();
                holds.then(channel).transpose()
            });
            found.map_err(|_| invalid(edges)).ok().flatten()
        };
        let processes = 0..self.network.processes.len();
        let mut groups = Vec::new();
        for (id, edge) in processes.clone().flat_map(|process| self.leaving(node, process)) {
            if matches!(edge.action, Action::Receive(_) | Action::Event(_)) {
                continue;
            }
            let Some(channel) = ready(&[id]) else { continue };
            let Some(channel) = channel else {
                groups.push((vec![id], None));
                continue;
            };
            let broadcast = self.network.channels[channel].broadcast;
            let mut found = if broadcast { vec![vec![id]] } else { Vec::new() };
            for other in processes.clone().filter(|&other| other != id.process.0) {
                let mut receivers = Vec::new();
                for (receiver, edge) in self.leaving(node, other) {
                    if let Action::Receive(place) = &edge.action
                        && place.numbers().any(|number| number == channel)
                        && ready(&[id, receiver]) == Some(Some(channel))
                    {
                        receivers.push(receiver);
                    }
                }
                if !broadcast {
                    found.extend(extended(&[vec![id]], &receivers));
                } else if !receivers.is_empty() {
                    found = extended(&found, &receivers);
                }
            }
            groups.extend(found.into_iter().map(|edges| (edges, Some(channel))));
        }
        for vector in &self.network.sync_vectors {
            let mut found = vec![Vec::new()];
            for participant in &vector.participants {
                let options: Vec<EdgeId> = (self.leaving(node, participant.process.0))
                    .filter(|(_, edge)| edge.action == Action::Event(participant.event))
                    .filter_map(|(id, _)| ready(&[id]).map(|_| id))
                    .collect();
                if !(participant.weak && options.is_empty()) {
                    found = extended(&found, &options);
                }
            }
            groups.extend(
                found.into_iter().filter(|edges| !edges.is_empty()).map(|edges| (edges, None)),
            );
        }
        groups
    }
}

fn extended(groups: &[Vec<EdgeId>], options: &[EdgeId]) -> Vec<Vec<EdgeId>> {
    let pairs = groups.iter().flat_map(|group| options.iter().map(move |id| (group, id)));
    pairs.map(|(group, id)| group.iter().chain([id]).copied().collect()).collect()
}
