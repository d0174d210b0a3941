//! Clock regions, refined by the differences that the case compares.

use ananke_checker::model::*;

use crate::case::{Case, LARGEST_CONSTANT, each_formula};

pub const MOST_CLOCKS: usize = 7;

/// Times are counted in halves: `2 * n` is exactly `n`, and `2 * n + 1` lies between `n` and `n + 1`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Region {
    halves: [i8; MOST_CLOCKS],
    /// The order of the fractional parts, from 1. It is 0 for whole values and beyond the ceiling.
    ranks: [u8; MOST_CLOCKS],
    differences: [[i8; MOST_CLOCKS]; MOST_CLOCKS],
}

/// The largest constants that regions tell apart.
#[derive(Clone, Default)]
pub struct Ceilings {
    /// The network's clocks, then the frozen ones, then the tick.
    pub clocks: usize,
    pub single: [i32; MOST_CLOCKS],
    pub pairs: [[Option<i32>; MOST_CLOCKS]; MOST_CLOCKS],
    /// A clock that wraps round at 1. With clock copies, resets alone do not show that time grows.
    pub tick: Option<usize>,
    /// Divides every bound and every reset.
    pub divisor: i32,
}

impl Ceilings {
    pub fn of(case: &Case) -> Ceilings {
        let cells = &case.network.cells;
        let size = |time: &Expr| match time {
            Expr::Constant(value) => value.abs(),
            Expr::Read(place) if place.reference.is_none() => {
                let sizes = place.numbers().map(|id| cells[id].max.max(-cells[id].min));
                sizes.fold(0, i32::max).min(LARGEST_CONSTANT)
            }
            _ => LARGEST_CONSTANT,
        };
        let mut case = case.clone();
        let mut ceilings = Ceilings { clocks: case.network.clocks.len(), ..Ceilings::default() };
        each_formula(&mut case.formula, &mut |formula| {
            if let Formula::Freeze(clock, _) = formula {
                ceilings.clocks = ceilings.clocks.max(clock.0 + 1);
            }
        });
        let (mut largest_reset, mut copies) = (0, false);
        case.each_update(&mut |update| {
            if let Expr::SetClock { from, value, .. } = update {
                largest_reset = largest_reset.max(size(value));
                copies |= from.is_some();
                ceilings.divide(value);
            }
        });
        case.each_constraint(|constraint| {
            let bound = size(&constraint.bound);
            ceilings.divide(&constraint.bound);
            for x in constraint.clock.numbers() {
                ceilings.note(x, None, bound);
                for y in constraint.minus.iter().flat_map(Place::numbers) {
                    ceilings.note(x, Some(y), bound);
                    ceilings.note(x, None, bound + largest_reset);
                    ceilings.note(y, None, bound + largest_reset);
                }
            }
        });
        if copies {
            let single = ceilings.single.into_iter().max().unwrap_or(0);
            let pair = ceilings.pairs.into_iter().flatten().max().flatten();
            let clocks = ceilings.clocks;
            ceilings.single[..clocks].fill(single);
            ceilings.pairs[..clocks].iter_mut().for_each(|row| row[..clocks].fill(pair));
            return ceilings.with_tick();
        }
        ceilings
    }

    fn divide(&mut self, time: &Expr) {
        let mut other = time.as_constant().map_or(1, i32::abs);
        while other != 0 {
            (self.divisor, other) = (other, self.divisor % other);
        }
    }

    /// For time that is counted in multiples of `unit`.
    pub fn in_units(mut self, unit: i32) -> Ceilings {
        let pairs = self.pairs.iter_mut().flatten().flatten();
        self.single.iter_mut().chain(pairs).for_each(|ceiling| *ceiling /= unit);
        self
    }

    pub fn with_tick(mut self) -> Ceilings {
        if self.tick.is_none() {
            (self.tick, self.single[self.clocks]) = (Some(self.clocks), 1);
            self.clocks += 1;
        }
        self
    }

