//! Why stopwatches leave a spec at `maybe`.

use ananke_checker::Doubt;

pub(super) fn reason(doubt: Doubt) -> &'static str {
    match doubt {
        Doubt::SpuriousRuns => {
            "with stopwatches, zones allow a run that could not be confirmed, and the exact search \
             on polyhedra did not come to an end"
        }
        Doubt::SeveralRuns => {
            "with stopwatches, an answer needs either no run to exist or a single run to show it, \
             and this formula speaks of several runs at once"
        }
        Doubt::NoLoop => {
            "with stopwatches, a run that goes on for ever counts only if it repeats exactly; one \
             may exist, and none was found that does"
        }
        Doubt::InexactZones => {
            "zones cannot answer this where a stopwatch is in a difference of clocks, or stands \
             still under an invariant that is not convex"
        }
        Doubt::InvalidEvaluation => {
            "with stopwatches, an evaluation may be invalid in a state to which no run was confirmed"
        }
        Doubt::Fraction => "with stopwatches, this bound can be any number between two integers",
    }
}
