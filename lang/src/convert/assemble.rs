//! The texts of a UPPAAL XML model, put together as XTA.

use std::collections::{HashMap, HashSet};

use ananke_syntax::tree::{ItemKind, Name};
use ananke_syntax::{TokenKind, is_name, lex};

use super::commented;
use super::edits::Edits;
use crate::formats::xml::model::{Edge, Location, Model, Template};
use crate::formats::xml::text::Text;

/// A list of locations that is longer gets a line for each.
const LIST_WIDTH: usize = 90;

/// New names for the locations whose own are not names in `.tas`.
pub(super) struct Renamed(HashMap<String, String>);

impl Renamed {
    pub fn of(model: &Model) -> Renamed {
        let names = model.templates.iter().flat_map(|template| {
            template.locations.iter().map(|location| &location.name).chain(&template.branch_points)
        });
        let mut taken: HashSet<_> = names.clone().map(|name| name.text.clone()).collect();
        let mut renamed = HashMap::new();
        for name in names.filter(|name| !is_name(&name.text)) {
            renamed.entry(name.text.clone()).or_insert_with(|| {
                let plain = name.text.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
                let stem = if plain.starts_with(|first: char| first.is_ascii_digit()) {
                    format!("_{plain}")
                } else {
                    plain
                };
                let mut candidates = (1..).map(|number| format!("{stem}_{number}"));
                candidates.find(|candidate| taken.insert(candidate.clone())).unwrap_or_default()
            });
        }
        Renamed(renamed)
    }

    pub fn get<'a>(&'a self, name: &'a Name) -> &'a str {
        self.0.get(&name.text).unwrap_or(&name.text)
    }

    pub fn in_query(&self, query: &str) -> String {
        let mut edits = Edits::new(query);
        for pair in lex(query).windows(2).filter(|pair| pair[0].kind == TokenKind::Dot) {
            if let Some(name) = self.0.get(&query[pair[1].span.range()]) {
                edits.replace(pair[1].span, name);
            }
        }
        edits.finish()
    }

    fn list<'a>(&self, keyword: &str, names: impl Iterator<Item = &'a Name>) -> String {
        let names: Vec<_> = names.map(|name| self.get(name)).collect();
        if names.is_empty() { String::new() } else { format!("{keyword} {};\n", names.join(", ")) }
    }
}

/// `text` between two symbols, which stay clear of any comments at its ends.
pub(super) fn enclose(before: &str, text: &str, after: &str) -> String {
    let text = text.trim();
    let tokens = lex(text);
    let end_of_line = if tokens.last().is_some_and(|last| last.kind == TokenKind::LineComment) {
        "\n"
    } else {
        " "
    };
    let Some(last) = tokens.iter().rfind(|token| !token.kind.is_comment()) else {
        return if text.is_empty() { String::new() } else { format!("{text}{end_of_line}") };
    };
    let (code, comments) = text.split_at(last.span.end as usize);
    let code = code.strip_suffix(';').filter(|_| after == ";").unwrap_or(code);
    format!("{before}{code}{after}{comments}{end_of_line}")
}

/// The model without its queries, and not laid out yet.
pub(super) fn model(model: &Model, renamed: &Renamed) -> String {
    let declarations = model.declarations.iter().map(|text| text.decoded.clone());
    let templates = model.templates.iter().map(|template| process(template, renamed));
    let system = model.system.iter().map(|text| without_charts(&text.decoded, &model.charts));
    declarations.chain(templates).chain(system).map(|part| part + "\n\n").collect()
}

/// Comments out the instances of sequence charts.
fn without_charts(system: &str, charts: &[Name]) -> String {
    let mut charts: HashSet<_> = charts.iter().map(|chart| chart.text.clone()).collect();
    let mut edits = Edits::new(system);
    for item in ananke_syntax::parse(system).file.items {
        if let ItemKind::Instance(instance) = item.kind
            && charts.contains(&instance.template.text)
        {
            edits.replace(
                item.span,
                commented("//", &system[item.span.range()]).trim_end().to_owned() + "\n",
            );
            charts.insert(instance.name.text);
        }
    }
    edits.finish()
}

fn process(template: &Template, renamed: &Renamed) -> String {
    let parameters = enclose("", &template.parameters.decoded, "");
    let mut text = format!("process {}({parameters}) {{\n", template.name.text);
    for declarations in template.declarations.iter().filter(|text| !text.decoded.trim().is_empty())
    {
        text += &format!("{}\n\n", declarations.decoded.trim());
    }
    let locations: Vec<_> = template.locations.iter().map(|each| location(each, renamed)).collect();
    let one_line = locations.join(", ");
    if one_line.len() > LIST_WIDTH || one_line.contains('\n') {
        text += &format!("state\n{};\n", locations.join(",\n"));
    } else if !locations.is_empty() {
        text += &format!("state {one_line};\n");
    }
    let marked = |mark: fn(&Location) -> bool| {
        template
            .locations
            .iter()
            .filter(move |location| mark(location))
            .map(|location| &location.name)
    };
    text += &renamed.list("branchpoint", template.branch_points.iter());
    text += &renamed.list("commit", marked(|location| location.committed));
    text += &renamed.list("urgent", marked(|location| location.urgent));
    text += &renamed.list("init", template.initial.iter());
    if !template.edges.is_empty() {
        let edges: Vec<_> = template.edges.iter().map(|each| edge(each, renamed)).collect();
        text += &format!("trans\n{};\n", edges.join(",\n"));
    }
    text + "}"
}

fn location(location: &Location, renamed: &Renamed) -> String {
    let (text, name) = (commented("///", &location.comment.decoded), renamed.get(&location.name));
    let invariant = enclose("", &location.invariant.decoded, "");
    let rate = enclose("; ", &location.rate.decoded, "");
    match location.invariant.is_blank() && location.rate.is_blank() {
        true => text + &invariant + &rate + name,
        false => format!("{text}{name} {{ {invariant}{rate}}}"),
    }
}

fn edge(edge: &Edge, renamed: &Renamed) -> String {
    let clauses: [(&str, &Text); 5] = [
        ("select ", &edge.select),
        ("guard ", &edge.guard),
        ("sync ", &edge.sync),
        ("assign ", &edge.updates),
        ("probability ", &edge.probability),
    ];
    let clauses =
        clauses.map(|(keyword, label)| enclose(keyword, &unwrapped(&label.decoded), ";")).concat();
    let (source, target) = (renamed.get(&edge.source), renamed.get(&edge.target));
    format!("{}{source} -> {target} {{ {clauses}}}", commented("///", &edge.comment.decoded))
}

/// A short label on one line: in UPPAAL its lines were broken to fit a drawing.
fn unwrapped(label: &str) -> String {
    let words: Vec<_> = label.split_whitespace().collect();
    let is_plain = !label.contains(['/', '"', '\\']);
    if is_plain && words.concat().len() <= LIST_WIDTH / 2 {
        words.join(" ")
    } else {
        label.to_owned()
    }
}
