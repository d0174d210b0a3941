//! The largest constants that each clock may still meet, by location. A clock that meets none
//! before it is reset is inactive, and has no slot in the zone.
//!
//! These are the static guard analysis of Behrmann et al. (TACAS 2003), with lower and upper bounds
//! apart (TACAS 2004), and the active clocks of Daws and Yovine (RTSS 1996). A valuation that
//! simulates another under these bounds reaches all that it does, invalid evaluations included.
//! That assumes that zones are split along the [`Diagonal`]s, and that no bound or reset takes a
//! value that has not been seen. The two valuations take the same delays, and rates depend on the data
//! alone, so it holds for stopwatches too, unless one is in a difference.

use std::collections::{BTreeMap, BTreeSet};

use super::{SeenValues, Summaries, carried_back, ids};
use crate::dbm::{LuBounds, NO_LIMIT};
use crate::model::{
    Action, Budget, ClockConstraint, ClockId, Comparison, Condition, Edge, Expr, LocationId,
    Network, Node, ProcessId, UnaryOp,
};
use crate::tctl::Unsupported;

/// Copies that lead to more bounds on differences than this are taken never to end.
const MOST_DIAGONALS: usize = 100_000;

/// `left - right` is compared with the integers from `least` to `most`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Diagonal {
    pub left: ClockId,
    pub right: ClockId,
    pub least: i64,
    pub most: i64,
}

impl Diagonal {
    pub fn magnitude(self) -> i64 {
        self.least.abs().max(self.most.abs())
    }
}

/// The clocks that have a slot in some discrete state.
#[derive(Clone, Debug, Default)]
pub(crate) struct ActiveClocks {
    /// The network's active clocks, from slot 1 on. A formula's own clocks follow them.
    pub clocks: Vec<ClockId>,
    /// By slot.
    pub limits: Vec<LuBounds>,
    by_clock: Vec<LuBounds>,
}

#[derive(Clone, PartialEq)]
pub(crate) struct ClockBounds {
    /// By clock, the formula's own included.
    everywhere: Vec<LuBounds>,
    /// By process and location.
    local: Vec<Vec<Vec<(ClockId, LuBounds)>>>,
    network_clocks: usize,
    pub diagonals: Vec<Diagonal>,
    /// The largest constant in any bound or reset.
    pub largest: i64,
}

/// How to work the bounds out.
pub(crate) struct BoundsRequest<'a> {
    pub network: &'a Network,
    pub summaries: &'a Summaries,
    /// What the formula tests.
    pub observed: Vec<&'a Condition>,
    pub formula_clocks: usize,
    pub seen: &'a SeenValues,
    /// Whether a valuation that can do more may stand in for one that can do less.
    pub lower_upper: bool,
    pub by_location: bool,
}

impl ClockBounds {
    pub fn new(request: &BoundsRequest) -> Result<ClockBounds, Unsupported> {
        let BoundsRequest { network, summaries, seen, .. } = *request;
        let resets = summaries.resets().map(|reset| seen.range(reset.value, reset.origin).1);
        let mut collector = Collector {
            request,
            largest_reset: resets.fold(0, i64::max),
            everywhere: vec![LuBounds::NONE; network.clocks.len() + request.formula_clocks],
            local: vec![BTreeMap::new(); network.processes.len()],
            diagonals: BTreeSet::new(),
            context: Vec::new(),
        };
        collector.collect();
        if !request.by_location {
            let largest = collector.largest_limits().into_iter();
            collector.everywhere = largest.map(|limits| limits.join(LuBounds::both(0))).collect();
        }
        collector.follow_copies()?;
        let largest = collector.largest_limits().iter().map(|limits| limits.largest()).max();
        Ok(ClockBounds {
            local: ProcessId::below(network.processes.len())
                .map(|process| collector.propagate(process))
                .collect(),
            network_clocks: network.clocks.len(),
            diagonals: collector.diagonals.into_iter().collect(),
            largest: largest.unwrap_or(0).max(collector.largest_reset),
            everywhere: collector.everywhere,
        })
    }

