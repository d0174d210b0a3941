//! Whole models, from their text to their verdicts, against the oracle.

use std::cell::RefCell;
use std::sync::Arc;

use ananke_checker::model::{
    CellKind, Expr, Formula, LocationId, Measure, Network, Place, ProcessId, Query,
};
use ananke_checker::{Abstraction, Checker, Options, Outcome, Reduction, Statistics};

use crate::campaign::{Failure, campaign, ensure};
use crate::case::{Case, freezes, is_universal, kinds_of_run};
use crate::compare::{approximate_options, bare_options, compare_with, mixed_options};
use crate::fired::Tally;
use crate::generate::Dice;
use crate::oracle::{Answer, Expected, Oracle, TooLarge};
use crate::write::{Family, Lowered, Model};

fn formulas(lowered: &Lowered) -> impl Iterator<Item = &Formula> {
    lowered.queries.iter().map(|query| match query {
        Query::Holds(formula) => formula,
        _ => unreachable!("these specs ask for no values"),
    })
}

/// One graph for the specs that freeze a clock, or one for the others.
fn graph(lowered: &Lowered, with_freezes: bool) -> Result<Oracle, TooLarge> {
    let specs = formulas(lowered).filter(|formula| freezes(formula) == with_freezes);
    let formula = Formula::All(specs.cloned().collect());
    Oracle::new(&Case { network: Network::clone(&lowered.network), formula })
}

/// Specs about the observed values that are hardest to reach, and about some that no run reaches.
/// A random spec seldom notices that a few runs were lost or added.
fn probes(model: &Model, lowered: &Lowered, oracle: &Oracle, dice: &mut Dice) -> Vec<String> {
    let Some(Query::Supremum { measures, .. }) = &lowered.observed else { return Vec::new() };
    let mut reached: Vec<Vec<i32>> = Vec::new();
    for node in &oracle.nodes {
        let value = |measure: &Measure| match measure {
            Measure::Integer(expr) => oracle.semantics.at(node).value(expr).ok(),
            Measure::Clock(_) => None,
        };
        let values: Vec<i32> = measures.iter().filter_map(value).collect();
        if !reached.contains(&values) {
            reached.push(values);
        }
    }
    let Some(last) = reached.last() else { return Vec::new() };
    let text = |values: &[i32]| {
        let tests = model.observed.iter().zip(values).map(|(it, value)| format!("{it} == {value}"));
        format!("({})", tests.collect::<Vec<_>>().join(" && "))
    };
    let (last, any) = (text(last), text(&dice.pick(&reached)));
    let blend: Vec<i32> = (0..measures.len()).map(|at| dice.pick(&reached)[at]).collect();
    let all = reached.iter().map(|values| text(values)).collect::<Vec<_>>().join(" || ");
    let hardest = reached.iter().rev().take(6).map(|values| format!("(A[] !{})", text(values)));
    vec![
        hardest.collect::<Vec<_>>().join(" || "),
        format!("A[] !{}", text(&blend)),
        // The second half can be answered from what the first explores.
        format!("(A[] {all}) && (A[] !({any} && {last}))"),
        format!("A[] {any} imply E<> {last}"),
        format!("E<> {last} && E[] true"),
    ]
}

/// Any measures will do, however often they fall.
fn with_progress_measures(network: &Network, dice: &mut Dice) -> Network {
    let cells = (0..network.cells.len()).filter(|&it| network.cells[it].kind == CellKind::State);
    let mut measures = Vec::from_iter(cells.map(|it| Expr::Read(Place::fixed(it))));
    measures
        .extend(ProcessId::below(network.processes.len()).map(|it| Expr::At(it, LocationId(1))));
    Network { progress: vec![dice.pick(&measures), dice.pick(&measures)], ..network.clone() }
}

/// The checks of one model.
struct Trial<'a> {
    network: &'a Arc<Network>,
    /// Answers every spec in turn, as the command line's does.
    shared: Checker,
    statistics: RefCell<Vec<Statistics>>,
    /// How often, in percent, each approximation is tried.
    approximations: usize,
}

