//! How fast statistical queries are, beside a simulator of `examples/workshop.tas` alone.
//! Run it with `cargo bench --bench sampling`; `ANANKE_BINARY` may name another binary.

use std::process::Command;
use std::time::Instant;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use serde_json::Value;

const MACHINES: usize = 5;
const HORIZON: f64 = 168.0;
const RUNS: u32 = 20_000;
/// The contestants take turns, and the best time of each counts.
const TURNS: usize = 5;

/// The most machines that are down at once in one run. With `REDRAWS` it follows UPPAAL's manual,
/// in which every process draws its delay again after each transition.
fn longest_queue<const REDRAWS: bool>(rng: &mut Xoshiro256PlusPlus) -> usize {
    let failure = |machine: usize, now: f64, rng: &mut Xoshiro256PlusPlus| {
        now + rng.sample::<f64, _>(Exp1) * 60.0 / (machine + 1) as f64
    };
    let repair = |begun: f64, now: f64, rng: &mut Xoshiro256PlusPlus| {
        let earliest = now.max(begun + 1.0);
        earliest + (begun + 4.0 - earliest) * rng.random::<f64>()
    };
    let mut failures: [f64; MACHINES] = std::array::from_fn(|it| failure(it, 0.0, rng));
    let (mut queue, mut broken, mut most) = ([0; MACHINES], 0, 0);
    let (mut begun, mut repaired) = (0.0, f64::INFINITY);
    loop {
        let earlier = |a: usize, b: usize| if failures[b] < failures[a] { b } else { a };
        let next = (1..MACHINES).fold(0, earlier);
        let now = failures[next].min(repaired);
        if now > HORIZON {
            return most;
        }
        if now < repaired {
            (failures[next], queue[broken]) = (f64::INFINITY, next);
            broken += 1;
            most = most.max(broken);
        } else {
            repaired = f64::INFINITY;
            if rng.random_bool(0.9) {
                failures[queue[0]] = failure(queue[0], now, rng);
                queue.copy_within(1.., 0);
                broken -= 1;
            }
        }
        if broken > 0 && repaired.is_infinite() {
            (begun, repaired) = (now, repair(now, now, rng));
        }
        if REDRAWS {
            for (machine, at) in failures.iter_mut().enumerate().filter(|it| it.1.is_finite()) {
                *at = failure(machine, now, rng);
            }
            if broken > 0 {
                repaired = repair(begun, now, rng);
            }
        }
    }
}

/// The seconds, and the mean.
fn by_hand<const REDRAWS: bool>() -> (f64, f64) {
    let (start, mut rng) = (Instant::now(), Xoshiro256PlusPlus::seed_from_u64(0));
    let total: usize = (0..RUNS).map(|_| longest_queue::<REDRAWS>(&mut rng)).sum();
    (start.elapsed().as_secs_f64(), total as f64 / f64::from(RUNS))
}

fn by_ananke(threads: &str) -> (f64, f64) {
    let binary = std::env::var("ANANKE_BINARY").unwrap_or(env!("CARGO_BIN_EXE_ananke").to_owned());
    let model = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/workshop.tas");
    let formula = format!("E[<={HORIZON}; {RUNS}](max: broken)");
    let arguments = ["verify", model, "--format=json", "--threads", threads, "--formula", &formula];
    let output = Command::new(binary).args(arguments).output().expect("the binary runs");
    let document: Value = serde_json::from_slice(&output.stdout).expect("it prints JSON");
    let result = &document["results"][0];
    result["seconds"].as_f64().zip(result["estimate"]["mean"].as_f64()).expect("an estimate")
}

fn main() {
    let names = ["by hand", "by hand, drawing every delay again", "one thread", "two threads"];
    let mut best = [f64::INFINITY; 4];
    for _ in 0..TURNS {
        let turn = [by_hand::<false>(), by_hand::<true>(), by_ananke("1"), by_ananke("2")];
        for (best, (seconds, mean)) in best.iter_mut().zip(turn) {
            // Five standard errors. Beyond that they would not be simulating the same model.
            assert!((mean - turn[0].1).abs() < 0.035, "the means differ: {turn:?}");
            *best = best.min(seconds);
        }
    }
    println!("| simulator | µs for a run | against the first |\n| --- | ---: | ---: |");
    for (name, seconds) in names.into_iter().zip(best) {
        println!("| {name} | {:.2} | {:.1}× |", seconds * 1e6 / f64::from(RUNS), seconds / best[0]);
    }
}
