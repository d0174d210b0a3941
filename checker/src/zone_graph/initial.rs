//! The states in which a network starts.

use super::{Evaluator, FaultSite, Interrupt, Result};
use crate::analysis::ids;
use crate::compiled::Program;
use crate::dbm::{Bound, Federation, Source, Zone};
use crate::model::concrete::choices;
use crate::model::{ClockId, Condition, Limit};

/// A zone of more clocks than this takes over 128 MB.
pub(crate) const MOST_ZONE_CLOCKS: usize = 4_000;

pub(crate) struct InitialState<B> {
    pub state: Vec<i32>,
    /// Every clock of the network has a slot, in order.
    pub zones: Federation<B>,
}

impl<B: Bound> InitialState<B> {
    pub fn each(&self) -> impl Iterator<Item = (&Self, &Zone<B>)> {
        self.zones.zones().iter().map(move |zone| (self, zone))
    }

    /// Makes this the evaluator's state.
    pub fn load(&self, eval: &mut Evaluator<B>) {
        eval.state_mut().copy_from_slice(&self.state);
        eval.frame.arrange(&Vec::from_iter(ClockId::below(eval.program.network.clocks.len())));
    }
}

pub(crate) fn initial_states<B: Bound>(program: &Program) -> Result<Vec<InitialState<B>>> {
    let network = &*program.network;
    if network.clocks.len() > MOST_ZONE_CLOCKS {
        return Err(Limit::Memory.into());
    }
    let dim = network.clocks.len() + 1;
    let mut map = vec![Source::ZERO; dim];
    for clock in ids(&program.effects(&network.initially).clocks.reads) {
        map[clock + 1] = Source::slot(clock + 1);
    }
    let start = Zone::<B>::universe(dim).image(&map);
    let initially = program.guard(network.initially.as_ref().unwrap_or(&Condition::TRUE));
    let mut eval = Evaluator::new(program, dim);
    let mut found = Vec::new();
    for locations in choices(network.processes.iter().map(|it| it.initial.clone()).rev().collect())
    {
        let mut state = program.memory.initial[..program.memory.state_len].to_vec();
        state.iter_mut().zip(locations.iter().rev()).for_each(|(value, &at)| *value = at.0 as i32);
        let mut initial = InitialState { state, zones: Federation::default() };
        initial.load(&mut eval);
        for zone in eval.restrict(&initially, &start) {
            eval.look_for_undefined_invariant(&zone, false);
            initial.zones.extend(eval.valid_part(&zone));
        }
        eval.finish()?;
        if let Some(fault) = eval.fault.take() {
            return Err(Interrupt::Fault(Box::new(FaultSite {
                fault: fault.0,
                way: None,
                run: None,
            })));
        }
        found.extend((!initial.zones.is_empty()).then_some(initial));
    }
    Ok(found)
}
