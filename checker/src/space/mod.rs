//! The discrete states of a network, reduced for one formula and packed into words.

mod chunks;
mod classes;
mod initial;
mod landing;
mod states;

use std::collections::BTreeMap;
use std::sync::Arc;

use chunks::Chunks;
use classes::ValueClasses;
pub(crate) use initial::{InitialState, initial_states};
pub(crate) use landing::Landing;
pub(crate) use states::{SHARDS, StateSet, StateTable, hash_words, shard_of};

use crate::analysis::dead_cells::DeadVariable;
use crate::analysis::effects::{Effects, ids};
use crate::model::{CellId, CellKind};
use crate::options::{Options, Reduction};
use crate::semantics::Program;
use crate::symmetry::Symmetry;
use crate::tctl::Tctl;

/// A state that would take more words than this is stored in chunks.
const MOST_PLAIN_WORDS: usize = 32;

/// A value's bits in a packed state.
struct Field {
    address: usize,
    word: usize,
    shift: u32,
    mask: u64,
    min: i32,
}

pub(crate) struct Space {
    pub program: Arc<Program>,
    pub symmetry: Symmetry,
    perishable: Vec<DeadVariable>,
    /// By cell: false if its value means nothing, because it or its sources are sliced away.
    relevant: Vec<bool>,
    classes: ValueClasses,
    fields: Vec<Field>,
    /// How many words the fields take. The chunks' numbers follow them.
    field_words: usize,
    chunks: Option<Chunks>,
}