    /// The most slots that a zone can have.
    pub fn largest_dim(&self) -> usize {
        self.everywhere.len() + 1
    }

    pub fn needed_by(
        &self,
        process: ProcessId,
        location: LocationId,
    ) -> impl Iterator<Item = ClockId> + '_ {
        self.local[process][location].iter().map(|&(clock, _)| clock)
    }

    /// Finds the active clocks of the state that starts with `locations`, with the first `formula_clocks`
    /// of the formula's clocks.
    pub fn active_clocks(
        &self,
        locations: &[i32],
        formula_clocks: usize,
        active: &mut ActiveClocks,
    ) {
        let (network, formula) = self.everywhere.split_at(self.network_clocks);
        let ActiveClocks { clocks, limits, by_clock } = active;
        by_clock.clear();
        by_clock.extend_from_slice(network);
        let by_clock = &mut by_clock[..];
        for (process, &location) in self.local.iter().zip(locations) {
            for &(clock, own) in &process[location as usize] {
                by_clock[clock.0] = by_clock[clock.0].join(own);
            }
        }
        // Which clocks are active is unpredictable, so each is written, and kept by counting it.
        clocks.resize(network.len() + 1, ClockId(0));
        let (slots, mut count) = (&mut clocks[..], 0);
        // Clocks with an upper limit come first, which keeps keys short.
        for (clock, own) in by_clock.iter().enumerate() {
            slots[count] = ClockId(clock);
            count += usize::from(own.upper != NO_LIMIT);
        }
        if count < network.len() {
            for (clock, own) in by_clock.iter().enumerate() {
                slots[count] = ClockId(clock);
                count += usize::from((own.upper == NO_LIMIT) & (own.lower != NO_LIMIT));
            }
        }
        clocks.truncate(count);
        limits.clear();
        limits.push(LuBounds::both(0));
        limits.extend(clocks.iter().map(|clock| by_clock[clock.0]));
        limits.extend(&formula[..formula_clocks]);
    }
}

/// The truth value of a condition that lets a run go on, or `None` if either may.
type Polarity = Option<bool>;

struct Collector<'a> {
    request: &'a BoundsRequest<'a>,
    largest_reset: i64,
    everywhere: Vec<LuBounds>,
    /// By process and clock: the locations that test it.
    local: Vec<BTreeMap<ClockId, Vec<(LocationId, LuBounds)>>>,
    diagonals: BTreeSet<Diagonal>,
    /// In `P.busy && P.x > 3`, the clock matters only in that location. This lists such locations.
    context: Vec<(ProcessId, LocationId)>,
}

