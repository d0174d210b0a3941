//! `auto`: coarse abstractions first, then finer ones with more players, and the exact check.
//!
//! An abstraction can have more states than the network, so none may hold the exact check up. The
//! game abstraction, which has few, gets a short head start, and the rest race against it.

use std::thread;
use std::time::Duration;

use super::PROVED;
use super::opponents::Players;
use crate::decide::{Decision, Starts};
use crate::interrupt::Interrupt;
use crate::job::Job;
use crate::options::Abstraction;
use crate::outcome::Statistics;
use crate::tctl::Tctl;
use crate::workers::STACK_SIZE;

const HEAD_START_ZONES: u64 = 500;
/// For the few zones that have very many successors.
const HEAD_START_TIME: Duration = Duration::from_millis(200);
const MOST_PLAYER_SETS: usize = 3;

impl Job<'_> {
    pub(super) fn refine(
        &self,
        formula: Tctl,
        negation: &Tctl,
        players: Players,
        starts: Starts,
    ) -> Result<Decision, Interrupt> {
        let widened = std::iter::successors(Some(players), Players::with_neighbours);
        let widened: Vec<Players> = widened.take(MOST_PLAYER_SETS).collect();
        let mut steps = [Abstraction::Game, Abstraction::GameDiscrete]
            .into_iter()
            .flat_map(|abstraction| widened.iter().map(move |players| (abstraction, players)))
            .peekable();
        let mut refinements = 0;
        while let Some(&(Abstraction::Game, players)) = steps.peek() {
            match self.head_start(negation, players) {
                Ok((true, statistics)) => return Ok(self.proved(statistics, refinements)),
                Ok((false, _)) => refinements += 1,
                Err(_) => break,
            }
            steps.next();
        }
        let (exact_budget, ladder_budget) =
            (self.budget.part(None, None), self.budget.part(None, None));
        let exact = self.with_budget(&exact_budget);
        let rest_of_ladder = || {
            for (abstraction, players) in steps {
                if let (true, statistics) =
                    self.attempt(negation, abstraction, players, &ladder_budget).ok()?
                {
                    exact_budget.cancel();
                    return Some(statistics);
                }
                refinements += 1;
            }
            None
        };
        let (decision, proof) = thread::scope(|scope| {
            let ladder =
                thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, rest_of_ladder);
            let decision = exact.decide(formula, starts);
            ladder_budget.cancel();
            let joined = ladder.map_or(Ok(None), |ladder| ladder.join());
            (decision, joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        });
        if let (Err(Interrupt::Limit(_)), Some(statistics)) = (&decision, proof) {
            return Ok(self.proved(statistics, refinements));
        }
        self.record(|own| *own = Statistics { refinements, ..exact.record(std::mem::take) });
        decision
    }

    /// Tries the game abstraction for a moment.
    pub(super) fn head_start(
        &self,
        negation: &Tctl,
        players: &Players,
    ) -> Result<(bool, Statistics), Interrupt> {
        let budget = self.budget.part(Some(HEAD_START_TIME), Some(HEAD_START_ZONES));
        self.attempt(negation, Abstraction::Game, players, &budget)
    }

    fn proved(&self, statistics: Statistics, refinements: usize) -> Decision {
        self.record(|own| *own = Statistics { refinements, ..statistics });
        PROVED
    }
}
