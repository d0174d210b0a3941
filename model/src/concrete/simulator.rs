//! Stepping through a network by hand or at random.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Blocker, End, Extent, Halt, Interpreter, Mismatch, Moment, Offer, Refusal, State, Step, Sweep,
    Time, Trace, Window, spacing,
};
use crate::{Budget, CellKind, ChannelId, EdgeId, Fault, Limit, Network};

/// The largest time that the simulator takes. Sums of such times stay exact.
const LATEST: i128 = 1 << 62;

/// The most moves that are tried in one moment. A broadcast to 30 processes can have 2^30.
const MOST_MOVES: usize = 10_000;
/// Where there are more, so many are listed, and so many tried of each sender or sync vector.
const SAMPLE: usize = 200;

/// Holds no state of its own, so a caller may go on from any state of any trace.
pub struct Simulator<'a> {
    rules: Interpreter<'a>,
}

/// What can happen in a state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Moves {
    /// The delays that the state allows. It starts at 0.
    pub wait: Window,
    pub enabled: Vec<Enabled>,
    /// The edges out of the current locations that are part of no enabled transition.
    pub blocked: Vec<Blocked>,
    /// Whether there are too many moves to list. Then only some are, and no edge as blocked.
    pub is_truncated: bool,
}

/// A transition, and the delays after which it can be taken. It is listed once for each window.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Enabled {
    /// Sender first.
    pub edges: Vec<EdgeId>,
    pub window: Window,
    /// What goes wrong if it is taken.
    pub fault: Option<Fault>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Blocked {
    pub edge: EdgeId,
    pub by: Blocker,
}

