//! The game, game-discrete and game-magnitude abstractions of Wang, Hwang and Yu, *TCTL
//! Inevitability Analysis of Dense-time Systems*, each as a map from a network to a network.
//!
//! What is forgotten of the opponents is taken out before the search, so it is never explored. The
//! result simulates the network on what the players and the formula touch, and so preserves
//! TCTL∀ in one direction. That assumes no priorities, no `deadlock` and no stuck runs. It can have
//! invalid evaluations that the network has not.

use std::collections::BTreeSet;

use crate::analysis::{Effects, Summaries, ids};
use crate::api::AbstractRun;
use crate::model::concrete::End;
use crate::model::{
    Action, Condition, Edge, EdgeId, Expr, Location, LocationId, Modality, Network, Node, Origin,
    Place, PlaceKind, Process, ProcessId, Urgency,
};
use crate::tctl::Tctl;

/// A forgotten value that is assigned to a cell with at most this many values becomes a choice
/// among them all. A larger cell keeps its sources in view.
const MOST_CHOICES: i64 = 64;

fn nameless(invariant: Condition) -> Location {
    let (name, rates, urgency) = Default::default();
    Location { name, invariant, rates, urgency, origin: Origin(0) }
}

#[derive(Clone)]
pub(crate) struct Players<'a> {
    network: &'a Network,
    summaries: &'a Summaries,
    is_player: Vec<bool>,
    /// The cells and clocks that the players, the formula or the initial condition touch.
    cells: Vec<bool>,
    clocks: Vec<bool>,
}

impl<'a> Players<'a> {
    /// Those that the formula or the initial condition names, and the `chosen` ones.
    pub fn new(
        network: &'a Network,
        summaries: &'a Summaries,
        formula: &Tctl,
        chosen: &[ProcessId],
    ) -> Self {
        let [is_player, cells, clocks] =
            [network.processes.len(), network.cells.len(), network.clocks.len()]
                .map(|len| vec![false; len]);
        let mut players = Players { network, summaries, is_player, cells, clocks };
        let conditions = formula.conditions().into_iter().chain(&network.initially);
        let named = summaries.of_conditions(network, conditions);
        players.keep(&named);
        chosen.iter().chain(&named.processes).for_each(|&player| players.add(player));
        players
    }

    fn add(&mut self, player: ProcessId) {
        if self.is_player.get(player.0) == Some(&false) {
            self.is_player[player] = true;
            self.summaries.of_process(player).for_each(|effects| self.keep(effects));
        }
    }

    fn keep(&mut self, effects: &Effects) {
        effects.cells.touched().for_each(|cell| self.cells[cell] = true);
        let clocks = effects.clocks.touched().filter(|&clock| clock < self.network.clocks.len());
        clocks.for_each(|clock| self.clocks[clock] = true);
    }

    fn is_written_by(&self, effects: &Effects) -> bool {
        ids(&effects.cells.writes).any(|cell| self.cells[cell])
            || ids(&effects.clocks.writes).any(|clock| self.clocks[clock])
    }

    fn has_all_read_by(&self, node: Node) -> bool {
        let effects = self.summaries.of(self.network, [node]);
        ids(&effects.cells.reads).all(|cell| self.cells[cell])
            && ids(&effects.clocks.reads).all(|clock| self.clocks[clock])
    }

    pub fn processes(&self) -> Vec<ProcessId> {
        ProcessId::below(self.is_player.len()).filter(|&process| self.is_player[process]).collect()
    }

    pub fn with(&self, player: ProcessId) -> Self {
        let mut more = self.clone();
        more.add(player);
        more
    }

    pub fn opponents(&self) -> Vec<ProcessId> {
        ProcessId::below(self.is_player.len()).filter(|&process| !self.is_player[process]).collect()
    }

    /// How many are in view.
    pub fn clocks(&self) -> usize {
        self.clocks.iter().filter(|&&is_kept| is_kept).count()
    }

    pub fn has_opponents(&self) -> bool {
        self.is_player.contains(&false)
    }

