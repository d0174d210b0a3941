//! The operators that put a formula outside TCTL∀, and the way to each.

use rustc_hash::FxHashSet;

use super::normal_form::dual;
use crate::hir::{Expr, Kind, Operator, Polarity, Setting, Ty, for_each_operand};
use crate::{Label, Span};

/// The most operators that are explained in one spec.
const MOST_CHAINS: usize = 8;

pub struct Chain {
    /// Each negation, premise and prop on the way, from the outside in.
    pub steps: Vec<Label>,
    pub operator: Span,
    /// Why the operator is existential.
    pub reason: String,
    /// What it is in the normal form.
    becomes: &'static str,
}

impl Chain {
    pub fn labels(&self) -> Vec<Label> {
        let last = Label { span: self.operator, message: self.reason.clone() };
        self.steps.iter().cloned().chain([last]).collect()
    }

    pub fn risk(&self) -> String {
        format!(
            "An over-approximation adds runs, so `{}` could be satisfied by a run that the model \
             does not have, and a false spec would seem to hold.",
            self.becomes
        )
    }
}

/// Something on the way to an operator.
struct Step {
    label: Label,
    /// Where it puts what is under it, as in "left of `imply`", unless it leaves its sense alone.
    position: Option<String>,
}

struct Search<'a> {
    setting: Setting<'a>,
    steps: Vec<Step>,
    seen_props: FxHashSet<(usize, Polarity)>,
    chains: Vec<Chain>,
}

pub fn chains(setting: Setting, formula: &Expr) -> Vec<Chain> {
    let (steps, seen_props) = (Vec::new(), FxHashSet::default());
    let mut search = Search { setting, steps, seen_props, chains: Vec::new() };
    search.visit(formula, Polarity::Positive);
    search.chains
}

impl Search<'_> {
    fn visit(&mut self, expr: &Expr, polarity: Polarity) {
        if expr.ty != Ty::Temporal || self.chains.len() >= MOST_CHAINS {
            return;
        }
        match &expr.kind {
            Kind::Prop(prop, _) => return self.enter(*prop, expr.span, polarity),
            Kind::Temporal(temporal) => self.judge(temporal.op, temporal.op_span, polarity),
            _ => {}
        }
        for_each_operand(expr, &mut |operand, own| {
            let outer = self.steps.len();
            if own != Polarity::Positive && operand.ty == Ty::Temporal {
                self.steps.extend(self.step(expr));
            }
            self.visit(operand, polarity.then(own));
            self.steps.truncate(outer);
        });
    }

    fn enter(&mut self, prop: usize, span: Span, polarity: Polarity) {
        if self.seen_props.insert((prop, polarity)) {
            let prop = &self.setting.program.props[prop];
            let message =
                format!("through the prop `{}`", self.setting.index.symbol(prop.symbol).name);
            self.steps.push(Step { label: Label { span, message }, position: None });
            self.visit(&prop.formula, polarity);
            self.steps.pop();
        }
    }

    fn step(&self, around: &Expr) -> Option<Step> {
        let word = |span| self.setting.sources.excerpt(span);
        let negated = |position: &str| format!("what stands {position} is negated");
        let both =
            |position: &str| format!("what stands {position} counts both as it is and negated");
        let (span, position, effect): (_, _, &dyn Fn(&str) -> String) = match &around.kind {
            Kind::Not(op, _) => (*op, format!("under `{}`", word(*op)), &negated),
            Kind::Imply(_, op, _) => (*op, format!("left of `{}`", word(*op)), &negated),
            Kind::Temporal(it) => (it.op_span, "left of `-->`".to_owned(), &negated),
            Kind::Iff { op_span, .. } => (*op_span, format!("beside `{}`", word(*op_span)), &both),
            Kind::Conditional(test, ..) => {
                (test.span, "in the condition of `?:`".to_owned(), &both)
            }
            _ => return None,
        };
        Some(Step { label: Label { span, message: effect(&position) }, position: Some(position) })
    }

    fn judge(&mut self, op: Operator, operator: Span, polarity: Polarity) {
        let harmless = if op.is_universal() { Polarity::Positive } else { Polarity::Negative };
        if polarity == harmless || self.chains.iter().any(|chain| chain.operator == operator) {
            return;
        }
        let name = op.symbol();
        let becomes = match op {
            _ if !op.is_universal() => name,
            Operator::Unary(op) => dual(op).symbol(),
            Operator::LeadsTo => "E<> (… && E[] …)",
            Operator::AlwaysWeakUntil => "!A[ W ]",
            _ => "!A[ U ]",
        };
        let positions: Vec<_> =
            self.steps.iter().rev().filter_map(|it| it.position.clone()).collect();
        let place = match positions.as_slice() {
            few @ ([_] | [_, _] | [_, _, _]) => crate::base::spelling::list(few, "and"),
            many => format!("under {} negations", many.len()),
        };
        let reason = match (op.is_universal(), polarity) {
            (false, _) if positions.is_empty() => format!("`{name}` asks that some run exist"),
            (false, Polarity::Both) => format!(
                "`{name}` stands {place}, so it also counts as it is, and asks that some run exist"
            ),
            (false, _) => {
                format!("`{name}` stands {place}, which cancel out, so it asks that some run exist")
            }
            (true, Polarity::Both) => {
                format!("`{name}` stands {place}, so it also counts negated, as `{becomes}`")
            }
            (true, _) => {
                format!("`{name}` stands {place}, so it is negated and becomes `{becomes}`")
            }
        };
        let steps = self.steps.iter().map(|step| step.label.clone()).collect();
        self.chains.push(Chain { steps, operator, reason, becomes });
    }
}
