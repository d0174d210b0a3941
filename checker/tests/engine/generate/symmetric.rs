//! Copies of one process that know each other by their ids, with an optional coordinator.

use ananke_checker::model::*;

use super::Generator;
use super::build::*;

/// Holds an id, or the value below the first id for nobody.
const OWNER: usize = 0;
/// Always holds an id.
const TURN: usize = 1;
/// A number that is no id.
const COUNT: usize = 2;
/// An array indexed by id.
const FLAGS: usize = 3;
/// After the one channel that all share, an array indexed by id.
const OWN_CHANNELS: usize = 1;

/// One of the interchangeable processes, as the text of a process sees it.
#[derive(Clone, Copy)]
struct Member {
    index: usize,
    id: i32,
}

impl Generator {
    pub(super) fn symmetric_network(&mut self) {
        let count = self.dice.pick(&[2, 3, 3]);
        self.symmetric = count;
        self.largest = self.largest.min(if count == 3 { 2 } else { 3 });
        let first = self.dice.between(0, 1);
        let last = first + count as i32 - 1;
        let cells = &mut self.network.cells;
        cells.push(cell("owner", first - 1, last, first - 1, CellKind::State));
        cells.push(cell("turn", first, last, first, CellKind::State));
        cells.push(cell("count", 0, 2, 0, CellKind::State));
        cells
            .extend((first..=last).map(|id| cell(format!("flag[{id}]"), 0, 1, 0, CellKind::State)));
        let clocks = if self.dice.percent(75) { count } else { 1 };
        self.network.clocks = (0..clocks).map(|id| format!("x{id}")).collect();
        self.declare_channels("all", 1);
        self.declare_channels("own", count);
        self.features.arrays = self.dice.percent(40);

        let processes = self.for_each_member(|generator, index| generator.member_process(index));
        self.network.processes = processes;
        if self.dice.percent(40) {
            let coordinator = self.coordinator();
            self.network.processes.push(coordinator);
        }
        if self.dice.percent(35) {
            self.spoil_symmetry();
        }
    }

    /// Makes one thing for each member, from the same throws of the dice.
    pub(super) fn for_each_member<T>(
        &mut self,
        make: impl Fn(&mut Generator, usize) -> T,
    ) -> Vec<T> {
        let dice = self.dice.clone();
        let made = (0..self.symmetric).map(|index| {
            self.dice = dice.clone();
            make(self, index)
        });
        made.collect()
    }

    fn member(&self, index: usize) -> Member {
        Member { index, id: self.network.cells[TURN].min + index as i32 }
    }

    fn member_process(&mut self, index: usize) -> Process {
        let size = self.dice.pick(&[2, 3, 3]);
        let locations = (0..size).map(|at| {
            let upper = constraint(
                self.member_clock(index),
                None,
                Comparison::LessEqual,
                int(self.dice.between(1, self.largest)),
            );
            location(at, self.dice.pick(&[Condition::TRUE, upper]), self.urgency())
        });
        let locations = locations.collect();
        let mut edges = Vec::new();
        for number in 0..size + self.dice.below(2) {
            let ends = self.ends(number, size);
            if self.features.selects && self.dice.percent(25) {
                edges.extend(
                    self.for_each_member(|generator, other| generator.edge_about(other, ends)),
                );
            } else {
                edges.push(self.edge_about(index, ends));
            }
        }
        let mut process = process(index, locations, edges);
        if self.features.several_initial {
            process.initial.push(LocationId(size - 1));
        }
        process
    }

    fn coordinator(&mut self) -> Process {
        let locations = (0..2).map(|at| location(at, Condition::TRUE, self.urgency())).collect();
        let edges = (0..self.dice.pick(&[2, 3])).flat_map(|number| {
            let ends = self.ends(number, 2);
            self.for_each_member(|generator, index| generator.edge_about(index, ends))
        });
        let edges = edges.collect();
        Process { priority: self.priority(), ..process(self.symmetric, locations, edges) }
    }

    fn edge_about(&mut self, index: usize, (source, target): (usize, usize)) -> Edge {
        let channel = match self.dice.below(3) {
            0 => self.member_element(OWN_CHANNELS, index),
            _ => Place::fixed(0),
        };
        let action = match self.dice.below(if self.features.channels { 4 } else { 1 }) {
            2 => Action::Send(channel),
            3 => Action::Receive(channel),
            _ => Action::Internal,
        };
        let mut atoms: Vec<_> =
            (0..self.dice.pick(&[0, 1, 1, 2])).map(|_| self.member_atom(index)).collect();
        if self.is_urgent(&action) {
            atoms.retain(|atom| matches!(atom, Condition::Data(_)));
        }
        let updates =
            (0..self.dice.pick(&[0, 1, 1, 2, 2])).map(|_| self.member_update(index)).collect();
        edge(source, target, Condition::All(atoms), action, updates)
    }