impl<'a> Simulator<'a> {
    pub fn new(network: &'a Network, budget: &'a Budget) -> Simulator<'a> {
        Simulator { rules: Interpreter { network, budget } }
    }

    /// Up to `most` initial states, one for each choice of locations. None if the model has none.
    pub fn initial_states(&self, most: usize) -> Result<Vec<State>, Refusal> {
        let mut states = Vec::new();
        for point in self.rules.starting_points() {
            if states.len() == most {
                break;
            }
            let mut fault = None;
            let state = self.rules.choose_clocks(&point, |moment| {
                moment.may_start().map_err(|found| fault = Some(found)).unwrap_or(true)
            })?;
            if let Some(fault) = fault {
                return Err(Refusal::Fault(fault));
            }
            states.extend(state);
        }
        Ok(states)
    }

    pub fn moves(&self, state: &State) -> Result<Moves, Refusal> {
        self.validate(state, Time::ZERO)?;
        let wait = self.rules.wait(state);
        let (mut moves, mut blockers) = self.transitions(state, wait.window, None)?;
        let taken = FxHashSet::from_iter(moves.enabled.iter().flat_map(|it| &it.edges));
        let mut untaken = self.rules.edges_from(&state.locations);
        untaken.retain(|edge| !moves.is_truncated && !taken.contains(edge));
        for edge in untaken {
            self.rules.budget.check()?;
            let by = match blockers.remove(&edge) {
                Some(blocker) => blocker,
                None => self.why_unmatched(state, edge, wait.window, wait.end.as_ref())?,
            };
            moves.blocked.push(Blocked { edge, by });
        }
        Ok(moves)
    }

    /// Waits, and then takes `edges`, if there are any.
    pub fn step(&self, state: &State, delay: Time, edges: &[EdgeId]) -> Result<Step, Refusal> {
        self.validate(state, delay)?;
        self.rules.step(state, delay, edges)
    }

    /// Checks that a trace from elsewhere is a run of this network: its start, each step, and its
    /// ending.
    pub fn replay(&self, trace: &Trace) -> Result<(), Mismatch> {
        let first = self.validate_values(&trace.initial, Time::ZERO);
        first.map_err(|_| Mismatch::NotInitial)?;
        for (index, step) in trace.steps.iter().enumerate() {
            let valid = self.validate_values(trace.state_after(index), step.delay);
            valid.map_err(|refusal| Mismatch::Refused { step: index, refusal })?;
        }
        self.rules.replay(trace, &Extent::of(self.rules.network, Vec::new()))
    }

    /// A run of at most `steps` transitions, and the fault that ended it, if one did. The same
    /// seed gives the same run.
    pub fn random_run(
        &self,
        from: &State,
        steps: usize,
        seed: u64,
    ) -> Result<(Trace, Option<Fault>), Refusal> {
        self.validate(from, Time::ZERO)?;
        let mut dice = Dice(seed);
        let mut trace = Trace::starting_in(from.clone());
        for _ in 0..steps {
            if !spacing::is_exact(trace.last_state().clocks.iter().copied()) {
                // Respacing would move a start that lies between the integers.
                let network = self.rules.network;
                if !from.clocks.iter().all(Time::is_integer) || network.has_stopwatches() {
                    break;
                }
                spacing::respace(network, &mut trace, spacing::Grid::Binary);
            }
            let state = trace.last_state().clone();
            let wait = self.rules.wait(&state);
            let (Moves { mut enabled, is_truncated, .. }, _) =
                self.transitions(&state, wait.window, Some(&mut dice))?;
            trace.partial |= is_truncated;
            if enabled.is_empty() {
                trace.push(self.rules.step(&state, wait.window.roundest_late(), &[])?);
                let (end, fault) = match wait.end {
                    None => (End::Waits, None),
                    Some(Halt::Blocked(_)) => (End::Stuck, None),
                    Some(Halt::Fault(fault)) => (End::Error { edges: Vec::new() }, Some(fault)),
                };
                return Ok((Trace { end, ..trace }, fault));
            }
            let Enabled { edges, window, fault } = enabled.swap_remove(dice.below(enabled.len()));
            let delay = dice.delay_in(&window);
            if fault.is_some() {
                trace.push(self.rules.step(&state, delay, &[])?);
                return Ok((Trace { end: End::Error { edges }, ..trace }, fault));
            }
            trace.push(self.rules.step(&state, delay, &edges)?);
        }
        Ok((trace, None))
    }

    /// What is enabled after some delay, and what stands in the way of other edges that match.
    fn transitions(
        &self,
        state: &State,
        wait: Window,
        mut dice: Option<&mut Dice>,
    ) -> Result<(Moves, FxHashMap<EdgeId, Blocker>), Refusal> {
        let (mut enabled, mut blockers) = (Vec::<Enabled>::new(), FxHashMap::default());
        let (mut latest, mut is_truncated) = (FxHashMap::<Vec<EdgeId>, usize>::default(), false);
        let mut sweep = Sweep::new(self.rules, state, wait);
        while let Some((window, tried)) = sweep.next(|it| try_moves(it, dice.as_deref_mut())) {
            let (tried, is_sample) = tried?;
            is_truncated |= is_sample;
            for (edges, halt) in tried {
                let fault = match halt {
                    None => None,
                    Some(Halt::Fault(fault)) => Some(fault),
                    Some(Halt::Blocked(blocker)) => {
                        for edge in edges {
                            blockers.entry(edge).or_insert_with(|| blocker.clone());
                        }
                        continue;
                    }
                };
                let known = latest.get(&edges).map(|&index| &mut enabled[index]);
                let covered = known.is_some_and(|known| {
                    window.after(&known.window).is_none()
                        || (known.fault == fault && known.window.absorb(&window))
                });
                if !covered {
                    latest.insert(edges.clone(), enabled.len());
                    enabled.push(Enabled { edges, window, fault });
                }
            }
        }
        if is_truncated && enabled.is_empty() {
            return Err(Refusal::TooManyMoves);
        }
        Ok((Moves { wait, enabled, blocked: Vec::new(), is_truncated }, blockers))
    }

    /// Why an edge is never even tried.
    fn why_unmatched(
        &self,
        state: &State,
        id: EdgeId,
        wait: Window,
        end_of_wait: Option<&Halt>,
    ) -> Result<Blocker, Refusal> {
        let edge = self.rules.edge(id);
        let open = Sweep::new(self.rules, state, Window::ALWAYS)
            .windows(|moment| moment.allows(&edge.guard) != Ok(false));
        let Some(first) = open.first() else { return Ok(Blocker::Guard) };
        match end_of_wait.filter(|_| first.after(&wait) == Some(*first)) {
            Some(Halt::Blocked(blocker)) => Ok(blocker.clone()),
            Some(Halt::Fault(fault)) => Err(Refusal::Fault(fault.clone())),
            None => {
                let locate = |place| Moment::new(self.rules, state, Time::ZERO).locate(place).ok();
                Ok(Blocker::NoPartner(edge.action.channel().and_then(locate).map(ChannelId)))
            }
        }
    }

    /// States come from saved files and from editors, so nothing about them is taken on trust.
    fn validate(&self, state: &State, delay: Time) -> Result<(), Refusal> {
        self.validate_values(state, delay)?;
        let broken = Moment::new(self.rules, state, Time::ZERO).broken_invariant();
        broken.map_err(Refusal::Fault)?.map_or(Ok(()), |process| {
            let name = &self.rules.network.processes[process].name;
            Err(Refusal::ForeignState(format!("the invariant of `{name}` is false")))
        })
    }

    fn validate_values(&self, state: &State, delay: Time) -> Result<(), Refusal> {
        let network = self.rules.network;
        let foreign = |why: String| Err(Refusal::ForeignState(why));
        if state.locations.len() != network.processes.len()
            || state.cells.len() != network.cells.len()
            || state.clocks.len() != network.clocks.len()
        {
            return foreign("it has other processes, variables or clocks".to_owned());
        }
        for (process, &location) in network.processes.iter().zip(&state.locations) {
            if location.0 >= process.locations.len() {
                return foreign(format!("`{}` has no such location", process.name));
            }
        }
        for (cell, value) in network.cells.iter().zip(state.cells.iter()) {
            let in_range = cell.kind == CellKind::State && (cell.min..=cell.max).contains(value);
            if !in_range && *value != cell.initial {
                return foreign(format!("`{}` cannot be {value}", cell.name));
            }
        }
        let times = state.clocks.iter().copied().chain([delay]);
        if !spacing::is_exact(times.clone()) || times.clone().any(|t| t.to_integer() > LATEST) {
            return Err(Refusal::TooPrecise);
        }
        if let Some(clock) = state.clocks.iter().position(|&value| value < Time::ZERO) {
            return foreign(format!("clock `{}` is negative", network.clocks[clock]));
        }
        Ok(())
    }
}

