//! The steps of one discrete state, for all its valuations at once.
//!
//! The reference semantics evaluates every expression, in a [`Moment`] whose clocks all read 0. So
//! after some updates each clock of the moment is an old one, or none, plus a constant.

use ananke_model::concrete::{Halt, Interpreter, Moment, State, Time, choices};
use ananke_model::{
    Action, Budget, ChannelId, ClockConstraint, ClockId, Comparison, Condition, EdgeId, Fault,
    LocationId, Network, Place, ProcessId, SyncVector, Urgency,
};

use crate::predicate::{Predicate, Truth};
use crate::rejection::{Checked, require};
use crate::zone::{Bound, Constraint, LARGEST, Term};

/// Where the clocks are in a state's zones.
pub struct Slots {
    /// The network's clocks that have a slot, from slot 1 on.
    pub clocks: Vec<ClockId>,
    /// Each of those with its slot, in order.
    sorted: Vec<(ClockId, usize)>,
}

impl Slots {
    pub fn new(clocks: Vec<ClockId>) -> Slots {
        let mut sorted = Vec::from_iter(clocks.iter().copied().zip(1..));
        sorted.sort_unstable();
        Slots { clocks, sorted }
    }

    /// Where the formula's clocks begin.
    pub fn end(&self) -> usize {
        self.clocks.len() + 1
    }

    /// What one of the network's clocks reads in the moment, if the zones can tell.
    pub fn term(&self, moment: &Moment, clock: ClockId) -> Option<Term> {
        let slot = match moment.source(clock) {
            None => 0,
            Some(old) => self.sorted[self.sorted.binary_search_by_key(&old, |it| it.0).ok()?].1,
        };
        let offset = i64::try_from(*moment.reading(clock).numer()).ok();
        Some(Term { slot, offset: offset.filter(|&it| it <= LARGEST)? })
    }

    /// `frozen` are the formula's clocks that are in scope, outermost first.
    pub fn truth(&self, moment: &mut Moment, condition: &Condition, frozen: &[ClockId]) -> Truth {
        match condition {
            Condition::Data(expr) => match moment.evaluate(expr) {
                Ok(value) => Predicate::Constant(value != 0).into(),
                Err(_) => Truth::UNDEFINED,
            },
            Condition::Clock(test) => {
                self.compare(moment, test, frozen).map_or(Truth::UNDEFINED, Truth::from)
            }
            Condition::Deadlock => Predicate::Deadlock.into(),
            Condition::Fired(_) => Predicate::Unknown.into(),
            Condition::Not(inner) => self.truth(moment, inner, frozen).negated(),
            Condition::All(parts) | Condition::Any(parts) => {
                let decisive = matches!(condition, Condition::Any(_));
                let mut so_far = Truth::from(Predicate::Constant(!decisive));
                for part in parts {
                    if so_far.holds.is(decisive) {
                        break;
                    }
                    let next = self.truth(moment, part, frozen);
                    so_far = if decisive { so_far.or_else(next) } else { so_far.and_then(next) };
                }
                so_far
            }
        }
    }

    fn compare(
        &self,
        moment: &mut Moment,
        test: &ClockConstraint,
        frozen: &[ClockId],
    ) -> Result<Predicate, Fault> {
        let mut term = |place: &Place| {
            let clock = ClockId(moment.locate(place)?);
            Ok(match frozen.iter().rposition(|&it| it == clock) {
                Some(depth) => Some(Term::slot(self.end() + depth)),
                None => self.term(moment, clock),
            })
        };
        let (left, right) =
            (term(&test.clock)?, test.minus.as_ref().map_or(Ok(Some(Term::ZERO)), term)?);
        let constant = moment.evaluate(&test.bound)?.into();
        let (Some(left), Some(right)) = (left, right) else { return Ok(Predicate::Unknown) };
        let below = Constraint::between(left, right, Bound::below(constant));
        let at_most = Constraint::between(left, right, Bound::at_most(constant));
        Ok(match test.comparison {
            Comparison::Less => Predicate::of(below),
            Comparison::LessEqual => Predicate::of(at_most),
            Comparison::Equal => Predicate::of(at_most).and(Predicate::of(below.negated())),
            Comparison::GreaterEqual => Predicate::of(below.negated()),
            Comparison::Greater => Predicate::of(at_most.negated()),
        })
    }
}

