//! Formulas as the engine sees them: two temporal operators, both existential, with negations
//! only directly above them, and conditions that are never undefined.

use crate::model::{Assumption, ClockId, Condition, Origin};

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
    /// `E[] hold`, on the runs of this kind that meet every assumption. None of those is stuck.
    Always {
        hold: Box<Tctl>,
        runs: RunKind,
        fairness: Vec<Assumption>,
        origin: Origin,
    },
}

impl Tctl {
    pub const TRUE: Tctl = Tctl::State(Condition::TRUE);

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
        let mut joined = Vec::new();
        for run in flat.chunk_by_mut(|a, b| matches!((a, b), (Tctl::State(_), Tctl::State(_)))) {
            let parts = run.iter_mut().map(|part| std::mem::replace(part, Tctl::TRUE));
            let state = |it| if let Tctl::State(it) = it { Some(it) } else { None };
            match parts.len() {
                1 => joined.extend(parts),
                _ => joined.push(Tctl::State(join(parts.filter_map(state).collect()))),
            }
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

    /// Whether one finite run settles it: a search that finds that run has proved it.
    pub fn is_linear(&self) -> bool {
        self.is_shown_by_one_run() && !self.has_always()
    }

    /// Likewise, but the run may be infinite.
    pub fn is_shown_by_one_run(&self) -> bool {
        let is_plain = |part: &Tctl| matches!(part, Tctl::State(_)) && !part.reads_deadlock();
        match self {
            Tctl::Not(_) => false,
            Tctl::Always { hold, .. } => is_plain(hold),
            Tctl::All(parts)
                if parts.iter().filter(|it| !matches!(it, Tctl::State(_))).count() > 1 =>
            {
                false
            }
            Tctl::Until { hold, .. } if !hold.is_true() => self.children().all(is_plain),
            other => other.children().all(Tctl::is_shown_by_one_run),
        }
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Tctl::State(condition) if condition.as_constant() == Some(true))
    }

    pub fn reads_deadlock(&self) -> bool {
        self.conditions()
            .into_iter()
            .flat_map(Condition::atoms)
            .any(|it| *it == Condition::Deadlock)
    }

    /// Makes every `E[]` range over these runs.
    pub fn set_runs(&mut self, kind: RunKind) {
        if let Tctl::Always { runs, .. } = self {
            *runs = kind;
        }
        self.children_mut().for_each(|child| child.set_runs(kind));
    }

    /// Makes every `E[]` range over unfair runs too.
    pub fn drop_assumptions(&mut self) {
        if let Tctl::Always { fairness, .. } = self {
            fairness.clear();
        }
        self.children_mut().for_each(Tctl::drop_assumptions);
    }

    pub fn has_assumptions(&self) -> bool {
        self.contains(&|part| !part.assumptions().is_empty())
    }

    /// Those of its outermost operator.
    pub fn assumptions(&self) -> &[Assumption] {
        if let Tctl::Always { fairness, .. } = self { fairness } else { &[] }
    }

    fn children_mut(&mut self) -> impl Iterator<Item = &mut Tctl> {
        let (first, rest): (Option<&mut Tctl>, &mut [Tctl]) = match self {
            Tctl::State(_) => (None, &mut []),
            Tctl::Not(inner) | Tctl::Freeze(inner) | Tctl::Always { hold: inner, .. } => {
                (Some(inner), &mut [])
            }
            Tctl::All(parts) | Tctl::Any(parts) => (None, parts),
            Tctl::Until { hold, goal, .. } => (Some(hold), std::slice::from_mut(goal)),
        };
        first.into_iter().chain(rest)
    }

    /// With those of its assumptions.
    pub fn conditions(&self) -> Vec<&Condition> {
        let assumed = self.assumptions().iter().flat_map(Assumption::conditions);
        match self {
            Tctl::State(condition) => vec![condition],
            other => other.children().flat_map(Tctl::conditions).chain(assumed).collect(),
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
                    Condition::Clock(test) => test.clocks().any(|it| it.base >= first_unknown.0),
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
