//! The points of sweeps, side by side. Each has its own network, which is freed when it is done.

use std::collections::HashMap;
use std::sync::RwLock;

use ananke_checker::Limit;
use ananke_lang::Constants;
use ananke_lang::report::{SpecReport, describe_limit};

use super::session::{Run, Session};
use crate::commands::subject::{Job, Subject};
use crate::schedule::in_order;

/// Values for the constants, and the jobs that have a point there.
struct Point {
    constants: Constants,
    /// Each job, and the place of this point among its own.
    askers: Vec<(usize, usize)>,
    threads: usize,
}

/// Delivers each result with its job, and its place among that job's points.
pub fn check(
    run: &Run,
    subject: &Subject,
    jobs: &[Job],
    mut deliver: impl FnMut((usize, usize), SpecReport),
) {
    let mut points = gather(subject, jobs);
    let side_by_side = run.threads.min(points.len());
    // The last are often the largest, and nothing else is left for the other cores.
    points.iter_mut().rev().take(side_by_side).for_each(|point| point.threads = run.threads);
    let machine = RwLock::new(());
    let is_crowded = |report: &SpecReport| report.limit == Some(describe_limit(Limit::Memory).0);
    let work = |point: &Point| {
        let mut reports = {
            let _shared = machine.read();
            check_one(run, subject, jobs, point)
        };
        if side_by_side > 1 && reports.iter().any(is_crowded) {
            let _alone = machine.write();
            reports = check_one(run, subject, jobs, point);
        }
        run.progress.advance();
        reports
    };
    run.progress.counting(points.len(), || {
        in_order(&points, side_by_side, &run.progress, work, |point, reports| {
            point.askers.iter().zip(reports).for_each(|(&asker, report)| deliver(asker, report));
        });
    });
}

/// Specs that have a point in common share what is explored there.
fn gather(subject: &Subject, jobs: &[Job]) -> Vec<Point> {
    let (mut points, mut known) = (Vec::new(), HashMap::new());
    for (index, job) in jobs.iter().enumerate() {
        for (place, &point) in job.points.iter().enumerate() {
            let constants = job.constants(subject, point);
            let position = *known.entry(constants.clone()).or_insert(points.len());
            if position == points.len() {
                points.push(Point { constants, askers: Vec::new(), threads: 1 });
            }
            points[position].askers.push((index, place));
        }
    }
    points
}

fn check_one(run: &Run, subject: &Subject, jobs: &[Job], point: &Point) -> Vec<SpecReport> {
    let jobs = point.askers.iter().map(|&(job, _)| &jobs[job]);
    let analysis = match subject.at(&point.constants, run.limits) {
        Ok(analysis) => analysis,
        Err(limit) => {
            let stopped = |job: &Job| {
                SpecReport::not_loaded(
                    subject.analysis,
                    job.spec,
                    point.constants.clone(),
                    limit,
                    run.settings,
                )
            };
            return jobs.map(stopped).collect();
        }
    };
    let session = Session::at_point(run, subject, &analysis, point.askers.len(), point.threads);
    jobs.map(|job| session.finish(&analysis.specs[job.number])).collect()
}
