//! Networks of processes that have little in common.

use ananke_checker::model::*;

use super::Generator;
use super::build::*;

const EVENTS: usize = 2;

impl Generator {
    pub(super) fn mixed_network(&mut self) {
        let features = self.features;
        let processes = self.dice.pick(&[1, 2, 2, 2, 3]);
        let clocks = self.dice.pick(&[1, 2, 2, 2, 3]);
        self.network.clocks = (0..clocks).map(|id| format!("x{id}")).collect();
        if features.data {
            self.declare_data(processes);
        }
        if features.unguarded && self.dice.percent(40) {
            self.network.out_of_range = OutOfRange::DisablesEdge;
        }
        self.network.default_priority = self.priority();
        if features.vectors {
            let count = self.dice.between(1, 3);
            self.network.sync_vectors = (0..count).map(|_| self.sync_vector(processes)).collect();
        } else if features.channels && processes > 1 {
            // The first two are an array, so they are of one kind.
            self.declare_channels("c", 2);
            self.declare_channels("d", 1);
        }
        self.network.processes = (0..processes).map(|id| self.process(id)).collect();
        if features.several_initial && self.dice.percent(60) {
            self.network.initially = Some(self.initially());
        }
    }

    pub(super) fn priority(&mut self) -> u32 {
        if self.features.priorities { self.dice.pick(&[0, 0, 1, 2]) } else { 0 }
    }

    pub(super) fn declare_channels(&mut self, name: &str, count: usize) {
        let urgent = self.features.urgency && self.dice.percent(30);
        let broadcast = self.dice.percent(45);
        for index in 0..count {
            let priority = if self.symmetric > 0 && count > 1 { 0 } else { self.priority() };
            self.network.channels.push(Channel {
                name: format!("{name}{index}"),
                urgent,
                broadcast,
                priority,
            });
        }
    }

    fn sync_vector(&mut self, processes: usize) -> SyncVector {
        let mut members: Vec<usize> = (0..processes).collect();
        members.rotate_left(self.dice.below(processes));
        members.truncate(self.dice.pick(&[1, 2, 2, 2, 3]));
        let participant = |process| Participant {
            process,
            event: EventId(self.dice.below(EVENTS)),
            weak: self.dice.percent(35),
        };
        SyncVector { participants: members.into_iter().map(ProcessId).map(participant).collect() }
    }

    /// At most two clocks are left open, or there would be too many initial regions.
    fn initially(&mut self) -> Condition {
        let clocks = self.network.clocks.len().min(2);
        let atom = |generator: &mut Generator| {
            let (x, bound) =
                (generator.dice.below(clocks), int(generator.dice.between(0, generator.largest)));
            let minus =
                (generator.features.differences && clocks == 2).then(|| Place::fixed(1 - x));
            match generator.dice.below(5) {
                0 => Condition::Not(generator.location_atom().into()),
                _ => constraint(Place::fixed(x), minus, generator.dice.comparison(), bound),
            }
        };
        match self.dice.below(3) {
            0 => Condition::All(vec![atom(self), atom(self)]),
            1 => Condition::Any(vec![atom(self), atom(self)]),
            _ => atom(self),
        }
    }

    fn process(&mut self, id: usize) -> Process {
        let size = self.dice.pick(&[1, 2, 2, 3, 3, 4]);
        let locations =
            (0..size).map(|at| location(at, self.invariant(id, at), self.urgency())).collect();
        let mut edges = Vec::new();
        for number in 0..size + self.dice.below(3) {
            let (source, target) = self.ends(number, size);
            let action = self.action(id);
            let guard = self.guard(id, &action);
            let updates =
                (0..self.dice.pick(&[0, 1, 1, 1, 2, 3])).map(|_| self.update(id)).collect();
            let edge = edge(source, target, guard, action, updates);
            if self.features.selects && self.dice.percent(30) {
                let variable = self.variable(id);
                edges.extend((0..3).map(|value| {
                    let mut copy = Edge { selection: format!("i = {value}"), ..edge.clone() };
                    copy.updates.push(assign(variable.clone(), int(value)));
                    copy
                }));
            } else {
                edges.push(edge);
            }
        }
        let mut process = Process { priority: self.priority(), ..process(id, locations, edges) };
        if self.features.several_initial && size > 1 && self.dice.percent(50) {
            process.initial.push(LocationId(size - 1));
        }
        process
    }

