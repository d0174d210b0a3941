//! Where UPPAAL's editor has put the locations, nails and labels.

use std::collections::BTreeMap;
use std::ops::Range;

use roxmltree::Node;
use serde::Serialize;

use super::document;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Point {
    pub x: i32,
    pub y: i32,
}

/// Of one location or edge.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Drawing {
    /// A location's centre, or an edge's nails.
    pub points: Vec<Point>,
    /// By the names that they have in a `.tas` file.
    pub labels: BTreeMap<&'static str, DrawnLabel>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct DrawnLabel {
    /// With its own line breaks.
    pub text: String,
    /// Its top left corner.
    pub corner: Option<Point>,
}

/// With the bytes of their elements, in the order of those.
pub struct Drawings(Vec<(Range<usize>, Drawing)>);

impl Drawings {
    pub fn read(text: &str) -> Drawings {
        let document = document::parse(text).ok();
        let elements = document.iter().flat_map(|document| document.descendants());
        let parts = elements
            .filter(|it| matches!(it.tag_name().name(), "location" | "branchpoint" | "transition"));
        Drawings(parts.map(|element| (element.range(), drawing(element))).collect())
    }

    /// That of the element around this byte.
    pub fn at(&self, offset: usize) -> Option<&Drawing> {
        let started = &self.0[..self.0.partition_point(|(bytes, _)| bytes.start <= offset)];
        started.last().filter(|(bytes, _)| bytes.contains(&offset)).map(|(_, drawing)| drawing)
    }
}

fn drawing(element: Node) -> Drawing {
    let nails = element.children().filter(|child| child.has_tag_name("nail"));
    Drawing {
        points: std::iter::once(element).chain(nails).filter_map(point).collect(),
        labels: element.children().filter_map(label).collect(),
    }
}

fn label(element: Node) -> Option<(&'static str, DrawnLabel)> {
    let role = match (element.tag_name().name(), element.attribute("kind")) {
        ("name", _) => "name",
        ("label", Some("invariant")) => "invariant",
        ("label", Some("exponentialrate")) => "rate",
        ("label", Some("probability")) => "probability",
        ("label", Some("select")) => "select",
        ("label", Some("guard")) => "guard",
        ("label", Some("synchronisation")) => "sync",
        ("label", Some("assignment")) => "assign",
        _ => return None,
    };
    let texts = element.children().filter(Node::is_text).filter_map(|child| child.text());
    Some((role, DrawnLabel { text: texts.collect(), corner: point(element) }))
}

fn point(element: Node) -> Option<Point> {
    let coordinate = |name| Some(element.attribute(name)?.trim().parse::<f64>().ok()? as i32);
    Some(Point { x: coordinate("x")?, y: coordinate("y")? })
}
