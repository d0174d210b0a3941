//! `ananke graph`.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use ananke_lang::report::{Diagram, DiagramLocation, automata};
use ananke_lang::{Request, Severity};

use super::input;
use crate::args::Graph;
use crate::output::{Output, Problem, terminal};

pub fn run(arguments: &Graph, output: &mut Output) -> Result<(), Problem> {
    let analysis = input::load(&arguments.model, Request::default(), Severity::Error, output)?;
    if analysis.network.is_none() && analysis.unsupported.is_none() && analysis.has_errors() {
        return Ok(());
    }
    let diagrams = automata(analysis);
    let chosen = input::pick("template", &arguments.templates, &diagrams, |it| &it.name)
        .map_err(|why| Problem::new("unknown_template", why).about(&arguments.model.file))?;
    terminal::write_plain(|out| {
        writeln!(out, "digraph model {{")?;
        writeln!(out, "  rankdir=LR;")?;
        writeln!(out, "  graph [fontname=Helvetica];")?;
        writeln!(out, "  node [fontname=Helvetica, fontsize=11];")?;
        writeln!(out, "  edge [fontname=Helvetica, fontsize=10];")?;
        chosen.iter().enumerate().try_for_each(|(number, it)| write_cluster(out, number, it))?;
        writeln!(out, "}}")
    });
    Ok(())
}

/// Nodes are named by numbers, so that the user's text is only ever in a label.
fn write_cluster(out: &mut impl Write, number: usize, diagram: &Diagram) -> io::Result<()> {
    writeln!(out, "  subgraph cluster_{number} {{")?;
    writeln!(out, "    label={};", label([&diagram.name]))?;
    let mut nodes = HashMap::new();
    for (index, location) in diagram.locations.iter().enumerate() {
        let node = nodes.entry(&location.name).or_insert(format!("n{number}_{index}"));
        if location.branch {
            writeln!(out, "    {node} [shape=point, width=0.12];")?;
            continue;
        }
        let rate = location.rate.as_ref().map(|rate| format!("rate {rate}"));
        let text = label([&title(location)].into_iter().chain(&location.invariant).chain(&rate));
        let rings = if location.initial { ", peripheries=2" } else { "" };
        writeln!(out, "    {node} [label={text}{rings}];")?;
    }
    let branch_points = diagram.locations.iter().filter(|it| it.branch);
    let branch_points: HashSet<_> = branch_points.map(|it| &it.name).collect();
    for edge in &diagram.edges {
        let weight = edge.probability.as_ref().map(|weight| format!("weight {weight}"));
        let parts = [&edge.select, &edge.guard, &edge.sync, &edge.assign, &weight];
        let text = label(parts.into_iter().flatten());
        let style = if branch_points.contains(&edge.from) { ", style=dashed" } else { "" };
        writeln!(out, "    {} -> {} [label={text}{style}];", nodes[&edge.from], nodes[&edge.to])?;
    }
    writeln!(out, "  }}")
}

fn title(location: &DiagramLocation) -> String {
    match (location.committed, location.urgent) {
        (true, _) => format!("{} (C)", location.name),
        (_, true) => format!("{} (U)", location.name),
        _ => location.name.clone(),
    }
}

/// A quoted string. Graphviz reads backslashes and HTML entities in one.
fn label<'a>(lines: impl IntoIterator<Item = &'a String>) -> String {
    let escape = |line: &String| {
        let line = line.replace('\\', r"\\").replace('"', "\\\"").replace(char::is_control, " ");
        let starts_entity = |rest: &str| {
            let name = rest.trim_start_matches(|it: char| it.is_alphanumeric() || it == '#');
            name.starts_with(';')
        };
        let pieces = line.char_indices().map(|(at, character)| match character {
            '&' if starts_entity(&line[at + 1..]) => "&amp;",
            _ => &line[at..at + character.len_utf8()],
        });
        pieces.collect::<String>()
    };
    format!("\"{}\"", lines.into_iter().map(escape).collect::<Vec<_>>().join(r"\n"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_cannot_leave_its_label() {
        let lines = [r#"a"]; x [URL="y"#, r"\N\", "a && b &lt;"].map(String::from);
        assert_eq!(super::label(&lines), r#""a\"]; x [URL=\"y\n\\N\\\na && b &amp;lt;""#);
    }
}
