//! Runs the passes in order, and gathers what they find into one [`Analysis`].

use std::sync::Arc;

use crate::hir::{self, Kind, Program, Query};
use crate::load::Loaded;
use crate::lower::{Facts, LoweredSpec, lower};
use crate::resolve::{Resolved, resolve};
use crate::{Analysis, Attributes, Blocked, Index, Request, Spec, Unsupported, logic, present};

pub fn assemble(loaded: Loaded, request: &Request) -> Analysis {
    let Resolved { program, mut index, automata, mut diagnostics } = resolve(&loaded, request);
    let Loaded { sources, errors, lesser_errors, imports, dependencies, .. } = loaded;
    let lowered = lower(&program, &index, &sources, request);
    diagnostics.splice(0..0, errors.into_iter().chain(lesser_errors));
    diagnostics.extend(lowered.diagnostics);
    record(lowered.facts, &mut index);
    let mut specs = Vec::new();
    for (written, result) in program.specs.iter().zip(lowered.specs) {
        let mut spec = spec(&program, written, result, lowered.unsupported.as_ref());
        match &mut spec.query {
            Err(Blocked::Unsupported(cause)) if Some(&*cause) != lowered.unsupported.as_ref() => {
                diagnostics.push(cause.diagnostic());
            }
            Err(Blocked::Error(error)) => present::name_the_place(error, &sources),
            _ => {}
        }
        specs.push(spec);
    }
    let mut analysis = Analysis {
        diagnostics: present::arrange(diagnostics, &program.allowed, &sources),
        unsupported: lowered.unsupported,
        system: program.system.as_ref().map(|system| system.span),
        sources,
        specs,
        index,
        automata,
        imports,
        dependencies,
        ..Analysis::default()
    };
    if let Some(model) = lowered.model {
        analysis.network = Some(Arc::new(model.network));
        (analysis.origins, analysis.instances) = (model.origins, model.instances);
    }
    analysis
}

fn record(facts: Facts, index: &mut Index) {
    for (symbol, value) in facts.values {
        index.symbols[symbol.0 as usize].value = value;
    }
    for (symbol, range) in facts.ranges {
        index.symbols[symbol.0 as usize].range = range;
    }
    for (symbol, bound) in facts.largest_bounds {
        index.symbols[symbol.0 as usize].largest_bound = Some(bound);
    }
}

fn spec(
    program: &Program,
    written: &hir::Spec,
    lowered: LoweredSpec,
    in_model: Option<&Unsupported>,
) -> Spec {
    let (formula, own) = match &written.query {
        Query::Formula(formula) => match formula.kind {
            Kind::Unsupported(construct) => (None, Some(Unsupported::new(construct, formula.span))),
            Kind::Error => (None, None),
            _ => (Some(formula).filter(|_| written.error.is_none()), None),
        },
        Query::Extremum { .. } => (None, None),
    };
    let query = match (&written.error, lowered.query, own.or(in_model.cloned())) {
        (Some(error), ..) => Err(Blocked::Error(Box::new(error.clone()))),
        (_, Err(Blocked::Model), Some(cause)) => Err(Blocked::Unsupported(cause)),
        (_, query, _) => query.map(Arc::new),
    };
    let mut players = [lowered.named, lowered.listed].concat();
    players.sort_unstable();
    players.dedup();
    Spec {
        name: written.name.clone(),
        text: written.text.clone(),
        span: written.span,
        name_span: written.name_span,
        formula_span: written.formula_span,
        docs: written.docs.clone(),
        class: formula.map(|formula| logic::class(&program.props, formula)),
        explanation: None,
        attributes: Attributes { progress: lowered.progress, ..written.attributes },
        runs: written.runs,
        players,
        query,
        origins: lowered.origins,
        operands: lowered.operands,
    }
}
