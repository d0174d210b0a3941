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
    /// The earliest of the delays with the smallest denominator.
    pub fn roundest(&self) -> Time {
        self.from
    }
}
