//! The order of the work: the network, and then each spec.

use std::ops::Range;
use std::sync::Arc;

use ananke_checker::model::{CellId, Network, OutOfRange, StochasticNetwork};
use rustc_hash::{FxHashMap, FxHashSet};

use super::formulas::LoweredSpec;
use super::machine::Memory;
use super::{Facts, Lowerer, Origins, Stop, Value, fold};
use crate::base::spelling::closest;
use crate::hir::{self, Program};
use crate::{
    Access, Diagnostic, Index, Instance, Request, ScopeId, Sources, Span, SymbolId, Unsupported,
    limits,
};

pub struct Lowered {
    /// There is none if the model is faulty or unsupported.
    pub model: Option<Model>,
    pub stochastic: Option<StochasticModel>,
    pub unsupported: Option<Unsupported>,
    /// Whether the model is faulty whatever the values of its constants.
    pub is_always_faulty: bool,
    /// One for each spec.
    pub specs: Vec<LoweredSpec>,
    /// There are none without a model.
    pub watches: Vec<crate::Watch>,
    pub gantt: Vec<crate::base::Activity>,
    pub diagnostics: Vec<Diagnostic>,
    pub facts: Facts,
}

pub struct Model {
    pub network: Network,
    pub origins: Vec<Span>,
    pub instances: Vec<Instance>,
    /// The declaration of each channel.
    pub channels: Vec<SymbolId>,
    /// The `meta` variables with their cells, in the order of those.
    pub meta: Vec<(SymbolId, Range<usize>)>,
}

#[derive(Clone, Debug)]
pub struct StochasticModel {
    pub model: Arc<StochasticNetwork>,
    /// Those of the [`Model`] come first.
    pub origins: Vec<Span>,
    pub instances: Vec<Instance>,
    pub booleans: Vec<CellId>,
}

pub fn lower(program: &Program, index: &Index, sources: &Sources, request: &Request) -> Lowered {
    let writes = index.references.iter();
    let writes = writes.filter(|it| matches!(it.access, Access::Write | Access::ReadWrite));
    // Text that is not expanded costs nothing, so that a long file needs no higher limit.
    let fuel = limits::EXPANSION + sources.iter().map(|(_, it)| it.text.len()).sum::<usize>();
    let start = || Lowerer {
        program,
        index,
        sources,
        overrides: FxHashMap::default(),
        written: writes.clone().map(|reference| reference.symbol).collect(),
        idle_counts: super::counters::idle_counts(program, index),
        network: Network::default(),
        stochastic: None,
        origins: Origins::default(),
        instances: Vec::new(),
        clocks: Vec::new(),
        channels: Vec::new(),
        meta: Vec::new(),
        families: FxHashMap::default(),
        members: Vec::new(),
        labels: FxHashMap::default(),
        initially: Vec::new(),
        values: vec![Value::Failed(Stop::Reported); program.meanings.len()],
        process: None,
        spec: None,
        memory: Memory::default(),
        fuel: Some(fuel),
        diagnostics: Vec::new(),
        reported: FxHashSet::default(),
        first_error: None,
        unsupported: None,
        is_faulty: program.faulty,
        is_incomplete: program.system.is_none(),
        facts: Facts::default(),
        faults: FxHashMap::default(),
        copies: 1,
        doublings: 0,
        bindings: Vec::new(),
        is_muted: false,
    };
    let mut lowerer = start();
    lowerer.accept_overrides(request);
    lowerer.model();
    let origins = std::mem::take(&mut lowerer.origins);
    let is_faulty = lowerer.is_faulty || lowerer.first_error.take().is_some();
    let is_complete = !is_faulty && !lowerer.is_incomplete;
    let unsupported = lowerer.unsupported.take().filter(|_| !is_faulty);
    lowerer.fuel = Some(fuel);
    lowerer.memory = Memory::default();
    let is_statistical = |spec: &hir::Spec| matches!(spec.query, hir::Query::Statistical(_));
    let is_always_faulty = lowerer.is_faulty || program.system.is_none();
    let specs = program.specs.iter().map(|spec| {
        let mut lowered = match is_complete && !is_statistical(spec) {
            true => lowerer.spec(spec),
            false => LoweredSpec::default(),
        };
        if !request.is_point && !is_always_faulty {
            lowerer.add_sweep(spec, &mut lowered);
        }
        lowered
    });
    let mut specs: Vec<_> = specs.collect();
    let watches = program.watches.iter().filter(|_| is_complete);
    let watches = watches.map(|watch| lowerer.watch(watch)).collect();
    let gantt = program.gantt.iter().filter(|_| is_complete);
    let gantt = gantt.flat_map(|activity| lowerer.activities(activity)).collect();
    if program.is_only_sampled() {
        // A random run lets a clock have any value, and any rate.
        use ananke_checker::FaultKind::{BadRate, NegativeClock};
        lowerer.faults.retain(|_, it| !matches!(it, Some(NegativeClock { .. } | BadRate { .. })));
    }
    lowerer.warn_of_faults();
    let Lowerer { network, instances, channels, meta, mut diagnostics, facts, overrides, .. } =
        lowerer;
    if program.is_only_sampled() {
        diagnostics.retain(|it| !matches!(it.code, "unsupported" | "urgent_clock_guard"));
    }
    let is_sampled = !is_faulty && program.specs.iter().any(is_statistical);
    let stochastic = is_sampled.then(start).and_then(|second| {
        let (stochastic, origins) = (Some(Default::default()), origins.clone());
        let mut second = Lowerer { stochastic, origins, overrides, ..second };
        let lowered = second.statistical_specs(&mut specs);
        let is_new = |it: &Diagnostic| {
            let is_of_spec = |spec: &hir::Spec| spec.under.as_ref().is_some_and(|u| u.0 == it.span);
            it.is_error() || it.code == "unsupported" || program.specs.iter().any(is_of_spec)
        };
        diagnostics.extend(second.diagnostics.into_iter().filter(is_new));
        lowered.map(|(model, origins)| StochasticModel {
            model,
            origins,
            instances: second.instances,
            booleans: second.facts.booleans,
        })
    });
    let origins = origins.spans;
    let model = is_complete.then_some(Model { network, origins, instances, channels, meta });
    Lowered {
        model,
        stochastic,
        unsupported,
        is_always_faulty,
        specs,
        watches,
        gantt,
        diagnostics,
        facts,
    }
}

