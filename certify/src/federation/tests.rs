//! Each operation against its definition, valuation by valuation.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::zone::Term;

/// Points are in twelfths. Those that are tested are in thirds, which meet every region of two
/// clocks, and their witnesses are looked for on the finer grid.
const UNIT: i64 = 12;
type Point = [i64; 3];

fn grid(step: usize, end: i64) -> impl Iterator<Item = Point> {
    let axis = move || (0..=end * UNIT).step_by(step);
    axis().flat_map(move |x| axis().map(move |y| [0, x, y]))
}

fn has(zone: &Zone, point: Point) -> bool {
    zone.constraints().all(|Constraint { left, right, bound }| {
        let (difference, most) = (point[left] - point[right], bound.constant() * UNIT);
        difference < most || (difference == most && bound == Bound::at_most(bound.constant()))
    })
}

fn any_has(zones: &[Zone], point: Point) -> bool {
    zones.iter().any(|zone| has(zone, point))
}

fn zone() -> impl Strategy<Value = Zone> {
    prop::collection::vec((0..3_usize, 0..3_usize, -2..=2_i64, any::<bool>()), 0..5).prop_map(
        |all| {
            all.into_iter().fold(Zone::universe(3), |zone, (left, right, constant, is_strict)| {
                let bound =
                    if is_strict { Bound::below(constant) } else { Bound::at_most(constant) };
                zone.clone().and(Constraint { left, right, bound }).unwrap_or(zone)
            })
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn difference_and_intersection(a in zone(), b in zone()) {
        let (rest, both) = (outside(a.clone(), &b, None), a.clone().within(&b));
        prop_assert_eq!(rest.is_empty(), is_covered(&a, &b, None));
        for point in grid(4, 5) {
            prop_assert_eq!(any_has(&rest, point), has(&a, point) && !has(&b, point));
            prop_assert_eq!(any_has(both.as_slice(), point), has(&a, point) && has(&b, point));
        }
    }

    #[test]
    fn what_a_claim_simulates(a in zone(), b in zone(), limits in [-1..=2_i64, -1..=2, -1..=2, -1..=2]) {
        let pairs = [(0, 0), (limits[0], limits[1]), (limits[2], limits[3])];
        let bounds = pairs.map(|(lower, upper)| LuBounds { lower, upper });
        let simulates = |by: Point, point: Point| (1..3).all(|x| {
            (by[x] >= point[x] || by[x] > bounds[x].lower * UNIT)
                && (by[x] <= point[x] || point[x] > bounds[x].upper * UNIT)
        });
        let rest = outside(a.clone(), &b, Some(&bounds));
        prop_assert_eq!(rest.is_empty(), is_covered(&a, &b, Some(&bounds)));
        let claimed = Vec::from_iter(grid(2, 7).filter(|&it| has(&b, it)));
        for point in grid(6, 3).filter(|&it| has(&a, it)) {
            prop_assert_eq!(!any_has(&rest, point), claimed.iter().any(|&by| simulates(by, point)));
        }
    }

    #[test]
    fn delays_that_avoid_obstacles(start in zone(), obstacles in [zone(), zone()]) {
        for (stretch, sign) in [(Zone::future as fn(Zone) -> Zone, -1), (Zone::past, 1)] {
            let clear = avoiding(start.clone(), &obstacles, stretch);
            for [_, x, y] in grid(4, 4) {
                let line = (0..8 * UNIT).map(|delay| [0, x + sign * delay, y + sign * delay]);
                let mut line = line.take_while(|&it| it[1].min(it[2]) >= 0 && !any_has(&obstacles, it));
                prop_assert_eq!(any_has(&clear, [0, x, y]), line.any(|it| has(&start, it)));
            }
        }
    }

    #[test]
    fn assignments(a in zone(), b in zone(), slots in [0..3_usize, 0..3], offset in 0..2_i64) {
        let terms = [Term::ZERO, Term { slot: slots[0], offset }, Term::slot(slots[1])];
        let (image, before) = (a.image(&terms), a.clone().leading_into(&terms, &b));
        for point in grid(4, 5) {
            let after = terms.map(|term| point[term.slot] + term.offset * UNIT);
            prop_assert!(!has(&a, point) || has(&image, after));
            prop_assert_eq!(any_has(before.as_slice(), point), has(&a, point) && has(&b, after));
        }
    }
}
