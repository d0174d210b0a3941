//! Variables that hold codes: they are set to many values, and compared with few.

use ananke_checker::model::*;

use super::Dice;
use super::build::*;
use crate::case::Case;

const CODES: usize = 3;
const LARGEST: i32 = 5;
/// Its value is read whole, so what is set from it is not a constant.
const COUNTER: usize = CODES;
const LOCATIONS: usize = 3;

/// The formula is a list of specs.
pub fn coded(seed: u64) -> Case {
    let dice = &mut Dice::new(seed);
    let code =
        |id| cell(format!("code{id}"), 0, LARGEST, dice.between(0, LARGEST), CellKind::State);
    let mut cells: Vec<_> = (0..CODES).map(code).collect();
    cells.push(cell("counter", 0, 2, 0, CellKind::State));
    let network = Network {
        cells,
        clocks: vec!["x".to_owned()],
        processes: (0..2).map(|id| writer(id, dice)).collect(),
        ..Network::default()
    };
    let mut spec = || {
        let mut state = || {
            let tests = (0..dice.between(1, 2)).map(|_| Condition::Data(test(dice)));
            Formula::State(Condition::All(tests.collect()))
        };
        let (p, q) = (state(), state());
        match dice.below(4) {
            0 => whenever(p, Formula::Inevitably(q.into(), HERE), HERE),
            1 => Formula::Invariantly(Formula::Possibly(p.into(), HERE).into(), HERE),
            _ => Formula::Possibly(Formula::All(vec![p, q]).into(), HERE),
        }
    };
    Case { formula: Formula::All((0..6).map(|_| spec()).collect()), network }
}

fn code(dice: &mut Dice) -> Place {
    if dice.percent(15) {
        element(0, 0, CODES, read(COUNTER))
    } else {
        Place::fixed(dice.below(CODES))
    }
}

fn test(dice: &mut Dice) -> Expr {
    use BinaryOp::*;
    let op = dice.pick(&[Equal, NotEqual, Less, LessEqual, GreaterEqual, Greater]);
    let (code, constant) = (Expr::Read(code(dice)), int(dice.between(0, LARGEST)));
    match dice.below(20) {
        0 => binary(binary(code, Remainder, int(2)), Equal, int(0)),
        1 | 2 => code,
        3 => Expr::Unary(UnaryOp::Not, code.into(), HERE),
        4..10 => binary(constant, op, code),
        _ => binary(code, op, constant),
    }
}

fn update(dice: &mut Dice) -> Expr {
    let plus = |constant| binary(read(COUNTER), BinaryOp::Add, int(constant));
    match dice.below(20) {
        0 => assign(code(dice), Expr::Read(code(dice))),
        1..5 => assign(Place::fixed(COUNTER), binary(plus(1), BinaryOp::Remainder, int(3))),
        5..9 => assign(code(dice), plus(dice.between(0, LARGEST - 2))),
        9..12 => reset(Place::fixed(0), int(0)),
        _ => assign(code(dice), int(dice.between(0, LARGEST))),
    }
}

fn writer(id: usize, dice: &mut Dice) -> Process {
    let mut place = |id| {
        let bound = compare(0, Comparison::LessEqual, 1);
        location(id, if dice.percent(40) { bound } else { Condition::TRUE }, Urgency::Normal)
    };
    let locations = (0..LOCATIONS).map(&mut place).collect();
    let edges = (0..=LOCATIONS).map(|index| {
        let source = index % LOCATIONS;
        let target =
            if index < LOCATIONS { (source + 1) % LOCATIONS } else { dice.below(LOCATIONS) };
        let guard = if dice.percent(35) { Condition::Data(test(dice)) } else { Condition::TRUE };
        let updates = (0..dice.between(1, 2)).map(|_| update(dice)).collect();
        edge(source, target, guard, Action::Internal, updates)
    });
    process(id, locations, edges.collect())
}
