//! Keeps the workers busy with what the ledgers ask for, and with nothing else.

use std::io;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use ananke_checker::{Limit, Verdict};
use tokio::sync::mpsc::UnboundedSender;
use tokio::task::JoinSet;

use super::history::History;
use super::process::Process;
use crate::inbox::Event;
use crate::job::{Answer, Job, Record, Reply, Task, Texts, WorkerEvent};
use crate::settings::Settings;
use crate::system;
use crate::workspace::{Analysed, Document, Entry, State, Subject, Workspace};

/// How long a worker keeps what it explored, in case only a spec changes.
const LONGEST_IDLE: Duration = Duration::from_secs(600);
/// A check that nobody asked for is given up after this.
const LONGEST_QUIET: Duration = Duration::from_secs(5);
/// How long after its time limit a worker is no longer waited for.
const GRACE: Duration = Duration::from_secs(2);
const MEMORY_INTERVAL: Duration = Duration::from_millis(90);

pub struct Scheduler {
    /// Found at the start, because a running program's path is lost when its file is replaced.
    program: io::Result<PathBuf>,
    events: UnboundedSender<Event>,
    workers: Vec<Worker>,
    dying: JoinSet<()>,
    memory_read: Instant,
}

/// Serves one network of one document.
struct Worker {
    process: Process,
    document: PathBuf,
    model: String,
    /// That of the analysis whose sources it has.
    revision: Option<u64>,
    history: History,
    duty: Duty,
    since: Instant,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Duty {
    Idle,
    Checking {
        ticket: u64,
        timeout: Option<Duration>,
    },
    /// Gives way to any check.
    FollowingUp {
        ticket: u64,
    },
    /// Likewise, and starts again afterwards.
    Certifying {
        ticket: u64,
        is_awaited: bool,
    },
}

impl Worker {
    fn ticket(&self) -> Option<u64> {
        match self.duty {
            Duty::Idle => None,
            Duty::Checking { ticket, .. }
            | Duty::FollowingUp { ticket }
            | Duty::Certifying { ticket, .. } => Some(ticket),
        }
    }

    fn is_checking(&self) -> bool {
        matches!(self.duty, Duty::Checking { .. })
    }

    fn serves(&self, document: &Document) -> bool {
        let model = document.analysed.as_deref().and_then(Analysed::model);
        self.document == document.path && model == Some(&self.model)
    }

    fn is_wanted(&self, workspace: &Workspace) -> bool {
        let Some(document) = workspace.at(&self.document) else { return false };
        let model = document.analysed.as_deref().and_then(Analysed::model);
        let is_its_own = |it: &Entry| Some(it.ticket) == self.ticket() && it.is_active();
        if self.is_checking() {
            document.ledger.entries().any(is_its_own)
        } else if let Duty::Certifying { ticket, is_awaited: true } = self.duty {
            document.ledger.entries().any(|it| it.ticket == ticket && it.needs_certificate(false))
        } else if !document.is_open && !document.ledger.has_work() {
            false
        } else {
            // While a spec is being typed, the text is often too broken to have a network.
            model.is_none_or(|model| model == self.model) && self.since.elapsed() < LONGEST_IDLE
        }
    }
}

impl Scheduler {
    pub fn new(events: UnboundedSender<Event>) -> Scheduler {
        Scheduler {
            program: std::env::current_exe(),
            events,
            workers: Vec::new(),
            dying: JoinSet::new(),
            memory_read: Instant::now(),
        }
    }

    pub fn is_busy(&self) -> bool {
        self.workers.iter().any(|worker| worker.duty != Duty::Idle)
    }

    pub fn advance(&mut self, workspace: &mut Workspace, settings: &Settings) {
        while self.dying.try_join_next().is_some() {}
        self.end(|worker| !worker.is_wanted(workspace));
        self.keep_time_limits(workspace, settings);
        self.keep_memory_limit(workspace, settings);
        while let Some(ticket) = self.next_check(workspace, settings) {
            self.start_check(ticket, workspace, settings);
        }
        self.start_follow_ups(workspace, settings);
        self.start_certificates(workspace, settings);
    }

