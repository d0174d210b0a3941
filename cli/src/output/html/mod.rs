//! One page for an assessor. It has no script, and loads nothing.

mod drawing;
mod parts;
mod plots;
mod requirement;
mod run;

use ananke_lang::report::automata;

use super::json::{Document, Entry};
use super::markup::{Element, element};
use super::terminal::count;
use super::{ModelResults, Status};
use parts::{badge, cell, code, facts, prose, table, tone};

pub fn render(document: &Document) -> String {
    let models = document.results.models();
    let title = match models {
        [only] => format!("Verification of {}", only.file),
        _ => format!("Verification of {}", count(models.len(), "model")),
    };
    let policy = element("meta").with("http-equiv", "Content-Security-Policy");
    let head = element("head")
        .child(element("meta").with("charset", "utf-8"))
        .child(policy.with("content", "default-src 'none'; style-src 'unsafe-inline'"))
        .child(element("meta").with("name", "viewport").with("content", "width=device-width"))
        .child(element("title").text(&title))
        .child(element("style").verbatim(include_str!("page.css")));
    let body = element("body")
        .child(element("h1").text(&title))
        .child(conclusion(document))
        .children(overview(models))
        .children(diagnostics(&document.diagnostics))
        .children(models.iter().enumerate().map(|(number, it)| model(number, it, models.len() > 1)))
        .child(provenance(document));
    format!("<!DOCTYPE html>\n{}\n", element("html").with("lang", "en").child(head).child(body))
}

fn conclusion(document: &Document) -> Element {
    let reports = document.results.models().iter().flat_map(ModelResults::reports).map(|it| it.1);
    let number = |status| reports.clone().filter(|report| Status::of(report) == status).count();
    let warnings = reports.clone().flat_map(|report| &report.notes).filter(|it| it.warning).count()
        + document.diagnostics.iter().filter(|it| it.severity == "warning").count();
    let all = reports.clone().count();
    let headline = match document.status {
        Status::Faulty => "There are errors.",
        Status::Unexpected if number(Status::Unexpected) > 0 => "Not every requirement is met.",
        Status::Unexpected => "There are warnings, which are not accepted.",
        Status::Undecided => "Not everything was decided.",
        Status::Success if all == 0 => "Nothing was checked.",
        Status::Success => "Every result is as expected.",
    };
    let kinds = [
        (Status::Success, "as expected"),
        (Status::Unexpected, "not as expected"),
        (Status::Undecided, "undecided"),
        (Status::Faulty, "with an error"),
    ];
    let kinds = kinds
        .into_iter()
        .filter(|it| number(it.0) > 0)
        .map(|it| format!("{} {}", number(it.0), it.1));
    let mut text = format!(" {}: {}.", count(all, "result"), Vec::from_iter(kinds).join(", "));
    text.retain(|_| all > 0);
    text.extend((warnings > 0).then(|| format!(" {}.", count(warnings, "warning"))));
    let status = document.status.max(if all == 0 { Status::Undecided } else { Status::Success });
    element("p")
        .class(&format!("conclusion {}", tone(status)))
        .child(element("strong").text(headline))
        .text(text)
}

fn overview(models: &[ModelResults]) -> Option<Element> {
    let mut rows = Vec::new();
    for (number, model) in models.iter().enumerate() {
        let heading = element("th").with("colspan", 3).child(code(&model.file));
        rows.extend((models.len() > 1).then(|| element("tr").child(heading)));
        for (position, results) in model.specs.iter().enumerate() {
            let (spec, anchor) = (results.spec, format!("#spec-{number}-{position}"));
            let name = element("td").child(element("a").with("href", anchor).text(&spec.name));
            let what =
                spec.docs.as_ref().map_or_else(|| element("td").child(code(&spec.text)), cell);
            let is_warned = results.reports.iter().flat_map(|it| &it.notes).any(|it| it.warning);
            let verdict = element("td").child(requirement::verdict(results));
            let verdict =
                verdict.text(" ").children(is_warned.then(|| badge(Status::Undecided, "warning")));
            rows.push(element("tr").children([name, what, verdict]));
        }
    }
    (!rows.is_empty()).then(|| table(["Requirement", "Description", "Verdict"], rows))
}

fn diagnostics(entries: &[Entry]) -> Option<Element> {
    let row = |entry: &Entry| {
        let status = if entry.severity == "error" { Status::Faulty } else { Status::Undecided };
        let (kind, place) = (badge(status, entry.severity), code(&entry.place));
        element("tr")
            .children([kind, place].map(|it| element("td").child(it)))
            .child(prose("td", &entry.message))
    };
    let rows = Vec::from_iter(entries.iter().filter(|it| it.severity != "hint").map(row));
    let section = element("section").child(element("h2").text("Errors and warnings in the input"));
    (!rows.is_empty()).then(|| section.child(table(["Kind", "Place", "Message"], rows)))
}

fn model(number: usize, model: &ModelResults, are_several: bool) -> Element {
    let heading = |what| {
        element("h2").text(if are_several { format!("{what} of {}", model.file) } else { what })
    };
    let requirements = model.specs.iter().enumerate().map(|(position, results)| {
        requirement::section(model, results).with("id", format!("spec-{number}-{position}"))
    });
    let mut diagrams = automata(model.analysis);
    diagrams
        .retain(|diagram| !diagram.instances.is_empty() || model.analysis.any_network().is_none());
    element("section")
        .child(heading("Requirements".to_owned()))
        .children(requirements)
        .children((!diagrams.is_empty()).then(|| heading("Automata".to_owned())))
        .children(diagrams.iter().map(drawing::figure))
}

fn provenance(document: &Document) -> Element {
    let input = |it: crate::inputs::Input| {
        element("tr").children([it.name, it.sha256].map(|text| element("td").child(code(text))))
    };
    let flags = Some(document.flags()).filter(|flags| !flags.is_empty());
    element("section")
        .child(element("h2").text("What was checked"))
        .child(facts([
            ("Checker", vec![element("p").text(format!("Ananke {}", document.ananke))]),
            ("Options", vec![flags.map_or_else(|| element("p").text("the defaults"), code)]),
            ("Exit status", vec![element("p").text(document.status.code())]),
        ]))
        .child(table(["File", "SHA-256"], document.inputs.all().into_iter().map(input)))
}
