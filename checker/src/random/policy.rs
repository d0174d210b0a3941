//! The leanings of one run: which edges it prefers, and where in a window it fires.
//!
//! Uniform choices average out, and what lies deep needs a run that keeps leaning one way. So each
//! run draws its own leanings, as in swarm testing (Groce et al., ISSTA 2012). Every transition
//! keeps a chance at every instant.

use fastrand::Rng;

use super::guidance::{Guidance, wanted_locations};
use super::window::TICKS_PER_UNIT;
use super::{Ticks, Time, Window};
use crate::model::{Action, Budget, Condition, EdgeId, Network};
use crate::support::hash_words;

/// An edge has one of so many levels, and each level weighs a fixed multiple of the one below.
pub(super) const LEVELS: usize = 5;

/// In percent: how often a transition is taken as early as it can be, and how often as late.
const TIMINGS: [(u8, u8); 10] = [
    (100, 0),
    (100, 0),
    (0, 100),
    (0, 100),
    (90, 10),
    (70, 30),
    (50, 50),
    (10, 90),
    (40, 40),
    (20, 20),
];

pub(super) struct Policy {
    pub dice: Rng,
    /// By process: where its edges start in `levels`.
    offsets: Vec<usize>,
    levels: Vec<u8>,
    /// A level weighs 2 to the power of this times as much as the one below.
    steepness: usize,
    /// In percent: how often the first transitions to become possible go before all others.
    haste: u8,
    timing: (u8, u8),
    /// The step by which it keeps off a strict bound, and in which it counts a delay.
    grain: Ticks,
    /// How far a window without an end is used.
    horizon: Ticks,
    /// A leg that another follows ends at one in so many of its chances.
    persistence: u32,
}

impl Policy {
    /// With no leanings.
    pub fn new(network: &Network) -> Policy {
        let mut offsets = vec![0];
        network
            .processes
            .iter()
            .for_each(|it| offsets.push(offsets[offsets.len() - 1] + it.edges.len()));
        Policy {
            dice: Rng::with_seed(0),
            levels: vec![0; offsets[offsets.len() - 1]],
            offsets,
            steepness: 0,
            haste: 0,
            timing: (0, 0),
            grain: TICKS_PER_UNIT,
            horizon: Ticks::units(10),
            persistence: 1,
        }
    }

    /// `largest` is the largest constant that a clock is compared with.
    pub fn draw(&mut self, network: &Network, largest: i64) {
        let dice = &mut self.dice;
        self.steepness = pick(dice, &[1, 2, 4, 6, 10, 10]);
        self.haste = pick(dice, &[0, 0, 0, 90, 100, 100]);
        self.timing = pick(dice, &TIMINGS);
        self.grain = TICKS_PER_UNIT >> pick(dice, &[0, 0, 1, 4, 10]);
        self.horizon = Ticks::units(1 + (largest >> pick(dice, &[0, 0, 2, 5, 31])));
        self.persistence = pick(dice, &[1, 1, 2, 8, 64]);
        // By the edge as it is written, which the instances of a template share; by process; by edge.
        let [by_origin, by_process, by_edge] = [2, 4, 6].map(|odds| dice.u8(..odds) == 0);
        let seed = dice.u64(..);
        let noise = |is_on: bool, kind, key| {
            if is_on { (hash_words(&[seed, kind, key]) % 3) as u8 } else { 1 }
        };
        Budget::spend(2 * self.levels.len());
        let mut levels = self.levels.iter_mut().zip(0..);
        for (process, number) in network.processes.iter().zip(0..) {
            let own = noise(by_process, 0, number);
            for (edge, (level, number)) in process.edges.iter().zip(&mut levels) {
                let sum =
                    own + noise(by_origin, 1, edge.origin.0.into()) + noise(by_edge, 2, number);
                *level = sum.saturating_sub(1).min(LEVELS as u8 - 1);
            }
        }
    }

    /// Favours the edges that lead to the locations in `goal`, and the senders that those wait for.
    /// It may also shun the other processes.
    pub fn lean_towards(&mut self, network: &Network, goal: &Condition, guidance: &mut Guidance) {
        let mut wanted = Vec::new();
        wanted_locations(goal, true, &mut self.dice, &mut wanted);
        let shuns = !wanted.is_empty() && self.dice.bool();
        self.levels.iter_mut().filter(|_| shuns).for_each(|level| *level = level.saturating_sub(1));
        let (mut awaited, mut is_named) = (Vec::new(), vec![false; network.processes.len()]);
        for (process, location) in wanted {
            let merits = guidance.merits(network, process, location);
            Budget::spend(8 + 2 * merits.len());
            let edges = self.levels[self.offsets[process]..].iter_mut().zip(merits);
            for ((level, &merit), edge) in edges.zip(&network.processes[process].edges) {
                let change = if merit > 0 { 1 + i8::from(shuns) } else { 2 * merit };
                *level = level.saturating_add_signed(change).min(LEVELS as u8 - 1);
                if let (1, Action::Receive(channel)) = (merit, &edge.action) {
                    awaited.push(channel.base);
                }
            }
            is_named[process] = true;
        }
        if !awaited.is_empty() && self.dice.bool() {
            awaited.sort_unstable();
            Budget::spend(2 * self.levels.len());
            for (process, automaton) in
                network.processes.iter().enumerate().filter(|it| !is_named[it.0])
            {
                for (level, edge) in
                    self.levels[self.offsets[process]..].iter_mut().zip(&automaton.edges)
                {
                    if matches!(&edge.action, Action::Send(it) if awaited.binary_search(&it.base).is_ok())
                    {
                        *level = (*level + 2).min(LEVELS as u8 - 1);
                    }
                }
            }
        }
    }

    #[inline]
    pub fn level(&self, edge: EdgeId) -> usize {
        self.levels[self.offsets[edge.process] + edge.edge].into()
    }

    #[inline]
    pub fn weight(&self, level: usize) -> u64 {
        1 << (self.steepness * level)
    }

    #[inline]
    pub fn is_hasty(&mut self) -> bool {
        self.haste > 0 && self.dice.u8(..100) < self.haste
    }

    pub fn moves_on(&mut self) -> bool {
        self.dice.u32(..self.persistence) == 0
    }

    /// An instant of a window that [has one](earliest).
    #[inline]
    pub fn instant(&mut self, window: Window<Ticks>) -> Ticks {
        if window.from == window.to {
            return window.from;
        }
        let (roll, first) = (self.dice.u8(..100), earliest(window, self.grain));
        if roll < self.timing.0 {
            return first;
        }
        let to = if window.to == Ticks::NEVER { first + self.horizon } else { window.to };
        let last = -earliest(Window { from: -to, to: -first }, self.grain);
        if roll < self.timing.0 + self.timing.1 {
            return last;
        }
        first + self.grain * self.dice.i64(0..=(last - first) / self.grain)
    }
}

/// The start of a window, or a `grain` or less after it if that is open. An odd tick is no instant,
/// so the window must hold an even one.
#[inline]
pub(super) fn earliest(window: Window<Ticks>, mut grain: Ticks) -> Ticks {
    if window.from % 2 == 0 {
        return window.from;
    }
    while grain > 2 && window.from - 1 + grain > window.to {
        grain /= 2;
    }
    window.from - 1 + grain
}

#[inline]
pub(super) fn has_instant(window: &Window<Ticks>) -> bool {
    window.from < window.to || window.from % 2 == 0
}

fn pick<T: Copy>(dice: &mut Rng, items: &[T]) -> T {
    items[dice.usize(..items.len())]
}
