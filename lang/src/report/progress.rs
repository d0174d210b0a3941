//! How far a check has come, and what to try when that was not far enough.

use ananke_checker::model::{Query, SearchProgress};
use ananke_checker::{Abstraction, Limit, Search, Verdict};

use super::Checked;
use super::decimals::grouped;
use crate::{Class, Spec};

/// From so many zones for each discrete state, the clocks are what makes a check large.
const MANY_ZONES: u64 = 8;

pub fn describe_progress(progress: SearchProgress) -> String {
    let SearchProgress { states, depth, zones, memory } = progress;
    let [states, depth, zones, megabytes] = [states, depth, zones, memory >> 20].map(grouped);
    format!("{states} states, depth {depth}, {zones} zones, {megabytes} MB")
}

pub(super) fn what_to_try(spec: &Spec, checked: &Checked) -> Option<String> {
    let limit = match checked.outcome.verdict {
        Verdict::Unknown(Limit::Time) => "a higher time limit",
        Verdict::Unknown(Limit::Memory) => "a higher memory limit",
        _ => return None,
    };
    let (options, statistics) = (&checked.options, &checked.outcome.statistics);
    if options.search == Search::Random {
        return Some("random runs cannot show that there is none; try `--search auto`".into());
    }
    let is_formula = matches!(spec.query.as_deref(), Ok(Query::Holds(_)));
    let mut ways = Vec::new();
    if is_formula && spec.class == Some(Class::Universal) {
        ways.push(match options.abstraction {
            Abstraction::None => "`@abstraction(auto)`",
            _ => "`@players` with the processes that it depends on",
        });
    }
    if options.search == Search::Exhaustive && is_formula {
        ways.push("`--search auto`, which also looks for a deep run");
    }
    let has_many_zones = statistics.zones_stored > MANY_ZONES * statistics.discrete_states;
    ways.push(match has_many_zones {
        true => "fewer processes or clocks",
        false => "fewer processes or narrower ranges",
    });
    Some(format!("try {}, or {limit}", ways.join(", ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_numbers_are_grouped() {
        let progress = SearchProgress { states: 1_002_030, depth: 7, zones: 999, memory: 5 << 30 };
        assert_eq!(describe_progress(progress), "1,002,030 states, depth 7, 999 zones, 5,120 MB");
    }
}
