//! A branch point is no state: an edge into one, with each way on to a location, is one edge.

use ananke_checker::model::{Branch, Edge, Fork, Process};

use super::{Lower, Lowerer, fold};
use crate::hir::Template;
use crate::{Diagnostic, Instance};

/// The edges of a process as they are written, and those that they make when they are joined.
struct Joining<'a> {
    template: &'a Template,
    /// Each with its index in the template.
    written: &'a [(Edge, usize)],
    /// By branch point: the indices in `written` of the edges out of it.
    exits: Vec<Vec<usize>>,
    process: &'a mut Process,
    instance: &'a mut Instance,
}

impl Lowerer<'_> {
    pub(super) fn join_branches(
        &mut self,
        template: &Template,
        process: &mut Process,
        instance: &mut Instance,
    ) -> Lower<()> {
        let first = template.locations.len();
        if template.branch_points.is_empty() {
            return Ok(());
        }
        let written = Vec::from_iter(process.edges.drain(..).zip(instance.edges.drain(..)));
        let mut exits = vec![Vec::new(); template.branch_points.len()];
        for (position, (edge, _)) in written.iter().enumerate() {
            edge.source.0.checked_sub(first).into_iter().for_each(|it| exits[it].push(position));
        }
        let mut joining = Joining { template, written: &written, exits, process, instance };
        for (edge, index) in written.iter().filter(|(edge, _)| edge.source.0 < first) {
            let fork = self.follow(&mut joining, edge.clone(), &mut vec![*index])?;
            self.stochastic.iter_mut().zip(fork).for_each(|(it, fork)| it.process.forks.push(fork));
        }
        Ok(())
    }

    /// Adds each edge that starts as `edge` does. `path` has the template's edges that it is made of.
    /// Gives the choice between them, if there are weights.
    fn follow(
        &mut self,
        joining: &mut Joining,
        edge: Edge,
        path: &mut Vec<usize>,
    ) -> Lower<Option<Fork>> {
        let (template, written) = (joining.template, joining.written);
        let span = template.edges[path[path.len() - 1]].span;
        self.spend(path.len() + edge.updates.iter().map(fold::size).sum::<usize>(), span)?;
        let Some(point) = edge.target.0.checked_sub(template.locations.len()) else {
            joining.instance.edges.push(path[0]);
            joining.instance.branches.push(path[1..].to_vec());
            joining.process.edges.push(edge);
            return Ok(None);
        };
        if path.iter().any(|&earlier| template.edges[earlier].source == edge.target.0) {
            let message = "these branches lead round in a circle, without a location";
            return Err(self.report(Diagnostic::error("invalid_branch", span, message)));
        }
        let mut branches = Vec::new();
        for exit in joining.exits[point].clone() {
            let (branch, index) = &written[exit];
            let selections = [&*edge.selection, &branch.selection];
            let selections = Vec::from_iter(selections.into_iter().filter(|it| !it.is_empty()));
            let joined = Edge {
                target: branch.target,
                updates: [&*edge.updates, &branch.updates].concat(),
                selection: selections.join(", "),
                ..edge.clone()
            };
            path.push(*index);
            let (edge, fork) = (joining.process.edges.len(), self.follow(joining, joined, path)?);
            path.pop();
            let weight = self.stochastic.as_ref().and_then(|it| it.weights.get(exit)).cloned();
            branches.extend(weight.map(|weight| Branch {
                weight,
                origin: branch.origin,
                edge,
                fork,
            }));
        }
        Ok((!branches.is_empty()).then_some(Fork { shared: edge.updates.len(), branches }))
    }
}
