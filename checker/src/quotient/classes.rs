//! Values that no comparison in the network or the formula tells apart are stored as one.
//!
//! That is a bisimulation. It leaves alone the cells that can name a process, and merges a member's
//! cell only as it merges its twins'.

use std::collections::BTreeMap;

use super::Symmetry;
use crate::analysis::{Comparisons, Tests};
use crate::compiled::Program;
use crate::model::{CellId, Node};
use crate::tctl::Tctl;

/// The values from `least` to `most` become `into`.
#[derive(Clone, Copy, PartialEq)]
struct Merge {
    least: i32,
    most: i32,
    into: i32,
}

#[derive(PartialEq)]
struct MergedCell {
    cell: CellId,
    address: usize,
    /// In increasing order.
    merges: Vec<Merge>,
}

#[derive(Default, PartialEq)]
pub(super) struct ValueClasses(Vec<MergedCell>);

impl ValueClasses {
    /// Of the cells that `may_merge`.
    pub fn new(
        program: &Program,
        formula: &Tctl,
        symmetry: &Symmetry,
        may_merge: impl Fn(CellId) -> bool,
    ) -> ValueClasses {
        let (of_network, of_formula) = (program.comparisons(), tests_of(program, formula));
        let mut by_cell = BTreeMap::new();
        for (&cell, written) in of_network.written.iter().filter(|(cell, _)| may_merge(**cell)) {
            let mut tests = Tests::default();
            let sources = [&of_network.tests, &of_formula];
            sources.iter().filter_map(|it| it.get(&cell)).for_each(|it| tests.join(it));
            if tests.is_whole {
                continue;
            }
            let definition = &program.network.cells[cell];
            let runs = match written {
                None => tests.runs(definition.min, definition.max),
                Some(values) => {
                    let mut values = values.clone();
                    values.retain(|value| (definition.min..=definition.max).contains(value));
                    values.insert(definition.initial);
                    values.into_iter().map(|value| (value, value)).collect()
                }
            };
            by_cell.insert(cell, merges(&tests, runs));
        }
        by_cell.retain(|&cell, _| !symmetry.renames(program.memory.address(cell)));
        symmetry.retain_symmetric(&mut by_cell, |merges, _| merges.clone());
        let cells = by_cell.into_iter().filter(|(_, merges)| !merges.is_empty());
        let merged =
            |(cell, merges)| MergedCell { cell, address: program.memory.address(cell), merges };
        ValueClasses(cells.map(merged).collect())
    }

    /// Says whether that changed the state.
    #[inline]
    pub fn apply(&self, state: &mut [i32]) -> bool {
        let mut has_changed = false;
        for MergedCell { address, merges, .. } in &self.0 {
            let value = &mut state[*address];
            let first_not_below = merges.partition_point(|merge| merge.most < *value);
            if let Some(merge) = merges.get(first_not_below).filter(|it| it.least <= *value) {
                has_changed |= std::mem::replace(value, merge.into) != merge.into;
            }
        }
        has_changed
    }

    /// The cells in which `formula` tells merged values apart.
    pub fn split_by(&self, program: &Program, formula: &Tctl) -> Vec<CellId> {
        let tests = tests_of(program, formula);
        let is_split = |merged: &&MergedCell| {
            tests.get(&merged.cell).is_some_and(|tests| {
                merged.merges.iter().any(|&Merge { least, most, into }| {
                    let runs = tests.runs(least, most);
                    tests.is_whole
                        || runs.iter().any(|run| tests.class_of(run.0) != tests.class_of(into))
                })
            })
        };
        self.0.iter().filter(is_split).map(|merged| merged.cell).collect()
    }
}

fn tests_of(program: &Program, formula: &Tctl) -> BTreeMap<CellId, Tests> {
    let conditions = formula.conditions().into_iter().map(Node::Condition);
    Comparisons::of(&program.network, &program.summaries, conditions).tests
}

/// Each run of values, in increasing order, goes to the least value of its class.
fn merges(tests: &Tests, runs: Vec<(i32, i32)>) -> Vec<Merge> {
    let mut firsts = BTreeMap::new();
    let merges = runs.into_iter().map(|(least, most)| Merge {
        least,
        most,
        into: *firsts.entry(tests.class_of(least)).or_insert(least),
    });
    merges.filter(|merge| merge.most != merge.into).collect()
}
