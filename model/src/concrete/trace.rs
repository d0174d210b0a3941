//! Concrete runs.

use serde::{Deserialize, Deserializer, Serialize};

use crate::{EdgeId, LocationId, Origin, Shared};

/// An exact time. It prints and parses as `3` or `3/2`.
pub type Time = num_rational::Ratio<i128>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct State {
    /// One for each process.
    pub locations: Vec<LocationId>,
    /// One for each cell. Those that are not part of the state have their initial value.
    pub cells: Shared<i32>,
    /// One for each of the network's clocks.
    pub clocks: Vec<Time>,
}

/// A wait, and then a transition.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    pub delay: Time,
    /// The edges that fire together, sender first. None in a step that only waits.
    pub edges: Vec<EdgeId>,
    /// The state after both.
    pub state: State,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trace {
    pub initial: State,
    #[serde(deserialize_with = "sharing_cells")]
    pub steps: Vec<Step>,
    pub end: End,
    /// Where each temporal operator takes over, outermost first.
    pub marks: Vec<Mark>,
    /// Whether the verdict also rests on runs that this one cannot show. Of a random run: whether
    /// a state had so many moves that only a sample was chosen from.
    pub partial: bool,
}

fn sharing_cells<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Step>, D::Error> {
    let (mut steps, mut cells) = (Vec::<Step>::deserialize(deserializer)?, Shared::default());
    for step in &mut steps {
        cells = cells.changed_to(&step.state.cells.to_vec());
        step.state.cells = cells.clone();
    }
    Ok(steps)
}

/// What happens after the last step.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum End {
    /// The last state is the one that was looked for.
    Reached,
    /// Time passes for ever, and nothing else happens.
    Waits,
    /// No transition can ever be taken, and time cannot pass for ever.
    Stuck,
    /// An evaluation in the last state is invalid. `edges` are those that were being tried; there
    /// are none when it is in an invariant or in the query.
    Error { edges: Vec<EdgeId> },
    /// `steps[start..]` repeat for ever, up to clock regions. With `zeno`, they take only a finite
    /// time in all.
    Loop { start: usize, zeno: bool },
}

/// The point of a trace from which it is about one temporal operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mark {
    /// How many steps come before it: 0 is the initial state.
    pub after: usize,
    /// The operator's, or the assumption's.
    pub origin: Origin,
    pub claim: Claim,
}

/// What a trace shows of an operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Claim {
    /// `E<> g` or `E[f U g]` holds: the run goes on to `g`.
    Reaches,
    /// `A[] f` fails: the run goes on to a state without `f`. Or `A[f U g]` fails: it goes on to
    /// a state without `f`, and meets no `g`.
    Violates,
    /// `E[] f` holds: `f` is true from here on.
    Stays,
    /// `A<> g` or `A[f U g]` fails: from here, `g` never comes.
    NeverComes,
    /// The operator's time bound is over, so the run ends. It could go on.
    DeadlinePasses,
    /// The operator holds here, and this trace does not show why.
    HoldsUnshown,
    /// The operator fails here, and this trace does not show why.
    FailsUnshown,
    /// Of a fairness assumption: its goal is true here, in each round of the loop or for ever.
    MeetsAssumption,
    /// Of a fairness assumption: its premise is never true from here on.
    AvoidsPremise,
}

impl Claim {
    /// Whether it takes a whole run to show it.
    pub fn is_endless(self) -> bool {
        matches!(self, Claim::Stays | Claim::NeverComes)
    }

    pub fn is_unshown(self) -> bool {
        matches!(self, Claim::HoldsUnshown | Claim::FailsUnshown)
    }
}

impl Trace {
    pub fn starting_in(initial: State) -> Trace {
        Trace { initial, steps: Vec::new(), end: End::Reached, marks: Vec::new(), partial: false }
    }

    /// Adds a step, unless nothing happens in it. A wait before it that no mark sets apart becomes
    /// part of it.
    pub fn push(&mut self, mut step: Step) {
        let is_marked = self.marks.last().is_some_and(|mark| mark.after == self.steps.len());
        if let Some(wait) = self.steps.pop_if(|last| last.edges.is_empty() && !is_marked) {
            step.delay += wait.delay;
        }
        if step.delay > Time::ZERO || !step.edges.is_empty() {
            self.steps.push(step);
        }
    }

    /// The state after `steps` steps.
    pub fn state_after(&self, steps: usize) -> &State {
        steps.checked_sub(1).map_or(&self.initial, |last| &self.steps[last].state)
    }

    pub fn last_state(&self) -> &State {
        self.state_after(self.steps.len())
    }
}
