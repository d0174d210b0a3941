//! Concrete runs, with no zones: a stepper whose step costs in proportion to what moves.

#![allow(dead_code, unused_imports)]

mod offer;
mod stepper;
mod valuation;
mod window;
mod wiring;

pub(crate) use offer::{Group, Offer, Partner};
pub(crate) use stepper::{Halt, Stepper};
pub(crate) use valuation::Valuation;
pub(crate) use window::{Ticks, Time, Window};
pub(crate) use wiring::{Starter, StarterId, Wiring};
