//! What a permutation of interchangeable processes does to a state.
//!
//! Members share nothing, so permuting them is a group action. A swap of the first two members and a
//! rotation of all generate that group; if both are automorphisms, every permutation is.

use ananke_model::{Budget, ClockId, LocationId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::format;
use crate::names::Binding;
use crate::rejection::{Checked, require};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Process,
    Cell,
    Clock,
    Channel,
    Event,
}

/// Pairs of a value and what becomes of it, in order. Other values stay.
pub type Renaming = Vec<(i32, i32)>;

/// One permutation of a class.
#[derive(Default)]
pub struct Permutation {
    pub images: FxHashMap<(Kind, usize), usize>,
    /// By cell.
    pub renamings: FxHashMap<usize, Renaming>,
}

impl Permutation {
    pub fn image(&self, kind: Kind, number: usize) -> usize {
        self.images.get(&(kind, number)).copied().unwrap_or(number)
    }

    pub fn renaming(&self, cell: usize) -> &[(i32, i32)] {
        self.renamings.get(&cell).map_or(&[], Vec::as_slice)
    }
}

/// A discrete state after some permutations.
pub struct Arrangement {
    pub locations: Vec<LocationId>,
    pub cells: Vec<i32>,
    /// By clock: the one whose value it has taken.
    pub clocks: Vec<ClockId>,
}

pub struct Class {
    pub size: usize,
    /// Each is one thing that every member has, with its number for each member.
    columns: Vec<(Kind, Vec<usize>)>,
    /// The cells that can name a member, each with some lists of one value for each member.
    pointers: Vec<(usize, Vec<Vec<i32>>)>,
}

impl Class {
    pub fn new(class: &format::Class, binding: &Binding) -> Checked<Class> {
        let size = class.members.len();
        require(size >= 2, "a class of its symmetry has fewer than two members")?;
        let mut rows = Vec::new();
        for member in &class.members {
            let tagged = |kind, numbers: Vec<usize>| numbers.into_iter().map(move |it| (kind, it));
            let row = tagged(Kind::Process, vec![binding.process_index.find(&member.process)?])
                .chain(tagged(Kind::Cell, binding.cell_index.find_all(&member.variables)?))
                .chain(tagged(Kind::Clock, binding.clock_index.find_all(&member.clocks)?))
                .chain(tagged(Kind::Channel, binding.channel_index.find_all(&member.channels)?))
                .chain(tagged(Kind::Event, member.events.iter().map(|&it| it as usize).collect()));
            rows.push(Vec::from_iter(row));
        }
        let kinds = |row: &[(Kind, usize)]| Vec::from_iter(row.iter().map(|it| it.0));
        let are_alike = rows.iter().all(|row| kinds(row) == kinds(&rows[0]))
            && class.members.iter().all(|member| member.values.len() == class.pointers.len());
        require(are_alike, "the members of a class have different shapes")?;
        require(are_distinct(rows.iter().flatten()), "two members of a class share something")?;
        let column = |at: usize| (rows[0][at].0, rows.iter().map(|row| row[at].1).collect());
        let columns: Vec<(Kind, Vec<usize>)> = (0..rows[0].len()).map(column).collect();

        let mut pointers = FxHashMap::<usize, Vec<Vec<i32>>>::default();
        for (position, names) in class.pointers.iter().enumerate() {
            let values = Vec::from_iter(class.members.iter().map(|it| it.values[position]));
            for cell in binding.cell_index.find_all(names)? {
                Budget::spend(size);
                pointers.entry(cell).or_default().push(values.clone());
            }
        }
        let is_clear = pointers.values().all(|lists| are_distinct(lists.iter().flatten()));
        require(is_clear, "one value names two members of a class")?;
        let is_even = columns.iter().filter(|it| it.0 == Kind::Cell).all(|(_, cells)| {
            cells.iter().all(|cell| pointers.get(cell) == pointers.get(&cells[0]))
        });
        require(is_even, "a variable can name a member, and its twin cannot")?;
        Ok(Class { size, columns, pointers: pointers.into_iter().collect() })
    }

    pub fn generators(&self) -> [Permutation; 2] {
        let swap = |member: usize| if member < 2 { 1 - member } else { member };
        [self.permutation(swap), self.permutation(|member| (member + 1) % self.size)]
    }

    fn permutation(&self, image: impl Fn(usize) -> usize) -> Permutation {
        let moves =
            Vec::from_iter((0..self.size).map(|it| (it, image(it))).filter(|it| it.0 != it.1));
        let mut permutation = Permutation::default();
        for (kind, numbers) in &self.columns {
            let pairs = moves.iter().map(|&(from, to)| ((*kind, numbers[from]), numbers[to]));
            permutation.images.extend(pairs);
        }
        for (cell, lists) in &self.pointers {
            let pairs =
                lists.iter().flat_map(|it| moves.iter().map(|&(from, to)| (it[from], it[to])));
            let mut renaming = Vec::from_iter(pairs);
            renaming.sort_unstable();
            permutation.renamings.insert(*cell, renaming);
        }
        permutation
    }

    /// Puts member `order[i]` in the place of member `i`.
    pub fn rearrange(&self, order: &[u32], state: &mut Arrangement) {
        Budget::spend(self.size * (self.columns.len() + self.pointers.len()));
        for (kind, numbers) in &self.columns {
            match kind {
                Kind::Process => permute(&mut state.locations, numbers, order),
                Kind::Cell => permute(&mut state.cells, numbers, order),
                Kind::Clock => permute(&mut state.clocks, numbers, order),
                Kind::Channel | Kind::Event => {}
            }
        }
        for (cell, lists) in &self.pointers {
            let value = &mut state.cells[*cell];
            let renamed = |names: &Vec<i32>| {
                Some(names[order.iter().position(|&member| names[member as usize] == *value)?])
            };
            *value = lists.iter().find_map(renamed).unwrap_or(*value);
        }
    }
}

fn permute<T: Copy>(all: &mut [T], places: &[usize], order: &[u32]) {
    let moved = order.iter().map(|&member| all[places[member as usize]]);
    let moved = smallvec::SmallVec::<[T; 32]>::from_iter(moved);
    places.iter().zip(moved).for_each(|(&place, value)| all[place] = value);
}

pub fn are_distinct<T: Eq + std::hash::Hash>(mut items: impl Iterator<Item = T>) -> bool {
    let mut seen = FxHashSet::default();
    items.all(|item| seen.insert(item))
}