    /// Returns the answer, if it is worth keeping.
    pub fn hear(&mut self, event: WorkerEvent, workspace: &mut Workspace) -> Option<Record> {
        let index = self.workers.iter().position(|it| it.process.id == event.process)?;
        let worker = &mut self.workers[index];
        let answer = match event.reply {
            Ok(reply) if worker.ticket() != Some(reply.ticket) => return None,
            Ok(Reply { ticket, answer: Ok(Answer::Sweep(points)), is_partial: true }) => {
                entry_mut(workspace, ticket)?.add_points(points);
                return None;
            }
            Ok(Reply { ticket, answer: Ok(Answer::Spec(checked)), is_partial: true }) => {
                if let Verdict::Sampled(sampled) = checked.outcome.verdict {
                    entry_mut(workspace, ticket)?.so_far = Some(*sampled);
                }
                return None;
            }
            Ok(Reply { ticket, answer: Ok(Answer::Progress(progress)), .. }) => {
                entry_mut(workspace, ticket)?.progress = Some(progress);
                return None;
            }
            Ok(reply) => reply.answer.map_err(Verdict::Internal),
            Err(last_words) => Err(cause_of_death(&last_words)),
        };
        let answer = match answer {
            Ok(answer) => answer,
            Err(verdict) => {
                self.abort(index, verdict, workspace);
                return None;
            }
        };
        let ran_out = matches!(&answer, Answer::Spec(it) if matches!(it.outcome.verdict, Verdict::Unknown(_)));
        let record =
            match (worker.duty, worker.ticket().and_then(|ticket| entry_mut(workspace, ticket))) {
                (Duty::Checking { .. }, Some(entry)) if entry.is_active() => {
                    if let Answer::Spec(checked) = &answer {
                        worker.history.note(entry.name(), checked.elapsed);
                    }
                    entry.names = answer.quotes_names().then(|| worker.model.clone());
                    entry.finish(answer);
                    entry.record()
                }
                (Duty::FollowingUp { .. }, Some(entry))
                    if matches!(entry.state, State::Done { .. }) =>
                {
                    entry.state = State::Done { answer: answer.into(), followed_up: true };
                    entry.record()
                }
                (Duty::Certifying { is_awaited, .. }, Some(entry))
                    if matches!(entry.state, State::Done { .. }) =>
                {
                    entry.state = State::Done { answer: answer.into(), followed_up: true };
                    entry.awaits_certificate &=
                        !is_awaited && entry.checked().is_some_and(|it| it.can_be_certified());
                    entry.record()
                }
                _ => None,
            };
        (worker.duty, worker.since) = (Duty::Idle, Instant::now());
        self.end(|worker| ran_out && worker.process.id == event.process);
        record
    }

    /// Kills every worker. The tasks end when they are gone.
    pub fn end_all(&mut self) -> JoinSet<()> {
        self.end(|_| true);
        std::mem::take(&mut self.dying)
    }

    fn end(&mut self, mut chosen: impl FnMut(&Worker) -> bool) {
        for worker in self.workers.extract_if(.., |worker| chosen(worker)) {
            self.dying.spawn(worker.process.kill());
        }
    }

    /// Ends a worker, and with it its check, which gets this verdict.
    fn abort(&mut self, index: usize, verdict: Verdict, workspace: &mut Workspace) {
        let worker = self.workers.remove(index);
        match worker.ticket().and_then(|ticket| entry_mut(workspace, ticket)) {
            Some(entry) if matches!(worker.duty, Duty::Certifying { .. }) => {
                entry.stop_certifying(verdict);
            }
            Some(Entry { state: State::Done { followed_up, .. }, .. }) => *followed_up = true,
            Some(entry) if entry.is_active() => entry.cut_short(verdict),
            _ => {}
        }
        self.dying.spawn(worker.process.kill());
    }

    fn keep_time_limits(&mut self, workspace: &mut Workspace, settings: &Settings) {
        for index in (0..self.workers.len()).rev() {
            let Duty::Checking { ticket, timeout } = self.workers[index].duty else { continue };
            let elapsed = self.workers[index].since.elapsed();
            let is_quiet = |it: &Entry| it.ticket == ticket && it.quiet;
            // A worker keeps the limit that it started with, and knows of no lower one.
            let lowered = settings.timeout.filter(|&now| timeout.is_none_or(|then| now < then));
            let limit = lowered.or(timeout.map(|timeout| timeout.saturating_add(GRACE)));
            // In a sweep it is for each point.
            let is_a_sweep =
                || entries(workspace).any(|(_, it)| it.ticket == ticket && it.is_a_sweep());
            if limit.is_some_and(|limit| elapsed > limit) && !is_a_sweep() {
                self.abort(index, Verdict::Unknown(Limit::Time), workspace);
            } else if elapsed > LONGEST_QUIET
                && entries(workspace).any(|(_, entry)| is_quiet(entry))
                && let Some(entry) = entry_mut(workspace, ticket)
            {
                entry.state = State::Abandoned { quick: false };
                self.end(|worker| worker.ticket() == Some(ticket));
            }
        }
    }

