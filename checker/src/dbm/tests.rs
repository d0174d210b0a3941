//! Each operation against plain sets of points. A point's coordinates count eighths of a time unit.
//! Tested points have even ones, so that every open interval between them holds a witness.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const UNIT: i64 = 8;
/// No witness needs a larger coordinate or delay.
const FARTHEST: i64 = 14 * UNIT;

type Point = Vec<i64>;

/// `left - right < constant`, or `<=`.
#[derive(Clone, Copy, Debug)]
struct Atom {
    left: usize,
    right: usize,
    constant: i64,
    strict: bool,
}

impl Atom {
    fn holds(self, point: &[i64]) -> bool {
        let (difference, bound) = (point[self.left] - point[self.right], self.constant * UNIT);
        difference < bound || (difference == bound && !self.strict)
    }

    fn constraint(self) -> Constraint<i32> {
        Constraint::new(self.left, self.right, encode(self.constant, self.strict) as i32)
    }
}

fn all_hold(atoms: &[Atom], point: &[i64]) -> bool {
    point.iter().all(|&value| value >= 0) && atoms.iter().all(|atom| atom.holds(point))
}

fn any_holds(sets: &[Vec<Atom>], point: &[i64]) -> bool {
    sets.iter().any(|atoms| all_hold(atoms, point))
}

fn contains(zone: &Zone<i32>, point: &[i64]) -> bool {
    let pairs = (0..zone.dim()).flat_map(|left| (0..zone.dim()).map(move |right| (left, right)));
    pairs.filter(|&(left, right)| zone.get(left, right) != i32::INFINITY).all(|(left, right)| {
        let raw = i64::from(zone.get(left, right));
        Atom { left, right, constant: raw >> 1, strict: raw & 1 == 0 }.holds(point)
    })
}

fn is_in(set: &Federation<i32>, point: &[i64]) -> bool {
    set.zones().iter().any(|zone| contains(zone, point))
}

fn is_closed(zone: &Zone<i32>) -> bool {
    let mut closed = zone.clone();
    kernels::close(&mut closed.lanes, zone.dim());
    closed == *zone
}

fn delayed(point: &[i64], delay: i64) -> Point {
    point
        .iter()
        .enumerate()
        .map(|(slot, value)| if slot == 0 { 0 } else { value + delay })
        .collect()
}

/// Conjunctions over two clocks, and the slots that those have among `dim`. The other clocks are
/// free, and only make rows longer than one lane.
#[derive(Debug)]
struct Case {
    dim: usize,
    slots: [usize; 3],
    sets: Vec<Vec<Atom>>,
}

impl Case {
    fn zone(&self, atoms: &[Atom]) -> Option<Zone<i32>> {
        let constraints: Vec<_> = atoms.iter().map(|atom| atom.constraint()).collect();
        Zone::universe(self.dim).constrained(&constraints)
    }

    fn union(&self, sets: &[Vec<Atom>]) -> Federation<i32> {
        sets.iter().filter_map(|atoms| self.zone(atoms)).collect()
    }

    /// A point of every region that the constants can tell apart. Free clocks are old.
    fn points(&self) -> impl Iterator<Item = Point> + '_ {
        let values = || (0..=5 * UNIT).step_by(2);
        values().flat_map(move |first| {
            values().map(move |second| {
                let mut point = vec![FARTHEST; self.dim];
                (point[0], point[self.slots[1]], point[self.slots[2]]) = (0, first, second);
                point
            })
        })
    }
}

fn cases(count: usize) -> impl Strategy<Value = Case> {
    let atom = (0..3_usize, 1..3_usize, -2..=2_i64, any::<bool>());
    let sets = prop::collection::vec(prop::collection::vec(atom, 0..4), count);
    let layouts = prop_oneof![6 => Just((3, [0, 1, 2])), 1 => Just((9, [0, 8, 3]))];
    (layouts, sets).prop_map(|((dim, slots), sets)| {
        let atom = |(left, gap, constant, strict): (usize, usize, i64, bool)| {
            let right = (left + gap) % 3;
            let constant = match (left, right) {
                (0, _) => -constant.abs(),
                (_, 0) => constant.abs(),
                _ => constant,
            };
            Atom { left: slots[left], right: slots[right], constant, strict }
        };
        let sets = sets.into_iter().map(|atoms| atoms.into_iter().map(atom).collect());
        Case { dim, slots, sets: sets.collect() }
    })
}

