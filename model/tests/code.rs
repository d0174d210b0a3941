//! Intervals, the numbers of places and the walk, against evaluation.

use std::collections::BTreeSet;

use ananke_model::concrete::{Interpreter, Moment, State, Time};
use ananke_model::*;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

const HERE: Origin = Origin(0);
const CELLS: usize = 6;

fn value() -> impl Strategy<Value = i32> {
    let edges = [i32::MIN, i32::MIN + 1, -65_536, 31, 32, 46_341, i32::MAX - 1, i32::MAX];
    prop_oneof![6 => -4..6, 1 => select(edges.to_vec())]
}

/// A cell, and a value that it can have.
fn cell() -> impl Strategy<Value = (Cell, i32)> {
    ([value(), value(), value()], 0..3usize, 0..5).prop_map(|(mut values, chosen, kind)| {
        values.sort_unstable();
        let [min, initial, max] = values;
        let (kind, value) = match kind {
            0 => (CellKind::Constant, initial),
            _ => (CellKind::State, values[chosen]),
        };
        (Cell { name: String::new(), min, max, initial, kind }, value)
    })
}

fn index(value: Expr, first: i32, len: usize, stride: usize) -> Index {
    Index { value, first, len, stride, origin: HERE }
}

fn read(cell: usize) -> Expr {
    Expr::Read(Place::fixed(cell))
}

fn expr() -> impl Strategy<Value = Expr> {
    use BinaryOp::*;
    let leaf = prop_oneof![value().prop_map(Expr::Constant), (0..CELLS).prop_map(read)];
    leaf.prop_recursive(3, 12, 3, |inner| {
        let binary = select(vec![
            Add, Subtract, Multiply, Divide, Remainder, Power, ShiftLeft, ShiftRight, Min, Max,
            BitAnd, BitOr, BitXor, Less, Equal,
        ]);
        let unary = select(vec![UnaryOp::Negate, UnaryOp::Not, UnaryOp::Abs]);
        let (one, list) =
            (|| inner.clone().prop_map(Box::new), prop::collection::vec(inner.clone(), 0..3));
        let element = |(base, value, first)| {
            Expr::Read(Place { indices: vec![index(value, first, 3, 2)], ..Place::fixed(base) })
        };
        let store = |(cell, value)| Expr::Assign {
            place: Place::fixed(cell),
            op: None,
            value,
            yields_old: false,
            origin: HERE,
        };
        prop_oneof![
            12 => (binary, one(), one()).prop_map(|(op, a, b)| Expr::Binary(op, a, b, HERE)),
            2 => (unary, one()).prop_map(|(op, a)| Expr::Unary(op, a, HERE)),
            2 => (0..2usize, inner.clone(), -1..2).prop_map(element),
            1 => (one(), one(), one()).prop_map(|(a, b, c)| Expr::If(a, b, c)),
            1 => (0..CELLS, one()).prop_map(store),
            1 => list.clone().prop_map(|parts| Expr::Sum(parts, HERE)),
            1 => list.clone().prop_map(Expr::Any),
            1 => list.prop_map(Expr::Sequence),
        ]
    })
}

fn at_moment<T>(network: &Network, cells: &[i32], ask: impl FnOnce(&mut Moment) -> T) -> T {
    let state = State { locations: Vec::new(), cells: cells.to_vec().into(), clocks: Vec::new() };
    ask(&mut Moment::new(Interpreter { network, budget: &Budget::default() }, &state, Time::ZERO))
}

