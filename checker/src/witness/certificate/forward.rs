//! The passed list of a search that accepts nothing, as claims that no run does what it looks for.

use ananke_certify::format::{Claim, Proof};

use super::exits::hint;
use super::writer::{Numbered, Writer};
use crate::dbm::Bound;
use crate::reach::{Search, with_passed_zones};
use crate::tctl::Tctl;
use crate::zone_graph::{Result, ZoneGraph};

/// The search's observer is that of `formula`, with this horizon. None if it accepts a run, or if
/// aLU subsumption alone does not account for its passed list.
pub(crate) fn from_search<B: Bound>(
    search: Search<'_, B>,
    formula: Numbered,
    horizon: i64,
) -> Result<Option<Proof>> {
    let (quotient, mut operators) = (search.quotient, Vec::new());
    phases(formula, &mut operators);
    with_passed_zones(search, |bounds, zones| {
        let (mut writer, mut at) =
            (Writer::new(quotient, horizon), ZoneGraph::new(quotient, bounds));
        at.orders_by_clocks = true;
        for (packed, zone) in zones {
            let (packed, phase) = packed.split_at(quotient.packing.words());
            at.load(packed, search.observer.formula_clocks);
            let state = writer.state(packed, &at, true);
            let operator = operators[phase.first().map_or(0, |&phase| phase as usize)];
            let claim = Claim { operator, zone: writer.zone(&zone), rank: 0 };
            writer.claim(state, claim);
            if !quotient.symmetry.is_trivial() {
                hint(&mut writer, state, &mut at, &zone);
            }
        }
        writer.finish(&mut at, search.initial)
    })
}

/// The operators that an observer follows, in the order of its phases.
fn phases(formula: Numbered, found: &mut Vec<u32>) {
    let mut children = formula.children().into_iter();
    match formula.0 {
        Tctl::State(_) | Tctl::Not(_) => {}
        Tctl::Any(_) | Tctl::Freeze(_) => children.for_each(|it| phases(it, found)),
        Tctl::All(_) => {
            let followed = children.find(|it| !matches!(it.0, Tctl::State(_) | Tctl::Not(_)));
            followed.into_iter().for_each(|it| phases(it, found));
        }
        Tctl::Until { .. } | Tctl::Always { .. } => {
            found.push(formula.1);
            children.skip(1).for_each(|goal| phases(goal, found));
        }
    }
}
