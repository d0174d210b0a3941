//! A run along the path that a search's parent links give. Nothing is solved: each step says which
//! edges fire, and when. Under symmetry those are a representative's, and their twins are taken.

use super::{advance, representative};
use crate::model::concrete::{Attempt, Difference, Interpreter, Moment, Sweep, Time, Trace};
use crate::model::{ClockId, Condition};
use crate::quotient::Quotient;
use crate::reach::PathStep;
use crate::zone_graph::Result;

/// `None` if the path cannot be followed, because the search knew less of the clocks than a run does.
pub(super) fn follow(
    rules: Interpreter,
    quotient: &Quotient,
    path: &[PathStep],
) -> Result<Option<Trace>> {
    // `own` is by clock of a representative: the run's own.
    let meets = |moment: &Moment, own: &[ClockId], differences: &[Difference]| {
        let own = |clock: Option<ClockId>| clock.map(|clock| own[clock]);
        differences.iter().all(|it| {
            moment.meets(Difference { clock: own(it.clock), minus: own(it.minus), ..*it })
        })
    };
    let arrive = |moment: &Moment, own: &[ClockId], step: &PathStep| {
        let order = Vec::from_iter(
            ClockId::below(own.len()).map(|clock| own[step.arrangement.original(clock)]),
        );
        let (state, own) = representative(quotient, moment, &order);
        (state == step.state && meets(moment, &own, &step.arrival)).then_some(own)
    };
    let (mut own, mut start) = (Vec::from_iter(ClockId::below(rules.network.clocks.len())), None);
    for point in rules.starting_points() {
        let fits =
            |it: &mut Moment| it.may_start() == Ok(true) && arrive(it, &own, &path[0]).is_some();
        if let Some(state) = rules.choose_clocks(&point, fits)? {
            start =
                arrive(&Moment::new(rules, &state, Time::ZERO), &own, &path[0]).zip(Some(state));
            break;
        }
    }
    let Some((first, state)) = start else { return Ok(None) };
    let mut trace = Trace::starting_in(state);
    own = first;
    for (index, step) in path.iter().enumerate() {
        let sweep = Sweep::new(rules, trace.last_state(), rules.wait(trace.last_state()).window);
        let windows = sweep.windows(|moment| meets(moment, &own, &step.departure));
        let (Some(delay), mut edges) = (windows.first().map(|it| it.roundest()), Vec::new()) else {
            return Ok(None);
        };
        if let Some(next) = path.get(index + 1) {
            let moment = Moment::new(rules, trace.last_state(), delay);
            let fits = |it: Attempt| Some((it.edges, arrive(&it.result.ok()?, &own, next)?));
            let named = moment
                .attempt(&next.edges)?
                .map(|result| Attempt { edges: next.edges.clone(), result });
            let mut found = named.and_then(fits);
            if found.is_none() {
                found = moment.attempts()?.into_iter().find_map(fits);
            }
            let Some(found) = found else { return Ok(None) };
            (edges, own) = found;
        }
        advance(rules, &mut trace, (delay, &edges), &Condition::TRUE)?;
    }
    Ok(Some(trace))
}
