//! Runs the passes in order, and gathers what they find into one [`Analysis`].

use std::sync::Arc;

use ananke_checker::Budget;
use ananke_checker::model::{Network, ProcessId};

use super::{Analysis, present};
use crate::hir::{self, Expr, Kind, Meaning, Query, Setting, Ty, class};
use crate::load::Loaded;
use crate::lower::{Facts, Lowered, LoweredSpec, lower};
use crate::resolve::{Resolved, resolve};
use crate::{
    Attributes, Blocked, Constants, Diagnostic, Index, Request, Span, Spec, SymbolId, Unsupported,
    fragment, lints,
};

pub fn assemble(loaded: Loaded, request: &Request) -> Analysis {
    let Resolved { program, mut index, automata, mut diagnostics } = resolve(&loaded, request);
    let Lowered {
        model,
        stochastic,
        unsupported,
        is_always_faulty,
        specs,
        watches,
        gantt,
        diagnostics: more,
        mut facts,
    } = lower(&program, &index, &loaded.sources, request);
    let sweeps = program.specs.iter().flat_map(|spec| &spec.sweep);
    let is_in_a_sweep =
        |span: Span| sweeps.clone().any(|it| it.span.contains(span) || span.contains(it.span));
    let computed_errors = more.iter().filter(|it| it.is_error() && !is_in_a_sweep(it.span));
    let computed_errors = computed_errors.map(|it| (it.code, it.span)).collect();
    diagnostics.splice(0..0, loaded.errors.iter().chain(&loaded.lesser_errors).cloned());
    diagnostics.extend(more);
    let booleans = std::mem::take(&mut facts.booleans);
    record(facts, &program, &mut index);

    let setting = Setting { program: &program, index: &index, sources: &loaded.sources };
    let is_whole = loaded.has_own_specs && !diagnostics.iter().any(Diagnostic::is_error);
    diagnostics.extend(lints::check(
        setting,
        model.as_ref(),
        &specs,
        is_whole.then_some(&loaded.queried),
    ));
    stochastic
        .iter()
        .for_each(|it| lints::check_sampling(&it.model, &it.origins, &mut diagnostics));
    let network = model.as_ref().map(|model| &model.network);
    let mut assembler =
        Assembler { setting, network, unsupported: unsupported.as_ref(), diagnostics };
    let specs = program.specs.iter().zip(specs).enumerate();
    let specs = specs.map(|(number, (spec, lowered))| assembler.spec(number, spec, lowered));

    let mut analysis = Analysis {
        specs: specs.collect(),
        diagnostics: present::arrange(assembler.diagnostics, &program.allowed, &loaded),
        system: program.system.as_ref().map(|system| system.span),
        sources: loaded.sources,
        imports: loaded.imports,
        dependencies: loaded.dependencies,
        unsupported,
        is_always_faulty,
        constants: Constants(request.constants.clone()).as_sweep().fixed(),
        computed_errors,
        index,
        automata,
        watches,
        gantt,
        booleans,
        program: Arc::new(program),
        ..Analysis::default()
    };
    if let Some(model) = model {
        analysis.network = Some(Arc::new(model.network));
        (analysis.origins, analysis.instances) = (model.origins, model.instances);
    }
    if let Some(mut stochastic) = stochastic {
        analysis.origins = std::mem::take(&mut stochastic.origins);
        if analysis.network.is_none() {
            analysis.instances.clone_from(&stochastic.instances);
        }
        analysis.stochastic = Some(stochastic);
    }
    let players =
        Vec::from_iter(request.players.iter().flat_map(|it| analysis.processes_named(it)));
    for spec in analysis.specs.iter_mut().filter(|_| !players.is_empty()) {
        spec.players.extend(&players);
        spec.players.sort_unstable();
        spec.players.dedup();
    }
    analysis
}

