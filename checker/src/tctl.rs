//! Formulas as the engine sees them: two temporal operators, both existential, with negations
//! only directly above them.

use crate::interrupt::Interrupt;
use crate::model::{ClockId, Condition, Expr, Formula, Origin, Place};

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

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Tctl {
    State(Condition),
    /// Only above `Until` and `Always`.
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

    pub fn new(formula: &Formula, runs: RunKind, network_clocks: usize) -> Result<Tctl, Interrupt> {
        Normaliser { runs, network_clocks, frozen: Vec::new(), nodes: 0 }.formula(formula)
    }

    pub fn possibly(goal: Tctl, origin: Origin) -> Tctl {
        Tctl::Until { hold: Box::new(Tctl::TRUE), goal: Box::new(goal), origin }
    }

    /// Joins neighbouring conditions into one, which keeps their order of evaluation.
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
            Tctl::State(Condition::Not(condition)) => Tctl::State(*condition),
            Tctl::State(condition) => Tctl::State(Condition::Not(Box::new(condition))),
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
            Tctl::State(condition) => weaken(condition, true, &|atom| match atom {
                Condition::Clock(constraint) => std::iter::once(&constraint.clock)
                    .chain(&constraint.minus)
                    .any(|clock| clock.base >= first_unknown),
                other => matches!(other, Condition::Deadlock),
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

pub(crate) fn atoms(condition: &Condition) -> Vec<&Condition> {
    match condition {
        Condition::Not(inner) => atoms(inner),
        Condition::All(parts) | Condition::Any(parts) => parts.iter().flat_map(atoms).collect(),
        atom => vec![atom],
    }
}

/// Replaces the `unknown` atoms so that the condition has the value `wanted` at least where it had.
pub(crate) fn weaken(
    condition: &Condition,
    wanted: bool,
    unknown: &impl Fn(&Condition) -> bool,
) -> Condition {
    let weaken_all =
        |parts: &[Condition]| parts.iter().map(|part| weaken(part, wanted, unknown)).collect();
    match condition {
        Condition::Not(inner) => Condition::Not(Box::new(weaken(inner, !wanted, unknown))),
        Condition::All(parts) => Condition::All(weaken_all(parts)),
        Condition::Any(parts) => Condition::Any(weaken_all(parts)),
        atom if !unknown(atom) => atom.clone(),
        _ if wanted => Condition::TRUE,
        _ => Condition::FALSE,
    }
}

struct Normaliser {
    runs: RunKind,
    network_clocks: usize,
    frozen: Vec<ClockId>,
    nodes: usize,
}

impl Normaliser {
    fn formula(&mut self, formula: &Formula) -> Result<Tctl, Interrupt> {
        self.nodes += 1;
        Ok(match formula {
            Formula::State(Condition::Data(Expr::Constant(1))) => Tctl::TRUE,
            Formula::State(condition) => Tctl::State(self.condition(condition)),
            Formula::Not(inner) => self.formula(inner)?.negated(),
            Formula::All(parts) | Formula::Any(parts) => {
                let parts: Result<Vec<_>, _> =
                    parts.iter().map(|part| self.formula(part)).collect();
                Tctl::junction(matches!(formula, Formula::All(_)), parts?)
            }
            Formula::Freeze(clock, body) => {
                self.frozen.push(*clock);
                let body = self.formula(body)?;
                self.frozen.pop();
                Tctl::Freeze(Box::new(body))
            }
            Formula::Possibly(goal, origin) => Tctl::possibly(self.formula(goal)?, *origin),
            Formula::Invariantly(safe, origin) => {
                Tctl::possibly(self.formula(safe)?.negated(), *origin).negated()
            }
            Formula::PotentiallyAlways(hold, origin) => self.always(hold, true, *origin)?,
            Formula::Inevitably(goal, origin) => self.always(goal, false, *origin)?.negated(),
            Formula::ExistsUntil(hold, goal, origin) => Tctl::Until {
                hold: Box::new(self.formula(hold)?),
                goal: Box::new(self.formula(goal)?),
                origin: *origin,
            },
            Formula::AlwaysUntil(hold, goal, origin) => {
                if self.nodes > MOST_NODES {
                    return Err(Interrupt::unsupported(
                        "so many `A[ U ]` inside one another",
                        *origin,
                    ));
                }
                let neither =
                    Tctl::junction(false, [self.formula(hold)?, self.formula(goal)?]).negated();
                let not_yet = Box::new(self.formula(goal)?.negated());
                let breaks =
                    Tctl::Until { hold: not_yet, goal: Box::new(neither), origin: *origin };
                Tctl::Any(vec![breaks, self.always(goal, false, *origin)?]).negated()
            }
        })
    }

    fn always(
        &mut self,
        operand: &Formula,
        wanted: bool,
        origin: Origin,
    ) -> Result<Tctl, Interrupt> {
        let operand = self.formula(operand)?;
        Ok(Tctl::Always {
            hold: Box::new(if wanted { operand } else { operand.negated() }),
            runs: self.runs,
            origin,
        })
    }

    fn condition(&mut self, condition: &Condition) -> Condition {
        self.nodes += 1;
        match condition {
            Condition::Clock(constraint) => {
                let mut constraint = constraint.clone();
                for clock in std::iter::once(&mut constraint.clock).chain(&mut constraint.minus) {
                    if let Some(depth) =
                        self.frozen.iter().rposition(|&frozen| Some(frozen) == clock.as_fixed())
                    {
                        *clock = Place::fixed(self.network_clocks + depth);
                    }
                }
                Condition::Clock(constraint)
            }
            Condition::Not(inner) => Condition::Not(Box::new(self.condition(inner))),
            Condition::All(parts) => {
                Condition::All(parts.iter().map(|part| self.condition(part)).collect())
            }
            Condition::Any(parts) => {
                Condition::Any(parts.iter().map(|part| self.condition(part)).collect())
            }
            Condition::Data(_) | Condition::Deadlock => condition.clone(),
        }
    }
}
