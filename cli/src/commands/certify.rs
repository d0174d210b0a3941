//! `ananke certify`.

use std::time::Duration;

use ananke_lang::Spec;
use ananke_lang::report::{CertificateReport, Settings, Validity, format_seconds};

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
    let Certify { model, folder, selection, .. } = arguments;
    let limits = Limits::start(&arguments.limits);
    let analysis = selection.load(model, selection.request()?, &limits, output)?;
    let specs = selection.choose(model, analysis, output)?;
    if !folder.is_dir() {
        return Err(Problem::unreadable(folder, "there is no such folder"));
    }
    let settings = Settings { runs: arguments.runs, ..Settings::default() };
    let widths = specs.iter().map(|spec| spec.name.chars().count());
    let width = widths.filter(|&width| width <= WIDEST_NAME).max().unwrap_or(0);
    let judge = |spec: &&Spec| {
        let file = certificates::open(&certificates::path(folder, &spec.name));
        let (runs, budget) = (settings.options(spec).runs, limits.budget(Duration::ZERO, None));
        let report = CertificateReport::new(analysis, spec, runs, file, &budget);
        output.raise(match report.certificate {
            Validity::Valid => Status::Success,
            Validity::Invalid => Status::Unexpected,
            Validity::Missing => Status::Undecided,
        });
        if output.is_human() {
            print(&report, width);
        }
        report
    };
    let reports = Vec::from_iter(specs.iter().map(judge));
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

fn print(report: &CertificateReport, width: usize) {
    let (style, symbol) = match report.certificate {
        Validity::Valid => (GOOD, '✓'),
        Validity::Invalid => (BAD, '✗'),
        Validity::Missing => (CAUTION, '?'),
    };
    let head = paint(style, &format!("{symbol} {:7}", word(report.certificate)));
    match report.answer() {
        Some(answer) => {
            let (name, time) = (format!("{:width$}", report.name), format_seconds(report.seconds));
            let details = format!("{time:>6}  {} runs · proves {answer}", report.runs);
            say(&format!("{head}  {}  {}", paint(PLAIN, &name), paint(DIM, &details)));
        }
        None => say(&format!("{head}  {}", paint(PLAIN, &report.name))),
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
