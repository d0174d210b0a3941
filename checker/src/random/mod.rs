//! Concrete runs, with no zones: a stepper whose step costs in proportion to what moves, and the
//! randomized search on it.

mod agenda;
mod guidance;
mod novelty;
mod offer;
mod plan;
mod policy;
mod rates;
mod run;
mod search;
mod shorten;
mod stepper;
mod stroll;
mod valuation;
mod walker;
mod window;
mod wiring;

pub(crate) use offer::{Offer, Partner};
pub(crate) use plan::Plan;
pub(crate) use run::{Ending, Script};
pub(crate) use search::RandomSearch;
pub(crate) use stepper::{Halt, Stepper};
pub(crate) use stroll::stroll;
pub(crate) use valuation::Valuation;
pub(crate) use window::{Ticks, Time, Window, exact};
pub(crate) use wiring::{Starter, StarterId, Wiring};
