//! What is allowed, but probably not meant. Each file holds one lint or a close family.

mod abstraction;
mod channels;
mod expressions;
mod fairness_as_premise;
mod false_guard;
mod fixes;
mod formulas;
mod locations;
mod meta;
mod old_precedence;
mod sampling;
mod shadowing;
mod unused;
mod zero_time_cycle;

use rustc_hash::FxHashSet;

pub use abstraction::check_abstraction;
pub use sampling::check as check_sampling;

use crate::Diagnostic;
use crate::hir::Setting;
use crate::lower::{LoweredSpec, Model};

/// There are `queried` names if every other use of every name has been seen.
pub fn check(
    setting: Setting,
    model: Option<&Model>,
    specs: &[LoweredSpec],
    queried: Option<&FxHashSet<String>>,
) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    old_precedence::check(setting, &mut found);
    expressions::check(setting, &mut found);
    formulas::check(setting, &mut found);
    fairness_as_premise::check(setting, &mut found);
    shadowing::check(setting, &mut found);
    if !setting.program.faulty {
        locations::check(setting, &mut found);
    }
    if let Some(queried) = queried {
        unused::check(setting, queried, &mut found);
    }
    if let Some(model) = model {
        channels::check(setting, model, &mut found);
        // It takes no clock to be negative, as one with a rate may be in a random run.
        if !(setting.program.is_only_sampled() && model.network.has_stopwatches()) {
            false_guard::check(setting, model, &mut found);
        }
        meta::check(setting, model, specs, &mut found);
        zero_time_cycle::check(setting, model, &mut found);
    }
    found
}