fn writes_a_constant(network: &Network, expr: &Expr) -> bool {
    Node::Expr(expr).preorder().any(|node| {
        matches!(node, Node::Expr(Expr::Assign { place, .. })
            if network.cells[place.base].kind == CellKind::Constant)
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 6000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_interval_holds_every_value(cells in prop::collection::vec(cell(), CELLS), expr in expr()) {
        let (cells, values): (_, Vec<i32>) = cells.into_iter().unzip();
        let network = Network { cells, ..Network::default() };
        prop_assume!(!writes_a_constant(&network, &expr));
        let interval = Interval::of(&network, &expr);
        let (result, after) = at_moment(&network, &values, |it| (it.evaluate(&expr), it.cells.clone()));
        prop_assert!(!interval.is_harmless || (result.is_ok() && after == values));
        prop_assert!(result.into_iter().all(|it| (interval.min..=interval.max).contains(&it.into())));
    }
}

#[test]
fn intervals_are_tight_on_common_code() {
    let cell = Cell { name: String::new(), min: 1, max: 5, initial: 1, kind: CellKind::State };
    let network = Network { cells: vec![cell], ..Network::default() };
    let of = |op, right| {
        Interval::of(
            &network,
            &Expr::Binary(op, read(0).into(), Expr::Constant(right).into(), HERE),
        )
    };
    assert_eq!(of(BinaryOp::Subtract, 2), Interval::new(-1, 3));
    assert_eq!(of(BinaryOp::Multiply, -2), Interval::new(-10, -2));
    assert_eq!(of(BinaryOp::Divide, 2), Interval::new(0, 2));
    assert_eq!(of(BinaryOp::Remainder, 3), Interval::new(0, 2));
    assert!(!of(BinaryOp::Divide, 0).is_harmless && !of(BinaryOp::Add, i32::MAX).is_harmless);
}

#[test]
fn a_place_names_exactly_the_numbers_that_it_can_evaluate_to() {
    let indices = vec![index(read(0), 1, 2, 7), index(read(1), -1, 3, 2)];
    let place = Place { indices, ..Place::fixed(1) };
    let pairs = (-2..4).flat_map(|row| (-2..4).map(move |column| [row, column]));
    let located =
        |cells: [i32; 2]| at_moment(&Network::default(), &cells, |it| it.locate(&place).ok());
    assert_eq!(Vec::from_iter(place.numbers()), [1, 3, 5, 8, 10, 12]);
    assert_eq!(BTreeSet::from_iter(pairs.filter_map(located)), place.numbers().collect());
}

#[test]
fn preorder_meets_every_operand_in_the_order_of_evaluation() {
    let n = Expr::Constant;
    let at = |number| Place { indices: vec![index(n(number), 0, 1, 1)], ..Place::fixed(0) };
    let arguments = vec![Argument::Value(n(7)), Argument::Cell(at(8)), Argument::Clock(at(9))];
    let body = [
        Expr::SetClock { clock: at(2), from: Some(at(3)), value: n(4).into(), origin: HERE },
        Expr::Copy { to: at(5), from: at(6), len: 2, origin: HERE },
        Expr::Call { function: FunctionId(0), arguments, origin: HERE },
    ];
    let (body, test_first) = (body.map(Statement::Expr).to_vec(), true);
    let code = Statement::If {
        condition: n(0),
        then: vec![Statement::Loop {
            condition: n(1),
            body,
            step: n(10),
            test_first,
            origin: HERE,
        }],
        otherwise: vec![Statement::Return(Some(n(11)), HERE)],
    };
    let constants = Node::Statement(&code).preorder().filter_map(|node| match node {
        Node::Expr(Expr::Constant(value)) => Some(*value),
        _ => None,
    });
    assert_eq!(Vec::from_iter(constants), Vec::from_iter(0..12));
}

#[test]
fn a_sum_is_harmless_only_if_it_is_so_in_any_order() {
    let is_harmless = |terms: [i32; 3]| {
        let sum = Expr::Sum(terms.map(Expr::Constant).to_vec(), HERE);
        Node::Expr(&sum).is_harmless(&Network::default())
    };
    assert!(is_harmless([i32::MAX - 1, -5, 1]));
    assert!(!is_harmless([i32::MAX, -5, 1]) && !is_harmless([i32::MIN, 5, -1]));
}
