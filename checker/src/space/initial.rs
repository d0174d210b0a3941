//! The states in which a network starts.

use crate::analysis::effects::ids;
use crate::interrupt::{FaultSite, Interrupt};
use crate::semantics::{Evaluator, Program};
use crate::zone::{Bound, Federation, Source, Zone};

pub(crate) struct InitialState<B> {
    pub state: Vec<i32>,
    /// Every clock of the network has a slot, in order.
    pub zones: Federation<B>,
}

impl<B: Bound> InitialState<B> {
    /// Makes this the evaluator's state.
    pub fn load(&self, eval: &mut Evaluator<'_, B>) {
        eval.state_mut().copy_from_slice(&self.state);
        let clocks = eval.program.network.clocks.len();
        eval.frame.arrange(&Vec::from_iter(0..clocks), clocks, 0);
    }
}

pub(crate) fn initial_states<B: Bound>(
    program: &Program,
) -> Result<Vec<InitialState<B>>, Interrupt> {
    let network = &*program.network;
    let dim = network.clocks.len() + 1;
    let mut map = vec![Source::ZERO; dim];
    for clock in ids(&program.summaries.of_conditions(network, &network.initially).clocks.reads) {
        map[clock + 1] = Source::slot(clock + 1);
    }
    let start = Zone::<B>::universe(dim).image(&map);
    let initially = network.initially.as_ref().map(|condition| program.guard(condition));
    let mut eval = Evaluator::new(program, dim);
    let mut found = Vec::new();
    let mut choice = vec![0; network.processes.len()];
    while network.processes.iter().all(|process| !process.initial.is_empty()) {
        let mut candidate = InitialState {
            state: program.memory.initial[..program.memory.state_len].to_vec(),
            zones: start.clone().into(),
        };
        for (id, process) in network.processes.iter().enumerate() {
            candidate.state[id] = process.initial[choice[id]] as i32;
        }
        candidate.load(&mut eval);
        if let Some(initially) = &initially {
            candidate.zones = eval.restrict(initially, &start);
        }
        candidate.zones.zones().iter().for_each(|it| eval.look_for_undefined_invariant(it, false));
        candidate.zones =
            candidate.zones.zones().iter().flat_map(|zone| eval.valid_part(zone)).collect();
        eval.finish()?;
        if let Some(fault) = eval.fault.take() {
            return Err(Interrupt::Fault(Box::new(FaultSite { fault: fault.0, way: None })));
        }
        if !candidate.zones.is_empty() {
            found.push(candidate);
        }
        let Some(next) =
            (0..choice.len()).find(|&id| choice[id] + 1 < network.processes[id].initial.len())
        else {
            break;
        };
        choice[..next].fill(0);
        choice[next] += 1;
    }
    Ok(found)
}
