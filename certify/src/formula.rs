//! What has to be proved of a formula: its negation normal form, with the operators numbered.

use ananke_model::{Assumption, Budget, ClockId, Condition, Formula, Runs};

/// It is proved where it is *certainly* true, in Kleene's three values.
#[derive(Clone)]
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
    /// One of the [`FairOperators`] has a claim here. If `is_lower`, its rank is below that of the
    /// claim that is being checked.
    Claimed {
        operator: usize,
        is_lower: bool,
    },
}

/// The numbers of the operators that an `E[]` under assumptions is proved with. They refer to one
/// another, as the fixpoints of Emerson and Lei do.
#[derive(Clone, Copy)]
pub struct FairOperators {
    /// That of the same `E[]` without assumptions, which comes first.
    pub plain: usize,
}

impl FairOperators {
    pub fn count(assumptions: usize) -> usize {
        3 + assumptions
    }

    /// An until, about the way to the states that a fair run repeats.
    pub fn entry(self) -> usize {
        self.plain + 1
    }

    /// An `E[]`, about time diverging among those states.
    pub fn divergence(self) -> usize {
        self.plain + 2
    }

    /// An until, about the way among them to the goal of an assumption.
    pub fn goal(self, assumption: usize) -> usize {
        self.plain + 3 + assumption
    }
}

/// `E[hold U goal]` or `E[] hold`, or the negation of one.
pub struct Operator<'a> {
    pub rule: Rule,
    /// Negated if the operator is. `E[]` has no goal.
    pub hold: Property<'a>,
    pub goal: Option<Property<'a>>,
    /// How many freezes are around it.
    pub depth: usize,
    /// Whether its claims rest on claims of lower rank, so that no step may raise the rank.
    pub is_layered: bool,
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
        let (fairness, frozen, operators, reads_deadlock, most_frozen) = Default::default();
        let mut builder =
            Builder { runs, fairness, frozen, operators, reads_deadlock, most_frozen };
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
    fairness: &'a [Assumption],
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
            Formula::State(condition) => self.state(condition, value),
            Formula::Under(assumptions, body) => {
                let outer = std::mem::replace(&mut self.fairness, assumptions);
                let body = self.property(body, value);
                self.fairness = outer;
                body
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

    fn state(&mut self, condition: &'a Condition, value: bool) -> Property<'a> {
        self.reads_deadlock |= condition.atoms().contains(&&Condition::Deadlock);
        Property::State { condition, value, frozen: self.frozen.clone() }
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
        let is_fair = goal.is_none() && !self.fairness.is_empty();
        let count = if is_fair { FairOperators::count(self.fairness.len()) } else { 1 };
        self.operators.resize_with(number + count, || None);
        self.reads_deadlock |= goal.is_none() && self.runs == Runs::Maximal;
        let rule = match (goal, value) {
            (Some(_), true) => Rule::Until,
            (Some(_), false) => Rule::NotUntil,
            (None, true) => Rule::Always(self.runs),
            (None, false) => Rule::NotAlways(self.runs),
        };
        let hold = self.operand(hold, value);
        let goal = goal.map(|goal| self.operand(goal, value));
        self.define(number, rule, (hold.clone(), goal), false);
        match (is_fair, value) {
            (false, _) => Property::Operator(number),
            (true, true) => self.some_fair_run(FairOperators { plain: number }, hold),
            (true, false) => self.no_fair_run(FairOperators { plain: number }, hold),
        }
    }

    fn define(
        &mut self,
        number: usize,
        rule: Rule,
        (hold, goal): (Property<'a>, Option<Property<'a>>),
        is_layered: bool,
    ) {
        Budget::spend(64 * (1 + self.fairness.len()));
        self.operators[number] =
            Some(Operator { rule, hold, goal, depth: self.frozen.len(), is_layered });
    }

    /// A run leads to a *core*, in which time can diverge, and in which each state that meets the
    /// premise of an assumption can reach its goal.
    fn some_fair_run(&mut self, numbers: FairOperators, hold: Property<'a>) -> Property<'a> {
        let claimed = |operator| Property::Claimed { operator, is_lower: false };
        let core = claimed(numbers.divergence());
        let mut demands = vec![hold.clone()];
        for (index, Assumption { premise, goal, .. }) in self.fairness.iter().enumerate() {
            let arrival = junction(true, vec![self.state(goal, true), core.clone()]);
            self.define(numbers.goal(index), Rule::Until, (core.clone(), Some(arrival)), false);
            demands.push(junction(
                false,
                vec![self.state(premise, false), claimed(numbers.goal(index))],
            ));
        }
        let stays = Rule::Always(Runs::Divergent);
        self.define(numbers.divergence(), stays, (junction(true, demands), None), false);
        self.define(numbers.entry(), Rule::Until, (hold, Some(core)), false);
        Property::Operator(numbers.entry())
    }

    /// Every state that a run can get to is *transient*: no fair run that keeps to the operand,
    /// which is false where `leaves` is true, comes there for ever. Rank by rank, that is because
    /// time cannot diverge without meeting transient states, or a premise is met and its goal cannot be.
    fn no_fair_run(&mut self, numbers: FairOperators, leaves: Property<'a>) -> Property<'a> {
        let [transient, lower] = [false, true].map(|is_lower| {
            let claimed = |operator| Property::Claimed { operator, is_lower };
            let mut reasons = vec![leaves.clone(), claimed(numbers.divergence())];
            for (index, it) in self.fairness.iter().enumerate() {
                reasons.push(junction(
                    true,
                    vec![self.state(&it.premise, true), claimed(numbers.goal(index))],
                ));
            }
            junction(false, reasons)
        });
        for (index, it) in self.fairness.iter().enumerate() {
            let misses = junction(false, vec![self.state(&it.goal, false), lower.clone()]);
            self.define(numbers.goal(index), Rule::NotUntil, (lower.clone(), Some(misses)), true);
        }
        self.define(numbers.divergence(), Rule::NotAlways(Runs::Divergent), (lower, None), true);
        self.define(numbers.entry(), Rule::NotUntil, (leaves, Some(transient)), false);
        Property::Any([numbers.plain, numbers.entry()].map(Property::Operator).into())
    }
}
