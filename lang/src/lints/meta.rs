//! `stale_meta`: a `meta` variable is read before the transition has set it.
//!
//! UPPAAL keeps such a value outside the state, so what is read there depends on the order of its
//! search. Ananke keeps it in the state.

use std::collections::BTreeSet;
use std::ops::Range;

use ananke_checker::model::{
    Action, Argument, CellId, Expr, FunctionId, Measure, Node, Origin, Place, PlaceKind, Query,
    Statement,
};

use crate::hir::Setting;
use crate::lower::{LoweredSpec, Model};
use crate::{Access, Diagnostic, Span, SymbolId};

pub fn check(setting: Setting, model: &Model, specs: &[LoweredSpec], found: &mut Vec<Diagnostic>) {
    if model.meta.is_empty() {
        return;
    }
    let writes = setting.index.references.iter().filter(|it| it.access != Access::Read);
    let mut unreported: BTreeSet<SymbolId> = writes.map(|it| it.symbol).collect();
    let mut report = |stale: &BTreeSet<Cells>, reader: Span| {
        for &(symbol, _) in stale.iter().flat_map(|cells| variables(model, cells)) {
            if unreported.remove(&symbol) {
                found.push(warning(setting, symbol, reader));
            }
        }
    };
    let scan = Scan::new(model);
    let span = |origin: Origin| model.origins[origin.0 as usize];
    let edges = || model.network.processes.iter().flat_map(|process| &process.edges);
    let updates = |updates: &[Expr]| {
        let mut flow = Flow::default();
        updates.iter().for_each(|update| scan.effect(update, &mut flow));
        flow
    };
    let sent = edges().filter_map(|edge| match &edge.action {
        Action::Send(channel) => Some((Cells::at(channel, 1), updates(&edge.updates).set)),
        _ => None,
    });
    let sent: BTreeSet<_> = sent.collect();
    for edge in edges() {
        let mut stale = updates(&edge.updates).stale;
        if let Action::Receive(channel) = &edge.action {
            let channels = Cells::at(channel, 1).range();
            let senders = || sent.iter().filter(|it| overlap(&it.0.range(), &channels));
            stale.retain(|cells| !senders().all(|(_, set)| covers(set, cells)));
        }
        stale.extend(scan.reads(edge.before_updates()));
        report(&stale, span(edge.origin));
    }
    for location in model.network.processes.iter().flat_map(|process| &process.locations) {
        report(&scan.reads(location.code()), span(location.origin));
    }
    for (written, lowered) in setting.program.specs.iter().zip(specs) {
        report(&scan.reads(lowered.query.iter().flat_map(code_of)), written.formula_span);
    }
}

fn warning(setting: Setting, symbol: SymbolId, reader: Span) -> Diagnostic {
    let symbol = setting.index.symbol(symbol);
    let message = format!(
        "a verdict can depend on the `meta` variable `{}` between transitions",
        symbol.name
    );
    Diagnostic::warning("stale_meta", symbol.span.unwrap_or(reader), message)
        .with_related(reader, "this can read what an earlier transition left in it")
        .with_help("UPPAAL does not keep that value and Ananke does; without `meta` they agree")
}

fn code_of(query: &Query) -> Vec<Node<'_>> {
    match query {
        Query::Each(parts) => parts.iter().flat_map(code_of).collect(),
        Query::Bounds { filter, quantity, .. } => {
            vec![Node::Condition(filter), Node::Expr(&quantity.offset)]
        }
        Query::Statistical(_) => Vec::new(),
        Query::Holds(_) | Query::TightestBound { .. } | Query::EarliestTime { .. } => {
            query.conditions().into_iter().map(Node::Condition).collect()
        }
        Query::Supremum { filter, measures } | Query::Infimum { filter, measures } => {
            let integers = measures.iter().filter_map(|measure| match measure {
                Measure::Integer(expr) => Some(Node::Expr(expr)),
                Measure::Clock(_) => None,
            });
            integers.chain([Node::Condition(filter)]).collect()
        }
    }
}

/// All that a place can stand for. Behind a reference parameter, it counts from the argument.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cells {
    reference: Option<CellId>,
    start: usize,
    end: usize,
}

impl Cells {
    fn at(place: &Place, len: usize) -> Cells {
        let spread: usize = place.indices.iter().map(|it| (it.len - 1) * it.stride).sum();
        Cells { reference: place.reference, start: place.base, end: place.base + spread + len }
    }

    fn range(&self) -> Range<usize> {
        self.start..self.end
    }
}

fn overlap(one: &Range<usize>, other: &Range<usize>) -> bool {
    one.start < other.end && other.start < one.end
}

fn covers(set: &BTreeSet<Cells>, cells: &Cells) -> bool {
    let mut known = cells.start;
    for part in set.iter().filter(|it| it.reference == cells.reference) {
        if part.start <= known {
            known = known.max(part.end);
        }
    }
    known >= cells.end
}

fn variables<'a>(model: &'a Model, cells: &Cells) -> &'a [(SymbolId, Range<usize>)] {
    let later = &model.meta[model.meta.partition_point(|it| it.1.end <= cells.start)..];
    &later[..later.partition_point(|it| it.1.start < cells.end)]
}

/// What some code has done so far.
#[derive(Default)]
struct Flow {
    /// What it may have read without having set it.
    stale: BTreeSet<Cells>,
    /// What it has certainly set.
    set: BTreeSet<Cells>,
    /// What was set at every `return`.
    set_on_return: Option<BTreeSet<Cells>>,
}

