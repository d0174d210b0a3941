//! Which discrete states count as one, for one formula.
//!
//! Dead variables, value classes and symmetry are each a bisimulation that keeps the formula's
//! conditions and every invalid evaluation. They make one together because the first two are cut down
//! to what every swap maps to itself.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Packing, StateSet, Symmetry, ValueClasses};
use crate::analysis::{DeadVariable, ids};
use crate::api::{Options, Reduction};
use crate::compiled::Program;
use crate::model::{CellId, CellKind, Condition};
use crate::tctl::Tctl;

/// Some reachable discrete states.
#[derive(Clone)]
pub(crate) struct Explored {
    pub quotient: Arc<Quotient>,
    pub states: Arc<StateSet>,
    /// If they are known to hold every run that stays within some condition: that one.
    pub closed_within: Option<Arc<Condition>>,
}

pub(crate) struct Quotient {
    pub program: Arc<Program>,
    pub symmetry: Symmetry,
    dead: Vec<DeadVariable>,
    /// By cell: false if its value means nothing, because it or its sources are sliced away.
    relevant: Vec<bool>,
    pub(super) classes: ValueClasses,
    pub packing: Packing,
    /// Whether its zone graphs use [`Reduction::PlainMoves`].
    pub tries_plain_moves: bool,
}

impl Quotient {
    /// With `canonical`, each state has exactly one representative, as a graph needs. The cells
    /// that are `kept_whole` have none of their values merged.
    pub fn new(
        program: &Arc<Program>,
        formula: &Tctl,
        options: &Options,
        canonical: bool,
        kept_whole: &[CellId],
    ) -> Quotient {
        // The swaps are not checked against rates.
        let symmetry = if options.uses(Reduction::Symmetry) && !program.has_stopwatches {
            Symmetry::of(program, formula, canonical)
        } else {
            Symmetry::default()
        };
        let (dead, relevant) = match options.uses(Reduction::DeadVariables) {
            true => forgettable(program, formula, &symmetry),
            false => (Vec::new(), vec![true; program.network.cells.len()]),
        };
        let may_merge = |cell: CellId| {
            program.network.cells[cell].kind == CellKind::State
                && relevant[cell]
                && !kept_whole.contains(&cell)
        };
        let classes = match options.uses(Reduction::ValueClasses) {
            true => ValueClasses::new(program, formula, &symmetry, may_merge),
            false => ValueClasses::default(),
        };
        let memory = &program.memory;
        let mut varies = vec![false; memory.initial.len()];
        varies[..program.network.processes.len()].fill(true);
        let written = CellId::zip(&program.cell_use.written);
        written.for_each(|(cell, &is_written)| varies[memory.address(cell)] = is_written);
        symmetry.addresses().for_each(|address| varies[address] = true);
        let never_read = dead.iter().filter(|it| it.readers.is_empty());
        never_read.for_each(|it| varies[memory.address(it.cell)] = false);
        let packing = Packing::new(program, &varies);
        let (program, tries_plain_moves) =
            (Arc::clone(program), options.uses(Reduction::PlainMoves));
        Quotient { program, symmetry, dead, relevant, classes, packing, tries_plain_moves }
    }

    /// Whether nothing that `formula` can tell apart has been merged.
    pub fn suits(&self, formula: &Tctl, canonical: bool) -> bool {
        let reads = self.program.effects(formula.conditions()).cells.reads;
        let read = std::collections::BTreeSet::from_iter(ids(&reads));
        let is_read = |cell| read.contains(&cell);
        !self.dead.iter().any(|dead| is_read(dead.cell.0))
            && ids(&reads).all(|cell| self.relevant[cell])
            && (!canonical || self.symmetry.is_canonical())
            && self.cells_split_by(formula).is_empty()
            && self.symmetry.preserves(&self.program, formula)
    }

    /// Whether both merge the same states.
    pub fn is_like(&self, other: &Quotient) -> bool {
        let dead = |quotient: &Quotient| Vec::from_iter(quotient.dead.iter().map(|it| it.cell));
        dead(self) == dead(other)
            && self.relevant == other.relevant
            && self.classes == other.classes
            && self.symmetry.members() == other.symmetry.members()
    }

    /// The cells in which `formula` tells merged values apart.
    pub fn cells_split_by(&self, formula: &Tctl) -> Vec<CellId> {
        self.classes.split_by(&self.program, formula)
    }

    /// Sets each dead cell to `value(its initial one)`, and says whether one had another.
    #[inline]
    pub(super) fn overwrite_dead(&self, state: &mut [i32], value: impl Fn(i32) -> i32) -> bool {
        let mut has_forgotten = false;
        for DeadVariable { cell, readers } in &self.dead {
            if !readers.iter().any(|(process, needed)| needed[state[*process] as usize]) {
                let address = self.program.memory.address(*cell);
                let initial = self.program.memory.initial[address];
                has_forgotten |= std::mem::replace(&mut state[address], value(initial)) != initial;
            }
        }
        has_forgotten
    }
}

/// The cells whose values are forgotten, somewhere or everywhere, and by cell whether it matters.
fn forgettable(
    program: &Program,
    formula: &Tctl,
    symmetry: &Symmetry,
) -> (Vec<DeadVariable>, Vec<bool>) {
    let (cell_use, reads) = (&program.cell_use, program.effects(formula.conditions()).cells.reads);
    let mut relevant = cell_use.dependencies.relevant(ids(&reads).map(CellId));
    let mut candidates: Vec<DeadVariable> = Vec::new();
    for (cell, definition) in CellId::zip(&program.network.cells) {
        relevant[cell] |= definition.kind != CellKind::State || !cell_use.written[cell];
        candidates.extend((!relevant[cell]).then_some(DeadVariable { cell, readers: Vec::new() }));
    }
    candidates.extend(cell_use.dead.iter().filter(|it| relevant[it.cell]).cloned());
    let mut by_cell: BTreeMap<_, _> =
        candidates.into_iter().map(|it| (it.cell, it.readers)).collect();
    ids(&reads).map(CellId).for_each(|cell| _ = by_cell.remove(&cell));
    symmetry.retain_symmetric(&mut by_cell, |readers, swap| {
        let mut swapped = Vec::from_iter(readers.iter().map(|it| (swap(it.0), it.1.clone())));
        swapped.sort_unstable();
        swapped
    });
    (by_cell.into_iter().map(|(cell, readers)| DeadVariable { cell, readers }).collect(), relevant)
}
