//! From a statistical query to its answer.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::batches::{Failure, in_order};
use super::histogram::Tally;
use super::hypothesis::{AtLeast, Comparison};
use super::interval::{Mean, Proportion, enough_runs};
use super::observers::{Extremes, Lines, Recorder};
use super::prepared::{Prepared, Watched};
use super::sampler::Sampler;
use super::telling::Telling;
use crate::api::{Decision, Note, Options, Outcome, Sampled, Trajectory, Verdict};
use crate::model::concrete::{End, Trace};
use crate::model::{
    Budget, Condition, Estimate, Experiment, FaultKind, Limit, Question, Real, RunBound,
    SamplingFault, StatisticalQuery, StochasticNetwork,
};
use crate::random::Halt;
use crate::support::Workers;

const MOST_TRAJECTORIES: u64 = 1000;
/// The columns of all the lines of a simulation together, and the least and most of one.
const COLUMNS: (usize, usize, usize) = (50_000, 50, 1000);
const LONGEST_TRACE: usize = 20_000;
/// How many steps without a delay are shown of a Zeno run.
const ZENO_STEPS_SHOWN: usize = 20;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// What has been seen so far. It outlives a limit.
struct Inquiry<'a> {
    options: &'a Options,
    budget: &'a Budget,
    workers: Workers,
    /// One for each probability.
    proportions: Vec<Proportion>,
    mean: Mean,
    tally: Tally,
    decision: Option<Decision>,
    trajectories: Vec<Trajectory>,
    is_thinned: bool,
    /// Among the runs that did not come to the goal, and among those that did or have none.
    telling: [Telling; 2],
    /// The run that went wrong, and which kind of run it is.
    failed: Option<(u64, usize)>,
    reported: Instant,
}

pub(crate) fn answer(query: &StatisticalQuery, options: &Options, budget: &Budget) -> Outcome {
    let mut inquiry = Inquiry {
        options,
        budget,
        workers: Workers::new(options.threads, budget),
        proportions: Vec::new(),
        mean: Mean::default(),
        tally: Tally::default(),
        decision: None,
        trajectories: Vec::new(),
        is_thinned: false,
        telling: [Telling::new(options.trace_choice); 2],
        failed: None,
        reported: Instant::now(),
    };
    let mut kinds = Vec::new();
    let asked = budget.enforce(|| {
        kinds = prepare(&query.model, &query.question);
        inquiry.ask(&kinds, &query.question)
    });
    let telling = inquiry.telling.into_iter().rfind(|it| it.number().is_some());
    let shown = inquiry.failed.or(telling.and_then(Telling::number).map(|number| (number, 0)));
    let mut outcome = Outcome::from(match asked {
        Ok(()) => inquiry.finish(&query.question, None),
        Err(Verdict::Unknown(limit)) => inquiry.finish(&query.question, Some(limit)),
        Err(verdict) => verdict,
    });
    let has_run = match &outcome.verdict {
        Verdict::Sampled(sampled) => sampled.limit.is_none(),
        other => matches!(other, Verdict::Fault(_)),
    };
    if let Some(shown) = shown.filter(|_| options.trace && has_run) {
        let is_chosen = matches!(outcome.verdict, Verdict::Sampled(_));
        outcome.notes.extend(telling.filter(|_| is_chosen).and_then(Telling::note));
        match budget.enforce(|| trace(&kinds, shown, options.sampling.seed)) {
            Ok(trace) => outcome.trace = trace,
            Err(limit) => outcome.notes.push(Note::TraceOmitted(limit)),
        }
    }
    outcome.statistics.technique = crate::api::Technique::Sampling;
    outcome.statistics.peak_memory = budget.peak_memory();
    outcome
}

/// Each kind of run that the question needs.
fn prepare(model: &Arc<StochasticNetwork>, question: &Question) -> Vec<Prepared> {
    let of_experiment = |Experiment { bound, hold, goal, .. }: &Experiment| {
        Prepared::new(model, Watched { bound: *bound, hold, goal, values: &[] })
    };
    let of_values = |bound: &RunBound, goal: Option<&Condition>, values: &[Real]| {
        let (always, never) = (Condition::TRUE, Condition::FALSE);
        let goal = goal.unwrap_or(&never);
        Prepared::new(model, Watched { bound: *bound, hold: &always, goal, values })
    };
    match question {
        Question::Probability(experiment) | Question::Hypothesis { experiment, .. } => {
            vec![of_experiment(experiment)]
        }
        Question::Comparison { sides, .. } => sides.iter().map(of_experiment).collect(),
        Question::Expectation { bound, value, .. } => {
            vec![of_values(bound, None, std::slice::from_ref(value))]
        }
        Question::Simulation { bound, values, filter, .. } => {
            vec![of_values(bound, filter.as_ref(), values)]
        }
    }
}