proptest! {
    #![proptest_config(Config {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn intersection_and_inclusion(case in cases(2)) {
        let (first, second) = (&case.sets[0], &case.sets[1]);
        let zone = case.zone(first);
        prop_assert_eq!(zone.is_some(), case.points().any(|point| all_hold(first, &point)));
        let (Some(zone), Some(other)) = (zone, case.zone(second)) else { return Ok(()) };
        let common = zone.intersection(&other);
        prop_assert!(is_closed(&zone) && common.iter().all(is_closed));
        for point in case.points() {
            let expected = all_hold(first, &point) && all_hold(second, &point);
            prop_assert_eq!(common.iter().any(|zone| contains(zone, &point)), expected);
        }
        let includes = case.points().all(|it| all_hold(first, &it) || !all_hold(second, &it));
        prop_assert_eq!(zone.includes(&other), includes);
    }

    #[test]
    fn a_union_is_joined_exactly_when_it_is_convex(case in cases(3)) {
        // A shared part makes zones that touch likely.
        let sets = [1, 2].map(|own| [&case.sets[0][..], &case.sets[own]].concat());
        let [Some(first), Some(second)] = sets.each_ref().map(|atoms| case.zone(atoms)) else {
            return Ok(());
        };
        let mut hull = first.clone();
        hull.extend_to(&second);
        let is_convex = case.points().all(|it| contains(&hull, &it) == any_holds(&sets, &it));
        prop_assert_eq!(first.convex_union(&second), is_convex.then_some(hull));
    }

    #[test]
    fn unions_differences_and_covering(case in cases(5)) {
        let (first, second) = case.sets.split_at(2);
        let (set, other) = (case.union(first), case.union(second));
        let (rest, common) = (set.minus(&other), set.intersection(&other));
        let mut is_covered = true;
        for point in case.points() {
            let (in_first, in_second) = (any_holds(first, &point), any_holds(second, &point));
            prop_assert_eq!(is_in(&other, &point), in_second);
            prop_assert_eq!(is_in(&rest, &point), in_first && !in_second);
            prop_assert_eq!(is_in(&common, &point), in_first && in_second);
            is_covered &= !in_first || in_second;
        }
        prop_assert_eq!(other.includes(&set), is_covered);
    }

    #[test]
    fn delays(case in cases(2)) {
        let (atoms, invariant) = (&case.sets[0], &case.sets[1]);
        let Some(zone) = case.zone(atoms) else { return Ok(()) };
        let (mut past, mut future) = (zone.clone(), zone);
        past.down();
        let constraints: Vec<_> = invariant.iter().map(|atom| atom.constraint()).collect();
        let future = future.up_within(&constraints).then_some(future);
        prop_assert!(is_closed(&past) && future.iter().all(is_closed));
        for point in case.points().step_by(3) {
            let leads_in = (0..=5 * UNIT).any(|delay| all_hold(atoms, &delayed(&point, delay)));
            prop_assert_eq!(contains(&past, &point), leads_in);
            let mut way_back = (0..=5 * UNIT)
                .map(|delay| delayed(&point, -delay))
                .take_while(|earlier| all_hold(invariant, earlier));
            let is_reached = way_back.any(|earlier| all_hold(atoms, &earlier));
            prop_assert_eq!(future.iter().any(|zone| contains(zone, &point)), is_reached);
        }
    }

    #[test]
    fn delays_that_avoid_obstacles(case in cases(3)) {
        let (goal, holes) = case.sets.split_at(1);
        let obstacles = case.union(holes);
        let pieces = case.union(goal).minus(&obstacles);
        let before: Federation<i32> =
            pieces.into_iter().flat_map(|piece| obstacles.avoided_along(piece, Zone::down)).collect();
        for point in case.points().step_by(3) {
            let mut way = (0..=5 * UNIT)
                .map(|delay| delayed(&point, delay))
                .take_while(|later| !any_holds(holes, later));
            prop_assert_eq!(is_in(&before, &point), way.any(|later| any_holds(goal, &later)));
        }
    }

    #[test]
    fn resets_and_copies(case in cases(1), offset in 0..2_i64, copies in any::<bool>()) {
        let Some(zone) = case.zone(&case.sets[0]) else { return Ok(()) };
        let (set, from) = (case.slots[1], if copies { case.slots[2] } else { 0 });
        let mut map: Vec<_> = (0..case.dim).map(Source::slot).collect();
        map[set] = Source { offset, ..Source::slot(from) };
        let (image, preimage) = (zone.image(&map), zone.preimage(&map, case.dim));
        prop_assert!(is_closed(&image) && preimage.iter().all(is_closed));
        for point in case.points() {
            let is_in_zone_with = |value| {
                let mut changed = point.clone();
                changed[set] = value;
                all_hold(&case.sets[0], &changed)
            };
            let new_value = point[from] + offset * UNIT;
            let has_source = point[set] == new_value && (0..=FARTHEST).any(is_in_zone_with);
            prop_assert_eq!(contains(&image, &point), has_source);
            prop_assert_eq!(preimage.iter().any(|it| contains(it, &point)), is_in_zone_with(new_value));
        }
    }

    #[test]
    fn synchronising_is_setting_the_origins_equal(case in cases(1)) {
        // The first clock's slot serves as a second origin.
        let Some(local) = case.zone(&case.sets[0]).filter(|_| case.dim == 3) else { return Ok(()) };
        let mut zone = Zone::universe(1);
        let zone = zone.set_to_synchronised(&local, 2).then_some(zone);
        prop_assert!(zone.iter().all(is_closed));
        for point in case.points().filter(|point| point[1] == 0) {
            let is_inside = zone.iter().any(|zone| contains(zone, &point[1..]));
            prop_assert_eq!(is_inside, all_hold(&case.sets[0], &point));
        }
    }

    #[test]
    fn packing_loses_nothing(case in cases(1), offset in prop::sample::select(&[0, 16_382, 40_000])) {
        let Some(zone) = case.zone(&case.sets[0]) else { return Ok(()) };
        let mut map: Vec<_> = (0..case.dim).map(Source::slot).collect();
        map[1].offset = offset;
        let (zone, mut unpacked) = (zone.image(&map), Zone::universe(1));
        let mut packed = Vec::new();
        zone.pack(&mut packed);
        unpacked.unpack(&packed);
        prop_assert_eq!(unpacked, zone);
    }

    #[test]
    fn a_key_is_covered_exactly_when_its_zone_is_simulated(
        case in cases(2),
        constants in prop::array::uniform4(NO_LIMIT..=2),
    ) {
        let (Some(zone), Some(other)) = (case.zone(&case.sets[0]), case.zone(&case.sets[1])) else {
            return Ok(());
        };
        let mut limits = vec![LuBounds::NONE; case.dim];
        limits[0] = LuBounds::both(0);
        limits[case.slots[1]] = LuBounds { lower: constants[0], upper: constants[1] };
        limits[case.slots[2]] = LuBounds { lower: constants[2], upper: constants[3] };
        let is_simulated = |point: Point| {
            // The clock may be smaller if it stays above L, and larger if it was above U.
            let [first, second] = [case.slots[1], case.slots[2]].map(|slot| {
                let (value, LuBounds { lower, upper }) = (point[slot], limits[slot]);
                let most = if value > upper * UNIT { 8 * UNIT } else { value };
                value.min(lower * UNIT + 1).max(0)..=most
            });
            let mut witness = point.clone();
            first.flat_map(|first| second.clone().map(move |second| (first, second))).any(|pair| {
                (witness[case.slots[1]], witness[case.slots[2]]) = pair;
                all_hold(&case.sets[1], &witness)
            })
        };
        let expected = case.points().filter(|it| all_hold(&case.sets[0], it)).all(is_simulated);
        for width in [KeyWidth::One, KeyWidth::Two, KeyWidth::Four, KeyWidth::Eight] {
            let [key, other_key] = [&zone, &other].map(|zone| {
                let mut key = Key::new(width);
                key.set(zone, &limits, &[]);
                key
            });
            prop_assert_eq!(width.any_covers(other_key.blocks(), key.blocks()), expected);

            let (read, mut same) = (Zone::from_key(width, key.blocks(), &limits), Key::new(width));
            same.set(&read, &limits, &[]);
            prop_assert!(read.includes(&zone) && is_closed(&read));
            prop_assert_eq!(same.blocks(), key.blocks());
        }
        let mut released = other.clone();
        released.release(&limits, |slot| slot != 0);
        prop_assert!(!expected || released.includes(&zone));
    }
}
