//! Guesses what else must be swapped when two processes are. A wrong guess does no harm, because
//! every swap is verified.

use std::collections::{BTreeMap, BTreeSet};

use super::Member;
use super::flows::{Flows, Group, Kind, elements};
use crate::model::{
    Action, Argument, BinaryOp, CellId, ChannelId, ClockId, Condition, Edge, EventId, Expr,
    FunctionId, Network, Place, ProcessId, Statement,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Item {
    Process(ProcessId),
    Cell(CellId),
    Clock(ClockId),
    Channel(ChannelId),
    Event(EventId),
    /// One value, in all the cells of a group.
    Value(Group, i32),
}

impl Item {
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
        match self {
            Item::Process(id)
            | Item::Cell(id)
            | Item::Clock(id)
            | Item::Channel(id)
            | Item::Event(id) => id as i64,
            Item::Value(_, value) => value.into(),
        }
    }
}

/// Exchanges items in pairs, and leaves the rest alone.
#[derive(Clone, Default)]
pub(super) struct Swap(pub BTreeMap<Item, Item>);

impl Swap {
    pub fn between(first: &Member, second: &Member) -> Swap {
        let pairs = first.items.iter().copied().zip(second.items.iter().copied());
        let pairs = pairs.chain([(Item::Process(first.process), Item::Process(second.process))]);
        Swap(pairs.flat_map(|(a, b)| [(a, b), (b, a)]).collect())
    }

    pub fn apply(&self, item: Item) -> Item {
        self.0.get(&item).copied().unwrap_or(item)
    }

    pub fn moves(&self, item: Item) -> bool {
        self.0.contains_key(&item)
    }

    /// The group, if some of its values are swapped.
    pub fn renaming(&self, group: Option<Group>) -> Option<Group> {
        group.filter(|&group| {
            self.0
                .range(Item::Value(group, i32::MIN)..=Item::Value(group, i32::MAX))
                .next()
                .is_some()
        })
    }

    pub fn rename(&self, group: Option<Group>, value: i32) -> i32 {
        group.and_then(|group| self.apply(Item::Value(group, value)).value()).unwrap_or(value)
    }
}

/// `None` if the two differ in a way that no swap explains.
pub(super) fn guess_swap(
    network: &Network,
    flows: &Flows,
    first: ProcessId,
    second: ProcessId,
) -> Option<Swap> {
    let mut guesser = Guesser { network, flows, swap: Swap::default(), functions: BTreeSet::new() };
    guesser.pair(Item::Process(first), Item::Process(second))?;
    let (left, right) = (&network.processes[first], &network.processes[second]);
    guesser.each(&left.locations, &right.locations, |guesser, a, b| {
        guesser.conditions(&a.invariant, &b.invariant)
    })?;
    guesser.each(&left.edges, &right.edges, Guesser::edges)?;
    guesser.vectors(first, second)?;
    guesser.partners(first, second)?;
    guesser.indexed_by_swapped_values()?;
    Some(guesser.swap)
}

struct Guesser<'a> {
    network: &'a Network,
    flows: &'a Flows,
    swap: Swap,
    functions: BTreeSet<(FunctionId, FunctionId)>,
}

