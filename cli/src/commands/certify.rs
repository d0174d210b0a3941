//! `ananke certify`.

use std::time::Duration;

use ananke_lang::Constants;
use ananke_lang::report::{CertificateReport, Settings, Validity, format_seconds};

use super::input;
use super::subject::{Job, Subject, sweep_of};
use crate::args::Certify;
use crate::certificates;
use crate::limits::Limits;
use crate::output::terminal::{
    BAD, BOLD, CAUTION, DIM, GOOD, PLAIN, count, paint, say, say_wrapped,
};
use crate::output::{Output, Problem, Results, Status};

/// Longer names do not push the times of the others aside.
const WIDEST_NAME: usize = 48;

pub fn run(arguments: &Certify, output: &mut Output) -> Result<(), Problem> {
    let Certify { file, folder, selection, .. } = arguments;
    let (limits, given) = (Limits::start(&arguments.limits), sweep_of(&arguments.constants.axes)?);
    let request = selection.request(arguments.query_file.path.as_deref(), output)?;
    let subject = Subject::load(file, request, &given, &limits, output)?;
    let mut jobs = subject.jobs(selection)?;
    // Random runs prove nothing, so no certificate is owed.
    jobs.retain(|job| job.spec.statistical().is_none());
    subject.report_diagnostics(selection, &jobs, output);
    selection.choose(file, subject.analysis, output)?;
    output.document.constants = given;
    if !folder.is_dir() {
        return Err(Problem::unreadable(folder, "there is no such folder"));
    }
    let settings = Settings { runs: arguments.runs, ..Settings::default() };
    let checks = jobs
        .iter()
        .flat_map(|job| job.points.iter().map(|&it| (&*job, job.constants(&subject, it))));
    let name = |job: &Job, point: &Constants| subject.telling(point).after(&job.spec.name);
    let widths = checks.clone().map(|(job, point)| name(job, &point).chars().count());
    let width = widths.filter(|&width| width <= WIDEST_NAME).max().unwrap_or(0);
    let judge = |(job, point): (&Job, Constants)| {
        let own = job.sweep.as_ref().map(|_| subject.at(&point, &limits)).transpose();
        let own = own.map_err(|limit| input::not_loaded(file, limit, output))?;
        let analysis = own.as_ref().unwrap_or(subject.analysis);
        let spec = &analysis.specs[job.number];
        let path = certificates::path(folder, &spec.name, &subject.telling(&point));
        let file = certificates::open(&path);
        let (runs, budget) = (settings.options(spec).runs, limits.budget(Duration::ZERO, None));
        let report = CertificateReport::new(analysis, spec, runs, file, &budget);
        output.raise(match report.certificate {
            Validity::Valid => Status::Success,
            Validity::Invalid => Status::Unexpected,
            Validity::Missing => Status::Undecided,
        });
        if output.is_human() {
            print(&report, &name(job, &point), width);
        }
        Ok(report)
    };
    let reports: Vec<_> = checks.map(judge).collect::<Result<_, Problem>>()?;
    if output.is_human() && reports.len() > 1 {
        summarise(&reports);
    }
    output.document.results = Results::Certificates(reports);
    Ok(())
}

fn word(validity: Validity) -> &'static str {
    match validity {
        Validity::Valid => "valid",
        Validity::Invalid => "invalid",
        Validity::Missing => "missing",
    }
}

fn print(report: &CertificateReport, name: &str, width: usize) {
    let (style, symbol) = match report.certificate {
        Validity::Valid => (GOOD, '✓'),
        Validity::Invalid => (BAD, '✗'),
        Validity::Missing => (CAUTION, '?'),
    };
    let head = paint(style, &format!("{symbol} {:7}", word(report.certificate)));
    match report.answer() {
        Some(answer) => {
            let (name, time) = (format!("{name:width$}"), format_seconds(report.seconds));
            let details = format!("{time:>6}  {} runs · proves {answer}", report.runs);
            say(&format!("{head}  {}  {}", paint(PLAIN, &name), paint(DIM, &details)));
        }
        None => say(&format!("{head}  {}", paint(PLAIN, name))),
    }
    report.reason.iter().for_each(|reason| say_wrapped(4, PLAIN, reason));
}

fn summarise(reports: &[CertificateReport]) {
    let tally = [Validity::Valid, Validity::Invalid, Validity::Missing].map(|validity| {
        let number = reports.iter().filter(|report| report.certificate == validity).count();
        (number > 0).then(|| format!("{number} {}", word(validity)))
    });
    let tally = Vec::from_iter(tally.into_iter().flatten()).join(", ");
    say("");
    say_wrapped(0, BOLD, &format!("{}: {tally}", count(reports.len(), "certificate")));
}
