//! What is kept of a run: an extreme, the lines of a plot, or its trace.

use super::instant::Nanos;
use super::prepared::Prepared;
use super::sampler::{Observer, exact_state};
use crate::model::EdgeId;
use crate::model::concrete::{Step, Trace};
use crate::random::{Stepper, Time};

/// The least and the greatest of the first value.
pub(super) struct Extremes(pub f64, pub f64);

impl Default for Extremes {
    fn default() -> Extremes {
        Extremes(f64::INFINITY, f64::NEG_INFINITY)
    }
}

impl Observer for Extremes {
    const SEES: bool = true;

    #[inline]
    fn see(&mut self, _: f64, values: &[f64]) {
        *self = Extremes(self.0.min(values[0]), self.1.max(values[0]));
    }
}

/// A line for each value. Of the points that fall in one column of the plot, it keeps the first,
/// the lowest, the highest and the last, which draw the same picture (Jugel et al., VLDB 2014).
pub(super) struct Lines {
    column_width: f64,
    most_points: usize,
    lines: Vec<Line>,
}

#[derive(Clone, Default)]
struct Line {
    points: Vec<[f64; 2]>,
    /// Those of the last column start here.
    open: usize,
}

impl Lines {
    pub fn new(values: usize, length: f64, columns: usize) -> Lines {
        let column_width = (length.abs() / columns as f64).max(f64::MIN_POSITIVE);
        Lines { column_width, most_points: 16 * columns, lines: vec![Line::default(); values] }
    }

    pub fn finish(self) -> Vec<Vec<[f64; 2]>> {
        self.lines.into_iter().map(|line| line.points).collect()
    }
}

impl Observer for Lines {
    const SEES: bool = true;

    fn see(&mut self, at: f64, values: &[f64]) {
        let column = |at: f64| (at / self.column_width).floor();
        for (Line { points, open }, &value) in self.lines.iter_mut().zip(values) {
            match points[..] {
                [.., last] if last == [at, value] => continue,
                [.., [_, before], [from, last]]
                    if before == value && last == value && from <= at =>
                {
                    points.pop();
                }
                _ => {}
            }
            if points.get(*open).is_none_or(|first| column(first[0]) != column(at)) {
                *open = points.len();
            }
            points.push([at, value]);
            if let [_, inner @ .., _] = &points[*open..]
                && let [a, b, c] = *inner
            {
                let is_between = |it: [f64; 2], one: [f64; 2], other: [f64; 2]| {
                    (one[1].min(other[1])..=one[1].max(other[1])).contains(&it[1])
                };
                let needless =
                    if is_between(a, b, c) { 1 } else { 3 - usize::from(is_between(b, a, c)) };
                points.remove(*open + needless);
            }
            // Only a clock that goes back and forth comes to a column again and again.
            if points.len() > self.most_points {
                *points = points.iter().copied().step_by(2).collect();
                *open = points.len();
            }
        }
    }
}

/// The first steps of a run.
pub(super) struct Recorder<'a> {
    prepared: &'a Prepared,
    pub trace: Option<Trace>,
    /// How many more may be kept.
    room: usize,
    /// Whether that was too few.
    pub is_cut_short: bool,
    last: Nanos,
}

impl<'a> Recorder<'a> {
    pub fn new(prepared: &'a Prepared, room: usize) -> Recorder<'a> {
        Recorder { prepared, trace: None, room, is_cut_short: false, last: Nanos::ZERO }
    }
}

impl Observer for Recorder<'_> {
    fn step(&mut self, stepper: &Stepper<Nanos>, edges: &[EdgeId]) {
        let Some(room) = self.room.checked_sub(1) else { return self.is_cut_short = true };
        let (state, now) = (exact_state(self.prepared, stepper), stepper.state.now);
        let delay = (now - std::mem::replace(&mut self.last, now)).exact();
        self.room = room;
        match &mut self.trace {
            Some(trace) => trace.push(Step { delay, edges: edges.to_vec(), state }),
            None => self.trace = Some(Trace::starting_in(state)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_keeps_its_ends_and_its_extremes() {
        let mut lines = Lines::new(1, 20.0, 2);
        let values = [3.0, 4.0, 9.0, 5.0, 2.0, -1.0, 6.0, 7.0, 1.0, 2.0, 8.0, 8.0, 8.0, 8.0];
        (0..).zip(values).for_each(|(at, value)| lines.see(at.into(), &[value]));
        let kept = [[0.0, 3.0], [2.0, 9.0], [5.0, -1.0], [9.0, 2.0], [10.0, 8.0], [13.0, 8.0]];
        assert_eq!(lines.finish(), [kept]);
    }
}
