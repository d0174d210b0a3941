//! Counts values of any range in a fixed amount of memory, by doubling the width of its bins.

use crate::api::Histogram;

const MOST_BINS: usize = 128;
/// The first width is this share of the first value.
const FINEST: f64 = 1.0 / (1u64 << 30) as f64;

#[derive(Default)]
pub(super) struct Tally {
    /// A power of two, or 0 before the first value.
    width: f64,
    /// The number of the first bin, counted from the one that starts at 0.
    first: f64,
    counts: Vec<u64>,
    has_fractions: bool,
    range: Option<(f64, f64)>,
}

impl Tally {
    pub fn add(&mut self, value: f64) {
        let (least, most) = self.range.unwrap_or((value, value));
        self.range = Some((least.min(value), most.max(value)));
        self.has_fractions |= value != (value as i64) as f64;
        if self.counts.is_empty() {
            let exponent_only = f64::from_bits(value.abs().max(1e-3).to_bits() >> 52 << 52);
            (self.width, self.counts) = (exponent_only * FINEST, vec![0]);
            self.first = (value / self.width).floor();
        }
        let mut offset = value / self.width - self.first;
        if !(0.0..self.counts.len() as f64).contains(&offset) {
            offset = self.make_room(value);
        }
        self.counts[offset as usize] += 1;
    }

    /// Gives the position of the value's bin.
    fn make_room(&mut self, value: f64) -> f64 {
        loop {
            let bin = (value / self.width).floor();
            let (first, last) =
                (bin.min(self.first), bin.max(self.first + self.counts.len() as f64 - 1.0));
            if last - first < MOST_BINS as f64 {
                self.counts.splice(..0, vec![0; (self.first - first) as usize]);
                self.counts.resize((last - first) as usize + 1, 0);
                self.first = first;
                return bin - first;
            }
            self.widen();
        }
    }

    fn widen(&mut self) {
        self.counts.splice(..0, vec![0; self.first.rem_euclid(2.0) as usize]);
        self.counts = self.counts.chunks(2).map(|pair| pair.iter().sum()).collect();
        (self.width, self.first) = (2.0 * self.width, (self.first / 2.0).floor());
    }

    pub fn finish(mut self) -> Option<Histogram> {
        let (least, most) = self.range?;
        while !self.has_fractions && self.width < 1.0 {
            self.widen();
        }
        let Tally { width, first, counts, has_fractions, .. } = self;
        Some(Histogram { from: first * width, width, counts, least, most, whole: !has_fractions })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_is_in_its_bin() {
        let values = Vec::from_iter((0..1000).map(|it| f64::from(it * 37 % 1000) * 0.013 - 4.0));
        let mut tally = Tally::default();
        values.iter().for_each(|&value| tally.add(value));
        let Histogram { from, width, counts, .. } = tally.finish().unwrap();
        assert!((MOST_BINS / 2..=MOST_BINS).contains(&counts.len()));
        for (bin, count) in (0..).map(f64::from).zip(counts) {
            let own = from + bin * width..from + (bin + 1.0) * width;
            assert_eq!(values.iter().filter(|it| own.contains(it)).count() as u64, count);
        }
    }

    #[test]
    fn whole_numbers_get_a_bin_each() {
        let mut tally = Tally::default();
        [3.0, 1.0, 3.0].into_iter().for_each(|value| tally.add(value));
        let Histogram { from, width, counts, whole, .. } = tally.finish().unwrap();
        assert_eq!((from, width, counts, whole), (1.0, 1.0, vec![1, 0, 2], true));
    }
}