impl Trial<'_> {
    fn compare(
        &self,
        expected: &Expected,
        checker: Option<&Checker>,
        formula: &Formula,
        options: &Options,
    ) -> Result<Outcome, String> {
        let fresh = Checker::new(Arc::clone(self.network));
        let found = compare_with(expected, checker.unwrap_or(&fresh), formula, options)?;
        self.statistics.borrow_mut().push(found.statistics.clone());
        Ok(found)
    }

    fn spec(&self, oracle: &Oracle, formula: &Formula, dice: &mut Dice) -> Result<(), String> {
        for &runs in kinds_of_run(formula) {
            let expected = oracle.expected(formula, runs);
            let defaults = Options { runs, trace: dice.percent(20), ..Options::default() };
            self.compare(&expected, Some(&self.shared), formula, &defaults)?;
            self.compare(&expected, None, formula, &mixed_options(runs, dice))?;
            if dice.percent(30) && !formula.depends_on_runs() {
                let swept = Checker::new(Arc::new(with_progress_measures(self.network, dice)));
                self.compare(&expected, Some(&swept), formula, &defaults)?;
            }
            if dice.percent(30) && (is_universal(formula, true) || is_universal(formula, false)) {
                let unasked = Options { abstracts_first: true, ..defaults.clone() };
                self.compare(&expected, None, formula, &unasked)?;
            }
            if dice.percent(20) {
                self.compare(&expected, None, formula, &bare_options(runs))?;
            }
            for options in approximate_options(runs, self.network, dice) {
                if dice.percent(self.approximations) && is_universal(formula, true) {
                    self.approximation(&expected, formula, options)?;
                }
            }
        }
        Ok(())
    }

    /// Where a reduction loses runs of an abstraction, the network seldom has those runs too. So
    /// what is proved with reductions must also be proved without.
    fn approximation(
        &self,
        expected: &Expected,
        formula: &Formula,
        options: Options,
    ) -> Result<(), String> {
        let found = self.compare(expected, None, formula, &options)?;
        let is_a_network =
            matches!(options.abstraction, Abstraction::Game | Abstraction::GameDiscrete);
        if is_a_network
            && !expected.may_meet_a_fault
            && Answer::of(&found.verdict) == Some(Answer::Holds)
        {
            let without = Reduction::ALL.into_iter();
            let without =
                without.filter(|it| *it != Reduction::Lookahead || options.without.contains(it));
            let bare = Options { without: without.collect(), ..options.clone() };
            let again = self.compare(expected, None, formula, &bare)?.verdict;
            ensure!(
                again == found.verdict,
                "it holds with {options:?}, and is {again:?} with {bare:?}"
            );
        }
        Ok(())
    }
}

/// Returns what each check did.
fn agrees(model: &Model, seed: u64) -> Result<Vec<Statistics>, Failure> {
    let lowered = model.lower()?;
    let plain = graph(&lowered, false)?;
    let frozen = formulas(&lowered).any(freezes).then(|| graph(&lowered, true)).transpose()?;
    let specs = probes(model, &lowered, &plain, &mut Dice::new(seed));
    let probing = Model { specs, observed: Vec::new(), ..model.clone() };
    let probes = probing.lower()?;
    let network = &lowered.network;
    let approximations = if family(seed).has_twins() { 60 } else { 10 };
    let shared = Checker::new(Arc::clone(network));
    let trial = Trial { network, shared, statistics: RefCell::default(), approximations };
    trial.shared.expect_more(seed.is_multiple_of(2));
    let texts = model.specs.iter().chain(&probing.specs);
    for (text, formula) in texts.zip(formulas(&lowered).chain(formulas(&probes))) {
        let oracle = frozen.as_ref().filter(|_| freezes(formula)).unwrap_or(&plain);
        // A spec keeps its options while the model shrinks.
        let own = text.bytes().take(8).fold(seed, |own, byte| own.rotate_left(7) ^ u64::from(byte));
        let compared = trial.spec(oracle, formula, &mut Dice::new(own));
        compared.map_err(|why| Failure::Wrong(format!("spec wrong: {text};\n{why}")))?;
    }
    Ok(trial.statistics.take())
}

fn family(seed: u64) -> Family {
    use Family::*;
    let turns =
        [Protocols, Tables, Listeners, Partial, Protocols, Servers, Loose, Tables, Twins, Loose];
    turns[seed as usize % turns.len()]
}

#[test]
fn written_models() {
    let tally = RefCell::new(Tally::default());
    campaign(
        150,
        |seed| family(seed).model(seed),
        |model, seed| agrees(model, seed).map(|checks| tally.borrow_mut().add_case(&checks)),
    );
    tally.into_inner().assert_shares();
}