    /// The opponents that synchronise with a player, and then those that write what one uses.
    pub fn neighbours(&self) -> Vec<ProcessId> {
        let network = self.network;
        let channels = |process: ProcessId| {
            let edges = network.processes[process].edges.iter();
            edges.filter_map(|edge| edge.action.channel()).flat_map(Place::numbers)
        };
        let used = BTreeSet::from_iter(self.processes().into_iter().flat_map(channels));
        let talks = |&opponent: &ProcessId| {
            let mut vectors = network.sync_vectors.iter().map(|vector| &vector.participants);
            channels(opponent).any(|channel| used.contains(&channel))
                || vectors.any(|parts| {
                    parts.iter().any(|part| part.process == opponent)
                        && parts.iter().any(|part| self.is_player[part.process])
                })
        };
        let writes = |&opponent: &ProcessId| {
            self.summaries.edges[opponent].iter().any(|effects| self.is_written_by(effects))
        };
        let opponents = || self.opponents().into_iter();
        opponents().filter(talks).chain(opponents().filter(writes)).collect()
    }

    /// Without the opponents' clocks, locations and cells.
    pub fn game(&self) -> Network {
        let mut view = self.clone();
        view.keep_sources_in_view();
        view.with_opponents(Self::flatten)
    }

    /// The game with one more player, in which the others keep to the edges that a run has `taken`.
    /// It lacks runs of the network, so it proves nothing.
    pub fn game_along(&self, taken: &BTreeSet<EdgeId>, newcomer: ProcessId) -> Network {
        let mut view = self.with(newcomer);
        view.keep_sources_in_view();
        let mut network = view.with_opponents(Self::flatten);
        for (id, process) in ProcessId::zip(&mut network.processes).filter(|it| it.0 != newcomer) {
            let is_taken = |edge| taken.contains(&EdgeId { process: id, edge });
            if self.is_player[id] {
                // An edge that leads nowhere still stops time, and still has to join a broadcast.
                let others = process.edges.iter_mut().enumerate().filter(|it| !is_taken(it.0));
                others.for_each(|(_, edge)| edge.target = LocationId(process.locations.len()));
                process.locations.push(nameless(Condition::FALSE));
            } else {
                // The newcomer may need partners that the run did not.
                let loops = view.loops(&self.network.processes[id]).into_iter();
                let kept = loops.filter(|(number, it)| is_taken(*number) || it.updates.is_empty());
                process.edges = kept.map(|(_, edge)| edge).collect();
            }
        }
        network
    }

    /// Gives a run of [`Players::game`] the network's edges, and says what it knows nothing of.
    pub fn translate_from_game(&self, run: &mut AbstractRun) {
        let mut view = self.clone();
        view.keep_sources_in_view();
        let loops = Vec::from_iter(self.network.processes.iter().map(|it| view.loops(it)));
        let failing =
            if let End::Error { edges } = &mut run.trace.end { &mut edges[..] } else { &mut [] };
        let taken = run.trace.steps.iter_mut().flat_map(|step| &mut step.edges).chain(failing);
        for EdgeId { process, edge } in taken.filter(|id| !self.is_player[id.process]) {
            *edge = loops[*process][*edge].0;
        }
        let forgotten = |kept: &[bool]| (0..kept.len()).filter(|&it| !kept[it]).collect();
        (run.forgotten_cells, run.forgotten_clocks) =
            (forgotten(&view.cells), forgotten(&view.clocks));
        run.forgets_locations = true;
    }

    /// Without the opponents' clocks.
    pub fn game_discrete(&self) -> Network {
        Players { cells: vec![true; self.cells.len()], ..self.clone() }.with_opponents(Self::untime)
    }

    /// Without the differences from the opponents' clocks.
    pub fn game_magnitude(&self) -> Network {
        Network { blurred: self.clocks.iter().map(|kept| !kept).collect(), ..self.network.clone() }
    }

    fn with_opponents(&self, change: fn(&Self, &mut Process)) -> Network {
        let mut network = Network { progress: Vec::new(), ..self.network.clone() };
        self.opponents().into_iter().for_each(|it| change(self, &mut network.processes[it]));
        network
    }

    fn effects(&self, expr: &Expr) -> Effects {
        self.summaries.of_expr(self.network, expr)
    }

    /// An update that writes something in view needs what it reads, unless it can be a choice.
    fn keep_sources_in_view(&mut self) {
        let mut updates: Vec<Effects> = Vec::new();
        for edge in self.opponents().into_iter().flat_map(|it| &self.network.processes[it].edges) {
            let choice = self.choosable(edge).map(|(position, _)| position);
            let others = (0..edge.updates.len()).filter(|&position| Some(position) != choice);
            updates.extend(others.map(|position| self.effects(&edge.updates[position])));
        }
        while let Some(position) = updates.iter().position(|it| self.is_written_by(it)) {
            self.keep(&updates.swap_remove(position));
        }
    }

