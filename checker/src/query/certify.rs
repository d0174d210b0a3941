//! Making a certificate for a verdict, and putting it to the independent checker.

use ananke_certify::{Answer, Certificate, Goal, Names, Rejection, format};
use serde::{Deserialize, Serialize};

use super::checker::Checker;
use crate::api::{Doubt, Options, Reduction, Runs, Verdict};
use crate::model::{Budget, Limit, Query};
use crate::strategy::{Found, Starts, prove, race};
use crate::tctl::{Reading, RunKind, normalise};
use crate::witness::certificate::Numbered;
use crate::zone_graph::{Cache, FaultSite, Interrupt, initial_states};

/// A certificate that the checker has accepted.
#[derive(Debug)]
pub struct Certified {
    pub certificate: Certificate,
    /// Why it did not accept earlier ones, which had more hints.
    pub refusals: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Uncertified {
    /// The verdict stands. This is what the making or the checking came to instead, such as a limit.
    Stopped(Verdict),
    /// The verdict cannot be believed; says why.
    Disputed(String),
}

/// The reductions that leave nothing which could be checked.
const UNCHECKED: [Reduction; 6] = {
    use Reduction::*;
    [DeadVariables, ValueClasses, CommittedChains, LocalTime, Reuse, SweepLine]
};

/// A hint that is refused is not yet a wrong verdict, so the next try does without it.
const TRIES: [&[Reduction]; 3] = {
    use Reduction::*;
    [&[], &[Symmetry], &[Symmetry, LowerUpper, InactiveClocks, Lookahead]]
};

impl Checker {
    /// Proves `answer` exactly, whichever approximations the options allow.
    pub fn certify(
        &self,
        query: &Query,
        answer: &Answer,
        options: &Options,
        budget: &Budget,
    ) -> Result<Certified, Uncertified> {
        if let Some(construct) = ananke_certify::beyond_certificates(answer) {
            let (construct, origin) = (construct.to_owned(), super::NOWHERE);
            return Err(Uncertified::Stopped(Verdict::Unsupported { construct, origin }));
        }
        if budget.is_half_full() {
            self.snapshots.forget();
        }
        if let Some((observing, query)) = self.observing(query) {
            return observing.certify(&query, answer, options, budget);
        }
        let (mut refusals, mut has_symmetry) = (Vec::new(), true);
        for without in TRIES {
            if without == [Reduction::Symmetry] && !has_symmetry {
                continue;
            }
            let without = [&options.without, &UNCHECKED[..], without].concat();
            let (runs, threads) = (options.runs, options.threads);
            // For a trace, a search keeps the states on which its run can be seen.
            let search = options.search;
            let exact =
                Options { runs, threads, without, search, trace: true, ..Options::default() };
            let certificate = match budget.enforce(|| self.make(query, answer, &exact, budget)) {
                Ok(Some(certificate)) => certificate,
                Ok(None) => {
                    return Err(Uncertified::Disputed("a second check found otherwise".into()));
                }
                Err(Interrupt::Internal(why)) => return Err(Uncertified::Disputed(why)),
                Err(interrupt) => return Err(Uncertified::Stopped(interrupt.into())),
            };
            has_symmetry = certificate.proofs.iter().any(|proof| !proof.symmetry.is_empty());
            match ananke_certify::check(self.network(), query, runs, &certificate, budget) {
                Ok(()) => return Ok(Certified { certificate, refusals }),
                Err(Rejection::Limit(limit)) => return Err(Uncertified::Stopped(limit.into())),
                Err(Rejection::Invalid(why)) => refusals.push(why),
            }
        }
        let why = refusals.pop().unwrap_or_default();
        Err(Uncertified::Disputed(format!("its certificate is invalid: {why}")))
    }

    /// None if the answer turns out to be wrong.
    fn make(
        &self,
        query: &Query,
        answer: &Answer,
        options: &Options,
        budget: &Budget,
    ) -> Result<Option<Certificate>, Interrupt> {
        let (network, mut proofs, mut runs) = (&**self.network(), Vec::new(), Vec::new());
        let goals = ananke_certify::goals(network, query, options.runs, answer);
        let goals = goals.map_err(|why| match network.has_stopwatches() {
            true => Interrupt::Undecided(Doubt::Fraction),
            false => Interrupt::Internal(why.to_string()),
        })?;
        for (number, goal) in (0..).zip(goals) {
            let options = Options { runs: goal.runs, ..options.clone() };
            let exhaustive = |it: &Budget| it.enforce(|| self.prove(&goal, &options, it));
            let stopped = |made: &Result<_, _>| match made {
                Err(Interrupt::Limit(limit)) => Some(Verdict::Unknown(*limit)),
                Err(Interrupt::Undecided(_)) => Some(Verdict::Maybe),
                _ => None,
            };
            let untraced = Options { trace: false, ..options.clone() };
            let raced =
                race(self.program(), (&goal.formula, &untraced, budget), exhaustive, stopped);
            let made = match (raced.exhaustive.unwrap_or_else(|it| Err(it.into())), raced.found) {
                (Err(_), Some(Found { verdict, path: Some(path), .. })) => {
                    if (verdict == Verdict::Holds) != goal.holds {
                        return Ok(None);
                    }
                    runs.push(path.write(network, number).ok_or(Limit::Memory)?);
                    continue;
                }
                (Err(_), Some(Found { verdict: Verdict::Fault(fault), .. })) => {
                    return Err(Interrupt::Fault(Box::new(FaultSite {
                        fault,
                        way: None,
                        run: None,
                    })));
                }
                (made, _) => made?,
            };
            let Some(made) = made else { return Ok(None) };
            let made = made.into_iter().filter(|proof| !proof.states.is_empty());
            proofs.extend(made.map(|proof| format::Proof { goal: number, ..proof }));
        }
        let (version, verdict) = (format::Version, answer.clone());
        Ok(Some(Certificate { version, verdict, names: Names::of(network), proofs, runs }))
    }

    /// Claims about zones that prove a goal. None if it turns out to be wrong.
    fn prove(
        &self,
        goal: &Goal,
        options: &Options,
        budget: &Budget,
    ) -> Result<Option<Vec<format::Proof>>, Interrupt> {
        let (network, cx) = (&**self.network(), &self.context(options, budget));
        let runs = if goal.runs == Runs::Divergent { RunKind::Divergent } else { RunKind::Maximal };
        let claim = match goal.holds {
            true => normalise(&goal.formula, Reading::Certainly, runs, network)?,
            false => normalise(&goal.formula, Reading::Possibly, runs, network)?.negated(),
        };
        let has_free_clock = !cx.program.effects(&network.initially).clocks.reads.is_empty();
        let is_one = !has_free_clock && initial_states::<i64>(&cx.program)?.len() == 1;
        let starts = if is_one { Starts::One } else { Starts::Many };
        prove(cx, Numbered(&claim, 0), goal.holds, starts)
    }
}
