//! A sweep inside a worker: its points side by side, each with the limits to itself.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use ananke_checker::{Budget, Checker, Limit};
use ananke_lang::formats::Parses;
use ananke_lang::report::{
    Checked, Point, STACK_SIZE, Settings, SpecReport, VerdictKind, describe_limit,
};
use ananke_lang::{Analysis, Constants};

use crate::job::{Mode, at_point};

/// Between two reports of the points that are done.
const INTERVAL: Duration = Duration::from_millis(400);

pub struct Sweeper<'a> {
    pub analysis: &'a Analysis,
    pub spec: usize,
    pub mode: Mode,
    pub timeout: Option<Duration>,
    pub memory_limit: Option<u64>,
    pub parses: Parses,
}

type Numbered = Vec<(usize, Point)>;

impl Sweeper<'_> {
    /// Gives `report` the points as they are done, and returns the last of them.
    pub fn run(&self, threads: usize, mut report: impl FnMut(Numbered)) -> Numbered {
        let all = Vec::from_iter(0..self.analysis.specs[self.spec].sweep.count());
        let (mut done, mut crowded, mut reported) = (Vec::new(), Vec::new(), Instant::now());
        let mut hear = |found: Option<(usize, Point)>, is_alone: bool, crowded: &mut Vec<usize>| {
            match found {
                Some((number, it)) if !is_alone && it.met(Limit::Memory) => crowded.push(number),
                found => done.extend(found),
            }
            if !done.is_empty() && reported.elapsed() >= INTERVAL {
                report(std::mem::take(&mut done));
                reported = Instant::now();
            }
        };
        self.side_by_side(&all, threads, |found| hear(found, threads == 1, &mut crowded));
        self.side_by_side(&crowded, 1, |found| hear(found, true, &mut Vec::new()));
        done
    }

    /// `hear` is also called, with nothing, while no point ends.
    fn side_by_side(
        &self,
        numbers: &[usize],
        threads: usize,
        mut hear: impl FnMut(Option<(usize, Point)>),
    ) {
        let (next, (sender, receiver)) = (AtomicUsize::new(0), mpsc::channel());
        thread::scope(|scope| {
            for _ in 0..threads.min(numbers.len()) {
                let (next, sender) = (&next, sender.clone());
                let work = move || {
                    while let Some(&number) = numbers.get(next.fetch_add(1, Ordering::Relaxed)) {
                        // The last are often the largest, and nothing else is left for the other cores.
                        let is_last = next.load(Ordering::Relaxed) + threads > numbers.len();
                        let _ = sender
                            .send((number, self.point(number, if is_last { threads } else { 1 })));
                    }
                };
                thread::Builder::new()
                    .stack_size(STACK_SIZE)
                    .spawn_scoped(scope, work)
                    .expect("a sweep needs threads");
            }
            drop(sender);
            loop {
                match receiver.recv_timeout(INTERVAL) {
                    Err(mpsc::RecvTimeoutError::Disconnected) => break,
                    found => hear(found.ok()),
                }
            }
        });
    }

    fn point(&self, number: usize, threads: usize) -> Point {
        let constants = self.analysis.specs[self.spec].sweep.point(number);
        self.check(&constants, threads).map_or_else(
            |unchecked| unchecked,
            |(analysis, checker, mut checked)| {
                let spec = &analysis.specs[self.spec];
                if let Ok(query) = &spec.query {
                    checked.follow_up(&checker, query, Arc::default(), self.memory_limit);
                }
                Point::new(&SpecReport::new(&analysis, spec, &checked), checked.has_trace())
            },
        )
    }

    /// The check at one point, or else what is to be said of a point that has none.
    pub fn check(
        &self,
        constants: &Constants,
        threads: usize,
    ) -> Result<(Analysis, Checker, Checked), Point> {
        let budget = Budget::new(self.timeout, self.memory_limit);
        let analysis =
            at_point(self.analysis, constants, &self.parses, &budget).map_err(|limit| {
                Point::without_answer(VerdictKind::Unknown, describe_limit(limit).1)
            })?;
        let spec = &analysis.specs[self.spec];
        let blocked = |cause| {
            Point::new(
                &SpecReport::blocked_at_point(&analysis, spec, cause, &Settings::default()),
                false,
            )
        };
        let query = spec.query.as_ref().map_err(blocked)?;
        let checker = Checker::new(
            analysis.any_network().cloned().ok_or_else(|| blocked(&ananke_lang::Blocked::Model))?,
        );
        let checked = Checked::run(&checker, query, self.mode.options(spec, threads), &budget);
        Ok((analysis, checker, checked))
    }
}
