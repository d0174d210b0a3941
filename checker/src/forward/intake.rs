//! The second half of a round: what was found goes into the store, and what is new there into the
//! frontier. Each thread takes some neighbouring shards, much the same ones in every round.

use std::ops::Range;

use super::candidates::Candidates;
use super::frontier::Frontier;
use super::store::{Inserted, Shard, Store};
use super::waiting::Waiting;
use crate::job::Job;
use crate::options::Reduction;
use crate::space::SHARDS;

const WORTH_SHARING: usize = 96;

/// Candidates in the order in which one thread would have found them.
pub(super) struct Intake<'a> {
    pub job: &'a Job<'a>,
    /// Each with the positions of some of its candidates.
    pub lists: Vec<(&'a Candidates, Range<usize>)>,
}

/// A zone to be queued, its candidate's place in the order, and whether it overtakes.
type Newcomer = (u32, Waiting, bool);

impl Intake<'_> {
    pub fn insert(&self, store: &mut Store, frontier: &mut Frontier) {
        store.start_inserting();
        let mut groups = self.groups(&mut store.shards);
        let found =
            self.job.workers.each(&mut groups, |_, (first, shards)| self.fill(*first, shards));
        let mut newcomers: Vec<Newcomer> = found.into_iter().flatten().collect();
        newcomers.sort_by_key(|&(place, ..)| place);
        for (_, waiting, overtakes) in newcomers {
            frontier.push(waiting, overtakes);
        }
    }

    /// Runs of shards with about equally many candidates, each with the number of its first.
    fn groups<'s>(&self, shards: &'s mut [Shard]) -> Vec<(usize, &'s mut [Shard])> {
        let total: usize = self.lists.iter().map(|(_, positions)| positions.len()).sum();
        let threads = self.job.workers.threads().min(SHARDS);
        if threads == 1 || total < WORTH_SHARING {
            return vec![(0, shards)];
        }
        let mut counts = [0; SHARDS];
        for (list, positions) in &self.lists {
            list.shards[positions.clone()].iter().for_each(|&own| counts[usize::from(own)] += 1);
        }
        let mut before = 0;
        let threads_of = counts.map(|count| {
            before += count;
            ((2 * before - count) * threads / (2 * total)).min(threads - 1)
        });
        let (mut rest, mut groups) = (shards, Vec::new());
        for run in threads_of.chunk_by(usize::eq) {
            let (first, (own, later)) = (SHARDS - rest.len(), rest.split_at_mut(run.len()));
            groups.push((first, own));
            rest = later;
        }
        groups
    }

    fn fill(&self, first: usize, shards: &mut [Shard]) -> Vec<Newcomer> {
        let (mut inserted, mut place) = (Vec::new(), 0);
        for (list, positions) in &self.lists {
            for position in positions.clone() {
                let own = usize::from(list.shards[position]).wrapping_sub(first);
                if let Some(new) = shards.get_mut(own).and_then(|it| it.insert(list, position)) {
                    inserted.push((place, own, new, list.zone(position)));
                }
                place += 1;
            }
        }
        inserted.retain(|&(_, own, new, _)| !shards[own].is_covered(new.node));

        let reorders = self.job.options.uses(Reduction::SearchOrder);
        let mut newcomers = Vec::with_capacity(inserted.len());
        // The two queues move at different speeds, so they share no page.
        for overtakes in [false, true] {
            let is_due = |new: &Inserted| (new.overtakes && reorders) == overtakes;
            let due = inserted.iter().filter(|(_, _, new, _)| is_due(new));
            let zones: Vec<_> = due.clone().map(|&(_, _, new, zone)| (new.node, zone)).collect();
            let mut places = due.map(|&(place, ..)| place);
            Waiting::all(&zones, |waiting| {
                newcomers.extend(places.next().map(|place| (place, waiting, overtakes)));
            });
        }
        newcomers
    }
}
