//! What has to be proved of a formula: its negation normal form, with the operators numbered.

use ananke_model::{Budget, ClockId, Condition, Formula, Runs};

/// It is proved where it is *certainly* true, in Kleene's three values.
pub enum Property<'a> {
    /// The condition is defined, and has the value. `frozen` are the clocks of the freezes around it.
    State {
        condition: &'a Condition,
        value: bool,
        frozen: Vec<ClockId>,
    },
    All(Vec<Property<'a>>),
    Any(Vec<Property<'a>>),
    Freeze(ClockId, Box<Property<'a>>),
    /// A number in [`Properties::operators`].
    Operator(usize),
}

/// `E[hold U goal]` or `E[] hold`, or the negation of one.
pub struct Operator<'a> {
    pub rule: Rule,
    /// Negated if the operator is. `E[]` has no goal.
    pub hold: Property<'a>,
    pub goal: Option<Property<'a>>,
    /// How many freezes are around it.
    pub depth: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    Until,
    NotUntil,
    Always(Runs),
    NotAlways(Runs),
}

impl Rule {
    /// Whether it speaks of all runs.
    pub fn is_universal(self) -> bool {
        matches!(self, Rule::NotUntil | Rule::NotAlways(_))
    }

    /// Whether its claims end with a clock of their own, which measures the time that passes.
    pub fn has_progress_clock(self) -> bool {
        matches!(self, Rule::Always(Runs::Divergent) | Rule::NotAlways(Runs::Divergent))
    }
}

pub struct Properties<'a> {
    pub root: Property<'a>,
    /// Each comes before its operands, and those from left to right.
    pub operators: Vec<Operator<'a>>,
    /// Whether some rule or condition asks about deadlocks.
    pub reads_deadlock: bool,
    /// The most freezes that are around one another.
    pub most_frozen: usize,
}

impl<'a> Properties<'a> {
    /// That the formula has the value.
    pub fn new(formula: &'a Formula, value: bool, runs: Runs) -> Properties<'a> {
        let (frozen, operators, reads_deadlock, most_frozen) = Default::default();
        let mut builder = Builder { runs, frozen, operators, reads_deadlock, most_frozen };
        let root = builder.property(formula, value);
        let Builder { operators, reads_deadlock, most_frozen, .. } = builder;
        let operators = operators.into_iter().flatten().collect();
        Properties { root, operators, reads_deadlock, most_frozen }
    }
}

/// An operand of the two operators, in terms of the formulas that were written.
#[derive(Clone, Copy)]
enum Operand<'a> {
    True,
    Is(&'a Formula),
    Not(&'a Formula),
    Neither(&'a Formula, &'a Formula),
}

struct Builder<'a> {
    runs: Runs,
    frozen: Vec<ClockId>,
    /// None while its operands are being built.
    operators: Vec<Option<Operator<'a>>>,
    most_frozen: usize,
    reads_deadlock: bool,
}

/// Conditions are cheap, so they go first.
fn junction(is_all: bool, mut parts: Vec<Property>) -> Property {
    parts.sort_by_key(|part| !matches!(part, Property::State { .. }));
    if is_all { Property::All(parts) } else { Property::Any(parts) }
}

impl<'a> Builder<'a> {
    fn property(&mut self, formula: &'a Formula, value: bool) -> Property<'a> {
        use Operand::{Is, Neither, Not, True};
        Budget::spend(64);
        match formula {
            Formula::State(condition) => {
                self.reads_deadlock |= condition.atoms().contains(&&Condition::Deadlock);
                Property::State { condition, value, frozen: self.frozen.clone() }
            }
            Formula::Not(inner) => self.property(inner, !value),
            Formula::All(parts) | Formula::Any(parts) => {
                let parts = parts.iter().map(|part| self.property(part, value)).collect();
                junction(matches!(formula, Formula::All(_)) == value, parts)
            }
            Formula::Freeze(clock, body) => {
                self.frozen.push(*clock);
                self.most_frozen = self.most_frozen.max(self.frozen.len());
                let body = self.property(body, value);
                self.frozen.pop();
                Property::Freeze(*clock, body.into())
            }
            Formula::Possibly(goal, _) => self.operator(True, Some(Is(goal)), value),
            Formula::Invariantly(safe, _) => self.operator(True, Some(Not(safe)), !value),
            Formula::PotentiallyAlways(hold, _) => self.operator(Is(hold), None, value),
            Formula::Inevitably(goal, _) => self.operator(Not(goal), None, !value),
            Formula::ExistsUntil(hold, goal, _) => self.operator(Is(hold), Some(Is(goal)), value),
            Formula::AlwaysUntil(hold, goal, _) => {
                let breaks = self.operator(Not(goal), Some(Neither(hold, goal)), !value);
                junction(value, vec![breaks, self.operator(Not(goal), None, !value)])
            }
        }
    }

    fn operand(&mut self, operand: Operand<'a>, value: bool) -> Property<'a> {
        match operand {
            Operand::True => junction(value, Vec::new()),
            Operand::Is(formula) => self.property(formula, value),
            Operand::Not(formula) => self.property(formula, !value),
            Operand::Neither(first, second) => {
                junction(value, vec![self.property(first, !value), self.property(second, !value)])
            }
        }
    }

    /// That `E[hold U goal]`, or `E[] hold`, has the value.
    fn operator(
        &mut self,
        hold: Operand<'a>,
        goal: Option<Operand<'a>>,
        value: bool,
    ) -> Property<'a> {
        let number = self.operators.len();
        self.operators.push(None);
        self.reads_deadlock |= goal.is_none() && self.runs == Runs::Maximal;
        let rule = match (goal, value) {
            (Some(_), true) => Rule::Until,
            (Some(_), false) => Rule::NotUntil,
            (None, true) => Rule::Always(self.runs),
            (None, false) => Rule::NotAlways(self.runs),
        };
        let hold = self.operand(hold, value);
        let goal = goal.map(|goal| self.operand(goal, value));
        self.operators[number] = Some(Operator { rule, hold, goal, depth: self.frozen.len() });
        Property::Operator(number)
    }
}
