//! The randomized search: it is never wrong, and it finds nearly all that one run can show.

use std::cell::Cell;
use std::sync::Arc;

use ananke_checker::certify::format::End as LegEnd;
use ananke_checker::certify::{Answer as Claimed, Certificate, Rejection, check};
use ananke_checker::evidence::{End, Simulator};
use ananke_checker::model::Query;
use ananke_checker::{Checker, Limit, Note, Options, Outcome, Runs, Search, Technique, Verdict};

use crate::campaign::{Checked, Failure, budget, campaign, checker, ensure, is_long_enough};
use crate::case::Case;
use crate::compare::RUNS;
use crate::generate::{Dice, Generator};
use crate::oracle::{Answer, Follower, Oracle, Validity};
use crate::shrink::Shrink;
use crate::verdicts::{any_case, exhaustive};
use crate::write::lower;

fn at_random(runs: Runs) -> Options {
    Options { runs, search: Search::Random, trace: true, ..Options::default() }
}

fn search(case: &Case, runs: Runs) -> Outcome {
    let query = Query::Holds(case.formula.clone());
    checker(case).check(&query, &at_random(runs), &budget().part_of_work(150_000))
}

/// How many verdicts one run can show, and how many of them were found.
#[derive(Default)]
struct Score {
    due: Cell<u32>,
    found: Cell<u32>,
    loops: Cell<u32>,
}

impl Score {
    fn assert_share(&self, percent: u32) {
        let (due, found) = (self.due.get(), self.found.get());
        println!("{found} of {due} were found, {} of them with a loop", self.loops.get());
        assert!(!is_long_enough() || (due > 10 && 100 * found >= percent * due));
    }
}

fn is_right(case: &Case, seed: u64, score: &Score) -> Checked {
    let (oracle, runs) = (Oracle::new(case)?, Dice::new(seed).pick(&RUNS));
    let (expected, Outcome { verdict, trace, .. }) =
        (oracle.expected(&case.formula, runs), search(case, runs));
    let zones = Options { search: Search::Exhaustive, ..at_random(runs) };
    let is_due = crate::campaign::check(case, &zones).trace.is_some_and(|it| !it.partial);
    let is_found = verdict != Verdict::Unknown(Limit::Time);
    score.due.update(|it| it + u32::from(is_due));
    score.found.update(|it| it + u32::from(is_due && is_found));
    if !is_found {
        return Ok(());
    }
    ensure!(expected.allows(&verdict, &zones), "expected {expected:?}, found {verdict:?}");
    let trace = trace.ok_or_else(|| format!("{verdict:?} has no trace"))?;
    let Some(answer) = verdict.answer() else {
        ensure!(matches!(trace.end, End::Error { .. }), "a fault ends {:?}", trace.end);
        return Ok(());
    };
    score.loops.update(|it| it + u32::from(matches!(trace.end, End::Loop { .. })));
    if oracle.worst_validity() == Validity::Valid && oracle.is_defined(&case.formula) {
        let follower = Follower::new(&oracle, &trace);
        follower.replay().map_err(|why| format!("{why}: {trace:?} on {runs:?} runs"))?;
        let shows = follower.shows(&case.formula, verdict == Verdict::Holds, 0, runs);
        ensure!(shows, "{verdict:?} is not shown by {trace:?} on {runs:?} runs");
    }
    let query = Query::Holds(case.formula.clone());
    let certified = checker(case).certify(&query, &answer, &at_random(runs), &budget());
    let certificate = certified.map_err(|why| format!("{verdict:?} is {why:?}"))?.certificate;
    ensure!(certificate.runs.len() == 1 && certificate.proofs.is_empty(), "its proof is no run");
    proves_nothing_false(case, &certificate, seed)
}