    /// Each worker keeps the limit by itself, but knows nothing of the others.
    fn keep_memory_limit(&mut self, workspace: &mut Workspace, settings: &Settings) {
        let is_due = self.is_busy() && self.memory_read.elapsed() > MEMORY_INTERVAL;
        let Some(limit) = settings.memory_limit.filter(|_| is_due) else { return };
        self.memory_read = Instant::now();
        let sizes: Vec<_> = self
            .workers
            .iter()
            .map(|it| system::resident_memory(it.process.id).unwrap_or(0))
            .collect();
        let first_to_go = |&index: &usize| (!self.workers[index].is_checking(), sizes[index]);
        if sizes.iter().sum::<u64>() > limit.saturating_add(limit / 10)
            && let Some(index) = (0..sizes.len()).max_by_key(first_to_go)
        {
            self.abort(index, Verdict::Unknown(Limit::Memory), workspace);
        }
    }

    fn checks_running(&self) -> usize {
        self.workers.iter().filter(|worker| worker.is_checking()).count()
    }

    fn next_check(&self, workspace: &Workspace, settings: &Settings) -> Option<u64> {
        let queued = entries(workspace).filter(|(document, entry)| {
            matches!(entry.state, State::Queued) && !self.had_better_wait(document, entry)
        });
        let rank =
            |entry: &Entry| (entry.quiet, entry.subject == Some(Subject::Health), entry.ticket);
        let (_, _, ticket) = queued.map(|(_, entry)| rank(entry)).min()?;
        (self.checks_running() < settings.parallel_checks).then_some(ticket)
    }

    /// The position of the worker that has most likely explored what the entry needs.
    fn most_promising(
        &self,
        document: &Document,
        entry: &Entry,
        is_eligible: impl Fn(&Worker) -> bool,
    ) -> Option<usize> {
        let workers = self.workers.iter().enumerate();
        let eligible = workers.filter(|(_, it)| it.serves(document) && is_eligible(it));
        let best =
            eligible.max_by_key(|(_, it)| (it.history.promise(entry.name()), !it.is_checking()));
        best.map(|(index, _)| index)
    }

    fn had_better_wait(&self, document: &Document, entry: &Entry) -> bool {
        self.most_promising(document, entry, |_| true).is_some_and(|index| {
            let worker = &self.workers[index];
            worker.is_checking() && worker.history.is_worth_waiting(worker.since.elapsed())
        })
    }

    fn start_check(&mut self, ticket: u64, workspace: &mut Workspace, settings: &Settings) {
        let started = self.send_check(ticket, workspace, settings);
        let Some(entry) = entry_mut(workspace, ticket) else { return };
        match started {
            Ok(()) => entry.state = State::Running(Instant::now()),
            Err(error) => entry.cut_short(Verdict::Internal(format!("cannot start it: {error}"))),
        }
    }

    fn send_check(
        &mut self,
        ticket: u64,
        workspace: &Workspace,
        settings: &Settings,
    ) -> io::Result<()> {
        let gone = || io::Error::other("its document is gone");
        let (document, entry) =
            entries(workspace).find(|it| it.1.ticket == ticket).ok_or_else(gone)?;
        let analysed = document.analysed.as_ref().ok_or_else(gone)?;
        let active = entries(workspace).filter(|(_, entry)| entry.is_active()).count();
        // One core is left to the editor and this server.
        let threads = ((system::cores() - 1) / active.min(settings.parallel_checks)).max(1);
        let task = match entry.subject.ok_or_else(gone)? {
            Subject::Spec(spec) if entry.is_a_sweep() => {
                Task::Sweep { spec, mode: entry.mode, threads }
            }
            Subject::Spec(spec) => {
                let options = entry.mode.options(&analysed.analysis.specs[spec], threads);
                Task::Verify { spec, options }
            }
            Subject::Health => Task::Health,
        };
        let model = analysed.model().ok_or_else(gone)?;
        let worker = self.free_worker(document, model, entry, settings)?;
        let duty = Duty::Checking { ticket, timeout: settings.timeout };
        assign(worker, duty, task, entry, analysed, settings)
    }

    /// One that has explored this network, or else a new one.
    fn free_worker(
        &mut self,
        document: &Document,
        model: &str,
        entry: &Entry,
        settings: &Settings,
    ) -> io::Result<&mut Worker> {
        if let Some(index) = self.most_promising(document, entry, |it| !it.is_checking()) {
            return Ok(&mut self.workers[index]);
        }
        let mut surplus = (self.workers.len() + 1).saturating_sub(settings.parallel_checks);
        self.end(|worker| {
            let goes = surplus > 0 && !worker.is_checking();
            surplus -= usize::from(goes);
            goes
        });
        let program = self.program.as_ref().map_err(io::Error::kind)?;
        Ok(self.workers.push_mut(Worker {
            process: Process::start(program, self.events.clone())?,
            document: document.path.clone(),
            model: model.to_owned(),
            revision: None,
            history: History::default(),
            duty: Duty::Idle,
            since: Instant::now(),
        }))
    }

