//! Statistical queries: their intervals cover known values, and their runs are runs of the model.

use std::sync::Arc;

use ananke_checker::evidence::{End, Simulator, Trace};
use ananke_checker::model::{
    Axis, Double, Estimate, Network, Origin, Query, Question, Real, RunBound, StatisticalQuery,
    StochasticLocation, StochasticNetwork, StochasticProcess,
};
use ananke_checker::{Checker, Options, Outcome, Sampling, TraceChoice, Verdict};

use crate::campaign::{budget, campaign, ensure, is_long_enough};
use crate::generate::Generator;
use crate::write::{analysed, lower};

fn check(query: &Query, options: &Options) -> Outcome {
    Checker::new(Arc::default()).check(query, options, &budget())
}

fn seeded(seed: u64) -> Options {
    Options { sampling: Sampling { seed, ..Sampling::default() }, ..Options::default() }
}

fn queries(text: &str) -> Vec<Query> {
    let specs = analysed(text).unwrap().specs.into_iter();
    specs.map(|spec| Query::clone(&spec.query.unwrap())).collect()
}

fn estimate(query: &Query, options: &Options) -> Estimate {
    match check(query, options).verdict {
        Verdict::Sampled(sampled) => sampled.estimates[0],
        other => panic!("{other:?}"),
    }
}

#[test]
fn intervals_cover_the_truth_as_often_as_they_say() {
    const SEEDS: u64 = 200;
    let found = queries(
        "process P() { clock x; state a { x <= 10 }, b; init a; trans a -> b {}; } system P;
        spec by_the_stopping_rule: Pr[<=3](<> P.b);
        spec of_so_many_runs: Pr[<=5; 150](<> P.b);
        spec mean: E[<=10; 30](max: P.a ? P.x : 0);",
    );
    for (query, truth) in found.iter().zip([0.3, 0.5, 5.0]) {
        let options = |seed| {
            let sampling = Sampling { seed, epsilon: Double::new(0.1), ..Sampling::default() };
            Options { sampling, ..Options::default() }
        };
        let intervals = (0..SEEDS).map(|seed| estimate(query, &options(seed)));
        let covering = intervals.filter(|it| (it.low..=it.high).contains(&truth)).count();
        // 190 are expected, give or take 3. All would mean that the intervals are too wide.
        assert!((182..200).contains(&covering), "{covering} of {SEEDS} cover {truth}");
    }
}

/// A model, and for each of its queries the value that is worked out by hand.
const KNOWN: &[(&str, &[(&str, f64)])] = &[
    // The exponential delay starts when the edge opens. Another process's steps do not disturb it.
    (
        "process P() { clock x; state a { ; 1 : 2 }, b; init a; trans a -> b { guard x >= 1; }; }
        process Q() { clock y; state a { y <= 2 }, b; init a; trans a -> b { assign P_won = false; }; }",
        &[("Pr[<=3](<> P.b)", 0.6321), ("Pr[<=2](<> P.b && P_won)", 0.1065)],
    ),
    // Weights see the updates before the branch point, and edges are chosen evenly.
    (
        "process P() {
          int n; state a, b, c; branchpoint lot; urgent a; init a;
          trans a -> lot { select i : int[0, 1]; assign n = 3 * i; },
            lot -> b { probability n; }, lot -> c { probability 1; };
        }",
        &[("Pr[#<=1](<> P.b)", 0.375), ("Pr[#<=0](<> P.b)", 0.0)],
    ),
    // A clock that runs backwards passes 0, also in the middle of a delay.
    (
        "process P() {
          clock x = 2, y; state a { x' == -2 && y <= 4 }, b { x' == 0 }; init a; trans a -> b {};
        }",
        &[
            ("Pr[<=9](<> P.x < 0)", 0.75),
            ("Pr[<=9]([] P.x >= -2)", 0.5),
            ("Pr[<=9](<> P.x * P.x > 16)", 0.25),
            ("Pr[<=9](P.x > -4 U P.b)", 0.75),
            ("E[<=9; 400](min: P.x)", -2.0),
        ],
    ),
    // An urgent edge is taken when a differential equation makes its guard true, at ln 2.
    (
        "urgent broadcast chan now;
        process P() {
          clock level = 8, t; double took;
          state a { level' == -level }, b { level' == 0 }; init a;
          trans a -> b { guard level <= 4; sync now!; assign took = t; };
        }",
        &[("Pr[<=1; 5](<> P.b && fabs(P.took - ln(2.0)) < 1e-6)", 1.0)],
    ),
    // A rate is read again when its variable changes, and a bound may be on a cost.
    (
        "int load = 0; hybrid clock cost;
        process P() { state a { cost' == 1 + load; load }, b { cost' == 1 }; init a; trans a -> b {}; }
        process Q() { clock y; state a { y <= 1 }, b; init a; trans a -> b { guard y >= 1; assign load = 1; }; }",
        &[("Pr[<=2](<> P.b)", 0.6321), ("Pr[cost<=2](<> P.b)", 0.3935)],
    ),
    (
        "process P() {
          double u, n, w; state a, b; urgent a; init a;
          trans a -> b { assign u = random(4), n = random_normal(1, 2), w = random_weibull(1, 3); };
        }",
        &[
            ("Pr[#<=1](<> P.u > 3)", 0.25),
            ("Pr[#<=1](<> P.n > 3)", 0.1587),
            ("E[#<=1; 400](max: P.w)", 3.0),
        ],
    ),
];

