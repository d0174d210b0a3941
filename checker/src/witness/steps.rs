//! What every trace is made with: the reference semantics, and a way into the quotient.

use std::cmp::Ordering;

use crate::compiled::Program;
use crate::model::concrete::spacing::Grid;
use crate::model::concrete::{
    Extent, Interpreter, Mismatch, Moment, Refusal, State, Time, Trace, Window, spacing,
};
use crate::model::{CellId, CellKind, ClockId, Condition, EdgeId};
use crate::quotient::{Canonicaliser, Quotient};
use crate::zone_graph::{Interrupt, Result};

pub(crate) fn lost(why: impl std::fmt::Display) -> Interrupt {
    Interrupt::Internal(format!("the trace does not replay: {why}"))
}

impl From<Refusal> for Interrupt {
    fn from(refusal: Refusal) -> Interrupt {
        if let Refusal::Limit(limit) = refusal { limit.into() } else { lost(refusal) }
    }
}

/// Has the interpreter confirm that `along` holds during some delays.
pub(crate) fn confirm(
    rules: Interpreter,
    state: &State,
    along: &Condition,
    during: Window,
) -> Result<()> {
    let course = rules.course(state, along)?;
    let mut passed = course.iter().take_while(|(piece, _)| piece.after(&during) != Some(*piece));
    match passed.any(|(_, truth)| *truth == Ok(false)) {
        true => Err(lost("it passes through a state that it must avoid")),
        false => Ok(()),
    }
}

/// Waits while `along` holds, and takes `edges` if there are any.
pub(super) fn advance(
    rules: Interpreter,
    trace: &mut Trace,
    (delay, edges): (Time, &[EdgeId]),
    along: &Condition,
) -> Result<()> {
    confirm(rules, trace.last_state(), along, Window::NOW.through(&Window::at(delay)))?;
    trace.push(rules.step(trace.last_state(), delay, edges)?);
    if !spacing::is_coarse(trace.last_state()) {
        spacing::respace(rules.network, trace, Grid::Binary);
    }
    Ok(())
}

/// Drops the formula's clocks, rounds the delays, and replays.
pub(crate) fn finish(rules: Interpreter, mut trace: Trace, extent: &Extent) -> Result<Trace> {
    let states = trace.steps.iter_mut().map(|step| &mut step.state).chain([&mut trace.initial]);
    states.for_each(|state| state.clocks.truncate(rules.network.clocks.len()));
    spacing::respace(rules.network, &mut trace, Grid::Coarsest);
    match rules.replay(&trace, extent) {
        Ok(()) => Ok(trace),
        Err(Mismatch::Limit(limit)) => Err(limit.into()),
        Err(mismatch) => Err(lost(mismatch)),
    }
}

/// The packed representative of a discrete state, and for each of its clocks the state's own.
/// Processes that are alike take the order that their clocks have in `order`.
pub(super) fn representative(
    quotient: &Quotient,
    moment: &Moment,
    order: &[ClockId],
) -> (Vec<u64>, Vec<ClockId>) {
    let Program { network, memory, .. } = &*quotient.program;
    let mut values = memory.initial[..memory.state_len].to_vec();
    values
        .iter_mut()
        .zip(&moment.locations)
        .for_each(|(value, &location)| *value = location.0 as i32);
    let stored =
        CellId::below(network.cells.len()).filter(|&id| network.cells[id].kind == CellKind::State);
    stored.for_each(|id| values[memory.address(id)] = moment.cells[id]);
    let (mut canonicaliser, mut packed) = (Canonicaliser::default(), Vec::new());
    let position = |clock| order.iter().position(|&it| it == clock);
    canonicaliser.reduce(quotient, &mut values, |_, _, first, second| {
        first
            .first()
            .zip(second.first())
            .map_or(Ordering::Equal, |(&a, &b)| position(a).cmp(&position(b)))
    });
    quotient.packing.pack(&values, &mut packed);
    (
        packed,
        ClockId::below(order.len())
            .map(|clock| canonicaliser.arrangement.original(clock))
            .collect(),
    )
}
