//! From the state that a move has produced to the state that stands for it.

use std::cmp::Ordering;

use super::Space;
use crate::analysis::clock_bounds::{ActiveClocks, ClockBounds};
use crate::model::{ClockId, ProcessId};
use crate::options::{Reduction, Reductions};
use crate::semantics::{Evaluator, Frame};
use crate::symmetry::Arrangement;
use crate::zone::{Bound, Source, Zone};

/// Stands in dead cells while processes are sorted, so that no old value takes part.
const DEAD: i32 = i32::MIN;

#[derive(Default)]
pub(crate) struct Landing {
    pub shape: ActiveClocks,
    /// By slot of the new state: where its value is in the old zone.
    pub map: Vec<Source>,
    pub arrangement: Arrangement,
    /// Whether a dead clock has ever been given a value that it did not have.
    pub has_made_up_a_value: bool,
    pub fired: Reductions,
}

impl Landing {
    /// Reduces the evaluator's state, and works out its shape and where its clocks come from.
    /// The old `zone` helps to order processes that are otherwise alike.
    #[inline]
    pub fn land<B: Bound>(
        &mut self,
        space: &Space,
        bounds: &ClockBounds,
        eval: &mut Evaluator<'_, B>,
        zone: Option<&Zone<B>>,
        formula_clocks: usize,
    ) {
        let frame = &eval.frame;
        let older_first =
            |process: ProcessId, location: usize, first: &[ClockId], second: &[ClockId]| {
                let Some(zone) = zone else { return Ordering::Equal };
                let needed = first.iter().zip(second).filter(|(clock, _)| {
                    bounds.needed_by(process, location).any(|own| own == **clock)
                });
                needed
                    .map(|(&first, &second)| compare(zone, frame, first, second))
                    .find(|order| order.is_ne())
                    .unwrap_or(Ordering::Equal)
            };
        self.reduce(space, &mut eval.machine.values, older_first);
        bounds.shape(&eval.machine.values, formula_clocks, &mut self.shape);
        let network_clocks = space.program.network.clocks.len();
        self.fired.add_if(Reduction::InactiveClocks, self.shape.clocks.len() < network_clocks);
        if !self.fired.contains(Reduction::LowerUpper) {
            let differs = self.shape.limits.iter().any(|limits| limits.lower != limits.upper);
            self.fired.add_if(Reduction::LowerUpper, differs);
        }
        let clocks = self.shape.clocks.iter().map(|&clock| self.arrangement.original(clock));
        self.map.clear();
        self.map.push(Source::ZERO);
        // A clock without a source is dead, though too little is known to drop it here as well.
        let clocks = clocks.chain(network_clocks..network_clocks + formula_clocks);
        self.map.extend(clocks.map(|clock| {
            frame.source(clock).unwrap_or_else(|| {
                self.has_made_up_a_value = true;
                Source::ZERO
            })
        }));
    }

    /// Replaces `state` by its representative. [`Arrangement::original`] then names, for each of
    /// the representative's clocks, the clock of the old state whose value it has.
    #[inline]
    pub fn reduce(
        &mut self,
        space: &Space,
        state: &mut [i32],
        break_tie: impl Fn(ProcessId, usize, &[ClockId], &[ClockId]) -> Ordering,
    ) {
        let is_checked =
            cfg!(debug_assertions) && !space.symmetry.is_trivial() && space.symmetry.is_canonical();
        let twin = is_checked.then(|| state[..space.program.memory.state_len].to_vec());
        self.represent(space, state, break_tie);
        if let Some(mut twin) = twin {
            space.symmetry.rotate(&mut twin);
            Landing::default().represent(space, &mut twin, |_, _, _, _| Ordering::Equal);
            assert_eq!(twin, state[..twin.len()], "equivalent states have one representative");
        }
    }

    #[inline]
    fn represent(
        &mut self,
        space: &Space,
        state: &mut [i32],
        break_tie: impl Fn(ProcessId, usize, &[ClockId], &[ClockId]) -> Ordering,
    ) {
        self.fired.add_if(Reduction::ValueClasses, space.classes.apply(state));
        let initial = |address| space.program.memory.initial[address];
        if space.symmetry.is_trivial() {
            return self
                .fired
                .add_if(Reduction::DeadVariables, space.overwrite_dead(state, initial));
        }
        self.fired.add_if(Reduction::DeadVariables, space.overwrite_dead(state, |_| DEAD));
        let has_moved = space.symmetry.sort(state, &mut self.arrangement, break_tie);
        self.fired.add_if(Reduction::Symmetry, has_moved);
        space.overwrite_dead(state, initial);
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
