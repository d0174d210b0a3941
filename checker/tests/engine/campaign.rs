//! Runs a property on many seeds, and reports its first failures in their smallest form.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use ananke_checker::model::Query;
use ananke_checker::{Budget, Checker, Options, Outcome};

use crate::case::Case;
use crate::oracle::{Oracle, TooLarge, Validity};
use crate::shrink::{Shrink, shrink};

const MOST_REPORTS: usize = 3;
/// A campaign fails if a smaller share of its cases, in percent, says anything about its property.
const LEAST_COMPARED: u64 = 80;

#[derive(Debug)]
pub enum Failure {
    /// The case says nothing about the property.
    Skipped,
    /// The front end refuses the text.
    Malformed(String),
    Wrong(String),
}

pub type Checked = Result<(), Failure>;

impl From<TooLarge> for Failure {
    fn from(_: TooLarge) -> Failure {
        Failure::Skipped
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Failure {
        Failure::Wrong(message)
    }
}

/// Fails the property with a message unless the condition is true.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err(format!($($message)+).into());
        }
    };
}
pub(crate) use ensure;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().expect("the setting is a number"))
}

/// Whether shares mean anything. They do not when a few seeds are run again.
pub fn is_long_enough() -> bool {
    setting("ANANKE_CASES").is_none_or(|cases| cases >= 200)
}

pub fn campaign<C: Shrink + Display>(
    cases: u64,
    make: impl Fn(u64) -> C,
    property: impl Fn(&C, u64) -> Checked,
) {
    let (first, cases) =
        (setting("ANANKE_SEED").unwrap_or(0), setting("ANANKE_CASES").unwrap_or(cases));
    let (mut reports, mut checked) = (Vec::new(), 0);
    for seed in first..first + cases {
        let check = |case: &C| {
            catch_unwind(AssertUnwindSafe(|| property(case, seed)))
                .unwrap_or(Err("a panic".to_owned().into()))
        };
        match check(&make(seed)) {
            Ok(()) => checked += 1,
            Err(Failure::Skipped) => {}
            Err(Failure::Malformed(why)) => {
                reports.push(format!("--- seed {seed}\n{}\n{why}\n", make(seed)));
            }
            Err(Failure::Wrong(first_message)) => {
                let case = shrink(make(seed), |case| matches!(check(case), Err(Failure::Wrong(_))));
                let message = if let Err(Failure::Wrong(message)) = check(&case) {
                    message
                } else {
                    first_message
                };
                reports.push(format!("--- seed {seed}\n{case}\n{message}\n"));
            }
        }
        if reports.len() == MOST_REPORTS {
            break;
        }
    }
    println!("{checked} of {cases} cases were compared, and passed");
    assert!(reports.is_empty(), "\n{}", reports.concat());
    assert!(
        !is_long_enough() || checked * 100 >= cases * LEAST_COMPARED,
        "only {checked} of {cases} cases were compared"
    );
}

/// The oracle, if it has an initial state and no invalid transition.
pub fn faultless(oracle: Oracle) -> Result<Oracle, Failure> {
    let is_faultless = !oracle.initial.is_empty() && oracle.worst_validity() == Validity::Valid;
    if is_faultless { Ok(oracle) } else { Err(Failure::Skipped) }
}

/// Far more than any case needs; it only turns a hang into a report.
pub fn budget() -> Budget {
    Budget::new(Some(Duration::from_secs(setting("ANANKE_SECONDS").unwrap_or(60))), None)
}

pub fn checker(case: &Case) -> Checker {
    Checker::new(Arc::new(case.network.clone()))
}

pub fn check(case: &Case, options: &Options) -> Outcome {
    checker(case).check(&Query::Holds(case.formula.clone()), options, &budget())
}
