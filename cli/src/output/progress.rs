//! A spinner for long checks, on standard error and only on a terminal.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use ananke_checker::Budget;
use ananke_lang::report::{describe_estimate, describe_progress};
use indicatif::{ProgressBar, ProgressStyle};

/// Quicker checks show nothing.
const PATIENCE: Duration = Duration::from_millis(400);

#[derive(Default)]
pub struct Progress(Mutex<Display>);

#[derive(Default)]
struct Display {
    running: Vec<(String, Budget, Instant)>,
    /// How many points of a sweep are done, how many it has, and since when it runs.
    points: Option<(usize, usize, Instant)>,
    spinner: Option<ProgressBar>,
}

impl Progress {
    pub const INTERVAL: Duration = Duration::from_millis(100);

    /// Shows `name`, and how far `budget` has got, for as long as `work` runs.
    pub fn during<R>(&self, name: &str, budget: &Budget, work: impl FnOnce() -> R) -> R {
        let start = Instant::now();
        self.display().running.push((name.to_owned(), budget.clone(), start));
        let result = work();
        self.display().running.retain(|it| (it.0.as_str(), it.2) != (name, start));
        result
    }

    /// Shows how many of `total` points are done, for as long as `work` runs. It must print nothing.
    pub fn counting(&self, total: usize, work: impl FnOnce()) {
        self.display().points = Some((0, total, Instant::now()));
        work();
        self.display().points = None;
        self.clear();
    }

    pub fn advance(&self) {
        self.display().points.iter_mut().for_each(|(done, ..)| *done += 1);
        self.draw();
    }

    pub fn draw(&self) {
        let display = &mut *self.display();
        let slow = display.running.iter().filter(|(.., start)| start.elapsed() >= PATIENCE);
        let mut lines: Vec<String> = slow
            .map(|(name, budget, start)| {
                let so_far = match budget.estimate() {
                    Some(estimate) => format!("≈ {}", describe_estimate(&estimate)),
                    None => describe_progress(budget.progress()),
                };
                format!("{name}: {} s, {so_far}", start.elapsed().as_secs())
            })
            .collect();
        if let Some((done, total, _)) = display.points.filter(|it| it.2.elapsed() >= PATIENCE) {
            lines.insert(0, format!("{done} of {total} points"));
        }
        if !lines.is_empty() {
            let spinner = display.spinner.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("{spinner} {wide_msg}");
                ProgressBar::new_spinner().with_style(style.expect("the template is valid"))
            });
            spinner.set_message(lines.join(" · "));
            spinner.tick();
        }
    }

    /// Makes room for other output.
    pub fn clear(&self) {
        let display = &mut *self.display();
        if let Some(spinner) = display.spinner.take_if(|_| display.points.is_none()) {
            spinner.finish_and_clear();
        }
    }

    fn display(&self) -> MutexGuard<'_, Display> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
