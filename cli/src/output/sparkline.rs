//! Histograms and trajectories, each in one line of text.

use ananke_lang::report::{Findings, Histogram, Line, significant};

const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const MOST_COLUMNS: usize = 40;

/// A label and a picture for the histogram, and for each expression along the first run.
pub fn sparklines(findings: &Findings) -> Vec<(String, String)> {
    let first_run = findings.series.iter().flat_map(|it| it.chunk_by(|a, b| a.run == b.run).next());
    let lines = first_run.flatten().filter_map(|it| Some((it.expression.clone(), trajectory(it)?)));
    findings.histogram.iter().map(|it| (it.of.clone(), histogram(it))).chain(lines).collect()
}

fn bar(share: f64) -> char {
    BARS[((share * BARS.len() as f64) as usize).min(BARS.len() - 1)]
}

fn histogram(Histogram { bins, .. }: &Histogram) -> String {
    let [least, most] = [bins.least, bins.most].map(|it| significant(it, 4));
    if least == most {
        return format!("always {least}");
    }
    let counts = Vec::from_iter(bins.merged().1.into_iter().map(|count| count as f64));
    let highest = counts.iter().copied().fold(1.0, f64::max);
    let bars = counts.iter().map(|&count| if count == 0.0 { ' ' } else { bar(count / highest) });
    format!("{least} {} {most}", String::from_iter(bars))
}

fn trajectory(Line { points, .. }: &Line) -> Option<String> {
    let (start, end) = (points.first()?[0], points.last()?[0]);
    let least = points.iter().map(|it| it[1]).reduce(f64::min)?;
    let most = points.iter().map(|it| it[1]).reduce(f64::max)?;
    if least == most {
        return Some(format!("always {}", significant(least, 4)));
    }
    let bars = (0..MOST_COLUMNS).map(|column| {
        let at = start + (end - start) * (column as f64 + 0.5) / MOST_COLUMNS as f64;
        let next = points.partition_point(|it| it[0] <= at).clamp(1, points.len() - 1);
        let ([from, before], [to, after]) = (points[next - 1], points[next]);
        let value =
            if from < to { before + (after - before) * (at - from) / (to - from) } else { after };
        bar((value - least) / (most - least))
    });
    Some(format!(
        "{} {} to {}",
        String::from_iter(bars),
        significant(least, 4),
        significant(most, 4)
    ))
}
