//! `meta` variables that are counted in and never read.
//!
//! UPPAAL keeps them outside the state, so its search ends before they overflow. Here they are not
//! counted in at all.

use ananke_checker::model;
use rustc_hash::FxHashMap;

use super::{Lower, Lowerer};
use crate::hir::{Assign, Declaration, Expr, Kind, Program, Statement};
use crate::{Index, Span, SymbolId};

/// The assignments that count in such a variable, each with that variable.
pub fn idle_counts(program: &Program, index: &Index) -> FxHashMap<Span, SymbolId> {
    let local = program.templates.iter().flat_map(|template| &template.declarations);
    let meta = program.declarations.iter().chain(local).filter_map(|it| match it {
        Declaration::Variable(variable) if variable.meta => Some((variable.symbol, Vec::new())),
        _ => None,
    });
    // For each that may be unread, the assignments to it whose value is dropped.
    let mut writes: FxHashMap<SymbolId, Vec<(Span, bool)>> = meta.collect();
    if writes.is_empty() {
        return FxHashMap::default();
    }
    let mut dropped = Vec::from_iter(program.updates());
    program.for_each_statement(&mut |statement| match statement {
        Statement::Expr(expr) | Statement::Loop { step: Some(expr), .. } => dropped.push(expr),
        _ => {}
    });
    while let Some(expr) = dropped.pop() {
        match &expr.kind {
            Kind::Sequence(parts) => dropped.extend(parts),
            Kind::Assign(assign) if assign.target.ty.is_integer() => {
                let Some(symbol) = variable_of(&assign.target) else { continue };
                let mut parts = [&assign.target, &assign.value].into_iter();
                if let Some(writes) = writes.get_mut(&symbol)
                    && parts.all(|part| program.first_write(part).is_none())
                {
                    writes.push((expr.span, assign.op.is_some() || reads(&assign.value, symbol)));
                }
            }
            _ => {}
        }
    }
    writes.values_mut().for_each(|writes| writes.sort());
    for reference in &index.references {
        let is_inside = |writes: &[(Span, bool)]| {
            let Span { file, start, .. } = reference.span;
            let next = writes.partition_point(|(it, _)| (it.file, it.start) <= (file, start));
            writes[..next].last().is_some_and(|(span, _)| span.contains(reference.span))
        };
        if writes.get(&reference.symbol).is_some_and(|writes| !is_inside(writes)) {
            writes.remove(&reference.symbol);
        }
    }
    let counts = |(symbol, writes): (SymbolId, Vec<(Span, bool)>)| {
        writes.into_iter().filter_map(move |(span, counts)| counts.then_some((span, symbol)))
    };
    writes.into_iter().flat_map(counts).collect()
}

fn variable_of(place: &Expr) -> Option<SymbolId> {
    match &place.kind {
        Kind::Name(symbol) => Some(*symbol),
        Kind::Field(base, _) | Kind::Index(base, _) => variable_of(base),
        _ => None,
    }
}

fn reads(expr: &Expr, symbol: SymbolId) -> bool {
    expr.find(|part| matches!(part.kind, Kind::Name(it) if it == symbol)).is_some()
}

impl Lowerer<'_> {
    /// What is left of the assignment: the faults that do not depend on the count.
    pub(super) fn idle_count(&mut self, assign: &Assign, counter: SymbolId) -> Lower<model::Expr> {
        let mut checks = vec![self.integer(&assign.target)?];
        if !reads(&assign.value, counter) {
            checks.push(self.integer(&assign.value)?);
        }
        checks.retain(|check| !super::fold::Logic::is_harmless(check));
        Ok(super::fold::sequence(checks, model::Expr::Constant(0)))
    }
}