pub struct Step<'a> {
    /// The process of its first edge.
    pub process: ProcessId,
    /// Where it can be taken, as far as guards, the invariants after it and priorities go.
    pub enabled: Predicate,
    pub target: Moment<'a>,
}

/// What can happen in a discrete state, apart from where its steps lead.
pub struct Behaviour {
    pub invariant: Truth,
    pub can_delay: bool,
    /// The slots that stand still while time passes.
    pub stopped: Vec<usize>,
    /// Where an evaluation for some step is invalid.
    pub invalid: Predicate,
    /// Where some step is possible, and where one is possible or invalid. They are left unknown
    /// unless they are asked for.
    pub can_move: Predicate,
    pub may_move: Predicate,
}

/// An edge whose guard is not false.
struct Ready<'a> {
    id: EdgeId,
    action: &'a Action,
    /// An invalid channel makes it undefined.
    guard: Truth,
    channel: Option<ChannelId>,
}

/// The ways in which one process can take part in a step: by an edge, or by none.
type Options = Vec<(Option<EdgeId>, Predicate)>;

pub struct Semantics<'a> {
    rules: Interpreter<'a>,
    /// By process and location: the numbers of the edges that leave it.
    leaving: Vec<Vec<Vec<usize>>>,
    /// By process and location: whether it has an invariant at all.
    is_restricted: Vec<Vec<bool>>,
    needs_can_move: bool,
    /// The initial data, in which every clock reads 0.
    pub blank: Moment<'a>,
}

