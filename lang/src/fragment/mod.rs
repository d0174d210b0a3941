//! Why a spec is inside or outside TCTL∀, the universal fragment, and how to say so.

mod chains;
mod normal_form;
mod reading;
mod statistical;
mod text;

pub use chains::{Chain, chains};
use normal_form::normal_form;
pub use normal_form::without_negated_operators;
pub use reading::{reading_of_extremum, reading_of_fairness};
pub use statistical::reading_of_statistical;

use crate::Explanation;
use crate::hir::{Expr, Kind, Setting};

/// All but the players and opponents.
pub fn explain(setting: Setting, formula: &Expr, chains: &[Chain]) -> Explanation {
    // A question for a number has no negation, and `[<=?]` cannot move.
    let has_forms = !matches!(&formula.kind, Kind::Temporal(it) if it.asks_for_bound());
    let form = |negated| has_forms.then(|| normal_form(setting, formula, negated));
    Explanation {
        normal_form: form(false).unwrap_or_default(),
        negated: form(true).unwrap_or_default(),
        reading: reading::reading(setting, formula),
        chains: chains.iter().map(Chain::labels).collect(),
        risk: chains.first().map(Chain::risk),
        ..Explanation::default()
    }
}
