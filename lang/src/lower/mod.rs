//! Instantiates the templates, computes the constants, and expands `select`, quantifiers and props.
//!
//! The network is finished before any spec is looked at. A spec can only add scratch cells to it.

mod assignments;
mod branches;
mod calls;
mod conditions;
mod conjuncts;
mod constants;
mod counters;
mod expectations;
mod expr;
mod fairness;
mod fold;
mod formulas;
mod functions;
mod gantt;
mod hooks;
mod layout;
mod machine;
mod measures;
mod members;
mod places;
mod processes;
mod program;
mod rates;
mod reals;
mod slicing;
mod statistical;
mod stochastic;
mod stop;
mod system;
mod types;
mod urgency;
mod value;
mod variables;
mod watches;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use ananke_checker::model::{self, LocationId, Network, Origin, ProcessId};
use ananke_checker::{Budget, FaultKind};
use rustc_hash::{FxHashMap, FxHashSet};

pub use formulas::LoweredSpec;
pub use program::{Lowered, Model, StochasticModel, lower};

use crate::base::FIRST_QUERY_ORIGIN;
use crate::hir::Program;
use crate::{Diagnostic, Index, Instance, Sources, Span, SymbolId, Unsupported, limits};
use stop::{Lower, Stop, unsupported};
use value::Value;

/// What is learnt about symbols. `None` marks what differs between instances.
#[derive(Default)]
pub struct Facts {
    pub values: FxHashMap<SymbolId, Option<String>>,
    pub ranges: FxHashMap<SymbolId, Option<(i32, i32)>>,
    pub largest_bounds: FxHashMap<SymbolId, i32>,
    /// The variables of the network that are declared `bool`.
    pub booleans: Vec<model::CellId>,
}

/// What is gathered for a stochastic network.
#[derive(Default)]
struct Stochastic {
    /// Without its network, until that is finished.
    model: model::StochasticNetwork,
    /// That which is being lowered.
    process: model::StochasticProcess,
    /// For each of its edges, before their branches are joined.
    weights: Vec<model::Real>,
    /// By function: whether it draws a random number.
    draws: Vec<bool>,
}

/// Numbers spans in the order of their first use, which no change of layout affects.
#[derive(Clone, Default)]
struct Origins {
    first: u32,
    spans: Vec<Span>,
    numbers: FxHashMap<Span, Origin>,
}

struct Lowerer<'a> {
    program: &'a Program,
    index: &'a Index,
    sources: &'a Sources,
    overrides: FxHashMap<SymbolId, i32>,
    /// The symbols that something may write.
    written: FxHashSet<SymbolId>,
    /// The assignments that only count in a `meta` variable which nothing reads.
    idle_counts: FxHashMap<Span, SymbolId>,

    network: Network,
    /// There is some when the network is the one for statistical queries.
    stochastic: Option<Stochastic>,
    origins: Origins,
    instances: Vec<Instance>,
    clocks: Vec<SymbolId>,
    channels: Vec<SymbolId>,
    meta: Vec<(SymbolId, Range<usize>)>,
    /// The processes of each name on the `system` line, by their arguments.
    families: FxHashMap<SymbolId, Rc<BTreeMap<Vec<i32>, ProcessId>>>,
    /// What each process's own symbols stand for.
    members: Vec<FxHashMap<SymbolId, Value>>,
    labels: FxHashMap<SymbolId, Vec<(ProcessId, LocationId)>>,
    initially: Vec<model::Condition>,

    values: Vec<Value>,
    /// The name of the process that is being lowered.
    process: Option<String>,
    /// The spec that is being lowered.
    spec: Option<SpecState>,
    memory: machine::Memory,
    /// What is left of the limit on expansion. There is none once it has been passed.
    fuel: Option<usize>,

    diagnostics: Vec<Diagnostic>,
    reported: FxHashSet<(&'static str, Span)>,
    /// The first error since this was last taken.
    first_error: Option<Diagnostic>,
    unsupported: Option<Unsupported>,
    /// Whether the resolver found an error in something that the network needs.
    is_faulty: bool,
    is_incomplete: bool,
    facts: Facts,
    /// For each assignment and index that is constant, the fault that every copy of it has.
    faults: FxHashMap<Span, Option<FaultKind>>,
    /// How many copies the binders around here make between them.
    copies: usize,
    /// How many of the operands around here are lowered twice, as they are and negated.
    doublings: usize,
    /// The values that the binders around here have.
    bindings: Vec<(SymbolId, i32)>,
    /// Whether this was lowered before, so that nothing new is to be learnt or reported.
    is_muted: bool,
}

