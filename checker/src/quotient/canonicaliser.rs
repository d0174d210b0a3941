//! The one place that picks a state's representative, for searches, graphs and traces alike.

use std::cmp::Ordering;

use super::{Arrangement, Frame, Quotient};
use crate::analysis::{ActiveClocks, ClockBounds};
use crate::api::{Reduction, Reductions};
use crate::dbm::{Bound, Source, Zone};
use crate::model::{ClockId, LocationId, ProcessId};

/// Stands in dead cells while processes are sorted, so that no old value takes part.
const DEAD: i32 = i32::MIN;

#[derive(Default)]
pub(crate) struct Canonicaliser {
    pub active: ActiveClocks,
    /// By slot of the new state: where its value is in the old zone.
    pub map: Vec<Source>,
    pub arrangement: Arrangement,
    /// Whether a dead clock has ever been given a value that it did not have.
    pub has_made_up_a_value: bool,
    pub fired: Reductions,
}

impl Canonicaliser {
    /// Reduces `state`, and works out its active clocks and where they come from. `frame` finds its
    /// clocks in the old `zone`, which helps to order processes that are otherwise alike.
    #[inline]
    pub fn canonicalise<B: Bound>(
        &mut self,
        (quotient, bounds): (&Quotient, &ClockBounds),
        state: &mut [i32],
        frame: &Frame,
        zone: Option<&Zone<B>>,
        formula_clocks: usize,
    ) {
        self.reduce(quotient, state, |process, location, first, second| {
            let Some(zone) = zone else { return Ordering::Equal };
            let is_needed = |clock| bounds.needed_by(process, location).any(|own| own == clock);
            let needed = first.iter().zip(second).filter(|(clock, _)| is_needed(**clock));
            let mut orders = needed.map(|(&first, &second)| compare(zone, frame, first, second));
            orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        });
        let Canonicaliser { active, map, arrangement, has_made_up_a_value, fired } = self;
        bounds.active_clocks(state, formula_clocks, active);
        let network_clocks = quotient.program.network.clocks.len();
        fired.add_if(Reduction::InactiveClocks, active.clocks.len() < network_clocks);
        if !fired.contains(Reduction::LowerUpper) {
            fired
                .add_if(Reduction::LowerUpper, active.limits.iter().any(|it| it.lower != it.upper));
        }
        let clocks = active.clocks.iter().map(|&clock| arrangement.original(clock));
        let clocks = clocks.chain((network_clocks..network_clocks + formula_clocks).map(ClockId));
        map.clear();
        map.push(Source::ZERO);
        // A clock without a source is dead, though too little is known to drop it here as well.
        map.extend(clocks.map(|clock| {
            frame.source(clock).unwrap_or_else(|| {
                *has_made_up_a_value = true;
                Source::ZERO
            })
        }));
    }

    /// Replaces `state` by its representative. [`Arrangement::original`] then names, for each of
    /// the representative's clocks, the clock of the old state whose value it has.
    #[inline]
    pub fn reduce(
        &mut self,
        quotient: &Quotient,
        state: &mut [i32],
        break_tie: impl Fn(ProcessId, LocationId, &[ClockId], &[ClockId]) -> Ordering,
    ) {
        let is_checked = cfg!(debug_assertions)
            && !quotient.symmetry.is_trivial()
            && quotient.symmetry.is_canonical();
        let twin = is_checked.then(|| state[..quotient.program.memory.state_len].to_vec());
        self.represent(quotient, state, break_tie);
        if let Some(mut twin) = twin {
            quotient.symmetry.rotate(&mut twin);
            Canonicaliser::default().represent(quotient, &mut twin, |_, _, _, _| Ordering::Equal);
            assert_eq!(twin, state[..twin.len()], "equivalent states have one representative");
        }
    }

    #[inline]
    fn represent(
        &mut self,
        quotient: &Quotient,
        state: &mut [i32],
        break_tie: impl Fn(ProcessId, LocationId, &[ClockId], &[ClockId]) -> Ordering,
    ) {
        self.fired.add_if(Reduction::ValueClasses, quotient.classes.apply(state));
        let initial = std::convert::identity;
        if quotient.symmetry.is_trivial() {
            return self
                .fired
                .add_if(Reduction::DeadVariables, quotient.overwrite_dead(state, initial));
        }
        self.fired.add_if(Reduction::DeadVariables, quotient.overwrite_dead(state, |_| DEAD));
        let has_moved = quotient.symmetry.sort(state, &mut self.arrangement, break_tie);
        self.fired.add_if(Reduction::Symmetry, has_moved);
        quotient.overwrite_dead(state, initial);
    }
}

/// Any order is sound. This one tends to give zones that differ by a swap the same form.
fn compare<B: Bound>(zone: &Zone<B>, frame: &Frame, first: ClockId, second: ClockId) -> Ordering {
    let (Some(first), Some(second)) = (frame.source(first), frame.source(second)) else {
        return Ordering::Equal;
    };
    let gap = |left: Source, right: Source| {
        zone.get(left.slot.into(), right.slot.into()).shifted(left.offset - right.offset)
    };
    let extent =
        |clock: Source| (gap(Source::ZERO, clock), std::cmp::Reverse(gap(clock, Source::ZERO)));
    gap(second, first).cmp(&gap(first, second)).then_with(|| extent(first).cmp(&extent(second)))
}
