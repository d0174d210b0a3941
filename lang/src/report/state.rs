//! States, edges and steps by name, and the way between them and the checker's numbers.

use std::collections::HashMap;
use std::sync::Arc;

use ananke_checker::evidence::{self, Time};
use ananke_checker::model::{Action, CellKind, EdgeId, LocationId, Network, ProcessId};
use ananke_checker::{Budget, Limit};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Place;
use crate::Analysis;
use crate::base::not_checked;

/// A JSON object that is written in the order of the model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Named<T> {
    /// The steps of a trace share them.
    names: Arc<[String]>,
    values: Vec<T>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct State {
    pub locations: Named<String>,
    pub variables: Named<i32>,
    /// Exact fractions.
    pub clocks: Named<String>,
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
    pub edges: Vec<Edge>,
    pub state: State,
}

impl<T: Serialize> Serialize for Named<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        HashMap::deserialize(deserializer).map(Named::from)
    }
}

impl<T> From<HashMap<String, T>> for Named<T> {
    fn from(map: HashMap<String, T>) -> Self {
        let (names, values): (Vec<_>, _) = map.into_iter().unzip();
        Named { names: names.into(), values }
    }
}

impl<T> Named<T> {
    pub fn iter(&self) -> impl Iterator<Item = (&String, &T)> {
        self.names.iter().zip(&self.values)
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
}

impl<'a> Model<'a> {
    pub fn of(analysis: &'a Analysis) -> Result<Model<'a>, String> {
        match (&analysis.network, &analysis.unsupported) {
            (Some(network), _) => Ok(Model { analysis, network }),
            (None, Some(unsupported)) => Err(not_checked(&unsupported.construct)),
            (None, None) => Err("the model has errors".to_owned()),
        }
    }

    /// For rendering what the checker found, which it cannot have done without a network.
    pub fn checked(analysis: &'a Analysis) -> Model<'a> {
        Model::of(analysis).expect("a model that was checked has a network")
    }

    pub fn process_names(self) -> Vec<String> {
        self.network.processes.iter().map(|process| process.name.clone()).collect()
    }

    /// The names of the processes, the variables and the clocks.
    fn names(self) -> [Arc<[String]>; 3] {
        let variables = self.network.cells.iter().filter(|cell| cell.kind == CellKind::State);
        let variables = variables.map(|cell| cell.name.clone()).collect();
        [self.process_names().into(), variables, self.network.clocks[..].into()]
    }

    pub fn state(self, state: &evidence::State) -> State {
        self.named_state(state, self.names())
    }

    fn named_state(self, state: &evidence::State, names: [Arc<[String]>; 3]) -> State {
        let [processes, variables, clocks] = names;
        let locations = self.network.processes.iter().zip(&state.locations);
        let locations = locations.map(|(process, &at)| process.locations[at].name.clone());
        let cells = self.network.cells.iter().zip(&state.cells);
        let mut values = Vec::with_capacity(variables.len());
        values.extend(cells.filter(|(cell, _)| cell.kind == CellKind::State).map(|it| it.1));
        let times = state.clocks.iter().map(Time::to_string);
        State {
            locations: Named { names: processes, values: locations.collect() },
            variables: Named { names: variables, values },
            clocks: Named { names: clocks, values: times.collect() },
        }
    }

    pub fn edge(self, id: EdgeId) -> Edge {
        let process = &self.network.processes[id.process];
        let lowered = &process.edges[id.edge];
        let instance = &self.analysis.instances[id.process];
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

    pub fn steps(
        self,
        from: &evidence::State,
        steps: &[evidence::Step],
        budget: &Budget,
    ) -> Result<Vec<Step>, Limit> {
        let (names, rules) =
            (self.names(), evidence::Interpreter { network: self.network, budget });
        let before = std::iter::once(from).chain(steps.iter().map(|step| &step.state));
        let named = |(before, step): (_, &evidence::Step)| Step {
            delay: step.delay.to_string(),
            edges: step.edges.iter().map(|&id| self.edge_taken(rules, before, id)).collect(),
            state: self.named_state(&step.state, names.clone()),
        };
        before.zip(steps).map(|step| budget.check().map(|()| named(step))).collect()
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

    /// The inverse of [`Model::edge`].
    pub fn find_edge(self, edge: &Edge) -> Result<EdgeId, String> {
        let missing = || format!("`{}` has no edge `{} -> {}`", edge.process, edge.from, edge.to);
        let processes = &self.network.processes;
        let process = processes
            .iter()
            .position(|it| it.name == edge.process)
            .map(ProcessId)
            .ok_or_else(missing)?;
        let selection = edge.select.as_deref().unwrap_or_default();
        let instance = &self.analysis.instances[process];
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
