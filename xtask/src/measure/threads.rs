//! What a second thread gains, beside what the machine's second core can give.

use std::thread;

use super::ananke::{Ananke, CSMA_B, LEADER, NO_ABSTRACTION, NO_SYMMETRY, PATHOS, Run, grow};
use super::models::{CSMA, FISCHER, PHILOSOPHERS};
use super::page::{Table, ratio, time};
use crate::shell::Result;

/// Seconds for one run.
const LIMIT: f64 = 20.0;
/// The kinds of run take turns, so that a slow spell of the machine hits them all.
const TURNS: usize = 9;
const ONE: &str = "--threads=1";
const TWO: &str = "--threads=2";

/// Runs a size with one more flag.
type Check<'a> = &'a (dyn Fn(usize, &str) -> Result<Run> + Sync);

pub fn threads(ananke: &Ananke) -> Result<Table> {
    let columns =
        ["check", "one thread", "two threads", "speed-up", "least", "most", "two processes"];
    let mut table = Table::new("Threads, at the first size that takes a second", &columns);
    for family in [FISCHER, CSMA, PHILOSOPHERS] {
        let files: Vec<_> = (7..20).map(|size| family.write(size)).collect::<Result<_>>()?;
        table.row(compare(&format!("forwards: {}", family.name), 7, &|size, threads| {
            ananke.explore(&files[size - 7], &[threads, NO_SYMMETRY[0], NO_ABSTRACTION], LIMIT)
        })?);
    }
    table.row(compare("forwards: PATHOS", 9, &|size, threads| {
        ananke.prove(PATHOS, size, &[threads], LIMIT)
    })?);
    for (benchmark, first, without) in [
        (LEADER, 7, "--without=lookahead,acyclicity,value-classes"),
        (PATHOS, 5, "--without=lookahead,acyclicity"),
        (CSMA_B, 4, "--without=lookahead,acyclicity,symmetry"),
    ] {
        table.row(compare(&format!("backwards: {}", benchmark.name), first, &|size, threads| {
            ananke.prove(benchmark, size, &[threads, without], LIMIT)
        })?);
    }
    Ok(table)
}

fn compare(name: &str, first: usize, check: Check<'_>) -> Result<Vec<String>> {
    let sizes = grow(first..20, |size| check(size, ONE))?;
    let finished = sizes.iter().rfind(|(_, run)| run.finished());
    let &(size, _) = finished.ok_or_else(|| format!("{name} took over {LIMIT} s"))?;
    let seconds = |threads| -> Result<f64> {
        let run = check(size, threads)?;
        let late = || format!("{name} {size} took over {LIMIT} s").into();
        run.finished().then_some(run.check_seconds).ok_or_else(late)
    };
    let mut columns: [Vec<f64>; 4] = Default::default();
    for _ in 0..TURNS {
        let (one, two) = (seconds(ONE)?, seconds(TWO)?);
        let figures = [one, two, one / two, 2.0 * one / side_by_side(|| seconds(ONE))?];
        columns.iter_mut().zip(figures).for_each(|(column, figure)| column.push(figure));
    }
    columns.iter_mut().for_each(|column| column.sort_by(f64::total_cmp));
    let ([one, two, gains, ceilings], middle) = (columns, TURNS / 2);
    let ratios = [gains[middle], gains[0], gains[TURNS - 1], ceilings[middle]].map(ratio);
    let start = [format!("{name} {size}"), time(one[middle]), time(two[middle])];
    Ok(start.into_iter().chain(ratios).collect())
}

/// The mean time of two runs at once.
fn side_by_side(seconds: impl Fn() -> Result<f64> + Sync) -> Result<f64> {
    thread::scope(|scope| {
        let beside = thread::Builder::new().name("beside".to_owned());
        let other = beside.spawn_scoped(scope, || seconds().map_err(|why| why.to_string()))?;
        let own = seconds()?;
        Ok((own + other.join().map_err(|_| "a run panicked")??) / 2.0)
    })
}
