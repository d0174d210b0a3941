//! A stochastic network and one kind of run, compiled for the stepper.

use std::sync::Arc;

use super::curves::{Curves, constant};
use super::instant::Nanos;
use crate::analysis::{Summaries, ids};
use crate::compiled::{Address, Code, Compiler, Guard, Program};
use crate::model::{
    Axis, BinaryOp, ClockId, Condition, Expr, Fork, Network, Node, Origin, Place, ProcessId, Rate,
    Real, RealUse, RunBound, StochasticLocation, StochasticNetwork,
};
use crate::random::{Time, Wiring};

/// What a run looks for, and what it records on the way.
#[derive(Clone, Copy)]
pub(super) struct Watched<'a> {
    pub bound: RunBound,
    pub hold: &'a Condition,
    pub goal: &'a Condition,
    pub values: &'a [Real],
}

pub(super) struct Prepared {
    pub model: Arc<StochasticNetwork>,
    pub wiring: Arc<Wiring>,
    /// By process and location.
    pub locations: Vec<Vec<LocationCode>>,
    /// By process and edge: the choice that the edge stands for.
    pub forks: Vec<Vec<Option<ForkCode>>>,
    pub curves: Vec<CurveCode>,
    /// The clocks that may follow a differential equation, in order.
    pub integrated: Vec<ClockId>,
    /// The other clocks that code reads as numbers.
    pub read_lines: Vec<ClockId>,
    pub has_rates: bool,
    /// The processes that have a location which [is volatile](LocationCode::is_volatile).
    pub volatile: Vec<ProcessId>,
    pub monitor: Monitor,
}

pub(super) struct LocationCode {
    pub exit_rate: Option<(Code<f64>, Origin)>,
    pub rates: Vec<RateCode>,
    /// Those in its invariant and in the guards out of it.
    pub curves: Vec<usize>,
    /// An invariant with curves, and those. The stepper does not see it.
    pub curved_invariant: Option<(Guard, Vec<usize>)>,
    /// Whether its delay depends on more than the stepper keeps track of.
    pub is_volatile: bool,
}

pub(super) struct RateCode {
    pub condition: Code,
    pub clock: Address,
    pub value: Code<f64>,
    /// Whether it reads clocks.
    pub varies: bool,
    pub origin: Origin,
}

pub(super) struct ForkCode {
    pub shared: usize,
    pub branches: Vec<BranchCode>,
}

pub(super) struct BranchCode {
    pub weight: Code<f64>,
    pub origin: Origin,
    pub edge: usize,
    pub fork: Option<ForkCode>,
}

pub(super) struct CurveCode {
    pub sides: [Code<f64>; 2],
    /// Where its sign is kept.
    pub address: usize,
}

pub(super) struct Monitor {
    pub bound: RunBound,
    /// The last instant that counts, if time is what is bounded.
    pub last_instant: Nanos,
    /// True while a clock is within the bound.
    pub within: Option<Guard>,
    /// There is none if it is always true.
    pub hold: Option<Guard>,
    pub goal: Guard,
    pub curves: Vec<usize>,
    pub values: Vec<Code<f64>>,
    /// Whether a value, or the axis, must be looked at in the middle of a delay.
    pub has_bent_values: bool,
}

fn code_of(rate: &Rate<Real>) -> [Node<'_>; 2] {
    [Node::Expr(&rate.condition), Node::Real(&rate.value)]
}

/// Each branch of a fork, and of the forks that it leads to.
fn for_each_branch<'a>(fork: &'a Fork, visit: &mut impl FnMut(&'a crate::model::Branch)) {
    for branch in &fork.branches {
        visit(branch);
        branch.fork.iter().for_each(|fork| for_each_branch(fork, visit));
    }
}

/// What is known of a location before anything is compiled.
struct Rewritten {
    curves: Vec<usize>,
    curved_invariant: Option<(Condition, Vec<usize>)>,
}

