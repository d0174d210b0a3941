//! The discrete states of a network, reduced for one formula and packed into words.

mod initial;
mod landing;
mod states;

use std::sync::Arc;

pub(crate) use initial::{InitialState, initial_states};
pub(crate) use landing::Landing;
pub(crate) use states::{SHARDS, StateSet, StateTable, hash_words, shard_of};

use crate::analysis::dead_cells::Perishable;
use crate::analysis::effects::{Effects, ids};
use crate::options::{Options, Reduction};
use crate::semantics::Program;
use crate::symmetry::Symmetry;
use crate::tctl::Tctl;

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
    perishable: Vec<Perishable>,
    fields: Vec<Field>,
    words: usize,
}

impl Space {
    /// With `canonical`, each state has exactly one representative, as a graph needs.
    pub fn new(
        program: &Arc<Program>,
        formula: &Tctl,
        options: &Options,
        canonical: bool,
    ) -> Space {
        let symmetry = if options.uses(Reduction::Symmetry) {
            Symmetry::of(program, formula, canonical)
        } else {
            Symmetry::default()
        };
        let mut is_perishable = vec![false; program.network.cells.len()];
        if options.uses(Reduction::DeadVariables) {
            program
                .cell_use
                .perishable
                .iter()
                .for_each(|perishable| is_perishable[perishable.cell] = true);
            ids(&observed(program, formula).cells.reads)
                .for_each(|cell| is_perishable[cell] = false);
            symmetry.keep_only_if_all_members_agree(&mut is_perishable);
        }
        let perishable =
            program.cell_use.perishable.iter().filter(|perishable| is_perishable[perishable.cell]);
        let mut space = Space {
            program: Arc::clone(program),
            symmetry,
            perishable: perishable.cloned().collect(),
            fields: Vec::new(),
            words: 1,
        };
        space.lay_out_fields();
        space
    }

    /// Whether nothing that `formula` can tell apart has been merged.
    pub fn suits(&self, formula: &Tctl, canonical: bool) -> bool {
        let reads = observed(&self.program, formula).cells.reads;
        let is_read = |cell| reads.iter().any(|span| span.range().contains(&cell));
        !self.perishable.iter().any(|perishable| is_read(perishable.cell))
            && (!canonical || self.symmetry.is_canonical())
            && self.symmetry.preserves(&self.program, formula)
    }

    fn lay_out_fields(&mut self) {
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
        for address in (0..memory.state_len).filter(|&address| varies[address]) {
            let (initial, (min, max)) = (memory.initial[address], memory.ranges[address]);
            let (min, max) = (min.min(initial), max.max(initial));
            let bits = u32::BITS - max.abs_diff(min).leading_zeros();
            if bits == 0 {
                continue;
            }
            if shift + bits > u64::BITS {
                (self.words, shift) = (self.words + 1, 0);
            }
            self.fields.push(Field {
                address,
                word: self.words - 1,
                shift,
                mask: (1 << bits) - 1,
                min,
            });
            shift += bits;
        }
    }

    /// The length of a packed state.
    pub fn words(&self) -> usize {
        self.words
    }

    #[inline]
    pub fn pack(&self, state: &[i32], packed: &mut Vec<u64>) {
        packed.clear();
        let mut word = 0;
        for field in &self.fields {
            if field.word != packed.len() {
                packed.push(std::mem::take(&mut word));
            }
            word |= u64::from(state[field.address].wrapping_sub(field.min) as u32) << field.shift;
        }
        packed.push(word);
    }

    /// Sets the values that vary. The others must still have their initial values.
    #[inline]
    pub fn unpack(&self, packed: &[u64], state: &mut [i32]) {
        for field in &self.fields {
            state[field.address] =
                ((packed[field.word] >> field.shift & field.mask) as i32).wrapping_add(field.min);
        }
    }

    /// Sets each dead cell to `value(its address)`.
    #[inline]
    fn overwrite_dead(&self, state: &mut [i32], value: impl Fn(usize) -> i32) {
        for Perishable { cell, readers } in &self.perishable {
            if !readers.iter().any(|(process, needed)| needed[state[*process] as usize]) {
                let address = self.program.memory.address(*cell);
                state[address] = value(address);
            }
        }
    }
}

fn observed(program: &Program, formula: &Tctl) -> Effects {
    program.summaries.of_conditions(&program.network, formula.conditions())
}
