//! The moves of a state once more, for what a search or a graph does not keep of them.

use super::writer::Writer;
use crate::compiled::Guard;
use crate::dbm::{Bound, Federation, Zone};
use crate::quotient::{Canonicaliser, Explored};
use crate::tctl::Reading;
use crate::zone_graph::{Evaluator, Move, PathConstraint, Visitor, ZoneGraph};

struct Hints<'w, 'a>(&'w mut Writer<'a>, Vec<(u32, u32)>);

impl<B> Visitor<B> for Hints<'_, '_> {
    fn arrive(&mut self, _: &mut Evaluator<'_, B>, step: &Move<'_, B>, target: &Canonicaliser) {
        let permutation = self.0.permutation(&target.arrangement);
        self.1.extend(permutation.map(|it| (step.edges[0].process.0 as u32, it)));
    }
}

/// Notes the permutations that the moves from `zone` need, in the state that is loaded.
pub(super) fn hint<B: Bound>(
    writer: &mut Writer,
    state: usize,
    at: &mut ZoneGraph<B>,
    zone: &Zone<B>,
) {
    let mut hints = Hints(writer, Vec::new());
    at.post(zone, &mut hints);
    at.eval.fault = None;
    hints.0.hint(state, hints.1);
}

/// Finds where nothing can be claimed of all runs: an evaluation is invalid, or a move leads to a
/// state that matters and was not explored. No run gets there, but a scope may.
pub(super) struct Exits<'a, B> {
    pub explored: &'a Explored,
    pub within: Guard,
    pub packed: Vec<u64>,
    pub found: Federation<B>,
}

impl<B: Bound> Exits<'_, B> {
    /// Those of the state that is loaded.
    pub fn of(&mut self, at: &mut ZoneGraph<B>) -> Federation<B> {
        let universe = Zone::universe(at.active.clocks.len() + 1);
        let valid = at.eval.valid_part(&universe);
        if at.eval.program.has_partial_invariants {
            let possible = at.eval.invariant_part(&universe, Reading::Possibly);
            let undefined = possible.minus(&valid);
            let path = PathConstraint::new(possible, at.eval.can_delay());
            self.found.extend(path.map(|it| it.time_bck_all(undefined)).unwrap_or_default());
        }
        let mut open = Vec::from_iter(valid.hull());
        while let Some(zone) = open.pop() {
            at.eval.fault = None;
            at.post(&zone, self);
            // Only the first invalid evaluation is kept, so the rest of the zone is looked at again.
            if let Some(fault) = at.eval.fault.take() {
                open.extend(Federation::from(fault.1.clone()).complement_in(&zone));
                self.found.add(fault.1);
            }
        }
        std::mem::take(&mut self.found)
    }
}

impl<B: Bound> Visitor<B> for Exits<'_, B> {
    fn arrive(&mut self, eval: &mut Evaluator<'_, B>, step: &Move<'_, B>, _: &Canonicaliser) {
        self.explored.quotient.packing.pack(eval.state(), &mut self.packed);
        let is_missing = self.explored.states.find(&self.packed).is_none();
        if is_missing || eval.program.has_partial_invariants {
            // The frame is not that of the representative, so the target is wanted as it was.
            let earlier = eval.fault.take();
            eval.undo();
            eval.fire(step.edges);
            let valid = eval.valid_part(step.zone);
            self.found.extend(eval.invariant_part(step.zone, Reading::Possibly).minus(&valid));
            if is_missing {
                self.found.extend(eval.restrict_all(&self.within, valid));
            }
            eval.fault = earlier;
        }
    }
}