impl Lowerer<'_> {
    pub(super) fn model(&mut self) {
        let program = self.program;
        if program.has_tck {
            self.network.out_of_range = OutOfRange::DisablesEdge;
        }
        for unsupported in &program.unsupported {
            self.attempt(|_| Err::<(), _>(Stop::Unsupported(unsupported.clone())));
        }
        self.declare_all(&program.declarations);
        self.attempt(Self::channel_priorities);
        for entry in program.system.iter().flat_map(|system| &system.entries) {
            self.attempt(|this| this.system_entry(entry));
        }
        self.attempt(Self::sync_vectors);
        self.attempt(Self::update_hooks);
        if self.is_stochastic() {
            return;
        }
        self.attempt(Self::timed_urgency);
        for condition in &program.initially {
            self.attempt(|this| this.initially(condition));
        }
        let initially = std::mem::take(&mut self.initially);
        self.network.initially =
            (!initially.is_empty()).then(|| fold::Junction::of(true, initially));
        // A measure only saves memory, so one that cannot be lowered spoils nothing.
        let kept = (self.diagnostics.len(), self.first_error.clone());
        self.network.progress =
            program.progress.iter().filter_map(|it| self.integer(it).ok()).collect();
        self.diagnostics.truncate(kept.0);
        self.first_error = kept.1;
        self.preview_idle_templates();
    }

    fn accept_overrides(&mut self, request: &Request) {
        use crate::hir::{Meaning, Storage};
        let (program, index) = (self.program, self.index);
        let can_be_set = |&symbol: &SymbolId| match program.meaning(symbol) {
            Meaning::Value { ty, storage: Storage::Constant, .. } => ty.is_integer(),
            _ => false,
        };
        let given = request.constants.iter().map(|(name, value)| (name, Some(*value)));
        for (name, value) in given.chain(request.swept.iter().map(|name| (name, None))) {
            let symbol = index.member(ScopeId::GLOBAL, name);
            if let Some(symbol) = symbol.filter(can_be_set) {
                self.overrides.extend(value.map(|value| (symbol, value)));
                continue;
            }
            let known = index.scope(ScopeId::GLOBAL).symbols.iter().copied().filter(can_be_set);
            let known: Vec<_> = known.map(|symbol| index.symbol(symbol).name.as_str()).collect();
            let mut message = format!("there is no global integer constant `{name}` to set");
            if let Some(meant) = closest(name, known.iter().copied()) {
                message += &format!("; did you mean `{meant}`?");
            }
            let span = symbol.and_then(|symbol| index.symbol(symbol).span).unwrap_or_default();
            let mut error = Diagnostic::error("unknown_constant", span, message);
            let known: Vec<_> = known.iter().take(12).map(|name| format!("`{name}`")).collect();
            error.help =
                (!known.is_empty()).then(|| format!("these can be set: {}", known.join(", ")));
            self.first_error.get_or_insert_with(|| error.clone());
            self.diagnostics.push(error);
            self.is_faulty = true;
        }
    }

    fn warn_of_faults(&mut self) {
        for (&span, fault) in self.faults.iter().filter_map(|(span, it)| Some((span, it.as_ref()?)))
        {
            let lint = Diagnostic::warning("always_faults", span, fault.to_string());
            self.diagnostics.push(lint.with_help("if a run gets here, the verdict is `error`"));
        }
    }
}
