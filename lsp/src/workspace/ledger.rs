//! The checks that were asked for in one document, and what came of them.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use ananke_checker::model::{Estimate, SearchProgress};
use ananke_checker::{Limit, Options, Sampled, Uncertified, Verdict};
use ananke_lang::Spec;
use ananke_lang::report::{Certification, Checked, Point, VerdictKind, describe_limit};

use super::analysed::Analysed;
use crate::job::{Answer, Mode, Record};
use crate::key::Key;

/// A spec that was decided in less than this is checked again when it is outdated.
const QUICK: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// An index into the specs of the current analysis.
    Spec(usize),
    Health,
}

/// What may be shown about a subject.
#[derive(Clone, Copy)]
pub enum Status<'a> {
    Unchecked,
    Queued {
        quiet: bool,
    },
    Running {
        quiet: bool,
    },
    /// The answer is about the current text.
    Done(&'a Answer),
    /// It was asked for, but uses something that Ananke does not check.
    Unsupported,
    Outdated,
}

#[derive(Clone, Default)]
pub struct Ledger {
    entries: Vec<Entry>,
    /// Grows with every change.
    pub revision: u64,
    /// The fingerprint of the current network.
    names: Option<String>,
    /// The checks that the user was waiting for when a change ended them, until that is reported.
    pub interrupted: Vec<String>,
}

#[derive(Clone)]
pub struct Entry {
    /// Unique, and larger for later requests.
    pub ticket: u64,
    /// The spec's name, or none for the model's health.
    name: Option<String>,
    /// The formula of a query that has only a number for a name.
    query: Option<String>,
    pub key: Key,
    /// What has that key in the current text.
    pub subject: Option<Subject>,
    /// The spec that has that name, or the health, whatever its key.
    namesake: Option<Subject>,
    pub mode: Mode,
    /// Nobody asked for it, and nobody is told while it runs.
    pub quiet: bool,
    /// The user has asked for its verdict to be certified, and waits.
    pub awaits_certificate: bool,
    /// Those of a spec's check.
    options: Option<Options>,
    /// How many points its sweep has, and while it runs those that are done.
    sweep: Option<usize>,
    points: Arc<Vec<(usize, Point)>>,
    pub state: State,
    /// What its random runs had shown when its worker last said.
    pub so_far: Option<Sampled>,
    /// Likewise, how far its search had come.
    pub progress: Option<SearchProgress>,
    /// The network's fingerprint, if the answer quotes its names.
    pub names: Option<String>,
}

#[derive(Clone)]
pub enum State {
    Queued,
    Running(Instant),
    Done {
        answer: Arc<Answer>,
        followed_up: bool,
    },
    Unsupported,
    /// It ended without an answer that could ever be shown.
    Abandoned {
        quick: bool,
    },
}

impl Entry {
    fn new(analysed: &Analysed, subject: Subject, key: Key, mode: Mode) -> Entry {
        static TICKETS: AtomicU64 = AtomicU64::new(0);
        let spec = match subject {
            Subject::Spec(index) => Some(&analysed.analysis.specs[index]),
            Subject::Health => None,
        };
        let is_unsupported = spec.is_some_and(|spec| spec.query.is_err());
        Entry {
            ticket: TICKETS.fetch_add(1, Ordering::Relaxed),
            name: spec.map(|spec| spec.name.clone()),
            query: spec.filter(|it| it.name_span == it.formula_span).map(|it| it.text.clone()),
            key,
            subject: Some(subject),
            namesake: Some(subject),
            mode,
            quiet: false,
            awaits_certificate: false,
            options: spec.map(|spec| mode.options(spec, 1)),
            sweep: spec.filter(|spec| spec.is_swept()).map(|spec| spec.sweep.count()),
            points: Arc::default(),
            state: if is_unsupported { State::Unsupported } else { State::Queued },
            so_far: None,
            progress: None,
            names: None,
        }
    }

    /// There is none unless it has an answer that is final.
    pub fn record(&self) -> Option<Record> {
        let State::Done { ref answer, followed_up } = self.state else { return None };
        let (key, mode, names) = (self.key, self.mode, self.names.clone());
        answer.is_final().then(|| Record { key, mode, answer: answer.clone(), followed_up, names })
    }

