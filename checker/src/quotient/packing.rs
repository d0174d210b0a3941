//! Discrete states in as few words as their ranges allow.

use super::Chunks;
use crate::compiled::{Memory, Program};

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

pub(crate) struct Packing {
    fields: Vec<Field>,
    /// How many words the fields take. The chunks' numbers follow them.
    field_words: usize,
    chunks: Option<Chunks>,
}

impl Packing {
    /// Keeps the values at the addresses that `vary`.
    pub fn new(program: &Program, varies: &[bool]) -> Packing {
        let plain = Packing::of_fields(&program.memory, &varies[..program.memory.state_len]);
        if plain.field_words <= MOST_PLAIN_WORDS {
            return plain;
        }
        let chunks = Chunks::new(program.network.processes.len(), program.memory.state_len);
        let fields = Packing::of_fields(&program.memory, &varies[..chunks.start()]);
        Packing { chunks: Some(chunks), ..fields }
    }

    fn of_fields(memory: &Memory, varies: &[bool]) -> Packing {
        let (mut fields, mut word, mut shift) = (Vec::new(), 0, 0);
        for address in (0..varies.len()).filter(|&address| varies[address]) {
            let (initial, (min, max)) = (memory.initial[address], memory.ranges[address]);
            let (min, max) = (min.min(initial), max.max(initial));
            let bits = u32::BITS - max.abs_diff(min).leading_zeros();
            if shift + bits > u64::BITS {
                (word, shift) = (word + 1, 0);
            }
            fields.extend((bits > 0).then(|| Field {
                address,
                word,
                shift,
                mask: (1 << bits) - 1,
                min,
            }));
            shift += bits;
        }
        Packing { fields, field_words: word + 1, chunks: None }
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
}
