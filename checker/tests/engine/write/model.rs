//! A model as its author sees it: pieces of text, any of which can be left out.

use std::fmt::{self, Display, Formatter};
use std::path::Path;
use std::sync::Arc;

use ananke_checker::model::{Network, Query, Urgency};
use ananke_lang::{Files, Request, Source, analyse};

use crate::campaign::Failure;
use crate::shrink::Shrink;

#[derive(Clone, Default, PartialEq)]
pub struct Model {
    pub declarations: Vec<String>,
    pub templates: Vec<Template>,
    pub system: String,
    /// Integer expressions that no swap of two members changes.
    pub observed: Vec<String>,
    pub specs: Vec<String>,
}

#[derive(Clone, Default, PartialEq)]
pub struct Template {
    /// Its name and its parameters.
    pub head: String,
    pub declarations: Vec<String>,
    pub locations: Vec<Location>,
    pub initial: Vec<usize>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, PartialEq)]
pub struct Location {
    pub invariant: Vec<String>,
    pub urgency: Urgency,
}

#[derive(Clone, Default, PartialEq)]
pub struct Edge {
    pub source: usize,
    pub target: usize,
    pub select: Vec<String>,
    pub guard: Vec<String>,
    pub sync: Vec<String>,
    pub updates: Vec<String>,
}

impl Edge {
    /// The clauses come in their usual order. One that is empty is left out.
    pub fn between(source: usize, target: usize, clauses: [&str; 4]) -> Edge {
        let [select, guard, sync, updates] =
            clauses.map(|text| Vec::from_iter((!text.is_empty()).then(|| text.to_owned())));
        Edge { source, target, select, guard, sync, updates }
    }
}

/// What the front end makes of a model.
pub struct Lowered {
    pub network: Arc<Network>,
    /// One for each of the model's specs.
    pub queries: Vec<Query>,
    /// The supremum of what is observed, if anything is.
    pub observed: Option<Query>,
}

struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &Path) -> Result<Arc<str>, String> {
        Err("no such file".to_owned())
    }
}

pub fn analysed(text: &str) -> Result<ananke_lang::Analysis, Failure> {
    let analysis = analyse(Source::new("model.tas", text), &Request::default(), &NoFiles);
    if let Some(error) = analysis.diagnostics.iter().find(|it| it.is_error()) {
        let place = analysis.snippet(error.span);
        return Err(Failure::Malformed(format!("`{place}`: {}", error.message)));
    }
    Ok(analysis)
}

pub fn lower(text: &str) -> Result<Lowered, Failure> {
    let analysis = analysed(text)?;
    let queries = analysis.specs.iter().map(|spec| match &spec.query {
        Ok(query) => Ok(Query::clone(query)),
        Err(why) => Err(Failure::Malformed(format!("`{}`: {why:?}", spec.text))),
    });
    let queries = queries.collect::<Result<_, _>>()?;
    let unsupported = || Failure::Malformed(format!("{:?}", analysis.unsupported));
    Ok(Lowered {
        network: analysis.network.clone().ok_or_else(unsupported)?,
        queries,
        observed: None,
    })
}

impl Model {
    pub fn lower(&self) -> Result<Lowered, Failure> {
        let mut lowered = lower(&self.to_string())?;
        lowered.observed = lowered.queries.split_off(self.specs.len()).pop();
        Ok(lowered)
    }

    fn lists(&mut self) -> Vec<&mut Vec<String>> {
        let mut lists = vec![&mut self.specs, &mut self.observed];
        for Template { declarations, locations, edges, .. } in &mut self.templates {
            for Edge { select, guard, sync, updates, .. } in edges {
                lists.extend([guard, sync, updates, select]);
            }
            lists.extend(locations.iter_mut().map(|location| &mut location.invariant));
            lists.push(declarations);
        }
        lists.push(&mut self.declarations);
        lists
    }
}

impl Shrink for Model {
    fn simpler(&self) -> Vec<Model> {
        let mut found = Vec::new();
        let mut offer = |change: &dyn Fn(&mut Model)| {
            let mut model = self.clone();
            change(&mut model);
            found.push(model);
        };
        offer(&|model| model.specs.clear());
        offer(&|model| model.observed.clear());
        self.specs.iter().for_each(|spec| offer(&|model| model.specs = vec![spec.clone()]));
        for (id, template) in self.templates.iter().enumerate() {
            offer(&|model| model.templates[id].initial.truncate(1));
            for at in 0..template.edges.len() {
                offer(&|model| drop(model.templates[id].edges.remove(at)));
                // Twins stay alike only if both lose the edge.
                offer(&|model| {
                    let lost = &template.edges[at];
                    model.templates.iter_mut().for_each(|it| it.edges.retain(|edge| edge != lost));
                });
            }
            for at in 0..template.locations.len() {
                offer(&|model| model.templates[id].locations[at].urgency = Urgency::Normal);
            }
        }
        for (list, pieces) in self.clone().lists().into_iter().enumerate() {
            for (at, piece) in pieces.iter().enumerate() {
                offer(&|model| {
                    model.lists().into_iter().for_each(|list| list.retain(|other| other != piece));
                });
                offer(&|model| drop(model.lists()[list].remove(at)));
            }
        }
        found.dedup();
        found
    }
}

impl Display for Model {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.declarations.iter().try_for_each(|line| writeln!(f, "{line}"))?;
        self.templates.iter().try_for_each(|template| writeln!(f, "{template}"))?;
        writeln!(f, "{}", self.system)?;
        for (number, spec) in self.specs.iter().enumerate() {
            writeln!(f, "spec s{number}: {spec};")?;
        }
        write!(f, "{}", clause("spec observed: sup:", &self.observed, ", "))
    }
}

/// Nothing, if there are no parts.
fn clause(word: &str, parts: &[String], separator: &str) -> String {
    if parts.is_empty() { String::new() } else { format!("{word} {}; ", parts.join(separator)) }
}

impl Display for Template {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "process {} {{", self.head)?;
        self.declarations.iter().try_for_each(|line| writeln!(f, "  {line}"))?;
        let locations = || self.locations.iter().enumerate();
        let states = locations().map(|(id, location)| match &location.invariant[..] {
            [] => format!("l{id}"),
            parts => format!("l{id} {{ {} }}", parts.join(" && ")),
        });
        write!(f, "  {}", clause("state", &Vec::from_iter(states), ", "))?;
        for (word, urgency) in [("commit", Urgency::Committed), ("urgent", Urgency::Urgent)] {
            let names = locations().filter(|(_, location)| location.urgency == urgency);
            let names = Vec::from_iter(names.map(|(id, _)| format!("l{id}")));
            write!(f, "{}", clause(word, &names, ", "))?;
        }
        let initial = Vec::from_iter(self.initial.iter().map(|id| format!("l{id}")));
        let edges = Vec::from_iter(self.edges.iter().map(|edge| format!("\n    {edge}")));
        write!(f, "{}\n  {}\n}}", clause("init", &initial, ", "), clause("trans", &edges, ","))
    }
}

impl Display for Edge {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let clauses = [
            clause("select", &self.select, ", "),
            clause("guard", &self.guard, " && "),
            clause("sync", &self.sync, ""),
            clause("assign", &self.updates, ", "),
        ];
        write!(f, "l{} -> l{} {{ {}}}", self.source, self.target, clauses.concat())
    }
}