    /// The first update that only sets one small cell from others, and every assignment to that cell.
    fn choosable(&self, edge: &Edge) -> Option<(usize, Vec<Expr>)> {
        edge.updates.iter().enumerate().find_map(|(position, update)| {
            let Expr::Assign { place, value, origin, .. } = update else { return None };
            let (cell, source) = (&self.network.cells[place.as_fixed()?], self.effects(value));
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

    /// Replaces the operands that read something forgotten, so that it is `wanted` more often.
    fn weakened(&self, condition: &Condition, wanted: bool) -> Condition {
        let each = |parts: &[Expr]| parts.iter().cloned().map(Condition::Data).collect();
        condition.map_atoms(wanted, &mut |atom, wanted| match atom {
            _ if self.has_all_read_by(Node::Condition(atom)) => atom.clone(),
            Condition::Data(Expr::All(all)) => self.weakened(&Condition::All(each(all)), wanted),
            Condition::Data(Expr::Any(any)) => self.weakened(&Condition::Any(each(any)), wanted),
            _ if wanted => Condition::TRUE,
            _ => Condition::FALSE,
        })
    }

    /// Drops the constraints on forgotten clocks.
    fn untime(&self, process: &mut Process) {
        for location in &mut process.locations {
            location.invariant = self.weakened(&location.invariant, true);
        }
        for edge in &mut process.edges {
            let weaker = self.weakened(&edge.guard, true);
            if weaker != edge.guard {
                (edge.guard, edge.modality) = (weaker, Modality::May);
            }
        }
    }

    /// Leaves one location, from which anything that the process ever does to the players can happen.
    fn flatten(&self, process: &mut Process) {
        let edges = self.loops(process).into_iter().map(|(_, edge)| edge).collect();
        (process.locations, process.initial, process.edges) =
            (vec![nameless(Condition::TRUE)], vec![LocationId(0)], edges);
    }

    /// The edges of that location, each with the number of the edge that it comes from.
    fn loops(&self, process: &Process) -> Vec<(usize, Edge)> {
        let (mut edges, mut seen) = (Vec::new(), BTreeSet::new());
        for (number, edge) in process.edges.iter().enumerate() {
            let committed = process.locations[edge.source].urgency == Urgency::Committed;
            let modality = if committed { Modality::MayFromCommitted } else { Modality::May };
            let guard = self.weakened(&edge.guard, true);
            for action in self.visible_actions(&edge.action) {
                let is_broadcast = |channel: usize| self.network.channels[channel].broadcast;
                let is_silent = match &action {
                    Action::Receive(place) => !committed && place.numbers().all(is_broadcast),
                    other => *other == Action::Internal,
                };
                for updates in self.visible_updates(edge) {
                    let key = (guard.clone(), action.clone(), updates, modality);
                    if !(is_silent && key.2.is_empty()) && seen.insert(key.clone()) {
                        let (guard, action, updates, _) = key;
                        let here = LocationId(0);
                        let looped = Edge { source: here, target: here, modality, ..edge.clone() };
                        edges.push((number, Edge { guard, action, updates, ..looped }));
                    }
                }
            }
        }
        edges
    }

    /// A channel that is picked by a forgotten value may be any.
    fn visible_actions(&self, action: &Action) -> Vec<Action> {
        let make = if matches!(action, Action::Send(_)) { Action::Send } else { Action::Receive };
        match action.channel() {
            Some(place) if !self.has_all_read_by(Node::Place(PlaceKind::Channel, place, 1)) => {
                place.numbers().map(Place::fixed).map(make).collect()
            }
            _ => vec![action.clone()],
        }
    }

    /// The edge's updates that write something in view, once for each choice of a forgotten value.
    fn visible_updates(&self, edge: &Edge) -> Vec<Vec<Expr>> {
        let is_visible = |update: &Expr| self.is_written_by(&self.effects(update));
        let needs_choice = |it: &Expr| is_visible(it) && !self.has_all_read_by(Node::Expr(it));
        let visible = |mut updates: Vec<Expr>| {
            updates.retain(is_visible);
            updates
        };
        let choice = self.choosable(edge).filter(|(at, _)| needs_choice(&edge.updates[*at]));
        let Some((at, choices)) = choice else { return vec![visible(edge.updates.clone())] };
        let with = |choice| [&edge.updates[..at], &[choice], &edge.updates[at + 1..]].concat();
        choices.into_iter().map(with).map(visible).collect()
    }
}