impl Space {
    /// With `canonical`, each state has exactly one representative, as a graph needs. The cells
    /// that are `kept_whole` have none of their values merged.
    pub fn new(
        program: &Arc<Program>,
        formula: &Tctl,
        options: &Options,
        canonical: bool,
        kept_whole: &[CellId],
    ) -> Space {
        let symmetry = if options.uses(Reduction::Symmetry) {
            Symmetry::of(program, formula, canonical)
        } else {
            Symmetry::default()
        };
        let (perishable, relevant) = match options.uses(Reduction::DeadVariables) {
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
        let mut space = Space {
            program: Arc::clone(program),
            symmetry,
            perishable,
            relevant,
            classes,
            fields: Vec::new(),
            field_words: 1,
            chunks: None,
        };
        let state_len = program.memory.state_len;
        space.lay_out_fields(state_len);
        if space.field_words > MOST_PLAIN_WORDS {
            let chunks = Chunks::new(program.network.processes.len(), state_len);
            space.lay_out_fields(chunks.start());
            space.chunks = Some(chunks);
        }
        space
    }

    /// Whether nothing that `formula` can tell apart has been merged.
    pub fn suits(&self, formula: &Tctl, canonical: bool) -> bool {
        let reads = observed(&self.program, formula).cells.reads;
        let read = std::collections::BTreeSet::from_iter(ids(&reads));
        let is_read = |cell| read.contains(&cell);
        !self.perishable.iter().any(|perishable| is_read(perishable.cell))
            && ids(&reads).all(|cell| self.relevant[cell])
            && (!canonical || self.symmetry.is_canonical())
            && self.cells_split_by(formula).is_empty()
            && self.symmetry.preserves(&self.program, formula)
    }

    /// Whether both merge the same states.
    pub fn is_like(&self, other: &Space) -> bool {
        let perishable = |space: &Space| Vec::from_iter(space.perishable.iter().map(|it| it.cell));
        perishable(self) == perishable(other)
            && self.relevant == other.relevant
            && self.classes == other.classes
            && self.symmetry.members() == other.symmetry.members()
    }

    /// The cells in which `formula` tells merged values apart.
    pub fn cells_split_by(&self, formula: &Tctl) -> Vec<CellId> {
        self.classes.split_by(&self.program, formula)
    }

    /// Gives bits to each value that varies, up to the address `end`.
    fn lay_out_fields(&mut self, end: usize) {
        (self.fields, self.field_words) = (Vec::new(), 1);
        let (network, memory) = (&self.program.network, &self.program.memory);
        let mut varies = vec![false; memory.initial.len()];
        varies[..network.processes.len()].fill(true);
        for (cell, &written) in self.program.cell_use.written.iter().enumerate() {
            varies[memory.address(cell)] = written;
        }
        self.symmetry.addresses().for_each(|address| varies[address] = true);
        for never_read in self.perishable.iter().filter(|perishable| perishable.readers.is_empty())
        {
            varies[memory.address(never_read.cell)] = false;
        }
        let mut shift = 0;
        for address in (0..end).filter(|&address| varies[address]) {
            let (initial, (min, max)) = (memory.initial[address], memory.ranges[address]);
            let (min, max) = (min.min(initial), max.max(initial));
            let bits = u32::BITS - max.abs_diff(min).leading_zeros();
            if bits == 0 {
                continue;
            }
            if shift + bits > u64::BITS {
                (self.field_words, shift) = (self.field_words + 1, 0);
            }
            self.fields.push(Field {
                address,
                word: self.field_words - 1,
                shift,
                mask: (1 << bits) - 1,
                min,
            });
            shift += bits;
        }
    }

    /// The length of a packed state.
    pub fn words(&self) -> usize {
        self.field_words + self.chunks.as_ref().map_or(0, Chunks::words)
    }

    #[inline]
    pub fn pack(&self, state: &[i32], packed: &mut Vec<u64>) {
        packed.resize(self.words(), 0);
        let (mut index, mut word) = (0, 0);
        for field in &self.fields {
            if field.word != index {
                (packed[index], word) = (word, 0);
                index += 1;
            }
            word |= u64::from(state[field.address].wrapping_sub(field.min) as u32) << field.shift;
        }
        packed[index] = word;
        if let Some(chunks) = &self.chunks {
            chunks.pack(state, &mut packed[self.field_words..]);
        }
    }

    /// Sets the values that vary. The others must still have their initial values.
    #[inline]
    pub fn unpack(&self, packed: &[u64], state: &mut [i32]) {
        for field in &self.fields {
            state[field.address] =
                ((packed[field.word] >> field.shift & field.mask) as i32).wrapping_add(field.min);
        }
        if let Some(chunks) = &self.chunks {
            chunks.unpack(&packed[self.field_words..], state);
        }
    }

    /// Sets each dead cell to `value(its address)`, and says whether one had left its initial value.
    #[inline]
    fn overwrite_dead(&self, state: &mut [i32], value: impl Fn(usize) -> i32) -> bool {
        let mut has_forgotten = false;
        for DeadVariable { cell, readers } in &self.perishable {
            if !readers.iter().any(|(process, needed)| needed[state[*process] as usize]) {
                let address = self.program.memory.address(*cell);
                has_forgotten |= state[address] != self.program.memory.initial[address];
                state[address] = value(address);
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
    let (cell_use, reads) = (&program.cell_use, observed(program, formula).cells.reads);
    let mut relevant = cell_use.dependencies.relevant(ids(&reads));
    let mut candidates: Vec<DeadVariable> = Vec::new();
    for (cell, definition) in program.network.cells.iter().enumerate() {
        relevant[cell] |= definition.kind != CellKind::State || !cell_use.written[cell];
        candidates.extend((!relevant[cell]).then_some(DeadVariable { cell, readers: Vec::new() }));
    }
    candidates.extend(cell_use.perishable.iter().filter(|it| relevant[it.cell]).cloned());
    let mut by_cell: BTreeMap<_, _> =
        candidates.into_iter().map(|it| (it.cell, it.readers)).collect();
    ids(&reads).for_each(|cell| _ = by_cell.remove(&cell));
    symmetry.retain_symmetric(&mut by_cell, |readers, swap| {
        let mut swapped = Vec::from_iter(readers.iter().map(|it| (swap(it.0), it.1.clone())));
        swapped.sort_unstable();
        swapped
    });
    (by_cell.into_iter().map(|(cell, readers)| DeadVariable { cell, readers }).collect(), relevant)
}

fn observed(program: &Program, formula: &Tctl) -> Effects {
    program.summaries.of_conditions(&program.network, formula.conditions())
}
