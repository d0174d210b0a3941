//! What is underlined: the analysis' messages, and what checks found.

use ananke_checker::evidence::{self, End};
use ananke_checker::{AbstractRun, Budget};
use ananke_lang::report::{self, FindingKind, SpecReport, SweepReport, VerdictKind};
use ananke_lang::{FileId, Format, Label, Severity, Span, Spec};
use tower_lsp_server::ls_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString,
};

use super::hints;
use super::queries::file_name;
use super::view::View;

/// Editors list related information in a tooltip, which has no room for more.
const MOST_STEPS: usize = 200;
const MOST_REMARKS: usize = 10;

pub fn diagnostics(view: View) -> Vec<Diagnostic> {
    // An error in another file has its own diagnostic here, on the `import`.
    let analysed = view.analysis.diagnostics.iter().filter(|it| it.span.file == FileId::ROOT);
    let mut all: Vec<_> = analysed.map(|it| of_analysis(view, it)).collect();
    all.extend(view.analysis.diagnostics.iter().filter_map(|it| of_another_file(view, it)));
    for (index, spec) in view.specs() {
        if let Some(report) = view.report(index) {
            all.extend(of_verdict(view, index, spec, &report));
            all.extend(of_notes(view, spec, &report));
        }
        all.extend(view.sweep(index).and_then(|sweep| of_sweep(view, spec, &sweep)));
        if view.can.stale_hints
            && let Some((label, _)) = hints::label(view, index)
        {
            let severity = DiagnosticSeverity::INFORMATION;
            all.push(new(view, spec.name_span, severity, "verdict", label, None));
        }
    }
    all.extend(of_health(view));
    all
}

pub fn of_analysis(view: View, found: &ananke_lang::Diagnostic) -> Diagnostic {
    let severity = match found.severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Hint => DiagnosticSeverity::HINT,
    };
    let mut message = found.message.clone();
    message.extend(found.help.iter().map(|help| format!("\nhelp: {help}")));
    let related = found.related.iter().map(|label| (label.span, label.message.clone()));
    Diagnostic {
        tags: found.faded.then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..new(view, found.span, severity, found.code, message, related)
    }
}

/// A warning about the model bears on the verdicts here, so it stands where that file comes in.
fn of_another_file(view: View, found: &ananke_lang::Diagnostic) -> Option<Diagnostic> {
    let source = &view.analysis.sources[found.span.file];
    let is_of_the_model = found.span.file != FileId::ROOT && source.format != Format::Queries;
    (is_of_the_model && found.severity == Severity::Warning).then_some(())?;
    let line = source.position(found.span.start).line;
    let mut found = found.clone();
    found.related.insert(0, Label { span: found.span, message: found.message.clone() });
    found.message = format!("line {line} of `{}`: {}", file_name(source), found.message);
    Some(of_analysis(view, &found))
}

