//! Formulas as the engine sees them: two temporal operators, both existential, with negations
//! only directly above them, and conditions that are never undefined.

use crate::interrupt::Interrupt;
use crate::model::{ClockId, Condition, Expr, Formula, Network, Origin, Place};

/// `A[f U g]` mentions `g` three times, so nesting multiplies a formula's size.
const MOST_NODES: usize = 2_000_000;

/// The runs that one `E[]` ranges over. All kinds include waiting for ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RunKind {
    Divergent,
    /// Also those with infinitely many transitions in a finite time.
    Infinite,
    /// Also those that end stuck.
    Maximal,
}

/// Which way an undefined condition counts. A formula has Kleene's three values: it is true if it
/// is certainly true, false unless it is possibly true, and otherwise undefined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reading {
    Possibly,
    Certainly,
}

impl Reading {
    pub fn of(self, network: &Network, condition: &Condition) -> Condition {
        match self {
            Reading::Possibly => condition.possibly(network, true),
            Reading::Certainly => condition.certainly(network, true),
        }
    }

    fn dual(self) -> Reading {
        if self == Reading::Possibly { Reading::Certainly } else { Reading::Possibly }
    }
}

/// Why a formula is undefined.
pub(crate) struct Undefined {
    /// True where that one is undefined. A run that shows it ends where one of the `conditions`
    /// is undefined, and matters.
    pub formula: Tctl,
    pub conditions: Vec<Condition>,
}

impl Undefined {
    pub fn new(formula: &Formula, runs: RunKind, network: &Network) -> Result<Self, Interrupt> {
        let mut conditions = Vec::new();
        let formula = Normaliser::new(runs, network).cause(formula, &mut conditions)?;
        Ok(Undefined { formula, conditions })
    }
}

