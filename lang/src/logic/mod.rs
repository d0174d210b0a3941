//! What kind of formula a spec is, and why.

mod chains;
mod class;
mod normal_form;
mod reading;
mod text;

pub use chains::{Chain, chains};
pub use class::{class, for_each_operand, quantifiers};
use normal_form::normal_form;
pub use normal_form::without_negated_operators;

use crate::hir::{Expr, Program};
use crate::{Explanation, Index, Sources};

/// What a formula is looked at in.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub program: &'a Program,
    pub index: &'a Index,
    pub sources: &'a Sources,
}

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