    pub fn is_active(&self) -> bool {
        matches!(self.state, State::Queued | State::Running(_))
    }

    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or("model health")
    }

    pub fn is_a_sweep(&self) -> bool {
        self.sweep.is_some()
    }

    pub fn add_points(&mut self, points: Vec<(usize, Point)>) {
        Arc::make_mut(&mut self.points).extend(points);
    }

    pub fn finish(&mut self, mut answer: Answer) {
        if let Answer::Sweep(points) = &mut answer {
            points.extend(Arc::unwrap_or_clone(std::mem::take(&mut self.points)));
            points.sort_by_key(|(number, _)| *number);
        }
        let decided = matches!(&answer, Answer::Spec(it) if is_decided(&it.outcome.verdict));
        self.state = State::Done { answer: answer.into(), followed_up: !decided };
    }

    /// The answer, if it is a spec's.
    pub fn checked(&self) -> Option<&Checked> {
        match &self.state {
            State::Done { answer, .. } if let Answer::Spec(checked) = &**answer => Some(checked),
            _ => None,
        }
    }

    /// Ends it with a verdict that does not come from the checker.
    pub fn cut_short(&mut self, verdict: Verdict) {
        if let Some(count) = self.sweep {
            let reason = match &verdict {
                Verdict::Unknown(limit) => describe_limit(*limit).1.to_owned(),
                Verdict::Internal(why) => format!("internal error: {why}"),
                _ => String::new(),
            };
            let point = Point::without_answer(VerdictKind::of(&verdict), &reason);
            let done: HashSet<_> = self.points.iter().map(|(number, _)| *number).collect();
            let others = (0..count).filter(|number| !done.contains(number));
            return self.finish(Answer::Sweep(others.map(|it| (it, point.clone())).collect()));
        }
        let elapsed = match self.state {
            State::Running(since) => since.elapsed(),
            _ => Duration::ZERO,
        };
        let verdict = match (verdict, self.so_far.take()) {
            (Verdict::Unknown(limit), Some(so_far)) => {
                Verdict::Sampled(Box::new(Sampled { limit: Some(limit), ..so_far }))
            }
            (verdict, _) => verdict,
        };
        self.finish(Answer::unfinished(verdict, self.options.clone(), elapsed));
    }

    /// Whether its verdict is to be certified now. Unasked, that is tried once, after its notes.
    pub fn needs_certificate(&self, unasked: bool) -> bool {
        let is_due = |checked: &Checked| {
            self.awaits_certificate || (unasked && checked.certification.is_none())
        };
        matches!(self.state, State::Done { followed_up: true, .. })
            && self.subject.is_some()
            && self.checked().is_some_and(|it| it.can_be_certified() && is_due(it))
    }

    /// The verdict stands without a certificate.
    pub fn stop_certifying(&mut self, by: Verdict) {
        self.awaits_certificate = false;
        let Some(mut checked) = self.checked().cloned() else { return };
        let result = Err(Uncertified::Stopped(by));
        checked.certification = Some(Certification { result, elapsed: Duration::ZERO });
        if let State::Done { answer, .. } = &mut self.state {
            *answer = Answer::Spec(checked.into()).into();
        }
    }

    fn is_quick(&self) -> bool {
        let is_quick = |checked: &Checked| {
            checked.elapsed < QUICK && checked.outcome.verdict.limit().is_none()
        };
        matches!(self.state, State::Abandoned { quick: true })
            || self.checked().is_some_and(is_quick)
            || self.swept().is_some_and(|points| {
                points.iter().all(|(_, it)| it.verdict != VerdictKind::Unknown)
                    && points.iter().map(|(_, it)| it.seconds).sum::<f64>() < QUICK.as_secs_f64()
            })
    }

    /// The answer, if it is a sweep's.
    fn swept(&self) -> Option<&[(usize, Point)]> {
        match &self.state {
            State::Done { answer, .. } if let Answer::Sweep(points) = &**answer => Some(points),
            _ => None,
        }
    }
}

fn is_decided(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Holds | Verdict::Fails)
}

