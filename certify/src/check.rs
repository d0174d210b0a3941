//! From a certificate to its goals, every claim of their proofs, and the initial states.

use ananke_model::concrete::{Interpreter, Moment};
use ananke_model::{Budget, ClockId, Condition, Network, Query, Runs, observe_events};

use crate::federation::Federation;
use crate::format::{self, Certificate};
use crate::formula::Properties;
use crate::goals::{Goal, goals};
use crate::names::Binding;
use crate::path::{Path, check_path};
use crate::predicate::{Predicate, Truth};
use crate::proof::{Layout, Match, Proof};
use crate::rejection::{Checked, Rejection, entry, invalid, require};
use crate::rules::{Neighbourhood, Successor};
use crate::semantics::{Semantics, Slots, Step};
use crate::site::Site;
use crate::view::{Side, View};
use crate::zone::{Term, Zone};

/// Succeeds only if the certificate's verdict is the answer to the query.
pub fn check(
    network: &Network,
    query: &Query,
    runs: Runs,
    certificate: &Certificate,
    budget: &Budget,
) -> Result<(), Rejection> {
    if let Some((network, query)) = observe_events(network, query) {
        return check(&network, &query, runs, certificate, budget);
    }
    budget.enforce(|| {
        let has_symmetry = certificate.proofs.iter().any(|proof| !proof.symmetry.is_empty());
        require(
            !(has_symmetry && network.has_stopwatches()),
            "it has symmetry, and its model stopwatches",
        )?;
        let goals = goals(network, query, runs, &certificate.verdict)?;
        let binding = Binding::new(network, &certificate.names)?;
        certificate.proofs.iter().try_for_each(|it| entry(&goals, it.goal, "goal").map(drop))?;
        certificate.runs.iter().try_for_each(|it| entry(&goals, it.goal, "goal").map(drop))?;
        for (number, goal @ Goal { formula, holds, runs }) in (0..).zip(&goals) {
            let is_meaningful = *runs == Runs::Divergent || !formula.has_assumptions();
            require(is_meaningful, "fairness needs divergent runs")?;
            if let Some(run) = certificate.runs.iter().find(|run| run.goal == number) {
                let path = Path::read(run, &binding, &certificate.names)?;
                check_path(Interpreter { network, budget }, goal, &path, &mut |_| {})?;
                continue;
            }
            let properties = Properties::new(formula, *holds, *runs);
            let given = certificate.proofs.iter().filter(|proof| proof.goal == number);
            let proofs = given.map(|it| Proof::new(it, &binding, &certificate.names, &properties));
            let proofs: Vec<Proof> = proofs.collect::<Checked<_>>()?;
            let semantics = Semantics::new(network, budget, properties.reads_deadlock);
            let checker = Checker { binding: &binding, semantics, properties: &properties };
            checker.check_start(&proofs, *holds, budget)?;
            for proof in &proofs {
                proof
                    .given
                    .states
                    .iter()
                    .try_for_each(|state| checker.check_state(proof, state))?;
            }
        }
        Ok(())
    })
}

struct Checker<'a> {
    binding: &'a Binding<'a>,
    semantics: Semantics<'a>,
    properties: &'a Properties<'a>,
}

impl<'a> Checker<'a> {
    /// The property must be proved in every initial state if the goal is `holds`, or else in one.
    fn check_start(&self, proofs: &[Proof], in_every: bool, budget: &Budget) -> Checked {
        let network = self.binding.network;
        let rules = Interpreter { network, budget };
        let layout = Layout {
            slots: Slots::new(ClockId::below(network.clocks.len()).collect()),
            bounds: None,
        };
        let slot = |(is_open, slot)| Term::slot(if is_open { slot } else { 0 });
        let terms =
            [Term::ZERO].into_iter().chain(rules.open_clocks().into_iter().zip(1..).map(slot));
        let start = Zone::universe(layout.slots.end()).image(&Vec::from_iter(terms));
        let mut is_proved = false;
        for point in rules.starting_points() {
            let mut moment = self.semantics.blank.clone();
            moment.locations = point.locations;
            let truth = |moment: &mut Moment, it: &Condition| layout.slots.truth(moment, it, &[]);
            let initially = network.initially.as_ref().map(|it| truth(&mut moment, it));
            let (behaviour, _) = self.semantics.expand(&mut moment, &layout.slots)?;
            let Truth { holds, undefined } =
                initially.unwrap_or(Predicate::TRUE.into()).and_then(behaviour.invariant.clone());
            let view = View { bounds: None, behaviour: Some(&behaviour) };
            require(!view.may_meet(&undefined, &start), "an initial state is invalid")?;
            let matches = proofs.iter().flat_map(|proof| {
                proof.matches(&moment, &layout, proof.given.initial.iter().copied())
            });
            let site = self.site(moment.clone(), &layout, view, matches.collect());
            for zone in view.restrict(&holds, start.clone(), Side::Above) {
                let unproved = site.unproved(&self.properties.root, zone.clone());
                if in_every && !unproved.is_empty() {
                    let state = self.binding.describe(&moment.locations, &moment.cells);
                    return Err(invalid(format!(
                        "its claims do not cover the initial state {state}"
                    )));
                }
                is_proved |= !Federation::from(zone).minus(&unproved).is_empty();
            }
        }
        require(is_proved, "its claims cover no initial state")
    }

    fn check_state(&self, proof: &Proof, state: &format::State) -> Checked {
        let (binding, layout) = (self.binding, proof.layout(state));
        let mut moment = self.semantics.blank.clone();
        binding.read(&state.values, &mut moment.locations, &mut moment.cells)?;
        let (behaviour, steps) = self.semantics.expand(&mut moment, &layout.slots)?;
        let view = View { bounds: layout.bounds.as_deref(), behaviour: Some(&behaviour) };
        let successor = |Step { process, enabled, target }| {
            let hints = state.permutations.iter();
            let hints = hints.filter(|hint| binding.processes[hint.0 as usize] == process.0);
            let matches = proof.matches(&target, layout, hints.map(|hint| hint.1));
            let site = self.site(target, layout, View { behaviour: None, ..view }, matches);
            Successor { process: &binding.network.processes[process].name, enabled, site }
        };
        let terms = (0..layout.slots.end()).map(Term::slot).collect();
        let around = Neighbourhood {
            here: self.site(moment, layout, view, vec![Match { proof, state, terms }]),
            behaviour: &behaviour,
            successors: steps.into_iter().map(successor).collect(),
            horizon: proof.given.horizon,
        };
        for claim in &state.claims {
            around.check(claim, proof.zone(claim).to_zone()).map_err(|reason| {
                let moment = around.here.moment.borrow();
                let state = binding.describe(&moment.locations, &moment.cells);
                invalid(format!("{reason}, for operator {} in the state {state}", claim.operator))
            })?;
        }
        Ok(())
    }

    fn site<'s>(
        &'s self,
        moment: Moment<'a>,
        layout: &'s Layout,
        view: View<'s>,
        matches: Vec<Match<'s>>,
    ) -> Site<'s, 'a> {
        let (operators, rank) = (&self.properties.operators, Default::default());
        Site { operators, moment: moment.into(), layout, view, matches, rank }
    }
}
