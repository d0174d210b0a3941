//! A search that keeps the zones which it expands, and not only their keys.

use super::run::Run;
use super::setting::{Assumptions, Search, Setting};
use crate::analysis::ClockBounds;
use crate::dbm::{Bound, Zone};
use crate::zone_graph::Result;

/// If nothing is accepted, gives `read` the zones that no other covers, each with its state. Their
/// successors are all subsumed by them. There must be no diagonals, as those split zones further.
pub(crate) fn with_passed_zones<B: Bound, R>(
    search: Search<'_, B>,
    read: impl FnOnce(&ClockBounds, &mut dyn Iterator<Item = (&[u64], Zone<B>)>) -> R,
) -> Result<Option<R>> {
    let mut assumed = Assumptions::default();
    loop {
        let bounds = search.bounds(&assumed)?;
        if !bounds.diagonals.is_empty() {
            return Ok(None);
        }
        let setting = Setting::new(search, &bounds, &assumed);
        let mut run = Run { expanded: Some(Default::default()), ..Run::new(&setting) };
        let restart = match search.cx.workers.keep_awake(|| run.explore())? {
            Ok(None) => {
                let (nodes, zones) = run.expanded.unwrap_or_default();
                let kept = nodes.into_iter().filter(|it| !run.passed.is_covered(it.0));
                let mut kept = kept.map(|(node, number)| {
                    let mut zone = Zone::default();
                    zone.unpack(&zones[number as usize]);
                    (run.passed.state(node), zone)
                });
                return Ok(Some(read(&bounds, &mut kept)));
            }
            Ok(Some(_)) => return Ok(None),
            Err(restart) => restart,
        };
        drop(run);
        assumed.correct(restart);
    }
}
