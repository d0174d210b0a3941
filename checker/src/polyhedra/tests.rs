//! Without stopped clocks a polyhedron is a zone, so each checks the other.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Linear, Polyhedron, Rational, Supremum};
use crate::dbm::{Constraint, Source, Zone, encode};

const DIM: usize = 4;

#[derive(Clone, Debug)]
enum Operation {
    Constrain(Constraint<i64>),
    Assign(Vec<Source>),
    Wait,
}

fn operation() -> impl Strategy<Value = Operation> {
    let constraint =
        (0..DIM, 1..DIM, -3..6_i64, any::<bool>()).prop_map(|(left, shift, c, strict)| {
            Operation::Constrain(Constraint::new(left, (left + shift) % DIM, encode(c, strict)))
        });
    let source = (0..DIM as u16, 0..2_i64).prop_map(|(slot, offset)| Source { slot, offset });
    let map = prop::collection::vec(source, DIM - 1)
        .prop_map(|sources| Operation::Assign([vec![Source::ZERO], sources].concat()));
    prop_oneof![3 => constraint, 1 => map, 1 => Just(Operation::Wait)]
}

fn both(operations: &[Operation]) -> (Option<Zone<i64>>, Polyhedron) {
    let (mut zone, mut polyhedron) = (Some(Zone::universe(DIM)), Polyhedron::universe(DIM));
    for operation in operations {
        match operation {
            Operation::Constrain(it) => {
                zone = zone.and_then(|zone| zone.constrained(&[*it]));
                polyhedron.constrain(&[*it]);
            }
            Operation::Assign(map) => {
                zone = zone.map(|zone| zone.image(map));
                polyhedron.assign(map);
            }
            Operation::Wait => {
                zone.iter_mut().for_each(Zone::up);
                polyhedron.wait(&[true, false, false, false]);
            }
        }
    }
    polyhedron.reduce();
    (zone, polyhedron)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200, rng_seed: RngSeed::Fixed(17), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn polyhedra_agree_with_zones(operations in prop::collection::vec(operation(), 1..9)) {
        let (zone, polyhedron) = both(&operations);
        prop_assert_eq!(zone.is_some(), polyhedron.point().is_some_and(|it| polyhedron.contains(&it)));
        let Some(zone) = zone else { return Ok(()) };
        for (left, right) in (0..DIM).flat_map(|left| (0..DIM).map(move |right| (left, right))) {
            let expected = Supremum::of(zone.get(left, right));
            prop_assert_eq!(polyhedron.supremum(|it| &it[left] - &it[right]), Some(expected));
        }
        let (earlier_zone, earlier) = both(&operations[..operations.len() - 1]);
        prop_assert_eq!(polyhedron.includes(&earlier), zone.includes(&earlier_zone.unwrap()));
    }
}

#[test]
fn a_stopped_clock_makes_a_sum_and_a_fraction() {
    let mut polyhedron = Polyhedron::universe(DIM);
    polyhedron.assign(&[Source::ZERO; DIM]);
    polyhedron.wait(&[true, false, false, true]);
    polyhedron.wait(&[true, false, true, false]);
    let excess = |it: &[Linear]| &(&it[2] + &it[3]) - &it[1];
    assert_eq!(polyhedron.supremum(excess), Some(Supremum::Finite(Rational::ZERO, true)));

    polyhedron.constrain(&[Constraint::new(1, 0, encode(3, true)), Constraint::new(2, 3, 1)]);
    let three_halves = Rational::from(3) / Rational::from(2);
    assert_eq!(
        polyhedron.supremum(|it| it[2].clone()),
        Some(Supremum::Finite(three_halves, false))
    );
}