impl Prepared {
    pub fn new(model: &Arc<StochasticNetwork>, watched: Watched) -> Prepared {
        let written = &*model.network;
        let summaries = Summaries::new(written);
        let clocks_read = |code: &[Node]| summaries.of(written, code.iter().copied()).clocks.reads;
        let locations = || model.processes.iter().flat_map(|it| &it.locations);
        let mut is_integrated = vec![false; written.clocks.len()];
        for rate in locations().flat_map(|it| &it.rates) {
            let varies = !clocks_read(&code_of(rate)).is_empty();
            rate.clock.numbers().for_each(|clock| is_integrated[clock] |= varies);
        }

        let mut curves = Curves::new(written, &summaries, &is_integrated);
        let (mut network, rewritten) = for_the_stepper(model, &mut curves);
        let axis = match watched.bound.axis {
            Axis::Clock(clock) => Some(Real::Clock(Place::fixed(clock.0))),
            Axis::Time | Axis::Steps => None,
        };
        let within = axis.clone().map(|clock| {
            let limit = constant(watched.bound.limit.get());
            let test = RealUse::Compare(BinaryOp::LessEqual, clock, limit);
            curves.rewrite(&Condition::Data(Expr::Real(test.into(), watched.bound.origin)))
        });
        let [hold, goal] = [watched.hold, watched.goal].map(|it| curves.rewrite(it));
        network.cells.extend(curves.new_cells());

        let mut numbers = Vec::from_iter(watched.values.iter().chain(&axis).map(Node::Real));
        numbers.extend(curves.sides.iter().flat_map(|it| [&it.0, &it.1]).map(Node::Real));
        numbers.extend(locations().flat_map(|it| &it.rates).flat_map(code_of));
        numbers.extend(locations().filter_map(|it| Some(Node::Real(&it.exit_rate.as_ref()?.0))));
        for (process, more) in written.processes.iter().zip(&model.processes) {
            numbers.extend(process.edges.iter().flat_map(|it| &it.updates).map(Node::Expr));
            let channels = process.edges.iter().filter_map(|it| it.action.channel());
            numbers.extend(channels.flat_map(|it| &it.indices).map(|it| Node::Expr(&it.value)));
            for fork in &more.forks {
                for_each_branch(fork, &mut |branch| numbers.push(Node::Real(&branch.weight)));
            }
        }
        let mut is_read = vec![false; written.clocks.len()];
        ids(&clocks_read(&numbers)).for_each(|clock| is_read[clock] = true);
        let clocks = || ClockId::below(written.clocks.len());

        let wiring = Arc::new(Wiring::new(Arc::new(Program::new(Arc::new(network)))));
        let (program, compiler) = (&*wiring.program, wiring.program.compiler());
        let compile = |process: ProcessId, at: usize, location, it: Rewritten| {
            let StochasticLocation { exit_rate, rates } = location;
            let mut starters = wiring.starters_at(process, at as i32).map(|it| wiring.starters[it]);
            let rate_varies =
                exit_rate.as_ref().is_some_and(|it| !matches!(it.0, Real::Constant(_)));
            LocationCode {
                is_volatile: rate_varies
                    || it.curved_invariant.is_some()
                    || starters.any(|it| it.may_urge || it.vector.is_some()),
                exit_rate: exit_rate.map(|(rate, at)| (compiler.number_at(&rate, at), at)),
                rates: Vec::from_iter(rates.iter().map(|rate| RateCode {
                    condition: compiler.expr(&rate.condition),
                    clock: compiler.number(&rate.clock),
                    value: compiler.real(&rate.value),
                    varies: !clocks_read(&code_of(rate)).is_empty(),
                    origin: rate.origin,
                })),
                curves: it.curves,
                curved_invariant: it.curved_invariant.map(|(it, own)| (program.guard(&it), own)),
            }
        };
        let compiled = ProcessId::zip(model.processes.iter().zip(rewritten)).map(|(id, both)| {
            let locations = both.0.locations.iter().cloned().zip(both.1).enumerate();
            Vec::from_iter(locations.map(|(at, (location, it))| compile(id, at, location, it)))
        });
        let compiled = Vec::from_iter(compiled);
        let forks = written.processes.iter().zip(&model.processes).map(|(process, more)| {
            let mut forks = Vec::from_iter(process.edges.iter().map(|_| None));
            for fork in &more.forks {
                forks[fork.branches[0].edge] = Some(compile_fork(compiler, fork));
            }
            forks
        });
        let monitor = Monitor {
            bound: watched.bound,
            last_instant: match watched.bound.axis {
                Axis::Time => Nanos::of_real(watched.bound.limit.get()).rounded(),
                Axis::Steps | Axis::Clock(_) => Nanos::NEVER,
            },
            within: within.map(|it| program.guard(&it)),
            hold: Some(program.guard(&hold)).filter(|it| !it.is_true()),
            goal: program.guard(&goal),
            curves: std::mem::take(&mut curves.met),
            values: watched.values.iter().map(|it| compiler.real(it)).collect(),
            has_bent_values: !watched.values.is_empty()
                && !watched.values.iter().chain(&axis).all(|it| curves.is_straight(it)),
        };
        Prepared {
            model: Arc::clone(model),
            forks: forks.collect(),
            curves: Vec::from_iter(curves.sides.iter().enumerate().map(|(curve, it)| CurveCode {
                sides: [&it.0, &it.1].map(|side| compiler.real(side)),
                address: program.memory.address(curves.cell_of(curve)),
            })),
            integrated: clocks().filter(|&it| is_integrated[it]).collect(),
            read_lines: clocks().filter(|&it| is_read[it] && !is_integrated[it]).collect(),
            has_rates: locations().any(|it| !it.rates.is_empty()),
            volatile: (ProcessId::zip(&compiled))
                .filter_map(|(id, own)| own.iter().any(|it| it.is_volatile).then_some(id))
                .collect(),
            locations: compiled,
            monitor,
            wiring: Arc::clone(&wiring),
        }
    }

