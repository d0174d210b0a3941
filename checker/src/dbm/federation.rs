//! Unions of zones.

use super::{Bound, Zone};
use crate::Budget;

/// A union of zones of one dimension. No zone includes another.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Federation<B>(Vec<Zone<B>>);

impl<B: Bound> Clone for Federation<B> {
    fn clone(&self) -> Self {
        Federation(self.0.clone())
    }
}

impl<B: Bound> From<Zone<B>> for Federation<B> {
    fn from(zone: Zone<B>) -> Self {
        Federation(vec![zone])
    }
}

impl<B: Bound> FromIterator<Zone<B>> for Federation<B> {
    fn from_iter<I: IntoIterator<Item = Zone<B>>>(zones: I) -> Self {
        let mut federation = Federation::default();
        federation.extend(zones);
        federation
    }
}

impl<B: Bound> Extend<Zone<B>> for Federation<B> {
    fn extend<I: IntoIterator<Item = Zone<B>>>(&mut self, zones: I) {
        zones.into_iter().for_each(|zone| self.add(zone));
    }
}

impl<B> IntoIterator for Federation<B> {
    type Item = Zone<B>;
    type IntoIter = std::vec::IntoIter<Zone<B>>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<B: Bound> Federation<B> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn zones(&self) -> &[Zone<B>] {
        &self.0
    }

    /// Adds a zone, and joins it with any with which it forms a convex set.
    pub fn add(&mut self, mut zone: Zone<B>) {
        Budget::spend(zone.lanes.len() * self.0.len());
        if self.0.iter().any(|other| other.includes(&zone)) {
            return;
        }
        loop {
            self.0.retain(|other| !zone.includes(other));
            match self.0.iter().find_map(|other| zone.convex_union(other)) {
                Some(union) => zone = union,
                None => break,
            }
        }
        if self.0.is_empty() {
            self.0.reserve_exact(1);
        }
        self.0.push(zone);
    }

    /// Becomes one zone if it is convex, and says whether that changed it. [`Self::add`] only
    /// joins two at a time.
    pub fn join_all(&mut self) -> bool {
        let Some(hull) = self.hull().filter(|hull| self.0.len() > 2 && self.covers(hull)) else {
            return false;
        };
        *self = hull.into();
        true
    }

    /// The least zone that includes it all.
    pub fn hull(&self) -> Option<Zone<B>> {
        let (first, rest) = self.0.split_first()?;
        let mut hull = first.clone();
        rest.iter().for_each(|zone| hull.extend_to(zone));
        Some(hull)
    }

    pub fn within(&self, zone: &Zone<B>) -> Self {
        self.0.iter().filter_map(|own| own.intersection(zone)).collect()
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let pairs = self.0.iter().flat_map(|own| other.0.iter().map(move |other| (own, other)));
        pairs.filter_map(|(own, other)| own.intersection(other)).collect()
    }

    pub fn meets(&self, zone: &Zone<B>) -> bool {
        self.0.iter().any(|own| own.intersection(zone).is_some())
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.0.iter().flat_map(|zone| other.complement_in(zone)).collect()
    }

    /// The part of `whole` that is outside `self`.
    pub fn complement_in(&self, whole: &Zone<B>) -> Self {
        if self.0.iter().any(|zone| zone.includes(whole)) {
            return Federation::default();
        }
        let mut rest = Federation::from(whole.clone());
        for hole in &self.0 {
            let mut pieces = Vec::new();
            rest.0.retain(|zone| !subtract(zone, hole, &mut pieces));
            rest.extend(pieces);
        }
        rest
    }

    pub fn covers(&self, zone: &Zone<B>) -> bool {
        if self.0.iter().any(|own| own.includes(zone)) {
            return true;
        }
        if self.0.len() < 2 {
            return false;
        }
        let near: Vec<&Zone<B>> = self.0.iter().filter(|own| zone.may_meet(own)).collect();
        // Depth first, so that the first uncovered piece ends the search.
        let mut open = vec![(zone.clone(), 0)];
        let mut pieces = Vec::new();
        while let Some((piece, start)) = open.pop() {
            if near[start..].iter().any(|own| own.includes(&piece)) {
                continue;
            }
            let Some(used) =
                (start..near.len()).find(|&index| subtract(&piece, near[index], &mut pieces))
            else {
                return false;
            };
            open.extend(pieces.drain(..).map(|piece| (piece, used + 1)));
        }
        true
    }

    pub fn includes(&self, other: &Self) -> bool {
        other.0.iter().all(|zone| self.covers(zone))
    }

    /// What `sweep`, which is [`Zone::up`] or [`Zone::down`], reaches from `anchor` without
    /// touching `self`. The two must be disjoint.
    pub fn avoided_along(&self, anchor: Zone<B>, sweep: fn(&mut Zone<B>)) -> Self {
        let mut swept = anchor.clone();
        sweep(&mut swept);
        // A line of time meets the anchor in one interval, so an obstacle that is on the swept
        // side of it hides everything beyond itself.
        let shadows = self.0.iter().filter_map(|obstacle| {
            let mut shadow = obstacle.intersection(&swept)?;
            sweep(&mut shadow);
            Some(shadow)
        });
        let shadows: Self = shadows.collect();
        if shadows.is_empty() { swept.into() } else { shadows.complement_in(&swept) }
    }
}

/// Adds the disjoint pieces of `zone` outside `hole` to `pieces`. If the two do not meet, it adds
/// nothing and says false.
fn subtract<B: Bound>(zone: &Zone<B>, hole: &Zone<B>, pieces: &mut Vec<Zone<B>>) -> bool {
    let Some(common) = zone.intersection(hole) else { return false };
    let mut rest = zone.clone();
    for cut in common.constraints_within(zone) {
        if !rest.implies(cut) {
            pieces.extend(rest.constrained(&[cut.negated()]));
            let meets = rest.constrain(cut);
            debug_assert!(meets, "the common part satisfies every cut");
        }
    }
    true
}