fn record(facts: Facts, program: &hir::Program, index: &mut Index) {
    // The number that stands for a string would mean nothing to the user.
    let is_shown = |&symbol: &SymbolId| match program.meaning(symbol) {
        Meaning::Value { ty, .. } | Meaning::Type { ty, .. } => {
            ty.find(&|it| *it == Ty::String).is_none()
        }
        _ => true,
    };
    for (symbol, value) in facts.values.into_iter().filter(|it| is_shown(&it.0)) {
        index.symbols[symbol.0 as usize].value = value;
    }
    for (symbol, range) in facts.ranges.into_iter().filter(|it| is_shown(&it.0)) {
        index.symbols[symbol.0 as usize].range = range;
    }
    for (symbol, bound) in facts.largest_bounds {
        index.symbols[symbol.0 as usize].largest_bound = Some(bound);
    }
}

struct Assembler<'a> {
    setting: Setting<'a>,
    network: Option<&'a Network>,
    /// What spoils the network.
    unsupported: Option<&'a Unsupported>,
    diagnostics: Vec<Diagnostic>,
}

impl Assembler<'_> {
    fn spec(&mut self, number: usize, written: &hir::Spec, lowered: LoweredSpec) -> Spec {
        Budget::spend(written.text.len());
        let mut players = [&*lowered.named, &lowered.listed].concat();
        players.sort_unstable();
        players.dedup();
        let Setting { program, index, sources } = self.setting;
        let declared = |&position: &usize| {
            let fairness = &program.fairness[position];
            (index.symbol(fairness.symbol).name.clone(), sources.snippet(fairness.span))
        };
        let mut spec = Spec {
            name: written.name.clone(),
            text: written.text.clone(),
            span: written.span,
            name_span: written.name_span,
            formula_span: written.formula_span,
            docs: written.docs.clone(),
            class: None,
            number,
            attributes: Attributes { progress: lowered.progress, ..written.attributes },
            runs: written.runs,
            under: written.under.iter().flat_map(|it| &it.1).map(declared).collect(),
            expected_values: lowered.expected_values,
            sweep: lowered.sweep,
            allowed: written.allowed.clone(),
            players,
            query: lowered.query.map(Arc::new).map_err(|cause| self.blocked(written, cause)),
            origins: lowered.origins,
            operands: lowered.operands,
            conjuncts: lowered.conjuncts.into(),
            instances: lowered.instances,
            assumed: lowered.assumed,
        };
        if let (Query::Formula(formula), None) = (&written.query, &written.error)
            && !formula.ty.is_opaque()
        {
            let network = self.network.filter(|_| spec.query.is_ok());
            let players = network.map(|network| (network, &*lowered.named, &*lowered.listed));
            self.classify((written, formula), players, &mut spec);
        }
        spec
    }

    /// What is wrong with the spec itself comes before what is wrong with the model.
    fn blocked(&mut self, spec: &hir::Spec, in_lowering: Blocked) -> Blocked {
        let mut cause = match (&spec.error, &spec.query, in_lowering) {
            (Some(error), ..) => Blocked::Error(Box::new(error.clone())),
            (_, Query::Formula(Expr { kind: Kind::Unsupported(construct), span, .. }), _) => {
                Blocked::Unsupported(Unsupported::new(construct, *span))
            }
            (.., Blocked::Model) => {
                return self.unsupported.cloned().map_or(Blocked::Model, Blocked::Unsupported);
            }
            (.., cause) => cause,
        };
        match &mut cause {
            Blocked::Error(error) => present::name_the_place(error, self.setting.sources),
            Blocked::Unsupported(construct) => self.diagnostics.push(construct.diagnostic()),
            Blocked::Model => {}
        }
        cause
    }

    fn classify(
        &mut self,
        (written, formula): (&hir::Spec, &Expr),
        players: Option<(&Network, &[ProcessId], &[ProcessId])>,
        spec: &mut Spec,
    ) {
        let chains = fragment::chains(self.setting, formula);
        self.diagnostics.extend(lints::check_abstraction(
            self.setting,
            (written, formula),
            &chains,
            players,
        ));
        spec.class = Some(class(&self.setting.program.props, formula));
    }
}
