//! `ananke verify`.

mod listing;
mod model;
mod points;
mod session;
mod targets;

use ananke_lang::Severity;
use ananke_lang::report::{Settings, missing_initial_state};

use super::input;
use crate::args::{Format, Verify};
use crate::certificates;
use crate::limits::Limits;
use crate::output::{ModelResults, Output, Problem, Results};
use session::Run;
use targets::{Dealer, Target};

pub fn run(arguments: &Verify, output: &mut Output) -> Result<(), Problem> {
    if arguments.list && !matches!(arguments.format, Format::Human | Format::Json) {
        return Err(Problem::new("usage", "`--list` prints text or JSON, and no report"));
    }
    let limits = Limits::start(&arguments.limits);
    let (mut targets, are_several) = targets::load(arguments, &limits, output)?;
    require_specs(arguments, &targets, output)?;
    let (mut dealer, mut models) = (Dealer::new(arguments.shard), Vec::new());
    let (settings, last) = (settings(arguments), targets.len().saturating_sub(1));
    for (position, Target { subject, jobs, is_found }) in targets.iter_mut().enumerate() {
        let analysis = subject.analysis;
        if *is_found && analysis.specs.is_empty() {
            continue;
        }
        subject.report_diagnostics(&arguments.selection, jobs, output);
        if analysis.specs.is_empty() {
            input::warn_of_no_specs(&subject.file, analysis, output);
            output.diagnostics(analysis, &missing_initial_state(analysis), Severity::Error);
        }
        dealer.keep_own(jobs);
        if arguments.list {
            listing::list(subject, jobs, are_several, output);
        }
        if arguments.list || jobs.is_empty() {
            continue;
        }
        let prepared = arguments.showing.hidden(analysis).and_then(|hidden| {
            input::processes(analysis, &arguments.technique.players())?;
            let model = are_several.then_some(&*subject.file);
            let folder = arguments.certificates.as_ref().map(|it| certificates::folder(it, model));
            if let Some(folder) = &folder {
                std::fs::create_dir_all(folder).map_err(|why| Problem::unwritable(folder, why))?;
            }
            Ok((hidden, folder))
        });
        let Ok((hidden, folder)) = prepared.map_err(|it| output.problem(it)) else { continue };
        if are_several && output.is_human() {
            listing::heading(&subject.file, models.is_empty());
        }
        let run = Run::new(arguments, &settings, &limits, folder);
        let results = ModelResults::new(&subject.file, analysis, hidden);
        models.push(model::check(
            arguments,
            &run,
            (subject, jobs),
            results,
            position == last,
            output,
        ));
    }
    limits.finish();
    if output.is_human() {
        listing::summary(&models, arguments.traces());
    }
    output.document.results = Results::Specs(models);
    Ok(())
}

/// Each `--spec` must be in some model, and a folder must have some spec.
fn require_specs(
    arguments: &Verify,
    targets: &[Target],
    output: &mut Output,
) -> Result<(), Problem> {
    let specs = Vec::from_iter(targets.iter().flat_map(|it| &it.subject.analysis.specs));
    if specs.is_empty() && !targets.is_empty() && targets.iter().all(|it| it.is_found) {
        let problem =
            Problem::new("no_specs", "no file in the folder has a spec or query to check");
        output.problem(problem.about(&arguments.files[0]).into_warning());
    }
    let Err(why) = input::pick("spec", &arguments.selection.specs, &specs, |it| &it.name) else {
        return Ok(());
    };
    for Target { subject, jobs, .. } in targets {
        subject.report_diagnostics(&arguments.selection, jobs, output);
    }
    Err(Problem::new("unknown_spec", why).about(&arguments.files[0]))
}

fn settings(arguments: &Verify) -> Settings {
    let technique = &arguments.technique;
    Settings {
        runs: arguments.runs,
        abstraction: technique.abstraction,
        tolerate_zeno: technique.tolerate_zeno.then_some(true),
        early_decision: technique.no_early_decision.then_some(false),
        progress: technique.progress,
        search: technique.search,
        without: technique.without.concat(),
        threads: None,
        trace: arguments.traces() || arguments.format == Format::Html,
        trace_choice: arguments.choice.get(),
        sampling: arguments.sampling.settings(),
    }
}
