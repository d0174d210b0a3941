//! A trace on the page.

use ananke_lang::Constants;
use ananke_lang::report::Trace;

use super::parts::{cell, code, prose, table};
use crate::output::markup::{Element, element};
use crate::output::terminal::count;
use crate::output::trace_table::{Row, Table};

/// Of a longer trace, half of these are from its start and half from its end.
const MOST_ROWS: usize = 400;

pub fn details(trace: &Trace, point: &Constants, hidden: &[String], is_open: bool) -> Element {
    let described = Table::new(trace, hidden);
    let columns = 4 + trace.watches.len();
    let remark = |text: &str| {
        element("tr").class("remark").child(prose("td", text).with("colspan", columns))
    };
    let row = |row: &Row| match row {
        Row::Remark(text) => remark(text),
        Row::Gap(steps) => remark(&format!("… {} of others", count(*steps, "step"))),
        Row::Step { time, edges, taken, changes } => {
            let lines = |texts: Vec<&String>| {
                element("td").children(texts.into_iter().map(|it| element("div").text(it)))
            };
            let watched = trace
                .watches
                .iter()
                .map(|it| cell(taken.map_or(String::new(), |at| trace.reading(it.values[at]))));
            element("tr")
                .child(cell(time))
                .child(lines(edges.iter().map(|edge| &edge.0).collect()))
                .child(lines(edges.iter().map(|edge| &edge.1).collect()))
                .children(watched)
                .child(cell(changes.join(", ")))
        }
    };
    let all = described.rows();
    let left_out = all.len().saturating_sub(MOST_ROWS);
    let (start, end) = all.split_at(all.len().min(MOST_ROWS / 2));
    let gap = (left_out > 0).then(|| {
        remark(&format!("… {} more, which `--format json --trace` has", count(left_out, "row")))
    });
    let rows = start.iter().map(row).chain(gap).chain(end[left_out..].iter().map(row));
    let watches = trace.watches.iter().map(|series| &*series.expression);
    let headings = ["Time", "Line", "Transition"].into_iter().chain(watches).chain(["Changes"]);
    let state = |label, text: String| element("p").text(label).child(code(text));
    let caveats =
        trace.approximation.iter().chain(&trace.partial).map(|it| prose("p", it).class("warning"));
    let summary = format!("{}: {}", point.after("Trace"), count(trace.steps.len(), "step"));
    let details = if is_open { element("details").with("open", "") } else { element("details") };
    details
        .class("trace")
        .child(element("summary").text(summary))
        .children(caveats)
        .child(state("From ", described.first_state()))
        .child(table(headings, rows))
        .children(described.last_state().map(|last| state("To ", last)))
}
