//! The activities of a `gantt` block, which see what a spec sees.

use ananke_syntax::tree::{self, ItemKind};

use super::{Resolver, Site};
use crate::Diagnostic;
use crate::base::not_drawn;
use crate::hir::{Activity, Bar, Binding, Storage, Ty};
use crate::load::Loaded;

impl Resolver<'_> {
    /// A chart is only drawn, so a faulty part of it spoils nothing else.
    pub(super) fn gantt(&mut self, loaded: &Loaded) {
        for &id @ (file, position) in &loaded.declarations {
            let ItemKind::Gantt(activities) = &self.sources[file].tree.items[position].kind else {
                continue;
            };
            let block = self.enter_item(id, Site::Query).span;
            if activities.is_none() {
                let keyword =
                    ananke_syntax::Span { end: block.start + "gantt".len() as u32, ..block };
                let message = "each activity must read `Name: condition -> colour, ...;`";
                self.report(not_drawn(self.span(keyword), message));
            }
            for activity in activities.iter().flatten() {
                let (known, _) = (self.diagnostics.len(), self.first_error.take());
                let activity = self.scoped(activity.span, |this| this.activity(activity));
                match self.first_error.take() {
                    None => self.program.gantt.push(activity),
                    Some(Diagnostic { span, message, .. }) => {
                        self.diagnostics.truncate(known);
                        self.report(not_drawn(span, &message));
                    }
                }
            }
        }
    }

    fn activity(&mut self, written: &tree::Activity) -> Activity {
        let bindings = self.constant_bindings(&written.bindings);
        let bars = written.bars.iter().map(|bar| self.scoped(bar.span, |this| this.bar(bar)));
        Activity { name: written.name.text.clone(), bindings, bars: bars.collect() }
    }

    fn bar(&mut self, written: &tree::Bar) -> Bar {
        let bindings = self.constant_bindings(&written.bindings);
        let mut condition = self.pure_condition(&written.condition, "a chart");
        if condition.ty == Ty::Temporal {
            condition = self.mismatch(condition, "a condition on one state");
        }
        let colour = self.integer(&written.colour);
        Bar { bindings, condition, colour: self.pure(colour, "a chart") }
    }

    fn constant_bindings(&mut self, written: &[tree::Binding]) -> Vec<Binding> {
        written.iter().map(|binding| self.binding(binding, Storage::Constant)).collect()
    }
}