#[test]
fn estimates_meet_what_is_worked_out_by_hand() {
    let sampling =
        Sampling { alpha: Double::new(1e-4), epsilon: Double::new(0.06), ..<_>::default() };
    for (model, cases) in KNOWN {
        let system = if model.contains("Q()") { "system P, Q;" } else { "system P;" };
        for (formula, truth) in *cases {
            let text = format!("bool P_won = true; {model} {system} spec s: {formula};");
            let found = estimate(&queries(&text)[0], &Options { sampling, ..Options::default() });
            assert!((found.low..=found.high).contains(truth), "{formula}: {found:?}");
        }
    }
}

const WORKSHOP: &str = include_str!("../../../examples/workshop.tas");

#[test]
fn the_number_of_threads_changes_nothing_and_the_seed_does() {
    let specs = WORKSHOP.replace("168", "30").replace("Pr[<=24]", "Pr[<=2; 50]");
    for query in queries(&specs).iter().filter(|it| matches!(it, Query::Statistical(_))) {
        let [one, three, other] = [(1, 0), (3, 0), (1, 1)].map(|(threads, seed)| {
            let outcome = check(query, &Options { threads, trace: true, ..seeded(seed) });
            (outcome.verdict, outcome.trace)
        });
        assert!(matches!(one, (Verdict::Sampled(_), Some(_))) && one == three && one != other);
    }
}

fn replay(network: &Network, trace: &Trace) -> Result<(), String> {
    // What sampling cannot go on with need not be an invalid evaluation.
    let steps = Trace { end: End::Reached, ..trace.clone() };
    Simulator::new(network, &budget()).replay(&steps).map_err(|why| format!("{why}: {trace:?}"))
}

#[test]
fn runs_through_branch_points_are_runs_of_the_model() {
    let lowered = lower(&WORKSHOP.replace("168; 3", "100; 8")).unwrap();
    for later in 0..8 {
        let options =
            Options { trace: true, trace_choice: TraceChoice::Another(later), ..seeded(0) };
        let trace = check(lowered.queries.last().unwrap(), &options).trace.unwrap();
        assert!(trace.steps.len() > 20);
        replay(&lowered.network, &trace).unwrap();
    }
}

/// One run of twelve steps, in which every wait without a bound has the rate 1.
fn simulation(network: Network) -> Query {
    let exit_rate = Some((Real::Constant(Double::new(1.0)), Origin::default()));
    let location = StochasticLocation { exit_rate, rates: Vec::new() };
    let processes = network.processes.iter().map(|process| StochasticProcess {
        locations: vec![location.clone(); process.locations.len()],
        forks: Vec::new(),
    });
    let (processes, network) = (processes.collect(), Arc::new(network));
    let model = Arc::new(StochasticNetwork { network, processes, ..Default::default() });
    let (limit, origin) = (Double::new(12.0), Origin::default());
    let bound = RunBound { axis: Axis::Steps, limit, runs: None, origin };
    let question = Question::Simulation { bound, values: Vec::new(), filter: None, most: None };
    Query::Statistical(Box::new(StatisticalQuery { model, question }))
}

#[test]
fn sampled_runs_of_generated_networks_replay() {
    let transitions = std::cell::Cell::new(0);
    campaign(
        400,
        |seed| Generator::any(seed).case(),
        |case, seed| {
            let mut network = Network::clone(&case.network);
            network.initially = None;
            network.processes.iter_mut().for_each(|process| process.initial.truncate(1));
            network.sync_vectors.retain(|it| it.participants.iter().any(|part| !part.weak));
            let Outcome { verdict, trace, .. } =
                check(&simulation(network.clone()), &Options { trace: true, ..seeded(seed) });
            let is_due = matches!(
                verdict,
                Verdict::Sampled(_) | Verdict::Fault(_) | Verdict::NoInitialState
            );
            ensure!(is_due, "{verdict:?}");
            let trace = trace.ok_or(crate::campaign::Failure::Skipped)?;
            transitions
                .update(|it| it + trace.steps.iter().filter(|s| !s.edges.is_empty()).count());
            Ok(replay(&network, &trace)?)
        },
    );
    println!("{} transitions were replayed", transitions.get());
    assert!(!is_long_enough() || transitions.get() > 1000);
}
