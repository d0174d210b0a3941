//! Unions of zones, their differences, and delays that avoid them.

use ananke_model::Budget;
use smallvec::SmallVec;

use crate::format::LuBounds;
use crate::zone::{Bound, Constraint, Matrix, Zone};

/// Its zones may overlap.
#[derive(Clone, Debug, Default)]
pub struct Federation(SmallVec<[Zone; 1]>);

impl std::ops::Deref for Federation {
    type Target = [Zone];

    fn deref(&self) -> &[Zone] {
        &self.0
    }
}

impl From<Zone> for Federation {
    fn from(zone: Zone) -> Federation {
        Federation([zone].into())
    }
}

impl Extend<Zone> for Federation {
    fn extend<I: IntoIterator<Item = Zone>>(&mut self, zones: I) {
        for zone in zones {
            if !self.has_whole(&zone) {
                self.0.retain(|known| !zone.includes(known));
                self.0.push(zone);
            }
        }
    }
}

impl FromIterator<Zone> for Federation {
    fn from_iter<I: IntoIterator<Item = Zone>>(zones: I) -> Federation {
        let mut union = Federation::default();
        union.extend(zones);
        union
    }
}

impl IntoIterator for Federation {
    type Item = Zone;
    type IntoIter = smallvec::IntoIter<[Zone; 1]>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl Federation {
    /// Whether one of its zones includes all of `zone`.
    pub fn has_whole(&self, zone: &Zone) -> bool {
        self.iter().any(|own| own.includes(zone))
    }

    /// The union of what becomes of each zone.
    pub fn then<I: IntoIterator<Item = Zone>>(self, map: impl FnMut(Zone) -> I) -> Federation {
        self.into_iter().flat_map(map).collect()
    }

    pub fn minus(self, others: &[Zone]) -> Federation {
        others.iter().fold(self, |rest, other| rest.then(|zone| outside(zone, other, None)))
    }

    pub fn within(self, others: &[Zone]) -> Federation {
        self.then(|zone| others.iter().filter_map(move |other| zone.clone().within(other)))
    }
}

/// A valuation is simulated by none in `claim` exactly if, for some constraint `y - x ≺ c` of the
/// claim, it breaks that and has `x <= min(U(x), L(y) - c)`. This is the second condition.
/// It is the aLU test of Herbreteau, Srivathsan and Walukiewicz, read as a set.
#[inline]
fn matters(broken: Constraint, bounds: Option<&[LuBounds]>) -> Constraint {
    let Constraint { left: y, right: x, bound } = broken;
    match bounds {
        None => Constraint { left: 0, right: 0, bound: Bound::ZERO },
        Some(bounds) => {
            let most = bounds[x].upper.min(bounds[y].lower - bound.constant());
            Constraint { left: x, right: 0, bound: Bound::at_most(most) }
        }
    }
}

/// Whether [`outside`] is empty.
#[inline]
pub fn is_covered(zone: &Zone, claim: &impl Matrix, bounds: Option<&[LuBounds]>) -> bool {
    Budget::spend(zone.dim());
    // Both conditions bound `x` from above, so a zone that meets each meets them together.
    (0..zone.dim()).all(|left| {
        (0..zone.dim()).all(|right| {
            let it = Constraint { left, right, bound: claim.get(left, right) };
            zone.implies(it) || zone.implies(matters(it, bounds).negated())
        })
    })
}

/// The part of `zone` that is not in `claim`; with bounds by slot, that nothing in it simulates.
pub fn outside(zone: Zone, claim: &impl Matrix, bounds: Option<&[LuBounds]>) -> Federation {
    Budget::spend(zone.dim().pow(2));
    let (mut pieces, mut rest) = (Federation::default(), zone.clone());
    for constraint in claim.constraints() {
        let matters = matters(constraint, bounds);
        if rest.implies(constraint) || rest.implies(matters.negated()) {
            continue;
        }
        pieces.extend(rest.clone().and(constraint.negated()).and_then(|it| it.and(matters)));
        if rest.implies(matters) {
            let Some(smaller) = rest.and(constraint) else { return zone.into() };
            rest = smaller;
        }
    }
    pieces
}

/// What a delay leads to from `start`, or from where it leads there, without touching an obstacle.
/// `stretch` is [`Zone::future`] or [`Zone::past`].
///
/// On its line of delays, a valuation either is not in an obstacle's shadow, or has a start between
/// itself and the obstacle. As `start` is convex, the nearest such start serves for all obstacles.
pub fn avoiding(start: Zone, obstacles: &[Zone], stretch: fn(Zone) -> Zone) -> Federation {
    let all = stretch(start.clone());
    let mut clear = Federation::from(all.clone());
    for obstacle in obstacles.iter().filter_map(|it| it.clone().within(&all)) {
        let shadow = stretch(obstacle.clone());
        let mut avoids = outside(all.clone(), &shadow, None);
        if let Some(shaded) = start.clone().within(&shadow) {
            avoids.extend(outside(shaded, &obstacle, None).into_iter().map(stretch));
        }
        clear = clear.within(&avoids);
    }
    clear
}

#[cfg(test)]
mod tests;
