//! Gives variables their cells, clocks and channels, and constants their values.

use std::rc::Rc;

use ananke_checker::FaultKind;
use ananke_checker::model::{
    self, Cell, CellId, CellKind, Channel, ClockConstraint, ClockId, Comparison, Condition, Double,
};
use rustc_hash::FxHashMap;

use super::layout::{Integer, Layout, Space};
use super::value::Located;
use super::{Lower, Lowerer, Value, unsupported};
use crate::base::spelling::count;
use crate::hir::{Declaration, Expr, Initializer, Meaning, Ty, Variable};
use crate::{Diagnostic, Span, SymbolId, limits};

/// The most integers of a constant that its hover shows.
const LONGEST_SHOWN: usize = 32;

impl Lowerer<'_> {
    /// What is unsupported here spoils only what uses it.
    pub(super) fn declare_all(&mut self, declarations: &[Declaration]) {
        for declaration in declarations {
            let (symbol, value) = match declaration {
                Declaration::Variable(variable) => {
                    let (first, value) = (self.network.cells.len(), self.variable(variable));
                    if variable.meta {
                        self.meta.push((variable.symbol, first..self.network.cells.len()));
                    }
                    (variable.symbol, value)
                }
                Declaration::Type(symbol, ty) => (*symbol, self.typedef(*symbol, ty)),
                Declaration::Function(function) => (function.symbol, self.function(function)),
            };
            self.bind(symbol, value);
        }
    }

    pub(super) fn typedef(&mut self, symbol: SymbolId, ty: &crate::hir::TypeExpr) -> Lower<Value> {
        let layout = self.layout(ty)?;
        self.note_range(symbol, &layout);
        Ok(Value::Type(layout))
    }

    pub(super) fn variable(&mut self, variable: &Variable) -> Lower<Value> {
        let Variable { symbol, constant, span, .. } = *variable;
        let layout = self.layout(&variable.ty)?;
        if let (&Layout::Integer(range), Some(&value)) = (&*layout, self.overrides.get(&symbol)) {
            let value = self.within(value, range.widened(true), symbol, span)?;
            return Ok(self.named_constant(symbol, value, range));
        }
        if let Some(Initializer::Value(value)) = &variable.initializer {
            return self.initialised(symbol, layout, constant, !constant, value);
        }
        let kind = if constant { CellKind::Constant } else { CellKind::State };
        let located = self.allocate(symbol, &layout, kind, constant, span)?;
        match &variable.initializer {
            Some(initializer) => self.for_each_part(&located, initializer, &mut Self::start_at)?,
            None => self.warn_of_default(&located, span),
        }
        Ok(self.named_place(symbol, located, constant))
    }

    /// Something that starts at a constant value, and keeps it unless it `varies`.
    pub(super) fn initialised(
        &mut self,
        symbol: SymbolId,
        layout: Rc<Layout>,
        constant: bool,
        varies: bool,
        value: &Expr,
    ) -> Lower<Value> {
        if let (&Layout::Integer(range), false) = (&*layout, varies) {
            let first = self.first_value(value, range)?;
            let first = self.within(first, range.widened(constant), symbol, value.span)?;
            return Ok(self.named_constant(symbol, first, range));
        }
        if !varies && matches!(self.program.meaning(symbol), Meaning::Value { ty: Ty::Real, .. }) {
            let value = self.real_constant(value)?;
            note(&mut self.facts.values, symbol, format!("{value:?}"));
            return Ok(Value::Real(Rc::new(super::reals::constant(value))));
        }
        let kind = if varies { CellKind::State } else { CellKind::Constant };
        let located = self.allocate(symbol, &layout, kind, constant, value.span)?;
        self.start_at(located.clone(), value)?;
        Ok(self.named_place(symbol, located, !varies))
    }

    /// Adds the cells, clocks and channels for a symbol.
    pub(super) fn allocate(
        &mut self,
        symbol: SymbolId,
        layout: &Rc<Layout>,
        kind: CellKind,
        constant: bool,
        span: Span,
    ) -> Lower<Located> {
        let network = &self.network;
        let base = [network.cells.len(), network.clocks.len(), network.channels.len()];
        let limits = [
            ("the state size is too large", limits::STATE_SIZE, "integers"),
            ("there are too many clocks", limits::CLOCKS, "clocks"),
            ("there are too many channels", limits::STATE_SIZE, "channels"),
        ];
        for ((what, limit, unit), (used, more)) in
            limits.into_iter().zip(base.iter().zip(layout.size()))
        {
            if used + more > limit {
                self.fuel = None;
                return Err(self.report(limits::exceeded(span, what, format!("{limit} {unit}"))));
            }
        }
        let mut name = match kind {
            CellKind::Scratch => self.index.symbol(symbol).name.clone(),
            _ => self.full_name(symbol),
        };
        // Each cell has the name, so a long name costs as much as a long array.
        self.spend(layout.size().iter().sum::<usize>() * (1 + name.len() / 64), span)?;
        layout.for_each_leaf(&mut name, &mut |name, leaf| match *leaf {
            Layout::Integer(range) => {
                let (name, initial) = (name.to_owned(), range.default_value());
                let Integer { min, max, .. } = range.widened(constant);
                if range.is_bool && kind == CellKind::State {
                    self.facts.booleans.push(model::CellId(self.network.cells.len()));
                }
                self.network.cells.push(Cell { name, min, max, initial, kind });
            }
            Layout::Real => {
                let first = (kind == CellKind::State).then_some(CellId(self.network.cells.len()));
                self.stochastic.iter_mut().for_each(|it| it.model.doubles.extend(first));
                let Integer { min, max, .. } = Integer::ANY;
                let cell = Cell { name: name.to_owned(), min, max, initial: 0, kind };
                self.network.cells.extend(std::iter::repeat_n(cell, Double::CELLS));
            }
            Layout::Channel { urgent, broadcast } => {
                let (name, priority) = (name.to_owned(), self.network.default_priority);
                self.network.channels.push(Channel { name, urgent, broadcast, priority });
                self.channels.push(symbol);
            }
            _ => {
                self.network.clocks.push(name.to_owned());
                self.clocks.push(symbol);
            }
        });
        if !constant {
            self.note_range(symbol, layout);
        }
        Ok(Located::fixed(Rc::clone(layout), base))
    }

    /// Visits each part of a variable that the initializer has one expression for.
    pub(super) fn for_each_part(
        &mut self,
        target: &Located,
        initializer: &Initializer,
        visit: &mut dyn FnMut(&mut Self, Located, &Expr) -> Lower<()>,
    ) -> Lower<()> {
        match (initializer, &*target.layout) {
            (Initializer::Fill(_), &Layout::Array { len, .. }) => (0..len).try_for_each(|at| {
                self.for_each_part(&target.clone().part(at)?, initializer, visit)
            }),
            (Initializer::Value(value) | Initializer::Fill(value), _) => {
                visit(self, target.clone(), value)
            }
            (Initializer::List(parts, span), &Layout::Array { len, .. }) if len != parts.len() => {
                let (wanted, given) = (count(len, "element"), parts.len());
                let message = format!("the array has {wanted}, but the list has {given}");
                Err(self.report(Diagnostic::error("invalid_initializer", *span, message)))
            }
            (Initializer::List(parts, _), _) => {
                parts.iter().enumerate().try_for_each(|(at, part)| {
                    self.for_each_part(&target.clone().part(at)?, part, visit)
                })
            }
        }
    }

    fn start_clock(&mut self, clock: Located, value: &Expr) -> Lower<()> {
        if self.is_stochastic() {
            let first = (
                ClockId(clock.base[Space::Clocks as usize]),
                Double::new(self.real_constant(value)?),
            );
            self.stochastic.iter_mut().for_each(|it| it.model.initial_clocks.push(first));
            return Ok(());
        }
        let first = match value.ty {
            Ty::Real => self.whole_number(value)?.as_constant().filter(|&it| it >= 0),
            _ => Some(self.first_value(value, Integer::ANY)?),
        };
        let first = first.ok_or_else(|| unsupported(Ty::FLOATS, value.span))?;
        let clock = clock.place(Space::Clocks);
        if first < 0 {
            let name = self.network.clocks[clock.base].clone();
            let message = FaultKind::NegativeClock { name, value: first }.to_string();
            return Err(self.report(Diagnostic::error("out_of_range", value.span, message)));
        }
        if first > 0 {
            let (comparison, bound) = (Comparison::Equal, model::Expr::Constant(first));
            let origin = self.origin(value.span);
            let test = ClockConstraint { clock, minus: None, comparison, bound, origin };
            self.initially.push(Condition::Clock(test));
        }
        Ok(())
    }

    /// Sets the initial value of each cell of `target`.
    fn start_at(&mut self, target: Located, value: &Expr) -> Lower<()> {
        let (first, len) = (target.base[Space::Cells as usize], target.layout.cells());
        let values = match *target.layout {
            Layout::Clock => return self.start_clock(target, value),
            _ if len == 0 => return Ok(()),
            Layout::Real => Double::new(self.real_constant(value)?).cells().into(),
            Layout::Integer(range) => vec![self.first_value(value, range)?],
            _ => {
                let source = self.locate_like(value, &target.layout)?.place(Space::Cells);
                self.evaluate_cells(&source, len, value.span)?
            }
        };
        for (cell, initial) in (first..).zip(values) {
            let Cell { ref name, min, max, .. } = self.network.cells[cell];
            if !(min..=max).contains(&initial) {
                return Err(self.report(out_of_range(initial, name, min, max, value.span)));
            }
            self.network.cells[cell].initial = initial;
        }
        Ok(())
    }

    pub(super) fn within(
        &mut self,
        value: i32,
        range: Integer,
        of: SymbolId,
        at: Span,
    ) -> Lower<i32> {
        if range.contains(value) {
            return Ok(value);
        }
        let name = &self.index.symbol(of).name;
        Err(self.report(out_of_range(value, name, range.min, range.max, at)))
    }

    fn warn_of_default(&mut self, located: &Located, span: Span) {
        let cells = &self.network.cells[located.base[Space::Cells as usize]..];
        if let Some(Cell { name, initial, .. }) = cells.iter().find(|cell| cell.initial != 0) {
            let message = format!("`{name}` cannot hold 0, so it starts at {initial}");
            let warning = Diagnostic::warning("implicit_initial_value", span, message);
            self.report(warning.with_help("give it an initial value"));
        }
    }

    pub(super) fn named_constant(&mut self, symbol: SymbolId, value: i32, range: Integer) -> Value {
        note(&mut self.facts.values, symbol, show_integer(value, range));
        if !range.is_plain {
            self.note_range(symbol, &Layout::Integer(range));
        }
        Value::Constant(value)
    }

    fn named_place(&mut self, symbol: SymbolId, located: Located, constant: bool) -> Value {
        if constant && (1..=LONGEST_SHOWN).contains(&located.layout.cells()) {
            let mut cells = self.network.cells[located.base[Space::Cells as usize]..].iter();
            note(&mut self.facts.values, symbol, show(&located.layout, &mut cells));
        }
        Value::Place(Rc::new(located))
    }

    pub(super) fn note_range(&mut self, symbol: SymbolId, layout: &Layout) {
        if let Layout::Integer(Integer { min, max, is_bool: false, .. }) = *layout.element() {
            note(&mut self.facts.ranges, symbol, (min, max));
        }
    }
}

