//! What a stochastic network has beyond the one that symbolic queries see.

use std::sync::Arc;

use ananke_checker::model::{
    Action, Expr, Fork, Node, Origin, Real, StochasticLocation, StochasticNetwork,
};

use super::reals::constant;
use super::{Lower, Lowerer, Stochastic, unsupported};
use crate::hir;

const DRAWS: &str = "random numbers outside updates and weights";
const SEVERAL_STARTS: &str = "random runs of a model that has several initial states";

impl Lowerer<'_> {
    pub(super) fn note_location(&mut self, location: &hir::Location) -> Lower<()> {
        let rates = location.invariant.as_ref().map(|it| self.rates(it, Self::real)).transpose()?;
        let exit_rate =
            location.exit_rate.as_ref().map(|it| Ok((self.real(it)?, self.origin(it.span))));
        let location = StochasticLocation {
            exit_rate: exit_rate.transpose()?,
            rates: rates.unwrap_or_default(),
        };
        self.stochastic.get_or_insert_default().process.locations.push(location);
        Ok(())
    }

    pub(super) fn note_weight(&mut self, edge: &hir::Edge) -> Lower<()> {
        if self.is_stochastic() {
            let weight = edge.weight.as_ref().map_or(Ok(constant(1.0)), |it| self.real(it))?;
            self.stochastic.get_or_insert_default().weights.push(weight);
        }
        Ok(())
    }

    pub(super) fn note_end_of_process(&mut self) {
        if let Some(Stochastic { model, process, weights, .. }) = &mut self.stochastic {
            model.processes.push(std::mem::take(process));
            weights.clear();
        }
    }

    /// Refuses what has no stochastic meaning, once the network is complete.
    pub(super) fn check_stochastic(&mut self) -> Lower<()> {
        let program = self.program;
        let templates = self.instances.iter().map(|it| &program.templates[it.automaton]);
        let initially =
            program.initially.iter().chain(templates.clone().flat_map(|it| &it.initially));
        let second_start =
            templates.filter_map(|it| it.locations.iter().filter(|it| it.initial).nth(1));
        if let Some(span) = initially.map(|it| it.span).chain(second_start.map(|it| it.span)).next()
        {
            return Err(unsupported(SEVERAL_STARTS, span));
        }
        if self.network.sync_vectors.iter().any(|it| it.participants.iter().all(|part| part.weak)) {
            let span = program.system.as_ref().map(|system| system.span).unwrap_or_default();
            return Err(unsupported(
                "random runs with a synchronisation that is wholly weak",
                span,
            ));
        }
        for function in 0..self.network.functions.len() {
            let body = self.network.functions[function].body.iter().map(Node::Statement);
            let draws = self.first_draw(body).is_some();
            self.stochastic.get_or_insert_default().draws.push(draws);
        }
        let processes = self.network.processes.iter();
        let tests = processes.flat_map(|process| {
            let invariants = process.locations.iter().flat_map(|it| it.code());
            invariants.chain(process.edges.iter().flat_map(|it| it.before_updates()))
        });
        let locations =
            self.stochastic.iter().flat_map(|it| &it.model.processes).flat_map(|it| &it.locations);
        let rates = locations.flat_map(|location| {
            let rates = location
                .rates
                .iter()
                .flat_map(|it| [Node::Expr(&it.condition), Node::Real(&it.value)]);
            rates.chain(location.exit_rate.iter().map(|it| Node::Real(&it.0)))
        });
        self.refuse_draws(tests.chain(rates))
    }

    /// How often a test is evaluated is no part of the model, so it cannot draw.
    pub(super) fn refuse_draws<'n>(&self, code: impl Iterator<Item = Node<'n>>) -> Lower<()> {
        let span = self.first_draw(code).map(|origin| self.span_of(origin).unwrap_or_default());
        span.map_or(Ok(()), |span| Err(unsupported(DRAWS, span)))
    }

    fn first_draw<'n>(&self, code: impl Iterator<Item = Node<'n>>) -> Option<Origin> {
        let draws = &self.stochastic.as_ref()?.draws;
        code.flat_map(Node::preorder).find_map(|node| match node {
            Node::Real(Real::Draw(.., origin)) => Some(*origin),
            Node::Expr(Expr::Call { function, origin, .. })
                if draws.get(function.0) == Some(&true) =>
            {
                Some(*origin)
            }
            _ => None,
        })
    }

    /// The updates of `before_update` come before those of a branch point too.
    pub(super) fn note_earlier_updates(&mut self, count: usize) {
        fn shift(fork: &mut Fork, count: usize) {
            fork.shared += count;
            fork.branches.iter_mut().flat_map(|it| &mut it.fork).for_each(|it| shift(it, count));
        }
        let processes = self.stochastic.iter_mut().flat_map(|it| &mut it.model.processes);
        for (more, process) in processes.zip(&self.network.processes) {
            let starts = |it: &&mut Fork| {
                !matches!(process.edges[it.branches[0].edge].action, Action::Receive(_))
            };
            more.forks.iter_mut().filter(starts).for_each(|fork| shift(fork, count));
        }
    }

    pub(super) fn take_stochastic(&mut self) -> Arc<StochasticNetwork> {
        let model = self.stochastic.take().unwrap_or_default().model;
        Arc::new(StochasticNetwork {
            network: Arc::new(std::mem::take(&mut self.network)),
            ..model
        })
    }
}
