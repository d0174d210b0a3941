//! The largest constants that each clock may still meet, by location. A clock that meets none
//! before it is reset is inactive, and has no slot in the zone.

use std::collections::{BTreeMap, BTreeSet};

use super::effects::ids;
use super::seen::SeenValues;
use super::slice::is_always_valid;
use crate::interrupt::Interrupt;
use crate::model::{
    Action, ClockConstraint, ClockId, Comparison, Condition, Edge, Expr, LocationId, Network,
    ProcessId, UnaryOp,
};
use crate::semantics::Program;
use crate::tctl::atoms;
use crate::zone::{LuBounds, NO_LIMIT};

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
    /// What the formula tests.
    pub observed: Vec<&'a Condition>,
    pub formula_clocks: usize,
    pub seen: &'a SeenValues,
    /// Whether a valuation that can do more may stand in for one that can do less.
    pub lower_upper: bool,
    pub by_location: bool,
}

impl ClockBounds {
    pub fn new(program: &Program, request: &BoundsRequest<'_>) -> Result<ClockBounds, Interrupt> {
        let network = &*program.network;
        let resets =
            || program.summaries.edges.iter().flatten().flat_map(|effects| &effects.resets);
        let largest_reset =
            resets().map(|reset| request.seen.range(reset.value, reset.origin).1).max();
        let mut collector = Collector {
            program,
            seen: request.seen,
            largest_reset: largest_reset.unwrap_or(0).max(0),
            // A transition of low priority needs others to be disabled.
            both_ways: !request.lower_upper || program.has_priorities,
            everywhere: vec![LuBounds::NONE; network.clocks.len() + request.formula_clocks],
            local: network.processes.iter().map(|_| BTreeMap::new()).collect(),
            diagonals: BTreeSet::new(),
        };
        collector.network();
        request
            .observed
            .iter()
            .for_each(|condition| collector.observed(condition, true, &mut Vec::new()));
        if !request.by_location {
            collector.everywhere = collector.largest_limits();
            collector
                .everywhere
                .iter_mut()
                .for_each(|limits| *limits = limits.join(LuBounds::both(0)));
        }
        collector.follow_copies()?;
        let largest = collector.largest_limits().iter().map(|limits| limits.largest()).max();
        Ok(ClockBounds {
            local: (0..network.processes.len())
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

    /// Finds the shape of the state that starts with `locations`, with the first `formula_clocks`
    /// of the formula's clocks.
    pub fn shape(&self, locations: &[i32], formula_clocks: usize, shape: &mut ActiveClocks) {
        let (network, formula) = self.everywhere.split_at(self.network_clocks);
        shape.by_clock.clear();
        shape.by_clock.extend_from_slice(network);
        for (process, &location) in self.local.iter().zip(locations) {
            for &(clock, limits) in &process[location as usize] {
                shape.by_clock[clock] = shape.by_clock[clock].join(limits);
            }
        }
        shape.clocks.clear();
        shape.limits.clear();
        shape.limits.push(LuBounds::both(0));
        // Clocks with an upper limit come first, which keeps keys short.
        for with_upper in [true, false] {
            for (clock, &limits) in shape.by_clock.iter().enumerate() {
                if limits != LuBounds::NONE && (limits.upper != NO_LIMIT) == with_upper {
                    shape.clocks.push(clock);
                    shape.limits.push(limits);
                }
            }
        }
        shape.limits.extend_from_slice(&formula[..formula_clocks]);
    }
}

struct Collector<'a> {
    program: &'a Program,
    seen: &'a SeenValues,
    largest_reset: i64,
    both_ways: bool,
    everywhere: Vec<LuBounds>,
    /// By process and clock: the locations that test it.
    local: Vec<BTreeMap<ClockId, Vec<(LocationId, LuBounds)>>>,
    diagonals: BTreeSet<Diagonal>,
}

impl Collector<'_> {
    fn network(&mut self) {
        let network = &*self.program.network;
        for (id, process) in network.processes.iter().enumerate() {
            for (location, definition) in process.locations.iter().enumerate() {
                self.condition(&definition.invariant, true, (id, location));
            }
            for edge in &process.edges {
                self.condition(&edge.guard, true, (id, edge.source));
                if joins_when_enabled(network, id, edge) {
                    self.condition(&edge.guard, false, (id, edge.source));
                }
            }
        }
    }

    fn condition(&mut self, condition: &Condition, positive: bool, at: (ProcessId, LocationId)) {
        match condition {
            Condition::Clock(constraint) => {
                for (clock, limits) in self.limits_of(constraint, positive) {
                    self.local[at.0].entry(clock).or_default().push((at.1, limits));
                }
            }
            Condition::Not(inner) => self.condition(inner, !positive, at),
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter().for_each(|part| self.condition(part, positive, at));
                let deciding = self.before_a_fault(condition, parts, positive);
                for atom in deciding.iter().flat_map(atoms) {
                    [true, false].into_iter().for_each(|wanted| self.condition(atom, wanted, at));
                }
            }
            Condition::Data(_) | Condition::Deadlock => {}
        }
    }

