//! `ananke verify`.

mod listing;
mod session;

use std::collections::HashSet;

use ananke_lang::report::{Settings, SpecReport, Validity, VerdictKind, missing_initial_state};
use ananke_lang::{Request, Severity};

use crate::args::Verify;
use crate::limits::Limits;
use crate::output::{Output, Problem, Results, Status};
use listing::Listing;
use session::Session;

pub fn run(arguments: &Verify, output: &mut Output) -> Result<(), Problem> {
    let Verify { model, selection, technique, .. } = arguments;
    let request = Request {
        abstraction: technique.abstraction,
        tolerate_zeno: technique.tolerate_zeno,
        watches: arguments.showing.watches.clone(),
        ..selection.request()?
    };
    let limits = Limits::start(&arguments.limits);
    let analysis = selection.load(model, request, &limits, output)?;
    let hidden = arguments.showing.hidden(analysis)?;
    let specs = selection.choose(model, analysis, output)?;
    if specs.is_empty() {
        output.diagnostics(analysis, &missing_initial_state(analysis), Severity::Error);
        return Ok(());
    }
    let settings = Settings {
        runs: arguments.runs,
        abstraction: technique.abstraction,
        tolerate_zeno: technique.tolerate_zeno.then_some(true),
        early_decision: technique.no_early_decision.then_some(false),
        progress: technique.progress,
        search: technique.search,
        without: technique.without.concat(),
        threads: None,
        trace: arguments.traces(),
        trace_choice: arguments.choice.get(),
    };
    if let Some(folder) = &arguments.certificates {
        std::fs::create_dir_all(folder).map_err(|why| Problem::unwritable(folder, why))?;
    }
    let session = Session::new(analysis, &settings, limits, arguments, specs.len());
    let listing = output.is_human().then(|| Listing::new(arguments, &specs, hidden));

    let (mut reports, mut finished, mut errors) = (Vec::new(), Vec::new(), HashSet::new());
    session.check(&specs, |spec, checked| {
        let report = match checked {
            Err(blocked) => SpecReport::blocked(analysis, spec, blocked, &settings),
            Ok(mut checked) => {
                let mut trace = session.take_trace(analysis, spec, &mut checked);
                let abstract_trace = trace.take_if(|it| it.approximation.is_some());
                let report = SpecReport {
                    trace,
                    abstract_trace,
                    ..SpecReport::new(analysis, spec, &checked)
                };
                finished.push((reports.len(), spec, checked));
                report
            }
        };
        // Every spec may run into the same faulty edge.
        let error =
            report.diagnostic.iter().filter(|it| errors.insert((it.span, it.message.clone())));
        output.diagnostics(analysis, error, Severity::Error);
        output.raise(status(&report));
        listing.iter().for_each(|listing| listing.result(spec, &report));
        reports.push(report);
    });

    session
        .unwritten()
        .into_iter()
        .for_each(|(path, why)| output.problem(Problem::unwritable(&path, why)));
    session.follow_up(&finished, |index, spec, checked| {
        let notes = SpecReport::new(analysis, spec, checked).notes;
        let report = &mut reports[index];
        listing.iter().for_each(|it| it.afterthoughts(report, &notes[report.notes.len()..]));
        report.notes = notes;
    });
    listing.iter().for_each(|listing| listing.summary(&reports));
    output.document.results = Results::Specs(reports);
    Ok(())
}

fn status(report: &SpecReport) -> Status {
    match report.verdict {
        VerdictKind::Error => Status::Faulty,
        verdict if verdict.is_undecided() => Status::Undecided,
        _ if report.is_unexpected() => Status::Unexpected,
        _ if report.certificate == Some(Validity::Missing) => Status::Undecided,
        _ => Status::Success,
    }
}
