//! Which verdicts are right.

use ananke_checker::model::Formula;
use ananke_checker::{Abstraction, Options, Runs, Verdict};

use super::label::Beyond;
use super::{Oracle, Validity};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Holds,
    Fails,
    Error,
    NoInitialState,
}

impl Answer {
    pub fn of(verdict: &Verdict) -> Option<Answer> {
        match verdict {
            Verdict::Holds => Some(Answer::Holds),
            Verdict::Fails => Some(Answer::Fails),
            Verdict::Fault(_) => Some(Answer::Error),
            Verdict::NoInitialState => Some(Answer::NoInitialState),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Expected {
    /// `Holds` or `Fails` if that is so whatever the undefined conditions are, and wherever the
    /// invalid transitions lead.
    pub answer: Answer,
    /// Whether a search may meet an invalid transition before it knows the answer.
    pub may_meet_a_fault: bool,
    /// What an abstraction proves that has forgotten the invalid transitions.
    holds_on_valid_runs: bool,
}

impl Expected {
    pub fn allows(&self, verdict: &Verdict, options: &Options) -> bool {
        let abstracts = options.abstraction.is_asked();
        match Answer::of(verdict) {
            Some(answer) if answer == self.answer => true,
            Some(Answer::Error) => self.may_meet_a_fault,
            Some(Answer::Holds) => abstracts && self.holds_on_valid_runs,
            Some(Answer::Fails | Answer::NoInitialState) => false,
            None => {
                *verdict == Verdict::Maybe
                    && options.abstraction != Abstraction::Auto
                    && (abstracts || options.tolerate_zeno)
            }
        }
    }
}

impl Oracle {
    pub fn expected(&self, formula: &Formula, runs: Runs) -> Expected {
        let answer = |beyond| {
            let truths = self.truths(formula, runs, beyond);
            if self.initial.iter().any(|&id| !truths.possibly[id]) {
                Answer::Fails
            } else if self.has_invalid_start || self.initial.iter().any(|&id| !truths.certainly[id])
            {
                Answer::Error
            } else if self.initial.is_empty() {
                Answer::NoInitialState
            } else {
                Answer::Holds
            }
        };
        let validity = self.worst_validity();
        Expected {
            answer: answer(Beyond::Anything),
            may_meet_a_fault: validity != Validity::Valid,
            holds_on_valid_runs: validity == Validity::Invalid
                && answer(Beyond::Nothing) == Answer::Holds,
        }
    }
}
