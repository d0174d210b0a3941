//! When each process means to move. The earliest wins.
//!
//! UPPAAL draws every delay again after each step. Given that it has not ended yet, a uniform or an
//! exponential delay is distributed like a new one, so only those whose terms have changed are.

use rand::RngExt;
use rand_distr::Exp1;

use super::flow::{Flow, fault_of};
use super::instant::Nanos;
use super::prepared::Prepared;
use crate::compiled::{Guard, Rng, Trap};
use crate::model::{Budget, Fault, ProcessId, SamplingFault, Urgency};
use crate::random::{Offer, StarterId, Stepper, Time, Valuation, Window};

/// The end of an invariant with curves is looked for up to this many times the run's length.
const FORESIGHT: f64 = 100.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Intent {
    /// Any edge that is enabled then.
    Any,
    /// One on an urgent channel.
    Urgent,
    /// An edge is enabled from then on, and nothing says how long it waits.
    Undefined,
}

#[derive(Clone, Copy)]
pub(super) struct Plan {
    /// As it was drawn, so that a race is decided even within one tick.
    drawn: Nanos,
    pub instant: Nanos,
    pub intent: Intent,
}

const IDLE: Plan = Plan { drawn: Nanos::NEVER, instant: Nanos::NEVER, intent: Intent::Any };

pub(super) struct Race<'a> {
    prepared: &'a Prepared,
    plans: Vec<Plan>,
    /// The processes whose plans are out of date.
    stale: Vec<ProcessId>,
    is_stale: Vec<bool>,
    grain: f64,
    offer: Offer<Nanos>,
}

