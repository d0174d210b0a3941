//! The inside of a worker process.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::RecvTimeoutError;
use std::sync::{Arc, mpsc};
use std::time::Duration;
use std::{process, thread};

use ananke_checker::model::Query;
use ananke_checker::{Budget, Checker, Options, Sampled, Verdict};
use ananke_lang::Analysis;
use ananke_lang::report::{Checked, HealthReport};

use super::sweep::Sweeper;
use crate::job::{Answer, Job, Reply, Task, request};
use crate::key::{Digest, Key};
use crate::system::describe_panic;

/// How often the server hears how far an estimate has come, and a search.
const ESTIMATE_INTERVAL: Duration = Duration::from_millis(300);
const SEARCH_INTERVAL: Duration = Duration::from_secs(1);

pub fn run() -> io::Result<()> {
    let (sender, jobs) = mpsc::channel();
    thread::spawn(move || receive(&sender));
    let mut model = None;
    let mut output = io::BufWriter::new(io::stdout());
    for (job, cancelled) in jobs {
        let ticket = job.ticket;
        let mut reply = |answer, is_partial| {
            serde_json::to_writer(&mut output, &Reply { ticket, answer, is_partial })?;
            writeln!(output)?;
            output.flush()
        };
        let mut report = |part| drop(reply(Ok(part), true));
        let answer =
            catch_unwind(AssertUnwindSafe(|| perform(job, &mut model, cancelled, &mut report)))
                .unwrap_or_else(|panic| Err(describe_panic(&*panic)));
        reply(answer, false)?;
    }
    Ok(())
}

/// Passes jobs on, each cancelling the one before, and ends the process when the server is gone.
fn receive(jobs: &mpsc::Sender<(Job, Arc<AtomicBool>)>) {
    let mut latest = Arc::new(AtomicBool::new(false));
    for line in io::stdin().lines().map_while(Result::ok) {
        let Ok(job) = serde_json::from_str(&line) else { break };
        std::mem::take(&mut latest).store(true, Ordering::Relaxed);
        let _ = jobs.send((job, latest.clone()));
    }
    process::exit(0);
}

struct Model {
    analysis: Analysis,
    digest: Digest,
    /// Kept while the network stays the same, with all that it has explored.
    checker: Checker,
}

impl Model {
    fn new(analysis: Analysis, before: Option<Model>) -> Option<Model> {
        let network = analysis.any_network().cloned()?;
        let digest = Digest::of_network(&network);
        let kept = before.map(|model| model.checker).filter(|old| *old.network() == network);
        Some(Model { analysis, digest, checker: kept.unwrap_or_else(|| Checker::new(network)) })
    }
}

/// Meanwhile it reports its progress: for a statistical check, what it would show if it were stopped.
fn verify(
    checker: &Checker,
    query: &Query,
    options: Options,
    budget: &Budget,
    report: &mut (dyn FnMut(Answer) + Send),
) -> Checked {
    thread::scope(|scope| {
        let (_until_done, done) = mpsc::channel::<()>();
        if let Query::Statistical(query) = query {
            let options = options.clone();
            scope.spawn(move || {
                while done.recv_timeout(ESTIMATE_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    let Some(estimate) = budget.estimate() else { continue };
                    let so_far =
                        Verdict::Sampled(Sampled::stopped(&query.question, estimate).into());
                    report(Answer::unfinished(so_far, Some(options.clone()), Duration::ZERO));
                }
            });
        } else {
            scope.spawn(move || {
                while done.recv_timeout(SEARCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    report(Answer::Progress(budget.progress()));
                }
            });
        }
        Checked::run(checker, query, options, budget)
    })
}

fn perform(
    job: Job,
    model: &mut Option<Model>,
    cancelled: Arc<AtomicBool>,
    report: &mut (dyn FnMut(Answer) + Send),
) -> Result<Answer, String> {
    if let Some(sources) = &job.sources {
        *model = Model::new(sources.analyse(&request()), model.take());
    }
    let disagreement = "the worker reads this model differently; restart the language server";
    let Model { analysis, digest, checker } = model.as_ref().ok_or(disagreement)?;
    let query = |index: usize| {
        let spec = analysis.specs.get(index);
        let agreed =
            spec.filter(|spec| Key::of_spec(Some(*digest), analysis, spec) == Some(job.key));
        agreed.and_then(|spec| spec.query.as_ref().ok()).ok_or(disagreement)
    };
    let budget = Budget::new(job.timeout, job.memory_limit);
    let Job { timeout, memory_limit, .. } = job;
    let sweeper = |spec, mode| {
        query(spec).map(|_| Sweeper {
            analysis,
            spec,
            mode,
            timeout,
            memory_limit,
            parses: Default::default(),
        })
    };
    match job.task {
        Task::Sweep { spec, mode, threads } => {
            Ok(Answer::Sweep(sweeper(spec, mode)?.run(threads, |it| report(Answer::Sweep(it)))))
        }
        Task::Point { spec, mode, number } => {
            let checked = sweeper(spec, mode)?.check(&analysis.specs[spec].sweep.point(number), 1);
            Ok(Answer::Spec(Box::new(checked.map_err(|point| point.remarks.concat())?.2)))
        }
        Task::Verify { spec, options } => {
            Ok(Answer::Spec(Box::new(verify(checker, query(spec)?, options, &budget, report))))
        }
        Task::FollowUp { spec, mut checked } => {
            checked.follow_up(checker, query(spec)?, cancelled, job.memory_limit);
            Ok(Answer::Spec(checked))
        }
        Task::Certify { spec, mut checked } => {
            let budget = Budget::cancelled_by(cancelled, job.timeout, job.memory_limit);
            checked.certify(checker, query(spec)?, 1, &budget);
            Ok(Answer::Spec(checked))
        }
        Task::Health if Key::of_health(Some(*digest)) == Some(job.key) => {
            Ok(Answer::Health(Box::new(HealthReport::check(checker, &budget))))
        }
        Task::Health => Err(disagreement.to_owned()),
    }
}
