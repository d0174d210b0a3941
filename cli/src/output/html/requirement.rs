//! One spec on the page: what it asks, what it assumes, and what was found.

use std::collections::HashMap;

use ananke_checker::model::Query;
use ananke_lang::report::{Place, SpecReport, SweepReport, Validity, VerdictKind, format_seconds};

use super::parts::{badge, cell, code, facts, prose, table, tone};
use super::{plots, run};
use crate::output::markup::{Element, element};
use crate::output::terminal::count;
use crate::output::{ModelResults, SpecResults, Status};

/// A larger sweep is only described.
const MOST_CELLS: usize = 2500;
const MOST_COLUMNS: usize = 24;

pub fn verdict(results: &SpecResults) -> Element {
    let status = results.reports.iter().map(Status::of).max().unwrap_or_default();
    let is_warned = results.reports.iter().flat_map(|it| &it.notes).any(|it| it.warning);
    let status = if is_warned { status.max(Status::Undecided) } else { status };
    match results.sweep() {
        Some(sweep) => {
            badge(status, format!("{} {}", sweep.worst().verdict.symbol(), sweep.summary()))
        }
        None => {
            badge(status, results.reports[0].answer() + &results.reports[0].expectation_suffix())
        }
    }
}

pub fn section(model: &ModelResults, results: &SpecResults) -> Element {
    let (spec, first, sweep) = (results.spec, &results.reports[0], results.sweep());
    let line = |text: &String| prose("p", text);
    let heading = element("h3").text(format!("{} ", spec.name)).child(verdict(results));
    let expected = first.expected_value.clone().or(first.verdict.side().map(|_| {
        match (&first.findings, first.expected) {
            (Some(_), VerdictKind::Holds) => VerdictKind::Likely.word().to_owned(),
            (Some(_), _) => VerdictKind::Unlikely.word().to_owned(),
            (None, expected) => expected.word().to_owned(),
        }
    }));
    let findings = first.findings.as_ref().filter(|_| sweep.is_none());
    let evidence = findings.iter().flat_map(|it| it.rows());
    let evidence = evidence.map(|(label, value)| line(&format!("{label}: {value}")));
    let grid = sweep.as_ref().and_then(|it| grid(it, &results.reports));
    let (warnings, notes) = match &sweep {
        Some(sweep) if grid.is_some() => (sweep.remarks().iter().map(line).collect(), Vec::new()),
        Some(sweep) => {
            (sweep.remarks().iter().map(line).collect(), sweep.details().iter().map(line).collect())
        }
        None => remarks(first),
    };
    let traces = results.reports.iter().filter_map(|report| {
        let is_open = Status::of(report) != Status::Success && sweep.is_none();
        let point = report.constants.beyond(&model.analysis.constants);
        Some(run::details(report.any_trace()?, &point, &model.hidden, is_open))
    });
    let facts = facts([
        ("Formula", vec![code(&spec.text)]),
        ("In words", model.analysis.reading(spec).iter().map(line).collect()),
        ("Assumptions", assumptions(model, results)),
        ("Expected", expected.iter().map(line).collect()),
        ("Points", grid.into_iter().collect()),
        ("Evidence", evidence.chain(findings.into_iter().flat_map(plots::figures)).collect()),
        ("Warnings", warnings.into_iter().map(|it: Element| it.class("warning")).collect()),
        ("Notes", notes),
        ("Certificate", vec![line(&certificate(&results.reports))]),
        ("Check", vec![line(&method(results))]),
        ("Source", vec![code(Place::new(model.analysis, spec.name_span))]),
    ]);
    let docs = spec.docs.iter().map(|docs| element("p").class("docs").text(docs));
    element("article").child(heading).children(docs).child(facts).children(traces)
}

/// The warnings, and the other notes.
fn remarks(report: &SpecReport) -> (Vec<Element>, Vec<Element>) {
    let line = |text: &str, place: Option<&Place>| {
        prose("p", text)
            .children(place.map(|it| element("span").class("place").text(format!(" ({it})"))))
    };
    let notes = |is_warning| {
        let notes = report.notes.iter().filter(move |note| note.warning == is_warning);
        notes.map(|note| line(&note.message, note.place.as_ref()))
    };
    let reason = report.reason.iter().map(|reason| line(reason, report.place.as_ref()));
    (reason.chain(notes(true)).collect(), notes(false).collect())
}

