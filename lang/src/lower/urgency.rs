//! Urgent channels whose edges test clocks.
//!
//! Time may not pass an instant at which such a synchronisation is enabled. The channel becomes an
//! ordinary one, and each sender's location gets an invariant: it has not been enabled at any
//! earlier instant since the last transition. A clock measures that time, and a cell follows each
//! receiver's location, as an invariant cannot ask for it.

use std::collections::{BTreeMap, BTreeSet};

use ananke_checker::model::{
    Action, BinaryOp, Cell, CellId, CellKind, ClockConstraint, ClockId, Comparison, Condition,
    Edge, Expr, Origin, Place, ProcessId,
};

use super::fold::{self, Junction, Logic};
use super::{Lower, Lowerer, unsupported};
use crate::Span;

/// No identifier begins so.
const DELAY: &str = "#delay";

/// Conditions that are true together. Only the last two kinds change as time passes.
#[derive(Clone, Default)]
struct Convex {
    /// In the order of their evaluation.
    steady: Vec<Condition>,
    lower: Vec<ClockConstraint>,
    upper: Vec<ClockConstraint>,
}

impl Lowerer<'_> {
    pub(super) fn timed_urgency(&mut self) -> Lower<()> {
        let timed = self.timed_channels();
        if timed.is_empty() {
            return Ok(());
        }
        let delay = Place::fixed(self.network.clocks.len());
        self.network.clocks.push(DELAY.to_owned());
        timed.iter().for_each(|&channel| self.network.channels[channel].urgent = false);
        let is_timed = |edge: &&Edge| {
            edge.action.channel().is_some_and(|it| it.numbers().any(|it| timed.contains(&it)))
        };
        let edges = ProcessId::zip(&self.network.processes).flat_map(|(id, process)| {
            process.edges.iter().filter(is_timed).map(move |edge| (id, edge.clone()))
        });
        let (senders, receivers): (Vec<_>, Vec<_>) =
            edges.partition(|(_, edge)| matches!(edge.action, Action::Send(_)));
        let (mut followers, stopwatches) = (BTreeMap::new(), self.network.stopwatches());
        for (process, sender) in &senders {
            let span = self.span_of(sender.origin).unwrap_or_default();
            self.spend(receivers.len(), span)?;
            let enabled = self.enabled((*process, sender), &receivers, &timed, &mut followers)?;
            let stops = |atom: &Condition| {
                matches!(atom, Condition::Clock(test)
                    if test.clocks().flat_map(Place::numbers).any(|clock| stopwatches[clock]))
            };
            if enabled.atoms().into_iter().any(stops) {
                return Err(unsupported("stopwatches in guards on urgent channels", span));
            }
            let cases = self.cases(&enabled, true, span)?;
            let cases = cases.into_iter().map(|case| case.earlier(&delay, sender.origin));
            let was_enabled = Junction::of(false, cases);
            let is_at_once = Condition::clock(ClockId(delay.base), None, Comparison::LessEqual, 0);
            let on_time = Junction::of(false, [is_at_once, was_enabled.negated(sender.origin)]);
            let invariant =
                &mut self.network.processes[*process].locations[sender.source].invariant;
            *invariant =
                Junction::of(true, [std::mem::replace(invariant, Condition::TRUE), on_time]);
        }
        for (id, process) in ProcessId::zip(&mut self.network.processes) {
            for edge in &mut process.edges {
                let origin = edge.origin;
                if !matches!(edge.action, Action::Receive(_)) {
                    let (clock, value) = (delay.clone(), Expr::Constant(0).into());
                    edge.updates.push(Expr::SetClock { clock, from: None, value, origin });
                }
                if let Some(cell) = followers.get(&id) {
                    let (place, value) =
                        (Place::fixed(cell.0), Expr::Constant(edge.target.0 as i32));
                    let (op, value) = (None, value.into());
                    edge.updates.push(Expr::Assign { place, op, value, yields_old: false, origin });
                }
            }
        }
        Ok(())
    }

    /// The urgent channels that an edge with a clock guard can use.
    fn timed_channels(&self) -> BTreeSet<usize> {
        let channels = &self.network.channels;
        if !channels.iter().any(|channel| channel.urgent) {
            return BTreeSet::new();
        }
        let edges = self.network.processes.iter().flat_map(|process| &process.edges);
        let timed = edges.filter(|edge| has_clock(&edge.guard)).flat_map(|it| it.action.channel());
        timed.flat_map(Place::numbers).filter(|&it| channels[it].urgent).collect()
    }

    /// When a sender, in its location, can synchronise on one of the channels.
    fn enabled(
        &mut self,
        (process, sender): (ProcessId, &Edge),
        receivers: &[(ProcessId, Edge)],
        timed: &BTreeSet<usize>,
        followers: &mut BTreeMap<ProcessId, CellId>,
    ) -> Lower<Condition> {
        let choices = |edge: &Edge| edge.action.channel().map(Place::choices).unwrap_or_default();
        let mut ways = Vec::new();
        for (channel, is_chosen) in choices(sender).into_iter().filter(|it| timed.contains(&it.0)) {
            let mut partners = vec![Condition::constant(self.network.channels[channel].broadcast)];
            for (other, receiver) in receivers.iter().filter(|it| it.0 != process) {
                for (_, is_same) in choices(receiver).into_iter().filter(|it| it.0 == channel) {
                    if partners[0].truth() == Some(false) {
                        let is_there = self.is_at(*other, receiver, followers)?;
                        partners.push(Junction::of(
                            true,
                            [is_there, receiver.guard.clone(), fold::data(is_same)],
                        ));
                    }
                }
            }
            ways.push(Junction::of(true, [fold::data(is_chosen), Junction::of(false, partners)]));
        }
        Ok(Junction::of(true, [sender.guard.clone(), Junction::of(false, ways)]))
    }

    /// Says that a process is in the source of an edge.
    fn is_at(
        &mut self,
        id: ProcessId,
        edge: &Edge,
        followers: &mut BTreeMap<ProcessId, CellId>,
    ) -> Lower<Condition> {
        let (process, span) = (&self.network.processes[id], self.span_of(edge.origin));
        let [initial] = process.initial[..] else {
            let construct =
                "clock guards on urgent channels whose receiver has several initial locations";
            return Err(unsupported(construct, span.unwrap_or_default()));
        };
        let cells = &mut self.network.cells;
        let cell = *followers.entry(id).or_insert_with(|| {
            let (name, max) =
                (format!("{}.#location", process.name), process.locations.len() as i32 - 1);
            cells.push(Cell {
                name,
                min: 0,
                max,
                initial: initial.0 as i32,
                kind: CellKind::State,
            });
            CellId(cells.len() - 1)
        });
        let (at, source) = (Expr::Read(Place::fixed(cell.0)), Expr::Constant(edge.source.0 as i32));
        Ok(fold::data(fold::binary(BinaryOp::Equal, at, source, edge.origin)))
    }

    /// The disjunctive normal form of a condition, or of its negation.
    fn cases(&mut self, condition: &Condition, positive: bool, span: Span) -> Lower<Vec<Convex>> {
        let signed =
            |it: &Condition, positive: bool| if positive { it.clone() } else { !it.clone() };
        let steady = |steady| Convex { steady, ..Convex::default() };
        Ok(match condition {
            Condition::Not(inner) => self.cases(inner, !positive, span)?,
            Condition::Clock(test) if test.minus.is_none() => Convex::of(test, positive),
            Condition::All(parts) | Condition::Any(parts) if has_clock(condition) => {
                let is_conjunction = matches!(condition, Condition::All(_)) == positive;
                let (mut found, mut before) = (Vec::new(), vec![Convex::default()]);
                for part in parts {
                    let own = self.cases(part, positive, span)?;
                    let size = |it: &[Convex]| it.iter().map(Convex::len).max().unwrap_or(0) + 1;
                    let count = before.len().saturating_mul(own.len());
                    self.spend(count.saturating_mul(8 * (size(&before) + size(&own))), span)?;
                    let both = before.iter().flat_map(|it| own.iter().map(|other| it.and(other)));
                    if is_conjunction {
                        before = both.collect();
                        continue;
                    }
                    found.extend(both);
                    // Data that comes first may protect what follows from an invalid evaluation.
                    if !has_clock(part) {
                        before[0].steady.push(signed(part, !positive));
                    }
                }
                if is_conjunction { before } else { found }
            }
            other => vec![steady(vec![signed(other, positive)])],
        })
    }
}

