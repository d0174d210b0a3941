//! States, edges and steps by name, and the way between them and the checker's numbers.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use ananke_checker::evidence::{self, Time};
use ananke_checker::model::{
    Action, CellId, CellKind, ClockId, Double, EdgeId, LocationId, Network, ProcessId, Shared,
    StochasticNetwork,
};
use ananke_checker::{AbstractRun, Budget, Checker, Limit};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Place;
use crate::base::not_checked;
use crate::{Analysis, Instance};

/// A JSON object that is written in the order of the model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Named<T> {
    /// The steps of a trace share them, and the values that stay the same.
    names: Arc<[String]>,
    values: Shared<T>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct State {
    pub locations: Named<String>,
    pub variables: Named<i32>,
    /// Exact fractions.
    pub clocks: Named<String>,
    /// Only a sampled run has any.
    #[serde(default = "Named::none", skip_serializing_if = "Named::is_empty")]
    pub doubles: Named<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edge {
    pub process: String,
    pub from: String,
    pub to: String,
    pub line: usize,
    /// Its index among the edges of its template.
    pub edge: usize,
    /// Likewise, the edges out of branch points that it goes on along.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub branches: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sync: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub select: Option<String>,
    pub place: Place,
}

/// A wait, the edges that then fire together, and the state after both.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    pub delay: String,
    /// The clocks that stand still during the wait.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stopped: Vec<String>,
    pub edges: Vec<Edge>,
    pub state: State,
}

impl<T: Serialize> Serialize for Named<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

impl<'de, T: Deserialize<'de> + Clone + PartialEq> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        HashMap::deserialize(deserializer).map(Named::from)
    }
}

impl<T: Clone + PartialEq> From<HashMap<String, T>> for Named<T> {
    fn from(map: HashMap<String, T>) -> Self {
        let (names, values): (Vec<_>, Vec<_>) = map.into_iter().unzip();
        Named { names: names.into(), values: values.into() }
    }
}

impl<T: Clone + PartialEq> Named<T> {
    fn without_values(names: impl Iterator<Item = String>) -> Self {
        Named { names: names.collect(), values: Shared::default() }
    }

    fn none() -> Self {
        Named::without_values(std::iter::empty())
    }

    fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    fn set(&mut self, values: impl Iterator<Item = T>) {
        self.values = self.values.changed_to(&Vec::from_iter(values));
    }
}

/// Gives names to the states of one run, in order.
pub(super) struct Naming<'a> {
    model: Model<'a>,
    /// The processes whose locations are forgotten.
    lost: &'a [ProcessId],
    /// Those that are shown.
    cells: Vec<CellId>,
    clocks: Vec<ClockId>,
    doubles: Vec<CellId>,
    latest: State,
}

impl<'a> Naming<'a> {
    /// It leaves out what `run` has forgotten.
    pub fn new(model: Model<'a>, run: Option<&'a AbstractRun>) -> Self {
        let network = model.network;
        let is_state = |id: &CellId| network.cells[*id].kind == CellKind::State;
        let doubles = Vec::from_iter(model.doubles.iter().copied().filter(is_state));
        let halves: HashSet<_> = doubles.iter().flat_map(|id| id.0..id.0 + Double::CELLS).collect();
        let cells = CellId::below(network.cells.len()).filter(|&id| {
            is_state(&id)
                && !halves.contains(&id.0)
                && run.is_none_or(|run| !run.forgotten_cells.contains(&id.0))
        });
        let clocks = ClockId::below(network.clocks.len())
            .filter(|id| run.is_none_or(|run| !run.forgotten_clocks.contains(&id.0)));
        let (cells, clocks) = (Vec::from_iter(cells), Vec::from_iter(clocks));
        let latest = State {
            locations: Named::without_values(model.process_names().into_iter()),
            variables: Named::without_values(
                cells.iter().map(|&id| network.cells[id].name.clone()),
            ),
            clocks: Named::without_values(clocks.iter().map(|&id| network.clocks[id].clone())),
            doubles: Named::without_values(
                doubles.iter().map(|&id| network.cells[id].name.clone()),
            ),
        };
        let lost = run.filter(|run| run.forgets_locations).map_or(&[][..], |run| &run.opponents);
        Naming { model, lost, cells, clocks, doubles, latest }
    }