fn out_of_range(value: i32, name: &str, min: i32, max: i32, span: Span) -> Diagnostic {
    let fault = FaultKind::OutOfRange { name: name.to_owned(), value, min, max };
    Diagnostic::error("out_of_range", span, fault.to_string())
}

/// Keeps a fact while every instance agrees on it.
fn note<T: PartialEq>(facts: &mut FxHashMap<SymbolId, Option<T>>, symbol: SymbolId, fact: T) {
    match facts.get_mut(&symbol) {
        Some(known) => *known = known.take().filter(|known| *known == fact),
        None => _ = facts.insert(symbol, Some(fact)),
    }
}

fn show_integer(value: i32, range: Integer) -> String {
    if range.is_bool { (value != 0).to_string() } else { value.to_string() }
}

fn show(layout: &Layout, cells: &mut std::slice::Iter<Cell>) -> String {
    let parts: Vec<_> = match layout {
        _ if layout.cells() == 0 => return "…".to_owned(),
        Layout::Integer(range) => {
            return show_integer(cells.next().map_or(0, |it| it.initial), *range);
        }
        Layout::Array { element, len, .. } => (0..*len).map(|_| show(element, cells)).collect(),
        Layout::Struct { fields, .. } => fields.iter().map(|it| show(&it.layout, cells)).collect(),
        _ => Vec::new(),
    };
    format!("{{ {} }}", parts.join(", "))
}
