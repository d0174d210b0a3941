//! The results of one spec at the points of a sweep, in a few words.
//!
//! It names only points that were checked, and assumes nothing of those between them.

use ananke_checker::Limit;
use serde::{Deserialize, Serialize};

use super::{SpecReport, VerdictKind, describe_limit};
use crate::base::spelling::count;
use crate::{Axis, Constants, Sweep};

/// More different values than this are given as one range.
const MOST_VALUES: usize = 3;
/// Of the values of a constant, in one list.
const MOST_RUNS: usize = 8;

/// What is kept of the result at one point. It holds no places.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub verdict: VerdictKind,
    /// `holds`, or the values: `≤ 26`.
    pub answer: String,
    /// One for each value, where it is a number.
    pub numbers: Vec<Option<f64>>,
    pub unexpected: bool,
    /// Why there is no answer, and the warnings.
    pub remarks: Vec<String>,
    pub warned: bool,
    pub seconds: f64,
    pub has_trace: bool,
}

pub struct SweepReport<'a> {
    sweep: &'a Sweep,
    /// In the order of the sweep, though some may be left out.
    points: Vec<(Constants, &'a Point)>,
}

impl Point {
    pub fn new(report: &SpecReport, has_trace: bool) -> Point {
        let warnings = report.notes.iter().filter(|note| note.warning).map(|note| &note.message);
        Point {
            verdict: report.verdict,
            answer: report.short_answer(),
            numbers: report.numbers(),
            unexpected: report.is_unexpected(),
            remarks: report.reason.iter().chain(warnings.clone()).cloned().collect(),
            warned: warnings.count() > 0,
            seconds: report.seconds,
            has_trace,
        }
    }

    /// One that the checker did not answer.
    pub fn without_answer(verdict: VerdictKind, reason: &str) -> Point {
        Point {
            verdict,
            answer: verdict.word().to_owned(),
            numbers: Vec::new(),
            unexpected: false,
            remarks: vec![reason.to_owned()],
            warned: false,
            seconds: 0.0,
            has_trace: false,
        }
    }

    pub fn met(&self, limit: Limit) -> bool {
        self.remarks.iter().any(|remark| remark.ends_with(describe_limit(limit).1))
    }

    /// How much it calls for attention.
    pub fn rank(&self) -> u8 {
        match self.verdict {
            VerdictKind::Error => 3,
            _ if self.unexpected => 2,
            verdict => verdict.is_undecided().into(),
        }
    }
}

impl<'a> SweepReport<'a> {
    /// Each point comes with its number in the sweep. There must be one.
    pub fn new(sweep: &'a Sweep, points: impl IntoIterator<Item = (usize, &'a Point)>) -> Self {
        let (fixed, points) = (sweep.fixed(), points.into_iter());
        let points = points.map(|(number, point)| (sweep.point(number).beyond(&fixed), point));
        SweepReport { sweep, points: points.collect() }
    }

    pub fn varying(&self) -> Vec<&'a Axis> {
        self.sweep.varying().collect()
    }

    /// Each with the values that vary.
    pub fn points(&self) -> &[(Constants, &'a Point)] {
        &self.points
    }

    /// The first of the points that call for most attention, which stands for the whole.
    pub fn worst(&self) -> &'a Point {
        let points = self.points.iter().rev().map(|(_, point)| *point);
        points.max_by_key(|point| point.rank()).expect("a sweep has a point")
    }

    pub fn seconds(&self) -> f64 {
        self.points.iter().map(|(_, point)| point.seconds).sum()
    }

    /// `holds for T in 11..14, fails for 4..10`, or with several constants `holds for 8 of 12 points`.
    pub fn summary(&self) -> String {
        let is_amiss =
            |it: &&(Constants, &Point)| it.1.unexpected && it.1.verdict == VerdictKind::Value;
        let amiss = Vec::from_iter(self.points.iter().filter(is_amiss).map(|it| &it.0));
        let places = match amiss.len() {
            0 => return self.answers(),
            _ if self.sweep.varying().count() <= 1 => named(amiss),
            number => number.to_string(),
        };
        format!("{}; not as expected for {places}", self.answers())
    }

    fn describe(&self, points: Vec<&Constants>) -> String {
        match points[..] {
            _ if self.sweep.varying().count() <= 1 => named(points),
            [only] => only.to_string(),
            _ => format!("{} and {}", points[0], count(points.len() - 1, "other point")),
        }
    }

    fn answers(&self) -> String {
        if self.sweep.varying().count() <= 1 {
            return along_one_axis(&self.points);
        }
        let all = count(self.points.len(), "point");
        let groups = grouped(&self.points);
        let part = |(position, (answer, points)): (usize, &(String, Vec<_>))| match position {
            _ if groups.len() == 1 => format!("{answer} for all {all}"),
            0 => format!("{answer} for {} of {all}", points.len()),
            _ => format!("{answer} for {}", points.len()),
        };
        groups.iter().enumerate().map(part).collect::<Vec<_>>().join(", ")
    }

    /// The summary with the symbol of the worst point, and the time.
    pub fn headline(&self) -> String {
        let (symbol, time) = (self.worst().verdict.symbol(), super::format_seconds(self.seconds()));
        format!("{symbol} {} · {time}", self.summary())
    }

    pub fn is_warned(&self) -> bool {
        self.points.iter().any(|(_, point)| point.warned)
    }

    /// What the summary leaves out, one line at a time.
    pub fn details(&self) -> Vec<String> {
        if self.sweep.varying().count() > 1 {
            let is_uniform = self.points.iter().all(|it| it.1.answer == self.points[0].1.answer);
            return if is_uniform { Vec::new() } else { self.rows() };
        }
        let valued = Vec::from_iter(self.points.iter().filter(|it| has_number(it.1)));
        if !is_abridged(valued.iter().map(|it| it.1)) {
            return Vec::new();
        }
        let runs = valued.chunk_by(|a, b| a.1.answer == b.1.answer);
        runs.map(|run| format!("{}: {}", named(run.iter().map(|it| &it.0)), run[0].1.answer))
            .collect()
    }

    /// A line for each value of the slower constants. Neighbours with the same answers share one.
    fn rows(&self) -> Vec<String> {
        let rows = self.points.chunk_by(|a, b| split(&a.0).0 == split(&b.0).0);
        let rows = rows.map(|row| (Constants(split(&row[0].0).0.to_vec()), along_one_axis(row)));
        let line = |alike: &[(Constants, String)]| {
            let slowest =
                split(&alike[0].0).0.iter().map(|(name, value)| format!("{name} = {value}, "));
            format!(
                "{}{}: {}",
                String::from_iter(slowest),
                named(alike.iter().map(|it| &it.0)),
                alike[0].1
            )
        };
        let rows = Vec::from_iter(rows);
        rows.chunk_by(|a, b| a.1 == b.1 && split(&a.0).0 == split(&b.0).0).map(line).collect()
    }

    /// Each reason and warning once, with where it applies.
    pub fn remarks(&self) -> Vec<String> {
        let all =
            self.points.iter().flat_map(|(at, it)| it.remarks.iter().map(move |text| (text, at)));
        let remark = |(text, points)| format!("{}: {text}", self.describe(points));
        in_groups(all).into_iter().map(remark).collect()
    }
}

