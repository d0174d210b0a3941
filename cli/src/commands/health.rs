//! `ananke health`.

use std::time::Duration;

use ananke_checker::Checker;
use ananke_lang::Severity;
use ananke_lang::report::{self, HealthReport};

use super::input;
use crate::args::Health;
use crate::limits::Limits;
use crate::output::terminal::{BAD, CAUTION, GOOD, PLAIN, count, say, say_wrapped};
use crate::output::{Output, Problem, Progress, Status, print_trace};
use crate::schedule::in_order;

pub fn run(arguments: &Health, output: &mut Output) -> Result<(), Problem> {
    let limits = Limits::start(&arguments.limits);
    let analysis = input::analysed(&arguments.model, arguments.showing.request(), &limits, output)?;
    output.diagnostics(analysis, &analysis.diagnostics, Severity::Warning);
    let Some(network) = input::network(analysis, output) else { return Ok(()) };
    let hidden = arguments.showing.hidden(analysis)?;
    let checker = &*Box::leak(Box::new(Checker::new(network.clone())));
    let (budget, progress) = (limits.budget(Duration::ZERO, None), Progress::default());
    let work =
        |_: &()| progress.during("health", &budget, || HealthReport::check(checker, &budget));
    in_order(&[()], 1, &progress, work, |_, health| {
        let mut report = HealthReport::new(analysis, &health);
        if !arguments.trace && !arguments.showing.is_given() {
            report.error_trace = None;
            report.findings.iter_mut().for_each(|finding| finding.trace = None);
        }
        output.diagnostics(analysis, &report.diagnostic, Severity::Error);
        if report.findings.iter().any(|it| it.status == report::Status::Found && !it.allowed) {
            output.raise(Status::Unexpected);
        }
        (0..report.unused_locations.len() + report.unused_edges.len())
            .for_each(|_| output.count_warning());
        if !report.complete {
            output.raise(Status::Undecided);
        }
        if output.is_human() {
            print(&report, &hidden);
        }
        output.document.health = Some(report);
    });
    Ok(())
}

fn print(report: &HealthReport, hidden: &[String]) {
    for finding in &report.findings {
        let (symbol, style) = match finding.status {
            report::Status::Found if finding.allowed => ('·', PLAIN),
            report::Status::Found => ('✗', BAD),
            report::Status::None => ('✓', GOOD),
            report::Status::Unknown => ('?', CAUTION),
        };
        say_wrapped(0, style, &format!("{symbol} {}", finding.message));
        if let Some(trace) = &finding.trace {
            print_trace(trace, hidden);
            say("");
        }
    }
    let locations = (report.unused_locations.iter())
        .map(|it| format!("{}.{} ({})", it.template, it.name, it.place));
    let edges = (report.unused_edges.iter())
        .map(|it| format!("{}: {} -> {} ({})", it.template, it.from, it.to, it.place));
    for (noun, unused) in [("location", locations.collect::<Vec<_>>()), ("edge", edges.collect())] {
        let unless =
            if report.allowed_unused.contains(&noun) { ", or allowed not to be" } else { "" };
        match unused.len() {
            0 if report.coverage_known => {
                say_wrapped(0, GOOD, &format!("✓ every {noun} is used{unless}"))
            }
            0 => say_wrapped(0, CAUTION, &format!("? unused {noun}s: unknown")),
            number => say_wrapped(0, CAUTION, &format!("! {} never used", count(number, noun))),
        }
        unused.iter().for_each(|line| say_wrapped(4, PLAIN, line));
    }
    report.reason.iter().for_each(|reason| say_wrapped(0, PLAIN, reason));
    report.error_trace.iter().for_each(|trace| print_trace(trace, hidden));
}
