//! Players and opponents, and the network that is left when the opponents are forgotten.
//!
//! What is forgotten is taken out of the network before the search, so it is never explored.

use std::collections::BTreeSet;

use crate::analysis::effects::{Effects, ids};
use crate::model::{
    Action, ChannelId, Condition, Edge, Expr, Location, Modality, Network, Place, Process,
    ProcessId, Urgency,
};
use crate::semantics::Program;
use crate::tctl::{Tctl, weaken};

/// A forgotten value that is assigned to a cell with at most this many values becomes a choice
/// among them all. A larger cell keeps its sources in view.
const MOST_CHOICES: i64 = 64;

#[derive(Clone)]
pub(super) struct Players {
    is_player: Vec<bool>,
    /// The cells and clocks that the players, the formula or the initial condition touch.
    cells: Vec<bool>,
    clocks: Vec<bool>,
}

impl Players {
    pub fn new(program: &Program, formula: &Tctl, players: &[ProcessId]) -> Players {
        let network = &*program.network;
        let named = program
            .summaries
            .of_conditions(network, formula.conditions().into_iter().chain(&network.initially));
        let mut cast = Players {
            is_player: vec![false; network.processes.len()],
            cells: vec![false; network.cells.len()],
            clocks: vec![false; network.clocks.len()],
        };
        cast.keep(&named);
        players.iter().chain(&named.processes).for_each(|&player| cast.add_player(program, player));
        cast
    }

    fn add_player(&mut self, program: &Program, player: ProcessId) {
        if self.is_player.get(player) == Some(&false) {
            self.is_player[player] = true;
            program.summaries.of_process(player).for_each(|effects| self.keep(effects));
        }
    }

    fn keep(&mut self, effects: &Effects) {
        effects.cells.touched().for_each(|cell| self.cells[cell] = true);
        let network_clocks = self.clocks.len();
        effects
            .clocks
            .touched()
            .filter(|&clock| clock < network_clocks)
            .for_each(|clock| self.clocks[clock] = true);
    }

    fn is_written_by(&self, effects: &Effects) -> bool {
        ids(&effects.cells.writes).any(|cell| self.cells[cell])
            || ids(&effects.clocks.writes).any(|clock| self.clocks[clock])
    }

    fn has_all_read_by(&self, effects: &Effects) -> bool {
        ids(&effects.cells.reads).all(|cell| self.cells[cell])
            && ids(&effects.clocks.reads).all(|clock| self.clocks[clock])
    }

    pub fn players(&self) -> Vec<ProcessId> {
        (0..self.is_player.len()).filter(|&process| self.is_player[process]).collect()
    }

    fn opponents(&self) -> Vec<ProcessId> {
        (0..self.is_player.len()).filter(|&process| !self.is_player[process]).collect()
    }

    pub fn has_opponents(&self) -> bool {
        self.is_player.contains(&false)
    }

    /// The network in which the differences from the opponents' clocks are forgotten.
    pub fn blur(&self, network: &Network) -> Network {
        Network { blurred: self.clocks.iter().map(|is_kept| !is_kept).collect(), ..network.clone() }
    }

    /// With more players, but not all: those that synchronise with one, or else those that write
    /// what one uses.
    pub fn with_neighbours(&self, program: &Program) -> Option<Players> {
        let network = &*program.network;
        let used: BTreeSet<ChannelId> = self
            .players()
            .into_iter()
            .flat_map(|player| channels(&network.processes[player]))
            .collect();
        let talks = |&opponent: &ProcessId| {
            let mut vectors = network.sync_vectors.iter().map(|vector| &vector.participants);
            channels(&network.processes[opponent]).any(|channel| used.contains(&channel))
                || vectors.any(|parts| {
                    parts.iter().any(|part| part.process == opponent)
                        && parts.iter().any(|part| self.is_player[part.process])
                })
        };
        let writes = |&opponent: &ProcessId| {
            program.summaries.edges[opponent].iter().any(|effects| self.is_written_by(effects))
        };
        let mut neighbours: Vec<ProcessId> = self.opponents().into_iter().filter(talks).collect();
        if neighbours.is_empty() {
            neighbours.extend(self.opponents().into_iter().filter(writes));
        }
        let mut cast = self.clone();
        neighbours.iter().for_each(|&neighbour| cast.add_player(program, neighbour));
        (!neighbours.is_empty() && cast.has_opponents()).then_some(cast)
    }

