//! The starters that are worth trying. One that is found to be disabled is not looked at again until
//! what it reads changes, or the time comes at which its guard opens.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::policy::{LEVELS, Policy};
use super::{StarterId, Ticks, Wiring};

pub(super) struct Agenda {
    /// By level.
    open: [Vec<u32>; LEVELS],
    /// Those that were tried in vain in this step, and may do in the next.
    tried: Vec<u32>,
    /// By starter: whether it is in `open` or `tried`.
    is_listed: Vec<bool>,
    later: BinaryHeap<Reverse<(Ticks, u32)>>,
}

impl Agenda {
    pub fn new(wiring: &Wiring) -> Agenda {
        let (open, tried, later) = Default::default();
        Agenda { open, tried, is_listed: vec![false; wiring.starters.len()], later }
    }

    pub fn clear(&mut self) {
        let listed = self.open.iter_mut().chain([&mut self.tried]).flat_map(|it| it.drain(..));
        listed.for_each(|starter| self.is_listed[starter as usize] = false);
        self.later.clear();
    }

    #[inline]
    pub fn add(&mut self, starter: StarterId, wiring: &Wiring, policy: &Policy) {
        if !std::mem::replace(&mut self.is_listed[starter], true) {
            let level = wiring.starters[starter].edge.map_or(LEVELS / 2, |it| policy.level(it));
            self.open[level].push(starter as u32);
        }
    }

    /// Lists those that were tried, and those whose guards open by `horizon`.
    #[inline]
    pub fn open_until(&mut self, horizon: Ticks, wiring: &Wiring, policy: &Policy) {
        while let Some(starter) = self.tried.pop() {
            self.is_listed[starter as usize] = false;
            self.add(starter as usize, wiring, policy);
        }
        while let Some(&Reverse((opens, starter))) = self.later.peek()
            && opens <= horizon
        {
            self.later.pop();
            self.add(starter as usize, wiring, policy);
        }
    }

    pub fn next_opening(&self) -> Option<Ticks> {
        self.later.peek().map(|it| it.0.0)
    }

    pub fn listed(&self) -> impl Iterator<Item = StarterId> {
        self.open.iter().chain([&self.tried]).flatten().map(|&it| it as usize)
    }

    /// Takes one out, by the weights of the levels. [`Agenda::put_back`] must follow.
    #[inline]
    pub fn draw(&mut self, policy: &mut Policy) -> Option<StarterId> {
        let weights: [u64; LEVELS] =
            std::array::from_fn(|level| self.open[level].len() as u64 * policy.weight(level));
        let total: u64 = weights.iter().sum();
        let mut roll = (total > 0).then(|| policy.dice.u64(..total))?;
        let mut level = 0;
        while roll >= weights[level] {
            (roll, level) = (roll - weights[level], level + 1);
        }
        let position = roll >> policy.weight(level).trailing_zeros();
        Some(self.open[level].swap_remove(position as usize) as usize)
    }

    /// `opens` is when its guard is next true, if ever.
    #[inline]
    pub fn put_back(&mut self, starter: StarterId, opens: Option<Ticks>, horizon: Ticks) {
        match opens {
            Some(opens) if opens <= horizon => return self.tried.push(starter as u32),
            Some(opens) => self.later.push(Reverse((opens, starter as u32))),
            None => {}
        }
        self.is_listed[starter] = false;
    }
}
