//! Branch points: what may lead out of one.

use ananke_syntax::tree;

use super::Resolver;
use crate::Diagnostic;
use crate::hir::{Sync, Template};

impl Resolver<'_> {
    pub(super) fn check_branches(&mut self, template: &Template, process: &tree::Process) {
        let first = template.locations.len();
        let mut is_dead_end = vec![false; process.branch_points.len()];
        for edge in template.edges.iter().filter(|edge| edge.target >= first) {
            is_dead_end[edge.target - first] = true;
        }
        for edge in template.edges.iter().filter(|edge| edge.source >= first) {
            is_dead_end[edge.source - first] = false;
            let (what, span) = match (&edge.guard, &edge.sync) {
                (Some(guard), _) => ("have a guard", guard.span),
                (_, Sync::Send(channel) | Sync::Receive(channel)) => ("synchronise", channel.span),
                _ => continue,
            };
            let message = format!("an edge out of a branch point cannot {what}");
            let help = "put that on the edge into the branch point; a weight can depend on data";
            self.report(Diagnostic::error("invalid_branch", span, message).with_help(help));
        }
        for (name, _) in process.branch_points.iter().zip(is_dead_end).filter(|it| it.1) {
            if !self.has_syntax_error(process.body) {
                let message = format!("no edge leads out of the branch point `{}`", name.text);
                self.report(Diagnostic::error("invalid_branch", self.span(name.span), message));
            }
        }
    }
}
