//! Writes a formula with its negations pushed to the atoms.
//!
//! The negation of an until stays in front of it, as the language has no operator for its dual.

use ananke_syntax::tree::{Quantifier, TemporalOp};

use super::text::Quoter;
use crate::hir::{Expr, Kind, Operator, Setting, Temporal, Ty};

/// How a text holds together beside an operator.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Atom,
    All,
    Any,
    /// It reaches as far right as it can.
    Prefixed,
}

struct Text(String, Shape);

struct Writer<'a> {
    quoter: Quoter<'a>,
    expands_props: bool,
    negates_until: bool,
}

/// The formula, or its negation.
pub fn normal_form(setting: Setting, formula: &Expr, negated: bool) -> String {
    let quoter = Quoter::new(setting);
    Writer { quoter, expands_props: true, negates_until: false }.write(formula, negated).0
}

/// The same formula for a spec to use, with its props kept.
pub fn without_negated_operators(setting: Setting, formula: &Expr) -> Option<String> {
    let quoter = Quoter::new(setting);
    let mut writer = Writer { quoter, expands_props: false, negates_until: false };
    let Text(text, _) = writer.write(formula, false);
    (!writer.negates_until && !writer.quoter.is_full()).then_some(text)
}

pub fn dual(op: TemporalOp) -> TemporalOp {
    match op {
        TemporalOp::Invariantly => TemporalOp::Possibly,
        TemporalOp::Possibly => TemporalOp::Invariantly,
        TemporalOp::Inevitably => TemporalOp::PotentiallyAlways,
        TemporalOp::PotentiallyAlways => TemporalOp::Inevitably,
    }
}

fn join(all: bool, parts: Vec<Text>) -> Text {
    let shape = if all { Shape::All } else { Shape::Any };
    let part = |Text(text, own)| {
        if own == Shape::Atom || own == shape { text } else { format!("({text})") }
    };
    let parts: Vec<_> = parts.into_iter().map(part).collect();
    Text(parts.join(if all { " && " } else { " || " }), shape)
}

fn prefix(operator: &str, Text(operand, shape): Text) -> Text {
    let text = match shape {
        Shape::All | Shape::Any => format!("{operator} ({operand})"),
        Shape::Atom | Shape::Prefixed => format!("{operator} {operand}"),
    };
    Text(text, Shape::Prefixed)
}

impl Writer<'_> {
    fn write(&mut self, expr: &Expr, negated: bool) -> Text {
        self.quoter.step();
        match &expr.kind {
            _ if self.quoter.is_full() => Text("…".to_owned(), Shape::Atom),
            // `!=` on arrays is a negation too, but its operand has no text of its own.
            Kind::Not(_, operand) if operand.span != expr.span => self.write(operand, !negated),
            Kind::And(parts) | Kind::Or(parts) => {
                let mut texts = Vec::new();
                for part in parts {
                    let is_last = self.quoter.is_full();
                    texts.push(self.write(part, negated));
                    if is_last {
                        break;
                    }
                }
                join(matches!(expr.kind, Kind::And(_)) != negated, texts)
            }
            Kind::Imply(premise, _, conclusion) => {
                join(negated, vec![self.write(premise, !negated), self.write(conclusion, negated)])
            }
            Kind::Iff { equal, left, right, .. } if expr.ty == Ty::Temporal => {
                let differs = *equal == negated;
                self.cases(left, [(right, differs), (right, !differs)])
            }
            Kind::Conditional(condition, then, otherwise) if expr.ty == Ty::Temporal => {
                self.cases(condition, [(then, negated), (otherwise, negated)])
            }
            Kind::Quantified(quantifier, binding, body) if *quantifier != Quantifier::Sum => {
                let word = if (*quantifier == Quantifier::Forall) != negated {
                    "forall"
                } else {
                    "exists"
                };
                let head = format!("{word} ({})", self.quoter.quote(binding.span));
                prefix(&head, self.write(body, negated))
            }
            Kind::Freeze(clock, body) => {
                let head = format!("freeze {} in", self.quoter.setting.index.symbol(*clock).name);
                prefix(&head, self.write(body, negated))
            }
            Kind::Prop(prop, arguments) if self.expands_props && expr.ty == Ty::Temporal => {
                let outer = self.quoter.enter(*prop, arguments);
                let text = self.write(&self.quoter.setting.program.props[*prop].formula, negated);
                self.quoter.leave(outer);
                text
            }
            Kind::Temporal(temporal) => self.temporal(temporal, negated),
            _ if negated => Text(format!("!{}", self.quoter.quote_tight(expr)), Shape::Atom),
            Kind::Iff { .. } | Kind::Conditional(..) | Kind::Quantified(..) => {
                Text(self.quoter.quote_tight(expr), Shape::Atom)
            }
            _ => Text(self.quoter.quote(expr.span), Shape::Atom),
        }
    }

    /// The first case if `condition` is true, and the second if not. Each may be negated.
    fn cases(&mut self, condition: &Expr, cases: [(&Expr, bool); 2]) -> Text {
        let case = |(is_false, (value, negated))| {
            join(true, vec![self.write(condition, is_false), self.write(value, negated)])
        };
        join(false, [false, true].into_iter().zip(cases).map(case).collect())
    }

    fn temporal(&mut self, temporal: &Temporal, negated: bool) -> Text {
        let bound = temporal.bound.as_ref().map_or(String::new(), |it| self.quoter.quote(it.span));
        let signed = |op: TemporalOp| if negated { dual(op) } else { op }.symbol();
        let is_premise = temporal.op == Operator::LeadsTo;
        let is_until = !is_premise && temporal.left.is_some();
        let inside = negated && !is_until;
        let left = temporal.left.as_ref().map(|left| self.write(left, inside != is_premise));
        let right = self.write(&temporal.right, inside);
        match (temporal.op, left) {
            (Operator::Unary(op), _) => prefix(&format!("{}{bound}", signed(op)), right),
            (Operator::LeadsTo, Some(premise)) => {
                let response = prefix(&format!("{}{bound}", signed(TemporalOp::Inevitably)), right);
                prefix(signed(TemporalOp::Invariantly), join(negated, vec![premise, response]))
            }
            (op, left) => {
                self.negates_until |= negated;
                let not = if negated { "!" } else { "" };
                let runs = if op.is_universal() { 'A' } else { 'E' };
                let side = |Text(text, shape)| {
                    if shape == Shape::Atom { text } else { format!("({text})") }
                };
                let (left, right) = (left.map(side).unwrap_or_default(), side(right));
                let until = if op.is_weak_until() { 'W' } else { 'U' };
                Text(format!("{not}{runs}[{left} {until}{bound} {right}]"), Shape::Atom)
            }
        }
    }
}