fn assumptions(model: &ModelResults, results: &SpecResults) -> Vec<Element> {
    let (spec, mut lines) = (results.spec, Vec::new());
    let depends_on_runs = match spec.query.as_deref() {
        Ok(Query::Holds(formula) | Query::EarliestTime { goal: formula, .. }) => {
            formula.depends_on_runs()
        }
        query => matches!(query, Ok(Query::TightestBound { .. })),
    };
    if depends_on_runs {
        lines.push(element("p").text(match results.reports[0].runs {
            "maximal" => {
                "All maximal runs count: also those that get stuck, or on which time converges."
            }
            _ => "Only the runs count on which time diverges.",
        }));
    }
    lines.extend(results.reports[0].findings.iter().map(|it| {
        let seed = it.seed;
        element("p")
            .text(format!("This rests on random runs, with the seed {seed}. It is no proof."))
    }));
    let readings = model.analysis.explanation(spec).map_or(Vec::new(), |it| it.assumptions);
    for (position, (name, formula)) in spec.under.iter().enumerate() {
        lines.push(element("p").child(code(format!("{name}: {formula}"))));
        lines.extend(readings.get(position).map(|reading| prose("p", reading)));
    }
    let constants = &model.analysis.constants;
    let constants =
        if results.reports.len() == 1 { &results.reports[0].constants } else { constants };
    lines.extend(
        (!constants.0.is_empty())
            .then(|| element("p").text("With ").child(code(constants)).text(".")),
    );
    let allowed = spec.allowed.iter().map(|name| format!("`{name}`"));
    let allowed =
        format!("These warnings are switched off: {}.", Vec::from_iter(allowed).join(", "));
    lines.extend((!spec.allowed.is_empty()).then(|| prose("p", &allowed)));
    lines
}

fn certificate(reports: &[SpecReport]) -> String {
    let number = |validity| reports.iter().filter(|it| it.certificate == Some(validity)).count();
    match number(Validity::Valid) {
        _ if number(Validity::Invalid) > 0 => {
            "Invalid: the independent checker disputes a verdict.".to_owned()
        }
        0 if number(Validity::Missing) > 0 => "None could be made.".to_owned(),
        0 => "None.".to_owned(),
        valid if valid == reports.len() => {
            "Valid: an independent checker has confirmed this.".to_owned()
        }
        valid => format!("Valid at {valid} of {}.", count(reports.len(), "point")),
    }
}

fn method(results: &SpecResults) -> String {
    let time = format_seconds(results.reports.iter().map(|report| report.seconds).sum());
    match &results.reports[..] {
        [SpecReport { statistics: None, .. }] => "It was not checked.".to_owned(),
        [SpecReport { statistics: Some(statistics), .. }] => {
            let rows = statistics
                .rows()
                .into_iter()
                .filter(|(label, _)| *label == "technique")
                .map(|row| row.1);
            let step = statistics.step().map(|step| format!("decided by {step}"));
            Vec::from_iter(rows.chain(step).chain([time])).join(", ")
        }
        points => format!("{}, {time}", count(points.len(), "point")),
    }
}

/// The last constant goes across, and the others down.
fn grid(sweep: &SweepReport, reports: &[SpecReport]) -> Option<Element> {
    let across = *sweep.varying().last().filter(|_| reports.len() <= MOST_CELLS)?;
    let mut rows: Vec<(String, HashMap<i32, &SpecReport>)> = Vec::new();
    for ((point, _), report) in sweep.points().iter().zip(reports) {
        let ((_, value), others) = point.0.split_last()?;
        let label = ananke_lang::Constants(others.to_vec()).to_string();
        if rows.last().is_none_or(|(last, _)| *last != label) {
            rows.push((label, HashMap::new()));
        }
        rows.last_mut()?.1.insert(*value, report);
    }
    let entry = |report: Option<&&SpecReport>| match report {
        None => cell(""),
        Some(report) => {
            let symbol = report.verdict.symbol().to_string();
            let text = if !report.numbers().is_empty() { report.short_answer() } else { symbol };
            cell(text).class(tone(Status::of(report))).with("title", report.sentence())
        }
    };
    let block = |values: &[i32]| {
        let rows = rows.iter().map(|(label, row)| {
            let cells = values.iter().map(|value| entry(row.get(value)));
            element("tr").child(element("th").text(label)).children(cells)
        });
        table([across.name.clone()].into_iter().chain(values.iter().map(i32::to_string)), rows)
    };
    Some(element("div").class("grid").children(across.values().chunks(MOST_COLUMNS).map(block)))
}
