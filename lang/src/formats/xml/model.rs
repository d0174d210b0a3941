//! The parts of a UPPAAL XML file, with their texts not parsed yet.

use std::collections::HashMap;

use ananke_syntax::tree::Name;
use ananke_syntax::{MAX_ERRORS, Span, SyntaxError};
use roxmltree::Node;

use super::text::Text;
use crate::base::spelling::closest;

#[derive(Default)]
pub struct Model {
    pub declarations: Vec<Text>,
    pub templates: Vec<Template>,
    pub charts: Vec<Name>,
    /// The `instantiation` element, then the `system` element.
    pub system: Vec<Text>,
    pub queries: Vec<Query>,
    pub warnings: Vec<SyntaxError>,
}

#[derive(Default)]
pub struct Template {
    pub name: Name,
    pub parameters: Text,
    pub declarations: Vec<Text>,
    pub locations: Vec<Location>,
    pub branch_points: Vec<Name>,
    pub initial: Vec<Name>,
    pub edges: Vec<Edge>,
    pub span: Span,
}

#[derive(Default)]
pub struct Location {
    pub name: Name,
    pub anonymous: bool,
    pub invariant: Text,
    pub rate: Text,
    pub comment: Text,
    pub committed: bool,
    pub urgent: bool,
    pub span: Span,
}

#[derive(Default)]
pub struct Edge {
    pub source: Name,
    pub target: Name,
    pub select: Text,
    pub guard: Text,
    pub sync: Text,
    pub updates: Text,
    pub probability: Text,
    pub comment: Text,
    pub span: Span,
}

pub struct Query {
    pub formula: Text,
    pub comment: Text,
}

/// The `<` and the name that begin an element.
pub(super) fn tag(element: Node) -> Span {
    let start = element.range().start;
    let markup = element.document().input_text().get(start..).unwrap_or_default();
    Span::new(
        start,
        start
            + markup
                .find(|next: char| next.is_whitespace() || matches!(next, '>' | '/'))
                .unwrap_or(0),
    )
}

fn children<'a, 'i>(parent: Node<'a, 'i>, name: &str) -> impl Iterator<Item = Node<'a, 'i>> {
    parent.children().filter(move |child| child.is_element() && child.tag_name().name() == name)
}

fn attribute(element: Node, name: &str) -> Option<Name> {
    element
        .attribute_node(name)
        .map(|attribute| Name::new(attribute.value(), attribute.range_value().into()))
}

pub(super) struct Reader<'e> {
    pub errors: &'e mut Vec<SyntaxError>,
    pub warnings: Vec<SyntaxError>,
}

