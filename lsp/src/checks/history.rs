//! What a worker has checked, as a guide to the explorations that it holds.

use std::collections::HashMap;
use std::time::Duration;

/// A quicker check has explored nothing that is worth waiting for.
const NOTICEABLE: Duration = Duration::from_millis(100);

/// The longest that each check has taken, by its name.
#[derive(Default)]
pub struct History(HashMap<String, Duration>);

impl History {
    pub fn note(&mut self, name: &str, elapsed: Duration) {
        let longest = self.0.entry(name.to_owned()).or_default();
        *longest = elapsed.max(*longest);
    }

    /// Is largest for the worker that most likely holds what the check of this name needs.
    pub fn promise(&self, name: &str) -> impl Ord + use<> {
        let own = self.0.get(name).copied();
        (own.filter(|&own| own >= NOTICEABLE), self.longest(), own.is_some())
    }

    /// Whether a check should wait for this worker, which has been `busy` with another, rather than
    /// explore again elsewhere. It then loses at most half of what exploring takes.
    pub fn is_worth_waiting(&self, busy: Duration) -> bool {
        self.longest().is_some_and(|longest| busy < longest / 2)
    }

    fn longest(&self) -> Option<Duration> {
        self.0.values().copied().max().filter(|&longest| longest >= NOTICEABLE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn history(checks: &[(&str, u64)]) -> History {
        let mut history = History::default();
        checks.iter().for_each(|&(name, ms)| history.note(name, Duration::from_millis(ms)));
        history
    }

    #[test]
    fn a_long_check_of_the_same_spec_promises_most_and_a_quick_one_least() {
        let ranked = [
            history(&[("other", 90)]),
            history(&[("spec", 5)]),
            history(&[("spec", 5), ("other", 200)]),
            history(&[("other", 9000), ("other", 1)]),
            history(&[("spec", 300), ("spec", 1)]),
        ];
        assert!(ranked.is_sorted_by(|a, b| a.promise("spec") < b.promise("spec")));
    }

    #[test]
    fn the_wait_is_bounded_by_what_it_can_save() {
        let waits =
            |ms, busy| history(&[("spec", ms)]).is_worth_waiting(Duration::from_millis(busy));
        assert_eq!([waits(90, 0), waits(4000, 1900), waits(4000, 2100)], [false, true, false]);
    }
}
