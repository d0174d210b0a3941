//! The steps of the zone graph with an observer, each as the operations that it is made of.
//!
//! The operations are exact for every valuation in the zone that they start from. So whatever
//! applies them to a part of that zone follows the network, however much too large the zone is.

use crate::analysis::ClockBounds;
use crate::dbm::{Bound, Constraint, Federation, Source, Zone};
use crate::model::{Budget, EdgeId};
use crate::quotient::{Canonicaliser, Quotient};
use crate::reach::{self, Observer, SlotDifference};
use crate::zone_graph::{Evaluator, InitialState, Move, Result, Visitor, ZoneGraph};

#[derive(Clone)]
pub(super) enum Operation {
    Assume(Vec<Constraint<i64>>),
    Assign(Vec<Source>),
    /// With, by slot, whether it stands still.
    Wait(Vec<bool>),
    /// The slots hold the first values of the network's clocks. With the initial locations.
    Start(Vec<i32>),
    /// Only where a run may loop: the state that was entered, and by slot its largest constant.
    Arrive(Vec<u64>, Vec<i64>),
    Do(Action),
}

/// What a concrete run has to do too.
#[derive(Clone, PartialEq)]
pub(super) enum Action {
    Fire(Vec<EdgeId>),
    Freeze,
    /// One of the observer's tests.
    Pass(usize),
    /// One of its phases.
    Enter(usize),
}

/// As the passed list has it: the state ends with its phase if the observer has several.
pub(super) struct Node {
    pub state: Vec<u64>,
    pub phase: usize,
    pub zone: Zone<i64>,
}

pub(super) enum Target {
    Node(Node),
    Accept,
    /// One for each objective.
    Measure(Vec<SlotDifference>),
    /// Some evaluation may be invalid here, or after a delay.
    Fault,
}

pub(super) struct Step {
    pub operations: Vec<Operation>,
    pub target: Target,
}

pub(super) struct Steps<'a> {
    pub observer: &'a Observer,
    pub at: ZoneGraph<'a, i64>,
    quotient: &'a Quotient,
    initial: &'a [InitialState<i64>],
    found: Vec<Step>,
}

/// A move's edges, where its guards hold, where its clocks come from, and its target.
type Found = (Vec<EdgeId>, Zone<i64>, Vec<Source>, Vec<u64>);

struct Moves<'a>(&'a Quotient, Vec<Found>);

impl Visitor<i64> for Moves<'_> {
    fn arrive(&mut self, eval: &mut Evaluator<i64>, step: &Move<i64>, target: &Canonicaliser) {
        let mut state = Vec::new();
        self.0.packing.pack(eval.state(), &mut state);
        self.1.push((step.edges.to_vec(), step.zone.clone(), target.map.clone(), state));
    }
}

fn then<const N: usize>(before: &[Operation], more: [Operation; N]) -> Vec<Operation> {
    before.iter().cloned().chain(more).collect()
}

/// With its boundary.
fn closure(constraints: &[Constraint<i64>]) -> Vec<Constraint<i64>> {
    constraints.iter().map(|it| Constraint { bound: it.bound | 1, ..*it }).collect()
}

impl<'a> Steps<'a> {
    pub fn new(
        (quotient, bounds): (&'a Quotient, &'a ClockBounds),
        observer: &'a Observer,
        initial: &'a [InitialState<i64>],
    ) -> Self {
        Steps {
            observer,
            at: ZoneGraph::new(quotient, bounds),
            quotient,
            initial,
            found: Vec::new(),
        }
    }

    /// They start from every valuation of the network's clocks.
    pub fn first(&mut self) -> Result<Vec<Step>> {
        for (initial, whole) in self.initial.iter().flat_map(InitialState::each) {
            let source =
                |it| if whole.get(it, 0) == i64::ZERO { Source::ZERO } else { Source::slot(it) };
            let zeros = Vec::from_iter((0..whole.dim()).map(source));
            let cuts = whole.cuts_within(&Zone::universe(whole.dim()).image(&zeros));
            let (state, zone) = self.at.start(initial, whole);
            let operations = vec![
                Operation::Assign(zeros),
                Operation::Assume(cuts),
                Operation::Start(initial.state.clone()),
                Operation::Assign(self.at.canonicaliser.map.clone()),
            ];
            self.follow(&self.observer.start, (&state, &zone), operations);
        }
        self.finish()
    }

    pub fn from(&mut self, Node { state, phase, zone }: &Node) -> Result<Vec<Step>> {
        let (own, state) = (&self.observer.phases[*phase], &state[..self.quotient.packing.words()]);
        self.at.load(state, own.formula_clocks);
        self.follow(&own.exit, (state, zone), Vec::new());
        let mut moves = Moves(self.quotient, Vec::new());
        self.at.post(zone, &mut moves);
        self.add_invalid_moves(zone);
        for (edges, guarded, map, target) in moves.1 {
            let entry = guarded.image(&map);
            let mut operations = vec![
                Operation::Assume(guarded.cuts_within(zone)),
                Operation::Do(Action::Fire(edges)),
                Operation::Assign(map),
            ];
            self.at.load(&target, own.formula_clocks);
            if own.runs.is_some() {
                let limits = self.at.active.limits.iter().map(|it| it.largest()).collect();
                operations.push(Operation::Arrive(target.clone(), limits));
            }
            self.wait((&target, &entry), *phase, operations);
        }
        self.finish()
    }

    fn finish(&mut self) -> Result<Vec<Step>> {
        let mut found = std::mem::take(&mut self.found);
        found.sort_by_key(|step| !matches!(step.target, Target::Fault));
        self.at.eval.finish().map(|()| found)
    }

