//! Takes out of a run what it does not need, by delta debugging (Zeller and Hildebrandt, 2002).
//!
//! What is left is imitated move by move. A move that has become impossible is skipped, and a delay
//! is stretched to fit, so each try that succeeds is a run in its own right.

use std::hash::Hasher;
use std::mem::discriminant;
use std::ops::Range;

use ananke_certify::format::End;
use rustc_hash::FxHashMap;

use super::plan::Plan;
use super::run::{Ending, Run, Script, Status};
use super::walker::Move;
use super::{Stepper, Ticks};
use crate::model::{Budget, Limit, ProcessId};

pub(super) struct Shortener<'a> {
    run: &'a mut Run,
    start: &'a Stepper<Ticks>,
    plan: &'a Plan,
    best: Script,
}

impl<'a> Shortener<'a> {
    pub fn new(run: &'a mut Run, start: &'a Stepper<Ticks>, plan: &'a Plan, best: Script) -> Self {
        Shortener { run, start, plan, best }
    }

    pub fn shorten(mut self, work: u64, budget: &Budget) -> Script {
        let (all, mut before) = (budget.part_of_work(work), usize::MAX);
        while self.best.moves.len() < before {
            before = self.best.moves.len();
            for cut in [Self::cut_cycles, Self::drop_processes, Self::drop_stretches] {
                // A try that the budget cuts off has changed nothing.
                _ = all.part_of_work(work / 3).enforce(|| {
                    cut(&mut self);
                    Ok::<_, Limit>(())
                });
            }
        }
        let hurried = self.best.moves.iter().map(|it| Move { delay: 0, ..it.clone() }).collect();
        self.adopt(hurried, 0, self.best.moves.len(), &mut |_| {});
        self.best
    }

    /// Goes from each discrete state straight to its last visit, or else tries the longest such cuts.
    fn cut_cycles(&mut self) {
        let (moves, mut states) = (self.best.moves.clone(), Vec::new());
        self.adopt(moves.clone(), 0, 0, &mut |run| states.push(run.discrete_hash().finish()));
        let last_visits = FxHashMap::from_iter(states.iter().zip(0..moves.len()));
        let (mut cuts, mut at) = (Vec::new(), 0);
        while let Some(&last) = states.get(at).and_then(|state| last_visits.get(state)) {
            cuts.extend((last > at).then_some(at..last));
            at = last.max(at) + 1;
        }
        let mut is_cut = vec![false; moves.len()];
        cuts.iter().for_each(|cut| is_cut[cut.clone()].fill(true));
        if !cuts.is_empty() && !self.try_without(|at, _| is_cut[at]) {
            cuts.sort_by_key(|cut| std::cmp::Reverse(cut.len()));
            cuts.iter().take(4).any(|cut| self.try_without(|at, _| cut.contains(&at)));
        }
    }

    /// Leaves out all that some processes start: half of them, then a quarter, and so on.
    fn drop_processes(&mut self) {
        let starter = |it: &Move| it.edges.first().map(|edge| edge.process);
        let mut movers: Vec<ProcessId> = self.best.moves.iter().filter_map(starter).collect();
        movers.sort_unstable();
        movers.dedup();
        let mut size = movers.len() / 2;
        while size > 0 {
            let mut needed = Vec::new();
            for some in movers.chunks(size) {
                let is_theirs =
                    |_, it: &Move| starter(it).is_some_and(|it| some.binary_search(&it).is_ok());
                if !self.try_without(is_theirs) {
                    needed.extend_from_slice(some);
                }
            }
            (movers, size) = (needed, size / 2);
        }
    }

    fn drop_stretches(&mut self) {
        let mut size = self.best.moves.len() / 2;
        while size > 0 {
            let mut at = 0;
            while at < self.best.moves.len() {
                let stretch: Range<usize> = at..at + size;
                if !self.try_without(|at, _| stretch.contains(&at)) {
                    at += size;
                }
            }
            size /= 2;
        }
    }

    /// Tries with the later moves at their old instants, and with their old delays.
    fn try_without(&mut self, is_dropped: impl Fn(usize, &Move) -> bool) -> bool {
        for keeps_instants in [false, true] {
            let (mut moves, mut saved, mut has_saved) = (Vec::new(), 0, false);
            for (at, old) in self.best.moves.iter().enumerate() {
                if old.starter.is_some() && is_dropped(at, old) {
                    has_saved |= old.delay > 0;
                    saved += if keeps_instants { old.delay } else { 0 };
                } else {
                    moves.push(Move {
                        delay: old.delay + std::mem::take(&mut saved),
                        ..old.clone()
                    });
                }
            }
            let mut old = self.best.moves.iter().enumerate();
            let unchanged = old.position(|(at, it)| is_dropped(at, it)).unwrap_or(0);
            if self.adopt(moves, unchanged, self.best.moves.len() - 1, &mut |_| {}) {
                return true;
            }
            if !has_saved {
                break;
            }
        }
        false
    }

    /// Imitates the moves, of which the first are `unchanged`, and keeps the result if it ends
    /// likewise within `most` of them.
    fn adopt(
        &mut self,
        mut moves: Vec<Move>,
        mut unchanged: usize,
        most: usize,
        visit: &mut dyn FnMut(&Run),
    ) -> bool {
        // The last move is the ending, or leads to it. A loop may need another round to close.
        unchanged = unchanged.min(self.best.moves.len().saturating_sub(1));
        if let Ending::Shows(End::Loop(start)) = self.best.ending {
            moves.extend_from_slice(&self.best.moves[start..]);
            unchanged = unchanged.min(start);
        }
        Budget::spend(4 * moves.len());
        let (run, mut skipped) = (&mut *self.run, 0);
        run.restart(self.start, self.plan);
        run.repeat(self.plan, &moves[..unchanged]);
        for model in moves.into_iter().skip(unchanged).map(Some).chain([None]) {
            visit(run);
            let model = model.map(|it| Move { delay: it.delay + skipped, ..it });
            match run.advance(self.plan, model.as_ref(), model.is_some()) {
                Status::Going => skipped = 0,
                Status::Blocked => skipped = model.map_or(0, |it| it.delay),
                Status::Over(ending) => {
                    let is_alike = discriminant(&ending) == discriminant(&self.best.ending);
                    if is_alike && run.moves.len() <= most {
                        (self.best.moves, self.best.ending) = (run.moves.clone(), ending);
                        return true;
                    }
                    return false;
                }
            }
        }
        false
    }
}
