//! Numbers that are not exact, with no more digits than they deserve.

use ananke_checker::evidence::Time;
use ananke_checker::model::Estimate;

/// With at most so many significant digits, though a whole number keeps all of its own.
pub fn significant(value: f64, digits: usize) -> String {
    let rounded = format!("{value:.0$e}", digits - 1).parse().unwrap_or(value);
    match value.abs() {
        0.0 => "0".to_owned(),
        ..1e-5 | 1e12.. => format!("{rounded:e}"),
        size if size >= 10f64.powi(digits as i32) => format!("{value:.0}"),
        _ => rounded.to_string(),
    }
}

/// A time of a sampled run.
pub fn decimal_time(time: Time) -> String {
    let value = *time.numer() as f64 / *time.denom() as f64;
    match format!("{value:.4}").trim_end_matches('0').trim_end_matches('.') {
        "0" | "-0" => significant(value, 2),
        text => text.to_owned(),
    }
}

pub(super) fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 run`, `7,412 runs`.
pub(super) fn describe_runs(count: u64) -> String {
    format!("{} run{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// `0.734 ± 0.010 (95%, 7,412 runs)`.
pub fn describe_estimate(estimate: &Estimate) -> String {
    let level = significant(100.0 * estimate.confidence, 12);
    format!("{} ({level}%, {})", describe_interval(estimate), describe_runs(estimate.samples))
}

/// What is shown holds the interval, however it is rounded.
pub(super) fn describe_interval(&Estimate { mean, low, high, .. }: &Estimate) -> String {
    let margin = (mean - low).max(high - mean);
    if !(1e-12..1e12).contains(&margin) {
        return format!("{} ± {}", significant(mean, 6), significant(margin, 2));
    }
    let places = (1.0 - margin.log10().floor()).max(0.0) as usize;
    let scale = 10f64.powi(places as i32);
    let up = |value: f64| (value * scale - 1e-6).ceil() / scale;
    // Adding 0 takes the sign off a zero.
    let shown = (mean * scale).round() / scale + 0.0;
    match () {
        _ if mean == low => format!("{mean}, at most {:.places$}", up(high)),
        _ if mean == high => format!("{mean}, at least {:.places$}", -up(-low)),
        _ => format!("{shown:.places$} ± {:.places$}", up((shown - low).max(high - shown))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interval_is_rounded_outwards() {
        let text = |[mean, low, high]: [f64; 3], samples| {
            describe_estimate(&Estimate { mean, low, high, confidence: 0.95, samples })
        };
        assert_eq!(text([0.7341, 0.7245, 0.744], 7412), "0.7341 ± 0.0099 (95%, 7,412 runs)");
        assert_eq!(text([0.7344, 0.72, 0.7484], 1_000_000), "0.734 ± 0.015 (95%, 1,000,000 runs)");
        assert_eq!(text([0.0, 0.0, 0.0499], 72), "0, at most 0.050 (95%, 72 runs)");
        assert_eq!(text([1.0, 0.9501, 1.0], 72), "1, at least 0.950 (95%, 72 runs)");
        assert_eq!(text([-1234.5, -1500.0, -969.0], 2), "-1235 ± 266 (95%, 2 runs)");
        assert_eq!(text([3.0, 3.0, 3.0], 1), "3 ± 0 (95%, 1 run)");
    }

    #[test]
    fn numbers_keep_their_size() {
        let shown = [0.123456, 123456.7, 1.5e-7, 2e15, -0.0].map(|it| significant(it, 3));
        assert_eq!(shown, ["0.123", "123457", "1.5e-7", "2e15", "0"]);
        let times =
            [(3, 2), (100, 1), (1, 1_000_000_000), (2, 3)].map(|it| decimal_time(it.into()));
        assert_eq!(times, ["1.5", "100", "1e-9", "0.6667"]);
    }
}
