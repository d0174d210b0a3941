//! What a forward search is given, what it assumes, and how it can end.

use std::sync::Arc;

use super::{Groups, Observer, PassedList};
use crate::analysis::{ClockBounds, SeenValues, subtracted_clocks};
use crate::api::{Doubt, Method, Reduction, TraceChoice};
use crate::dbm::{Bound, KeyWidth};
use crate::quotient::{Explored, Quotient, StateSet};
use crate::zone_graph::{Context, InitialState, Interrupt, Result};

/// After this many restarts, ranges of clock bounds are guessed generously.
const EXACT_RESTARTS: usize = 2;

#[derive(Clone, Copy)]
pub(crate) struct Search<'a, B> {
    pub cx: &'a Context<'a>,
    pub quotient: &'a Arc<Quotient>,
    pub observer: &'a Observer,
    pub initial: &'a [InitialState<B>],
    /// It runs those that can go beside it.
    pub methods: &'a [Method],
    /// Is shown the states found so far, ever more rarely, and may end the search.
    pub look: Option<Look<'a>>,
}

pub(crate) type Look<'a> = &'a (dyn Fn(&Explored) -> Result<bool> + Sync);

impl<B: Bound> Search<'_, B> {
    pub(super) fn bounds(&self, assumed: &Assumptions) -> Result<ClockBounds> {
        let Observer { tests, formula_clocks, .. } = self.observer;
        let (program, observed) =
            (&self.cx.program, Vec::from_iter(tests.iter().map(|it| &it.condition)));
        if program.has_stopwatches {
            let is_subtracted =
                subtracted_clocks(&program.network, &program.summaries, &observed, *formula_clocks);
            if program
                .network
                .stopwatches()
                .into_iter()
                .zip(is_subtracted)
                .any(|it| it == (true, true))
            {
                return Err(Interrupt::Undecided(Doubt::InexactZones));
            }
        }
        let lower_upper = !assumed.deadlock_depends_on_clocks;
        self.cx.clock_bounds::<B>(observed, *formula_clocks, &assumed.values, lower_upper)
    }

    pub(super) fn passes_committed(&self) -> bool {
        let Context { options, program, .. } = self.cx;
        options.uses(Reduction::CommittedChains)
            && !options.trace
            && !program.has_stopwatches
            && self.observer.is_exact
            && program.has_passages()
    }

    /// Stored states, without their phases.
    pub(super) fn explored<'s>(&self, states: impl Iterator<Item = &'s [u64]>) -> Explored {
        let words = self.quotient.packing.words();
        let states = Arc::new(StateSet::from_states(words, states.map(|state| &state[..words])));
        Explored { quotient: Arc::clone(self.quotient), states, closed_within: None }
    }
}

/// What the clock bounds of one try take for granted.
#[derive(Clone, Default)]
pub(super) struct Assumptions {
    pub values: SeenValues,
    pub deadlock_depends_on_clocks: bool,
    pub restarts: usize,
}

pub(super) enum Restart {
    WithBounds(SeenValues),
    WithExactDeadlocks,
}

impl Assumptions {
    pub fn correct(&mut self, restart: Restart) {
        match restart {
            Restart::WithExactDeadlocks => self.deadlock_depends_on_clocks = true,
            Restart::WithBounds(seen) => {
                self.values.extend(&seen, self.restarts >= EXACT_RESTARTS);
                self.restarts += 1;
            }
        }
    }
}

/// What stays the same throughout one try.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a, B> {
    pub search: Search<'a, B>,
    pub bounds: &'a ClockBounds,
    pub assumed: &'a Assumptions,
    pub key_width: KeyWidth,
    pub passes_committed: bool,
    /// Set for a search in local time.
    pub groups: Option<&'a Groups>,
    /// Zones hold valuations that are only simulated by reachable ones. Such a one may be stuck
    /// where no reachable one is.
    pub has_widened_zones: bool,
}

impl<'a, B: Bound> Setting<'a, B> {
    pub fn new(search: Search<'a, B>, bounds: &'a ClockBounds, assumed: &'a Assumptions) -> Self {
        let (key_width, passes_committed) =
            (KeyWidth::for_constant(bounds.largest), search.passes_committed());
        Setting {
            search,
            bounds,
            assumed,
            key_width,
            passes_committed,
            groups: None,
            has_widened_zones: false,
        }
    }

    /// The bounds hide deadlocks that depend on clocks, in the hope that there are none.
    pub fn hopes_deadlock_is_discrete(&self) -> bool {
        !self.assumed.deadlock_depends_on_clocks
            && self.search.cx.options.uses(Reduction::LowerUpper)
    }

    pub fn new_passed_list(&self) -> PassedList {
        let Search { cx, quotient, observer, .. } = self.search;
        let keeps_depths = cx.options.trace_choice == TraceChoice::Shortest
            && !cx.options.uses(Reduction::SearchOrder);
        let words = quotient.packing.words() + usize::from(observer.has_later_phases());
        PassedList::new(words, self.key_width, keeps_depths)
    }
}
