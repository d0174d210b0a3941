//! Watch expressions.

use ananke_checker::model::{self, Place};

use super::layout::{Layout, Space};
use super::{Lower, Lowerer, fold};
use crate::base::{TermValue, Watch};
use crate::hir::{self, Expr, Kind, Ty};
use crate::limits;

const MOST_ELEMENTS: usize = 64;

impl Lowerer<'_> {
    pub(super) fn watch(&mut self, watch: &hir::Watch) -> Watch {
        self.start_spec();
        self.first_error.clone_from(&watch.error);
        let parts = match watch.value.ty {
            Ty::Array(_) | Ty::Struct(_) => self.elements(&watch.text, &watch.value),
            _ => self.term_value(&watch.value).map(|value| vec![(watch.text.clone(), value)]),
        };
        Watch { text: watch.text.clone(), parts: self.unless_blocked(parts) }
    }

    pub(super) fn term_value(&mut self, expr: &Expr) -> Lower<TermValue> {
        match (&expr.ty, &expr.kind) {
            (Ty::ClockSum, Kind::Sum(terms)) => {
                let terms = terms.iter().map(|it| Ok((it.negated, self.term_value(&it.value)?)));
                terms.collect::<Lower<_>>().map(TermValue::Sum)
            }
            (Ty::Clock, _) => self.clock(expr).map(TermValue::Clock),
            (Ty::Bool | Ty::Constraint, _) => self.condition(expr).map(TermValue::Truth),
            _ => self.integer(expr).map(TermValue::Integer),
        }
    }

    fn elements(&mut self, text: &str, whole: &Expr) -> Lower<Vec<(String, TermValue)>> {
        let located = self.locate(whole)?;
        if located.layout.size().iter().sum::<usize>() > MOST_ELEMENTS {
            let what = "this has too many elements to watch them all";
            return Err(self.report(limits::exceeded(whole.span, what, MOST_ELEMENTS)));
        }
        let [mut cell, mut clock] =
            [Space::Cells, Space::Clocks].map(|it| located.clone().place(it));
        let next = |place: &mut Place| {
            place.base += 1;
            Place { base: place.base - 1, ..place.clone() }
        };
        let mut parts = Vec::new();
        located.layout.for_each_leaf(&mut text.to_owned(), &mut |name, leaf| {
            let value = match leaf {
                Layout::Integer(range) if range.is_bool => {
                    TermValue::Truth(fold::data(model::Expr::Read(next(&mut cell))))
                }
                Layout::Integer(_) => TermValue::Integer(model::Expr::Read(next(&mut cell))),
                Layout::Clock => TermValue::Clock(next(&mut clock)),
                _ => return,
            };
            parts.push((name.to_owned(), value));
        });
        Ok(parts)
    }
}
