//! `possible_implication`, `swallowed_operator` and `negated_operator`.

use ananke_syntax::TokenKind;
use ananke_syntax::tree::TemporalOp;

use super::fixes::{has_comment, parenthesize};
use crate::fragment;
use crate::hir::{Expr, Kind, Operator, Setting, Ty, for_each_operand};
use crate::{Diagnostic, Span};

pub fn check(setting: Setting, found: &mut Vec<Diagnostic>) {
    for formula in setting.program.formulas() {
        formula.walk(&mut |expr| {
            found.extend(
                swallowed_operator(setting, expr).or_else(|| possible_implication(setting, expr)),
            );
        });
        negated_operators(setting, formula, true, found);
    }
}

/// `A<> p imply A<> q` looks like two formulas side by side, and is one inside the other.
fn swallowed_operator(Setting { sources, .. }: Setting, expr: &Expr) -> Option<Diagnostic> {
    let Kind::Temporal(temporal) = &expr.kind else { return None };
    let (Operator::Unary(outer), operand) = (temporal.op, &temporal.right) else { return None };
    let is_connective = matches!(
        operand.kind,
        Kind::And(_) | Kind::Or(_) | Kind::Imply(..) | Kind::Iff { .. } | Kind::Conditional(..)
    );
    if !is_connective || operand.span.end != expr.span.end {
        return None;
    }
    let mut parts = Vec::new();
    operand.for_each_child(&mut |part| parts.push(part));
    let &[before, swallowed] = parts.array_windows().find(|[_, it]| it.ty == Ty::Temporal)?;
    // Between two operands there are only their parentheses, comments and the connective.
    let between = Span { start: before.span.end, end: swallowed.span.start, ..expr.span };
    let tokens = ananke_syntax::lex(sources.text(between));
    let closing = tokens.iter().rfind(|it| it.kind == TokenKind::CloseParen);
    let end = between.start + closing.map_or(0, |it| it.span.end);
    let connective = sources.snippet(between);
    let (outer, connective) = (outer.symbol(), connective.trim_matches(['(', ')', ' ']));
    let message = format!(
        "`{outer}` reaches over `{connective}`, so `{}` is part of its operand",
        sources.excerpt(swallowed.span)
    );
    let mut lint = Diagnostic::warning("swallowed_operator", temporal.op_span, message)
        .with_help("a temporal operator reaches as far right as it can; parentheses say how far");
    lint.fixes = vec![
        parenthesize("Keep this reading with parentheses", operand.span),
        parenthesize(format!("End `{outer}` before `{connective}`"), Span { end, ..expr.span }),
    ];
    Some(lint)
}

/// `E<> (p imply q)` is true as soon as `p` can be false.
fn possible_implication(setting: Setting, expr: &Expr) -> Option<Diagnostic> {
    let Kind::Temporal(temporal) = &expr.kind else { return None };
    let (Operator::Unary(TemporalOp::Possibly), Kind::Imply(premise, op, conclusion)) =
        (temporal.op, &temporal.right.kind)
    else {
        return None;
    };
    let sources = setting.sources;
    let message = format!(
        "this holds in any reachable state where `{}` is false",
        sources.excerpt(premise.span)
    );
    let lint = Diagnostic::warning("possible_implication", *op, message).with_help(
        "`E<> (p && q)` asks for both at once, and `A[] (p imply q)` for `q` whenever `p`",
    );
    // `&&` binds more tightly than `imply`, and than what may stand left of it without parentheses.
    let is_loose = matches!(premise.kind, Kind::Or(_) | Kind::Imply(..) | Kind::Iff { .. })
        && premise.span.start == temporal.right.span.start;
    let mut lint = lint.with_fix("Ask for both with `&&`", *op, "&&");
    if is_loose {
        let edit = |at, text: &str| crate::Edit {
            span: Span { start: at, end: at, ..conclusion.span },
            text: text.to_owned(),
        };
        lint.fixes[0]
            .edits
            .splice(0..0, [edit(premise.span.start, "("), edit(premise.span.end, ")")]);
    }
    Some(lint)
}

/// Offers `A[] !p` for `!E<> p`, at the outermost negations.
fn negated_operators(setting: Setting, expr: &Expr, is_whole: bool, found: &mut Vec<Diagnostic>) {
    if expr.ty != Ty::Temporal {
        return;
    }
    if let Kind::Not(op, operand) = &expr.kind
        && operand.find(|part| matches!(part.kind, Kind::Temporal(_))).is_some()
        && !has_comment(setting.sources, expr.span)
        && let Some(text) = fragment::without_negated_operators(setting, expr)
    {
        let message = "this can be said without negating a temporal operator";
        let help = format!("it is the same as `{text}`");
        let text = if is_whole { text } else { format!("({text})") };
        let lint = Diagnostic::hint("negated_operator", *op, message).with_help(help);
        return found.push(lint.with_fix("Push the negation inwards", expr.span, text));
    }
    for_each_operand(expr, &mut |operand, _| negated_operators(setting, operand, false, found));
}