impl Collector<'_> {
    fn collect(&mut self) {
        let BoundsRequest { network, observed, lower_upper, .. } = self.request;
        // A transition of low priority needs others to be disabled.
        let positive = (*lower_upper && !network.has_priorities()).then_some(true);
        for (id, process) in ProcessId::zip(&network.processes) {
            for (location, definition) in LocationId::zip(&process.locations) {
                self.condition(&definition.invariant, positive, Some((id, location)));
            }
            for edge in &process.edges {
                let polarity = positive.filter(|_| !joins_when_enabled(network, id, edge));
                self.condition(&edge.guard, polarity, Some((id, edge.source)));
            }
        }
        observed.iter().for_each(|condition| self.condition(condition, positive, None))
    }

    /// `at` is where the network tests the condition, or `None` if the formula does.
    fn condition(
        &mut self,
        condition: &Condition,
        polarity: Polarity,
        at: Option<(ProcessId, LocationId)>,
    ) {
        match condition {
            Condition::Clock(constraint) => {
                let limits = self.limits_of(constraint, polarity);
                for clock in constraint.clocks().flat_map(|place| place.numbers()).map(ClockId) {
                    let mut context = self.context.iter().copied();
                    match at.or(context.find(|it| self.local[it.0].contains_key(&clock))) {
                        Some((process, location)) => {
                            self.local[process].entry(clock).or_default().push((location, limits))
                        }
                        None => self.everywhere[clock] = self.everywhere[clock].join(limits),
                    }
                }
            }
            Condition::Not(inner) => self.condition(inner, polarity.map(|it| !it), at),
            Condition::All(parts) | Condition::Any(parts) => {
                let (network, is_all) =
                    (self.request.network, matches!(condition, Condition::All(_)));
                let may_fault = |part: &Condition| !Node::Condition(part).is_harmless(network);
                // An alternative that fails may lead on to an invalid evaluation, and a valuation
                // that meets one cannot be stood in for by one that does not.
                let faulty = (polarity == Some(!is_all)).then(|| parts.iter().rposition(may_fault));
                let outer = self.context.len();
                // A formula's conditions are total, so any operand can make another moot.
                for part in parts.iter().filter(|_| at.is_none()) {
                    implied_locations(Node::Condition(part), is_all, &mut self.context);
                }
                for (position, part) in parts.iter().enumerate() {
                    let polarity = polarity.filter(|_| Some(position) >= faulty.flatten());
                    self.condition(part, polarity, at);
                }
                self.context.truncate(outer);
            }
            Condition::Data(_) | Condition::Deadlock | Condition::Fired(_) => {}
        }
    }

    fn limits_of(&mut self, test: &ClockConstraint, polarity: Polarity) -> LuBounds {
        let (seen, constant) = (self.request.seen, test.bound.as_constant());
        if let Some(minus) = &test.minus {
            let mut largest = 0;
            for (least, most) in seen.differences(constant, test.origin) {
                largest = largest.max(least.abs()).max(most.abs());
                for left in test.clock.numbers().map(ClockId) {
                    Budget::spend(16 * minus.count());
                    let others = minus.numbers().map(ClockId).filter(|&right| right != left);
                    let diagonals = others.map(|right| Diagonal { left, right, least, most });
                    self.diagonals.extend(diagonals);
                }
            }
            // Once one of the two is reset, the difference is a bound on the other.
            return LuBounds::both(largest + self.largest_reset);
        }
        let most = seen.range(constant, test.origin).1.max(0);
        let is_upper = matches!(test.comparison, Comparison::Less | Comparison::LessEqual);
        match polarity.filter(|_| test.comparison != Comparison::Equal) {
            None => LuBounds::both(most),
            Some(positive) if positive == is_upper => LuBounds { upper: most, ..LuBounds::NONE },
            Some(_) => LuBounds { lower: most, ..LuBounds::NONE },
        }
    }

    fn largest_limits(&self) -> Vec<LuBounds> {
        let mut largest = self.everywhere.clone();
        for (&clock, tests) in self.local.iter().flatten() {
            largest[clock] =
                tests.iter().fold(largest[clock], |joined, &(_, limits)| joined.join(limits));
        }
        largest
    }

    /// After `x = y + c`, whatever is asked of `x` was asked of `y`, in any location.
    fn follow_copies(&mut self) -> Result<(), Unsupported> {
        let BoundsRequest { summaries, seen, .. } = *self.request;
        let copies = BTreeSet::from_iter(summaries.resets().filter(|reset| reset.from.is_some()));
        let Some(first) = copies.first() else { return Ok(()) };
        if let Some(copy) = copies.iter().find(|copy| copy.value.is_some_and(|value| value < 0)) {
            let construct = "setting a clock to another clock minus a constant";
            return Err(Unsupported(construct, copy.origin));
        }
        let most_diagonals = self.diagonals.len().max(MOST_DIAGONALS);
        // Each round follows one more copy, and a longer chain than this goes round a cycle.
        'rounds: for _ in 0..2 * self.everywhere.len() + 4 {
            let before = (self.everywhere.clone(), self.diagonals.len());
            let largest = self.largest_limits();
            for copy in &copies {
                let (least, most) = seen.range(copy.value, copy.origin);
                for from in ids(copy.from.as_slice()) {
                    for to in copy.clock.ids() {
                        self.everywhere[from] =
                            self.everywhere[from].join(largest[to]).join(LuBounds::both(0));
                        self.copy_diagonals(ClockId(to), ClockId(from), least, most);
                        Budget::spend(1 + self.diagonals.len());
                        if self.diagonals.len() > most_diagonals {
                            break 'rounds;
                        }
                    }
                }
            }
            if before == (self.everywhere.clone(), self.diagonals.len()) {
                return Ok(());
            }
        }
        let construct = "comparing two clocks when one is repeatedly advanced by an assignment";
        Err(Unsupported(construct, first.origin))
    }

    fn copy_diagonals(&mut self, to: ClockId, from: ClockId, least: i64, most: i64) {
        let before_copy = |old: &Diagonal| {
            let (left, right, least, most) = match (old.left == to, old.right == to) {
                (true, _) => (from, old.right, old.least - most, old.most - least),
                (_, true) => (old.left, from, old.least + least, old.most + most),
                _ => return None,
            };
            Some(Diagonal { left, right, least, most })
        };
        let earlier = self.diagonals.iter().filter_map(before_copy);
        for diagonal in earlier.filter(|new| new.left != new.right).collect::<Vec<_>>() {
            self.diagonals.insert(diagonal);
            for clock in [diagonal.left, diagonal.right] {
                let limits = LuBounds::both(diagonal.magnitude() + self.largest_reset);
                self.everywhere[clock] = self.everywhere[clock].join(limits);
            }
        }
    }

    /// Carries each test back along the edges that do not reset its clock.
    fn propagate(&self, id: ProcessId) -> Vec<Vec<(ClockId, LuBounds)>> {
        let process = &self.request.network.processes[id];
        let mut by_location = vec![Vec::new(); process.locations.len()];
        for (&clock, tests) in &self.local[id] {
            let keeps = |edge: usize| !self.request.summaries.edges[id][edge].clocks.kills(clock.0);
            let mut tests = tests.clone();
            // The largest go first, so that each location is raised about once.
            tests.sort_by_key(|(_, limits)| limits.largest());
            let limits = carried_back(process, keeps, tests, (LuBounds::NONE, LuBounds::join));
            for (needs, limits) in by_location.iter_mut().zip(limits) {
                if limits != LuBounds::NONE {
                    needs.push((clock, limits));
                }
            }
        }
        by_location
    }
}

