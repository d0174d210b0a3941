//! A trace as a table: the time, the edges with their lines, and only what changed.

use std::collections::HashSet;

use ananke_checker::evidence::Time;
use ananke_lang::FileId;
use ananke_lang::report::{Edge, End, State, Step, Trace};
use num_traits::CheckedAdd;

use super::terminal::{self, ACCENT, CAUTION, DIM, PLAIN, count, paint, say, say_wrapped, wrap};

const INDENT: usize = 4;
const GAP: &str = "  ";
/// With less room than this beside the edges, changes go below them.
const LEAST_ROOM: usize = 16;

pub(super) enum Row {
    /// `taken` steps lead to the state in which it reads the watches.
    Step {
        time: String,
        edges: Vec<(String, String)>,
        taken: Option<usize>,
        changes: Vec<String>,
    },
    Remark(String),
    /// So many steps are left out.
    Gap(usize),
}

pub(super) struct Table<'a> {
    trace: &'a Trace,
    hidden: HashSet<&'a str>,
    booleans: HashSet<&'a String>,
}

/// Leaves out the steps in which only `hidden` processes move, and what belongs to those.
pub fn print_trace(trace: &Trace, hidden: &[String]) {
    let table = Table::new(trace, hidden);
    trace.approximation.iter().for_each(|caveat| say_wrapped(INDENT, CAUTION, caveat));
    say_wrapped(INDENT, PLAIN, &format!("from {}", table.first_state()));
    table.print(&table.rows());
    if let Some(last) = table.last_state() {
        say_wrapped(INDENT, PLAIN, &format!("to {last}"));
    }
    if let Some(partial) = &trace.partial {
        say_wrapped(INDENT, CAUTION, partial);
    }
}

/// The same for a report, where nothing is aligned.
pub(super) fn trace_lines(trace: &Trace, hidden: &[String]) -> Vec<String> {
    let table = Table::new(trace, hidden);
    let rows = table.rows().into_iter().map(|row| match row {
        Row::Remark(text) => format!("── {text}"),
        Row::Gap(steps) => format!("… {} of others", count(steps, "step")),
        Row::Step { time, edges, changes, .. } => {
            let edges = Vec::from_iter(edges.into_iter().map(|(_, text)| text)).join(", ");
            format!("{time}{GAP}{edges}{GAP}{}", changes.join(", ")).trim().to_owned()
        }
    });
    let (first, last) = (format!("from {}", table.first_state()), table.last_state());
    let lines = trace.approximation.clone().into_iter().chain([first]).chain(rows);
    lines.chain(last.map(|last| format!("to {last}"))).chain(trace.partial.clone()).collect()
}