impl<'a> Semantics<'a> {
    pub fn new(network: &'a Network, budget: &'a Budget, reads_deadlock: bool) -> Semantics<'a> {
        let rules = Interpreter { network, budget };
        let (mut leaving, mut is_restricted) = (Vec::new(), Vec::new());
        for process in &network.processes {
            let mut edges = vec![Vec::new(); process.locations.len()];
            process.edges.iter().enumerate().for_each(|(id, edge)| edges[edge.source].push(id));
            leaving.push(edges);
            let locations = process.locations.iter();
            is_restricted.push(locations.map(|it| it.invariant != Condition::TRUE).collect());
        }
        let state = State {
            locations: vec![LocationId(0); network.processes.len()],
            cells: network.cells.iter().map(|cell| cell.initial).collect(),
            clocks: vec![Time::ZERO; network.clocks.len()],
        };
        let blank = Moment::new(rules, &state, Time::ZERO);
        Semantics { rules, leaving, is_restricted, needs_can_move: reads_deadlock, blank }
    }

    pub fn invariant(&self, moment: &mut Moment, slots: &Slots) -> Truth {
        let mut all = Truth::from(Predicate::TRUE);
        for (id, process) in self.rules.network.processes.iter().enumerate() {
            let at = moment.locations[id];
            if self.is_restricted[id][at] {
                all = all.and(slots.truth(moment, &process.locations[at].invariant, &[]));
            }
        }
        all
    }

    pub fn expand(
        &self,
        moment: &mut Moment<'a>,
        slots: &Slots,
    ) -> Checked<(Behaviour, Vec<Step<'a>>)> {
        let network = self.rules.network;
        let places = network.processes.iter().zip(&moment.locations);
        let urgency = Vec::from_iter(places.map(|(process, &at)| process.locations[at].urgency));
        let (invariant, ready) = (self.invariant(moment, slots), self.ready(moment, slots));
        let mut matching = Matching {
            semantics: self,
            slots,
            source: moment,
            has_committed: urgency.contains(&Urgency::Committed),
            urgency,
            is_hurried: Predicate::FALSE,
            invalid: Predicate::FALSE,
            attempts: Vec::new(),
        };
        for first in &ready {
            match first.action {
                Action::Internal | Action::Send(_) => matching.start(first, &ready),
                Action::Receive(_) | Action::Event(_) => {}
            }
        }
        network.sync_vectors.iter().for_each(|vector| matching.vector(vector, &ready));
        let Matching { urgency, is_hurried, mut invalid, mut attempts, .. } = matching;
        let is_timeless = matches!(is_hurried, Predicate::Constant(_));
        require(is_timeless, "a guard on an urgent channel reads a clock")?;
        let can_delay = is_hurried.is(false) && urgency.iter().all(|&it| it == Urgency::Normal);

        let stopped = if can_delay { moment.stopped_clocks() } else { Ok(Vec::new()) };
        invalid.widen(Predicate::Constant(stopped.is_err()));
        let stopped =
            stopped.unwrap_or_default().into_iter().filter_map(|it| slots.term(moment, it));
        let stopped = stopped.map(|term| term.slot).collect();

        let (mut can_move, mut may_move) = (Predicate::Unknown, Predicate::Unknown);
        if self.needs_can_move {
            can_move =
                attempts.iter().fold(Predicate::FALSE, |any, it| any.or(it.truth.holds.clone()));
            may_move = attempts.iter().fold(invalid.clone(), |any, it| any.or(it.truth.possibly()));
        }
        attempts.sort_by_key(|attempt| std::cmp::Reverse(attempt.priority));
        let lowest = attempts.last().map(|attempt| attempt.priority);
        let (mut steps, mut previous) = (Vec::with_capacity(attempts.len()), None);
        let (mut earlier, mut unblocked) = (Predicate::FALSE, Predicate::TRUE);
        for Attempt { priority, process, truth, target } in attempts {
            if previous.replace(priority) != Some(priority) {
                unblocked = earlier.clone().negated();
            }
            if Some(priority) != lowest {
                earlier.widen(truth.possibly());
            }
            invalid.widen(truth.undefined.both(&unblocked));
            let enabled = truth.holds.and(unblocked.clone());
            steps.extend((!enabled.is(false)).then_some(Step { process, enabled, target }));
        }
        Ok((Behaviour { invariant, can_delay, stopped, invalid, can_move, may_move }, steps))
    }

    /// In the order of their processes.
    fn ready(&self, moment: &mut Moment, slots: &Slots) -> Vec<Ready<'a>> {
        let mut ready = Vec::new();
        for (process, leaving) in ProcessId::zip(&self.leaving) {
            for &edge in &leaving[moment.locations[process]] {
                Budget::spend(8);
                let id = EdgeId { process, edge };
                let edge = self.rules.edge(id);
                let mut guard = slots.truth(moment, &edge.guard, &[]);
                if guard.holds.is(false) && guard.undefined.is(false) {
                    continue;
                }
                let channel = edge.action.channel().map(|place| moment.locate(place)).transpose();
                if channel.is_err() {
                    guard = guard.and_then(Truth::UNDEFINED);
                }
                let channel = channel.unwrap_or(None).map(ChannelId);
                ready.push(Ready { id, action: &edge.action, guard, channel });
            }
        }
        ready
    }
}

/// Edges that fit together, whatever the priorities say.
struct Attempt<'a> {
    priority: (u32, Option<u32>),
    process: ProcessId,
    truth: Truth,
    target: Moment<'a>,
}

struct Matching<'m, 'a> {
    semantics: &'m Semantics<'a>,
    slots: &'m Slots,
    source: &'m Moment<'a>,
    /// By process.
    urgency: Vec<Urgency>,
    has_committed: bool,
    /// Where a synchronisation on an urgent channel is ready.
    is_hurried: Predicate,
    /// Where a guard that matters is invalid.
    invalid: Predicate,
    attempts: Vec<Attempt<'a>>,
}

impl Matching<'_, '_> {
    /// Whether these edges must wait for a committed process that is not among them.
    fn are_held_up(&self, edges: &[EdgeId]) -> bool {
        self.has_committed && edges.iter().all(|id| self.urgency[id.process] != Urgency::Committed)
    }

    fn note_invalid(&mut self, edges: &[EdgeId], valuations: Predicate) {
        if !self.are_held_up(edges) {
            self.invalid.widen(valuations);
        }
    }

