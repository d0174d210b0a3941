//! JUnit's XML: a suite for each model, and a case for each result.

use ananke_lang::Spec;
use ananke_lang::report::{Place, SpecReport};

use super::json::{Document, Entry};
use super::markup::{Element, element};
use super::trace_table::trace_lines;
use super::{ModelResults, Status};

struct Case {
    element: Element,
    status: Status,
    seconds: f64,
}

pub fn render(document: &Document) -> String {
    let of_model = |model: &ModelResults| {
        let cases = model.reports().map(|(spec, report)| of_result(document, model, spec, report));
        (model.file.clone(), Vec::from_iter(cases))
    };
    let mut suites = Vec::from_iter(document.results.models().iter().map(of_model));
    // Whatever fails the command must show as a case, or the report would be green beside it.
    let problems =
        Vec::from_iter(document.diagnostics.iter().filter_map(|it| of_diagnostic(document, it)));
    suites.extend((!problems.is_empty()).then(|| ("diagnostics".to_owned(), problems)));
    let all = Vec::from_iter(suites.iter().flat_map(|(_, cases)| cases));
    let root = counted(element("testsuites").with("name", "ananke"), &all).text("\n");
    let suites = suites.into_iter().map(|(name, cases)| {
        let suite = counted(element("testsuite").with("name", name), &Vec::from_iter(&cases));
        suite
            .text("\n")
            .child(properties(document))
            .children(cases.into_iter().map(|it| it.element))
    });
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}\n", root.children(suites))
}

fn counted(suite: Element, cases: &[&Case]) -> Element {
    let count = |status| cases.iter().filter(|case| case.status == status).count();
    let seconds = cases.iter().fold(0.0, |sum, case| sum + case.seconds);
    suite
        .with("tests", cases.len())
        .with("failures", count(Status::Unexpected))
        .with("errors", count(Status::Faulty))
        .with("skipped", count(Status::Undecided))
        .with("time", format!("{seconds:.3}"))
}

fn properties(document: &Document) -> Element {
    let inputs =
        document.inputs.all().into_iter().map(|it| (format!("sha256 {}", it.name), it.sha256));
    let all =
        [("ananke".to_owned(), document.ananke.to_owned()), ("flags".to_owned(), document.flags())];
    let property = |(name, value)| element("property").with("name", name).with("value", value);
    element("properties").children(all.into_iter().chain(inputs).map(property))
}

fn case(name: &str, class: &str, place: &Place, seconds: f64) -> Element {
    element("testcase")
        .with("name", name)
        .with("classname", class)
        .with("file", &place.file)
        .with("line", place.line)
        .with("time", format!("{seconds:.3}"))
}

fn outcome(status: Status, kind: &str, message: &str, text: &str) -> Option<Element> {
    let outcome = match status {
        Status::Success => return None,
        Status::Undecided => element("skipped"),
        Status::Unexpected => element("failure").with("type", kind).text(text),
        Status::Faulty => element("error").with("type", kind).text(text),
    };
    Some(outcome.with("message", message))
}

fn of_result(document: &Document, model: &ModelResults, spec: &Spec, report: &SpecReport) -> Case {
    let (mut status, mut kind, mut message) =
        (Status::of(report), report.verdict.word(), report.sentence());
    let denied = report.notes.iter().find(|note| note.warning && document.denies_warnings);
    if let Some(note) = denied.filter(|_| status < Status::Unexpected) {
        (status, kind, message) = (Status::Unexpected, note.code, note.message.clone());
    }
    let mut lines = Vec::from_iter(report.docs.iter().chain([&report.formula]).cloned());
    lines.extend(spec.under.iter().map(|(name, formula)| format!("under {name}: {formula}")));
    lines.push(format!("{}{}", report.sentence(), report.certified_suffix()));
    let label = |is_warning| if is_warning { "warning" } else { "note" };
    lines.extend(
        report.notes.iter().map(|note| format!("{}: {}", label(note.warning), note.message)),
    );
    lines.extend(report.any_trace().into_iter().flat_map(|it| trace_lines(it, &model.hidden)));
    let (text, place) = (lines.join("\n"), Place::new(model.analysis, spec.name_span));
    let element = case(&model.name_of(report), &model.file, &place, report.seconds)
        .children(outcome(status, kind, &message, &text))
        .children((status < Status::Unexpected).then(|| element("system-out").text(&text)));
    Case { element, status, seconds: report.seconds }
}

fn of_diagnostic(document: &Document, entry: &Entry) -> Option<Case> {
    let status = match entry.severity {
        "error" => Status::Faulty,
        _ if entry.code == "not_loaded" => Status::Undecided,
        "warning" if document.denies_warnings => Status::Unexpected,
        _ => return None,
    };
    let name = format!("{} at {}", entry.code, entry.place);
    let text = format!("{}: {}", entry.place, entry.message);
    let outcome = outcome(status, entry.code, &entry.message, &text);
    let element = case(&name, &entry.place.file, &entry.place, 0.0).children(outcome);
    Some(Case { element, status, seconds: 0.0 })
}