/// The run, whole or cut, for the other verdict, for other runs and for models that differ.
fn proves_nothing_false(case: &Case, genuine: &Certificate, seed: u64) -> Checked {
    let (mut dice, others) = (Dice::new(seed), [case.simpler(), vec![case.clone()]].concat());
    for other in (0..4).map(|_| dice.pick(&others)).chain([case.clone()]).collect::<Vec<_>>() {
        let Ok(oracle) = Oracle::new(&other) else { continue };
        let (runs, query) = (dice.pick(&RUNS), Query::Holds(other.formula.clone()));
        let verdict = match oracle.expected(&other.formula, runs).answer {
            Answer::Holds => Claimed::Fails,
            Answer::Fails => Claimed::Holds,
            _ => continue,
        };
        let mut forged = Certificate { verdict, ..genuine.clone() };
        for _ in 0..4 {
            let judged = check(&other.network, &query, runs, &forged, &budget());
            ensure!(
                matches!(judged, Err(Rejection::Invalid(_))),
                "{judged:?} for a false claim on {runs:?} runs of\n{other}\n{forged:?}"
            );
            for leg in forged.runs.iter_mut().flat_map(|run| &mut run.legs) {
                match (dice.below(3), dice.below(leg.steps.len().max(1))) {
                    (0, at) => leg.steps.truncate(at),
                    (1, at) => leg.steps.iter_mut().skip(at).take(1).for_each(|it| it.0 += 1),
                    (_, at) => {
                        leg.end = dice.pick(&[LegEnd::Waits, LegEnd::Stuck, LegEnd::Loop(at)])
                    }
                }
            }
        }
    }
    Ok(())
}

#[test]
fn random_runs_show_their_verdicts() {
    let score = Score::default();
    campaign(150, any_case, |case, seed| is_right(case, seed, &score));
    score.assert_share(90);
    assert!(!is_long_enough() || score.loops.get() > 0, "no lasso was found");
}

#[test]
fn random_runs_meet_invalid_evaluations() {
    let score = Score::default();
    let make =
        |seed| if seed % 2 == 0 { exhaustive(seed) } else { Generator::reckless(seed).case() };
    campaign(60, make, |case, seed| is_right(case, seed, &score));
    score.assert_share(90);
}

fn outcomes(text: &str, options: &Options) -> Result<Vec<Outcome>, Failure> {
    let lowered = lower(text)?;
    let checker = Checker::new(Arc::clone(&lowered.network));
    let budget = || budget().part_of_work(20_000_000);
    Ok(lowered.queries.iter().map(|query| checker.check(query, options, &budget())).collect())
}

/// Breadth first, the counter is behind all the ways to set the switches.
const HAYSTACK: &str = "
    int[0, 40] n;
    process Switch(const int[0, 19] id) { state off, on; init off; trans off -> on {}, on -> off {}; }
    process Counter() {
      clock x; state s { x <= 3 }; init s;
      trans s -> s { guard x > 2 && n < 40; assign n++, x = 0; }, s -> s { guard n == 40; assign x = 0; };
    }
    system Switch, Counter;
    spec deep: A[] n < 40 || exists (i : int[0, 19]) Switch(i).on && n == i;";

#[test]
fn a_deep_goal_is_found_unasked_and_its_run_is_short_and_repeats() {
    let options = Options { trace: true, ..Options::default() };
    let [first, second] = [(); 2].map(|()| outcomes(HAYSTACK, &options).unwrap().remove(0));
    assert_eq!((first.verdict, first.statistics.technique), (Verdict::Fails, Technique::Random));
    assert_eq!(first.trace.as_ref().map(|trace| trace.steps.len()), Some(40));
    assert_eq!(first.trace, second.trace);
    assert_eq!(first.statistics.random_steps, second.statistics.random_steps);
}

#[test]
fn a_counter_is_driven_to_its_end_while_what_would_stop_it_waits() {
    let text = "int turn; bool over, ready; int[0, 20] place[3];
        process Clock() { state s; init s;
          trans s -> s { guard !over && !ready; assign turn++, ready = true; }, s -> s { guard ready; assign ready = false; }; }
        process Referee() { state watching, done; init watching;
          trans watching -> done { guard turn >= 100; assign over = true; }; }
        process Piece(const int[0, 2] i) { state s; init s; trans s -> s { guard place[i] < 20; assign place[i]++; }; }
        system Clock, Referee, Piece;
        spec on_the_board: A[] place[0] <= 20;";
    let lowered = lower(text).unwrap();
    let budget = ananke_checker::model::Budget::default().part_of_work(1 << 28);
    let options = Options { trace: false, ..at_random(Runs::Divergent) };
    let outcome = Checker::new(lowered.network).check(&lowered.queries[0], &options, &budget);
    assert!(matches!(outcome.verdict, Verdict::Fault(_)), "{:?}", outcome.verdict);
    assert!(outcome.statistics.random_steps < 2_000_000, "{}", outcome.statistics.random_steps);
}

