//! Specs and their temporal operators.

use std::rc::Rc;

use ananke_checker::Progress;
use ananke_checker::model::{
    self, ClockConstraint, ClockId, Condition, Formula, Origin, Place, ProcessId, Query,
};
use ananke_syntax::tree::TemporalOp;

use super::fold::{Junction, Logic};
use super::layout::Layout;
use super::value::Located;
use super::{Lower, Lowerer, Stop, Value};
use crate::base::{Assumed, Conjunct, Operand};
use crate::hir::{self, Expr, Kind, Operator, ProcessRef, Temporal, TimeBound, Ty};
use crate::{Blocked, Diagnostic, Expectation, Span, Sweep};

pub struct LoweredSpec {
    pub query: Result<Query, Blocked>,
    pub origins: Vec<Span>,
    pub operands: Vec<Operand>,
    pub conjuncts: Vec<Conjunct>,
    pub instances: Vec<String>,
    pub assumed: Vec<Assumed>,
    /// The processes that the formula names, and those that `@players` does.
    pub named: Vec<ProcessId>,
    pub listed: Vec<ProcessId>,
    pub progress: Progress,
    pub expected_values: Vec<Expectation>,
    pub sweep: Sweep,
}

impl Default for LoweredSpec {
    fn default() -> LoweredSpec {
        LoweredSpec {
            query: Err(Blocked::Model),
            origins: Vec::new(),
            operands: Vec::new(),
            conjuncts: Vec::new(),
            instances: Vec::new(),
            assumed: Vec::new(),
            named: Vec::new(),
            listed: Vec::new(),
            progress: Progress::Auto,
            expected_values: Vec::new(),
            sweep: Sweep::default(),
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn spec(&mut self, spec: &hir::Spec) -> LoweredSpec {
        let mut result = LoweredSpec::default();
        if spec.error.is_some() {
            return result;
        }
        self.start_spec();
        let query = self.query(&spec.query).and_then(|query| match &spec.under {
            Some((span, positions)) => self.with_assumptions(query, *span, positions),
            None => Ok(query),
        });
        result.origins = std::mem::take(&mut self.origins.spans);
        let state = self.spec.replace(Default::default()).unwrap_or_default();
        (result.named, result.operands) = (state.named.into_iter().collect(), state.operands);
        (result.conjuncts, result.instances) = (state.conjuncts, state.instances);
        result.assumed = state.assumed;
        let query = query.and_then(|query| {
            result.listed = self.players(spec.players.as_ref().map_or(&[], |it| &it.1))?;
            if let Some((is_strict, time)) = &spec.progress {
                result.progress = self.progress(*is_strict, time)?;
            }
            result.expected_values = self.expected_values(spec)?;
            Ok(query)
        });
        result.query = self.unless_blocked(query);
        result
    }

    /// What was lowered since the first error was last taken.
    pub(super) fn unless_blocked<T>(&mut self, lowered: Lower<T>) -> Result<T, Blocked> {
        match (lowered, self.first_error.take()) {
            (_, Some(error)) => Err(Blocked::Error(Box::new(error))),
            (Ok(lowered), None) => Ok(lowered),
            (Err(Stop::Unsupported(construct)), None) => Err(Blocked::Unsupported(construct)),
            (Err(Stop::Reported), None) => Err(Blocked::Model),
        }
    }

    fn players(&mut self, players: &[ProcessRef]) -> Lower<Vec<ProcessId>> {
        let mut result = Vec::new();
        for player in players {
            if player.arguments.is_empty() {
                result.extend(self.families.get(&player.symbol).ok_or(Stop::Reported)?.values());
            } else {
                let choice = self.for_process(player, &mut |_, id| Ok(id))?;
                result.extend(choice.cases.into_iter().map(|(_, id)| id));
            }
        }
        Ok(result)
    }

    fn progress(&mut self, is_strict: bool, time: &Expr) -> Lower<Progress> {
        match self.constant(time)? {
            value @ 0.. if is_strict => Ok(Progress::MoreThan(value.unsigned_abs())),
            value @ 1.. => Ok(Progress::AtLeast(value.unsigned_abs())),
            _ => {
                let message = "`@progress` must ask for some time to pass, as `>= 1` does";
                Err(self.report(Diagnostic::error("invalid_attribute", time.span, message)))
            }
        }
    }

    fn query(&mut self, query: &hir::Query) -> Lower<Query> {
        match query {
            hir::Query::Statistical(query) => self.statistical(query),
            hir::Query::Formula(expr) => match &expr.kind {
                Kind::Temporal(temporal) if temporal.asks_for_bound() => {
                    let origin = self.operator(temporal, expr.span);
                    let premise = temporal.left.as_ref().map(|it| self.formula(it)).transpose()?;
                    let goal = self.formula(&temporal.right)?;
                    Ok(match temporal.op.is_universal() {
                        true => {
                            Query::TightestBound { premise, goal, fairness: Vec::new(), origin }
                        }
                        false => Query::EarliestTime { goal, origin },
                    })
                }
                _ => {
                    let formula = self.formula(expr)?;
                    self.note_conjuncts(None, expr);
                    Ok(Query::Holds(formula))
                }
            },
            hir::Query::Extremum { binders, kind, filter, measures } => {
                self.measured(binders, *kind, filter.as_ref(), measures)
            }
        }
    }

    fn formula(&mut self, expr: &Expr) -> Lower<Formula> {
        if expr.ty != Ty::Temporal {
            return self.condition(expr).map(Formula::State);
        }
        self.spend(1, expr.span)?;
        match &expr.kind {
            Kind::Temporal(temporal) => self.temporal(temporal, expr.span),
            Kind::Freeze(symbol, body) => self.frozen(|this, clock| {
                let located = Located::fixed(Rc::new(Layout::Clock), [0, clock.0, 0]);
                this.bind(*symbol, Ok(Value::Place(Rc::new(located))));
                this.formula(body)
            }),
            Kind::Prop(prop, arguments) => {
                let check = self.bind_prop(*prop, arguments)?;
                let check = super::fold::data(super::fold::sequence(check, Logic::constant(true)));
                let body = self.formula(&self.program.props[*prop].formula)?;
                Ok(Junction::of(true, [Formula::State(check), body]))
            }
            _ => self.connective(expr, Self::formula),
        }
    }

    /// What `body` gives, under a clock that no `Freeze` around it has.
    fn frozen(
        &mut self,
        body: impl FnOnce(&mut Self, ClockId) -> Lower<Formula>,
    ) -> Lower<Formula> {
        let spec = self.spec.as_mut().ok_or(Stop::Reported)?;
        let clock = self.network.frozen_clock(spec.frozen_clocks);
        spec.frozen_clocks += 1;
        let body = body(self, clock);
        self.spec.iter_mut().for_each(|spec| spec.frozen_clocks -= 1);
        Ok(Formula::Freeze(clock, Box::new(body?)))
    }

    fn operator(&mut self, temporal: &Temporal, span: Span) -> Origin {
        let known = self.origins.spans.len();
        let origin = self.origin(span);
        if let Some(spec) = self.spec.as_mut().filter(|_| self.origins.spans.len() > known) {
            let (span, is_bounded) = (temporal.right.span, temporal.bound.is_some());
            spec.operands.push(Operand { operator: origin, span, is_bounded });
        }
        origin
    }

    fn temporal(&mut self, temporal: &Temporal, span: Span) -> Lower<Formula> {
        if let Some(hold) = temporal.left.as_ref().filter(|_| temporal.op.is_weak_until()) {
            return self.doubled(span, |this| this.weak_until(hold, temporal, span));
        }
        let origin = self.operator(temporal, span);
        let (Operator::LeadsTo, Some(premise)) = (temporal.op, &temporal.left) else {
            return self.bounded(temporal, origin);
        };
        let mut response = Junction::new(false);
        if response.push(self.formula(premise)?.negated(origin)) {
            response.push(self.bounded(temporal, origin)?);
        }
        Ok(Formula::Invariantly(Box::new(response.finish()), origin))
    }

    /// `A[f W g]` is `!E[!g U (!f && !g)]`, and `E[f W g]` is `E[f U g] || E[] f`.
    fn weak_until(&mut self, hold: &Expr, temporal: &Temporal, span: Span) -> Lower<Formula> {
        let (f, g) = (self.formula(hold)?, self.formula(&temporal.right)?);
        if temporal.op.is_universal() {
            let (origin, again) = (self.origin(span), self.formula(&temporal.right)?);
            self.note_conjuncts(Some(origin), hold);
            let neither = Junction::of(true, [again.negated(origin), f.negated(origin)]);
            let breaks = Formula::ExistsUntil(g.negated(origin).into(), neither.into(), origin);
            return Ok(breaks.negated(origin));
        }
        let (origin, for_ever) = (self.operator(temporal, span), self.origin(temporal.op_span));
        if let Some(spec) = &mut self.spec {
            spec.operands.push(Operand { operator: for_ever, span: hold.span, is_bounded: false });
        }
        Ok(Formula::Any(vec![
            Formula::ExistsUntil(f.into(), g.into(), origin),
            Formula::PotentiallyAlways(self.formula(hold)?.into(), for_ever),
        ]))
    }

    /// The operator with its time bound. For `-->`, only the inevitability on its right.
    fn bounded(&mut self, temporal: &Temporal, origin: Origin) -> Lower<Formula> {
        match &temporal.bound {
            None => self.path(temporal, Condition::TRUE, origin),
            Some(bound) => self.frozen(|this, clock| {
                let in_time = this.in_time(bound, clock)?;
                this.path(temporal, in_time, origin)
            }),
        }
    }

    fn in_time(&mut self, bound: &TimeBound, clock: ClockId) -> Lower<Condition> {
        let origin = self.origin(bound.span);
        let mut tests = Vec::new();
        for &(comparison, ref limit) in &bound.limits {
            let (clock, bound) =
                (Place::fixed(clock.0), model::Expr::Constant(self.constant(limit)?));
            tests.push(Condition::Clock(ClockConstraint {
                clock,
                minus: None,
                comparison,
                bound,
                origin,
            }));
        }
        Ok(Junction::of(true, tests))
    }

    fn path(&mut self, temporal: &Temporal, in_time: Condition, origin: Origin) -> Lower<Formula> {
        use TemporalOp::{Inevitably, Invariantly, Possibly, PotentiallyAlways};
        let hold = match (&temporal.left, temporal.op) {
            (Some(hold), Operator::AlwaysUntil | Operator::ExistsUntil) => self.formula(hold)?,
            _ => Formula::constant(true),
        };
        let (in_time, operand) = (Formula::State(in_time), self.formula(&temporal.right)?);
        match (temporal.op, &temporal.left) {
            (Operator::Unary(Invariantly), _) => self.note_conjuncts(Some(origin), &temporal.right),
            (Operator::AlwaysUntil, Some(hold)) => self.note_conjuncts(Some(origin), hold),
            _ => {}
        }
        let operand = Box::new(match temporal.op {
            Operator::Unary(Invariantly | PotentiallyAlways) => {
                Junction::of(false, [in_time.negated(origin), operand])
            }
            _ => Junction::of(true, [in_time, operand]),
        });
        Ok(match temporal.op {
            Operator::Unary(Invariantly) => Formula::Invariantly(operand, origin),
            Operator::Unary(Inevitably) | Operator::LeadsTo => Formula::Inevitably(operand, origin),
            Operator::Unary(PotentiallyAlways) => Formula::PotentiallyAlways(operand, origin),
            Operator::Unary(Possibly) => Formula::Possibly(operand, origin),
            Operator::AlwaysUntil => Formula::AlwaysUntil(Box::new(hold), operand, origin),
            Operator::ExistsUntil => Formula::ExistsUntil(Box::new(hold), operand, origin),
            Operator::AlwaysWeakUntil | Operator::ExistsWeakUntil => return Err(Stop::Reported),
        })
    }
}