    /// The network without the opponents' clocks and, if `wholly`, their locations and cells.
    pub fn forget(&self, program: &Program, wholly: bool) -> Network {
        let mut forgetter = Forgetter { program, view: self.clone() };
        if wholly {
            forgetter.keep_sources_in_view();
        } else {
            forgetter.view.cells.fill(true);
        }
        let mut network = Network::clone(&program.network);
        for opponent in self.opponents() {
            let process = &mut network.processes[opponent];
            if wholly { forgetter.flatten(process) } else { forgetter.untime(process) }
        }
        network
    }
}

fn channels(process: &Process) -> impl Iterator<Item = ChannelId> + '_ {
    process.edges.iter().filter_map(|edge| edge.action.channel()).flat_map(Place::numbers)
}

struct Forgetter<'a> {
    program: &'a Program,
    /// What is not forgotten.
    view: Players,
}

impl Forgetter<'_> {
    fn effects(&self, expr: &Expr) -> Effects {
        self.program.summaries.of_expr(&self.program.network, expr)
    }

    /// An update that writes something in view needs what it reads, unless it can be a choice.
    fn keep_sources_in_view(&mut self) {
        let mut updates: Vec<Effects> = Vec::new();
        for opponent in self.view.opponents() {
            for edge in &self.program.network.processes[opponent].edges {
                let choice = self.choosable(edge).map(|(position, _)| position);
                let others = edge
                    .updates
                    .iter()
                    .enumerate()
                    .filter(|&(position, _)| Some(position) != choice);
                updates.extend(others.map(|(_, update)| self.effects(update)));
            }
        }
        while let Some(position) =
            updates.iter().position(|effects| self.view.is_written_by(effects))
        {
            self.view.keep(&updates.swap_remove(position));
        }
    }

    /// The first update that only sets one small cell from others, and every assignment to that cell.
    fn choosable(&self, edge: &Edge) -> Option<(usize, Vec<Expr>)> {
        edge.updates.iter().enumerate().find_map(|(position, update)| {
            let Expr::Assign { place, value, origin, .. } = update else { return None };
            let (cell, source) =
                (&self.program.network.cells[place.as_fixed()?], self.effects(value));
            let is_pure = source.cells.writes.is_empty()
                && source.resets.is_empty()
                && !source.cells.reads.is_empty();
            let assign = |value| Expr::Assign {
                place: place.clone(),
                op: None,
                value: Box::new(Expr::Constant(value)),
                yields_old: false,
                origin: *origin,
            };
            (is_pure && i64::from(cell.max) - i64::from(cell.min) < MOST_CHOICES)
                .then(|| (position, (cell.min..=cell.max).map(assign).collect()))
        })
    }

    fn weakened(&self, condition: &Condition) -> Condition {
        let Program { summaries, network, .. } = self.program;
        let is_forgotten = |atom: &Condition| {
            !self.view.has_all_read_by(&summaries.of_conditions(network, [atom]))
        };
        if is_forgotten(condition) {
            weaken(&opened(condition), true, &is_forgotten)
        } else {
            condition.clone()
        }
    }

    /// Drops the constraints on forgotten clocks.
    fn untime(&self, process: &mut Process) {
        for location in &mut process.locations {
            location.invariant = self.weakened(&location.invariant);
        }
        for edge in &mut process.edges {
            let weaker = self.weakened(&edge.guard);
            if weaker != edge.guard {
                (edge.guard, edge.modality) = (weaker, Modality::May);
            }
        }
    }

    /// Leaves one location, from which anything that the process ever does to the players can happen.
    fn flatten(&self, process: &mut Process) {
        let (mut edges, mut seen) = (Vec::new(), BTreeSet::new());
        for edge in &process.edges {
            let committed = process.locations[edge.source].urgency == Urgency::Committed;
            let guard = self.weakened(&edge.guard);
            for action in self.visible_actions(&edge.action) {
                for updates in self.visible_updates(edge) {
                    let is_unnoticed = updates.is_empty()
                        && match &action {
                            Action::Receive(place) => {
                                !committed
                                    && place.numbers().all(|channel| {
                                        self.program.network.channels[channel].broadcast
                                    })
                            }
                            other => *other == Action::Internal,
                        };
                    if !is_unnoticed
                        && seen.insert((guard.clone(), action.clone(), updates.clone(), committed))
                    {
                        edges.push(Edge {
                            source: 0,
                            target: 0,
                            guard: guard.clone(),
                            action: action.clone(),
                            updates,
                            modality: if committed {
                                Modality::MayFromCommitted
                            } else {
                                Modality::May
                            },
                            selection: String::new(),
                            origin: edge.origin,
                        });
                    }
                }
            }
        }
        let anywhere = Location {
            name: String::new(),
            invariant: Condition::TRUE,
            urgency: Urgency::Normal,
            origin: Default::default(),
        };
        (process.locations, process.initial, process.edges) = (vec![anywhere], vec![0], edges);
    }

    /// A channel that is picked by a forgotten value may be any.
    fn visible_actions(&self, action: &Action) -> Vec<Action> {
        let (place, make): (_, fn(Place) -> Action) = match action {
            Action::Send(place) => (place, Action::Send),
            Action::Receive(place) => (place, Action::Receive),
            Action::Internal | Action::Event(_) => return vec![action.clone()],
        };
        if place.indices.iter().all(|index| self.view.has_all_read_by(&self.effects(&index.value)))
        {
            return vec![action.clone()];
        }
        place.numbers().map(Place::fixed).map(make).collect()
    }

    /// The edge's updates that write something in view, once for each choice of a forgotten value.
    fn visible_updates(&self, edge: &Edge) -> Vec<Vec<Expr>> {
        let is_visible = |update: &Expr| self.view.is_written_by(&self.effects(update));
        let needs_choice =
            |update: &Expr| is_visible(update) && !self.view.has_all_read_by(&self.effects(update));
        let kept = |updates: &[Expr]| {
            updates.iter().filter(|update| is_visible(update)).cloned().collect::<Vec<_>>()
        };
        match self.choosable(edge).filter(|(position, _)| needs_choice(&edge.updates[*position])) {
            None => vec![kept(&edge.updates)],
            Some((position, choices)) => {
                let (before, after) =
                    (kept(&edge.updates[..position]), kept(&edge.updates[position + 1..]));
                choices
                    .into_iter()
                    .map(|choice| [&before[..], &[choice], &after].concat())
                    .collect()
            }
        }
    }
}

/// Turns `&&` and `||` inside data conditions into conditions, so that each operand is weighed alone.
fn opened(condition: &Condition) -> Condition {
    let of_exprs =
        |parts: &[Expr]| parts.iter().map(|part| opened(&Condition::Data(part.clone()))).collect();
    match condition {
        Condition::Data(Expr::All(parts)) => Condition::All(of_exprs(parts)),
        Condition::Data(Expr::Any(parts)) => Condition::Any(of_exprs(parts)),
        Condition::Not(inner) => Condition::Not(Box::new(opened(inner))),
        Condition::All(parts) => Condition::All(parts.iter().map(opened).collect()),
        Condition::Any(parts) => Condition::Any(parts.iter().map(opened).collect()),
        atom => atom.clone(),
    }
}
