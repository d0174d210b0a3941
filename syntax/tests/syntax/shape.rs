//! Trees as short texts.

use ananke_syntax::tree::{Expr, ExprKind, TimeBound, TimeBoundKind};

/// The expression with every group in parentheses, and none of its own.
pub fn shape(expr: &Expr) -> String {
    let list = |parts: &[Expr]| parts.iter().map(shape).collect::<Vec<_>>().join(", ");
    match &expr.kind {
        ExprKind::Int(value) => value.to_string(),
        ExprKind::Name(name) => name.text.clone(),
        ExprKind::Paren(inner) => shape(inner),
        ExprKind::Member(base, name) => format!("{}.{}", shape(base), name.text),
        ExprKind::Index(base, index) => format!("{}[{}]", shape(base), shape(index)),
        ExprKind::Call(callee, arguments) => format!("{}({})", shape(callee), list(arguments)),
        ExprKind::Rate(clock) => format!("{}'", shape(clock)),
        ExprKind::Unary { op, operand, .. } => format!("({op:?} {})", shape(operand)),
        ExprKind::Chain(first, links) => {
            let rest =
                links.iter().map(|link| format!(" {} {}", link.op.symbol(), shape(&link.operand)));
            format!("({}{})", shape(first), rest.collect::<String>())
        }
        ExprKind::Conditional(test, then, otherwise) => {
            format!("({} ? {} : {})", shape(test), shape(then), shape(otherwise))
        }
        ExprKind::Assign { target, op, value, .. } => {
            format!("({} {}= {})", shape(target), op.map_or("", |op| op.symbol()), shape(value))
        }
        ExprKind::Quantified { quantifier, binding, body } => {
            format!("({quantifier:?} {} {})", binding.name.text, shape(body))
        }
        ExprKind::Temporal { op, bound: limit, operand, .. } => {
            format!("({}{} {})", op.symbol(), bound(limit.as_deref()), shape(operand))
        }
        ExprKind::Until(until) => {
            let quantifier = if until.universal { "all" } else { "some" };
            let limit = bound(until.bound.as_ref());
            format!("({quantifier} {} until{limit} {})", shape(&until.hold), shape(&until.goal))
        }
        ExprKind::LeadsTo { premise, bound: limit, goal, .. } => {
            format!("({} -->{} {})", shape(premise), bound(limit.as_deref()), shape(goal))
        }
        ExprKind::Freeze { clock, body } => format!("(freeze {} {})", clock.text, shape(body)),
        other => format!("{other:?}"),
    }
}

fn bound(bound: Option<&TimeBound>) -> String {
    match bound.map(|bound| &bound.kind) {
        None => String::new(),
        Some(TimeBoundKind::Compare(op, limit)) => format!("{{{}{}}}", op.symbol(), shape(limit)),
        Some(TimeBoundKind::Interval(from, to)) => format!("{{{}..{}}}", shape(from), shape(to)),
        Some(TimeBoundKind::Least) => "{least}".to_owned(),
    }
}

/// Everything in a tree that does not depend on layout.
pub fn without_layout(tree: &impl std::fmt::Debug) -> String {
    let text = format!("Span{{}}{tree:?}").replace(' ', "");
    text.split("Span{").map(|rest| rest.split_once('}').map_or(rest, |parts| parts.1)).collect()
}
