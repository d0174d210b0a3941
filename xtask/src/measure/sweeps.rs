//! A sweep, beside its points one by one.

use std::ops::RangeInclusive;

use super::ananke::{Ananke, NO_SYMMETRY};
use super::page::{Table, memory, time};
use crate::shell::{Result, root};

/// Seconds for one point.
const LIMIT: f64 = 60.0;
/// The processes of Fischer's protocol, and the values of `WAIT`. It is safe at all of them.
const CASES: [(usize, RangeInclusive<usize>); 2] = [(3, 2..=21), (9, 2..=7)];

pub fn sweeps(ananke: &Ananke) -> Result<Table> {
    let columns = [
        "model",
        "points",
        "threads",
        "one by one",
        "sweep",
        "ratio",
        "memory of a point",
        "of the sweep",
    ];
    let mut table = Table::new("Sweeps", &columns);
    let file = root().join("examples/fischer.tas");
    for (size, waits) in CASES {
        for threads in [1, 2] {
            let run = |values: String| {
                let given = [
                    format!("--const=N={size}"),
                    format!("--const=WAIT={values}"),
                    format!("--threads={threads}"),
                ];
                let flags = given
                    .iter()
                    .map(String::as_str)
                    .chain(NO_SYMMETRY)
                    .chain(["--spec=mutual_exclusion"]);
                ananke.verify(&file, &Vec::from_iter(flags), LIMIT, "holds")
            };
            let sweep = run(format!("{}..{}", waits.start(), waits.end()))?;
            let points =
                waits.clone().map(|wait| run(wait.to_string())).collect::<Result<Vec<_>>>()?;
            let seconds: f64 = points.iter().map(|point| point.seconds).sum();
            let largest = points.iter().map(|point| point.memory).max().unwrap_or(0);
            table.row([
                format!("fischer-{size}"),
                points.len().to_string(),
                threads.to_string(),
                time(seconds),
                sweep.time(),
                format!("{:.2}×", sweep.seconds / seconds),
                memory(largest),
                memory(sweep.memory),
            ]);
        }
    }
    Ok(table)
}
