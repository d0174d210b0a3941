//! Interchangeable processes.
//!
//! Nothing is taken on trust, not even a `scalar` type. A swap of two processes is guessed by
//! laying their code side by side, and used only if applying it to the whole network, and to the
//! formula, gives the same network and formula back.

mod detect;
mod flows;
mod form;
mod guess;
mod orbits;
mod swap;

pub(crate) use detect::Interchangeable;
use flows::{Flows, Group, is_listable};
pub(crate) use form::*;
use guess::guess_swap;
pub(crate) use swap::{Item, Member, Swap};
