//! One instance of a template: its locations, and a copy of each edge for each `select`.

use ananke_checker::model::{
    self, Action, Condition, EventId, LocationId, Place, Process, ProcessId,
};

use super::fold::Logic;
use super::layout::Space;
use super::{Lower, Lowerer, Stop};
use crate::hir::{Edge, Expr, Kind, Location, Sync};
use crate::{Diagnostic, Instance, limits};

/// What an edge costs of the limit on expansion, beside its expressions.
const EDGE_COST: usize = 8;

impl Lowerer<'_> {
    pub(super) fn process(&mut self, automaton: usize, priority: u32) -> Lower<ProcessId> {
        let (template, id) =
            (&self.program.templates[automaton], ProcessId(self.network.processes.len()));
        self.spend(template.declarations.len() + template.locations.len(), template.span)?;
        self.is_faulty |= template.faulty;
        if let Some(unsupported) = &template.unsupported {
            self.attempt(|_| Err::<(), _>(Stop::Unsupported(unsupported.clone())));
        }
        self.declare_all(&template.declarations);
        let name = self.process.clone().unwrap_or_default();
        let mut process = Process {
            name,
            locations: Vec::new(),
            initial: Vec::new(),
            edges: Vec::new(),
            priority,
        };
        for (position, location) in LocationId::zip(&template.locations) {
            process.locations.push(self.location(location));
            process.initial.extend(location.initial.then_some(position));
            for &label in &location.labels {
                self.labels.entry(label).or_default().push((id, position));
            }
        }
        let mut instance = Instance { automaton, edges: Vec::new(), branches: Vec::new() };
        for (position, edge) in template.edges.iter().enumerate() {
            self.attempt(|this| this.copies(edge, &mut Vec::new(), &mut process.edges));
            instance.edges.resize(process.edges.len(), position);
        }
        if !template.faulty {
            self.attempt(|this| this.join_branches(template, &mut process, &mut instance));
        }
        for condition in &template.initially {
            self.attempt(|this| this.initially(condition));
        }
        self.note_end_of_process();
        self.network.processes.push(process);
        self.instances.push(instance);
        Ok(id)
    }

    fn location(&mut self, location: &Location) -> model::Location {
        let invariant =
            location.invariant.as_ref().and_then(|it| self.attempt(|this| this.condition(it)));
        let rates = match &location.invariant {
            _ if self.is_stochastic() => {
                self.attempt(|this| this.note_location(location)).and(None)
            }
            Some(invariant) => self.attempt(|this| this.rates(invariant, Self::whole_number)),
            None => None,
        };
        model::Location {
            rates: rates.unwrap_or_default(),
            name: self.index.symbol(location.symbol).name.clone(),
            invariant: invariant.unwrap_or(Condition::TRUE),
            urgency: location.urgency,
            origin: self.origin(location.span),
        }
    }

    /// Adds a copy for each way of giving values to the binders that `chosen` leaves open.
    fn copies(
        &mut self,
        edge: &Edge,
        chosen: &mut Vec<i32>,
        into: &mut Vec<model::Edge>,
    ) -> Lower<()> {
        let Some(binding) = edge.select.get(chosen.len()) else {
            into.extend(self.edge(edge, chosen)?);
            return Ok(());
        };
        if chosen.len() >= ananke_syntax::MAX_NESTING {
            let what = "the nesting of this `select` is too deep";
            return Err(self.report(limits::exceeded(
                binding.span,
                what,
                ananke_syntax::MAX_NESTING,
            )));
        }
        self.for_each_value(binding, &mut |this, value| {
            chosen.push(value);
            this.copies(edge, chosen, into)?;
            chosen.pop();
            Ok(true)
        })
    }

    /// There is none if the guard is always false.
    fn edge(&mut self, edge: &Edge, chosen: &[i32]) -> Lower<Option<model::Edge>> {
        let guard =
            edge.guard.as_ref().map_or(Ok(Condition::TRUE), |guard| self.condition(guard))?;
        if guard.truth() == Some(false) {
            return Ok(None);
        }
        let action = match &edge.sync {
            Sync::None => Action::Internal,
            Sync::Send(channel) => Action::Send(self.channel(channel, edge)?),
            Sync::Receive(channel) => Action::Receive(self.channel(channel, edge)?),
            Sync::Event(event) => Action::Event(EventId(*event)),
        };
        let updates = edge.updates.iter().map(|update| self.effect(update));
        let mut updates = updates.collect::<Lower<Vec<_>>>()?;
        updates.retain(|update| !update.is_harmless());
        let names = edge.select.iter().map(|binding| &self.index.symbol(binding.symbol).name);
        let selection = names.zip(chosen).map(|(name, value)| format!("{name} = {value}"));
        let selection = selection.collect::<Vec<_>>().join(", ");
        self.spend(EDGE_COST + selection.len() / 16, edge.span)?;
        let (source, target, origin) = (edge.source, edge.target, self.origin(edge.span));
        self.note_weight(edge)?;
        let modality = model::Modality::Must;
        Ok(Some(model::Edge {
            source: LocationId(source),
            target: LocationId(target),
            guard,
            action,
            updates,
            modality,
            selection,
            origin,
        }))
    }

    fn channel(&mut self, channel: &Expr, edge: &Edge) -> Lower<Place> {
        let place = self.locate(channel)?.place(Space::Channels);
        let is_urgent = |id: usize| self.network.channels.get(id).is_some_and(|it| it.urgent);
        let last =
            place.base + place.indices.iter().map(|it| (it.len - 1) * it.stride).sum::<usize>();
        if (is_urgent(place.base) || is_urgent(last))
            && let Some(guard) = &edge.guard
            && let Some(test) = guard.find(|part| matches!(part.kind, Kind::Clock(_)))
        {
            let message = "UPPAAL's symbolic engine refuses a clock guard on an urgent channel";
            let lint = Diagnostic::warning("urgent_clock_guard", test.span, message)
                .with_related(channel.span, "this channel is urgent")
                .with_help("time stops as soon as the guard is true, or for `>` just before that");
            self.report(lint);
        }
        Ok(place)
    }
}