pub(crate) fn is_total(formula: &Formula, network: &Network) -> bool {
    match formula {
        Formula::State(condition) => condition.is_total(network),
        other => other.operands().into_iter().all(|operand| is_total(operand, network)),
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Tctl {
    State(Condition),
    /// Only above a temporal formula.
    Not(Box<Tctl>),
    All(Vec<Tctl>),
    Any(Vec<Tctl>),
    /// The clock's number is the number of the network's clocks plus that of the freezes around it.
    Freeze(Box<Tctl>),
    /// `E[hold U goal]`.
    Until {
        hold: Box<Tctl>,
        goal: Box<Tctl>,
        origin: Origin,
    },
    /// `E[] hold`.
    Always {
        hold: Box<Tctl>,
        runs: RunKind,
        origin: Origin,
    },
}

impl Tctl {
    pub const TRUE: Tctl = Tctl::State(Condition::TRUE);

    pub fn new(
        formula: &Formula,
        reading: Reading,
        runs: RunKind,
        network: &Network,
    ) -> Result<Tctl, Interrupt> {
        Normaliser::new(runs, network).formula(formula, reading)
    }

    pub fn possibly(goal: Tctl, origin: Origin) -> Tctl {
        Tctl::Until { hold: Box::new(Tctl::TRUE), goal: Box::new(goal), origin }
    }

    /// Joins neighbouring conditions into one.
    pub fn junction(is_all: bool, parts: impl IntoIterator<Item = Tctl>) -> Tctl {
        let join = if is_all { Condition::All } else { Condition::Any };
        let mut flat: Vec<Tctl> = Vec::new();
        for part in parts {
            match (part, is_all) {
                (Tctl::All(inner), true) | (Tctl::Any(inner), false) => flat.extend(inner),
                (part, _) => flat.push(part),
            }
        }
        let (mut joined, mut conditions) = (Vec::new(), Vec::new());
        for part in flat.into_iter().map(Some).chain([None]) {
            if let Some(Tctl::State(condition)) = part {
                conditions.push(condition);
                continue;
            }
            if conditions.len() > 1 {
                conditions = vec![join(conditions)];
            }
            joined.extend(conditions.drain(..).map(Tctl::State).chain(part));
        }
        match joined.len() {
            0 => Tctl::State(join(Vec::new())),
            1 => joined.remove(0),
            _ if is_all => Tctl::All(joined),
            _ => Tctl::Any(joined),
        }
    }

    pub fn negated(self) -> Tctl {
        match self {
            Tctl::State(condition) => Tctl::State(!condition),
            Tctl::Not(inner) => *inner,
            Tctl::All(parts) => Tctl::Any(parts.into_iter().map(Tctl::negated).collect()),
            Tctl::Any(parts) => Tctl::All(parts.into_iter().map(Tctl::negated).collect()),
            Tctl::Freeze(body) => Tctl::Freeze(Box::new(body.negated())),
            temporal @ (Tctl::Until { .. } | Tctl::Always { .. }) => Tctl::Not(Box::new(temporal)),
        }
    }

    pub fn children(&self) -> impl Iterator<Item = &Tctl> {
        let (first, rest): (Option<&Tctl>, &[Tctl]) = match self {
            Tctl::State(_) => (None, &[]),
            Tctl::Not(inner) | Tctl::Freeze(inner) | Tctl::Always { hold: inner, .. } => {
                (Some(inner), &[])
            }
            Tctl::All(parts) | Tctl::Any(parts) => (None, parts),
            Tctl::Until { hold, goal, .. } => (Some(hold), std::slice::from_ref(goal)),
        };
        first.into_iter().chain(rest)
    }

    /// Whether `test` holds of it or of any subformula.
    pub fn contains(&self, test: &impl Fn(&Tctl) -> bool) -> bool {
        test(self) || self.children().any(|child| child.contains(test))
    }

    pub fn is_temporal(&self) -> bool {
        self.contains(&|part| matches!(part, Tctl::Until { .. } | Tctl::Always { .. }))
    }

    pub fn has_always(&self) -> bool {
        self.contains(&|part| matches!(part, Tctl::Always { .. }))
    }

    /// Whether more behaviour can only make it true in more states, `deadlock` aside.
    pub fn is_existential(&self) -> bool {
        !self.contains(&|part| matches!(part, Tctl::Not(_)))
    }

    pub fn conditions(&self) -> Vec<&Condition> {
        match self {
            Tctl::State(condition) => vec![condition],
            other => other.children().flat_map(Tctl::conditions).collect(),
        }
    }

    /// The most frozen clocks that are in scope at once.
    pub fn frozen_clocks(&self) -> usize {
        let inner = self.children().map(Tctl::frozen_clocks).max();
        inner.unwrap_or(0) + usize::from(matches!(self, Tctl::Freeze(_)))
    }

    /// A condition that holds wherever the formula does. It does not read `deadlock`, nor any
    /// clock from `first_unknown` on.
    pub fn necessary_condition(&self, first_unknown: ClockId) -> Condition {
        let necessary = |parts: &[Tctl]| {
            parts.iter().map(|part| part.necessary_condition(first_unknown)).collect()
        };
        match self {
            Tctl::State(condition) => condition.map_atoms(true, &mut |atom, positive| {
                let is_unknown = match atom {
                    Condition::Clock(test) => test.clocks().any(|it| it.base >= first_unknown),
                    other => matches!(other, Condition::Deadlock),
                };
                match (is_unknown, positive) {
                    (false, _) => atom.clone(),
                    (true, true) => Condition::TRUE,
                    (true, false) => Condition::FALSE,
                }
            }),
            Tctl::All(parts) => Condition::All(necessary(parts)),
            Tctl::Any(parts) => Condition::Any(necessary(parts)),
            Tctl::Freeze(body) => body.necessary_condition(first_unknown),
            Tctl::Not(_) | Tctl::Until { .. } | Tctl::Always { .. } => Condition::TRUE,
        }
    }

    /// For `Until` and `Always`: a condition that holds all along their runs.
    pub fn condition_along(&self, first_unknown: ClockId) -> Condition {
        Condition::Any(
            self.children().map(|operand| operand.necessary_condition(first_unknown)).collect(),
        )
    }
}

struct Normaliser<'a> {
    runs: RunKind,
    network: &'a Network,
    frozen: Vec<ClockId>,
    nodes: usize,
}

impl Normaliser<'_> {
    fn new(runs: RunKind, network: &Network) -> Normaliser<'_> {
        Normaliser { runs, network, frozen: Vec::new(), nodes: 0 }
    }

    fn formula(&mut self, formula: &Formula, reading: Reading) -> Result<Tctl, Interrupt> {
        self.nodes += 1;
        let (runs, is_huge) = (self.runs, self.nodes > MOST_NODES);
        let always = |hold: Tctl, origin| Tctl::Always { hold: hold.into(), runs, origin };
        let mut of = |operand| self.formula(operand, reading);
        Ok(match *formula {
            Formula::State(Condition::Data(Expr::Constant(1))) => Tctl::TRUE,
            Formula::State(ref condition) => {
                Tctl::State(reading.of(self.network, &self.renumbered(condition)))
            }
            Formula::Not(ref inner) => self.formula(inner, reading.dual())?.negated(),
            Formula::All(ref parts) | Formula::Any(ref parts) => {
                let parts: Vec<_> = parts.iter().map(of).collect::<Result<_, _>>()?;
                Tctl::junction(matches!(formula, Formula::All(_)), parts)
            }
            Formula::Freeze(clock, ref body) => {
                self.freeze(clock, |it| it.formula(body, reading))?
            }
            Formula::Possibly(ref goal, origin) => Tctl::possibly(of(goal)?, origin),
            Formula::Invariantly(ref safe, origin) => {
                Tctl::possibly(of(safe)?.negated(), origin).negated()
            }
            Formula::PotentiallyAlways(ref hold, origin) => always(of(hold)?, origin),
            Formula::Inevitably(ref goal, origin) => always(of(goal)?.negated(), origin).negated(),
            Formula::ExistsUntil(ref hold, ref goal, origin) => {
                Tctl::Until { hold: of(hold)?.into(), goal: of(goal)?.into(), origin }
            }
            Formula::AlwaysUntil(.., origin) if is_huge => {
                return Err(Interrupt::unsupported("so many `A[ U ]` inside one another", origin));
            }
            Formula::AlwaysUntil(ref hold, ref goal, origin) => {
                let neither = Tctl::junction(false, [of(hold)?, of(goal)?]).negated().into();
                let breaks =
                    Tctl::Until { hold: of(goal)?.negated().into(), goal: neither, origin };
                Tctl::Any(vec![breaks, always(of(goal)?.negated(), origin)]).negated()
            }
        })
    }

    /// A formula that leads from a state where this one is undefined to a condition that is to
    /// blame. Those that may be are added to `conditions`.
    fn cause(
        &mut self,
        formula: &Formula,
        conditions: &mut Vec<Condition>,
    ) -> Result<Tctl, Interrupt> {
        let (hold, origin) = match *formula {
            Formula::State(ref condition) => {
                let condition = self.renumbered(condition);
                let either = [true, false].map(|value| condition.possibly(self.network, value));
                conditions.push(condition);
                return Ok(Tctl::State(Condition::All(either.into())));
            }
            Formula::Not(ref inner) => return self.cause(inner, conditions),
            Formula::Freeze(clock, ref body) => {
                return self.freeze(clock, |it| it.cause(body, conditions));
            }
            Formula::All(_) | Formula::Any(_) => {
                return self.undefined_operand(formula, conditions);
            }
            Formula::Possibly(_, origin) | Formula::Invariantly(_, origin) => (Tctl::TRUE, origin),
            Formula::PotentiallyAlways(ref hold, origin)
            | Formula::ExistsUntil(ref hold, _, origin) => {
                (self.formula(hold, Reading::Possibly)?, origin)
            }
            Formula::Inevitably(ref goal, origin) | Formula::AlwaysUntil(_, ref goal, origin) => {
                (self.formula(goal, Reading::Certainly)?.negated(), origin)
            }
        };
        let goal = self.undefined_operand(formula, conditions)?.into();
        Ok(Tctl::Until { hold: hold.into(), goal, origin })
    }

    fn undefined_operand(
        &mut self,
        formula: &Formula,
        conditions: &mut Vec<Condition>,
    ) -> Result<Tctl, Interrupt> {
        let (network, mut causes) = (self.network, Vec::new());
        for operand in formula.operands().into_iter().filter(|it| !is_total(it, network)) {
            let cause = self.cause(operand, conditions)?;
            let is_false = self.formula(operand, Reading::Possibly)?.negated();
            let is_defined =
                Tctl::junction(false, [is_false, self.formula(operand, Reading::Certainly)?]);
            // Under a negation, no run sets out to show it.
            let is_undefined = match is_defined.is_temporal() {
                true => Tctl::Not(is_defined.into()),
                false => is_defined.negated(),
            };
            causes.push(Tctl::junction(true, [cause, is_undefined]));
        }
        Ok(Tctl::junction(false, causes))
    }

    fn freeze(
        &mut self,
        clock: ClockId,
        body: impl FnOnce(&mut Self) -> Result<Tctl, Interrupt>,
    ) -> Result<Tctl, Interrupt> {
        self.frozen.push(clock);
        let body = body(self)?;
        self.frozen.pop();
        Ok(Tctl::Freeze(body.into()))
    }

    /// Numbers the frozen clocks by their depth.
    fn renumbered(&mut self, condition: &Condition) -> Condition {
        condition.map_atoms(true, &mut |atom, _| {
            self.nodes += 1;
            let mut atom = atom.clone();
            if let Condition::Clock(test) = &mut atom {
                for clock in std::iter::once(&mut test.clock).chain(&mut test.minus) {
                    let is_own = |&frozen: &ClockId| Some(frozen) == clock.as_fixed();
                    if let Some(depth) = self.frozen.iter().rposition(is_own) {
                        *clock = Place::fixed(self.network.clocks.len() + depth);
                    }
                }
            }
            atom
        })
    }
}
