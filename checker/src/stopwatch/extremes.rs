//! `sup` and `inf` with stopwatches. Zones bound each from one side and confirmed runs from the other.
//! Where the two do not meet, polyhedra decide.

use std::ops::ControlFlow;

use super::exact_search::Encounter;
use super::explorer::Explorer;
use super::run::Confirmer;
use super::schedule::Schedule;
use super::steps::Target;
use crate::api::{Doubt, Technique};
use crate::model::Limit;
use crate::model::concrete::Trace;
use crate::polyhedra::Supremum;
use crate::reach::{Finding, SlotDifference, Survey};
use crate::zone_graph::{Interrupt, Result};

/// How often a clock may pass its limit before it is taken to have no bound that can be found.
const MOST_RAISES: usize = 2;

/// Of a measure, or for `inf` of its negation. `None` is below every value: no state has one.
#[derive(Clone)]
pub(crate) struct Estimate {
    /// What confirmed runs attain or approach, and one of them.
    pub reached: Option<(Supremum, Trace)>,
    /// What no run exceeds.
    pub bound: Option<Supremum>,
}

impl Default for Estimate {
    fn default() -> Estimate {
        Estimate { reached: None, bound: Some(Supremum::Infinite) }
    }
}

impl Estimate {
    pub fn lower_bound(&self) -> Option<&Supremum> {
        self.reached.as_ref().map(|it| &it.0)
    }

    pub fn is_exact(&self) -> bool {
        self.lower_bound() >= self.bound.as_ref()
    }

    fn raise(
        &mut self,
        confirmer: &Confirmer,
        mut schedule: Schedule,
        quantity: SlotDifference,
    ) -> Result<()> {
        if let Some(value) = schedule.maximise(quantity).filter(|it| Some(it) > self.lower_bound())
            && let Some(run) = confirmer.reach(&schedule)?
        {
            self.reached = Some((value, run));
        }
        Ok(())
    }
}

/// Narrows one estimate for each measure until all are exact. They are true whenever it stops.
pub(crate) fn extremes(survey: &Survey, estimates: &mut [Estimate]) -> Result<()> {
    let (cx, mut findings) = (survey.cx, vec![Finding::default(); estimates.len()]);
    match survey.by_zones(&mut findings, |_, raises| Ok(raises == MOST_RAISES)) {
        Ok(()) | Err(Interrupt::Undecided(_)) => {}
        Err(other) => return Err(other),
    }
    let first = survey.first_limit()?;
    let all = Vec::from_iter((0..estimates.len()).map(|index| (index, first)));
    let (quotient, observer) = &survey.observer(&all);
    let confirmer = Confirmer { cx, observer, formula: survey.formula };
    for (index, (estimate, Finding { best, is_final })) in
        estimates.iter_mut().zip(&findings).enumerate()
    {
        if *is_final {
            estimate.bound = best.as_ref().map(|it| Supremum::of(it.bound));
        }
        let Some(best) = best else { continue };
        for (schedule, target) in (Explorer { cx, quotient, observer }).endings_of(&best.trail)? {
            match target {
                Target::Measure(quantities) => {
                    estimate.raise(&confirmer, schedule, quantities[index])?
                }
                _ => _ = confirmer.meet_fault(&schedule)?,
            }
        }
    }
    let mut open = Vec::from_iter(all.into_iter().map(|(index, limit)| {
        let known =
            findings[index].best.as_ref().and_then(|it| i32::try_from(it.bound.abs() / 2 + 1).ok());
        (
            index,
            known.map_or(limit, |known| if survey.is_greatest { known } else { known.max(limit) }),
        )
    }));
    for _ in 0..=MOST_RAISES {
        open.retain(|&(index, _)| !estimates[index].is_exact());
        if open.is_empty() {
            return Ok(());
        }
        cx.record(|statistics| statistics.technique = Technique::Polyhedra);
        match by_polyhedra(survey, &open, estimates) {
            Err(Interrupt::Limit(Limit::Time | Limit::Memory)) => break,
            other => other?,
        }
        open.iter_mut()
            .for_each(|(_, limit)| *limit = Survey::next_limit(*limit, 0).unwrap_or(*limit));
    }
    match estimates.iter().all(Estimate::is_exact) {
        true => Ok(()),
        false => Err(Interrupt::Undecided(Doubt::SpuriousRuns)),
    }
}

fn by_polyhedra(survey: &Survey, open: &[(usize, i32)], estimates: &mut [Estimate]) -> Result<()> {
    let (cx, (quotient, observer)) = (survey.cx, &survey.observer(open));
    let (confirmer, clocks) =
        (Confirmer { cx, observer, formula: survey.formula }, cx.program.network.clocks.len());
    let mut highest: Vec<Option<Supremum>> = vec![None; open.len()];
    let is_exhausted =
        Explorer { cx, quotient, observer }.search_exactly(&mut |encounter, path| {
            let Encounter::Target(Target::Measure(quantities), polyhedron) = encounter else {
                confirmer.meet_fault(&path.schedule(clocks))?;
                return Err(Interrupt::Undecided(Doubt::InvalidEvaluation));
            };
            for ((quantity, highest), &(index, _)) in
                quantities.into_iter().zip(&mut highest).zip(open)
            {
                let value = polyhedron.supremum(|slots| quantity.of(|slot| &slots[slot]));
                // A clock that has lost its value may be larger on each new path.
                if value > *highest
                    || (value == Some(Supremum::Infinite) && !estimates[index].is_exact())
                {
                    estimates[index].raise(&confirmer, path.schedule(clocks), quantity)?;
                    *highest = value;
                }
            }
            let is_done = open.iter().all(|&(index, _)| estimates[index].is_exact());
            Ok(if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
    for (highest, &(index, _)) in highest.into_iter().zip(open).filter(|_| is_exhausted) {
        estimates[index].bound = highest.min(estimates[index].bound.take());
    }
    Ok(())
}
