//! Whether a formula is true in some initial state of a network with stopwatches.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::exact_search::Encounter;
use super::explorer::Explorer;
use super::run::Confirmer;
use super::steps::Target;
use crate::api::{Doubt, Method, Progress, Technique};
use crate::model::Limit;
use crate::model::concrete::Trace;
use crate::quotient::{Explored, Quotient, StateSet};
use crate::reach::{Ending, Observer, Trail, search_afresh};
use crate::tctl::{RunKind, Tctl};
use crate::witness::Witness;
use crate::zone_graph::{Context, Interrupt, Result};

/// How many accepted paths the exact search tries to turn into a run that shows the formula.
const MOST_ENCOUNTERS: usize = 32;
/// The longer ones cost too much on polyhedra.
const MOST_EXACT_HORIZONS: usize = 2;

/// A run that shows the formula, or none if there is none.
type Answer = Result<Option<Trace>, Doubt>;

/// `horizons` say for how long an `E[]` is followed at each try.
pub(crate) fn satisfy(
    cx: &Context,
    formula: &Tctl,
    methods: &[Method],
    horizons: &[Progress],
) -> Result<Option<Witness>> {
    let quotient = Arc::new(Quotient::new(&cx.program, formula, cx.options, false, &[]));
    let observer = |&horizon| Observer::following_zeno_runs(&cx.program, formula, horizon);
    let observers = Vec::from_iter(horizons.iter().map(observer));
    let tries = observers.iter().map(|observer| Try {
        explorer: Explorer { cx, quotient: &quotient, observer },
        confirmer: Confirmer { cx, observer, formula },
    });
    let (mut answer, mut is_exact) = (Err(Doubt::SpuriousRuns), false);
    let exact_tries = tries.clone().take(MOST_EXACT_HORIZONS).map(|it| (true, it));
    for (by_polyhedra, it) in tries.map(|it| (false, it)).chain(exact_tries) {
        is_exact = by_polyhedra;
        answer = if is_exact { it.by_polyhedra(answer.err())? } else { it.by_zones(methods)? };
        if answer.is_ok() {
            break;
        }
    }
    cx.record(|it| it.technique = if is_exact { Technique::Polyhedra } else { Technique::Forward });
    let states = Arc::new(StateSet::from_states(quotient.packing.words(), std::iter::empty()));
    let explored = Explored { quotient: Arc::clone(&quotient), states, closed_within: None };
    let run = answer.map_err(Interrupt::Undecided)?;
    Ok(run.map(|run| Witness { formula: formula.clone(), explored, path: None, run: Some(run) }))
}

struct Try<'a> {
    explorer: Explorer<'a>,
    confirmer: Confirmer<'a>,
}

impl Try<'_> {
    fn by_zones(&self, methods: &[Method]) -> Result<Answer> {
        let Explorer { cx, quotient, observer } = self.explorer;
        match search_afresh(cx, quotient, observer, methods) {
            Ok(Ending::Unconfirmed(trail)) => self.confirm(&trail),
            // A passed list does not show whether a run can go on for ever in a finite time.
            Ok(_) if observer.phases.iter().any(|it| it.may_be_zeno) => Ok(Err(Doubt::NoLoop)),
            Ok(_) => Ok(Ok(None)),
            Err(Interrupt::Undecided(doubt)) => Ok(Err(doubt)),
            Err(other) => Err(other),
        }
    }

    fn confirm(&self, trail: &Trail) -> Result<Answer> {
        let (confirmer, mut answer) = (&self.confirmer, Err(Doubt::SpuriousRuns));
        self.explorer.follow(&[trail], |_, schedule, target| {
            match target {
                _ if answer.is_ok() => {}
                Target::Fault => confirmer.meet_fault(&schedule)?,
                _ if confirmer.formula.is_shown_by_one_run() => {
                    answer = confirmer.show(&schedule)?.map(Some)
                }
                _ => answer = Err(Doubt::SeveralRuns),
            }
            Ok(())
        })?;
        Ok(answer)
    }

    /// `so_far` is why the zones could not tell.
    fn by_polyhedra(&self, so_far: Option<Doubt>) -> Result<Answer> {
        let (Try { explorer, confirmer }, mut answer) = (self, Ok(None));
        let (clocks, mut tries) = (explorer.cx.program.network.clocks.len(), 0..MOST_ENCOUNTERS);
        let exhausted = explorer.search_exactly(&mut |encounter, path| {
            let shown = match encounter {
                Encounter::Target(Target::Fault, _) => {
                    confirmer.meet_fault(&path.schedule(clocks))?;
                    Err(Doubt::InvalidEvaluation)
                }
                _ if !confirmer.formula.is_shown_by_one_run() => {
                    answer = Err(Doubt::SeveralRuns);
                    return Ok(ControlFlow::Break(()));
                }
                Encounter::Target(..) => confirmer.show(&path.schedule(clocks))?,
                Encounter::Cycle => {
                    confirmer.show_loop(&path.schedule(clocks), RunKind::Infinite)?
                }
            };
            answer = shown.map(Some);
            Ok(if answer.is_ok() || tries.next().is_none() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        });
        match exhausted {
            Ok(_) => Ok(answer),
            Err(Interrupt::Undecided(doubt)) => Ok(Err(doubt)),
            Err(Interrupt::Limit(Limit::Time | Limit::Memory)) => {
                Err(Interrupt::Undecided(answer.err().or(so_far).unwrap_or(Doubt::SpuriousRuns)))
            }
            Err(other) => Err(other),
        }
    }
}
