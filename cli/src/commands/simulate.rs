//! `ananke simulate`.

use ananke_checker::Budget;
use ananke_lang::Severity;
use ananke_lang::report::{default_memory_limit, missing_initial_state, random_run};

use super::input;
use crate::args::Simulate;
use crate::output::{Output, Problem, print_trace};

pub fn run(arguments: &Simulate, output: &mut Output) -> Result<(), Problem> {
    let analysis =
        input::load(&arguments.model, arguments.showing.request(), Severity::Warning, output)?;
    let hidden = arguments.showing.hidden(analysis)?;
    if input::network(analysis, output).is_none() {
        return Ok(());
    }
    if let Some(error) = missing_initial_state(analysis) {
        output.diagnostics(analysis, [&error], Severity::Error);
        return Ok(());
    }
    let budget = Budget::new(None, default_memory_limit());
    let (trace, error) = random_run(analysis, arguments.steps as usize, arguments.seed, &budget)
        .map_err(|why| Problem::new("cannot_simulate", why).about(&arguments.model.file))?;
    if output.is_human() {
        print_trace(&trace, &hidden);
    }
    output.diagnostics(analysis, &error, Severity::Error);
    output.document.trace = Some(trace);
    Ok(())
}