fn has_clock(condition: &Condition) -> bool {
    condition.atoms().iter().any(|atom| matches!(atom, Condition::Clock(_)))
}

impl Convex {
    fn of(test: &ClockConstraint, positive: bool) -> Vec<Convex> {
        use Comparison::*;
        let with = |comparison| vec![ClockConstraint { comparison, ..test.clone() }];
        let above = |it| Convex { lower: with(it), ..Convex::default() };
        let below = |it| Convex { upper: with(it), ..Convex::default() };
        match (test.comparison, positive) {
            (Equal, true) => vec![above(GreaterEqual).and(&below(LessEqual))],
            (Equal, false) => vec![below(Less), above(Greater)],
            (Less, true) | (GreaterEqual, false) => vec![below(Less)],
            (LessEqual, true) | (Greater, false) => vec![below(LessEqual)],
            (GreaterEqual, true) | (Less, false) => vec![above(GreaterEqual)],
            (Greater, true) | (LessEqual, false) => vec![above(Greater)],
        }
    }

    fn len(&self) -> usize {
        self.steady.len() + (self.lower.len() + 1) * (self.upper.len() + 1)
    }

    fn and(&self, other: &Convex) -> Convex {
        Convex {
            steady: [&self.steady[..], &other.steady].concat(),
            lower: [&self.lower[..], &other.lower].concat(),
            upper: [&self.upper[..], &other.upper].concat(),
        }
    }

    /// Says that it was true `d` ago, for some `0 < d <= delay`: `d` is eliminated by pairing each
    /// of its lower bounds with each upper one.
    fn earlier(self, delay: &Place, origin: Origin) -> Condition {
        let Convex { steady: mut all, lower, upper } = self;
        let passed = |it: &ClockConstraint| ClockConstraint {
            comparison: Comparison::Greater,
            ..it.clone()
        };
        all.extend(lower.iter().map(passed).map(Condition::Clock));
        for high in upper {
            all.push(Condition::Clock(ClockConstraint {
                minus: Some(delay.clone()),
                ..high.clone()
            }));
            for low in &lower {
                let is_strict =
                    low.comparison == Comparison::Greater || high.comparison == Comparison::Less;
                let comparison = if is_strict { Comparison::Less } else { Comparison::LessEqual };
                let bound =
                    fold::binary(BinaryOp::Subtract, high.bound.clone(), low.bound.clone(), origin);
                all.push(if high.clock == low.clock {
                    fold::data(fold::binary(comparison.into(), Expr::Constant(0), bound, origin))
                } else {
                    let (clock, minus) = (high.clock.clone(), Some(low.clock.clone()));
                    Condition::Clock(ClockConstraint { clock, minus, comparison, bound, origin })
                });
            }
        }
        Junction::of(true, all)
    }
}
