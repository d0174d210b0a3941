//! Why the engine stopped before it had an answer.

use crate::Fault;
use crate::job::Explored;
use crate::model::{ClockId, Origin};
use crate::outcome::Verdict;
use crate::semantics::Difference;
use crate::zone::{Bound, Zone};
use crate::{Budget, Limit};

pub(crate) enum Interrupt {
    Limit(Limit),
    Fault(Box<FaultSite>),
    Unsupported {
        construct: &'static str,
        origin: Origin,
    },
    /// A constant does not fit in narrow zones: start again with wide ones.
    TooWide,
    /// Two parts of the engine disagree, so neither can be believed.
    Internal(&'static str),
}

pub(crate) struct FaultSite {
    pub fault: Fault,
    /// `None` when the fault is in finding the initial states.
    pub way: Option<WayToFault>,
}

pub(crate) struct WayToFault {
    /// Holds the discrete states of some run to the fault.
    pub explored: Explored,
    /// The packed state in which the spec, a guard or a transition faults, without further delay.
    pub state: Vec<u64>,
    /// What its clocks satisfy then.
    pub clocks: Vec<Difference>,
}

impl Interrupt {
    pub fn unsupported(construct: &'static str, origin: Origin) -> Interrupt {
        Interrupt::Unsupported { construct, origin }
    }

    pub fn into_verdict(self) -> Verdict {
        match self {
            Interrupt::Limit(limit) => Verdict::Unknown(limit),
            Interrupt::Fault(site) => Verdict::Fault(site.fault),
            Interrupt::Unsupported { construct, origin } => {
                Verdict::Unsupported { construct: construct.to_owned(), origin }
            }
            Interrupt::Internal(why) => Verdict::Internal(why.to_owned()),
            Interrupt::TooWide => Verdict::Internal("clock values outgrew 64 bits".to_owned()),
        }
    }

    /// A fault in `zone`, whose slots from 1 on hold `active`.
    pub fn fault<B: Bound>(
        (fault, zone): (Fault, Zone<B>),
        active: &[ClockId],
        state: &[u64],
        explored: Explored,
    ) -> Interrupt {
        let clock = |slot: usize| slot.checked_sub(1).map(|index| active[index]);
        let pairs =
            (0..=active.len()).flat_map(|left| (0..=active.len()).map(move |right| (left, right)));
        let clocks = pairs
            .filter(|&(left, right)| left != right && zone.get(left, right) != B::INFINITY)
            .map(|(left, right)| Difference {
                left: clock(left),
                right: clock(right),
                bound: zone.get(left, right).raw(),
            });
        let way = WayToFault {
            state: state[..explored.space.words()].to_vec(),
            clocks: clocks.collect(),
            explored,
        };
        Interrupt::Fault(Box::new(FaultSite { fault, way: Some(way) }))
    }
}

impl From<Limit> for Interrupt {
    fn from(limit: Limit) -> Interrupt {
        Interrupt::Limit(limit)
    }
}

/// Runs `narrow`, and then `wide` if the constants turn out to need it.
pub(crate) fn narrow_or_wide<R>(
    budget: &Budget,
    narrow: impl FnOnce() -> Result<R, Interrupt>,
    wide: impl FnOnce() -> Result<R, Interrupt>,
) -> Result<R, Interrupt> {
    budget.enforce(|| match narrow() {
        Err(Interrupt::TooWide) => wide(),
        other => other,
    })
}
