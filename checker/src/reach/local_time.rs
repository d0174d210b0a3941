//! Local time (Govind, Herbreteau, Srivathsan and Walukiewicz, arXiv 1907.02296): processes agree on
//! the time only when they meet, so all orders of independent moves lead to one zone.
//!
//! Moves, tests and covering all look at a zone's synchronised part, which holds at least what the
//! ordinary successor would. So a search that finds nothing is a proof, whatever else the zones hold.
//! What it does find is left to the ordinary search. It assumes no symmetry, no clock differences and no
//! blurred clocks.

use smallvec::SmallVec;

use crate::compiled::Program;
use crate::dbm::{Bound, Constraint, Source, Zone};
use crate::model::{ClockId, EdgeId, ProcessId};
use crate::support::connected;
use crate::zone_graph::{Collected, Evaluator};

/// Processes that share a clock or a variable have one time.
pub(super) struct Groups {
    pub count: usize,
    of_process: Vec<u16>,
    of_clock: Vec<u16>,
}

impl Groups {
    /// More origins than this cost more than they can save.
    const MOST: usize = 64;

    /// `None` unless there are several.
    pub fn of(program: &Program) -> Option<Groups> {
        let (network, written) = (&program.network, &program.cell_use.written);
        let mut links = Vec::new();
        let mut first_users = vec![None; network.clocks.len() + network.cells.len()];
        for process in 0..network.processes.len() {
            for effects in program.summaries.of_process(ProcessId(process)) {
                let cells = effects.cells.touched().filter(|&cell| written[cell]);
                let cells = cells.map(|cell| network.clocks.len() + cell);
                for used in effects.clocks.touched().chain(cells) {
                    links.push((*first_users[used].get_or_insert(process), process));
                }
            }
        }
        let groups = connected(network.processes.len(), links);
        let count = groups.iter().max().map_or(0, |last| last + 1);
        let of_process: Vec<u16> = groups.into_iter().map(|group| group as u16).collect();
        let owners = first_users[..network.clocks.len()].iter();
        let of_clock = owners.map(|owner| owner.map_or(0, |owner| of_process[owner])).collect();
        (2..=Groups::MOST).contains(&count).then_some(Groups { count, of_process, of_clock })
    }
}

/// The local zones of one successor in the making.
pub(super) struct LocalZones<'a, B> {
    groups: &'a Groups,
    /// That of the node which is being expanded.
    pub source: Zone<B>,
    guarded: Zone<B>,
    pub target: Zone<B>,
    constraints: Vec<Constraint<B>>,
    /// Set when a state cannot be put in local time.
    pub has_failed: bool,
}

impl<'a, B: Bound> LocalZones<'a, B> {
    pub fn new(groups: &'a Groups) -> Self {
        let (source, guarded, target) = Default::default();
        LocalZones { groups, source, guarded, target, constraints: Vec::new(), has_failed: false }
    }

    pub fn synchronise_source(&mut self, zone: &mut Zone<B>) {
        self.has_failed |= !zone.set_to_synchronised(&self.source, self.groups.count);
    }

    /// Makes an ordinary zone the target.
    pub fn start(&mut self, zone: &Zone<B>) {
        let origins = std::iter::repeat_n(Source::ZERO, self.groups.count);
        self.target =
            zone.image(&origins.chain((1..zone.dim()).map(Source::slot)).collect::<Vec<_>>());
    }

    /// Brings the edges' processes to one time at which their guards hold, before they fire. The
    /// source's slots hold `clocks`. A guard that is not convex is taken to be true.
    pub fn meet(&mut self, eval: &mut Evaluator<B>, edges: &[EdgeId], clocks: &[ClockId]) {
        self.constraints.clear();
        for &id in edges {
            let start = self.constraints.len();
            if eval.collect(&eval.program.edge(id).guard, &mut self.constraints)
                != Collected::Convex
            {
                self.constraints.truncate(start);
            }
        }
        self.guarded.clone_from(&self.source);
        let origin = |id: &EdgeId| usize::from(self.groups.of_process[id.process]);
        let ties = edges.windows(2).flat_map(|pair| {
            let (first, second) = (origin(&pair[0]), origin(&pair[1]));
            [Constraint::new(first, second, B::ZERO), Constraint::new(second, first, B::ZERO)]
        });
        let guards = self.constraints.iter().map(|&guard| self.groups.localised(guard, clocks));
        self.has_failed |= !ties.chain(guards).all(|constraint| self.guarded.constrain(constraint));
    }

    /// Follows the move's ordinary `map` to a state whose slots hold `clocks`.
    pub fn cross(&mut self, map: &[Source], clocks: &[ClockId]) {
        let Groups { count, of_clock, .. } = self.groups;
        let moved = map[1..].iter().zip(clocks).map(|(&source, &clock)| match source.slot {
            0 => Source { slot: of_clock[clock], ..source },
            slot => Source { slot: slot - 1 + *count as u16, ..source },
        });
        let map: SmallVec<[Source; 32]> = (0..*count).map(Source::slot).chain(moved).collect();
        self.target.set_to_image(&self.guarded, &map);
    }

    /// Keeps the target within `invariant` while time passes, if it `delays`, and makes `zone` its
    /// synchronised part.
    pub fn settle(
        &mut self,
        invariant: &[Constraint<B>],
        delays: bool,
        clocks: &[ClockId],
        zone: &mut Zone<B>,
    ) -> bool {
        let (groups, target) = (self.groups, &mut self.target);
        let keep = |target: &mut Zone<B>| {
            invariant.iter().all(|&bound| target.constrain(groups.localised(bound, clocks)))
        };
        let mut is_sound = keep(target);
        if is_sound && delays {
            target.up_locally(groups.count);
            is_sound = keep(target);
        }
        self.has_failed |=
            !is_sound || target.is_oversized() || !zone.set_to_synchronised(target, groups.count);
        !self.has_failed
    }
}

impl Groups {
    /// A constraint on an ordinary zone whose slots hold `clocks`, as one on a local zone.
    #[inline]
    fn localised<B>(&self, constraint: Constraint<B>, clocks: &[ClockId]) -> Constraint<B> {
        let slot = |own: u16, other: u16| match own {
            0 => self.of_clock[clocks[usize::from(other) - 1]],
            _ => own - 1 + self.count as u16,
        };
        let Constraint { left, right, bound } = constraint;
        Constraint { left: slot(left, right), right: slot(right, left), bound }
    }
}
