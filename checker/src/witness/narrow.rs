//! Formulas that ask for a particular run. Each implies the formula that it is made from, so a run
//! that shows it shows that one too.

use super::claims::lateness;
use super::{Proof, proof};
use crate::model::{ClockId, Comparison, Condition, Network};
use crate::tctl::Tctl;

/// Without the alternatives that no run shows.
pub(crate) fn shown_by_a_run(formula: Tctl) -> Tctl {
    let Tctl::Any(parts) = formula else { return formula };
    let parts = parts.into_iter().filter(|part| proof(part) != Proof::AllRuns);
    Tctl::junction(false, parts.map(shown_by_a_run))
}

/// The operators that a run can start with, each with the number of freezes around it.
fn first_operators(formula: &mut Tctl, frozen: usize) -> Vec<(&mut Tctl, usize)> {
    match formula {
        Tctl::State(_) | Tctl::Not(_) => Vec::new(),
        Tctl::Freeze(body) => first_operators(body, frozen + 1),
        Tctl::Any(parts) => parts.iter_mut().flat_map(|it| first_operators(it, frozen)).collect(),
        Tctl::All(parts) => {
            let shown = parts.iter_mut().find(|part| proof(part) == Proof::Run);
            shown.map_or(Vec::new(), |part| first_operators(part, frozen))
        }
        operator => vec![(operator, frozen)],
    }
}

fn require(formula: &mut Tctl, condition: &Condition) {
    let before = std::mem::replace(formula, Tctl::TRUE);
    *formula = Tctl::junction(true, [before, Tctl::State(condition.clone())]);
}

/// The first goal must come in time. `None` if the formula has no goal.
pub(crate) fn in_time(
    network: &Network,
    formula: &Tctl,
    (comparison, bound): (Comparison, i32),
) -> Option<Tctl> {
    let (mut formula, clock, mut has_goal) = (formula.clone(), network.frozen_clock(0), false);
    make_room_for(clock, &mut formula);
    let is_early = Condition::clock(clock, None, comparison, bound);
    for (operator, _) in first_operators(&mut formula, 0) {
        let Tctl::Until { hold, goal, .. } = operator else { continue };
        // That spares the search all that comes later, where a search can still settle it.
        if matches!(**goal, Tctl::State(_)) && !goal.reads_deadlock() {
            require(hold, &is_early);
        }
        require(goal, &is_early);
        has_goal = true;
    }
    has_goal.then(|| Tctl::Freeze(formula.into()))
}

/// Gives the frozen clocks the numbers that they have inside one more freeze.
fn make_room_for(first: ClockId, formula: &mut Tctl) {
    match formula {
        Tctl::State(condition) => {
            *condition = condition.map_atoms(true, &mut |atom, _| {
                let mut atom = atom.clone();
                if let Condition::Clock(test) = &mut atom {
                    let clocks = std::iter::once(&mut test.clock).chain(&mut test.minus);
                    clocks.for_each(|it| it.base += usize::from(it.base >= first.0));
                }
                atom
            });
        }
        Tctl::Not(inner) | Tctl::Freeze(inner) | Tctl::Always { hold: inner, .. } => {
            make_room_for(first, inner);
        }
        Tctl::All(parts) | Tctl::Any(parts) => {
            parts.iter_mut().for_each(|part| make_room_for(first, part));
        }
        Tctl::Until { hold, goal, .. } => {
            [hold, goal].into_iter().for_each(|part| make_room_for(first, part));
        }
    }
}

/// The run must stay where `allowed` is true, which reads no clock.
pub(crate) fn within(network: &Network, formula: &Tctl, allowed: &Condition) -> Tctl {
    fn confine(network: &Network, formula: &mut Tctl, allowed: &Condition, frozen: usize) {
        for (operator, frozen) in first_operators(formula, frozen) {
            match operator {
                Tctl::Until { hold, goal, .. } => {
                    confine(network, goal, allowed, frozen);
                    [hold, goal].into_iter().for_each(|part| require(part, allowed));
                }
                Tctl::Always { hold, .. } => {
                    // The run still ends at its deadline.
                    let clock = frozen.checked_sub(1).map(|depth| network.frozen_clock(depth));
                    let late = clock.and_then(|clock| lateness(hold, clock)).map(Tctl::State);
                    require(hold, allowed);
                    let confined = std::mem::replace(&mut **hold, Tctl::TRUE);
                    **hold = Tctl::junction(false, late.into_iter().chain([confined]));
                }
                _ => {}
            }
        }
    }
    let mut formula = formula.clone();
    confine(network, &mut formula, allowed, 0);
    formula
}
