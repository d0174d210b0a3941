//! Variables, expressions, updates and functions. Every value lies in 0 to 2.

use ananke_checker::model::*;

use super::Generator;
use super::build::*;

const SHARED: usize = 0;
const ARRAY: usize = 2;
const TABLE: usize = 5;
const VALUE: usize = 8;
const REFERENCE: usize = 9;
const COUNTER: usize = 10;
const TOTAL: usize = 11;
/// One for each process.
const LOCAL: usize = 12;

const NEXT: usize = 0;
const COUNT: usize = 1;
const BUMP: usize = 2;
const RESTART: usize = 3;
const SHUFFLE: usize = 4;

impl Generator {
    pub(super) fn declare_data(&mut self, processes: usize) {
        let mut cells = Vec::new();
        for name in ["n", "m", "a[0]", "a[1]", "a[2]"] {
            cells.push(cell(name, 0, 2, self.dice.pick(&[0, 0, 1, 2]), CellKind::State));
        }
        for name in ["T[0]", "T[1]", "T[2]"] {
            cells.push(cell(name, 0, 2, self.dice.between(0, 2), CellKind::Constant));
        }
        for (name, max) in [("v", 2), ("r", 99), ("i", 3), ("total", 3)] {
            cells.push(cell(name, 0, max, 0, CellKind::Scratch));
        }
        cells.extend((0..processes).map(|id| cell(format!("own{id}"), 0, 2, 0, CellKind::State)));
        self.network.cells = cells;
        if self.features.functions {
            self.declare_functions();
        }
    }

    fn declare_functions(&mut self) {
        use Statement::{Break, Continue, Expr as Do, If, Loop, Return};
        let function = |name: &str, parameters: &[usize], body, result| Function {
            name: name.to_owned(),
            parameters: parameters.iter().copied().map(CellId).collect(),
            body,
            result,
            origin: HERE,
        };
        let when = |condition, then| If { condition, then: vec![then], otherwise: Vec::new() };
        // Functions call only earlier ones, and those are written out here.
        self.features.functions = false;
        let next = binary(binary(read(VALUE), BinaryOp::Add, int(1)), BinaryOp::Remainder, int(3));
        let entry = Expr::Read(element(ARRAY, 0, 3, read(COUNTER)));
        let count = vec![
            Do(assign(Place::fixed(TOTAL), int(0))),
            Do(assign(Place::fixed(COUNTER), int(0))),
            Loop {
                condition: binary(read(COUNTER), BinaryOp::Less, int(self.dice.between(0, 2))),
                body: vec![
                    when(
                        binary(entry, BinaryOp::Equal, read(VALUE)),
                        self.dice.pick(&[Break, Continue, Return(Some(read(COUNTER)), HERE)]),
                    ),
                    Do(increment(Place::fixed(TOTAL))),
                ],
                step: increment(Place::fixed(COUNTER)),
                test_first: self.dice.percent(70),
                origin: HERE,
            },
            Return(Some(read(TOTAL)), HERE),
        ];
        let successor = call(NEXT, vec![Argument::Value(Expr::Read(referent(REFERENCE)))]);
        let restart = when(self.test(0), Do(reset(referent(REFERENCE), self.reset_value(0))));
        let mut shuffle = vec![
            when(self.test(0), Return(None, HERE)),
            If {
                condition: self.test(0),
                then: vec![Do(self.update(0))],
                otherwise: vec![Do(self.update(0))],
            },
        ];
        if self.features.unguarded {
            shuffle.push(Statement::Assert(self.test(0), HERE));
        }
        self.features.functions = true;
        self.network.functions = vec![
            function("next", &[VALUE], vec![Return(Some(next), HERE)], Some((0, 2))),
            function("count", &[VALUE], count, Some((0, 2))),
            function("bump", &[REFERENCE], vec![Do(assign(referent(REFERENCE), successor))], None),
            function("restart", &[REFERENCE], vec![restart], None),
            function("shuffle", &[], shuffle, None),
        ];
    }

    fn scalar(&mut self, owner: usize) -> usize {
        self.dice.pick(&[SHARED, SHARED, SHARED, SHARED + 1, LOCAL + owner, LOCAL + owner])
    }

    /// An index into an array of `len`, which is 3 at most.
    pub(super) fn index(&mut self, owner: usize, len: usize) -> Expr {
        let value = read(self.scalar(owner));
        if len == 3 || (self.features.unguarded && self.dice.percent(30)) {
            return value;
        }
        binary(value, BinaryOp::Remainder, int(len as i32))
    }

