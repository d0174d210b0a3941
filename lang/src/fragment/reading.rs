//! Says a formula in plain English.

use ananke_checker::model::Comparison;
use ananke_syntax::tree::{Extremum, Quantifier, TemporalOp};

use super::text::Quoter;
use crate::base::spelling::list;
use crate::hir::{Binding, Expr, Fairness, Kind, Operator, Setting, Temporal, TimeBound, Ty};

pub fn reading(setting: Setting, formula: &Expr) -> String {
    let mut reader = Reader(Quoter::new(setting));
    let mut text = reader.read(formula);
    match &formula.kind {
        Kind::Temporal(temporal) if temporal.asks_for_bound() => {
            text.insert_str(0, "the least time `t` such that, ");
        }
        Kind::Temporal(_) => {}
        _ if formula.ty == Ty::Temporal => {}
        _ => text.insert_str(0, "at the start, "),
    }
    if let Some(first) = text.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    text + "."
}

pub fn reading_of_fairness(setting: Setting, fairness: &Fairness) -> String {
    let mut reader = Reader(Quoter::new(setting));
    let mut text =
        format!("Only the runs count that meet `{}`: ", setting.index.symbol(fairness.symbol).name);
    text.extend(
        fairness.bindings.iter().map(|it| format!("for every `{}`, ", reader.0.quote(it.span))),
    );
    text.extend(
        fairness
            .premise
            .iter()
            .map(|it| format!("if again and again {}, then ", reader.clause(it))),
    );
    text + &format!("again and again {}.", reader.read(&fairness.goal))
}

pub fn reading_of_extremum(
    setting: Setting,
    binders: &[Binding],
    kind: Extremum,
    filter: Option<&Expr>,
    measures: &[Expr],
) -> String {
    let mut reader = Reader(Quoter::new(setting));
    let mut quoted = |span| format!("`{}`", reader.0.quote(span));
    let each: String =
        binders.iter().map(|it| format!(", for every {}", quoted(it.span))).collect();
    let measures = list(&Vec::from_iter(measures.iter().map(|it| quoted(it.span))), "and");
    let what = match kind {
        Extremum::Sup => "The least upper bound",
        Extremum::Inf => "The greatest lower bound",
        Extremum::Bounds => "The values",
    };
    let filter = filter.map_or(String::new(), |it| format!(" where {}", reader.clause(it)));
    format!("{what} of {measures} in the reachable states{filter}{each}.")
}

struct Reader<'a>(Quoter<'a>);

