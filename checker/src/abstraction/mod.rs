//! Over-approximation, for formulas in TCTL∀.
//!
//! The negation of such a formula only asks for runs to exist. If it is false even with more runs
//! than the network has, the formula holds; otherwise nothing is known.

mod ladder;
mod opponents;

use std::sync::Arc;

use opponents::Players;

use crate::Budget;
use crate::decide::{Decision, Starts};
use crate::interrupt::Interrupt;
use crate::job::Job;
use crate::options::{Abstraction, Reduction, Runs};
use crate::outcome::{Note, Statistics, WhyExact};
use crate::semantics::Program;
use crate::tctl::{RunKind, Tctl};

const PROVED: Decision = Decision { holds: true, witness: None };

impl Job<'_> {
    /// Decides the formula with the approximations that the options ask for. `None` is `maybe`.
    pub fn judge(
        &self,
        formula: Tctl,
        starts: Starts,
        notes: &mut Vec<Note>,
    ) -> Result<Option<Decision>, Interrupt> {
        let options = self.options;
        if (options.abstraction == Abstraction::None && !options.tolerate_zeno)
            || !formula.is_temporal()
        {
            return self.decide(formula, starts).map(Some);
        }
        let mut negation = formula.clone().negated();
        if !negation.is_existential() {
            notes.push(Note::CheckedExactly(WhyExact::OutsideUniversalFragment));
            return self.decide(formula, starts).map(Some);
        }
        let players = Players::new(
            &self.program.network,
            &self.program.summaries,
            &negation,
            &options.players,
        );
        let obstacle =
            self.obstacle(&negation, &players).filter(|_| options.abstraction != Abstraction::None);
        notes.extend(obstacle.map(Note::CheckedExactly));
        let tolerates =
            options.tolerate_zeno && options.runs == Runs::Divergent && negation.has_always();
        if tolerates {
            count_zeno_runs(&mut negation);
        }
        let is_proved = match options.abstraction {
            Abstraction::Auto if obstacle.is_none() => {
                return self.refine(formula, &negation, players, starts).map(Some);
            }
            abstraction if abstraction != Abstraction::None && obstacle.is_none() => {
                // What is proved with less of the opponents needs none of their states explored.
                let looks_ahead =
                    abstraction != Abstraction::Game && options.uses(Reduction::Lookahead);
                let (is_proved, statistics) =
                    match looks_ahead.then(|| self.head_start(&negation, &players)) {
                        Some(Ok((true, statistics))) => (true, statistics),
                        _ => self.attempt(&negation, abstraction, &players, self.budget)?,
                    };
                self.record(|own| *own = statistics);
                notes.extend((!is_proved).then_some(Note::AbstractionMayBeTheCause));
                is_proved
            }
            abstraction if tolerates && abstraction != Abstraction::Auto => {
                self.record(|statistics| statistics.zeno_tolerated = true);
                self.satisfy(&negation)?.is_none()
            }
            _ => return self.decide(formula, starts).map(Some),
        };
        notes.extend((tolerates && !is_proved).then_some(Note::ZenoRunMayBeTheCause));
        Ok(is_proved.then_some(PROVED))
    }

    /// Why forgetting the opponents would not only add runs, or would forget nothing.
    fn obstacle(&self, negation: &Tctl, players: &Players) -> Option<WhyExact> {
        let program = &self.program;
        let read = program.summaries.of_conditions(&program.network, negation.conditions());
        if !players.has_opponents() {
            Some(WhyExact::NoOpponents)
        } else if read.reads_deadlock {
            Some(WhyExact::Deadlock)
        } else if program.has_priorities {
            Some(WhyExact::Priorities)
        } else {
            (self.options.runs == Runs::Maximal && negation.has_always())
                .then_some(WhyExact::StuckRuns)
        }
    }

    /// Whether the negation is false under one abstraction.
    fn attempt(
        &self,
        negation: &Tctl,
        abstraction: Abstraction,
        players: &Players,
        budget: &Budget,
    ) -> Result<(bool, Statistics), Interrupt> {
        let network = match abstraction {
            Abstraction::Game => players.game(),
            Abstraction::GameMagnitude => players.game_magnitude(),
            _ => players.game_discrete(),
        };
        let job = Job::new(&Arc::new(Program::new(Arc::new(network))), self.options, budget, None);
        let is_proved = match job.satisfy(negation) {
            Ok(witness) => witness.is_none(),
            Err(limit @ Interrupt::Limit(_)) => return Err(limit),
            // A fault may lie on a run that only the abstraction has.
            Err(_) => false,
        };
        let statistics = Statistics {
            abstraction: Some((abstraction, players.processes())),
            zeno_tolerated: negation
                .contains(&|part| matches!(part, Tctl::Always { runs: RunKind::Infinite, .. })),
            ..job.record(std::mem::take)
        };
        Ok((is_proved, statistics))
    }
}

fn count_zeno_runs(formula: &mut Tctl) {
    match formula {
        Tctl::State(_) => {}
        Tctl::Not(inner) | Tctl::Freeze(inner) => count_zeno_runs(inner),
        Tctl::All(parts) | Tctl::Any(parts) => parts.iter_mut().for_each(count_zeno_runs),
        Tctl::Until { hold, goal, .. } => {
            [hold, goal].into_iter().for_each(|operand| count_zeno_runs(operand))
        }
        Tctl::Always { hold, runs, .. } => {
            *runs = RunKind::Infinite;
            count_zeno_runs(hold);
        }
    }
}