type Given = (String, i32);

/// The constants that vary more slowly, and the last.
fn split(point: &Constants) -> (&[Given], Option<&Given>) {
    point.0.split_last().map_or((&[], None), |(last, others)| (others, Some(last)))
}

fn has_number(point: &Point) -> bool {
    point.numbers.iter().any(Option::is_some)
}

fn is_abridged<'a>(valued: impl Iterator<Item = &'a Point>) -> bool {
    in_groups(valued.map(|point| (&point.answer, ()))).len() > MOST_VALUES
}

/// In the order in which the keys first come.
fn in_groups<K: Clone + Eq + std::hash::Hash, V>(
    all: impl Iterator<Item = (K, V)>,
) -> Vec<(K, Vec<V>)> {
    let (mut groups, mut known) = (Vec::new(), rustc_hash::FxHashMap::default());
    for (key, value) in all {
        let position = *known.entry(key.clone()).or_insert(groups.len());
        if position == groups.len() {
            groups.push((key, Vec::new()));
        }
        groups[position].1.push(value);
    }
    groups
}

/// The points by their answers, with `holds` first.
fn grouped<'p>(points: &'p [(Constants, &Point)]) -> Vec<(String, Vec<&'p Constants>)> {
    let valued = || points.iter().map(|it| it.1).filter(|it| has_number(it));
    let range = is_abridged(valued()).then(|| {
        let numbers = || valued().flat_map(|it| &it.numbers).flatten().copied();
        let (least, most) =
            (numbers().fold(f64::MAX, f64::min), numbers().fold(f64::MIN, f64::max));
        let rounded = |number: f64| (number * 1e4).round() / 1e4;
        let is_estimated = valued().any(|it| it.verdict == VerdictKind::Estimate);
        let kind = if is_estimated { "estimates" } else { "values" };
        format!("{kind} from {} to {}", rounded(least), rounded(most))
    });
    let answer = |point: &Point| {
        range.as_ref().filter(|_| has_number(point)).unwrap_or(&point.answer).clone()
    };
    let mut groups = in_groups(points.iter().map(|(at, point)| (answer(point), at)));
    groups.sort_by_key(|(answer, _)| answer != VerdictKind::Holds.word());
    groups
}

fn along_one_axis(points: &[(Constants, &Point)]) -> String {
    let part = |(position, (answer, points)): (usize, (String, Vec<&Constants>))| match position {
        _ if split(points[0]).1.is_none() => answer,
        0 => format!("{answer} for {}", named(points)),
        _ => format!("{answer} for {}", listed(points)),
    };
    let parts = Vec::from_iter(grouped(points).into_iter().enumerate().map(part));
    parts.join(if parts.iter().any(|part| part.contains(',')) { "; " } else { ", " })
}

/// `T = 8` or `T in 4..6, 8`, for the last constant.
fn named<'p>(points: impl IntoIterator<Item = &'p Constants>) -> String {
    let points = Vec::from_iter(points);
    let Some((name, _)) = split(points[0]).1 else { return "the only point".to_owned() };
    format!("{name} {} {}", if points.len() == 1 { "=" } else { "in" }, listed(points))
}

fn listed(points: Vec<&Constants>) -> String {
    let mut values = Vec::from_iter(points.into_iter().filter_map(|it| Some(split(it).1?.1)));
    values.sort_unstable();
    let mut runs = crate::base::ranges(&values);
    let shown = Vec::from_iter(runs.by_ref().take(MOST_RUNS).map(|(text, _)| text)).join(", ");
    match runs.map(|(_, length)| length).sum::<usize>() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