    #[inline]
    pub fn location(&self, process: ProcessId, state: &[i32]) -> &LocationCode {
        &self.locations[process][state[process] as usize]
    }

    pub fn current<'a>(&'a self, state: &[i32]) -> impl Iterator<Item = &'a LocationCode> {
        self.locations.iter().zip(state).map(|(own, &at)| &own[at as usize])
    }

    /// Whether anything but the stepper has to follow time.
    pub fn has_flow(&self) -> bool {
        !self.curves.is_empty() || !self.integrated.is_empty() || self.monitor.has_bent_values
    }
}

/// The network in which curves are cells, and in which one edge stands for all those of a fork.
fn for_the_stepper(
    model: &StochasticNetwork,
    curves: &mut Curves,
) -> (Network, Vec<Vec<Rewritten>>) {
    let mut network = Network::clone(&model.network);
    let processes = network.processes.iter_mut().zip(&model.processes);
    let rewritten = processes.map(|(process, more)| {
        for fork in &more.forks {
            for_each_branch(fork, &mut |branch| {
                if branch.edge != fork.branches[0].edge {
                    process.edges[branch.edge].guard = Condition::FALSE;
                }
            });
        }
        let mut own = Vec::from_iter(process.locations.iter_mut().map(|location| {
            location.invariant = curves.rewrite(&location.invariant);
            let met = std::mem::take(&mut curves.met);
            let hidden =
                || (std::mem::replace(&mut location.invariant, Condition::TRUE), met.clone());
            Rewritten { curved_invariant: (!met.is_empty()).then(hidden), curves: met }
        }));
        for edge in &mut process.edges {
            edge.guard = curves.rewrite(&edge.guard);
            own[edge.source].curves.append(&mut curves.met);
        }
        own
    });
    let rewritten = rewritten.collect();
    (network, rewritten)
}

fn compile_fork(compiler: &Compiler, fork: &Fork) -> ForkCode {
    let branches = fork.branches.iter().map(|branch| BranchCode {
        weight: compiler.number_at(&branch.weight, branch.origin),
        origin: branch.origin,
        edge: branch.edge,
        fork: branch.fork.as_ref().map(|fork| compile_fork(compiler, fork)),
    });
    ForkCode { shared: fork.shared, branches: branches.collect() }
}
