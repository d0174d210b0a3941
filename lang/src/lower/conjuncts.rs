//! The parts of an invariant, so that a trace can say which one broke.

use ananke_checker::model::{self, Condition, Origin};

use super::{Lower, Lowerer, Value};
use crate::base::{Conjunct, Term, TermValue};
use crate::hir::{Expr, Kind, Ty};
use ananke_syntax::tree::Quantifier;

/// Beyond this many in one spec, a trace may name none.
const MOST_CONJUNCTS: usize = 2048;
const MOST_TERMS: usize = 6;

impl Lowerer<'_> {
    /// Notes the conjuncts of `expr`, which has been lowered already and so has said what is wrong
    /// with it. `operator` is the one whose operand it is.
    pub(super) fn note_conjuncts(&mut self, operator: Option<Origin>, expr: &Expr) {
        let Some(named) = self.spec.as_ref().map(|spec| spec.named.clone()) else { return };
        let fuel = self.fuel.replace(usize::MAX);
        let was_muted = std::mem::replace(&mut self.is_muted, true);
        _ = self.conjuncts(operator, &[], expr);
        (self.fuel, self.is_muted) = (fuel, was_muted);
        self.spec.iter_mut().for_each(|spec| spec.named.clone_from(&named));
    }

    /// Gives whether later ones are still wanted.
    fn conjuncts(
        &mut self,
        operator: Option<Origin>,
        premises: &[Condition],
        expr: &Expr,
    ) -> Lower<bool> {
        match &expr.kind {
            Kind::And(parts) => {
                for part in parts {
                    if !self.conjuncts(operator, premises, part)? {
                        return Ok(false);
                    }
                }
            }
            Kind::Quantified(Quantifier::Forall, binding, body) => {
                self.for_each_value(binding, &mut |this, _| {
                    this.conjuncts(operator, premises, body)
                })?;
            }
            Kind::Imply(premise, _, conclusion) if premise.ty != Ty::Temporal => {
                let premise = self.condition(premise)?;
                if premise.as_constant() != Some(false) {
                    return self.conjuncts(operator, &[premises, &[premise]].concat(), conclusion);
                }
            }
            Kind::Prop(prop, arguments) => {
                return self.conjuncts_of_prop(operator, premises, *prop, arguments);
            }
            _ if expr.ty == Ty::Temporal => {}
            _ => {
                let (condition, mut terms) = (self.condition(expr)?, Vec::new());
                expr.for_each_child(&mut |child| self.terms(child, &mut terms));
                let names = self
                    .bindings
                    .iter()
                    .map(|&(it, value)| (self.index.symbol(it).name.clone(), value));
                let (span, bindings, premises) = (expr.span, names.collect(), premises.to_vec());
                let conjunct = Conjunct { operator, span, bindings, premises, condition, terms };
                let spec =
                    self.spec.as_mut().filter(|_| conjunct.condition.as_constant() != Some(true));
                spec.into_iter().zip([conjunct]).for_each(|(spec, it)| spec.conjuncts.push(it));
            }
        }
        Ok(self.spec.as_ref().is_some_and(|spec| spec.conjuncts.len() < MOST_CONJUNCTS))
    }

    fn conjuncts_of_prop(
        &mut self,
        operator: Option<Origin>,
        premises: &[Condition],
        prop: usize,
        arguments: &[Expr],
    ) -> Lower<bool> {
        self.bind_prop(prop, arguments)?;
        let (prop, outer) = (&self.program.props[prop], self.bindings.len());
        for parameter in &prop.parameters {
            if let Value::Constant(value) = self.value(parameter.symbol) {
                self.bindings.push((parameter.symbol, value));
            }
        }
        let goes_on = self.conjuncts(operator, premises, &prop.formula);
        self.bindings.truncate(outer);
        goes_on
    }

    /// The variables, clocks, locations and calls in `expr`, but for those under a binder of its own.
    fn terms(&mut self, expr: &Expr, found: &mut Vec<Term>) {
        let is_term = matches!(
            expr.kind,
            Kind::Name(_)
                | Kind::Member(..)
                | Kind::Field(..)
                | Kind::Index(..)
                | Kind::At(..)
                | Kind::Location(_)
                | Kind::Call { .. }
                | Kind::Fired(_)
                | Kind::Prop(..)
                | Kind::Quantified(..)
        );
        if !is_term {
            return expr.for_each_child(&mut |child| self.terms(child, found));
        }
        let value = match expr.ty {
            _ if found.len() == MOST_TERMS => return,
            Ty::Clock | Ty::Bool | Ty::Constraint | Ty::Int | Ty::Scalar(_) => {
                self.term_value(expr)
            }
            _ => return,
        };
        let varies = |value: &TermValue| match value {
            TermValue::Integer(expr) => !matches!(expr, model::Expr::Constant(_)),
            TermValue::Truth(condition) => condition.as_constant().is_none(),
            TermValue::Clock(_) | TermValue::Sum(_) => true,
        };
        let value =
            value.ok().filter(|it| varies(it) && found.iter().all(|term| term.value != *it));
        found.extend(value.map(|value| Term { span: expr.span, value }));
    }
}
