//! The results of one model, which are told as they come.

use std::collections::HashSet;

use ananke_lang::report::SpecReport;
use ananke_lang::{Diagnostic, Severity, Span};

use super::listing::Listing;
use super::points;
use super::session::{Run, Session};
use crate::args::Verify;
use crate::commands::subject::{Job, Subject};
use crate::output::{ModelResults, Output, Problem, SpecResults, Status};

/// Of the traces of one sweep, where only the page asks for them.
const TRACES_KEPT: usize = 3;

struct Teller<'a> {
    arguments: &'a Verify,
    run: &'a Run<'a>,
    subject: &'a Subject,
    listing: Option<Listing>,
    output: &'a mut Output,
    /// Every spec, and every point, may run into the same error.
    errors: HashSet<(Span, String)>,
}

pub fn check(
    arguments: &Verify,
    run: &Run,
    (subject, jobs): (&Subject, &[Job]),
    mut results: ModelResults,
    is_last: bool,
    output: &mut Output,
) -> ModelResults {
    let listing = output.is_human().then(|| Listing::new(arguments, jobs, results.hidden.clone()));
    let mut teller = Teller { arguments, run, subject, listing, output, errors: HashSet::new() };
    for alike in jobs.chunk_by(|a, b| a.sweep.is_some() == b.sweep.is_some()) {
        let is_last = is_last && results.specs.len() + alike.len() == jobs.len();
        results.specs.extend(match alike[0].sweep {
            Some(_) => teller.swept(alike),
            None => teller.plain(alike, is_last),
        });
    }
    run.unwritten().into_iter().for_each(|(at, why)| output.problem(Problem::unwritable(&at, why)));
    for report in results.specs.iter().flat_map(|spec| &spec.reports) {
        output.raise(Status::of(report));
        report.notes.iter().filter(|note| note.warning).for_each(|_| output.count_warning());
    }
    results
}

impl Teller<'_> {
    fn plain(&mut self, jobs: &[Job], is_last: bool) -> Vec<SpecResults> {
        let specs = Vec::from_iter(jobs.iter().map(|job| job.spec));
        let session = Session::new(self.run, self.subject.analysis, specs.len());
        let (mut reports, mut finished) = (Vec::new(), Vec::new());
        session.check(&specs, |spec, report, checked| {
            finished.extend(checked.map(|checked| (reports.len(), spec, checked)));
            let error = report
                .diagnostic
                .iter()
                .filter(|it| self.errors.insert((it.span, it.message.clone())));
            self.output.diagnostics(self.subject.analysis, error, Severity::Error);
            self.listing.iter().for_each(|listing| listing.result(spec, &report));
            reports.push(report);
        });
        session.follow_up(&finished, |index, SpecReport { notes, .. }| {
            self.listing.iter().for_each(|it| it.afterthoughts(&reports[index], &notes));
            reports[index].notes = notes;
        });
        if is_last {
            // Freeing it could take as long as a small check, and the process is about to end.
            std::mem::forget(session);
        }
        jobs.iter().zip(reports).map(|(job, report)| results(job, vec![report])).collect()
    }

    fn swept(&mut self, jobs: &[Job]) -> Vec<SpecResults> {
        let mut all = Vec::from_iter(jobs.iter().map(|_| Vec::new()));
        let mut traces = vec![[0; 2]; jobs.len()];
        points::check(self.run, self.subject, jobs, |(job, place), mut report| {
            if !self.arguments.traces() && report.any_trace().is_some() {
                let kept = &mut traces[job][usize::from(Status::of(&report) == Status::Success)];
                *kept += 1;
                if *kept > TRACES_KEPT {
                    (report.trace, report.abstract_trace) = (None, None);
                }
            }
            all[job].push((place, report));
        });
        let tell = |(job, mut reports): (&Job, Vec<(usize, SpecReport)>)| {
            reports.sort_by_key(|(place, _)| *place);
            let results = results(job, reports.into_iter().map(|(_, report)| report).collect());
            results.reports.iter().for_each(|report| self.error_at_point(report));
            self.listing.iter().for_each(|listing| listing.sweep(self.subject, &results));
            results
        };
        jobs.iter().zip(all).map(tell).collect()
    }

    /// Each faulty place is shown once, for the first point that has it.
    fn error_at_point(&mut self, report: &SpecReport) {
        let is_new = |it: &&Diagnostic| self.errors.insert((it.span, it.code.to_owned()));
        let Some(error) = report.diagnostic.as_ref().filter(is_new) else { return };
        let message =
            format!("with {}: {}", self.subject.telling(&report.constants), error.message);
        let error = Diagnostic { message, ..error.clone() };
        self.output.diagnostics(self.subject.analysis, [&error], Severity::Error);
    }
}

fn results(job: &Job, reports: Vec<SpecReport>) -> SpecResults {
    SpecResults::new(job.spec, job.sweep.clone(), job.points.clone(), reports)
}
