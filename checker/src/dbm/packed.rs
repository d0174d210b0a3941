//! Zones in as little memory as their entries allow.
//!
//! A packed zone is its dimension, and then either its entries, if each fits in an `i16`, or the
//! bytes of its rows. Only a zone of the same type of bound can unpack it.

use bytemuck::{cast_slice, cast_slice_mut};

use super::{Bound, Zone, kernels};

pub(crate) type PackedZone = [i16];

impl<B: Bound> Zone<B> {
    /// Fills `into` with the packed zone, and says whether its entries are small.
    pub fn pack(&self, into: &mut Vec<i16>) -> bool {
        let dim = self.dim();
        into.clear();
        into.push(u16::try_from(dim).expect("memory runs out first").cast_signed());
        let is_narrow = kernels::magnitude(&self.lanes).raw() < i64::from(i16::MAX);
        if is_narrow {
            let most = B::from_raw(i16::MAX.into());
            for slot in 0..dim {
                into.extend(self.row(slot).iter().map(|&bound| bound.min(most).raw() as i16));
            }
        } else {
            into.extend_from_slice(cast_slice(self.lanes.as_flattened()));
        }
        is_narrow
    }

    pub fn unpack(&mut self, packed: &PackedZone) {
        let (dim, entries) = (usize::from(packed[0].cast_unsigned()), &packed[1..]);
        self.reshape(dim);
        let (stride, bounds) = (self.stride(), self.lanes.as_flattened_mut());
        if entries.len() > dim * dim {
            return cast_slice_mut(bounds).copy_from_slice(entries);
        }
        for (row, narrow) in bounds.chunks_exact_mut(stride).zip(entries.chunks_exact(dim)) {
            for (entry, &narrow) in row.iter_mut().zip(narrow) {
                *entry = if narrow == i16::MAX { B::INFINITY } else { B::from_raw(narrow.into()) };
            }
        }
    }
}