    /// Only idle workers take these, so they never keep a check waiting.
    fn start_follow_ups(&mut self, workspace: &Workspace, settings: &Settings) {
        for (document, entry) in entries(workspace) {
            let (State::Done { followed_up: false, .. }, Some(checked)) =
                (&entry.state, entry.checked())
            else {
                continue;
            };
            let (Some(Subject::Spec(spec)), Some(analysed)) = (entry.subject, &document.analysed)
            else {
                continue;
            };
            let is_taken = self.workers.iter().any(|it| it.ticket() == Some(entry.ticket));
            let idle = self.most_promising(document, entry, |it| it.duty == Duty::Idle);
            if let Some(index) = idle.filter(|_| !is_taken) {
                let task = Task::FollowUp { spec, checked: Box::new(checked.clone()) };
                let duty = Duty::FollowingUp { ticket: entry.ticket };
                // The verdict stands without its notes.
                let _ = assign(&mut self.workers[index], duty, task, entry, analysed, settings);
            }
        }
    }

    /// These too are for idle workers. One is started only for a certificate that the user awaits.
    fn start_certificates(&mut self, workspace: &Workspace, settings: &Settings) {
        let is_due = |it: &(&Document, &Entry)| it.1.needs_certificate(settings.certify);
        let mut due = Vec::from_iter(entries(workspace).filter(is_due));
        due.sort_by_key(|(_, entry)| (!entry.awaits_certificate, entry.ticket));
        for (document, entry) in due {
            let (Some(Subject::Spec(spec)), Some(checked), Some(analysed)) =
                (entry.subject, entry.checked(), &document.analysed)
            else {
                continue;
            };
            let (ticket, is_awaited) = (entry.ticket, entry.awaits_certificate);
            if self.workers.iter().any(|it| it.ticket() == Some(ticket)) {
                continue;
            }
            let is_wanting = is_awaited
                && self.workers.iter().all(|it| !it.serves(document) || it.is_checking())
                && self.workers.iter().filter(|it| it.duty != Duty::Idle).count()
                    < settings.parallel_checks;
            let worker = match self.most_promising(document, entry, |it| it.duty == Duty::Idle) {
                Some(index) => Some(&mut self.workers[index]),
                None => (analysed.model().filter(|_| is_wanting))
                    .and_then(|model| self.free_worker(document, model, entry, settings).ok()),
            };
            let Some(worker) = worker else { continue };
            let quiet = settings.timeout.map_or(LONGEST_QUIET, |it| it.min(LONGEST_QUIET));
            let timeout = if is_awaited { settings.timeout } else { Some(quiet) };
            let task = Task::Certify { spec, checked: Box::new(checked.clone()) };
            let settings = &Settings { timeout, ..settings.clone() };
            // The verdict stands without its certificate.
            let _ = assign(
                worker,
                Duty::Certifying { ticket, is_awaited },
                task,
                entry,
                analysed,
                settings,
            );
        }
    }
}

fn assign(
    worker: &mut Worker,
    duty: Duty,
    task: Task,
    entry: &Entry,
    analysed: &Analysed,
    settings: &Settings,
) -> io::Result<()> {
    let is_new = worker.revision != Some(analysed.revision);
    worker.process.send(&Job {
        ticket: entry.ticket,
        sources: is_new.then(|| Texts::of(&analysed.analysis)),
        task,
        key: entry.key,
        timeout: settings.timeout,
        memory_limit: settings.memory_limit,
    })?;
    (worker.duty, worker.revision, worker.since) = (duty, Some(analysed.revision), Instant::now());
    Ok(())
}

fn entries(workspace: &Workspace) -> impl Iterator<Item = (&Document, &Entry)> {
    workspace.documents().flat_map(|it| it.ledger.entries().map(move |entry| (it, entry)))
}

fn entry_mut(workspace: &mut Workspace, ticket: u64) -> Option<&mut Entry> {
    let holds_it = |it: &&mut Document| it.ledger.entries().any(|entry| entry.ticket == ticket);
    workspace.documents_mut().find(holds_it)?.ledger.entries_mut().find(|it| it.ticket == ticket)
}

fn cause_of_death(last_words: &str) -> Verdict {
    match last_words.trim() {
        words if words.contains("memory allocation of") => Verdict::Unknown(Limit::Memory),
        "" => {
            Verdict::Internal("the check was ended from outside, perhaps for lack of memory".into())
        }
        words => Verdict::Internal(format!("the check crashed: {words}")),
    }
}
