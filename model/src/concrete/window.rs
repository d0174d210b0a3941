//! Intervals of delays.

use super::Time;

/// A non-empty interval of delays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub from: Time,
    pub from_strict: bool,
    /// None when there is no upper end.
    pub to: Option<Time>,
    pub to_strict: bool,
}

impl Window {
    pub const ALWAYS: Window =
        Window { from: Time::ZERO, from_strict: false, to: None, to_strict: false };
    pub const NOW: Window = Window::at(Time::ZERO);

    pub const fn at(delay: Time) -> Window {
        Window { from: delay, from_strict: false, to: Some(delay), to_strict: false }
    }

    pub fn contains(&self, delay: Time) -> bool {
        (self.from < delay || (self.from == delay && !self.from_strict))
            && self.to.is_none_or(|to| delay < to || (delay == to && !self.to_strict))
    }

    /// The earliest whole delay, or else the earliest half, quarter and so on.
    pub fn roundest(&self) -> Time {
        self.on_coarsest_grid(|grid| {
            let first = (self.from * grid).ceil();
            [first, first + 1]
        })
    }

    /// Like [`Window::roundest`], but the latest, if the window has an upper end.
    pub fn roundest_late(&self) -> Time {
        let Some(to) = self.to else { return self.roundest() };
        self.on_coarsest_grid(|grid| {
            let last = (to * grid).floor();
            [last, last - 1]
        })
    }

    /// What `choose` takes when delays are counted in multiples of `unit`.
    pub fn in_units(&self, unit: Time, choose: fn(&Window) -> Time) -> Time {
        choose(&Window { from: self.from / unit, to: self.to.map(|to| to / unit), ..*self }) * unit
    }

    fn on_coarsest_grid(&self, candidates: impl Fn(i128) -> [Time; 2]) -> Time {
        if self.to == Some(self.from) {
            return self.from;
        }
        (0..)
            .flat_map(|bits| candidates(1 << bits).map(|steps| steps / (1 << bits)))
            .find(|&delay| self.contains(delay))
            .expect("an interval that is not a point meets a fine enough grid")
    }

    /// The delays of this window that come after all of `earlier`.
    pub fn after(&self, earlier: &Window) -> Option<Window> {
        let (from, from_strict) =
            (earlier.to?, !earlier.to_strict).max((self.from, self.from_strict));
        let is_empty =
            self.to.is_some_and(|to| to < from || (to == from && (from_strict || self.to_strict)));
        (!is_empty).then_some(Window { from, from_strict, ..*self })
    }

    /// From the start of this window to the end of `later`.
    pub fn through(&self, later: &Window) -> Window {
        Window { to: later.to, to_strict: later.to_strict, ..*self }
    }

    /// Grows by `next`, if that starts exactly where this window ends.
    pub fn absorb(&mut self, next: &Window) -> bool {
        let adjoins = self.to == Some(next.from) && self.to_strict != next.from_strict;
        if adjoins {
            *self = self.through(next);
        }
        adjoins
    }
}