    /// The evaluator keeps only the first fault, so the rest of the zone is looked at again.
    fn add_invalid_moves(&mut self, zone: &Zone<i64>) {
        let mut rest = Federation::from(zone.clone());
        while let Some(fault) = self.at.eval.fault.take() {
            let operations = vec![Operation::Assume(fault.1.cuts_within(zone))];
            self.found.push(Step { operations, target: Target::Fault });
            rest = rest.minus(&fault.1.into());
            rest.zones()
                .iter()
                .for_each(|it| self.at.post(it, &mut Moves(self.quotient, Vec::new())));
        }
    }

    fn follow(&mut self, step: &reach::Step, here: (&[u64], &Zone<i64>), before: Vec<Operation>) {
        let (observer, (state, zone)) = (self.observer, here);
        match step {
            reach::Step::Accept if observer.objectives.is_empty() => {
                self.found.push(Step { operations: before, target: Target::Accept });
            }
            reach::Step::Accept => {
                let each = observer.objectives.iter().map(|it| it.quantity(&mut self.at.eval));
                let target = each.collect::<Result<_, _>>().map_or(Target::Fault, Target::Measure);
                self.found.push(Step { operations: before, target });
            }
            reach::Step::Test(test, next) => {
                let pieces = self.at.satisfying(&observer.tests[*test], zone);
                // An invalid move that leaves `deadlock` undefined is found with the other moves.
                self.at.eval.fault = None;
                for piece in pieces {
                    let more = [
                        Operation::Assume(piece.cuts_within(zone)),
                        Operation::Do(Action::Pass(*test)),
                    ];
                    self.follow(next, (state, &piece), then(&before, more));
                }
            }
            reach::Step::Choice(steps) => {
                steps.iter().for_each(|step| self.follow(step, here, before.clone()));
            }
            reach::Step::Freeze(next) => {
                let map = (0..zone.dim()).map(Source::slot).chain([Source::ZERO]).collect();
                let more = [Operation::Assign(map), Operation::Do(Action::Freeze)];
                self.follow(next, (state, &zone.with_zero_clock()), then(&before, more));
            }
            reach::Step::Enter(phase) => {
                self.wait(here, *phase, then(&before, [Operation::Do(Action::Enter(*phase))]));
            }
        }
    }

    /// The delays from a zone that has just entered the evaluator's state.
    fn wait(&mut self, (state, entry): (&[u64], &Zone<i64>), phase: usize, before: Vec<Operation>) {
        let (observer, eval) = (self.observer, &mut self.at.eval);
        let stay = observer.phases[phase].stay.map(|test| &observer.tests[test].guard);
        let stopped = eval.flow(entry);
        let pieces = eval.allowed_pieces(entry, stopped.as_deref(), stay);
        if let Some(fault) = eval.fault.take() {
            let operations = then(&before, [Operation::Assume(fault.1.cuts_within(entry))]);
            self.found.push(Step { operations, target: Target::Fault });
        }
        let mut state = state.to_vec();
        state.extend(observer.has_later_phases().then_some(phase as u64));
        let delay = Delay { stopped: stopped.as_deref(), pieces: &pieces };
        let mut pending = Vec::from_iter((0..pieces.len()).filter_map(|piece| {
            let start =
                Way { operations: before.clone(), zone: entry.clone(), through: Vec::new() };
            delay.within(start.assuming(&pieces[piece])?, piece)
        }));
        while let Some(way) = pending.pop() {
            Budget::spend(64);
            pending.extend(delay.onwards(&way));
            let node = Node { state: state.clone(), phase, zone: way.zone };
            self.found.push(Step { operations: way.operations, target: Target::Node(node) });
        }
    }
}

/// A delay through some of the convex pieces that are allowed. It can meet each only once.
#[derive(Clone)]
struct Way {
    operations: Vec<Operation>,
    zone: Zone<i64>,
    through: Vec<usize>,
}

impl Way {
    fn assuming(mut self, constraints: &[Constraint<i64>]) -> Option<Way> {
        let new = Vec::from_iter(constraints.iter().copied().filter(|&it| !self.zone.implies(it)));
        self.zone.constrain_all(&new).then_some(())?;
        self.operations.push(Operation::Assume(new));
        Some(self)
    }
}

struct Delay<'a> {
    /// None if no time passes.
    stopped: Option<&'a [bool]>,
    pieces: &'a [Vec<Constraint<i64>>],
}

impl Delay<'_> {
    fn until(&self, mut way: Way, end: &[Constraint<i64>]) -> Option<Way> {
        if let Some(stopped) = self.stopped {
            way.zone.up_except(stopped);
            way.operations.push(Operation::Wait(stopped.to_vec()));
        }
        way.assuming(end)
    }

    fn within(&self, mut way: Way, piece: usize) -> Option<Way> {
        way.through.push(piece);
        self.until(way, &self.pieces[piece])
    }

    /// Into each further piece. The instant between two belongs to one of them.
    fn onwards(&self, way: &Way) -> Vec<Way> {
        let last = &self.pieces[way.through[way.through.len() - 1]];
        let further =
            (0..self.pieces.len()).filter(|it| self.stopped.is_some() && !way.through.contains(it));
        let into = |next: usize| {
            let at_its_edge = way.clone().assuming(&closure(&self.pieces[next]));
            let just_inside =
                self.until(way.clone(), &[closure(last), self.pieces[next].clone()].concat());
            [at_its_edge, just_inside]
                .into_iter()
                .flatten()
                .filter_map(move |it| self.within(it, next))
        };
        further.flat_map(into).collect()
    }
}
