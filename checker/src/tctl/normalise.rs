//! From a formula as it was written to the engine's normal form.

use super::formula::{RunKind, Tctl};
use crate::model::{ClockId, Condition, Expr, Formula, Network, Origin, Place};

/// `A[f U g]` mentions `g` three times, so nesting multiplies a formula's size.
const MOST_NODES: usize = 2_000_000;

/// A construct that the engine has no method for.
pub(crate) struct Unsupported(pub &'static str, pub Origin);

pub(crate) fn normalise(
    formula: &Formula,
    reading: Reading,
    runs: RunKind,
    network: &Network,
) -> Result<Tctl, Unsupported> {
    Normaliser::new(runs, network).formula(formula, reading)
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
    pub fn new(formula: &Formula, runs: RunKind, network: &Network) -> Result<Self, Unsupported> {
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

    fn formula(&mut self, formula: &Formula, reading: Reading) -> Result<Tctl, Unsupported> {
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
                return Err(Unsupported("so many `A[ U ]` inside one another", origin));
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
    ) -> Result<Tctl, Unsupported> {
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
    ) -> Result<Tctl, Unsupported> {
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
        body: impl FnOnce(&mut Self) -> Result<Tctl, Unsupported>,
    ) -> Result<Tctl, Unsupported> {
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
                    let is_own = |&frozen: &ClockId| Some(frozen.0) == clock.as_fixed();
                    if let Some(depth) = self.frozen.iter().rposition(is_own) {
                        *clock = Place::fixed(self.network.clocks.len() + depth);
                    }
                }
            }
            atom
        })
    }
}
