//! A trace as a table: the time, the edges with their lines, and only what changed.

use ananke_checker::evidence::Time;
use ananke_lang::FileId;
use ananke_lang::report::{Edge, End, State, Step, Trace};
use num_traits::CheckedAdd;

use super::terminal::{self, ACCENT, CAUTION, DIM, PLAIN, paint, say, say_wrapped, wrap};

const INDENT: usize = 4;
const GAP: &str = "  ";
/// With less room than this beside the edges, changes go below them.
const LEAST_ROOM: usize = 16;

enum Row {
    Step { time: String, edges: Vec<(String, String)>, changes: Vec<String> },
    Remark(String),
}

pub fn print_trace(trace: &Trace) {
    say_wrapped(INDENT, PLAIN, &format!("from {}", describe_state(&trace.initial)));
    let rows = rows(trace);
    let mut widths = ["time".len(), "line".len(), "transition".len()];
    for row in &rows {
        let Row::Step { time, edges, .. } = row else { continue };
        for (line, text) in edges {
            for (width, cell) in widths.iter_mut().zip([time, line, text]) {
                *width = cell.chars().count().max(*width);
            }
        }
    }
    let [time_width, line_width, edge_width] = widths;
    let before_edges = INDENT + time_width + line_width + 2 * GAP.len();
    let room = terminal::width().saturating_sub(before_edges + edge_width + GAP.len());
    let is_narrow = room < LEAST_ROOM;
    let say_row = |style, [time, line, edge, changes]: [&str; 4]| {
        let left = format!("{:INDENT$}{time:>time_width$}{GAP}", "");
        let line = paint(DIM, &format!("{line:>line_width$}"));
        let right = format!("{edge:edge_width$}{GAP}{changes}");
        say(&format!("{}{line}{GAP}{}", paint(style, &left), paint(style, right.trim_end())));
    };
    if rows.iter().any(|row| matches!(row, Row::Step { .. })) {
        say_row(DIM, ["time", "line", "transition", if is_narrow { "" } else { "changes" }]);
    }
    for row in &rows {
        match row {
            Row::Remark(text) => say_wrapped(INDENT, ACCENT, &format!("── {text}")),
            Row::Step { time, edges, changes } => {
                let beside = changes.iter().map(String::as_str).filter(|_| !is_narrow);
                let beside = wrap(beside, ", ", room);
                for index in 0..edges.len().max(beside.len()) {
                    let (line, edge) = edges.get(index).map_or(("", ""), |it| (&it.0, &it.1));
                    let time = if index == 0 { time } else { "" };
                    say_row(PLAIN, [time, line, edge, beside.get(index).map_or("", |it| it)]);
                }
                if is_narrow && !changes.is_empty() {
                    say_wrapped(before_edges + GAP.len(), DIM, &changes.join(", "));
                }
            }
        }
    }
    if let Some(last) = trace.steps.last().filter(|_| trace.end != End::Loop) {
        say_wrapped(INDENT, PLAIN, &format!("to {}", describe_state(&last.state)));
    }
    if let Some(partial) = &trace.partial {
        say_wrapped(INDENT, CAUTION, partial);
    }
}

/// Every location, and the variables and clocks that are not 0.
fn describe_state(state: &State) -> String {
    let locations = state.locations.iter().map(|(process, at)| format!("{process}.{at}"));
    let variables = state.variables.iter().filter(|(_, value)| **value != 0);
    let clocks = state.clocks.iter().filter(|(_, value)| *value != "0");
    let parts = locations
        .chain(variables.map(|(name, value)| format!("{name} = {value}")))
        .chain(clocks.map(|(name, value)| format!("{name} = {value}")));
    parts.collect::<Vec<_>>().join(", ")
}

fn rows(trace: &Trace) -> Vec<Row> {
    let mut rows = Vec::new();
    let (mut now, mut before) = (Some(Time::from(0)), &trace.initial);
    for taken in 0..=trace.steps.len() {
        let marks = trace.marks.iter().filter(|mark| mark.step == taken);
        rows.extend(marks.map(|mark| Row::Remark(mark.text.clone())));
        if trace.loop_start == Some(taken) {
            rows.push(Row::Remark("the loop starts here".to_owned()));
        }
        let Some(step) = trace.steps.get(taken) else { break };
        now = now.and_then(|now| later(now, &step.delay));
        let mut edges: Vec<_> = step.edges.iter().map(describe_edge).collect();
        if edges.is_empty() {
            edges.push((String::new(), format!("wait {}", step.delay)));
        }
        let time = now.map_or_else(|| format!("+{}", step.delay), |now| now.to_string());
        rows.push(Row::Step { time, edges, changes: changes(before, step) });
        before = &step.state;
    }
    rows.push(Row::Remark(trace.summary.clone()));
    if !trace.failing.is_empty() {
        let edges = trace.failing.iter().map(describe_edge).collect();
        rows.push(Row::Step { time: String::new(), edges, changes: Vec::new() });
    }
    rows
}

/// None where the sum is too precise to hold.
fn later(time: Time, delay: &str) -> Option<Time> {
    time.checked_add(&delay.parse().ok()?)
}

/// Its line, and its text.
fn describe_edge(edge: &Edge) -> (String, String) {
    let line = match edge.place.span.file {
        FileId::ROOT => edge.line.to_string(),
        _ => {
            let name = edge.place.file.rsplit(['/', '\\']).next().unwrap_or_default();
            format!("{name}:{}", edge.line)
        }
    };
    let mut text = format!("{}: {} -> {}", edge.process, edge.from, edge.to);
    text.extend(edge.select.iter().map(|values| format!(" [{values}]")));
    text.extend(edge.sync.iter().map(|sync| format!("{GAP}{sync}")));
    (line, text)
}

/// The variables that have another value, and the clocks that did more than follow the delay.
fn changes(before: &State, step: &Step) -> Vec<String> {
    let variables = (before.variables.iter().zip(step.state.variables.iter()))
        .filter(|((_, old), (_, new))| old != new)
        .map(|(_, (name, value))| format!("{name} = {value}"));
    let waited = |old: &str| later(old.parse().ok()?, &step.delay);
    let clocks = (before.clocks.iter().zip(step.state.clocks.iter()))
        .filter(|((_, old), (_, new))| waited(old) != new.parse().ok())
        .map(|(_, (name, value))| format!("{name} = {value}"));
    variables.chain(clocks).collect()
}