    pub fn state(&mut self, state: &evidence::State) -> State {
        let locations = ProcessId::zip(&self.model.network.processes).map(|(id, process)| {
            let is_lost = self.lost.contains(&id);
            if is_lost {
                "?".to_owned()
            } else {
                process.locations[state.locations[id]].name.clone()
            }
        });
        let cells = state.cells.to_vec();
        self.latest.locations.set(locations);
        self.latest.variables.set(self.cells.iter().map(|&id| cells[id]));
        self.latest.clocks.set(self.clocks.iter().map(|&id| state.clocks[id].to_string()));
        let double = |id: &CellId| Double::from_cells([cells[id.0], cells[id.0 + 1]]).get();
        self.latest
            .doubles
            .set(self.doubles.iter().map(|id| super::decimals::significant(double(id), 6)));
        self.latest.clone()
    }

    pub fn steps(
        &mut self,
        from: &evidence::State,
        steps: &[evidence::Step],
        budget: &Budget,
    ) -> Result<Vec<Step>, Limit> {
        let model @ Model { network, .. } = self.model;
        let (rules, may_stop) =
            (evidence::Interpreter { network, budget }, network.has_stopwatches());
        let before = std::iter::once(from).chain(steps.iter().map(|step| &step.state));
        let mut named = |(before, step): (_, &evidence::Step)| {
            let edges = step.edges.iter().map(|&id| match self.lost.contains(&id.process) {
                true => model.edge(id),
                false => model.edge_taken(rules, before, id),
            });
            let stopped = (may_stop && step.delay > Time::ZERO)
                .then(|| evidence::Moment::new(rules, before, Time::ZERO).stopped_clocks());
            let stopped = stopped.into_iter().flatten().flatten();
            Step {
                delay: step.delay.to_string(),
                stopped: stopped.map(|clock| network.clocks[clock].clone()).collect(),
                edges: edges.collect(),
                state: self.state(&step.state),
            }
        };
        before.zip(steps).map(|step| budget.check().map(|()| named(step))).collect()
    }
}

impl<T> Named<T> {
    pub fn iter(&self) -> impl Iterator<Item = (&String, &T)> {
        self.names.iter().zip(self.values.iter())
    }

    /// The values of exactly these names, in their order.
    fn select<'a>(&self, names: impl Iterator<Item = &'a String>) -> Result<Vec<&T>, String> {
        let mut left: HashMap<&String, &T> = self.iter().collect();
        let values = names
            .map(|name| left.remove(name).ok_or_else(|| format!("it lacks `{name}`")))
            .collect::<Result<_, _>>()?;
        match left.keys().min() {
            Some(name) => Err(format!("the model has no `{name}`")),
            None => Ok(values),
        }
    }
}

/// An analysis that has a network.
#[derive(Clone, Copy)]
pub(super) struct Model<'a> {
    pub analysis: &'a Analysis,
    pub network: &'a Network,
    instances: &'a [Instance],
    booleans: &'a [CellId],
    doubles: &'a [CellId],
}

