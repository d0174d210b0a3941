//! Whether a clock has no bound where a filter is met.

use super::{Inquiry, NOWHERE, not};
use crate::api::Verdict;
use crate::model::concrete::Extent;
use crate::model::{ClockId, Comparison, Condition, Formula};

impl Inquiry<'_> {
    /// A clock is unbounded if its value can date from ever longer ago, or from a start that may be
    /// as high as one likes.
    pub(super) fn is_unbounded(
        &mut self,
        filter: &Condition,
        clock: ClockId,
    ) -> Result<bool, Verdict> {
        let network = self.checker.network();
        let extent = Extent::of(network, vec![filter]);
        // Most clocks stay below their ceilings, which a plain search shows.
        if !self.meets(
            filter,
            Condition::clock(clock, None, Comparison::Greater, extent.ceiling(clock)),
        )? {
            return Ok(false);
        }
        let frozen = network.frozen_clock(0);
        // A way to the filter on which the clock ends this far ahead of a frozen one. Once behind,
        // it gets ahead again only by a copy.
        let gets_ahead = |lead| {
            let ahead = Condition::clock(clock, Some(frozen), Comparison::Greater, lead);
            let goal = Formula::State(Condition::All(vec![filter.clone(), ahead.clone()]));
            let hold = if extent.is_copy(clock) { Condition::TRUE } else { ahead };
            Formula::ExistsUntil(Formula::State(hold).into(), goal.into(), NOWHERE)
        };
        if network.initially.is_some()
            && let Some(far) = extent.out_of_touch(clock)
            && !self.holds(not(Formula::Freeze(frozen, gets_ahead(far).into())))?
        {
            return Ok(true);
        }
        let for_ever = gets_ahead(extent.largest_reset(clock)).into();
        self.reaches(Formula::Freeze(frozen, Formula::PotentiallyAlways(for_ever, NOWHERE).into()))
    }
}