    /// The steps that begin with an internal or sending edge.
    fn start(&mut self, first: &Ready, ready: &[Ready]) {
        self.note_invalid(&[first.id], first.guard.undefined.clone());
        let holds = &first.guard.holds;
        let Some(channel) = first.channel else {
            return self.attempt(&[first.id], None, holds.clone());
        };
        let mut receivers: Vec<&Ready> = Vec::new();
        for other in ready.iter().filter(|other| other.id.process != first.id.process) {
            let Action::Receive(place) = other.action else { continue };
            let undefined = holds.both(&other.guard.undefined);
            if !undefined.is(false) && place.numbers().any(|it| it == channel.0) {
                self.note_invalid(&[first.id, other.id], undefined);
            }
            receivers.extend((other.channel == Some(channel)).then_some(other));
        }
        let declared = &self.semantics.rules.network.channels[channel];
        if declared.urgent {
            let is_heard = Predicate::Constant(declared.broadcast);
            let is_heard =
                receivers.iter().fold(is_heard, |any, it| any.or(it.guard.holds.clone()));
            self.is_hurried.widen(holds.both(&is_heard));
        }
        let mut parties = vec![options(&[first], false)];
        if declared.broadcast {
            let by_process = receivers.chunk_by(|a, b| a.id.process == b.id.process);
            parties.extend(by_process.map(|edges| options(edges, true)));
        } else {
            parties.push(options(&receivers, false));
        }
        self.combine(&parties, Some(channel));
    }

    fn vector(&mut self, vector: &SyncVector, ready: &[Ready]) {
        let mut parties = Vec::new();
        for part in &vector.participants {
            let first = ready.partition_point(|it| it.id.process < part.process);
            let own = ready[first..].iter().take_while(|it| it.id.process == part.process);
            let edges = Vec::from_iter(own.filter(|it| *it.action == Action::Event(part.event)));
            if edges.is_empty() && !part.weak {
                return;
            }
            parties.push((edges, part.weak));
        }
        // An invalid guard matters only where no participant is known to be missing.
        for edge in parties.iter().flat_map(|it| &it.0).filter(|it| !it.guard.undefined.is(false)) {
            let may_come = |edges: &[&Ready]| {
                edges.iter().fold(Predicate::FALSE, |any, it| any.or(it.guard.possibly()))
            };
            let needed = parties.iter().filter(|(_, is_weak)| !is_weak).map(|it| may_come(&it.0));
            let invalid = needed.fold(edge.guard.undefined.clone(), Predicate::and);
            self.note_invalid(&[edge.id], invalid);
        }
        let parties = parties.iter().map(|(edges, is_weak)| options(edges, *is_weak));
        self.combine(&Vec::from_iter(parties), None);
    }

    /// Tries every way of taking one option of each party.
    fn combine(&mut self, parties: &[Options], channel: Option<ChannelId>) {
        for chosen in choices(parties.iter().map(|party| party.iter().collect()).collect()) {
            let edges = Vec::from_iter(chosen.iter().filter_map(|option| option.0));
            let guard = chosen.iter().fold(Predicate::TRUE, |all, it| all.and(it.1.clone()));
            self.attempt(&edges, channel, guard);
        }
    }

    fn attempt(&mut self, edges: &[EdgeId], channel: Option<ChannelId>, guard: Predicate) {
        Budget::spend(64 + self.source.cells.len() / 4);
        if edges.is_empty() || guard.is(false) || self.are_held_up(edges) {
            return;
        }
        let mut target = self.source.clone();
        let afterwards = match target.update(edges) {
            Ok(()) => self.semantics.invariant(&mut target, self.slots),
            Err(Halt::Fault(_)) => Truth::UNDEFINED,
            Err(Halt::Blocked(_)) => return,
        };
        self.attempts.push(Attempt {
            priority: self.semantics.rules.network.priority(channel, edges),
            process: edges[0].process,
            truth: Truth::from(guard).and_then(afterwards),
            target,
        });
    }
}

/// One of the edges; or if the process is optional, none where no guard is true.
fn options(edges: &[&Ready], is_optional: bool) -> Options {
    let mut options = Vec::from_iter(edges.iter().map(|it| (Some(it.id), it.guard.holds.clone())));
    if is_optional {
        let any = options.iter().fold(Predicate::FALSE, |any, it| any.or(it.1.clone()));
        options.push((None, any.negated()));
    }
    options.retain(|option| !option.1.is(false));
    options
}