impl Flow {
    fn leave(&mut self) {
        let earlier = self.set_on_return.take();
        self.set_on_return = Some(earlier.map_or_else(|| self.set.clone(), |it| &it & &self.set));
    }

    /// One of two parts runs.
    fn either(&mut self, one: impl FnOnce(&mut Flow), other: impl FnOnce(&mut Flow)) {
        let before = self.set.clone();
        one(self);
        let after_one = std::mem::replace(&mut self.set, before);
        other(self);
        self.set = &self.set & &after_one;
    }

    fn perhaps(&mut self, part: impl FnOnce(&mut Flow)) {
        self.either(part, |_| {});
    }
}

struct Scan<'a> {
    model: &'a Model,
    /// The flow of each function. One only calls those before it.
    functions: Vec<Flow>,
}

impl<'a> Scan<'a> {
    fn new(model: &'a Model) -> Scan<'a> {
        let mut scan = Scan { model, functions: Vec::new() };
        for function in &model.network.functions {
            let mut flow = Flow::default();
            scan.block(&function.body, &mut flow);
            flow.leave();
            scan.functions.push(flow);
        }
        scan
    }

    fn reads<'n>(&self, code: impl IntoIterator<Item = Node<'n>>) -> BTreeSet<Cells> {
        let mut flow = Flow::default();
        code.into_iter().for_each(|node| self.node(node, &mut flow));
        flow.stale
    }

    fn matters(&self, cells: &Cells) -> bool {
        cells.reference.is_some() || !variables(self.model, cells).is_empty()
    }

    fn read(&self, cells: Cells, flow: &mut Flow) {
        if self.matters(&cells) && !covers(&flow.set, &cells) {
            flow.stale.insert(cells);
        }
    }

    fn write(&self, place: &Place, cells: Cells, flow: &mut Flow) {
        if place.indices.is_empty() && self.matters(&cells) {
            flow.set.insert(cells);
        }
    }

    fn indices(&self, place: &Place, flow: &mut Flow) {
        place.indices.iter().for_each(|index| self.node(Node::Expr(&index.value), flow));
    }

    fn block(&self, body: &[Statement], flow: &mut Flow) {
        body.iter().for_each(|statement| self.node(Node::Statement(statement), flow));
    }

    /// An expression whose value is dropped. There `count++` bears only on later reads of `count`.
    fn effect(&self, expr: &Expr, flow: &mut Flow) {
        match expr {
            Expr::Assign { place, op: Some(_), value, .. } => {
                self.indices(place, flow);
                self.node(Node::Expr(value), flow);
            }
            _ => self.node(Node::Expr(expr), flow),
        }
    }

    fn node(&self, node: Node, flow: &mut Flow) {
        let expr = |expr, flow: &mut Flow| self.node(Node::Expr(expr), flow);
        let children = |flow: &mut Flow| {
            node.children().into_iter().for_each(|child| self.node(child, flow));
        };
        match node {
            Node::Place(PlaceKind::Cell, place, len) => {
                children(flow);
                self.read(Cells::at(place, len), flow);
            }
            Node::Expr(Expr::Assign { place, op: None, value, .. }) => {
                self.indices(place, flow);
                expr(value, flow);
                self.write(place, Cells::at(place, 1), flow);
            }
            Node::Expr(Expr::Copy { to, from, len, .. }) => {
                self.indices(to, flow);
                self.node(Node::Place(PlaceKind::Cell, from, *len), flow);
                self.write(to, Cells::at(to, *len), flow);
            }
            Node::Expr(Expr::If(test, then, otherwise)) => {
                expr(test, flow);
                flow.either(|flow| expr(then, flow), |flow| expr(otherwise, flow));
            }
            Node::Expr(Expr::All(_) | Expr::Any(_)) => flow.perhaps(children),
            Node::Expr(Expr::Call { function, arguments, .. }) => {
                self.call(*function, arguments, flow)
            }
            Node::Statement(Statement::Expr(effect)) => self.effect(effect, flow),
            Node::Statement(Statement::If { condition, then, otherwise }) => {
                expr(condition, flow);
                flow.either(|flow| self.block(then, flow), |flow| self.block(otherwise, flow));
            }
            Node::Statement(Statement::Loop { condition, body, step, .. }) => {
                flow.perhaps(|flow| expr(condition, flow));
                flow.perhaps(|flow| self.block(body, flow));
                flow.perhaps(|flow| self.effect(step, flow));
            }
            Node::Statement(Statement::Return(..)) => {
                children(flow);
                flow.leave();
            }
            _ => children(flow),
        }
    }

    fn call(&self, function: FunctionId, arguments: &[Argument], flow: &mut Flow) {
        for argument in arguments {
            match argument {
                Argument::Value(value) => self.node(Node::Expr(value), flow),
                Argument::Cell(place) | Argument::Clock(place) => self.indices(place, flow),
            }
        }
        let parameters = &self.model.network.functions[function].parameters;
        let whole = Place::fixed(0);
        // The place that the callee's cells count from, and what they are to the caller.
        let outside = |cells: &Cells| {
            let Some(reference) = cells.reference else { return Some((&whole, *cells)) };
            let position = parameters.iter().position(|&it| it == reference)?;
            let Argument::Cell(place) = &arguments[position] else { return None };
            let around = Cells::at(place, cells.end);
            Some((place, Cells { start: around.start + cells.start, ..around }))
        };
        let callee = &self.functions[function];
        callee.stale.iter().filter_map(outside).for_each(|(_, cells)| self.read(cells, flow));
        for (place, cells) in callee.set_on_return.iter().flatten().filter_map(outside) {
            self.write(place, cells, flow);
        }
    }
}
