//! Other checkers, where they are on the `PATH`.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::models::{Family, write_leader_equations};
use super::process::{Measured, measure, measure_once};
use crate::shell::{Result, describe, find};

/// TChecker's algorithms and search orders.
const SETTINGS: [[&str; 2]; 5] = [
    ["covreach", "bfs"],
    ["aLU-covreach", "bfs"],
    ["covreach", "dfs"],
    ["aLU-covreach", "dfs"],
    [LOCAL_TIME, "bfs"],
];
/// It refuses models with shared variables.
const LOCAL_TIME: &str = "concur19";

pub struct TChecker(PathBuf);

pub struct TCheckerRun {
    pub setting: String,
    pub measured: Measured,
    pub states: u64,
}

impl TChecker {
    pub fn find() -> Option<TChecker> {
        find("tck-reach").map(TChecker)
    }

    /// Its quickest run on the model. Each setting gets only the time of the best one so far.
    pub fn best(&self, family: Family, size: usize, limit: f64) -> Result<Option<TCheckerRun>> {
        let file = family.write(size)?;
        let mut best: Option<TCheckerRun> = None;
        for setting in SETTINGS {
            let limit = best.as_ref().map_or(limit, |best| best.measured.seconds);
            let run = self.run(&file, setting, limit)?;
            best = run.filter(|run| run.measured.seconds < limit).or(best);
        }
        Ok(best)
    }

    fn run(
        &self,
        file: &Path,
        [algorithm, order]: [&str; 2],
        limit: f64,
    ) -> Result<Option<TCheckerRun>> {
        let mut command = Command::new(&self.0);
        command.args(["-a", algorithm, "-s", order, "-l", "first,second"]).arg(file);
        let Some(measured) = measure_once(&mut command, limit)? else { return Ok(None) };
        let field =
            |key| measured.output.lines().find_map(|line| line.strip_prefix(key)).map(str::trim);
        if algorithm == LOCAL_TIME && field("REACHABLE").is_none() {
            return Ok(None);
        }
        if field("REACHABLE") != Some("false") {
            return Err(
                format!("`{}` did not find the goal unreachable", describe(&command)).into()
            );
        }
        let states = field("STORED_STATES").and_then(|it| it.parse().ok()).unwrap_or_default();
        Ok(Some(TCheckerRun { setting: format!("{algorithm}, {order}"), measured, states }))
    }
}

pub struct TimeSolver(PathBuf);

impl TimeSolver {
    pub fn find() -> Option<TimeSolver> {
        find("timesolver-ta").map(TimeSolver)
    }

    pub fn leader(&self, size: usize, limit: f64) -> Result<Option<Measured>> {
        let mut command = Command::new(&self.0);
        command.arg(write_leader_equations(size)?);
        match measure(&mut command, limit)? {
            Some(run) if !run.output.split_whitespace().any(|word| word == "**Valid**") => {
                Err(format!("`{}` did not prove the spec", describe(&command)).into())
            }
            run => Ok(run),
        }
    }
}
