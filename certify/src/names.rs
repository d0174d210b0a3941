//! A certificate speaks of a network by names, so that it outlives an edit which renumbers things.

use ananke_model::{CellKind, LocationId, Network, Process};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::numbers::Numbers;
use crate::rejection::{Checked, invalid, require};

/// The order in which a certificate numbers things.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Names {
    /// Each with its locations.
    pub processes: Vec<(String, Vec<String>)>,
    /// Those that are part of the state.
    pub variables: Vec<String>,
    pub clocks: Vec<String>,
}

impl Names {
    /// In the network's own order.
    pub fn of(network: &Network) -> Names {
        let locations = |it: &Process| Names::distinct(it.locations.iter().map(|it| &it.name));
        let processes = Names::distinct(network.processes.iter().map(|it| &it.name));
        let cells = Names::distinct(network.cells.iter().map(|it| &it.name));
        let cells = cells.into_iter().zip(&network.cells);
        Names {
            processes: processes.into_iter().zip(network.processes.iter().map(locations)).collect(),
            variables: cells.filter(|it| it.1.kind == CellKind::State).map(|it| it.0).collect(),
            clocks: Names::distinct(&network.clocks),
        }
    }

    /// The second use of a name is `name#2`, and so on.
    pub fn distinct<'a>(names: impl IntoIterator<Item = &'a String>) -> Vec<String> {
        let mut uses = FxHashMap::<&String, usize>::default();
        let distinct = |name| match *uses.entry(name).and_modify(|it| *it += 1).or_insert(1) {
            1 => name.clone(),
            count => format!("{name}#{count}"),
        };
        names.into_iter().map(distinct).collect()
    }
}

/// The numbers of one kind of thing in a network, by name.
pub struct Index {
    kind: &'static str,
    numbers: FxHashMap<String, usize>,
}

impl Index {
    fn new<'a>(kind: &'static str, names: impl IntoIterator<Item = &'a String>) -> Index {
        Index { kind, numbers: Names::distinct(names).into_iter().zip(0..).collect() }
    }

    pub fn find(&self, name: &str) -> Checked<usize> {
        let missing = || invalid(format!("the model has no {} `{name:.80}`", self.kind));
        self.numbers.get(name).copied().ok_or_else(missing)
    }

    pub fn find_all(&self, names: &[String]) -> Checked<Vec<usize>> {
        names.iter().map(|name| self.find(name)).collect()
    }
}

/// What a certificate's names mean in a network.
pub struct Binding<'a> {
    pub network: &'a Network,
    pub process_index: Index,
    pub cell_index: Index,
    pub clock_index: Index,
    pub channel_index: Index,
    /// The network's number for each of the certificate's processes.
    pub processes: Vec<usize>,
    /// By the certificate's process: the network's number for each of its locations, if it has one.
    locations: Vec<Vec<Option<usize>>>,
    /// The other way round, with -1 for a location that the certificate does not know.
    location_numbers: Vec<Vec<i64>>,
    variables: Vec<usize>,
    /// The cells of the state that the certificate does not list. It claims nothing of a state in
    /// which one of them has left its initial value.
    unlisted: Vec<usize>,
}

impl<'a> Binding<'a> {
    pub fn new(network: &'a Network, names: &Names) -> Checked<Binding<'a>> {
        let process_index = Index::new("process", network.processes.iter().map(|it| &it.name));
        let cell_index = Index::new("variable", network.cells.iter().map(|it| &it.name));
        let processes = names.processes.iter().map(|(name, _)| process_index.find(name));
        let processes: Vec<usize> = processes.collect::<Checked<_>>()?;
        let mut sorted = processes.clone();
        sorted.sort_unstable();
        let has_all = sorted.into_iter().eq(0..network.processes.len());
        require(has_all, "it does not list each of the model's processes once")?;

        let (mut locations, mut location_numbers) = (Vec::new(), Vec::new());
        for (&process, (_, names)) in processes.iter().zip(&names.processes) {
            let declared = &network.processes[process].locations;
            let index = Index::new("location", declared.iter().map(|it| &it.name));
            let found = Vec::from_iter(names.iter().map(|name| index.find(name).ok()));
            let mut numbers = vec![-1; declared.len()];
            for (number, location) in (0..).zip(&found) {
                location.iter().for_each(|&location| numbers[location] = number);
            }
            locations.push(found);
            location_numbers.push(numbers);
        }

        let variables = cell_index.find_all(&names.variables)?;
        let mut is_due = Vec::from_iter(network.cells.iter().map(|it| it.kind == CellKind::State));
        let are_due = variables.iter().all(|&cell| std::mem::take(&mut is_due[cell]));
        require(are_due, "it lists a variable twice, or one that is no part of the state")?;
        Ok(Binding {
            network,
            process_index,
            cell_index,
            clock_index: Index::new("clock", &network.clocks),
            channel_index: Index::new("channel", network.channels.iter().map(|it| &it.name)),
            processes,
            locations,
            location_numbers,
            variables,
            unlisted: (0..is_due.len()).filter(|&cell| is_due[cell]).collect(),
        })
    }

    /// A discrete state as the certificate would write it.
    pub fn write(&self, locations: &[LocationId], cells: &[i32]) -> Option<Numbers> {
        let is_initial = |&cell: &usize| cells[cell] == self.network.cells[cell].initial;
        let places = self.processes.iter().zip(&self.location_numbers);
        let places = places.map(|(&process, numbers)| numbers[locations[process]]);
        let values = self.variables.iter().map(|&cell| i64::from(cells[cell]));
        let row = Vec::from_iter(places.chain(values));
        self.unlisted.iter().all(is_initial).then(|| Numbers::new(&row))
    }

    /// The reverse, into a state whose unlisted cells have their initial values.
    pub fn read(&self, row: &Numbers, locations: &mut [LocationId], cells: &mut [i32]) -> Checked {
        let length = self.processes.len() + self.variables.len();
        require(row.len() == length, "a state has too many or too few values")?;
        let mut values = row.iter();
        for ((&process, known), value) in
            self.processes.iter().zip(&self.locations).zip(&mut values)
        {
            let location = usize::try_from(value).ok().and_then(|number| *known.get(number)?);
            let name = &self.network.processes[process].name;
            let missing = || invalid(format!("a state has a location that `{name}` does not have"));
            locations[process] = LocationId(location.ok_or_else(missing)?);
        }
        for (&cell, value) in self.variables.iter().zip(values) {
            let declared = &self.network.cells[cell];
            let value = i32::try_from(value).ok();
            let value = value.filter(|value| (declared.min..=declared.max).contains(value));
            let outside = || invalid(format!("a state has `{}` out of range", declared.name));
            cells[cell] = value.ok_or_else(outside)?;
        }
        Ok(())
    }

    /// The start of a discrete state, for a message.
    pub fn describe(&self, locations: &[LocationId], cells: &[i32]) -> String {
        let network = self.network;
        let places = network.processes.iter().zip(locations);
        let places = places.map(|(it, &at)| format!("{}.{}", it.name, it.locations[at].name));
        let changed = self.variables.iter().filter(|&&it| cells[it] != network.cells[it].initial);
        let values = changed.map(|&it| format!("{} = {}", network.cells[it].name, cells[it]));
        let mut parts = Vec::from_iter(places.chain(values).take(13));
        parts.iter_mut().skip(12).for_each(|last| *last = "...".to_owned());
        parts.join(", ")
    }
}