    pub(super) fn variable(&mut self, owner: usize) -> Place {
        match self.dice.below(if self.features.arrays { 4 } else { 1 }) {
            2 => Place::fixed(ARRAY + self.dice.below(3)),
            3 => {
                let len = self.dice.pick(&[2, 3]);
                element(ARRAY, 0, len, self.index(owner, len))
            }
            _ => Place::fixed(self.scalar(owner)),
        }
    }

    pub(super) fn value(&mut self, owner: usize) -> Expr {
        let features = self.features;
        let variable = Expr::Read(self.variable(owner));
        match self.dice.below(14) {
            0 | 1 if features.arrays => Expr::Read(element(TABLE, 0, 3, variable)),
            2 | 3 if features.functions => {
                call(self.dice.pick(&[NEXT, COUNT]), vec![Argument::Value(variable)])
            }
            4 if features.unguarded => binary(int(2), BinaryOp::Divide, variable),
            5 => binary(int(2), BinaryOp::Subtract, variable),
            6 => binary(
                variable,
                self.dice.pick(&[BinaryOp::Min, BinaryOp::Max, BinaryOp::BitAnd]),
                int(1),
            ),
            7 => Expr::If(
                self.test(owner).into(),
                variable.into(),
                int(self.dice.between(0, 2)).into(),
            ),
            8 => {
                Expr::Unary(UnaryOp::Abs, binary(variable, BinaryOp::Subtract, int(1)).into(), HERE)
            }
            9 if self.dice.percent(40) => Expr::Sum(vec![self.test(owner), self.test(owner)], HERE),
            _ => variable,
        }
    }

    /// A truth value: 0 or 1.
    pub(super) fn test(&mut self, owner: usize) -> Expr {
        use BinaryOp::*;
        match self.dice.below(20) {
            0 => Expr::All(vec![self.test(owner), self.test(owner)]),
            1 => Expr::Any(vec![self.test(owner), self.test(owner)]),
            2 => Expr::Unary(UnaryOp::Not, self.value(owner).into(), HERE),
            3 if self.features.arrays => {
                Expr::Equal { left: Place::fixed(ARRAY), right: Place::fixed(SHARED), len: 2 }
            }
            choice => {
                let op = self.dice.pick(&[
                    Equal,
                    Equal,
                    NotEqual,
                    NotEqual,
                    Less,
                    LessEqual,
                    GreaterEqual,
                    Greater,
                ]);
                let right =
                    if choice < 7 { self.value(owner) } else { int(self.dice.pick(&[0, 1, 1, 2])) };
                binary(self.value(owner), op, right)
            }
        }
    }

    pub(super) fn reset_value(&mut self, owner: usize) -> Expr {
        match self.dice.below(if self.features.nonzero_resets { 5 } else { 1 }) {
            2 if self.features.variable_bounds => self.value(owner),
            2..5 => int(self.dice.between(1, 2)),
            _ => int(0),
        }
    }

    pub(super) fn update(&mut self, owner: usize) -> Expr {
        let features = self.features;
        if !features.data || self.dice.percent(50) {
            let clock = self.clock(owner);
            return match self.dice.below(6) {
                0 | 1 if features.copies => {
                    let shift = if features.differences { 0 } else { self.dice.pick(&[0, 0, 1]) };
                    let from = Some(Place::fixed(self.dice.below(self.network.clocks.len())));
                    Expr::SetClock { clock, from, value: int(shift).into(), origin: HERE }
                }
                2 if features.functions => call(RESTART, vec![Argument::Clock(clock)]),
                3 if features.variable_bounds => {
                    Expr::If(self.test(owner).into(), reset(clock, int(0)).into(), int(0).into())
                }
                _ => reset(clock, self.reset_value(owner)),
            };
        }
        let variable = self.variable(owner);
        match self.dice.below(12) {
            0 | 1 if features.functions => call(BUMP, vec![Argument::Cell(variable)]),
            2 if features.functions => call(SHUFFLE, Vec::new()),
            3 | 4 if features.unguarded => increment(variable),
            5 if features.arrays => {
                let from = Place::fixed(self.dice.pick(&[SHARED, TABLE]));
                Expr::Copy { to: Place::fixed(ARRAY), from, len: 2, origin: HERE }
            }
            6 => {
                let next = binary(Expr::Read(variable.clone()), BinaryOp::Add, int(1));
                assign(variable, binary(next, BinaryOp::Remainder, int(3)))
            }
            7 | 8 => assign(variable, self.value(owner)),
            9 if self.dice.percent(40) => {
                Expr::Sequence(vec![self.update(owner), self.update(owner)])
            }
            _ => assign(variable, int(self.dice.between(0, 2))),
        }
    }
}
