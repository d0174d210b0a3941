//! `zero_time_cycle`: a process can go round by itself for ever, with no time passing.

use ananke_checker::model::{
    Action, Comparison, Condition, Edge, Expr, LocationId, Network, Process, Urgency,
};

use crate::Diagnostic;
use crate::hir::Setting;
use crate::lower::Model;

pub fn check(setting: Setting, model: &Model, found: &mut Vec<Diagnostic>) {
    let network = &model.network;
    let mut is_seen = vec![false; setting.program.templates.len()];
    for (process, instance) in network.processes.iter().zip(&model.instances) {
        if std::mem::replace(&mut is_seen[instance.automaton], true) {
            continue;
        }
        // A random run waits wherever it can.
        let can_wait = setting.program.is_only_sampled();
        let Some(cycle) = cycle(network, process, can_wait) else { continue };
        let names =
            cycle.iter().chain(&cycle[..1]).map(|edge| &*process.locations[edge.source].name);
        let mut names: Vec<_> = names.collect();
        if names.len() > 8 {
            names.splice(4..names.len() - 1, ["…"]);
        }
        let message = format!("the cycle `{}` can spin with no time passing", names.join(" -> "));
        let span = |edge: &Edge| model.origins[edge.origin.0 as usize];
        let lint = Diagnostic::warning("zero_time_cycle", span(cycle[0]), message)
            .with_help("let one of its edges reset a clock, and one wait for it, as `x >= 1` does");
        let others = cycle[1..].iter().take(8);
        found.push(
            others.fold(lint, |lint, edge| lint.with_related(span(edge), "and then this edge")),
        );
    }
}

/// A cycle of edges that need no partner, and that nothing can hold up.
fn cycle<'a>(network: &Network, process: &'a Process, can_wait: bool) -> Option<Vec<&'a Edge>> {
    let is_alone = |edge: &Edge| match &edge.action {
        Action::Internal => true,
        Action::Send(channel) => network.channels[channel.base].broadcast,
        Action::Receive(_) | Action::Event(_) => false,
    };
    let mut exits = vec![Vec::new(); process.locations.len()];
    let waits = |edge: &Edge| can_wait && process.locations[edge.source].urgency == Urgency::Normal;
    for edge in process.edges.iter().filter(|it| is_alone(it) && is_free(&it.guard) && !waits(it)) {
        exits[edge.source].push(edge);
    }
    // Depth first, without recursion. A location is finished once all its exits are used up.
    let mut depth = vec![None; exits.len()];
    for start in LocationId::below(exits.len()) {
        let (mut path, mut here) = (Vec::<&Edge>::new(), start);
        loop {
            depth[here] = Some(path.len());
            if let Some(edge) = exits[here].pop() {
                path.push(edge);
                here = edge.target;
                if let Some(first) = depth[here] {
                    return Some(path.split_off(first));
                }
            } else {
                depth[here] = None;
                let Some(edge) = path.pop() else { break };
                here = edge.source;
            }
        }
    }
    None
}

/// Whether it holds while every clock reads 0, whatever the variables hold.
fn is_free(guard: &Condition) -> bool {
    match guard {
        Condition::All(parts) => parts.iter().all(is_free),
        Condition::Any(parts) => parts.iter().any(is_free),
        Condition::Clock(test) => match (test.comparison, &test.bound) {
            _ if test.minus.is_some() => false,
            (Comparison::Less, Expr::Constant(1..))
            | (Comparison::LessEqual, Expr::Constant(0..)) => true,
            (comparison, bound) => {
                matches!(comparison, Comparison::GreaterEqual | Comparison::Equal)
                    && *bound == Expr::Constant(0)
            }
        },
        _ => false,
    }
}
