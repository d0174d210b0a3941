//! The transition system under every symbolic algorithm: the moves of a state, each fired and
//! taken to its target's representative.

use std::ops::ControlFlow;

use super::{Evaluator, Fired, InitialState, Move, Moves};
use crate::analysis::{ActiveClocks, ClockBounds};
use crate::dbm::{Bound, Constraint, Zone};
use crate::model::{ClockId, EdgeId, Network, concrete};
use crate::quotient::{Canonicaliser, Quotient};

/// Is shown each move of [`ZoneGraph::post`].
pub(crate) trait Visitor<B> {
    /// Before the edges fire, in a state whose slots hold `clocks`.
    fn leave(&mut self, _eval: &mut Evaluator<B>, _edges: &[EdgeId], _clocks: &[ClockId]) {}
    /// The evaluator's state is now the representative that `target` describes.
    fn arrive(&mut self, eval: &mut Evaluator<B>, step: &Move<B>, target: &Canonicaliser);
}

/// A position in the zone graph of a quotient, and the room to find what follows it.
pub(crate) struct ZoneGraph<'a, B> {
    pub(super) reductions: (&'a Quotient, &'a ClockBounds),
    pub eval: Evaluator<'a, B>,
    /// Those of the state that was loaded.
    pub active: ActiveClocks,
    pub canonicaliser: Canonicaliser,
    /// Whether processes in the same discrete state are ordered by their clocks. That changes
    /// which clock is which, and never the representative.
    pub orders_by_clocks: bool,
    pub(super) moves: Moves<B>,
}

impl<'a, B: Bound> ZoneGraph<'a, B> {
    pub fn new(quotient: &'a Quotient, bounds: &'a ClockBounds) -> Self {
        let eval = Evaluator::new(&quotient.program, bounds.largest_dim());
        let (active, canonicaliser, orders_by_clocks, moves) = Default::default();
        ZoneGraph {
            reductions: (quotient, bounds),
            eval,
            active,
            canonicaliser,
            orders_by_clocks,
            moves,
        }
    }

    /// Goes to a packed state, whose zones have this many of the formula's clocks.
    #[inline]
    pub fn load(&mut self, state: &[u64], formula_clocks: usize) {
        self.reductions.0.packing.unpack(state, self.eval.state_mut());
        self.reductions.1.active_clocks(self.eval.state(), formula_clocks, &mut self.active);
        self.eval.frame.arrange(&self.active.clocks);
    }

    /// Goes to a packed state whose active clocks are known, only to evaluate there.
    pub fn load_with(&mut self, state: &[u64], active: &[ClockId]) {
        self.reductions.0.packing.unpack(state, self.eval.state_mut());
        self.eval.frame.arrange(active);
    }

    /// Goes to the representative of an initial state, and gives it and what becomes of `zone`.
    pub fn start(&mut self, initial: &InitialState<B>, zone: &Zone<B>) -> (Vec<u64>, Zone<B>) {
        initial.load(&mut self.eval);
        let (Evaluator { machine, frame, .. }, mut state) = (&mut self.eval, Vec::new());
        let ordering = self.orders_by_clocks.then_some(zone);
        self.canonicaliser.canonicalise(self.reductions, &mut machine.values, frame, ordering, 0);
        self.reductions.0.packing.pack(self.eval.state(), &mut state);
        self.load(&state, 0);
        (state, zone.image(&self.canonicaliser.map))
    }

    /// Visits the moves from `zone`. The evaluator keeps the first that is invalid.
    #[inline]
    pub fn post(&mut self, zone: &Zone<B>, visitor: &mut impl Visitor<B>) {
        let ZoneGraph { reductions, active, canonicaliser: target, orders_by_clocks, .. } = self;
        let formula_clocks = zone.dim() - 1 - active.clocks.len();
        self.moves.for_each(&mut self.eval, zone, &mut |eval, step| {
            visitor.leave(eval, step.edges, &active.clocks);
            match eval.fire(step.edges) {
                Fired::Done => {
                    let (state, zone) =
                        (&mut eval.machine.values, orders_by_clocks.then_some(step.zone));
                    target.canonicalise(*reductions, state, &eval.frame, zone, formula_clocks);
                    visitor.arrive(eval, &step, target);
                }
                Fired::Faulted => eval.keep_fault(step.zone),
                Fired::Disabled => {}
            }
            eval.undo();
            ControlFlow::Continue(())
        });
    }
}

/// Forgets how the blurred ones among `active`, the clocks from slot 1 on, differ from any other.
#[inline]
pub(crate) fn blur<B: Bound>(network: &Network, active: &[ClockId], zone: &mut Zone<B>) {
    if !network.blurred.is_empty() {
        zone.forget_differences(|slot| active.get(slot - 1).is_some_and(|&it| network.blurred[it]));
    }
}

/// A zone as constraints on `active`, the clocks from slot 1 on. Those on later slots are left out.
pub(crate) fn differences<B: Bound>(
    zone: &Zone<B>,
    active: &[ClockId],
) -> Vec<concrete::Difference> {
    let clock = |slot: u16| slot.checked_sub(1).map(|index| active[usize::from(index)]);
    let constraints = zone.constraints_within(&Zone::universe(zone.dim())).into_iter();
    let own = constraints.filter(|it| usize::from(it.left.max(it.right)) <= active.len());
    let difference = |Constraint { left, right, bound }: Constraint<B>| {
        let (bound, strict) = (bound.raw() >> 1, bound.raw() & 1 == 0);
        concrete::Difference { clock: clock(left), minus: clock(right), bound, strict }
    };
    own.map(difference).collect()
}
