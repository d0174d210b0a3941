//! The time and the memory that a whole process takes.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

use crate::shell::{self, Result};

/// Runs that are quicker than this are repeated, and the median is kept.
const QUICK: f64 = 0.25;
const REPEATS: usize = 5;

pub struct Measured {
    /// From start to exit.
    pub seconds: f64,
    /// The peak resident size in bytes.
    pub memory: u64,
    pub output: String,
}

/// Where generated models and outputs go.
pub fn scratch(name: &str) -> Result<PathBuf> {
    let folder = shell::target().join("bench");
    fs::create_dir_all(&folder)?;
    Ok(folder.join(name))
}

/// None if it has to be killed at `limit` seconds.
pub fn measure(command: &mut Command, limit: f64) -> Result<Option<Measured>> {
    let Some(first) = measure_once(command, limit)? else { return Ok(None) };
    let repeats = if first.seconds < QUICK { REPEATS } else { 1 };
    let mut runs = vec![first];
    for _ in 1..repeats {
        runs.extend(measure_once(command, limit)?);
    }
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Ok(Some(runs.swap_remove(runs.len() / 2)))
}

pub fn measure_once(command: &mut Command, limit: f64) -> Result<Option<Measured>> {
    let output = scratch(&format!("output-{}", std::thread::current().name().unwrap_or_default()))?;
    let file = File::create(&output)?;
    // TimeSolver gives its answer on standard error.
    command.stdin(Stdio::null()).stdout(file.try_clone()?).stderr(file);
    let start = Instant::now();
    let mut child =
        command.spawn().map_err(|why| format!("{}: {why}", shell::describe(command)))?;
    loop {
        let elapsed = start.elapsed();
        if let Some(ended) = child.try_wait4()? {
            let (seconds, output) = (elapsed.as_secs_f64(), fs::read_to_string(&output)?);
            return Ok(Some(Measured { seconds, memory: ended.rusage.maxrss, output }));
        }
        if elapsed.as_secs_f64() > limit {
            child.kill()?;
            child.wait()?;
            return Ok(None);
        }
        // This keeps the error near 1% without taking a core from what is measured.
        std::thread::sleep((elapsed / 100).max(Duration::from_micros(50)));
    }
}
