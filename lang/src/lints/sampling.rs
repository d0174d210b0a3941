//! `unbounded_delay` and `blocking_send`: what may end a statistical query in an `error`.

use ananke_checker::model::{
    Action, Condition, Edge, LocationId, Network, Node, Process, Real, StochasticNetwork, Urgency,
};

use crate::{Diagnostic, Span};

pub fn check(model: &StochasticNetwork, origins: &[Span], found: &mut Vec<Diagnostic>) {
    let network = &*model.network;
    let listeners = constant_listeners(network);
    for (number, (process, more)) in network.processes.iter().zip(&model.processes).enumerate() {
        let (mut is_entered, mut is_told) =
            (vec![false; process.locations.len()], vec![false; process.locations.len()]);
        let targets = process.edges.iter().map(|edge| edge.target);
        targets.chain(process.initial.iter().copied()).for_each(|it| is_entered[it] = true);
        for edge in
            process.edges.iter().filter(|it| is_entered[it.source] && takes_its_time(network, it))
        {
            let (location, span) =
                (&process.locations[edge.source], |it: u32| origins[it as usize]);
            if location.urgency == Urgency::Normal
                && more.locations[edge.source].exit_rate.is_none()
                && !may_end(&location.invariant)
                && !std::mem::replace(&mut is_told[edge.source], true)
            {
                let message =
                    format!("a random run cannot tell how long to wait in `{}`", location.name);
                let help =
                    "bound a clock in its invariant, or give it the rate of an exponential delay";
                let lint = Diagnostic::warning("unbounded_delay", span(location.origin.0), message);
                found.push(
                    lint.with_related(span(edge.origin.0), "this edge leaves it").with_help(help),
                );
            }
            let may_block = |&channel: &usize| {
                !network.channels[channel].broadcast
                    && listeners[channel].iter().all(|&it| it == number)
            };
            if let Action::Send(channel) = &edge.action
                && channel.numbers().any(|it| may_block(&it))
            {
                let message =
                    "a random run fails if it takes this edge while no process can receive";
                let lint = Diagnostic::warning("blocking_send", span(edge.origin.0), message);
                found.push(lint.with_help("make the channel `broadcast`"));
            }
        }
    }
}

/// Whether its process takes it after a delay of its own.
fn takes_its_time(network: &Network, edge: &Edge) -> bool {
    match &edge.action {
        Action::Internal => true,
        Action::Send(channel) => channel.numbers().any(|it| !network.channels[it].urgent),
        Action::Receive(_) | Action::Event(_) => false,
    }
}

/// Whether it may read a clock.
fn may_end(invariant: &Condition) -> bool {
    use ananke_checker::model::Expr::Call;
    Node::Condition(invariant).preorder().any(|node| {
        matches!(
            node,
            Node::Condition(Condition::Clock(_))
                | Node::Real(Real::Clock(_))
                | Node::Expr(Call { .. })
        )
    })
}

/// By channel: the processes that have an edge to receive on it wherever they can wait.
fn constant_listeners(network: &Network) -> Vec<Vec<usize>> {
    let mut listeners = vec![Vec::new(); network.channels.len()];
    for (number, Process { locations, edges, .. }) in network.processes.iter().enumerate() {
        let waits = |location: LocationId| locations[location].urgency == Urgency::Normal;
        let receivers =
            edges.iter().filter(|it| matches!(it.action, Action::Receive(_)) && waits(it.source));
        let heard = receivers.flat_map(|edge| {
            edge.action
                .channel()
                .into_iter()
                .flat_map(|it| it.numbers())
                .map(|it| (it, edge.source))
        });
        let mut heard = Vec::from_iter(heard);
        heard.sort_unstable();
        heard.dedup();
        let wanted = LocationId::below(locations.len()).filter(|&it| waits(it)).count();
        for own in heard.chunk_by(|a, b| a.0 == b.0).filter(|own| own.len() == wanted) {
            listeners[own[0].0].push(number);
        }
    }
    listeners
}