impl Ledger {
    pub fn status(&self, subject: Subject) -> Status<'_> {
        let Some(entry) = self.entries.iter().find(|entry| entry.subject == Some(subject)) else {
            let was_checked = self.entries.iter().any(|entry| entry.namesake == Some(subject));
            return if was_checked { Status::Outdated } else { Status::Unchecked };
        };
        match &entry.state {
            _ if entry.names.is_some() && entry.names != self.names => Status::Outdated,
            State::Queued => Status::Queued { quiet: entry.quiet },
            State::Running(_) => Status::Running { quiet: entry.quiet },
            State::Done { answer, .. } => Status::Done(answer),
            State::Unsupported => Status::Unsupported,
            State::Abandoned { .. } => Status::Outdated,
        }
    }

    /// The one that is about the current text of the spec.
    pub fn entry(&self, spec: usize) -> Option<&Entry> {
        self.entries().find(|entry| entry.subject == Some(Subject::Spec(spec)))
    }

    /// The points of a spec's sweep that are done.
    pub fn points(&self, spec: usize) -> &[(usize, Point)] {
        self.entry(spec).map_or(&[], |entry| entry.swept().unwrap_or(&entry.points))
    }

    /// Whether the spec has a current verdict, or is about to get one.
    pub fn covers(&self, spec: usize) -> bool {
        !matches!(self.status(Subject::Spec(spec)), Status::Unchecked | Status::Outdated)
    }

    pub fn is_active(&self) -> bool {
        self.entries.iter().any(|entry| entry.is_active() && !entry.quiet)
    }

    /// Whether a check, or what follows one, is still to be done.
    pub fn has_work(&self) -> bool {
        self.entries.iter().any(|entry| {
            let awaits_notes = matches!(entry.state, State::Done { followed_up: false, .. });
            entry.is_active() || (awaits_notes && entry.subject.is_some())
        })
    }

    /// The keys whose answers need not be looked for elsewhere.
    pub fn answered(&self) -> HashSet<Key> {
        let is_answered =
            |it: &&Entry| matches!(it.state, State::Done { .. }) && it.names.is_none();
        self.entries.iter().filter(is_answered).map(|entry| entry.key).collect()
    }

    /// Gives earlier answers to the subjects that have their keys and no answer.
    pub fn recall(&mut self, analysed: &Analysed, records: Vec<Record>) {
        let fits = |record: &Record| record.names.is_none() || record.names == self.names;
        let records: HashMap<_, _> =
            records.into_iter().filter(fits).map(|it| (it.key, it)).collect();
        for subject in (0..analysed.keys().len()).map(Subject::Spec).chain([Subject::Health]) {
            if let Some(record) = key_of(analysed, subject).and_then(|key| records.get(&key))
                && matches!(self.status(subject), Status::Unchecked | Status::Outdated)
            {
                let Record { key, mode, answer, followed_up, names } = record.clone();
                let state = State::Done { answer, followed_up };
                self.insert(Entry { state, names, ..Entry::new(analysed, subject, key, mode) });
            }
        }
    }

    /// Asks for a check, unless the spec or its model has errors.
    pub fn verify(&mut self, analysed: &Analysed, spec: usize, mode: Mode) {
        self.request(analysed, Subject::Spec(spec), mode, false);
    }

    pub fn certify(&mut self, spec: usize) {
        for entry in self.entries_mut().filter(|it| it.subject == Some(Subject::Spec(spec))) {
            entry.awaits_certificate = entry.checked().is_some_and(Checked::can_be_certified);
            // Its notes must not stand in the way where no worker is left to find them.
            if let (State::Done { followed_up, .. }, true) =
                (&mut entry.state, entry.awaits_certificate)
            {
                *followed_up = true;
            }
        }
    }

    /// That of a statistical check that is running.
    pub fn estimate_so_far(&self, spec: usize) -> Option<&Estimate> {
        self.entry(spec)?.so_far.as_ref()?.estimates.first()
    }

    pub fn progress(&self, spec: usize) -> Option<SearchProgress> {
        self.entry(spec)?.progress
    }

    pub fn awaits_certificate(&self, spec: usize) -> bool {
        self.entries().any(|it| it.subject == Some(Subject::Spec(spec)) && it.awaits_certificate)
    }

    pub fn check_health(&mut self, analysed: &Analysed) {
        self.request(analysed, Subject::Health, Mode::AsWritten, false);
    }

    /// Quietly asks again for the quick checks that are outdated.
    pub fn recheck(&mut self, analysed: &Analysed) {
        let quick = self.entries.iter().filter(|entry| entry.is_quick());
        let quick: Vec<_> = quick.filter_map(|it| Some((it.namesake?, it.mode))).collect();
        for (subject, mode) in quick {
            if matches!(self.status(subject), Status::Outdated) {
                self.request(analysed, subject, mode, true);
            }
        }
    }

    /// Stops the check of one subject, or all.
    pub fn stop(&mut self, subject: Option<Subject>) {
        let chosen = |entry: &&mut Entry| subject.is_none() || entry.subject == subject;
        for entry in self.entries_mut().filter(chosen) {
            if entry.is_active() {
                entry.cut_short(Verdict::Unknown(Limit::Cancelled));
            } else if entry.awaits_certificate {
                entry.stop_certifying(Verdict::Unknown(Limit::Cancelled));
            }
        }
    }

    /// What ran into a limit says nothing about other limits.
    pub fn limits_changed(&mut self) {
        for entry in self.entries_mut() {
            let is_limited =
                |verdict: &Verdict| matches!(verdict.limit(), Some(Limit::Time | Limit::Memory));
            let met_one =
                |(_, point): &(usize, Point)| point.met(Limit::Time) || point.met(Limit::Memory);
            if entry.checked().is_some_and(|checked| is_limited(&checked.outcome.verdict))
                || entry.swept().is_some_and(|points| points.iter().any(met_one))
            {
                entry.state = State::Abandoned { quick: false };
            }
        }
    }

    /// Finds what each entry is about in a new analysis, and abandons the checks under way that
    /// are about nothing in it.
    pub fn rebind(&mut self, analysed: Option<&Analysed>) {
        self.revision += 1;
        let Some(analysed) = analysed else { return self.entries.clear() };
        self.names = analysed.model().map(str::to_owned);
        let specs = &analysed.analysis.specs;
        let mut claimed = vec![false; specs.len()];
        for entry in &mut self.entries {
            let is_its_query = |it: &&Spec| Some(&it.text) == entry.query.as_ref();
            let mut alike = specs.iter().take_while(|_| entry.query.is_some()).filter(is_its_query);
            if !alike.clone().any(|it| Some(&it.name) == entry.name.as_ref())
                && let Some(renumbered) = alike.next()
            {
                entry.name = Some(renumbered.name.clone());
            }
            entry.namesake = match &entry.name {
                Some(name) => specs.iter().position(|it| it.name == *name).map(Subject::Spec),
                None => Some(Subject::Health),
            };
            entry.subject = entry.namesake.filter(|&it| key_of(analysed, it) == Some(entry.key));
            if let Some(Subject::Spec(index)) = entry.subject {
                // Of two entries for one spec, the older gives way.
                entry.subject.take_if(|_| std::mem::replace(&mut claimed[index], true));
            }
        }
        for entry in self.entries.iter_mut().filter(|entry| entry.subject.is_none()) {
            // A spec may have been renamed, and a query without a name renumbered.
            let is_free =
                |&index: &usize| !claimed[index] && analysed.keys()[index] == Some(entry.key);
            if let Some(index) = (0..specs.len()).find(is_free) {
                claimed[index] = true;
                entry.name = Some(specs[index].name.clone());
                entry.namesake = Some(Subject::Spec(index));
                entry.subject = entry.namesake;
            } else if entry.is_active() {
                self.interrupted.extend((!entry.quiet).then(|| entry.name().to_owned()));
                entry.state = State::Abandoned { quick: entry.quiet };
            }
        }
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter()
    }

    pub fn entries_mut(&mut self) -> impl Iterator<Item = &mut Entry> {
        self.revision += 1;
        self.entries.iter_mut()
    }

    fn request(&mut self, analysed: &Analysed, subject: Subject, mode: Mode, quiet: bool) {
        let Some(key) = key_of(analysed, subject) else { return };
        let is_same = |it: &&mut Entry| it.subject == Some(subject) && it.mode == mode;
        if let Some(entry) = self.entries_mut().find(is_same).filter(|entry| entry.is_active()) {
            entry.quiet &= quiet;
            return;
        }
        self.insert(Entry { quiet, ..Entry::new(analysed, subject, key, mode) });
    }

    fn insert(&mut self, entry: Entry) {
        self.entries.retain(|earlier| earlier.namesake != entry.subject);
        self.entries.insert(0, entry);
    }
}

fn key_of(analysed: &Analysed, subject: Subject) -> Option<Key> {
    match subject {
        Subject::Spec(index) => analysed.keys()[index],
        Subject::Health => analysed.health_key(),
    }
}
