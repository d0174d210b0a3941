//! Makes a failing case as small as it can be while it still fails.

use ananke_checker::model::*;

use crate::case::{Case, each_formula};

pub trait Shrink: PartialEq + Sized {
    /// Those with one part less, the boldest cuts first.
    fn simpler(&self) -> Vec<Self>;
}

pub fn shrink<C: Shrink>(mut case: C, fails: impl Fn(&C) -> bool) -> C {
    while let Some(smaller) = case.simpler().into_iter().find(|it| *it != case && fails(it)) {
        case = smaller;
    }
    case
}

impl Shrink for Case {
    fn simpler(&self) -> Vec<Case> {
        simpler(self)
    }
}

fn simpler(case: &Case) -> Vec<Case> {
    let mut found = Vec::new();
    let mut offer = |change: &dyn Fn(&mut Network)| {
        let mut case = case.clone();
        change(&mut case.network);
        found.push(case);
    };
    offer(&|network| network.initially = None);
    offer(&|network| network.default_priority = 0);
    // The same change to every process keeps a symmetric network symmetric.
    let processes = &case.network.processes;
    let everyone = (0..processes.len()).collect::<Vec<_>>();
    for group in [&everyone[..]].into_iter().chain(everyone.chunks(1)) {
        let mut offer = |change: &dyn Fn(&mut Process)| {
            offer(&|network| group.iter().for_each(|&id| change(&mut network.processes[id])));
        };
        offer(&|process| process.edges.clear());
        offer(&|process| process.initial.truncate(1));
        offer(&|process| process.priority = 0);
        for at in 0..processes[group[0]].locations.len() {
            offer(&|process| {
                process
                    .locations
                    .get_mut(at)
                    .into_iter()
                    .for_each(|it| it.urgency = Urgency::Normal)
            });
            offer(&|process| {
                process
                    .locations
                    .get_mut(at)
                    .into_iter()
                    .for_each(|it| it.invariant = Condition::TRUE)
            });
        }
        for (at, edge) in processes[group[0]].edges.iter().enumerate() {
            offer(&|process| remove(&mut process.edges, at));
            let mut offer = |change: &dyn Fn(&mut Edge)| {
                offer(&|process| process.edges.get_mut(at).into_iter().for_each(change))
            };
            offer(&|edge| edge.guard = Condition::TRUE);
            offer(&|edge| edge.action = Action::Internal);
            (0..edge.updates.len())
                .for_each(|update| offer(&|edge| remove(&mut edge.updates, update)));
        }
    }
    for at in 0..case.network.sync_vectors.len() {
        offer(&|network| remove(&mut network.sync_vectors, at));
    }
    for at in 0..case.network.channels.len() {
        offer(&|network| network.channels[at].priority = 0);
    }
    found.extend(each_replacement(
        case,
        |case, visit| each_formula(&mut case.formula, visit),
        |formula| {
            let is_closed = !matches!(formula, Formula::Freeze(..));
            let mut found =
                Vec::from_iter(formula.operands().into_iter().filter(|_| is_closed).cloned());
            if let Formula::Under(assumptions, body) = formula {
                let without = |at| [&assumptions[..at], &assumptions[at + 1..]].concat();
                found.extend(
                    (0..assumptions.len()).map(|at| Formula::under(without(at), (**body).clone())),
                );
            }
            found
        },
    ));
    found.extend(each_replacement(case, Case::each_condition, |condition| match condition {
        Condition::All(parts) | Condition::Any(parts) => parts.clone(),
        Condition::Not(inner) => vec![(**inner).clone()],
        _ => vec![Condition::TRUE],
    }));
    found
}

fn remove<T>(items: &mut Vec<T>, at: usize) {
    if at < items.len() {
        items.remove(at);
    }
}

/// The cases in which one of the parts that `each` visits is replaced.
fn each_replacement<T: Clone>(
    case: &Case,
    each: impl Fn(&mut Case, &mut dyn FnMut(&mut T)),
    replacements: impl Fn(&T) -> Vec<T>,
) -> Vec<Case> {
    let mut options = Vec::new();
    each(&mut case.clone(), &mut |part| options.push(replacements(part)));
    let replaced = |target: usize, replacement: T| {
        let (mut case, mut at) = (case.clone(), 0);
        each(&mut case, &mut |part| {
            if at == target {
                *part = replacement.clone();
            }
            at += 1;
        });
        case
    };
    let options = options.into_iter().enumerate();
    options.flat_map(|(at, parts)| parts.into_iter().map(move |part| replaced(at, part))).collect()
}
