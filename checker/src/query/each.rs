//! Several questions for values, as one.

use crate::api::{Options, Outcome, Statistics, Verdict};
use crate::model::Query;

/// The trace is that of the first part that has one. A part without an answer ends the whole.
pub(super) fn check_each(
    parts: &[Query],
    options: &Options,
    check: impl Fn(&Query, &Options) -> Outcome,
) -> Outcome {
    let (mut values, mut whole) = (Vec::new(), None::<Outcome>);
    for part in parts {
        let trace = options.trace && whole.as_ref().is_none_or(|it| it.trace.is_none());
        let outcome = check(part, &Options { trace, ..options.clone() });
        let Verdict::Value(own) = &outcome.verdict else { return outcome };
        values.extend_from_slice(own);
        whole = Some(match whole {
            Some(earlier) => join(earlier, outcome),
            None => outcome,
        });
    }
    Outcome { verdict: Verdict::Value(values), ..whole.expect("there is a part") }
}

fn join(mut earlier: Outcome, later: Outcome) -> Outcome {
    let peak_memory = later.statistics.peak_memory;
    if later.statistics.zones_stored >= earlier.statistics.zones_stored {
        earlier.statistics = later.statistics;
    }
    earlier.notes.extend(later.notes);
    earlier.notes.dedup();
    let statistics = Statistics { peak_memory, ..earlier.statistics };
    Outcome { trace: earlier.trace.or(later.trace), statistics, ..earlier }
}
