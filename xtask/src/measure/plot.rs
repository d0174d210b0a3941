//! Time against the progress parameter, as SVG.

use std::ops::RangeInclusive;

use super::page::time;

const COLUMNS: usize = 3;
/// A panel with its margins, and the plot inside it.
const CELL: (f64, f64) = (330.0, 230.0);
const ORIGIN: (f64, f64) = (62.0, 32.0);
const AREA: (f64, f64) = (256.0, 160.0);
const COLOURS: [&str; 2] = ["#0b6bcb", "#c2410c"];

pub struct Panel {
    pub title: String,
    pub values: Vec<String>,
    pub curves: Vec<Curve>,
}

/// Seconds, or none for a run that reached its limit.
pub struct Curve {
    pub name: &'static str,
    /// One for each of the panel's values.
    pub fixed: Vec<Option<f64>>,
    pub auto: Option<f64>,
}

pub fn draw(panels: &[Panel]) -> String {
    let cells: Vec<String> = panels.iter().map(panel).chain(panels.first().map(legend)).collect();
    let (width, height) = (CELL.0 * COLUMNS as f64, CELL.1 * cells.len().div_ceil(COLUMNS) as f64);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' \
         font-family='sans-serif' font-size='11' fill='#222'>\n\
         <rect width='{width}' height='{height}' fill='white'/>\n"
    );
    for (index, cell) in cells.iter().enumerate() {
        let x = ORIGIN.0 + CELL.0 * (index % COLUMNS) as f64;
        let y = ORIGIN.1 + CELL.1 * (index / COLUMNS) as f64;
        svg += &format!("<g transform='translate({x} {y})'>\n{cell}</g>\n");
    }
    svg + "</svg>\n"
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    let content =
        content.replace(">=", "≥").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!("<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}'>{content}</text>\n")
}

fn level(y: f64, width: f64, colour: &str, dashes: &str) -> String {
    format!("<path d='M0 {y:.1}h{width}' stroke='{colour}' stroke-dasharray='{dashes}'/>\n")
}

/// The powers of ten that enclose every time of the panel.
fn decades(panel: &Panel) -> RangeInclusive<i32> {
    let times = panel.curves.iter().flat_map(|curve| curve.fixed.iter().chain([&curve.auto]));
    let powers = times.flatten().map(|seconds| seconds.max(1e-6).log10().floor() as i32);
    powers.clone().min().unwrap_or(0)..=powers.max().unwrap_or(0) + 1
}

fn panel(panel: &Panel) -> String {
    let decades = decades(panel);
    let (least, most) = (f64::from(*decades.start()), f64::from(*decades.end()));
    let y_of = |seconds: f64| AREA.1 * (most - seconds.max(1e-6).log10()) / (most - least);
    let x_of = |index: usize| AREA.0 * (index as f64 + 0.5) / panel.values.len() as f64;
    let mut svg =
        format!("<g font-weight='bold'>{}</g>\n", text(0.0, -14.0, "start", &panel.title));
    for seconds in decades.map(|power| 10f64.powi(power)) {
        svg += &level(y_of(seconds), AREA.0, "#ddd", "none");
        svg += &text(-6.0, y_of(seconds) + 4.0, "end", &time(seconds).replace(".0 ", " "));
    }
    for (index, value) in panel.values.iter().enumerate() {
        svg += &text(x_of(index), AREA.1 + 16.0, "middle", value);
    }
    for (curve, colour) in panel.curves.iter().zip(COLOURS) {
        svg.extend(curve.auto.map(|seconds| level(y_of(seconds), AREA.0, colour, "4 3")));
        let mut points = String::new();
        for (index, seconds) in curve.fixed.iter().enumerate() {
            let x = x_of(index);
            svg += &match seconds.map(y_of) {
                Some(y) => {
                    points += &format!("{x:.1},{y:.1} ");
                    format!("<circle cx='{x:.1}' cy='{y:.1}' r='3' fill='{colour}'/>\n")
                }
                None => format!("<g fill='{colour}'>{}</g>\n", text(x, -2.0, "middle", "▲")),
            };
        }
        svg += &format!("<polyline points='{points}' fill='none' stroke='{colour}'/>\n");
    }
    svg
}

fn legend(panel: &Panel) -> String {
    let (mut svg, mut y) = (text(0.0, 20.0, "start", "Time of the check against d"), 20.0);
    for (curve, colour) in panel.curves.iter().zip(COLOURS) {
        for (dashes, setting) in [("none", "a fixed d"), ("4 3", "auto")] {
            y += 22.0;
            svg += &level(y - 4.0, 28.0, colour, dashes);
            svg += &text(36.0, y, "start", &format!("{} engine, {setting}", curve.name));
        }
    }
    svg + &text(14.0, y + 22.0, "middle", "▲")
        + &text(36.0, y + 22.0, "start", "past the time limit")
}