    /// The member's own element of an array, or that of the member whose turn it is.
    fn member_element(&mut self, base: usize, index: usize) -> Place {
        if self.features.arrays && self.dice.percent(35) {
            return element(base, self.member(0).id, self.symmetric, read(TURN));
        }
        Place::fixed(base + index)
    }

    fn member_clock(&mut self, index: usize) -> Place {
        if self.network.clocks.len() == 1 { Place::fixed(0) } else { self.member_element(0, index) }
    }

    pub(super) fn member_atom(&mut self, index: usize) -> Condition {
        let me = self.member(index);
        let op = self.dice.pick(&[BinaryOp::Equal, BinaryOp::Equal, BinaryOp::NotEqual]);
        let flags = || (0..self.symmetric).map(|other| read(FLAGS + other));
        let (sum, others) = (
            Expr::Sum(flags().collect(), HERE),
            flags().filter(|flag| *flag != read(FLAGS + me.index)).collect(),
        );
        Condition::Data(match self.dice.below(14) {
            0 | 1 => binary(read(OWNER), op, int(me.id)),
            2 | 3 => binary(read(OWNER), op, int(self.member(0).id - 1)),
            4 if self.features.arrays => {
                binary(read(TURN), op, self.dice.pick(&[int(me.id), read(OWNER)]))
            }
            5 => binary(Expr::Read(self.member_element(FLAGS, index)), op, int(0)),
            6 => {
                binary(self.dice.pick(&[sum, Expr::Any(others)]), op, int(self.dice.between(0, 1)))
            }
            7 => binary(read(COUNT), op, int(self.dice.between(0, 2))),
            _ => {
                let bound = int(self.dice.between(0, self.largest));
                return constraint(self.member_clock(index), None, self.dice.comparison(), bound);
            }
        })
    }

    fn member_update(&mut self, index: usize) -> Expr {
        let me = int(self.member(index).id);
        match self.dice.below(12) {
            0 | 1 => assign(Place::fixed(OWNER), me),
            2 => assign(Place::fixed(OWNER), int(self.member(0).id - 1)),
            3 if self.features.arrays => assign(Place::fixed(TURN), me),
            4 if self.features.arrays => assign(Place::fixed(OWNER), read(TURN)),
            5 | 6 => assign(self.member_element(FLAGS, index), int(self.dice.pick(&[0, 1, 1]))),
            7 => assign(
                Place::fixed(COUNT),
                binary(binary(read(COUNT), BinaryOp::Add, int(1)), BinaryOp::Remainder, int(3)),
            ),
            _ => reset(self.member_clock(index), int(0)),
        }
    }

    /// Makes the members differ in a way that is easy to overlook.
    fn spoil_symmetry(&mut self) {
        let (count, first) = (self.symmetric, self.member(0).id);
        let (odd, way) = (self.dice.below(count), self.dice.below(10));
        let number = self.dice.below(self.network.processes[0].edges.len());
        let atom = Condition::Data(binary(read(COUNT), BinaryOp::NotEqual, int(0)));
        let network = &mut self.network;
        match way {
            0 => network.cells[FLAGS + odd].initial = 1,
            1 => network.cells[OWNER].initial = first + odd as i32,
            2 => network.processes[odd].priority = 1,
            3 => network.channels[OWN_CHANNELS + odd].priority = 1,
            4 => network.processes[odd].edges[number].guard = atom,
            5 => {
                network.initially =
                    Some(compare(odd % network.clocks.len(), Comparison::LessEqual, 1))
            }
            _ => {
                for (process, id) in network.processes[..count].iter_mut().zip(first..) {
                    let edge = &mut process.edges[number];
                    let next = first + (id - first + 1) % count as i32;
                    match way {
                        6 => {
                            edge.guard =
                                Condition::Data(binary(read(OWNER), BinaryOp::Less, int(id)))
                        }
                        7 => edge.updates.push(assign(Place::fixed(OWNER), int(next))),
                        8 => edge.updates.push(assign(
                            Place::fixed(COUNT),
                            binary(read(OWNER), BinaryOp::BitAnd, int(1)),
                        )),
                        _ => edge
                            .updates
                            .push(assign(Place::fixed(FLAGS + (next - first) as usize), int(1))),
                    }
                }
            }
        }
    }
}