/// Edges, and why they cannot be taken if they cannot.
type Tried = (Vec<EdgeId>, Option<Halt>);

/// What comes of each move, and whether these are only a sample: the first few that are possible,
/// or with `dice` a random one.
fn try_moves(moment: &Moment, mut dice: Option<&mut Dice>) -> Result<(Vec<Tried>, bool), Limit> {
    let (winner, mut starters) = (moment.winner()?, moment.starters());
    let outcomes = |offers| {
        let attempts = moment.attempts_at(offers, &winner);
        attempts.map(|attempt| attempt.map(|it| (it.edges, it.result.err())))
    };
    let mut count: usize = 0;
    let few = moment.offers(starters.clone()).take_while(|offer| {
        count = count.saturating_add(offer.as_ref().map_or(0, Offer::count));
        count <= MOST_MOVES
    });
    let offers = few.collect::<Result<Vec<_>, _>>()?;
    if count <= MOST_MOVES {
        return Ok((outcomes(offers).collect::<Result<_, _>>()?, false));
    }
    let (mut tried, mut wanted) = (Vec::new(), if dice.is_some() { 1 } else { SAMPLE });
    dice.iter_mut().for_each(|dice| dice.cut(&mut starters));
    for offer in moment.offers(starters) {
        let mut offer = offer?;
        dice.iter_mut().for_each(|dice| offer.slots.iter_mut().for_each(|slot| dice.cut(slot)));
        for outcome in outcomes(vec![offer]).take(SAMPLE) {
            let (edges, halt) = outcome?;
            wanted -= usize::from(!matches!(halt, Some(Halt::Blocked(_))));
            tried.push((edges, halt));
            if wanted == 0 || tried.len() == MOST_MOVES {
                return Ok((tried, true));
            }
        }
    }
    Ok((tried, true))
}

/// SplitMix64. Written out so that a seed gives the same run in every release.
struct Dice(u64);

impl Dice {
    /// How far past its start a window without an end is used.
    const HORIZON: i128 = 10;

    fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % count as u64) as usize
    }

    /// As one cuts a pack of cards, which must not be empty.
    fn cut<T>(&mut self, items: &mut [T]) {
        items.rotate_left(self.below(items.len()));
    }

    fn delay_in(&mut self, window: &Window) -> Time {
        let first = window.roundest();
        let last = if window.to.is_some() { window.roundest_late() } else { first + Self::HORIZON };
        first + self.below((last - first).to_integer() as usize + 1) as i128
    }
}
