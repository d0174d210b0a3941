//! The values of a concrete state, and the instants at which a condition on them is true.
//!
//! A clock is kept as a line through time, so a delay changes nothing but `now`.

use super::{Time, Window};
use crate::compiled::{Difference, Guard, Machine, Trap};
use crate::model::{ClockId, Fault};

/// A clock that read `value` at the instant `since`.
#[derive(Clone, Copy)]
pub(crate) struct Line<T> {
    pub value: T,
    pub since: T,
    pub rate: f64,
}

impl<T: Time> Line<T> {
    #[inline]
    pub fn at(self, instant: T) -> T {
        self.value.advanced(self.rate, instant - self.since)
    }
}

#[derive(Clone)]
pub(crate) struct Valuation<T> {
    /// Holds the locations and the data.
    pub machine: Machine,
    pub now: T,
    /// What `deadlock` reads.
    pub is_deadlock: bool,
    pub(super) clocks: Vec<Line<T>>,
}

impl<T: Time> Valuation<T> {
    pub fn reading(&self, clock: ClockId) -> T {
        self.clocks[clock].at(self.now)
    }

    /// Holds a spare clock at 0. No guard or invariant reads one.
    pub fn stop_clock(&mut self, clock: ClockId) {
        self.clocks[clock] = Line { value: T::ZERO, since: self.now, rate: 0.0 };
    }

    /// Lets a spare clock run from 0.
    pub fn start_clock(&mut self, clock: ClockId) {
        self.clocks[clock] = Line { value: T::ZERO, since: self.now, rate: 1.0 };
    }

    /// Whether `guard` is valid and true now.
    pub fn is_true(&mut self, guard: &Guard) -> bool {
        let mut is_true = false;
        self.windows(guard, Window::at(self.now), |_, fault| is_true = fault.is_none());
        is_true
    }

    #[inline]
    pub fn reading_at(&self, clock: ClockId, instant: T) -> T {
        self.clocks[clock].at(instant)
    }

    pub fn rate(&self, clock: ClockId) -> f64 {
        self.clocks[clock].rate
    }

    /// Visits, in order, the longest windows in which `guard` is true, and those in which it is
    /// invalid, if nothing happens but waiting.
    #[inline]
    pub fn windows(
        &mut self,
        guard: &Guard,
        within: Window<T>,
        mut visit: impl FnMut(Window<T>, Option<Fault>),
    ) {
        match self.convex(guard, within) {
            Some(Some(window)) => visit(window, None),
            Some(None) => {}
            None => self.sweep(guard, within, &mut visit),
        }
    }

    /// The last instant up to which `guard` stays true, if it is true at `from`.
    #[inline]
    pub fn lasts(&mut self, guard: &Guard, from: T) -> Result<Option<T>, Fault> {
        let mut lasts = Ok(None);
        self.windows(guard, Window::since(from), |window, fault| {
            if window.from == from {
                lasts = fault.map_or(Ok(Some(window.to)), Err);
            }
        });
        lasts
    }

    /// Where a conjunction is true. `None` for any other guard, and for one that is invalid.
    fn convex(&mut self, guard: &Guard, mut within: Window<T>) -> Option<Option<Window<T>>> {
        let parts = if let Guard::All(parts) = guard { parts } else { std::slice::from_ref(guard) };
        for part in parts {
            match self.atom(part).ok()?.and_then(|window| window.meet(within)) {
                Some(rest) => within = rest,
                None => return Some(None),
            }
        }
        Some(Some(within))
    }

    fn sweep(
        &mut self,
        guard: &Guard,
        within: Window<T>,
        visit: &mut dyn FnMut(Window<T>, Option<Fault>),
    ) {
        let (mut from, mut open) = (within.from, None);
        loop {
            let mut piece = Window { from, to: within.to };
            let truth = self.throughout(guard, &mut piece);
            if let Ok(true) = truth {
                open = Some(Window { to: piece.to, ..open.unwrap_or(piece) });
            } else if let Some(window) = open.take() {
                visit(window, None);
            }
            if let (Err(Trap), Some(fault)) = (truth, self.machine.fault.take()) {
                visit(piece, Some(fault));
            }
            if piece.to >= within.to {
                return open.into_iter().for_each(|window| visit(window, None));
            }
            from = piece.to.just_after();
        }
    }

    /// The truth at the start of `piece`, which is cut short where that may change.
    fn throughout(&mut self, guard: &Guard, piece: &mut Window<T>) -> Result<bool, Trap> {
        if let Guard::All(parts) | Guard::Any(parts) = guard {
            let decisive = matches!(guard, Guard::Any(_));
            for part in parts {
                if self.throughout(part, piece)? == decisive {
                    return Ok(decisive);
                }
            }
            return Ok(!decisive);
        }
        let Some(window) = self.atom(guard)?.and_then(|it| it.meet(*piece)) else {
            return Ok(false);
        };
        let is_true = window.from == piece.from;
        piece.to = if is_true { window.to } else { window.from.just_before() };
        Ok(is_true)
    }

    /// From now on, where an atom is true. A junction traps, with no fault.
    #[inline]
    fn atom(&mut self, guard: &Guard) -> Result<Option<Window<T>>, Trap> {
        let is_true = match guard {
            Guard::Data { code, wanted } => (code(&mut self.machine)? != 0) == *wanted,
            Guard::Deadlock { wanted } => self.is_deadlock == *wanted,
            Guard::Fixed(difference) => return Ok(self.difference(*difference)),
            Guard::Computed(computed) => {
                return computed.evaluate(&mut self.machine).map(|it| self.difference(it));
            }
            Guard::Real(real) => {
                let ([left, right], bound, strict) = real.evaluate(&mut self.machine)?;
                return Ok(self.below(left, right, T::of_real(bound), strict));
            }
            Guard::All(_) | Guard::Any(_) => return Err(Trap),
        };
        Ok(is_true.then(|| Window::since(T::ZERO)))
    }

    #[inline]
    fn difference(&self, Difference { left, right, bound }: Difference) -> Option<Window<T>> {
        self.below(left, right, T::units(bound >> 1), bound & 1 == 0)
    }

    /// Where `left - right` is at most `bound`, or less than it. An absent clock reads 0.
    #[inline]
    fn below(
        &self,
        left: Option<ClockId>,
        right: Option<ClockId>,
        bound: T,
        strict: bool,
    ) -> Option<Window<T>> {
        let zero = Line { value: T::ZERO, since: T::ZERO, rate: 0.0 };
        let [left, right] = [left, right].map(|it| it.map_or(zero, |clock| self.clocks[clock]));
        let (since, rate) = (left.since.later(right.since), left.rate - right.rate);
        let (slack, always) = (bound - (left.at(since) - right.at(since)), Window::since(T::ZERO));
        if rate == 0.0 {
            return (slack > T::ZERO || (slack == T::ZERO && !strict)).then_some(always);
        }
        let crossing = since + slack.span(rate);
        Some(match (rate > 0.0, strict) {
            (true, false) => Window { to: crossing, ..always },
            (true, true) => Window { to: crossing.just_before(), ..always },
            (false, false) => Window::since(crossing),
            (false, true) => Window::since(crossing.just_after()),
        })
    }
}
