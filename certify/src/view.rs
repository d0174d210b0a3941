//! From predicates to sets of valuations, as far as a state's zones and bounds can tell.
//!
//! A constraint that they cannot tell apart counts as whatever is safe. So every set that is asked
//! for [from above](Side::Above) holds each valuation that simulates one of its own, and a rule that
//! is checked on a zone holds for all that the zone simulates.

use crate::federation::{Federation, avoiding};
use crate::format::LuBounds;
use crate::predicate::Predicate;
use crate::semantics::Behaviour;
use crate::zone::{Constraint, Matrix, Zone};

/// Whether a set may be too large, or too small.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Above,
    Below,
}

impl Side {
    pub fn other(self) -> Side {
        if self == Side::Above { Side::Below } else { Side::Above }
    }
}

#[derive(Clone, Copy)]
pub struct View<'a> {
    /// By slot.
    pub bounds: Option<&'a [LuBounds]>,
    /// Without it, nothing is known of deadlocks.
    pub behaviour: Option<&'a Behaviour>,
}

impl View<'_> {
    /// The part of `zone` where the predicate is true.
    pub fn restrict(self, predicate: &Predicate, zone: Zone, side: Side) -> Federation {
        self.with_value(predicate, true, zone, side)
    }

    /// The part of `zone` where the predicate is false.
    pub fn exclude(self, predicate: &Predicate, zone: Zone, side: Side) -> Federation {
        self.with_value(predicate, false, zone, side)
    }

    pub fn may_meet(self, predicate: &Predicate, zone: &Zone) -> bool {
        !predicate.is(false) && !self.restrict(predicate, zone.clone(), Side::Above).is_empty()
    }

    fn with_value(self, predicate: &Predicate, value: bool, zone: Zone, side: Side) -> Federation {
        let all_if =
            |is_true: bool, zone: Zone| if is_true { zone.into() } else { Federation::default() };
        match predicate {
            Predicate::Constant(own) => all_if(*own == value, zone),
            Predicate::Not(inner) => self.with_value(inner, !value, zone, side),
            Predicate::Constraint(own) => {
                let wanted = if value { *own } else { own.negated() };
                match self.is_kept(if side == Side::Above { wanted } else { wanted.negated() }) {
                    true => zone.and(wanted).map(Federation::from).unwrap_or_default(),
                    false => all_if(side == Side::Above, zone),
                }
            }
            Predicate::Deadlock if let Some(behaviour) = self.behaviour => match value {
                true => self.deadlocks(behaviour, zone, side),
                false => self.live(behaviour, zone, side),
            },
            Predicate::Deadlock | Predicate::Unknown => all_if(side == Side::Above, zone),
            Predicate::All(parts) | Predicate::Any(parts) => {
                let part = |part, zone| self.with_value(part, value, zone, side);
                if matches!(predicate, Predicate::All(_)) == value {
                    return parts
                        .iter()
                        .fold(zone.into(), |rest, it| rest.then(|zone| part(it, zone)));
                }
                let mut union = Federation::default();
                for it in parts {
                    union.extend(part(it, zone.clone()));
                    if union.has_whole(&zone) {
                        break;
                    }
                }
                union
            }
        }
    }

    /// Whether a valuation satisfies the constraint if it simulates one that does.
    fn is_kept(self, Constraint { left, right, bound }: Constraint) -> bool {
        self.bounds.is_none_or(|bounds| match (left, right) {
            (clock, 0) => bound.constant() <= bounds[clock].upper,
            (0, clock) => -bound.constant() <= bounds[clock].lower,
            _ => false,
        })
    }

    /// The part of `zone` from which some delay leads to a step. Where only an invalid one is left,
    /// that is undefined.
    fn live(self, behaviour: &Behaviour, zone: Zone, side: Side) -> Federation {
        if !behaviour.stopped.is_empty() {
            return if side == Side::Above {
                zone.into()
            } else {
                self.surely_live(behaviour, &zone)
            };
        }
        let ahead = behaviour.ahead(zone.clone());
        let walls = self.exclude(&behaviour.invariant.holds, ahead.clone(), side.other());
        let mut stuck = Federation::from(zone.clone());
        let moves = if side == Side::Above { &behaviour.may_move } else { &behaviour.can_move };
        for way in ways(moves) {
            if stuck.is_empty() {
                break;
            }
            stuck = stuck.minus(&behaviour.before(self.restrict(way, ahead.clone(), side), &walls));
        }
        Federation::from(zone).minus(&stuck)
    }

    /// Some of that where clocks stand still: it follows a delay back only through a zone in which
    /// none of them is tied to one that runs, as the past of such a zone is a zone.
    fn surely_live(self, behaviour: &Behaviour, zone: &Zone) -> Federation {
        let (stopped, mut live) = (&behaviour.stopped, Federation::default());
        let valid =
            self.restrict(&behaviour.invariant.holds, Zone::universe(zone.dim()), Side::Below);
        for valid in valid.into_iter().filter(|it| !it.ties(stopped)) {
            for way in ways(&behaviour.can_move) {
                let goals = self.restrict(way, valid.clone(), Side::Below).into_iter();
                let before = goals.filter(|it| !it.ties(stopped)).map(|it| it.past_except(stopped));
                live.extend(before.filter_map(|it| it.within(&valid)?.within(zone)));
            }
        }
        live
    }

    pub fn deadlocks(self, behaviour: &Behaviour, zone: Zone, side: Side) -> Federation {
        let valid = |view: View, zone| view.restrict(&behaviour.invariant.holds, zone, side);
        let stuck = |view: View, zone: Zone| {
            let live = view.live(behaviour, zone.clone(), side.other());
            valid(view, zone).minus(&live)
        };
        // Bounds may hide that waiting always helps. But the empty set is right whatever they are.
        let exact = View { bounds: None, ..self };
        if self.bounds.is_some() && stuck(exact, Zone::universe(zone.dim())).is_empty() {
            return Federation::default();
        }
        stuck(self, zone)
    }
}

fn ways(moves: &Predicate) -> &[Predicate] {
    match moves {
        Predicate::Any(ways) => ways,
        only => std::slice::from_ref(only),
    }
}

impl Behaviour {
    /// Where a delay could lead if there were no invariants. With stopwatches, the least zone around it.
    pub fn ahead(&self, zone: Zone) -> Zone {
        if self.can_delay { zone.future_except(&self.stopped) } else { zone }
    }

    /// From where a delay, which may be none, leads to a goal without touching an obstacle.
    pub fn before(&self, goals: Federation, obstacles: &[Zone]) -> Federation {
        match self.can_delay {
            true => goals.then(|goal| avoiding(goal, obstacles, Zone::past)),
            false => goals.minus(obstacles),
        }
    }

    /// Where a delay leads from `start` while it stays in `allowed`, which is all [`Self::ahead`].
    /// With stopwatches, perhaps more.
    pub fn after(&self, start: &Zone, allowed: Federation) -> Federation {
        if !self.stopped.is_empty() || allowed.iter().all(|zone| start.includes(zone)) {
            return allowed;
        }
        let obstacles = Federation::from(start.clone().future()).minus(&allowed);
        avoiding(start.clone(), &obstacles, Zone::future)
    }
}