fn of_verdict(view: View, index: usize, spec: &Spec, report: &SpecReport) -> Option<Diagnostic> {
    let trace = view.checked(index).and_then(|checked| checked.outcome.trace.as_ref());
    let name = &spec.name;
    let (severity, code, mut message) = match (report.verdict, report.is_unexpected()) {
        (VerdictKind::Fails, true) => {
            (DiagnosticSeverity::ERROR, "spec_fails", format!("`{name}` fails"))
        }
        (VerdictKind::Holds, true) => (
            DiagnosticSeverity::ERROR,
            "spec_holds",
            format!("`{name}` holds, but is expected to fail"),
        ),
        (VerdictKind::Unlikely, true) => {
            (DiagnosticSeverity::ERROR, "spec_fails", format!("`{name}` is unlikely"))
        }
        (VerdictKind::Likely, true) => (
            DiagnosticSeverity::ERROR,
            "spec_holds",
            format!("`{name}` is likely, but is expected to fail"),
        ),
        (_, true) => (
            DiagnosticSeverity::ERROR,
            "unexpected_value",
            format!("`{name}` has the {}", report.sentence()),
        ),
        (VerdictKind::Fails | VerdictKind::Holds, false) if trace.is_some() => {
            let verdict = report.verdict.word();
            (DiagnosticSeverity::HINT, "trace", format!("a run shows that `{name}` {verdict}"))
        }
        (VerdictKind::Value, _) if trace.is_some() => {
            (DiagnosticSeverity::HINT, "trace", format!("a run shows the value of `{name}`"))
        }
        (VerdictKind::Maybe, _) if report.findings.is_some() => {
            (DiagnosticSeverity::INFORMATION, "spec_maybe", format!("`{name}` is not decided"))
        }
        (VerdictKind::Maybe, _) => {
            let message = match report.notes.iter().any(|note| note.code == "stopwatches") {
                true => format!("`{name}` could not be decided with stopwatches"),
                false => format!("the approximation cannot decide `{name}`; verify it exactly"),
            };
            (DiagnosticSeverity::INFORMATION, "spec_maybe", message)
        }
        (VerdictKind::Unsupported, _) => (
            DiagnosticSeverity::INFORMATION,
            "spec_unsupported",
            format!("`{name}` is not checked"),
        ),
        (VerdictKind::Error, _) => {
            let code = report.diagnostic.as_ref().map_or("internal", |it| it.code);
            (DiagnosticSeverity::ERROR, code, format!("error in checking `{name}`"))
        }
        _ => return None,
    };
    message.extend(report.reason.iter().map(|reason| format!(": {reason}")));
    let remarks = report.notes.iter().filter(|note| !note.warning);
    message.extend(remarks.map(|note| format!("\nnote: {}", note.message)));
    let cause = report.place.as_ref().zip(report.reason.clone()).map(|(at, why)| (at.span, why));
    let abstract_run = view.checked(index).and_then(|it| it.outcome.abstract_run.as_deref());
    // One random run is no evidence for a hypothesis, or against it.
    let trace = trace.filter(|_| report.findings.is_none() || report.diagnostic.is_some());
    let steps = trace.or(abstract_run.map(|run| &run.trace));
    let steps =
        steps.and_then(|trace| abridged(view, spec, trace, abstract_run)).unwrap_or_default();
    // What is unsupported has a warning of its own in that place.
    let span = cause.as_ref().filter(|_| report.verdict == VerdictKind::Error).map(|it| it.0);
    let span = span.filter(|span| span.file == FileId::ROOT);
    let query = (spec.span.file != FileId::ROOT).then(|| (spec.span, spec.text.clone()));
    let related = query.into_iter().chain(cause).chain(steps);
    Some(new(view, span.unwrap_or(spec.name_span), severity, code, message, related))
}

fn of_sweep(view: View, spec: &Spec, sweep: &SweepReport) -> Option<Diagnostic> {
    let severity = match sweep.worst() {
        worst if worst.unexpected || worst.verdict == VerdictKind::Error => {
            DiagnosticSeverity::ERROR
        }
        _ if sweep.is_warned() => DiagnosticSeverity::WARNING,
        _ => return None,
    };
    let mut message = format!("`{}`: {}", spec.name, sweep.summary());
    message.extend(sweep.remarks().iter().take(MOST_REMARKS).map(|it| format!("\n{it}")));
    Some(new(view, spec.name_span, severity, "sweep", message, None))
}

fn of_notes(view: View, spec: &Spec, report: &SpecReport) -> Vec<Diagnostic> {
    let warnings = report.notes.iter().filter(|note| note.warning).map(|note| {
        let place = note.place.as_ref().map(|place| place.span);
        let span = place.filter(|&span| spec.span.contains(span)).unwrap_or(spec.name_span);
        let related = place.filter(|&place| place != span).map(|it| (it, note.message.clone()));
        new(view, span, DiagnosticSeverity::WARNING, note.code, note.message.clone(), related)
    });
    warnings.collect()
}

fn of_health(view: View) -> Vec<Diagnostic> {
    let Some((health, system)) = view.health().zip(view.analysis.system) else { return Vec::new() };
    let found = health.findings.iter().filter(|finding| finding.status == report::Status::Found);
    let findings = found.filter(|finding| !finding.allowed).map(|finding| {
        let steps = finding.trace.iter().flat_map(|it| steps(it, system, it.steps.len()));
        let code = match finding.kind {
            FindingKind::Deadlock => "deadlock",
            FindingKind::Timelock => "timelock",
            FindingKind::ZenoCycle => "zeno_cycle",
        };
        new(view, system, DiagnosticSeverity::WARNING, code, finding.message.clone(), steps)
    });
    let locations = health
        .unused_locations
        .iter()
        .map(|it| (it.place.span, "unused_location", format!("no run enters `{}`", it.name)));
    let edges = health.unused_edges.iter().map(|it| {
        (it.place.span, "unused_edge", format!("no run takes `{} -> {}`", it.from, it.to))
    });
    let (unused, imported): (Vec<_>, Vec<_>) =
        locations.chain(edges).partition(|(span, ..)| span.file == FileId::ROOT);
    let elsewhere = imported.into_iter().map(|(span, code, message)| {
        let related = Some((span, message.clone()));
        new(view, span, DiagnosticSeverity::INFORMATION, code, message, related)
    });
    let faded = unused.into_iter().map(|(span, code, message)| Diagnostic {
        tags: Some(vec![DiagnosticTag::UNNECESSARY]),
        ..new(view, span, DiagnosticSeverity::HINT, code, message, None)
    });
    let error = health.diagnostic.clone().map(|mut error| {
        let steps = health.error_trace.iter().flat_map(|it| steps(it, error.span, it.steps.len()));
        error.related = steps.map(|(span, message)| Label { span, message }).collect();
        of_analysis(view, &error)
    });
    findings.chain(faded).chain(elsewhere).chain(error).collect()
}

