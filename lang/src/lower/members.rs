//! Processes that a formula names, be it by constants or by a variable that points to one.

use std::rc::Rc;

use ananke_checker::model::{self, BinaryOp, CellKind, LocationId, Place, ProcessId};

use super::fold::{self, Junction};
use super::layout::Integer;
use super::{Lower, Lowerer, Stop, Value};
use crate::hir::ProcessRef;
use crate::{Diagnostic, Span, SymbolId};

/// Something of the process that the arguments stand for.
pub struct Choice<T> {
    /// Faults if they stand for none.
    pub check: Vec<model::Expr>,
    /// For each process that they can stand for, whether they do, and what it gives.
    pub cases: Vec<(model::Expr, T)>,
}

impl Choice<model::Expr> {
    pub fn value(self) -> model::Expr {
        fold::sequence(self.check, fold::first_of(self.cases))
    }
}

impl Lowerer<'_> {
    pub(super) fn for_process<T>(
        &mut self,
        process: &ProcessRef,
        each: &mut dyn FnMut(&mut Self, ProcessId) -> Lower<T>,
    ) -> Lower<Choice<T>> {
        let family = Rc::clone(self.families.get(&process.symbol).ok_or(Stop::Reported)?);
        let arguments = self.integers(&process.arguments)?;
        let known = |argument: &model::Expr| match argument {
            model::Expr::Constant(value) => Some(*value),
            _ => None,
        };
        let candidates: Vec<_> = match arguments.iter().map(known).collect::<Option<Vec<_>>>() {
            Some(values) => family.get_key_value(&values).into_iter().collect(),
            None => {
                let operations = arguments.iter().map(fold::size).sum::<usize>() + 1;
                let copies = family.len() * (family.len().ilog2() as usize + 1);
                self.spend(copies.saturating_mul(operations), process.span)?;
                let fits =
                    |(value, argument): (&i32, _)| known(argument).is_none_or(|it| it == *value);
                family
                    .iter()
                    .filter(|(values, _)| values.iter().zip(&arguments).all(fits))
                    .collect()
            }
        };
        if candidates.is_empty() {
            return Err(self.no_such_process(process, &arguments));
        }
        let mut choice = Choice { check: Vec::new(), cases: Vec::new() };
        for (position, argument) in arguments.iter().enumerate() {
            let values = candidates.iter().map(|(values, _)| values[position]);
            let range =
                Integer::range(values.clone().min().unwrap_or(0), values.max().unwrap_or(0));
            choice.check.extend(self.range_check(
                argument,
                range,
                process.arguments[position].span,
            ));
        }
        let origin = self.origin(process.span);
        for (values, &id) in candidates {
            let tests = arguments.iter().zip(values).map(|(argument, &value)| {
                fold::binary(
                    BinaryOp::Equal,
                    argument.clone(),
                    model::Expr::Constant(value),
                    origin,
                )
            });
            self.note_named(id);
            choice.cases.push((Junction::of(true, tests), each(self, id)?));
        }
        Ok(choice)
    }

    fn no_such_process(&mut self, process: &ProcessRef, arguments: &[model::Expr]) -> Stop {
        let shown = arguments.iter().map(|argument| match argument {
            model::Expr::Constant(value) => value.to_string(),
            _ => "_".to_owned(),
        });
        let name = &self.index.symbol(process.symbol).name;
        let message =
            format!("there is no process `{name}({})`", shown.collect::<Vec<_>>().join(","));
        let mut names =
            self.families[&process.symbol].values().map(|&id| &self.network.processes[id].name);
        let help = match (names.next(), names.next_back()) {
            (Some(first), Some(last)) => Some(format!("they run from `{first}` to `{last}`")),
            (only, _) => only.map(|only| format!("there is only `{only}`")),
        };
        self.report(Diagnostic {
            help,
            ..Diagnostic::error("no_such_process", process.span, message)
        })
    }

    /// What faults unless the value is in the range. There is none if it always is.
    pub(super) fn range_check(
        &mut self,
        value: &model::Expr,
        range: Integer,
        span: Span,
    ) -> Option<model::Expr> {
        let is_safe = match value {
            model::Expr::Constant(value) => range.contains(*value),
            model::Expr::Read(place) => place.as_fixed().is_some_and(|cell| {
                let cell = &self.network.cells[cell];
                range.contains(cell.min) && range.contains(cell.max)
            }),
            _ => false,
        };
        if is_safe || range == Integer::ANY {
            return None;
        }
        let (value, origin) = (value.clone(), self.origin(span));
        let index = model::Index { value, first: range.min, len: range.count(), stride: 0, origin };
        // Only an index can fault so, and only on the way to some cell.
        Some(match self.network.cells.iter().position(|cell| cell.kind != CellKind::Scratch) {
            Some(base) => model::Expr::Read(Place { base, reference: None, indices: vec![index] }),
            None => {
                let end = |op, end| {
                    fold::binary(op, index.value.clone(), model::Expr::Constant(end), origin)
                };
                let ends =
                    [end(BinaryOp::GreaterEqual, range.min), end(BinaryOp::LessEqual, range.max)];
                fold::binary(
                    BinaryOp::Divide,
                    model::Expr::Constant(1),
                    Junction::of(true, ends),
                    origin,
                )
            }
        })
    }

    pub(super) fn member(&self, process: ProcessId, symbol: SymbolId) -> Value {
        self.members[process].get(&symbol).cloned().unwrap_or(Value::Failed(Stop::Reported))
    }

    pub(super) fn at(
        &mut self,
        process: Option<&ProcessRef>,
        location: usize,
    ) -> Lower<model::Expr> {
        let Some(process) = process else {
            return Ok(model::Expr::At(
                ProcessId(self.network.processes.len()),
                LocationId(location),
            ));
        };
        let choice =
            self.for_process(process, &mut |_, id| Ok(model::Expr::At(id, LocationId(location))))?;
        Ok(choice.value())
    }

    pub(super) fn location_number(&mut self, process: &ProcessRef) -> Lower<model::Expr> {
        let (_, template) = self.program.process_type(process.symbol).ok_or(Stop::Reported)?;
        let count = self.program.templates[template].locations.len();
        let choice = self.for_process(process, &mut |this, id| {
            this.spend(count * (count.max(1).ilog2() as usize + 1), process.span)?;
            let case =
                |at: LocationId| (model::Expr::At(id, at), model::Expr::Constant(at.0 as i32));
            Ok(fold::first_of(LocationId::below(count).map(case).collect()))
        })?;
        Ok(choice.value())
    }

    pub(super) fn label(&mut self, label: SymbolId, span: Span) -> Lower<model::Expr> {
        let holders = self.labels.get(&label).cloned().unwrap_or_default();
        self.spend(holders.len(), span)?;
        holders.iter().for_each(|&(process, _)| self.note_named(process));
        Ok(Junction::of(false, holders.into_iter().map(|(id, at)| model::Expr::At(id, at))))
    }

    fn note_named(&mut self, process: ProcessId) {
        if let Some(spec) = &mut self.spec {
            spec.named.insert(process);
        }
    }
}