impl Reader<'_> {
    pub fn model(&mut self, root: Node) -> Option<Model> {
        let root_name = root.tag_name().name();
        if !matches!(root_name, "nta" | "project") {
            let message =
                format!("this XML is not a UPPAAL model: its root is `<{root_name}>`, not `<nta>`");
            self.errors.push(SyntaxError::new("not_uppaal_model", tag(root), message));
            return None;
        }
        let declarations = self.texts(root, "declaration");
        let templates =
            children(root, "template").map(|template| self.template(template)).collect();
        let charts = children(root, "lsc").filter_map(|chart| self.name(chart)).collect();
        let mut system = self.texts(root, "instantiation");
        system.append(&mut self.texts(root, "system"));
        let queries = children(root, "queries")
            .flat_map(|queries| children(queries, "query"))
            .map(|query| Query {
                formula: self.only(query, "formula"),
                comment: self.only(query, "comment"),
            })
            .collect();
        let warnings = std::mem::take(&mut self.warnings);
        Some(Model { declarations, templates, charts, system, queries, warnings })
    }

    fn invalid(&mut self, span: Span, message: String) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(SyntaxError::new("invalid_xml_model", span, message));
        }
    }

    fn text(&mut self, element: Node) -> Text {
        if let Some(inner) = element.first_element_child() {
            let message = format!("`<{}>` may hold only text", element.tag_name().name());
            self.invalid(tag(inner), message);
        }
        Text::of(element)
    }

    fn texts(&mut self, parent: Node, name: &str) -> Vec<Text> {
        children(parent, name).map(|element| self.text(element)).collect()
    }

    fn only(&mut self, parent: Node, name: &str) -> Text {
        let mut text = Text::default();
        for element in children(parent, name) {
            self.fill(&mut text, element, &format!("`<{name}>`"));
        }
        text
    }

    /// Keeps an element's text in `slot`, which a second one must not silently replace.
    fn fill(&mut self, slot: &mut Text, element: Node, what: &str) {
        let text = self.text(element);
        if slot.is_blank() {
            *slot = text;
        } else if !text.is_blank() {
            let parent = element.parent_element().map_or("", |parent| parent.tag_name().name());
            self.invalid(tag(element), format!("this `<{parent}>` has more than one {what}"));
        }
    }

    fn name(&mut self, parent: Node) -> Option<Name> {
        let text = self.only(parent, "name");
        let name = text.decoded.trim();
        let start = text.decoded.len() - text.decoded.trim_start().len();
        (!name.is_empty())
            .then(|| Name::new(name, text.locate(Span::new(start, start + name.len()))))
    }

    fn template(&mut self, element: Node) -> Template {
        let name = self.name(element).unwrap_or_else(|| {
            self.invalid(tag(element), "this template has no `<name>`".to_owned());
            Name::new("", Span::at(tag(element).end))
        });
        let mut names = HashMap::new();
        let mut locations = Vec::new();
        for location in children(element, "location") {
            let given = self.name(location);
            let anonymous = given.is_none();
            let name = self.identify(location, given, &mut names);
            locations.push(Location { name, anonymous, ..self.location(location) });
        }
        let branch_points = children(element, "branchpoint")
            .map(|point| self.identify(point, None, &mut names))
            .collect();
        Template {
            name,
            parameters: self.only(element, "parameter"),
            declarations: self.texts(element, "declaration"),
            locations,
            branch_points,
            initial: children(element, "init").map(|init| self.reference(init, &names)).collect(),
            edges: children(element, "transition").map(|edge| self.edge(edge, &names)).collect(),
            span: element.range().into(),
        }
    }

    /// Records the name by which the id of a location or a branch point is known.
    fn identify(
        &mut self,
        element: Node,
        given: Option<Name>,
        names: &mut HashMap<String, String>,
    ) -> Name {
        let Some(id) = attribute(element, "id") else {
            self.invalid(
                tag(element),
                format!("this `<{}>` has no `id`", element.tag_name().name()),
            );
            return given.unwrap_or(Name::new("", Span::at(tag(element).end)));
        };
        let name = given.unwrap_or_else(|| Name::new(format!("_{}", id.text), id.span));
        if names.insert(id.text.clone(), name.text.clone()).is_some() {
            self.invalid(
                id.span,
                format!("two locations of this template have the id `{}`", id.text),
            );
        }
        name
    }

    fn reference(&mut self, element: Node, names: &HashMap<String, String>) -> Name {
        let Some(id) = attribute(element, "ref") else {
            self.invalid(
                tag(element),
                format!("this `<{}>` has no `ref`", element.tag_name().name()),
            );
            return Name::new("", Span::at(tag(element).end));
        };
        let Some(name) = names.get(&id.text) else {
            self.invalid(id.span, format!("no location of this template has the id `{}`", id.text));
            return Name::new("", Span::at(id.span.start));
        };
        Name::new(name, id.span)
    }

    fn labels(&mut self, element: Node, slots: &mut [(&str, &mut Text)]) {
        for label in children(element, "label") {
            let kind = label.attribute("kind").unwrap_or_default();
            match slots.iter_mut().find(|(name, _)| *name == kind) {
                Some((_, slot)) => self.fill(slot, label, &format!("`{kind}` label")),
                // Test code is for generating tests, and has no effect on the model.
                None if kind.starts_with("testcode") || Text::of(label).is_blank() => {}
                None => {
                    let owner = element.tag_name().name();
                    let mut message =
                        format!("a `<{owner}>` has no label of kind `{kind}`, so it is ignored");
                    if let Some(meant) = closest(kind, slots.iter().map(|slot| slot.0)) {
                        message += &format!("; did you mean `{meant}`?");
                    }
                    if self.warnings.len() < MAX_ERRORS {
                        self.warnings.push(SyntaxError::new("unknown_label", tag(label), message));
                    }
                }
            }
        }
    }

    fn location(&mut self, element: Node) -> Location {
        let has = |name| children(element, name).next().is_some();
        let mut location = Location {
            committed: has("committed"),
            urgent: has("urgent"),
            span: element.range().into(),
            ..Location::default()
        };
        let slots = &mut [
            ("invariant", &mut location.invariant),
            ("exponentialrate", &mut location.rate),
            ("comments", &mut location.comment),
        ];
        self.labels(element, slots);
        location
    }

    fn edge(&mut self, element: Node, names: &HashMap<String, String>) -> Edge {
        let mut end = |name| match children(element, name).next() {
            Some(end) => self.reference(end, names),
            None => {
                self.invalid(tag(element), format!("this `<transition>` has no `<{name}>`"));
                Name::new("", Span::at(tag(element).end))
            }
        };
        let mut edge = Edge {
            source: end("source"),
            target: end("target"),
            span: element.range().into(),
            ..Edge::default()
        };
        let slots = &mut [
            ("select", &mut edge.select),
            ("guard", &mut edge.guard),
            ("synchronisation", &mut edge.sync),
            ("assignment", &mut edge.updates),
            ("probability", &mut edge.probability),
            ("comments", &mut edge.comment),
        ];
        self.labels(element, slots);
        edge
    }
}
