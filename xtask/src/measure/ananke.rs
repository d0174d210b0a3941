//! Measured runs of `ananke verify`.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::page::time;
use super::process::measure;
use crate::shell::{self, Result, describe, root};

pub const NO_SYMMETRY: [&str; 1] = ["--without=symmetry"];
/// For figures about the search itself.
pub const NO_ABSTRACTION: &str = "--abstraction=none";

/// How long a process may outlive its own time limit.
const GRACE: f64 = 10.0;

pub struct Ananke(PathBuf);

/// One of the paper's five benchmarks.
#[derive(Clone, Copy)]
pub struct Benchmark {
    pub name: &'static str,
    file: &'static str,
    spec: &'static str,
    /// The largest size in the paper's tables.
    pub largest: usize,
}

pub const PATHOS: Benchmark = benchmark("PATHOS", "examples/pathos.tas", "lowest_runs", 7);
pub const LEADER: Benchmark = benchmark("leader", "examples/leader.tas", "unique_leader", 7);
pub const CSMA_A: Benchmark = benchmark("CSMA/CD (A)", CSMA, "collision_clears", 5);
pub const CSMA_B: Benchmark = benchmark("CSMA/CD (B)", CSMA, "frame_completes", 4);
pub const CSMA_C: Benchmark = benchmark("CSMA/CD (C)", CSMA, "bus_recovers", 7);
pub const BENCHMARKS: [Benchmark; 5] = [PATHOS, LEADER, CSMA_A, CSMA_B, CSMA_C];
pub const OPPONENTS: Benchmark = benchmark("opponents", "benches/opponents.tas", "responds", 40);
const CSMA: &str = "examples/csmacd.tas";

const fn benchmark(
    name: &'static str,
    file: &'static str,
    spec: &'static str,
    largest: usize,
) -> Benchmark {
    Benchmark { name, file, spec, largest }
}

pub struct Run {
    pub verdict: String,
    /// Of the whole process.
    pub seconds: f64,
    /// Of the check alone.
    pub check_seconds: f64,
    /// Of making and checking a certificate, if there is a valid one.
    pub certificate_seconds: Option<f64>,
    pub memory: u64,
    pub zones: u64,
    limit: f64,
    stopped_by: Option<String>,
}

impl Ananke {
    /// The given binary, or else a fresh release build.
    pub fn new(binary: Option<&str>) -> Result<Ananke> {
        Ok(Ananke(binary.map_or_else(shell::build_release, |path| Ok(path.into()))?))
    }

    /// Checks a spec that is true, on one thread unless `flags` say otherwise.
    pub fn prove(&self, it: Benchmark, size: usize, flags: &[&str], limit: f64) -> Result<Run> {
        let size = format!("--const=N={size}");
        let flags = [&["--spec", it.spec, &size], flags].concat();
        self.verify(&root().join(it.file), &flags, limit, "holds")
    }

    /// Searches a generated model for its goal, which is unreachable.
    pub fn explore(&self, file: &Path, flags: &[&str], limit: f64) -> Result<Run> {
        self.verify(file, &[&["--formula", "E<> first && second"], flags].concat(), limit, "fails")
    }

    /// A wrong verdict ends the benchmark: its time would mean nothing.
    pub fn verify(&self, file: &Path, flags: &[&str], limit: f64, truth: &str) -> Result<Run> {
        let mut command = Command::new(&self.0);
        command.arg("verify").arg(file).args(["--format=json", "--threads=1"]).args(flags);
        command.arg(format!("--timeout={limit}"));
        let line = describe(&command);
        let measured = measure(&mut command, limit + GRACE)?;
        let measured = measured.ok_or_else(|| format!("`{line}` ignored its time limit"))?;
        let document: serde_json::Value = serde_json::from_str(&measured.output)
            .map_err(|_| format!("`{line}` printed no result"))?;
        let result = &document["results"][0];
        let verdict = result["verdict"].as_str().unwrap_or_default();
        if ![truth, "maybe", "unknown"].contains(&verdict) {
            return Err(format!("`{line}` should say `{truth}`, and printed {document}").into());
        }
        Ok(Run {
            verdict: verdict.to_owned(),
            seconds: measured.seconds,
            check_seconds: result["seconds"].as_f64().unwrap_or_default(),
            certificate_seconds: (result["certificate_seconds"].as_f64())
                .filter(|_| result["certificate"] == "valid"),
            memory: measured.memory,
            zones: result["statistics"]["zones_stored"].as_u64().unwrap_or_default(),
            limit,
            stopped_by: result["limit"].as_str().map(str::to_owned),
        })
    }
}

impl Run {
    pub fn finished(&self) -> bool {
        self.stopped_by.is_none()
    }

    /// The time of the whole process, for a table.
    pub fn time(&self) -> String {
        self.cell(self.seconds)
    }

    /// The time of the check alone, for a table.
    pub fn check_time(&self) -> String {
        self.cell(self.check_seconds)
    }

    fn cell(&self, seconds: f64) -> String {
        match self.stopped_by.as_deref() {
            Some("time") => format!("over {} s", self.limit),
            Some(limit) => format!("out of {limit}"),
            None if self.verdict == "maybe" => format!("{}, `maybe`", time(seconds)),
            None => time(seconds),
        }
    }
}

/// Runs ever larger sizes until the check takes a second.
pub fn grow(
    sizes: impl Iterator<Item = usize>,
    run: impl Fn(usize) -> Result<Run>,
) -> Result<Vec<(usize, Run)>> {
    let mut runs: Vec<(usize, Run)> = Vec::new();
    for size in sizes {
        if runs.last().is_some_and(|(_, last)| last.check_seconds >= 1.0) {
            break;
        }
        runs.push((size, run(size)?));
    }
    Ok(runs)
}