/// Makes a run again. The runs of several kinds take turns in the numbering.
fn trace(
    kinds: &[Prepared],
    (number, kind): (u64, usize),
    seed: u64,
) -> Result<Option<Trace>, Limit> {
    let Ok(mut sampler) = Sampler::new(&kinds[kind]) else { return Ok(None) };
    let mut recorder = Recorder::new(&kinds[kind], LONGEST_TRACE);
    let ending = sampler.run(seed, number * kinds.len() as u64 + kind as u64, &mut recorder);
    let Some(mut trace) = recorder.trace else { return Ok(None) };
    trace.partial = recorder.is_cut_short;
    if let Err(fault) = ending {
        if let FaultKind::Sampling(SamplingFault::Zeno(_)) = fault.kind {
            let last_delay = trace.steps.iter().rposition(|step| step.delay > 0.into());
            trace.steps.truncate(last_delay.unwrap_or(0) + ZENO_STEPS_SHOWN);
        }
        let edges = if trace.partial { Vec::new() } else { sampler.failing().to_vec() };
        trace.end = End::Error { edges };
    }
    Ok(Some(trace))
}

fn stop_if(is_enough: bool) -> ControlFlow<()> {
    if is_enough { Break(()) } else { Continue(()) }
}

impl Inquiry<'_> {
    fn ask(&mut self, kinds: &[Prepared], question: &Question) -> Result<(), Verdict> {
        let sampling = self.options.sampling;
        let (epsilon, delta) = (sampling.epsilon.get(), sampling.delta.get());
        let runs = question.bound().runs;
        match question {
            Question::Probability(experiment) => {
                self.experiments(kinds, &[experiment], runs, |this, _| {
                    runs.is_none() && this.proportions[0].is_within(epsilon)
                })
            }
            Question::Hypothesis { experiment, at_least, threshold } => {
                let threshold = if *at_least { threshold.get() } else { 1.0 - threshold.get() };
                let mut test = AtLeast::new(threshold, delta, &sampling);
                self.experiments(kinds, &[experiment], runs, |this, [success, _]| {
                    this.decision = test.add(success == *at_least);
                    this.decision.is_some()
                })
            }
            Question::Comparison { sides, at_least } => {
                let [first, second] = &**sides;
                let mut test = Comparison::new(&sampling);
                let runs = runs.into_iter().chain(second.bound.runs).min();
                self.experiments(kinds, &[first, second], runs, |this, [first, second]| {
                    this.decision =
                        if *at_least { test.add(first, second) } else { test.add(second, first) };
                    this.decision.is_some()
                })
            }
            Question::Expectation { greatest, .. } => {
                let runs = runs.unwrap_or(enough_runs(sampling.alpha.get(), epsilon));
                self.expectation(kinds, runs, *greatest)
            }
            Question::Simulation { filter, most, .. } => {
                let runs = runs.unwrap_or(1);
                let numbers = match filter {
                    Some(_) => self.filtered(kinds, runs, most.unwrap_or(runs))?,
                    None => (0..runs.min(MOST_TRAJECTORIES + 1)).collect(),
                };
                self.is_thinned = numbers.len() as u64 > MOST_TRAJECTORIES;
                self.simulation(kinds, &numbers[..numbers.len() - usize::from(self.is_thinned)])
            }
        }
    }

    /// Runs `run` for each number below `most`, with a sampler for each kind of run.
    fn sample<'k, R: Send>(
        &mut self,
        (kinds, most): (&'k [Prepared], u64),
        run: impl Fn(&mut [Sampler<'k>], u64) -> Result<R, crate::model::Fault> + Sync,
        mut take: impl FnMut(&mut Self, u64, R) -> ControlFlow<()> + Send,
    ) -> Result<(), Verdict> {
        let workers = std::mem::replace(&mut self.workers, Workers::new(1, self.budget));
        let own = |_| kinds.iter().map(Sampler::new).collect::<Result<Vec<_>, _>>();
        let samplers = (0..workers.threads()).map(own).collect::<Result<Vec<_>, _>>();
        let mut samplers = samplers.map_err(|halt| match halt {
            Halt::Blocked => Verdict::NoInitialState,
            Halt::Fault(fault) => Verdict::Fault(fault),
        })?;
        let sampled = in_order(
            &workers,
            (&mut samplers, most),
            |samplers, number| run(samplers, number),
            |number, result, ends_batch| {
                take(self, number, result)?;
                if ends_batch && self.reported.elapsed() > PROGRESS_INTERVAL {
                    self.reported = Instant::now();
                    self.budget.report_estimate(self.estimates().first().copied());
                }
                Continue(())
            },
        );
        self.workers = workers;
        sampled.map_err(|Failure { number, fault }| {
            let (seed, count) = (self.options.sampling.seed, kinds.len() as u64);
            let first_is_right =
                count > 1 && samplers[0][0].run(seed, number * count, &mut ()).is_ok();
            self.failed = Some((number, usize::from(first_is_right)));
            Verdict::Fault(fault)
        })
    }

    /// Makes a run of each of one or two experiments, again and again, until it `is_enough`.
    fn experiments(
        &mut self,
        kinds: &[Prepared],
        experiments: &[&Experiment],
        runs: Option<u64>,
        mut is_enough: impl FnMut(&mut Self, [bool; 2]) -> bool + Send,
    ) -> Result<(), Verdict> {
        let sampling = self.options.sampling;
        self.proportions = vec![Proportion::new(sampling.alpha.get()); kinds.len()];
        let run = |samplers: &mut [Sampler], number: u64| {
            let first = samplers[0].run(sampling.seed, number * kinds.len() as u64, &mut ())?;
            let second =
                samplers.get_mut(1).map(|it| it.run(sampling.seed, 2 * number + 1, &mut ()));
            Ok((first, second.transpose()?.is_some_and(|it| it.reached_goal)))
        };
        self.sample((kinds, runs.unwrap_or(u64::MAX)), run, |this, number, (first, second)| {
            if first.reached_goal {
                this.tally.add(first.at);
            }
            this.telling[usize::from(first.reached_goal)].offer(number, &first, 0.0);
            let mut successes = [first.reached_goal, second];
            let counts = successes.iter_mut().zip(experiments).zip(&mut this.proportions);
            for ((success, experiment), proportion) in counts {
                *success ^= experiment.negated;
                proportion.add(*success);
            }
            stop_if(is_enough(this, successes))
        })
    }

    fn expectation(
        &mut self,
        kinds: &[Prepared],
        runs: u64,
        greatest: bool,
    ) -> Result<(), Verdict> {
        let (seed, origin) = (self.options.sampling.seed, kinds[0].monitor.bound.origin);
        let run = |samplers: &mut [Sampler], number| {
            let mut seen = Extremes::default();
            let ending = samplers[0].run(seed, number, &mut seen)?;
            let extreme = if greatest { seen.1 } else { seen.0 };
            let seen = extreme.is_finite().then_some((ending, extreme));
            seen.ok_or(SamplingFault::StartsBeyondBound.at(origin))
        };
        self.sample((kinds, runs), run, |this, number, (ending, value)| {
            this.mean.add(value);
            this.tally.add(value);
            this.telling[1].offer(number, &ending, if greatest { -value } else { value });
            Continue(())
        })
    }

    /// The numbers of the first runs that reach the filter. One more than can be kept says that
    /// there are more.
    fn filtered(
        &mut self,
        kinds: &[Prepared],
        runs: u64,
        wanted: u64,
    ) -> Result<Vec<u64>, Verdict> {
        let (sampling, mut numbers) = (self.options.sampling, Vec::new());
        self.proportions = vec![Proportion::new(sampling.alpha.get())];
        let run =
            |samplers: &mut [Sampler], number| samplers[0].run(sampling.seed, number, &mut ());
        self.sample((kinds, runs), run, |this, number, ending| {
            this.proportions[0].add(ending.reached_goal);
            if ending.reached_goal {
                this.tally.add(ending.at);
                numbers.extend((numbers.len() as u64 <= MOST_TRAJECTORIES).then_some(number));
            }
            stop_if(this.proportions[0].successes == wanted)
        })?;
        Ok(numbers)
    }

    fn simulation(&mut self, kinds: &[Prepared], numbers: &[u64]) -> Result<(), Verdict> {
        let (monitor, seed) = (&kinds[0].monitor, self.options.sampling.seed);
        let values = monitor.values.len();
        let columns = (COLUMNS.0 / (values * numbers.len()).max(1)).clamp(COLUMNS.1, COLUMNS.2);
        let run = |samplers: &mut [Sampler], position: u64| {
            let mut lines = Lines::new(values, monitor.bound.limit.get(), columns);
            let ending = samplers[0].run(seed, numbers[position as usize], &mut lines)?;
            Ok((ending, lines.finish()))
        };
        let count = numbers.len() as u64;
        let sampled = self.sample((kinds, count), run, |this, position, (ending, lines)| {
            let run = numbers[position as usize];
            this.trajectories.push(Trajectory { run, lines });
            this.telling[1].offer(run, &ending, 0.0);
            Continue(())
        });
        self.failed = self.failed.map(|(position, _)| (numbers[position as usize], 0));
        sampled
    }

    fn estimates(&self) -> Vec<Estimate> {
        let mean = self.mean.estimate(self.options.sampling.alpha.get());
        self.proportions.iter().filter_map(|it| it.estimate()).chain(mean).collect()
    }

    fn finish(self, question: &Question, limit: Option<Limit>) -> Verdict {
        let estimates = self.estimates();
        if let Some(limit) = limit.filter(|_| estimates.is_empty() && self.trajectories.is_empty())
        {
            return Verdict::Unknown(limit);
        }
        let undecided = if limit.is_some() { Decision::Unfinished } else { Decision::TooClose };
        Verdict::Sampled(Box::new(Sampled {
            estimates,
            decision: question.is_test().then(|| self.decision.unwrap_or(undecided)),
            histogram: self.tally.finish(),
            trajectories: matches!(question, Question::Simulation { .. })
                .then_some(self.trajectories),
            is_thinned: self.is_thinned,
            limit,
        }))
    }
}