impl<'a> Race<'a> {
    pub fn new(prepared: &'a Prepared) -> Race<'a> {
        let (processes, end) = (prepared.locations.len(), prepared.monitor.last_instant);
        Race {
            prepared,
            plans: vec![IDLE; processes],
            stale: Vec::new(),
            is_stale: vec![false; processes],
            grain: if end == Nanos::NEVER { 8.0 } else { end.grain() },
            offer: Offer::default(),
        }
    }

    pub fn restart(&mut self) {
        self.stale.clear();
        self.stale.extend(ProcessId::below(self.plans.len()));
        self.is_stale.fill(true);
    }

    #[inline]
    fn outdate(&mut self, process: ProcessId) {
        if !std::mem::replace(&mut self.is_stale[process], true) {
            self.stale.push(process);
        }
    }

    /// Takes note of the stepper's last commit.
    #[inline]
    pub fn notice(&mut self, stepper: &Stepper<Nanos>) {
        let (prepared, state) = (self.prepared, &stepper.state.machine.values);
        stepper.touched.iter().for_each(|&process| self.outdate(process));
        for &starter in &stepper.stale {
            prepared.wiring.starters[starter].edge.iter().for_each(|it| self.outdate(it.process));
        }
        for &process in &prepared.volatile {
            if prepared.location(process, state).is_volatile {
                self.outdate(process);
            }
        }
    }

    /// The process whose plan is the earliest. A tie is settled by lot.
    #[inline]
    pub fn winner(
        &mut self,
        stepper: &mut Stepper<Nanos>,
        flow: &Flow,
    ) -> Result<(ProcessId, Plan), Fault> {
        while let Some(process) = self.stale.pop() {
            self.is_stale[process] = false;
            self.draw(process, stepper.state.now, stepper, flow)?;
        }
        Budget::spend(16 + self.plans.len());
        let least = self.plans.iter().fold(Nanos::NEVER, |least, plan| least.earlier(plan.drawn));
        let (mut best, mut ties) = ((ProcessId(0), IDLE), 0);
        if least < Nanos::NEVER {
            for (process, plan) in ProcessId::zip(&self.plans).filter(|it| it.1.drawn == least) {
                ties += 1;
                if is_chosen(ties, &mut stepper.state.machine.rng) {
                    best = (process, *plan);
                }
            }
        }
        Ok(best)
    }

    /// Makes the plan of a process, for `from` or later.
    pub fn draw(
        &mut self,
        process: ProcessId,
        from: Nanos,
        stepper: &mut Stepper<Nanos>,
        flow: &Flow,
    ) -> Result<(), Fault> {
        let wiring = &*self.prepared.wiring;
        let (mut opens, mut urges) = (Nanos::NEVER, Nanos::NEVER);
        for starter in wiring.starters_at(process, stepper.location(process)) {
            let (instant, is_urgent) = self.opening(starter, from, stepper);
            let earliest = if is_urgent { &mut urges } else { &mut opens };
            *earliest = earliest.earlier(instant);
        }
        let urgent = Plan { drawn: urges, instant: urges, intent: Intent::Urgent };
        self.plans[process] = match opens <= urges && opens < Nanos::NEVER {
            true => Some(self.delay(process, opens, stepper, flow)?).filter(|it| it.drawn <= urges),
            false => None,
        }
        .unwrap_or(urgent);
        Ok(())
    }

    /// When a starter is first enabled, or invalid, and whether it is on an urgent channel.
    #[inline]
    fn opening(
        &mut self,
        id: StarterId,
        from: Nanos,
        stepper: &mut Stepper<Nanos>,
    ) -> (Nanos, bool) {
        let (program, starter) =
            (&*self.prepared.wiring.program, &self.prepared.wiring.starters[id]);
        if starter.may_urge || starter.vector.is_some() {
            stepper.offer(id, Window::since(from), &mut self.offer);
            let is_urgent =
                self.offer.channel.is_some_and(|it| program.network.channels[it].urgent);
            if is_urgent || starter.vector.is_some() {
                return (first_instant(&self.offer), is_urgent);
            }
        }
        let guard = starter.edge.map(|edge| &program.edge(edge).guard);
        let first = guard.and_then(|it| first_window(&mut stepper.state, it, Window::since(from)));
        (first.map_or(Nanos::NEVER, |it| it.0), false)
    }

    /// Uniform up to the end of the invariant, or else exponential.
    #[inline]
    fn delay(
        &self,
        process: ProcessId,
        opens: Nanos,
        stepper: &mut Stepper<Nanos>,
        flow: &Flow,
    ) -> Result<Plan, Fault> {
        let (prepared, state) = (self.prepared, &stepper.state);
        let location = prepared.location(process, &state.machine.values);
        let urgency = prepared.wiring.program.location(process, &state.machine.values).urgency;
        let closes = match &location.curved_invariant {
            _ if urgency != Urgency::Normal => state.now,
            Some((invariant, curves)) => foresee(prepared, invariant, curves, state, flow)?,
            None => stepper.deadline_of(process),
        };
        let machine = &mut stepper.state.machine;
        let drawn = match &location.exit_rate {
            _ if closes < opens => return Ok(IDLE),
            _ if closes == opens => opens,
            _ if closes < Nanos::NEVER => {
                opens + Nanos((closes - opens).0 * machine.rng.random::<f64>())
            }
            Some((rate, origin)) => match rate(machine).map_err(|Trap| fault_of(machine))? {
                0.0 => return Ok(IDLE),
                ..0.0 => return Err(SamplingFault::NegativeRate.at(*origin)),
                rate => {
                    opens + Nanos(Nanos::units(1).0 * machine.rng.sample::<f64, _>(Exp1) / rate)
                }
            },
            None => {
                // Whatever can happen at that very instant comes first.
                let drawn = Nanos((opens.0 + 0.5).max(opens.0.next_up()));
                return Ok(Plan { drawn, instant: opens, intent: Intent::Undefined });
            }
        };
        let instant = drawn.rounded_to(self.grain).later(opens).earlier(closes);
        Ok(Plan { drawn, instant, intent: Intent::Any })
    }
}

/// Whether the last of so many is to replace the one chosen among the others.
#[inline]
pub(super) fn is_chosen(count: u32, rng: &mut Rng) -> bool {
    count == 1 || rng.random_range(0..count) == 0
}

/// The first instant at which a guard is true, or invalid.
#[inline]
pub(super) fn first_window(
    state: &mut Valuation<Nanos>,
    guard: &Guard,
    within: Window<Nanos>,
) -> Option<(Nanos, Option<Fault>)> {
    let mut first = None;
    state.windows(guard, within, |window, fault| _ = first.get_or_insert((window.from, fault)));
    first
}

/// The first at which every group that must take part can.
fn first_instant(offer: &Offer<Nanos>) -> Nanos {
    let is_possible = |&instant: &Nanos| {
        offer.groups.iter().all(|group| {
            let partners = &offer.partners[group.partners.clone()];
            group.is_optional || partners.iter().any(|it| it.window.contains(instant))
        })
    };
    let starts = offer.partners.iter().filter(|_| !offer.groups.is_empty());
    starts.map(|it| it.window.from).filter(is_possible).fold(Nanos::NEVER, Nanos::earlier)
}

/// The last instant at which an invariant with curves is true, if nothing happens until then.
fn foresee(
    prepared: &Prepared,
    invariant: &Guard,
    curves: &[usize],
    state: &Valuation<Nanos>,
    flow: &Flow,
) -> Result<Nanos, Fault> {
    let (mut state, mut flow) = (state.clone(), flow.clone());
    flow.active.retain(|curve| curves.contains(curve));
    let length = Some(prepared.monitor.last_instant).filter(|&it| it < Nanos::NEVER);
    let horizon = Nanos(state.now.later(length.unwrap_or(Nanos::units(100))).0 * FORESIGHT);
    loop {
        let now = state.now;
        let Some(last) = state.lasts(invariant, now)? else { return Ok(now.just_before()) };
        let end = if last < Nanos::NEVER { last } else { horizon };
        // What cannot be integrated lies beyond this state, or is met in due course.
        match flow.advance(&mut state, (end, u32::MAX), |_| Ok(())) {
            Ok(true) => _ = flow.write_signs(&mut state.machine),
            Ok(false) | Err(_) => return Ok(last),
        }
    }
}