    /// The first edges mostly form a ring, so that most locations are reached.
    pub(super) fn ends(&mut self, number: usize, size: usize) -> (usize, usize) {
        let source = if number < size { number } else { self.dice.below(size) };
        let in_ring = number < size && self.dice.percent(85);
        (source, if in_ring { (number + 1) % size } else { self.dice.below(size) })
    }

    pub(super) fn urgency(&mut self) -> Urgency {
        match self.dice.below(if self.features.urgency { 9 } else { 1 }) {
            1 => Urgency::Urgent,
            2 | 3 => Urgency::Committed,
            _ => Urgency::Normal,
        }
    }

    fn invariant(&mut self, owner: usize, location: usize) -> Condition {
        let comparison =
            self.dice.pick(&[Comparison::LessEqual, Comparison::LessEqual, Comparison::Less]);
        let bound = match self.bound(owner) {
            Expr::Constant(0) if location == 0 || comparison == Comparison::Less => {
                int(self.largest)
            }
            bound => bound,
        };
        let upper = constraint(self.clock(owner), None, comparison, bound);
        match self.dice.below(10) {
            0..4 => Condition::TRUE,
            4 | 5 if self.features.non_convex => Condition::Any(vec![upper, self.atom(owner)]),
            6 if location > 0 && self.dice.percent(50) => {
                Condition::All(vec![upper, self.atom(owner)])
            }
            _ => upper,
        }
    }

    fn action(&mut self, owner: usize) -> Action {
        if self.features.vectors && self.dice.percent(55) {
            return Action::Event(EventId(self.dice.below(EVENTS)));
        }
        if self.network.channels.is_empty() || self.dice.percent(50) {
            return Action::Internal;
        }
        let channel = match self.dice.below(5) {
            0 | 1 if self.features.arrays => element(0, 0, 2, self.index(owner, 2)),
            _ => Place::fixed(self.dice.pick(&[0, 0, 2])),
        };
        if self.dice.percent(50) { Action::Send(channel) } else { Action::Receive(channel) }
    }

    pub(super) fn is_urgent(&self, action: &Action) -> bool {
        matches!(action, Action::Send(place) | Action::Receive(place) if self.network.channels[place.base].urgent)
    }

    fn guard(&mut self, owner: usize, action: &Action) -> Condition {
        if self.is_urgent(action) {
            let has_test = self.features.data && self.dice.percent(50);
            return if has_test { Condition::Data(self.test(owner)) } else { Condition::TRUE };
        }
        match self.dice.below(12) {
            0..3 => Condition::TRUE,
            3 | 4 => Condition::All(vec![self.atom(owner), self.atom(owner)]),
            5 | 6 if self.features.non_convex => {
                Condition::Any(vec![self.atom(owner), self.atom(owner)])
            }
            7 if self.features.non_convex => Condition::Not(self.guard(owner, action).into()),
            _ => self.atom(owner),
        }
    }

    /// Mostly the process's own.
    pub(super) fn clock(&mut self, owner: usize) -> Place {
        let clocks = self.network.clocks.len();
        match self.dice.below(10) {
            0 | 1 if self.features.arrays => element(0, 0, clocks, self.index(owner, clocks)),
            0..4 => Place::fixed(self.dice.below(clocks)),
            _ => Place::fixed(owner % clocks),
        }
    }

    fn bound(&mut self, owner: usize) -> Expr {
        if self.features.variable_bounds && self.dice.percent(35) {
            return binary(self.value(owner), BinaryOp::Add, int(self.dice.between(-1, 2)));
        }
        int(self.dice.between(0, self.largest))
    }

    pub(super) fn atom(&mut self, owner: usize) -> Condition {
        if self.features.data && self.dice.percent(35) {
            return Condition::Data(self.test(owner));
        }
        let (clock, clocks) = (self.clock(owner), self.network.clocks.len());
        if self.features.differences && clocks > 1 && self.dice.percent(40) {
            let minus = Place::fixed((clock.base + 1 + self.dice.below(clocks - 1)) % clocks);
            let bound = if self.dice.percent(30) {
                int(-self.dice.between(1, 2))
            } else {
                self.bound(owner)
            };
            return constraint(clock, Some(minus), self.dice.comparison(), bound);
        }
        constraint(clock, None, self.dice.comparison(), self.bound(owner))
    }
}
