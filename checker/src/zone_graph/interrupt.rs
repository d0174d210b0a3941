//! Why the engine stopped before it had an answer.

use crate::api::{Doubt, Verdict};
use crate::model::{Fault, Limit, concrete};
use crate::quotient::Explored;
use crate::tctl::Unsupported;

pub(crate) type Result<T, E = Interrupt> = std::result::Result<T, E>;

pub(crate) enum Interrupt {
    Limit(Limit),
    Fault(Box<FaultSite>),
    Unsupported(Unsupported),
    /// A constant does not fit in narrow zones: start again with wide ones.
    TooWide,
    /// With stopwatches, what is asked is undecidable, and this instance was not decided.
    Undecided(Doubt),
    /// Two parts of the engine disagree, so neither can be believed.
    Internal(String),
}

pub(crate) struct FaultSite {
    pub fault: Fault,
    /// `None` when the fault is in finding the initial states.
    pub way: Option<WayToFault>,
    /// With stopwatches, in place of that: the run that has confirmed it.
    pub run: Option<concrete::Trace>,
}

pub(crate) struct WayToFault {
    /// Holds the discrete states of some run to the fault.
    pub explored: Explored,
    /// The packed state in which a guard or a transition faults, without further delay.
    pub state: Vec<u64>,
    /// What its clocks satisfy then.
    pub clocks: Vec<concrete::Difference>,
}

impl Interrupt {
    pub fn doubt(&self) -> Option<Doubt> {
        if let Interrupt::Undecided(doubt) = *self { Some(doubt) } else { None }
    }
}

impl From<Interrupt> for Verdict {
    fn from(interrupt: Interrupt) -> Verdict {
        match interrupt {
            Interrupt::Limit(limit) => Verdict::Unknown(limit),
            Interrupt::Fault(site) => Verdict::Fault(site.fault),
            Interrupt::Unsupported(Unsupported(construct, origin)) => {
                Verdict::Unsupported { construct: construct.to_owned(), origin }
            }
            Interrupt::TooWide => Verdict::Internal("clock values outgrew 64 bits".to_owned()),
            Interrupt::Undecided(_) => Verdict::Maybe,
            Interrupt::Internal(why) => Verdict::Internal(why),
        }
    }
}

impl From<Limit> for Interrupt {
    fn from(limit: Limit) -> Interrupt {
        Interrupt::Limit(limit)
    }
}

impl From<Unsupported> for Interrupt {
    fn from(construct: Unsupported) -> Interrupt {
        Interrupt::Unsupported(construct)
    }
}