/// Renders only as much of a trace as is shown, because that is done again after every edit.
fn abridged(
    view: View,
    spec: &Spec,
    trace: &evidence::Trace,
    abstract_run: Option<&AbstractRun>,
) -> Option<Vec<(Span, String)>> {
    let start = (trace.steps.len() > MOST_STEPS).then(|| evidence::Trace {
        initial: trace.initial.clone(),
        steps: trace.steps[..MOST_STEPS].to_vec(),
        end: End::Reached,
        marks: trace.marks.iter().copied().filter(|mark| mark.after < MOST_STEPS).collect(),
        partial: false,
    });
    let shown = start.as_ref().unwrap_or(trace);
    let mut rendered = match abstract_run {
        None => report::Trace::new(view.analysis, Some(spec), shown),
        Some(run) => {
            let run = AbstractRun { trace: shown.clone(), ..run.clone() };
            report::Trace::of_abstract_run(view.analysis, spec, &run, &Budget::default()).ok()?
        }
    };
    // What would explain its ending is about a state in the middle.
    rendered.marks.retain(|mark| start.is_none() || mark.step < MOST_STEPS);
    Some(steps(&rendered, spec.name_span, trace.steps.len()))
}

/// One line for each edge. What has no edge to link to links to `home`.
fn steps(trace: &report::Trace, home: Span, total: usize) -> Vec<(Span, String)> {
    let marks = |taken: usize| {
        let marks = trace.marks.iter().filter(move |mark| mark.step == taken);
        marks.map(move |mark| (mark.place.as_ref().map_or(home, |it| it.span), mark.text.clone()))
    };
    let describe = |edge: &report::Edge| {
        let labels = edge.select.iter().chain(&edge.sync).map(|label| format!(", {label}"));
        format!("{}: {} → {}{}", edge.process, edge.from, edge.to, labels.collect::<String>())
    };
    let caveat = trace.approximation.iter().map(|text| (home, text.clone()));
    let mut lines: Vec<_> = caveat.chain(marks(0)).collect();
    for (index, step) in trace.steps.iter().take(MOST_STEPS).enumerate() {
        let mut heading = format!("step {}", index + 1);
        if trace.loop_start == Some(index) {
            heading += " (the loop starts)";
        }
        if step.delay != "0" {
            heading += &format!(", after waiting {}", trace.time(&step.delay));
        }
        if step.edges.is_empty() {
            lines.push((home, heading.clone()));
        }
        let edges = step.edges.iter();
        lines.extend(edges.map(|edge| (edge.place.span, format!("{heading}: {}", describe(edge)))));
        lines.extend(marks(index + 1));
    }
    if total > MOST_STEPS {
        lines.push((home, format!("and {} more steps", total - MOST_STEPS)));
    } else {
        lines.extend(
            trace.failing.iter().map(|it| (it.place.span, format!("then {}", describe(it)))),
        );
        lines.extend(
            std::iter::once(&trace.summary).chain(&trace.partial).map(|it| (home, it.clone())),
        );
    }
    lines
}

fn new(
    view: View,
    span: Span,
    severity: DiagnosticSeverity,
    code: &str,
    message: String,
    related: impl IntoIterator<Item = (Span, String)>,
) -> Diagnostic {
    let related = related.into_iter().filter_map(|(span, message)| {
        Some(DiagnosticRelatedInformation { location: view.location(span)?, message })
    });
    Diagnostic {
        range: view.range(view.in_root(span)),
        severity: Some(severity),
        code: Some(NumberOrString::String(code.to_owned())),
        source: Some("ananke".to_owned()),
        message,
        related_information: Some(related.collect::<Vec<_>>()).filter(|it| !it.is_empty()),
        ..Diagnostic::default()
    }
}