    /// The alternatives whose failure leads on to an evaluation that may be invalid. A valuation
    /// that meets one cannot stand in for one that does not.
    fn before_a_fault<'c>(
        &self,
        junction: &Condition,
        parts: &'c [Condition],
        positive: bool,
    ) -> &'c [Condition] {
        let may_fault = |part: &Condition| {
            atoms(part).into_iter().any(|atom| match atom {
                Condition::Data(expr) => !is_always_valid(&self.program.network, expr),
                Condition::Clock(test) => {
                    std::iter::once(&test.clock)
                        .chain(&test.minus)
                        .any(|it| it.as_fixed().is_none())
                        || !is_always_valid(&self.program.network, &test.bound)
                }
                _ => false,
            })
        };
        let are_alternatives = matches!(junction, Condition::Any(_)) == positive;
        let last = are_alternatives.then(|| parts.iter().rposition(may_fault)).flatten();
        &parts[..last.unwrap_or(0)]
    }

    /// In `P.busy && P.x > 3`, the clock matters only in that location. `context` lists such locations.
    fn observed(
        &mut self,
        condition: &Condition,
        positive: bool,
        context: &mut Vec<(ProcessId, LocationId)>,
    ) {
        match condition {
            Condition::Clock(constraint) => {
                for (clock, limits) in self.limits_of(constraint, positive) {
                    match context
                        .iter()
                        .find(|(process, _)| self.local[*process].contains_key(&clock))
                    {
                        Some(&(process, location)) => {
                            self.local[process].entry(clock).or_default().push((location, limits))
                        }
                        None => self.everywhere[clock] = self.everywhere[clock].join(limits),
                    }
                }
            }
            Condition::Not(inner) => self.observed(inner, !positive, context),
            Condition::All(parts) | Condition::Any(parts) => {
                let outer = context.len();
                let undecided = matches!(condition, Condition::All(_));
                parts.iter().for_each(|part| implied_locations(part, undecided, context));
                parts.iter().for_each(|part| self.observed(part, positive, context));
                context.truncate(outer);
                let deciding = self.before_a_fault(condition, parts, positive);
                for atom in deciding.iter().flat_map(atoms) {
                    [true, false]
                        .into_iter()
                        .for_each(|wanted| self.observed(atom, wanted, context));
                }
            }
            Condition::Data(_) | Condition::Deadlock => {}
        }
    }

    fn limits_of(
        &mut self,
        constraint: &ClockConstraint,
        positive: bool,
    ) -> Vec<(ClockId, LuBounds)> {
        let constant =
            if let Expr::Constant(value) = constraint.bound { Some(value) } else { None };
        let clocks = constraint.clock.numbers();
        if let Some(minus) = &constraint.minus {
            let others = minus.numbers();
            let mut largest = 0;
            for (least, most) in self.seen.differences(constant, constraint.origin) {
                largest = largest.max(least.abs()).max(most.abs());
                for left in clocks.clone() {
                    let others = others.clone().filter(|&right| right != left);
                    self.diagonals.extend(others.map(|right| Diagonal {
                        left,
                        right,
                        least,
                        most,
                    }));
                }
            }
            // Once one of the two is reset, the difference is a bound on the other.
            let limits = LuBounds::both(largest + self.largest_reset);
            return clocks.chain(others).map(|clock| (clock, limits)).collect();
        }
        let most = self.seen.range(constant, constraint.origin).1.max(0);
        let limits = match constraint.comparison {
            _ if self.both_ways => LuBounds::both(most),
            Comparison::Equal => LuBounds::both(most),
            comparison
                if matches!(comparison, Comparison::Less | Comparison::LessEqual) == positive =>
            {
                LuBounds { upper: most, ..LuBounds::NONE }
            }
            _ => LuBounds { lower: most, ..LuBounds::NONE },
        };
        clocks.map(|clock| (clock, limits)).collect()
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
    fn follow_copies(&mut self) -> Result<(), Interrupt> {
        let resets =
            self.program.summaries.edges.iter().flatten().flat_map(|effects| &effects.resets);
        let copies: BTreeSet<_> = resets.filter(|reset| reset.from.is_some()).collect();
        let Some(first) = copies.first() else { return Ok(()) };
        if let Some(copy) = copies.iter().find(|copy| copy.value.is_some_and(|value| value < 0)) {
            return Err(Interrupt::unsupported(
                "setting a clock to another clock minus a constant",
                copy.origin,
            ));
        }
        // Each round follows one more copy, and a longer chain than this goes round a cycle.
        for _ in 0..2 * self.everywhere.len() + 4 {
            let before = (self.everywhere.clone(), self.diagonals.len());
            let largest = self.largest_limits();
            for copy in &copies {
                let (least, most) = self.seen.range(copy.value, copy.origin);
                for from in ids(copy.from.as_slice()) {
                    for to in copy.clock.ids() {
                        self.everywhere[from] =
                            self.everywhere[from].join(largest[to]).join(LuBounds::both(0));
                        self.copy_diagonals(to, from, least, most);
                    }
                }
            }
            if before == (self.everywhere.clone(), self.diagonals.len()) {
                return Ok(());
            }
            if self.diagonals.len() > 100_000 {
                break;
            }
        }
        Err(Interrupt::unsupported(
            "comparing two clocks when one is repeatedly advanced by an assignment",
            first.origin,
        ))
    }

    fn copy_diagonals(&mut self, to: ClockId, from: ClockId, least: i64, most: i64) {
        let earlier =
            self.diagonals.iter().filter_map(|&old| match (old.left == to, old.right == to) {
                (true, _) => Some(Diagonal {
                    left: from,
                    least: old.least - most,
                    most: old.most - least,
                    ..old
                }),
                (_, true) => Some(Diagonal {
                    right: from,
                    least: old.least + least,
                    most: old.most + most,
                    ..old
                }),
                _ => None,
            });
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
        let process = &self.program.network.processes[id];
        let mut incoming = vec![Vec::new(); process.locations.len()];
        for (edge, effects) in process.edges.iter().zip(&self.program.summaries.edges[id]) {
            incoming[edge.target].push((edge.source, &effects.clocks));
        }
        let mut by_location = vec![Vec::new(); process.locations.len()];
        for (&clock, tests) in &self.local[id] {
            let mut limits = vec![LuBounds::NONE; process.locations.len()];
            let mut open = tests.clone();
            // The largest come off first, so that each location is raised about once.
            open.sort_by_key(|(_, limits)| limits.largest());
            while let Some((location, needed)) = open.pop() {
                let joined = limits[location].join(needed);
                if joined != std::mem::replace(&mut limits[location], joined) {
                    let keeping =
                        incoming[location].iter().filter(|(_, clocks)| !clocks.kills(clock));
                    open.extend(keeping.map(|&(source, _)| (source, joined)));
                }
            }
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

/// The locations that processes must be in for `condition` to have the given value.
fn implied_locations(condition: &Condition, value: bool, found: &mut Vec<(ProcessId, LocationId)>) {
    fn of_expr(expr: &Expr, value: bool, found: &mut Vec<(ProcessId, LocationId)>) {
        match (expr, value) {
            (Expr::At(process, location), true) => found.push((*process, *location)),
            (Expr::Unary(UnaryOp::Not, inner, _), _) => of_expr(inner, !value, found),
            (Expr::All(parts), true) | (Expr::Any(parts), false) => {
                parts.iter().for_each(|part| of_expr(part, value, found));
            }
            _ => {}
        }
    }
    match (condition, value) {
        (Condition::Data(expr), _) => of_expr(expr, value, found),
        (Condition::Not(inner), _) => implied_locations(inner, !value, found),
        (Condition::All(parts), true) | (Condition::Any(parts), false) => {
            parts.iter().for_each(|part| implied_locations(part, value, found));
        }
        _ => {}
    }
}