impl<'a> Table<'a> {
    pub fn new(trace: &'a Trace, hidden: &'a [String]) -> Table<'a> {
        let hidden = hidden.iter().map(String::as_str).collect();
        Table { trace, hidden, booleans: trace.booleans.iter().collect() }
    }

    pub fn first_state(&self) -> String {
        self.describe_state(&self.trace.initial)
    }

    /// A loop has none.
    pub fn last_state(&self) -> Option<String> {
        let last = self.trace.steps.last().filter(|_| self.trace.end != End::Loop)?;
        Some(self.describe_state(&last.state))
    }

    fn print(&self, rows: &[Row]) {
        let mut widths = ["time".len(), "line".len(), "transition".len()];
        for row in rows {
            let Row::Step { time, edges, .. } = row else { continue };
            for (line, text) in edges {
                for (width, cell) in widths.iter_mut().zip([time, line, text]) {
                    *width = cell.chars().count().max(*width);
                }
            }
        }
        let [time_width, line_width, edge_width] = widths;
        let watches = Vec::from_iter(self.trace.watches.iter().map(|series| {
            let heading = series.expression.split_whitespace().collect::<Vec<_>>().join(" ");
            let values = Vec::from_iter(series.values.iter().map(|&it| self.trace.reading(it)));
            let widest = values.iter().map(String::len).max();
            (heading.chars().count().max(widest.unwrap_or(0)), heading, values)
        }));
        let headings: String =
            watches.iter().map(|(width, it, _)| format!("{it:>width$}{GAP}")).collect();
        let watched = |taken: Option<usize>| -> String {
            let value = |values: &[String]| taken.map_or(String::new(), |it| values[it].clone());
            watches.iter().map(|(width, _, it)| format!("{:>width$}{GAP}", value(it))).collect()
        };
        let before_edges = INDENT + time_width + line_width + 2 * GAP.len();
        let before_changes = before_edges + edge_width + GAP.len() + headings.chars().count();
        let room = terminal::width().saturating_sub(before_changes);
        let is_narrow = room < LEAST_ROOM;
        let say_row = |style, [time, line, edge, watched, changes]: [&str; 5]| {
            let left = format!("{:INDENT$}{time:>time_width$}{GAP}", "");
            let line = paint(DIM, &format!("{line:>line_width$}"));
            let right = format!("{edge:edge_width$}{GAP}{watched}{changes}");
            say(&format!("{}{line}{GAP}{}", paint(style, &left), paint(style, right.trim_end())));
        };
        if rows.iter().any(|row| matches!(row, Row::Step { .. })) {
            let changes = if is_narrow { "" } else { "changes" };
            say_row(DIM, ["time", "line", "transition", &headings, changes]);
        }
        for row in rows {
            match row {
                Row::Remark(text) => say_wrapped(INDENT, ACCENT, &format!("── {text}")),
                Row::Gap(steps) => {
                    say_wrapped(
                        before_edges,
                        DIM,
                        &format!("… {} of others", count(*steps, "step")),
                    );
                }
                Row::Step { time, edges, taken, changes } => {
                    let beside = changes.iter().map(String::as_str).filter(|_| !is_narrow);
                    let beside = wrap(beside, ", ", room);
                    for index in 0..edges.len().max(beside.len()) {
                        let (line, edge) = edges.get(index).map_or(("", ""), |it| (&it.0, &it.1));
                        let (time, taken) = if index == 0 { (&**time, *taken) } else { ("", None) };
                        let changes = beside.get(index).map_or("", |it| it);
                        say_row(PLAIN, [time, line, edge, &watched(taken), changes]);
                    }
                    if is_narrow && !changes.is_empty() {
                        say_wrapped(before_edges + GAP.len(), DIM, &changes.join(", "));
                    }
                }
            }
        }
    }

    /// Every location, and the variables and clocks that are not 0.
    fn describe_state(&self, state: &State) -> String {
        let locations = state.locations.iter().filter(|(_, at)| *at != "?");
        let variables = state.variables.iter().filter(|(_, value)| **value != 0);
        let clocks =
            state.doubles.iter().chain(state.clocks.iter()).filter(|(_, value)| *value != "0");
        let parts = (locations.map(|(process, at)| format!("{process}.{at}")))
            .chain(variables.map(|it| self.describe_variable(it)))
            .chain(clocks.map(|(name, value)| format!("{name} = {}", self.trace.time(value))));
        let is_shown = |part: &String| {
            !part.match_indices('.').any(|(at, _)| self.hidden.contains(&part[..at]))
        };
        parts.filter(is_shown).collect::<Vec<_>>().join(", ")
    }

    fn describe_variable(&self, (name, value): (&String, &i32)) -> String {
        match self.booleans.contains(name) {
            true => format!("{name} = {}", *value != 0),
            false => format!("{name} = {value}"),
        }
    }

    pub fn rows(&self) -> Vec<Row> {
        let (trace, mut rows) = (self.trace, Vec::new());
        if !trace.watches.is_empty() {
            let (time, edges) = ("0".to_owned(), vec![(String::new(), "start".to_owned())]);
            rows.push(Row::Step { time, edges, taken: Some(0), changes: Vec::new() });
        }
        let (mut now, mut before) = (Some(Time::from(0)), &trace.initial);
        for taken in 0..=trace.steps.len() {
            let marks = trace.marks.iter().filter(|mark| mark.step == taken);
            rows.extend(marks.map(|mark| Row::Remark(mark.text.clone())));
            if trace.loop_start == Some(taken) {
                rows.push(Row::Remark("the loop starts here".to_owned()));
            }
            let Some(step) = trace.steps.get(taken) else { break };
            now = now.and_then(|now| later(now, &step.delay));
            let before = std::mem::replace(&mut before, &step.state);
            let mut edges: Vec<_> = step.edges.iter().map(describe_edge).collect();
            if edges.is_empty() {
                edges.push((String::new(), format!("wait {}", self.trace.time(&step.delay))));
            } else if step.edges.iter().all(|edge| self.hidden.contains(&*edge.process)) {
                match rows.last_mut() {
                    Some(Row::Gap(steps)) => *steps += 1,
                    _ => rows.push(Row::Gap(1)),
                }
                continue;
            }
            let time = now.map_or_else(
                || format!("+{}", step.delay),
                |now| self.trace.time(&now.to_string()),
            );
            rows.push(Row::Step {
                time,
                edges,
                taken: Some(taken + 1),
                changes: self.changes(before, step),
            });
        }
        rows.push(Row::Remark(trace.summary.clone()));
        if !trace.failing.is_empty() {
            let edges = trace.failing.iter().map(describe_edge).collect();
            rows.push(Row::Step { time: String::new(), edges, taken: None, changes: Vec::new() });
        }
        rows
    }

    /// The variables that have another value, and the clocks that the edges set.
    fn changes(&self, before: &State, step: &Step) -> Vec<String> {
        let variables = (before.variables.iter().zip(step.state.variables.iter()))
            .filter(|((_, old), (_, new))| old != new)
            .map(|(_, new)| self.describe_variable(new));
        let waited = |name, old: &str| {
            later(old.parse().ok()?, if step.stopped.contains(name) { "0" } else { &step.delay })
        };
        let clocks = (before.clocks.iter().zip(step.state.clocks.iter()))
            .filter(|((name, old), (_, new))| waited(name, old) != new.parse().ok())
            .map(|(_, (name, value))| format!("{name} = {}", self.trace.time(value)));
        let doubles = (before.doubles.iter().zip(step.state.doubles.iter()))
            .filter(|(old, new)| old != new)
            .map(|(_, (name, value))| format!("{name} = {value}"));
        variables.chain(doubles).chain(clocks).collect()
    }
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
