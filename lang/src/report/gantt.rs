//! The Gantt chart of a run: that of the model's `gantt` block, or else when each stopwatch runs.

use ananke_checker::Limit;
use ananke_checker::evidence::{self, Interpreter, Moment, Sweep, Time, Window};
use ananke_checker::model::{ClockId, Condition};
use serde::Serialize;

use crate::Analysis;

/// UPPAAL's number for blue, in which its examples draw a running task.
const RUNNING: i32 = 2;

#[derive(Serialize)]
pub(super) struct Row {
    name: String,
    /// A later one is drawn over an earlier one.
    bars: Vec<Bar>,
}

#[derive(Serialize)]
struct Bar {
    label: String,
    /// Each is a start, an end and a colour. Only the last state can give one without a length.
    stretches: Vec<(f64, f64, i32)>,
}

pub fn has_chart(analysis: &Analysis) -> bool {
    !analysis.gantt.is_empty() || analysis.network.as_ref().is_some_and(|it| it.has_stopwatches())
}

pub(super) fn chart(
    analysis: &Analysis,
    rules: Interpreter,
    trace: &evidence::Trace,
) -> Result<Vec<Row>, Limit> {
    let bar = |label| Bar { label, stretches: Vec::new() };
    let of_block = analysis.gantt.iter().map(|activity| Row {
        name: activity.name.clone(),
        bars: activity.bars.iter().map(|it| bar(analysis.snippet(it.span))).collect(),
    });
    let stopwatches =
        ClockId::zip(rules.network.stopwatches()).filter(|it| it.1 && analysis.gantt.is_empty());
    let stopwatches = Vec::from_iter(stopwatches.map(|(clock, _)| clock));
    let of_clock = |&clock: &ClockId| Row {
        name: rules.network.clocks[clock].clone(),
        bars: vec![bar("runs".into())],
    };
    let mut rows = Vec::from_iter(of_block.chain(stopwatches.iter().map(of_clock)));

    let mut start = 0.0;
    for taken in 0..=trace.steps.len() {
        let delay = match trace.steps.get(taken) {
            Some(step) if step.delay == Time::ZERO => continue,
            step => step.map_or(Time::ZERO, |step| step.delay),
        };
        let (state, wait) = (trace.state_after(taken), Window::NOW.through(&Window::at(delay)));
        let mut now = Moment::new(rules, state, Time::ZERO);
        let draw = |bar: &mut Bar, during: Window, colour| {
            let [from, to] =
                [during.from, during.to.unwrap_or(delay)].map(|it| start + approximate(it));
            match bar.stretches.last_mut() {
                Some(last) if (last.1, last.2) == (from, colour) => last.1 = to,
                _ if from < to || delay == Time::ZERO => bar.stretches.push((from, to, colour)),
                _ => {}
            }
        };
        let drawn = rows.iter_mut().flat_map(|row| &mut row.bars);
        for (bar, drawn) in analysis.gantt.iter().flat_map(|it| &it.bars).zip(drawn) {
            let windows = windows(rules, (state, &mut now), &bar.condition, wait)?;
            if let Some(Ok(colour)) = (!windows.is_empty()).then(|| now.evaluate(&bar.colour)) {
                windows.into_iter().for_each(|window| draw(drawn, window, colour));
            }
        }
        if let (Ok(stopped), true) = (now.stopped_clocks(), delay > Time::ZERO) {
            let running = stopwatches.iter().zip(&mut rows).filter(|it| !stopped.contains(it.0));
            running.for_each(|(_, row)| draw(&mut row.bars[0], wait, RUNNING));
        }
        start += approximate(delay);
    }
    Ok(rows)
}

/// When, during a wait, the condition is true. Where it is invalid, it is not.
fn windows(
    rules: Interpreter,
    (state, now): (&evidence::State, &mut Moment),
    condition: &Condition,
    wait: Window,
) -> Result<Vec<Window>, Limit> {
    rules.budget.check()?;
    if let Condition::Data(_) = condition {
        return Ok(Vec::from_iter((now.allows(condition) == Ok(true)).then_some(wait)));
    }
    let reads_deadlock = condition.atoms().contains(&&Condition::Deadlock);
    let deadlocked = if reads_deadlock { rules.deadlocked(state)? } else { None };
    let end = wait.to.unwrap_or_default();
    let switch = deadlocked.map_or(end, |it| it.from.min(end));
    let is_dead_at_the_end = deadlocked.is_some_and(|it| it.contains(end));
    let parts =
        [(Window { to: Some(switch), ..wait }, false), (Window { from: switch, ..wait }, true)];
    let parts = parts.into_iter().filter(|(part, is_deadlock)| match end == Time::ZERO {
        true => *is_deadlock == is_dead_at_the_end,
        false => part.to != Some(part.from),
    });
    let true_in = |(part, is_deadlock)| {
        Sweep::new(rules, state, part)
            .windows(|it| it.satisfies(condition, is_deadlock) == Ok(true))
    };
    Ok(parts.flat_map(true_in).collect())
}

fn approximate(time: Time) -> f64 {
    *time.numer() as f64 / *time.denom() as f64
}
