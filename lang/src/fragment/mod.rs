//! Why a spec is inside or outside TCTL∀, the universal fragment, and how to say so.

mod chains;
mod normal_form;
mod reading;
mod text;

pub use chains::{Chain, chains};
use normal_form::normal_form;
pub use normal_form::without_negated_operators;

use crate::Explanation;
use crate::hir::{Expr, Setting};

/// All but the players and opponents.
pub fn explain(setting: Setting, formula: &Expr, chains: &[Chain]) -> Explanation {
    Explanation {
        normal_form: normal_form(setting, formula, false),
        negated: normal_form(setting, formula, true),
        reading: reading::reading(setting, formula),
        chains: chains.iter().map(Chain::labels).collect(),
        risk: chains.first().map(Chain::risk),
        ..Explanation::default()
    }
}
