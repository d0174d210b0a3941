//! From a formula as it was written to the engine's normal form.

use super::formula::{RunKind, Tctl};
use crate::model::{Assumption, ClockId, Condition, Expr, Formula, Network, Origin, Place};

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
    formula.conditions().into_iter().all(|condition| condition.is_total(network))
}

struct Normaliser<'a> {
    runs: RunKind,
    network: &'a Network,
    /// Those of the innermost `Under`.
    fairness: Vec<Assumption>,
    frozen: Vec<ClockId>,
    nodes: usize,
}

impl Normaliser<'_> {
    fn new(runs: RunKind, network: &Network) -> Normaliser<'_> {
        Normaliser { runs, network, fairness: Vec::new(), frozen: Vec::new(), nodes: 0 }
    }

    /// `E[] hold`, where `hold` has been read in the same way.
    fn always(&mut self, hold: Tctl, reading: Reading, origin: Origin) -> Tctl {
        let read = |it: &Assumption| Assumption {
            premise: reading.dual().of(self.network, &it.premise),
            goal: reading.of(self.network, &it.goal),
            origin: it.origin,
        };
        let fairness = Vec::from_iter(self.fairness.iter().map(read));
        self.nodes += fairness.len();
        Tctl::Always { hold: hold.into(), runs: self.runs, fairness, origin }
    }

    fn under(
        &mut self,
        assumptions: &[Assumption],
        body: impl FnOnce(&mut Self) -> Result<Tctl, Unsupported>,
    ) -> Result<Tctl, Unsupported> {
        if let Some(first) = assumptions.first().filter(|_| self.runs == RunKind::Maximal) {
            return Err(Unsupported("fairness on maximal runs", first.origin));
        }
        let outer = std::mem::replace(&mut self.fairness, assumptions.to_vec());
        let body = body(self);
        self.fairness = outer;
        body
    }

    /// The conditions of the assumptions that may be undefined, if they bear on the formula.
    fn partial_assumptions(&self, formula: &Formula) -> Vec<Condition> {
        let assumed = self.fairness.iter().flat_map(Assumption::conditions);
        let partial = assumed.filter(|it| !it.is_total(self.network) && formula.depends_on_runs());
        partial.cloned().collect()
    }

    fn formula(&mut self, formula: &Formula, reading: Reading) -> Result<Tctl, Unsupported> {
        self.nodes += 1;
        let is_huge = self.nodes > MOST_NODES;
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
            Formula::Under(ref assumptions, ref body) => {
                self.under(assumptions, |it| it.formula(body, reading))?
            }
            Formula::PotentiallyAlways(ref hold, origin) => {
                let hold = of(hold)?;
                self.always(hold, reading, origin)
            }
            Formula::Inevitably(ref goal, origin) => {
                let pending = of(goal)?.negated();
                self.always(pending, reading.dual(), origin).negated()
            }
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
                let pending = of(goal)?.negated();
                Tctl::Any(vec![breaks, self.always(pending, reading.dual(), origin)]).negated()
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
            Formula::Under(ref assumptions, ref body) => {
                return self.under(assumptions, |it| it.cause(body, conditions));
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
        let mut causes = vec![self.undefined_operand(formula, conditions)?];
        if matches!(
            formula,
            Formula::PotentiallyAlways(..) | Formula::Inevitably(..) | Formula::AlwaysUntil(..)
        ) {
            for condition in self.partial_assumptions(formula) {
                causes.push(self.cause(&Formula::State(condition), conditions)?);
            }
        }
        Ok(Tctl::Until { hold: hold.into(), goal: Tctl::junction(false, causes).into(), origin })
    }

    fn undefined_operand(
        &mut self,
        formula: &Formula,
        conditions: &mut Vec<Condition>,
    ) -> Result<Tctl, Unsupported> {
        let (mut operands, mut causes) = (formula.operands(), Vec::new());
        operands
            .retain(|it| !is_total(it, self.network) || !self.partial_assumptions(it).is_empty());
        for operand in operands {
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
