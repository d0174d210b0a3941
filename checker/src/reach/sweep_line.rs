//! The generalised sweep-line method (Kristensen and Mailund, FME 2002): states are expanded in the
//! order of the network's progress measures, and forgotten once the line has passed them.
//!
//! Only the target of a move that lowers the measures is kept for good, and starts another sweep. So
//! every cycle is noticed, and reachability and invalid evaluations are preserved whatever the
//! measures are. They are read on representatives, so they assume nothing of the other reductions.
//! It leaves no passed list for the fixpoints, a certificate or a later check.

use std::collections::BTreeMap;

use super::{Candidates, Lists, PassedList, Setting, Trails, WaitingList, WaitingZone};
use crate::api::Reduction;
use crate::compiled::Machine;
use crate::dbm::Bound;

/// So many of the first zones that cross a line forwards are kept too, where a later sweep can stop.
const MOST_KEPT_AHEAD: usize = 1024;

/// The number of a sweep, and the values of the measures.
type Line = (usize, Vec<i32>);

/// The states on one line that has not been reached.
struct Layer {
    passed: PassedList,
    waiting: Vec<WaitingZone>,
    trails: Trails,
}

pub(super) struct SweepLine<'a, B> {
    setting: &'a Setting<'a, B>,
    machine: Machine,
    line: Line,
    ahead: BTreeMap<Line, Layer>,
    persistent: PassedList,
}

impl<'a, B: Bound> SweepLine<'a, B> {
    pub fn new(setting: &'a Setting<'a, B>) -> Self {
        let machine = Machine::new(&setting.search.cx.program.memory);
        let (line, ahead) = Default::default();
        SweepLine { setting, machine, line, ahead, persistent: setting.new_passed_list() }
    }

    /// An invalid measure counts as 0.
    fn measures(&mut self, state: &[u64]) -> Vec<i32> {
        let quotient = self.setting.search.quotient;
        quotient
            .packing
            .unpack(state, &mut self.machine.values[..quotient.program.memory.state_len]);
        quotient.program.progress.iter().map(|it| it(&mut self.machine).unwrap_or(0)).collect()
    }

    /// Stores and queues each candidate on its line. The three lists are the current line's.
    pub fn merge(
        &mut self,
        lists: &Lists,
        passed: &mut PassedList,
        waiting: &mut WaitingList,
        trails: &mut Trails,
    ) {
        let reorders = self.setting.search.cx.options.uses(Reduction::SearchOrder);
        passed.start_inserting();
        for (list, positions) in lists {
            for position in positions.clone().filter(|&it| !list.list[it].key.is_empty()) {
                let measures = self.measures(list.state(position));
                if measures != self.line.1 {
                    self.put_off((list, position), measures, passed, trails);
                } else if let Some(new) = passed.insert(list, position) {
                    let queue = |zone| waiting.push(zone, new.overtakes && reorders);
                    WaitingZone::all(&[(new.node, list.zone(position))], queue);
                }
            }
        }
    }

    fn put_off(
        &mut self,
        (list, position): (&Candidates, usize),
        measures: Vec<i32>,
        passed: &PassedList,
        trails: &mut Trails,
    ) {
        let (setting, regresses) = (self.setting, measures < self.line.1);
        let is_known = match regresses || self.persistent.zones() < MOST_KEPT_AHEAD {
            true => self.persistent.insert(list, position).is_none(),
            false => self.persistent.covers_candidate(list, position),
        };
        if is_known {
            return;
        }
        let line = (self.line.0 + usize::from(regresses), measures);
        let layer = self.ahead.entry(line).or_insert_with(|| {
            let (waiting, trails) = Default::default();
            Layer { passed: setting.new_passed_list(), waiting, trails }
        });
        let Some(new) = layer.passed.insert(list, position) else { return };
        layer.passed.forget_parent(new.node);
        WaitingZone::all(&[(new.node, list.zone(position))], |zone| layer.waiting.push(zone));
        let cx = setting.search.cx;
        if cx.options.trace || cx.program.has_stopwatches {
            let link = list.list[position].link;
            let trail = trails.of(passed, link.parent).then(list.state(position), link.ordinal);
            layer.trails.insert(new.node, trail);
        }
    }

    /// Forgets the current line, on which nothing waits, for the next. Says whether there is one.
    pub fn advance(
        &mut self,
        passed: &mut PassedList,
        waiting: &mut WaitingList,
        trails: &mut Trails,
    ) -> bool {
        let Some((line, layer)) = self.ahead.pop_first() else { return false };
        let cx = self.setting.search.cx;
        cx.note_fired(Reduction::SweepLine, passed.zones() > 0);
        cx.record(|statistics| statistics.note_size(passed.states(), passed.zones()));
        (self.line, *passed, *trails) = (line, layer.passed, layer.trails);
        layer.waiting.into_iter().for_each(|zone| waiting.push(zone, false));
        true
    }
}