#[derive(Default)]
struct SpecState {
    named: BTreeSet<ProcessId>,
    operands: Vec<crate::base::Operand>,
    conjuncts: Vec<crate::base::Conjunct>,
    instances: Vec<String>,
    assumed: Vec<crate::base::Assumed>,
    frozen_clocks: usize,
}

impl Lowerer<'_> {
    /// Lowers a part of the network. If that fails there is no network, but there is more to say.
    fn attempt<T>(&mut self, part: impl FnOnce(&mut Self) -> Lower<T>) -> Option<T> {
        let stop = match part(self) {
            Ok(result) => return Some(result),
            Err(stop) => stop,
        };
        self.is_incomplete = true;
        if let Stop::Unsupported(unsupported) = stop {
            self.report(unsupported.diagnostic());
            self.unsupported.get_or_insert(unsupported);
        }
        None
    }

    fn report(&mut self, mut diagnostic: Diagnostic) -> Stop {
        if self.is_muted {
            return Stop::Reported;
        }
        if let (Some(process), true) = (&self.process, diagnostic.is_error()) {
            diagnostic.label.get_or_insert_with(|| format!("in the process `{process}`"));
        }
        if diagnostic.is_error() && self.first_error.is_none() {
            self.first_error = Some(diagnostic.clone());
        }
        if self.reported.insert((diagnostic.code, diagnostic.span)) {
            self.diagnostics.push(diagnostic);
        }
        Stop::Reported
    }

    fn spend(&mut self, operations: usize, span: Span) -> Lower<()> {
        Budget::spend(operations);
        let had_fuel = self.fuel.is_some();
        self.fuel = self.fuel.and_then(|fuel| fuel.checked_sub(operations));
        if self.fuel.is_some() {
            return Ok(());
        }
        if had_fuel || self.spec.is_some() {
            let what = "the expansion of templates, `select`, quantifiers and props is too large";
            let limit = format!("{} operations", limits::EXPANSION);
            self.report(limits::exceeded(span, what, limit));
        }
        Err(Stop::Reported)
    }

    fn note_fault(&mut self, span: Span, fault: Option<FaultKind>) {
        if self.is_muted {
            return;
        }
        let known = self.faults.entry(span).or_insert_with(|| fault.clone());
        *known = known.take().filter(|_| fault.is_some());
    }

    fn origin(&mut self, span: Span) -> Origin {
        let Origins { first, spans, numbers } = &mut self.origins;
        *numbers.entry(span).or_insert_with(|| {
            spans.push(span);
            Origin(*first + spans.len() as u32 - 1)
        })
    }

    fn start_spec(&mut self) {
        self.origins = Origins { first: FIRST_QUERY_ORIGIN, ..Origins::default() };
        self.spec = Some(SpecState::default());
        self.memory.renew_attempts();
    }

    fn value(&self, symbol: SymbolId) -> Value {
        self.values[symbol.0 as usize].clone()
    }

    fn bind(&mut self, symbol: SymbolId, value: Lower<Value>) {
        self.values[symbol.0 as usize] = value.unwrap_or_else(Value::Failed);
    }

    /// The name of a symbol as a spec would write it.
    fn full_name(&self, symbol: SymbolId) -> String {
        let name = &self.index.symbol(symbol).name;
        match &self.process {
            Some(process) => format!("{process}.{name}"),
            None => name.clone(),
        }
    }
}
