//! `sup` and `inf` with stopwatches. Zones bound each from one side and confirmed runs from the other.
//! Where the two do not meet, polyhedra decide.

use std::ops::ControlFlow;

use super::exact_search::Encounter;
use super::explorer::Explorer;
use super::run::{Checkpoints, Confirmer};
use super::schedule::Schedule;
use super::steps::Target;
use crate::api::{Doubt, Technique};
use crate::model::Limit;
use crate::model::concrete::Trace;
use crate::polyhedra::Supremum;
use crate::reach::{Finding, Observer, SlotDifference, Survey};
use crate::zone_graph::{Interrupt, Result};

/// How often a clock may pass its limit before it is taken to have no bound that can be found.
const MOST_RAISES: usize = 2;

/// Of a measure, or for `inf` of its negation. `None` is below every value: no state has one.
#[derive(Clone)]
pub(crate) struct Estimate {
    /// What confirmed runs attain or approach.
    pub reached: Option<Supremum>,
    /// One of them, for the first measure, if a trace was asked for.
    pub run: Option<Trace>,
    /// What no run exceeds.
    pub bound: Option<Supremum>,
}

impl Default for Estimate {
    fn default() -> Estimate {
        Estimate { reached: None, run: None, bound: Some(Supremum::Infinite) }
    }
}

impl Estimate {
    pub fn is_exact(&self) -> bool {
        self.reached >= self.bound
    }
}

/// Confirms values.
struct Raiser<'a> {
    confirmer: Confirmer<'a>,
    last: Checkpoints<'a>,
}

impl<'a> Raiser<'a> {
    fn new(survey: &Survey<'a>, observer: &'a Observer) -> Self {
        let confirmer = Confirmer { cx: survey.cx, observer, formula: survey.formula };
        Raiser { confirmer, last: Checkpoints::default() }
    }

    /// Raises one estimate to the best that the schedule allows, if that is better.
    fn raise(
        &mut self,
        estimates: &mut [Estimate],
        index: usize,
        mut schedule: Schedule,
        quantity: SlotDifference,
    ) -> Result<()> {
        let (value, estimate) = (schedule.maximise(quantity), &mut estimates[index]);
        if value > estimate.reached && self.confirmer.can_run(&schedule, &mut self.last)? {
            let is_shown =
                index == 0 && self.confirmer.cx.options.trace && value != Some(Supremum::Infinite);
            (estimate.reached, estimate.run) = (value, None);
            if is_shown {
                estimate.run = self.confirmer.trace(&schedule)?;
            }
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
    for (estimate, Finding { best, .. }) in
        estimates.iter_mut().zip(&findings).filter(|it| it.1.is_final)
    {
        estimate.bound = best.as_ref().map(|it| Supremum::of(it.bound));
    }
    let trails = findings
        .iter()
        .enumerate()
        .filter_map(|(index, it)| Some((index, &it.best.as_ref()?.trail)));
    let ((indices, trails), mut raiser) =
        (trails.unzip::<_, _, Vec<_>, Vec<_>>(), Raiser::new(survey, observer));
    Explorer { cx, quotient, observer }.follow(
        &trails,
        |position, schedule, target| match target {
            Target::Measure(all) => {
                raiser.raise(estimates, indices[position], schedule, all[indices[position]])
            }
            _ => raiser.confirmer.meet_fault(&schedule),
        },
    )?;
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
    let (mut raiser, clocks) = (Raiser::new(survey, observer), cx.program.network.clocks.len());
    let mut highest: Vec<Option<Supremum>> = vec![None; open.len()];
    let is_exhausted =
        Explorer { cx, quotient, observer }.search_exactly(&mut |encounter, path| {
            let Encounter::Target(Target::Measure(quantities), polyhedron) = encounter else {
                raiser.confirmer.meet_fault(&path.schedule(clocks))?;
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
                    raiser.raise(estimates, index, path.schedule(clocks), quantity)?;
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
