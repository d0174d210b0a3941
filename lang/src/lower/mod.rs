//! Instantiates the templates, computes the constants, and expands `select`, quantifiers and props.
//!
//! The network is finished before any spec is looked at, so no spec can change it.

mod assignments;
mod calls;
mod conditions;
mod evaluate;
mod expr;
mod fold;
mod formulas;
mod functions;
mod layout;
mod members;
mod places;
mod processes;
mod system;
mod variables;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use ananke_checker::FaultKind;
use ananke_checker::model::{self, CellId, LocationId, Network, Origin, OutOfRange, ProcessId};
use rustc_hash::{FxHashMap, FxHashSet};

pub use formulas::LoweredSpec;

use crate::analysis::FIRST_QUERY_ORIGIN;
use crate::hir::Program;
use crate::spelling::closest;
use crate::{
    Access, Diagnostic, Index, Instance, Request, ScopeId, Sources, Span, SymbolId, Unsupported,
    limits,
};
use calls::Callable;
use layout::Layout;
use places::Located;

pub struct Lowered {
    /// There is none if the model is faulty or unsupported.
    pub model: Option<Model>,
    pub unsupported: Option<Unsupported>,
    /// One for each spec.
    pub specs: Vec<LoweredSpec>,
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
    pub meta: Vec<(SymbolId, Range<CellId>)>,
}

/// What is learnt about symbols. `None` marks what differs between instances.
#[derive(Default)]
pub struct Facts {
    pub values: FxHashMap<SymbolId, Option<String>>,
    pub ranges: FxHashMap<SymbolId, Option<(i32, i32)>>,
    pub largest_bounds: FxHashMap<SymbolId, i32>,
}

/// Why something could not be lowered.
#[derive(Clone, Debug)]
pub enum Stop {
    /// There is a diagnostic for it.
    Reported,
    Unsupported(Unsupported),
}

type Lower<T> = Result<T, Stop>;

/// What a symbol stands for in the instance, or the copy, that is being lowered.
#[derive(Clone)]
enum Value {
    Constant(i32),
    /// The argument of a prop, and the number of its operations.
    Computed(Rc<model::Expr>, usize),
    Place(Rc<Located>),
    Type(Rc<Layout>),
    Function(Rc<Callable>),
    Failed(Stop),
}

/// Numbers spans in the order of their first use, which no change of layout affects.
#[derive(Default)]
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

    network: Network,
    origins: Origins,
    instances: Vec<Instance>,
    clocks: Vec<SymbolId>,
    channels: Vec<SymbolId>,
    meta: Vec<(SymbolId, Range<CellId>)>,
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
    memory: evaluate::Memory,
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
}

#[derive(Default)]
struct SpecState {
    named: BTreeSet<ProcessId>,
    operands: Vec<(Origin, Span)>,
    frozen_clocks: usize,
}

pub fn lower(program: &Program, index: &Index, sources: &Sources, request: &Request) -> Lowered {
    let writes = index.references.iter();
    let writes = writes.filter(|it| matches!(it.access, Access::Write | Access::ReadWrite));
    // Text that is not expanded costs nothing, so that a long file needs no higher limit.
    let fuel = limits::EXPANSION + sources.iter().map(|(_, it)| it.text.len()).sum::<usize>();
    let mut lowerer = Lowerer {
        program,
        index,
        sources,
        overrides: FxHashMap::default(),
        written: writes.map(|reference| reference.symbol).collect(),
        network: Network::default(),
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
        memory: evaluate::Memory::default(),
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
    };
    lowerer.accept_overrides(&request.constants);
    lowerer.model();
    let origins = std::mem::take(&mut lowerer.origins).spans;
    let is_faulty = lowerer.is_faulty || lowerer.first_error.take().is_some();
    let is_complete = !is_faulty && !lowerer.is_incomplete;
    let unsupported = lowerer.unsupported.take().filter(|_| !is_faulty);
    lowerer.fuel = Some(fuel);
    lowerer.memory = evaluate::Memory::default();
    let specs = program.specs.iter().map(|spec| match is_complete {
        true => lowerer.spec(spec),
        false => LoweredSpec::default(),
    });
    let specs = specs.collect();
    lowerer.warn_of_faults();
    let Lowerer { network, instances, channels, meta, diagnostics, facts, .. } = lowerer;
    let model = is_complete.then_some(Model { network, origins, instances, channels, meta });
    Lowered { model, unsupported, specs, diagnostics, facts }
}

impl Lowerer<'_> {
    fn model(&mut self) {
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
        for condition in &program.initially {
            self.attempt(|this| this.initially(condition));
        }
        let initially = std::mem::take(&mut self.initially);
        self.network.initially =
            (!initially.is_empty()).then(|| fold::Junction::of(true, initially));
        self.preview_idle_templates();
    }

    fn accept_overrides(&mut self, constants: &[(String, i32)]) {
        use crate::hir::{Meaning, Storage};
        let (program, index) = (self.program, self.index);
        let can_be_set = |&symbol: &SymbolId| match program.meaning(symbol) {
            Meaning::Value { ty, storage: Storage::Constant, .. } => ty.is_integer(),
            _ => false,
        };
        for (name, value) in constants {
            let symbol = index.member(ScopeId::GLOBAL, name);
            if let Some(symbol) = symbol.filter(can_be_set) {
                self.overrides.insert(symbol, *value);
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
        }
    }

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
        let known = self.faults.entry(span).or_insert_with(|| fault.clone());
        *known = known.take().filter(|_| fault.is_some());
    }

    fn warn_of_faults(&mut self) {
        for (&span, fault) in self.faults.iter().filter_map(|(span, it)| Some((span, it.as_ref()?)))
        {
            let lint = Diagnostic::warning("always_faults", span, fault.to_string());
            self.diagnostics.push(lint.with_help("if a run gets here, the verdict is `error`"));
        }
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

fn unsupported(construct: &str, span: Span) -> Stop {
    Stop::Unsupported(Unsupported::new(construct, span))
}