impl Guesser<'_> {
    fn pair(&mut self, first: Item, second: Item) -> Option<()> {
        let is_consistent = first == second
            || (*self.swap.0.entry(first).or_insert(second) == second
                && *self.swap.0.entry(second).or_insert(first) == first);
        is_consistent.then_some(())
    }

    fn each<T>(
        &mut self,
        left: &[T],
        right: &[T],
        mut compare: impl FnMut(&mut Self, &T, &T) -> Option<()>,
    ) -> Option<()> {
        (left.len() == right.len()).then_some(())?;
        left.iter().zip(right).try_for_each(|(left, right)| compare(self, left, right))
    }

    /// Pairs the events of the vectors that only one of the two takes part in.
    fn vectors(&mut self, first: ProcessId, second: ProcessId) -> Option<()> {
        let network = self.network;
        let only = |wanted: ProcessId, other: ProcessId| {
            network.sync_vectors.iter().map(|vector| &vector.participants).filter(move |parts| {
                parts.iter().any(|part| part.process == wanted)
                    && parts.iter().all(|part| part.process != other)
            })
        };
        only(first, second).zip(only(second, first)).try_for_each(|(left, right)| {
            self.each(left, right, |guesser, a, b| {
                guesser.pair(Item::Event(a.event), Item::Event(b.event))
            })
        })
    }

    /// Lays side by side the edges on which other processes talk to the one and to the other.
    fn partners(&mut self, first: ProcessId, second: ProcessId) -> Option<()> {
        let others = self
            .network
            .processes
            .iter()
            .enumerate()
            .filter(|&(id, _)| id != first && id != second);
        for (_, process) in others {
            let mut by_action: BTreeMap<(Item, bool), Vec<&Edge>> = BTreeMap::new();
            for edge in &process.edges {
                let item = match &edge.action {
                    Action::Internal => None,
                    Action::Send(place) | Action::Receive(place) => {
                        place.as_fixed().map(Item::Channel)
                    }
                    Action::Event(event) => Some(Item::Event(*event)),
                };
                if let Some(item) = item.filter(|&item| self.swap.moves(item)) {
                    by_action
                        .entry((item, matches!(edge.action, Action::Send(_))))
                        .or_default()
                        .push(edge);
                }
            }
            for (&(item, sends), edges) in &by_action {
                self.each(
                    edges,
                    by_action.get(&(self.swap.apply(item), sends))?,
                    |guesser, a, b| guesser.edges(a, b),
                )?;
            }
        }
        Some(())
    }

    fn indexed_by_swapped_values(&mut self) -> Option<()> {
        for (kind, place, len) in &self.flows.indexed {
            let groups: Vec<_> = place
                .indices
                .iter()
                .map(|index| self.swap.renaming(self.flows.of_expr(&index.value)))
                .collect();
            if groups.iter().all(Option::is_none) {
                continue;
            }
            let elements: BTreeMap<_, _> = elements(place)?.into_iter().collect();
            for (values, number) in &elements {
                let renamed: Vec<i32> = values
                    .iter()
                    .zip(&groups)
                    .map(|(&value, &group)| self.swap.rename(group, value))
                    .collect();
                let other = elements.get(&renamed)?;
                (0..*len).try_for_each(|offset| {
                    self.pair(kind.item(number + offset), kind.item(other + offset))
                })?;
            }
        }
        Some(())
    }

    fn edges(&mut self, left: &Edge, right: &Edge) -> Option<()> {
        match (&left.action, &right.action) {
            (Action::Internal, Action::Internal) => {}
            (Action::Send(a), Action::Send(b)) | (Action::Receive(a), Action::Receive(b)) => {
                self.places(Kind::Channel, a, b, 1)?
            }
            (Action::Event(a), Action::Event(b)) => self.pair(Item::Event(*a), Item::Event(*b))?,
            _ => return None,
        }
        self.conditions(&left.guard, &right.guard)?;
        self.each(&left.updates, &right.updates, Self::plain)
    }

    fn conditions(&mut self, left: &Condition, right: &Condition) -> Option<()> {
        match (left, right) {
            (Condition::Data(a), Condition::Data(b)) => self.plain(a, b),
            (Condition::Clock(a), Condition::Clock(b)) => {
                self.places(Kind::Clock, &a.clock, &b.clock, 1)?;
                self.each(a.minus.as_slice(), b.minus.as_slice(), |guesser, a, b| {
                    guesser.places(Kind::Clock, a, b, 1)
                })?;
                self.plain(&a.bound, &b.bound)
            }
            (Condition::Not(a), Condition::Not(b)) => self.conditions(a, b),
            (Condition::All(a), Condition::All(b)) | (Condition::Any(a), Condition::Any(b)) => {
                self.each(a, b, Self::conditions)
            }
            _ => None,
        }
    }

    fn places(&mut self, kind: Kind, left: &Place, right: &Place, len: usize) -> Option<()> {
        self.each(&left.indices, &right.indices, |guesser, a, b| {
            guesser.plain(&a.value, &b.value)
        })?;
        if left.base == right.base {
            return Some(());
        }
        self.each(&elements(left)?, &elements(right)?, |guesser, (_, a), (_, b)| {
            (0..len)
                .try_for_each(|offset| guesser.pair(kind.item(a + offset), kind.item(b + offset)))
        })
    }

    fn plain(&mut self, left: &Expr, right: &Expr) -> Option<()> {
        self.exprs(left, right, None)
    }

    /// `group` is where the values go, or what they are compared with.
    fn exprs(&mut self, left: &Expr, right: &Expr, group: Option<Group>) -> Option<()> {
        match (left, right) {
            (Expr::Constant(a), Expr::Constant(b)) if a == b => Some(()),
            (Expr::Constant(a), Expr::Constant(b)) => {
                self.pair(Item::Value(group?, *a), Item::Value(group?, *b))
            }
            (Expr::Read(a), Expr::Read(b)) => self.places(Kind::Cell, a, b, 1),
            (Expr::Unary(_, a, _), Expr::Unary(_, b, _)) => self.plain(a, b),
            (Expr::Binary(op, a, c, _), Expr::Binary(_, b, d, _)) => {
                let group = self
                    .flows
                    .of_expr(a)
                    .or(self.flows.of_expr(c))
                    .filter(|_| matches!(op, BinaryOp::Equal | BinaryOp::NotEqual));
                self.exprs(a, b, group)?;
                self.exprs(c, d, group)
            }
            (Expr::All(a), Expr::All(b))
            | (Expr::Any(a), Expr::Any(b))
            | (Expr::Sum(a, _), Expr::Sum(b, _))
            | (Expr::Sequence(a), Expr::Sequence(b)) => self.each(a, b, Self::plain),
            (Expr::If(a, c, e), Expr::If(b, d, f)) => {
                self.plain(a, b)?;
                self.exprs(c, d, group)?;
                self.exprs(e, f, group)
            }
            (Expr::Assign { place: a, value: c, .. }, Expr::Assign { place: b, value: d, .. }) => {
                self.places(Kind::Cell, a, b, 1)?;
                self.exprs(c, d, self.flows.of_place(a))
            }
            (Expr::Copy { to: a, from: c, len, .. }, Expr::Copy { to: b, from: d, .. })
            | (Expr::Equal { left: a, right: c, len }, Expr::Equal { left: b, right: d, .. }) => {
                self.places(Kind::Cell, a, b, *len)?;
                self.places(Kind::Cell, c, d, *len)
            }
            (
                Expr::SetClock { clock: a, from: c, value: e, .. },
                Expr::SetClock { clock: b, from: d, value: f, .. },
            ) => {
                self.places(Kind::Clock, a, b, 1)?;
                self.each(c.as_slice(), d.as_slice(), |guesser, c, d| {
                    guesser.places(Kind::Clock, c, d, 1)
                })?;
                self.plain(e, f)
            }
            (
                Expr::Call { function: a, arguments: c, .. },
                Expr::Call { function: b, arguments: d, .. },
            ) => self.calls((*a, c), (*b, d)),
            _ => None,
        }
    }

    fn calls(
        &mut self,
        left: (FunctionId, &[Argument]),
        right: (FunctionId, &[Argument]),
    ) -> Option<()> {
        let (first, second) = (&self.network.functions[left.0], &self.network.functions[right.0]);
        let mut parameters = first.parameters.iter();
        self.each(left.1, right.1, |guesser, a, b| match (a, b) {
            (Argument::Value(a), Argument::Value(b)) => {
                guesser.exprs(a, b, Some(guesser.flows.of_cell(*parameters.next()?)))
            }
            _ => None,
        })?;
        if left.0 == right.0 || !self.functions.insert((left.0, right.0)) {
            return Some(());
        }
        self.each(&first.parameters, &second.parameters, |guesser, a, b| {
            guesser.pair(Item::Cell(*a), Item::Cell(*b))
        })?;
        self.blocks(&first.body, &second.body, self.flows.of_result(left.0))
    }

    fn blocks(&mut self, left: &[Statement], right: &[Statement], result: Group) -> Option<()> {
        self.each(left, right, |guesser, left, right| match (left, right) {
            (Statement::Expr(a), Statement::Expr(b))
            | (Statement::Assert(a, _), Statement::Assert(b, _)) => guesser.plain(a, b),
            (Statement::Return(Some(a), _), Statement::Return(Some(b), _)) => {
                guesser.exprs(a, b, Some(result))
            }
            (
                Statement::If { condition: a, then: c, otherwise: e },
                Statement::If { condition: b, then: d, otherwise: f },
            ) => {
                guesser.plain(a, b)?;
                guesser.blocks(c, d, result)?;
                guesser.blocks(e, f, result)
            }
            (
                Statement::Loop { condition: a, body: c, step: e, .. },
                Statement::Loop { condition: b, body: d, step: f, .. },
            ) => {
                guesser.plain(a, b)?;
                guesser.blocks(c, d, result)?;
                guesser.plain(e, f)
            }
            _ => Some(()),
        })
    }
}