    pub fn note(&mut self, x: usize, minus: Option<usize>, bound: i32) {
        match minus {
            None => self.single[x] = self.single[x].max(bound),
            Some(y) => {
                self.pairs[x][y] = self.pairs[x][y].max(Some(bound.abs()));
                self.pairs[y][x] = self.pairs[x][y];
            }
        }
    }

    pub fn is_beyond(&self, region: &Region, clock: usize) -> bool {
        i32::from(region.halves[clock]) > 2 * self.single[clock]
    }

    /// The region of the clock values `numerators / denominator`.
    pub fn region(&self, numerators: &[i128], denominator: i128) -> Region {
        let halves = |value: i128| {
            let inexact = value.rem_euclid(denominator) != 0;
            (2 * value.div_euclid(denominator) + i128::from(inexact)).clamp(-99, 99) as i8
        };
        let mut region = Region::default();
        for (x, &value) in numerators.iter().enumerate() {
            region.halves[x] = halves(value);
            let below =
                numerators.iter().filter(|&other| other % denominator < value % denominator);
            region.ranks[x] = if value % denominator == 0 { 0 } else { below.count() as u8 + 1 };
            for (y, &other) in numerators.iter().enumerate() {
                region.differences[x][y] = halves(value - other);
            }
        }
        self.normal(region)
    }

    /// Forgets what lies beyond the ceilings, and closes the gaps among the ranks.
    fn normal(&self, mut region: Region) -> Region {
        let mut used = 0_u32;
        for x in 0..self.clocks {
            if self.is_beyond(&region, x) {
                (region.halves[x], region.ranks[x]) = (2 * self.single[x] as i8 + 1, 0);
            }
            used |= 1 << region.ranks[x];
            for y in 0..self.clocks {
                let most = self.pairs[x][y].map_or(0, |ceiling| 2 * ceiling as i8 + 1);
                region.differences[x][y] = region.differences[x][y].clamp(-most, most);
            }
        }
        for rank in &mut region.ranks[..self.clocks] {
            *rank = (used & ((2 << *rank) - 2)).count_ones() as u8;
        }
        region
    }

    /// Whether some time can pass without leaving it.
    pub fn is_open(&self, region: &Region) -> bool {
        (0..self.clocks).all(|x| self.is_beyond(region, x) || region.ranks[x] != 0)
    }

    /// The next region in time, and whether the tick wrapped round on the way.
    pub fn later(&self, region: &Region) -> (Region, bool) {
        let mut next = *region;
        let bounded = || (0..self.clocks).filter(|&x| !self.is_beyond(region, x));
        if bounded().any(|x| region.ranks[x] == 0) {
            for x in bounded() {
                next.halves[x] |= 1;
                next.ranks[x] += 1;
            }
        } else {
            let last = region.ranks.into_iter().max().unwrap_or(0);
            for x in bounded().filter(|&x| region.ranks[x] == last) {
                next.halves[x] += 1;
                next.ranks[x] = 0;
            }
        }
        let wrapped = self.tick.filter(|&tick| next.halves[tick] == 2);
        wrapped.into_iter().for_each(|tick| next.halves[tick] = 0);
        (self.normal(next), wrapped.is_some())
    }

    /// After `x = from + value`.
    pub fn set(&self, region: &Region, x: usize, from: Option<usize>, value: i32) -> Region {
        let mut next = *region;
        next.halves[x] = 2 * value as i8 + from.map_or(0, |from| region.halves[from]);
        next.ranks[x] = from.map_or(0, |from| region.ranks[from]);
        for y in (0..self.clocks).filter(|&y| y != x && self.pairs[x][y].is_some()) {
            assert!(from.is_none() || value == 0, "shifted copies and differences do not mix");
            let after_reset = next.halves[x] - region.halves[y];
            next.differences[x][y] = from.map_or(after_reset, |from| region.differences[from][y]);
            next.differences[y][x] = -next.differences[x][y];
        }
        self.normal(next)
    }
}

impl Region {
    /// `x - minus`, in halves.
    pub fn halves(&self, x: usize, minus: Option<usize>) -> i32 {
        minus.map_or(self.halves[x], |y| self.differences[x][y]).into()
    }
}
