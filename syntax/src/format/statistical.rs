//! The spaces in a statistical query: `Pr[x<=10; 100](<> p)` and `simulate [<=10] { n } : p`.

use super::layout::Layout;
use crate::tree::{RunBound, Statistical};

impl Layout<'_> {
    /// Around its expressions, and not in them.
    pub(super) fn space_statistical(&mut self, query: &Statistical) {
        for probability in query.probabilities() {
            self.space_run_bound(&probability.bound, false);
            if probability.hold.is_none() {
                let second_half = self.first(probability.op_span) + 1;
                self.gaps[second_half].space = Some(false);
            }
        }
        match query {
            Statistical::Probability(..) => {}
            Statistical::Expectation { bound, extreme, .. } => {
                self.space_run_bound(bound, false);
                let colon = self.after(*extreme);
                self.gaps[colon].space = Some(false);
            }
            Statistical::Simulation { bound, .. } => self.space_run_bound(bound, true),
        }
    }

    fn space_run_bound(&mut self, bound: &RunBound, is_set_apart: bool) {
        let (open, limit) = (self.first(bound.span), self.first(bound.limit.span));
        self.gaps[open].space = Some(is_set_apart);
        self.gaps[limit - 1].space = Some(false);
        self.gaps[limit].space = Some(false);
    }
}
