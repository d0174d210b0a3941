//! `comparison_chain`: `1 < n < 5` compares the truth of `1 < n` with 5.

use ananke_syntax::tree::{self, BinaryOp};

use crate::{Diagnostic, FileId, Sources, Span};

pub fn check(
    sources: &Sources,
    file: FileId,
    first: &tree::Expr,
    links: &[tree::Link],
) -> Option<Diagnostic> {
    let [one, other, ..] = links else { return None };
    let last = &links[links.len() - 1];
    let is_order = one.op.precedence() == BinaryOp::Less.precedence();
    let is_equality = links.iter().all(|link| link.op == BinaryOp::Equal)
        && !matches!(other.operand.kind, tree::ExprKind::Bool(_));
    let is_missing = |expr: &tree::Expr| expr.kind == tree::ExprKind::Error;
    if !is_order && !is_equality
        || [first, &one.operand, &other.operand].into_iter().any(is_missing)
    {
        return None;
    }
    let text = |span| sources.excerpt(Span::new(file, span));
    let (inner, outer) = (text(first.span.to(one.operand.span)), text(other.operand.span));
    let message = format!("this compares the truth of `{inner}`, which is 0 or 1, with `{outer}`");
    let lint = Diagnostic::warning(
        "comparison_chain",
        Span::new(file, first.span.to(last.operand.span)),
        message,
    )
    .with_help("compare two values at a time, and join the comparisons with `&&`");
    if links.len() > 2 {
        return Some(lint);
    }
    let middle = Span::new(file, one.operand.span);
    let addition = format!(" && {}", sources.snippet(middle));
    Some(lint.with_fix(
        "Join two comparisons with `&&`",
        Span { start: middle.end, ..middle },
        addition,
    ))
}