impl Reader<'_> {
    fn read(&mut self, expr: &Expr) -> String {
        self.0.step();
        match &expr.kind {
            _ if self.0.is_full() => "…".to_owned(),
            Kind::Not(_, operand) if operand.span != expr.span => match self.atom(operand, true) {
                Some(text) => text,
                None => format!("it is not so that {}", self.grouped(operand)),
            },
            Kind::And(parts) => self.list(parts, " and "),
            Kind::Or(parts) => self.list(parts, " or "),
            Kind::Imply(premise, _, conclusion) => {
                format!("if {}, then {}", self.clause(premise), self.read(conclusion))
            }
            Kind::Iff { equal, left, right, .. } => {
                let (left, right) = (self.grouped(left), self.grouped(right));
                match equal {
                    true => format!("{left} exactly when {right}"),
                    false => format!("either {left} or {right}, but not both"),
                }
            }
            Kind::Conditional(condition, then, otherwise) if expr.ty.is_symbolic() => {
                let (condition, then) = (self.clause(condition), self.clause(then));
                format!("if {condition}, then {then}, and otherwise {}", self.read(otherwise))
            }
            Kind::Quantified(quantifier, binding, body) if *quantifier != Quantifier::Sum => {
                let amount = if *quantifier == Quantifier::Forall { "every" } else { "some" };
                format!("for {amount} `{}`, {}", self.0.quote(binding.span), self.read(body))
            }
            Kind::Freeze(clock, body) => {
                let clock = &self.0.setting.index.symbol(*clock).name;
                format!("with `{clock}` counting time from that moment, {}", self.read(body))
            }
            Kind::Prop(prop, arguments) if expr.ty == Ty::Temporal => {
                let outer = self.0.enter(*prop, arguments);
                let text = self.read(&self.0.setting.program.props[*prop].formula);
                self.0.leave(outer);
                text
            }
            Kind::Temporal(temporal) => self.temporal(temporal),
            _ => self.atom(expr, false).unwrap_or_else(|| format!("`{}`", self.0.quote(expr.span))),
        }
    }

    /// The sentence for what has no parts to read, if this is such.
    fn atom(&mut self, expr: &Expr, negated: bool) -> Option<String> {
        let not = if negated { " not" } else { "" };
        match &expr.kind {
            Kind::At(Some(process), location) => {
                let Setting { program, index, .. } = self.0.setting;
                let template = &program.templates[program.process_type(process.symbol)?.1];
                let location = &index.symbol(template.locations[*location].symbol).name;
                Some(format!("`{}` is{not} in `{location}`", self.0.quote(process.span)))
            }
            Kind::Deadlock => Some(format!("the system is{not} deadlocked")),
            Kind::Fired(channel) => {
                Some(format!("`{}` has{not} just fired", self.0.quote(channel.span)))
            }
            Kind::Clock(_) | Kind::Binary(..) | Kind::Same(..) if !negated => None,
            _ if expr.ty == Ty::Temporal || has_parts(expr) => None,
            _ => Some(format!("`{}` is {}", self.0.quote(expr.span), !negated)),
        }
    }

    fn list(&mut self, parts: &[Expr], conjunction: &str) -> String {
        let mut texts = Vec::new();
        for part in parts {
            let is_last = self.0.is_full();
            texts.push(self.grouped(part));
            if is_last {
                break;
            }
        }
        texts.join(conjunction)
    }

    /// In parentheses if it has parts.
    fn grouped(&mut self, expr: &Expr) -> String {
        let is_negated_atom =
            matches!(&expr.kind, Kind::Not(_, it) if !has_parts(it) && it.ty != Ty::Temporal);
        let is_long = expr.ty == Ty::Temporal || has_parts(expr) && !is_negated_atom;
        if is_long { format!("({})", self.read(expr)) } else { self.read(expr) }
    }

    /// In parentheses unless a comma after it ends it clearly.
    fn clause(&mut self, expr: &Expr) -> String {
        match expr.kind {
            Kind::And(_) | Kind::Or(_) => self.read(expr),
            _ => self.grouped(expr),
        }
    }

    fn temporal(&mut self, temporal: &Temporal) -> String {
        use TemporalOp::{Inevitably, Invariantly, Possibly};
        let runs = if temporal.op.is_universal() { "on every run" } else { "on some run" };
        let time = temporal.bound.as_ref().map(|bound| self.time(bound));
        let when = time.clone().unwrap_or_else(|| "eventually".to_owned());
        let right = &temporal.right;
        match (temporal.op, &temporal.left, &right.kind, &time) {
            (Operator::LeadsTo, Some(premise), ..) => {
                format!("whenever {}, {runs}, {when}, {}", self.clause(premise), self.read(right))
            }
            (op, Some(hold), ..) if op.is_weak_until() => {
                format!("{runs}, {} for ever, or until {}", self.clause(hold), self.read(right))
            }
            (_, Some(hold), ..) => {
                let (hold, when) =
                    (self.clause(hold), time.map_or(String::new(), |it| format!(", {it},")));
                format!("{runs}, {hold} until{when} {}", self.read(right))
            }
            (Operator::Unary(Inevitably | Possibly), ..) => {
                format!("{runs}, {when}, {}", self.read(right))
            }
            (Operator::Unary(Invariantly), _, Kind::Imply(premise, _, conclusion), None) => {
                format!("whenever {}, {}", self.clause(premise), self.read(conclusion))
            }
            (Operator::Unary(Invariantly), _, Kind::Not(_, bad), None)
                if bad.span != right.span =>
            {
                format!("it never happens that {}", self.read(bad))
            }
            (.., None) => format!("{runs}, at every moment, {}", self.read(right)),
            (.., Some(time)) => format!("{runs}, at every moment {time}, {}", self.read(right)),
        }
    }

    fn time(&mut self, bound: &TimeBound) -> String {
        let mut amount = |limit: &Expr| self.0.quote(limit.span);
        match bound.limits.as_slice() {
            [] => "within `t`".to_owned(),
            [(comparison, limit)] => {
                let words = match comparison {
                    Comparison::Less => "within less than",
                    Comparison::LessEqual => "within",
                    Comparison::Equal => "after exactly",
                    Comparison::GreaterEqual => "after at least",
                    Comparison::Greater => "after more than",
                };
                format!("{words} `{}` time units", amount(limit))
            }
            [(_, from), .., (_, to)] => {
                format!("after `{}` to `{}` time units", amount(from), amount(to))
            }
        }
    }
}

fn has_parts(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Not(_, operand) => operand.span != expr.span,
        Kind::Quantified(quantifier, ..) => *quantifier != Quantifier::Sum,
        Kind::Conditional(..) => expr.ty.is_symbolic(),
        other => matches!(other, Kind::And(_) | Kind::Or(_) | Kind::Imply(..) | Kind::Iff { .. }),
    }
}
