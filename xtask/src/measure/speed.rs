//! `cargo xtask bench`.

use super::ananke::{
    Ananke, BENCHMARKS, CSMA_A, CSMA_B, CSMA_C, LEADER, NO_ABSTRACTION, NO_SYMMETRY, PATHOS, Run,
    grow,
};
use super::fairness::fairness;
use super::models::{CROSSING, CSMA, FISCHER, Family, PHILOSOPHERS, TOKEN_RING};
use super::page::{Page, Table, grouped, memory, number, ratio, time};
use super::peers::{TChecker, TimeSolver};
use super::sweeps::sweeps;
use super::threads::threads;
use crate::shell::Result;

/// The sizes at which TChecker needs a few seconds.
const REACHABILITY: [(Family, usize); 5] =
    [(FISCHER, 8), (CSMA, 8), (TOKEN_RING, 20), (PHILOSOPHERS, 7), (CROSSING, 5)];
const NO_VALUE_CLASSES: [&str; 1] = ["--without=value-classes"];
/// Seconds for one run.
const LIMIT: f64 = 60.0;
const PEER_LIMIT: f64 = 20.0;

pub fn bench(binary: Option<&str>) -> Result {
    let (ananke, page) = (Ananke::new(binary)?, Page::new("performance.md"));
    page.put_machine()?;
    page.put("reachability", &reachability(&ananke)?.text)?;
    page.put("inevitability", &inevitability(&ananke)?.text)?;
    page.put("timesolver", &beside_timesolver(&ananke)?.text)?;
    page.put("growth", &growth(&ananke)?.text)?;
    page.put("fairness", &fairness(&ananke)?.text)?;
    page.put("sweeps", &sweeps(&ananke)?.text)?;
    page.put("threads", &threads(&ananke)?.text)
}

fn costs(run: &Run) -> [String; 3] {
    [run.time(), memory(run.memory), grouped(run.zones)]
}

fn reachability(ananke: &Ananke) -> Result<Table> {
    let ours = ["model", "Ananke", "memory", "zones", "without symmetry and abstraction"];
    let theirs = ["TChecker", "memory", "zones", "best setting", "speed-up", "share of its memory"];
    let peer = TChecker::find();
    let columns = [&ours[..], if peer.is_some() { &theirs } else { &[] }].concat();
    let mut table = Table::new("Reachability, one thread", &columns);
    let mut speed_ups = Vec::new();
    for (family, size) in REACHABILITY {
        let file = family.write(size)?;
        let run = ananke.explore(&file, &[], LIMIT)?;
        let plain = ananke.explore(&file, &[NO_SYMMETRY[0], NO_ABSTRACTION], LIMIT)?;
        let mut row = vec![format!("{}-{size}", family.name)];
        row.extend(costs(&run));
        row.push(plain.time());
        match peer.as_ref().map(|peer| peer.best(family, size, PEER_LIMIT)).transpose()? {
            None => {}
            Some(None) => row.push(format!("over {PEER_LIMIT} s")),
            Some(Some(best)) => {
                let (seconds, bytes) = (best.measured.seconds, best.measured.memory);
                row.extend([time(seconds), memory(bytes), grouped(best.states), best.setting]);
                if run.finished() && plain.finished() {
                    let share = 100.0 * run.memory as f64 / bytes as f64;
                    row.extend([ratio(seconds / run.seconds), format!("{}%", number(share))]);
                    speed_ups.push([seconds / run.seconds, seconds / plain.seconds]);
                }
            }
        }
        table.row(row);
    }
    let mean = |column: usize| {
        let product: f64 = speed_ups.iter().map(|pair| pair[column]).product();
        ratio(product.powf(1.0 / speed_ups.len() as f64))
    };
    table.conclude(&match speed_ups.len() {
        0 => "There is no run of TChecker (`tck-reach` on the `PATH`) to compare with.".to_owned(),
        models => format!(
            "The geometric mean of the {models} speed-ups is {}, or {} without symmetry reduction and abstraction.",
            mean(0),
            mean(1)
        ),
    });
    Ok(table)
}

fn inevitability(ananke: &Ananke) -> Result<Table> {
    let columns = ["benchmark", "N", "time", "memory", "zones", "the check alone"];
    let mut table = Table::new("Inevitability, exact, one thread", &columns);
    let beyond = [(PATHOS, 9), (LEADER, 9), (CSMA_A, 10), (CSMA_B, 10), (CSMA_C, 10)];
    for (benchmark, size) in BENCHMARKS.map(|it| (it, it.largest)).into_iter().chain(beyond) {
        let run = ananke.prove(benchmark, size, &[], LIMIT)?;
        let name = [benchmark.name.to_owned(), size.to_string()];
        table.row(name.into_iter().chain(costs(&run)).chain([run.check_time()]));
    }
    Ok(table)
}

fn beside_timesolver(ananke: &Ananke) -> Result<Table> {
    let columns =
        ["model", "Ananke", "memory", "without value classes", "TimeSolver", "memory", "speed-up"];
    let mut table = Table::new("Leader election beside TimeSolver", &columns);
    let Some(peer) = TimeSolver::find() else {
        table.conclude("TimeSolver (`timesolver-ta`) is not on the `PATH`.");
        return Ok(table);
    };
    for size in 6..=8 {
        let run = ananke.prove(LEADER, size, &[], LIMIT)?;
        let plain = ananke.prove(LEADER, size, &NO_VALUE_CLASSES, LIMIT)?;
        let mut row = vec![format!("leader-{size}"), run.time(), memory(run.memory), plain.time()];
        match peer.leader(size, PEER_LIMIT)? {
            None => row.push(format!("over {PEER_LIMIT} s")),
            Some(theirs) => {
                row.extend([time(theirs.seconds), memory(theirs.memory)]);
                row.extend(run.finished().then(|| ratio(theirs.seconds / run.seconds)));
            }
        }
        table.row(row);
    }
    Ok(table)
}

fn growth(ananke: &Ananke) -> Result<Table> {
    let columns = ["model", "time", "memory", "zones", "µs per zone", "bytes per zone"];
    let mut table = Table::new("Cost per stored zone, one thread, without symmetry", &columns);
    for family in [FISCHER, PHILOSOPHERS] {
        let idle = ananke.explore(&family.write(2)?, &[], LIMIT)?.memory;
        let explore = |size| {
            ananke.explore(&family.write(size)?, &[NO_SYMMETRY[0], NO_ABSTRACTION], PEER_LIMIT)
        };
        for (size, run) in grow(7..20, explore)? {
            let per_zone = |total: f64| number(total / run.zones.max(1) as f64);
            let rates = [
                per_zone(run.check_seconds * 1e6),
                per_zone(run.memory.saturating_sub(idle) as f64),
            ];
            table.row(
                [format!("{}-{size}", family.name)].into_iter().chain(costs(&run)).chain(rates),
            );
        }
    }
    Ok(table)
}
