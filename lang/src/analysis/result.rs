//! Everything that is known about a file and what it imports.

use std::path::PathBuf;
use std::sync::Arc;

use ananke_checker::model::{CellId, Network, Origin, ProcessId};

use crate::base::FIRST_QUERY_ORIGIN;
use crate::hir::{Program, Query, Setting};
use crate::{
    Automaton, Constants, Diagnostic, Explanation, Import, Index, Instance, Sources, Span, Spec,
    Unsupported, Watch, fragment,
};

/// The most players, or opponents, that an explanation names.
const MOST_NAMED: usize = 50;

#[derive(Clone, Debug, Default)]
pub struct Analysis {
    pub sources: Sources,
    /// Of all the sources, in the order of their places.
    pub diagnostics: Vec<Diagnostic>,
    /// There is none if the model has errors or is [`unsupported`](Self::unsupported). Edits to
    /// comments and layout leave it equal. So do those to props and specs, unless they read a `meta`
    /// counter, or call a function that returns an array or a struct.
    pub network: Option<Arc<Network>>,
    /// The first construct that keeps the network from being checked.
    pub unsupported: Option<Unsupported>,
    /// What statistical queries are about, if there is one.
    pub(crate) stochastic: Option<crate::lower::StochasticModel>,
    /// Whether the model has errors that no values for its constants would mend.
    pub is_always_faulty: bool,
    /// The values that constants were given from outside.
    pub constants: Constants,
    pub specs: Vec<Spec>,
    /// Those of the request, if there is a network.
    pub watches: Vec<Watch>,
    pub index: Index,
    pub automata: Vec<Automaton>,
    /// One for each process of the network.
    pub instances: Vec<Instance>,
    /// The `system` line.
    pub system: Option<Span>,
    pub imports: Vec<Import>,
    /// Every path that was asked of [`Files`](crate::Files), found or not. A change to one outdates this.
    pub dependencies: Vec<PathBuf>,
    pub(crate) gantt: Vec<crate::base::Activity>,
    pub(crate) booleans: Vec<CellId>,
    pub(crate) origins: Vec<Span>,
    /// The code and place of each error that was met while computing with the constants.
    pub(crate) computed_errors: Vec<(&'static str, Span)>,
    pub(crate) program: Arc<Program>,
}

impl Analysis {
    /// Where an origin is, be it of the network or of this spec's query.
    pub fn span(&self, origin: Origin, spec: Option<&Spec>) -> Option<Span> {
        match origin.0.checked_sub(FIRST_QUERY_ORIGIN) {
            None => self.origins.get(origin.0 as usize).copied(),
            Some(index) => spec?.origins.get(index as usize).copied(),
        }
    }

    /// The network, or that of the statistical queries if only they can be checked.
    pub fn any_network(&self) -> Option<&Arc<Network>> {
        self.network.as_ref().or(self.stochastic.as_ref().map(|it| &it.model.network))
    }

    /// The text of a span on one line, without comments or XML's escapes.
    pub fn snippet(&self, span: Span) -> String {
        self.sources.snippet(span)
    }

    /// The process of that name, or those of that template.
    pub fn processes_named(&self, wanted: &str) -> Vec<ProcessId> {
        let spelling = |it: &str| it.replace(' ', "");
        let processes = self.any_network().into_iter().flat_map(|it| ProcessId::zip(&it.processes));
        let meant = processes.zip(&self.instances).filter(|((_, process), instance)| {
            spelling(&process.name) == spelling(wanted)
                || self.automata[instance.automaton].name == wanted
                || process.name.split('(').next() == Some(wanted)
        });
        meant.map(|((id, _), _)| id).collect()
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Whether `@allow` covers a finding of the health checks, which may be in one place.
    pub(crate) fn allows(&self, finding: &str, place: Option<Span>) -> bool {
        let covers = |(span, name): &(Span, String)| {
            name == finding && place.is_some_and(|place| span.contains(place))
        };
        self.program.allowed_anywhere.iter().any(|name| name == finding)
            || self.program.allowed.iter().any(covers)
    }

    /// What one of its own specs asks, in plain English. It recurses as deeply as the formula does.
    pub fn reading(&self, spec: &Spec) -> Option<String> {
        let written = self.program.specs.get(spec.number).filter(|it| it.error.is_none())?;
        let setting =
            Setting { program: &self.program, index: &self.index, sources: &self.sources };
        match &written.query {
            Query::Formula(_) => self.explanation(spec).map(|it| it.reading),
            Query::Statistical(query) => Some(fragment::reading_of_statistical(setting, query)),
            Query::Extremum { binders, kind, filter, measures } => Some(
                fragment::reading_of_extremum(setting, binders, *kind, filter.as_ref(), measures),
            ),
        }
    }

    /// Of one of its own specs, if that has a class. It recurses as deeply as the formula does.
    pub fn explanation(&self, spec: &Spec) -> Option<Explanation> {
        let written = spec.class.and(self.program.specs.get(spec.number))?;
        let Query::Formula(formula) = &written.query else { return None };
        let setting =
            Setting { program: &self.program, index: &self.index, sources: &self.sources };
        let chains = fragment::chains(setting, formula);
        let mut explanation = fragment::explain(setting, formula, &chains);
        let under = written.under.iter().flat_map(|it| &it.1);
        explanation.assumptions = under
            .map(|&it| fragment::reading_of_fairness(setting, &self.program.fairness[it]))
            .collect();
        if let Some(network) =
            self.network.as_ref().filter(|_| spec.query.is_ok() && chains.is_empty())
        {
            let opponents = ProcessId::below(network.processes.len())
                .filter(|id| spec.players.binary_search(id).is_err());
            explanation.players = names(network, spec.players.iter().copied(), spec.players.len());
            explanation.opponents =
                names(network, opponents, network.processes.len() - spec.players.len());
        }
        Some(explanation)
    }
}

fn names(
    network: &Network,
    processes: impl Iterator<Item = ProcessId>,
    count: usize,
) -> Vec<String> {
    let named = processes.take(MOST_NAMED).map(|id| network.processes[id].name.clone());
    named.chain((count > MOST_NAMED).then(|| format!("{} more", count - MOST_NAMED))).collect()
}
