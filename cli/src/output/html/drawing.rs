//! An automaton on the page, as SVG and as a table.
//!
//! The layout only ever sees stand-ins for the labels, which have their sizes and their numbers.

use std::collections::HashMap;
use std::fmt::Write;

use ananke_lang::report::{Diagram, DiagramEdge, DiagramLocation};
use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::{LineStyleKind, StyleAttr};
use layout::std_shapes::render::get_shape_size;
use layout::std_shapes::shapes::{self, Arrow, ShapeKind};
use layout::topo::layout::VisualGraph;

use super::parts::{cell, code, table};
use crate::output::markup::{Element, element};

/// The layout takes cubic time, and a larger picture would not be legible.
const MOST_LOCATIONS: usize = 40;
const MOST_EDGES: usize = 80;
const LONGEST_LINE: usize = 36;
const MOST_NAMED: usize = 12;
/// In pixels. A line is twice as high as a character is wide.
const CHARACTER: usize = 7;
const LINE: f64 = 2.0 * CHARACTER as f64;
const MARGIN: f64 = 12.0;

/// Each line has its class.
type Label = Vec<(&'static str, String)>;

#[derive(Default)]
struct Canvas {
    labels: Vec<Label>,
    /// Arrows go under the text.
    shapes: Vec<Element>,
    texts: Vec<Element>,
    corners: Vec<Point>,
}

pub fn figure(diagram: &Diagram) -> Element {
    let mut names =
        diagram.instances.iter().take(MOST_NAMED).cloned().collect::<Vec<_>>().join(", ");
    let others = diagram.instances.len().saturating_sub(MOST_NAMED);
    names.extend((others > 0).then(|| format!(" and {others} more")));
    let processes = (!names.is_empty() && names != diagram.name)
        .then(|| element("p").text("Processes: ").child(code(names)));
    let picture = picture(diagram);
    let details =
        if picture.is_some() { element("details") } else { element("details").with("open", "") };
    let details =
        details.child(element("summary").text("Locations and edges")).children(tables(diagram));
    element("article")
        .child(element("h3").text(&diagram.name))
        .children(processes)
        .children(picture)
        .child(details)
}

fn tables(diagram: &Diagram) -> [Element; 2] {
    let row = |cells: Vec<Option<String>>| {
        element("tr").children(
            cells
                .into_iter()
                .map(|it| it.map_or_else(|| cell(""), |text| element("td").child(code(text)))),
        )
    };
    let location = |it: &DiagramLocation| {
        let kinds = [
            (it.initial, "initial"),
            (it.urgent, "urgent"),
            (it.committed, "committed"),
            (it.branch, "branch point"),
        ];
        let kinds = kinds.iter().filter(|kind| kind.0).map(|kind| kind.1.to_owned());
        let kinds = kinds.chain(it.rate.iter().map(|rate| format!("rate {rate}")));
        row(vec![Some(it.name.clone()), it.invariant.clone()])
            .child(cell(Vec::from_iter(kinds).join(", ")))
    };
    let edge = |it: &DiagramEdge| {
        let guard =
            it.guard.clone().or(it.probability.as_ref().map(|weight| format!("weight {weight}")));
        row(vec![
            Some(it.from.clone()),
            Some(it.to.clone()),
            it.select.clone(),
            guard,
            it.sync.clone(),
            it.assign.clone(),
        ])
    };
    [
        table(["Location", "Invariant", "Kind"], diagram.locations.iter().map(location)),
        table(["From", "To", "Select", "Guard", "Sync", "Update"], diagram.edges.iter().map(edge)),
    ]
}

fn picture(diagram: &Diagram) -> Option<Element> {
    let is_drawn = (1..=MOST_LOCATIONS).contains(&diagram.locations.len())
        && diagram.edges.len() <= MOST_EDGES;
    is_drawn.then_some(())?;
    let (mut graph, mut canvas) = (VisualGraph::new(Orientation::TopToBottom), Canvas::default());
    let look = StyleAttr { font_size: CHARACTER, ..StyleAttr::simple() };
    let mut nodes = HashMap::new();
    for location in &diagram.locations {
        let shape = ShapeKind::new_box(&canvas.stand_in(location_label(location)));
        let size = get_shape_size(Orientation::TopToBottom, &shape, CHARACTER, false);
        let class = if location.initial { "location initial" } else { "location" };
        let node = shapes::Element::create_with_properties(
            shape,
            look.clone(),
            Orientation::TopToBottom,
            size,
            class,
        );
        nodes.insert(&location.name, (graph.add_node(node), location));
    }
    // Arrows that go back are turned round in the order in which they come, so the nearest go first.
    let (mut edges, mut reached) = (Vec::from_iter(&diagram.edges), Vec::new());
    reached.extend(diagram.locations.iter().filter(|it| it.initial).map(|it| &it.name));
    for position in 0..diagram.locations.len() {
        for edge in &diagram.edges {
            if reached.get(position) == Some(&&edge.from) && !reached.contains(&&edge.to) {
                reached.push(&edge.to);
            }
        }
    }
    edges.sort_by_key(|edge| {
        (
            reached.iter().position(|name| **name == edge.from).unwrap_or(usize::MAX),
            &edge.from,
            &edge.to,
        )
    });
    // Loops on one location would be drawn over each other.
    for alike in edges.chunk_by(|a, b| a.from == a.to && (&a.from, &a.to) == (&b.from, &b.to)) {
        let label =
            Vec::from_iter(alike.iter().map(|it| edge_label(it))).join(&("or", "or".to_owned()));
        let ((from, source), (to, _)) = (*nodes.get(&alike[0].from)?, *nodes.get(&alike[0].to)?);
        let line_style = if source.branch { LineStyleKind::Dashed } else { LineStyleKind::Normal };
        let arrow =
            Arrow { look: look.clone(), line_style, ..Arrow::simple(&canvas.stand_in(label)) };
        graph.add_edge(arrow, from, to);
    }
    graph.do_it(false, false, false, &mut canvas);
    Some(element("div").class("wide").child(canvas.finish().with("aria-label", &diagram.name)))
}

fn location_label(location: &DiagramLocation) -> Label {
    let name = match location {
        DiagramLocation { branch: true, .. } => "•".to_owned(),
        DiagramLocation { committed: true, .. } => format!("{} (C)", location.name),
        DiagramLocation { urgent: true, .. } => format!("{} (U)", location.name),
        _ => location.name.clone(),
    };
    let rate = location.rate.as_ref().map(|rate| format!("rate {rate}"));
    lines([("name", &Some(name)), ("invariant", &location.invariant), ("invariant", &rate)])
}

fn edge_label(edge: &DiagramEdge) -> Label {
    let weight = edge.probability.as_ref().map(|weight| format!("weight {weight}"));
    let DiagramEdge { select, guard, sync, assign, .. } = edge;
    lines([
        ("select", select),
        ("guard", guard),
        ("sync", sync),
        ("update", assign),
        ("select", &weight),
    ])
}

fn lines<const N: usize>(parts: [(&'static str, &Option<String>); N]) -> Label {
    let parts = parts.into_iter().filter_map(|(class, text)| Some((class, text.as_ref()?)));
    let wrapped = |text: &String| crate::output::terminal::wrap(text.split(' '), " ", LONGEST_LINE);
    parts
        .flat_map(|(class, text)| wrapped(text).into_iter().map(move |line| (class, line)))
        .collect()
}

fn width(label: &Label) -> usize {
    label.iter().map(|(_, line)| line.chars().count()).max().unwrap_or(0)
}

impl Canvas {
    fn stand_in(&mut self, label: Label) -> String {
        let (number, width, height) = (self.labels.len(), width(&label) + 2, 2 * label.len());
        self.labels.push(label);
        format!("{number:0width$}{}", "\n.".repeat(height))
    }

    fn finish(self) -> Element {
        let span = |of: fn(&Point) -> f64| {
            let least = self.corners.iter().map(of).fold(f64::MAX, f64::min) - MARGIN;
            (least, self.corners.iter().map(of).fold(f64::MIN, f64::max) + MARGIN - least)
        };
        let ((left, width), (top, height)) = (span(|it| it.x), span(|it| it.y));
        let svg = element("svg").with("role", "img").with("width", width.round());
        let svg = svg.with("viewBox", format!("{left:.0} {top:.0} {width:.0} {height:.0}"));
        svg.children(self.shapes).children(self.texts)
    }

    fn head(&mut self, tip: Point, from: Point) {
        let length = (tip.x - from.x).hypot(tip.y - from.y).max(0.001);
        let (x, y) = ((from.x - tip.x) / length, (from.y - tip.y) / length);
        let corner = |side: f64| {
            format!("{:.1},{:.1}", tip.x + 10.0 * x + side * y, tip.y + 10.0 * y - side * x)
        };
        let points = format!("{:.1},{:.1} {} {}", tip.x, tip.y, corner(4.0), corner(-4.0));
        self.shapes.push(element("polygon").with("points", points));
    }
}

impl RenderBackend for Canvas {
    fn draw_rect(
        &mut self,
        at: Point,
        size: Point,
        _: &StyleAttr,
        class: Option<String>,
        _: Option<ClipHandle>,
    ) {
        let rect = element("rect").class(&class.unwrap_or_default()).with("rx", 12);
        let rect = rect.with("x", at.x.round()).with("y", at.y.round());
        self.shapes.push(rect.with("width", size.x.round()).with("height", size.y.round()));
        self.corners.extend([at, at.add(size)]);
    }

    fn draw_text(&mut self, middle: Point, stand_in: &str, _: &StyleAttr) {
        let number = stand_in.lines().next().and_then(|number| number.parse::<usize>().ok());
        let Some(label) = number.and_then(|number| self.labels.get(number)) else { return };
        let half =
            Point::new((width(label) * CHARACTER) as f64 / 2.0, label.len() as f64 * LINE / 2.0);
        self.corners.extend([middle.sub(half), middle.add(half)]);
        for (position, (class, line)) in label.iter().enumerate() {
            let y = middle.y - half.y + (position as f64 + 0.8) * LINE;
            self.texts.push(
                element("text")
                    .class(class)
                    .with("x", middle.x.round())
                    .with("y", y.round())
                    .text(line),
            );
        }
    }

    /// The first pair is the start and its control point, and each other a control point and its end.
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        dashed: bool,
        heads: (bool, bool),
        _: &StyleAttr,
        _: Option<String>,
        _: &str,
    ) {
        let [(start, leaving), .., (arriving, end)] = *path else { return };
        let mut curve =
            format!("M{:.0},{:.0} C{:.0},{:.0}", start.x, start.y, leaving.x, leaving.y);
        for (position, (control, point)) in path[1..].iter().enumerate() {
            let command = if position == 0 { "" } else { "S" };
            let _ = write!(
                curve,
                " {command}{:.0},{:.0} {:.0},{:.0}",
                control.x, control.y, point.x, point.y
            );
        }
        self.corners.extend(path.iter().flat_map(|&(a, b)| [a, b]));
        self.shapes
            .push(element("path").class(if dashed { "dashed" } else { "solid" }).with("d", curve));
        for (has_one, tip, from) in [(heads.0, start, leaving), (heads.1, end, arriving)] {
            if has_one {
                self.head(tip, from);
            }
        }
    }

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
