//! The shortest run, the fastest, or another one, once a first run has shown the verdict.

use super::Checker;
use crate::api::{Note, Options, Reduction, TraceChoice};
use crate::model::concrete::{Extent, Time, Trace};
use crate::model::{BinaryOp, CellId, Comparison, Condition, EdgeId, Expr, Place, ProcessId};
use crate::tctl::Tctl;
use crate::witness::{Tracer, narrow};
use crate::zone_graph::{Interrupt, Result};

/// Replaces `trace`, which shows `claim`, by the one that the options ask for, or says why not.
pub(super) fn choose(
    checker: &Checker,
    tracer: &Tracer,
    claim: Tctl,
    trace: &mut Trace,
) -> Option<Note> {
    let Tracer { cx, universal } = tracer;
    let mut options = Options { trace: true, ..cx.options.clone() };
    if options.trace_choice == TraceChoice::Shortest {
        // Spurious runs come first in the zones' order, so that order says nothing.
        if checker.network().has_stopwatches() {
            return Some(Note::TraceNotChosen(None));
        }
        use Reduction::{LocalTime, Lookahead, Reuse, SearchOrder};
        options.without.extend([LocalTime, Lookahead, Reuse, SearchOrder]);
    }
    let cx = &checker.context(&options, cx.budget);
    let tracer = Tracer { cx, universal: universal.clone() };
    let chooser = Chooser { checker, tracer, claim: narrow::shown_by_a_run(claim), first: trace };
    let chosen = cx.budget.enforce(|| match options.trace_choice {
        TraceChoice::Any => Ok(None),
        TraceChoice::Shortest => chooser.shortest(),
        TraceChoice::Fastest => chooser.fastest(),
        TraceChoice::Another(number) => chooser.another(number),
    });
    match chosen {
        Ok(Some(chosen)) => *trace = Trace { partial: chosen.partial || trace.partial, ..chosen },
        Ok(None) if matches!(options.trace_choice, TraceChoice::Another(_)) => {
            return Some(Note::NoOtherTrace);
        }
        Ok(None) => {}
        Err(Interrupt::Limit(limit)) => return Some(Note::TraceNotChosen(Some(limit))),
        Err(_) => return Some(Note::TraceNotChosen(None)),
    }
    None
}

struct Chooser<'a> {
    checker: &'a Checker,
    tracer: Tracer<'a>,
    claim: Tctl,
    first: &'a Trace,
}

impl Chooser<'_> {
    fn run(&self, formula: Tctl) -> Result<Option<Trace>> {
        let witness = self.checker.witness(self.tracer.cx, formula)?;
        witness.map(|it| self.tracer.of_witness(&it, &it.formula)).transpose()
    }

    /// The search is strictly breadth first, and a walk on all the states takes the nearest goal.
    fn shortest(&self) -> Result<Option<Trace>> {
        let is_shorter = |run: &Trace| transitions(run).len() < transitions(self.first).len();
        Ok(self.run(self.claim.clone())?.filter(is_shorter))
    }

    /// Bisects the bounds `<= 0`, `< 1`, `<= 1`, ..., in the model's unit of time.
    fn fastest(&self) -> Result<Option<Trace>> {
        let network = self.checker.network();
        let unit = i128::from(Extent::of(network, self.claim.conditions()).unit());
        let duration: Time = self.first.steps.iter().map(|step| step.delay).sum();
        let (mut low, mut high, mut best) =
            (0, 2 * (duration / unit).ceil().to_integer() + 1, None);
        while low < high {
            let middle = (low + high) / 2;
            let comparison = if middle % 2 == 0 { Comparison::LessEqual } else { Comparison::Less };
            let bound = i32::try_from((middle + 1) / 2 * unit).map_err(|_| Interrupt::TooWide)?;
            let Some(formula) = narrow::in_time(network, &self.claim, (comparison, bound)) else {
                return Ok(None);
            };
            match self.checker.witness(self.tracer.cx, formula)? {
                Some(witness) => (high, best) = (middle, Some(witness)),
                None => low = middle + 1,
            }
        }
        best.map(|it| self.tracer.of_witness(&it, &it.formula)).transpose()
    }

    /// Each run avoids a location or a value of the one that it was derived from. Deriving depth
    /// first makes each as unlike the earlier ones as it can be.
    fn another(&self, number: u32) -> Result<Option<Trace>> {
        let mut seen = vec![transitions(self.first)];
        let mut impossible: Vec<Vec<Expr>> = Vec::new();
        let mut stack = vec![(Vec::new(), facts(self.first))];
        while let Some((avoided, untried)) = stack.last_mut() {
            let Some(fact) = untried.pop() else {
                stack.pop();
                continue;
            };
            let avoided = [&avoided[..], &[fact]].concat();
            if impossible.iter().any(|facts| facts.iter().all(|it| avoided.contains(it))) {
                continue;
            }
            let allowed = !Condition::Data(Expr::Any(avoided.clone()));
            let formula = narrow::within(self.checker.network(), &self.claim, &allowed);
            match self.run(formula)? {
                None => impossible.push(avoided),
                Some(run) if seen.contains(&transitions(&run)) => {}
                Some(run) if seen.len() >= number as usize => return Ok(Some(run)),
                Some(run) => {
                    seen.push(transitions(&run));
                    stack.push((avoided, facts(&run)));
                }
            }
        }
        Ok(None)
    }
}

fn transitions(trace: &Trace) -> Vec<Vec<EdgeId>> {
    trace.steps.iter().map(|step| step.edges.clone()).filter(|edges| !edges.is_empty()).collect()
}

/// The values and then the locations that a run comes to and does not start with, each once.
fn facts(trace: &Trace) -> Vec<Expr> {
    let (mut values, mut locations) = (indexmap::IndexSet::new(), indexmap::IndexSet::new());
    for state in trace.steps.iter().map(|step| &step.state) {
        let cells = CellId::zip(state.cells.iter().zip(trace.initial.cells.iter()));
        values.extend(cells.filter(|(_, (now, first))| now != first).map(|(id, it)| (id, *it.0)));
        let moved = ProcessId::zip(state.locations.iter().copied());
        locations.extend(moved.filter(|&(id, at)| trace.initial.locations[id] != at));
    }
    let values = values.into_iter().map(|(cell, value)| {
        let (cell, value) = (Expr::Read(Place::fixed(cell.0)), Expr::Constant(value));
        Expr::Binary(BinaryOp::Equal, cell.into(), value.into(), Default::default())
    });
    values.chain(locations.into_iter().map(|(process, at)| Expr::At(process, at))).collect()
}
