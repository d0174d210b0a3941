//! A forward search, started again whenever it finds that it assumed too much.
//!
//! It is the reachability algorithm of UPPAAL and TChecker, on the product with an observer.

use std::sync::Arc;

use super::{Assumptions, Ending, Observer, Run, Search, Setting, Snapshot, Snapshots};
use crate::api::Method;
use crate::dbm::Bound;
use crate::model::Limit;
use crate::quotient::Quotient;
use crate::zone_graph::{Context, Interrupt, Result, initial_states};

/// A search that shares nothing with others, on zones that are as wide as it needs.
pub(crate) fn search_afresh(
    cx: &Context,
    quotient: &Arc<Quotient>,
    observer: &Observer,
    methods: &[Method],
) -> Result<Ending> {
    let narrow = initial_states::<i32>(&cx.program).and_then(|initial| {
        search(
            Search { cx, quotient, observer, initial: &initial, methods, look: None },
            None,
            None,
        )
    });
    let Err(Interrupt::TooWide) = narrow else { return narrow };
    let initial = &initial_states::<i64>(&cx.program)?;
    search(Search { cx, quotient, observer, initial, methods, look: None }, None, None)
}

/// `paused` must be one that it [can resume](Snapshot::can_resume), and in which nothing is
/// accepted. What it explores is left in `snapshots`.
pub(crate) fn search<B: Bound>(
    search: Search<B>,
    mut paused: Option<Snapshot>,
    snapshots: Option<&Snapshots>,
) -> Result<Ending> {
    let mut assumed = paused.as_ref().map_or_else(|| first_guess(search), Snapshot::assumptions);
    loop {
        let bounds = search.bounds(&assumed)?;
        let setting = Setting::new(search, &bounds, &assumed);
        let mut run = paused.take().map_or_else(|| Run::new(&setting), |it| it.resume(&setting));
        let conclusion = search.cx.workers.keep_awake(|| run.explore());
        run.record();
        let is_paused = !matches!(conclusion, Ok(Ok(None)));
        let ending =
            conclusion.map(|it| it.map(|ending| ending.unwrap_or_else(|| run.exhausted())));
        let is_sound = matches!(ending, Ok(Ok(_)) | Err(Interrupt::Limit(Limit::Time)));
        if let Some(cache) = search.cx.cache.filter(|_| is_sound) {
            let seen = run.executor.successors.iter().map(|it| &it.at.eval.machine.seen);
            seen.for_each(|seen| cache.keep_seen_values(seen, run.passed.zones()));
        }
        match snapshots.filter(|_| is_sound && Snapshot::can_be_taken(&run, is_paused)) {
            Some(snapshots) => snapshots.keep(Snapshot::of(run, is_paused)),
            None => run.discard(),
        }
        match ending? {
            Ok(ending) => return Ok(ending),
            Err(restart) => assumed.correct(restart),
        }
    }
}

/// What earlier searches have seen. But each bound on a difference splits zones, so a search that has
/// some starts with only those that it needs.
fn first_guess<B: Bound>(search: Search<B>) -> Assumptions {
    let Context { cache, options, .. } = search.cx;
    let values = cache.map(|it| it.seen_values(options.trace)).filter(|it| !it.is_empty());
    let guess = values.map(|values| Assumptions { values, ..Assumptions::default() });
    guess.filter(|it| search.bounds(it).is_ok_and(|it| it.diagonals.is_empty())).unwrap_or_default()
}
