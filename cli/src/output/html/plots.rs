//! The trajectories and the histogram of a statistical query, on the page.

use ananke_lang::report::{Findings, Histogram, Line, significant};

use crate::output::markup::{Element, element};

/// The edges of the area inside the axes.
const LEFT: f64 = 70.0;
const RIGHT: f64 = 560.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 130.0;
/// Of one expression. More would hide each other.
const MOST_RUNS: usize = 20;

/// One for each expression, and one for the histogram.
pub fn figures(findings: &Findings) -> Vec<Element> {
    let series = findings.series.as_deref().unwrap_or_default();
    let runs = Vec::from_iter(series.chunk_by(|a, b| a.run == b.run).take(MOST_RUNS));
    let of_expression = |(index, first): (usize, &Line)| {
        let lines = Vec::from_iter(runs.iter().map(|run| run[index].points.clone()));
        figure(&format!("{} over {}", first.expression, findings.axis), "line", &lines)
    };
    let trajectories = runs.first().into_iter().flat_map(|it| it.iter().enumerate());
    trajectories.map(of_expression).chain(findings.histogram.iter().map(histogram)).collect()
}

fn histogram(Histogram { of, samples, bins }: &Histogram) -> Element {
    let (width, counts) = bins.merged();
    // The bar of an integer stands around it.
    let start = bins.from - if bins.whole { 0.5 } else { 0.0 };
    let outline = counts.into_iter().enumerate().flat_map(|(bin, count)| {
        let (from, share) = (start + bin as f64 * width, count as f64 / *samples as f64);
        [[from, 0.0], [from, share], [from + width, share], [from + width, 0.0]]
    });
    figure(&format!("share of the runs by {of}"), "bars", &[outline.collect()])
}

fn figure(caption: &str, class: &str, lines: &[Vec<[f64; 2]>]) -> Element {
    let [(first, last), (least, most)] = [0, 1].map(|axis| {
        let values = || lines.iter().flatten().map(|point| point[axis]);
        (values().reduce(f64::min).unwrap_or(0.0), values().reduce(f64::max).unwrap_or(0.0))
    });
    let share = |value: f64, low: f64, high: f64| match low < high {
        true => (value - low) / (high - low),
        false => 0.5,
    };
    let line = |points: &Vec<[f64; 2]>| {
        let places = points.iter().map(|&[at, value]| {
            let x = LEFT + share(at, first, last) * (RIGHT - LEFT);
            format!("{x:.1},{:.1}", BOTTOM - share(value, least, most) * (BOTTOM - TOP))
        });
        element("polyline").class(class).with("points", Vec::from_iter(places).join(" "))
    };
    let label = |x: f64, y: f64, text: String| element("text").with("x", x).with("y", y).text(text);
    let (beside, below) = (LEFT / 2.0, BOTTOM + 16.0);
    let ends = [
        (beside, TOP + 4.0, most),
        (beside, BOTTOM, least),
        (LEFT, below, first),
        (RIGHT, below, last),
    ];
    element("svg")
        .with("role", "img")
        .with("aria-label", caption)
        .with("viewBox", format!("0 0 {} {}", RIGHT + 40.0, below + 8.0))
        .with("width", RIGHT + 40.0)
        .child(element("path").with("d", format!("M{LEFT} {TOP}V{BOTTOM}H{RIGHT}")))
        .children(lines.iter().map(line))
        .children(ends.map(|(x, y, value)| label(x, y, significant(value, 4))))
        .child(label((LEFT + RIGHT) / 2.0, below, caption.to_owned()))
}
