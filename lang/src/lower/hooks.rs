//! `before_update` and `after_update`, which run once in each transition: they join the updates of
//! its first edge and of its last.

use std::collections::BTreeSet;

use ananke_checker::model::{self, Action, Condition, LocationId, Modality, Place};

use super::fold::{self, Logic};
use super::{Lower, Lowerer, Stop, unsupported};
use crate::Span;
use crate::hir::UpdateHook;

impl Lowerer<'_> {
    pub(super) fn update_hooks(&mut self) -> Lower<()> {
        let program = self.program;
        if let Some(hook) = &program.before_update {
            let updates = self.hook(hook)?;
            self.note_earlier_updates(updates.len());
            for edge in self.network.processes.iter_mut().flat_map(|process| &mut process.edges) {
                if !matches!(edge.action, Action::Receive(_)) {
                    edge.updates.splice(0..0, updates.iter().cloned());
                }
            }
        }
        let Some(hook) = &program.after_update else { return Ok(()) };
        let (updates, mut broadcasts) = (self.hook(hook)?, BTreeSet::new());
        let channels = &self.network.channels;
        for edge in self.network.processes.iter_mut().flat_map(|process| &mut process.edges) {
            let numbers = edge.action.channel().into_iter().flat_map(Place::numbers);
            let (wide, narrow): (Vec<_>, Vec<_>) = numbers.partition(|&it| channels[it].broadcast);
            match edge.action {
                _ if !wide.is_empty() && !narrow.is_empty() => {
                    let construct = "update hooks with a choice of a broadcast or a binary channel";
                    return Err(unsupported(construct, hook.span));
                }
                Action::Send(_) => broadcasts.extend(wide),
                _ if wide.is_empty() => edge.updates.extend_from_slice(&updates),
                _ => {}
            }
        }
        if broadcasts.is_empty() {
            Ok(())
        } else {
            self.last_receiver(broadcasts, &updates, hook.span)
        }
    }

    fn hook(&mut self, hook: &UpdateHook) -> Lower<Vec<model::Expr>> {
        if !self.network.sync_vectors.is_empty() {
            return Err(unsupported(
                "update hooks on a `.tck` model's synchronisations",
                hook.span,
            ));
        }
        let updates = hook.updates.iter().map(|update| self.effect(update));
        let mut updates = updates.collect::<Lower<Vec<_>>>()?;
        updates.retain(|update| !update.is_harmless());
        let edges: usize = self.network.processes.iter().map(|process| process.edges.len()).sum();
        let size: usize = updates.iter().map(fold::size).sum();
        self.spend(size.saturating_mul(edges + self.network.channels.len()), hook.span)?;
        Ok(updates)
    }

    fn last_receiver(
        &mut self,
        channels: BTreeSet<usize>,
        updates: &[model::Expr],
        span: Span,
    ) -> Lower<()> {
        let template = self.program.last_receiver.ok_or(Stop::Reported)?;
        self.process =
            Some(self.index.symbol(self.program.templates[template].symbol).name.clone());
        let id = self.process(template, 0);
        self.process = None;
        let (id, origin) = (id?, self.origin(span));
        self.members.push(Default::default());
        self.instances[id].edges = vec![0; channels.len()];
        self.network.processes[id].edges.extend(channels.into_iter().map(|channel| model::Edge {
            source: LocationId(0),
            target: LocationId(0),
            guard: Condition::TRUE,
            action: Action::Receive(Place::fixed(channel)),
            updates: updates.to_vec(),
            modality: Modality::Must,
            selection: String::new(),
            origin,
        }));
        Ok(())
    }
}
