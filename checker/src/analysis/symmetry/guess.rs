//! Guesses what else must be swapped when two processes are, by laying their code side by side.
//! A wrong guess does no harm, because every swap is verified.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::zip;
use std::mem::discriminant;

use super::{Flows, Group, Item, Swap, is_listable};
use crate::model::{
    Action, ChannelId, Edge, Expr, FunctionId, Network, Node, PlaceKind, ProcessId,
};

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
    for (a, b) in pairs(&left.locations, &right.locations)? {
        guesser.nodes(Node::Condition(&a.invariant), Node::Condition(&b.invariant), None)?;
    }
    pairs(&left.edges, &right.edges)?.try_for_each(|(a, b)| guesser.edges(a, b))?;
    guesser.vectors(first, second)?;
    guesser.partners(first, second)?;
    guesser.indexed_by_swapped_values()?;
    Some(guesser.swap)
}

/// `None` unless there are as many of each.
fn pairs<'a, T>(left: &'a [T], right: &'a [T]) -> Option<impl Iterator<Item = (&'a T, &'a T)>> {
    (left.len() == right.len()).then(|| zip(left, right))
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

    /// Pairs `len` things from each of two numbers on.
    fn runs(&mut self, kind: PlaceKind, (a, b): (usize, usize), len: usize) -> Option<()> {
        zip(a..a + len, b..).try_for_each(|(a, b)| self.pair(Item::at(kind, a), Item::at(kind, b)))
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
        zip(only(first, second), only(second, first)).try_for_each(|(left, right)| {
            pairs(left, right)?
                .try_for_each(|(a, b)| self.pair(Item::Event(a.event), Item::Event(b.event)))
        })
    }

    /// Lays side by side the edges on which other processes talk to the one and to the other.
    fn partners(&mut self, first: ProcessId, second: ProcessId) -> Option<()> {
        let processes = ProcessId::zip(&self.network.processes);
        for (_, process) in processes.filter(|&(id, _)| id != first && id != second) {
            let mut by_action: BTreeMap<(Item, bool), Vec<&Edge>> = BTreeMap::new();
            for edge in &process.edges {
                let item = match &edge.action {
                    Action::Event(event) => Some(Item::Event(*event)),
                    other => other
                        .channel()
                        .and_then(|it| Some(Item::Channel(ChannelId(it.as_fixed()?)))),
                };
                if let Some(item) = item.filter(|&item| self.swap.moves(item)) {
                    let sends = matches!(edge.action, Action::Send(_));
                    by_action.entry((item, sends)).or_default().push(edge);
                }
            }
            for (&(item, sends), edges) in &by_action {
                let others = by_action.get(&(self.swap.apply(item), sends))?;
                pairs(edges, others)?.try_for_each(|(a, b)| self.edges(a, b))?;
            }
        }
        Some(())
    }

    fn indexed_by_swapped_values(&mut self) -> Option<()> {
        let flows = self.flows;
        for (kind, place, len) in &flows.indexed {
            let mut groups = place.indices.iter().map(|index| flows.of(Node::Expr(&index.value)));
            if groups.any(|group| self.swap.renaming(group).is_some()) {
                zip(place.numbers(), self.swap.numbers(flows, place)?)
                    .try_for_each(|numbers| self.runs(*kind, numbers, *len))?;
            }
        }
        Some(())
    }

    fn edges(&mut self, left: &Edge, right: &Edge) -> Option<()> {
        match (&left.action, &right.action) {
            (Action::Event(a), Action::Event(b)) => self.pair(Item::Event(*a), Item::Event(*b))?,
            (a, b) => (discriminant(a) == discriminant(b)).then_some(())?,
        }
        zip(left.code(), right.code()).try_for_each(|(a, b)| self.nodes(a, b, None))
    }

    /// `into` is as in [`Flows::children`].
    fn nodes(&mut self, left: Node, right: Node, into: Option<Group>) -> Option<()> {
        match (left, right) {
            (Node::Expr(a), Node::Expr(b)) => match (a, b) {
                (Expr::Constant(a), Expr::Constant(b)) if a != b => {
                    self.pair(Item::Value(into?, *a), Item::Value(into?, *b))?
                }
                (&Expr::Call { function: a, .. }, &Expr::Call { function: b, .. }) if a != b => {
                    self.functions(a, b)?
                }
                _ => (discriminant(a) == discriminant(b)).then_some(())?,
            },
            (Node::Place(kind, a, len), Node::Place(b_kind, b, b_len)) if a.base != b.base => {
                let fits = (kind, len, a.count()) == (b_kind, b_len, b.count());
                (fits && is_listable(a) && is_listable(b)).then_some(())?;
                zip(a.numbers(), b.numbers()).try_for_each(|it| self.runs(kind, it, len))?;
            }
            _ => {}
        }
        let (left, right) = (self.flows.children(left, into), right.children());
        (left.len() == right.len()).then_some(())?;
        zip(left, right).try_for_each(|((a, into), b)| self.nodes(a, b, into))
    }

    fn functions(&mut self, left: FunctionId, right: FunctionId) -> Option<()> {
        if !self.functions.insert((left, right)) {
            return Some(());
        }
        let result = Some(self.flows.of_result(left));
        let (left, right) = (&self.network.functions[left], &self.network.functions[right]);
        pairs(&left.parameters, &right.parameters)?
            .try_for_each(|(a, b)| self.pair(Item::Cell(*a), Item::Cell(*b)))?;
        pairs(&left.body, &right.body)?
            .try_for_each(|(a, b)| self.nodes(Node::Statement(a), Node::Statement(b), result))
    }
}
