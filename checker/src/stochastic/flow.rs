//! What happens while time passes, beyond lines: rates, differential equations, and curves whose
//! signs change.
//!
//! Time is covered in steps, which the integration error and the length of the run keep short. A
//! change of sign between the ends of one is traced to its tick. Two changes within one are missed.

use super::curves::INVALID;
use super::instant::Nanos;
use super::prepared::{Prepared, RateCode};
use super::runge_kutta::{RungeKutta, growth};
use crate::compiled::{Machine, Trap};
use crate::model::{Budget, ClockId, Fault, FaultKind, Origin, SamplingFault};
use crate::random::{Time, Valuation};

/// A step is at most this share of the time bound, or of the time so far.
const RESOLUTION: f64 = 1.0 / 500.0;
/// And at most this share of its delay.
const SHARE_OF_DELAY: f64 = 1.0 / 8.0;
/// So many steps in a row that one tick is too long for mean that the equations have no solution.
const MOST_FORCED_STEPS: u32 = 10_000;
/// Sides that are further apart than this share at the tick before they cross have jumped.
const CLOSE: f64 = 1e-5;

#[derive(Clone)]
pub(super) struct Flow<'a> {
    prepared: &'a Prepared,
    /// By clock: its rate when the state was entered.
    pub rates: Vec<f64>,
    is_given: Vec<bool>,
    varying: Vec<&'a RateCode>,
    /// Of the integrated clocks, at the valuation's instant.
    values: Vec<f64>,
    /// The curves that the current locations and the query test.
    pub active: Vec<usize>,
    /// By curve: how far apart its sides may be, and count as equal. They meet between two ticks,
    /// so the tick before stands for that.
    slack: Vec<f64>,
    /// The length of the next step, in ticks.
    length: f64,
    method: RungeKutta,
    trial: Vec<f64>,
}

/// The fault that a machine has trapped with.
pub(super) fn fault_of(machine: &mut Machine) -> Fault {
    let unknown = Fault { kind: FaultKind::NotANumber, origin: Origin::default() };
    machine.fault.take().unwrap_or(unknown)
}

