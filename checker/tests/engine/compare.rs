//! One check against what the oracle expects, and the options to make it with.

use ananke_checker::evidence::End;
use ananke_checker::model::{Formula, Network, ProcessId, Query};
use ananke_checker::{Abstraction, Checker, Options, Outcome, Progress, Reduction, Runs, Verdict};

use crate::campaign::{budget, ensure};
use crate::certified::certify;
use crate::generate::Dice;
use crate::oracle::Expected;

pub const RUNS: [Runs; 2] = [Runs::Divergent, Runs::Maximal];

/// Fairness needs divergent runs.
pub fn allowed_runs(formula: &Formula) -> &'static [Runs] {
    if formula.has_assumptions() { &RUNS[..1] } else { &RUNS }
}

pub fn compare_with(
    expected: &Expected,
    checker: &Checker,
    formula: &Formula,
    options: &Options,
) -> Result<Outcome, String> {
    let found = checker.check(&Query::Holds(formula.clone()), options, &budget());
    ensure!(
        expected.allows(&found.verdict, options),
        "expected {:?}{}, found {:?} with {options:?}",
        expected.answer,
        if expected.may_meet_a_fault { " or a fault" } else { "" },
        found.verdict
    );
    if options.trace && matches!(found.verdict, Verdict::Fault(_)) {
        let end = found.trace.as_ref().map(|trace| &trace.end);
        ensure!(matches!(end, Some(End::Error { .. })), "a fault ends {end:?} with {options:?}");
    }
    // About once for each case and kind of run, as the other options hardly bear on a certificate.
    if options.without.is_empty() && options.early_decision && !options.abstraction.is_asked() {
        let made = certify(checker, &Query::Holds(formula.clone()), &found.verdict, options)?;
        let is_due = found.verdict.answer().is_some() && !expected.may_meet_a_fault;
        ensure!(
            made.is_some() || !is_due,
            "{:?} has no certificate with {options:?}",
            found.verdict
        );
    }
    Ok(found)
}

/// The defaults, each option changed on its own, and no reduction at all.
pub fn every_option(runs: Runs) -> Vec<Options> {
    let defaults = Options { runs, ..Options::default() };
    let mut all = vec![
        defaults.clone(),
        Options { early_decision: false, ..defaults.clone() },
        Options { trace: true, ..defaults.clone() },
        Options { threads: 2, ..defaults.clone() },
        Options { abstracts_first: true, ..defaults.clone() },
        bare_options(runs),
    ];
    all.extend(Reduction::ALL.map(|it| Options { without: vec![it], ..defaults.clone() }));
    all
}

/// A random mix of everything that must not matter.
pub fn mixed_options(runs: Runs, dice: &mut Dice) -> Options {
    let (amount, often) = (dice.between(1, 6) as u32, dice.pick(&[10, 35]));
    let mut is_off =
        |&it: &Reduction| dice.percent(if it == Reduction::Lookahead { 50 } else { often });
    Options {
        runs,
        without: Reduction::ALL.into_iter().filter(&mut is_off).collect(),
        early_decision: dice.percent(50),
        progress: dice.pick(&[
            Progress::Auto,
            Progress::AtLeast(amount),
            Progress::MoreThan(amount - 1),
        ]),
        threads: dice.pick(&[1, 1, 1, 2]),
        trace: dice.percent(40),
        abstracts_first: often == 10,
        ..Options::default()
    }
}

pub fn bare_options(runs: Runs) -> Options {
    Options { runs, without: Reduction::ALL.to_vec(), early_decision: false, ..Options::default() }
}

/// The defaults, no reduction at all, and a random mix.
pub fn exact_options(runs: Runs, dice: &mut Dice) -> [Options; 3] {
    [Options { runs, ..Options::default() }, bare_options(runs), mixed_options(runs, dice)]
}

/// Zeno tolerance, and each abstraction with some players.
pub fn approximate_options(runs: Runs, network: &Network, dice: &mut Dice) -> [Options; 5] {
    use Abstraction::*;
    [None, Game, GameDiscrete, GameMagnitude, Auto].map(|abstraction| Options {
        runs,
        abstraction,
        tolerate_zeno: abstraction == None || dice.percent(20),
        players: ProcessId::below(network.processes.len()).filter(|_| dice.percent(20)).collect(),
        without: dice.percent(50).then_some(Reduction::Lookahead).into_iter().collect(),
        ..Options::default()
    })
}
