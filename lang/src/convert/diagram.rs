//! Places for the locations and labels of a template in UPPAAL's editor.
//!
//! Locations stand on a circle, in the order in which a walk from the initial one meets them, so
//! that most edges join neighbours and none passes through a location.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

/// The distance between neighbours, which leaves room for labels.
const SPACING: f64 = 260.0;
/// The distance between edges that join the same locations.
const BEND: f64 = 70.0;

pub(super) type Point = (i32, i32);

pub(super) struct Diagram {
    pub locations: Vec<Point>,
    /// The bends of each edge. Its labels stand at the first.
    pub nails: Vec<Vec<Point>>,
}

pub(super) fn arrange(count: usize, initial: usize, edges: &[(usize, usize)]) -> Diagram {
    let radius = if count < 2 { 0.0 } else { SPACING / 2.0 / (PI / count as f64).sin() };
    let angles: Vec<_> = ranks(count, initial, edges)
        .iter()
        .map(|&rank| PI + TAU * rank as f64 / count as f64)
        .collect();
    let polar = |radius: f64, angle: f64| (radius * angle.cos(), radius * angle.sin());
    let round = |(x, y): (f64, f64)| (x.round() as i32, y.round() as i32);
    let mut parallel = HashMap::new();
    let nails = edges.iter().map(|&(source, target)| {
        let number =
            *parallel.entry((source, target)).and_modify(|number| *number += 1.0).or_insert(1.0);
        let (from, to) = (polar(radius, angles[source]), polar(radius, angles[target]));
        if source == target {
            let corner = |turn: f64| polar(BEND * (number + 0.3), angles[source] + turn);
            return [0.4, -0.4].map(corner).map(|(x, y)| round((from.0 + x, from.1 + y))).to_vec();
        }
        let (x, y) = (to.0 - from.0, to.1 - from.1);
        let aside = BEND * (number - 0.5) / x.hypot(y);
        vec![round((from.0 + x / 2.0 + y * aside, from.1 + y / 2.0 - x * aside))]
    });
    Diagram {
        nails: nails.collect(),
        locations: angles.iter().map(|&angle| round(polar(radius, angle))).collect(),
    }
}

/// Each location's position in a depth-first walk.
fn ranks(count: usize, initial: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    let mut successors = vec![Vec::new(); count];
    edges.iter().rev().for_each(|&(source, target)| successors[source].push(target));
    let mut ranks = vec![None; count];
    let mut pending: Vec<_> =
        (0..count).rev().chain((initial < count).then_some(initial)).collect();
    let mut next = 0..;
    while let Some(location) = pending.pop() {
        if ranks[location].is_none() {
            ranks[location] = next.next();
            pending.extend(&successors[location]);
        }
    }
    ranks.into_iter().flatten().collect()
}
