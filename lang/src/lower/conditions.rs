//! Conditions on one state, and the arguments of props.

use std::rc::Rc;

use ananke_checker::model::{self, ClockConstraint, Condition};

use super::fold::{self, Junction, Logic};
use super::layout::Layout;
use super::value::Located;
use super::{Lower, Lowerer, Value};
use crate::Span;
use crate::hir::{ClockTest, Expr, Kind, Parameter, Ty};

impl Lowerer<'_> {
    pub(super) fn condition(&mut self, expr: &Expr) -> Lower<Condition> {
        if !expr.ty.is_symbolic() {
            return self.integer(expr).map(fold::data);
        }
        self.spend(1, expr.span)?;
        match &expr.kind {
            Kind::Deadlock => Ok(Condition::Deadlock),
            Kind::Fired(channel) => self.fired(channel),
            Kind::Clock(test) => self.clock_test(test, expr.span),
            Kind::Rate { .. } => Ok(Condition::TRUE),
            Kind::Prop(prop, arguments) => {
                let check = self.bind_prop(*prop, arguments)?;
                let check = fold::data(fold::sequence(check, Logic::constant(true)));
                Ok(Junction::of(true, [check, self.condition(&self.program.props[*prop].formula)?]))
            }
            _ => self.connective(expr, Self::condition),
        }
    }

    fn clock_test(&mut self, test: &ClockTest, span: Span) -> Lower<Condition> {
        let clock = self.clock(&test.clock)?;
        let minus = test.minus.as_ref().map(|minus| self.clock(minus)).transpose()?;
        let (bound, origin) = (self.integer(&test.bound)?, self.origin(span));
        if let model::Expr::Constant(bound) = bound {
            let declared =
                [&clock].into_iter().chain(&minus).filter_map(|it| self.clocks.get(it.base));
            let mut symbols: Vec<_> = declared.copied().collect();
            for written in [&test.clock].into_iter().chain(&test.minus) {
                written.for_each_root(&mut |symbol| symbols.push(symbol));
            }
            for symbol in symbols {
                let largest = self.facts.largest_bounds.entry(symbol).or_insert(0);
                *largest = bound.saturating_abs().max(*largest);
            }
        }
        let comparison = test.comparison;
        let result = Condition::Clock(ClockConstraint { clock, minus, comparison, bound, origin });
        Ok(if test.negated { result.negated(origin) } else { result })
    }

    /// Gives the prop's parameters their arguments. The result faults if one is out of range.
    pub(super) fn bind_prop(&mut self, prop: usize, arguments: &[Expr]) -> Lower<Vec<model::Expr>> {
        let parameters = &self.program.props[prop].parameters;
        let (mut check, mut values) = (Vec::new(), Vec::new());
        for (parameter, argument) in parameters.iter().zip(arguments) {
            // An argument may use the same prop, and a parameter's type an earlier parameter.
            self.rebind(parameters, &values);
            values.push(self.prop_argument(parameter, argument, &mut check)?);
        }
        self.rebind(parameters, &values);
        Ok(check)
    }

    fn rebind(&mut self, parameters: &[Parameter], values: &[Value]) {
        for (parameter, value) in parameters.iter().zip(values) {
            self.bind(parameter.symbol, Ok(value.clone()));
        }
    }

    fn prop_argument(
        &mut self,
        parameter: &Parameter,
        argument: &Expr,
        check: &mut Vec<model::Expr>,
    ) -> Lower<Value> {
        let layout = self.layout(&parameter.written)?;
        self.note_range(parameter.symbol, &layout);
        if parameter.ty == Ty::Real {
            return Ok(self.real(argument).map(Rc::new).map_or_else(Value::Failed, Value::Real));
        }
        let Layout::Integer(range) = *layout else {
            let located = self.locate_like(argument, &layout)?;
            return Ok(Value::Place(Rc::new(Located { layout, ..located })));
        };
        let range = range.widened(true);
        Ok(match self.stored(argument, range)? {
            model::Expr::Constant(value) => {
                Value::Constant(self.within(value, range, parameter.symbol, argument.span)?)
            }
            value => {
                if !range.is_bool && !parameter.by_reference && argument.ty == Ty::Int {
                    check.extend(self.range_check(&value, range, argument.span));
                }
                let size = fold::size(&value);
                Value::Computed(Rc::new(value), size)
            }
        })
    }
}