impl<'a> Flow<'a> {
    pub fn new(prepared: &'a Prepared) -> Flow<'a> {
        let clocks = prepared.model.network.clocks.len();
        Flow {
            prepared,
            rates: vec![1.0; clocks],
            is_given: vec![false; clocks],
            varying: Vec::new(),
            values: Vec::new(),
            active: Vec::new(),
            slack: vec![0.0; prepared.curves.len()],
            length: f64::INFINITY,
            method: RungeKutta::default(),
            trial: Vec::new(),
        }
    }

    pub fn restart(&mut self) {
        self.slack.fill(0.0);
        self.length = f64::INFINITY;
    }

    /// Takes up a new state, whose machine has the readings of the clocks.
    pub fn enter(&mut self, machine: &Machine) {
        let Prepared { integrated, monitor, .. } = self.prepared;
        self.values.clear();
        self.values.extend(integrated.iter().map(|&clock| machine.readings[clock]));
        self.active.clone_from(&monitor.curves);
        self.prepared.current(&machine.values).for_each(|it| self.active.extend(&it.curves));
        self.active.sort_unstable();
        self.active.dedup();
    }

    pub fn evaluate_rates(&mut self, machine: &mut Machine) -> Result<(), Fault> {
        self.rates.fill(1.0);
        self.is_given.fill(false);
        self.varying.clear();
        for process in 0..self.prepared.locations.len() {
            let location = &self.prepared.locations[process][machine.values[process] as usize];
            for rate in &location.rates {
                self.varying.extend(rate.varies.then_some(rate));
                let given = given_by(rate, machine).map_err(|Trap| fault_of(machine))?;
                let Some((clock, value)) = given else { continue };
                let name = || self.prepared.model.network.clocks[clock].clone();
                let kind = match std::mem::replace(&mut self.is_given[clock], true) {
                    _ if value.is_nan() => FaultKind::NotANumber,
                    _ if value.is_infinite() => SamplingFault::Infinite.into(),
                    true if self.rates[clock] != value => SamplingFault::TwoRates(name()).into(),
                    _ => {
                        self.rates[clock] = value;
                        continue;
                    }
                };
                return Err(Fault { kind, origin: rate.origin });
            }
        }
        // A rate whose condition reads clocks may cease to be given.
        for rate in &self.varying {
            rate.clock.find(machine).into_iter().for_each(|clock| self.is_given[clock] = false);
        }
        Ok(())
    }

    /// Lets code read the clocks as they are at the valuation's instant.
    #[inline]
    pub fn load(&self, state: &mut Valuation<Nanos>) {
        load(self.prepared, state, state.now, &self.values);
    }

    /// At the instant that is loaded: the difference of its sides, and the larger of them.
    fn gap(&self, curve: usize, machine: &mut Machine) -> Option<(f64, f64)> {
        let [left, right] = &self.prepared.curves[curve].sides;
        let sides = left(machine).and_then(|left| Ok((left, right(machine)?)));
        let (left, right) = sides.inspect_err(|Trap| machine.fault = None).ok()?;
        let gap = if left == right { 0.0 } else { left - right };
        (!gap.is_nan()).then_some((gap, left.abs().max(right.abs())))
    }

    fn sign(&self, curve: usize, machine: &mut Machine) -> i32 {
        match self.gap(curve, machine) {
            None => INVALID,
            Some((gap, _)) if gap.abs() <= self.slack[curve] => 0,
            Some((gap, _)) => gap.signum() as i32,
        }
    }

    fn has_changed(&self, machine: &mut Machine) -> bool {
        let kept = |curve: usize| self.prepared.curves[curve].address;
        self.active.iter().any(|&it| self.sign(it, machine) != machine.values[kept(it)])
    }

    /// Writes the signs at the instant that is loaded, and says whether one has changed.
    pub fn write_signs(&mut self, machine: &mut Machine) -> bool {
        let mut has_changed = false;
        for &curve in &self.active {
            let (sign, address) = (self.sign(curve, machine), self.prepared.curves[curve].address);
            has_changed |= machine.values[address] != sign;
            machine.write(address, sign);
            self.slack[curve] = if sign == 0 { self.slack[curve] } else { 0.0 };
        }
        has_changed
    }

    /// Lets time pass until `end`, for so many steps, or until a sign changes, and says whether one
    /// has. `visit` sees the instants on the way. The clocks are left loaded.
    pub fn advance(
        &mut self,
        state: &mut Valuation<Nanos>,
        (end, mut steps): (Nanos, u32),
        mut visit: impl FnMut(&mut Valuation<Nanos>) -> Result<(), Fault>,
    ) -> Result<bool, Fault> {
        let (delay, mut forced) = ((end - state.now).0, 0);
        let bound = Some(self.prepared.monitor.last_instant).filter(|&it| it < Nanos::NEVER);
        while state.now < end && steps > 0 {
            Budget::spend(200);
            let scale = state.now.later(bound.unwrap_or(Nanos::units(1))).0;
            let most = self.length.min(scale * RESOLUTION).min(delay * SHARE_OF_DELAY);
            let next = (state.now + Nanos(most.floor())).later(state.now.just_after()).earlier(end);
            let (length, error) = ((next - state.now).0, self.try_step(state, next)?);
            if error > 1.0 || length >= self.length.floor() {
                self.length = (length * growth(error)).max(1.0);
            }
            if error > 1.0 {
                if next > state.now.just_after() {
                    continue;
                }
                forced += 1;
                if error.is_infinite() || forced > MOST_FORCED_STEPS {
                    self.load(state);
                    let origin = self.varying.first().map_or(Origin::default(), |it| it.origin);
                    return Err(Fault { kind: SamplingFault::NoSolution.into(), origin });
                }
            }
            if self.has_changed(&mut state.machine) {
                return self.stop_at_change(state, next).map(|()| true);
            }
            self.accept(state, next);
            steps -= 1;
            visit(state)?;
        }
        self.load(state);
        Ok(false)
    }

    fn accept(&mut self, state: &mut Valuation<Nanos>, instant: Nanos) {
        std::mem::swap(&mut self.values, &mut self.trial);
        state.now = instant;
    }

    /// Goes to the first instant with another sign. There is one by `late`.
    fn stop_at_change(
        &mut self,
        state: &mut Valuation<Nanos>,
        mut late: Nanos,
    ) -> Result<(), Fault> {
        let mut early = state.now;
        loop {
            let middle = Nanos((early.0 + late.0) / 2.0).rounded();
            if middle <= early || middle >= late {
                break;
            }
            self.try_step(state, middle)?;
            *if self.has_changed(&mut state.machine) { &mut late } else { &mut early } = middle;
        }
        self.try_step(state, late)?;
        let machine = &mut state.machine;
        let crosses = |&&curve: &&usize| {
            self.sign(curve, machine) * machine.values[self.prepared.curves[curve].address] == -1
        };
        let crossing = Vec::from_iter(self.active.iter().filter(crosses).copied());
        self.try_step(state, early)?;
        let mut meets = false;
        for curve in crossing {
            if let Some((gap, size)) = self.gap(curve, &mut state.machine)
                && gap.abs() <= CLOSE * size.max(1.0)
            {
                (self.slack[curve], meets) = (gap.abs(), true);
            }
        }
        let instant = if meets { early } else { late };
        self.try_step(state, instant)?;
        self.accept(state, instant);
        Ok(())
    }

    /// Integrates up to `instant` into `trial`, loads the clocks there, and gives the error.
    fn try_step(&mut self, state: &mut Valuation<Nanos>, instant: Nanos) -> Result<f64, Fault> {
        let Flow { prepared, rates, is_given, varying, values, method, trial, .. } = self;
        let start = state.now;
        let derivative = |since: f64, values: &[f64], slopes: &mut [f64]| {
            load(prepared, state, start + Nanos::of_real(since), values);
            for (slope, &clock) in slopes.iter_mut().zip(&prepared.integrated) {
                *slope = if is_given[clock] { rates[clock] } else { 1.0 };
            }
            for rate in varying.iter() {
                let Some((clock, value)) = given_by(rate, &mut state.machine)? else { continue };
                prepared
                    .integrated
                    .binary_search(&clock)
                    .into_iter()
                    .for_each(|at| slopes[at] = value);
            }
            Ok(())
        };
        let error = method.step((values, (instant - start).in_units()), trial, derivative);
        let error = error.map_err(|Trap| fault_of(&mut state.machine))?;
        load(prepared, state, instant, trial);
        Ok(error)
    }
}

fn given_by(rate: &RateCode, machine: &mut Machine) -> Result<Option<(ClockId, f64)>, Trap> {
    if (rate.condition)(machine)? == 0 {
        return Ok(None);
    }
    Ok(Some((ClockId(rate.clock.find(machine)?), (rate.value)(machine)?)))
}

#[inline]
fn load(prepared: &Prepared, state: &mut Valuation<Nanos>, instant: Nanos, integrated: &[f64]) {
    for &clock in &prepared.read_lines {
        state.machine.readings[clock] = state.reading_at(clock, instant).in_units();
    }
    for (&clock, &value) in prepared.integrated.iter().zip(integrated) {
        state.machine.readings[clock] = value;
    }
}
