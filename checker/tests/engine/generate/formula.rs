//! Formulas: half of them of the few shapes that most specs have, the rest nested at random.

use ananke_checker::model::*;

use super::Generator;
use super::build::*;

const MOST_FROZEN: usize = 2;

/// Where in a formula the generator is.
#[derive(Clone, Copy)]
struct Scope {
    frozen: usize,
    /// The member of a symmetric network that the formula is about.
    member: Option<usize>,
}

impl Generator {
    pub fn formula(&mut self) -> Formula {
        let top = |member| Scope { frozen: 0, member };
        if self.symmetric == 0 {
            return self.spec(top(None));
        }
        match self.dice.below(7) {
            6 => self.nested_over_members(),
            0 => Formula::All(
                self.for_each_member(|generator, member| generator.spec(top(Some(member)))),
            ),
            1 | 2 => self.spec(top(None)),
            _ => {
                let member = self.dice.below(self.symmetric);
                self.spec(top(Some(member)))
            }
        }
    }

    /// An operator around one formula for each member. Swaps keep the whole, but none of those.
    pub fn nested_over_members(&mut self) -> Formula {
        use Formula::{All, Any, Inevitably, Invariantly, Possibly, PotentiallyAlways, State};
        let operators = [Possibly, Invariantly, PotentiallyAlways, Inevitably];
        let parts = self.for_each_member(|generator, member| {
            if generator.dice.percent(25) {
                return generator.spec(Scope { frozen: 0, member: Some(member) });
            }
            let there = State(generator.location_of(member));
            let operand = if generator.dice.percent(30) { not(there) } else { there };
            generator.dice.pick(&operators)(operand.into(), generator.origin())
        });
        let outer = self.dice.pick(&[0, 0, 0, 1, 1, 1, 2, 3]);
        let is_all = self.dice.percent([80, 20, 80, 20][outer]);
        operators[outer](if is_all { All(parts) } else { Any(parts) }.into(), self.origin())
    }

    pub fn condition(&mut self) -> Condition {
        self.state(Scope { frozen: 0, member: None })
    }

    fn origin(&mut self) -> Origin {
        self.operators += 1;
        Origin(self.operators)
    }

    fn spec(&mut self, scope: Scope) -> Formula {
        let (p, q) = (Formula::State(self.state(scope)), Formula::State(self.state(scope)));
        let origin = self.origin();
        let (clock, bound) = (self.network.clocks.len(), self.dice.between(0, self.largest + 1));
        let comparison = self.dice.pick(&[Comparison::Less, Comparison::LessEqual]);
        match self.dice.below(20) {
            0 | 1 => Formula::Possibly(Formula::All(vec![p, q]).into(), origin),
            2 => Formula::Invariantly(not(Formula::All(vec![p, q])).into(), origin),
            3 => Formula::Invariantly(p.into(), origin),
            4 | 5 => Formula::Inevitably(p.into(), origin),
            6 => Formula::PotentiallyAlways(p.into(), origin),
            7 | 8 => whenever(p, Formula::Inevitably(q.into(), origin), origin),
            9 | 10 => whenever(p, within(clock, comparison, bound, q, origin), origin),
            11 => within(clock, comparison, bound, q, origin),
            12 => self.nested(scope, 3),
            _ => self.nested(scope, 2),
        }
    }

    fn nested(&mut self, scope: Scope, depth: usize) -> Formula {
        if depth == 0 {
            return Formula::State(self.state(scope));
        }
        let operand = |generator: &mut Generator| {
            let depth = if generator.dice.percent(25) { 0 } else { depth - 1 };
            generator.nested(scope, depth)
        };
        let origin = self.origin();
        match self.dice.below(14) {
            0 => not(self.nested(scope, depth)),
            1 => Formula::All(vec![operand(self), self.nested(scope, depth)]),
            2 => Formula::Any(vec![self.nested(scope, depth), operand(self)]),
            3..6 if scope.frozen == 0 || (scope.frozen < MOST_FROZEN && self.dice.percent(30)) => {
                let clock = self.network.clocks.len() + scope.frozen;
                Formula::Freeze(
                    ClockId(clock),
                    self.nested(Scope { frozen: scope.frozen + 1, ..scope }, depth).into(),
                )
            }
            3 | 6 => Formula::Possibly(operand(self).into(), origin),
            7 | 8 => Formula::Invariantly(operand(self).into(), origin),
            4 | 9 => Formula::PotentiallyAlways(operand(self).into(), origin),
            5 | 10 | 11 => Formula::Inevitably(operand(self).into(), origin),
            12 => Formula::ExistsUntil(operand(self).into(), operand(self).into(), origin),
            _ => Formula::AlwaysUntil(operand(self).into(), operand(self).into(), origin),
        }
    }

    fn state(&mut self, scope: Scope) -> Condition {
        if scope.frozen > 0 && self.dice.percent(60) {
            let parts = vec![self.frozen_atom(scope), self.state(Scope { frozen: 0, ..scope })];
            return if self.dice.percent(50) {
                Condition::All(parts)
            } else {
                Condition::Any(parts)
            };
        }
        if self.symmetric > 0 && scope.member.is_none_or(|_| self.dice.percent(20)) {
            return self.quantified(scope);
        }
        let owner = scope.member.unwrap_or_else(|| self.dice.below(self.network.processes.len()));
        match self.dice.below(14) {
            0 => Condition::All(vec![self.state(scope), self.state(scope)]),
            1 => Condition::Any(vec![self.state(scope), self.state(scope)]),
            2 | 3 => Condition::Not(self.state(scope).into()),
            4 | 5 if self.features.deadlock => Condition::Deadlock,
            6..9 if self.symmetric > 0 => self.member_atom(owner),
            6..9 => {
                let unguarded = std::mem::take(&mut self.features.unguarded);
                let atom = self.atom(owner);
                self.features.unguarded = unguarded;
                atom
            }
            _ => self.location_of(owner),
        }
    }

    /// A condition that treats all members alike.
    fn quantified(&mut self, scope: Scope) -> Condition {
        if self.dice.percent(30) {
            let location = self.dice.below(self.network.processes[0].locations.len());
            let there = (0..self.symmetric)
                .map(|member| Expr::At(ProcessId(member), LocationId(location)))
                .collect();
            return Condition::Data(binary(Expr::Sum(there, HERE), BinaryOp::GreaterEqual, int(2)));
        }
        let parts = self.for_each_member(|generator, member| {
            generator.state(Scope { member: Some(member), ..scope })
        });
        if self.dice.percent(50) { Condition::All(parts) } else { Condition::Any(parts) }
    }

    fn frozen_atom(&mut self, scope: Scope) -> Condition {
        let clock = self.network.clocks.len() + self.dice.below(scope.frozen);
        let (comparison, bound) = (self.dice.comparison(), self.dice.between(0, self.largest));
        if self.features.differences && self.dice.percent(40) {
            let other = Place::fixed(self.dice.below(clock));
            return constraint(other, Some(Place::fixed(clock)), comparison, int(bound - 1));
        }
        compare(clock, comparison, bound)
    }

    pub(super) fn location_atom(&mut self) -> Condition {
        let process = self.dice.below(self.network.processes.len());
        self.location_of(process)
    }

    fn location_of(&mut self, process: usize) -> Condition {
        let size = self.network.processes[process].locations.len();
        at(process, self.dice.below(size).max(self.dice.below(size)))
    }
}