/// Whether others can move without the edge only where its guard is false.
fn joins_when_enabled(network: &Network, process: ProcessId, edge: &Edge) -> bool {
    match &edge.action {
        Action::Receive(place) => {
            place.numbers().any(|channel| network.channels[channel].broadcast)
        }
        Action::Event(event) => {
            let mut participants =
                network.sync_vectors.iter().flat_map(|vector| &vector.participants);
            participants.any(|part| part.weak && part.process == process && part.event == *event)
        }
        Action::Internal | Action::Send(_) => false,
    }
}

/// The locations that processes must be in for `node` to have the given truth value.
fn implied_locations(node: Node, value: bool, found: &mut Vec<(ProcessId, LocationId)>) {
    let of_operands = match (node, value) {
        (Node::Expr(&Expr::At(process, location)), true) => return found.push((process, location)),
        (Node::Condition(Condition::Not(_)) | Node::Expr(Expr::Unary(UnaryOp::Not, ..)), _) => {
            !value
        }
        (Node::Condition(Condition::Data(_)), _)
        | (Node::Expr(Expr::Unary(UnaryOp::IsTrue, ..)), true)
        | (Node::Condition(Condition::All(_)) | Node::Expr(Expr::All(_)), true)
        | (Node::Condition(Condition::Any(_)) | Node::Expr(Expr::Any(_)), false) => value,
        _ => return,
    };
    node.children().into_iter().for_each(|child| implied_locations(child, of_operands, found));
}
