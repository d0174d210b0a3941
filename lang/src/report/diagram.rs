//! Each template as nodes and edges, labelled as it is written.

use serde::Serialize;

use super::Place;
use crate::formats::xml::drawing::{Drawing, Drawings};
use crate::{Analysis, Automaton, Format, Span};

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Diagram {
    pub name: String,
    pub place: Place,
    /// The processes that are made from it.
    pub instances: Vec<String>,
    pub locations: Vec<DiagramLocation>,
    pub edges: Vec<DiagramEdge>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct DiagramLocation {
    pub name: String,
    pub initial: bool,
    pub urgent: bool,
    pub committed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub invariant: Option<String>,
    /// Of the exponential delay.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate: Option<String>,
    /// Whether it is a branch point, and so no location. They come last.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub branch: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    drawing: Option<Drawing>,
    pub place: Place,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct DiagramEdge {
    pub from: String,
    pub to: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub select: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guard: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sync: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assign: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub probability: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    drawing: Option<Drawing>,
    pub place: Place,
}

/// One diagram for each template, imported or not.
pub fn automata(analysis: &Analysis) -> Vec<Diagram> {
    let drawings = analysis
        .sources
        .iter()
        .map(|(_, source)| (source.format == Format::Xml).then(|| Drawings::read(&source.text)));
    let drawings: Vec<_> = drawings.collect();
    let mut diagrams: Vec<Diagram> = analysis
        .automata
        .iter()
        .map(|it| draw(analysis, it, drawings[it.span.file.0 as usize].as_ref()))
        .collect();
    let processes = analysis.any_network().into_iter().flat_map(|network| &network.processes);
    for (process, instance) in processes.zip(&analysis.instances) {
        diagrams[instance.automaton].instances.push(process.name.clone());
    }
    diagrams
}

fn draw(analysis: &Analysis, automaton: &Automaton, drawings: Option<&Drawings>) -> Diagram {
    let drawing = |span: Span| drawings?.at(span.start as usize).cloned();
    let label = |span: Option<Span>| span.map(|span| analysis.snippet(span));
    let locations = automaton.locations.iter().map(|location| DiagramLocation {
        name: location.name.clone(),
        initial: location.initial,
        urgent: location.urgent,
        committed: location.committed,
        invariant: label(location.invariant),
        rate: label(location.exit_rate),
        branch: false,
        drawing: drawing(location.span),
        place: Place::new(analysis, location.span),
    });
    let branch_points = automaton.branch_points.iter().map(|(name, span)| DiagramLocation {
        name: name.clone(),
        initial: false,
        urgent: false,
        committed: false,
        invariant: None,
        rate: None,
        branch: true,
        drawing: drawing(*span),
        place: Place::new(analysis, *span),
    });
    let edges = automaton.edges.iter().map(|edge| DiagramEdge {
        from: automaton.name_of(edge.source).to_owned(),
        to: automaton.name_of(edge.target).to_owned(),
        select: label(edge.select),
        guard: label(edge.guard),
        sync: label(edge.sync),
        assign: label(edge.assign),
        probability: label(edge.probability),
        drawing: drawing(edge.span),
        place: Place::new(analysis, edge.span),
    });
    Diagram {
        name: automaton.name.clone(),
        place: Place::new(analysis, automaton.span),
        instances: Vec::new(),
        locations: locations.chain(branch_points).collect(),
        edges: edges.collect(),
    }
}
