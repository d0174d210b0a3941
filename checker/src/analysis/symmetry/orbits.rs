//! Formulas that say the same of different twins, as the copies under a `forall` do.

use rustc_hash::FxHashMap;

use super::{Interchangeable, Swap, TermInterner};
use crate::model::{Budget, CellId, CellKind, Condition, Network, ProcessId};
use crate::tctl::Tctl;

impl Interchangeable {
    /// By formula: the first one that swaps turn it into. They leave the set of initial states as it
    /// is, so the two are alike in whether some initial state satisfies them.
    pub fn orbits(&self, network: &Network, formulas: &[Tctl]) -> Vec<usize> {
        let mut terms = TermInterner::new(network, &self.flows);
        let mut numbers = FxHashMap::default();
        for (number, formula) in formulas.iter().enumerate().rev() {
            numbers.extend(terms.formula(&Swap::default(), formula).map(|form| (form, number)));
        }
        let initially = Tctl::State(network.initially.clone().unwrap_or(Condition::TRUE));
        let unswapped = terms.formula(&Swap::default(), &initially);
        let mut firsts = Vec::from_iter(0..formulas.len());
        for pair in self.classes.iter().flat_map(|members| members.windows(2)) {
            let swap = &Swap::between(&pair[0], &pair[1]);
            if unswapped.is_none()
                || terms.formula(swap, &initially) != unswapped
                || !self.keeps_initial_values(network, swap)
            {
                continue;
            }
            for (number, formula) in formulas.iter().enumerate() {
                let Some(&image) = terms.formula(swap, formula).and_then(|it| numbers.get(&it))
                else {
                    continue;
                };
                let [own, other] = [number, image].map(|it| first_of(&firsts, it));
                firsts[own.max(other)] = own.min(other);
            }
        }
        (0..formulas.len()).map(|number| first_of(&firsts, number)).collect()
    }

    fn keeps_initial_values(&self, network: &Network, swap: &Swap) -> bool {
        let Network { processes, cells, .. } = network;
        Budget::spend(8 * (processes.len() + cells.len()));
        ProcessId::zip(processes).all(|(id, it)| it.initial == processes[swap.process(id)].initial)
            && CellId::zip(cells).filter(|(_, it)| it.kind == CellKind::State).all(|(id, it)| {
                swap.rename(Some(self.flows.of_cell(id)), it.initial)
                    == cells[swap.cell(id)].initial
            })
    }
}

fn first_of(earlier: &[usize], mut number: usize) -> usize {
    while earlier[number] != number {
        number = earlier[number];
    }
    number
}
