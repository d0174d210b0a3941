//! Which of the sampled runs is shown as the trace.

use super::sampler::Ending;
use crate::api::{Note, TraceChoice};

/// Picks among the runs that it is offered, in order.
#[derive(Clone, Copy)]
pub(super) struct Telling {
    choice: TraceChoice,
    offered: u64,
    /// The number of the best so far, and its rank. The lowest is the best.
    best: Option<(u64, f64)>,
}

impl Telling {
    pub fn new(choice: TraceChoice) -> Telling {
        Telling { choice, offered: 0, best: None }
    }

    /// `rank` counts unless the user has said which run to show.
    #[inline]
    pub fn offer(&mut self, number: u64, ending: &Ending, rank: f64) {
        let rank = match self.choice {
            TraceChoice::Any => rank,
            TraceChoice::Shortest => ending.steps as f64,
            TraceChoice::Fastest => ending.time,
            TraceChoice::Another(later) => f64::from(self.offered != u64::from(later)),
        };
        self.offered += 1;
        if self.best.is_none_or(|(_, best)| rank < best) {
            self.best = Some((number, rank));
        }
    }

    pub fn number(self) -> Option<u64> {
        self.best.map(|(number, _)| number)
    }

    /// Says so if there are too few runs for the one that was asked for.
    pub fn note(self) -> Option<Note> {
        matches!(self.choice, TraceChoice::Another(later) if self.offered <= u64::from(later))
            .then_some(Note::NoOtherTrace)
    }
}