impl<'a> Model<'a> {
    pub fn of(analysis: &'a Analysis) -> Result<Model<'a>, String> {
        match (&analysis.network, &analysis.unsupported) {
            (Some(network), _) => {
                let Analysis { instances, booleans, .. } = analysis;
                Ok(Model { analysis, network, instances, booleans, doubles: &[] })
            }
            (None, Some(unsupported)) => Err(not_checked(&unsupported.construct)),
            (None, None) => Err("the model has errors".to_owned()),
        }
    }

    /// For rendering what the checker found, which it cannot have done without a network.
    pub fn checked(analysis: &'a Analysis) -> Model<'a> {
        Model::of(analysis).expect("a model that was checked has a network")
    }

    pub fn checker(self) -> Checker {
        Checker::new(self.analysis.network.clone().expect("a model has a network"))
    }

    pub fn sampled(analysis: &'a Analysis, model: &'a StochasticNetwork) -> Model<'a> {
        let own = analysis.stochastic.as_ref().expect("a statistical query has its model");
        let (StochasticNetwork { network, doubles, .. }, instances) = (model, &own.instances);
        Model { analysis, network, instances, booleans: &own.booleans, doubles }
    }

    pub fn process_names(self) -> Vec<String> {
        self.network.processes.iter().map(|process| process.name.clone()).collect()
    }

    /// The variables that read `true` and `false`.
    pub fn boolean_names(self) -> Vec<String> {
        let cells = self.booleans.iter().filter_map(|id| self.network.cells.get(id.0));
        cells.map(|cell| cell.name.clone()).collect()
    }

    pub fn state(self, state: &evidence::State) -> State {
        Naming::new(self, None).state(state)
    }

    pub fn edge(self, id: EdgeId) -> Edge {
        let process = &self.network.processes[id.process];
        let lowered = &process.edges[id.edge];
        let instance = &self.instances[id.process];
        let index = instance.edges[id.edge];
        let written = &self.analysis.automata[instance.automaton].edges[index];
        let place = Place::new(self.analysis, written.span);
        Edge {
            process: process.name.clone(),
            from: process.locations[lowered.source].name.clone(),
            to: process.locations[lowered.target].name.clone(),
            line: place.line,
            edge: index,
            branches: instance.branches_of(id.edge).to_vec(),
            sync: written.sync.map(|span| self.analysis.snippet(span)),
            select: Some(lowered.selection.clone()).filter(|values| !values.is_empty()),
            place,
        }
    }

    pub fn edges(self, ids: &[EdgeId]) -> Vec<Edge> {
        ids.iter().map(|&id| self.edge(id)).collect()
    }

    /// With the indices of its channel as they are in `state`: `pass[3]!`.
    fn edge_taken(self, rules: evidence::Interpreter, state: &evidence::State, id: EdgeId) -> Edge {
        let mut edge = self.edge(id);
        if let Some(sync) = edge.sync.as_mut().filter(|sync| sync.contains('['))
            && let action = &rules.edge(id).action
            && let Some(place) = action.channel()
            && let Ok(channel) = evidence::Moment::new(rules, state, Time::ZERO).locate(place)
        {
            let direction = if matches!(action, Action::Send(_)) { '!' } else { '?' };
            *sync = format!("{}{direction}", self.network.channels[channel].name);
        }
        edge
    }

    /// The inverse of [`Model::state`]. The error says what does not fit.
    pub fn find_state(self, state: &State) -> Result<evidence::State, String> {
        let Network { processes, cells, clocks, .. } = self.network;
        let location_names = state.locations.select(processes.iter().map(|it| &it.name))?;
        let locations = processes.iter().zip(location_names).map(|(process, name)| {
            let found = process.locations.iter().position(|location| location.name == *name);
            found
                .map(LocationId)
                .ok_or_else(|| format!("`{}` has no location `{name}`", process.name))
        });
        let variables = cells.iter().filter(|cell| cell.kind == CellKind::State);
        let mut values = state.variables.select(variables.map(|cell| &cell.name))?.into_iter();
        let cells = cells.iter().map(|cell| match cell.kind {
            CellKind::State => values.next().copied().unwrap_or(cell.initial),
            CellKind::Constant | CellKind::Scratch => cell.initial,
        });
        let clocks = state.clocks.select(clocks.iter())?.into_iter().map(|text| parse_time(text));
        Ok(evidence::State {
            locations: locations.collect::<Result<_, _>>()?,
            cells: cells.collect(),
            clocks: clocks.collect::<Result<_, _>>()?,
        })
    }

    /// The inverse of [`Model::edges`].
    pub fn find_edges(self, edges: &[Edge]) -> Result<Vec<EdgeId>, String> {
        edges.iter().map(|edge| self.find_edge(edge)).collect()
    }

    fn find_edge(self, edge: &Edge) -> Result<EdgeId, String> {
        let missing = || format!("`{}` has no edge `{} -> {}`", edge.process, edge.from, edge.to);
        let processes = &self.network.processes;
        let process = processes
            .iter()
            .position(|it| it.name == edge.process)
            .map(ProcessId)
            .ok_or_else(missing)?;
        let selection = edge.select.as_deref().unwrap_or_default();
        let instance = &self.instances[process];
        let found = processes[process].edges.iter().enumerate().position(|(number, it)| {
            instance.edges[number] == edge.edge
                && instance.branches_of(number) == edge.branches
                && it.selection == selection
        });
        Ok(EdgeId { process, edge: found.ok_or_else(missing)? })
    }
}

pub(super) fn parse_time(text: &str) -> Result<Time, String> {
    let time = text.trim().parse().ok().filter(|_| !text.contains('-'));
    time.ok_or_else(|| format!("`{text}` is not a time such as 3 or 3/2"))
}