#[test]
fn it_can_be_switched_off() {
    let lowered = lower(HAYSTACK).unwrap();
    let options = Options { search: Search::Exhaustive, ..Options::default() };
    let budget = budget().part_of_work(3_000_000);
    let found = Checker::new(lowered.network).check(&lowered.queries[0], &options, &budget);
    assert_eq!((found.verdict, found.statistics.random_runs), (Verdict::Unknown(Limit::Time), 0));
}

#[test]
fn progress_tells_the_states_and_the_depth() {
    let text = "int[0, 9999] n;
        process P() { state s; init s; trans s -> s { guard n < 9999; assign n++; }; }
        system P;
        spec s: A[] n * n != 2;";
    let (lowered, budget) = (lower(text).unwrap(), budget());
    let options = Options { search: Search::Exhaustive, ..Options::default() };
    Checker::new(lowered.network).check(&lowered.queries[0], &options, &budget);
    let progress = budget.progress();
    assert!(progress.depth > 1000 && progress.states == progress.depth + 1, "{progress:?}");
}

/// For its first 20 offers the pool has one listener, and then the goal needs the last of two.
#[test]
fn a_second_listener_in_a_pool_is_not_missed_for_ever() {
    let text = "chan take; int[0, 20] next;
        process Member(const int[0, 21] id) {
          state free, taken; init free;
          trans free -> taken {
            guard id == next || next == 20; sync take?; assign next = next < 20 ? next + 1 : 20;
          };
        }
        process Taker() {
          state s, done; init s;
          trans s -> s { guard next < 20; sync take!; }, s -> done { guard next == 20; sync take!; };
        }
        system Taker, Member;
        spec s: E<> Member(21).taken;";
    let options = Options { search: Search::Random, ..Options::default() };
    assert_eq!(outcomes(text, &options).unwrap()[0].verdict, Verdict::Holds);
}

#[test]
fn it_works_alone_where_zones_do_not_fit() {
    let text = "
        clock x[5000];
        process P() { state a { x[0] <= 2 }, b; init a; trans a -> b { guard x[4999] > 1; assign x[7] = 0; }; }
        system P;
        spec reached: E<> P.b && x[7] == 5 && x[8] < 7;";
    let found = outcomes(text, &Options::default()).unwrap().remove(0);
    assert_eq!(found.verdict, Verdict::Holds);
    assert_eq!(found.notes, [Note::TooManyClocks { clocks: 5000, most: 4000 }]);
}

#[test]
fn a_run_of_a_large_network_is_one_of_the_reference_semantics() {
    let text = "
        chan pass[100]; int[0, 300] count;
        process P(const int[0, 99] id) {
          clock x; state idle, busy { x < 3 }; init idle;
          trans idle -> busy { sync pass[id]?; assign x = 0, count++; },
                busy -> idle { guard x > 1; sync pass[(id + 1) % 100]!; };
        }
        process Start() { state a, b; init a; trans a -> b { sync pass[0]!; }; }
        system P, Start;";
    let (network, budget) = (lower(text).unwrap().network, budget());
    let simulator = Simulator::new(&network, &budget);
    let start = &simulator.initial_states(1).unwrap()[0];
    let run =
        |steps| Checker::new(Arc::clone(&network)).random_run(start, steps, 7, &budget).unwrap();
    let ((short, none), (long, fault)) = (run(20), run(1000));
    assert_eq!((short.steps.len(), none, &short.steps[..]), (20, None, &long.steps[..20]));
    assert!(matches!(long.end, End::Error { .. }) && fault.is_some(), "{:?}", long.end);
    assert_eq!(simulator.replay(&long), Ok(()));
}

#[test]
fn stopwatches_stand_still() {
    let text = "
        int[0, 2] busy; clock work, total;
        process Task() { state s { work' == busy }; init s; }
        process Turns() {
          clock x; state s { x <= 3 }; init s;
          trans s -> s { guard x == 3 && total < 20; assign busy = 1 - busy, x = 0; },
                s -> s { guard x == 3 && total > 20; assign busy = 2, x = 0; };
        }
        system Task, Turns;
        spec shares: E<> work == 7 && total == 16;
        spec too_fast: A[] work <= 100;";
    let found = outcomes(text, &at_random(Runs::Divergent)).unwrap();
    assert_eq!(found[0].verdict, Verdict::Holds);
    assert!(matches!(found[1].verdict, Verdict::Fault(_)), "{:?}", found[1].verdict);
}
