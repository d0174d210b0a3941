//! The rules that a claim must obey. Each looks one delay and one step ahead.

use ananke_model::Runs;

use crate::federation::Federation;
use crate::format::Claim;
use crate::formula::{Operator, Rule};
use crate::predicate::Predicate;
use crate::rejection::{Checked, invalid, require};
use crate::semantics::Behaviour;
use crate::site::{Site, Wanted};
use crate::view::Side;
use crate::zone::{Bound, Constraint, Matrix, Term, Zone};

/// A step, with its target as the source's zones see it.
pub struct Successor<'s, 'a> {
    /// The name of the process that begins it.
    pub process: &'s str,
    pub enabled: Predicate,
    pub site: Site<'s, 'a>,
}

/// A state of a proof, and what surrounds it.
pub struct Neighbourhood<'s, 'a> {
    pub here: Site<'s, 'a>,
    pub behaviour: &'s Behaviour,
    pub successors: Vec<Successor<'s, 'a>>,
    pub horizon: i64,
}

impl Neighbourhood<'_, '_> {
    pub fn check(&self, claim: &Claim, zone: Zone) -> Checked {
        let number = claim.operator as usize;
        let operator = &self.here.operators[number];
        // A rank must fall wherever the proof could otherwise go round in a circle.
        let is_ranked = matches!(
            operator.rule,
            Rule::Until | Rule::Always(Runs::Divergent) | Rule::NotAlways(Runs::Maximal)
        );
        // The other rules follow delays backwards, which with stopwatches leads out of zones.
        let looks_ahead = operator.rule.is_universal() && !is_ranked;
        require(looks_ahead || self.behaviour.stopped.is_empty(), "a clock stands still")?;
        let below = match operator.is_layered {
            true => claim.rank.checked_add(1),
            false => is_ranked.then_some(claim.rank),
        };
        let next = Wanted { operator: number, below };
        let sites = self.successors.iter().map(|it| &it.site).chain([&self.here]);
        sites.for_each(|site| site.rank.set(claim.rank));
        match operator.rule.is_universal() {
            true => self.check_all_runs(operator, next, zone),
            false => self.check_some_run(operator, next, zone),
        }
    }

    /// Whatever a run that the operator denies does next, it has not got where it wants to, and is
    /// in a claim again.
    fn check_all_runs(&self, operator: &Operator, next: Wanted, zone: Zone) -> Checked {
        let Neighbourhood { here, behaviour, .. } = self;
        let (view, invariant) = (here.view, &behaviour.invariant);
        let open = view.restrict(&invariant.possibly(), behaviour.ahead(zone.clone()), Side::Above);
        for reached in behaviour.after(&zone, open.then(|it| here.unsettled(operator, it))) {
            require(!view.may_meet(&invariant.undefined, &reached), "an invariant is invalid")?;
            require(!view.may_meet(&behaviour.invalid, &reached), "a step is invalid")?;
            if let Some(goal) = &operator.goal {
                let is_safe = here.unproved(goal, reached.clone()).is_empty();
                require(is_safe, "what is claimed never to happen may happen")?;
            } else if operator.rule.has_progress_clock() {
                let bound = Bound::below(-self.horizon);
                let late = Predicate::of(Constraint { left: 0, right: zone.dim() - 1, bound });
                require(!view.may_meet(&late, &reached), "a run may outlast the horizon")?;
            } else {
                let ends = self.ends(operator, reached.clone(), Side::Above);
                require(ends.is_empty(), "a run may end, or wait for ever")?;
            }
            for Successor { process, enabled, site } in &self.successors {
                let mut taken = view.restrict(enabled, reached.clone(), Side::Above).into_iter();
                if !taken.all(|zone| site.unclaimed(next, zone).is_empty()) {
                    let claims =
                        if next.below.is_some() { "claims of lower rank" } else { "claims" };
                    return Err(invalid(format!(
                        "a step of `{process}` leads out of the {claims}"
                    )));
                }
            }
        }
        Ok(())
    }

    /// Every valuation can wait, where the operator allows, until it has got where it wants to or
    /// can take a step into a claim.
    fn check_some_run(&self, operator: &Operator, next: Wanted, zone: Zone) -> Checked {
        let Neighbourhood { here, behaviour, .. } = self;
        let ahead = behaviour.ahead(zone.clone());
        let mut obstacles =
            here.view.exclude(&behaviour.invariant.holds, ahead.clone(), Side::Above);
        obstacles.extend(here.unsettled(operator, ahead.clone()));
        let arrived = match &operator.goal {
            Some(goal) => {
                Federation::from(ahead.clone()).minus(&here.unproved(goal, ahead.clone()))
            }
            None if operator.rule.has_progress_clock() => {
                self.after_a_time_unit(next.operator, &ahead)
            }
            None => self.ends(operator, ahead.clone(), Side::Below),
        };
        let mut rest = Federation::from(zone).minus(&behaviour.before(arrived, &obstacles));
        for Successor { enabled, site, .. } in &self.successors {
            let mut taken = None;
            for found in &site.matches {
                let terms = site.terms(found, &ahead);
                for claim in next.among(found).rev() {
                    if rest.is_empty() {
                        return Ok(());
                    }
                    let taken = taken.get_or_insert_with(|| {
                        here.view.restrict(enabled, ahead.clone(), Side::Below)
                    });
                    let leading = taken.clone().then(|it| it.leading_into(&terms, &claim));
                    rest = rest.minus(&behaviour.before(leading, &obstacles));
                }
            }
        }
        require(rest.is_empty(), "a run that is claimed to exist cannot go on")
    }

    /// Where the progress clock has reached 1, and some claim holds once it is set back to 0.
    fn after_a_time_unit(&self, operator: usize, zone: &Zone) -> Federation {
        let progress = zone.dim() - 1;
        let late =
            zone.clone().and(Constraint { left: 0, right: progress, bound: Bound::at_most(-1) });
        let set_back = Vec::from_iter((0..progress).chain([0]).map(Term::slot));
        let claims = self.here.matches.iter().flat_map(|it| Wanted::any_of(operator).among(it));
        claims.filter_map(|claim| late.clone()?.leading_into(&set_back, &claim)).collect()
    }

    /// The part of `zone` where a maximal run of `E[]` needs no more steps: it can wait for ever or
    /// is in a deadlock, and no delay leads out of the operand.
    fn ends(&self, operator: &Operator, zone: Zone, side: Side) -> Federation {
        let Neighbourhood { here, behaviour, .. } = self;
        let (view, ahead) = (here.view, behaviour.ahead(zone.clone()));
        let mut ends = view.deadlocks(behaviour, zone.clone(), side);
        if behaviour.can_delay {
            let walls = view.exclude(&behaviour.invariant.holds, ahead.clone(), side.other());
            ends.extend(Federation::from(zone).minus(&behaviour.before(walls, &[])));
        }
        if ends.is_empty() {
            return ends;
        }
        let unsettled = here.unsettled(operator, ahead.clone());
        let mut exits = match side {
            Side::Above => Federation::from(ahead.clone()).minus(&unsettled),
            Side::Below => unsettled,
        };
        exits.extend(view.restrict(&behaviour.invariant.undefined, ahead.clone(), side.other()));
        let walls = view.exclude(&behaviour.invariant.possibly(), ahead, side);
        ends.minus(&behaviour.before(exits, &walls))
    }
}
