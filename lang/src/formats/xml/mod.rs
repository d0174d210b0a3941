//! UPPAAL's XML.

mod document;
pub mod drawing;
pub mod model;
pub mod parts;
mod strays;
pub mod text;

use std::borrow::Cow;

use ananke_syntax::tree::{Edge, Item, ItemKind, Location, Process, Unsupported};
use ananke_syntax::{Fragments, Parse, SyntaxError};

use model::Model;
use text::Text;

pub(super) fn read(text: &str) -> Parse {
    let mut fragments = Fragments::default();
    let Some(mut model) = model(text, &mut fragments.errors) else {
        return fragments.finish(Vec::new());
    };
    let (mut items, warnings) = (Vec::new(), std::mem::take(&mut model.warnings));
    for text in &model.declarations {
        items.append(&mut text.parse(|text| fragments.declarations(text)));
    }
    for template in model.templates {
        let span = template.span;
        items.push(Item::new(ItemKind::Process(process(template, &mut fragments)), span));
    }
    for name in model.charts {
        let span = name.span;
        let chart = Unsupported { construct: "sequence charts", names: vec![name] };
        items.push(Item::new(ItemKind::Unsupported(chart), span));
    }
    for text in &model.system {
        items.append(&mut text.parse(|text| fragments.declarations(text)));
    }
    for query in &model.queries {
        let item = query.formula.parse(|text| fragments.listed_query(text));
        items.extend(item.map(|item| Item { docs: docs(&query.comment), ..item }));
    }
    let mut parse = Parse { warnings, ..fragments.finish(items) };
    parse.file.declarations_end = model.declarations.last().and_then(Text::end);
    parse
}

pub fn model(text: &str, errors: &mut Vec<SyntaxError>) -> Option<Model> {
    let text = without_late_declaration(text);
    match document::parse(&text) {
        Ok(document) => {
            model::Reader { errors, warnings: Vec::new() }.model(document.root_element())
        }
        Err(error) => {
            let is_malformed = error.code == "malformed_xml" && !text.contains("<!ENTITY");
            let strays = if is_malformed { strays::strays(&text) } else { Vec::new() };
            errors.extend(if strays.is_empty() { vec![*error] } else { strays });
            None
        }
    }
}

/// XML allows nothing before its declaration, but UPPAAL opens files that have blank lines there.
fn without_late_declaration(text: &str) -> Cow<'_, str> {
    let trimmed = text.trim_start();
    let is_late = trimmed.len() < text.len() && trimmed.starts_with("<?xml");
    match text.find("?>") {
        Some(end) if is_late => Cow::Owned(" ".repeat(end + 2) + &text[end + 2..]),
        _ => Cow::Borrowed(text),
    }
}

pub fn docs(comment: &Text) -> Option<String> {
    let text = comment.decoded.trim().replace("\r\n", "\n").replace('\r', "\n");
    (!text.is_empty()).then_some(text)
}

fn process(template: model::Template, fragments: &mut Fragments) -> Process {
    let mut process = Process {
        name: template.name,
        parameters: template.parameters.parse(|text| fragments.parameters(text)),
        branch_points: template.branch_points,
        initial: template.initial,
        body: template.span,
        declarations_end: template.declarations.last().and_then(Text::end),
        ..Process::default()
    };
    for text in &template.declarations {
        process.items.append(&mut text.parse(|text| fragments.local_declarations(text)));
    }
    for location in template.locations {
        process.committed.extend(location.committed.then(|| location.name.clone()));
        process.urgent.extend(location.urgent.then(|| location.name.clone()));
        process.locations.push(Location {
            docs: docs(&location.comment),
            name: location.name,
            anonymous: location.anonymous,
            invariant: location.invariant.parse(|text| fragments.condition(text)),
            exit_rate: location.rate.parse(|text| fragments.exit_rate(text)),
            span: location.span,
            ..Location::default()
        });
    }
    for edge in template.edges {
        process.edges.push(Edge {
            docs: docs(&edge.comment),
            attributes: Vec::new(),
            source: edge.source,
            target: edge.target,
            select: edge.select.parse(|text| fragments.select(text)),
            guard: edge.guard.parse(|text| fragments.condition(text)),
            sync: edge.sync.parse(|text| fragments.sync(text)),
            updates: edge.updates.parse(|text| fragments.updates(text)),
            probability: edge.probability.parse(|text| fragments.condition(text)),
            span: edge.span,
        });
    }
    process
}
