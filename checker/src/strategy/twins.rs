//! A formula that says something temporal of each twin is checked of one, and the others stay
//! interchangeable (Emerson and Sistla, *Symmetry and Model Checking*, 1996).
//!
//! It preserves whether the formula is true in every initial state, and that an invalid evaluation
//! is met, though perhaps its mirror image. It assumes no stopwatches, as the swaps do.

use super::Starts;
use crate::api::Reduction;
use crate::tctl::Tctl;
use crate::zone_graph::Context;

pub(crate) struct OfOneTwin {
    pub formula: Tctl,
    /// Whether the parts that were left out are conjuncts, rather than disjuncts.
    pub is_all: bool,
}

/// None if nothing can be left out.
pub(crate) fn of_one_twin(cx: &Context, formula: &Tctl, starts: Starts) -> Option<OfOneTwin> {
    let is_used = [Reduction::Symmetry, Reduction::OneTwin].map(|it| cx.options.uses(it));
    if is_used.contains(&false) || cx.program.has_stopwatches {
        return None;
    }
    // In one state, "in every" is "in some".
    let found = match without_mirror_images(cx, &formula.clone().negated()) {
        Some(negation) => OfOneTwin { formula: negation.negated(), is_all: true },
        None if starts == Starts::Many => return None,
        None => OfOneTwin { formula: without_mirror_images(cx, formula)?, is_all: false },
    };
    cx.note_fired(Reduction::OneTwin, true);
    Some(found)
}

/// A shorter formula that is true in some initial state exactly if this one is.
fn without_mirror_images(cx: &Context, formula: &Tctl) -> Option<Tctl> {
    let parts = Some(disjuncts(formula)).filter(|parts| parts.len() > 1)?;
    let firsts = cx.program.interchangeable()?.orbits(&cx.program.network, &parts);
    let kept = parts.into_iter().enumerate().filter(|&(number, _)| firsts[number] == number);
    let kept = Vec::from_iter(kept.map(|(_, part)| part));
    (kept.len() < firsts.len()).then(|| Tctl::junction(false, kept))
}

/// Also those under `E<>`, under a freeze and beside conditions, each with all that is around it.
fn disjuncts(formula: &Tctl) -> Vec<Tctl> {
    let each = |inner: &Tctl, wrap: &dyn Fn(Tctl) -> Tctl| {
        Vec::from_iter(disjuncts(inner).into_iter().map(wrap))
    };
    match formula {
        Tctl::Any(parts) => parts.iter().flat_map(disjuncts).collect(),
        Tctl::Freeze(body) => each(body, &|part| Tctl::Freeze(part.into())),
        Tctl::Until { hold, goal, origin } if hold.is_true() => {
            each(goal, &|part| Tctl::possibly(part, *origin))
        }
        Tctl::All(parts) => {
            let mut temporal = (0..parts.len()).filter(|&at| parts[at].is_temporal());
            let (Some(at), None) = (temporal.next(), temporal.next()) else {
                return vec![formula.clone()];
            };
            each(&parts[at], &|part| {
                Tctl::junction(true, [&parts[..at], &[part], &parts[at + 1..]].concat())
            })
        }
        _ => vec![formula.clone()],
    }
}
