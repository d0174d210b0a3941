//! The second half of a round: what was found goes into the passed list, and what is new there into the
//! waiting list. Each thread takes some neighbouring shards, much the same ones in every round.

use std::ops::Range;

use super::{Candidates, Inserted, PassedList, Shard, WaitingList, WaitingZone};
use crate::api::Reduction;
use crate::quotient::SHARDS;
use crate::zone_graph::Context;

const WORTH_SHARING: usize = 96;

/// A zone to be queued, its candidate's place in the order, and whether it overtakes.
type Newcomer = (u32, WaitingZone, bool);

/// Candidates in the order in which one thread would have found them: lists, each with the
/// positions of some.
pub(super) type Lists<'a> = [(&'a Candidates, Range<usize>)];

pub(super) fn merge(
    cx: &Context,
    lists: &Lists,
    passed: &mut PassedList,
    waiting: &mut WaitingList,
) {
    passed.start_inserting();
    let mut groups = groups(cx, lists, &mut passed.shards);
    let found = cx.workers.each(&mut groups, |_, (first, shards)| fill(cx, lists, *first, shards));
    let mut newcomers: Vec<Newcomer> = found.into_iter().flatten().collect();
    newcomers.sort_by_key(|&(place, ..)| place);
    newcomers.into_iter().for_each(|(_, zone, overtakes)| waiting.push(zone, overtakes));
}

/// Runs of shards with about equally many candidates, each with the number of its first.
fn groups<'s>(
    cx: &Context,
    lists: &Lists,
    shards: &'s mut [Shard],
) -> Vec<(usize, &'s mut [Shard])> {
    let total: usize = lists.iter().map(|(_, positions)| positions.len()).sum();
    let threads = cx.workers.threads().min(SHARDS);
    if threads == 1 || total < WORTH_SHARING {
        return vec![(0, shards)];
    }
    let mut counts = [0; SHARDS];
    for (list, positions) in lists {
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

fn fill(cx: &Context, lists: &Lists, first: usize, shards: &mut [Shard]) -> Vec<Newcomer> {
    let (mut inserted, mut place) = (Vec::new(), 0);
    for (list, positions) in lists {
        for position in positions.clone() {
            let own = usize::from(list.shards[position]).wrapping_sub(first);
            if let Some(new) = shards.get_mut(own).and_then(|it| it.insert(list, position)) {
                inserted.push((place, own, new, list.zone(position)));
            }
            place += 1;
        }
    }
    inserted.retain(|&(_, own, new, _)| !shards[own].is_covered(new.node));

    let reorders = cx.options.uses(Reduction::SearchOrder);
    let mut newcomers = Vec::with_capacity(inserted.len());
    // The two queues move at different speeds, so they share no page.
    for overtakes in [false, true] {
        let is_due = |new: &Inserted| (new.overtakes && reorders) == overtakes;
        let due = inserted.iter().filter(|(_, _, new, _)| is_due(new));
        let zones: Vec<_> = due.clone().map(|&(_, _, new, zone)| (new.node, zone)).collect();
        let mut places = due.map(|&(place, ..)| place);
        WaitingZone::all(&zones, |waiting| {
            newcomers.extend(places.next().map(|place| (place, waiting, overtakes)));
        });
    }
    newcomers
}
