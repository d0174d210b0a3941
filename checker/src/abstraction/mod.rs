//! Over-approximation, for formulas in TCTL∀.

use crate::decide::{Decision, Starts};
use crate::interrupt::Interrupt;
use crate::job::Job;
use crate::outcome::Note;
use crate::tctl::Tctl;

impl Job<'_> {
    /// Decides the formula with the approximations that the options ask for. `None` is `maybe`.
    pub fn judge(
        &self,
        formula: Tctl,
        starts: Starts,
        _notes: &mut Vec<Note>,
    ) -> Result<Option<Decision>, Interrupt> {
        self.decide(formula, starts).map(Some)
    }
}
