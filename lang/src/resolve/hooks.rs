//! `before_update` and `after_update`.

use ananke_checker::model::Urgency;
use ananke_syntax::tree;

use super::{Resolver, Site};
use crate::hir::{Location, Meaning, Template, UpdateHook};
use crate::{Automaton, AutomatonEdge, AutomatonLocation, Diagnostic, SymbolKind};

impl Resolver<'_> {
    pub(super) fn update_hook(&mut self, hook: &tree::UpdateHook) {
        self.context.site = Site::Edge;
        let updates = hook.updates.iter().map(|update| self.update(update)).collect();
        let span = self.span(hook.keyword);
        let slot = match hook.is_after {
            true => &mut self.program.after_update,
            false => &mut self.program.before_update,
        };
        if let Some(first) = slot.replace(UpdateHook { updates, span }) {
            let message = format!("`{}` is declared twice", self.quote(span));
            let error = Diagnostic::error("duplicate_name", span, message)
                .with_related(first.span, "first here")
                .with_help("put all the updates in one, with commas between them");
            self.report(error);
        }
    }

    /// No edge knows whether it is the last of a broadcast, so a process of its own receives each.
    pub(super) fn declare_last_receiver(&mut self) {
        let Some(hook) = self.program.after_update.as_ref().filter(|_| self.has_broadcast) else {
            return;
        };
        let (span, number) = (hook.span, self.program.templates.len());
        let assign = hook.updates.iter().map(|update| update.span).reduce(crate::Span::to);
        let symbol =
            self.new_symbol("after_update", SymbolKind::Template, Meaning::Template(number));
        let ready = self.new_symbol("ready", SymbolKind::Location, Meaning::Location(0));
        let scope = self.new_scope(None, None);
        self.program.last_receiver = Some(number);
        self.program.templates.push(Template {
            symbol,
            scope,
            parameters: Vec::new(),
            declarations: Vec::new(),
            locations: vec![Location {
                symbol: ready,
                initial: true,
                urgency: Urgency::Normal,
                invariant: None,
                exit_rate: None,
                labels: Vec::new(),
                span,
            }],
            branch_points: Vec::new(),
            edges: Vec::new(),
            initially: Vec::new(),
            unsupported: None,
            faulty: false,
            span,
        });
        self.automata.push(Automaton {
            symbol,
            name: "after_update".to_owned(),
            span,
            locations: vec![AutomatonLocation {
                symbol: ready,
                name: "ready".to_owned(),
                span,
                initial: true,
                urgent: false,
                committed: false,
                exit_rate: None,
                invariant: None,
            }],
            branch_points: Vec::new(),
            edges: vec![AutomatonEdge {
                source: 0,
                target: 0,
                span,
                select: None,
                guard: None,
                sync: None,
                assign,
                probability: None,
            }],
        });
    }
}
