//! An exchange of two processes, and of all that goes with them.

use std::collections::BTreeMap;

use super::{Flows, Group, is_listable};
use crate::model::{CellId, ChannelId, ClockId, EventId, Node, Place, PlaceKind, ProcessId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Item {
    Process(ProcessId),
    Cell(CellId),
    Clock(ClockId),
    Channel(ChannelId),
    Event(EventId),
    /// One value, in all the cells of a group.
    Value(Group, i32),
}

impl Item {
    pub fn at(kind: PlaceKind, number: usize) -> Item {
        match kind {
            PlaceKind::Cell => Item::Cell(CellId(number)),
            PlaceKind::Clock => Item::Clock(ClockId(number)),
            PlaceKind::Channel => Item::Channel(ChannelId(number)),
        }
    }

    pub fn cell(self) -> Option<CellId> {
        if let Item::Cell(cell) = self { Some(cell) } else { None }
    }

    pub fn clock(self) -> Option<ClockId> {
        if let Item::Clock(clock) = self { Some(clock) } else { None }
    }

    pub fn value(self) -> Option<i32> {
        if let Item::Value(_, value) = self { Some(value) } else { None }
    }

    pub fn number(self) -> i64 {
        use Item::*;
        match self {
            Process(ProcessId(id)) | Cell(CellId(id)) | Clock(ClockId(id)) => id as i64,
            Channel(ChannelId(id)) | Event(EventId(id)) => id as i64,
            Value(_, value) => value.into(),
        }
    }
}

/// A process, with the cells, clocks, channels and identifying values that go where it goes.
#[derive(Clone)]
pub(crate) struct Member {
    pub process: ProcessId,
    /// The members of a class list theirs in the same order.
    pub items: Vec<Item>,
}

/// Exchanges items in pairs, and leaves the rest alone.
#[derive(Clone, Default)]
pub(crate) struct Swap(pub BTreeMap<Item, Item>);

impl Swap {
    pub fn between(first: &Member, second: &Member) -> Swap {
        let pairs = first.items.iter().copied().zip(second.items.iter().copied());
        let pairs = pairs.chain([(Item::Process(first.process), Item::Process(second.process))]);
        Swap(pairs.flat_map(|(a, b)| [(a, b), (b, a)]).collect())
    }

    pub fn apply(&self, item: Item) -> Item {
        self.0.get(&item).copied().unwrap_or(item)
    }

    pub fn process(&self, id: ProcessId) -> ProcessId {
        ProcessId(self.apply(Item::Process(id)).number() as usize)
    }

    pub fn cell(&self, id: CellId) -> CellId {
        self.apply(Item::Cell(id)).cell().unwrap_or(id)
    }

    pub fn moves(&self, item: Item) -> bool {
        self.0.contains_key(&item)
    }

    /// What becomes of the group's values from `min` to `max` that are swapped.
    fn images(&self, group: Group, min: i32, max: i32) -> impl Iterator<Item = i32> {
        let swapped = self.0.range(Item::Value(group, min)..=Item::Value(group, max.max(min)));
        swapped.filter_map(|(_, image)| image.value())
    }

    /// The group, if some of its values are swapped.
    pub fn renaming(&self, group: Option<Group>) -> Option<Group> {
        group.filter(|&group| self.images(group, i32::MIN, i32::MAX).next().is_some())
    }

    pub fn rename(&self, group: Option<Group>, value: i32) -> i32 {
        group.and_then(|group| self.apply(Item::Value(group, value)).value()).unwrap_or(value)
    }

    /// Whether no value is renamed into or out of the range.
    pub fn keeps_range(&self, group: Group, min: i32, max: i32) -> bool {
        self.images(group, min, max).all(|value| (min..=max).contains(&value))
    }

    /// Like [`Place::numbers`], with the value of each index renamed, if all of them stay valid.
    pub fn numbers(&self, flows: &Flows, place: &Place) -> Option<Vec<usize>> {
        let mut numbers = is_listable(place).then(|| vec![place.base])?;
        for index in &place.indices {
            let group = flows.of(Node::Expr(&index.value));
            let offset = |position: usize| {
                let renamed = self.rename(group, index.first + position as i32);
                let position = usize::try_from(renamed.checked_sub(index.first)?).ok()?;
                (position < index.len).then_some(position * index.stride)
            };
            let offsets: Vec<usize> = (0..index.len).map(offset).collect::<Option<_>>()?;
            numbers = numbers.iter().flat_map(|at| offsets.iter().map(move |it| at + it)).collect();
        }
        Some(numbers)
    }
}
